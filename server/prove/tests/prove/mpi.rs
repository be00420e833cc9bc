//! The rule for each family of calls.

use portent_futures::Code;

use crate::Outcome::{Finds, Proved};
use crate::{MISMATCH, UNFINISHED, check, check_source, class, edit, proofs};

fn assumed(source: &str) -> Vec<String> {
    let proofs = proofs(source);
    assert!(proofs.iter().all(|proof| proof.findings.is_empty()), "{proofs:#?}");
    proofs
        .iter()
        .flat_map(|proof| proof.assumptions.iter())
        .map(|own| format!("{}: {}", own.kind, own.message))
        .collect()
}

/// The fixture assumes nothing, and each edit of it leads to one assumption.
#[track_caller]
fn check_assumed(source: &str, twins: &[(&str, &str, &str)]) {
    assert_eq!(assumed(source), [""; 0]);
    for (from, to, expected) in twins {
        assert_eq!(assumed(&edit(source, from, to)), [*expected], "`{from}` -> `{to}`");
    }
}

#[test]
fn send_modes_counts_and_types() {
    check(
        "//@ future attach(64) . bsend(0, 1, 8, count: 2, type: INT) . ssend(0, 2, data: [7, 8]) . rsend(0, 3) . detach();
        static void run() {
            int[] a = {7, 8, 9};
            MPI.Buffer_attach(ByteBuffer.allocate(64));
            world.Bsend(a, 1, 2, MPI.INT, 0, 1);
            world.Ssend(a, 0, 2, MPI.INT, 0, 2);
            world.Rsend(a, 0, 0, MPI.INT, 0, 3);
            MPI.Buffer_detach();
        }",
        &[("Ssend", "Send", MISMATCH), ("a, 1, 2", "a, 1, 1", MISMATCH), ("a, 1, 2", "a, 0, 2", MISMATCH), ("rsend(0, 3)", "rsend(0, 3, 7)", MISMATCH), ("allocate(64)", "allocate(8)", MISMATCH)],
    );
}

#[test]
fn requests_in_locals_fields_arrays_and_lists() {
    check(
        "static Request kept;
        /*@ future irecv(any, 0, request: a) . isend(1, 0, request: b) . wait(b) . wait(a, ?x) . send(x, 1)
              . irecv(1, 2, request: c) . issend(1, 2, request: d) . waitall([c, d])
              . isend(1, 3, request: e) . isend(1, 4, request: f) . wait(e) . wait(f); @*/
        static void run() {
            int[] in = {0}, out = {0};
            Request first = world.Irecv(in, 0, 1, MPI.INT, MPI.ANY_SOURCE, 0);
            kept = world.Isend(out, 0, 1, MPI.INT, 1, 0);
            kept.Wait();
            first.Wait();
            send(in[0], 1, 0);
            Request[] both = new Request[2];
            both[0] = world.Irecv(in, 0, 1, MPI.INT, 1, 2);
            both[1] = world.Issend(out, 0, 1, MPI.INT, 1, 2);
            Request.Waitall(both);
            List<Request> all = new ArrayList<>();
            for (int tag = 3; tag < 5; tag++) all.add(world.Isend(out, 0, 1, MPI.INT, 1, tag));
            for (Request each : all) each.Wait();
        }",
        &[
            ("kept.Wait();", "first.Wait();", MISMATCH),
            ("both[1] =", "both[0] =", MISMATCH),
            ("each.Wait()", "all.get(0).Wait()", MISMATCH),
            ("for (Request each : all) each.Wait();", "", UNFINISHED),
        ],
    );
}

#[test]
fn a_request_for_each_rank() {
    check(
        r"/*@ process Post(int j, seq<request> made) =
                (j < size) -> isend(j, 0, request: r) . Post(j + 1, append(made, r)) <> waitall(made); @*/
        //@ future Post(0, []);
        static void run() {
            List<Request> made = new ArrayList<>();
            //@ loop_invariant Future(Post(j, made) . F);
            for (int j = 0; j < size(); j++) made.add(world.Isend(new int[1], 0, 1, MPI.INT, j, 0));
            Request.Waitall(made.toArray(new Request[0]));
        }",
        &[("Request.Waitall", "made.remove(0); Request.Waitall", MISMATCH)],
    );
}

#[test]
fn polling_probing_and_waiting_for_any() {
    check(
        "//@ process Poll(request r) = test(r, ?done) . ((done) -> skip <> Poll(r));
        /*@ future irecv(0, 0, request: r) . Poll(r) . probe(?j, 1, length: ?n) . recv(j + 0, 1, count: n)
              . iprobe(any, 2, ?found) . ((found) -> barrier() <> skip)
              . irecv(1, 3, request: a) . irecv(2, 3, request: b) . waitany([a, b], ?i) . ((i == 0) -> wait(b) <> wait(a)); @*/
        static void run() {
            Request arrival = world.Irecv(new int[1], 0, 1, MPI.INT, 0, 0);
            //@ loop_invariant Future(Poll(arrival) . F);
            while (arrival.Test() == null) Thread.yield();
            Status next = world.Probe(MPI.ANY_SOURCE, 1);
            int n = next.Get_count(MPI.INT);
            world.Recv(new int[n], 0, n, MPI.INT, next.source, 1);
            if (world.Iprobe(MPI.ANY_SOURCE, 2) != null) world.Barrier();
            Request[] two = {world.Irecv(new int[1], 0, 1, MPI.INT, 1, 3), world.Irecv(new int[1], 0, 1, MPI.INT, 2, 3)};
            two[Request.Waitany(two).index == 0 ? 1 : 0].Wait();
        }",
        &[("next.source, 1", "0, 1", MISMATCH), ("2) != null", "2) == null", MISMATCH), ("? 1 : 0", "? 0 : 1", MISMATCH)],
    );
}

#[test]
fn persistent_requests() {
    check(
        "//@ future send_init(1, 0, request: s) . recv_init(1, 0, request: r) . start(s, value: 5) . start(r) . wait(s) . wait(r, ?x) . send(x, 0);
        static void run() {
            int[] out = {1}, in = {2};
            Prequest s = world.Send_init(out, 0, 1, MPI.INT, 1, 0), r = world.Recv_init(in, 0, 1, MPI.INT, 1, 0);
            out[0] = 5;
            s.Start(); r.Start(); s.Wait(); r.Wait();
            send(in[0], 0, 0);
        }",
        &[("out[0] = 5;", "", MISMATCH), ("send(x, 0)", "send(2, 0)", MISMATCH)],
    );
}

#[test]
fn collectives() {
    check(
        r"/*@ future reduce(0, SUM, \rank, ?total) . ((\rank == 0) -> send(1, total) <> skip) . allreduce(MAX, _, ?most) . send(1, most)
              . scatter(0, recv_count: 1) . gather(0, count: 1) . allgather() . alltoall() . scan(SUM) . gatherv(0); @*/
        static void run() {
            int[] one = {rank()}, got = {0}, all = new int[size()], more = new int[size()];
            world.Reduce(one, 0, got, 0, 1, MPI.INT, MPI.SUM, 0);
            if (rank() == 0) send(1, got[0], 0);
            world.Allreduce(one, 0, got, 0, 1, MPI.INT, MPI.MAX);
            send(1, got[0], 0);
            world.Scatter(all, 0, 1, MPI.INT, one, 0, 1, MPI.INT, 0);
            world.Gather(one, 0, 1, MPI.INT, all, 0, 1, MPI.INT, 0);
            world.Allgather(one, 0, 1, MPI.INT, all, 0, 1, MPI.INT);
            world.Alltoall(all, 0, 1, MPI.INT, more, 0, 1, MPI.INT);
            world.Scan(one, 0, got, 0, 1, MPI.INT, MPI.SUM);
            world.Gatherv(one, 0, 1, MPI.INT, all, 0, more, more, MPI.INT, 0);
        }",
        &[
            ("MPI.SUM, 0)", "MPI.SUM, 1)", MISMATCH),
            ("MPI.MAX", "MPI.MIN", MISMATCH),
            ("{rank()}", "{0}", MISMATCH),
            ("send(1, most)", "send(1, total)", MISMATCH),
            ("world.Gather(one, 0, 1", "world.Gather(one, 0, 0", MISMATCH),
        ],
    );
}

#[test]
fn communicators_and_groups() {
    check(
        r"/*@ future split(\rank % 2, \rank, ?half) . bcast(size_of(half) - 1, comm: half)
              . dup(?copy) . send(\rank, 0, comm: copy) . create([0], ?first) . ((rank_in(first) >= 0) -> barrier(comm: first) <> skip); @*/
        static void run() {
            Intracomm half = world.Split(rank() % 2, rank());
            half.Bcast(new int[1], 0, 1, MPI.INT, half.Size() - 1);
            Intracomm copy = (Intracomm) world.clone();
            copy.Send(new int[1], 0, 1, MPI.INT, copy.Rank(), 0);
            Intracomm first = world.Create(world.Group().Incl(new int[] {0}));
            if (first.Rank() >= 0) first.Barrier();
        }",
        &[
            ("half.Bcast", "world.Bcast", MISMATCH),
            ("half.Size()", "size()", MISMATCH),
            ("copy.Send", "half.Send", MISMATCH),
            ("{0}", "{1}", MISMATCH),
        ],
    );
}

#[test]
fn grids() {
    check(
        r"//@ requires \size == 6;
        /*@ future create(range(0, 5), ?grid) . send(\rank / 3 * 3 + (\rank + 1) % 3, 0, comm: grid)
              . split(\rank / 3, \rank, ?row, comm: grid) . barrier(comm: row); @*/
        static void run() {
            Cartcomm grid = world.Create_cart(new int[] {2, 3}, new boolean[] {false, true}, false);
            grid.Send(new int[1], 0, 1, MPI.INT, grid.Shift(1, 1).rank_dest, 0);
            grid.Sub(new boolean[] {false, true}).Barrier();
        }",
        &[
            ("rank_dest", "rank_source", MISMATCH),
            ("{false, true}, false", "{false, false}, false", MISMATCH),
            ("Sub(new boolean[] {false, true}", "Sub(new boolean[] {true, false}", MISMATCH),
        ],
    );
}

#[test]
fn open_mpi() {
    check_source(
        r"import mpi.*;
        import java.nio.*;
        class T {
            /*@ future isend(1, 0, 5, request: s) . irecv(any, 0, request: r) . wait(s) . wait(r, ?x, from: ?j) . send(j, x)
                  . allreduce(SUM, 3, ?total) . ibcast(0, request: b) . wait(b) . ((total > 9) -> stop <> barrier()); @*/
            static void run() throws MPIException {
                Intracomm world = MPI.COMM_WORLD;
                IntBuffer data = MPI.newIntBuffer(2);
                data.put(1, 5);
                Request s = world.iSend(MPI.slice(data, 1), 1, MPI.INT, 1, 0), r = world.iRecv(data, 1, MPI.INT, MPI.ANY_SOURCE, 0);
                s.waitFor();
                Status status = r.waitStatus();
                int[] sum = {3};
                world.send(sum, 1, MPI.INT, status.getSource(), data.get(0));
                world.allReduce(sum, 1, MPI.INT, MPI.SUM);
                world.iBcast(data, 2, MPI.INT, 0).waitFor();
                if (sum[0] > 9) world.abort(1);
                world.barrier();
            }
        }",
        &[
            ("put(1, 5)", "put(0, 5)", MISMATCH),
            ("MPI.ANY_SOURCE", "-1", Proved),
            ("MPI.ANY_SOURCE", "-2", MISMATCH),
            ("data.get(0)", "data.get(1)", MISMATCH),
            ("world.abort(1)", "sum[0]++", MISMATCH),
        ],
    );
}

#[test]
fn arguments_that_are_not_shown_to_suit_are_assumed_to() {
    check_assumed(
        &class(
            r"//@ requires 0 <= count && count <= values.length;
            //@ future send(0, 0) . bcast(0) . scatterv(0);
            static void run(int[] values, int count, int[] given) {
                world.Send(values, 0, count, MPI.INT, 0, 0);
                world.Bcast(new String[1], 0, 1, MPI.OBJECT, 0);
                int[] all = new int[1], counts = new int[size()], starts = new int[size()];
                Arrays.fill(counts, 1);
                world.Scatterv(all, 0, counts, starts, MPI.INT, new int[1], 0, 1, MPI.INT, 0);
            }",
        ),
        &[
            (" && count <= values.length", "", "valid-arguments: `values` holds `count` elements"),
            ("new String[1]", "new Object[1]", "valid-arguments: all that `new Object[1]` holds is `Serializable`"),
            ("fill(counts, 1)", "fill(counts, count)", "valid-arguments: the counts of `Scatterv` fit `all`"),
        ],
    );
}

#[test]
fn buffers_that_are_not_shown_to_be_free_are_assumed_to_be() {
    check_assumed(
        &class(
            "//@ requires i > 0;
            //@ future ((i > 5) -> irecv(0, 0, request: r) . wait(r) <> skip) . irecv(0, 0, request: s) . wait(s);
            static void run(int i) {
                int[] cells = new int[10];
                if (i > 5) world.Irecv(cells, 0, 10, MPI.INT, 0, 0).Wait();
                Request edge = world.Irecv(cells, 0, 1, MPI.INT, 0, 0);
                cells[i] = 1;
                edge.Wait();
            }",
        ),
        &[("i > 0", "i >= 0", "free-buffer: no element that a request on `cells` is using is written here")],
    );
}

#[test]
fn a_request_that_outlives_its_method_or_its_round_leaves_an_assumption() {
    let left_alone = "free-buffer: `cell` is left alone until this request completes";
    let posting = r"//@ requires Future(irecv(0, 0, request: r) . wait(r) . F);
        //@ ensures Future(wait(\result) . F);
        static Request post() { int[] cell = {0}; return world.Irecv(cell, 0, 1, MPI.INT, 0, 0); }";
    assert_eq!(assumed(&class(posting)), [left_alone]);
    let rounds = "//@ process Rounds(int k, request r) = (k < 99) -> start(r) . wait(r) . Rounds(k + 1, r) <> skip;
        //@ future recv_init(0, 0, request: r) . Rounds(0, r);
        static void run() {
            int[] cell = {0};
            Prequest r = world.Recv_init(cell, 0, 1, MPI.INT, 0, 0);
            //@ loop_invariant Future(Rounds(k, r) . F);
            for (int k = 0; k < 99; k++) { cell[0] = 0; r.Start(); r.Wait(); }
        }";
    assert_eq!(assumed(&class(rounds)), [""; 0]);
    let shifted =
        edit(&edit(rounds, "start(r) . wait(r)", "wait(r) . start(r)"), "r.Start(); r.Wait();", "r.Wait(); r.Start();");
    assert!(assumed(&class(&shifted)).contains(&left_alone.to_owned()));
}

#[test]
fn open_mpi_needs_live_communicators_and_direct_buffers() {
    let source = r"import mpi.*;
        import java.nio.*;
        class T {
            //@ future dup(?a) . dup(?b) . ibcast(0, request: r, comm: b) . wait(r) . allreduce(SUM, comm: b);
            static void run(IntBuffer given) throws MPIException {
                Intracomm a = MPI.COMM_WORLD.dup(), b = MPI.COMM_WORLD.dup();
                a.free();
                b.iBcast(ByteBuffer.allocateDirect(8), 2, MPI.INT, 0).waitFor();
                b.allReduce(new double[1], 1, MPI.DOUBLE, MPI.SUM);
                b.free();
            }
        }";
    let invalid = Finds(Code::InvalidArgument);
    check_source(
        source,
        &[
            ("a.free();", "b.free(); a.free();", Finds(Code::Lifecycle)),
            ("allocateDirect(8)", "allocate(8)", invalid),
            ("allocateDirect(8)", "allocateDirect(7)", invalid),
            ("MPI.DOUBLE, MPI.SUM", "MPI.DOUBLE, MPI.BAND", invalid),
        ],
    );
    check_assumed(
        source,
        &[("ByteBuffer.allocateDirect(8), 2", "given, 0", "valid-arguments: `given` is a direct buffer")],
    );
}
