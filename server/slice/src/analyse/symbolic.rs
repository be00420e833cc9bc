//! Which untracked values the search holds as symbols.
//!
//! The search forks at each test that decides whether a call is made. A value that is untracked only because such tests
//! choose it among tracked ones is therefore known in each run, and a loop over it costs no further states.

use std::collections::HashSet;

use portent_futures::{Expr, ExprKind, Slot, reachable};

use super::{Analysis, Property, Users};
use crate::algebra::symbols_in;
use crate::graph::{Graph, Origin, Symbol};

#[derive(Default)]
pub(super) struct Symbolic {
    /// The tests on untracked data that the search decides in any case, and their negations.
    forks: HashSet<Expr>,
    /// Without the uses in those tests.
    users: Users,
    symbols: Property,
}

impl Symbolic {
    pub fn of(analysis: &Analysis, graph: &Graph) -> Symbolic {
        let mut symbolic = Symbolic {
            forks: forks(analysis, graph).into_iter().flat_map(|test| [test.clone(), graph.not(test)]).collect(),
            users: Users(vec![Vec::new(); graph.definitions.len()]),
            symbols: Property(vec![false; graph.definitions.len()]),
        };
        let mut seeds = Vec::new();
        for symbol in graph.symbols() {
            let (definition, sources) = (&graph[symbol], analysis.matching.sources(graph, symbol));
            let mut used = definition.controls.clone();
            let mut note = |part: &Expr| {
                used.extend(Symbol::of(part));
                analysis.is_opaque(part)
            };
            if matches!(definition.origin, Origin::Guess(_))
                || sources.contains(&None)
                || definition.values.iter().chain(sources.iter().flatten()).any(|own| symbolic.has(own, &mut note))
            {
                seeds.push(symbol);
            }
            used.into_iter().for_each(|used| symbolic.users.0[used.index()].push(symbol));
        }
        seeds.into_iter().for_each(|symbol| symbolic.add(symbol));
        symbolic
    }

    /// Makes a symbol of it, and of all that is computed from it.
    pub fn add(&mut self, symbol: Symbol) {
        self.symbols.spread(symbol, &self.users);
    }

    /// Whether a part of `expr` passes `test`, other than in a condition at which the search forks.
    fn has(&self, expr: &Expr, test: &mut impl FnMut(&Expr) -> bool) -> bool {
        !self.forks.contains(expr) && self.has_within(expr, test)
    }

    fn has_within(&self, expr: &Expr, test: &mut impl FnMut(&Expr) -> bool) -> bool {
        match &*expr.kind {
            ExprKind::Conditional(condition, then, otherwise) => {
                self.has(condition, test) || self.has_within(then, test) || self.has_within(otherwise, test)
            }
            _ => test(expr) || expr.children().any(|child| self.has_within(child, test)),
        }
    }
}

/// The untracked tests that decide whether a call is made, and those on a message whose sender makes such a test on it.
fn forks<'g>(analysis: &Analysis, graph: &'g Graph) -> Vec<&'g Expr> {
    let tests = |control: Symbol| graph[control].values.iter().filter(|test| analysis.is_untracked(test));
    let contexts = graph.sites.iter().map(|site| site.context);
    let steering: Vec<_> = reachable(contexts, |&control| graph[control].controls.clone()).flat_map(tests).collect();
    let tested: HashSet<_> = symbols_in(steering.iter().copied()).into_iter().collect();
    let is_tested = |sent: &Expr| symbols_in([sent]).iter().all(|own| tested.contains(own));
    let is_tested_by_senders = |symbol: Symbol| {
        let sources = analysis.matching.sources(graph, symbol);
        let is_single = matches!(graph[symbol].origin, Origin::Bound(_, Slot::RecvValue));
        is_single && !sources.is_empty() && sources.iter().all(|source| source.as_ref().is_some_and(is_tested))
    };
    let controls = graph.symbols().filter(|&symbol| matches!(graph[symbol].origin, Origin::Control));
    let repeated =
        controls.flat_map(tests).filter(|&test| matches!(symbols_in([test])[..], [own] if is_tested_by_senders(own)));
    repeated.chain(steering).collect()
}

impl Analysis {
    pub(super) fn is_symbolic(&self, expr: &Expr) -> bool {
        self.symbolic.has(expr, &mut |part| self.holds_of_part(&self.symbolic.symbols, part))
    }
}
