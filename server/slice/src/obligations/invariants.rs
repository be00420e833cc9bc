//! What holds of a loop's integers at the start of every round, by how much each round adds to them.

use portent_futures::terms::{add, at_most, equal, implies, int, max, min, multiply, or, subtract};
use portent_futures::{BinaryOp, Expr, ExprKind, Type};

use crate::algebra::{has_symbol, is_inner};
use crate::analyse::{Sign, Signs};
use crate::graph::{Graph, Loop, Origin, Symbol};
use crate::propagate::continuation_tests;
use crate::thresholds::DEEPEST_INCREMENT;

/// The least and the most that a round adds, in terms of values from outside the loop.
type Increment = [Option<Expr>; 2];

pub(super) fn of(graph: &Graph, signs: &Signs, own: &Loop, symbol: Symbol) -> Vec<Expr> {
    let first_inner = own.region.reach.symbols.start;
    let increment_of = |symbol: Symbol| match &graph[symbol].values[..] {
        [_, next] if graph[symbol].ty == Type::Int => {
            Growth { graph, signs, symbol, first_inner }.increment(next, DEEPEST_INCREMENT)
        }
        _ => [None, None],
    };
    let progress = |symbol: Symbol| subtract(&symbol.expr(), &graph[symbol].values[0]);
    let ([least, most], zero) = (increment_of(symbol), int(0));
    let mut facts = Vec::new();
    facts.extend(least.iter().map(|least| implies(&at_most(&zero, least), &at_most(&zero, &progress(symbol)))));
    facts.extend(most.iter().map(|most| implies(&at_most(most, &zero), &at_most(&progress(symbol), &zero))));

    // Unless this is the first round, the one before passed the loop's tests.
    if let Some(step) = least.as_ref().filter(|_| least == most) {
        let before = subtract(&symbol.expr(), step);
        for (_, test) in continuation_tests(graph, own.region.label, &own.region.body) {
            if !has_symbol(&test, |other| other >= first_inner && other != symbol) {
                let passed =
                    test.rewrite(&mut |part| if Symbol::of(&part) == Some(symbol) { before.clone() } else { part });
                facts.push(or(&equal(&progress(symbol), &zero), &passed));
            }
        }
    }

    // A counter with a constant step tells the number of rounds.
    let counter = own.repetition.counter.as_ref().map(|counter| counter.symbol).filter(|counter| *counter != symbol);
    if let Some(counter) = counter
        && let [Some(low), Some(high)] = increment_of(counter)
        && let Some(step) = low.as_int().filter(|step| *step != 0 && low == high)
    {
        let (rounds, added) =
            (multiply(&progress(counter), &int(step.signum())), multiply(&progress(symbol), &int(step.abs())));
        facts.extend(least.iter().map(|least| at_most(&multiply(least, &rounds), &added)));
        facts.extend(most.iter().map(|most| at_most(&added, &multiply(most, &rounds))));
    }
    facts
}

struct Growth<'a> {
    graph: &'a Graph,
    signs: &'a Signs,
    symbol: Symbol,
    first_inner: Symbol,
}

impl Growth<'_> {
    /// By how much `next` exceeds the symbol.
    fn increment(&self, next: &Expr, depth: u32) -> Increment {
        let Some(depth) = depth.checked_sub(1) else { return [None, None] };
        match (&*next.kind, Symbol::of(next)) {
            (_, Some(own)) if own == self.symbol => [Some(int(0)), Some(int(0))],
            (_, Some(own))
                if own >= self.first_inner
                    && matches!(self.graph[own].origin, Origin::Merged | Origin::Abbreviation) =>
            {
                hull(self.graph[own].values.iter().map(|value| self.increment(value, depth)))
            }
            (ExprKind::Conditional(_, then, otherwise), _) => {
                hull([then, otherwise].into_iter().map(|arm| self.increment(arm, depth)))
            }
            (ExprKind::Binary(BinaryOp::Add, left, right), _) => match self.increment(left, depth) {
                [None, None] => combined(self.increment(right, depth), self.range(left), add),
                own => combined(own, self.range(right), add),
            },
            (ExprKind::Binary(BinaryOp::Subtract, left, right), _) => {
                let [low, high] = self.range(right);
                combined(self.increment(left, depth), [high, low], subtract)
            }
            _ => [None, None],
        }
    }

    fn range(&self, term: &Expr) -> Increment {
        match &*term.kind {
            _ if !is_inner(term, self.first_inner) => [Some(term.clone()), Some(term.clone())],
            ExprKind::Conditional(_, then, otherwise) => hull([then, otherwise].into_iter().map(|arm| self.range(arm))),
            _ => [(self.signs.of_expr(term) != Sign::Any).then(|| int(0)), None],
        }
    }
}

fn combined([low, high]: Increment, [other_low, other_high]: Increment, op: fn(&Expr, &Expr) -> Expr) -> Increment {
    [low.zip(other_low), high.zip(other_high)].map(|pair| pair.map(|(one, other)| op(&one, &other)))
}

fn hull(cases: impl Iterator<Item = Increment>) -> Increment {
    let widen = |[low, high]: Increment, [other_low, other_high]: Increment| {
        [
            low.zip(other_low).map(|(one, other)| min(&one, &other)),
            high.zip(other_high).map(|(one, other)| max(&one, &other)),
        ]
    };
    cases.reduce(widen).unwrap_or_default()
}
