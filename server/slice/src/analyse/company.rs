//! What each symbol depends on in a run with several ranks. A rank that is alone agrees with all, so code for that case
//! does not count: after `if (size > 1) x = broadcast(x)`, ranks agree on `x`.

use std::collections::{HashMap, HashSet};

use portent_futures::{BinaryOp, Expr, ExprKind, UnaryOp, simplify_node};

use crate::graph::{Graph, Node, Symbol};
use crate::skeleton::Label;

#[derive(Default)]
pub(super) struct Company {
    /// The values of merged symbols, by position, that only a lone rank brings.
    lone_values: HashSet<(Symbol, usize)>,
    /// The control symbols of the tests that only a lone rank makes.
    lone_tests: HashSet<Symbol>,
    /// By label, the positions of the jumps that only a lone rank takes.
    lone_jumps: HashMap<Label, Vec<usize>>,
}

impl Company {
    pub fn of(nodes: &[Node]) -> Company {
        let mut company = Company::default();
        company.scan(nodes, false);
        company
    }

    /// The nodes of the symbol's values that such a run may evaluate.
    pub fn parts<'g>(&self, graph: &'g Graph, symbol: Symbol) -> Vec<&'g Expr> {
        let mut parts = Vec::new();
        for (position, value) in graph[symbol].values.iter().enumerate() {
            if !self.lone_tests.contains(&symbol) && !self.lone_values.contains(&(symbol, position)) {
                add_parts(value, &mut parts);
            }
        }
        parts
    }

    /// Says whether only a lone rank gets to the end of the nodes.
    fn scan(&mut self, nodes: &[Node], mut is_lone: bool) -> bool {
        for node in nodes {
            match node {
                Node::If(branch) => {
                    let outcome = outcome_in_company(&branch.condition);
                    self.lone_tests.extend(
                        Some(branch.reach.symbols.clone())
                            .filter(|own| is_lone && !own.is_empty())
                            .map(|own| own.start),
                    );
                    let ends = [(&branch.then, false), (&branch.otherwise, true)]
                        .map(|(side, other)| self.scan(side, is_lone || outcome == Some(other)));
                    self.note(&branch.merged, (0..2).filter(|&side| ends[side]));
                    is_lone = ends == [true; 2];
                }
                Node::Jump(label, position) => {
                    self.lone_jumps.entry(*label).or_default().extend(is_lone.then_some(*position));
                    is_lone = true;
                }
                Node::Stop(..) => is_lone = true,
                _ => {
                    for body in node.bodies() {
                        self.scan(body, is_lone);
                    }
                    let region = if let Node::Block(own) = node { Some(&**own) } else { None };
                    if let Some(region) = region.or(node.repetition().map(|(region, _)| region)) {
                        let jumps = self.lone_jumps.remove(&region.label).unwrap_or_default();
                        self.note(&region.merged, jumps.into_iter());
                    }
                }
            }
        }
        is_lone
    }

    fn note(&mut self, merged: &[Symbol], positions: impl Iterator<Item = usize>) {
        self.lone_values.extend(positions.flat_map(|position| merged.iter().map(move |&symbol| (symbol, position))));
    }
}

/// Adds the nodes of the expression, without the cases that only a lone rank evaluates.
fn add_parts<'g>(expr: &'g Expr, parts: &mut Vec<&'g Expr>) {
    parts.push(expr);
    if let ExprKind::Conditional(condition, then, otherwise) = &*expr.kind
        && let Some(holds) = outcome_in_company(condition)
    {
        return add_parts(if holds { then } else { otherwise }, parts);
    }
    expr.children().for_each(|child| add_parts(child, parts));
}

/// How the test comes out whenever there are several ranks, if that decides it.
fn outcome_in_company(test: &Expr) -> Option<bool> {
    match &*test.kind {
        ExprKind::Unary(UnaryOp::Not, inner) => outcome_in_company(inner).map(|holds| !holds),
        ExprKind::Binary(op @ (BinaryOp::And | BinaryOp::Or), left, right) => {
            let (decisive, sides) = (*op == BinaryOp::Or, [left, right].map(outcome_in_company));
            if sides.contains(&Some(decisive)) { Some(decisive) } else { sides[0].and(sides[1]) }
        }
        ExprKind::Binary(op, left, right) if op.is_comparison() => {
            let is_size = |side: &Expr| *side.kind == ExprKind::Size;
            let bound = if is_size(left) { right.as_int()? } else { left.as_int().filter(|_| is_size(right))? };
            let at = |size| {
                simplify_node(test.map_children(|side| if is_size(side) { Expr::int(size) } else { side.clone() }))
            };
            // A comparison can change its outcome only around its bound.
            let outcomes = [2, bound.max(2), bound.max(2).saturating_add(1)].map(|size| at(size).as_bool());
            outcomes[0].filter(|_| outcomes.iter().all(|own| *own == outcomes[0]))
        }
        _ => None,
    }
}
