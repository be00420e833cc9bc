//! Writing skeleton statements.

use portent_futures::{Assumption, AssumptionKind, Code, Name, Report, Type};
use portent_slice::skeleton::{Check, Havoc, Label, Loop, Stmt, StmtKind, Var, Variable};

use super::Extractor;
use super::jumps::Role;
use super::terms::{Term, add, append, int, is_fixed, less, not, seq};
use super::value::{Targets, Value, seq_of};
use crate::thresholds::MOST_UNROLLED;

/// Where an untracked value comes from: `Some` of the values that decide it, or `None` when ranks may differ anyway.
pub(super) type Origin = Option<Vec<Term>>;

impl<'a> Extractor<'a> {
    pub(super) fn emit(&mut self, kind: StmtKind) {
        if self.flow.is_reachable() {
            self.work += 1;
            self.out.push(Stmt { kind, span: self.span });
        }
    }

    pub(super) fn variable(&mut self, name: impl Into<Name>, ty: Type) -> Var {
        self.variables.push(Variable { name: name.into(), ty, is_local: false });
        Var(self.variables.len() as u32 - 1)
    }

    pub(super) fn variable_with(&mut self, name: &str, ty: Type, first: Term) -> Var {
        let variable = self.variable(name, ty);
        self.assign(variable, first);
        variable
    }

    pub(super) fn label(&mut self) -> Label {
        self.n_labels += 1;
        Label(self.n_labels)
    }

    pub(super) fn assign(&mut self, target: Var, value: Term) {
        self.emit(StmtKind::Assign(target, value));
    }

    /// The term's present value, safe from later assignments.
    pub(super) fn keep(&mut self, term: &Term) -> Term {
        if is_fixed(term) {
            return term.clone();
        }
        let copy = self.copy_of(term);
        self.assign(copy, term.clone());
        copy.expr()
    }

    pub(super) fn keep_value(&mut self, value: Value) -> Value {
        Value { term: self.keep(&value.term), targets: value.targets }
    }

    /// A new variable with the name and type that suit `term`.
    pub(super) fn copy_of(&mut self, term: &Term) -> Var {
        let variable = term.as_var().and_then(|name| Var::named(name));
        match variable.and_then(|own| self.variables.get(own.0 as usize)) {
            Some(own) => self.variable(own.name.clone(), own.ty.clone()),
            None => self.variable("value", Type::Any),
        }
    }

    /// An untracked value that stands for the code being translated.
    pub(super) fn untracked(&mut self, ty: Type, function_of: Origin) -> Term {
        self.untracked_in(ty, function_of, None)
    }

    pub(super) fn untracked_length(&mut self, function_of: Origin) -> Term {
        self.untracked_in(Type::Int, function_of, Some((int(0), int(i32::MAX.into()))))
    }

    pub(super) fn untracked_in(&mut self, ty: Type, function_of: Origin, range: Option<(Term, Term)>) -> Term {
        let target = self.variable("unknown", ty);
        let what = self.quote(self.span);
        self.emit(StmtKind::Havoc(Havoc {
            target,
            what,
            function_of,
            is_input: self.is_reading,
            range,
            assumption: None,
        }));
        target.expr()
    }

    /// The origin of values that the code being translated computes from `function_of`, if the assumption holds.
    pub(super) fn assumed_origin(&mut self, function_of: Origin, assumption: Option<Assumption>) -> Origin {
        let (target, what) = (self.variable("unknown", Type::Any), self.quote(self.span));
        self.emit(StmtKind::Havoc(Havoc { target, what, function_of, is_input: false, range: None, assumption }));
        Some(vec![target.expr()])
    }

    pub(super) fn unknown(&mut self, reason: impl Into<String>) {
        self.emit(StmtKind::Unknown(reason.into()));
    }

    /// Has the verdict say that this was taken on trust of the code being translated.
    pub(super) fn assume(&mut self, kind: AssumptionKind, message: impl Into<String>) {
        self.emit(StmtKind::Assume(Assumption::new(kind, self.span, message)));
    }

    /// A fault that ends the run when `condition` holds.
    pub(super) fn fail_if(&mut self, condition: Term, code: Code, message: String, values: &[&Term]) {
        self.check(condition, code, message, values, true);
    }

    pub(super) fn check(&mut self, condition: Term, code: Code, message: String, values: &[&Term], fatal: bool) {
        if condition.as_bool() != Some(false) {
            let values = values.iter().map(|&value| value.clone()).collect();
            let report = Report { code, message, values, related: Vec::new(), fatal };
            let if_skipped = (!matches!(code, Code::Precondition | Code::Assertion)).then(|| {
                let message = format!("the arguments of {} are valid", self.quote(self.span));
                Assumption::new(AssumptionKind::ValidArguments, self.span, message)
            });
            self.emit(StmtKind::Check(Box::new(Check { condition, report, if_skipped })));
        }
    }

    /// The statements that `write` emits.
    pub(super) fn collect<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> (Vec<Stmt>, T) {
        let outer = std::mem::take(&mut self.out);
        let result = write(self);
        (std::mem::replace(&mut self.out, outer), result)
    }

    pub(super) fn when(&mut self, condition: &Term, then: impl FnOnce(&mut Self)) {
        self.branch(condition, then, |_| {});
    }

    pub(super) fn branch(&mut self, condition: &Term, then: impl FnOnce(&mut Self), otherwise: impl FnOnce(&mut Self)) {
        match condition.as_bool() {
            Some(true) => return then(self),
            Some(false) => return otherwise(self),
            None => {}
        }
        let before = self.flow.clone();
        let (then, ()) = self.collect(then);
        let after_then = std::mem::replace(&mut self.flow, before);
        let (otherwise, ()) = self.collect(otherwise);
        self.flow.join(&after_then);
        if !then.is_empty() || !otherwise.is_empty() {
            self.out.push(Stmt { kind: StmtKind::If(condition.clone(), then, otherwise), span: self.span });
        }
    }

    /// Runs the first case whose condition holds, or else the last, and gives its value.
    pub(super) fn cases<T>(
        &mut self,
        ty: Type,
        mut cases: Vec<(Term, T)>,
        mut run: impl FnMut(&mut Self, T) -> Value,
    ) -> Value {
        if cases.len() <= 1 {
            return cases.pop().map_or_else(Value::nothing, |(_, case)| run(self, case));
        }
        let result = self.variable("value", ty);
        let mut targets = Targets::new();
        let before = self.flow.clone();
        let mut after = super::Flow::default();
        let mut branches = Vec::new();
        for (condition, case) in cases {
            self.flow = before.clone();
            let (body, ()) = self.collect(|this| {
                let value = run(this, case);
                this.assign(result, value.term);
                targets.extend(value.targets);
            });
            after.join(&self.flow);
            branches.push((condition, body));
        }
        let last = branches.pop().map(|(_, body)| body).unwrap_or_default();
        let span = self.span;
        let nest = |rest, (condition, body)| vec![Stmt { kind: StmtKind::If(condition, body, rest), span }];
        self.out.extend(branches.into_iter().rev().fold(last, nest));
        self.flow = after;
        Value { term: result.expr(), targets }
    }

    /// As [`Self::cases`], for cases that give no value.
    pub(super) fn switch<T>(&mut self, cases: Vec<(Term, T)>, mut run: impl FnMut(&mut Self, T)) {
        self.cases(Type::Int, cases, |this, case| {
            run(this, case);
            Value::nothing()
        });
    }

    /// A loop that runs `body` until it jumps to the scope whose position it is given.
    pub(super) fn repeat(&mut self, role: Role<'a>, body: impl FnOnce(&mut Self, usize)) {
        if !self.flow.is_reachable() {
            return;
        }
        let is_java = matches!(role, Role::Break(..));
        let (span, context) = (self.span, self.new_context(None));
        self.reenter(context);
        let (start, repeated) = (self.flow.clone(), std::mem::replace(&mut self.repeats, true));
        let exit = self.open(role);
        let outer_round = self.threads.round.replace(self.allocated.len());
        let (body, ()) = self.collect(|this| body(this, exit));
        self.threads.round = outer_round;
        self.record_reentry(context, &start);
        self.repeats = repeated;
        let scope = self.close();
        self.flow = scope.arrivals;
        let visible = if is_java { self.visible() } else { Vec::new() };
        let kind = StmtKind::Loop(Box::new(Loop { label: scope.label, body, is_written: is_java, visible }));
        self.out.push(Stmt { kind, span });
    }

    /// Runs `body` for each position below `count`.
    pub(super) fn for_each_below(&mut self, count: &Term, mut body: impl FnMut(&mut Self, &Term)) {
        if let Some(count) = count.as_int().filter(|&count| count <= MOST_UNROLLED.get()) {
            return (0..count).for_each(|position| body(self, &int(position)));
        }
        let count = self.keep(count);
        let position = self.variable_with("i", Type::Int, int(0));
        self.repeat(Role::Plain, |this, exit| {
            this.leave_unless(&less(&position.expr(), &count), exit);
            body(this, &position.expr());
            this.assign(position, add(&position.expr(), &int(1)));
        });
    }

    /// The first position below `count` that passes the test, or else `fallback`.
    pub(super) fn find_first(
        &mut self,
        count: &Term,
        fallback: &Term,
        mut test: impl FnMut(&mut Self, &Term) -> Term,
    ) -> Term {
        let found = self.variable_with("found", Type::Int, fallback.clone());
        self.block(Role::Plain, |this, done| {
            this.for_each_below(count, |this, position| {
                let passes = test(this, position);
                this.when(&passes, |this| {
                    this.assign(found, position.clone());
                    this.jump(done);
                });
            });
        });
        found.expr()
    }

    /// The sequence of the ints that `item` gives for the positions below `count`.
    pub(super) fn tabulate(&mut self, count: &Term, mut item: impl FnMut(&mut Self, &Term) -> Term) -> Term {
        let items = self.variable_with("items", seq_of(Type::Int), seq([]));
        self.for_each_below(count, |this, position| {
            let item = item(this, position);
            this.assign(items, append(&items.expr(), &item));
        });
        items.expr()
    }

    pub(super) fn leave_unless(&mut self, condition: &Term, exit: usize) {
        self.branch(condition, |_| {}, |this| this.jump(exit));
    }

    pub(super) fn stop(&mut self) {
        self.emit(StmtKind::Stop);
        self.flow = super::Flow::default();
    }

    pub(super) fn stop_unless(&mut self, condition: &Term) {
        self.when(&not(condition), Self::stop);
    }
}
