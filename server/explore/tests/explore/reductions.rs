//! Each reduction against the search without it, on seeded random models. `PORTENT_SEEDS=n` tries n times as many.

use std::collections::BTreeSet;

use portent_explore::{Exploration, Gravity, Reductions};
use portent_futures::Code;

use crate::{check_reduced, explore_with, generate, verdict};

const FARM: &str = "
    process Deal(int w) = (w < size) -> send(w, 1) . Deal(w + 1) <> Master(size + 1, size - 1);
    process Master(int left, int busy) = (busy > 0)
      -> recv(?w, 2, w) . ((left > 0) -> send(w, 1) . Master(left - 1, busy) <> send(w, 0) . Master(left, busy - 1)) <> skip;
    process Worker() = recv(0, ?tag) . ((tag == 1) -> send(0, 2, rank) . Worker() <> skip);
    run ((rank == 0) -> Deal(1) <> Worker()) . finalize()";

/// What no reduction may change. Which fault is met first may, so of a run that ends in one only the kind of hang is kept.
fn essence(exploration: &Exploration, rival: &Exploration) -> String {
    let ends_run = |exploration: &Exploration| {
        exploration.faults.iter().any(|fault| {
            fault.gravity >= Gravity::Violation && !matches!(fault.code, Code::Property | Code::BufferingDeadlock)
        })
    };
    let is_hang = |code: Code| exploration.faults.iter().any(|fault| fault.code == code);
    if ends_run(exploration) {
        "faulty".to_owned()
    } else if is_hang(Code::BufferingDeadlock) && !ends_run(rival) {
        "hangs without buffering".to_owned()
    } else {
        format!(
            "{} {:?} {:?} {}",
            verdict(exploration),
            exploration.properties,
            exploration.matches,
            exploration.turned_away
        )
    }
}

/// Returns the verdicts that were seen, and on how many models the reductions saved states.
fn compare(
    generate: fn(&mut fastrand::Rng) -> (String, u32),
    count: u64,
    oracle: Reductions,
    reduced: &[Reductions],
) -> (BTreeSet<String>, u64) {
    let factor = std::env::var("PORTENT_SEEDS").map_or(1, |factor| factor.parse().unwrap());
    let (mut verdicts, mut savings) = (BTreeSet::new(), 0);
    for seed in 0..count * factor {
        let (text, size) = generate(&mut fastrand::Rng::with_seed(seed));
        let expected = explore_with(&text, size, oracle);
        for &reductions in reduced {
            let found = explore_with(&text, size, reductions);
            let context = format!(
                "seed {seed}, size {size}, {reductions:?}: {} for {}\n{text}",
                verdict(&found),
                verdict(&expected)
            );
            assert!(
                found.undecided.is_empty() && expected.undecided.is_empty(),
                "{context}\n{:?} {:?}",
                found.undecided,
                expected.undecided
            );
            // A search that has met one hang looks for a worse one for only some 20,000 states more.
            let gave_up = verdict(&expected) == "buffering-deadlock" && expected.states > 20_000;
            if !(gave_up && verdict(&found) == "deadlock") {
                assert_eq!(essence(&found, &expected), essence(&expected, &found), "{context}");
            }
            savings += u64::from(found.states < expected.states);
        }
        verdicts.insert(verdict(&expected));
    }
    (verdicts, savings)
}

#[test]
fn partial_order_and_dead_variables_keep_every_verdict() {
    let alone = [
        Reductions { partial_order: true, ..Reductions::NONE },
        Reductions { dead_variables: true, ..Reductions::NONE },
        Reductions::ALL,
    ];
    let (verdicts, savings) = compare(generate::mixed, 400, Reductions::NONE, &alone);
    for wanted in [
        "clean",
        "deadlock",
        "buffering-deadlock",
        "collective-mismatch",
        "livelock",
        "property",
        "request-leak",
        "unreceived-message",
        "ready-send",
    ] {
        assert!(verdicts.contains(wanted), "no model was {wanted}: {verdicts:?}");
    }
    assert!(savings > 600);
}

#[test]
fn symmetry_keeps_every_verdict() {
    let (verdicts, savings) =
        compare(generate::farm, 200, Reductions { symmetry: false, ..Reductions::ALL }, &[Reductions::ALL]);
    assert!(verdicts.len() > 3 && savings > 50, "{verdicts:?} {savings}");
    compare(generate::farm, 6, Reductions::NONE, &[Reductions { symmetry: true, ..Reductions::NONE }]);
}

#[test]
fn acceleration_keeps_every_verdict() {
    let (verdicts, savings) =
        compare(generate::counted, 80, Reductions { acceleration: false, ..Reductions::ALL }, &[Reductions::ALL]);
    assert!(verdicts.len() > 3 && savings > 20, "{verdicts:?} {savings}");
}

#[test]
fn a_farm_has_as_many_states_as_it_has_tasks() {
    assert!(check_reduced(FARM, 100, "clean").states < 210);
    assert!(explore_with(FARM, 8, Reductions { symmetry: false, ..Reductions::ALL }).states > 1 << 7);
}

#[test]
fn taking_a_gather_in_one_order_keeps_every_verdict() {
    let (verdicts, _) = compare(generate::gather, 150, Reductions::NONE, &[Reductions::ALL]);
    assert!(verdicts.len() > 3, "{verdicts:?}");
}

#[test]
fn taking_the_gathers_of_all_ranks_at_once_keeps_every_verdict() {
    let (verdicts, _) = compare(generate::exchange, 40, Reductions::NONE, &[Reductions::ALL]);
    assert!(verdicts.len() > 2 && verdicts.contains("clean"), "{verdicts:?}");
}

#[test]
fn ranks_that_gather_from_one_another_have_one_order() {
    let text = "process Take(int n, int t) = (n > 0) -> recv(any, t) . Take(n - 1, t) <> skip;
                process Give(int i, int t) = (i < size) -> send((rank + i) % size, t) . Give(i + 1, t) <> skip;
                process Rounds(int t) = (t < 3) -> (Take(size - 1, t) || Give(1, t)) . Rounds(t + 1) <> skip;
                run Rounds(0)";
    assert!(check_reduced(text, 8, "clean").states < 10);
}

#[test]
fn deciding_one_poll_at_a_time_keeps_every_verdict() {
    let (verdicts, _) = compare(generate::polling, 60, Reductions::NONE, &[Reductions::ALL]);
    assert!(verdicts.len() > 2 && verdicts.contains("clean"), "{verdicts:?}");
}

#[test]
fn a_gather_that_reads_nothing_has_one_order() {
    let loops = "process Take(int n, int t) = (n > 0) -> recv(any, t) . Take(n - 1, t) <> skip;
                 process Rows(int row) = (row < 3000) -> send(0, 0) . Rows(row + size - 1) <> skip;
                 process Rounds(int i) = (i < 50) -> ((rank == 0) -> Take(size - 1, i) <> send(0, i)) . Rounds(i + 1) <> skip;\n";
    assert!(
        check_reduced(&format!("{loops}run (rank == 0) -> Take(3000, 0) <> Rows(rank - 1)"), 8, "clean").states < 10
    );
    check_reduced(&format!("{loops}run (rank == 0) -> Take(3001, 0) <> Rows(rank - 1)"), 8, "deadlock");
    assert!(check_reduced(&format!("{loops}run Rounds(0)"), 6, "clean").states < 200);
}
