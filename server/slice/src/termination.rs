//! Whether a silent loop or recursion can be seen to end without being run.
//!
//! Both are sets of *transitions*, from the start of the body back to its start. They end if they have a ranking
//! function: a number that a test keeps from falling below 0, and that every transition lowers.

use std::collections::BTreeSet;

use portent_futures::BinaryOp::{Add, Greater, GreaterEqual, Less, LessEqual, NotEqual, Subtract};
use portent_futures::{Assumption, AssumptionKind, Builtin, Expr, ExprKind, Linear};

use crate::algebra::{has_symbol, is_closed, is_floating, is_inner, symbols_in};
use crate::analyse::{Analysis, Sign};
use crate::entailment::implies;
use crate::graph::{Graph, Node, Origin, Region, Repetition, Symbol, symbols_of};
use crate::skeleton::Label;

/// What leaving the node out takes on trust, if it is a loop or a recursion whose end is not evident.
pub(crate) fn assumption(graph: &Graph, analysis: &Analysis, node: &Node) -> Option<Assumption> {
    let (region, repetition) = node.repetition()?;
    let message = match node {
        Node::Loop(own) if !own.is_written || tests_new_input(graph, region, repetition) => return None,
        _ if is_ranked(graph, analysis, region, repetition) => return None,
        Node::Loop(_) => "this loop ends".to_owned(),
        _ => format!("the recursion of `{}` ends", region.method),
    };
    Some(Assumption::new(AssumptionKind::LoopEnds, region.span, message))
}

/// Whether a loop is worth running just to see that it ends.
pub(crate) fn is_worth_running(graph: &Graph, analysis: &Analysis, region: &Region, repetition: &Repetition) -> bool {
    let first = region.reach.symbols.start;
    let uses_outer = |value: &Expr| has_symbol(value, |symbol| symbol < first);
    graph.tests_behind(repetition.rounds, first).iter().all(|test| !is_inner(test, first))
        || !analysis.is_laborious(repetition.rounds)
            && !symbols_of(&region.reach.symbols).any(|symbol| graph[symbol].values.iter().any(uses_outer))
            && !is_ranked(graph, analysis, region, repetition)
}

/// Whether each round reads something new that may end the loop, as fairness or the end of the input then does.
fn tests_new_input(graph: &Graph, region: &Region, repetition: &Repetition) -> bool {
    let first = region.reach.symbols.start;
    let mut new = BTreeSet::new();
    // The second pass is for a reader's state, or a line that was read ahead, which the round before has left.
    for symbol in symbols_of(&region.reach.symbols).chain(symbols_of(&region.reach.symbols)) {
        let definition = &graph[symbol];
        let are_new = |values: &[Expr]| values.iter().all(|own| Symbol::of(own).is_some_and(|own| new.contains(&own)));
        let is_new = match &definition.origin {
            Origin::Guess(guess) if guess.is_input || !guess.is_determined => true,
            Origin::Guess(_) => symbols_in(&definition.values).iter().any(|own| new.contains(own)),
            // A number that is measured anew in each round need never converge.
            Origin::Carried => {
                !is_floating(&definition.ty)
                    && matches!(&definition.values[..], [_, next @ ..] if !next.is_empty() && are_new(next))
            }
            _ => false,
        };
        new.extend(is_new.then_some(symbol));
    }
    graph.tests_behind(repetition.rounds, first).iter().any(|test| has_symbol(test, |symbol| new.contains(&symbol)))
}

/// Whether the loop or recursion has a ranking function.
pub(crate) fn is_ranked(graph: &Graph, analysis: &Analysis, region: &Region, repetition: &Repetition) -> bool {
    let (mut transitions, mut tests) = (Vec::new(), Vec::new());
    find_calls(graph, &region.body, region.label, &mut tests, &mut transitions);
    // Only a loop, which has no such calls, goes on from the end of its body.
    if transitions.is_empty() && !leaves(&region.body) {
        transitions.push(Transition { position: 1, tests });
    }
    let first = region.reach.symbols.start;
    let mut ranking = Ranking { graph, analysis, first, carried: &repetition.carried, transitions };
    ranking.exists() || ranking.add_invariants() && ranking.exists()
}

/// The end of a loop's body, or a recursive call.
struct Transition {
    /// Which of their values the carried symbols get.
    position: usize,
    /// What holds whenever it is taken.
    tests: Vec<Expr>,
}

/// Adds the calls of the procedure `label` to `found`, and to `tests` what holds at the end of the nodes.
fn find_calls(graph: &Graph, nodes: &[Node], label: Label, tests: &mut Vec<Expr>, found: &mut Vec<Transition>) {
    for node in nodes {
        match node {
            Node::Recurse(call) if call.procedure == label => {
                found.push(Transition { position: call.position, tests: tests.clone() });
            }
            Node::If(branch) => {
                let sides =
                    [(branch.condition.clone(), &branch.then), (graph.not(&branch.condition), &branch.otherwise)];
                let [then, otherwise] = sides.map(|(condition, side)| {
                    let mut within = tests.iter().chain(condition.conjuncts()).cloned().collect();
                    find_calls(graph, side, label, &mut within, found);
                    (!leaves(side)).then_some(within)
                });
                then.xor(otherwise).into_iter().for_each(|onward| *tests = onward);
            }
            _ => node.bodies().into_iter().for_each(|body| find_calls(graph, body, label, &mut tests.clone(), found)),
        }
    }
}

fn leaves(nodes: &[Node]) -> bool {
    match nodes.last() {
        Some(Node::If(branch)) => leaves(&branch.then) && leaves(&branch.otherwise),
        last => matches!(last, Some(Node::Jump(..) | Node::Stop(..))),
    }
}

struct Ranking<'a> {
    graph: &'a Graph,
    analysis: &'a Analysis,
    /// The first symbol of the loop or the recursion.
    first: Symbol,
    carried: &'a [Symbol],
    transitions: Vec<Transition>,
}

impl Ranking<'_> {
    /// Tries the distance between the sides of each comparison, and the sum of those distances.
    fn exists(&self) -> bool {
        let Some(some) = self.transitions.first() else { return true };
        let gaps: Vec<Expr> = some.tests.iter().filter_map(gap).collect();
        let sum = gaps.iter().cloned().reduce(|sum, gap| Expr::binary(Add, sum, gap)).filter(|_| gaps.len() > 1);
        gaps.iter().chain(&sum).any(|gap| self.transitions.iter().all(|own| self.lowers(own, gap) == Some(true)))
    }

    fn lowers(&self, transition: &Transition, rank: &Expr) -> Option<bool> {
        let next = self.after(transition.position, rank)?;
        // For a floating-point number, only a step that is the same in each round will do.
        let is_steady = Linear::difference(rank, &next)
            .and_then(|step| step.to_expr())
            .is_some_and(|step| !is_inner(&step, self.first) && self.analysis.signs.of_expr(&step) == Sign::Positive);
        let holds = |goal: Expr| self.implies(&transition.tests, &goal);
        let is_bounded = transition.tests.iter().any(|test| gap(test).as_ref() == Some(rank))
            || holds(Expr::binary(LessEqual, Expr::int(0), rank.clone()));
        Some(is_bounded && (is_steady || holds(Expr::binary(Less, next, rank.clone()))))
    }

    /// Adds to the tests what holds at the start and is kept by every transition. Says whether there is any such thing.
    ///
    /// It tries that a tested variable stays on one side of its first value, and a side of `!=` on one side of the other.
    fn add_invariants(&mut self) -> bool {
        let tests = self.transitions[0].tests.clone();
        let tested: BTreeSet<Symbol> =
            symbols_in(&tests).into_iter().filter(|own| self.carried.contains(own)).collect();
        let starts = tested.into_iter().map(|own| (own.expr(), self.graph[own].values[0].clone()));
        let targets = tests.iter().filter_map(|test| match &*test.kind {
            ExprKind::Binary(NotEqual, left, right) => Some((left.clone(), right.clone())),
            _ => None,
        });
        for (left, right) in starts.chain(targets).collect::<Vec<_>>() {
            for (low, high) in [(&left, &right), (&right, &left)] {
                if self.stays_at_most(low, high) == Some(true) {
                    let invariant = Expr::binary(LessEqual, low.clone(), high.clone());
                    self.transitions.iter_mut().for_each(|own| own.tests.insert(0, invariant.clone()));
                }
            }
        }
        self.transitions[0].tests.len() > tests.len()
    }

    fn stays_at_most(&self, low: &Expr, high: &Expr) -> Option<bool> {
        let gap = Expr::binary(Subtract, high.clone(), low.clone());
        let compared = |op, gap: &Expr| Expr::binary(op, gap.clone(), Expr::int(0));
        let mut has_constant_steps = true;
        for transition in &self.transitions {
            let next = self.after(transition.position, &gap)?;
            let tests = [&transition.tests[..], &[compared(GreaterEqual, &gap)]].concat();
            self.implies(&tests, &compared(GreaterEqual, &next)).then_some(())?;
            has_constant_steps &= Linear::difference(&gap, &next).is_some_and(|step| step.terms.is_empty());
        }
        // A counter that data has put on the wrong side gets to the right one by overflowing.
        let start = self.after(0, &gap)?;
        let may_wrap = || has_constant_steps && !is_closed(&start) && !self.implies(&[], &compared(LessEqual, &start));
        Some(self.implies(&[], &compared(GreaterEqual, &start)) || may_wrap())
    }

    /// `expr` when the carried symbols have their values with this position; `None` if it uses anything else that varies.
    fn after(&self, position: usize, expr: &Expr) -> Option<Expr> {
        let is_carried = |symbol: &Symbol| self.carried.contains(symbol);
        let value = |part: &Expr| self.graph[Symbol::of(part).filter(is_carried)?].values.get(position).cloned();
        let is_known = !has_symbol(expr, |symbol| !is_carried(&symbol) && self.varies(symbol));
        is_known.then(|| expr.rewrite(&mut |part| value(&part).unwrap_or(part)))
    }

    /// A library that is asked the same question in each round gives the same answer.
    fn varies(&self, symbol: Symbol) -> bool {
        let (origin, values) = (&self.graph[symbol].origin, &self.graph[symbol].values);
        let is_function = matches!(origin, Origin::Guess(guess) if guess.is_determined && !guess.is_input);
        symbol >= self.first
            && (!is_function || values.is_empty() || symbols_in(values).into_iter().any(|own| self.varies(own)))
    }

    fn implies(&self, facts: &[Expr], goal: &Expr) -> bool {
        implies(self.graph, &self.analysis.signs, facts, goal)
    }
}

/// A number that is not negative while the test holds, and falls as the test comes nearer to failing.
fn gap(test: &Expr) -> Option<Expr> {
    let ExprKind::Binary(op, left, right) = &*test.kind else { return None };
    let [left, right] = [left, right].map(|side| match &*side.kind {
        ExprKind::Builtin(Builtin::ToDouble, whole) => whole[0].clone(),
        _ => side.clone(),
    });
    match op {
        Less | LessEqual => Some(Expr::binary(Subtract, right, left)),
        Greater | GreaterEqual => Some(Expr::binary(Subtract, left, right)),
        NotEqual => Some(Expr::builtin(Builtin::Abs, [Expr::binary(Subtract, left, right)])),
        _ => None,
    }
}
