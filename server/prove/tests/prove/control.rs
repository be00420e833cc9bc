//! Branches, loops, jumps and exceptions.

use portent_futures::Code;

use crate::Outcome::{Finds, Proved, Unknown};
use crate::{INVARIANT, MISMATCH, UNFINISHED, check};

#[test]
fn a_loop_follows_its_invariant() {
    check(
        r"//@ process Steps(int k, int n) = (k < n) -> send(0, k) . Steps(k + 1, n) <> skip;
        //@ future Steps(0, n) . barrier();
        static void run(int n) {
            //@ loop_invariant Future(Steps(k, n) . barrier() . F);
            for (int k = 0; k < n; k++) send(0, k, 7);
            world.Barrier();
        }",
        &[
            ("k++", "k += 2", INVARIANT),
            ("int k = 0", "int k = 1", INVARIANT),
            ("k < n; k++", "k <= n; k++", MISMATCH),
            ("k < n; k++", "k < n - 1; k++", MISMATCH),
            ("send(0, k, 7)", "{ if (k == 1000) continue; send(0, k, 7); }", INVARIANT),
            ("send(0, k, 7)", "{ if (k == 1000) break; send(0, k, 7); }", MISMATCH),
            ("send(0, k, 7)", "{ if (k == 1000) return; send(0, k, 7); }", UNFINISHED),
            ("send(0, k, 7)", "{ if (k == 1000) System.exit(1); send(0, k, 7); }", Proved),
            ("Steps(k, n) . barrier() . F", "Steps(k, n) . F", Proved),
            ("//@ loop_invariant Future(Steps(k, n) . barrier() . F);", "", Proved),
        ],
    );
}

#[test]
fn a_loop_that_communicates_and_has_no_invariant_is_unrolled_or_unknown() {
    check(
        "//@ future send(0, 0) . send(0, 1) . send(0, 2);
        static void run(int n) { for (int k = 0; k < 3; k++) send(0, k, 7); }",
        &[("k < 3", "k < 4", MISMATCH), ("k < 3", "k < 2", UNFINISHED), ("k < 3", "k < n", MISMATCH)],
    );
    check(
        "//@ process Down(int k) = (k > 0) -> barrier() . Down(k - 1) <> skip;
        //@ future Down(n);
        static void run(int n) {
            //@ loop_invariant Future(Down(n - k) . F);
            for (int k = 0; k < n; k++) world.Barrier();
        }",
        &[("//@ loop_invariant Future(Down(n - k) . F);", "", Unknown("loop_invariant"))],
    );
}

#[test]
fn nested_loops_and_labels() {
    check(
        r"/*@ process Rows(int i, int n) = (i < n) -> Row(i, 0) . Rows(i + 1, n) <> skip;
              process Row(int i, int j) = (j < size && j != i) -> send(j, i) . Row(i, j + 1) <> skip; @*/
        //@ future Rows(0, n);
        static void run(int n) {
            //@ loop_invariant Future(Rows(i, n) . F);
            rows: for (int i = 0; i < n; i++) {
                int j = 0;
                //@ loop_invariant Future(Row(i, j) . Rows(i + 1, n) . F);
                while (j < size()) {
                    if (j == i) continue rows;
                    send(j++, i, 0);
                }
            }
        }",
        &[
            ("continue rows", "break", Proved),
            ("continue rows", "break rows", UNFINISHED),
            ("j++, i", "++j, i", MISMATCH),
        ],
    );
}

#[test]
fn a_quiet_loop_havocs_only_what_it_assigns() {
    check(
        "//@ future send(1, 5);
        static void run(double[][] grid, int n) {
            int[] peer = {1}, other = new int[n];
            int tag = 5, last = 0;
            for (int i = 0; i < n; i++) for (int j = 0; j < n; j++) { grid[i][j] *= 2; other[i] = j; last = j; }
            send(peer[0], tag, last);
        }",
        &[
            ("other[i] = j", "peer[0] = j", MISMATCH),
            ("last = j", "tag = j", MISMATCH),
            ("other[i] = j", "other[i] = j; other = peer", MISMATCH),
        ],
    );
}

#[test]
fn do_loops_switches_and_short_circuits() {
    check(
        r"/*@ process Work() = recv(0, ?tag) . ((tag == 1) -> send(0, 1) . Work() <> ((tag == 2) -> Work() <> skip)); @*/
        //@ future Work();
        static void run() {
            boolean goesOn;
            //@ loop_invariant Future(Work() . F);
            do {
                goesOn = true;
                switch (world.Recv(new int[1], 0, 1, MPI.INT, 0, MPI.ANY_TAG).tag) {
                    case 1: send(0, 1, 0);
                    case 2: break;
                    default: goesOn = false;
                }
            } while (goesOn);
        }
        //@ future (rank > 0) -> recv(0, 0, ?x) . ((x > 0) -> barrier() <> skip) <> skip;
        static void test() { if (rank() > 0 && recv(0, 0) > 0) world.Barrier(); }",
        &[("case 2: break;", "case 2:", UNFINISHED), ("> 0 && recv", "> 0 & recv", MISMATCH)],
    );
}

#[test]
fn a_throw_owes_nothing_unless_a_caller_may_catch_it() {
    check(
        "//@ future barrier();
        static void meet(int n) { if (n < 0) throw new IllegalArgumentException(); world.Barrier(); }
        //@ future barrier();
        static void run(int n) { try { meet(n); } catch (MPIException e) { } }",
        &[
            ("MPIException e", "RuntimeException e", UNFINISHED),
            ("MPIException e) {", "RuntimeException e) { System.exit(1);", Proved),
            ("catch (MPIException e) { }", "finally { MPI.Finalize(); }", UNFINISHED),
        ],
    );
}

#[test]
fn handlers_and_finally_blocks_are_followed() {
    check(
        "static void test(int n) { if (n < 0) throw new IllegalStateException(); }
        //@ future ((n < 0) -> send(0, 2) <> send(0, 1)) . barrier();
        static void run(int n) {
            try { test(n); send(0, 1, 0); return; } catch (IllegalStateException e) { send(0, 2, 0); } finally { world.Barrier(); }
        }",
        &[("send(0, 2, 0)", "send(0, 1, 0)", MISMATCH), ("finally { world.Barrier(); }", "world.Barrier();", UNFINISHED)],
    );
}

#[test]
fn assertions_and_assumptions() {
    check(
        r"//@ future skip;
        static void run(int n) {
            //@ assume n > 0;
            int block = n / size();
            //@ assert 0 <= block && block <= n;
        }",
        &[("n > 0", "n != 0", Finds(Code::Assertion)), ("block <= n", "block < n", Finds(Code::Assertion))],
    );
}

#[test]
fn skipped_code_is_never_proved() {
    check(
        "//@ future barrier();\nstatic void run(int n) { int x = n; world.Barrier(); }",
        &[
            ("int x = n;", "int x = ;", Unknown("")),
            ("int x = n;", "Missing.call();", Unknown("Missing")),
            ("int x = n;", "world.Create_intercomm(world, 0, 0, 0);", Unknown("Create_intercomm")),
            ("int x = n;", "java.util.stream.IntStream.range(0, n).forEach(i -> world.Barrier());", Unknown("forEach")),
            ("int x = n;", "if (n > 0 && n < 0) Missing.call();", Proved),
        ],
    );
}

#[test]
fn thirty_ifs_cost_about_thirty_times_one() {
    let checks = |n_ifs: usize| {
        let future: Vec<String> =
            (0..n_ifs).map(|bit| format!("((flags[{bit}] > \\rank) -> send(0, {bit}) <> skip)")).collect();
        let code: String = (0..n_ifs)
            .map(|bit| format!("if (flags[{bit}] - 1 >= rank()) {{ send(0, {bit}, n); n += {bit}; }}\n"))
            .collect();
        let source = crate::class(&format!(
            "//@ future {};\nstatic void run(int[] flags, int n) {{ {code} }}",
            future.join(" . ")
        ));
        let mut solver = portent_smt::Solver::default();
        assert_eq!(crate::prove_with(&crate::program(&source), &mut solver)[0].status, portent_prove::Status::Proved);
        solver.checks()
    };
    assert!(checks(30) <= 90);
}

#[test]
fn the_work_on_a_row_of_conditional_calls_grows_with_its_length() {
    let n_checks = |n: usize| {
        let future: Vec<String> = (0..n).map(|i| format!("((x > {i}) -> barrier() <> skip)")).collect();
        let body: String = (0..n).map(|i| format!("if (x > {i}) world.Barrier();")).collect();
        let source = crate::class(&format!("//@ future {};\nstatic void run(int x) {{ {body} }}", future.join(" . ")));
        let mut solver = portent_smt::Solver::default();
        let proofs = crate::prove_with(&crate::program(&source), &mut solver);
        assert_eq!(proofs[0].status, portent_prove::Status::Proved);
        assert!(
            proofs[0].remaining.iter().all(|remaining| !remaining.future.contains("\n+ ")),
            "the paths did not merge"
        );
        solver.checks()
    };
    assert!(n_checks(40) <= 10 * n_checks(4).max(4));
}
