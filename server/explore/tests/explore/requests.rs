//! Calls that do not block, and their requests.

use crate::{LEFT, RIGHT, by_rank, check, check_reduced};

#[test]
fn waiting_for_a_send_at_once_makes_it_blocking() {
    check(&format!("isend({RIGHT}, 0, request: s) . recv({LEFT}, 0) . wait(s)"), 3, "clean");
    check(&format!("isend({RIGHT}, 0, request: s) . wait(s) . recv({LEFT}, 0)"), 3, "buffering-deadlock");
    check(&format!("issend({RIGHT}, 0, request: s) . wait(s) . recv({LEFT}, 0)"), 3, "deadlock");
    check(
        &format!("irecv({LEFT}, 0, request: r) . isend({RIGHT}, 0, request: s) . waitall([r, s]) . wait(r)"),
        3,
        "clean",
    );
}

#[test]
fn a_request_must_be_completed_or_freed() {
    check(&format!("isend({RIGHT}, 0, request: s) . recv({LEFT}, 0)"), 2, "request-leak");
    check(&format!("isend({RIGHT}, 0, request: s) . free(s) . recv({LEFT}, 0)"), 2, "clean");
    let posts = "irecv(1, 0, request: a) . irecv(2, 0, request: b)";
    check(&by_rank(&[&format!("{posts} . waitany([a, b], ?i)"), "send(0, 0)"]), 3, "request-leak");
    check(
        &by_rank(&[&format!("{posts} . waitany([a, b], ?i) . waitany([a, b], ?j) . assert(i + j == 1)"), "send(0, 0)"]),
        3,
        "clean",
    );
    check(
        &by_rank(&[&format!("{posts} . waitany([a, b], ?i) . assert(i == 0) . wait(b)"), "send(0, 0)"]),
        3,
        "assertion",
    );
    check(
        &by_rank(&[
            &format!("{posts} . waitsome([a, b], ?done) . assert(len(done) == 1) . waitall([a, b])"),
            "send(0, 0)",
        ]),
        3,
        "assertion",
    );
}

#[test]
fn waiting_for_any_of_nothing_spins_on_mpj() {
    check("library openmpi;\nrun waitany([\\norequest], ?i) . assert(i == -1)", 2, "clean");
    assert!(check("library mpj;\nrun waitany([\\norequest], ?i)", 2, "deadlock").faults[0].library_cause.is_some());
}

#[test]
fn a_wait_hands_over_what_was_received() {
    let both = "irecv(1, any, request: a) . irecv(2, any, request: b) . waitall([b, a], data: ?xs, tagged: ?ts)";
    check(
        &by_rank(&[&format!("{both} . assert(xs[0][0] == 20 && ts[1] == 1)"), "send(0, rank, data: [10 * rank])"]),
        3,
        "clean",
    );
}

#[test]
fn persistent_requests_are_started_again_and_again() {
    let make = format!("send_init({RIGHT}, 0, request: s) . recv_init({LEFT}, 0, request: r)");
    check(&format!("{make} . startall([s, r]) . waitall([s, r]) . start(r) . start(s) . waitall([s, r])"), 3, "clean");
    check(&format!("{make} . start(r) . start(r)"), 2, "lifecycle");
    check(&format!("{make} . startall([s, r]) . wait(r)"), 2, "request-leak");
}

#[test]
fn cancelling_works_except_on_mpj() {
    let run = format!("run irecv({LEFT}, 0, request: r) . cancel(r) . wait(r)");
    check(&format!("library openmpi;\n{run}"), 2, "clean");
    assert!(check(&format!("library mpj;\n{run}"), 2, "deadlock").faults[0].library_cause.is_some());
    check(
        &by_rank(&["irecv(1, 0, request: r) . barrier() . cancel(r) . wait(r)", "bsend(0, 0) . barrier()"]),
        2,
        "unreceived-message",
    );
}

#[test]
fn polling_ends_unless_nothing_can_come() {
    let polls = "process Poll(request r) = test(r, ?done) . ((done) -> skip <> Poll(r));
                 process Look() = iprobe(any, 0, ?there) . ((there) -> recv(any, 0) <> Look());\nrun ";
    check(&format!("{polls}irecv({LEFT}, 0, request: r) . send({RIGHT}, 0) . Poll(r)"), 3, "clean");
    check(&format!("{polls}irecv({LEFT}, 0, request: r) . Poll(r) . send({RIGHT}, 0)"), 3, "deadlock");
    check(&format!("{polls}isend({RIGHT}, 0, request: s) . Poll(s) . recv({LEFT}, 0)"), 2, "buffering-deadlock");
    check(&format!("{polls}{}", by_rank(&["Look() . Look()", "send(0, 0)"])), 3, "clean");
    let hang = check(&format!("{polls}{}", by_rank(&["Look() . Look()", "send(0, 0)"])), 2, "deadlock");
    assert!(hang.faults[0].message.contains("polls with `iprobe`"), "{}", hang.faults[0].message);
}

#[test]
fn a_buffer_belongs_to_its_request_until_the_wait() {
    let with = |call: &str, access: &str| {
        let other = if call == "irecv" { "send(0, 0)" } else { "recv(0, 0)" };
        by_rank(&[
            &format!(
                "{call}(1, 0, count: 2, buffer: 1, offset: 0, extent: 4, request: r) . {access} . wait(r) . writes(1, 0, 4)"
            ),
            other,
        ])
    };
    check(&with("irecv", "reads(1, 1, 1)"), 2, "buffer-in-use");
    check(&with("irecv", "reads(1, 2, 2)"), 2, "clean");
    check(&with("irecv", "reads(2, 0, 1)"), 2, "clean");
    check(&with("irecv", "renews(1) . reads(1, 0, 1)"), 2, "clean");
    check(&with("isend", "reads(1, 0, 1)"), 2, "clean");
    check(&with("isend", "writes(1, 0, 1)"), 2, "buffer-in-use");
    for (call, reader, expected) in [
        ("ibcast", 0, "clean"),
        ("ibcast", 1, "buffer-in-use"),
        ("igather", 0, "buffer-in-use"),
        ("igather", 1, "clean"),
    ] {
        let start = format!("{call}(0, count: 1, buffer: 1, offset: 0, extent: 2, request: r)");
        check(&format!("{start} . ((rank == {reader}) -> reads(1, 0, 1) <> skip) . wait(r)"), 2, expected);
    }
}

#[test]
fn a_buffer_that_a_leaked_request_uses_too_is_reported_for_the_later_request() {
    let send = |request: &str| format!("isend(1, 0, request: {request}, buffer: 1, offset: 0, count: 1)");
    let sender = format!("{} . (tau + tau) . {} . writes(1, 0, 1) . wait(second)", send("first"), send("second"));
    let text = by_rank(&[&sender, "recv(0, 0) . recv(0, 0)"]);
    check_reduced(&text, 2, "buffer-in-use request-leak");
}
