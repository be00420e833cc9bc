//! What is proved, and what the proof says.

use portent_all_sizes::{Outcome, Proof, prove};
use portent_futures::Budget;

use crate::{model, outcome, protocol, protocols, solver};

fn proof(text: &str) -> Proof {
    match outcome(text) {
        Outcome::Proved(proof) => proof,
        other => panic!("expected a proof, but got {other:#?} for\n{text}"),
    }
}

#[test]
fn every_protocol_is_proved() {
    let mut solver = solver();
    let outcomes =
        protocols().into_iter().map(|(name, text)| (name, prove(&model(&text), &mut solver, &Budget::default())));
    let unproved: Vec<_> = outcomes.filter(|(_, outcome)| !matches!(outcome, Outcome::Proved(_))).collect();
    assert!(unproved.is_empty(), "{unproved:#?}");
}

#[test]
fn the_argument_has_a_line_for_each_phase() {
    let text = protocol("halo");
    let lines: Vec<_> = proof(&text)
        .phases
        .into_iter()
        .map(|phase| (phase.depth, &text[phase.span.range()][..6], phase.argument))
        .collect();
    let expected = [
        (0, "send(r", "By induction: each round of this loop, on all ranks together, is made of the phases below."),
        (1, "send(r", "Each send meets its receive, and every rank takes its messages in order of falling sender."),
        (1, "send(r", "Each send meets its receive, and every rank takes its messages in order of rising sender."),
        (1, "allred", "Every rank joins the same `allreduce`, with arguments that agree."),
        (0, "finali", "Every rank calls `Finalize`, with nothing pending."),
    ];
    assert_eq!(lines, expected.map(|(depth, call, argument)| (depth, call, argument.to_owned())));
}

#[test]
fn the_elections_properties_follow_from_its_invariants() {
    let names = proof(&protocol("election")).properties;
    assert_eq!(
        names.iter().map(|name| &**name).collect::<Vec<_>>(),
        ["knowsMax", "oneLeader", "allHear", "someones", "highest"]
    );
}

#[test]
fn a_false_property_is_left_out_of_a_proof() {
    let names =
        proof(&protocol("election").replace("r < size; v[r] <= h);\n  property", "r < size; v[r] < h);\n  property"))
            .properties;
    assert!(!names.contains(&"knowsMax".into()), "{names:?}");
}

#[test]
fn only_permitted_sizes_count() {
    let pairs = "process Main() = sendrecv(rank ^ 1, 0, _, rank ^ 1, 0, _);";
    proof(&format!("{pairs} model Pairs {{ requires size % 2 == 0; run Main(); }}"));
    proof(&format!("{pairs} model Pairs {{ run (size % 2 == 1) -> finalize() <> Main() . finalize(); }}"));
    assert_eq!(crate::gap(&format!("{pairs} model Pairs {{ run Main(); }}")).sizes, [3]);
}

#[test]
fn a_buffered_network_lets_every_rank_send_first() {
    let ring = "process Main() = send((rank + 1) % size, 0) . recv((rank + size - 1) % size, 0);";
    proof(&format!("{ring} model Ring {{ network buffered; run Main(); }}"));
    assert!(crate::gap(&format!("{ring} model Ring {{ run Main(); }}")).reason.contains("in a circle"));
}

#[test]
fn a_service_need_not_end_if_it_says_so() {
    let service =
        "process Serve() = ((rank == 0) -> send(1, 0) <> ((rank == 1) -> recv(0, 0) <> skip)) . barrier() . Serve();";
    proof(&format!("{service} model Service {{ nonterminating; run Serve(); }}"));
    assert!(crate::gap(&format!("{service} model Service {{ run Serve(); }}")).reason.contains("this loop ends"));
}

#[test]
fn a_property_that_is_not_proved_names_the_size_to_try() {
    let count = "process Count(int k) = (k < size) -> barrier() . Count(k + 1) <> skip;";
    let late = proof(&format!("{count} model Late {{ run Count(0); property small: never Count(?k) where k > 10; }}"));
    assert_eq!((late.properties.len(), late.sizes), (0, vec![11]));
    let one = proof(
        "process Lead() = skip; model One { run (rank == 0) -> Lead() <> skip; property one: exactly 1 Lead(); }",
    );
    assert_eq!((one.properties.len(), one.sizes), (1, vec![]));
}

#[test]
fn a_word_that_all_ranks_read_may_be_compared() {
    let run =
        |sum: &str| format!("model Word {{ run {sum} seq<int> word . (word == [121, 101]) -> barrier() <> skip; }}");
    proof(&run("sum shared"));
    assert!(crate::gap(&run("sum")).reason.contains("skips a collective"));
}

#[test]
fn a_count_that_may_be_negative_is_the_assumption_that_the_explorer_makes() {
    for (count, n_assumptions) in [("n", 1), ("abs(n)", 0), ("size", 0)] {
        let text = format!("model M {{ run sum shared int n . bcast(0, count: {count}); }}");
        let crate::Outcome::Proved(proof) = crate::outcome(&text) else { panic!("{text} is not proved") };
        assert_eq!(proof.assumptions.iter().count(), n_assumptions, "{text}");
        assert_eq!(proof.assumptions, crate::explored(&crate::model(&text), 3, 1000).assumptions, "{text}");
    }
}

#[test]
fn every_property_of_a_protocol_is_proved() {
    for name in ["chain-sum", "tree-sum"] {
        let model = model(&protocol(name));
        assert_eq!(proof(&protocol(name)).properties.len(), model.properties.len() + model.invariants.len(), "{name}");
    }
}

#[test]
fn a_result_that_is_wrong_only_among_many_is_not_proved() {
    let chain = protocol("chain-sum");
    for (old, new, property) in [
        ("Pass(x + v)", "Pass(x + v + rank / 40)", "prefix"),
        ("r <= rank; v[r]", "r <= min(rank, 40); v[r]", "prefix"),
        (". returns(total)", ". ((rank != 40) -> returns(total) <> skip)", "allReturn"),
        (". returns(total)", ". ((rank == 40) -> stop <> skip) . returns(total)", "allReturn"),
        ("exactly size - 1", "exactly min(size, 40) - 1", "messages"),
    ] {
        assert!(chain.contains(old), "{old}");
        assert!(!proof(&chain.replace(old, new)).properties.contains(&property.into()), "{new}");
    }
}

#[test]
fn a_recursive_function_is_a_loop() {
    let width = "function int width(int p) = 2 * p <= size ? width(2 * p) : p;";
    proof(&format!("{width} model Last {{ run bcast(width(1) - 1) . assert(2 * width(1) > size); }}"));
    assert!(crate::gap(&format!("{width} model Stuck {{ run bcast(width(0)); }}")).reason.contains("ends"));
}
