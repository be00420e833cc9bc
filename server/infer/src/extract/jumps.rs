//! `break`, `continue`, `return` and `throw`, and the `finally` blocks that they pass.

use portent_java::{self as java, Catch, JavaType};

use super::calls::Frame;
use super::heap::Place;
use super::recency::Flow;
use super::value::Value;
use super::{Context, Extractor};
use crate::skeleton::{Label, Stmt, StmtKind};

/// A construct that is open at the code being translated.
pub(super) struct Scope<'a> {
    pub label: Label,
    role: Role<'a>,
    /// What the jumps to its end bring.
    pub arrivals: Flow,
}

#[derive(Clone, Copy)]
pub(super) enum Role<'a> {
    Plain,
    Break(Context, java::Label),
    Continue(Context, java::Label),
    Return(Context),
    Catch(Context, &'a Catch),
    Finally(Frame<'a>, &'a java::Stmt),
    /// No exception gets past it.
    Thread,
}

impl<'a> Extractor<'a> {
    /// Opens a scope, and gives its position.
    pub(super) fn open(&mut self, role: Role<'a>) -> usize {
        let label = self.label();
        self.scopes.push(Scope { label, role, arrivals: Flow::default() });
        self.scopes.len() - 1
    }

    pub(super) fn close(&mut self) -> Scope<'a> {
        self.scopes.pop().expect("every scope is closed once")
    }

    /// Translates `body` in a scope whose end can be jumped to.
    pub(super) fn block(&mut self, role: Role<'a>, body: impl FnOnce(&mut Self, usize)) {
        let span = self.span;
        let exit = self.open(role);
        let (body, ()) = self.collect(|this| body(this, exit));
        let scope = self.close();
        self.flow.join(&scope.arrivals);
        if scope.arrivals.is_reachable() {
            self.out.push(Stmt { kind: StmtKind::Block(scope.label, body), span });
        } else {
            self.out.extend(body);
        }
    }

    pub(super) fn jump_to(&mut self, is_target: impl Fn(&Role<'a>) -> bool) {
        match self.scopes.iter().rposition(|scope| is_target(&scope.role)) {
            Some(position) => self.jump(position),
            None => self.unknown("this jump has no target"),
        }
    }

    /// Goes to the end of the scope at `position`.
    pub(super) fn jump(&mut self, position: usize) {
        self.run_finally_blocks(position);
        self.emit(StmtKind::Break(self.scopes[position].label));
        let flow = std::mem::take(&mut self.flow);
        self.scopes[position].arrivals.join(&flow);
    }

    fn run_finally_blocks(&mut self, outermost: usize) {
        for position in (outermost..self.scopes.len()).rev() {
            if let Role::Finally(frame, body) = self.scopes[position].role {
                let inner = self.scopes.split_off(position);
                let thrower = std::mem::replace(&mut self.frame, frame);
                self.statement(body);
                self.frame = thrower;
                self.scopes.extend(inner);
            }
        }
    }

    pub(super) fn throw(&mut self, exception: &Value, ty: &JavaType) {
        let handler = self.scopes.iter().rposition(|scope| match scope.role {
            Role::Catch(_, catch) => catch.types.iter().any(|caught| self.catches(caught, ty)),
            Role::Thread => true,
            _ => false,
        });
        let Some(position) = handler else {
            self.run_finally_blocks(0);
            return self.stop();
        };
        if let Role::Catch(context, _) = self.scopes[position].role {
            self.store(Place::Result(context), exception.clone());
        }
        self.jump(position);
    }

    pub(super) fn is_caught_by_name(&self, exception: &JavaType) -> bool {
        self.scopes.iter().any(|scope| matches!(scope.role, Role::Catch(_, catch) if catch.types.contains(exception)))
    }

    /// An exception of a library that is not known is taken to be an `Exception`.
    fn catches(&self, caught: &JavaType, thrown: &JavaType) -> bool {
        self.program.inherits(thrown, caught)
            || caught.is_named("Throwable")
            || (caught.is_named("Exception") && !self.program.inherits(thrown, &JavaType::named("Error")))
    }

    pub(super) fn try_statement(
        &mut self,
        body: &'a java::Stmt,
        catches: &'a [Catch],
        finally: Option<&'a java::Stmt>,
    ) {
        if let Some(finally) = finally {
            self.open(Role::Finally(self.frame, finally));
        }
        let context = self.new_context(None);
        self.block(Role::Plain, |this, done| this.guarded(body, catches, context, done));
        if let Some(finally) = finally {
            self.close();
            self.statement(finally);
        }
    }

    /// Only a `throw` reaches a handler: MPI's failures and Java's implicit exceptions are assumed not to happen.
    fn guarded(&mut self, body: &'a java::Stmt, catches: &'a [Catch], context: Context, done: usize) {
        let Some((catch, earlier)) = catches.split_last() else { return self.statement(body) };
        let first = self.scopes.len();
        let mut is_reached = false;
        self.block(Role::Catch(context, catch), |this, own| {
            this.guarded(body, earlier, context, done);
            is_reached = this.scopes[own].arrivals.is_reachable();
            if is_reached {
                this.jump(done);
            }
        });
        if is_reached {
            // What a handler throws is not for the handlers beside it.
            let hidden: Vec<_> = self.scopes[done..first]
                .iter_mut()
                .map(|scope| std::mem::replace(&mut scope.role, Role::Plain))
                .collect();
            let exception = self.load(Place::Result(context));
            self.store(Place::Local(self.frame.context, catch.local), exception);
            self.statement(&catch.body);
            self.scopes[done..first].iter_mut().zip(hidden).for_each(|(scope, role)| scope.role = role);
        }
    }
}
