//! Running a future up to whatever it can do next.

use std::cmp::Ordering;
use std::rc::Rc;

use portent_futures::{
    ActionKind, Builtin, Expr, Ident, Library, Name, Process, ProcessKind, Span, Sum, Type, written_name,
};
use portent_mpi::Profile;

use super::{Alternative, Frame, Future, SharedChoice, has_open, open_variables};
use crate::logic::terms::{
    Term, add, all, at_most, builtin, equal, implies, int, is_false, is_true, no, not, symbol_type, yes,
};
use crate::logic::{Bindings, Logic, Path};
use crate::thresholds::{MOST_CONSTANT_UNFOLDINGS, MOST_EXPANSION_STEPS, MOST_HEADS, MOST_UNFOLDINGS};

/// Something that the future can do next, and what is left after it.
#[derive(Clone)]
pub struct Head {
    pub front: Front,
    pub rest: Alternative,
}

#[derive(Clone)]
pub enum Front {
    /// With `binds_rest`, the action's binders are for the top frame of the rest.
    Action {
        process: Process,
        bindings: Rc<Bindings>,
        binds_rest: bool,
    },
    /// The call or the marker that was sought.
    Sought,
    /// `is_entered` once a thread has taken another side.
    Parallel {
        sides: Vec<Process>,
        bindings: Rc<Bindings>,
        is_entered: bool,
    },
    /// The rest still starts with the [`Frame::Join`].
    Join(u32),
    Stop(Span),
    /// A condition with no alternative is false.
    Stuck(Span),
    Done,
    /// The future goes on, but was not followed.
    Unknown(Span, String),
}

#[derive(Clone, Copy)]
pub enum Seek<'s> {
    Actions,
    Call(&'s Name, &'s [Term]),
    Marker(u32),
}

struct Expansion<'e, 'a> {
    logic: &'e mut Logic<'a>,
    path: &'e Path,
    library: Library,
    seek: Seek<'e>,
    /// Each with the processes that it has unfolded.
    waiting: Vec<(Alternative, Vec<Name>)>,
    /// Those of the alternative that is taking a step.
    unfolded: Vec<Name>,
    heads: Vec<Head>,
    calls: Vec<(Ident, Vec<Term>)>,
}

/// Claims and assertions that it passes are assumed.
pub fn expand(logic: &mut Logic, path: &Path, library: Library, future: &Future, seek: Seek) -> Vec<Head> {
    Expansion::run(logic, path, library, future, seek).heads
}

/// The first call of each declared process that the future may make before its next action.
pub fn next_calls(logic: &mut Logic, path: &Path, library: Library, future: &Future) -> Vec<(Ident, Vec<Term>)> {
    Expansion::run(logic, path, library, future, Seek::Actions).calls
}

fn progress(first: &Alternative, second: &Alternative) -> Ordering {
    let position = |frame: &Frame| match frame {
        Frame::Run { next, .. } => *next as i64,
        Frame::Resume { marker, .. } => -i64::from(*marker),
        _ => 0,
    };
    let mut orders = first.stack.iter().zip(&second.stack).map(|(a, b)| position(a).cmp(&position(b)));
    orders.find(|order| order.is_ne()).unwrap_or(second.stack.len().cmp(&first.stack.len()))
}

impl<'e, 'a> Expansion<'e, 'a> {
    fn run(logic: &'e mut Logic<'a>, path: &'e Path, library: Library, future: &Future, seek: Seek<'e>) -> Self {
        let (waiting, unfolded, heads, calls) = Default::default();
        let mut this = Expansion { logic, path, library, seek, waiting, unfolded, heads, calls };
        future.alternatives.iter().for_each(|alternative| this.schedule(alternative.clone()));
        let mut steps = 0;
        // The one that is furthest behind goes first, so that it can merge with those that it catches up with.
        while let Some(next) = (0..this.waiting.len()).min_by(|a, b| progress(&this.waiting[*a].0, &this.waiting[*b].0))
        {
            let (alternative, unfolded) = this.waiting.remove(next);
            steps += 1;
            let is_too_much = steps > MOST_EXPANSION_STEPS || this.heads.len() + this.waiting.len() > MOST_HEADS;
            if is_too_much || steps % 256 == 0 && this.logic.is_interrupted() {
                this.head(Front::Unknown(Span::NONE, "the future has too many ways to go on".into()), alternative);
                steps = MOST_EXPANSION_STEPS;
            } else {
                this.unfolded = unfolded;
                this.step(alternative);
            }
        }
        this
    }

    fn schedule(&mut self, mut alternative: Alternative) {
        alternative.guard = self.path.decide(&alternative.guard);
        if is_false(&alternative.guard) || is_false(&alternative.pending) {
            return;
        }
        for (old, known) in &mut self.waiting {
            let Some(apart) = old.absorb(self.logic, alternative) else {
                if known.len() < self.unfolded.len() {
                    known.clone_from(&self.unfolded);
                }
                return;
            };
            alternative = apart;
        }
        self.waiting.push((alternative, self.unfolded.clone()));
    }

    fn head(&mut self, front: Front, rest: Alternative) {
        if !is_false(&rest.guard) {
            self.heads.push(Head { front, rest });
        }
    }

    /// A copy that makes a choice of its own.
    fn fork(&mut self, alternative: &Alternative) -> Alternative {
        Alternative { lineage: self.logic.next_serial(), ..alternative.clone() }
    }

    fn step(&mut self, mut alternative: Alternative) {
        match alternative.stack.pop() {
            None => self.head(Front::Done, alternative),
            Some(Frame::Join(fork)) => {
                alternative.stack.push(Frame::Join(fork));
                self.head(Front::Join(fork), alternative);
            }
            Some(Frame::Resume { marker, .. }) if matches!(self.seek, Seek::Marker(sought) if sought == marker) => {
                self.head(Front::Sought, alternative);
            }
            Some(Frame::Resume { rest, .. }) => {
                self.unfolded.clear();
                for later in &rest.alternatives {
                    let mut resumed = if alternative.lineage == 0 { later.clone() } else { self.fork(later) };
                    resumed.restrict(self.logic, &alternative.condition());
                    resumed.choices.extend(alternative.choices.iter().cloned());
                    resumed.passes.extend(alternative.passes.clone());
                    self.schedule(resumed);
                }
            }
            Some(Frame::Sides { sides, bindings }) => self.parallel(alternative, sides, bindings, true),
            Some(Frame::Run { process, next, bindings }) => {
                let ProcessKind::Sequence(items) = &*process.kind else {
                    return self.enter(alternative, &process, bindings, false);
                };
                let goes_on = next + 1 < items.len();
                if goes_on {
                    let rest = Frame::Run { process: process.clone(), next: next + 1, bindings: bindings.clone() };
                    alternative.stack.push(rest);
                }
                match items.get(next) {
                    Some(item) => self.enter(alternative, item, bindings, goes_on),
                    None => self.schedule(alternative),
                }
            }
        }
    }

    fn then(&mut self, mut alternative: Alternative, process: &Process, bindings: &Rc<Bindings>) {
        if !process.is_skip() {
            alternative.stack.push(Frame::run(process, bindings));
        }
        self.schedule(alternative);
    }

    fn enter(&mut self, alternative: Alternative, process: &Process, bindings: Rc<Bindings>, binds_rest: bool) {
        match &*process.kind {
            ProcessKind::Action(action) => match action.kind {
                ActionKind::Abort if !Profile::of(self.library).network.abort_returns => {
                    self.head(Front::Stop(process.span), alternative)
                }
                ActionKind::Abort | ActionKind::Reads | ActionKind::Writes | ActionKind::Renews => {
                    self.schedule(alternative)
                }
                _ => self.head(Front::Action { process: process.clone(), bindings, binds_rest }, alternative),
            },
            ProcessKind::Assert(fact) | ProcessKind::Claim(fact) => {
                let fact = self.logic.evaluate(fact, &bindings);
                self.assume(alternative, &fact);
            }
            // The model check fails if this is reached.
            ProcessKind::Report(report) if report.fatal => self.assume(alternative, &no()),
            ProcessKind::Skip | ProcessKind::Tau | ProcessKind::Report(_) => self.schedule(alternative),
            ProcessKind::Stop => self.head(Front::Stop(process.span), alternative),
            ProcessKind::Unknown(reason) => self.head(Front::Unknown(process.span, reason.clone()), alternative),
            ProcessKind::Hole => {
                self.head(Front::Unknown(process.span, "the future has a syntax error".into()), alternative)
            }
            ProcessKind::Sequence(_) => self.then(alternative, process, &bindings),
            ProcessKind::Choice(branches) => {
                for branch in branches {
                    let chosen = self.fork(&alternative);
                    self.then(chosen, branch, &bindings);
                }
            }
            ProcessKind::Parallel(sides) => self.parallel(alternative, sides.clone(), bindings, false),
            ProcessKind::Sum(sum) => self.sum(alternative, sum, bindings),
            ProcessKind::Call(name, args) => self.call(alternative, name, args, &bindings),
            ProcessKind::Condition { condition, then, otherwise } => {
                let condition = self.logic.evaluate(condition, &bindings);
                if let Some(flag) =
                    open_variables(&condition).into_iter().find(|name| symbol_type(name) == Some(Type::Boolean))
                {
                    return self.try_both(alternative, &flag, Frame::run(process, &bindings));
                }
                for (holds, branch) in [(condition.clone(), Some(then)), (not(&condition), otherwise.as_ref())] {
                    let mut taken = if has_open(&holds) { self.fork(&alternative) } else { alternative.clone() };
                    taken.restrict(self.logic, &self.path.decide(&holds));
                    match branch {
                        Some(branch) => self.then(taken, branch, &bindings),
                        None => self.head(Front::Stuck(process.span), taken),
                    }
                }
            }
        }
    }

    fn try_both(&mut self, mut alternative: Alternative, flag: &Name, frame: Frame) {
        alternative.stack.push(frame);
        for value in [yes(), no()] {
            let mut chosen = self.fork(&alternative);
            chosen.decide(self.logic, flag, &value);
            self.schedule(chosen);
        }
    }

    fn assume(&mut self, alternative: Alternative, fact: &Term) {
        if !has_open(fact) {
            self.logic.assume(self.path, &implies(&alternative.condition(), fact));
        }
        self.schedule(alternative);
    }

    fn parallel(&mut self, alternative: Alternative, sides: Vec<Process>, bindings: Rc<Bindings>, is_entered: bool) {
        let unfolded = self.unfolded.clone();
        // Where all sides but one have nothing to do, no thread is needed.
        let idle: Vec<Term> = sides.iter().map(|side| self.is_idle(side, &bindings, &unfolded)).collect();
        for (busy, side) in sides.iter().enumerate() {
            let mut alone = self.fork(&alternative);
            alone.restrict(self.logic, &all([&idle[..busy], &idle[busy + 1..]].concat()));
            self.then(alone, side, &bindings);
        }
        let entered = self.fork(&alternative);
        self.head(Front::Parallel { sides, bindings, is_entered }, entered);
    }

    /// A condition under which a process is `skip`. It looks at conditions only, so that no choice is made on the way.
    fn is_idle(&mut self, process: &Process, bindings: &Bindings, unfolded: &[Name]) -> Term {
        match &*process.kind {
            ProcessKind::Skip | ProcessKind::Tau => yes(),
            ProcessKind::Sequence(items) | ProcessKind::Parallel(items)
                if items.iter().all(|item| item.as_action().is_none()) =>
            {
                all(items.iter().map(|item| self.is_idle(item, bindings, unfolded)))
            }
            ProcessKind::Condition { condition, then, otherwise } => {
                let (condition, then) =
                    (self.logic.evaluate(condition, bindings), self.is_idle(then, bindings, unfolded));
                let otherwise =
                    otherwise.as_ref().map_or(no(), |otherwise| self.is_idle(otherwise, bindings, unfolded));
                self.logic.choose("guard", &condition, &then, &otherwise)
            }
            ProcessKind::Call(name, args) if !unfolded.contains(&name.name) => {
                let args = args.iter().map(|arg| self.logic.evaluate(arg, bindings)).collect();
                let unfolded = [unfolded, std::slice::from_ref(&name.name)].concat();
                self.logic.unfold(&name.name, args).map_or(no(), |(body, inner)| self.is_idle(body, &inner, &unfolded))
            }
            _ => no(),
        }
    }

    fn sum(&mut self, mut alternative: Alternative, sum: &Sum, mut bindings: Rc<Bindings>) {
        let mut value = alternative.open(sum, &bindings);
        if let Some((low, high)) = &sum.range {
            let [low, high] = [low, high].map(|end| self.logic.evaluate(end, &bindings));
            alternative.restrict(self.logic, &at_most(&low, &high));
            value = builtin(Builtin::Max, [&low, &builtin(Builtin::Min, [&value, &high])]);
        }
        if sum.shared {
            let region = if let Some(Frame::Resume { marker, .. }) = alternative.stack.first() { *marker } else { 0 };
            let (site, variable) = (sum.variable.span, sum.variable.name.clone());
            let index = alternative.n_passes(site);
            alternative.passes.insert(site, add(&index, &int(1)));
            let choice = SharedChoice { site, variable, index, region, value: value.clone(), is_made: yes() };
            alternative.choices.push(choice);
        }
        Rc::make_mut(&mut bindings).insert(sum.variable.name.clone(), value);
        self.then(alternative, &sum.body, &bindings);
    }

    fn call(&mut self, mut alternative: Alternative, name: &Ident, args: &[Expr], bindings: &Bindings) {
        let args: Vec<Term> = args.iter().map(|arg| self.logic.evaluate(arg, bindings)).collect();
        if self.calls.iter().all(|(known, _)| known != name) {
            self.calls.push((name.clone(), args.clone()));
        }
        if let Seek::Call(sought, wanted) = self.seek
            && *sought == name.name
        {
            let (mut found, mut declared) = (alternative.clone(), args.clone());
            found.unify(self.logic, &mut declared, wanted);
            let is_it = self.path.decide(&all(declared.iter().zip(wanted).map(|(own, given)| equal(own, given))));
            found.restrict(self.logic, &is_it);
            self.head(Front::Sought, found);
            if args.iter().any(has_open) && !is_true(&is_it) {
                alternative = self.fork(&alternative);
            } else {
                alternative.restrict(self.logic, &not(&is_it));
            }
        }
        let n_unfoldings = self.unfolded.iter().filter(|own| **own == name.name).count();
        let is_constant = is_true(&alternative.guard) && alternative.lineage == 0;
        if is_false(&alternative.guard)
            || n_unfoldings > 0 && !is_constant && !self.logic.may_hold(self.path, &alternative.condition())
        {
            return;
        }
        let limit = if is_constant { MOST_CONSTANT_UNFOLDINGS } else { MOST_UNFOLDINGS };
        let Some((body, inner)) = self.logic.unfold(&name.name, args).filter(|_| n_unfoldings < limit) else {
            let process = written_name(&name.name);
            let reason = format!(
                "`{process}` may go round many times without an action; a loop with a `loop_invariant` must follow it"
            );
            return self.head(Front::Unknown(name.span, reason), alternative);
        };
        self.unfolded.push(name.name.clone());
        self.then(alternative, body, &Rc::new(inner));
    }
}

impl<'a> Logic<'a> {
    /// A declared process's body, and what its parameters mean.
    pub fn unfold(&self, name: &Name, args: Vec<Term>) -> Option<(&'a Process, Bindings)> {
        let definition = self.definitions.processes.get(name)?;
        let names = definition.parameters.iter().map(|parameter| parameter.name.name.clone());
        Some((&definition.body, names.zip(args).collect()))
    }
}
