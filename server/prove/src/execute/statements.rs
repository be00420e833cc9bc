//! Statements, apart from loops.

use portent_futures::{AssumptionKind, Code};
use portent_java::{Catch, Handler, Stmt, StmtKind};

use super::Executor;
use super::consume::Demand;
use super::obligations::display;
use super::state::{Exit, Jump};
use crate::facts::is_closing;
use crate::future::show;
use crate::logic::terms::{Term, int, not};
use crate::thresholds::MOST_STATEMENTS;

impl<'p> Executor<'_, 'p> {
    pub(super) fn statement(&mut self, statement: &'p Stmt) {
        self.n_statements += 1;
        if self.is_dead() || self.logic.is_interrupted() {
            return;
        }
        if self.n_statements > MOST_STATEMENTS {
            let reason =
                format!("the proof runs through more than {MOST_STATEMENTS} statements; give the callees contracts");
            self.note_undecided(statement.span, reason);
            return self.kill();
        }
        if !matches!(statement.kind, StmtKind::Block(_)) {
            self.note_remaining(statement);
        }
        let (n_conditions, n_exits) = (self.state.path.conditions.len(), self.activation.exits.len());
        portent_smt::with_stack(|| self.run(statement));
        if self.tracks_sharing() && self.activation.exits.iter().skip(n_exits).all(|exit| self.ends_run(exit)) {
            self.state.path.mark_endings(n_conditions);
        }
    }

    fn run(&mut self, statement: &'p Stmt) {
        let span = statement.span;
        match &statement.kind {
            StmtKind::Block(statements) => statements.iter().for_each(|inner| self.statement(inner)),
            StmtKind::Declare(_, None) => {}
            StmtKind::Declare(local, Some(value)) => {
                let value = self.expression(value);
                self.assign_local(*local, value);
            }
            StmtKind::Expr(expr) => _ = self.expression(expr),
            StmtKind::If(condition, then, otherwise) => {
                let condition = self.condition(condition);
                let other = self.split(&condition);
                self.statement(then);
                let first = std::mem::replace(&mut self.state, other);
                otherwise.iter().for_each(|otherwise| self.statement(otherwise));
                self.merge(first);
            }
            StmtKind::Loop(repeat) => self.repeat(statement, repeat),
            StmtKind::Labelled(label, body) => {
                self.statement(body);
                self.land(&Jump::Break(*label), int(0));
            }
            StmtKind::Break(label) => self.jump(Jump::Break(*label), int(0), span),
            StmtKind::Continue(label) => self.jump(Jump::Continue(*label), int(0), span),
            StmtKind::Return(value) => {
                let value = value.as_ref().map_or(int(0), |value| self.expression(value));
                self.jump(Jump::Return, value, span);
            }
            StmtKind::Throw(exception) => {
                let value = self.expression(exception);
                self.jump(Jump::Throw(exception.ty.clone()), value, span);
            }
            StmtKind::Try { body, catches, finally: None } => self.try_catch(body, catches),
            StmtKind::Try { body, catches, finally: Some(finally) } => {
                let run_finally = |this: &mut Self, is_throwing: bool| {
                    if is_throwing && is_closing(finally) {
                        // Java suppresses what `close()` throws, and goes on with the body's exception.
                        let suppressed = this.exits_of(|this| this.statement(finally));
                        this.merge_exits(suppressed, int(0));
                    } else {
                        this.statement(finally);
                    }
                };
                self.with_finally(|this| this.try_catch(body, catches), run_finally);
            }
            StmtKind::Synchronized(lock, body) => {
                let object = self.expression(lock);
                self.synchronized(&object, Some(lock), lock.span, body);
            }
            StmtKind::Assert(clause) => {
                self.absorb_claims();
                self.require_clause(clause, None, &Demand::new(Code::Assertion, clause.span, "the assertion"));
            }
            StmtKind::Assume(clause) => {
                self.trust(AssumptionKind::Stated, clause.span, "this `assume` clause is true");
                self.assume_clauses([clause], None);
            }
            StmtKind::GuessedOverload(method) => match self.program.guessed_overload(*method, span) {
                Ok(assumption) => assumption.into_iter().for_each(|own| self.record.assumptions.record(own)),
                Err(undecided) => _ = self.give_up(span, undecided.reason),
            },
            StmtKind::Unsupported(undecided) => _ = self.give_up(undecided.span, undecided.reason.clone()),
        }
    }

    fn note_remaining(&mut self, statement: &Stmt) {
        let is_written = self.callers.len() == 1
            && !statement.span.is_none()
            && !self.record.remaining.contains_key(&statement.span);
        if let (true, Some(future)) = (is_written, &self.state.future) {
            let named = self.named_values();
            let text = show(&mut self.logic, &self.state.path, future, &|term| display(term, &named));
            self.record.remaining.insert(statement.span, text.into());
        }
    }

    /// A handler runs only for a `throw`: the exceptions of Java, of libraries and of MPI are assumed not to happen.
    fn try_catch(&mut self, body: &'p Stmt, catches: &'p [Catch]) {
        for catch in catches.iter().filter(|_| self.state.future.is_some()) {
            let mut callers = [&self.callers[..], &[self.activation.method]].concat();
            callers.dedup();
            let assumption = self.program.unfollowed_exception(&Handler { callers: &callers, body, catch }, false);
            assumption.into_iter().for_each(|own| self.record.assumptions.record(own));
        }
        let mut exits = self.exits_of(|this| this.statement(body));
        for catch in catches {
            let mut caught = Vec::new();
            for exit in &mut exits {
                let Jump::Throw(thrown) = &exit.jump else { continue };
                let is_caught = self.facts.catches(catch, thrown).map_or_else(|| self.logic.coin(), Term::bool);
                let mut arrival = exit.clone();
                arrival.state.path.narrow(&is_caught);
                exit.state.path.narrow(&not(&is_caught));
                caught.push(arrival);
            }
            let normal = self.state.clone();
            self.kill();
            let exception = self.merge_exits(caught, int(0));
            self.set_local(catch.local, exception);
            self.statement(&catch.body);
            self.merge(normal);
        }
        self.activation.exits.extend(exits.into_iter().filter(|exit| !exit.state.path.is_dead()));
    }

    /// `finally` is told whether an exception led to it.
    pub(super) fn with_finally(&mut self, body: impl FnOnce(&mut Self), mut finally: impl FnMut(&mut Self, bool)) {
        let mut exits = self.exits_of(body);
        finally(self, false);
        let normal = self.state.clone();
        while let Some((jump, span)) = exits.first().map(|exit| (exit.jump.clone(), exit.span)) {
            self.kill();
            let alike: Vec<Exit> = exits.extract_if(.., |exit| exit.jump == jump).collect();
            let value = self.merge_exits(alike, int(0));
            finally(self, matches!(jump, Jump::Throw(_)));
            self.jump(jump, value, span);
        }
        self.state = normal;
    }
}
