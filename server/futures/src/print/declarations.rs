//! Printing declarations and `model` blocks.

use pretty::DocAllocator;

use super::{Doc, INDENT, Writer, written_name};
use crate::{
    Arg, Expr, Function, Ident, Input, Invariant, Library, Model, Network, Parameter, Pattern, ProcessDefinition,
    Property, PropertyKind,
};

impl<'a> Writer<'a> {
    pub fn definition(&mut self, process: &ProcessDefinition) -> Doc<'a> {
        let body = self.process(&process.body);
        self.declaration("process", &process.name, &process.parameters, body)
    }

    pub fn function(&self, function: &Function) -> Doc<'a> {
        let keyword = format!("function {}", function.result);
        self.declaration(&keyword, &function.name, &function.parameters, self.expr(&function.body))
    }

    pub fn model(&mut self, model: &Model) -> Doc<'a> {
        let settings = [
            (model.library == Library::Mpj, "library mpj"),
            (model.library == Library::OpenMpi, "library openmpi"),
            (model.network == Network::Buffered, "network buffered"),
            (model.network == Network::Synchronous, "network synchronous"),
            (model.fanout, "broadcast fanout"),
            (model.nonterminating, "nonterminating"),
        ];
        let mut lines: Vec<Doc> =
            settings.iter().filter(|(is_set, _)| *is_set).map(|(_, line)| self.text(line)).collect();
        lines.extend(model.queue.map(|bound| self.text(format!("queue {bound}"))));
        lines.extend(model.sizes.map(|(low, high)| self.text(format!("sizes {low}..{high}"))));
        lines.extend(model.requires.iter().map(|condition| self.text("requires ") + self.expr(condition)));
        lines.extend(model.inputs.iter().map(|input| self.input(input)));
        lines.push((self.text("run") + (self.arena.line() + self.process(&model.run)).nest(INDENT)).group());
        lines.extend(model.properties.iter().map(|property| self.property(property)));
        lines.extend(model.invariants.iter().map(|invariant| self.invariant(invariant)));
        let body = self.arena.concat(lines.into_iter().map(|line| self.arena.hardline() + line + ";"));
        self.text(format!("model {} {{", model.name.name.replace('.', "_")))
            + body.nest(INDENT)
            + self.arena.hardline()
            + "}"
    }

    pub fn property(&self, property: &Property) -> Doc<'a> {
        let (kind, last) = match &property.kind {
            PropertyKind::Always { implies } => (self.text("always"), self.qualifier("implies", Some(implies))),
            PropertyKind::Never => (self.text("never"), None),
            PropertyKind::Exactly(count) => (self.text("exactly ") + self.expr(count), None),
            PropertyKind::Eventually { on } => (self.text("eventually"), self.qualifier("on", on.as_ref())),
        };
        let head =
            self.text(format!("property {}: ", property.name.name)) + kind + " " + self.pattern(&property.pattern);
        (head + self.qualifier("where", property.filter.as_ref()) + last).group()
    }

    pub fn pattern(&self, pattern: &Pattern) -> Doc<'a> {
        match pattern {
            Pattern::Action(action) => self.action(action, true),
            Pattern::Call(name, args) => self.call_pattern(name, args),
        }
    }

    fn invariant(&self, Invariant { name, process, args, holds, .. }: &Invariant) -> Doc<'a> {
        let head = self.text(format!("invariant {}: ", name.name)) + self.call_pattern(process, args);
        (head + self.qualifier("implies", Some(holds))).group()
    }

    fn call_pattern(&self, name: &Ident, args: &[Arg]) -> Doc<'a> {
        self.list(format!("{}(", written_name(&name.name)), args.iter().map(|arg| self.arg(arg)), ")")
    }

    fn qualifier(&self, keyword: &'static str, condition: Option<&Expr>) -> Option<Doc<'a>> {
        condition.map(|condition| (self.arena.line() + keyword + " " + self.expr(condition)).nest(INDENT))
    }

    fn input(&self, input: &Input) -> Doc<'a> {
        let head =
            self.text(format!("input {}{} {}", if input.shared { "shared " } else { "" }, input.ty, input.name.name));
        head + self.range(input.range.as_ref()) + input.distinct.then_some(" distinct")
    }

    fn declaration(&self, keyword: &str, name: &Ident, parameters: &[Parameter], body: Doc<'a>) -> Doc<'a> {
        let parameters = parameters.iter().map(|parameter| self.text(parameter));
        let head = self.list(format!("{keyword} {}(", written_name(&name.name)), parameters, ")");
        (head + " =" + (self.arena.line() + body).nest(INDENT) + ";").group()
    }
}
