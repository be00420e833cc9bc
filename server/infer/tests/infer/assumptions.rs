//! What inference takes on trust of handlers, summaries, threads and overloads.

use portent_futures::Budget;
use portent_infer::{Contracts, infer_model};
use portent_java::Program;

use crate::fixture::source;

const OTHER_FILE: &str = "class Pick {
    static int of(int x) { return 1; } static int of(String x) { return 2; }
    static void log(int x) { } static void log(String x) { } }";

/// Each row is the statements of `main`, and the kinds that are listed.
#[track_caller]
fn check(members: &str, rows: &[(&str, &str)]) {
    let mut failures = Vec::new();
    for (statements, expected) in rows {
        let program = Program::from_sources(&[("A.java", &source(members, statements)), ("Pick.java", OTHER_FILE)]);
        let inferred = infer_model(&program, program.mains()[0], Contracts::Used, &Budget::default()).unwrap();
        let kinds: Vec<_> = inferred.assumptions.iter().map(|own| own.kind.name()).collect();
        if kinds.join(" ") != *expected {
            failures.push(format!("{statements}: {kinds:?}"));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn a_handler_is_listed_if_the_rank_would_go_on_differently() {
    check(
        "static void step(int n) { try { System.out.println(60 / n); MPI.COMM_WORLD.Barrier(); } catch (Exception e) { } }",
        &[
            ("step(rank); world.Barrier();", "no-exception"),
            ("for (int i = 0; i < 2; i++) step(rank);", "no-exception"),
            ("world.Barrier(); step(rank);", "no-exception"),
            ("if (rank == 0) step(1); else world.Barrier();", "no-exception"),
            ("try { out[0] = 60 / rank; world.Barrier(); } catch (Exception e) { e.printStackTrace(); }", ""),
            ("try { Integer.parseInt(args[3]); } catch (NumberFormatException e) { return; } world.Barrier();", ""),
            (
                "try { new java.io.FileWriter(args[3]); } catch (java.io.IOException e) { return; } world.Barrier();",
                "no-exception",
            ),
            (
                "int n; try { n = Integer.parseInt(args[3]); } catch (NumberFormatException e) { n = 8; } world.Barrier();",
                "",
            ),
            (
                "boolean ok = false; try { out[rank]++; ok = true; } catch (RuntimeException e) { } if (ok) world.Barrier();",
                "no-exception",
            ),
            ("try { out[0] = 60 / rank; } catch (Exception e) { world.Barrier(); }", "no-exception"),
            ("try { out[0] = 60 / rank; world.Barrier(); } catch (ArithmeticException e) { } world.Barrier();", ""),
            ("try { Thread.sleep(1); world.Barrier(); } catch (InterruptedException e) { } world.Barrier();", ""),
        ],
    );
}

#[test]
fn a_summary_lists_a_loop_or_a_recursion_that_may_not_end() {
    let layer =
        |n: usize| format!("static int f{n}(int x) {{ return {}; }}", vec![format!("f{}(x)", n - 1); 6].join(" + "));
    let members = format!(
        "static int f0(int x) {{ return x % 7; }} {}
        static int counted(int x) {{ for (int i = 0; i < 9; i++) x += f5(x); return x; }}
        static int open(int x) {{ while (x != 0) x = f5(x); return x; }}
        static int again(int x) {{ return x == 0 ? 0 : again(f5(x)); }}",
        (1..=5).map(layer).collect::<String>()
    );
    check(&members, &[("counted(rank);", ""), ("open(rank);", "loop-ends"), ("again(rank);", "loop-ends")]);
}

#[test]
fn a_silent_thread_keeps_its_assumptions() {
    check(
        "static int x;",
        &[
            ("Thread t = new Thread(() -> { while (x != 1) x += 2; }); t.start(); t.join();", "loop-ends"),
            ("Thread t = new Thread(() -> { for (int i = 0; i < 9; i++) x += 2; }); t.start(); t.join();", ""),
        ],
    );
}

#[test]
fn a_guessed_overload_is_listed_if_its_choice_can_matter() {
    check(
        "",
        &[
            ("if (Pick.of(java.util.TimeZone.getDefault().getRawOffset()) == 1) world.Barrier();", "no-side-effect"),
            ("Pick.log(java.util.TimeZone.getDefault().getRawOffset()); world.Barrier();", ""),
        ],
    );
}
