//! The table of both APIs.

use std::collections::HashSet;

use expect_test::expect;
use portent_java::mpi_signatures;

use crate::{check, check_code};

#[test]
fn mpj_arguments_get_their_roles() {
    check_code(
        "int[] a = {n}; Status s = world.Sendrecv(a, 0, 1, MPI.INT, 2, 3, o, 4, 5, MPI.OBJECT, MPI.ANY_SOURCE, 6);
        world.Reduce(a, 0, o, 1, 2, MPI.INT2, MPI.MAXLOC, s.source); s.tag = 1;
        var grid = world.Create_cart(a, null, false); grid.Rank(); grid.Rank(a); world.Group().Rank(); n = grid.Shift(0, 1).rank_dest;
        Request r = world.Irecv(a, 0, 1, MPI.INT, 2, 3); r.wait(); r.Waitall(null); r.toString();",
        expect![[""]],
    );
}

#[test]
fn open_mpi_overloads_differ_by_arity() {
    check_code(
        "var b = MPI.newIntBuffer(4); world.allReduce(b, 1, MPI.INT, MPI.SUM); world.iAllReduce(MPI.slice(b, 2), o, 1, MPI.INT, MPI.SUM).waitFor();
        world.gatherv(b, 1, MPI.INT, 0); world.gatherv(b, null, null, MPI.INT, 0); world.dup().free();
        new Win(b, 1, 1, null, world).fence(0); world.neighborAllGather(b); new Info().set(\"a\", \"b\");",
        expect![[""]],
    );
}

#[test]
fn calls_are_known_by_the_receivers_type() {
    let own = "import mpi.*; class Own { void Barrier() {} static class Comm { void Barrier() {} }
        void run(Comm c, Object o) { Barrier(); c.Barrier(); ((mpi.Intracomm) o).Barrier(); java.util.Objects.requireNonNullElse(o, o).Wait(); } }";
    let inside = "package mpi; class Inside { void run() { MPI.COMM_WORLD.Barrier(); } } class MPI { static Object COMM_WORLD; }";
    check(&[("Own.java", own), ("mpi/Inside.java", inside)], "Own.run Inside.run", expect![[""]]);
}

#[test]
fn no_two_rows_claim_one_call() {
    let mut seen = HashSet::new();
    for row in mpi_signatures() {
        assert!(seen.insert((row.family, &row.name, row.parameters.as_ref().map(Vec::len))), "{row:?}");
    }
}
