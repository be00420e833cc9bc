//! The entry point.

use portent_futures::{Budget, Interrupt, Undecided};
use portent_java::{MethodId, Program};
use portent_smt::Solver;

use crate::{Dependencies, Proof, Status};

/// Proves the methods of one program. It keeps what it learns about the whole program, so make one for each snapshot.
pub struct Prover<'p> {
    program: &'p Program,
}

impl<'p> Prover<'p> {
    pub fn new(program: &'p Program) -> Prover<'p> {
        Prover { program }
    }

    /// Far cheaper than the proof.
    pub fn dependencies(&self, method: MethodId) -> Dependencies {
        Dependencies {
            key: self.program.content_hash(method),
            spans: self.program.sources(method),
            contracts: Vec::new(),
        }
    }

    pub fn prove(&self, method: MethodId, _solver: &mut Solver, budget: &Budget) -> Result<Proof, Interrupt> {
        budget.check()?;
        let span = self.program.method(method).name_span;
        Ok(Proof {
            status: Status::Unknown(Undecided { span, reason: "contracts are not proved yet".into() }),
            findings: Vec::new(),
            remaining: Vec::new(),
            matches: Vec::new(),
            relies_on: Vec::new(),
            finalize: None,
            is_transient: true,
            fixes: Vec::new(),
        })
    }
}
