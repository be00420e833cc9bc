//! Collectives: who must agree, who waits, and what arrives.

use crate::{blamed, by_rank, check};

#[test]
fn members_must_agree_on_kind_root_operation_and_shape() {
    check(&by_rank(&["bcast(0) . barrier()", "barrier() . bcast(0)"]), 2, "collective-mismatch");
    check("reduce(rank, SUM)", 2, "collective-mismatch");
    check(&by_rank(&["allreduce(SUM)", "allreduce(MAX)"]), 2, "collective-mismatch");
    check("bcast(0, count: rank + 1)", 2, "collective-mismatch");
    check(&by_rank(&["bcast(0, type: INT)", "bcast(0, type: LONG)"]), 2, "collective-mismatch");
    check("gather(0, count: 1, recv_count: size)", 2, "collective-mismatch");
    check("gather(0, count: 1, recv_count: rank + 1)", 3, "clean");
    check("gatherv(0, count: rank, recv_counts: [0, 1, 2])", 3, "clean");
    check("gatherv(0, count: rank, recv_counts: [0, 2, 1])", 3, "collective-mismatch");
    check("alltoallv(counts: [rank, rank], recv_counts: [0, 1])", 2, "clean");
    check("alltoallv(counts: [0, 1], recv_counts: [0, 1])", 2, "collective-mismatch");
    check("bcast(size)", 2, "invalid-rank");
}

#[test]
fn a_skipped_collective_is_blamed_and_not_finalize() {
    for run in [by_rank(&["bcast(0)", "skip"]), by_rank(&["skip", "bcast(0)"])] {
        assert_eq!(blamed(&run, &check(&run, 2, "collective-mismatch")), "bcast(0)");
        let run = format!("{run} . finalize()");
        assert_eq!(blamed(&run, &check(&run, 2, "collective-mismatch")), "bcast(0)");
    }
    check(&by_rank(&["finalize()", "skip"]), 2, "lifecycle");
}

#[test]
fn only_a_barrier_is_sure_to_synchronise() {
    check(&by_rank(&["bcast(0) . send(1, 0)", "recv(0, 0) . bcast(0)"]), 2, "buffering-deadlock");
    check(&by_rank(&["barrier() . send(1, 0)", "recv(0, 0) . barrier()"]), 2, "deadlock");
    let phases = |call: &str| {
        let first = format!("{call} . send(1, 0, 0)");
        by_rank(&[&first, &format!("recv(any, 0, 2) . {call} . recv(any, 0, 0)"), &format!("send(1, 0, 2) . {call}")])
    };
    check(&phases("barrier()"), 3, "clean");
    check(&phases("bcast(0)"), 3, "payload-mismatch");
}

#[test]
fn data_arrives_where_it_should() {
    for run in [
        "bcast(1, rank * 10, ?x) . assert(x == 10)",
        "allreduce(SUM, rank, ?x) . assert(x == 3)",
        "allreduce(MAX, data: [rank, -rank], recv_data: ?xs) . assert(xs == [2, 0])",
        "reduce(2, MIN, rank + 4, 4)",
        "scan(SUM, rank + 1, ?x) . assert(2 * x == (rank + 1) * (rank + 2))",
        "exscan(SUM, 1, ?x) . assert(rank == 0 || x == rank)",
        "gather(1, rank, recv_data: ?xs) . assert(rank != 1 || xs == [0, 1, 2])",
        "allgather(data: [rank, 7], recv_data: ?xs) . assert(xs == [0, 7, 1, 7, 2, 7])",
        "scatter(0, data: [5, 6, 7], count: 1, recv_data: ?xs) . assert(xs == [5 + rank])",
        "scatterv(0, data: [5, 6, 7], counts: [0, 1, 2], recv_data: ?xs) . assert(len(xs) == rank)",
        "alltoall(data: fill(3, rank), count: 1, recv_data: ?xs) . assert(xs == [0, 1, 2])",
        "reduce_scatter_block(SUM, data: [1, 2, 3], count: 1, recv_data: ?xs) . assert(xs == [3 * rank + 3])",
        "iallreduce(SUM, 1, request: r) . ibarrier(request: b) . wait(b) . wait(r, 3)",
    ] {
        check(run, 3, "clean");
        check(&format!("network buffered;\nrun {run}"), 3, "clean");
    }
    check("allreduce(SUM, rank, 4)", 3, "payload-mismatch");
    check(&by_rank(&["ibarrier(request: r) . wait(r)", "barrier()"]), 2, "collective-mismatch");
}

#[test]
fn communicators_keep_messages_and_collectives_apart() {
    check(
        "split(rank % 2, -rank, ?half) . ((rank % 2 == 0) -> barrier(comm: half) <> skip) . bcast(0, rank, ?x, comm: half) . assert(x >= 2)",
        4,
        "clean",
    );
    check("split(rank % 2, rank, ?half) . bcast(size - 1, comm: half)", 2, "invalid-rank");
    check(&format!("dup(?copy) . {}", by_rank(&["send(1, 0, comm: copy)", "recv(0, 0)"])), 2, "deadlock");
    check(
        &format!("dup(?copy) . {}", by_rank(&["barrier(comm: copy) . barrier()", "barrier() . barrier(comm: copy)"])),
        2,
        "deadlock",
    );
    let pair = by_rank(&["recv(any, 0, from: 0, comm: c)", "skip", "send(1, 0, comm: c)"]);
    check(&format!("create([2, 0], ?c) . {pair}"), 3, "clean");
    check("create([0], ?c) . barrier(comm: c)", 2, "invalid-argument");
    check("barrier(comm: \\self) . sendrecv(0, 0, _, 0, 0, comm: \\self)", 2, "clean");
}

#[test]
fn mpj_has_its_own_rules_for_making_communicators() {
    check("library openmpi;\nrun split(0, 0, ?c)", 2, "clean");
    assert!(check("library mpj;\nrun split(0, 0, ?c)", 2, "invalid-argument").faults[0].library_cause.is_some());
    let members_only = "run (rank < 2) -> (create([0, 1], ?c) . barrier(comm: c)) <> skip";
    check(&format!("library mpj;\n{members_only}"), 3, "clean");
    check(&format!("library openmpi;\n{members_only}"), 3, "collective-mismatch");
}
