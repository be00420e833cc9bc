//! Checking a condition, and saying what shows that it fails.

use portent_futures::{Assumption, AssumptionKind, ExprKind, Finding, Severity, Span, Type, Undecided};
use portent_smt::{Counterexample, Verdict};

use super::Executor;
use crate::logic::terms::{self, Term, int, readable};

/// The variables whose values a message gives.
const MOST_SHOWN: usize = 4;

impl Executor<'_, '_> {
    /// Proves `goal`, or else reports it; and goes on as if it held. `finding` is given "at rank 0 of 2, with n = 1".
    pub(super) fn require(&mut self, goal: &Term, span: Span, what: &str, finding: impl FnOnce(String) -> Finding) {
        if terms::is_true(goal) {
            return;
        }
        let shown = self.variables_of(&[goal]);
        match self.logic.check(&self.state.path, goal, &shown) {
            Verdict::Valid => return,
            Verdict::Refuted(example) => self.report(finding(self.circumstances(&example, &shown))),
            Verdict::Unknown(reason) => {
                self.note_undecided(span, format!("Portent could not show {what}, because {reason}"))
            }
        }
        self.assume(goal);
    }

    pub(super) fn report(&mut self, mut finding: Finding) {
        finding.related.retain(|related| !related.span.is_none() && related.span != finding.span);
        finding.related.dedup_by_key(|related| related.span);
        self.record.n_failures += usize::from(finding.severity == Severity::Error);
        if !self.record.findings.iter().any(|known| (known.code, known.span) == (finding.code, finding.span)) {
            self.record.findings.push(finding);
        }
    }

    /// Reports a failure that needs no condition, unless no run gets here.
    pub(super) fn fail(&mut self, finding: Finding) {
        let span = finding.span;
        self.require(&terms::no(), span, "that this place is never reached", |_| finding);
    }

    pub(super) fn note_undecided(&mut self, span: Span, reason: impl Into<String>) {
        let span = if span.is_none() { self.program.method(self.root).name_span } else { span };
        self.record.undecided.push(Undecided { span, reason: reason.into() });
    }

    /// Has the proof say that this was taken on trust, if the path is still open.
    pub(super) fn trust(&mut self, kind: AssumptionKind, span: Span, message: impl Into<String>) {
        if !self.is_dead() {
            self.record.assumptions.record(Assumption::new(kind, span, message));
        }
    }

    /// Abandons the path. Unless no run takes it, the method is not proved.
    pub(super) fn give_up(&mut self, span: Span, reason: impl Into<String>) -> Term {
        if self.is_reachable() {
            self.note_undecided(span, reason);
        }
        self.kill();
        int(0)
    }

    /// The unknown numbers in the terms that have names of the user's.
    pub(super) fn variables_of(&self, terms: &[&Term]) -> Vec<Term> {
        let mut found: Vec<Term> = Vec::new();
        for term in terms {
            term.walk(&mut |part| {
                let Some(name) = part.as_var().filter(|name| !name.starts_with(['?', '$', '@'])) else { return };
                let is_internal = matches!(terms::label(name), "value" | "element" | "class" | "phase" | "position");
                let is_number = terms::type_of(part) == Type::Int && !self.heap.is_reference(part);
                if is_number && !is_internal && found.iter().all(|own| readable(own) != readable(part)) {
                    found.push(part.clone());
                }
            });
        }
        found.truncate(MOST_SHOWN);
        found
    }

    pub(super) fn circumstances(&self, example: &Counterexample, shown: &[Term]) -> String {
        let values: Vec<String> = shown
            .iter()
            .filter_map(|term| Some(format!("{} = {}", self.display(term), example.value(term)?)))
            .collect();
        let with = if values.is_empty() { String::new() } else { format!(", with {}", values.join(", ")) };
        format!("at rank {} of {}{with}", example.rank, example.size)
    }

    pub(super) fn value_text(&self, example: &Counterexample, term: &Term) -> String {
        match example.value(term) {
            Some(value) if matches!(terms::type_of(term), Type::Int | Type::Boolean | Type::Any) => value.to_string(),
            _ => format!("`{}`", self.display(term)),
        }
    }

    pub(super) fn display(&self, term: &Term) -> Term {
        display(term, &self.named_and_old_values())
    }

    /// Without `\old`, a parameter that has been assigned would have two values under one name.
    pub(super) fn named_and_old_values(&self) -> Vec<(Term, Term)> {
        let mut named = self.named_values();
        let n_parameters = self.program.method(self.activation.method).parameters.len();
        let parameters =
            self.declared_locals().iter().zip(&self.activation.entry.0).zip(&self.state.locals).take(n_parameters);
        for ((local, old), _) in parameters.filter(|((_, old), now)| old != now) {
            let old = old.iter().filter(|old| old.as_var().is_some());
            named.extend(old.map(|old| (old.clone(), ExprKind::Old(Term::var(local.name.clone())).into())));
        }
        named
    }

    /// The values of the variables that the user declared, where those are not constants.
    pub(super) fn named_values(&self) -> Vec<(Term, Term)> {
        let named = self.declared_locals().iter().zip(&self.state.locals).filter(|(local, _)| !local.scope.is_none());
        let values = named.filter_map(|(local, value)| Some((value.clone()?, Term::var(local.name.clone()))));
        values.filter(|(value, _)| !terms::is_closed(value)).collect()
    }

    /// Source text on one line.
    pub(super) fn quote(&self, span: Span) -> String {
        self.program.text(span).split_whitespace().collect::<Vec<_>>().join(" ")
    }
}

/// The term in the user's words: where it is the value of a variable, that variable.
pub(super) fn display(term: &Term, named: &[(Term, Term)]) -> Term {
    fn rename(term: &Term, named: &[(Term, Term)]) -> Term {
        let known = named.iter().find(|(value, _)| value == term);
        known.map_or_else(|| term.map_children(|child| rename(child, named)), |(_, name)| name.clone())
    }
    readable(&rename(term, named))
}
