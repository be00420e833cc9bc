//! Which contracts have a `sum shared`, and from where they are called.

use portent_futures::{Process, ProcessKind, Span};
use portent_java::{Clause, MethodId};

use super::Facts;

impl Facts<'_> {
    /// The variables of the shared choices in the method's future.
    pub fn shared_sites(&self, method: MethodId) -> Vec<Span> {
        self.shared_sites_in(self.program.contract(method).into_iter().flat_map(|contract| &contract.requires))
    }

    pub fn shared_sites_in<'c>(&self, clauses: impl IntoIterator<Item = &'c Clause>) -> Vec<Span> {
        let futures: Vec<&Process> = clauses.into_iter().flat_map(Clause::futures).collect();
        let reached = self.program.definitions().reachable(futures.iter().flat_map(|future| future.references()));
        let mut sites = Vec::new();
        for process in reached.processes.values().map(|definition| &definition.body).chain(futures) {
            process.walk(&mut |part| match &*part.kind {
                ProcessKind::Sum(sum) if sum.shared => sites.push(sum.variable.span),
                _ => {}
            });
        }
        sites
    }

    /// Whether one chain of calls leads to the method, and to each contract with a shared choice that it may call.
    pub fn chooses_from_one_place(&self, method: MethodId) -> bool {
        let mut choosers = self.program.reachable(method).into_iter().chain([method]);
        choosers.all(|own| self.shared_sites(own).is_empty() || self.has_one_call_chain(own))
    }

    fn has_one_call_chain(&self, mut method: MethodId) -> bool {
        let (index, mut seen) = (self.index(), Vec::new());
        while !seen.contains(&method) && !index.callbacks.contains(&method) {
            seen.push(method);
            match index.calls.get(&method).map(Vec::as_slice) {
                None => return true,
                Some([only]) => method = only.caller,
                Some(_) => return false,
            }
        }
        false
    }
}
