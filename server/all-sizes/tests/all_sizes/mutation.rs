//! The guard against false proofs: whatever is proved must pass the explorer.
//!
//! `PORTENT_MUTANTS=first..last` runs other seeds than the usual ones.

use std::ops::Range;

use fastrand::Rng;
use portent_all_sizes::{Outcome, Proof, prove};
use portent_futures::{Budget, Code, Model};

use crate::mutants::{compose, mutate};
use crate::{explored, fault, model, protocols, solver};

/// With wildcards, larger sizes are explored only in part.
const MOST_STATES: u64 = 300;
/// Round the largest threshold of a mutation, and a power of two beyond it.
const LARGE_SIZES: [u32; 4] = [16, 17, 18, 32];

#[derive(Debug, Default)]
struct Tally {
    proved: u32,
    /// Unproved, and faulty at a size that the failure named.
    exposed: u32,
    exposed_beyond_six: u32,
    unproved: u32,
    searches: u32,
    cut_short: u32,
}

#[test]
fn every_proved_mutant_passes_the_explorer() {
    let models: Vec<Model> = protocols().iter().map(|(_, text)| model(text)).collect();
    let is_plain = |model: &&Model| model.inputs.is_empty() && model.library == portent_futures::Library::Standard;
    let plain: Vec<&Model> = models.iter().filter(is_plain).collect();
    let (mut solver, mut tally) = (solver(), Tally::default());
    for seed in seeds() {
        let mut rng = Rng::with_seed(seed);
        let (mut mutant, mutations) = match rng.u8(..4) {
            0 => (compose(plain[rng.usize(..plain.len())], plain[rng.usize(..plain.len())], &mut rng), rng.u8(0..2)),
            _ => (models[seed as usize % models.len()].clone(), rng.u8(2..5) / 2),
        };
        for _ in 0..mutations {
            mutant = mutate(&mutant, &mut rng);
        }
        match prove(&mutant, &mut solver, &Budget::default()) {
            Outcome::Proved(proof) => confirm(&mutant, &proof, seed, &mut tally),
            Outcome::Unproved(gap) => {
                let is_faulty = |size: &&u32| {
                    is_feasible(&mutant, **size) && fault(&explored(&mutant, **size, MOST_STATES)).is_some()
                };
                let size = gap.sizes.iter().find(is_faulty);
                *(if size.is_some() { &mut tally.exposed } else { &mut tally.unproved }) += 1;
                tally.exposed_beyond_six += u32::from(size.is_some_and(|&size| size > 6));
            }
            Outcome::Interrupted(interrupt) => panic!("{interrupt:?}"),
        }
    }
    println!("{tally:?}");
    // The test means something only while all of these occur.
    assert!(tally.proved >= 15 && tally.exposed_beyond_six >= 5 && tally.cut_short * 3 < tally.searches, "{tally:?}");
}

fn confirm(mutant: &Model, proof: &Proof, seed: u64, tally: &mut Tally) {
    tally.proved += 1;
    for size in (2..=13).chain(LARGE_SIZES).filter(|&size| is_feasible(mutant, size)) {
        let exploration = explored(mutant, size, MOST_STATES);
        let is_clean = fault(&exploration).is_none() && exploration.undecided.is_empty();
        assert!(
            is_clean,
            "seed {seed} was proved, but not at size {size}: {:?} {:?}\n{}",
            fault(&exploration).map(|fault| &fault.message),
            exploration.undecided,
            text(mutant)
        );
        for broken in exploration.faults.iter().filter(|fault| fault.code == Code::Property) {
            let is_proved = proof.properties.iter().any(|name| broken.message.contains(&format!("`{name}`")));
            assert!(!is_proved, "seed {seed} was proved, but at size {size}: {}\n{}", broken.message, text(mutant));
        }
        tally.searches += 1;
        tally.cut_short += u32::from(exploration.limit.is_some());
    }
}

/// With an input for each rank, the runs grow as the factorial of the size.
fn is_feasible(model: &Model, size: u32) -> bool {
    size <= if model.inputs.iter().all(|input| input.shared) { 40 } else { 5 }
}

fn text(model: &Model) -> String {
    model.definitions.processes.values().map(|definition| format!("{definition}\n")).collect::<String>()
        + &model.to_string()
}

fn seeds() -> Range<u64> {
    let Ok(range) = std::env::var("PORTENT_MUTANTS") else { return 0..80 };
    let (first, last) = range.split_once("..").expect("PORTENT_MUTANTS is `first..last`");
    first.parse().unwrap()..last.parse().unwrap()
}
