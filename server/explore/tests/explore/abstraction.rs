//! Forgetting and widening against the exact search, on seeded random models that are small enough for it. They are
//! made to start at once. `PORTENT_SEEDS=n` tries n times as many.

use std::collections::BTreeSet;

use portent_explore::{Abstraction, Exploration, Options, Reductions, compile, explore};
use portent_futures::AssumptionKind;

use crate::{explore_with, generate, model, verdict};

fn abstracted(text: &str, size: u32, first_trial_states: usize) -> Exploration {
    explore(&compile(&model(text)), size, &Options { first_trial_states, ..Options::default() })
}

/// Returns the verdicts that were seen, and for how many models the abstraction stood in for the exact search.
fn compare(
    generate: fn(&mut fastrand::Rng) -> (String, u32),
    count: u64,
    wanted: Abstraction,
) -> (BTreeSet<String>, u64) {
    let factor = std::env::var("PORTENT_SEEDS").map_or(1, |factor| factor.parse().unwrap());
    let (mut verdicts, mut covered) = (BTreeSet::new(), 0);
    for seed in 0..count * factor {
        let (text, size) = generate(&mut fastrand::Rng::with_seed(seed));
        let exact = explore_with(&text, size, Reductions { acceleration: false, symmetry: false, ..Reductions::ALL });
        let found = abstracted(&text, size, 3);
        assert!(exact.is_decided() && exact.abstraction.is_none(), "seed {seed}: {text}");
        // The one fault that an abstraction may hide is a loop that never ends, and it must then name a loop.
        let names_a_loop = found.assumptions.iter().any(|own| own.kind == AssumptionKind::LoopEnds);
        if !(names_a_loop && verdict(&exact).starts_with("livelock")) {
            assert_eq!(verdict(&found), verdict(&exact), "seed {seed}, {:?}: {text}", found.abstraction);
        }
        covered += u64::from(found.abstraction == Some(wanted));
        verdicts.insert(verdict(&exact));
    }
    (verdicts, covered)
}

#[test]
fn forgetting_guesses_keeps_every_verdict() {
    let (verdicts, covered) = compare(generate::guesses, 60, Abstraction::Forgetting);
    for wanted in ["clean", "deadlock", "assertion?", "invalid-argument?", "truncation?", "livelock?"] {
        assert!(verdicts.contains(wanted), "no model was {wanted}: {verdicts:?}");
    }
    assert!(covered >= 10, "{covered}");
}

#[test]
fn widening_counters_keeps_every_verdict() {
    let (verdicts, covered) = compare(generate::streams, 60, Abstraction::Widening);
    for wanted in ["clean", "deadlock", "assertion", "invalid-argument", "truncation", "buffer-in-use", "livelock"] {
        assert!(verdicts.contains(wanted), "no model was {wanted}: {verdicts:?}");
    }
    assert!(covered >= 10, "{covered}");
}

#[test]
fn widening_keeps_a_check_that_the_loops_own_test_settles() {
    let stream = |limit: u32| {
        format!(
            "process Take(int n) = (n > 0) -> recv(any, ?t) . Take(n - t) <> skip;
             process Give(int i) = (i < 20 + rank) -> ((i >= {limit}) -> fail(assertion, \"late\") <> skip) . send(0, 0) . Give(i + 1) <> send(0, 1);
             run (rank == 0) -> Take(size - 1) <> Give(0)"
        )
    };
    let holds = abstracted(&stream(22), 3, 3);
    assert_eq!((verdict(&holds).as_str(), holds.abstraction), ("clean", Some(Abstraction::Widening)));
    assert_eq!(crate::assumed(&stream(22), &holds), ["loop-ends at i < 20 + rank"]);
    assert_eq!(verdict(&abstracted(&stream(21), 3, 3)), "assertion");
}
