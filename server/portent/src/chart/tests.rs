//! The layout of traces that are built by hand.

use portent_analysis::Workspace;
use portent_analysis::explore::{Choice, ChoiceKind, Step, StepKind, Trace, WaitEdge};
use portent_futures::{FileId, Span};

use super::folding::Content;
use super::layout::Layout;
use super::{Run, report_page, view};

/// Steps with one action share a place in the source.
fn step(rank: u32, kind: StepKind, action: &str) -> Step {
    Step {
        rank,
        thread: 0,
        kind,
        action: action.to_owned(),
        local: None,
        span: Span::new(FileId(0), action.len(), action.len()),
        callers: Vec::new(),
        blocked: false,
        faulty: false,
        peer: None,
        matched_send: None,
        collective: None,
        choice: None,
    }
}

fn run<'a>(title: &str, message: &str, trace: &'a Trace) -> Run<'a> {
    Run {
        title: title.to_owned(),
        message: message.to_owned(),
        trace,
        model: Span::NONE,
        kind: "",
        place: Span::NONE,
        related: &[],
    }
}

fn empty_trace(size: u32) -> Trace {
    let mut trace = Trace::default();
    trace.size = size;
    trace
}

fn add_message(trace: &mut Trace, source: u32, dest: u32) {
    let send = trace.steps.len();
    trace.steps.push(Step { peer: Some(dest), ..step(source, StepKind::Send, "send()") });
    trace.steps.push(Step { matched_send: Some(send), ..step(dest, StepKind::Receive, "recv()") });
}

fn add_blocked_ring(trace: &mut Trace) {
    for rank in 0..trace.size {
        let waits_for = (rank + 1) % trace.size;
        trace.wait_for.push(WaitEdge { rank, waits_for, step: trace.steps.len() });
        trace.steps.push(Step { blocked: true, peer: Some(waits_for), ..step(rank, StepKind::Send, "send()") });
    }
}

/// A row a line: the numbers of its steps, or its note.
fn rows(trace: &Trace) -> Vec<String> {
    let describe = |content: Content| match content {
        Content::Note(text) => text,
        Content::Calls(calls) => calls.iter().map(|call| (call + 1).to_string()).collect::<Vec<_>>().join(" "),
    };
    Layout::new(trace).rows.into_iter().map(|row| describe(row.content)).collect()
}

#[test]
fn a_receive_stands_level_with_its_send() {
    let mut trace = empty_trace(3);
    add_message(&mut trace, 0, 1);
    add_message(&mut trace, 1, 2);
    assert_eq!(rows(&trace), ["1 2", "3 4"]);
    assert!(Layout::new(&trace).arrows.iter().all(|arrow| arrow.is_received && arrow.from.row == arrow.to.row));
}

#[test]
fn a_receive_that_was_called_first_lasts_until_its_send() {
    let mut trace = empty_trace(2);
    trace.steps = vec![
        Step { matched_send: Some(2), ..step(1, StepKind::Receive, "recv()") },
        step(0, StepKind::Local, "tau"),
        step(0, StepKind::Send, "send()"),
        step(1, StepKind::Local, "tau"),
    ];
    assert_eq!(rows(&trace), ["2 1", "3", "4"]);
    assert!(Layout::new(&trace).waits.contains(&(1, 0, 1)));
}

#[test]
fn a_collective_is_one_band_below_its_latest_member() {
    let mut trace = empty_trace(3);
    let barrier = |rank| Step { collective: Some(0), ..step(rank, StepKind::Collective, "barrier()") };
    trace.steps.push(barrier(0));
    add_message(&mut trace, 1, 2);
    trace.steps.extend([barrier(1), barrier(2)]);
    assert_eq!(rows(&trace), ["2 3", "1 4 5"]);
    let bands = Layout::new(&trace).bands;
    assert_eq!(bands.iter().map(|band| (band.row, band.lanes.clone())).collect::<Vec<_>>(), [(1, 0..=2)]);
}

#[test]
fn a_send_that_nobody_receives_has_a_loose_arrow() {
    let mut trace = empty_trace(2);
    trace.steps.push(Step { peer: Some(1), ..step(0, StepKind::Send, "bsend()") });
    assert_eq!(Layout::new(&trace).arrows.iter().map(|arrow| arrow.is_received).collect::<Vec<_>>(), [false]);
}

#[test]
fn repeated_rounds_fold_but_the_fatal_choice_stays() {
    let mut trace = empty_trace(2);
    (0..1000).for_each(|_| add_message(&mut trace, 0, 1));
    trace.steps[1001].choice = Some(Choice { kind: ChoiceKind::Wildcard, description: String::new(), dooms: true });
    add_blocked_ring(&mut trace);
    let expected = [
        "1 2",
        "498 more rounds like these",
        "999 1000",
        "1001 1002",
        "1003 1004",
        "497 more rounds like these",
        "1999 2000",
        "2001 2002",
    ];
    assert_eq!(rows(&trace), expected);
}

#[test]
fn nested_loops_fold_from_the_inside() {
    let mut trace = empty_trace(2);
    for _ in 0..50 {
        (0..100).for_each(|_| add_message(&mut trace, 0, 1));
        add_message(&mut trace, 1, 0);
    }
    let rows = rows(&trace);
    assert_eq!(rows.len(), 9, "{rows:?}");
    assert_eq!((&*rows[1], &*rows[4]), ("98 more rounds like these", "48 more rounds like these"));
}

#[test]
fn a_long_run_without_rounds_keeps_its_two_ends() {
    let mut trace = empty_trace(1);
    trace.steps.extend((0..500).map(|length| step(0, StepKind::Local, &"x".repeat(length))));
    let rows = rows(&trace);
    assert!(rows.len() < 100);
    assert_eq!((&*rows[0], &*rows[25], &*rows[rows.len() - 1]), ("1", "steps left out", "500"));
}

#[test]
fn a_cycle_of_64_ranks_shows_its_ends_and_counts_the_rest() {
    let mut trace = empty_trace(64);
    add_blocked_ring(&mut trace);
    let layout = Layout::new(&trace);
    let labels: Vec<String> = (0..layout.lanes.count()).map(|lane| layout.lanes.label(lane)).collect();
    assert_eq!(labels, ["rank 0", "rank 1", "rank 2", "ranks 3–62", "rank 63"]);
    assert_eq!(Vec::from_iter(layout.n_blocked), [(3, 60)]);
    assert_eq!(Vec::from_iter(layout.wait_for), [(0, 1), (1, 2), (2, 3), (3, 4), (4, 0)]);
}

#[test]
fn the_users_text_stays_text() {
    let markup = "<script>\"&";
    let mut trace = empty_trace(1);
    trace.steps.push(step(0, StepKind::Local, markup));
    let runs = [run(markup, &format!("`{markup}` {markup}"), &trace)];
    let snapshot = Workspace::default().snapshot();
    for text in [report_page(&snapshot, &runs, &Default::default()), view(&snapshot, &runs[0]).svg] {
        assert!(text.contains("&lt;script&gt;&quot;&amp;") && !text.contains("<script"), "{text}");
    }
}

#[test]
fn a_run_with_no_steps_has_a_page() {
    let trace = empty_trace(2);
    let run = run("Idle", "", &trace);
    assert!(report_page(&Workspace::default().snapshot(), &[run], &Default::default()).contains("rank 1"));
}
