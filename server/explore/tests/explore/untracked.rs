//! Runs that depend on values which are not tracked.

use crate::{LEFT, RIGHT, by_rank, check, check_reduced};

const STEPS: &str = "process Steps(int i, int n) = (i < n) -> barrier() . Steps(i + 1, n) <> skip;
                     process Down(int n) = (n > 0) -> barrier() . Down(n - 1) <> skip;\nrun ";

#[test]
fn one_value_gives_one_answer_wherever_it_travels() {
    let meet = "((x % 2 == 0) -> barrier() <> skip)";
    check(&by_rank(&[&format!("sum int x . send(1, 0, x) . {meet}"), &format!("recv(0, 0, ?x) . {meet}")]), 2, "clean");
    check(&format!("sum int own . bcast(0, own, ?x) . {meet}"), 3, "clean");
    check(&format!("allreduce(MAX, _, ?x) . {meet}"), 3, "clean");
    check("(opaque(\"f\", size) > 3) -> barrier() <> skip", 3, "clean");
    check("(opaque(\"f\", rank) > 3) -> barrier() <> skip", 2, "collective-mismatch?");
    let guessed = check(&format!("sum int x untracked \"the clock\" . {meet}"), 2, "collective-mismatch?");
    assert!(guessed.faults[0].assumed.as_ref().unwrap().describe(None).contains("the clock"));
}

#[test]
fn no_path_contradicts_itself() {
    for run in [
        "(n > 5) -> assert(n > 3 && n != 0) <> assert(n - 1 < 5)",
        "(min(n, 50) > 10) -> assert(2 * n >= 22) <> assert(n / 4 < 3)",
        "(n % 2 == 0) -> ((n == 3) -> assert(false) <> skip) <> skip",
        "sum int m . (n < m) -> assert(!(n >= m)) <> assert(m <= n)",
        "assert([1, n] != [2, n] && [n] != [n, n])",
        "sum double d . (d < 0.3) -> assert(d < 0.6) <> assert(d > -1.0)",
        "sum int k in 0..999999 untracked \"dice\" . assert(k >= 0 && k % 7 < 7 && len(fill(k, 0)) == k)",
    ] {
        check(&format!("sum int n . {run}"), 2, "clean");
    }
    check("sum int n . (n > 5) -> assert(n > 6) <> skip", 2, "assertion?");
}

#[test]
fn a_fault_on_every_branch_is_certain() {
    check(&format!("sum int n . ((n > 0) -> tau <> skip) . recv({LEFT}, 0)"), 2, "deadlock");
    check(&format!("{STEPS}sum shared int n . Steps(0, n) . recv({LEFT}, 0)"), 2, "deadlock");
    check(&format!("sum shared int n . (n > 0) -> recv({LEFT}, 0) <> skip"), 2, "deadlock?");
    check(&format!("{STEPS}sum shared int n . Steps(0, n) . recv({LEFT}, 0) . Steps(0, n)"), 2, "deadlock");
}

#[test]
fn a_fault_that_more_rounds_may_avoid_is_not_certain() {
    check_reduced(&format!("{STEPS}sum shared int n . Steps(0, rank == 0 ? 500 : n)"), 2, "collective-mismatch?");
}

#[test]
fn a_loop_to_an_untracked_bound_is_cut_and_the_bound_is_stated() {
    assert_eq!(check(&format!("{STEPS}sum shared int n . Steps(0, n)"), 3, "clean").assumptions.iter().count(), 1);
    assert_eq!(check(&format!("{STEPS}sum shared int n . Down(n)"), 3, "clean").assumptions.iter().count(), 1);
    check(&format!("{STEPS}sum shared int n . Steps(rank, n)"), 2, "collective-mismatch?");
    check(&format!("{STEPS}sum int n . Down(n)"), 2, "collective-mismatch?");
}

#[test]
fn such_a_loop_runs_long_enough_to_meet_its_rare_rounds() {
    let rare = "process Steps(int i, int n) = (i < n) -> barrier() . ((i % 100 == 0 && rank == 0) -> gather(0) <> skip) . Steps(i + 1, n) <> skip;\n";
    check_reduced(&format!("{rare}run sum shared int n . Steps(1, n)"), 3, "collective-mismatch?");
}

#[test]
fn two_shared_sums_are_two_values() {
    let meet = "sum shared int n . (n > 0) -> barrier() <> skip";
    check(meet, 2, "clean");
    check(&by_rank(&[meet, meet]), 2, "collective-mismatch?");
}

#[test]
fn a_loop_on_fresh_data_needs_no_bound() {
    let converge =
        "process Loop(double x) = sum double r . allreduce(MAX, x * r, ?w) . ((w > 0.001) -> Loop(x * r) <> skip);\n";
    assert!(check_reduced(&format!("{converge}run Loop(1.0)"), 4, "clean").assumptions.is_empty());
    let either = "process Loop(int i) = (i < 100) -> (sum shared int c . ((c > 0) -> barrier() <> skip)) . Loop(i + 1) <> skip;\n";
    assert!(check_reduced(&format!("{either}run barrier() . Loop(0)"), 3, "clean").assumptions.is_empty());
}

#[test]
fn a_test_on_every_element_of_untracked_data_does_not_explode() {
    let scan = "process Scan(int i, seq<int> xs) = (i < 60) -> ((xs[i] > 0) -> barrier() <> skip) . Scan(i + 1, xs) <> skip;\n";
    assert_eq!(
        check_reduced(&format!("{scan}run sum shared seq<int> xs . Scan(0, xs)"), 2, "clean")
            .assumptions
            .iter()
            .count(),
        0
    );
}

#[test]
fn untracked_peers_are_valid_and_untracked_tags_are_compared_when_needed() {
    check("sum shared int root . bcast(root)", 3, "clean");
    check("sum int root . bcast(root)", 3, "collective-mismatch?");
    assert_eq!(check(&format!("sum shared int t . sendrecv({RIGHT}, t, _, {LEFT}, t + 0)"), 3, "clean").states, 1);
    check(&format!("sum int t . sendrecv({RIGHT}, t, _, {LEFT}, any)"), 3, "clean");
    check(&format!("sum int t . sendrecv({RIGHT}, t, _, {LEFT}, 0)"), 2, "deadlock?");
    check(&format!("sum int n . sendrecv({RIGHT}, 0, _, {LEFT}, 0, count: n, recv_count: 1)"), 2, "clean");
}

#[test]
fn a_report_is_never_guessed_at() {
    check("sum int n . ((n < 0) -> fail(invalid-argument, \"negative\") <> skip) . barrier()", 2, "clean");
    let known = check("(size > 1) -> fail(invalid-argument, \"too many: {0}\", size) <> skip", 2, "invalid-argument");
    assert_eq!(known.faults[0].message, "too many: 2");
}

#[test]
fn a_random_peer_must_be_valid_over_its_whole_range() {
    let meet = "((rank == 0) -> send(p, 0) <> (rank == p) -> recv(0, 0) <> skip)";
    check(&format!("sum shared int p in 1..size - 1 untracked \"dice\" . {meet}"), 3, "clean");
    check(&format!("sum shared int p in 1..size untracked \"dice\" . {meet}"), 3, "invalid-rank?");
    check(&format!("bcast(0, abs(opaque(\"dice\")) % (size - 1) + 1, ?p) . {meet}"), 3, "clean");
}

#[test]
fn a_loop_whose_test_lies_in_a_payload_is_cut_too() {
    let deal =
        "process Deal(int i, int n) = bcast(0, i < n ? i : -1, ?task) . ((task < 0) -> skip <> Deal(i + 1, n));\n";
    assert_eq!(check(&format!("{deal}run sum int n . Deal(0, n)"), 2, "clean").assumptions.iter().count(), 1);
}

#[test]
fn peers_that_follow_from_one_untracked_number_fit_together() {
    let shift = |source: &str| format!("sum shared int hop . sendrecv((rank + 3 * hop + 1) % size, 0, _, {source}, 0)");
    check(&shift("mod(rank - 3 * hop - 1, size)"), 4, "clean");
    check(&shift("(rank - (3 * hop + 1) % size + size) % size"), 5, "clean");
    check(&shift("(rank + 3 * hop + 1) % size"), 4, "deadlock?");
    let dice = |high: &str| {
        format!(
            "sum shared int hop in 1..{high} untracked \"dice\" . ssend((rank + hop) % size, 0) || recv(mod(rank - 1, size), 0)"
        )
    };
    check(&dice("1"), 3, "clean");
    check(&dice("2"), 3, "deadlock?");
}

fn tests_in_a_row(count: u32) -> String {
    (0..count).map(|bit| format!("((opaque(\"bit\", n, {bit}) > 0) -> barrier() <> skip) . ")).collect()
}

#[test]
fn thirty_tests_in_a_row_do_not_multiply() {
    let tests = tests_in_a_row(30);
    let clean = check_reduced(&format!("sum shared int n . {tests} skip"), 3, "clean");
    assert!(clean.states < 2000 && clean.assumptions.is_empty());
    assert!(check_reduced(&format!("sum shared int n . {tests} recv({LEFT}, 0)"), 3, "deadlock").states < 2000);
}

#[test]
fn forgetting_a_guess_makes_no_fault_and_hides_none() {
    let run = |last: &str| {
        format!(
            "process Spin(int n) = (n > 0) -> {} Spin(n) <> skip;\n
             run sum shared int n . ((n > 5 && rank == 0) -> send(1, 0) <> skip) . {} {last}",
            tests_in_a_row(2),
            tests_in_a_row(9)
        )
    };
    check_reduced(&run("((n > 5 && rank == 1) -> recv(0, 0) <> skip)").replace("send(1", "bsend(1"), 2, "clean");
    check_reduced(
        &run("((n > 6 && rank == 1) -> recv(0, 0) <> skip)").replace("send(1", "bsend(1"),
        2,
        "unreceived-message?",
    );
    check_reduced(&run("Spin(n)").replace("send(1, 0)", "tau"), 2, "livelock?");
}
