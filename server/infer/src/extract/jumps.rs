//! `break`, `continue`, `return` and `throw`, and the `finally` blocks that they pass.

use portent_java::{self as java, Catch, Effects, Handler, JavaType};
use portent_slice::skeleton::{Label, Stmt, StmtKind};

use super::calls::Frame;
use super::heap::Place;
use super::recency::Flow;
use super::value::Value;
use super::{Context, Extractor};

/// A construct that is open at the code being translated.
pub(super) struct Scope<'a> {
    pub label: Label,
    role: Role<'a>,
    /// What the jumps to its end bring.
    pub arrivals: Flow,
    /// The jumps to its end so far, and for a method, its recursive calls.
    pub n_jumps: usize,
}

#[derive(Clone, Copy)]
pub(super) enum Role<'a> {
    Plain,
    Break(Context, java::Label),
    Continue(Context, java::Label),
    Return(Context),
    Catch {
        context: Context,
        catch: &'a Catch,
        is_last_resort: bool,
    },
    Finally(Frame<'a>, &'a java::Stmt),
    /// No exception gets past it.
    Thread,
}

impl<'a> Extractor<'a> {
    /// Opens a scope, and gives its position.
    pub(super) fn open(&mut self, role: Role<'a>) -> usize {
        let label = self.label();
        self.scopes.push(Scope { label, role, arrivals: Flow::default(), n_jumps: 0 });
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
        self.run_finally_blocks(position, matches!(self.scopes[position].role, Role::Catch { .. }));
        self.emit(StmtKind::Break(self.scopes[position].label));
        let flow = std::mem::take(&mut self.flow);
        self.scopes[position].n_jumps += usize::from(flow.is_reachable());
        self.scopes[position].arrivals.join(&flow);
    }

    fn run_finally_blocks(&mut self, outermost: usize, is_throwing: bool) {
        for position in (outermost..self.scopes.len()).rev() {
            if let Role::Finally(frame, body) = self.scopes[position].role {
                let inner = self.scopes.split_off(position);
                let thrower = std::mem::replace(&mut self.frame, frame);
                // Only the `close` of a resource is no block. What it throws gives way to the exception in flight.
                if is_throwing && matches!(body.kind, java::StmtKind::Expr(_)) {
                    self.block(Role::Thread, |this, _| this.statement(body));
                } else {
                    self.statement(body);
                }
                self.frame = thrower;
                self.scopes.extend(inner);
            }
        }
    }

    /// The handler goes by the exception's class; `ty`, its static type, serves where that is not known.
    pub(super) fn throw(&mut self, exception: &Value, ty: &JavaType) {
        let cases = self.split(exception, |object| Some(object.exact_class().unwrap_or_else(|| ty.clone())));
        if cases.is_empty() {
            return self.throw_as(exception, ty);
        }
        self.switch(cases, |this, (class, exception)| this.throw_as(&exception, &class));
    }

    /// The position of the scope at which an exception of this class ends its flight.
    pub(super) fn handler_of(&self, ty: &JavaType) -> Option<usize> {
        self.scopes.iter().rposition(|scope| match scope.role {
            Role::Catch { catch, .. } => catch.types.iter().any(|caught| self.catches(caught, ty)),
            Role::Thread => true,
            _ => false,
        })
    }

    pub(super) fn role_at(&self, position: usize) -> Role<'a> {
        self.scopes[position].role
    }

    fn throw_as(&mut self, exception: &Value, ty: &JavaType) {
        let Some(position) = self.handler_of(ty) else {
            self.run_finally_blocks(0, true);
            return self.end_job("throws an exception that nothing catches");
        };
        if let Role::Catch { context, .. } = self.scopes[position].role {
            self.store(Place::Result(context), exception.clone());
        }
        self.jump(position);
    }

    pub(super) fn is_in_thread(&self) -> bool {
        self.scopes.iter().any(|scope| matches!(scope.role, Role::Thread))
    }

    pub(super) fn is_caught_by_name(&self, exception: &str) -> bool {
        let names = |catch: &Catch| catch.types.iter().any(|ty| ty.is_named(exception));
        self.scopes.iter().any(|scope| matches!(scope.role, Role::Catch { catch, .. } if names(catch)))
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

    /// Whether code with these effects may throw to a handler, a `finally` block or the end of a thread.
    pub(super) fn would_follow_exceptions(&self, effects: Effects) -> bool {
        let is_handled = |scope: &Scope| matches!(scope.role, Role::Catch { .. } | Role::Finally(..) | Role::Thread);
        let named = ["ArithmeticException", "ArrayIndexOutOfBoundsException", "IndexOutOfBoundsException"];
        effects.has_throw && self.scopes.iter().any(is_handled)
            || effects.operator_may_fail && named.iter().any(|name| self.is_caught_by_name(name))
    }

    /// A handler that nothing throws to is left out.
    fn guarded(&mut self, body: &'a java::Stmt, catches: &'a [Catch], context: Context, done: usize) {
        let Some((catch, earlier)) = catches.split_last() else { return self.statement(body) };
        let (first, start) = (self.scopes.len(), self.out.len());
        let mut is_reached = false;
        let is_last_resort = self.program.is_last_resort(self.frame.method, body, catch);
        self.block(Role::Catch { context, catch, is_last_resort }, |this, own| {
            this.guarded(body, earlier, context, done);
            is_reached = this.scopes[own].arrivals.is_reachable();
            if is_reached {
                this.jump(done);
            }
        });
        // A handler that names an exception, and is reached, has been followed for that exception.
        if !is_reached || catch.is_general() {
            let callers = self.known_callers();
            let assumption = self.program.unfollowed_exception(&Handler { callers: &callers, body, catch }, true);
            let statement = assumption.map(|own| Stmt { span: own.span, kind: StmtKind::Assume(own) });
            self.out.splice(start..start, statement);
        }
        if is_reached {
            // What a handler throws is not for the handlers beside it.
            let hide = |scope: &mut Scope<'a>| std::mem::replace(&mut scope.role, Role::Plain);
            let hidden: Vec<_> = self.scopes[done..first].iter_mut().map(hide).collect();
            let exception = self.load(Place::Result(context));
            self.store(Place::Local(self.frame.context, catch.local), exception);
            self.n_handlers += 1;
            self.statement(&catch.body);
            self.n_handlers -= 1;
            self.scopes[done..first].iter_mut().zip(hidden).for_each(|(scope, role)| scope.role = role);
        }
    }
}
