//! Arithmetic, arrays, collections and quantifiers.

use portent_futures::Code;

use crate::Outcome::{Finds, Proved};
use crate::{INVARIANT, MISMATCH, check};

#[test]
fn arithmetic_is_javas() {
    check(
        "//@ function int left(int r) = mod(r - 1, size);
        //@ future recv(left(rank), 0) . send((rank % 2 == 0) ? rank + 1 : rank - 1, rank / 4);
        static void run() { recv((rank() + size() - 1) % size(), 0); send(rank() ^ 1, rank() >> 2, 0); }",
        &[
            ("(rank() + size() - 1) % size()", "(rank() - 1) % size()", MISMATCH),
            ("(rank() + size() - 1) % size()", "Math.floorMod(rank() - 1, size())", Proved),
            ("rank() ^ 1", "rank() | 1", MISMATCH),
            ("rank() >> 2", "(byte) rank() >> 2", MISMATCH),
        ],
    );
}

#[test]
fn parameters_may_alias() {
    check(
        "//@ future send(1, 0);
        static void run(int[] a, int[] b) { int[] c = new int[1]; a[0] = 1; c[0] = 2; send(a[0], 0, 0); }",
        &[
            ("c[0] = 2", "b[0] = 2", MISMATCH),
            ("c[0] = 2", "b[1] = 2", Proved),
            ("c[0] = 2", "Arrays.sort(b)", MISMATCH),
            ("c[0] = 2", "System.arraycopy(c, 0, a, 0, 1)", MISMATCH),
        ],
    );
}

#[test]
fn an_array_is_a_sequence() {
    check(
        "//@ process Tell(seq<int> peers, int k) = (k < len(peers)) -> send(peers[k], 0) . Tell(peers, k + 1) <> skip;
        //@ future Tell(peers, 0);
        static void run(int[] peers) {
            //@ loop_invariant Future(Tell(peers, k) . F);
            for (int k = 0; k < peers.length; k++) send(peers[k], 0, 0);
        }",
        &[("send(peers[k], 0, 0)", "send(peers[0], 0, 0)", MISMATCH), ("k++", "peers[++k] = 0", INVARIANT)],
    );
}

#[test]
fn quantified_invariants() {
    check(
        r"//@ ensures (\forall int i; 0 <= i && i < counts.length; counts[i] == n);
        static void fill(int[] counts, int n) {
            //@ loop_invariant (\forall int i; 0 <= i && i < k; counts[i] == n);
            for (int k = 0; k < counts.length; k++) counts[k] = n;
        }
        //@ future send(0, 5);
        static void run() { int[] counts = new int[size()]; fill(counts, 5); send(0, counts[rank()], 0); }",
        &[
            ("int k = 0", "int k = 1", INVARIANT),
            ("k < counts.length;", "k < counts.length - 1;", Finds(Code::Postcondition)),
        ],
    );
}

#[test]
fn sets_and_maps_in_futures() {
    check(
        "/*@ process Serve(set<int> seen, map<int, int> tags) =
               recv(?j, 0) . ((contains(seen, j)) -> send(j, tags[j]) <> skip); @*/
        //@ future Serve({1, 2}, {1: 10, 2: 20});
        static void run() {
            int j = world.Recv(new int[1], 0, 1, MPI.INT, MPI.ANY_SOURCE, 0).source;
            if (j == 1 || j == 2) send(j, 10 * j, 0);
        }",
        &[("10 * j", "10", MISMATCH), ("j == 1 || j == 2", "j <= 2", MISMATCH)],
    );
}

#[test]
fn recursive_functions() {
    check(
        r"//@ function int triangle(int n) = n <= 0 ? 0 : n + triangle(n - 1);
        //@ requires n >= 0;
        //@ ensures \result == triangle(n);
        static int add(int n) { return n == 0 ? 0 : n + add(n - 1); }",
        &[("n + add", "1 + add", Finds(Code::Postcondition))],
    );
}

#[test]
fn doubles_keep_their_nan() {
    check(
        "//@ future (x < 1.0) -> barrier() <> skip;\nstatic void run(double x) { if (1.0 > x) world.Barrier(); }",
        &[("1.0 > x", "!(x >= 1.0)", MISMATCH)],
    );
}
