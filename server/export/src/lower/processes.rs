//! Control: sequences, choices, calls and threads.

use portent_futures::terms::{all, any, at_most, conditional, int};
use portent_futures::{
    Code, Expr, ExprKind, Ident, Name, Parameter, Process, ProcessKind, Quantifier, Span, Sum, Type,
};

use super::tracking::Trust;
use super::{Binding, Lowered, Lowering, refuse, sort_of_type};
use crate::program::{Argument, Fault, Program, Sort, Step, UNTRACKED, walk};
use crate::thresholds::MAX_GUARD_DEPTH;

impl Lowering<'_> {
    pub fn process(&mut self, process: &Process) -> Lowered<()> {
        match &*process.kind {
            ProcessKind::Skip | ProcessKind::Tau => {}
            ProcessKind::Stop => self.emit(Step::Stop),
            ProcessKind::Assert(condition) => self.check(condition, Code::Assertion)?,
            ProcessKind::Claim(condition) => self.check(condition, Code::PayloadMismatch)?,
            ProcessKind::Report(report) => self.check(&Expr::bool(false), report.code)?,
            ProcessKind::Unknown(_) => self.check(&Expr::bool(false), Code::Undecided)?,
            ProcessKind::Hole => return refuse(process.span, "text that has an error"),
            ProcessKind::Action(_) => self.sequence(std::slice::from_ref(process))?,
            ProcessKind::Sequence(items) => self.sequence(items)?,
            ProcessKind::Call(name, args) => self.call(name, args)?,
            ProcessKind::Condition { condition, then, otherwise } => {
                let (condition, then) = (self.inspected(condition, Sort::Boolean)?, self.branch(then)?);
                let otherwise = otherwise
                    .as_ref()
                    .map_or(Ok(vec![Step::Choice(Vec::new())]), |otherwise| self.branch(otherwise))?;
                self.emit(Step::If(condition, then, otherwise));
            }
            ProcessKind::Choice(branches) => {
                let lower = |branch| {
                    Ok((self.inspected(&self.offer(branch, MAX_GUARD_DEPTH), Sort::Boolean)?, self.branch(branch)?))
                };
                let branches = branches.iter().map(lower).collect::<Lowered<_>>()?;
                self.emit(Step::Choice(branches));
            }
            ProcessKind::Sum(sum) => self.scoped(|lowering| lowering.sum(sum, process))?,
            ProcessKind::Parallel(sides) => {
                let threads = sides.iter().map(|side| self.thread(side)).collect::<Lowered<_>>()?;
                self.emit(Step::Fork(threads));
            }
        }
        Ok(())
    }

    fn sequence(&mut self, items: &[Process]) -> Lowered<()> {
        self.scoped(|lowering| {
            items.iter().try_for_each(|item| match item.as_action() {
                Some(action) => lowering.action(action, action.calls.first().copied().unwrap_or(item.span)),
                None => lowering.process(item),
            })
        })
    }

    fn check(&mut self, condition: &Expr, code: Code) -> Lowered<()> {
        let condition = self.inspected(condition, Sort::Boolean)?;
        self.emit(Step::Check(condition, Fault::Finding(code)));
        Ok(())
    }

    fn call(&mut self, name: &Ident, args: &[Expr]) -> Lowered<()> {
        let Some((_, routine)) = self.called.iter().find(|(callee, _)| *callee == name.name).cloned() else {
            return refuse(name.span, format!("`{}`, which is not declared", name.name));
        };
        let args = self.arguments(routine, &self.model.definitions.processes[&name.name].parameters, args)?;
        self.emit(Step::Call(routine, args));
        Ok(())
    }

    /// Leaves out those for parameters that cannot be exported, as the routine does.
    fn arguments(&mut self, routine: usize, parameters: &[Parameter], args: &[Expr]) -> Lowered<Vec<Argument>> {
        let mut lowered = Vec::new();
        for (position, (parameter, arg)) in parameters.iter().zip(args).enumerate() {
            lowered.push(match sort_of_type(&parameter.ty) {
                None => continue,
                Some(Sort::Sequence) => self.sequence_argument(arg)?,
                Some(Sort::Int) => {
                    let (value, trust) = self.carried(arg)?;
                    let known = self.learnt.parameters.entry((routine, position)).or_default();
                    *known = trust.max(*known);
                    Argument::Scalar(value)
                }
                Some(sort) => Argument::Scalar(self.inspected(arg, sort)?),
            });
        }
        Ok(lowered)
    }

    fn thread(&mut self, side: &Process) -> Lowered<(usize, Vec<Argument>)> {
        let (mut parameters, mut inherited) = (Vec::new(), Vec::new());
        for name in side.free_variables() {
            let ty = match self.binding(&name) {
                Some(Binding::Value(value, Sort::Int)) if self.frame.holds_requests(value) => Type::Request,
                Some(Binding::Value(_, Sort::Int)) | None => Type::Int,
                Some(Binding::Value(_, Sort::Boolean)) => Type::Boolean,
                Some(Binding::Value(_, Sort::Comm)) => Type::Comm,
                Some(Binding::Value(_, Sort::Sequence)) => Type::seq(Type::Any),
                Some(other) => {
                    inherited.push((name, other.clone()));
                    continue;
                }
            };
            parameters.push(Parameter { name: Ident::new(name, side.span), ty });
        }
        let (thread, routine) = (self.threads.len(), self.reserve("Side"));
        self.threads.push(routine);
        let values: Vec<Expr> =
            parameters.iter().map(|parameter| Expr::var(parameter.name.name.clone()).at(side.span)).collect();
        let args = self.arguments(routine, &parameters, &values)?;
        self.routine(routine, &parameters, |lowering| {
            lowering.frame.scope.extend(inherited);
            lowering.process(side)
        })?;
        Ok((thread, args))
    }

    fn sum(&mut self, sum: &Sum, whole: &Process) -> Lowered<()> {
        let name = &sum.variable.name;
        let Some((low, high)) = self.bounds(&sum.ty, sum.range.as_ref())? else {
            self.frame.scope.push((name.clone(), untracked(name, &sum.ty)));
            return self.process(&sum.body);
        };
        let guard = self.offer(&sum.body, MAX_GUARD_DEPTH);
        if sum.shared && guard.mentions(name) {
            return refuse(whole.span, "a `sum shared` whose value a guard filters");
        }
        let has_value = self.inspected(&self.offer(whole, MAX_GUARD_DEPTH), Sort::Boolean)?;
        self.emit(Step::If(self.decided(&has_value), Vec::new(), vec![Step::Choice(Vec::new())]));
        let picked = self.variable(name, Sort::Int, Trust::Tracked);
        self.frame.scope.push((name.clone(), Binding::Value(Expr::var(picked.clone()), Sort::Int)));
        let filter = self.scalar(&guard, Sort::Boolean)?;
        self.emit(Step::Pick { variable: picked.clone(), low, high, filter });
        if sum.shared {
            let variable = self.variable(name, Sort::Int, Trust::Tracked);
            self.frame.scope.push((name.clone(), Binding::Value(Expr::var(variable.clone()), Sort::Int)));
            self.emit(Step::Agree { site: self.sites, proposal: Expr::var(picked), variable });
            self.sites += 1;
        }
        self.process(&sum.body)
    }

    /// The ints that stand for the values of a variable, if they are few.
    pub fn bounds(&mut self, ty: &Type, range: Option<&(Expr, Expr)>) -> Lowered<Option<(Expr, Expr)>> {
        match range {
            Some((low, high)) => Ok(Some((self.inspected(low, Sort::Int)?, self.inspected(high, Sort::Int)?))),
            None => Ok((*ty == Type::Boolean).then(|| (int(0), int(1)))),
        }
    }

    /// When a branch is on offer: unless a guard at its start is false.
    fn offer(&self, branch: &Process, depth: u32) -> Expr {
        match &*branch.kind {
            ProcessKind::Condition { condition, then, otherwise } => {
                let otherwise = otherwise.as_ref().map_or(Expr::bool(false), |otherwise| self.offer(otherwise, depth));
                conditional(condition, &self.offer(then, depth), &otherwise)
            }
            ProcessKind::Sequence(items) => items.first().map_or(Expr::bool(true), |first| self.offer(first, depth)),
            ProcessKind::Choice(branches) => any(branches.iter().map(|branch| self.offer(branch, depth))),
            ProcessKind::Sum(Sum { ty, variable, range, body, .. }) => {
                let (body, value) = (self.offer(body, depth), Expr::var(variable.name.clone()));
                if !body.mentions(&variable.name) {
                    return all(range.iter().map(|(low, high)| at_most(low, high)).chain([body]));
                }
                let range = all(range.iter().flat_map(|(low, high)| [at_most(low, &value), at_most(&value, high)]));
                let (quantifier, ty) = (Quantifier::Exists, ty.clone());
                Expr::new(
                    ExprKind::Quantified { quantifier, ty, variable: variable.name.clone(), range, body },
                    branch.span,
                )
            }
            ProcessKind::Call(name, args) if depth > 0 => match self.model.definitions.processes.get(&name.name) {
                Some(callee) => self.offer(&callee.unfold(args), depth - 1),
                None => Expr::bool(true),
            },
            _ => Expr::bool(true),
        }
    }
}

/// What a variable with no range stands for.
pub(super) fn untracked(name: &Name, ty: &Type) -> Binding {
    match ty {
        Type::Int | Type::Double | Type::Any => Binding::Value(Expr::var(UNTRACKED), Sort::Int),
        _ => Binding::Refused(format!("`{name}`, an untracked `{ty}`")),
    }
}

/// Each side of a `||` is one standing thread a rank, so no side may be running twice at once.
pub(super) fn check_threads(program: &Program, span: Span) -> Lowered<()> {
    let mut starters = vec![0; program.threads.len()];
    for first in program.threads.iter().chain(&[0]) {
        for routine in program.reached(*first) {
            walk(&program.routines[routine].body, true, &mut |step, _| {
                if let Step::Fork(threads) = step {
                    threads.iter().for_each(|(thread, _)| starters[*thread] += 1);
                }
            });
        }
    }
    let is_shared = starters.iter().any(|count| *count > 1);
    if is_shared { refuse(span, "a `||` that two threads of one rank can reach") } else { Ok(()) }
}
