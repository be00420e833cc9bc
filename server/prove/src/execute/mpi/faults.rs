//! Misuses of MPI that one rank can see for itself: each is shown not to happen, reported, or listed as an assumption.

use portent_futures::{Assumption, AssumptionKind, Code, ExprKind, Finding, Report, Severity, Span, Type};
use portent_mpi::{Call, Condition, MpiOp};
use portent_smt::Verdict;

use crate::execute::Executor;
use crate::logic::terms::{Term, all, at_most, int, is_false, not, type_of, within, yes};

impl Executor<'_, '_> {
    /// Before a call of a method that communicates.
    pub(in crate::execute) fn check_running(&mut self, name: &str, span: Span) {
        let call = Call::new(MpiOp::Unmodelled, name, self.profile(), self.state.phase.clone());
        self.check_conditions(&call.conditions_to_communicate(), span);
    }

    pub(super) fn check_conditions(&mut self, conditions: &[Condition], span: Span) {
        // Without a future, the method's faults are found by inference.
        if self.state.future.is_none() {
            return;
        }
        for condition in conditions {
            let rank = self.logic.fresh("position", &Type::Int);
            let is_rank = condition.scope.n_ranks.as_ref().map_or(yes(), |n_ranks| within(&int(0), &rank, n_ranks));
            let (happens, report) = condition.at(&rank);
            let happens = self.adopt(&all([condition.scope.guard.clone(), is_rank, happens]));
            let code = report.as_ref().map(|report| report.code);
            // One call out of place tells the story; the calls after it would repeat it.
            if code != Some(Code::Lifecycle) || self.record.findings.iter().all(|known| known.code != Code::Lifecycle) {
                let assumed = Assumption::new(AssumptionKind::ValidArguments, span, &condition.assumed);
                self.check_fault(&happens, report, assumed);
            }
            // Groups and grids mean nothing for a rank that they lack.
            if code == Some(Code::InvalidRank) {
                self.assume(&not(&happens));
            }
        }
    }

    /// Reports a fault that is sure to happen: whenever this place is reached, or in `main` at some rank and size.
    /// One that only some arguments or data would cause is assumed not to happen.
    pub(super) fn check_fault(&mut self, happens: &Term, report: Option<Report>, assumed: Assumption) {
        let happens = self.state.path.decide(happens);
        if is_false(&happens) || self.is_dead() || self.is_specifying {
            return;
        }
        let path = self.state.path.narrowed(&at_most(&int(2), &ExprKind::Size.into()));
        if self.logic.proves(&path, &not(&happens)) {
            return;
        }
        let is_real_run =
            self.is_main() && self.logic.are_exact(path.conditions.iter().chain([&happens]).cloned().collect());
        let is_always = report.is_some() && self.logic.proves(&path, &happens);
        let Some(Report { code, mut message, values, related, fatal }) = report.filter(|_| is_always || is_real_run)
        else {
            return self.record.assumptions.record(assumed);
        };
        let values: Vec<Term> = values.iter().map(|value| self.adopt(value)).collect();
        let numbers: Vec<Term> = values.iter().filter(|value| type_of(value) == Type::Int).cloned().collect();
        let Verdict::Refuted(example) = self.logic.check(&path, &not(&happens), &numbers) else {
            return self.record.assumptions.record(assumed);
        };
        for (nth, value) in values.iter().enumerate() {
            let text = if numbers.contains(value) {
                self.value_text(&example, value)
            } else {
                self.display(value).to_string()
            };
            message = message.replace(&format!("{{{nth}}}"), &text);
        }
        if !is_always || numbers.iter().any(|number| number.as_int().is_none()) {
            message = format!("{}, {message}", self.circumstances(&example, &[]));
        }
        let severity = if fatal { Severity::Error } else { Severity::Warning };
        self.report(Finding { related, ..Finding::new(severity, code, assumed.span, message) });
    }
}
