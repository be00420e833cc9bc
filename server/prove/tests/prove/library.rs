//! What the JDK's classes do, and the code of the workspace that runs behind them.

use portent_futures::Code;

use crate::Outcome::{Finds, Proved, Unknown};
use crate::{MISMATCH, UNFINISHED, check, class, proofs, shortfall};

const HELPERS: &str = "static int c;
    static class Sized extends ArrayList<Integer> { public int size() { return 7; } }
    static class Counted implements Iterator<Integer> { public boolean hasNext() { return true; } public Integer next() { return c++; } }
    static class Key { public boolean equals(Object other) { c++; return true; } }
    static class Twice implements java.util.function.Function<Integer, Integer> {
        public Integer apply(String x) { return 2; }
        public Integer apply(Integer x) { return 1; }
    }
    static class Fault extends Exception { int v; }";

/// Each row is a body, what it returns on the JVM, and a wrong answer.
fn source(rows: &[(&str, i64, i64)], pick: impl Fn(i64, i64) -> i64) -> String {
    let method = |(nth, (body, right, wrong)): (usize, &(&str, i64, i64))| {
        format!("//@ ensures \\result == {}L;\nstatic long f{nth}() {{ {body} }}\n", pick(*right, *wrong))
    };
    class(&(rows.iter().enumerate().map(method).collect::<String>() + HELPERS))
}

#[track_caller]
fn check_never_wrong(rows: &[(&str, i64, i64)]) {
    for (proof, (body, ..)) in proofs(&source(rows, |_, wrong| wrong)).iter().zip(rows) {
        assert_ne!(proof.status, portent_prove::Status::Proved, "{body}");
    }
}

#[test]
fn results_are_the_jvms() {
    let rows = [
        ("return Character.compare('a', 'd');", -3, -1),
        ("return Long.numberOfLeadingZeros(1L);", 63, 31),
        ("return Long.numberOfTrailingZeros(0L);", 64, 32),
        ("return Integer.bitCount(-1);", 32, 64),
        ("int k = 32; return 5 >> k;", 5, 0),
        ("int k = -1; return k >>> 28;", 15, 68_719_476_735),
        ("long k = -1; return k >>> 60;", 15, 0),
        ("double far = 1e12; return (int) far;", 2_147_483_647, 1_000_000_000_000),
        ("long far = (1L << 32) + 1; return (int) far;", 1, 4_294_967_297),
        ("List<Integer> l = new Sized(); l.clear(); return l.size();", 7, 0),
        ("c = 0; Iterator<Integer> it = new Counted(); it.next(); return c;", 1, 0),
        ("c = 0; Object o = new Key(); o.equals(o); return c;", 1, 0),
        ("java.util.function.Function<Integer, Integer> g = new Twice(); return g.apply(3);", 1, 2),
    ];
    assert_eq!(shortfall(&source(&rows, |right, _| right), Proved), None);
    check_never_wrong(&rows);
}

#[test]
fn what_a_library_may_change_is_havocked() {
    check_never_wrong(&[
        ("List<Integer> l = new ArrayList<>(List.of(1, 0, 5)); l.remove(Integer.valueOf(0)); return l.get(0);", 1, 0),
        ("Stack<Integer> s = new Stack<>(); List<Integer> l = s; l.clear(); s.push(1); return l.size();", 1, 0),
        ("Integer[] a = {1}; List<Integer> l = Arrays.asList(a); a[0] = 1; l.set(0, 2); return a[0];", 2, 1),
        (
            "List<Integer> l = new ArrayList<>(), v = Collections.unmodifiableList(l); int n = v.size(); l.add(1); return v.size() - n;",
            1,
            0,
        ),
        ("char[] a = {'a'}; new StringBuilder(\"z\").getChars(0, 1, a, 0); return a[0];", 122, 97),
        ("int[] a = {0}; \"a\".transform(s -> a[0] = 2); return a[0];", 2, 0),
        ("int[] a = {0}; Comparator<Integer> r = (x, y) -> a[0]++; r.thenComparingInt(x -> x); return a[0];", 0, 1),
        ("Fault e = new Fault(); ((Fault) new RuntimeException(e).getCause()).v = 3; return e.v;", 3, 0),
        ("return String.valueOf('a').length() - String.valueOf(97).length();", -1, 0),
    ]);
}

#[test]
fn a_library_runs_to_string_and_hash_code() {
    check(
        r#"static int peer;
        static class Cell { public String toString() { return "cell"; } public int hashCode() { return 0; } }
        //@ future send(0, 0);
        static void run(List<Cell> cells, Set<Cell> seen) {
            peer = 0;
            System.out.println("cells: " + cells);
            seen.add(new Cell());
            send(peer, 0, 0);
        }"#,
        &[
            ("return \"cell\"", "peer++; return \"cell\"", MISMATCH),
            ("return 0;", "return peer++;", MISMATCH),
            ("return \"cell\"", "world.Barrier(); return \"cell\"", Unknown("Cell.toString")),
        ],
    );
}

#[test]
fn a_call_changes_only_what_the_table_says() {
    check(
        "//@ future send(1, 0);
        static void run(java.io.OutputStream out, java.io.InputStream in) throws Exception {
            byte[] peer = {1};
            out.write(peer);
            send(peer[0], 0, 0);
        }",
        &[("out.write", "in.read", MISMATCH)],
    );
}

#[test]
fn an_override_may_run_behind_any_object_of_its_type() {
    check(
        "static int peer;
        static class Peers implements Iterable<Integer> { public Iterator<Integer> iterator() { return null; } }
        static class Key { public int hashCode() { return 0; } }
        static class Add extends User_function { public void Call(Object a, int i, Object b, int j, int n, Datatype t) { } }
        static class Own extends Thread { public void run() { world.Barrier(); } }
        static void other() { peer = 2; }
        //@ future allreduce(_) . send(0, 0) . barrier();
        static void run(Iterable<Integer> all, Object key) throws Exception {
            Op op = new Op(new Add(), true);
            peer = 0;
            for (int each : all) key.hashCode();
            world.Allreduce(new int[1], 0, new int[1], 0, 1, MPI.INT, op);
            send(peer, 0, 0);
            Thread t = new Own(); t.start(); t.join();
        }",
        &[
            ("return null;", "peer++; return null;", MISMATCH),
            ("return 0;", "return peer++;", MISMATCH),
            ("return 0;", "world.Barrier(); return 0;", Unknown("Key.hashCode")),
            ("Datatype t) { }", "Datatype t) { peer++; }", MISMATCH),
            ("public void run()", "public void start() { } public void run()", UNFINISHED),
        ],
    );
}

#[test]
fn a_static_initialiser_runs_at_the_first_use_of_its_class() {
    check(
        "static int next, unused;
        static class Tags { static int[] all = new int[2]; static { all[0] = 1; } static void note() { } }
        //@ future skip;
        static void work() { Tags.note(); }
        //@ future barrier();
        static void run() { next = 0; work(); if (next == 0) world.Barrier(); }",
        &[
            ("all[0] = 1;", "unused++;", Proved),
            ("all[0] = 1;", "next++;", Unknown("assigns `next`")),
            ("all[0] = 1;", "world.Barrier();", Unknown("may communicate")),
        ],
    );
}

#[test]
fn a_lambda_may_stand_behind_a_contract() {
    check(
        "interface Step {
            //@ future barrier();
            void go();
        }
        //@ future barrier();
        static void play(Step step) { step.go(); }
        static void run() { int me = rank(); play(() -> { if (me < size()) world.Barrier(); }); }",
        &[("me < size()", "me > 0", Unknown("keep its contract"))],
    );
}

#[test]
fn a_callee_with_a_contract_may_not_use_a_busy_buffer() {
    check(
        "//@ future skip;
        static void clear(int[] cells) { cells[1] = 0; }
        //@ future irecv(0, 0, request: r) . wait(r);
        static void run() { int[] cells = new int[2]; Request r = world.Irecv(cells, 0, 1, MPI.INT, 0, 0); clear(cells); r.Wait(); }",
        &[("cells[1]", "cells[0]", Finds(Code::BufferInUse))],
    );
}

#[test]
fn a_loop_that_plainly_never_ends_is_reported() {
    check(
        "//@ future barrier();
        static void run(int n) { int me = rank(), all = size(); while (me == 0 && n > 0) n--; world.Barrier(); }",
        &[
            (" && n > 0", "", Finds(Code::Livelock)),
            ("== 0 && n > 0", "== all", Proved),
            (" && n > 0) n--;", ") new Scanner(System.in).next();", Unknown("out of this loop")),
        ],
    );
}

#[test]
fn groups_of_listed_ranks_are_exact() {
    check(
        "//@ future create(range(1, \\size - 1)) . create([1, 0]) . ((\\size > 2) -> bcast(2) <> skip);
        static void run() {
            Group all = world.Group();
            world.Create(all.Excl(new int[] {0}));
            world.Create(Group.Union(all.Incl(new int[] {1}), all.Incl(new int[] {0, 1})));
            if (size() <= 2) return;
            Group even = all.Range_incl(new int[][] {{0, 2, 2}});
            world.Bcast(new int[1], 0, 1, MPI.INT, Group.Translate_ranks(even, new int[] {1}, all)[0]);
        }",
        &[
            ("{0}", "{1}", MISMATCH),
            ("{0, 1}", "{1}", MISMATCH),
            ("{0, 2, 2}", "{0, 2, 1}", MISMATCH),
            ("{0, 2, 2}", "{0, size() - 1, 2}", Unknown("ranges")),
        ],
    );
}

#[test]
fn a_string_literal_has_its_length() {
    check(
        r#"//@ future send(0, 4);
        static void run() { String word = "stop"; send(0, word.length(), 0); }"#,
        &[("stop", "go", MISMATCH)],
    );
}

#[test]
fn a_work_queue_gives_its_items_in_order() {
    check(
        "//@ process Deal(int left) = (left > 0) -> send(1, 0) . Deal(left - 1) <> skip;
        //@ future send(1, 0, 5) . Deal(3);
        static void run() {
            Deque<Integer> jobs = new ArrayDeque<>(List.of(7, 8));
            jobs.push(5);
            jobs.add(9);
            send(1, 0, jobs.poll());
            //@ loop_invariant Future(Deal(len(jobs)) . F);
            while (!jobs.isEmpty()) send(1, 0, jobs.poll());
        }",
        &[("jobs.push", "jobs.offer", MISMATCH), ("jobs.add(9);", "", UNFINISHED)],
    );
}

#[test]
fn a_clause_compares_with_null_by_reference() {
    check(
        r"//@ ensures \result != null;
        static int[] make() { return new int[1]; }
        enum Tag { DATA }
        //@ ensures \result != null;
        static Tag first() { return Tag.DATA; }
        //@ requires jobs != null;
        //@ future (box == null) -> skip <> barrier();
        static void meet(List<Integer> jobs, int[] box) { if (jobs != null && box != null) world.Barrier(); }
        //@ future barrier();
        static void run() { meet(new ArrayList<>(), make()); }",
        &[
            ("return new int[1]", "return null", Finds(Code::Postcondition)),
            ("return Tag.DATA", "return null", Finds(Code::Postcondition)),
            ("new ArrayList<>()", "null", Finds(Code::Precondition)),
        ],
    );
}
