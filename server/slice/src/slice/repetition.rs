//! Loops and recursive methods become routines.

use portent_futures::{BinaryOp, Expr, Span};

use super::branches::test;
use super::{Point, Slicer, Target};
use crate::flow::{Call, Flow, Role, RoutineId, StepKind};
use crate::graph::{Invariant, Loop, Node, Procedure, Recurse, Region, Symbol, walk};
use crate::skeleton::Label;
use crate::termination::is_ranked;

/// A procedure whose calls are being sliced.
pub(super) struct Callee {
    routine: RoutineId,
    parameters: Vec<Symbol>,
    pub returns: Option<Returns>,
}

/// How results flow back from a procedure.
pub(super) struct Returns {
    /// The positions of those that are needed.
    results: Vec<usize>,
    /// Pops a frame off the stack, and resumes what that names.
    routine: RoutineId,
    stack: Symbol,
    resumptions: Vec<RoutineId>,
}

impl Slicer<'_> {
    pub(super) fn repeat(&mut self, own: &Loop, rest: Flow) -> Flow {
        let Loop { region, repetition, .. } = own;
        let exit = match region.reach.escapes.first() {
            Some(label) if !own.can_end => self.targets[label].clone(),
            // What follows may use values that only other paths define.
            None if !own.can_end => Target::default(),
            _ => self.target(rest, &region.merged, region.span),
        };
        let parameters = self.needed_among(&own.repetition.carried);
        let counter = repetition.counter.as_ref().map(|counter| counter.symbol);
        let routine = self.open_routine(Role::Loop(counter), region, &parameters);
        self.enclose(&region.reach, exit, |this, exit| {
            if let Some(Invariant { visible, is_in_entry }) = &own.invariant {
                let args = parameters.iter().map(|symbol| symbol.expr()).collect();
                let flow = Flow::calling(Some(Call { routine, args }));
                let flow = if *is_in_entry { this.with_all_after(&flow) } else { flow };
                this.slice.points.push(Point { span: region.span, flow, visible: Some(visible.clone()) });
            }
            let mut again = Flow::calling(Some(Call { routine, args: this.values(&parameters, 1) })).at(region.span);
            if repetition.is_silent && !is_ranked(this.graph, this.analysis, region, repetition) {
                again.prepend(StepKind::Tau, region.span);
            }
            this.fill_routine(routine, region, exit, again);
            Flow::of(StepKind::Call(Call { routine, args: this.values(&parameters, 0) }), region.span)
        })
    }

    pub(super) fn procedure(&mut self, own: &Procedure, rest: Flow) -> Flow {
        let region = &own.region;
        let results = self.needed_among(&region.merged);
        let has_stack = !(results.is_empty()
            && region.reach.escapes.is_empty()
            && self.is_self_contained(&region.reach, &Target::default()));
        let routine = self.open_procedure(own, has_stack);
        let first_call = Call { routine, args: self.values(&self.needed_among(&own.repetition.carried), 0) };
        if !has_stack {
            let exit = self.target(rest, &[], region.span);
            return self.enclose(&region.reach, exit, |this, exit| {
                this.fill_routine(routine, region, exit, Flow::default());
                Flow::of(StepKind::Call(first_call), region.span)
            });
        }
        let outermost = self.resumption(region.label, results, rest, region.span);
        self.close_procedure(own);
        Flow::of(StepKind::Push(first_call, outermost), region.span)
    }

    /// Makes the subroutines known to their calls, which the walk comes to first.
    pub(super) fn open_subroutines(&mut self, nodes: &[Node]) {
        for node in nodes {
            if let Node::Procedure(own) = node
                && own.is_subroutine
            {
                self.open_procedure(own, !self.needed_among(&own.region.merged).is_empty());
            }
        }
    }

    fn open_procedure(
        &mut self,
        Procedure { region, stack, repetition, .. }: &Procedure,
        has_stack: bool,
    ) -> RoutineId {
        let parameters = self.needed_among(&repetition.carried);
        let routine = self.open_routine(Role::Recursion, region, &parameters);
        let returns = has_stack.then(|| {
            self.slice.routines[routine.0].parameters.push(*stack);
            let results = (0..region.merged.len()).filter(|&at| self.needed[region.merged[at].index()]).collect();
            let routine = self.open_routine(Role::Resumption, region, &self.needed_among(&region.merged));
            Returns { results, routine, stack: *stack, resumptions: Vec::new() }
        });
        self.callees.insert(region.label, Callee { routine, parameters, returns });
        routine
    }

    /// Slices the body of a procedure, once all the calls from outside it have been.
    pub(super) fn close_procedure(&mut self, Procedure { region, stack, .. }: &Procedure) {
        let Callee { routine, returns, .. } = &self.callees[&region.label];
        let Some(returning) = returns.as_ref().map(|returns| returns.routine) else {
            return self.fill_routine(*routine, region, Target::default(), Flow::default());
        };
        let results = self.slice.routines[returning.0].parameters.clone();
        let exit = Target { call: Some(Call { routine: returning, args: Vec::new() }), parameters: results.clone() };
        self.fill_routine(*routine, region, exit, Flow::default());
        let returns = self.callees.remove(&region.label).and_then(|callee| callee.returns);
        let mut resumptions = returns.into_iter().flat_map(|returns| returns.resumptions);
        let resume = |routine| {
            let args = results.iter().map(|result| result.expr()).collect();
            Flow::of(StepKind::Resume(Call { routine, args }, *stack), Span::NONE)
        };
        let first = resumptions.next().map(resume).unwrap_or_default();
        self.slice.routines[returning.0].body = resumptions.fold(first, |others, own| {
            let is_own =
                Expr::binary(BinaryOp::Equal, Expr::index(stack.expr(), Expr::int(0)), Expr::int(own.0 as i64));
            Flow { steps: [test(is_own, resume(own), others, region.span, false)].into() }
        });
    }

    /// Makes `rest` something that the procedure can return to, with these symbols for its results.
    fn resumption(&mut self, procedure: Label, results: Vec<Symbol>, rest: Flow, span: Span) -> RoutineId {
        let resumption = self.routine(Role::Resumption, results, rest, span);
        if let Some(Callee { returns: Some(returns), .. }) = self.callees.get_mut(&procedure) {
            returns.resumptions.push(resumption);
        }
        resumption
    }

    pub(super) fn recurse(&mut self, call: &Recurse, rest: Flow) -> Flow {
        let Callee { routine, parameters, .. } = &self.callees[&call.procedure];
        let mut own = Call { routine: *routine, args: self.values(&parameters.clone(), call.position) };
        let Some(returns) = &self.callees[&call.procedure].returns else {
            return Flow::of(StepKind::Call(own), call.span).then(rest);
        };
        let returned: Vec<_> = returns.results.iter().map(|&at| call.returned[at]).collect();
        let passing_on = Call { routine: returns.routine, args: returned.iter().map(|result| result.expr()).collect() };
        if rest.steps.len() == 1 && rest.last_call() == Some(&passing_on) {
            own.args.push(returns.stack.expr());
            return Flow::of(StepKind::Call(own), call.span);
        }
        Flow::of(StepKind::Push(own, self.resumption(call.procedure, returned, rest, call.span)), call.span)
    }

    /// Whether it can be left out, in which case its statements get their futures here.
    pub(super) fn is_idle(&mut self, node: &Node, rest: &Flow) -> bool {
        let Some((region, repetition)) = node.repetition() else { return false };
        let is_idle =
            repetition.is_silent && !repetition.is_required && !region.merged.iter().any(|own| self.used.contains(own));
        if is_idle && self.request.is_for_reading() {
            // The statements of a loop that is left out still have a future: the one after the loop.
            walk(&region.body, &mut |inner| {
                if let Node::Mark(span) = inner {
                    self.mark(*span, rest);
                }
            });
        }
        is_idle
    }

    fn open_routine(&mut self, role: Role, region: &Region, parameters: &[Symbol]) -> RoutineId {
        let routine = self.routine(role, parameters.to_vec(), Flow::default(), region.span);
        self.slice.routines[routine.0].method = region.method.clone();
        routine
    }

    /// Makes the region the routine's body, with `end` after it.
    fn fill_routine(&mut self, routine: RoutineId, region: &Region, exit: Target, end: Flow) {
        self.slice.routines[routine.0].body = self.region(region, exit, end);
    }
}
