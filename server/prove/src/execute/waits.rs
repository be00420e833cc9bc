//! Waits that the future does not show: for another thread, and for ever.

use portent_futures::{Code, ExprKind, Finding, Span};
use portent_java::{ExprKind as JavaKind, MethodId, Part};
use portent_smt::Verdict;

use super::Executor;
use super::loops::Looping;
use crate::logic::terms::{at_most, int, no};

impl<'p> Executor<'_, 'p> {
    /// A wait for another thread could make the sides of a `||` run one after the other.
    pub(super) fn wait_for_threads(&mut self, subject: &str, span: Span) {
        if self.is_forked() {
            self.give_up(span, format!("{subject} may wait for another thread while the future is split, which only `join()` and `synchronized` may do"));
        }
    }

    /// For a callee that is not executed step by step.
    pub(super) fn check_does_not_wait(&mut self, callee: MethodId, span: Span) {
        if !self.record.threads.are_watched {
            return;
        }
        let mut targets = self.program.overrides(callee).into_iter().chain([callee]);
        if targets.any(|target| self.facts.effects(target).waits_for_threads || self.facts.may_poll(target)) {
            self.wait_for_threads(&format!("`{}`", self.program.method(callee).name), span);
        }
    }

    pub(super) fn check_does_not_poll(&mut self, looping: &Looping<'p>) {
        if self.record.threads.are_watched && self.facts.polls(self.activation.method, looping.statement) {
            self.wait_for_threads("this loop", self.head_span(looping.statement));
        }
    }

    /// At the end of a round, with `n_before` of the path's conditions from before the loop. A rank that gets here because
    /// of its number and the size alone gets here after every round.
    pub(super) fn check_loop_can_end(&mut self, looping: &Looping, n_before: usize) {
        let is_silent = !looping.effects.communicates && self.state.future.is_some() && self.record.threads.depth == 0;
        if !is_silent || self.is_dead() || !self.logic.are_exact(self.state.path.conditions[n_before..].to_vec()) {
            return;
        }
        let (path, span) =
            (self.state.path.narrowed(&at_most(&int(2), &ExprKind::Size.into())), self.head_span(looping.statement));
        // A library's exception, or another thread, may be what is meant to end it.
        let mut is_certain = self.record.threads.started.is_empty() && self.logic.are_exact(path.conditions.clone());
        Part::Stmt(looping.statement).for_each_expr(|expr| {
            is_certain &= match &expr.kind {
                JavaKind::External(external) => {
                    matches!(&*external.class, "Math" | "Thread" | "System" | "PrintStream")
                }
                JavaKind::Call(_) | JavaKind::New { .. } => false,
                _ => true,
            }
        });
        match self.logic.check(&path, &no(), &[]) {
            Verdict::Valid => {}
            Verdict::Refuted(example) if is_certain => {
                let message = format!(
                    "{}, this loop never ends, so the rank does not finish and others may wait for it for ever; give the loop an end",
                    self.circumstances(&example, &[])
                );
                self.report(Finding::error(Code::Livelock, span, message));
            }
            _ => {
                self.note_undecided(span, "no test or `break` lets a rank out of this loop, and others may wait for it")
            }
        }
    }
}
