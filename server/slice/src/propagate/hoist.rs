//! Takes the uses of buffers out of a silent loop, so that they are checked without running it.

use portent_futures::{ActionKind, Arg, BinaryOp, Expr, Slot};

use crate::algebra::is_inner;
use crate::graph::{Access, Counter, Graph, If, Node, Reach, Symbol};

/// Removes the accesses from `body`, and gives nodes that stand for them.
///
/// One that only some rounds make is not certain: `if (i == 0) use(halo)` must not count against a loop that starts at 1.
pub(super) fn accesses(graph: &Graph, body: &mut Vec<Node>, counter: Option<&Counter>, first: Symbol) -> Vec<Node> {
    let mut hoister = Hoister { graph, first, range: None, conditions: Vec::new(), hoisted: Vec::new() };
    let n_before = counter.map_or(0, |counter| counter.test + 1);
    let mut rest = body.split_off(n_before);
    hoister.nodes(body, true);
    if let Some(counter) = counter.filter(|counter| graph[counter.symbol].ty == portent_futures::Type::Int) {
        let above = |bound| graph.binary(BinaryOp::Add, bound, &Expr::int(1));
        hoister.range = match counter.step.as_ref().and_then(Expr::as_int) {
            Some(1) => Some((counter.symbol, counter.first.clone(), counter.bound.clone())),
            Some(-1) => Some((counter.symbol, above(&counter.bound), above(&counter.first))),
            _ => None,
        };
    }
    hoister.nodes(&mut rest, true);
    body.append(&mut rest);
    hoister.hoisted
}

struct Hoister<'a> {
    graph: &'a Graph,
    first: Symbol,
    /// The counter, its lowest value, and one more than its highest.
    range: Option<(Symbol, Expr, Expr)>,
    /// The enclosing tests, none of which changes from round to round.
    conditions: Vec<Expr>,
    hoisted: Vec<Node>,
}

impl Hoister<'_> {
    fn nodes(&mut self, nodes: &mut Vec<Node>, mut is_certain: bool) {
        for mut node in std::mem::take(nodes) {
            match &mut node {
                Node::Access(access) => {
                    if access.action.kind != ActionKind::Renews {
                        self.hoist(access, is_certain && access.is_certain);
                    }
                    continue;
                }
                Node::If(branch) => {
                    let is_steady = !is_inner(&branch.condition, self.first);
                    let opposite = self.graph.not(&branch.condition);
                    for (condition, side) in
                        [(branch.condition.clone(), &mut branch.then), (opposite, &mut branch.otherwise)]
                    {
                        self.conditions.push(condition);
                        self.nodes(side, is_certain && is_steady);
                        self.conditions.pop();
                    }
                    // Without a range nothing is claimed about which rounds run, only that some do.
                    is_certain &= !branch.leaves() || self.range.is_none() && self.conditions.is_empty();
                }
                Node::Block(region) => {
                    self.nodes(&mut region.body, is_certain);
                    is_certain &= region.reach.escapes.is_empty();
                }
                _ => node.bodies_mut().into_iter().for_each(|body| self.nodes(body, false)),
            }
            nodes.push(node);
        }
    }

    fn hoist(&mut self, access: &Access, is_certain: bool) {
        let (mut action, span) = (access.action.clone(), access.span);
        if !is_certain || action.value(Slot::Buffer).is_none_or(|buffer| is_inner(buffer, self.first)) {
            action.args.retain(|(slot, _)| *slot == Slot::Buffer);
            return self.hoisted.push(Node::Access(Access {
                action,
                span,
                callers: access.callers.clone(),
                is_exposed: false,
                is_certain: false,
            }));
        }
        if action.values().any(|value| is_inner(value, self.first)) {
            action.args.retain(|(slot, _)| *slot == Slot::Buffer);
            if let Some((offset, count)) = self.covered(access) {
                action = action.with(Slot::Offset, Arg::Value(offset)).with(Slot::Count, Arg::Value(count));
            }
        }
        let runs = self.range.as_ref().map(|(_, low, end)| self.graph.binary(BinaryOp::Less, low, end));
        let both = |all: Expr, next: &Expr| self.graph.binary(BinaryOp::And, &all, next);
        let condition = runs.iter().chain(&self.conditions).fold(Expr::bool(true), both);
        let hoisted =
            Node::Access(Access { action, span, callers: access.callers.clone(), is_exposed: false, is_certain });
        self.hoisted.extend(match condition.as_bool() {
            Some(holds) => holds.then_some(hoisted),
            None => {
                let (otherwise, merged, escapes, reenters) = Default::default();
                let reach = Reach { symbols: self.first..self.first, escapes, reenters };
                let branch = If { condition, then: vec![hoisted], otherwise, merged, reach, span, callers: None };
                Some(Node::If(Box::new(branch)))
            }
        });
    }

    /// The offset and count of all that an access of one element, at a fixed distance from the counter, touches.
    fn covered(&self, access: &Access) -> Option<(Expr, Expr)> {
        let (counter, low, end) = self.range.as_ref()?;
        let distance = self.graph.binary(BinaryOp::Subtract, access.action.value(Slot::Offset)?, &counter.expr());
        let is_single = access.action.value(Slot::Count).is_none_or(|count| count.as_int() == Some(1));
        (is_single && !is_inner(&distance, self.first)).then(|| {
            (self.graph.binary(BinaryOp::Add, low, &distance), self.graph.binary(BinaryOp::Subtract, end, low))
        })
    }
}
