//! From the lines that the JVM knows to places in the source, and back to words.

use portent_futures::{FileId, Span};
use portent_java::{Expr, ExprKind, Part};
use portent_run::{Failure, Position};

use crate::{ColumnUnit, Snapshot, wording};

/// More ranks than this are not named one by one.
const MOST_POSITIONS: usize = 4;

impl Snapshot {
    /// As [`portent_run::Locator`] describes it. The line counts from 1.
    pub(super) fn place_of_call(&self, file: FileId, line: u32, name: &str, nth: usize) -> Span {
        let (program, Some(document)) = (self.program(), self.document(file).filter(|_| line > 0)) else {
            return Span::NONE;
        };
        let range = document.line(line - 1);
        let text = &document.text[range.clone()];
        let indent = text.len() - text.trim_start().len();
        let whole = Span::new(file, range.start + indent, range.start + indent + text.trim().len());
        let is_named = |expr: &Expr| match &expr.kind {
            ExprKind::Mpi(call) => *call.name == *name,
            ExprKind::External(call) => *call.member == *name,
            ExprKind::New { .. } => name == "<init>",
            _ => program.invoked(expr).iter().any(|&callee| *program.method(callee).name == *name),
        };
        let mut calls = Vec::new();
        for method in program
            .methods_in(file)
            .into_iter()
            .filter(|&own| program.sources(own).iter().any(|span| span.touches(whole)))
        {
            program.body(method).into_iter().for_each(|body| {
                Part::Stmt(&body.block).for_each_expr(|expr| {
                    calls.extend((expr.span.touches(whole) && is_named(expr)).then_some(expr.span))
                })
            });
        }
        // Arguments are evaluated before the call that takes them.
        calls.sort_by_key(|span| span.end);
        calls.dedup();
        calls.get(nth).or(calls.last()).copied().unwrap_or(whole)
    }

    /// "line 12", or "line 12 of Ring.java" if that is not the file of `from`.
    pub(super) fn line_of(&self, span: Span, from: Span) -> String {
        let Some(document) = self.document(span.file) else { return "a line of a file that was not given".to_owned() };
        let line = document.position(span.start, ColumnUnit::Utf8).line + 1;
        match document.path.file_name().filter(|_| span.file != from.file) {
            Some(name) => format!("line {line} of {}", name.display()),
            None => format!("line {line}"),
        }
    }

    /// "rank 0 was in `Recv` at line 12, and rank 1 was polling with `Iprobe` at line 20"
    pub(super) fn whereabouts(&self, positions: &[Position], from: Span) -> String {
        let clause = |Position { rank, span, name, is_polling }: &Position| {
            let doing = if *is_polling { "polling with" } else { "in" };
            format!("rank {rank} was {doing} `{name}` at {}", self.line_of(*span, from))
        };
        let mut clauses: Vec<_> = positions.iter().take(MOST_POSITIONS).map(clause).collect();
        clauses.extend((positions.len() > MOST_POSITIONS).then(|| "more ranks were in MPI calls".to_owned()));
        if clauses.is_empty() { "no rank was in an MPI call".to_owned() } else { wording::list(&clauses) }
    }
}

/// "`ArithmeticException` with the message `/ by zero`". The text is the program's own, and must not pass for markup or a second sentence.
pub(super) fn exception(failure: &Failure) -> String {
    let (class, message) = failure.text.split_once(": ").unwrap_or((&failure.text, ""));
    let class = class.rsplit('.').next().unwrap_or(class).replace('`', "'");
    match wording::shortened(&message.replace('`', "'"), 160) {
        message if message.is_empty() => format!("`{class}`"),
        message => format!("`{class}` with the message `{message}`"),
    }
}
