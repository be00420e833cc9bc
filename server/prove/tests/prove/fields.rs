//! Fields that need no annotation because they are set once, and those that do.

use crate::Outcome::{Proved, Unknown};
use crate::{MISMATCH, check, check_source};

const STATICS: &str = r"import mpi.*;
class T {
    static Comm comm;
    static int me, n, next;
    static void setUp(Comm given) { comm = given; me = comm.Rank(); n = comm.Size(); next = (me + 1) % n; }
    //@ future send((\rank + 1) % \size, 0, \rank);
    static void pass() { comm.Send(new int[] {me}, 0, 1, MPI.INT, next, 0); }
    static void other() { }
    public static void main(String[] args) { MPI.Init(args); setUp(MPI.COMM_WORLD); pass(); MPI.Finalize(); }
}";

#[test]
fn statics_that_are_set_once_are_known() {
    check_source(
        STATICS,
        &[
            ("static void other() { }", "static void other() { next = 0; }", MISMATCH),
            ("static void other() { }", "static void other() { me++; }", MISMATCH),
            ("static void other() { }", "static void other() { setUp(MPI.COMM_SELF); }", MISMATCH),
            ("static void other() { }", "static void other() { me = MPI.COMM_WORLD.Rank(); }", Proved),
            ("static void other() { }", "static void other() { next = ; }", Unknown("`next`")),
            ("setUp(MPI.COMM_WORLD); pass();", "pass(); setUp(MPI.COMM_WORLD);", MISMATCH),
            ("setUp(MPI.COMM_WORLD);", "if (args.length > 3) setUp(MPI.COMM_WORLD);", MISMATCH),
            ("n = comm.Size(); next = (me + 1) % n;", "next = (me + 1) % n; n = comm.Size();", MISMATCH),
            ("setUp(MPI.COMM_WORLD);", "try { setUp(MPI.COMM_WORLD); } catch (MPIException e) { }", Proved),
        ],
    );
}

#[test]
fn fields_that_a_constructor_sets_are_known() {
    check(
        r"enum Kind { TOKEN, STOP }
        static class Ring {
            final Comm comm;
            int next;
            Ring(Comm comm) { this.comm = comm; next = (comm.Rank() + 1) % comm.Size(); }
            //@ future send((\rank + 1) % \size, 1);
            void pass() { comm.Send(new int[1], 0, 1, MPI.INT, next, Kind.STOP.ordinal()); }
        }
        static Ring make() { return new Ring(MPI.COMM_WORLD); }",
        &[
            ("Kind.STOP", "Kind.TOKEN", MISMATCH),
            ("this.comm = comm;", "this.comm = comm; pass();", MISMATCH),
            (
                "static Ring make()",
                "static Ring half() { return new Ring(world.Split(0, 0)); } static Ring make()",
                MISMATCH,
            ),
            ("class Ring", "class Ring implements java.io.Serializable", MISMATCH),
        ],
    );
}

#[test]
fn other_fields_are_named_in_contracts() {
    check(
        r"static class Link {
            Comm comm;
            int peer;
            //@ future send(peer, 0, comm: comm);
            void pass() { comm.Send(new int[1], 0, 1, MPI.INT, peer, 0); }
        }
        //@ future send(2, 0) . send(3, 0);
        static void run() { Link link = new Link(); link.comm = world; link.peer = 2; link.pass(); link.peer++; link.pass(); }
        static void other(Link link, Comm comm) { link.comm = comm; }",
        &[
            ("link.peer++;", "", MISMATCH),
            ("link.comm = world", "link.comm = MPI.COMM_SELF", MISMATCH),
            (", comm: comm", "", MISMATCH),
        ],
    );
}

#[test]
fn a_table_that_nothing_writes_is_known() {
    check(
        "static final int[] TAGS = {4, 5};
        static void other() { }
        //@ future send(0, 5);
        static void run(int[] box) { box[1] = 0; send(0, TAGS[1], 0); }",
        &[("other() { }", "other() { TAGS[1] = 6; }", MISMATCH), ("other() { }", "other() { run(TAGS); }", MISMATCH)],
    );
}

#[test]
fn an_enum_lists_its_constants() {
    check(
        "enum Tag { DATA, DONE }
        //@ future send(0, 0) . send(0, 1);
        static void run() { for (Tag tag : Tag.values()) send(0, tag.ordinal(), 0); }",
        &[("DATA, DONE", "DATA, DONE, MORE", MISMATCH)],
    );
}
