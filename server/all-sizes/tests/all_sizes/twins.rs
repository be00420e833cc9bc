//! Faulty twins of the protocols: none is proved, and the sizes that the failure names show the fault.

use portent_futures::Code;

use crate::{explored, fault, gap, model, protocol};

/// Replaces `old` by `new` in a protocol, and expects its smallest fault at `size`.
#[track_caller]
fn check(name: &str, old: &str, new: &str, code: Code, size: u32) {
    let text = protocol(name);
    assert!(text.contains(old), "`{old}` is not in {name}");
    let text = text.replacen(old, new, 1);
    let gap = gap(&text);
    assert!(gap.sizes.contains(&size), "{gap:#?}");
    let exploration = explored(&model(&text), size, 200_000);
    assert_eq!(fault(&exploration).map(|fault| fault.code), Some(code), "{exploration:#?}");
}

#[test]
fn a_loop_that_stops_short() {
    check("gather-any", "(w < size)", "(w < min(size, 16))", Code::Deadlock, 17);
    check("root-loop", "(w > 0)", "(w > max(0, size - 100))", Code::BufferingDeadlock, 101);
}

#[test]
fn a_rank_that_is_left_out() {
    check("chain", "(rank < size - 1)", "(rank < size - 1 && rank != 998)", Code::Deadlock, 1000);
}

#[test]
fn a_peer_beyond_the_last_rank() {
    check("chain", "send(rank + 1, 0)", "send(rank + 1 + rank / 40, 0)", Code::InvalidRank, 42);
}

#[test]
fn an_order_that_hangs_only_among_many() {
    check("ring-ordered", "(rank == 0)", "(rank == 0 && size < 33)", Code::Deadlock, 33);
    check("ring-even-odd", "(rank % 2 == 0)", "(rank % 2 == 0 || size == 20)", Code::BufferingDeadlock, 20);
}

#[test]
fn a_tag_that_wraps_round() {
    check("shifts", "% size, k, _, (", "% size, k % 25, _, (", Code::Deadlock, 26);
}

#[test]
fn a_count_that_outgrows_its_receive() {
    check("halo", "0, type: INT, count: 2)", "0, type: INT, count: 1 + size / 32)", Code::Truncation, 64);
}

#[test]
fn a_collective_that_one_rank_skips_or_roots_elsewhere() {
    check("collectives", "reduce(0, SUM, rank)", "reduce(rank / 50, SUM, rank)", Code::CollectiveMismatch, 51);
    check("collectives", "assert(n == 7)", "assert(n + rank < 30)", Code::Assertion, 24);
}

#[test]
fn a_hypercube_of_the_wrong_size() {
    check("hypercube", "(size & (size - 1)) != 0", "size % 2 != 0", Code::InvalidRank, 6);
}

#[test]
fn a_request_that_is_never_waited_for() {
    check("root-requests", "(i < size - 1)", "(i < min(size - 1, 10))", Code::RequestLeak, 12);
}

#[test]
fn a_worker_that_is_never_stopped() {
    check("farm", "send(w, 3) . Deal", "Deal", Code::Deadlock, 6);
}

#[test]
fn a_wildcard_that_takes_a_later_message() {
    let text = "process Gather(int n) = (n < size) -> recv(any, 0) . Gather(n + 1) <> recv(1, 0);
        model Steals { run (rank == 0) -> Gather(1) <> send(0, 0) . ((rank == 1) -> send(0, 0) <> skip); }";
    assert!(fault(&explored(&model(text), 3, 10_000)).is_some());
    gap(text);
}

#[test]
fn an_election_that_is_too_short_or_states_too_little() {
    let election = protocol("election");
    gap(&election.replace("(n < size)", "(n < size - 2)"));
    gap(&election.replace(" distinct", ""));
    let wrong = gap(&election.replace("<= n; v[r]", "<= n + 1; v[r]"));
    assert_eq!(wrong.reason, "Portent could not show that the invariant `highest` holds when its loop starts");
    gap(&election
        .replace("invariant someones: Elect(?h, _, _) implies", "property someones: always Elect(?h, _, _) implies"));
}

#[test]
fn a_sum_that_counts_other_ranks_than_those_that_report() {
    check("counted-by-reduction", "rank % 4 == 1 ? 1", "rank % 4 == 1 && rank < 20 ? 1", Code::BufferingDeadlock, 22);
}

#[test]
fn a_stream_that_is_stopped_twice_or_never() {
    for (old, new) in
        [("(tag == 9) -> Down(9)", "(tag == 9) -> Down(9) . Down(9)"), ("-> Down(9) <>", "-> Down(9 + rank / 30) <>")]
    {
        gap(&protocol("filters").replace(old, new));
    }
}

#[test]
fn a_collective_that_part_of_a_communicator_skips() {
    check("rows-and-columns", "(rank % 4 == 0) ->", "(rank % 4 == 0 && rank < 24) ->", Code::CollectiveMismatch, 25);
    gap(&protocol("rows-and-columns").replace("0, comm: row) <> skip);", "0) <> skip);"));
}
