//! Visiting and rebuilding the children of terms. Nothing here knows about scopes: `substitute` does.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use crate::{Action, Arg, Expr, ExprKind, Model, Pattern, Process, ProcessKind, PropertyKind, Report, Sum};

impl Expr {
    /// Its direct subexpressions, from left to right.
    pub fn children(&self) -> impl Iterator<Item = &Expr> {
        let (mut fixed, mut list, mut pairs) = ([None; 3], [].as_slice(), [].as_slice());
        match &*self.kind {
            ExprKind::Old(operand) | ExprKind::Unary(_, operand) => fixed[0] = Some(operand),
            ExprKind::Binary(_, left, right)
            | ExprKind::Index(left, right)
            | ExprKind::Quantified { range: left, body: right, .. } => fixed = [Some(left), Some(right), None],
            ExprKind::Conditional(condition, then, otherwise) => fixed = [Some(condition), Some(then), Some(otherwise)],
            ExprKind::Builtin(_, items)
            | ExprKind::Call(_, items)
            | ExprKind::Opaque(_, items)
            | ExprKind::Seq(items)
            | ExprKind::Set(items) => list = items,
            ExprKind::Map(entries) => pairs = entries,
            _ => {}
        }
        fixed.into_iter().flatten().chain(list).chain(pairs.iter().flat_map(|(key, value)| [key, value]))
    }

    /// The same node over mapped children, taken from left to right. It stays shared if no child changes.
    #[must_use]
    pub fn map_children(&self, mut map: impl FnMut(&Expr) -> Expr) -> Expr {
        let mut changed = false;
        let mut map = |child: &Expr| {
            let mapped = map(child);
            changed |= !Arc::ptr_eq(&mapped.kind, &child.kind) || mapped.span != child.span;
            mapped
        };
        let kind = match &*self.kind {
            ExprKind::Old(operand) => ExprKind::Old(map(operand)),
            ExprKind::Unary(op, operand) => ExprKind::Unary(*op, map(operand)),
            ExprKind::Binary(op, left, right) => ExprKind::Binary(*op, map(left), map(right)),
            ExprKind::Index(collection, index) => ExprKind::Index(map(collection), map(index)),
            ExprKind::Conditional(condition, then, otherwise) => {
                ExprKind::Conditional(map(condition), map(then), map(otherwise))
            }
            ExprKind::Builtin(builtin, args) => ExprKind::Builtin(*builtin, args.iter().map(map).collect()),
            ExprKind::Call(name, args) => ExprKind::Call(name.clone(), args.iter().map(map).collect()),
            ExprKind::Opaque(name, args) => ExprKind::Opaque(name.clone(), args.iter().map(map).collect()),
            ExprKind::Seq(items) => ExprKind::Seq(items.iter().map(map).collect()),
            ExprKind::Set(items) => ExprKind::Set(items.iter().map(map).collect()),
            ExprKind::Map(entries) => {
                ExprKind::Map(entries.iter().map(|(key, value)| (map(key), map(value))).collect())
            }
            ExprKind::Quantified { quantifier, ty, variable, range, body } => ExprKind::Quantified {
                quantifier: *quantifier,
                ty: ty.clone(),
                variable: variable.clone(),
                range: map(range),
                body: map(body),
            },
            _ => return self.clone(),
        };
        if changed { Expr::new(kind, self.span) } else { self.clone() }
    }

    /// Whether it or any expression in it passes `test`. A shared subterm is tested once.
    pub fn any<'a>(&'a self, mut test: impl FnMut(&'a Expr) -> bool) -> bool {
        let (mut seen, mut pending) = (HashSet::new(), vec![self]);
        while let Some(expr) = pending.pop() {
            if expr.shared_address().is_some_and(|address| !seen.insert(address)) {
                continue;
            }
            if test(expr) {
                return true;
            }
            let first = pending.len();
            pending.extend(expr.children());
            pending[first..].reverse();
        }
        false
    }

    /// Visits it and every expression in it, parents first. A shared subterm is visited once.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        self.any(|expr| {
            visit(expr);
            false
        });
    }

    /// Rebuilds it from the leaves up. A shared subterm is rewritten once.
    #[must_use]
    pub fn rewrite(&self, rule: &mut impl FnMut(Expr) -> Expr) -> Expr {
        self.rewrite_with(rule, &mut HashMap::new())
    }

    fn rewrite_with(&self, rule: &mut impl FnMut(Expr) -> Expr, done: &mut HashMap<usize, Expr>) -> Expr {
        let address = self.shared_address();
        if let Some(known) = address.and_then(|address| done.get(&address)) {
            return known.clone();
        }
        let rebuilt = self.map_children(|child| child.rewrite_with(rule, done));
        let result = rule(rebuilt);
        done.extend(address.map(|address| (address, result.clone())));
        result
    }

    /// Identifies an inner node that may be reached twice. Symbolic execution makes terms that are exponential as trees.
    pub(crate) fn shared_address(&self) -> Option<usize> {
        let is_shared = Arc::strong_count(&self.kind) > 1 && self.children().next().is_some();
        is_shared.then(|| Arc::as_ptr(&self.kind).addr())
    }
}

impl Arg {
    pub fn as_value(&self) -> Option<&Expr> {
        if let Arg::Value(value) = self { Some(value) } else { None }
    }

    #[must_use]
    pub fn map_value(&self, map: impl FnOnce(&Expr) -> Expr) -> Arg {
        self.as_value().map_or_else(|| self.clone(), |value| Arg::Value(map(value)))
    }
}

impl Action {
    pub fn values(&self) -> impl Iterator<Item = &Expr> {
        self.args.iter().filter_map(|(_, arg)| arg.as_value())
    }

    #[must_use]
    pub fn map_values(&self, mut map: impl FnMut(&Expr) -> Expr) -> Action {
        let args = self.args.iter().map(|(slot, arg)| (*slot, arg.map_value(&mut map))).collect();
        Action { kind: self.kind, args, calls: self.calls.clone() }
    }
}

impl Report {
    #[must_use]
    pub fn map_values(&self, map: impl FnMut(&Expr) -> Expr) -> Report {
        Report { values: self.values.iter().map(map).collect(), ..self.clone() }
    }
}

impl Process {
    /// Its direct subprocesses, from left to right.
    pub fn children(&self) -> impl Iterator<Item = &Process> {
        let (list, last) = match &*self.kind {
            ProcessKind::Sequence(items) | ProcessKind::Parallel(items) | ProcessKind::Choice(items) => {
                (&items[..], None)
            }
            ProcessKind::Condition { then, otherwise, .. } => (std::slice::from_ref(then), otherwise.as_ref()),
            ProcessKind::Sum(sum) => (std::slice::from_ref(&sum.body), None),
            _ => (&[][..], None),
        };
        list.iter().chain(last)
    }

    /// The expressions of this node, without those of its subprocesses.
    pub fn exprs(&self) -> Vec<&Expr> {
        match &*self.kind {
            ProcessKind::Assert(condition)
            | ProcessKind::Claim(condition)
            | ProcessKind::Condition { condition, .. } => {
                vec![condition]
            }
            ProcessKind::Action(action) => action.values().collect(),
            ProcessKind::Call(_, values) | ProcessKind::Report(Report { values, .. }) => values.iter().collect(),
            ProcessKind::Sum(Sum { range: Some((low, high)), .. }) => vec![low, high],
            _ => Vec::new(),
        }
    }

    /// The same node over mapped subprocesses.
    #[must_use]
    pub fn map_children(&self, mut map: impl FnMut(&Process) -> Process) -> Process {
        let kind = match &*self.kind {
            ProcessKind::Sequence(items) => ProcessKind::Sequence(items.iter().map(map).collect()),
            ProcessKind::Parallel(sides) => ProcessKind::Parallel(sides.iter().map(map).collect()),
            ProcessKind::Choice(branches) => ProcessKind::Choice(branches.iter().map(map).collect()),
            ProcessKind::Condition { condition, then, otherwise } => ProcessKind::Condition {
                condition: condition.clone(),
                then: map(then),
                otherwise: otherwise.as_ref().map(map),
            },
            ProcessKind::Sum(sum) => ProcessKind::Sum(Sum { body: map(&sum.body), ..sum.clone() }),
            _ => return self.clone(),
        };
        self.with_kind(kind)
    }

    /// The same node with its own expressions mapped, and its subprocesses as they are.
    #[must_use]
    pub fn map_exprs(&self, mut map: impl FnMut(&Expr) -> Expr) -> Process {
        let kind = match &*self.kind {
            ProcessKind::Assert(condition) => ProcessKind::Assert(map(condition)),
            ProcessKind::Claim(condition) => ProcessKind::Claim(map(condition)),
            ProcessKind::Action(action) => ProcessKind::Action(action.map_values(map)),
            ProcessKind::Call(name, args) => ProcessKind::Call(name.clone(), args.iter().map(map).collect()),
            ProcessKind::Condition { condition, then, otherwise } => {
                ProcessKind::Condition { condition: map(condition), then: then.clone(), otherwise: otherwise.clone() }
            }
            ProcessKind::Sum(sum) => ProcessKind::Sum(Sum {
                range: sum.range.as_ref().map(|(low, high)| (map(low), map(high))),
                ..sum.clone()
            }),
            ProcessKind::Report(report) => ProcessKind::Report(report.map_values(map)),
            _ => return self.clone(),
        };
        self.with_kind(kind)
    }

    /// Whether it or any process in it passes `test`. Calls are not followed.
    pub fn any<'a>(&'a self, test: &mut impl FnMut(&'a Process) -> bool) -> bool {
        test(self) || self.children().any(|child| child.any(test))
    }

    /// Visits it and every process in it, parents first. Calls are not followed.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Process)) {
        visit(self);
        self.children().for_each(|child| child.walk(visit));
    }

    /// Rebuilds it from the leaves up.
    #[must_use]
    pub fn rewrite(&self, rule: &mut impl FnMut(Process) -> Process) -> Process {
        let rebuilt = self.map_children(|child| child.rewrite(rule));
        rule(rebuilt)
    }

    /// Maps each outermost expression in it, at any depth.
    #[must_use]
    pub fn rewrite_exprs(&self, map: &mut impl FnMut(&Expr) -> Expr) -> Process {
        self.rewrite(&mut |process| process.map_exprs(&mut *map))
    }
}

impl Model {
    /// The expressions of its requirements, inputs, properties and invariants.
    pub fn exprs(&self) -> Vec<&Expr> {
        let mut exprs: Vec<&Expr> = self.requires.iter().collect();
        exprs.extend(self.inputs.iter().flat_map(|input| &input.range).flat_map(|(low, high)| [low, high]));
        for property in &self.properties {
            match &property.pattern {
                Pattern::Action(action) => exprs.extend(action.values()),
                Pattern::Call(_, args) => exprs.extend(args.iter().filter_map(Arg::as_value)),
            }
            exprs.extend(&property.filter);
            exprs.extend(match &property.kind {
                PropertyKind::Always { implies: expr } | PropertyKind::Exactly(expr) => Some(expr),
                PropertyKind::Eventually { on } => on.as_ref(),
                PropertyKind::Never => None,
            });
        }
        for invariant in &self.invariants {
            exprs.extend(invariant.args.iter().filter_map(Arg::as_value).chain([&invariant.holds]));
        }
        exprs
    }
}
