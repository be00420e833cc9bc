//! Contracts of callees, recursion, overrides and lambdas.

use portent_futures::Code;

use crate::Outcome::{Finds, Proved, Unknown};
use crate::{MISMATCH, UNFINISHED, check};

#[test]
fn calls_use_the_contract() {
    check(
        r"//@ requires n >= 0;
        //@ ensures \result == n + 1;
        //@ future (n > 0) -> send(0, n) <> skip;
        static int step(int n) { if (n > 0) send(0, n, 0); return n + 1; }
        //@ future send(0, 1) . send(0, 2);
        static void run() { step(step(step(0))); }",
        &[
            ("step(0)", "step(-1)", Finds(Code::Precondition)),
            ("return n + 1", "return n", Finds(Code::Postcondition)),
            ("//@ ensures \\result == n + 1;", "//@ ensures \\result >= 0;", MISMATCH),
            ("step(step(step(0)))", "step(step(0))", UNFINISHED),
        ],
    );
}

#[test]
fn recursion_needs_a_contract() {
    check(
        "//@ process Down(int n) = (n > 0) -> barrier() . Down(n - 1) . send(0, n) <> skip;
        //@ future Down(n);
        static void down(int n) { if (n > 0) { world.Barrier(); down(n - 1); send(0, n, fib(n)); } }
        static int fib(int n) { return n < 2 ? n : fib(n - 1) + fib(n - 2); }
        //@ future Down(k);
        static void run(int k) { down(k); }",
        &[("down(n - 1)", "down(n - 2)", MISMATCH), ("//@ future Down(n);", "", Unknown("recursive"))],
    );
}

#[test]
fn a_callee_may_leave_part_of_its_future() {
    check(
        r"//@ requires Future(irecv(0, 0, request: r) . wait(r) . F);
        //@ ensures Future(wait(\result) . F);
        static Request post(int[] box) { return world.Irecv(box, 0, 1, MPI.INT, 0, 0); }
        //@ future irecv(0, 0, request: r) . wait(r) . barrier();
        static void run() { Request pending = post(new int[1]); pending.Wait(); world.Barrier(); }",
        &[("pending.Wait();", "", MISMATCH)],
    );
}

#[test]
fn a_callee_havocs_only_what_it_writes() {
    check(
        r"static int count;
        //@ ensures count == \old(count) + 1 && box[0] == 3;
        static void change(int[] box) { box[0] = 3; count++; }
        //@ future send(3, 4, 1);
        static void run() { int[] peer = {0}, tag = {4}; count = 0; change(peer); send(peer[0], tag[0], count); }",
        &[
            (" && box[0] == 3", "", MISMATCH),
            ("count++", "count += 2", Finds(Code::Postcondition)),
            ("tag = {4}", "tag = peer", MISMATCH),
        ],
    );
}

#[test]
fn a_callee_without_a_future_is_read_through_with_its_invariants() {
    check(
        r"//@ process All(int j) = (j < size) -> send(j, 0) . All(j + 1) <> skip;
        //@ requires first >= 0;
        static void tell(int first) {
            //@ loop_invariant Future(All(j) . F);
            for (int j = first; j < size(); j++) send(j, 0, 0);
        }
        //@ future All(1) . barrier() . All(0);
        static void run() { tell(1); world.Barrier(); tell(0); }",
        &[
            ("tell(1)", "tell(-1)", Finds(Code::Precondition)),
            ("tell(0)", "tell(1)", crate::INVARIANT),
            ("//@ requires first >= 0;", "", Proved),
        ],
    );
}

#[test]
fn an_override_must_satisfy_the_contract() {
    check(
        "interface Step {
            //@ requires n > 0;
            //@ future barrier() + send(0, n);
            void take(int n);
        }
        static class Meet implements Step { public void take(int n) { world.Barrier(); } }
        static class Tell implements Step {
            //@ requires k >= 0;
            //@ future send(0, k);
            public void take(int k) { send(0, k, 0); }
        }
        //@ future barrier() + send(0, 3);
        static void run(Step step) { step.take(3); }",
        &[
            ("{ world.Barrier(); }", "{ }", UNFINISHED),
            ("k >= 0", "k > 1", Finds(Code::Precondition)),
            ("future barrier() + send(0, n)", "future barrier()", MISMATCH),
            ("future barrier() + send(0, 3)", "future barrier()", MISMATCH),
        ],
    );
}

#[test]
fn objects_and_lambdas_are_followed() {
    check(
        "interface Role { void play(); }
        static class Master implements Role { public void play() { recv(1, 0); } }
        record Worker(int boss) implements Role { public void play() { send(boss, 0, 0); } }
        static void twice(Runnable action) { action.run(); action.run(); }
        //@ future (\\rank == 0) -> recv(1, 0) . recv(1, 0) <> send(0, 0) . send(0, 0);
        static void run() { Role role = rank() == 0 ? new Master() : new Worker(0); twice(() -> role.play()); }",
        &[
            ("new Worker(0)", "new Worker(1)", MISMATCH),
            ("() -> role.play()", "role::play", Proved),
            ("rank() == 0 ?", "rank() <= 1 ?", MISMATCH),
        ],
    );
}

#[test]
fn a_claim_of_a_callee_must_be_a_claim_of_the_caller() {
    check(
        r"//@ future recv(1, 0, 7);
        //@ ensures \result == 7;
        static int seven() { return recv(1, 0); }
        //@ future recv(1, 0, 3 + 4) . send(7, 0);
        static void run() { send(seven(), 0, 0); }",
        &[
            ("recv(1, 0, 3 + 4)", "recv(1, 0)", MISMATCH),
            ("recv(1, 0, 3 + 4)", "recv(1, 0, ?x) . claim(x == 7)", Proved),
            ("recv(1, 0, 7)", "recv(1, 0)", Finds(Code::Postcondition)),
        ],
    );
}

#[test]
fn processes_match_by_what_they_do() {
    check(
        "//@ process Pair(int tag) = send(0, tag) . recv(0, tag);
        //@ future Pair(tag);
        static void pair(int tag) { send(0, tag, 0); recv(0, tag); }
        //@ future send(0, 1) . recv(0, 1) . Pair(2);
        static void run() { pair(1); send(0, 2, 0); recv(0, 2); }",
        &[("pair(1)", "pair(2)", MISMATCH), ("send(0, 1) . recv(0, 1)", "send(0, 1, 0) . recv(0, 1)", MISMATCH)],
    );
}
