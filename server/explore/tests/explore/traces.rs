//! What a counterexample shows.

use portent_explore::{ChoiceKind, Options, StepKind, Trace, compile, explore};

use crate::{LEFT, RIGHT, by_rank, check, check_reduced, model, source};

fn lines(trace: &Trace) -> Vec<String> {
    trace
        .steps
        .iter()
        .map(|step| format!("{} {}{}", step.rank, step.action, if step.blocked { " blocked" } else { "" }))
        .collect()
}

#[test]
fn a_hang_ends_with_its_blocked_calls_and_their_cycle() {
    let exploration = check(&format!("barrier() . send({RIGHT}, 7) . recv({LEFT}, 7)"), 2, "buffering-deadlock");
    let trace = &exploration.faults[0].trace;
    assert_eq!(lines(trace), ["0 barrier()", "1 barrier()", "0 send(1, 7) blocked", "1 send(0, 7) blocked"]);
    assert_eq!((trace.steps[0].collective, trace.steps[1].collective), (Some(0), Some(0)));
    assert_eq!(
        trace.wait_for.iter().map(|edge| (edge.rank, edge.waits_for, edge.step)).collect::<Vec<_>>(),
        [(0, 1, 2), (1, 0, 3)]
    );
}

#[test]
fn the_wildcard_that_doomed_the_run_is_marked() {
    let exploration = check(&by_rank(&["recv(any, 0) . recv(2, 0)", "send(0, 0)"]), 3, "deadlock");
    let steps = &exploration.faults[0].trace.steps;
    let doomed: Vec<_> = steps.iter().filter(|step| step.dooms()).collect();
    assert_eq!((doomed.len(), &*doomed[0].action, doomed[0].peer), (1, "recv(any, 0)", Some(2)));
    assert_eq!(doomed[0].choice.as_ref().unwrap().kind, ChoiceKind::Wildcard);
    assert_eq!(steps[doomed[0].matched_send.unwrap()].rank, 2);
}

#[test]
fn no_choice_dooms_a_run_that_hangs_anyway() {
    let exploration = check(&by_rank(&["recv(?a, 0) . recv(?b, 0) . recv(a + 0, b)", "send(0, 0)"]), 3, "deadlock");
    let mut choices = exploration.faults[0].trace.steps.iter().filter_map(|step| step.choice.as_ref()).peekable();
    assert!(choices.peek().is_some() && choices.all(|choice| !choice.dooms));
}

#[test]
fn a_step_can_be_inspected() {
    let text = format!(
        "process P(int n) = bsend(1, 3, n) . recv(1, n) . barrier();\nrun {}",
        by_rank(&["P(5) . tau", "recv(0, 4, ?x) . assert(x > 0)"])
    );
    let trace = &check(&text, 2, "deadlock").faults[0].trace;
    let step = lines(trace).iter().position(|line| line == "0 recv(1, 5) blocked").unwrap();
    let inspection = &trace.inspect(step..step + 1)[0];
    assert_eq!((&*inspection.variables[0].name, &*inspection.variables[0].value), ("n", "5"));
    assert_eq!(inspection.future, "recv(1, n) . barrier() . tau");
    assert_eq!(inspection.pending.iter().map(|message| (message.dest, &*message.tag)).collect::<Vec<_>>(), [(1, "3")]);
}

#[test]
fn a_correct_model_has_a_sample_run_and_matched_calls() {
    let text = by_rank(&["send(1, 0, 9)", "recv(0, 0)"]);
    let exploration = explore(&compile(&model(&text)), 2, &Options { sample_run: true, ..Options::default() });
    assert_eq!(lines(&exploration.sample.unwrap()), ["0 send(1, 0, 9)", "1 recv(0, 0)"]);
    let (source, pair) = (source(&text), exploration.matches[0]);
    assert_eq!((&source[pair.send.range()], &source[pair.receive.range()]), ("send(1, 0, 9)", "recv(0, 0)"));
}

#[test]
fn skipped_rounds_leave_a_mark() {
    let text = format!("process P(int i) = (i < 1000000) -> barrier() . P(i + 1) <> recv({LEFT}, i);\nrun P(0)");
    let trace = &check_reduced(&text, 2, "deadlock").faults[0].trace;
    assert!(trace.steps.iter().any(|step| step.kind == StepKind::Elided));
    assert_eq!(lines(trace).last().unwrap(), "1 recv(0, 1000000) blocked");
}

#[test]
fn a_result_follows_its_text() {
    let text = format!("recv({LEFT}, 0)");
    let [old, moved, changed] =
        [&text, &format!("   {text}"), &format!("recv({LEFT}, 1)")].map(|text| compile(&model(text)));
    assert!(old.fingerprint() == moved.fingerprint() && old.fingerprint() != changed.fingerprint());
    let [before, after] = [&old, &moved].map(|compiled| explore(compiled, 2, &Options::default()));
    let relocated = before.relocated(&old, &moved);
    assert_ne!(before.faults[0].span, after.faults[0].span);
    assert_eq!(relocated.faults[0].span, after.faults[0].span);
    assert_eq!(relocated.faults[0].trace.steps[0].span, after.faults[0].trace.steps[0].span);
}
