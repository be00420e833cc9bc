//! The prover on the models in tests/protocols, on their faulty twins, and against the explorer.

mod limits;
mod mutants;
mod mutation;
mod proofs;
mod twins;

use std::path::Path;

use portent_all_sizes::{Gap, Outcome, prove};
use portent_explore::{Exploration, Gravity, Options, compile, explore};
use portent_futures::{Budget, Model, parse_model};
use portent_smt::{Solver, find_z3};

fn solver() -> Solver {
    assert!(find_z3().is_some(), "these tests need Z3: put it on PATH, or set PORTENT_Z3");
    Solver::default()
}

fn model(text: &str) -> Model {
    parse_model(text).unwrap_or_else(|findings| panic!("{findings:#?} in\n{text}"))
}

fn outcome(text: &str) -> Outcome {
    prove(&model(text), &mut solver(), &Budget::default())
}

fn gap(text: &str) -> Gap {
    match outcome(text) {
        Outcome::Unproved(gap) => gap,
        other => panic!("expected no proof, but got {other:#?} for\n{text}"),
    }
}

/// The name and the text of each provable protocol.
fn protocols() -> Vec<(String, String)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/protocols");
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let read = |path: &Path| {
        (path.file_stem().unwrap().to_string_lossy().into_owned(), std::fs::read_to_string(path).unwrap())
    };
    paths.iter().map(|path| read(path)).collect()
}

fn protocol(name: &str) -> String {
    protocols().into_iter().find(|(own, _)| own == name).unwrap_or_else(|| panic!("no protocol {name}")).1
}

fn explored(model: &Model, size: u32, max_states: u64) -> Exploration {
    explore(&compile(model), size, &Options { max_states, ..Options::default() })
}

/// The first fault that a proof rules out. Properties have a status of their own.
fn fault(exploration: &Exploration) -> Option<&portent_explore::Fault> {
    exploration
        .faults
        .iter()
        .find(|fault| fault.gravity > Gravity::Remark && fault.code != portent_futures::Code::Property)
}
