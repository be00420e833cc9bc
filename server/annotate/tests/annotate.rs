//! Writing annotations. Whatever is written has been proved, so these tests ask whether something is.

#[path = "../../infer/tests/infer/fixture.rs"]
#[expect(dead_code, reason = "only its programs are used here")]
mod fixture;

use std::path::Path;

use portent_annotate::{Annotations, annotate};
use portent_futures::Budget;
use portent_java::Program;
use portent_smt::Solver;

use crate::fixture::{program, source};

fn annotations(program: &Program) -> Annotations {
    annotate(program, None, &mut Solver::new(Default::default()), &Budget::default())
}

/// The annotated text, or the reason why there is none. Annotating that text again must change nothing.
fn annotated(text: &str) -> Result<String, String> {
    let Annotations { edits, refused } = annotations(&program(text));
    if let Some(refusal) = refused.first() {
        assert_eq!(edits, []);
        return Err(refusal.reason.clone());
    }
    let mut text = text.to_owned();
    edits.iter().rev().for_each(|edit| text.replace_range(edit.span.range(), &edit.text));
    assert_eq!(annotations(&program(&text)), Annotations::default());
    Ok(text)
}

#[test]
fn every_clean_unannotated_case_gets_a_proved_future() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/cases/unannotated");
    let files = folder.read_dir().expect("the cases exist").map(|entry| entry.expect("it is listed").path());
    let texts = files.map(|path| std::fs::read_to_string(path).expect("it is readable"));
    let outcomes: Vec<_> =
        texts.filter(|text| text.starts_with("// expect: clean")).map(|text| annotated(&text)).collect();
    let refusals: Vec<_> = outcomes.iter().filter_map(|outcome| outcome.as_ref().err()).collect();
    assert!(refusals.is_empty(), "{refusals:#?}");
    assert!(outcomes.len() >= 8 && outcomes.iter().flatten().all(|text| text.contains("//@ future ")));
}

#[test]
fn annotations_take_the_indentation_and_line_ends_of_their_file() {
    let text = source("", "for (int step = 0; step < size; step++) world.Barrier();");
    let text = annotated(&text.replace("    ", "\t").replace('\n', "\r\n")).expect("it is proved");
    assert!(text.contains("\r\n\t\t//@ loop_invariant Future(MainStepLoop(step) . F);\r\n\t\tfor ("), "{text}");
    assert_eq!(text.matches('\n').count(), text.matches("\r\n").count());
}

#[test]
fn code_that_is_not_modelled_is_refused() {
    let reason = annotated(&source("", "Missing.exchange(world);")).expect_err("nothing is written");
    assert!(reason.starts_with("no provable future was found for `A.main`"), "{reason}");
}

#[test]
fn a_future_that_would_make_a_clean_program_suspect_is_refused() {
    let text = include_str!("../../../tests/cases/inferred/GridConvergence.java");
    assert!(annotated(text).is_err_and(|reason| reason.contains("would no longer be clean")));
}

#[test]
fn constants_and_repeated_expressions_keep_their_names() {
    let body = "int[] data = {0};
        int next = (rank + 1) % size, previous = (rank + size - 1) % size;
        for (int step = 0; step < STEPS - 1; step++) world.Sendrecv_replace(data, 0, 1, MPI.INT, next, TAG, previous, TAG);
        world.Sendrecv_replace(data, 0, 1, MPI.INT, previous, 7, next, 7);";
    let text = annotated(&source("static final int STEPS = 500, TAG = 7;", body)).expect("it is proved");
    for words in ["(step < STEPS - 1)", "function int next() = (rank + 1) % size;", "(next(), TAG,", "(previous(), 7,"]
    {
        assert!(text.contains(words), "no `{words}` in {text}");
    }
}

#[test]
fn a_constant_that_is_added_to_a_number_keeps_its_name() {
    let body = "int[] data = {0};
        int tag = TAG, rounds = ROUNDS, steps = STEPS;
        for (int step = 0; step + 1 < STEPS; step++) world.Sendrecv_replace(data, 0, 1, MPI.INT, rank, TAG + step + 1, rank, tag + 1 + step);
        for (int step = 0; step < size * 2 * LAST; step++) world.Barrier();
        for (int step = 0; step < steps * rounds; step++) world.Barrier();";
    let fields = "static final int STEPS = 500, TAG = 70, LAST = STEPS - 1, ROUNDS = 3;";
    let text = annotated(&source(fields, body)).expect("it is proved");
    for words in ["(step < STEPS - 1)", "(rank, step + TAG + 1,", "(step < 2 * LAST * size)", "(step < 1500)"] {
        assert!(text.contains(words), "no `{words}` in {text}");
    }
}
