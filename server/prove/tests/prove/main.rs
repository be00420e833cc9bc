//! Each fixture is a correct class whose contracts are all proved. Its faulty twins are edits of it.

mod answers;
mod assumptions;
mod caching;
mod calls;
mod choices;
mod control;
mod data;
mod faults;
mod fields;
mod library;
mod mpi;
mod mutation;
mod threads;
mod throws;

use std::cell::RefCell;

use portent_futures::{Budget, Code};
use portent_java::Program;
use portent_prove::{Proof, Prover, Status};
use portent_smt::Solver;

thread_local! {
    static SOLVER: RefCell<Solver> = {
        assert!(portent_smt::find_z3().is_some(), "these tests need Z3: put it on PATH, or name it in PORTENT_Z3");
        RefCell::default()
    };
}

/// What an edit must lead to.
#[derive(Clone, Copy, Debug)]
enum Outcome {
    Proved,
    Finds(Code),
    /// With this in the reason.
    Unknown(&'static str),
}

const MISMATCH: Outcome = Outcome::Finds(Code::FutureMismatch);
const UNFINISHED: Outcome = Outcome::Finds(Code::FutureUnfinished);
const INVARIANT: Outcome = Outcome::Finds(Code::Invariant);

/// The members of a class `T` that has `world`, `rank()`, `size()` and MPJ's `send`, `recv` of one int.
fn class(members: &str) -> String {
    format!(
        "import mpi.*;\nimport java.util.*;\nimport java.nio.*;\nclass T {{\n{members}
        static Intracomm world = MPI.COMM_WORLD;
        static int rank() {{ return world.Rank(); }}
        static int size() {{ return world.Size(); }}
        static void send(int to, int tag, int value) {{ world.Send(new int[] {{value}}, 0, 1, MPI.INT, to, tag); }}
        static int recv(int from, int tag) {{ int[] box = {{0}}; world.Recv(box, 0, 1, MPI.INT, from, tag); return box[0]; }}\n}}"
    )
}

fn program(source: &str) -> Program {
    let program = Program::from_sources(&[("T.java", source)]);
    let errors: Vec<_> =
        program.findings().iter().filter(|finding| finding.severity == portent_futures::Severity::Error).collect();
    assert!(errors.is_empty(), "{errors:#?} in\n{source}");
    program
}

fn prove_with(program: &Program, solver: &mut Solver) -> Vec<Proof> {
    let prover = Prover::new(program);
    program
        .contracted_methods()
        .iter()
        .map(|method| prover.prove(*method, solver, &Budget::default()).unwrap())
        .collect()
}

fn proofs(source: &str) -> Vec<Proof> {
    SOLVER.with_borrow_mut(|solver| prove_with(&program(source), solver))
}

fn edit(source: &str, from: &str, to: &str) -> String {
    assert!(source.contains(from), "`{from}` is not in the fixture");
    source.replacen(from, to, 1)
}

fn shortfall(source: &str, expected: Outcome) -> Option<String> {
    let proofs = proofs(source);
    let findings: Vec<_> = proofs.iter().flat_map(|proof| &proof.findings).collect();
    let is_met = match expected {
        Outcome::Proved => {
            !proofs.is_empty() && findings.is_empty() && proofs.iter().all(|proof| proof.status == Status::Proved)
        }
        Outcome::Finds(code) => findings.iter().any(|finding| finding.code == code) && findings.len() <= 3,
        Outcome::Unknown(words) => {
            findings.is_empty()
                && proofs
                    .iter()
                    .any(|proof| matches!(&proof.status, Status::Unknown(why) if why.reason.contains(words)))
        }
    };
    let statuses: Vec<_> = proofs.iter().map(|proof| &proof.status).collect();
    let messages: Vec<_> = findings.iter().map(|finding| format!("{}: {}", finding.code, finding.message)).collect();
    (!is_met).then(|| format!("expected {expected:?}, got {statuses:?} with {messages:#?}"))
}

#[track_caller]
fn check_source(source: &str, twins: &[(&str, &str, Outcome)]) {
    let mut failures: Vec<String> = shortfall(source, Outcome::Proved).into_iter().collect();
    for (from, to, expected) in twins {
        failures.extend(shortfall(&edit(source, from, to), *expected).map(|why| format!("`{from}` -> `{to}`: {why}")));
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[track_caller]
fn check(members: &str, twins: &[(&str, &str, Outcome)]) {
    check_source(&class(members), twins);
}
