//! Whether a silent loop or recursion can be seen to end without being run.

use portent_futures::{Assumption, AssumptionKind, BinaryOp, Expr, ExprKind};

use crate::algebra::{has_symbol, is_floating, is_inner};
use crate::analyse::{Analysis, Sign};
use crate::graph::{Counter, Graph, Loop, Node, Origin, Region, Repetition, Symbol, symbols_of};
use crate::skeleton::Label;
use crate::thresholds::MOST_RANKED_BRANCHES;

/// What leaving the node out takes on trust, if it is a loop or a recursion whose end is not evident.
pub(crate) fn assumption(graph: &Graph, analysis: &Analysis, node: &Node) -> Option<Assumption> {
    let (region, repetition) = node.repetition()?;
    let message = match node {
        Node::Loop(own) if !own.is_written || ends(graph, analysis, own) => return None,
        Node::Loop(_) => "this loop ends".to_owned(),
        _ if descends(graph, region, repetition) => return None,
        _ => format!("the recursion of `{}` ends", region.method),
    };
    Some(Assumption::new(AssumptionKind::LoopEnds, region.span, message))
}

/// Whether a loop is worth running just to see that it ends.
pub(crate) fn is_worth_running(graph: &Graph, analysis: &Analysis, region: &Region, repetition: &Repetition) -> bool {
    let first = region.reach.symbols.start;
    let tests = graph.tests_behind(repetition.rounds, first);
    if tests.iter().all(|test| !is_inner(test, first)) {
        return true;
    }
    let uses_outer = |value: &Expr| has_symbol(value, |symbol| symbol < first);
    !repetition.counter.as_ref().is_some_and(Counter::surely_ends)
        && !analysis.is_laborious(repetition.rounds)
        && !symbols_of(&region.reach.symbols).any(|symbol| graph[symbol].values.iter().any(uses_outer))
}

/// The conditions that must all hold for the loop with this label and body to go on, each with its position there.
pub(crate) fn continuation_tests(graph: &Graph, label: Label, body: &[Node]) -> Vec<(usize, Expr)> {
    let leaves = |side: &[Node]| matches!(side.last(), Some(Node::Jump(target, _)) if *target == label);
    let mut tests = Vec::new();
    for (position, node) in body.iter().enumerate() {
        let goes_on = match node {
            Node::If(branch) if leaves(&branch.otherwise) && !leaves(&branch.then) => branch.condition.clone(),
            Node::If(branch) if leaves(&branch.then) && !leaves(&branch.otherwise) => graph.not(&branch.condition),
            _ => continue,
        };
        tests.extend(goes_on.conjuncts().into_iter().map(|conjunct| (position, conjunct.clone())));
    }
    tests
}

/// Its comparisons give a ranking function, or each round reads a new input that may end it, as fairness then does.
fn ends(graph: &Graph, analysis: &Analysis, own: &Loop) -> bool {
    let first = own.region.reach.symbols.start;
    let is_guess = |symbol: Symbol| matches!(graph[symbol].origin, Origin::Guess(_));
    // The state of a reader, or the line that it has read ahead: only untracked code changes it, and it is no measurement.
    let is_reader_state = |symbol: Symbol| {
        matches!(graph[symbol].origin, Origin::Carried)
            && !is_floating(&graph[symbol].ty)
            && graph[symbol].values[1..].iter().all(|next| Symbol::of(next).is_some_and(is_guess))
    };
    let is_input = |symbol: Symbol| match &graph[symbol].origin {
        _ if symbol < first => false,
        Origin::Guess(guess) if guess.is_determined => {
            let is_computed = |from: Symbol| from >= first && !is_guess(from) && !is_reader_state(from);
            !graph[symbol].values.iter().any(|value| has_symbol(value, is_computed))
        }
        _ => is_guess(symbol) || is_reader_state(symbol),
    };
    let gap = |(_, test): (usize, Expr)| match &*test.kind {
        ExprKind::Binary(BinaryOp::Less | BinaryOp::LessEqual, low, high) => Some((low.clone(), high.clone())),
        ExprKind::Binary(BinaryOp::Greater | BinaryOp::GreaterEqual, high, low) => Some((low.clone(), high.clone())),
        _ => None,
    };
    let gaps: Vec<_> =
        continuation_tests(graph, own.region.label, &own.region.body).into_iter().filter_map(gap).collect();
    let ranking = Ranking { graph, analysis, first };
    let tests = graph.tests_behind(own.repetition.rounds, first);
    own.repetition.counter.as_ref().is_some_and(Counter::surely_ends)
        || gaps.iter().any(|gap| ranking.narrows(std::slice::from_ref(gap)))
        || ranking.narrows(&gaps)
        || tests.iter().any(|test| has_symbol(test, is_input))
}

/// Compares the sides of a loop's comparisons with what they are a round later.
struct Ranking<'a> {
    graph: &'a Graph,
    analysis: &'a Analysis,
    /// The loop's first symbol.
    first: Symbol,
}

impl Ranking<'_> {
    /// Whether on every path through a round no gap between a lower and a higher side widens, and one narrows.
    fn narrows(&self, gaps: &[(Expr, Expr)]) -> bool {
        let narrowing = |(low, high): &(Expr, Expr)| {
            let [low_growth, high_growth] = [low, high].map(|side| self.growth(side));
            Some(self.graph.binary(BinaryOp::Subtract, &low_growth?, &high_growth?))
        };
        let changes: Option<Vec<Expr>> = gaps.iter().map(narrowing).collect();
        changes.is_some_and(|changes| self.is_progress(&changes, MOST_RANKED_BRANCHES))
    }

    /// What a round adds to `side`. For the square of a number that is not negative and only grows, it is a lower bound.
    fn growth(&self, side: &Expr) -> Option<Expr> {
        if let ExprKind::Binary(BinaryOp::Multiply, left, right) = &*side.kind
            && left == right
            && self.analysis.signs.of_expr(left) >= Sign::NotNegative
        {
            return self.growth(left).filter(|step| step.as_int().is_some_and(|step| step > 0));
        }
        let mut is_known = true;
        let next = side.rewrite(&mut |part| match Symbol::of(&part).filter(|&symbol| symbol >= self.first) {
            None => self.graph.simplify(part),
            Some(symbol) => match (&self.graph[symbol].origin, &self.graph[symbol].values[..]) {
                (Origin::Carried, [_, next]) => next.clone(),
                _ => {
                    is_known = false;
                    part
                }
            },
        });
        is_known.then(|| self.graph.binary(BinaryOp::Subtract, &next, side))
    }

    /// Whether none is negative and one is positive, in each case of the conditions in them.
    fn is_progress(&self, changes: &[Expr], n_splits: u32) -> bool {
        let signs: Vec<Sign> = changes.iter().map(|change| self.analysis.signs.of_expr(change)).collect();
        if !signs.contains(&Sign::Any) && signs.contains(&Sign::Positive) {
            return true;
        }
        let mut condition = None;
        changes.iter().for_each(|change| {
            change.walk(&mut |part| {
                if let ExprKind::Conditional(own, ..) = &*part.kind {
                    condition.get_or_insert_with(|| own.clone());
                }
            });
        });
        condition.filter(|_| n_splits > 0).is_some_and(|condition| {
            [true, false].into_iter().all(|holds| {
                let mut decide = |part: Expr| match &*part.kind {
                    ExprKind::Conditional(own, then, otherwise) if *own == condition => {
                        if holds { then } else { otherwise }.clone()
                    }
                    _ => self.graph.simplify(part),
                };
                self.is_progress(
                    &changes.iter().map(|change| change.rewrite(&mut decide)).collect::<Vec<_>>(),
                    n_splits - 1,
                )
            })
        })
    }
}

/// Every recursive call moves one parameter by a constant towards a bound that a test compares it with.
fn descends(graph: &Graph, region: &Region, repetition: &Repetition) -> bool {
    let first = region.reach.symbols.start;
    let step = |symbol: Symbol, next: &Expr| graph.binary(BinaryOp::Subtract, next, &symbol.expr()).as_int();
    let is_monotone = |symbol: Symbol| {
        let steps = || graph[symbol].values.iter().skip(1).map(|next| step(symbol, next).unwrap_or(0));
        symbol >= first
            && matches!(graph[symbol].origin, Origin::Carried)
            && (steps().all(|step| step < 0) || steps().all(|step| step > 0))
    };
    let is_bounded = |part: &Expr| match &*part.kind {
        ExprKind::Binary(op, left, right) if op.is_comparison() => [(left, right), (right, left)]
            .iter()
            .any(|(subject, bound)| Symbol::of(subject).is_some_and(is_monotone) && !is_inner(bound, first)),
        _ => false,
    };
    graph.tests_behind(repetition.rounds, first).iter().any(|test| test.any(is_bounded))
}
