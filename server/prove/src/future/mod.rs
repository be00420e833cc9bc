//! What is left of a future, after any of the paths that lead to a place.
//!
//! The code must follow *some* run of its future, and which one may show only later. So the future is a set of alternatives,
//! each with the condition under which the code's actions so far lead to it. Alternatives at one position are merged, which
//! keeps their number near the size of the future however many paths the code has.

mod choices;
mod expand;
mod show;
mod witness;

use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

use portent_futures::{Name, Process, ProcessKind};

pub use self::choices::{Passes, SharedChoice};
pub use self::expand::{Front, Head, Seek, expand, next_calls};
pub use self::show::{instantiate, show};
pub use self::witness::{has_open, open_variables};
use crate::logic::terms::{Term, and, conditional, is_false, is_true, not, or, yes};
use crate::logic::{Bindings, Logic, Path};

/// On every path that is alive, the guard of some alternative holds.
#[derive(Clone, Default)]
pub struct Future {
    pub alternatives: Vec<Alternative>,
}

#[derive(Clone)]
pub struct Alternative {
    pub guard: Term,
    /// What is to be done, the next last.
    pub stack: Vec<Frame>,
    /// Conditions on `sum` variables whose values the code has not shown yet.
    pub pending: Term,
    pub choices: Vec<SharedChoice>,
    pub passes: Passes,
    /// Alternatives of one lineage made the same choices, so their guards exclude each other.
    pub lineage: u32,
}

#[derive(Clone)]
pub enum Frame {
    /// Of a sequence, the items from `next`.
    Run { process: Process, next: usize, bindings: Rc<Bindings> },
    /// Those sides of an entered `||` that no thread has taken yet.
    Sides { sides: Vec<Process>, bindings: Rc<Bindings> },
    /// Holds the rest back until the threads of this fork are joined.
    Join(u32),
    /// A loop invariant's `F`.
    Resume { marker: u32, rest: Rc<Future> },
}

impl Future {
    pub fn of(stack: Vec<Frame>) -> Future {
        let (choices, passes) = Default::default();
        Future { alternatives: vec![Alternative { guard: yes(), stack, pending: yes(), choices, passes, lineage: 0 }] }
    }

    /// Puts a process before all that is left.
    pub fn prepend(&mut self, process: &Process, bindings: &Rc<Bindings>) {
        if !process.is_skip() {
            self.push(&Frame::run(process, bindings));
        }
    }

    pub fn push(&mut self, frame: &Frame) {
        self.alternatives.iter_mut().for_each(|alternative| alternative.stack.push(frame.clone()));
    }

    /// Takes alternatives past what is `skip` on their path, as far as one of `other` has got, so that the two can merge.
    pub fn catch_up(&mut self, logic: &mut Logic, path: &Path, other: &Future) {
        for position in 0..self.alternatives.len() {
            let caught_up =
                other.alternatives.iter().find_map(|ahead| self.alternatives[position].stack_at(logic, path, ahead));
            if let Some(stack) = caught_up.filter(|stack| !self.alternatives.iter().any(|own| is_at(&own.stack, stack)))
            {
                self.alternatives[position].stack = stack;
            }
        }
    }

    /// The future after a path on which `condition` holds, or another on which it does not.
    pub fn either(logic: &mut Logic, condition: &Term, then: Future, otherwise: Future) -> Future {
        let (mut alternatives, mut others, negation) = (then.alternatives, otherwise.alternatives, not(condition));
        for own in &mut alternatives {
            match others.iter().position(|other| own.is_at(other)).map(|position| others.remove(position)) {
                Some(other) => {
                    own.guard = logic.choose("guard", condition, &own.guard, &other.guard);
                    own.merge(logic, [condition, &negation], other);
                }
                None => own.restrict(logic, condition),
            }
        }
        others.iter_mut().for_each(|other| other.restrict(logic, &negation));
        alternatives.extend(others);
        alternatives.retain(|alternative| !is_false(&alternative.guard));
        Future { alternatives }
    }

    /// Adds an alternative, as part of one at the same position if that loses nothing.
    pub fn insert(&mut self, logic: &mut Logic, new: Alternative) {
        let apart = self.alternatives.iter_mut().try_fold(new, |new, old| old.absorb(logic, new));
        self.alternatives.extend(apart);
    }

    /// Whether any process that it has yet to run passes `test`. Calls are not followed.
    pub fn has_process(&self, test: &impl Fn(&Process) -> bool) -> bool {
        self.alternatives.iter().flat_map(|alternative| &alternative.stack).any(|frame| match frame {
            Frame::Resume { rest, .. } => rest.has_process(test),
            _ => frame.processes().iter().any(|process| process.any(&mut |part| test(part))),
        })
    }
}

impl Alternative {
    pub fn restrict(&mut self, logic: &mut Logic, condition: &Term) {
        if !has_open(condition) {
            self.guard = logic.compact("guard", and(&self.guard, condition));
            return;
        }
        for part in condition.conjuncts().into_iter().filter(|part| !is_true(part)) {
            if has_open(part) { self.pending = and(&self.pending, part) } else { self.restrict(logic, part) }
        }
    }

    /// Gives `other` back if the two cannot be one.
    fn absorb(&mut self, logic: &mut Logic, other: Alternative) -> Option<Alternative> {
        let is_exclusive = || self.lineage == other.lineage || is_false(&and(&self.guard, &other.guard));
        if !self.is_at(&other) || !is_exclusive() && (self.pending != other.pending || !self.has_same_values(&other)) {
            return Some(other);
        }
        let guards = [self.guard.clone(), other.guard.clone()];
        let is_open_to_both = is_exclusive() || self.can_pool_choices(&other);
        let takes_other = if is_open_to_both { guards[1].clone() } else { and(&guards[1], &not(&guards[0])) };
        self.merge(logic, [&guards[0], &takes_other], other);
        self.guard = logic.compact("guard", or(&guards[0], &guards[1]));
        None
    }

    /// Keeps its own values where the first condition holds, and takes those of `other` elsewhere.
    fn merge(&mut self, logic: &mut Logic, conditions: [&Term; 2], other: Alternative) {
        for (own, theirs) in self.stack.iter_mut().zip(&other.stack) {
            if let (Frame::Run { bindings, .. } | Frame::Sides { bindings, .. }, Some(theirs)) =
                (own, theirs.bindings())
                && !Rc::ptr_eq(bindings, theirs)
            {
                for (name, value) in Rc::make_mut(bindings) {
                    *value = logic.choose(name, conditions[0], value, theirs.get(name).unwrap_or(value));
                }
            }
        }
        self.pending = conditional(conditions[0], &self.pending, &other.pending);
        if self.lineage != other.lineage {
            self.lineage = logic.next_serial();
        }
        self.merge_choices(logic, conditions, other);
    }

    fn is_at(&self, other: &Alternative) -> bool {
        is_at(&self.stack, &other.stack)
    }

    /// Its stack further on in the same sequence, where `ahead` is, if the path leaves nothing to do in between.
    fn stack_at(&self, logic: &mut Logic, path: &Path, ahead: &Alternative) -> Option<Vec<Frame>> {
        let (Frame::Run { process, next, bindings }, below) = self.stack.split_last()? else { return None };
        let (Frame::Run { process: theirs, next: goal, .. }, their_below) = ahead.stack.split_last()? else {
            return None;
        };
        let ProcessKind::Sequence(items) = &*process.kind else { return None };
        let is_idle = |item: &Process| match &*item.kind {
            ProcessKind::Condition { condition, then, otherwise: Some(otherwise) } => {
                let holds = path.decide(&logic.evaluate(condition, bindings)).as_bool();
                holds.is_some_and(|holds| if holds { then.is_skip() } else { otherwise.is_skip() })
            }
            _ => false,
        };
        let is_behind = next < goal && Arc::ptr_eq(&process.kind, &theirs.kind) && is_at(below, their_below);
        (is_behind && items[*next..*goal].iter().all(is_idle)).then(|| {
            [below, &[Frame::Run { process: process.clone(), next: *goal, bindings: bindings.clone() }]].concat()
        })
    }

    fn has_same_values(&self, other: &Alternative) -> bool {
        self.stack.iter().zip(&other.stack).all(|(own, theirs)| match own.bindings().zip(theirs.bindings()) {
            Some((a, b)) => a == b || own.live_names().iter().all(|name| a.get(name) == b.get(name)),
            None => true,
        })
    }
}

fn is_at(own: &[Frame], other: &[Frame]) -> bool {
    own.len() == other.len() && own.iter().zip(other).rev().all(|(a, b)| a.is_at(b))
}

impl Frame {
    pub fn run(process: &Process, bindings: &Rc<Bindings>) -> Frame {
        Frame::Run { process: process.clone(), next: 0, bindings: bindings.clone() }
    }

    fn bindings(&self) -> Option<&Rc<Bindings>> {
        if let Frame::Run { bindings, .. } | Frame::Sides { bindings, .. } = self { Some(bindings) } else { None }
    }

    /// The processes that it has yet to run.
    fn processes(&self) -> &[Process] {
        match self {
            Frame::Run { process, next, .. } => match &*process.kind {
                ProcessKind::Sequence(items) => &items[*next..],
                _ => std::slice::from_ref(process),
            },
            Frame::Sides { sides, .. } => sides,
            Frame::Join(_) | Frame::Resume { .. } => &[],
        }
    }

    fn live_names(&self) -> BTreeSet<Name> {
        let keywords =
            self.bindings().into_iter().flat_map(|bindings| bindings.keys()).filter(|name| name.starts_with('\\'));
        self.processes().iter().flat_map(Process::free_variables).chain(keywords.cloned()).collect()
    }

    fn is_at(&self, other: &Frame) -> bool {
        let is_same = |a: &Process, b: &Process| Arc::ptr_eq(&a.kind, &b.kind);
        match (self, other) {
            (Frame::Run { process: a, next: i, .. }, Frame::Run { process: b, next: j, .. }) => i == j && is_same(a, b),
            (Frame::Sides { sides: a, .. }, Frame::Sides { sides: b, .. }) => {
                a.len() == b.len() && a.iter().zip(b).all(|(a, b)| is_same(a, b))
            }
            (Frame::Join(a), Frame::Join(b)) | (Frame::Resume { marker: a, .. }, Frame::Resume { marker: b, .. }) => {
                a == b
            }
            _ => false,
        }
    }
}
