//! Values that are untracked only because they depend on the program's input, and the tests that decide them.
//!
//! The search remembers what it has assumed of an input, so it can follow both sides of such a test without
//! contradicting itself. A count or a check that is cheap on each side is therefore kept.

use std::collections::HashSet;

use portent_futures::{ActionKind, BinaryOp, Collective, Expr, ExprKind};

use super::{Analysis, Property, Users};
use crate::algebra::{has_part, is_closed};
use crate::graph::{Graph, Node, Origin, Symbol, walk};
use crate::thresholds::MOST_FLAGS;

#[derive(Default)]
pub(super) struct Inputs {
    /// Burdensome for another reason than an input that is read once and is the same for all ranks.
    erratic: Property,
    /// The tests on inputs alone that the program itself branches on.
    flags: HashSet<Expr>,
}

impl Inputs {
    /// `costly` are the symbols that are burdensome although they may be tracked.
    pub(super) fn of(analysis: &Analysis, graph: &Graph, nodes: &[Node], users: &Users, costly: &[Symbol]) -> Inputs {
        let mut rounds = Vec::new();
        walk(nodes, &mut |node| rounds.extend(node.repetition().map(|(region, _)| region.reach.symbols.clone())));
        let is_erratic = |symbol: Symbol| {
            let definition = &graph[symbol];
            match definition.origin {
                Origin::Guess(_) => {
                    !analysis.is_shared(symbol)
                        || !definition.values.iter().all(is_closed)
                        || rounds.iter().any(|round| round.contains(&symbol))
                }
                _ if !analysis.untracked.holds(symbol) => false,
                Origin::Bound(site, _) => {
                    !matches!(graph[site].action.kind, ActionKind::Collective(Collective::Bcast, _))
                        || analysis.matching.sources(graph, symbol).iter().any(|source| {
                            source.as_ref().is_none_or(|source| has_part(source, &mut |part| analysis.is_bulk(part)))
                        })
                }
                Origin::Carried | Origin::Returned => true,
                _ => definition.values.iter().any(|value| has_part(value, &mut |part| analysis.is_bulk(part))),
            }
        };
        let mut inputs = Inputs { erratic: Property(vec![false; graph.definitions.len()]), flags: HashSet::new() };
        for symbol in graph.symbols().filter(|&symbol| is_erratic(symbol)).chain(costly.iter().copied()) {
            inputs.erratic.spread(symbol, users);
        }
        let mut note = |test: &Expr| {
            if !analysis.is_cheap(test) && inputs.decide(analysis, test) {
                inputs.flags.extend([test.clone(), graph.not(test)]);
            }
        };
        for symbol in graph.symbols().filter(|&symbol| !graph[symbol].span.is_none()) {
            if let (Origin::Control, [test]) = (&graph[symbol].origin, &graph[symbol].values[..]) {
                note(test);
            }
        }
        for count in graph.sites.iter().flat_map(|site| site.action.values()) {
            count.walk(&mut |part| {
                if let ExprKind::Conditional(test, ..) = &*part.kind {
                    note(test);
                }
            });
        }
        inputs
    }

    fn decide(&self, analysis: &Analysis, expr: &Expr) -> bool {
        !has_part(expr, &mut |part| {
            Symbol::of(part).map_or_else(|| analysis.is_bulk(part), |own| self.erratic.holds(own))
        })
    }
}

impl Analysis {
    /// Whether nothing but the program's input keeps it from being cheap.
    pub fn follows_from_input(&self, expr: &Expr) -> bool {
        self.inputs.decide(self, expr)
    }

    /// Whether a model has it as a count or a check: it is cheap, at least once some flags are decided.
    pub fn is_kept(&self, graph: &Graph, expr: &Expr) -> bool {
        self.flags_of(graph, expr).is_some()
    }

    /// The tests on the input after which it is cheap, each under the condition on which it is evaluated.
    pub fn flags_of(&self, graph: &Graph, expr: &Expr) -> Option<Vec<Expr>> {
        let mut found = Vec::new();
        self.collect_flags(graph, expr, &Expr::bool(true), &mut found)?;
        (found.len() <= MOST_FLAGS).then_some(found)
    }

    fn collect_flags(&self, graph: &Graph, expr: &Expr, guard: &Expr, found: &mut Vec<Expr>) -> Option<()> {
        let under = |test: &Expr| graph.binary(BinaryOp::And, guard, test);
        match &*expr.kind {
            _ if self.is_cheap(expr) => {}
            _ if self.inputs.flags.contains(expr) => found.extend(Some(under(expr)).filter(|own| !found.contains(own))),
            ExprKind::Conditional(test, then, otherwise) => {
                self.collect_flags(graph, test, guard, found)?;
                self.collect_flags(graph, then, &under(test), found)?;
                self.collect_flags(graph, otherwise, &under(&graph.not(test)), found)?;
            }
            ExprKind::Binary(op @ (BinaryOp::And | BinaryOp::Or), left, right) => {
                self.collect_flags(graph, left, guard, found)?;
                let goes_on = if *op == BinaryOp::And { left.clone() } else { graph.not(left) };
                self.collect_flags(graph, right, &under(&goes_on), found)?;
            }
            ExprKind::Var(_) | ExprKind::Opaque(..) => return None,
            _ if self.is_bulk(expr) => return None,
            _ => expr.children().try_for_each(|child| self.collect_flags(graph, child, guard, found))?,
        }
        Some(())
    }

    /// For a test that a count is positive: such tests on single inputs, which together imply it.
    pub fn positive_factors(&self, graph: &Graph, test: &Expr) -> Option<Vec<Expr>> {
        let count = match &*test.kind {
            ExprKind::Binary(BinaryOp::Less, zero, count) | ExprKind::Binary(BinaryOp::Greater, count, zero)
                if zero.as_int() == Some(0) && self.follows_from_input(count) =>
            {
                count
            }
            _ => return None,
        };
        let is_positive = |count: &Expr| graph.binary(BinaryOp::Less, &Expr::int(0), count);
        match &*count.kind {
            _ if self.is_multiple_of_input(count) => Some(vec![test.clone()]),
            ExprKind::Binary(BinaryOp::Multiply, left, right) => {
                let of_factor = |factor: &Expr| match is_positive(factor) {
                    test if self.is_cheap(&test) => Some(vec![test]),
                    test => self.positive_factors(graph, &test),
                };
                Some([of_factor(left)?, of_factor(right)?].concat())
            }
            _ => None,
        }
    }

    /// Whether it is one input, multiplied and divided by tracked numbers, or one of several such by a tracked test.
    fn is_multiple_of_input(&self, count: &Expr) -> bool {
        let is_it = |count: &Expr| self.is_cheap(count) || self.is_multiple_of_input(count);
        match &*count.kind {
            ExprKind::Var(_) | ExprKind::Opaque(..) => true,
            ExprKind::Binary(BinaryOp::Multiply, left, right) if self.is_cheap(left) => is_it(right),
            ExprKind::Binary(BinaryOp::Multiply | BinaryOp::Divide, left, right) => self.is_cheap(right) && is_it(left),
            ExprKind::Conditional(test, then, otherwise) => self.is_cheap(test) && is_it(then) && is_it(otherwise),
            _ => false,
        }
    }
}
