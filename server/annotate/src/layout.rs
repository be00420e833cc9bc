//! A plan as text, in the indentation and line ends of the files that it goes into.

use std::collections::BTreeSet;

use portent_futures::{
    FileId, Function, Ident, Parameter, Printer, Process, ProcessDefinition, ProcessKind, Span, Sum, Type,
};
use portent_java::{MethodId, Program};

use crate::TextEdit;
use crate::names::{Constants, abbreviated, repeated_expressions};
use crate::plan::Plan;

const WIDTH: usize = 112;
const NARROWEST: usize = 60;
/// Java variables are often called `rank` and `size`, and would hide the plain names in a clause.
const CLAUSE: Printer = Printer { backslashes: true, ..Printer::ONE_LINE };

pub(crate) fn edits(program: &Program, plan: &Plan) -> Vec<TextEdit> {
    let methods = plan.futures.keys().map(|&method| program.method(method).span);
    let files: BTreeSet<FileId> = methods.chain(plan.invariants.keys().copied()).map(|span| span.file).collect();
    let mut edits: Vec<_> = files.into_iter().flat_map(|file| in_file(program, plan, file)).collect();
    edits.sort_by_key(|edit| edit.span);
    edits
}

fn in_file(program: &Program, plan: &Plan, file: FileId) -> Vec<TextEdit> {
    let mut futures: Vec<_> = plan.futures.iter().filter(|(own, _)| program.method(**own).span.file == file).collect();
    futures.sort_by_key(|(method, _)| program.method(**method).span);
    // Functions are declared before the first method that gets a future.
    let functions = if futures.is_empty() { Vec::new() } else { repeated_expressions(program, plan, file) };
    let writer = Writer { program, plan, functions };
    let mut edits = Vec::new();
    for (position, (&method, future)) in futures.into_iter().enumerate() {
        let place = Place::before(program, program.method(method).span);
        let clause = place.clause(&format!("future {};", CLAUSE.process(&writer.term(future, &[], &place))));
        edits.push(TextEdit { span: place.span, text: declarations(&writer, method, position == 0, &place) + &clause });
    }
    for (&span, future) in plan.invariants.iter().filter(|(span, _)| span.file == file) {
        let Some(future) = future else { continue };
        let place = Place::before(program, span);
        let future = CLAUSE.before_rest(&writer.term(future, &[], &place));
        edits.push(TextEdit { span: place.span, text: place.clause(&format!("loop_invariant Future({future});")) });
    }
    edits
}

/// For the annotations of one file.
struct Writer<'a> {
    program: &'a Program,
    plan: &'a Plan,
    functions: Vec<Function>,
}

impl Writer<'_> {
    fn term(&self, term: &Process, parameters: &[Parameter], place: &Place) -> Process {
        let constants = Constants::new(self.program, place.span, term, parameters);
        let term = as_written(self.program, self.plan, term, place.span.file);
        term.rewrite_exprs(&mut |expr| constants.apply(&abbreviated(expr, &self.functions)))
    }

    fn function(&self, function: &Function, place: &Place) -> Function {
        let constants = Constants::new(self.program, place.span, &Process::skip(), &function.parameters);
        let body = function.body.map_children(|child| abbreviated(child, &self.functions));
        Function { body: constants.apply(&body), ..function.clone() }
    }
}

fn declarations(writer: &Writer, method: MethodId, has_functions: bool, place: &Place) -> String {
    let printer = Printer::new(WIDTH.saturating_sub(place.indentation.len()).max(NARROWEST));
    let print = |process: &ProcessDefinition| {
        let body = writer.term(&process.body, &process.parameters, place);
        printer.definition(&ProcessDefinition { body, ..process.clone() })
    };
    let functions =
        writer.functions.iter().filter(|_| has_functions).map(|own| printer.function(&writer.function(own, place)));
    let processes =
        writer.plan.processes.iter().filter(|(owner, _)| *owner == method).map(|(_, process)| print(process));
    let texts: Vec<_> = functions.chain(processes).collect();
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
