//! The values of `sum` variables. Each stays *open* until an argument of the code shows what it must be.

use std::collections::BTreeSet;
use std::rc::Rc;

use portent_futures::{BinaryOp, Builtin, ExprKind, Name, Quantifier, Sum, Type};

use super::{Alternative, Frame};
use crate::logic::terms::{self, Term, add, and, quantified, substitute, subtract, type_of, yes};
use crate::logic::{Bindings, Logic};

pub fn has_open(term: &Term) -> bool {
    !open_variables(term).is_empty()
}

pub fn open_variables(term: &Term) -> BTreeSet<Name> {
    if !term.any(|part| part.as_var().is_some_and(|name| name.starts_with('?'))) {
        return BTreeSet::new();
    }
    term.free_variables().into_iter().filter(|name| name.starts_with('?')).collect()
}

impl Alternative {
    /// Named after its place, so that two paths which pass one `sum` get one variable and can be merged.
    pub(super) fn open(&self, sum: &Sum, scope: &Bindings) -> Term {
        let (span, label) = (sum.variable.span, format!("?{}", sum.variable.name));
        let in_use: BTreeSet<Name> =
            self.values().chain(scope.values()).chain([&self.pending]).flat_map(open_variables).collect();
        let mut names = (0..=in_use.len())
            .map(|nth| terms::symbol_name(&label, format!("{}.{}.{nth}", span.file.0, span.start), &sum.ty));
        Term::var(names.find(|name| !in_use.contains(name)).unwrap_or_default())
    }

    fn values(&self) -> impl Iterator<Item = &Term> {
        let bound = self.stack.iter().filter_map(Frame::bindings).flat_map(|bindings| bindings.values());
        bound.chain(self.choices.iter().map(|choice| &choice.value))
    }

    /// That it is possible, for some values of its open variables.
    pub fn condition(&self) -> Term {
        let exists = |body, name: &Name| quantified(Quantifier::Exists, name, yes(), body);
        and(&self.guard, &open_variables(&self.pending).iter().fold(self.pending.clone(), exists))
    }

    /// Gives up open variables that nothing can show any more.
    pub fn close_unused(&mut self, logic: &mut Logic) {
        let open = open_variables(&self.pending);
        if !open.is_empty() && self.values().all(|value| open_variables(value).is_disjoint(&open)) {
            self.guard = logic.compact("guard", self.condition());
            self.pending = yes();
        }
    }

    pub fn decide(&mut self, logic: &mut Logic, variable: &str, value: &Term) {
        let replace = |term: &mut Term| *term = substitute(term, variable, value);
        for frame in &mut self.stack {
            if let Frame::Run { bindings, .. } | Frame::Sides { bindings, .. } = frame
                && bindings.values().any(has_open)
            {
                Rc::make_mut(bindings).values_mut().for_each(replace);
            }
        }
        self.choices.iter_mut().for_each(|choice| replace(&mut choice.value));
        let pending = std::mem::replace(&mut self.pending, yes());
        self.restrict(logic, &substitute(&pending, variable, value));
    }

    /// Decides what open variables it can so that each term of the future equals the code's beside it, and says how.
    /// A wrong guess is harmless, as the terms are still to be compared.
    pub fn unify(&mut self, logic: &mut Logic, declared: &mut [Term], actual: &[Term]) -> Vec<(Name, Term)> {
        let mut decided = Vec::new();
        for position in 0..declared.len().min(actual.len()) {
            while let Some((variable, value)) = solve(logic, &declared[position], &actual[position]) {
                declared.iter_mut().for_each(|term| *term = substitute(term, &variable, &value));
                self.decide(logic, &variable, &value);
                decided.push((variable, value));
            }
        }
        decided
    }
}

fn solve(logic: &Logic, pattern: &Term, target: &Term) -> Option<(Name, Term)> {
    use ExprKind::{Binary, Conditional, Seq, Unary};
    if !has_open(pattern) || has_open(target) {
        return None;
    }
    if let Some(name) = pattern.as_var() {
        let [wanted, given] = [pattern, target].map(type_of);
        let is_scalar = |ty: &Type| matches!(ty, Type::Int | Type::Boolean | Type::Double);
        return (wanted == given || !is_scalar(&wanted) || !is_scalar(&given)).then(|| (name.clone(), target.clone()));
    }
    let unfolded = logic.definition(target).unwrap_or(target);
    let pairs = || pattern.children().zip(unfolded.children());
    let in_children = || pairs().find_map(|(own, other)| solve(logic, own, other));
    match (&*pattern.kind, &*unfolded.kind) {
        (Binary(BinaryOp::Add, left, right), _) if !has_open(right) => solve(logic, left, &subtract(target, right)),
        (Binary(BinaryOp::Add, left, right), _) if !has_open(left) => solve(logic, right, &subtract(target, left)),
        (Binary(BinaryOp::Subtract, left, right), _) if !has_open(right) => solve(logic, left, &add(target, right)),
        (Binary(BinaryOp::Subtract, left, right), _) if !has_open(left) => solve(logic, right, &subtract(left, target)),
        (Binary(own, ..), Binary(other, ..)) if own == other => in_children(),
        (ExprKind::Builtin(own, _), ExprKind::Builtin(other, _))
            if own == other && pairs().all(|(a, b)| a == b || has_open(a)) =>
        {
            in_children()
        }
        // A bound, such as the range of a `sum`, leaves a value that is within it as it is.
        (ExprKind::Builtin(Builtin::Min | Builtin::Max, args), _) => {
            args.iter().find_map(|arg| solve(logic, arg, target))
        }
        (Conditional(..), Conditional(..)) | (Seq(_), Seq(_)) | (Unary(..), Unary(..)) => in_children(),
        (Conditional(condition, then, otherwise), _) if !has_open(condition) => {
            [then, otherwise].into_iter().find_map(|case| solve(logic, case, target))
        }
        _ => None,
    }
}
