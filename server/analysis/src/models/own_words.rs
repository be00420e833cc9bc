//! A counterexample in the words of the Java text. The model has names of its own for arrays, objects and arguments.

use portent_explore::{ChoiceKind, Step, StepKind, Trace};
use portent_futures::{Related, Span, is_word_part};
use portent_java::{Part, Program, Stmt, StmtKind};

use crate::wording;

const LONGEST_QUOTE: usize = 48;
/// What the explorer calls a check of a call, and a test that it cannot print.
const UNNAMED_CALL: &str = "an MPI call";
const UNNAMED_TEST: &str = "this condition";

pub(super) fn trace(program: &Program, trace: &Trace) -> Trace {
    let mut trace = trace.clone();
    for Step { kind, action, span, choice, .. } in &mut trace.steps {
        let test =
            action.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).filter(|_| *kind == StepKind::Local);
        if action == UNNAMED_CALL && is_java(program, *span) {
            *action = quote(program, *span);
        } else if test.is_some_and(|test| is_foreign(program, test, *span)) {
            *action = format!("({})", quote(program, *span));
            // The model's test may be the negation of the user's.
            if let Some(choice) = choice.as_mut().filter(|own| own.kind == ChoiceKind::Assumption) {
                choice.description = "rests on a guess".to_owned();
            }
        }
    }
    trace
}

/// The sentence on the guess that a fault rests on.
pub(super) fn guess(program: &Program, Related { span, message }: &Related) -> String {
    let reworded = || {
        let (claim, rest) = message.strip_prefix("the run assumes that ")?.split_once(" at rank ")?;
        let test = claim.rsplit_once(" is ")?.0.trim_matches('`');
        is_foreign(program, test, *span)
            .then(|| format!("the run assumes how `{}` comes out at rank {rest}", quote(program, *span)))
    };
    wording::sentence(&reworded().unwrap_or_else(|| message.clone()))
}

fn is_java(program: &Program, span: Span) -> bool {
    program.method_at(span.file, span.start).is_some()
}

/// Whether the model's test has a name that the file of the Java test does not.
fn is_foreign(program: &Program, test: &str, span: Span) -> bool {
    let words = |text| str::split(text, |sign| !is_word_part(sign));
    let Some(file) = program.file(span.file).filter(|_| is_java(program, span)) else { return false };
    let is_name =
        |word: &&str| word.starts_with(|sign: char| !sign.is_ascii_digit()) && !["rank", "size"].contains(word);
    // An event, such as "an argument is malformed", is in plain words already.
    let is_event =
        test != UNNAMED_TEST && test.contains(' ') && test.chars().all(|sign| sign.is_alphabetic() || sign == ' ');
    test == UNNAMED_TEST
        || !is_event && words(test).filter(is_name).any(|name| !words(file.text()).any(|own| own == name))
}

/// The code at a place, or only the test if that is an `if`, a `case` or a loop.
fn quote(program: &Program, span: Span) -> String {
    let is_branch = |part: Part| matches!(part, Part::Stmt(Stmt { kind: StmtKind::If(..) | StmtKind::Loop(_), .. }));
    let test = match program.part_at(span, is_branch) {
        Some(Part::Stmt(Stmt { kind: StmtKind::If(test, ..), .. })) => Some(test.span),
        Some(Part::Stmt(Stmt { kind: StmtKind::Loop(own), span: whole })) => {
            let header = own.each.as_ref().map(|_| Span { end: own.body.span.start, ..*whole });
            own.condition.as_ref().map(|test| test.span).or(header.filter(|own| own.start < own.end))
        }
        _ => None,
    };
    let span = test.unwrap_or(span);
    let before = program.text(Span { start: 0, end: span.start, ..span });
    let keyword = if before.split_whitespace().next_back() == Some("case") { "case " } else { "" };
    wording::shortened(&format!("{keyword}{}", program.text(span).trim_end()).replace('`', "'"), LONGEST_QUOTE)
}
