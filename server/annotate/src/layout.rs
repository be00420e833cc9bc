//! A plan as text, in the indentation and line ends of the files that it goes into.

use portent_futures::{FileId, Ident, Printer, Process, ProcessDefinition, ProcessKind, Span, Sum, Type};
use portent_java::{MethodId, Program};

use crate::TextEdit;
use crate::plan::Plan;

const WIDTH: usize = 112;
const NARROWEST: usize = 60;
/// Java variables are often called `rank` and `size`, and would hide the plain names in a clause.
const CLAUSE: Printer = Printer { backslashes: true, ..Printer::ONE_LINE };

pub(crate) fn edits(program: &Program, plan: &Plan) -> Vec<TextEdit> {
    let mut edits = Vec::new();
    for (&method, future) in &plan.futures {
        let place = Place::before(program, program.method(method).span);
        let future = as_written(program, plan, future, place.span.file);
        let clause = place.clause(&format!("future {};", CLAUSE.process(&future)));
        edits.push(TextEdit { span: place.span, text: declarations(program, plan, method, &place) + &clause });
    }
    for (&span, future) in &plan.invariants {
        let Some(future) = future else { continue };
        let place = Place::before(program, span);
        let future = CLAUSE.before_rest(&as_written(program, plan, future, span.file));
        edits.push(TextEdit { span: place.span, text: place.clause(&format!("loop_invariant Future({future});")) });
    }
    edits.sort_by_key(|edit| edit.span);
    edits
}

fn declarations(program: &Program, plan: &Plan, method: MethodId, place: &Place) -> String {
    let printer = Printer::new(WIDTH.saturating_sub(place.indentation.len()).max(NARROWEST));
    let print = |process: &ProcessDefinition| {
        let body = as_written(program, plan, &process.body, place.span.file);
        printer.definition(&ProcessDefinition { body, ..process.clone() })
    };
    let texts: Vec<_> =
        plan.processes.iter().filter(|(owner, _)| *owner == method).map(|(_, process)| print(process)).collect();
    if texts.is_empty() {
        return String::new();
    }
    let Place { indentation, line_end, .. } = place;
    let line =
        |line: &str| if line.is_empty() { (*line_end).to_owned() } else { format!("{indentation}  {line}{line_end}") };
    let lines: String = texts.join("\n\n").lines().map(line).collect();
    format!("/*@{line_end}{lines}{indentation}@*/{line_end}{indentation}")
}

/// Names the processes of other files by their classes, and leaves out descriptions that say nothing new.
fn as_written(program: &Program, plan: &Plan, process: &Process, file: FileId) -> Process {
    process.rewrite(&mut |part| match &*part.kind {
        ProcessKind::Call(name, args) => {
            let owner =
                plan.processes.iter().find(|(_, own)| own.name == *name).map(|(owner, _)| program.method(*owner));
            let Some(owner) = owner.filter(|owner| owner.span.file != file) else { return part };
            let name = Ident::new(format!("{}.{}", program.class(owner.class).name, name.name), name.span);
            ProcessKind::Call(name, args.clone()).into()
        }
        ProcessKind::Sum(sum) => {
            // Without a range it stands for untracked data anyway, unless it is a boolean.
            let is_needed = sum.range.is_some() || sum.ty == Type::Boolean;
            let untracked = sum.untracked.as_ref().filter(|_| is_needed).map(|what| what.replace("*/", "* /"));
            ProcessKind::Sum(Sum { untracked, ..sum.clone() }).into()
        }
        _ => part,
    })
}

/// The start of a method or a loop.
struct Place<'a> {
    span: Span,
    indentation: &'a str,
    line_end: &'static str,
    starts_line: bool,
}

impl<'a> Place<'a> {
    fn before(program: &'a Program, code: Span) -> Place<'a> {
        let text: &str = program.file(code.file).map_or("", |file| file.text());
        let (before, after) = text.split_at(code.start as usize);
        let line = &before[before.rfind(['\n', '\r']).map_or(0, |end| end + 1)..];
        let indentation = &line[..line.len() - line.trim_start().len()];
        let from_line_end = |text: &'a str| text.find(['\n', '\r']).map(|end| &text[end..]);
        let line_end = match from_line_end(after).or_else(|| from_line_end(text)) {
            Some(rest) if rest.starts_with("\r\n") => "\r\n",
            Some(rest) if rest.starts_with('\r') => "\r",
            _ => "\n",
        };
        Place { span: Span { end: code.start, ..code }, indentation, line_end, starts_line: indentation == line }
    }

    fn clause(&self, clause: &str) -> String {
        let Place { indentation, line_end, .. } = self;
        if self.starts_line { format!("//@ {clause}{line_end}{indentation}") } else { format!("/*@ {clause} @*/ ") }
    }
}
