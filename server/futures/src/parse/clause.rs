//! Clauses, with their `Future`s and `Perm`s.

use super::process::REST;
use super::{Parser, TokenKind};
use crate::{Clause, ClauseKind, Conjunct, Expr, ExprKind, Process, ProcessKind, Share, Span};

const WHOLE: Share = (1, 1);

impl Parser {
    /// Reads what follows the keyword, which is at `start`.
    pub(super) fn clause(&mut self, kind: ClauseKind, start: Span) -> Clause {
        let conjuncts = if kind == ClauseKind::Future {
            let process = self.process();
            vec![Conjunct::Future { share: WHOLE, span: process.span, process, continues: true }]
        } else {
            self.conjuncts()
        };
        self.expect(";");
        Clause { kind, conjuncts, span: self.since(start), is_broken: self.failed }
    }

    /// `Future(...)` or `Perm(...)`. It is set aside, and a hole with its span takes its place in the expression.
    pub(super) fn resource(&mut self) -> Expr {
        let keyword = self.advance();
        if self.resources.is_none() {
            self.fail(keyword.span, format!("`{}` can only stand in a clause, such as `requires`", keyword.text));
        }
        self.expect("(");
        let resource = if keyword.is("Future") { self.future(keyword.span) } else { self.permission(keyword.span) };
        self.resources.iter_mut().for_each(|resources| resources.push(resource.clone()));
        Expr::new(ExprKind::Hole, self.since(keyword.span))
    }

    pub(super) fn conjuncts(&mut self) -> Vec<Conjunct> {
        self.resources = Some(Vec::new());
        let whole = self.expr();
        let mut resources = self.resources.take().unwrap_or_default();
        let conjuncts = whole.conjuncts().into_iter().map(|conjunct| {
            let stands_for =
                |resource: &Conjunct| *conjunct.kind == ExprKind::Hole && conjunct.span.contains(resource.span());
            match resources.iter().rposition(stands_for) {
                Some(position) => resources.remove(position),
                None => Conjunct::Pure(conjunct.clone()),
            }
        });
        let conjuncts = conjuncts.collect();
        if let Some(buried) = resources.first() {
            let message = "`Future` and `Perm` can only be joined to the rest by `&&` or `**`; \
                           put a condition inside the future, as in `Future(((c) -> P <> Q) . F)`";
            self.fail(buried.span(), message);
        }
        conjuncts
    }

    fn future(&mut self, start: Span) -> Conjunct {
        let mut share = WHOLE;
        if self.peek().kind == TokenKind::Number {
            share = self.share();
            self.expect(",");
        }
        let whole = self.process();
        self.expect(")");
        let before_rest = without_rest(&whole);
        let continues = before_rest.is_some();
        let process = before_rest.unwrap_or(whole);
        let mut misplaced = None;
        process.walk(&mut |part| misplaced = misplaced.or(is_rest(part).then_some(part.span)));
        if let Some(span) = misplaced {
            self.fail(span, "`F`, the caller's future, must come last on every branch: write `Future((...) . F)`");
        }
        Conjunct::Future { share, process, continues, span: self.since(start) }
    }

    fn permission(&mut self, start: Span) -> Conjunct {
        let target = self.expr();
        if target.as_var().is_none() {
            let message = "`Perm` takes a field, or all elements of an array: `Perm(count, 1)`, `Perm(cells[*], 1/2)`";
            self.fail(target.span, message);
        }
        let elements = self.eat("[");
        if elements {
            self.expect("*");
            self.expect("]");
        }
        self.expect(",");
        let share = self.share();
        self.expect(")");
        Conjunct::Perm { target, elements, share, span: self.since(start) }
    }

    /// `1`, `1/2`, or a sum of such.
    fn share(&mut self) -> Share {
        let start = self.here();
        let mut total = Some((0, 1));
        loop {
            let numerator = self.natural("a share, such as `1` or `1/2`");
            let denominator = if self.eat("/") { self.natural("a denominator") } else { 1 };
            total = total.and_then(|total| add(total, (numerator.into(), denominator.into())));
            if !self.eat("+") {
                break;
            }
        }
        let share = total.filter(|(numerator, denominator)| (1..=*denominator).contains(numerator));
        if share.is_none() {
            self.fail(self.since(start), "a share is a fraction above 0 and at most 1");
        }
        share.unwrap_or(WHOLE)
    }

    pub(super) fn natural(&mut self, what: &str) -> u32 {
        let number = self.peek().text.parse().ok().filter(|_| self.peek().kind == TokenKind::Number);
        if number.is_none() {
            self.expected(what);
        }
        self.advance();
        number.unwrap_or(1)
    }
}

impl Conjunct {
    pub fn span(&self) -> Span {
        match self {
            Conjunct::Pure(expr) => expr.span,
            Conjunct::Future { span, .. } | Conjunct::Perm { span, .. } => *span,
        }
    }
}

fn is_rest(process: &Process) -> bool {
    matches!(&*process.kind, ProcessKind::Call(name, _) if &*name.name == REST)
}

/// `P`, if every way through `process` ends in `F`, so that it is `(P) . F`.
fn without_rest(process: &Process) -> Option<Process> {
    match &*process.kind {
        _ if is_rest(process) => Some(Process::skip().at(process.span)),
        ProcessKind::Sequence(items) => {
            let (last, before) = items.split_last()?;
            let mut items = before.to_vec();
            items.extend(Some(without_rest(last)?).filter(|last| !last.is_skip()));
            let span = items.first().zip(items.last()).map_or(process.span, |(first, last)| first.span.to(last.span));
            Some(if items.len() == 1 { items.remove(0) } else { Process::new(ProcessKind::Sequence(items), span) })
        }
        ProcessKind::Condition { .. } | ProcessKind::Choice(_) | ProcessKind::Sum(_) => {
            let mut branches = process.children().map(without_rest).collect::<Option<Vec<_>>>()?.into_iter();
            Some(process.map_children(|branch| branches.next().unwrap_or_else(|| branch.clone())))
        }
        _ => None,
    }
}

fn add((a, b): Share, (c, d): Share) -> Option<Share> {
    let (numerator, denominator) = (a.checked_mul(d)?.checked_add(c.checked_mul(b)?)?, b.checked_mul(d)?);
    let (mut divisor, mut rest) = (numerator, denominator);
    while rest != 0 {
        (divisor, rest) = (rest, divisor % rest);
    }
    Some((numerator.checked_div(divisor)?, denominator / divisor))
}
