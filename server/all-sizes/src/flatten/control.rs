//! Control flow. Running a process in tail position gives the jumps by which it is left.

use std::cell::Cell;

use portent_futures::{
    ActionKind, Code, Definitions, Expr, Ident, Name, Process, ProcessDefinition, ProcessKind, Span, Sum, Type,
};

use super::call_graph::{Names, tail_calls, without_final_skips};
use super::functions::RESULT;
use super::value::Value;
use super::{Flattener, Scope, unsupported};
use crate::logic::{Step, Term};
use crate::program::SharedChoice;

pub struct Jump {
    pub guard: Term,
    pub target: Target,
}

pub enum Target {
    Call(Name, Vec<Value>),
    /// A sequence that stands in a loop's text but runs after the loop.
    Resume(Vec<Process>, Scope),
    Return,
    Stop,
}

/// The loop whose text is being run.
pub struct Cycle {
    pub members: Names,
    pub has_exit: Cell<bool>,
}

impl Flattener<'_, '_> {
    /// Runs a process and all that it jumps to. Only returns and stops are left.
    pub fn call(&mut self, process: &Process, scope: &Scope, guard: Term) -> Step<Vec<Jump>> {
        let jumps = self.run(process, scope, guard, None)?;
        if jumps.iter().any(|jump| matches!(jump.target, Target::Call(..))) {
            self.follow(jumps, &self.graph.names(), None)
        } else {
            Ok(jumps)
        }
    }

    /// Follows the jumps to processes in `within`, running each process once for all jumps that meet at it.
    pub fn follow(&mut self, mut jumps: Vec<Jump>, within: &Names, cycle: Option<&Cycle>) -> Step<Vec<Jump>> {
        while let Some(name) = self.next_target(&jumps, within)? {
            let definition = &*self.model.definitions.processes[&name];
            self.reasoner.poll()?;
            let arrivals = jumps.extract_if(.., |jump| jump.callee() == Some(&name)).collect();
            let (guard, args) = merge(arrivals);
            let members = self.graph.cycle(&name, within);
            if self.active.contains(&name) {
                let what = format!("`{name}`, which has more to do after it calls itself");
                return Err(unsupported(definition.span, &what));
            }
            self.active.push(name);
            let left = if members.is_empty() {
                self.enter(definition, &args, guard, cycle)
            } else {
                self.run_loop(definition, &args, guard, members)
            };
            let left = left.and_then(|left| self.resume(left, cycle));
            self.active.pop();
            jumps.extend(left?);
        }
        Ok(jumps)
    }

    /// Runs what stands in a loop's text but comes after it, as far as that is within `cycle`.
    pub fn resume(&mut self, exits: Vec<Jump>, cycle: Option<&Cycle>) -> Step<Vec<Jump>> {
        let mut jumps = Vec::new();
        for jump in exits {
            match jump.target {
                Target::Resume(items, scope) if self.stays(&items, cycle) => {
                    jumps.extend(self.run_sequence(&items, scope, jump.guard, cycle, false)?);
                }
                _ => jumps.push(jump),
            }
        }
        Ok(jumps)
    }

    pub fn enter(
        &mut self,
        definition: &ProcessDefinition,
        args: &[Value],
        guard: Term,
        cycle: Option<&Cycle>,
    ) -> Step<Vec<Jump>> {
        self.observe_call(args, guard)?;
        let names = definition.parameters.iter().map(|parameter| parameter.name.name.clone());
        self.run(&definition.body, &names.zip(args.iter().cloned()).collect(), guard, cycle)
    }

    /// A target of `jumps` that no other target leads to.
    fn next_target(&self, jumps: &[Jump], within: &Names) -> Step<Option<Name>> {
        let targets: Vec<&Name> = jumps.iter().filter_map(Jump::callee).filter(|name| within.contains(*name)).collect();
        let Some(&first) = targets.first() else { return Ok(None) };
        let is_earliest =
            |name: &&Name| targets.iter().all(|other| other == name || !self.graph.leads_to(other, name, within));
        let span = self.model.definitions.processes[first].span;
        let earliest = targets.iter().copied().find(is_earliest).cloned();
        earliest.map(Some).ok_or_else(|| unsupported(span, "a loop that is entered at two places"))
    }

    /// Whether a sequence is part of the present loop, if there is one.
    fn stays(&self, items: &[Process], cycle: Option<&Cycle>) -> bool {
        let calls = without_final_skips(items).last().map(tail_calls).unwrap_or_default();
        cycle.is_none_or(|cycle| !cycle.members.is_disjoint(&calls))
    }

    fn run(&mut self, process: &Process, scope: &Scope, guard: Term, cycle: Option<&Cycle>) -> Step<Vec<Jump>> {
        if guard == Term::FALSE {
            return Ok(Vec::new());
        }
        let items = match &*process.kind {
            ProcessKind::Sequence(items) => &items[..],
            _ => std::slice::from_ref(process),
        };
        match cycle.filter(|_| !self.stays(items, cycle)) {
            // A loop's first exit is its own condition; the code before a later one, a `break`, is part of a round.
            Some(cycle) if cycle.has_exit.replace(true) => self.run_sequence(items, scope.clone(), guard, None, true),
            Some(_) => Ok(vec![Jump { guard, target: Target::Resume(items.to_vec(), scope.clone()) }]),
            None => self.run_sequence(items, scope.clone(), guard, cycle, false),
        }
    }

    /// With `is_leaving`, it runs only as far as the sequence stays with messages between two ranks.
    fn run_sequence(
        &mut self,
        items: &[Process],
        mut scope: Scope,
        mut guard: Term,
        cycle: Option<&Cycle>,
        is_leaving: bool,
    ) -> Step<Vec<Jump>> {
        let items = without_final_skips(items);
        let mut jumps = Vec::new();
        for (position, item) in items.iter().enumerate() {
            if guard == Term::FALSE {
                return Ok(jumps);
            } else if is_leaving && item.any(&mut ends_a_round) {
                jumps.push(Jump { guard, target: Target::Resume(items[position..].to_vec(), scope) });
                return Ok(jumps);
            } else if self.stops(item) {
                self.may_stop = true;
                jumps.push(Jump { guard, target: Target::Stop });
                return Ok(jumps);
            } else if let ProcessKind::Action(action) = &*item.kind {
                self.action(action, &mut scope, guard, action.calls.first().copied().unwrap_or(item.span))?;
            } else if position + 1 == items.len() {
                jumps.extend(self.nested(item.span, |this| this.run_item(item, &scope, guard, cycle))?);
                return Ok(jumps);
            } else {
                let left = self.nested(item.span, |this| this.call(item, &scope, guard))?;
                let (stops, returns): (Vec<_>, Vec<_>) =
                    left.into_iter().partition(|jump| matches!(jump.target, Target::Stop));
                // A loop that never ends leaves by no jump at all.
                guard = Term::any(returns.iter().map(|jump| jump.guard));
                jumps.extend(stops);
            }
        }
        jumps.push(Jump { guard, target: Target::Return });
        Ok(jumps)
    }

    fn run_item(&mut self, process: &Process, scope: &Scope, guard: Term, cycle: Option<&Cycle>) -> Step<Vec<Jump>> {
        let span = process.span;
        let leave = |target| Ok(vec![Jump { guard, target }]);
        match &*process.kind {
            ProcessKind::Sequence(_) | ProcessKind::Action(_) => return self.run(process, scope, guard, cycle),
            ProcessKind::Condition { condition, then, otherwise } => {
                return self.condition(condition, then, otherwise.as_ref(), scope, guard, cycle);
            }
            ProcessKind::Choice(branches) => return self.choose(branches, scope, guard, cycle, span),
            ProcessKind::Sum(sum) => return self.sum(sum, scope, guard, cycle, span),
            ProcessKind::Call(callee, args) => return leave(self.jump(callee, args, scope, guard)?),
            ProcessKind::Stop => {
                self.may_stop = true;
                return leave(Target::Stop);
            }
            ProcessKind::Skip | ProcessKind::Tau => {}
            ProcessKind::Assert(holds) | ProcessKind::Claim(holds) => {
                let holds = self.truth(holds, scope, guard)?;
                let what = if matches!(*process.kind, ProcessKind::Assert(_)) { "this `assert`" } else { "this claim" };
                self.require(guard, holds, span, format!("{what} holds"));
            }
            ProcessKind::Report(_) | ProcessKind::Unknown(_) | ProcessKind::Hole | ProcessKind::Parallel(_) => {
                self.require(guard, Term::FALSE, span, why_unreachable(process));
            }
        }
        leave(Target::Return)
    }

    fn stops(&self, process: &Process) -> bool {
        match &*process.kind {
            ProcessKind::Action(action) => action.kind == ActionKind::Abort && !self.profile.abort_returns,
            kind => matches!(kind, ProcessKind::Stop),
        }
    }

    fn jump(&mut self, callee: &Ident, args: &[Expr], scope: &Scope, guard: Term) -> Step<Target> {
        if let (RESULT, [result]) = (&*callee.name, args) {
            return Ok(Target::Call(callee.name.clone(), vec![self.value(result, scope, guard)?]));
        }
        let Definitions { processes, functions, .. } = &*self.model.definitions;
        let parameters = processes.get(&callee.name).map(|process| &process.parameters);
        let parameters = parameters.or_else(|| Some(&functions.get(&callee.name)?.parameters));
        let parameters = parameters.filter(|parameters| parameters.len() == args.len());
        let parameters =
            parameters.ok_or_else(|| unsupported(callee.span, &format!("this call of `{}`", callee.name)))?;
        let typed = args.iter().zip(parameters);
        let values = typed.map(|(arg, parameter)| {
            let value = self.value(arg, scope, guard)?;
            Ok(if let Type::Seq(_) = parameter.ty { self.as_sequence(value) } else { value }.typed(&parameter.ty))
        });
        Ok(Target::Call(callee.name.clone(), values.collect::<Step<_>>()?))
    }

    fn condition(
        &mut self,
        condition: &Expr,
        then: &Process,
        otherwise: Option<&Process>,
        scope: &Scope,
        guard: Term,
        cycle: Option<&Cycle>,
    ) -> Step<Vec<Jump>> {
        let holds = self.truth(condition, scope, guard)?;
        let Some(otherwise) = otherwise else {
            self.require(guard, holds, condition.span, "this condition, which has no `<>`, is always true");
            return self.run(then, scope, guard, cycle);
        };
        for (taken, branch, other) in [(holds, then, otherwise), (!holds, otherwise, then)] {
            let first = if let ProcessKind::Sequence(items) = &*branch.kind { items.first() } else { Some(branch) };
            match first.map(|first| (first, &*first.kind)) {
                Some((first, ProcessKind::Report(_) | ProcessKind::Unknown(_))) => {
                    self.require(guard, !taken, first.span, why_unreachable(first));
                }
                // A run that one rank stops is the beginning of a run in which that rank goes on.
                Some((first, _)) if self.stops(first) && !self.reasoner.resolve(guard & taken).is_shared() => {
                    self.may_stop = true;
                }
                _ => continue,
            }
            return self.run(other, scope, guard, cycle);
        }
        let mut branches = [(then, holds), (otherwise, !holds)];
        // Exits are met in the order in which they are tested.
        if !self.stays(std::slice::from_ref(otherwise), cycle) {
            branches.reverse();
        }
        let mut jumps = Vec::new();
        for (branch, condition) in branches {
            jumps.extend(self.run(branch, scope, guard & condition, cycle)?);
        }
        Ok(jumps)
    }

    fn choose(
        &mut self,
        branches: &[Process],
        scope: &Scope,
        guard: Term,
        cycle: Option<&Cycle>,
        span: Span,
    ) -> Step<Vec<Jump>> {
        let mut offers = Vec::new();
        for branch in branches {
            offers.push(match &*branch.kind {
                ProcessKind::Condition { condition, then, otherwise: None } => {
                    (self.truth(condition, scope, guard)?, then)
                }
                _ => (Term::TRUE, branch),
            });
        }
        let has_offer = Term::any(offers.iter().map(|offer| offer.0));
        self.require(guard, has_offer, span, "this choice always has a branch on offer");
        let (mut jumps, mut undecided) = (Vec::new(), guard);
        for (position, &(is_offered, branch)) in offers.iter().enumerate() {
            let wish = Term::unknown(&self.instance(false));
            self.reasoner.knowledge.mark_choice(wish);
            let later = &offers[position + 1..];
            let is_wanted = wish.above(0) | !Term::any(later.iter().map(|offer| offer.0));
            let is_taken = if later.is_empty() { Term::TRUE } else { is_offered & is_wanted };
            jumps.extend(self.run(branch, scope, undecided & is_taken, cycle)?);
            undecided = undecided & !is_taken;
        }
        Ok(jumps)
    }

    fn sum(&mut self, sum: &Sum, scope: &Scope, guard: Term, cycle: Option<&Cycle>, span: Span) -> Step<Vec<Jump>> {
        let variable = sum.variable.name.clone();
        let mut inner = scope.clone();
        inner.insert(variable.clone(), self.choice(&sum.ty, sum.range.as_ref(), sum.shared, scope, guard, span)?);
        if sum.shared {
            let place = self.place(guard, span);
            self.program.notes.shared_choices.push(SharedChoice { place, variable });
        }
        self.run(&sum.body, &inner, guard, cycle)
    }
}

impl Jump {
    pub fn callee(&self) -> Option<&Name> {
        if let Target::Call(name, _) = &self.target { Some(name) } else { None }
    }
}

/// The guard and the arguments of jumps to one process, taken together.
pub fn merge(jumps: Vec<Jump>) -> (Term, Vec<Value>) {
    let guard = Term::any(jumps.iter().map(|jump| jump.guard));
    let mut merged: Option<Vec<Value>> = None;
    for jump in jumps.into_iter().rev() {
        let Target::Call(_, args) = jump.target else { continue };
        let condition = jump.guard.without(guard);
        merged = Some(match merged {
            Some(others) => args.iter().zip(&others).map(|(arg, other)| arg.or_else(condition, other)).collect(),
            None => args,
        });
    }
    (guard, merged.unwrap_or_default())
}

fn ends_a_round(process: &Process) -> bool {
    match &*process.kind {
        ProcessKind::Action(action) => {
            use ActionKind::{Abort, Collective, Create, Dup, Finalize, Split};
            matches!(action.kind, Collective(..) | Dup | Split | Create | Finalize | Abort)
        }
        kind => matches!(kind, ProcessKind::Call(..) | ProcessKind::Stop),
    }
}

fn why_unreachable(process: &Process) -> String {
    match &*process.kind {
        ProcessKind::Report(report) if report.code == Code::Undecided => {
            "no rank reaches code that is not modelled".to_owned()
        }
        ProcessKind::Report(report) => format!("this call never has a finding of `{}`", report.code),
        ProcessKind::Unknown(reason) => format!("no rank reaches code that is not modelled ({reason})"),
        ProcessKind::Parallel(_) => "no rank starts threads, which no rule covers".to_owned(),
        _ => "no rank reaches the syntax error in the future".to_owned(),
    }
}
