//! Loops and recursive methods become routines.
//!
//! Where nothing flows out of one, it returns and the rest follows its call. Otherwise it goes on with the rest itself.

use portent_futures::{BinaryOp, Expr, Span};

use super::branches::test;
use super::{Point, Slicer, Target};
use crate::distil::flow::{Call, Flow, Role, RoutineId, StepKind};
use crate::distil::graph::{Invariant, Loop, Procedure, Recurse, Region, Repetition, Symbol};
use crate::distil::summarise::marks_in;

/// A recursive method whose body is being sliced.
pub(super) struct Callee {
    routine: RoutineId,
    parameters: Vec<Symbol>,
    /// If results flow back: which ones, by their positions, and the routines that go on after each call.
    returns: Option<(Vec<usize>, Vec<RoutineId>)>,
}

impl Slicer<'_> {
    pub(super) fn repeat(&mut self, own: &Loop, rest: Flow) -> Flow {
        let Loop { region, repetition, .. } = own;
        if self.is_idle(region, repetition, &rest) {
            return rest;
        }
        let exit = match region.escapes.first() {
            Some(label) if !own.can_end => self.targets[label].clone(),
            _ => self.target(rest, &region.merged, region.span),
        };
        let parameters = self.needed_among(&own.carried);
        let counter = repetition.counter.as_ref().map(|counter| counter.symbol);
        let routine = self.open_routine(Role::Loop(counter), region, &parameters);
        let returns = self.can_return(region, &exit);
        let after = self.fill_routine(routine, region, exit, returns, |this| {
            if let Some(Invariant { visible, is_in_entry }) = &own.invariant {
                let args = parameters.iter().map(|symbol| symbol.expr()).collect();
                let flow = Flow::calling(Some(Call { routine, args }));
                let flow = if *is_in_entry { this.with_all_after(&flow) } else { flow };
                this.slice.points.push(Point { span: region.span, flow, visible: Some(visible.clone()) });
            }
            let mut again = Flow::calling(Some(Call { routine, args: this.values(&parameters, 1) }));
            if repetition.is_silent && counter.is_none() {
                again.prepend(StepKind::Tau, region.span);
            }
            again
        });
        Flow::of(StepKind::Call(Call { routine, args: self.values(&parameters, 0) }), region.span).then(after)
    }

    pub(super) fn procedure(&mut self, own: &Procedure, rest: Flow) -> Flow {
        let Procedure { region, repetition, stack, .. } = own;
        if self.is_idle(region, repetition, &rest) {
            return rest;
        }
        let (results, parameters) = (self.needed_among(&region.merged), self.needed_among(&own.carried));
        let routine = self.open_routine(Role::Recursion, region, &parameters);
        let first_call = Call { routine, args: self.values(&parameters, 0) };
        if results.is_empty() && region.escapes.is_empty() && self.can_return(region, &Target::default()) {
            self.callees.insert(region.label, Callee { routine, parameters, returns: None });
            let exit = self.target(rest, &[], region.span);
            let after = self.fill_routine(routine, region, exit, true, |_| Flow::default());
            return Flow::of(StepKind::Call(first_call), region.span).then(after);
        }

        self.slice.routines[routine.0].parameters.push(*stack);
        let outermost = self.routine(Role::Resumption, results.clone(), rest, region.span);
        let returning = self.open_routine(Role::Resumption, region, &results);
        let positions = (0..region.merged.len()).filter(|&at| results.contains(&region.merged[at])).collect();
        self.callees.insert(region.label, Callee { routine, parameters, returns: Some((positions, Vec::new())) });
        let exit = Target { call: Some(Call { routine: returning, args: Vec::new() }), parameters: results.clone() };
        self.fill_routine(routine, region, exit, false, |_| Flow::default());
        let resumptions = self.callees.remove(&region.label).and_then(|callee| callee.returns).unwrap_or_default().1;
        let resume = |routine| {
            let args = results.iter().map(|result| result.expr()).collect();
            Flow::of(StepKind::Resume(Call { routine, args }, *stack), Span::NONE)
        };
        self.slice.routines[returning.0].body = resumptions.into_iter().fold(resume(outermost), |others, own| {
            let is_own =
                Expr::binary(BinaryOp::Equal, Expr::index(stack.expr(), Expr::int(0)), Expr::int(own.0 as i64));
            let mut flow = Flow::default();
            flow.prepend_step(test(is_own, resume(own), others, region.span, false));
            flow
        });
        Flow::of(StepKind::Push(first_call, outermost), region.span)
    }

    pub(super) fn recurse(&mut self, call: &Recurse, rest: Flow) -> Flow {
        let callee = &self.callees[&call.procedure];
        let (routine, parameters) = (callee.routine, callee.parameters.clone());
        let returned =
            callee.returns.as_ref().map(|(positions, _)| positions.iter().map(|&at| call.returned[at]).collect());
        let own = Call { routine, args: self.values(&parameters, call.position) };
        let Some(returned) = returned else { return Flow::of(StepKind::Call(own), call.span).then(rest) };
        let resumption = self.routine(Role::Resumption, returned, rest, call.span);
        if let Some(Callee { returns: Some((_, resumptions)), .. }) = self.callees.get_mut(&call.procedure) {
            resumptions.push(resumption);
        }
        Flow::of(StepKind::Push(own, resumption), call.span)
    }

    /// Whether it can be left out, in which case its statements get their futures here.
    fn is_idle(&mut self, region: &Region, repetition: &Repetition, rest: &Flow) -> bool {
        let is_idle =
            repetition.is_silent && !repetition.is_required && !region.merged.iter().any(|own| self.used.contains(own));
        if is_idle && self.request.is_for_reading() {
            marks_in(&region.body).into_iter().for_each(|span| self.mark(span, rest));
        }
        is_idle
    }

    /// Whether every way out of the region leads to `exit`, and takes nothing along.
    fn can_return(&self, region: &Region, exit: &Target) -> bool {
        exit.parameters.is_empty()
            && !self.is_used_later(&region.symbols)
            && region.escapes.iter().all(|label| self.targets[label] == *exit)
            && region.reenters.iter().all(|label| self.callees[label].returns.is_none())
    }

    fn open_routine(&mut self, role: Role, region: &Region, parameters: &[Symbol]) -> RoutineId {
        let routine = self.routine(role, parameters.to_vec(), Flow::default(), region.span);
        self.slice.routines[routine.0].method = region.method.clone();
        routine
    }

    /// Makes the region the routine's body, with `end` after it. Gives what must follow a call of the routine.
    fn fill_routine(
        &mut self,
        routine: RoutineId,
        region: &Region,
        exit: Target,
        returns: bool,
        end: impl FnOnce(&mut Self) -> Flow,
    ) -> Flow {
        if !returns {
            let end = end(self);
            self.slice.routines[routine.0].body = self.region(region, exit, end);
            return Flow::default();
        }
        self.after.push(Flow::calling(exit.call.clone()));
        self.targets.extend(region.escapes.iter().map(|&label| (label, Target::default())));
        let end = end(self);
        self.slice.routines[routine.0].body = self.region(region, Target::default(), end);
        self.targets.extend(region.escapes.iter().map(|&label| (label, exit.clone())));
        self.after.pop().unwrap_or_default()
    }
}
