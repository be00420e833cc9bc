//! Runs tree-sitter, and confines each syntax error to its method where that can be done safely.

use std::cell::RefCell;
use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use portent_futures::{FileId, Undecided};
use tree_sitter::{InputEdit, ParseOptions, ParseState, Parser, Point, Tree};

use super::flatten::{Flat, flatten};
use super::{Kind, Syntax, braces, escapes};
use crate::MAX_NESTING;

const UNREADABLE: &str = "this is a syntax error, or Java that Portent cannot read";

/// What the next parse of the file can start from: a tree without errors, and its text.
#[derive(Debug)]
pub(crate) struct Reusable {
    tree: Tree,
    text: Arc<str>,
}

pub(crate) fn parse(file: FileId, text: &Arc<str>, previous: Option<&Reusable>) -> (Syntax, Option<Reusable>) {
    let (text, escapes) = escapes::translate(text);
    // Error recovery depends on the old tree, so only a parse without errors may be incremental.
    let incremental = previous.and_then(|previous| run(&text, Some(&previous.edited_to(&text))));
    let Some(tree) = incremental.filter(|tree| !tree.root_node().has_error()).or_else(|| run(&text, None)) else {
        return (Syntax::refused(file, "the file has too many syntax errors to be read".to_owned()), None);
    };
    let mut syntax = Syntax { text: text.clone(), escapes, ..Syntax::empty(file) };
    let mut flat = flatten(&tree, &text);
    let reusable = flat.errors.is_empty().then_some(Reusable { tree, text });
    if !flat.errors.is_empty() {
        flat = recover(&mut syntax, flat);
    }
    let too_deep = format!("this is nested more than {MAX_NESTING} levels deep, which is the most that Portent reads");
    for range in flat.too_deep {
        syntax.flaws.push(flaw(&syntax, range, &too_deep));
    }
    syntax.flaws.sort_by_key(|flaw| flaw.span);
    syntax.comments = flat.comments.into_iter().map(|range| syntax.span(range)).collect();
    syntax.entries = flat.entries;
    (syntax, reusable)
}

/// Where an error has spilled out of its method, parses the file again with that method's body left empty.
fn recover(syntax: &mut Syntax, mut flat: Flat) -> Flat {
    let text = syntax.text.clone();
    let Some(bodies) = braces::bodies(&text) else {
        syntax.damage = Some(flaw(syntax, flat.errors[0].clone(), "the braces of this file do not balance"));
        return flat;
    };
    if first_spilled(&flat, &bodies).is_some() {
        let mut mended = text.as_bytes().to_vec();
        braces::module_imports(&text).into_iter().for_each(|import| mended[import].fill(b' '));
        for body in &bodies {
            if let Some(error) = first_error(&text, body) {
                syntax.flaws.push(flaw(syntax, error, UNREADABLE));
                mended[body.start + 1..body.end - 1].fill(b' ');
            }
        }
        let mended = String::from_utf8_lossy(&mended);
        flat = run(&mended, None).map_or(flat, |tree| flatten(&tree, &mended));
        syntax.damage = first_spilled(&flat, &bodies).map(|error| flaw(syntax, error, UNREADABLE));
    }
    for error in &flat.errors {
        syntax.flaws.push(flaw(syntax, error.clone(), UNREADABLE));
    }
    flat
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

fn flaw(syntax: &Syntax, range: Range<usize>, reason: &str) -> Undecided {
    Undecided { span: syntax.span(range), reason: reason.to_owned() }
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
