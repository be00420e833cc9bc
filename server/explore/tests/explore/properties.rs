//! Inputs, properties and liveness.

use portent_explore::PropertyStatus::{Holds, Violated};

use crate::{by_rank, check, check_reduced};

const ELECTION: &str = "
    process Elect(int h, int v, int n) = (n < size)
      -> send(mod(rank + 1, size), 1, h) . recv(mod(rank - 1, size), 1, ?g) . Elect(max(h, g), v, n + 1) <> Choose(h, v);
    process Choose(int h, int v) = ((h == v) -> bcast(rank, rank, tag: 2) <> recv(any, 2, ?j)) . barrier();
    network buffered; broadcast fanout; input int v in 0..size-1 distinct;
";

#[test]
fn each_property_of_the_election_has_its_own_verdict() {
    let properties = "
        property knowsMax: always Choose(?h, _) implies (\\forall int r; 0 <= r && r < size; v[r] <= h);
        property oneLeader: exactly 1 Choose(?h, ?w) where h == w;
        property allHear: eventually recv(_, 2, ?j) where v[j] == size - 1 on v != size - 1;
        property lastLeads: never recv(_, 2, ?j) where j != size - 1;
        property twoLeaders: exactly 2 Choose(?h, ?w) where h == w;
        property leaderHears: eventually recv(_, 2);
        property noSuchTag: never send(_, 9);
        invariant rises: Elect(?h, ?w, _) implies h >= w;";
    let exploration = check(&format!("{ELECTION}{properties} run Elect(v, v, 0)"), 3, "property");
    let verdicts: Vec<_> = exploration.properties.iter().map(|property| (property.status, property.occurred)).collect();
    let statuses = [Holds, Holds, Holds, Violated, Violated, Violated, Holds, Holds];
    assert_eq!(
        verdicts,
        statuses.into_iter().zip(0..).map(|(status, number)| (status, number != 6)).collect::<Vec<_>>()
    );
    assert_eq!(exploration.faults.len(), 3);
}

#[test]
fn every_assignment_of_the_inputs_is_tried() {
    assert_eq!(check_reduced(&format!("{ELECTION} run Elect(v, v, 0)"), 5, "clean").states, 120);
    let faulty = check(
        "input int v in 0..2; input shared boolean b; run assert(!(b && v[0] == 2 && v[1] == 1))",
        2,
        "assertion",
    );
    let inputs: Vec<&str> = faulty.faults[0].trace.inputs.iter().map(|input| &*input.value).collect();
    assert_eq!(inputs, ["[2, 1]", "true"]);
    check("input int v in 0..1 distinct; run barrier()", 3, "unknown");
    check("input shared int n; run (n > 0) -> barrier() <> skip", 2, "clean");
}

#[test]
fn a_loop_that_cannot_be_left_is_a_livelock() {
    let polite = "process Polite(int peer) = send(peer, 0) . recv(peer, 0) . Polite(peer);\n";
    let run = by_rank(&["Polite(1)", "recv(0, 0) . Polite(0)"]);
    let trace = &check(&format!("{polite}run {run}"), 2, "livelock").faults[0].trace;
    assert_eq!(trace.steps.len() - trace.loop_start.unwrap(), 4);
    check(&format!("{polite}nonterminating; run {run}"), 2, "clean");
    check("process Spin() = tau . Spin();\nrun Spin()", 2, "livelock");
    check("process Maybe() = barrier() . sum shared boolean b . (b) -> Maybe() <> skip;\nrun Maybe()", 2, "clean");
}

#[test]
fn a_rank_that_loops_does_not_hide_what_the_others_do() {
    let spin = "process Spin() = (tau + tau) . Spin();\nnonterminating;";
    let run = by_rank(&["Spin()", "recv(any, 0, ?x) . recv(any, 0) . assert(x == 2)", "send(1, 0, rank)"]);
    check(&format!("{spin} run {run}"), 4, "assertion");
}

#[test]
fn a_service_is_judged_on_its_endless_runs() {
    let stream = "process Producer(int v) = send(1, 0, v) . Producer((v + 1) % 3);
                  process Consumer(int v) = recv(0, 0, v) . Consumer((v + 1) % 3);
                  nonterminating; queue 2;";
    let run = by_rank(&["Producer(0)", "Consumer(0)"]);
    check(&format!("{stream} property p: eventually recv(_, _, 2) on rank == 1; run {run}"), 2, "clean");
    check(&format!("{stream} property p: eventually recv(_, _, 3) on rank == 1; run {run}"), 2, "property");
    let bounded = check(&format!("{stream} network buffered; run {run}"), 2, "clean");
    assert_eq!(bounded.assumptions.iter().next().unwrap().message, "at most 2 messages are pending between two ranks");
}
