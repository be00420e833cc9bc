//! Computing the successors of stored states. Workers only read the store, so several can run side by side.

use portent_futures::{Code, Value};

use super::match_cache::{Key, MatchCache};
use super::rounds::Decision;
use super::store::{NodeId, Part, Store};
use crate::Limit;
use crate::data::Question;
use crate::machine::{Concern, Ending, Machine, Move, Notice, Offer, Status, ThreadId};
use crate::program::Pc;

const SUCCESSORS_BETWEEN_POLLS: usize = 256;

pub struct Worker<'a> {
    pub machine: Machine<'a>,
    /// The number of each rank's state in the machine, unless the machine has touched it.
    loaded: Vec<u32>,
    pub offers: Vec<Offer>,
    lookahead: Vec<Offer>,
    pub match_cache: MatchCache,
    pub output: Output,
    /// What the output of one batch may take.
    pub most_bytes: usize,
}

/// What expanding some nodes gave, in order.
#[derive(Default)]
pub struct Output {
    pub expansions: Vec<Expansion>,
    pub successors: Vec<Successor>,
    /// The states of the successors that have one, end to end.
    pub vectors: Vec<u32>,
    /// What to put at positions in `vectors`, once it has a number.
    pub new_parts: Vec<(usize, Part)>,
    /// The memory that `new_parts` hold.
    pub part_bytes: usize,
    /// Why the expansions were broken off.
    pub limit: Option<Limit>,
}

#[derive(Default)]
pub struct Expansion {
    pub node: NodeId,
    pub successors: usize,
    pub has_choice: bool,
    pub is_full: bool,
    /// The polls under way that were kept in step.
    pub polls: Vec<Pc>,
    /// About the node's own state.
    pub notices: Vec<Notice>,
}

pub struct Successor {
    /// `None` from the start, and from a state that offers no move.
    pub offer: Option<Offer>,
    /// The position of its state in [`Output::vectors`].
    pub target: Result<usize, Ending>,
    pub has_progressed: bool,
    pub decision: Option<Decision>,
    pub notices: Vec<Notice>,
}

impl Successor {
    pub fn is_optional(&self) -> bool {
        self.offer.is_some_and(|offer| offer.is_optional)
    }
}

/// Which of a node's moves to try.
#[derive(Clone, Copy)]
pub enum Selection<'s> {
    /// A persistent set, less matches that mirror others. `twins` has, for each rank, the first that is just like it,
    /// and `width` is how many states are being expanded together.
    Persistent { twins: Option<&'s [u32]>, width: usize },
    /// Moves that a cycle may be putting off for ever: all but those that only let its `active` threads run ahead.
    Neglected { active: &'s [ThreadId] },
}

impl<'a> Worker<'a> {
    pub fn new(machine: Machine<'a>) -> Worker<'a> {
        let loaded = vec![u32::MAX; machine.size as usize];
        Worker {
            machine,
            loaded,
            offers: Vec::new(),
            lookahead: Vec::new(),
            match_cache: MatchCache::default(),
            output: Output::default(),
            most_bytes: usize::MAX,
        }
    }

    /// For when the machine's state was set in another way, or the store was reset.
    pub fn unload(&mut self) {
        self.loaded.fill(u32::MAX);
    }

    pub fn load(&mut self, store: &Store, node: NodeId) {
        let machine = &mut self.machine;
        machine.touched.iter().for_each(|&rank| self.loaded[rank as usize] = u32::MAX);
        machine.forget_changes();
        let (ranks, shared) = store.vector(node).split_at(self.loaded.len());
        for (rank, (loaded, &wanted)) in self.loaded.iter_mut().zip(ranks).enumerate() {
            if std::mem::replace(loaded, wanted) != wanted {
                machine.ranks[rank].restore(&store.ranks[wanted as usize]);
            }
        }
        let (collectives, facts) = (&store.collectives[shared[0] as usize], &store.facts[shared[1] as usize]);
        if machine.collectives != *collectives {
            machine.collectives.clone_from(collectives);
        }
        if machine.data.knowledge.facts != *facts {
            machine.data.knowledge.restore(facts);
        }
    }

    pub fn expand_start(&mut self, store: &Store, inputs: &[Value]) {
        self.machine.start(inputs);
        let ending = self.advance(None, true, None);
        self.push_successor(store, 0, None, ending, None);
        self.output.expansions.push(Expansion { successors: 1, is_full: true, ..Expansion::default() });
    }

    pub fn expand(&mut self, store: &Store, node: NodeId, selection: Selection) {
        self.load(store, node);
        let pollers = if self.machine.settings.polls_in_step { self.machine.pollers() } else { Vec::new() };
        let polls = pollers.into_iter().map(|id| self.machine.thread(id).pc).collect();
        let is_full = match selection {
            Selection::Persistent { width, .. } => self.look_around(width),
            Selection::Neglected { .. } => {
                self.offers.clear();
                self.machine.all_offers(&mut self.offers);
                true
            }
        };
        let (notices, before) = (std::mem::take(&mut self.machine.notices), self.output.successors.len());
        let has_choice = self.offers.len() > 1;
        if self.offers.is_empty() {
            let ending = self.machine.end();
            self.push_successor(store, node, None, Some(ending), None);
        }
        let offers = std::mem::take(&mut self.offers);
        for &offer in &offers {
            if self.has_room() && !self.is_redundant(store, node, offer, selection) {
                self.follow(store, node, offer, has_choice);
            }
        }
        self.offers = offers;
        let successors = self.output.successors.len() - before;
        self.output.expansions.push(Expansion { node, successors, has_choice, is_full, polls, notices });
    }

    /// A batch of states that each offer many moves could otherwise outgrow the limits before the search looks at them.
    fn has_room(&mut self) -> bool {
        let Output { successors, vectors, part_bytes, limit, .. } = &mut self.output;
        if *part_bytes + size_of_val(&successors[..]) + size_of_val(&vectors[..]) > self.most_bytes {
            *limit = Some(Limit::Memory);
        } else if limit.is_none() && successors.len() % SUCCESSORS_BETWEEN_POLLS == SUCCESSORS_BETWEEN_POLLS - 1 {
            *limit = self.machine.data.budget.check().err().map(Limit::Interrupted);
        }
        limit.is_none()
    }

    fn follow(&mut self, store: &Store, node: NodeId, offer: Offer, has_choice: bool) {
        let vector = store.vector(node);
        let key = Key::of(offer.step, vector).filter(|_| has_choice && self.machine.settings.reductions.partial_order);
        let (start, new_parts, steps) =
            (self.output.vectors.len(), self.output.new_parts.len(), self.machine.coverage.steps);
        if let Some((key, cached)) = key.and_then(|key| Some((key, self.match_cache.get(&key)?))) {
            self.output.vectors.extend_from_slice(vector);
            for (position, part) in key.positions.into_iter().zip(cached.parts) {
                self.output.vectors[start + position as usize] = part;
            }
            self.machine.coverage.steps += cached.steps;
            let (offer, target, notices) = (Some(offer), Ok(start), Vec::new());
            return self.output.successors.push(Successor {
                offer,
                target,
                has_progressed: true,
                decision: None,
                notices,
            });
        }
        self.load(store, node);
        let decision = Decision::of(&self.machine, offer.step);
        (self.machine.data.answered, self.machine.data.question) = (None, Question::default());
        let ending = self.advance(Some(offer.step), !has_choice, None);
        let decision = decision.map(|decision| decision.made(&self.machine));
        let is_plain =
            ending.is_none() && decision.is_none() && self.machine.notices.is_empty() && self.machine.has_progressed;
        self.push_successor(store, node, Some(offer), ending, decision);
        if let Some(key) =
            key.filter(|_| is_plain && !self.machine.has_read_others && self.output.new_parts.len() == new_parts)
            && self.machine.touched.iter().all(|rank| key.positions[..2].contains(rank))
        {
            self.match_cache.insert(key, &self.output.vectors[start..], self.machine.coverage.steps - steps);
        }
    }

    /// Finds a persistent set of moves and notes what it reveals. Says whether it holds all moves.
    /// The state must be loaded again afterwards.
    pub fn look_around(&mut self, width: usize) -> bool {
        let is_full = self.machine.persistent_offers(&mut self.offers);
        if !self.offers.is_empty() && self.offers.iter().all(|offer| offer.is_optional) {
            self.machine.note_need_to_buffer();
        }
        self.machine.note_races(&self.offers);
        !self.machine.narrow(&mut self.offers, width) && is_full
    }

    fn is_redundant(&mut self, store: &Store, node: NodeId, offer: Offer, selection: Selection) -> bool {
        match (selection, offer.step) {
            (Selection::Persistent { twins: Some(twins), .. }, Move::Match { rank, source, .. }) => {
                twins[source as usize] != source && twins[source as usize] != twins[rank as usize]
            }
            (Selection::Neglected { active }, Move::Release(thread)) => active.contains(&thread),
            (Selection::Neglected { active }, Move::Resume { .. }) => {
                self.load(store, node);
                let mut threads = (0..self.machine.size).flat_map(|rank| self.machine.threads_of(rank));
                threads.all(|id| self.machine.thread(id).status != Status::Paused || active.contains(&id))
            }
            _ => false,
        }
    }

    /// Makes a move and settles. With `onwards`, it goes on for as long as there is only one move to make, but not past
    /// a state that shows the concern `until`.
    pub fn advance(&mut self, step: Option<Move>, onwards: bool, until: Option<Concern>) -> Option<Ending> {
        let machine = &mut self.machine;
        step.into_iter().for_each(|step| machine.make(step));
        loop {
            machine.settle();
            if let Some(ending) = machine.early_ending() {
                return Some(ending);
            }
            // What keeping polls in step leaves out is recorded at stored states.
            let is_in_step = machine.settings.polls_in_step && !machine.pollers().is_empty();
            if !onwards || !machine.settings.reductions.partial_order || is_in_step {
                return None;
            }
            machine.persistent_offers(&mut self.lookahead);
            match self.lookahead[..] {
                [] => return Some(machine.end()),
                // These are the moves that a run can repeat for ever, so the search must see the states between them.
                [Offer { step: Move::Resume { .. } | Move::Miss(_), .. }] | [_, _, ..] => return None,
                [Offer { is_optional: true, .. }] if until == Some(Concern::hang(Code::BufferingDeadlock)) => {
                    return None;
                }
                [only] => {
                    if only.is_optional {
                        machine.note_need_to_buffer();
                    }
                    machine.make(only.step);
                }
            }
        }
    }

    fn push_successor(
        &mut self,
        store: &Store,
        from: NodeId,
        offer: Option<Offer>,
        ending: Option<Ending>,
        decision: Option<Decision>,
    ) {
        let target = ending.map_or_else(|| Ok(self.push_state(store, from)), Err);
        let (has_progressed, notices) = (self.machine.has_progressed, std::mem::take(&mut self.machine.notices));
        self.output.successors.push(Successor { offer, target, has_progressed, decision, notices });
    }

    fn push_state(&mut self, store: &Store, from: NodeId) -> usize {
        self.machine.normalise();
        let (machine, Output { vectors, new_parts, part_bytes, .. }) = (&self.machine, &mut self.output);
        let start = vectors.len();
        vectors.extend_from_slice(store.vector(from));
        let mut put = |position: usize, known: Option<usize>, part: &dyn Fn() -> Part| match known {
            Some(number) => vectors[position] = number as u32,
            None => {
                let part = part();
                *part_bytes += part.bytes();
                new_parts.push((position, part));
            }
        };
        for &rank in &machine.touched {
            let state = machine.rank(rank);
            put(start + rank as usize, store.ranks.get_index_of(state), &|| Part::Rank(state.clone()));
        }
        let (collectives, facts) = (&machine.collectives, &machine.data.knowledge.facts);
        let (shared, old) = (start + self.loaded.len(), &store.vector(from)[self.loaded.len()..]);
        if store.collectives.get_index(old[0] as usize) != Some(collectives) {
            put(shared, store.collectives.get_index_of(collectives), &|| Part::Collectives(collectives.clone()));
        }
        if store.facts.get_index(old[1] as usize) != Some(facts) {
            put(shared + 1, store.facts.get_index_of(facts), &|| Part::Facts(facts.clone()));
        }
        start
    }
}
