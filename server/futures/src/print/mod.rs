//! The printer. The parser reads back what it writes, apart from holes and names that nobody could declare.

mod declarations;
mod exprs;
mod processes;

use std::fmt;

use pretty::{Arena, DocAllocator, DocBuilder};

use crate::{
    Action, Definitions, Expr, Function, Model, Name, Parameter, Pattern, Process, ProcessDefinition, Property,
    Signature, Type,
};

const INDENT: isize = 2;

/// How to print. `Display` prints on one line, with plain `rank` and `size`.
#[derive(Clone, Copy, Debug)]
pub struct Printer {
    /// The column to wrap at, where the text allows.
    pub width: usize,
    /// Always write `\rank` and `\size`, as a contract must where Java has variables of those names. Otherwise they
    /// are written so only in a term that has such a variable itself.
    pub backslashes: bool,
}

impl Printer {
    pub const ONE_LINE: Printer = Printer::new(usize::MAX >> 2);

    pub const fn new(width: usize) -> Printer {
        Printer { width, backslashes: false }
    }

    pub fn expr(self, expr: &Expr) -> String {
        self.render(hides_world_in(expr), |writer| writer.expr(expr))
    }

    pub fn action(self, action: &Action) -> String {
        self.process(&crate::ProcessKind::Action(action.clone()).into())
    }

    pub fn process(self, process: &Process) -> String {
        self.render(hides_world(process), |writer| writer.process(process))
    }

    /// `P . F`, with brackets where `P` needs them, or just `F` for `skip`.
    pub fn before_rest(self, process: &Process) -> String {
        self.render(hides_world(process), |writer| writer.before_rest(process))
    }

    /// `process Name(...) = ...;`
    pub fn definition(self, process: &ProcessDefinition) -> String {
        let is_hidden = any_is_world(&process.parameters) || hides_world(&process.body);
        self.render(is_hidden, |writer| writer.definition(process))
    }

    pub fn function(self, function: &Function) -> String {
        let is_hidden = any_is_world(&function.parameters) || hides_world_in(&function.body);
        self.render(is_hidden, |writer| writer.function(function))
    }

    /// The functions, then the processes, with an empty line after each.
    pub fn definitions(self, definitions: &Definitions) -> String {
        let functions = definitions.functions.values().map(|function| self.function(function));
        let processes = definitions.processes.values().map(|process| self.definition(process));
        functions.chain(processes).map(|text| text + "\n\n").collect()
    }

    /// The `model` block alone.
    pub fn model(self, model: &Model) -> String {
        let is_hidden = model.inputs.iter().any(|input| is_world(&input.name.name))
            || model.exprs().into_iter().any(hides_world_in);
        self.render(is_hidden || hides_world(&model.run), |writer| writer.model(model))
    }

    fn render(self, is_hidden: bool, write: impl for<'a> FnOnce(&mut Writer<'a>) -> Doc<'a>) -> String {
        let arena = Arena::new();
        let doc =
            write(&mut Writer { arena: &arena, backslashes: self.backslashes || is_hidden, disguised: Vec::new() });
        doc.1.pretty(self.width).to_string()
    }
}

/// A linked name as a user would write it.
pub fn written_name(linked: &str) -> &str {
    linked.split_once('#').map_or(linked, |(written, _)| written)
}

type Doc<'a> = DocBuilder<'a, Arena<'a>>;

struct Writer<'a> {
    arena: &'a Arena<'a>,
    backslashes: bool,
    /// The own choices in scope that a receive would be read to bind.
    disguised: Vec<(Name, Type)>,
}

impl<'a> Writer<'a> {
    fn text(&self, text: impl fmt::Display) -> Doc<'a> {
        self.arena.text(text.to_string())
    }

    /// Items between commas, filling each line.
    fn list(&self, open: impl fmt::Display, items: impl IntoIterator<Item = Doc<'a>>, close: &'static str) -> Doc<'a> {
        let mut items = items.into_iter();
        let first = items.next().unwrap_or_else(|| self.arena.nil());
        let rest = items.map(|item| self.text(",") + (self.arena.line() + item).group());
        (self.text(open) + (first + self.arena.concat(rest)).nest(2 * INDENT) + close).group()
    }

    fn string(&self, text: &str) -> Doc<'a> {
        let escaped = text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n").replace('\r', "\\r");
        // The text may end up in a Java comment, which `*/` would close, and in which `\u` starts an escape.
        self.text(format!("\"{}\"", escaped.replace("*/", "*\\/").replace("\\\\u", "\\\\\\u0075")))
    }
}

fn is_world(name: &str) -> bool {
    matches!(name, "rank" | "size" | "ranks")
}

fn any_is_world(parameters: &[Parameter]) -> bool {
    parameters.iter().any(|parameter| is_world(&parameter.name.name))
}

fn hides_world_in(expr: &Expr) -> bool {
    expr.any(|part| matches!(&*part.kind, crate::ExprKind::Var(name) | crate::ExprKind::Quantified { variable: name, .. } if is_world(name)))
}

fn hides_world(process: &Process) -> bool {
    process.any(&mut |part| {
        matches!(&*part.kind, crate::ProcessKind::Sum(sum) if is_world(&sum.variable.name))
            || part.binders().any(|binder| is_world(&binder.name))
            || part.exprs().into_iter().any(hides_world_in)
    })
}

macro_rules! display {
    ($($type:ty: |$term:ident| $text:expr;)*) => {$(
        impl fmt::Display for $type {
            fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
                let $term = self;
                out.pad(&$text)
            }
        }
    )*};
}

display! {
    Expr: |expr| Printer::ONE_LINE.expr(expr);
    Action: |action| Printer::ONE_LINE.action(action);
    Process: |process| Printer::ONE_LINE.process(process);
    ProcessDefinition: |process| Printer::ONE_LINE.definition(process);
    Function: |function| Printer::ONE_LINE.function(function);
    Pattern: |pattern| Printer::ONE_LINE.render(false, |writer| writer.pattern(pattern));
    Property: |property| Printer::ONE_LINE.render(false, |writer| writer.property(property));
    Model: |model| Printer::new(100).definitions(&model.reached_definitions()) + &Printer::new(100).model(model);
    Parameter: |parameter| format!("{} {}", parameter.ty, parameter.name.name);
    Signature: |signature| {
        let labels: Vec<&str> = signature.positional.iter().map(|slot| signature.label(*slot)).collect();
        format!("{}({})", signature.name, labels.join(", "))
    };
    Type: |ty| match ty {
        Type::Int => "int".to_owned(),
        Type::Boolean => "boolean".to_owned(),
        Type::Double => "double".to_owned(),
        Type::Request => "request".to_owned(),
        Type::Comm => "comm".to_owned(),
        Type::Datatype => "datatype".to_owned(),
        Type::Operation => "operation".to_owned(),
        Type::Any => "any".to_owned(),
        Type::Seq(element) => format!("seq<{element}>"),
        Type::Set(element) => format!("set<{element}>"),
        Type::Map(key, value) => format!("map<{key}, {value}>"),
    };
}
