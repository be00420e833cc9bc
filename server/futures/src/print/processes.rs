//! Printing processes and actions.

use pretty::DocAllocator;

use super::{Doc, INDENT, Writer, written_name};
use crate::link::receives::{disguise, needs_disguise, receives_in};
use crate::{Action, Arg, Process, ProcessKind, Report, Slot, Sum};

/// What may stand somewhere without brackets: this and all that binds tighter.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Choice,
    Sum,
    Parallel,
    Condition,
    Sequence,
    Step,
}

impl<'a> Writer<'a> {
    pub fn process(&mut self, process: &Process) -> Doc<'a> {
        self.part(process, Level::Choice)
    }

    pub fn before_rest(&mut self, process: &Process) -> Doc<'a> {
        if process.is_skip() {
            return self.text("F");
        }
        (self.part(process, Level::Sequence) + self.arena.line() + ". F").group()
    }

    /// In a pattern, `request: r` would be a value.
    pub fn action(&self, action: &Action, is_pattern: bool) -> Doc<'a> {
        let signature = action.kind.signature();
        let is_given = |slot: &Slot| action.arg(*slot).is_some_and(|arg| *arg != Arg::Ignore);
        let written =
            signature.positional.iter().rposition(is_given).map_or(0, |last| last + 1).max(signature.required);
        let arg = |slot: Slot| match action.arg(slot).unwrap_or(&Arg::Ignore) {
            Arg::Bind(name) if slot == Slot::Request && !is_pattern => self.text(&name.name),
            Arg::Value(value) if receives_in(action, slot) => {
                let own = self.disguised.iter().rev().find(|(name, _)| value.as_var() == Some(name));
                self.expr(&own.map_or_else(|| value.clone(), |(_, ty)| disguise(value, ty)))
            }
            other => self.arg(other),
        };
        let mut named: Vec<Slot> =
            action.args.iter().map(|(slot, _)| *slot).filter(|slot| !signature.positional.contains(slot)).collect();
        named.sort();
        let named = named.into_iter().filter(is_given).map(|slot| self.text(signature.label(slot)) + ": " + arg(slot));
        let positional = signature.positional[..written].iter().map(|slot| arg(*slot));
        self.list(format!("{}(", signature.name), positional.chain(named), ")")
    }

    pub fn arg(&self, arg: &Arg) -> Doc<'a> {
        match arg {
            Arg::Value(value) => self.expr(value),
            Arg::Bind(name) => self.text(format!("?{}", name.name)),
            Arg::Any => self.text("any"),
            Arg::Ignore => self.text("_"),
        }
    }

    fn part(&mut self, process: &Process, lowest: Level) -> Doc<'a> {
        let (level, doc) = match &*process.kind {
            ProcessKind::Sequence(parts) | ProcessKind::Parallel(parts) | ProcessKind::Choice(parts)
                if parts.len() == 1 && parts[0].binders().next().is_none() =>
            {
                return self.part(&parts[0], lowest);
            }
            ProcessKind::Choice(branches) if branches.is_empty() => (Level::Condition, self.text("(false) -> skip")),
            ProcessKind::Sequence(parts) | ProcessKind::Parallel(parts) if parts.is_empty() => {
                (Level::Step, self.text("skip"))
            }
            ProcessKind::Sequence(items) => (Level::Sequence, self.joined(items, ". ", Level::Step)),
            ProcessKind::Parallel(sides) => (Level::Parallel, self.joined(sides, "|| ", Level::Sequence)),
            ProcessKind::Choice(branches) => (Level::Choice, self.joined(branches, "+ ", Level::Sum)),
            ProcessKind::Condition { .. } => (Level::Condition, self.conditions(process)),
            ProcessKind::Sum(sum) => (Level::Sum, self.sum(sum)),
            step => (Level::Step, self.step(step)),
        };
        if level < lowest { doc.nest(1).parens() } else { doc }
    }

    fn step(&self, step: &ProcessKind) -> Doc<'a> {
        match step {
            ProcessKind::Skip => self.text("skip"),
            ProcessKind::Tau => self.text("tau"),
            ProcessKind::Stop => self.text("stop"),
            ProcessKind::Assert(condition) => self.call("assert", std::slice::from_ref(condition)),
            ProcessKind::Claim(condition) => self.call("claim", std::slice::from_ref(condition)),
            ProcessKind::Action(action) => self.action(action, false),
            ProcessKind::Call(name, args) => self.call(written_name(&name.name), args),
            ProcessKind::Unknown(reason) => self.list("unknown(", [self.string(reason)], ")"),
            ProcessKind::Report(Report { code, message, values, fatal, .. }) => {
                let args = [self.text(code), self.string(message)].into_iter().chain(self.exprs(values));
                self.list(if *fatal { "fail(" } else { "report(" }, args, ")")
            }
            _ => self.text("..."),
        }
    }

    fn joined(&mut self, parts: &[Process], operator: &'static str, lowest: Level) -> Doc<'a> {
        let mut doc = self.part(&parts[0], lowest);
        for part in &parts[1..] {
            doc = doc + self.arena.line() + self.after(operator, part, lowest);
        }
        doc.group()
    }

    /// A part whose later lines start under its first.
    fn after(&mut self, operator: &'static str, part: &Process, lowest: Level) -> Doc<'a> {
        self.text(operator) + self.part(part, lowest).nest(operator.len() as isize)
    }

    /// A chain of conditions goes down the page, not across it.
    fn conditions(&mut self, first: &Process) -> Doc<'a> {
        let (mut cases, mut rest) = (Vec::new(), Some(first));
        while let Some(ProcessKind::Condition { condition, then, otherwise }) = rest.map(|rest| &*rest.kind) {
            let then = self.arena.line() + self.after("-> ", then, Level::Sequence);
            cases.push((self.expr(condition).nest(INDENT).parens(), then));
            rest = otherwise.as_ref();
        }
        let last = rest.map(|rest| self.arena.line() + self.after("<> ", rest, Level::Sequence));
        if cases.len() == 1 {
            let (condition, then) = cases.remove(0);
            return (condition + (then + last).nest(INDENT)).group();
        }
        let cases = cases.into_iter().map(|(condition, then)| (condition + then.nest(INDENT)).group());
        (self.arena.intersperse(cases, self.arena.line() + "<> ") + last).group()
    }

    fn sum(&mut self, sum: &Sum) -> Doc<'a> {
        let shared = if sum.shared { "shared " } else { "" };
        let untracked = sum.untracked.as_ref().map(|what| self.arena.softline() + "untracked " + self.string(what));
        let head = self.text(format!("sum {shared}{} {}", sum.ty, sum.variable.name))
            + self.range(sum.range.as_ref())
            + untracked;
        let outer = self.disguised.len();
        if needs_disguise(sum) {
            self.disguised.push((sum.variable.name.clone(), sum.ty.clone()));
        }
        let body = self.part(&sum.body, Level::Sum);
        self.disguised.truncate(outer);
        (head.nest(2 * INDENT) + " ." + (self.arena.line() + body).nest(INDENT)).group()
    }
}
