//! Whether each rank's recorded calls are a run of the inferred future.
//!
//! The future is followed for one rank at a time. What the rank received is not recorded, so a test on it can go either
//! way, and all the ways are followed at once. Peers, tags, roots, datatypes and counts must agree wherever the future
//! has a value for them.

use std::rc::Rc;

use portent_futures::eval::{Environment, Oracle};
use portent_futures::{
    Action, ActionKind, Arg, Budget, Completion, Datatype, Expr, Model, Name, Process, ProcessKind, Slot, Span,
    Undecided, Value,
};
use portent_mpi::{MpiOp, Profile};
use rustc_hash::FxHashMap;

use crate::call::Call;
use crate::monitor::{History, Run};
use crate::thresholds::{MOST_ALTERNATIVES, MOST_COMPARED_CALLS, STEPS_PER_COMPARED_CALL};

pub enum Conformance {
    /// With whether every call was compared, and not only the first ones.
    Conforms {
        is_whole: bool,
    },
    Misread(Misreading),
    /// The run went where the future says nothing, or the comparison took too long.
    Undecided(Undecided),
}

pub struct Misreading {
    pub rank: u32,
    /// The recorded call, or the action that the rank left out when it ended.
    pub span: Span,
    /// A clause: "calls `send` with the tag 3, where the future has 4".
    pub difference: String,
}

/// The variables in scope, the innermost last. `None` is a value that is not known.
type Scope = Rc<Vec<(Name, Option<Value>)>>;

#[derive(Clone)]
enum Frame<'m> {
    Rest(&'m [Process], Scope),
    Threads(Vec<Stack<'m>>),
}

/// What a rank or a thread has left to do, the next frame last.
type Stack<'m> = Vec<Frame<'m>>;

impl Run {
    pub fn conformance(&self, model: &Model, budget: &Budget) -> Conformance {
        if let Some(gap) = &self.gap {
            return Conformance::Undecided(gap.clone());
        }
        let (size, mut undecided) = (self.recording.size(), None);
        for ((history, lane), rank) in self.histories.iter().zip(&self.recording.ranks).zip(0..) {
            let mut follower =
                Follower { model, rank, size, fuel: 0, gap: None, fault: None, nearest: None, can_stop: false };
            if let Err(misreading) = follower.follow_all(history, lane.has_ended, budget) {
                let Some(gap) = follower.gap.or(follower.fault) else { return Conformance::Misread(misreading) };
                undecided.get_or_insert(gap);
            }
        }
        let is_whole = self.n_calls <= MOST_COMPARED_CALLS;
        undecided.map_or(Conformance::Conforms { is_whole }, Conformance::Undecided)
    }
}

struct Follower<'m> {
    model: &'m Model,
    rank: u32,
    size: u32,
    fuel: u32,
    /// Some way led where the future says nothing, so it cannot be said to forbid anything.
    gap: Option<Undecided>,
    /// Some way to the present call ends in a fault, which the library may have let pass. It excuses no later call.
    fault: Option<Undecided>,
    /// Of the actions that the present call did not fit, the most alike: how alike, its place, and the difference.
    nearest: Option<(u8, Span, String)>,
    /// Some way to the present call leads to `stop`, which ends all the threads of the rank.
    can_stop: bool,
}

/// A recorded call, with the arguments of its action.
type Made<'c> = (&'c Call, Vec<(Slot, Value)>);

impl<'m> Follower<'m> {
    fn follow_all(&mut self, history: &History, has_ended: bool, budget: &Budget) -> Result<(), Misreading> {
        let mut stacks = vec![vec![Frame::Rest(std::slice::from_ref(&self.model.run), Scope::default())]];
        let end = (has_ended && !history.is_cut).then_some(None);
        for call in history.calls.iter().map(Some).chain(end) {
            self.fuel = if budget.check().is_ok() { STEPS_PER_COMPARED_CALL } else { 0 };
            (self.fault, self.nearest) = (None, None);
            let made = call.map(|call| (call, call.inputs(self.rank, self.size, Profile::of(self.model.library))));
            self.can_stop = false;
            stacks = self.follow(stacks, made.as_ref());
            if stacks.is_empty() && !(call.is_none() && self.can_stop) {
                let (_, expected, difference) =
                    self.nearest.take().unwrap_or((0, Span::NONE, ", where the future has ended".into()));
                let (span, deed) = call.map_or((expected, "ends".to_owned()), |own| {
                    (own.site.span, format!("calls `{}`", own.site.invocation.name))
                });
                return Err(Misreading { rank: self.rank, span, difference: deed + &difference });
            }
        }
        Ok(())
    }

    /// What may be left after this call. With no call, the result is empty unless the future can end here.
    fn follow(&mut self, mut pending: Vec<Stack<'m>>, made: Option<&Made>) -> Vec<Stack<'m>> {
        let (mut guessed, mut after) = (Alternatives::default(), Alternatives::default());
        while let Some(mut stack) = pending.pop() {
            let Some(fuel) = self.fuel.checked_sub(1) else {
                self.note_gap(Span::NONE, "the comparison took too long");
                break;
            };
            self.fuel = fuel;
            match stack.last() {
                None => _ = made.is_none() && after.admit(&mut stack),
                Some(Frame::Rest([], _)) => pending.push(stack[..stack.len() - 1].to_vec()),
                Some(Frame::Threads(threads)) => {
                    for (position, thread) in threads.iter().enumerate().filter(|_| made.is_some()) {
                        for rest in self.follow(vec![thread.clone()], made) {
                            let mut threads = threads.clone();
                            threads[position] = rest;
                            after.admit(&mut [&stack[..stack.len() - 1], &[Frame::Threads(threads)]].concat());
                        }
                    }
                    let unfinished =
                        threads.iter().filter(|&thread| self.follow(vec![thread.clone()], None).is_empty());
                    if unfinished.count() == 0 {
                        pending.push(stack[..stack.len() - 1].to_vec());
                    }
                }
                Some(Frame::Rest([next, ..], scope)) => {
                    if !self.is_guess(next, scope) || guessed.admit(&mut stack) {
                        self.step(stack, made, &mut pending, &mut after);
                    }
                }
            }
        }
        after.0.into_values().flatten().collect()
    }

    /// Whether more than one way may lead on without a recorded call.
    fn is_guess(&self, next: &Process, scope: &Scope) -> bool {
        match &*next.kind {
            ProcessKind::Condition { condition, .. } => self.value(condition, scope).is_none(),
            ProcessKind::Action(action) => is_poll(action),
            kind => matches!(kind, ProcessKind::Choice(_)),
        }
    }

    fn step(
        &mut self,
        mut stack: Stack<'m>,
        made: Option<&Made>,
        pending: &mut Vec<Stack<'m>>,
        after: &mut Alternatives<'m>,
    ) {
        let Some(Frame::Rest([next, rest @ ..], scope)) = stack.pop() else { return };
        let then = |bound: Vec<(Name, Option<Value>)>| {
            let scope = if bound.is_empty() { scope.clone() } else { Rc::new([&scope[..], &bound].concat()) };
            stack.iter().cloned().chain((!rest.is_empty()).then_some(Frame::Rest(rest, scope))).collect::<Stack>()
        };
        let within = |frame| [then(Vec::new()), vec![frame]].concat();
        let doing = |process: &'m Process, scope: &Scope| Frame::Rest(std::slice::from_ref(process), scope.clone());
        match &*next.kind {
            ProcessKind::Sequence(items) => pending.push(within(Frame::Rest(items, scope.clone()))),
            ProcessKind::Choice(branches) => {
                pending.extend(branches.iter().map(|branch| within(doing(branch, &scope))))
            }
            ProcessKind::Parallel(sides) => {
                pending.push(within(Frame::Threads(sides.iter().map(|side| vec![doing(side, &scope)]).collect())));
            }
            ProcessKind::Condition { condition, then, otherwise } => {
                let truth = self.value(condition, &scope);
                let ways = [(true, Some(then)), (false, otherwise.as_ref())];
                let open = ways.into_iter().filter(|(way, _)| truth != Some(Value::Bool(!way)));
                pending.extend(open.filter_map(|(_, branch)| Some(within(doing(branch?, &scope)))));
            }
            ProcessKind::Sum(sum) => {
                let scope = Rc::new([&scope[..], &[(sum.variable.name.clone(), None)]].concat());
                pending.push(within(doing(&sum.body, &scope)));
            }
            ProcessKind::Call(name, args) if let Some(callee) = self.model.definitions.processes.get(&name.name) => {
                let given = callee
                    .parameters
                    .iter()
                    .zip(args)
                    .map(|(own, arg)| (own.name.name.clone(), self.value(arg, &scope)));
                pending.push(within(doing(&callee.body, &Rc::new(given.collect()))));
            }
            ProcessKind::Action(action) if !is_mpi_call(action) => pending.push(then(bindings(action, |_| None))),
            ProcessKind::Action(action) => {
                pending.extend(is_poll(action).then(|| then(bindings(action, missed))));
                match made.map_or(Err((1, String::new())), |made| self.compare(action, &scope, made)) {
                    Ok(call) => _ = after.admit(&mut then(bindings(action, |slot| result(call, slot)))),
                    Err((likeness, _)) if self.nearest.as_ref().is_some_and(|(best, ..)| *best >= likeness) => {}
                    Err((likeness, difference)) => {
                        let other = format!(", where the future goes on with `{}`", action.kind.name());
                        let difference = if difference.is_empty() { other } else { difference };
                        self.nearest = Some((likeness, action.calls.first().copied().unwrap_or(next.span), difference));
                    }
                }
            }
            ProcessKind::Stop => self.can_stop = true,
            ProcessKind::Report(report) if report.fatal => {
                let reason = format!("rank {} went on past a fault that `portent check` sees here", self.rank);
                self.fault = Some(Undecided { span: next.span, reason });
            }
            ProcessKind::Unknown(reason) => self.note_gap(next.span, reason),
            ProcessKind::Hole | ProcessKind::Call(..) => self.note_gap(next.span, "the future is incomplete"),
            _ => pending.push(then(Vec::new())),
        }
    }

    fn note_gap(&mut self, span: Span, reason: &str) {
        self.gap.get_or_insert_with(|| Undecided { span, reason: reason.to_owned() });
    }

    /// The error says how alike the two are, and how they differ if they are of one kind.
    fn compare<'c>(&self, action: &Action, scope: &Scope, (call, inputs): &Made<'c>) -> Result<&'c Call, (u8, String)> {
        if action.kind != call.kind {
            return Err((1, String::new()));
        }
        let expected = |slot| action.value(slot).and_then(|value| self.value(value, scope));
        let has_no_layout = |value: Value| matches!(value, Value::Datatype(Datatype::Derived | Datatype::Packed));
        let types = inputs
            .iter()
            .map(|(_, value)| value.clone())
            .chain([Slot::Type, Slot::RecvType].into_iter().filter_map(expected));
        let has_layouts = !types.into_iter().any(has_no_layout);
        let wildcard = Profile::of(self.model.library).network.wildcard.map(Value::Int);
        for (slot, given) in inputs {
            let (what, wanted) = match (slot, action.arg(*slot)) {
                (Slot::Source | Slot::RecvTag, Some(Arg::Any | Arg::Bind(_))) => (slot.name(), wildcard.clone()),
                (Slot::Comm, None) => ("communicator", Some(Value::comm(0, 0..self.size))),
                (Slot::Comm, _) => ("communicator", expected(*slot)),
                (Slot::Type | Slot::Count | Slot::RecvType | Slot::RecvCount, _) if !has_layouts => continue,
                // Inference writes 0 for a tag that is costly to follow, if only receives of any tag can meet it.
                (Slot::Tag, Some(Arg::Value(tag)))
                    if tag.as_int() == Some(0) && *given != Value::Int(0) && self.ignores_some_tags() =>
                {
                    continue;
                }
                // The colours of a split by node are samples, and arrays of counts may have unused entries.
                (Slot::Color, _) if call.site.op == Some(MpiOp::SplitByNode) => continue,
                (Slot::Counts | Slot::RecvCounts, _) => continue,
                _ => (slot.name(), expected(*slot)),
            };
            let [given, wanted] = [Some(given.clone()), wanted].map(|value| match value {
                Some(Value::Comm(comm)) => Some(Value::seq(comm.members.iter().map(|&rank| Value::Int(rank.into())))),
                value => value,
            });
            if let Some((given, wanted)) = given.zip(wanted).filter(|(given, wanted)| given != wanted) {
                let what = what.trim_start_matches("recv_");
                return Err((2, format!(" with the {what} {given}, where the future has {wanted}")));
            }
        }
        Ok(call)
    }

    fn ignores_some_tags(&self) -> bool {
        let takes_any = |part: &Process| part.as_action().is_some_and(|own| own.arg(Slot::RecvTag) == Some(&Arg::Any));
        let mut bodies = self.model.definitions.processes.values().map(|own| &own.body).chain([&self.model.run]);
        bodies.any(|body| body.any(&mut |part| takes_any(part)))
    }

    fn value(&self, expr: &Expr, scope: &Scope) -> Option<Value> {
        let environment = Environment {
            definitions: Some(&self.model.definitions),
            ..Environment::at(self.rank.into(), self.size.into())
        };
        environment.evaluate_with(expr, &mut Known { scope, steps: STEPS_PER_COMPARED_CALL }).ok()
    }
}

struct Known<'a> {
    scope: &'a Scope,
    steps: u32,
}

impl Oracle for Known<'_> {
    fn steps(&mut self) -> &mut u32 {
        &mut self.steps
    }

    fn value_of(&mut self, written: &Expr, name: &Name, _: Vec<Value>) -> Option<Value> {
        written.as_var()?;
        self.scope.iter().rev().find(|(own, _)| own == name)?.1.clone()
    }
}

fn is_mpi_call(action: &Action) -> bool {
    !(action.kind.uses_cell()
        || matches!(action.kind, ActionKind::Reads | ActionKind::Writes | ActionKind::Renews | ActionKind::Returns))
}

fn is_poll(action: &Action) -> bool {
    action.kind.polls()
}

fn bindings(action: &Action, result: impl Fn(Slot) -> Option<Value>) -> Vec<(Name, Option<Value>)> {
    action.binders().map(|(slot, binder)| (binder.name.clone(), result(slot.bound_output()))).collect()
}

/// The results of a poll that finds nothing, which is not recorded.
fn missed(slot: Slot) -> Option<Value> {
    match slot {
        Slot::Flag => Some(Value::Bool(false)),
        Slot::Index => Some(Value::Int(-1)),
        Slot::Indices => Some(Value::seq([])),
        _ => None,
    }
}

fn result(call: &Call, slot: Slot) -> Option<Value> {
    let position = |&position: &usize| Value::Int(position as i64);
    let has_many = matches!(call.kind, ActionKind::Wait(which) | ActionKind::Test(which) if matches!(which, Completion::All | Completion::Some));
    let envelope = call.envelope.filter(|own| !has_many && own.source >= 0);
    match slot {
        Slot::Flag => Some(Value::Bool(true)),
        Slot::From => envelope.map(|own| Value::Int(own.source.into())),
        Slot::Tagged => envelope.map(|own| Value::Int(own.tag.into())),
        Slot::Index => call.completed.first().map(position),
        Slot::Indices => Some(Value::seq(call.completed.iter().map(position))),
        Slot::Result => call.made.clone(),
        Slot::Request => Some(Value::Request(call.serial as u32)),
        _ => None,
    }
}

/// Stacks, by the places in the future that they are at.
#[derive(Default)]
struct Alternatives<'m>(FxHashMap<Vec<usize>, Vec<Stack<'m>>>);

impl<'m> Alternatives<'m> {
    /// Adds the stack, unless one that stands for it is there. If there are many at its place, it forgets the values in
    /// which it differs from them, so that a loop on unknown data comes to an end.
    fn admit(&mut self, stack: &mut Stack<'m>) -> bool {
        let mut place = Vec::new();
        write_place(stack, &mut place);
        let known = self.0.entry(place).or_default();
        if known.iter().any(|other| !forget_differences(&mut other.clone(), stack)) {
            return false;
        }
        if known.len() == MOST_ALTERNATIVES {
            known.drain(..).for_each(|other| _ = forget_differences(stack, &other));
        }
        known.push(stack.clone());
        true
    }
}

fn write_place(stack: &Stack, place: &mut Vec<usize>) {
    for frame in stack {
        match frame {
            Frame::Rest(items, _) => place.extend([items.as_ptr() as usize, items.len()]),
            Frame::Threads(threads) => threads.iter().for_each(|thread| {
                place.push(0);
                write_place(thread, place);
            }),
        }
    }
}

/// The two stacks are at one place. Says whether anything was forgotten.
fn forget_differences(stack: &mut Stack, other: &Stack) -> bool {
    let mut has_forgotten = false;
    for frames in stack.iter_mut().zip(other) {
        match frames {
            (Frame::Rest(_, scope), Frame::Rest(_, other)) => {
                for position in 0..scope.len().min(other.len()) {
                    if scope[position].1.is_some() && scope[position].1 != other[position].1 {
                        Rc::make_mut(scope)[position].1 = None;
                        has_forgotten = true;
                    }
                }
            }
            (Frame::Threads(threads), Frame::Threads(others)) => {
                threads
                    .iter_mut()
                    .zip(others)
                    .for_each(|(thread, other)| has_forgotten |= forget_differences(thread, other));
            }
            _ => {}
        }
    }
    has_forgotten
}
