//! An `if` stays only where its sides differ in what they communicate.

use std::rc::Rc;

use portent_futures::{Expr, Span};

use super::alike::are_alike;
use super::{Slicer, Target};
use crate::algebra::{is_closed, is_inner};
use crate::flow::{Flow, RoutineId, Step, StepKind};
use crate::graph::If;

impl Slicer<'_> {
    pub(super) fn branch(&mut self, branch: &If, rest: Flow) -> Flow {
        let exit = self.target(rest, &branch.merged, branch.span);
        self.enclose(&branch.reach, exit, |this, exit| this.sides(branch, &exit))
    }

    fn sides(&mut self, branch: &If, exit: &Target) -> Flow {
        let (first_routine, n_optional) = (RoutineId(self.slice.routines.len()), self.optional.len());
        let [mut otherwise, mut then] = [(1, &branch.otherwise), (0, &branch.then)].map(|(path, nodes)| {
            let end = self.jump(exit, path).at(branch.span);
            self.nodes(nodes, end)
        });
        let common = then.last_call().filter(|&call| Some(call) == otherwise.last_call());
        let common =
            common.filter(|call| !call.args.iter().any(|arg| is_inner(arg, branch.reach.symbols.start))).cloned();
        if common.is_some() {
            then.steps.pop_back();
            otherwise.steps.pop_back();
        }
        let rest = Flow::calling(common).at(branch.span);
        let is_optional = then.steps.iter().chain(&otherwise.steps).all(|step| step.is_optional);
        let flags = if is_optional { self.analysis.flags_of(self.graph, &branch.condition) } else { Some(Vec::new()) };
        let Some(flags) = flags.filter(|_| !(then.steps.is_empty() && otherwise.steps.is_empty())) else {
            self.optional.split_off(n_optional).into_iter().for_each(|own| self.omit_in_doubt(own, &branch.condition));
            return rest;
        };
        // A test of the rank costs nothing, and keeps each rank's findings at its own calls.
        let is_reading = self.request.is_for_reading();
        let inner_routines = (!is_reading).then_some(first_routine);
        if (is_reading || !is_closed(&branch.condition) || self.analysis.is_untracked(&branch.condition))
            && are_alike(&self.slice.routines, inner_routines, &then, &otherwise)
        {
            return then.then(rest);
        }
        let condition = self.keep(&branch.condition);
        let stops = |side: &Flow| matches!(side.last(), Some(StepKind::Stop));
        let is_bare_else = then.steps.is_empty() && otherwise.last_call().is_none();
        let swaps = !stops(&then) && (stops(&otherwise) || is_bare_else);
        let (condition, then, otherwise) =
            if swaps { (self.graph.not(&condition), otherwise, then) } else { (condition, then, otherwise) };
        let (otherwise, mut rest) =
            if stops(&then) { (Flow::default(), otherwise.then(rest)) } else { (otherwise, rest) };
        rest.steps.push_front(test(condition, then, otherwise, branch.span, is_optional));
        let mut rest = rest.called_from(&branch.callers);
        self.decide(&flags, branch.span, &mut rest);
        rest
    }
}

pub(super) fn test(condition: Expr, then: Flow, otherwise: Flow, span: Span, is_optional: bool) -> Step {
    Step { kind: StepKind::Branch(condition, Rc::new([then, otherwise])), span, callers: None, is_optional }
}
