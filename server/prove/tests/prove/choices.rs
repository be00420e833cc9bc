//! `+`, `sum`, `sum shared`, wildcards and binders.

use crate::Outcome::{Proved, Unknown};
use crate::{INVARIANT, MISMATCH, check};

#[test]
fn a_choice_may_show_only_later() {
    check(
        "//@ future send(0, 0) . send(0, 1) + send(0, 0) . send(0, 2) . barrier();
        static void run(boolean b) { send(0, 0, 0); if (b) send(0, 1, 0); else { send(0, 2, 0); world.Barrier(); } }",
        &[("send(0, 2, 0)", "send(0, 1, 0)", MISMATCH)],
    );
}

#[test]
fn a_sum_takes_its_value_from_the_code() {
    check(
        "//@ future sum int j in 1..size-1 . send(j, 0) . recv(j + 0, 2 * j);
        //@ requires \\size > 1;
        static void run() { int j = 1 + new Random().nextInt(size() - 1); send(j, 0, 0); recv(j, j + j); }",
        &[("1 + new", "new", MISMATCH), ("recv(j, j + j)", "recv(1, 2)", MISMATCH)],
    );
}

#[test]
fn a_wildcard_matches_only_a_wildcard() {
    check(
        "//@ future sum int j in ranks . recv(j, 0, j) . send(j, 1);
        static void run() { send(recv(MPI.ANY_SOURCE, 0), 1, 0); }",
        &[
            ("MPI.ANY_SOURCE", "1", MISMATCH),
            ("recv(j, 0, j)", "recv(j, 0)", MISMATCH),
            ("MPI.ANY_SOURCE, 0", "MPI.ANY_SOURCE, MPI.ANY_TAG", MISMATCH),
        ],
    );
}

#[test]
fn a_shared_number_comes_from_the_arguments() {
    check(
        "//@ process Meet(int k, int n) = (k < n) -> barrier() . Meet(k + 1, n) <> skip;
        //@ future sum shared int n . Meet(0, min(n, 50));
        public static void main(String[] args) {
            MPI.Init(args);
            int steps = args.length > 3 ? Integer.parseInt(args[3]) : 100;
            //@ loop_invariant Future(Meet(k, min(steps, 50)) . F);
            for (int k = 0; k < Math.min(steps, 50); k++) MPI.COMM_WORLD.Barrier();
            MPI.Finalize();
        }",
        &[
            ("args[3]", "args[0]", MISMATCH),
            (": 100", ": rank()", MISMATCH),
            (": 100", ": size()", Proved),
            (": 100", ": new Random().nextInt()", MISMATCH),
        ],
    );
}

#[test]
fn a_shared_test_comes_from_an_allreduce() {
    check(
        "//@ process Relax() = sum shared boolean again . (again) -> allreduce(MAX) . Relax() <> skip;
        //@ future Relax();
        static void run() {
            double[] mine = {1.0}, worst = {1.0};
            //@ loop_invariant Future(Relax() . F);
            for (int round = 0; round < 1000 && worst[0] > 1e-3; round++) {
                mine[0] *= Math.random();
                world.Allreduce(mine, 0, worst, 0, 1, MPI.DOUBLE, MPI.MAX);
            }
        }",
        &[
            ("worst[0] > 1e-3", "mine[0] > 1e-3", MISMATCH),
            ("round < 1000", "round < 1000 + rank()", MISMATCH),
            ("round++", "round += rank()", MISMATCH),
        ],
    );
}

#[test]
fn a_shared_choice_may_leave_some_ranks_idle() {
    check(
        "//@ future bcast(0) . sum shared boolean tells . (tells && \\rank == 1) -> send(0, 0) <> skip;
        static void run(int seed) {
            int[] flag = {seed};
            world.Bcast(flag, 0, 1, MPI.INT, 0);
            if (flag[0] > 0 && rank() == 1) send(0, 0, 0);
        }",
        &[("flag[0] > 0", "seed > 0", MISMATCH)],
    );
}

#[test]
fn a_shared_number_that_is_only_tested() {
    check(
        "//@ future sum shared int n . ((n > 5 && \\rank == 1) -> send(0, 0) <> skip) . barrier();
        public static void main(String[] args) {
            int n = Integer.parseInt(MPI.Init(args)[0]);
            if (n > 5 && rank() == 1) send(0, 0, 0);
            world.Barrier();
            MPI.Finalize();
        }",
        &[("rank() == 1", "rank() == 2", MISMATCH)],
    );
}

#[test]
fn received_values_steer_the_future() {
    check(
        "//@ process Meet(int k, int n) = (k < n) -> barrier() . Meet(k + 1, n) <> skip;
        //@ future bcast(0, seed, ?n) . Meet(0, n);
        static void run(int seed) {
            int[] steps = {seed};
            world.Bcast(steps, 0, 1, MPI.INT, 0);
            //@ loop_invariant Future(Meet(k, steps[0]) . F);
            for (int k = 0; k < steps[0]; k++) world.Barrier();
        }",
        &[
            ("{seed}", "{seed + rank()}", Proved),
            ("{seed}", "{seed + 1}", MISMATCH),
            ("Meet(k, steps[0])", "Meet(k, seed)", INVARIANT),
        ],
    );
}

const MEET: &str = "//@ process L() = sum shared boolean go . ((go) -> barrier() . L() <> skip);\n";

#[test]
fn a_loop_passes_a_shared_choice_in_step() {
    check(
        &format!(
            "{MEET}//@ future L();
            static void run(int[] own) {{
                //@ loop_invariant Future(L() . F);
                for (int k = 0; k < 100; k++) {{ for (int i = 0; i < own.length; i++) own[i] = 0; world.Barrier(); }}
            }}"
        ),
        &[
            ("world.Barrier();", "world.Barrier(); if (size() > 2) world.Barrier();", Proved),
            ("world.Barrier();", "world.Barrier(); if (rank() == 0) world.Barrier();", Unknown("in a round")),
            ("world.Barrier();", "if (k != 100 * rank()) world.Barrier();", Unknown("in a round")),
            ("int[] own) {", "int[] own) { if (size() > 2) world.Barrier();", Proved),
            ("int[] own) {", "int[] own) { if (rank() == 0) world.Barrier();", Unknown("before this loop")),
        ],
    );
}

#[test]
fn ranks_that_never_pass_a_shared_choice_need_not_keep_step() {
    check(
        "//@ process Tell() = sum shared boolean tells . ((tells) -> send(0, 0) <> skip);
        //@ process Work(int k) = (k < 100) -> ((rank > 0) -> Tell() <> skip) . barrier() . Work(k + 1) <> skip;
        //@ future Work(0);
        static void run() {
            //@ loop_invariant Future(Work(k) . F);
            for (int k = 0; k < 100; k++) { if (rank() > 0 && k % 2 == 0) send(0, 0, 0); world.Barrier(); }
        }",
        &[("k % 2 == 0", "k == rank()", MISMATCH)],
    );
}

#[test]
fn all_passes_of_a_shared_choice_agree_at_once() {
    check(
        "//@ process S() = sum shared boolean go . ((go) -> barrier() <> skip);
        //@ future S() . S();
        static void run() { boolean go = size() > 3; if (go) world.Barrier(); if (size() > 5) world.Barrier(); }",
        &[("size() > 5", "go && rank() > 0", MISMATCH)],
    );
}

#[test]
fn a_shared_result_comes_from_one_collective() {
    check(
        "static void other() { world.Bcast(new int[1], 0, 1, MPI.INT, 0); }
        //@ future bcast(0) . sum shared boolean go . ((go) -> barrier() <> skip);
        static void decide(int seed) { int[] a = {seed}; world.Bcast(a, 0, 1, MPI.INT, 0); if (a[0] > 0) world.Barrier(); }
        //@ future bcast(0) . bcast(0) . sum shared boolean go . ((go) -> barrier() <> skip);
        static void run(int seed) { int[] a = {seed}; other(); world.Bcast(a, 0, 1, MPI.INT, 0); if (a[0] > 0) world.Barrier(); }",
        &[
            ("other(); world", "if (rank() == 0) other(); else other(); world", Proved),
            (
                "other(); world.Bcast(a, 0, 1, MPI.INT, 0);",
                "if (rank() == 0) other(); world.Bcast(a, 0, 1, MPI.INT, 0); if (rank() != 0) other();",
                Unknown("different numbers"),
            ),
            ("other(); world.Bcast(a, 0, 1, MPI.INT, 0); if (a[0] > 0) world.Barrier();", "other(); decide(seed);", Proved),
        ],
    );
}

#[test]
fn a_contract_with_a_shared_choice_is_called_in_step() {
    check(
        "//@ process Decide() = bcast(0) . sum shared boolean go . ((go) -> send(0, 0) <> skip);
        //@ process Warm(int k) = (k < size) -> bcast(0) . Warm(k + 1) <> skip;
        //@ future Decide();
        static void decide() { int[] a = {rank()}; world.Bcast(a, 0, 1, MPI.INT, 0); if (a[0] > 0) send(0, 0, 0); }
        //@ future Warm(0);
        static void warm() { for (int k = 0; k < size(); k++) world.Bcast(new int[1], 0, 1, MPI.INT, 0); }
        //@ future Warm(0) . Decide() + Decide() . Warm(0);
        static void run() { warm(); decide(); }",
        &[(
            "warm(); decide();",
            "if (rank() == 0) { warm(); decide(); } else { decide(); warm(); }",
            Unknown("call it together"),
        )],
    );
}

#[test]
fn a_shared_value_may_be_a_constant_or_a_callees() {
    check(
        "//@ future sum shared int n . ((n > 0) -> barrier() <> skip);
        static void maybe() { world.Barrier(); }
        //@ future allreduce(SUM);
        static int total() { int[] a = {1}, b = {0}; world.Allreduce(a, 0, b, 0, 1, MPI.INT, MPI.SUM); return b[0]; }
        //@ future allreduce(SUM) . sum shared int m . ((m > 0) -> barrier() <> skip);
        static void run() { total(); maybe(); }",
        &[
            ("{ world.Barrier(); }", "{ if (rank() > 0) world.Barrier(); }", Unknown("no shared value")),
            ("total(); maybe();", "if (total() > 0) world.Barrier();", Proved),
        ],
    );
}

#[test]
fn branches_may_make_one_broadcast_from_calls_of_their_own() {
    check(
        "//@ process Serve() = bcast(0) . sum shared boolean more . ((more) -> barrier() . Serve() <> skip);
        //@ future Serve();
        static void run() {
            int[] job = {0};
            //@ loop_invariant Future(Serve() . F);
            while (true) {
                if (rank() == 0) { job[0] = new Random().nextInt(); world.Bcast(job, 0, 1, MPI.INT, 0); }
                else { world.Bcast(job, 0, 1, MPI.INT, 0); /* heard */ }
                if (job[0] == 0) break;
                world.Barrier();
            }
        }",
        &[("/* heard */", "job[0]++;", MISMATCH)],
    );
}

#[test]
fn a_shared_value_may_come_through_contracts() {
    check(
        "//@ requires c == \\world;
        //@ future allreduce(SUM);
        static int total(Intracomm c, int own) { int[] all = {0}; c.Allreduce(new int[] {own}, 0, all, 0, 1, MPI.INT, MPI.SUM); return all[0]; }
        //@ future allreduce(SUM);
        static boolean isDone() { return total(world, new Random().nextInt()) == 0; }
        //@ process Solve() = allreduce(SUM) . sum shared boolean done . ((done) -> skip <> Solve());
        //@ future Solve();
        static void run() {
            //@ loop_invariant Future(Solve() . F);
            while (!isDone()) {}
        }",
        &[("return all[0]", "return own", MISMATCH)],
    );
}

#[test]
fn a_parameter_that_is_the_world_shares_its_results() {
    check(
        "//@ requires c == \\world;
        //@ future bcast(0, comm: c) . sum shared boolean go . ((go) -> barrier() <> skip);
        static void run(Intracomm c, int[] a) { c.Bcast(a, 0, 1, MPI.INT, 0); if (a[0] > 0) world.Barrier(); }",
        &[("c == \\world", "true", MISMATCH)],
    );
}

#[test]
fn a_shared_number_may_stand_for_the_cases_of_a_switch() {
    check(
        "//@ future bcast(0) . sum shared int c in 0..2 . ((c == 0) -> skip <> (c == 1) -> bcast(1) <> barrier());
        static void run(int[] a) {
            world.Bcast(a, 0, 1, MPI.INT, 0);
            switch (a[0]) { case 10: break; case 20: world.Bcast(a, 0, 1, MPI.INT, 1); break; default: world.Barrier(); }
        }",
        &[("switch (a[0])", "switch (a[0] + rank())", Unknown("no shared value"))],
    );
}
