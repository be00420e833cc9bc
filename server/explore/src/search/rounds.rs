//! Bounding loops whose end depends on untracked data, or on polls.
//!
//! Such a loop usually brings the run back to a state that has been seen. If it does not, because it counts, a test
//! that has come out the same way too often is made to come out the other way, and the verdict states that bound.

use portent_futures::{Assumption, AssumptionKind};

use super::graph::Graph;
use super::store::NodeId;
use crate::data::{Origin, Question};
use crate::machine::{Intent, Machine, Move};
use crate::program::{Op, Pc, Program};
use crate::thresholds::{
    AFFORDABLE_ENDLESS_STATES, AFFORDABLE_POLLING_STATES, AFFORDABLE_STATES, LEAST_EXTRA, MAX_HISTORY,
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Decision {
    /// `None` if it holds for all ranks.
    rank: Option<u32>,
    site: Pc,
    question: Question,
    outcome: Outcome,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Outcome {
    Assumed(bool),
    Missed,
    Found,
}

/// When a test may not repeat its last outcome.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LoopBound {
    /// When it has had that outcome `size + extra` times in a row.
    Consecutive { size: usize, extra: usize },
    /// When it has been made this many times.
    Total(usize),
    /// When it has been made once. Besides, polls find nothing only when nothing else can happen, and then all at once.
    Lockstep,
}

impl Decision {
    /// What the move decides, if it answers a test or a poll.
    pub fn of(machine: &Machine, step: Move) -> Option<Decision> {
        let (id, outcome) = match step {
            Move::Assume { thread, answer } => (thread, Outcome::Assumed(answer)),
            Move::Miss(thread) => (thread, Outcome::Missed),
            Move::Complete { thread, .. } => (thread, Outcome::Found),
            Move::Match { rank, receive, .. } => {
                let receive = &machine.rank(rank).posted[receive as usize];
                let is_poll = receive.intent == Intent::Poll;
                return is_poll.then_some(Decision::new(rank, receive.site, Outcome::Found));
            }
            _ => return None,
        };
        Some(Decision::new(id.rank, machine.thread(id).pc, outcome))
    }

    fn new(rank: u32, site: Pc, outcome: Outcome) -> Decision {
        Decision { rank: Some(rank), site, question: Question::default(), outcome }
    }

    pub fn is_found(self) -> bool {
        self.outcome == Outcome::Found
    }

    /// As it turned out when the move was made. A guess at a shared value spares the other ranks theirs, so ranks that
    /// take turns to guess must count their rounds together.
    pub fn made(self, machine: &Machine) -> Decision {
        let is_shared = |origin| matches!(origin, Origin::Site(site) if matches!(machine.program.op(site), Op::Sum(sum) if sum.shared));
        let is_common = machine.data.answered.clone().is_some_and(is_shared);
        Decision { rank: self.rank.filter(|_| !is_common), question: machine.data.question, ..self }
    }
}

impl LoopBound {
    /// Enough for a loop over untracked work to reach every rank, and for its counter to reach `horizon`.
    pub fn generous(size: u32, horizon: u32) -> LoopBound {
        LoopBound::Consecutive { size: size as usize, extra: LEAST_EXTRA + horizon as usize }
    }

    /// With more states than this, it gives way to a tighter one.
    pub fn affordable_states(self, program: &Program) -> usize {
        match self {
            LoopBound::Consecutive { extra, .. } => AFFORDABLE_STATES.get() + 4 * extra,
            LoopBound::Total(1) if program.reachable.ever[0].returns => AFFORDABLE_POLLING_STATES.get(),
            LoopBound::Total(1) => AFFORDABLE_ENDLESS_STATES.get(),
            _ => AFFORDABLE_STATES.get(),
        }
    }

    /// Whether it may leave out runs of a loop that is no longer than the ranks are many.
    pub fn is_narrow(self) -> bool {
        !matches!(self, LoopBound::Consecutive { .. })
    }

    pub fn tighter(self) -> Option<LoopBound> {
        match self {
            // A few rounds more or less would not pay for starting again.
            LoopBound::Consecutive { size, extra } if extra > 4 * LEAST_EXTRA => {
                Some(LoopBound::Consecutive { size, extra: LEAST_EXTRA })
            }
            LoopBound::Consecutive { .. } => Some(LoopBound::Total(3)),
            LoopBound::Total(1) => Some(LoopBound::Lockstep),
            LoopBound::Total(_) => Some(LoopBound::Total(1)),
            LoopBound::Lockstep => None,
        }
    }

    /// Whether the next tighter bound would leave out this decision.
    pub fn tighter_forbids(self, graph: &Graph, from: NodeId, decision: Decision) -> bool {
        match self.tighter() {
            Some(LoopBound::Lockstep) => decision.outcome == Outcome::Missed,
            tighter => tighter.is_some_and(|tighter| tighter.forbids(graph, from, decision)),
        }
    }

    pub fn forbids(self, graph: &Graph, from: NodeId, decision: Decision) -> bool {
        let decided = std::iter::successors(Some(from), |&node| (node != 0).then(|| graph.node(node).last_decided));
        let decisions = decided.take(MAX_HISTORY).filter_map(|node| graph.node(node).decision);
        let mut earlier = decisions.filter(|earlier| Decision { outcome: decision.outcome, ..*earlier } == decision);
        !decision.is_found()
            && match self {
                LoopBound::Consecutive { size, extra } => {
                    let most = size + extra;
                    earlier.take(most).take_while(|earlier| *earlier == decision).count() == most
                }
                LoopBound::Total(most) => {
                    earlier.next() == Some(decision) && earlier.take(most - 1).count() == most - 1
                }
                LoopBound::Lockstep => earlier.next() == Some(decision),
            }
    }

    /// What is assumed where it forbids a decision.
    pub fn assumption(self, program: &Program, decision: Decision) -> Assumption {
        let test = match decision.outcome {
            Outcome::Missed => "this poll finds nothing",
            _ => "this test on untracked data comes out the same way",
        };
        let lengths = |count: &str| {
            format!(
                "an array of requests whose length is not tracked has one of its {count} least possible lengths here"
            )
        };
        let message = match self {
            LoopBound::Consecutive { extra, .. } if decision.question == Question::Length => {
                lengths(&format!("`size + {}`", extra + 1))
            }
            _ if decision.question == Question::Length => lengths("two"),
            LoopBound::Consecutive { extra, .. } => format!("{test} at most `size + {extra}` times in a row"),
            LoopBound::Total(1) | LoopBound::Lockstep => format!("{test} at most once in a row"),
            LoopBound::Total(most) => format!("{test} twice in a row only in its first {most} rounds"),
        };
        Assumption::new(AssumptionKind::BoundedSearch, program.span(decision.site), message)
    }

    /// What is assumed of a poll that [`LoopBound::Lockstep`] keeps in step with the others.
    pub fn assumption_of_poll(program: &Program, site: Pc) -> Assumption {
        let message =
            "this poll finds nothing only when no rank can do anything but poll, and then in step with the others";
        Assumption::new(AssumptionKind::BoundedSearch, program.span(site), message)
    }
}
