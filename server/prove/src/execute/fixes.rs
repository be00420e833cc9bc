//! Edits that make a future say what its code does.

use portent_futures::{ExprKind, Printer, Process, ProcessKind, Slot, Span};

use super::Executor;
use super::consume::Demand;
use super::obligations::display;
use super::perform::{Attempt, Comparison, Event};
use crate::Fix;
use crate::future::Front;
use crate::logic::Bindings;
use crate::logic::terms::{Term, is_closed};

const PRINTER: Printer = Printer { backslashes: true, ..Printer::ONE_LINE };

impl Executor<'_, '_> {
    pub(super) fn suggest_argument(
        &mut self,
        event: &Event,
        demand: &Demand,
        attempt: &Attempt,
        comparison: &Comparison,
    ) {
        let (slot, process) = (comparison.slot, &attempt.process);
        let replacement = match comparison.actual.as_ref().and_then(|actual| in_words_of(actual, &attempt.bindings)) {
            Some(value) if self.is_wildcard(slot, &value) => Some("any".into()),
            Some(value) => Some(PRINTER.expr(&value)),
            None => matches!(slot, Slot::Value | Slot::Data).then(|| "_".into()),
        };
        let written = process.as_action().and_then(|action| action.value(slot)).map(|value| value.span);
        let (span, replacement) = match written.filter(|span| process.span.contains(*span)) {
            Some(span) => (span, replacement),
            None => (process.span, self.action_text(event, &attempt.bindings).filter(|_| is_replaceable(process))),
        };
        if let Some(replacement) = replacement {
            self.suggest_change(demand, span, replacement);
        }
    }

    fn suggest_change(&mut self, demand: &Demand, span: Span, replacement: String) {
        let title = format!("Change `{}` to `{replacement}` in the future", self.quote(span));
        self.suggest(demand, title, span, replacement);
    }

    /// For a call where the future has `front`.
    pub(super) fn suggest_action(&mut self, event: &Event, demand: &Demand, front: &Front) {
        match front {
            Front::Action { process, bindings, .. } => {
                let Some(action) = self.action_text(event, bindings) else { return };
                let before = Span { end: process.span.start, ..process.span };
                self.suggest(demand, format!("Add `{action}` to the future"), before, format!("{action} . "));
                if is_replaceable(process) {
                    self.suggest_change(demand, process.span, action);
                }
            }
            Front::Done => self.suggest_appending(event, demand),
            _ => {}
        }
    }

    pub(super) fn suggest_removing(&mut self, demand: &Demand, action: &Process) {
        if is_replaceable(action) {
            let title = format!("Remove `{}` from the future", self.quote(action.span));
            self.suggest(demand, title, action.span, "skip".into());
        }
    }

    fn suggest_appending(&mut self, event: &Event, demand: &Demand) {
        let Some(promise) = self.promised.clone() else { return };
        let Some(action) = self.action_text(event, &promise.bindings) else { return };
        let written = self.program.text(promise.process.span);
        let replacement = match &*promise.process.kind {
            _ if written.is_empty() || written.ends_with('F') => return,
            ProcessKind::Skip => action.clone(),
            ProcessKind::Action(_) | ProcessKind::Call(..) => format!("{written} . {action}"),
            ProcessKind::Sequence(items) if items.iter().all(|item| item.children().next().is_none()) => {
                format!("{written} . {action}")
            }
            _ => format!("({written}) . {action}"),
        };
        self.suggest(demand, format!("Add `{action}` to the end of the future"), promise.process.span, replacement);
    }

    /// The event as it could be written where these names are in scope.
    fn action_text(&self, event: &Event, bindings: &Bindings) -> Option<String> {
        let action = self.event_action(event, None, |term| in_words_of(term, bindings))?;
        (!event.kind.makes_request()).then(|| PRINTER.action(&action))
    }

    fn suggest(&mut self, demand: &Demand, title: String, span: Span, replacement: String) {
        let fix = Fix { finding: demand.span, title, span, replacement };
        if !span.is_none() && !self.record.fixes.contains(&fix) {
            self.record.fixes.push(fix);
        }
    }
}

/// Later actions need the binders of this one.
fn is_replaceable(action: &Process) -> bool {
    action.binders().next().is_none()
}

/// The term over the rank, the size and these names, if it depends on nothing else.
fn in_words_of(term: &Term, bindings: &Bindings) -> Option<Term> {
    fn is_covered(term: &Term, named: &[(Term, Term)]) -> bool {
        named.iter().any(|(value, _)| value == term)
            || !matches!(*term.kind, ExprKind::Var(_) | ExprKind::Opaque(..))
                && term.children().all(|child| is_covered(child, named))
    }
    let usable = bindings.iter().filter(|(name, value)| !name.starts_with('\\') && !is_closed(value));
    let named: Vec<(Term, Term)> = usable.map(|(name, value)| (value.clone(), Term::var(name.clone()))).collect();
    is_covered(term, &named).then(|| display(term, &named))
}
