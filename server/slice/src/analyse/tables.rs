//! Arrays that a silent loop fills element by element. The search writes those in place, so it can afford longer ones.

use std::collections::HashSet;

use portent_futures::{Builtin, Expr, ExprKind, reachable};

use super::magnitude::Magnitudes;
use crate::algebra::{has_part, is_floating};
use crate::graph::{Graph, Node, Origin, Region, Symbol, symbols_of};
use crate::thresholds::LONGEST_TABLE;

/// The first values of the *tables*: arrays of discrete values that a silent loop fills without reading any input, and
/// that no loop makes again and again.
pub(super) fn empty_tables(graph: &Graph, magnitudes: &Magnitudes, nodes: &[Node]) -> HashSet<Expr> {
    let mut found = HashSet::new();
    for node in nodes {
        let Some((region, repetition)) = node.repetition() else {
            found.extend(node.bodies().into_iter().flat_map(|body| empty_tables(graph, magnitudes, body)));
            continue;
        };
        let guesses = || symbols_of(&region.reach.symbols).any(|own| matches!(graph[own].origin, Origin::Guess(_)));
        let is_table = |&&array: &&Symbol| {
            magnitudes.of_symbol(array).length <= LONGEST_TABLE.get()
                && !is_floating(&graph[array].ty)
                && is_written_in_place(graph, region, array)
        };
        if repetition.is_silent && !guesses() {
            found.extend(repetition.carried.iter().filter(is_table).map(|&array| graph[array].values[0].clone()));
        }
    }
    found
}

/// Whether the rounds of a loop do nothing to an array that it carries but assign its elements.
pub(super) fn is_written_in_place(graph: &Graph, region: &Region, array: Symbol) -> bool {
    let later_values = |symbol: Symbol| &graph[symbol].values[usize::from(symbol == array)..];
    let earlier = |&symbol: &Symbol| {
        let mut versions = Vec::new();
        later_values(symbol).iter().for_each(|value| _ = only_writes(value, &mut versions));
        versions.retain(|version| region.reach.symbols.contains(version));
        versions
    };
    reachable([array], earlier).flat_map(later_values).all(|value| only_writes(value, &mut Vec::new()))
}

/// Whether `value` is one of the arrays that this adds to `versions`, with some elements assigned.
fn only_writes(value: &Expr, versions: &mut Vec<Symbol>) -> bool {
    let copies =
        |operand: &Expr| has_part(operand, &mut |part| matches!(*part.kind, ExprKind::Builtin(Builtin::Update, _)));
    match &*value.kind {
        ExprKind::Builtin(Builtin::Update, args) => !args[1..].iter().any(copies) && only_writes(&args[0], versions),
        ExprKind::Conditional(condition, then, otherwise) => {
            !copies(condition) && only_writes(then, versions) && only_writes(otherwise, versions)
        }
        _ => Symbol::of(value).map(|version| versions.push(version)).is_some(),
    }
}
