//! `||`, permissions and locks.

use portent_futures::Code;

use crate::Outcome::{Finds, Proved, Unknown};
use crate::{INVARIANT, MISMATCH, Outcome, check};

const PERMISSION: Outcome = Finds(Code::Permission);

#[test]
fn start_splits_and_join_merges() {
    check(
        "static class Giver extends Thread { public void run() { give(); } }
        //@ requires Future(1/2, send(1, 0) . F);
        //@ ensures Future(1/2, F);
        static void give() { send(1, 0, 0); }
        //@ future (recv(1, 0) || send(1, 0)) . barrier();
        static void run() throws Exception {
            Thread t = new Thread(() -> give());
            t.start(); recv(1, 0); t.join(); world.Barrier();
        }",
        &[
            ("new Thread(() -> give())", "new Giver()", Proved),
            ("new Thread(() -> give())", "new Thread(new Runnable() { public void run() { send(1, 0, 0); } })", Proved),
            ("t.start(); recv(1, 0);", "recv(1, 0); t.start();", MISMATCH),
            ("t.start();", "t.run();", MISMATCH),
            ("recv(1, 0); t.join();", "t.join(); recv(1, 0);", MISMATCH),
            ("t.join(); world.Barrier();", "world.Barrier(); t.join();", MISMATCH),
            ("t.join(); world.Barrier();", "", PERMISSION),
            ("requires Future(1/2,", "requires Future(1,", PERMISSION),
            ("ensures Future(1/2,", "ensures Future(1/4,", PERMISSION),
            (
                "() -> give()",
                "() -> { try { new java.util.concurrent.Semaphore(0).acquire(); } catch (Exception e) { } give(); }",
                Unknown("acquire"),
            ),
        ],
    );
}

#[test]
fn every_side_may_have_a_thread() {
    check(
        "//@ future send(1, 1) || send(1, 2) || send(1, 3);
        static void run() throws Exception {
            Thread[] all = new Thread[3];
            for (int i = 0; i < 3; i++) { int tag = 3 - i; all[i] = new Thread(() -> send(1, tag, 0)); }
            for (Thread each : all) each.start();
            for (Thread each : all) each.join();
        }",
        &[
            ("3 - i", "3", MISMATCH),
            ("for (Thread each : all) each.start();", "Arrays.asList(all).forEach(Thread::start);", Unknown("asList")),
            ("each.start();", "{ each.start(); each.join(); }", MISMATCH),
        ],
    );
}

#[test]
fn threads_share_no_data() {
    check(
        "static int sent, got;
        //@ future send(1, 0) || recv(1, 0);
        static void run() throws Exception {
            int[] out = {1}, in = {0};
            Thread t = new Thread(() -> { sent++; world.Send(out, 0, 1, MPI.INT, 1, 0); });
            t.start(); got += out[0]; world.Recv(in, 0, 1, MPI.INT, 1, 0); t.join();
            got += sent;
        }",
        &[
            ("got += out[0]", "got += sent", PERMISSION),
            ("Recv(in", "Recv(out", PERMISSION),
            ("sent++", "sent = in[0]", PERMISSION),
        ],
    );
}

#[test]
fn permissions_are_exact_fractions() {
    check(
        "static int limit;
        //@ requires Perm(limit, 1/3);
        //@ ensures Perm(limit, 1/3);
        static void look() { System.out.println(limit); }
        //@ requires Perm(limit, 1);
        //@ ensures Perm(limit, 1);
        static void run() throws Exception {
            Thread a = new Thread(() -> look()), b = new Thread(() -> look());
            a.start(); b.start(); look(); a.join(); b.join();
            limit = 0;
        }",
        &[
            ("System.out.println(limit);", "limit++;", PERMISSION),
            ("b.join();\n            limit = 0;", "limit = 0; b.join();", PERMISSION),
            ("ensures Perm(limit, 1/3)", "ensures Perm(limit, 1/4)", PERMISSION),
            ("requires Perm(limit, 1);", "requires Perm(limit, 2/3);", PERMISSION),
        ],
    );
}

#[test]
fn a_lock_guards_its_invariant() {
    check(
        "static int moved;
        //@ lock_invariant Perm(moved, 1) ** moved >= 0;
        static final Object lock = new Object();
        static void count() { synchronized (lock) { moved++; } }
        //@ future send(1, 0) || recv(1, 0);
        static void run() throws Exception {
            Thread t = new Thread(() -> { send(1, 0, 0); count(); });
            t.start(); recv(1, 0); count(); t.join();
            //@ assert moved >= 0;
        }",
        &[
            ("moved++", "moved--", INVARIANT),
            ("recv(1, 0); count();", "recv(1, 0); moved++;", PERMISSION),
            ("recv(1, 0); count();", "synchronized (lock) { recv(1, 0); }", PERMISSION),
            ("assert moved >= 0", "assert moved >= 2", Finds(Code::Assertion)),
            ("t.start();", "moved = -1; t.start();", INVARIANT),
        ],
    );
}

#[test]
fn sides_may_not_wait_for_each_other_unseen() {
    let waits = Unknown("may wait for another thread");
    check(
        "static final Object lock = new Object();
        static boolean sent;
        static boolean isSent() { synchronized (lock) { return sent; } }
        //@ requires true;
        static void spin() { while (!isSent()) { } }
        //@ future send(1, 0) || recv(1, 0);
        static void run(java.util.concurrent.Semaphore gate, java.util.concurrent.CompletableFuture<Integer> done,
                java.util.concurrent.atomic.AtomicInteger count) throws Exception {
            Thread t = new Thread(() -> { send(1, 0, 0); gate.release(); synchronized (lock) { sent = true; } });
            t.start(); Thread.sleep(1); recv(1, 0); t.join();
        }",
        &[
            ("Thread.sleep(1);", "for (int i = 0; i < 100; i++) if (isSent()) count.incrementAndGet();", Proved),
            ("Thread.sleep(1);", "while (!isSent()) { }", waits),
            (
                "Thread.sleep(1);",
                "for (boolean seen = false; !seen;) synchronized (lock) { if (sent) seen = true; }",
                waits,
            ),
            ("Thread.sleep(1);", "while (true) if (count.get() > 0) break;", waits),
            ("Thread.sleep(1);", "spin();", waits),
            ("Thread.sleep(1);", "List.of(1).forEach(one -> gate.acquireUninterruptibly());", waits),
            ("Thread.sleep(1);", "while (t.isAlive()) Thread.sleep(1);", waits),
            ("Thread.sleep(1);", "t.join(0);", waits),
            ("Thread.sleep(1);", "gate.acquireUninterruptibly();", waits),
            ("Thread.sleep(1);", "done.join();", waits),
        ],
    );
}

#[test]
fn locks_are_taken_in_one_order() {
    check(
        "static final Object a = new Object(), b = new Object(), gate = new Object();
        static void up() { synchronized (a) { synchronized (b) { } } }
        static void down() { synchronized (b) { synchronized (a) { } } }
        //@ future skip;
        static void run() throws Exception { Thread t = new Thread(() -> up()); t.start(); up(); t.join(); down(); }",
        &[
            ("up(); t.join();", "down(); t.join();", PERMISSION),
            (
                "up()); t.start(); up();",
                "{ synchronized (gate) { up(); } }); t.start(); synchronized (gate) { down(); }",
                Proved,
            ),
        ],
    );
}

#[test]
fn a_clause_may_not_read_what_a_thread_writes() {
    check(
        "static int x;
        //@ requires x == 1;
        static void needs() { }
        //@ future skip;
        static void run() throws Exception {
            int[] a = {0};
            Thread t = new Thread(() -> { x = 1; a[0] = 1; });
            t.start(); t.join(); needs();
        }",
        &[
            ("t.join(); needs();", "needs(); t.join();", PERMISSION),
            ("t.join();", "/*@ assert a[0] == 1; @*/ t.join();", PERMISSION),
        ],
    );
}
