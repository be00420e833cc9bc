//! Budgets, progress and cancellation.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use portent_explore::{Limit, MAX_SIZE, Options, Reductions, compile, explore};
use portent_futures::Interrupt;

use crate::{check_reduced, explored, model, verdict};

const GATHER: &str = "process Take(int n) = (n > 0) -> recv(any, 0, ?x) . assert(x > 0) . Take(n - 1) <> skip;
                      run (rank == 0) -> Take(size - 1) <> send(0, 0, rank + 0)";

#[test]
fn a_limit_gives_unknown_with_how_far_the_search_got() {
    let compiled = compile(&model(GATHER));
    let states = explore(&compiled, 30, &Options { max_states: 100, ..Options::default() });
    assert_eq!((states.limit, verdict(&states).as_str()), (Some(Limit::States), "unknown"));
    assert!(states.states > 100);
    assert_eq!(
        explore(&compiled, 30, &Options { max_memory: 50_000, ..Options::default() }).limit,
        Some(Limit::Memory)
    );
    assert_eq!(verdict(&explored(GATHER, MAX_SIZE + 1)), "unknown");
}

#[test]
fn one_wide_step_stays_within_the_memory_limit() {
    let wide = format!("run {} skip", "barrier() + ".repeat(3000));
    let exploration = explore(&compile(&model(&wide)), 2, &Options { max_memory: 4 << 20, ..Options::default() });
    assert!(exploration.limit == Some(Limit::Memory) && exploration.steps < 200_000, "{}", exploration.steps);
}

#[test]
fn progress_is_reported_and_a_search_can_be_cancelled_from_there() {
    let (mut options, seen) = (Options::default(), Arc::new(AtomicU64::new(0)));
    let (budget, states) = (options.budget.clone(), seen.clone());
    options.progress = Some(Arc::new(move |progress| {
        states.store(progress.states, Ordering::Relaxed);
        if progress.states > 200 {
            budget.cancel();
        }
    }));
    let exploration = explore(&compile(&model(GATHER)), 30, &options);
    assert_eq!(exploration.limit, Some(Limit::Interrupted(Interrupt::Cancelled)));
    assert_eq!(seen.load(Ordering::Relaxed), exploration.states);
}

#[test]
fn threads_change_nothing() {
    let inputs = "input int v in 0..3; run allreduce(SUM, v, ?total) . assert(total != 14)";
    for (text, size) in [(GATHER, 12), (inputs, 5)] {
        let reductions = Reductions { symmetry: false, ..Reductions::ALL };
        let [one, three] = [1, 3].map(|threads| {
            explore(&compile(&model(text)), size, &Options { threads, reductions, ..Options::default() })
        });
        assert!(one.states > 500);
        let [one, three] = [one, three].map(|found| {
            (found.states, found.steps, format!("{:?}", (&found.faults[0].trace.steps, &found.faults[0].trace.inputs)))
        });
        assert_eq!(one, three);
    }
}

#[test]
fn runaway_data_is_unknown_and_overflows_no_stack() {
    check_reduced(
        "function int deep(int n) = n == 0 ? 0 : 1 + deep(n - 1);\nrun assert(deep(5000) == 5000)",
        2,
        "clean",
    );
    check_reduced("function int deep(int n) = n < 0 ? 0 : 1 + deep(n + 1);\nrun assert(deep(0) > 0)", 2, "unknown");
    check_reduced("process Nest(seq<any> xs) = assert(len(xs) < 2) . tau . Nest([xs]);\nrun Nest([])", 2, "unknown");
    check_reduced("process Double(int n) = assert(n > 0) . tau . Double(2 * n);\nrun Double(1)", 2, "unknown");
    check_reduced("assert(1 / (size - 2) == 0)", 2, "unknown");
}

#[test]
fn requires_says_which_sizes_are_meant() {
    let compiled = compile(&model("requires size % 2 == 0; run barrier()"));
    assert!(compiled.admits(4) && !compiled.admits(3));
}
