//! Stops following a value that a long row of untracked tests builds up, each of which would double the states.

use portent_futures::{Expr, ExprKind};

use crate::analyse::Analysis;
use crate::graph::{Graph, Guess, Node, Origin, Symbol};
use crate::thresholds::MOST_OUTCOMES;

pub(crate) fn guess_unruly_values(graph: &mut Graph, analysis: &Analysis, nodes: &[Node]) {
    let mut outcomes = Outcomes { analysis, by_symbol: Vec::with_capacity(graph.definitions.len()) };
    for symbol in graph.symbols() {
        let values = graph[symbol].values.iter().map(|value| outcomes.of(value));
        let is_followed = matches!(graph[symbol].origin, Origin::Abbreviation | Origin::Merged);
        let count = if is_followed { values.fold(1.0, f64::max) } else { 1.0 };
        outcomes.by_symbol.push(count);
    }
    outcomes.guess_in(graph, nodes);
}

/// About how many known values a symbol can have, by the ways in which untracked tests come out.
struct Outcomes<'a> {
    analysis: &'a Analysis,
    by_symbol: Vec<f64>,
}

impl Outcomes<'_> {
    fn of(&self, expr: &Expr) -> f64 {
        match (&*expr.kind, Symbol::of(expr)) {
            (_, Some(symbol)) => self.by_symbol.get(symbol.index()).copied().unwrap_or(1.0),
            (ExprKind::Conditional(condition, then, otherwise), _) if self.analysis.is_untracked(condition) => {
                self.of(then) + self.of(otherwise)
            }
            _ => expr.children().map(|child| self.of(child)).fold(1.0, f64::max),
        }
    }

    /// Not in loops, where ranks that agree on a value may still come to it in different rounds.
    fn guess_in(&self, graph: &mut Graph, nodes: &[Node]) {
        for node in nodes.iter().filter(|node| node.repetition().is_none()) {
            if let Node::Define(symbol) = *node
                && self.by_symbol[symbol.index()] > MOST_OUTCOMES.get()
            {
                let what = format!("`{}`, which many tests on untracked data decide", graph[symbol].name);
                graph[symbol].origin = Origin::Guess(Guess::computed(what));
            }
            node.bodies().into_iter().for_each(|body| self.guess_in(graph, body));
        }
    }
}
