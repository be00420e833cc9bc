//! Names and types in processes and clauses.

use super::checker::Checker;
use super::receives;
use crate::{
    Action, Arg, Clause, ClauseKind, Code, Conjunct, Expr, Finding, Ident, Process, ProcessKind, Severity, Signature,
    Span, Sum, Type,
};

impl Checker<'_> {
    pub fn conjuncts(&mut self, clause: &Clause) -> Vec<Conjunct> {
        self.clause = Some(clause.kind);
        let mut conjuncts = clause.conjuncts.clone();
        for conjunct in &mut conjuncts {
            match conjunct {
                Conjunct::Pure(expr) => {
                    *expr = self.expect(expr, &Type::Boolean, &format!("what `{}` states", clause.kind));
                }
                Conjunct::Future { process, span, .. } => {
                    if clause.kind == ClauseKind::LockInvariant {
                        self.error(Code::Type, *span, "a lock can guard `Perm`s and facts, but no share of the future");
                    }
                    *process = self.whole_process(process);
                }
                Conjunct::Perm { target, elements, .. } => {
                    let wanted = if *elements { Type::seq(Type::Any) } else { Type::Any };
                    *target = self.expect(target, &wanted, "what `[*]` follows");
                    if target.as_var().is_none() {
                        self.error(Code::Type, target.span, "this is a constant, which needs no `Perm`");
                    }
                }
            }
        }
        conjuncts
    }

    pub fn whole_process(&mut self, process: &Process) -> Process {
        let checked = self.process(process, false);
        receives::bind(&checked).unwrap_or_else(|span| {
            let message = "this variable is received on too many branches; bind it with `?` and pass it to a process";
            self.error(Code::Type, span, message);
            checked
        })
    }

    /// `in_choice` says that it is the first thing in a branch of `+` or `sum`, where a guard needs no `<>`.
    fn process(&mut self, process: &Process, in_choice: bool) -> Process {
        let kind = match &*process.kind {
            ProcessKind::Action(action) => {
                ProcessKind::Action(self.scoped(|checker| checker.action(action, process.span)))
            }
            ProcessKind::Sequence(items) => self.scoped(|checker| checker.sequence(items, process.span, in_choice)),
            ProcessKind::Call(name, args) => self.process_call(name, args, process.span),
            ProcessKind::Sum(sum) => self.scoped(|checker| checker.sum(sum, process.span)),
            ProcessKind::Choice(_) => return process.map_children(|branch| self.process(branch, true)),
            ProcessKind::Parallel(_) => return process.map_children(|side| self.process(side, false)),
            ProcessKind::Report(_) => return process.map_exprs(|value| self.expr(value).0),
            _ => {
                if let (ProcessKind::Condition { condition, otherwise: None, .. }, false) = (&*process.kind, in_choice)
                {
                    self.lone_guard(condition.span, process.span);
                }
                return process
                    .map_exprs(|condition| self.condition(condition))
                    .map_children(|branch| self.process(branch, in_choice));
            }
        };
        Process::new(kind, process.span)
    }

    fn sequence(&mut self, items: &[Process], span: Span, in_choice: bool) -> ProcessKind {
        let check = |(index, item): (usize, &Process)| match item.as_action() {
            Some(action) => Process::new(ProcessKind::Action(self.action(action, span)), item.span),
            None => self.process(item, in_choice && index == 0),
        };
        ProcessKind::Sequence(items.iter().enumerate().map(check).collect())
    }

    fn process_call(&mut self, name: &Ident, args: &[Expr], span: Span) -> ProcessKind {
        if let Some(signature) = self.unhidden_action(name) {
            let action = signature.applied_to(args.iter().cloned().map(Arg::Value).collect());
            return match action.filter(|_| args.len() >= signature.required) {
                Some(action) => ProcessKind::Action(self.action(&action, span)),
                None => {
                    self.error(Code::Syntax, span, format!("`{}` has other arguments: it is `{signature}`", name.name));
                    ProcessKind::Hole
                }
            };
        }
        let callee = self.callee(name, true);
        let args = self.arguments(callee, args, span);
        callee.map_or(ProcessKind::Hole, |callee| ProcessKind::Call(Ident::new(callee.linked.clone(), name.span), args))
    }

    /// The action of this name, unless the file can see a declaration that has it.
    pub fn unhidden_action(&self, name: &Ident) -> Option<&'static Signature> {
        let is_undeclared = self.names.resolve(self.whole.file, &name.name).is_err_and(|rivals| rivals.is_empty());
        Signature::named(&name.name).filter(|_| is_undeclared)
    }

    /// Leaves its binders declared, up to the end of `scope`.
    pub fn action(&mut self, action: &Action, scope: Span) -> Action {
        let (kind, mut checked) = (action.kind, action.clone());
        let mut check_values = |checker: &mut Self, are_outputs: bool| {
            for (slot, arg) in checked.args.iter_mut().filter(|(slot, _)| slot.is_output() == are_outputs) {
                let what = format!("the `{}` of `{}`", kind.signature().label(*slot), kind.name());
                *arg = arg.map_value(|value| checker.expect(value, &kind.slot_type(*slot), &what));
            }
        };
        check_values(self, false);
        self.declare_all(action.binders().map(|(slot, name)| (name, kind.slot_type(slot))), scope);
        check_values(self, true);
        checked
    }

    fn sum(&mut self, sum: &Sum, span: Span) -> ProcessKind {
        let range = self.range(&sum.variable, &sum.ty, sum.range.as_ref());
        self.declare(&sum.variable, sum.ty.clone(), span);
        ProcessKind::Sum(Sum { range, body: self.process(&sum.body, true), ..sum.clone() })
    }

    pub fn range(&mut self, variable: &Ident, ty: &Type, range: Option<&(Expr, Expr)>) -> Option<(Expr, Expr)> {
        let (low, high) = range?;
        if *ty != Type::Int {
            let message = format!("only an `int` can have a range, but `{}` is `{ty}`", variable.name);
            self.error(Code::Type, variable.span, message);
        }
        let low = self.expect(low, &Type::Int, "the start of a range");
        Some((low, self.expect(high, &Type::Int, "the end of a range")))
    }

    fn lone_guard(&mut self, condition: Span, whole: Span) {
        let message = "when this condition is false, the rank is stuck here for ever; add `<> skip` if it should go on";
        self.report(Finding::new(Severity::Warning, Code::Syntax, condition, message));
        self.fix(condition, "Add `<> skip`", Span { start: whole.end, ..whole }, " <> skip");
    }
}
