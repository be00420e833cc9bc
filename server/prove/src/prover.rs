//! The entry point.

use portent_futures::{Budget, Interrupt};
use portent_java::{MethodId, Program};
use portent_smt::Solver;

use crate::facts::Facts;
use crate::{Dependencies, Proof, dependencies, execute};

/// Proves the methods of one program. It keeps what it learns about the whole program, so make one for each snapshot.
pub struct Prover<'p> {
    facts: Facts<'p>,
}

impl<'p> Prover<'p> {
    pub fn new(program: &'p Program) -> Prover<'p> {
        Prover { facts: Facts::new(program) }
    }

    /// For a method without a contract, proves the assertions and the preconditions that it meets.
    pub fn prove(&self, method: MethodId, solver: &mut Solver, budget: &Budget) -> Result<Proof, Interrupt> {
        budget.check()?;
        execute::prove(&self.facts, method, solver, budget)
    }

    /// Far cheaper than the proof.
    pub fn dependencies(&self, method: MethodId) -> Dependencies {
        dependencies::dependencies(&self.facts, method)
    }
}
