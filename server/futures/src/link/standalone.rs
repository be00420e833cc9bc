//! Parsing and linking one text in one call, with no workspace. Spans are in `FileId(0)`, and warnings are dropped.

use std::sync::Arc;

use super::checker::Checker;
use super::{EmptyScope, Host, Linked, Meaning, Notes, Scope, link};
use crate::parse::{Parser, parse_lone};
use crate::{
    ClauseKind, Code, Definitions, Expr, FileId, Finding, Model, Name, Parsed, Process, Severity, Span, Type,
    parse_file,
};

/// The first model in the text of a `.future` file.
pub fn parse_model(text: &str) -> Result<Model, Vec<Finding>> {
    let (parsed, linked, mut notes) = link_text(text);
    let model = parsed.models.first().map(|block| linked.model(block, &EmptyScope, &mut notes).block.model);
    without_errors(model, notes)?
        .ok_or_else(|| vec![Finding::error(Code::Syntax, Span::default(), "there is no `model` block")])
}

/// The processes and functions in the text of a `.future` file.
pub fn parse_definitions(text: &str) -> Result<Arc<Definitions>, Vec<Finding>> {
    let (_, linked, notes) = link_text(text);
    without_errors(linked.definitions, notes)
}

/// An expression, in which a name in lower case that nothing declares is a free variable.
pub fn parse_expr(text: &str) -> Result<Expr, Vec<Finding>> {
    let expr = parse_lone(text, Parser::expr)?;
    check_open(&Linked::default(), |checker| checker.expr(&expr).0)
}

/// A process, with free variables as in [`parse_expr`]. It may call what the text `declarations` declares.
pub fn parse_process(text: &str, declarations: &str) -> Result<Process, Vec<Finding>> {
    let (_, linked, notes) = link_text(declarations);
    let process = parse_lone(text, Parser::process)?;
    check_open(&without_errors(linked, notes)?, |checker| checker.whole_process(&process))
}

struct LoneFile;

impl Host for LoneFile {
    fn owner(&self, _span: Span) -> Name {
        "this".into()
    }

    fn import(&self, _from: FileId, _path: &str) -> Option<FileId> {
        None
    }

    fn scope(&self, _span: Span) -> Box<dyn Scope> {
        Box::new(EmptyScope)
    }
}

struct OpenScope;

impl Scope for OpenScope {
    fn lookup(&self, path: &str) -> Option<Meaning> {
        let is_free = !path.starts_with(char::is_uppercase) && !matches!(path, "rank" | "size" | "ranks");
        is_free.then_some(Meaning::Variable(Type::Any))
    }

    fn result(&self) -> Option<Type> {
        Some(Type::Any)
    }
}

fn link_text(text: &str) -> (Parsed, Linked, Notes) {
    let parsed = parse_file(FileId(0), text);
    let mut notes = Notes { findings: parsed.findings.clone(), ..Notes::default() };
    let linked = link(&[&parsed], &LoneFile, &mut notes);
    (parsed, linked, notes)
}

fn check_open<T>(linked: &Linked, check: impl FnOnce(&mut Checker) -> T) -> Result<T, Vec<Finding>> {
    let mut notes = Notes::default();
    let mut checker = Checker::new(&linked.names, &OpenScope, &mut notes, Span::default(), false);
    checker.clause = Some(ClauseKind::Ensures);
    let term = check(&mut checker);
    without_errors(term, notes)
}

fn without_errors<T>(term: T, mut notes: Notes) -> Result<T, Vec<Finding>> {
    notes.findings.retain(|finding| finding.severity == Severity::Error);
    if notes.findings.is_empty() { Ok(term) } else { Err(notes.findings) }
}
