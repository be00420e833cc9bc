//! Exceptions that leave a lambda, or that a `finally` drops.

use crate::Outcome::Proved;
use crate::{UNFINISHED, check};

#[test]
fn a_finally_may_drop_an_exception() {
    check(
        "//@ future barrier();
        static void step(int k) { if (k == 0) throw new IllegalStateException(); world.Barrier(); }
        static void fail() throws java.io.IOException { throw new java.io.IOException(); }
        static void run(int k) throws Exception { try { step(k); } finally { k++; } }",
        &[
            ("k++;", "while (true) break;", Proved),
            ("k++;", "return;", UNFINISHED),
            ("k++;", "fail();", UNFINISHED),
            ("try { step(k); } finally { k++; }", "while (true) try { step(k); } finally { break; }", UNFINISHED),
        ],
    );
}

#[test]
fn a_function_may_throw_wherever_it_runs() {
    check(
        "static Runnable job = () -> { };
        static void set(Runnable given) { job = given; }
        static void test(int k) { }
        //@ future skip;
        static void hidden(Runnable given) { given.run(); }
        //@ future barrier();
        static void run(Runnable given) {
            try { List.of(rank()).forEach(k -> test(k)); job.run(); world.Barrier(); } catch (IllegalStateException e) { }
        }",
        &[
            ("test(int k) { }", "test(int k) { if (k == 0) throw new IllegalStateException(); }", UNFINISHED),
            ("() -> { }", "() -> { throw new IllegalStateException(); }", UNFINISHED),
            ("() -> { }", "() -> { throw new Error(); }", Proved),
            ("job.run();", "hidden(() -> { throw new IllegalStateException(); });", UNFINISHED),
        ],
    );
}

#[test]
fn what_close_throws_is_suppressed() {
    check(
        "static class Resource implements AutoCloseable { public void close() { throw new IllegalStateException(); } }
        //@ future barrier();
        static void run() {
            try (Resource r = new Resource()) { throw new ArithmeticException(); }
            catch (IllegalStateException e) { }
            catch (ArithmeticException e) { world.Barrier(); }
        }",
        &[("throw new ArithmeticException();", "", UNFINISHED)],
    );
}
