//! Finds the outer symbols that each routine uses, which become its further parameters.

use std::collections::BTreeSet;

use portent_futures::{Budget, Interrupt};

use crate::flow::{Flow, Routine, RoutineId, StepKind};
use crate::graph::Symbol;

pub(crate) struct Lifted {
    /// By routine.
    pub captures: Vec<BTreeSet<Symbol>>,
    /// How many calls of each routine can be reached from the root.
    pub n_calls: Vec<usize>,
}

struct Summary {
    uses: BTreeSet<Symbol>,
    binds: BTreeSet<Symbol>,
    callees: Vec<RoutineId>,
}

impl Lifted {
    pub fn of(root: &Flow, routines: &[Routine], budget: &Budget) -> Result<Lifted, Interrupt> {
        let summaries: Vec<_> =
            routines.iter().map(|routine| Summary::of(&routine.body, &routine.parameters)).collect();
        let mut lifted = Lifted { captures: vec![BTreeSet::new(); routines.len()], n_calls: vec![0; routines.len()] };
        let mut is_settled = false;
        while !std::mem::replace(&mut is_settled, true) {
            for (routine, summary) in summaries.iter().enumerate() {
                budget.check()?;
                let captures = lifted.free_in(summary);
                is_settled &= captures.len() == lifted.captures[routine].len();
                lifted.captures[routine] = captures;
            }
        }
        let mut pending = vec![root];
        while let Some(flow) = pending.pop() {
            flow.walk(&mut |step| {
                let resumed = if let StepKind::Resume(call, _) = step { Some(call.routine) } else { None };
                for callee in step.callees().into_iter().chain(resumed) {
                    lifted.n_calls[callee.0] += 1;
                    pending.extend((lifted.n_calls[callee.0] == 1).then_some(&routines[callee.0].body));
                }
            });
        }
        Ok(lifted)
    }

    /// The symbols that must be at hand where `flow` starts.
    pub fn free_symbols(&self, flow: &Flow) -> BTreeSet<Symbol> {
        self.free_in(&Summary::of(flow, &[]))
    }

    fn free_in(&self, summary: &Summary) -> BTreeSet<Symbol> {
        let inherited = summary.callees.iter().flat_map(|callee| &self.captures[callee.0]);
        inherited.chain(&summary.uses).copied().filter(|symbol| !summary.binds.contains(symbol)).collect()
    }
}

impl Summary {
    fn of(flow: &Flow, parameters: &[Symbol]) -> Summary {
        let mut summary =
            Summary { uses: BTreeSet::new(), binds: parameters.iter().copied().collect(), callees: Vec::new() };
        flow.walk(&mut |step| {
            step.add_uses(&mut summary.uses);
            summary.binds.extend(step.binders());
            summary.callees.extend(step.callees());
        });
        summary
    }
}
