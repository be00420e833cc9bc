//! One-sided calls: which calls order two accesses, and that the reductions keep races and hangs.

use std::collections::BTreeSet;

use fastrand::Rng;
use portent_explore::Reductions;

use crate::{by_rank, check, explore_with, verdict};

const PUT: &str = "win_lock(1, comm: w) . win_put(1, displacement: 0, extent: 1, comm: w) . win_unlock(1, comm: w)";

/// Each rank's window is the first four elements of array 1.
fn with_window(processes: &[&str]) -> String {
    format!("win_create(?w, memory: [1, 0, 4], unit: 1, width: 4) . {} . win_free(comm: w)", by_rank(processes))
}

#[test]
fn only_calls_that_must_wait_order_accesses() {
    for (origin, target, expected) in [
        ("send(1, 0)", "recv(0, 0)", "clean"),
        ("recv(1, 0)", "ssend(0, 0)", "clean"),
        ("recv(1, 0)", "send(0, 0)", "window-race"),
        ("bcast(0)", "bcast(0)", "clean"),
        ("bcast(1)", "bcast(1)", "window-race"),
        ("reduce(1, SUM)", "reduce(1, SUM)", "clean"),
        ("reduce(0, SUM)", "reduce(0, SUM)", "window-race"),
    ] {
        check(&with_window(&[&format!("{PUT} . {origin}"), &format!("{target} . reads(1, 0, 1)")]), 2, expected);
    }
}

#[test]
fn an_update_ends_with_the_targets_wait() {
    let origin = "win_start([1], comm: w) . win_put(1, displacement: 0, extent: 1, comm: w) . win_complete(comm: w) . send(1, 0)";
    let target = |rest: &str| format!("win_post([0], comm: w) . recv(0, 0) . {rest}");
    check(&with_window(&[origin, &target("win_wait(comm: w) . reads(1, 0, 1)")]), 2, "clean");
    check(&with_window(&[origin, &target("reads(1, 0, 1) . win_wait(comm: w)")]), 2, "window-race");
}

#[test]
fn the_reductions_keep_every_verdict() {
    let mut verdicts = BTreeSet::new();
    for seed in 0..150 {
        let text = random_model(&mut Rng::with_seed(seed));
        let expected = verdict(&explore_with(&text, 3, Reductions::NONE));
        let found = verdict(&explore_with(&text, 3, Reductions::ALL));
        // A hang hides the faults that would follow it.
        let both_hang = found.contains("deadlock") && expected.contains("deadlock");
        assert!(found == expected || both_hang, "seed {seed}: {found} for {expected}\n{text}");
        verdicts.insert(expected);
    }
    assert!(["clean", "window-race", "deadlock"].iter().all(|wanted| verdicts.contains(*wanted)), "{verdicts:?}");
}

fn random_model(rng: &mut Rng) -> String {
    let mut ranks = [(); 3].map(|()| String::from("skip"));
    for _ in 0..rng.usize(3..7) {
        let (own, target, element) = (rng.usize(..3), rng.usize(..3), rng.usize(..2));
        let other = (own + rng.usize(1..3)) % 3;
        let call = [format!("win_put({target}"), format!("win_get({target}"), format!("win_accumulate({target}, SUM")];
        let transfer = format!("{}, displacement: {element}, extent: 1, comm: w)", call[rng.usize(..3)]);
        let local = format!("{}(1, {element}, 1)", if rng.bool() { "reads" } else { "writes" });
        let lock = format!("win_lock({target}, exclusive: {}, comm: w)", rng.bool());
        let unlock = format!("win_unlock({target}, comm: w)");
        let mut add = |rank: usize, steps: String| ranks[rank] += &format!(" . {steps}");
        match rng.usize(..7) {
            0 | 1 => add(own, format!("{lock} . {transfer} . {unlock}")),
            2 => add(own, local),
            3 => {
                add(own, format!("ssend({other}, 0)"));
                add(other, format!("recv({own}, 0)"));
            }
            4 => (0..3).for_each(|rank| add(rank, format!("bcast({own})"))),
            5 if target != own => {
                add(target, format!("win_post([{own}], comm: w) . {local} . win_wait(comm: w)"));
                add(own, format!("win_start([{target}], comm: w) . {transfer} . win_complete(comm: w)"));
            }
            _ => {
                add(own, format!("{lock} . {transfer} . recv({other}, 1) . {unlock}"));
                add(other, format!("send({own}, 1)"));
            }
        }
    }
    with_window(&ranks.each_ref().map(String::as_str))
}
