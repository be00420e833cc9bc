//! `+`, `sum`, `sum shared`, wildcards and binders.

use crate::Outcome::Proved;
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
