//! An MPI call among its neighbouring statements, and edits that keep a file's layout.

use portent_futures::{ActionKind, Span};
use portent_java::{Body, Expr, ExprKind, MpiCall, Part, Stmt, StmtKind};
use portent_mpi::MpiOp;

use super::Edit;
use crate::{ColumnUnit, Document, Snapshot};

pub(super) struct CallSite<'a> {
    pub(super) document: &'a Document,
    pub(super) body: &'a Body,
    pub(super) span: Span,
    pub(super) call: &'a MpiCall,
    /// The innermost block around the call, and the position in it of the statement that holds the call.
    pub(super) block: &'a [Stmt],
    pub(super) position: usize,
}

impl<'a> CallSite<'a> {
    pub(super) fn at(snapshot: &'a Snapshot, span: Span) -> Option<CallSite<'a>> {
        let program = snapshot.program();
        let body = program.body(program.method_at(span.file, span.start)?)?;
        let mut found = None;
        Part::Stmt(&body.block).for_each_expr(|expr| match &expr.kind {
            ExprKind::Mpi(call) if expr.span == span => found = Some(&**call),
            _ => {}
        });
        let (block, position) = *blocks_around(body, span).last()?;
        Some(CallSite { document: snapshot.document(span.file)?, body, span, call: found?, block, position })
    }

    pub(super) fn statement(&self) -> &'a Stmt {
        &self.block[self.position]
    }

    /// Whether its statement is the body of a `case ->` or a lambda, with no braces to hold a second one.
    pub(super) fn follows_arrow(&self) -> bool {
        self.document.text[..self.statement().span.start as usize].trim_end().ends_with("->")
    }

    pub(super) fn text(&self, span: Span) -> &'a str {
        self.document.text.get(span.range()).unwrap_or_default()
    }
}

/// The blocks around `span`, the outermost first, each with the position of the statement that holds it.
pub(super) fn blocks_around(body: &Body, span: Span) -> Vec<(&[Stmt], usize)> {
    let mut blocks = Vec::new();
    Part::Stmt(&body.block).walk(&mut |part| {
        if let Part::Stmt(Stmt { kind: StmtKind::Block(items), .. }) = part {
            blocks
                .extend(items.iter().position(|item| item.span.contains(span)).map(|position| (&items[..], position)));
        }
        true
    });
    blocks
}

/// The MPI call that is all of a statement, or all of the value that it stores.
pub(super) fn main_call(statement: &Stmt) -> Option<(Span, &MpiCall)> {
    let value = match &statement.kind {
        StmtKind::Expr(Expr { kind: ExprKind::Assign { op: None, value, .. }, .. }) => value,
        StmtKind::Expr(value) | StmtKind::Declare(_, Some(value)) => value,
        _ => return None,
    };
    if let ExprKind::Mpi(call) = &value.kind { Some((value.span, call)) } else { None }
}

/// Whether the statement is an MPI call and nothing more.
pub(super) fn is_bare_call(statement: &Stmt) -> bool {
    matches!(&statement.kind, StmtKind::Expr(Expr { kind: ExprKind::Mpi(_), .. }))
}

pub(super) fn action(call: &MpiCall) -> Option<ActionKind> {
    if let MpiOp::Action(kind) = call.op { Some(kind) } else { None }
}

pub(super) fn has_expr(part: Part, test: impl Fn(&Expr) -> bool) -> bool {
    let mut found = false;
    part.for_each_expr(|expr| found |= test(expr));
    found
}

/// Whether it assigns, as `i++` does.
pub(super) fn assigns(expr: &Expr) -> bool {
    has_expr(Part::Expr(expr), |part| matches!(part.kind, ExprKind::Assign { .. }))
}

pub(super) fn is_mpj(call: &MpiCall) -> bool {
    call.name.starts_with(char::is_uppercase)
}

/// What separates the text at `offset` from a new neighbour: a line end and its indentation, if it starts its line.
pub(super) fn separator(document: &Document, offset: u32) -> String {
    let line = document.line(document.position(offset, ColumnUnit::Utf8).line);
    let before = &document.text[line.start..offset as usize];
    let line_end = ["\r\n", "\n", "\r"].into_iter().find(|end| document.text.contains(end)).unwrap_or("\n");
    if before.trim().is_empty() { format!("{line_end}{before}") } else { " ".to_owned() }
}

pub(super) fn insert_before(document: &Document, statement: Span, text: &str) -> Edit {
    Edit::insert(document.id, statement.start, format!("{text}{}", separator(document, statement.start)))
}

/// A comment at the end of the statement's line stays there.
pub(super) fn insert_after(document: &Document, statement: Span, text: &str) -> Edit {
    let separator = separator(document, statement.start);
    let line_end = document.line(document.position(statement.end, ColumnUnit::Utf8).line).end;
    let has_comment = document.text[statement.end as usize..line_end].trim_start().starts_with("//");
    let offset = if has_comment && separator != " " { line_end as u32 } else { statement.end };
    Edit::insert(document.id, offset, format!("{separator}{text}"))
}

/// With the white space after it, so that what follows takes its place.
pub(super) fn remove(document: &Document, statement: Span) -> Edit {
    let (before, after) = (&document.text[..statement.start as usize], &document.text[statement.end as usize..]);
    // A brace that moved up to an earlier line might land in a comment.
    let previous_line = before.trim_end().rsplit(['\r', '\n']).next().unwrap_or_default();
    let span = if after.trim_start().starts_with('}') && !previous_line.contains("//") {
        Span { start: before.trim_end().len() as u32, ..statement }
    } else if after.trim_start().starts_with('}') {
        statement
    } else {
        Span { end: (document.text.len() - after.trim_start().len()) as u32, ..statement }
    };
    Edit { span, text: String::new() }
}
