//! Runs tree-sitter, and confines each syntax error to its method where that can be done safely.

use std::cell::RefCell;
use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use portent_futures::{FileId, Undecided, is_word_part};
use tree_sitter::{InputEdit, ParseOptions, ParseState, Parser, Point, Tree};

use super::diagnose::{self, Diagnosis, diagnose};
use super::flatten::{Flat, flatten};
use super::{Flaw, Kind, Syntax, braces, escapes, generated, lombok};
use crate::thresholds::MAX_NESTING;

/// What the next parse of the file can start from: a tree without errors, and its text.
#[derive(Debug)]
pub(crate) struct Reusable {
    tree: Tree,
    text: Arc<str>,
}

pub(crate) fn parse(file: FileId, text: &Arc<str>, previous: Option<&Reusable>) -> (Syntax, Option<Reusable>) {
    let (text, escapes) = escapes::translate(text);
    let (written, reusable) = read(Syntax { text, escapes, ..Syntax::empty(file) }, previous);
    let members = lombok::members(&written);
    if members.is_empty() || written.damage.is_some() {
        return (written, reusable);
    }
    let (text, insertions) = generated::insert(&written.text, members);
    let (whole, _) = read(Syntax { text, insertions, escapes: written.escapes, ..Syntax::empty(file) }, None);
    (Syntax { comments: written.comments, ..whole }, reusable)
}

/// Fills in the tree of a syntax that has only its text.
fn read(mut syntax: Syntax, previous: Option<&Reusable>) -> (Syntax, Option<Reusable>) {
    let (file, text) = (syntax.file, with_plain_names(&syntax.text));
    // Error recovery depends on the old tree, so only a parse without errors may be incremental.
    let incremental = previous.and_then(|previous| run(&text, Some(&previous.edited_to(&text))));
    let Some(tree) = incremental.filter(|tree| !tree.root_node().has_error()).or_else(|| run(&text, None)) else {
        return (Syntax::refused(file, "the file has too many syntax errors to be read".to_owned()), None);
    };
    let mut flat = flatten(&tree, &text);
    let reusable = flat.errors.is_empty().then(|| Reusable { tree, text: text.clone() });
    if !flat.errors.is_empty() {
        flat = recover(&mut syntax, &text, flat);
    }
    let too_deep = format!("this is nested more than {MAX_NESTING} levels deep, which is the most that Portent reads");
    for range in flat.too_deep {
        let at = syntax.span(range);
        syntax.flaws.push(Flaw { at, cause: Undecided { span: at, reason: too_deep.clone() } });
    }
    syntax.flaws.sort_by_key(|flaw| flaw.at);
    syntax.comments = flat.comments.into_iter().map(|range| syntax.span(range)).collect();
    syntax.entries = flat.entries;
    (syntax, reusable)
}

/// Java's names may have currency signs and the like, which the grammar lacks. It is shown underscores in their place.
fn with_plain_names(text: &Arc<str>) -> Arc<str> {
    let is_sign = |character: char| !character.is_ascii() && !character.is_alphanumeric() && is_word_part(character);
    if text.is_ascii() || !text.contains(is_sign) {
        return text.clone();
    }
    let mut plain = text.as_bytes().to_vec();
    text.match_indices(is_sign).for_each(|(start, sign)| plain[start..start + sign.len()].fill(b'_'));
    String::from_utf8_lossy(&plain).into()
}

/// Where an error has spilled out of its method, parses the file again with that method's body left empty.
fn recover(syntax: &mut Syntax, text: &str, mut flat: Flat) -> Flat {
    let Some(bodies) = braces::bodies(text) else {
        let diagnosis = diagnose::unbalanced(text).unwrap_or_else(|| diagnose::unexplained(flat.errors[0].clone()));
        syntax.damage = Some(placed(syntax, diagnosis));
        return flat;
    };
    if first_spilled(&flat, &bodies).is_some() {
        let mut mended = text.as_bytes().to_vec();
        braces::module_imports(text).into_iter().for_each(|import| mended[import].fill(b' '));
        for body in &bodies {
            if let Some(error) = first_error(text, body) {
                let cause = placed(syntax, diagnose_body(text, body, error.clone()));
                syntax.flaws.push(Flaw { at: syntax.span(error), cause });
                mended[body.start + 1..body.end - 1].fill(b' ');
            }
        }
        let mended = String::from_utf8_lossy(&mended);
        flat = run(&mended, None).map_or(flat, |tree| flatten(&tree, &mended));
        let spilled = first_spilled(&flat, &bodies);
        syntax.damage = spilled.map(|error| placed(syntax, diagnose(&mended, 0..mended.len(), error, count_errors)));
    }
    let body_of = |error: &Range<usize>| {
        bodies.get(bodies.partition_point(|body| body.end <= error.start)).filter(|body| body.start <= error.start)
    };
    for errors in flat.errors.chunk_by(|one, next| body_of(one).is_some() && body_of(one) == body_of(next)) {
        let body = body_of(&errors[0]).filter(|_| syntax.damage.is_none());
        let cause = body.map(|body| placed(syntax, diagnose_body(text, body, errors[0].clone())));
        for error in errors {
            let cause = cause.clone().unwrap_or_else(|| placed(syntax, diagnose::unexplained(error.clone())));
            syntax.flaws.push(Flaw { at: syntax.span(error.clone()), cause });
        }
    }
    flat
}

fn diagnose_body(text: &str, body: &Range<usize>, error: Range<usize>) -> Diagnosis {
    diagnose(text, body.clone(), error, |body| count_errors(&format!("class A{{A(){body}}}")))
}

fn count_errors(text: &str) -> usize {
    run(text, None).map_or(usize::MAX, |tree| flatten(&tree, text).errors.len())
}

/// The first error that is neither in a body on whose extent the tree and the braces agree, nor among parameters.
fn first_spilled(flat: &Flat, bodies: &[Range<usize>]) -> Option<Range<usize>> {
    let mut confining: Vec<Range<usize>> = Vec::new();
    for entry in &flat.entries {
        let range = entry.start as usize..entry.end as usize;
        let next_body = bodies.get(bodies.partition_point(|body| body.end <= range.start));
        let confines = match entry.kind {
            Kind::Block | Kind::ConstructorBody => next_body == Some(&range),
            Kind::Parameters => next_body.is_some_and(|body| range.end <= body.start),
            _ => false,
        };
        if confines {
            confining.push(range);
        }
    }
    let is_confined = |error: &Range<usize>| {
        let before = &confining[..confining.partition_point(|range| range.start < error.start)];
        before.last().is_some_and(|range| error.end < range.end)
    };
    flat.errors.iter().find(|error| !is_confined(error)).cloned()
}

/// Parses one pair of braces alone, as each of the things that it can be.
fn first_error(text: &str, body: &Range<usize>) -> Option<Range<usize>> {
    let error_after = |opening: &str| {
        let alone = format!("{opening}{};}}", &text[body.clone()]);
        let error = run(&alone, None).map_or(Some(0..0), |tree| flatten(&tree, &alone).errors.first().cloned())?;
        let place = |offset: usize| (body.start + offset.saturating_sub(opening.len())).min(body.end - 1);
        Some(place(error.start)..place(error.end))
    };
    let error = error_after("class A{A()")?;
    error_after("class A{A a=").and_then(|_| error_after("class A{A a=new A()")).map(|_| error)
}

fn placed(syntax: &Syntax, Diagnosis { place, reason }: Diagnosis) -> Undecided {
    Undecided { span: syntax.span(place), reason }
}

/// `None` if it takes far more steps than any program of this length, as error recovery can.
fn run(text: &str, old: Option<&Tree>) -> Option<Tree> {
    thread_local!(static PARSER: RefCell<Parser> = RefCell::new(Parser::new()));
    PARSER.with_borrow_mut(|parser| {
        // This also makes the parser forget a parse that was given up.
        parser.set_language(&tree_sitter_java::LANGUAGE.into()).ok()?;
        // The callback comes once in a hundred steps.
        let mut allowance = 1_000 + text.len() / 4;
        let mut progress = |_: &ParseState| {
            allowance = allowance.saturating_sub(1);
            if allowance == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let mut read = |offset: usize, _| text.as_bytes().get(offset..).unwrap_or_default();
        parser.parse_with_options(&mut read, old, Some(ParseOptions::new().progress_callback(&mut progress)))
    })
}

impl Reusable {
    /// The tree, told of the one replacement that turns its text into `text`.
    fn edited_to(&self, text: &str) -> Tree {
        let (old, new) = (self.text.as_bytes(), text.as_bytes());
        let start = old.iter().zip(new).take_while(|(old, new)| old == new).count();
        let kept = old[start..].iter().rev().zip(new[start..].iter().rev()).take_while(|(old, new)| old == new).count();
        let mut tree = self.tree.clone();
        tree.edit(&InputEdit {
            start_byte: start,
            old_end_byte: old.len() - kept,
            new_end_byte: new.len() - kept,
            start_position: end_point(&old[..start]),
            old_end_position: end_point(&old[..old.len() - kept]),
            new_end_position: end_point(&new[..new.len() - kept]),
        });
        tree
    }
}

fn end_point(text: &[u8]) -> Point {
    let row = text.iter().filter(|&&byte| byte == b'\n').count();
    Point { row, column: text.iter().rev().take_while(|&&byte| byte != b'\n').count() }
}
