//! Decides which results of silent loops are bookkeeping, to be computed, and which are numerical work.

use std::collections::BTreeSet;

use portent_futures::ExprKind;

use super::magnitude::NOMINAL_SIZE;
use super::{Analysis, Users};
use crate::distil::algebra::is_floating;
use crate::distil::graph::{Graph, Node, Origin, Region, Repetition, Symbol, symbols_of, walk};

/// Rounds of silent loops that a value which steers communication may cost.
const MOST_WORK: f64 = 20_000.0;
/// Rounds that a count or a check may cost.
const MOST_OPTIONAL_WORK: f64 = 1_000.0;
/// A loop inside one that communicates counts this many times.
const REPEATS: f64 = 10.0;
/// Changing an array costs a round for every so many of its elements.
const ELEMENTS_PER_ROUND: f64 = 64.0;

struct SilentLoop<'a> {
    region: &'a Region,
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
) -> BTreeSet<Symbol> {
    let mut loops = Vec::new();
    find_loops(analysis, graph, nodes, 1.0, &mut loops);
    // An untracked result makes the loops that it bounds numerical in turn.
    loop {
        let mut costs = vec![1.0; graph.definitions.len()];
        let (mut laborious, mut is_settled) = (BTreeSet::new(), true);
        for own in &loops {
            let work = work_within(analysis, graph, own.region, &costs, local);
            for &outcome in &own.outcomes {
                let cost = own.rounds * work[outcome.index() - own.region.reach.symbols.start.index()];
                costs[outcome.index()] = cost;
                if cost * own.repeats > MOST_OPTIONAL_WORK {
                    laborious.insert(outcome);
                }
                if cost * own.repeats > MOST_WORK && !std::mem::replace(&mut analysis.numerical[outcome.index()], true)
                {
                    is_settled = false;
                    if !matches!(graph[outcome].origin, Origin::Control) {
                        analysis.untracked.spread(outcome, users);
                    }
                }
            }
        }
        if is_settled {
            return laborious;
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
        walk(&region.body, &mut |inner| outcomes.extend(inner.effect_control()));
        let rounds = match (&repetition.counter, node) {
            (Some(counter), _) => analysis.magnitudes.rounds(graph, counter),
            (_, Node::Procedure(procedure)) if procedure.n_calls > 1 => {
                largest_compared(analysis, graph, region, repetition).exp2()
            }
            _ => largest_compared(analysis, graph, region, repetition),
        };
        found.push(SilentLoop { region, rounds: rounds.max(1.0), repeats, outcomes });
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

/// For each symbol of the region, the cost of one round of computing it; infinite if it is numerical by its nature.
fn work_within(analysis: &Analysis, graph: &Graph, region: &Region, costs: &[f64], users: &Users) -> Vec<f64> {
    let own_cost = |symbol: Symbol| match &graph[symbol].origin {
        Origin::Guess(_) => f64::INFINITY,
        Origin::Carried if is_floating(&graph[symbol].ty) => f64::INFINITY,
        Origin::Carried => analysis.magnitudes.of_symbol(symbol).length / ELEMENTS_PER_ROUND,
        Origin::Control if graph[symbol].values.iter().any(|test| analysis.is_untracked(test)) => f64::INFINITY,
        _ => 1.0,
    };
    let mut work: Vec<f64> =
        symbols_of(&region.reach.symbols).map(|symbol| own_cost(symbol).max(costs[symbol.index()])).collect();
    let position = |symbol: Symbol| symbol.index() - region.reach.symbols.start.index();
    let mut pending: Vec<_> =
        symbols_of(&region.reach.symbols).filter(|&symbol| work[position(symbol)] > 1.0).collect();
    pending.sort_by(|&one, &other| work[position(one)].total_cmp(&work[position(other)]));
    while let Some(symbol) = pending.pop() {
        for &user in users.0[symbol.index()].iter().filter(|user| region.reach.symbols.contains(user)) {
            if work[position(user)] < work[position(symbol)] {
                work[position(user)] = work[position(symbol)];
                pending.push(user);
            }
        }
    }
    work
}
