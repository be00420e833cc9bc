//! Decides which results of silent loops are bookkeeping, to be computed, and which are numerical work.

use std::collections::BTreeSet;

use portent_futures::{Budget, Expr, ExprKind, Interrupt};

use super::tables::is_written_in_place;
use super::{Analysis, Users};
use crate::Depth;
use crate::algebra::is_floating;
use crate::graph::{Counter, Graph, Node, Origin, Region, Repetition, Symbol, symbols_of, walk};
use crate::thresholds::{
    ELEMENTS_PER_ROUND, ELEMENTS_PER_ROUND_IN_PLACE, MOST_DEEP_CHECK_WORK, MOST_OPTIONAL_WORK, MOST_WORK, NOMINAL_SIZE,
    REPEATS, UNTRACKED_ROUND,
};

struct SilentLoop<'a> {
    region: &'a Region,
    counter: Option<&'a Counter>,
    /// It is a loop with no other in it, and, if it counts, no communicating one around it.
    is_plain: bool,
    rounds: f64,
    repeats: f64,
    /// Its results, and the symbols that decide whether it goes on and whether its effects happen.
    outcomes: Vec<Symbol>,
}

/// Marks the numerical outcomes and what depends on them. Gives those that are only worth it where they steer.
pub(super) fn weigh_loops(
    analysis: &mut Analysis,
    graph: &Graph,
    nodes: &[Node],
    local: &Users,
    users: &Users,
    budget: &Budget,
) -> Result<BTreeSet<Symbol>, Interrupt> {
    let mut loops = Vec::new();
    find_loops(analysis, graph, nodes, 1.0, &mut loops);
    // An untracked result makes the loops that it bounds numerical in turn.
    loop {
        let mut costs = vec![1.0; graph.definitions.len()];
        let (mut laborious, mut is_settled) = (BTreeSet::new(), true);
        for own in &loops {
            budget.check()?;
            let work = own.work_within(&costs, local, |symbol| own.cost_of(analysis, graph, symbol));
            let lenient = own
                .is_plain
                .then(|| own.work_within(&costs, local, |symbol| own.lenient_cost_of(analysis, graph, symbol)));
            for &outcome in &own.outcomes {
                let is_result = !matches!(graph[outcome].origin, Origin::Control);
                let at = own.position(outcome);
                let cost = own.rounds
                    * lenient.as_ref().filter(|_| is_result).map_or(work[at], |lenient| lenient[at].min(work[at]));
                costs[outcome.index()] = cost;
                let (most_optional, most) = match analysis.trial {
                    Some(Depth::Deep) if is_result => (f64::MAX, f64::MAX),
                    Some(Depth::Deep) => (MOST_DEEP_CHECK_WORK, f64::MAX),
                    _ => (MOST_OPTIONAL_WORK.get(), MOST_WORK.get()),
                };
                if cost * own.repeats > most_optional {
                    laborious.insert(outcome);
                }
                if cost * own.repeats > most && !std::mem::replace(&mut analysis.numerical[outcome.index()], true) {
                    is_settled = false;
                    if is_result {
                        analysis.untracked.spread(outcome, users);
                        analysis.symbolic.add(outcome);
                    }
                }
            }
        }
        if is_settled {
            return Ok(laborious);
        }
    }
}

/// Inner loops come before outer ones.
fn find_loops<'a>(
    analysis: &Analysis,
    graph: &Graph,
    nodes: &'a [Node],
    repeats: f64,
    found: &mut Vec<SilentLoop<'a>>,
) {
    for node in nodes {
        let repetition = node.repetition();
        let inner_repeats = if repetition.is_some_and(|(_, own)| !own.is_silent) { REPEATS } else { repeats };
        node.bodies().into_iter().for_each(|body| find_loops(analysis, graph, body, inner_repeats, found));
        let Some((region, repetition)) = repetition.filter(|(_, own)| own.is_silent) else { continue };
        let mut outcomes = [&region.merged[..], &[repetition.rounds]].concat();
        let mut is_plain = matches!(node, Node::Loop(_)) && (repeats == 1.0 || repetition.counter.is_none());
        walk(&region.body, &mut |inner| {
            outcomes.extend(inner.effect_control());
            is_plain &= inner.repetition().is_none();
        });
        let rounds = match (&repetition.counter, node) {
            (Some(counter), _) => analysis.magnitudes.rounds(graph, counter),
            (_, Node::Procedure(procedure)) if procedure.n_calls > 1 => {
                largest_compared(analysis, graph, region, repetition).exp2()
            }
            _ => largest_compared(analysis, graph, region, repetition),
        };
        let counter = repetition.counter.as_ref();
        found.push(SilentLoop { region, counter, is_plain, rounds: rounds.max(1.0), repeats, outcomes });
    }
}

/// With no counter to go by, a loop is taken to run about as long as the numbers in its tests are large.
fn largest_compared(analysis: &Analysis, graph: &Graph, region: &Region, repetition: &Repetition) -> f64 {
    let mut largest = NOMINAL_SIZE;
    for test in graph.tests_behind(repetition.rounds, region.reach.symbols.start) {
        test.walk(&mut |part| {
            if matches!(&*part.kind, ExprKind::Binary(op, ..) if op.is_comparison()) {
                largest = part.children().map(|side| analysis.magnitudes.value(side)).fold(largest, f64::max);
            }
        });
    }
    largest
}

impl SilentLoop<'_> {
    /// What a symbol adds to a round by itself; infinite if it is numerical by its nature.
    fn cost_of(&self, analysis: &Analysis, graph: &Graph, symbol: Symbol) -> f64 {
        let definition = &graph[symbol];
        let is_symbolic = || definition.values.iter().any(|value| analysis.is_symbolic(value));
        match &definition.origin {
            Origin::Guess(_) => f64::INFINITY,
            Origin::Carried if self.counter.is_some_and(|counter| counter.symbol == symbol) => 1.0,
            Origin::Carried if is_floating(&definition.ty) => f64::INFINITY,
            Origin::Carried if is_symbolic() => UNTRACKED_ROUND,
            Origin::Carried => {
                let length = analysis.magnitudes.of_symbol(symbol).length;
                let is_in_place = length > ELEMENTS_PER_ROUND
                    && self.repeats == 1.0
                    && is_written_in_place(graph, self.region, symbol);
                length / if is_in_place { ELEMENTS_PER_ROUND_IN_PLACE } else { ELEMENTS_PER_ROUND }
            }
            Origin::Control if is_symbolic() => f64::INFINITY,
            _ => 1.0,
        }
    }

    /// Two kinds of loop over untracked data are worth running, since a guess would forget what they establish: one that
    /// counts up to an untracked bound, as another rank's loop may, and one that asks for input until it is valid.
    fn lenient_cost_of(&self, analysis: &Analysis, graph: &Graph, symbol: Symbol) -> f64 {
        let definition = &graph[symbol];
        let is_fresh =
            |value: &Expr| Symbol::of(value).is_some_and(|own| matches!(graph[own].origin, Origin::Guess(_)));
        match (self.counter, &definition.origin) {
            (Some(counter), Origin::Control) => match &self.region.body[counter.test] {
                Node::If(test) if test.reach.symbols.start == symbol && test.condition.conjuncts().len() == 1 => 1.0,
                _ => self.cost_of(analysis, graph, symbol),
            },
            (Some(_), Origin::Carried) if self.cost_of(analysis, graph, symbol) <= 1.0 => 1.0,
            (Some(_), Origin::Carried | Origin::Guess(_)) => f64::INFINITY,
            (None, Origin::Carried) if !definition.values[1..].iter().all(is_fresh) => f64::INFINITY,
            _ => 1.0,
        }
    }

    /// For each symbol of the loop, the cost of one round of computing it.
    fn work_within(&self, costs: &[f64], users: &Users, own_cost: impl Fn(Symbol) -> f64) -> Vec<f64> {
        let symbols = &self.region.reach.symbols;
        let mut work: Vec<f64> =
            symbols_of(symbols).map(|symbol| own_cost(symbol).max(costs[symbol.index()])).collect();
        let mut pending: Vec<_> = symbols_of(symbols).filter(|&symbol| work[self.position(symbol)] > 1.0).collect();
        pending.sort_by(|&one, &other| work[self.position(one)].total_cmp(&work[self.position(other)]));
        while let Some(symbol) = pending.pop() {
            let cost = work[self.position(symbol)];
            for &user in users.0[symbol.index()].iter().filter(|user| symbols.contains(user)) {
                if work[self.position(user)] < cost {
                    work[self.position(user)] = cost;
                    pending.push(user);
                }
            }
        }
        work
    }

    fn position(&self, symbol: Symbol) -> usize {
        symbol.index() - self.region.reach.symbols.start.index()
    }
}
