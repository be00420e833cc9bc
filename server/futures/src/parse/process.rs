//! Process terms.

use super::action::Use;
use super::{Parser, TokenKind};
use crate::{Code, Ident, Process, ProcessKind, Report, Sum};

/// The words that start a process, other than actions.
pub(super) const PROCESS_KEYWORDS: [&str; 9] =
    ["skip", "tau", "stop", "sum", "assert", "claim", "report", "fail", "unknown"];

/// The caller's future, which is read as a call until the clause that it ends takes it off.
pub(super) const REST: &str = "F";

impl Parser {
    pub(crate) fn process(&mut self) -> Process {
        self.several("+", Self::parallel, ProcessKind::Choice)
    }

    fn parallel(&mut self) -> Process {
        self.several("||", Self::sequence, ProcessKind::Parallel)
    }

    /// A condition or a `sum` reaches as far to the right as it can, so it is the last item.
    fn sequence(&mut self) -> Process {
        self.nested(|parser| parser.several(".", Self::step, ProcessKind::Sequence))
    }

    fn several(
        &mut self,
        separator: &str,
        part: fn(&mut Self) -> Process,
        join: fn(Vec<Process>) -> ProcessKind,
    ) -> Process {
        let start = self.here();
        let mut parts = vec![part(self)];
        while self.eat(separator) {
            parts.push(part(self));
        }
        if parts.len() == 1 { parts.remove(0) } else { Process::new(join(parts), self.since(start)) }
    }

    fn step(&mut self) -> Process {
        let start = self.here();
        let closer = self.closers.get(&self.position).map(|closer| closer - self.position);
        let kind = match closer.filter(|_| self.at("(")) {
            Some(closer) if self.ahead(closer + 1).is("->") => self.condition(),
            _ if self.eat("(") => {
                let inner = self.process();
                self.expect(")");
                if inner.binders().next().is_none() {
                    return inner;
                }
                // The brackets end the scope of what the action binds.
                ProcessKind::Sequence(vec![inner])
            }
            _ if self.eat("sum") => self.sum(),
            _ => self.simple(),
        };
        Process::new(kind, self.since(start))
    }

    fn condition(&mut self) -> ProcessKind {
        let condition = self.bracketed(")");
        self.expect("->");
        let then = self.sequence();
        ProcessKind::Condition { condition, then, otherwise: self.eat("<>").then(|| self.sequence()) }
    }

    fn sum(&mut self) -> ProcessKind {
        let shared = self.eat("shared");
        let (ty, variable) = (self.ty(), self.new_variable());
        let range = self.eat("in").then(|| self.range());
        let untracked = self.eat("untracked").then(|| self.string("what it stands for"));
        self.expect(".");
        ProcessKind::Sum(Sum { shared, ty, variable, range, untracked, body: self.parallel() })
    }

    fn simple(&mut self) -> ProcessKind {
        if self.peek().kind != TokenKind::Word || self.at_item_on_new_line() {
            self.expected("a process, such as `send(...)`, `Name(...)` or `skip`");
            return ProcessKind::Hole;
        }
        if !self.at_any(&PROCESS_KEYWORDS) {
            return self.call();
        }
        let keyword = self.advance().text;
        match keyword.as_str() {
            "skip" => return ProcessKind::Skip,
            "tau" => return ProcessKind::Tau,
            "stop" => return ProcessKind::Stop,
            _ => self.expect("("),
        }
        let kind = match keyword.as_str() {
            "assert" => ProcessKind::Assert(self.expr()),
            "claim" => ProcessKind::Claim(self.expr()),
            "unknown" => ProcessKind::Unknown(self.string("the reason")),
            _ => self.report(keyword == "fail"),
        };
        self.expect(")");
        kind
    }

    fn call(&mut self) -> ProcessKind {
        let name = self.path();
        if !self.eat("(") {
            if &*name.name != REST || self.resources.is_none() {
                self.not_a_call(&name);
            }
            return ProcessKind::Call(name, Vec::new());
        }
        match self.surely_action(&name.name, Use::Step) {
            Some(signature) => ProcessKind::Action(self.action(signature, name.span, Use::Step)),
            None => ProcessKind::Call(name, self.list(")", Self::expr)),
        }
    }

    fn not_a_call(&mut self, Ident { name, span }: &Ident) {
        let compares = self.at_any(&["==", "!=", "<", "<=", ">", ">=", "->", "&&", "%"]);
        let message = match &**name {
            REST => {
                "`F`, the caller's future, can only end a `Future(...)`; a `future` clause adds it by itself".to_owned()
            }
            _ if compares => "a condition stands in brackets, before an arrow: `(c) -> P <> Q`".to_owned(),
            _ => format!("`{name}` needs brackets: write `{name}()`"),
        };
        self.fail(*span, message);
    }

    fn report(&mut self, fatal: bool) -> ProcessKind {
        let start = self.here();
        let mut name = String::new();
        while self.peek().kind == TokenKind::Word || self.at("-") {
            name.push_str(&self.advance().text);
        }
        let Some(code) = Code::from_name(&name) else {
            self.fail(self.since(start).to(start), "expected the code of a finding, such as `invalid-argument`");
            return ProcessKind::Hole;
        };
        self.expect(",");
        let message = self.string("a message");
        let mut values = Vec::new();
        while self.eat(",") {
            values.push(self.expr());
        }
        ProcessKind::Report(Report { code, message, values, related: Vec::new(), fatal })
    }
}
