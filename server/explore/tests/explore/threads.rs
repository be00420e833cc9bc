//! Several threads in one rank.

use crate::{LEFT, RIGHT, by_rank, check};

#[test]
fn one_thread_sends_while_another_receives() {
    check(&format!("(ssend({RIGHT}, 0) || recv({LEFT}, 0)) . barrier()"), 3, "clean");
    check(&format!("(ssend({RIGHT}, 0) || skip) . recv({LEFT}, 0)"), 3, "deadlock");
    check(
        &format!("(ssend({RIGHT}, 0) || (recv({LEFT}, 0) || recv({LEFT}, 1)) || ssend({RIGHT}, 1)) . (skip || skip)"),
        2,
        "clean",
    );
}

#[test]
fn the_calls_of_two_threads_come_in_either_order() {
    check(&by_rank(&["send(1, 0, 1) || send(1, 0, 2)", "recv(0, 0, 1) . recv(0, 0, 2)"]), 2, "payload-mismatch");
    check(&by_rank(&["send(1, 0, 1) . send(1, 0, 2)", "recv(0, 0, 1) || recv(0, 0, 2)"]), 2, "payload-mismatch");
    check("bcast(0) || barrier()", 2, "collective-mismatch");
}
