//! A numerical result as an untracked function of the loop's inputs.
//!
//! Ranks then agree on it whenever they agree on those, also where they compute it at different places, as a master
//! and its workers do, or share the inputs only within a communicator.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::mem::discriminant;

use portent_futures::{ActionKind, Expr, ExprKind};

use crate::algebra::{has_part, is_own};
use crate::analyse::Analysis;
use crate::graph::{Graph, Origin, Region, Symbol};

/// `None` where ranks could not be expected to agree on the inputs, or these would be costly to keep.
pub(crate) fn of_result(
    graph: &Graph,
    analysis: &Analysis,
    region: &Region,
    result: Symbol,
    what: &str,
) -> Option<Expr> {
    let mut numbering = Numbering::default();
    numbering.number(result);
    // Two copies of a loop may have had different constants folded in, so the code itself names the function.
    let (mut code, mut inputs) = (DefaultHasher::new(), Vec::new());
    let mut next = 0;
    while let Some(&symbol) = numbering.order.get(next) {
        next += 1;
        let definition = &graph[symbol];
        region.reach.symbols.contains(&symbol).hash(&mut code);
        if !region.reach.symbols.contains(&symbol) {
            inputs.push(may_be_agreed(graph, analysis, symbol).then(|| symbol.expr())?);
            continue;
        }
        // Even an input that all ranks read may be another the next time.
        if matches!(definition.origin, Origin::Guess(_))
            || definition.values.iter().any(|value| has_part(value, &mut is_own))
        {
            return None;
        }
        discriminant(&definition.origin).hash(&mut code);
        let place =
            (definition.span.file == region.span.file).then(|| definition.span.start.wrapping_sub(region.span.start));
        let values: Vec<_> =
            definition.values.iter().map(|value| value.rewrite(&mut |part| numbering.rename(part))).collect();
        let controls: Vec<_> =
            definition.controls.iter().filter(|control| region.reach.symbols.contains(control)).collect();
        (place, values, controls.into_iter().map(|&control| numbering.number(control)).collect::<Vec<_>>())
            .hash(&mut code);
    }
    inputs.insert(0, Expr::int((code.finish() >> 1) as i64));
    Some(ExprKind::Opaque(what.into(), inputs).into())
}

fn may_be_agreed(graph: &Graph, analysis: &Analysis, input: Symbol) -> bool {
    let definition = &graph[input];
    match definition.origin {
        Origin::Bound(site, _) if matches!(graph[site].action.kind, ActionKind::Collective(..)) => {
            graph[site].gives_all_the_same()
        }
        Origin::Bound(site, _) => !graph[site].is_in_loop,
        Origin::Abbreviation if matches!(*definition.values[0].kind, ExprKind::Opaque(..)) => true,
        Origin::Guess(_) => analysis.is_shared(input),
        _ => analysis.is_cheap(&input.expr()) && analysis.is_shared(input),
    }
}

/// Symbols in the order in which they are met.
#[derive(Default)]
struct Numbering {
    order: Vec<Symbol>,
    numbers: HashMap<Symbol, u32>,
}

impl Numbering {
    fn number(&mut self, symbol: Symbol) -> u32 {
        *self.numbers.entry(symbol).or_insert_with(|| {
            self.order.push(symbol);
            self.order.len() as u32
        })
    }

    fn rename(&mut self, part: Expr) -> Expr {
        Symbol::of(&part).map_or(part, |symbol| Symbol(self.number(symbol)).expr())
    }
}
