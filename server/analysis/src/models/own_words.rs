//! A counterexample in the words of the Java text. The model has names of its own for arrays, objects and arguments.

use portent_explore::{ChoiceKind, Guess, LocalStep, Step, Trace};
use portent_futures::{Expr, Span, is_word_part};
use portent_java::{Part, Program, Stmt, StmtKind};

use crate::wording;

const LONGEST_QUOTE: usize = 60;

pub(super) fn trace(program: &Program, trace: &Trace) -> Trace {
    let mut trace = trace.clone();
    for Step { local, action, span, choice, .. } in &mut trace.steps {
        match local {
            Some(LocalStep::Check) if is_java(program, *span) => *action = quote(program, *span),
            Some(LocalStep::Test(condition)) if is_foreign(program, condition.as_ref(), *span) => {
                *action = format!("({})", quote(program, *span));
                // The model's test may be the negation of the user's.
                if let Some(choice) = choice.as_mut().filter(|own| own.kind == ChoiceKind::Assumption) {
                    choice.description = "rests on a guess".to_owned();
                }
            }
            _ => {}
        }
    }
    trace
}

/// The sentence on the guess that a fault rests on.
pub(super) fn guess(program: &Program, guess: &Guess) -> String {
    let needs_quote = guess.test.as_ref().is_some_and(|(test, _)| is_foreign(program, test.as_ref(), guess.span));
    wording::sentence(&guess.describe(needs_quote.then(|| quote(program, guess.span)).as_deref()))
}

fn is_java(program: &Program, span: Span) -> bool {
    program.method_at(span.file, span.start).is_some()
}

/// Whether the model's test cannot be shown, or has a name that the file of the Java test does not.
fn is_foreign(program: &Program, test: Option<&Expr>, span: Span) -> bool {
    let Some(file) = program.file(span.file).filter(|_| is_java(program, span)) else { return false };
    let Some(test) = test.map(Expr::to_string) else { return true };
    let is_name =
        |word: &&str| word.starts_with(|sign: char| !sign.is_ascii_digit()) && !["rank", "size"].contains(word);
    words(&test).filter(is_name).any(|name| !words(file.text()).any(|own| own == name))
}

/// A word that is called keeps its `(`, since a value that the model names after a method is none of the user's.
fn words(text: &str) -> impl Iterator<Item = &str> {
    let words = text.split_inclusive(|sign| !is_word_part(sign)).filter(|word| word.starts_with(is_word_part));
    words.map(|word| word.trim_end_matches(|sign| !is_word_part(sign) && sign != '('))
}

/// The `if` or loop at a place.
pub(super) fn branch_at(program: &Program, span: Span) -> Option<&Stmt> {
    let is_branch = |part: Part| matches!(part, Part::Stmt(Stmt { kind: StmtKind::If(..) | StmtKind::Loop(_), .. }));
    if let Part::Stmt(branch) = program.part_at(span, is_branch)? { Some(branch) } else { None }
}

/// The code at a place, or only the test if that is an `if`, a `case` or a loop.
pub(super) fn quote(program: &Program, span: Span) -> String {
    let test = match branch_at(program, span) {
        Some(Stmt { kind: StmtKind::If(test, ..), .. }) => Some(test.span),
        Some(Stmt { kind: StmtKind::Loop(own), span: whole }) => {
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
