//! Loops. The body is run as if it changed nothing, and again with a symbol for each thing that it does change.

use std::collections::BTreeSet;

use portent_futures::terms::zero;
use portent_futures::{BinaryOp, Expr, ExprKind, Span, Type};

use super::environment::Environment;
use super::joins::Join;
use super::scopes::{Scope, ScopeKind};
use super::{Propagator, assigned, communicates, counter, hoist};
use crate::Purpose;
use crate::algebra::short_items;
use crate::graph::{Invariant, Loop, Node, Origin, Repetition, Symbol};
use crate::skeleton::{self, Label, Stmt, Var};
use crate::thresholds::MOST_ATTEMPTS;

#[derive(Clone, PartialEq)]
pub(super) enum Varies {
    Elements(BTreeSet<usize>),
    Whole,
}

/// The start of a body that runs repeatedly.
pub(super) struct Head {
    pub environment: Environment,
    /// The symbols that stand for variables, or for their elements.
    carried: Vec<(Var, Option<usize>, Symbol)>,
}

impl<'a> Propagator<'a> {
    pub(super) fn repeat(&mut self, source: &'a skeleton::Loop, span: Span) {
        let Some(entry) = self.environment.clone() else { return };
        let label = source.label;
        let kind = if communicates(&source.body) { ScopeKind::Loop } else { ScopeKind::SingleExitLoop(Vec::new()) };
        let (mut scope, head, mut repetition) = self.settle(kind, label, &source.body, |this| {
            let head = this.enter(label, &entry, span);
            this.statements(&source.body);
            (head, Vec::from_iter(this.environment.take()))
        });
        repetition.counter = counter::find(&self.graph, label, &scope.body, scope.first_symbol);
        let (counter, is_silent) = (repetition.counter.as_ref(), repetition.is_silent);
        if is_silent {
            counter.iter().for_each(|counter| counter::overflow_to_zero(&mut self.graph, counter));
            self.out.extend(hoist::accesses(&self.graph, &mut scope.body, counter, scope.first_symbol));
        }

        let paths: Vec<_> = scope.arrivals.iter().map(|arrival| &arrival.environment).collect();
        let mut join = Join::new(scope.first_symbol, scope.guard, is_silent, span);
        let changed = paths.first().filter(|_| is_silent).map(|path| path.differences(&entry));
        let abbreviations = self.merge(&mut join, &paths, changed.into_iter().flatten().collect());
        let onward = self.exits(&scope, &mut join, span);
        self.meet(scope.arrivals.iter().map(|arrival| arrival.path), &join.merged);
        let invariant = (source.is_written && self.request.purpose == Purpose::Annotating).then(|| {
            let value = |own: &skeleton::Visible| Some((own.java.clone(), head.environment.get(own.variable)?.clone()));
            Invariant { visible: source.visible.iter().filter_map(value).collect(), is_in_entry: self.is_in_entry() }
        });
        let (can_end, is_written) = (!paths.is_empty(), source.is_written);
        let region = self.region(label, scope, join.merged, span);
        self.out.push(Node::Loop(Box::new(Loop { region, can_end, is_written, repetition, invariant })));
        self.out.extend(abbreviations);
        for (is_taken, label) in onward {
            self.branch(is_taken, span, |this| this.jump(label), |_| {});
        }
    }

    /// The outer labels that a single-exit loop was left for, each with the test for that.
    fn exits(&mut self, scope: &Scope, join: &mut Join, span: Span) -> Vec<(Expr, Label)> {
        let ScopeKind::SingleExitLoop(onward) = &scope.kind else { return Vec::new() };
        let exits: BTreeSet<usize> = scope.arrivals.iter().map(|arrival| arrival.exit).collect();
        let mut tests: Vec<_> = exits.iter().filter_map(|&exit| Some((exit, onward[exit.checked_sub(1)?]))).collect();
        // Whatever is left over takes the last exit, for `exit` may become untracked.
        let last = (!exits.contains(&0)).then(|| tests.pop()).flatten().map(|(_, label)| (Expr::bool(true), label));
        if tests.is_empty() {
            return Vec::from_iter(last);
        }
        let values = scope.arrivals.iter().map(|arrival| Expr::int(arrival.exit as i64)).collect();
        let exit = self.graph.define("exit".into(), Type::Int, span, Origin::Merged, values);
        self.graph[exit].controls.extend(scope.guard);
        join.merged.push(exit);
        let test = |(number, label)| (Expr::binary(BinaryOp::Equal, exit.expr(), Expr::int(number as i64)), label);
        tests.into_iter().map(test).chain(last).collect()
    }

    /// Calls `attempt` in a new scope until the environments that it leads back to the head hold nothing that the
    /// head left out.
    pub(super) fn settle(
        &mut self,
        kind: ScopeKind<'a>,
        label: Label,
        statements: &[Stmt],
        mut attempt: impl FnMut(&mut Self) -> (Head, Vec<Environment>),
    ) -> (Scope<'a>, Head, Repetition) {
        let (n_sites, context, context_in_loops) = (self.graph.sites.len(), self.context(), self.context_in_loops());
        let checkpoint = self.checkpoint();
        for n_attempts in 1.. {
            let mut outcome = None;
            let scope = self.scoped(kind.clone(), Some(label), None, |this| outcome = Some(attempt(this)));
            let (head, returns) = outcome.expect("the scope ran");
            if !returns.iter().fold(false, |grew, back| self.widen(label, &head.environment, back) | grew) {
                returns.iter().for_each(|back| self.carry(&head, back));
                let rounds = scope.guard.expect("a scope that repeats has a guard");
                let is_silent = self.graph.sites.len() == n_sites && scope.is_closed();
                let carried = head.carried.iter().map(|&(.., symbol)| symbol).collect();
                let (counter, is_required) = (None, false);
                let repetition =
                    Repetition { rounds, context, context_in_loops, carried, counter, is_silent, is_required };
                return (scope, head, repetition);
            }
            if n_attempts == MOST_ATTEMPTS.get() {
                let live: Vec<_> = assigned(statements).into_iter().filter(|&own| !self.is_dead(own)).collect();
                self.varying.entry(label).or_default().extend(live.into_iter().map(|own| (own, Varies::Whole)));
            }
            self.roll_back(&checkpoint);
        }
        unreachable!("what varies only grows, and is finite")
    }

    /// Starts a body from `entry`, with symbols for what is known to vary.
    pub(super) fn enter(&mut self, label: Label, entry: &Environment, span: Span) -> Head {
        let mut environment = entry.clone();
        let mut carried = Vec::new();
        let mut varying = self.varying.remove(&label).unwrap_or_default();
        for (&variable, varies) in &mut varying {
            let first = entry.get(variable).cloned().unwrap_or_else(|| zero(&self.variable(variable).ty));
            let mut carry = |element, first: &Expr| {
                let symbol = self.define(variable, element, Origin::Carried, vec![first.clone()], span);
                carried.push((variable, element, symbol));
                symbol.expr()
            };
            let value = match (&*varies, short_items(&first)) {
                (Varies::Elements(changing), Some(items)) => {
                    let item = |(at, item): (usize, &Expr)| {
                        if changing.contains(&at) { carry(Some(at), item) } else { item.clone() }
                    };
                    ExprKind::Seq(items.iter().enumerate().map(item).collect()).into()
                }
                _ => {
                    *varies = Varies::Whole;
                    carry(None, &first)
                }
            };
            environment.set(variable, Some(value));
        }
        self.varying.insert(label, varying);
        self.environment = Some(environment.clone());
        Head { environment, carried }
    }

    fn carry(&mut self, head: &Head, back: &Environment) {
        for &(variable, element, symbol) in &head.carried {
            let value = back.get(variable).and_then(|value| match element {
                Some(at) => short_items(value)?.get(at),
                None => Some(value),
            });
            self.graph[symbol].values.push(value.cloned().unwrap_or_else(|| symbol.expr()));
        }
    }

    /// Notes what differs between `head` and `back`, and says whether any of it is news.
    fn widen(&mut self, label: Label, head: &Environment, back: &Environment) -> bool {
        let (mut changed, mut grew) = (head.differences(back), false);
        changed.retain(|&variable| !self.is_dead(variable));
        let varying = self.varying.entry(label).or_default();
        for variable in changed {
            let (before, after) = (head.get(variable), back.get(variable));
            let mut changing = match varying.get(&variable) {
                _ if before == after => continue,
                Some(Varies::Whole) => continue,
                Some(Varies::Elements(changing)) => changing.clone(),
                None => BTreeSet::new(),
            };
            let varies = match (before.and_then(short_items), after.and_then(short_items)) {
                (Some(before), Some(after)) if before.len() == after.len() => {
                    changing.extend((0..before.len()).filter(|&at| before[at] != after[at]));
                    Varies::Elements(changing)
                }
                _ => Varies::Whole,
            };
            grew |= varying.insert(variable, varies.clone()) != Some(varies);
        }
        grew
    }
}
