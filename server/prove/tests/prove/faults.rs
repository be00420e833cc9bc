//! Misuses that one rank can see for itself.

use portent_futures::Code;

use crate::Outcome::{Finds, Proved};
use crate::{UNFINISHED, check};

#[test]
fn buffers_must_suit_their_calls() {
    let invalid = Finds(Code::InvalidArgument);
    check(
        "//@ future sendrecv(0, 0, _, 0, 0) . reduce(0, SUM);
        static void run(int[] given, int n) {
            int[] out = new int[4], in = new int[4];
            world.Sendrecv(out, 0, 4, MPI.INT, 0, 0, in, 0, 4, MPI.INT, 0, 0);
            world.Reduce(given, 0, in, 0, n, MPI.INT, MPI.SUM, 0);
        }",
        &[
            ("out, 0, 4", "out, 1, 4", invalid),
            ("out, 0, 4", "out, 0, -1", invalid),
            ("out, 0, 4", "given, 0, given.length + 1", invalid),
            ("out, 0, 4", "null, 0, 4", invalid),
            ("out, 0, 4", "n, 0, 1", invalid),
            ("out, 0, 4", "new int[4][4], 0, 4", invalid),
            ("4, MPI.INT", "4, MPI.DOUBLE", invalid),
            ("out, 0, 4", "in, 2, 2", invalid),
            ("out, 0, 4", "given, 0, n", Proved),
        ],
    );
}

#[test]
fn mpj_needs_root_only_buffers_everywhere() {
    check(
        "//@ future reduce(0, SUM);
        public static void main(String[] args) {
            MPI.Init(args);
            int[] total = new int[1];
            world.Reduce(new int[1], 0, total, 0, 1, MPI.INT, MPI.SUM, 0);
            MPI.Finalize();
        }",
        &[("total = new int[1]", "total = rank() == 0 ? new int[1] : null", Finds(Code::InvalidArgument))],
    );
}

#[test]
fn a_pending_request_holds_its_buffer() {
    let in_use = Finds(Code::BufferInUse);
    check(
        "//@ future irecv(0, 0, request: r) . isend(0, 0, request: s) . waitall([r, s]);
        static void run() {
            int[] cells = new int[10];
            Request[] both = {world.Irecv(cells, 0, 1, MPI.INT, 0, 0), world.Isend(cells, 1, 1, MPI.INT, 0, 0)};
            cells[2] = cells[1];
            Request.Waitall(both);
            cells[1] = cells[0];
        }",
        &[
            ("cells[2] = cells[1]", "cells[2] = cells[0]", in_use),
            ("cells[2] = cells[1]", "cells[1] = 3", in_use),
            ("Isend(cells, 1", "Isend(cells, 0", in_use),
        ],
    );
}

#[test]
fn calls_stand_between_init_and_finalize() {
    let lifecycle = Finds(Code::Lifecycle);
    check(
        "//@ future isend(0, 0, request: r) . wait(r);
        public static void main(String[] args) throws Exception {
            start(args);
            world.Isend(new int[1], 0, 1, MPI.INT, 0, 0).Wait();
            MPI.Finalize();
        }
        static void start(String[] args) { MPI.Init(args); }",
        &[
            ("start(args);", "", lifecycle),
            ("start(args);", "start(args); start(args);", lifecycle),
            ("MPI.Finalize();", "", lifecycle),
            ("MPI.Finalize();", "if (rank() != 1) MPI.Finalize();", lifecycle),
            ("MPI.Finalize();", "MPI.Finalize(); rank();", lifecycle),
            (".Wait()", ".wait()", lifecycle),
            (".Wait()", "", UNFINISHED),
        ],
    );
}
