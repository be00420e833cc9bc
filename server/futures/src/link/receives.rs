//! A `sum` variable whose first use is as a bare argument of a receive is bound by that receive.
//!
//! The `sum` sinks to each first use. At a receive it becomes a binder and its range a claim; at any other use it is
//! the rank's own choice again. An own choice that a receive uses first is written `x + 0`.

use std::collections::BTreeSet;

use crate::substitute::free_in_sequence;
use crate::thresholds::{MAX_NESTING, MAX_SUNK_NODES};
use crate::{
    Action, ActionKind, Arg, BinaryOp, Builtin, Expr, ExprKind, Ident, Name, Process, ProcessKind, Slot, Span,
    Substitution, Sum, Type, fresh_name,
};

/// Fails with the place of a variable for which the term would grow too large.
pub(super) fn bind(process: &Process) -> Result<Process, Span> {
    let mut too_large = None;
    let bound = process.rewrite(&mut |process| match &*process.kind {
        ProcessKind::Sum(sum) if too_large.is_none() => {
            sink(sum, process.span).inspect_err(|span| too_large = Some(*span)).ok().flatten().unwrap_or(process)
        }
        _ => process,
    });
    too_large.map_or_else(|| Ok(bound.rewrite(&mut without_disguises)), Err)
}

/// Whether the text of this own choice would be read as a binder.
pub(crate) fn needs_disguise(sum: &Sum) -> bool {
    !matches!(sink(sum, Span::NONE), Ok(None))
}

/// The variable, written so that it is not bare.
pub(crate) fn disguise(variable: &Expr, ty: &Type) -> Expr {
    match ty {
        Type::Int => Expr::binary(BinaryOp::Add, variable.clone(), Expr::int(0)),
        _ => Expr::conditional(Expr::bool(true), variable.clone(), variable.clone()),
    }
}

/// Whether a bare variable in this slot is received.
pub(crate) fn receives_in(action: &Action, slot: Slot) -> bool {
    let has_result = [Slot::Result, Slot::RecvData]
        .into_iter()
        .any(|result| action.arg(result).is_some_and(|arg| *arg != Arg::Ignore));
    action.kind.can_bind(slot) && slot != Slot::Request && !(matches!(slot, Slot::Value | Slot::Data) && has_result)
}

fn without_disguises(process: Process) -> Process {
    let Some(action) = process.as_action() else { return process };
    let mut plain = action.clone();
    for (_, arg) in plain.args.iter_mut().filter(|(slot, _)| receives_in(action, *slot)) {
        *arg = arg.map_value(|value| {
            let variable = value.children().find(|child| child.as_var().is_some());
            let is_disguised =
                |variable: &&Expr| [Type::Int, Type::Any].iter().any(|ty| disguise(variable, ty) == *value);
            variable.filter(is_disguised).unwrap_or(value).clone()
        });
    }
    Process::new(ProcessKind::Action(plain), process.span)
}

/// `None` if no first use is a receive.
fn sink(sum: &Sum, span: Span) -> Result<Option<Process>, Span> {
    let name = &sum.variable.name;
    if sum.shared || !is_received(&sum.body, name) {
        return Ok(None);
    }
    let outer: BTreeSet<Name> =
        sum.range.iter().flat_map(|(low, high)| [low, high]).flat_map(Expr::free_variables).collect();
    let sum = renamed_apart(sum, &outer);
    let mut sinking = Sinking { sum: &sum, span, outer, has_bound: false, steps: 0 };
    let sunk = sinking.sequence(vec![enclosed(&sum.body)], 0);
    if sinking.steps > MAX_SUNK_NODES || !is_small(&sunk, 0, &mut 0) {
        return Err(sum.variable.span);
    }
    Ok(sinking.has_bound.then(|| sunk.at(span)))
}

struct Sinking<'a> {
    sum: &'a Sum,
    span: Span,
    /// The variables of the range, which nothing that the `sum` passes may hide.
    outer: BTreeSet<Name>,
    has_bound: bool,
    steps: usize,
}

impl Sinking<'_> {
    fn sequence(&mut self, items: Vec<Process>, depth: u32) -> Process {
        let name = &self.sum.variable.name;
        self.steps += if depth > MAX_NESTING { MAX_SUNK_NODES } else { items.len() };
        if self.steps > MAX_SUNK_NODES || !free_in_sequence(&items).contains(name) {
            return Process::sequence(items);
        }
        let mut before = freshened(items, &self.outer);
        let mut rest = before.split_off(before.iter().position(|item| item.mentions(name)).unwrap_or(0));
        match self.first_use(&rest[0], &rest[1..], depth) {
            Some(sunk) => before.extend(sunk),
            None => before.push(self.own_choice(std::mem::take(&mut rest))),
        }
        Process::sequence(before)
    }

    /// The items to put for `first` and `tail`, unless the variable is the rank's own choice from here.
    fn first_use(&mut self, first: &Process, tail: &[Process], depth: u32) -> Option<Vec<Process>> {
        let name = &self.sum.variable.name;
        if let Some(action) = first.as_action() {
            return self.receive(action, first.span, tail);
        }
        if !is_received(first, name) || first.exprs().iter().any(|expr| expr.mentions(name)) {
            return None;
        }
        let needed_later = free_in_sequence(tail);
        let (inside, after) = if needed_later.contains(name) { (tail, &[][..]) } else { (&[][..], tail) };
        let sunk = match &*first.kind {
            ProcessKind::Sequence(items) => {
                self.sequence([&freshened(items.clone(), &free_in_sequence(inside)), inside].concat(), depth + 1)
            }
            ProcessKind::Parallel(sides)
                if !inside.is_empty() || sides.iter().filter(|side| side.mentions(name)).count() > 1 =>
            {
                return None;
            }
            kind => {
                let mut first = first.clone();
                if let ProcessKind::Sum(inner) = kind {
                    first.kind = ProcessKind::Sum(renamed_apart(inner, &(&needed_later | &self.outer))).into();
                }
                first.map_children(|branch| self.sequence([&[enclosed(branch)], inside].concat(), depth + 1))
            }
        };
        Some([&[sunk], after].concat())
    }

    fn receive(&mut self, action: &Action, span: Span, tail: &[Process]) -> Option<Vec<Process>> {
        let Sum { variable, range, ty, .. } = self.sum;
        let own = Expr::var(variable.name.clone()).at(variable.span);
        let slot = action
            .kind
            .signature()
            .slots()
            .find(|slot| action.value(*slot).is_some_and(|value| value.mentions(&variable.name)))?;
        let is_given = |(other, arg): &(Slot, Arg)| {
            *other != slot && !other.is_output() && arg.as_value().is_some_and(|value| value.mentions(&variable.name))
        };
        let is_rebound = action.binders().any(|(_, binder)| binder == variable);
        if !receives_in(action, slot)
            || action.value(slot) != Some(&own)
            || action.args.iter().any(is_given)
            || is_rebound
        {
            return None;
        }
        let step = |action: Action| Process::new(ProcessKind::Action(action), span);
        let mut received = vec![step(action.clone().with(slot, Arg::Bind(variable.clone())))];
        received.extend(range.iter().map(|(low, high)| {
            let place = low.span.to(high.span);
            let at_most =
                |left: &Expr, right: &Expr| Expr::binary(BinaryOp::LessEqual, left.clone(), right.clone()).at(place);
            let is_within = Expr::binary(BinaryOp::And, at_most(low, &own), at_most(&own, high)).at(place);
            Process::new(ProcessKind::Claim(is_within), place)
        }));
        received.extend_from_slice(tail);
        // The root of a broadcast does not receive: it picks the value.
        if matches!(action.kind, ActionKind::Collective(..))
            && !slot.is_output()
            && (range.is_some() || *ty == Type::Boolean)
        {
            let rank = action
                .value(Slot::Comm)
                .map_or(ExprKind::Rank.into(), |comm| Expr::builtin(Builtin::RankIn, [comm.clone()]));
            let root = action.value(Slot::Root).filter(|root| **root != rank)?;
            let condition = Expr::binary(BinaryOp::Equal, rank, root.clone()).at(root.span);
            let then = self.own_choice([&[step(action.clone())], tail].concat());
            let otherwise = Some(Process::sequence(received));
            received = vec![Process::new(ProcessKind::Condition { condition, then, otherwise }, self.span)];
        }
        self.has_bound = true;
        Some(received)
    }

    fn own_choice(&self, items: Vec<Process>) -> Process {
        Process::new(ProcessKind::Sum(Sum { body: Process::sequence(items), ..self.sum.clone() }), self.span)
    }
}

fn is_received(process: &Process, name: &Name) -> bool {
    let is_bare = |arg: &Arg| arg.as_value().and_then(Expr::as_var) == Some(name);
    let receives = |action: &Action| action.args.iter().any(|(slot, arg)| is_bare(arg) && receives_in(action, *slot));
    process.any(&mut |part| part.as_action().is_some_and(receives))
}

/// As an item of a sequence, it binds nothing for the items after it.
fn enclosed(process: &Process) -> Process {
    Process::sequence([process.clone()])
}

fn renamed_apart(sum: &Sum, avoided: &BTreeSet<Name>) -> Sum {
    let Ident { name, span } = &sum.variable;
    if !avoided.contains(name) {
        return sum.clone();
    }
    let fresh = fresh_name(name, |candidate| avoided.contains(candidate) || sum.body.mentions(candidate));
    let body = sum.body.substitute(&Substitution::from([(name.clone(), Expr::var(fresh.clone()))]));
    Sum { variable: Ident::new(fresh, *span), body, ..sum.clone() }
}

/// The items of a sequence, with other names for those of its binders that are in `avoided`.
fn freshened(items: Vec<Process>, avoided: &BTreeSet<Name>) -> Vec<Process> {
    if !items.iter().flat_map(Process::binders).any(|binder| avoided.contains(&binder.name)) {
        return items;
    }
    // Substitution renames a binder that would capture. So put in, after the last item, a term that it must not capture.
    let marker = Name::from("#avoided");
    let last = ProcessKind::Assert(Expr::var(marker.clone())).into();
    let whole = Process::from(ProcessKind::Sequence([items, vec![last]].concat()));
    let names = ExprKind::Seq(avoided.iter().cloned().map(Expr::var).collect()).into();
    let mut items: Vec<Process> =
        whole.substitute(&Substitution::from([(marker, names)])).children().cloned().collect();
    items.pop();
    items
}

fn is_small(process: &Process, depth: u32, nodes: &mut usize) -> bool {
    *nodes += 1;
    *nodes <= MAX_SUNK_NODES
        && depth <= 3 * MAX_NESTING
        && process.children().all(|child| is_small(child, depth + 1, nodes))
}
