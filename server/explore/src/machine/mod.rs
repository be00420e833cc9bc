//! The semantics: a state, the moves that it offers, and what each does.
//!
//! A standard send waits for its receive, and a collective for all its members, but the network may *release* either
//! at any time. Such a move is optional: a run that needs one can hang on a library that does not buffer.

mod arguments;
mod cells;
mod clocks;
mod collective_checks;
mod collective_results;
mod collectives;
mod communicators;
mod control;
mod counters;
mod drain;
mod edges;
mod ending;
mod matching;
mod memory;
mod moves;
mod normal_form;
mod notice;
mod persistent_sets;
mod properties;
mod races;
mod requests;
mod schedule;
mod state;
mod transfers;
mod windows;

use std::collections::VecDeque;

use foldhash::HashSet;
use portent_futures::{Budget, Value};

use crate::Reductions;
use crate::data::{Evaluator, Frame, Interval, Origin, Outcome, Sort};
use crate::program::{Node, Pc, Program};
pub use counters::{Holder, Widening};
pub use ending::Ending;
pub use moves::{Move, Offer};
pub use notice::{Concern, Detail, Event, Meeting, Missed, Notice, Omission, Subject, list_ranks};
pub use state::{
    Collectives, Intent, Message, Moment, Payload, Phase, Rank, Reason, Receive, Snapshot, Status, Thread, ThreadId,
    Waiter,
};

pub struct Machine<'a> {
    pub program: &'a Program,
    pub size: u32,
    pub ranks: Vec<Rank>,
    pub collectives: Collectives,
    pub data: Evaluator<'a>,
    pub settings: Settings,
    pub widening: Widening,
    /// What has come to light since this was last taken.
    pub notices: Vec<Notice>,
    pub coverage: Coverage,
    /// Whether a message or a collective has moved since this was last reset.
    pub has_progressed: bool,
    /// Whether a rank that was not touched has been looked at since then.
    pub has_read_others: bool,
    /// The elementary moves that were made, if they are wanted.
    pub journal: Option<Vec<Move>>,
    /// What a trace shows, if one is being drawn. Notices then have their details.
    pub events: Option<Vec<Event>>,
    pub now: Moment,
    /// The ranks that have changed since they were last restored.
    pub touched: Vec<u32>,
    /// For each touched rank, one more than the times it has gone round a loop; 0 for the others.
    rounds: Vec<u32>,
    ready: VecDeque<ThreadId>,
    running: Option<ThreadId>,
    /// Threads that stop before each of their calls, and before they fork or end.
    held: Vec<ThreadId>,
    ending: Option<Ending>,
    scratch: Scratch,
}

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub reductions: Reductions,
    /// How often a rank may go round its loops before the search looks at the state again.
    pub rounds: u32,
    /// A bound on the search: polls find nothing only when nothing else is sure to happen, and then all at once.
    pub polls_in_step: bool,
}

/// What all runs so far have done.
#[derive(Clone, Debug, Default)]
pub struct Coverage {
    pub steps: u64,
    /// Sends and receives that met.
    pub matches: HashSet<(Pc, Pc)>,
    /// By property.
    pub occurred: Vec<bool>,
    /// Each with the origin of the untracked value that caused it, if knowing more of that could have shown a fault.
    pub omissions: HashSet<(Pc, Omission, Option<Origin>)>,
}

/// Buffers that spare steps from allocating.
#[derive(Default)]
struct Scratch {
    arguments: Vec<Value>,
    offers: Vec<Offer>,
    closure: persistent_sets::Closure,
    /// By receive, the send that it matched last.
    last_match: Vec<Option<Pc>>,
}

impl<'a> Machine<'a> {
    pub fn new(program: &'a Program, size: u32, settings: Settings, budget: &'a Budget) -> Machine<'a> {
        Machine {
            program,
            size,
            ranks: vec![Rank::default(); size as usize],
            collectives: Collectives::default(),
            data: Evaluator::new(program, size, budget),
            settings,
            widening: Widening::default(),
            notices: Vec::new(),
            coverage: Coverage { occurred: vec![false; program.text.monitors.len()], ..Coverage::default() },
            has_progressed: false,
            has_read_others: false,
            journal: None,
            events: None,
            now: Moment::default(),
            touched: Vec::new(),
            rounds: vec![0; size as usize],
            ready: VecDeque::new(),
            running: None,
            held: Vec::new(),
            ending: None,
            scratch: Scratch { last_match: vec![None; program.text.code.len()], ..Scratch::default() },
        }
    }

    /// Puts every rank at the start of the model. A [`Value::Unknown`] among the inputs stands for any value.
    pub fn start(&mut self, inputs: &[Value]) {
        self.forget_changes();
        let frame = self.program.text.procedures[0].frame as usize;
        let thread = Thread { stack: vec![Value::Int(0); frame], ..Thread::default() };
        let fresh = Rank { threads: vec![thread], ..Rank::default() };
        for rank in 0..self.size {
            self.rank_mut(rank).restore(&fresh);
            self.ready.push_back(ThreadId { rank, thread: 0 });
        }
        self.collectives.open.clear();
        self.collectives.communicators_made = 0;
        let knowledge = &mut self.data.knowledge;
        knowledge.restore(&Default::default());
        for (input, number) in inputs.iter().zip(0..) {
            let mut input = input.clone();
            crate::data::rewrite(&mut input, &mut |leaf| {
                matches!(leaf, Value::Unknown(_))
                    .then(|| knowledge.fresh_in(Origin::Input(number), Sort::Other, Interval::ALL))
            });
            knowledge.facts.inputs.push(input);
        }
    }

    pub fn snapshot(&self) -> Snapshot {
        let facts = self.data.knowledge.facts.clone();
        Snapshot { ranks: self.ranks.clone(), collectives: self.collectives.clone(), facts }
    }

    pub fn restore(&mut self, snapshot: &Snapshot) {
        self.forget_changes();
        self.ranks.iter_mut().zip(&snapshot.ranks).for_each(|(own, rank)| own.restore(rank));
        self.collectives.clone_from(&snapshot.collectives);
        self.data.knowledge.restore(&snapshot.facts);
    }

    /// Declares the present state, whatever is then restored into it, to be the one that changes are counted from.
    pub fn forget_changes(&mut self) {
        self.touched.drain(..).for_each(|rank| self.rounds[rank as usize] = 0);
        self.ready.clear();
        (self.ending, self.has_progressed, self.has_read_others) = (None, false, false);
    }

    #[inline]
    pub fn thread(&self, id: ThreadId) -> &Thread {
        &self.ranks[id.rank as usize].threads[id.thread as usize]
    }

    pub fn threads_of(&self, rank: u32) -> impl Iterator<Item = ThreadId> + use<> {
        (0..self.ranks[rank as usize].threads.len() as u32).map(move |thread| ThreadId { rank, thread })
    }

    #[inline]
    pub fn rank(&self, rank: u32) -> &Rank {
        &self.ranks[rank as usize]
    }

    #[inline]
    fn rank_mut(&mut self, rank: u32) -> &mut Rank {
        if self.rounds[rank as usize] == 0 {
            self.rounds[rank as usize] = 1;
            self.touched.push(rank);
        }
        &mut self.ranks[rank as usize]
    }

    #[inline]
    fn thread_mut(&mut self, id: ThreadId) -> &mut Thread {
        &mut self.rank_mut(id.rank).threads[id.thread as usize]
    }

    /// Notes that a step depends on the state of a rank that it may leave as it is.
    #[inline]
    fn consult(&mut self, rank: u32) {
        self.has_read_others |= self.rounds[rank as usize] == 0;
    }

    /// The evaluator, and the variables of a thread.
    #[inline]
    fn scope(&mut self, id: ThreadId) -> (&mut Evaluator<'a>, Frame<'_>) {
        (&mut self.data, Frame::new(self.ranks[id.rank as usize].threads[id.thread as usize].locals(), id.rank))
    }

    #[inline(always)]
    fn value(&mut self, id: ThreadId, node: &Node) -> Outcome {
        let (data, frame) = self.scope(id);
        data.value(node, &frame)
    }

    pub fn peek(&mut self, id: ThreadId, node: &Node) -> Option<Value> {
        let (data, frame) = self.scope(id);
        data.peek(node, &frame)
    }
}

impl Coverage {
    pub fn merge(&mut self, other: &Coverage) {
        self.steps += other.steps;
        self.matches.extend(&other.matches);
        self.omissions.extend(other.omissions.iter().cloned());
        self.occurred.resize(other.occurred.len().max(self.occurred.len()), false);
        self.occurred.iter_mut().zip(&other.occurred).for_each(|(own, other)| *own |= other);
    }
}
