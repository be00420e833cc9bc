//! Sends and receives: matching, order and buffering.

use portent_explore::Gravity;

use crate::{LEFT, RIGHT, blamed, by_rank, check};

#[test]
fn a_ring_hangs_according_to_its_order_and_its_network() {
    let sends_first = format!("run send({RIGHT}, 0) . recv({LEFT}, 0)");
    check(&sends_first, 3, "buffering-deadlock");
    check(&format!("network buffered;\n{sends_first}"), 3, "clean");
    check(&format!("network synchronous;\n{sends_first}"), 3, "deadlock");
    check(&format!("ssend({RIGHT}, 0) . recv({LEFT}, 0)"), 3, "deadlock");
    check(&format!("recv({LEFT}, 0) . send({RIGHT}, 0)"), 3, "deadlock");
    check(&format!("sendrecv({RIGHT}, 0, _, {LEFT}, 0)"), 3, "clean");
}

#[test]
fn some_hangs_need_a_mix_of_buffering() {
    let run = by_rank(&[
        "send(1, 0) . send(2, 0)",
        "send(2, 0) . recv(0, 0) . recv(2, 0)",
        "recv(any, 0) . send(1, 0) . recv(any, 0)",
    ]);
    check(&format!("network buffered;\nrun {run}"), 3, "clean");
    check(&format!("network synchronous;\nrun {run}"), 3, "clean");
    check(&run, 3, "buffering-deadlock");
}

#[test]
fn a_wildcard_can_take_the_message_that_a_later_receive_needs() {
    let run = by_rank(&["recv(any, 0) . recv(2, 0)", "send(0, 0)"]);
    assert_eq!(blamed(&run, &check(&run, 3, "deadlock")), "recv(2, 0)");
    let races = check(&by_rank(&["recv(any, 0) . recv(any, 0)", "send(0, 0)"]), 3, "clean");
    assert_eq!(races.faults[0].code.name(), "message-race");
    assert!(check(&by_rank(&["recv(any, 0)", "send(0, 0)"]), 2, "clean").faults.is_empty());
}

#[test]
fn messages_do_not_overtake_and_receives_match_in_order() {
    check(&by_rank(&["bsend(1, 0, 1) . bsend(1, 5, 2)", "recv(0, any, 1) . recv(any, any, 2)"]), 2, "clean");
    check(&by_rank(&["bsend(1, 0, 1) . bsend(1, 5, 2)", "recv(0, 5, 2) . recv(0, 0, 1)"]), 2, "clean");
    check(
        &by_rank(&["send(1, 0, 1) . send(1, 0, 2)", "irecv(any, 0, request: r) . recv(0, 0, 2) . wait(r, 1)"]),
        2,
        "clean",
    );
}

#[test]
fn claims_must_be_established() {
    check(&by_rank(&["recv(1, 0, 7)", "send(0, 0, 7)"]), 2, "clean");
    check(&by_rank(&["recv(1, 0, 7)", "send(0, 0, 1)"]), 2, "payload-mismatch");
    check(&by_rank(&["recv(1, 0, 7)", "send(0, 0)"]), 2, "payload-mismatch");
    check(&by_rank(&["sum int j in ranks . recv(j, 0, j)", "send(0, 0, rank)"]), 2, "clean");
    check(&by_rank(&["recv(1, 0, ?x) . assert(x > 3)", "send(0, 0, 3)"]), 2, "assertion");
}

#[test]
fn a_lost_message_is_one_finding() {
    check(&by_rank(&["bsend(1, 0)", "skip"]), 2, "unreceived-message");
    check(&by_rank(&["send(1, 0)", "skip"]), 2, "buffering-deadlock");
    let wrong_tag = check(&by_rank(&["send(1, 4)", "recv(0, 5)"]), 2, "deadlock");
    assert!(wrong_tag.faults[0].message.contains("has tag 4"), "{}", wrong_tag.faults[0].message);
}

#[test]
fn a_matched_pair_must_agree_on_type_and_count() {
    let pair =
        |sent: &str, received: &str| by_rank(&[&format!("send(1, 0, {sent})"), &format!("recv(0, 0, {received})")]);
    check(&pair("type: INT, count: 2", "type: INT, count: 3"), 2, "clean");
    check(&pair("type: INT, count: 3", "type: INT, count: 2"), 2, "truncation");
    check(&pair("type: INT, count: 1", "type: DOUBLE, count: 1"), 2, "type-mismatch");
    check(&pair("type: DERIVED, count: 3", "type: INT, count: 2"), 2, "clean");
    check(&pair("count: -1", "count: 1"), 2, "invalid-argument");
    check(&pair("count: 1", "type: INT"), 2, "clean");
}

#[test]
fn each_library_has_its_own_special_ranks_and_tags() {
    let shift =
        |edge: i32| format!("run sendrecv(rank + 1 < size ? rank + 1 : {edge}, 0, _, rank > 0 ? rank - 1 : {edge}, 0)");
    check(&format!("library openmpi;\n{}", shift(-2)), 3, "clean");
    assert!(check(&format!("library mpj;\n{}", shift(-3)), 3, "invalid-rank").faults[0].library_cause.is_some());
    assert!(check(&shift(-1), 3, "invalid-rank").faults[0].library_cause.is_none());

    let careless = format!("run sendrecv({RIGHT}, 0, _, (rank - 1) % size, 0)");
    assert_eq!(check(&format!("library openmpi;\n{careless}"), 3, "invalid-rank").faults[0].gravity, Gravity::Sloppy);
    assert_eq!(check(&format!("library mpj;\n{careless}"), 3, "invalid-rank").faults[0].gravity, Gravity::Crash);

    let negative = by_rank(&["send(1, -5)", "recv(0, -5)"]);
    check(&format!("library mpj;\nrun {negative}"), 2, "clean");
    check(&format!("library openmpi;\nrun {negative}"), 2, "invalid-argument");
}

#[test]
fn a_ready_send_needs_its_receive_to_be_posted_in_every_run() {
    check(&by_rank(&["rsend(1, 0)", "recv(0, 0)"]), 2, "ready-send");
    check(&by_rank(&["recv(1, 0)", "rsend(0, 0)"]), 2, "ready-send");
    check(&by_rank(&["barrier() . rsend(1, 0)", "irecv(0, 0, request: r) . barrier() . wait(r)"]), 2, "clean");
    check(&by_rank(&["ssend(1, 1) . rsend(1, 0)", "irecv(0, 0, request: r) . recv(0, 1) . wait(r)"]), 2, "clean");
    check(&by_rank(&["send(1, 1) . rsend(1, 0)", "irecv(0, 0, request: r) . recv(0, 1) . wait(r)"]), 2, "ready-send");
}

#[test]
fn buffered_sends_need_room_and_on_mpj_wait_for_each_other() {
    let twice = |bytes: u32| {
        let sender =
            format!("attach({bytes}) . bsend(1, 0, type: INT, count: 2) . bsend(1, 1, type: INT, count: 2) . detach()");
        by_rank(&[&sender, "recv(0, 1) . recv(0, 0)"])
    };
    check(&format!("library openmpi;\nrun {}", twice(272)), 2, "clean");
    check(&format!("library openmpi;\nrun {}", twice(271)), 2, "invalid-argument");
    assert!(check(&format!("library mpj;\nrun {}", twice(272)), 2, "deadlock").faults[0].library_cause.is_some());
    check(&format!("library mpj;\nrun {}", by_rank(&["bsend(1, 0)", "recv(0, 0)"])), 2, "invalid-argument");
}

#[test]
fn a_probe_names_the_message_that_the_receive_then_takes() {
    let take = "probe(any, 0, from: ?s, length: ?n) . recv(s, 0, count: n)";
    check(&by_rank(&[&format!("({take}) . ({take})"), "send(0, 0, count: rank)"]), 3, "clean");
    check(
        &by_rank(&["probe(any, 0, length: ?n) . recv(any, 0, count: n) . recv(any, 0)", "send(0, 0, count: rank)"]),
        3,
        "truncation",
    );
}

#[test]
fn a_choice_is_the_ranks_own_but_a_false_guard_is_not_on_offer() {
    check(&by_rank(&["recv(1, 1) + recv(1, 2)", "send(0, 1)"]), 2, "deadlock");
    check(&by_rank(&["(size == 2) -> recv(1, 1) + (size > 2) -> recv(1, 2)", "send(0, 1)"]), 2, "clean");
    check(&by_rank(&["sum int t in 0..3 . (t == 2) -> recv(1, t + 0)", "send(0, 2)"]), 2, "clean");
    check("(size == 5) -> skip + (size == 6) -> skip", 2, "deadlock");
    let agreed = by_rank(&["send(1, t)", "recv(0, t + 0)"]);
    check(&format!("sum shared int t in 0..2 . {agreed}"), 2, "clean");
    check(&format!("sum int t in 0..2 . {agreed}"), 2, "deadlock");
}

#[test]
fn stopping_owes_nothing_and_abort_returns_on_mpj() {
    assert!(check(&by_rank(&["stop", "recv(7, 0)"]), 2, "clean").turned_away);
    assert!(check("finalize()", 2, "clean").turned_away);
    assert!(!check("barrier() . finalize() . stop", 2, "clean").turned_away);
    let aborts = by_rank(&["abort()", "recv(0, 0)"]);
    check(&format!("library openmpi;\nrun {aborts}"), 2, "clean");
    assert!(check(&format!("library mpj;\nrun {aborts}"), 2, "deadlock").faults[0].library_cause.is_some());
}

#[test]
fn unmodelled_code_is_unknown_only_where_it_is_reached() {
    let run = "(size > 2) -> unknown(\"a window\") <> barrier()";
    check(run, 2, "clean");
    assert_eq!(check(run, 3, "unknown").undecided[0].reason, "a window");
    check(&by_rank(&["unknown(\"a window\")", "recv(0, 0)"]), 2, "unknown");
}
