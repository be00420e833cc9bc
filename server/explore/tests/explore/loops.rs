//! Long and endless loops.

use portent_explore::{Options, compile, explore};

use crate::{LEFT, RIGHT, by_rank, check_reduced, model, verdict};

/// Checks `body` in a loop of `i` up to `bound`.
#[track_caller]
fn check_loop(bound: &str, body: &str, size: u32, expected: &str) {
    let text = format!("process Loop(int i) = (i < {bound}) -> ({body}) . Loop(i + 1) <> skip;\nrun Loop(0)");
    let exploration = check_reduced(&text, size, expected);
    assert!(exploration.steps < 200_000, "{} steps for {text}", exploration.steps);
    assert!(exploration.assumptions.is_empty());
}

#[test]
fn a_billion_rounds_are_checked_exactly() {
    let shift = format!("sendrecv({RIGHT}, i, _, {LEFT}, i)");
    check_loop("1000000000", &shift, 4, "clean");
    check_loop("1000000000 + rank", &shift, 2, "deadlock");
    check_loop("1000000000", &format!("{shift} . assert(i != 777777777)"), 2, "assertion");
    check_loop("1000000000", &format!("{shift} . assert(i != 1000000000)"), 2, "clean");
    check_loop("1000000000", "(i % 100 == 0) -> barrier() <> skip", 2, "clean");
    check_loop("1000000000", "allreduce(SUM, i, ?total) . assert(total == size * i)", 3, "clean");
    check_loop("1000000", &format!("isend({RIGHT}, 0, request: r) . recv({LEFT}, 0)"), 3, "request-leak");
}

#[test]
fn rounds_with_choices_in_them_are_skipped_too() {
    check_loop(
        "1000000",
        &format!("{} . barrier()", by_rank(&["recv(any, 0) . recv(any, 0) . recv(any, 0)", "send(0, 0)"])),
        4,
        "clean",
    );
    check_loop("1000000", "sum shared boolean b . (b) -> barrier() <> bcast(0)", 2, "clean");
}

#[test]
fn a_loop_in_a_loop_is_skipped_at_both_levels() {
    let nest = "process Inner(int j) = (j < 7) -> barrier() . Inner(j + 1) <> skip;
                process Outer(int i) = (i < 1000000) -> Inner(0) . bcast(0) . Outer(i + 1) <> skip;\nrun Outer(0)";
    assert!(check_reduced(nest, 3, "clean").steps < 200_000);
}

#[test]
fn a_counter_that_never_stops_is_an_endless_run() {
    let count = format!("process Count(int i) = sendrecv({RIGHT}, i, _, {LEFT}, i) . Count(i + 1);\n");
    check_reduced(&format!("{count}run Count(0)"), 2, "livelock");
    check_reduced(&format!("{count}nonterminating; run Count(0)"), 2, "clean");
}

#[test]
fn workers_that_each_count_are_checked_without_their_counters() {
    let stream = |last: &str| {
        format!(
            "process Take(int n) = (n > 0) -> recv(any, ?t) . Take(n - t) <> skip;
             process Give(int i) = (i < 1000) -> send(0, 0) . Give(i + rank) <> {last};
             run (rank == 0) -> Take(size - 1) <> Give(0)"
        )
    };
    assert_eq!(check_reduced(&stream("send(0, 1)"), 5, "clean").assumptions.iter().count(), 1);
    // Forgetting a counter can only clear a model: it must neither hide this fault nor report it as a guess.
    let options = Options { max_states: 12_000, ..Options::default() };
    let faulty = explore(&compile(&model(&stream("send(0, i == 1002 ? 0 : 1)"))), 5, &options);
    assert_eq!(verdict(&faulty), "unknown");
}

#[test]
fn a_service_may_leave_a_rank_idle_but_not_waiting_for_another() {
    let service = |third: &str| {
        format!(
            "process Serve() = {} . Serve();\nnonterminating; run Serve()",
            by_rank(&["send(1, 0)", "recv(0, 0)", third])
        )
    };
    let stuck = check_reduced(&service("recv(0, 0)"), 3, "deadlock");
    assert!(stuck.faults[0].message.starts_with("Rank 2 waits"), "{}", stuck.faults[0].message);
    check_reduced(&service("recv(any, 0)"), 3, "clean");
    check_reduced(&service("(size < 3) -> skip"), 3, "deadlock");
    check_reduced(&service("send(0, 1) . recv(any, 0)"), 3, "buffering-deadlock");
    check_reduced(&service("recv(0, 0)"), 2, "clean");
}

#[test]
fn a_service_may_keep_a_request_pending_but_not_lose_it() {
    let service = |last: &str| {
        format!(
            "process Serve() = isend(1 - rank, 0, request: r) . recv(1 - rank, 0) . {last} . Serve();\nnonterminating; queue 2; run Serve()"
        )
    };
    check_reduced(&service("tau"), 2, "request-leak");
    check_reduced(&service("wait(r)"), 2, "clean");
}

#[test]
fn each_test_of_one_step_has_its_own_bound() {
    let text = "process Sweep(int row, int sweep, int height, int most) =
                  bcast(0, row == height ? (sweep >= most ? true : false) : false, ?done)
                  . ((done) -> skip <> Sweep(row == height ? 0 : row + 1, row == height ? sweep + 1 : sweep, height, most));
                run sum shared int height in 0..1000000 . sum shared int most . Sweep(0, 0, height, most)";
    assert!(check_reduced(text, 2, "clean").states < 2000);
}

/// Ranks that rest for a while, then ask a neighbour, for ever. `waiting` is what they do until the answer comes.
fn relay(waiting: &str, ending: &str) -> String {
    format!(
        "process Answer(int p) = iprobe(p, 1, ?asked) . ((asked) -> recv(p, 1) . bsend(p, 2) <> skip);
         process Both() = Answer({LEFT}) . Answer({RIGHT});
         process Rest(int i, int n) = (i < n) -> Both() . Rest(i + 1, n) <> skip;
         process Await(int p) = iprobe(p, 2, ?there) . ((there) -> recv(p, 2) <> {waiting} . Await(p));
         process Ask(int p) = isend(p, 1, request: r) . Await(p) . {ending};
         process Relay() = sum int n . Rest(0, n) . Ask({LEFT}) . Ask({RIGHT}) . Relay();
         run Relay()"
    )
}

#[test]
fn ranks_that_poll_for_ever_are_searched_in_step_and_the_verdict_says_so() {
    let exploration = check_reduced(&relay("Both()", "wait(r)"), 4, "clean");
    for wanted in ["in step", "for ever"] {
        assert!(exploration.assumptions.iter().any(|own| own.message.contains(wanted)), "{wanted}");
    }
    check_reduced(&relay("tau", "wait(r)"), 4, "deadlock?");
    check_reduced(&relay("Both()", "tau"), 2, "request-leak");
}
