//! Java's statements.

use portent_futures::Type;
use portent_java::{self as java, Loop, StmtKind as Java};
use portent_slice::skeleton::StmtKind;

use super::Extractor;
use super::heap::Place;
use super::jumps::Role;
use super::terms::{add, int, less};
use super::threads::Marker;
use super::value::Value;

impl<'a> Extractor<'a> {
    pub(super) fn statement(&mut self, statement: &'a java::Stmt) {
        if !self.flow.is_reachable() || self.is_exhausted() {
            return;
        }
        let outer = std::mem::replace(&mut self.span, statement.span);
        if !matches!(statement.kind, Java::Block(_)) {
            self.emit(StmtKind::Mark);
        }
        let context = self.frame.context;
        match &statement.kind {
            Java::Block(statements) => statements.iter().for_each(|statement| self.statement(statement)),
            Java::Declare(local, initial) => {
                let value = match initial {
                    Some(initial) => self.expression(initial),
                    None => Value::plain(Value::default_of(self.local_type(*local)).term),
                };
                self.store_local(*local, value);
            }
            Java::Expr(expression) => {
                self.discarded = expression.span;
                self.expression(expression);
            }
            Java::If(condition, then, otherwise) => {
                let condition = self.scalar(condition);
                let otherwise = |this: &mut Self| otherwise.iter().for_each(|otherwise| this.statement(otherwise));
                self.branch(&condition, |this| this.statement(then), otherwise);
            }
            Java::Loop(java_loop) => self.java_loop(java_loop),
            Java::Labelled(label, body) => self.block(Role::Break(context, *label), |this, _| this.statement(body)),
            Java::Break(label) => self.jump_to(|role| matches!(role, Role::Break(c, l) if (*c, l) == (context, label))),
            Java::Continue(label) => {
                self.jump_to(|role| matches!(role, Role::Continue(c, l) if (*c, l) == (context, label)));
            }
            Java::Return(result) => self.return_statement(result.as_ref()),
            Java::Throw(exception) => {
                let value = self.expression(exception);
                self.throw(&value, &exception.ty);
            }
            Java::Try { body, catches, finally } => self.try_statement(body, catches, finally.as_deref()),
            Java::Synchronized(lock, body) => {
                let object = self.expression(lock);
                let monitor = self.monitor(&object, Some(lock));
                self.marked(Marker::Locked(monitor), |this| this.statement(body));
            }
            Java::Assert(clause) => self.assert_clause(clause),
            Java::Assume(clause) => self.assume_clause(clause),
            Java::GuessedOverload(method) => match self.program.guessed_overload(*method, statement.span) {
                Ok(assumption) => assumption.into_iter().for_each(|own| self.emit(StmtKind::Assume(own))),
                Err(undecided) => self.unsupported(&undecided),
            },
            Java::Unsupported(undecided) => self.unsupported(undecided),
        }
        self.span = outer;
    }

    pub(super) fn unsupported(&mut self, undecided: &portent_futures::Undecided) {
        let outer = std::mem::replace(&mut self.span, undecided.span);
        self.unknown(&undecided.reason);
        self.span = outer;
    }

    fn local_type(&self, local: java::LocalId) -> &'a java::JavaType {
        &self.frame.body.locals[local.0 as usize].ty
    }

    pub(super) fn store_local(&mut self, local: java::LocalId, value: Value) {
        let value = self.convert(value, self.local_type(local));
        self.store(Place::Local(self.frame.context, local), value);
    }

    fn return_statement(&mut self, result: Option<&'a java::Expr>) {
        let context = self.frame.context;
        if let Some(result) = result {
            let value = self.expression(result);
            let in_lambda = self.stack.last().is_some_and(|activation| activation.method.is_none());
            let ty = if in_lambda { &result.ty } else { &self.program.method(self.frame.method).result };
            let value = self.convert(value, ty);
            self.store(Place::Result(context), value);
        }
        self.note_return();
        self.jump_to(|role| matches!(role, Role::Return(own) if *own == context));
    }

    fn java_loop(&mut self, java_loop: &'a Loop) {
        let context = self.frame.context;
        if !java_loop.is_counted() {
            self.threads.uncounted_loops.insert(self.span);
        }
        let mut own_iterator = None;
        let each = java_loop.each.as_ref().and_then(|(local, source)| {
            let items = self.expression(source);
            self.check_not_null(&items, source);
            self.renew_view(&items, source);
            if let Some(iterator) = self.own_iterator(&items) {
                own_iterator = Some((*local, iterator));
                return None;
            }
            let items = self.iterable(items);
            let name = format!("{}_index", self.frame.body.locals[local.0 as usize].name);
            let position = self.variable_with(&name, Type::Int, int(0));
            Some((*local, self.keep_value(items), position))
        });
        let was_counted = std::mem::replace(&mut self.is_in_counted_loop, java_loop.is_counted());
        self.repeat(Role::Break(context, java_loop.label), |this, exit| {
            let test = |this: &mut Self| {
                if let Some(condition) = &java_loop.condition {
                    let condition = this.scalar(condition);
                    this.leave_unless(&condition, exit);
                }
            };
            if java_loop.tests_first {
                test(this);
            }
            if let Some((local, items, position)) = &each {
                let length = this.length_of(items);
                this.leave_unless(&less(&position.expr(), &length), exit);
                let item = this.element(items, &position.expr());
                this.store_local(*local, item);
            }
            if let Some((local, iterator)) = &own_iterator {
                let has_next = this.step_iterator(iterator, "hasNext", &java::JavaType::BOOLEAN);
                this.leave_unless(&has_next.term, exit);
                let item = this.step_iterator(iterator, "next", this.local_type(*local));
                this.store_local(*local, item);
            }
            this.block(Role::Continue(context, java_loop.label), |this, _| this.statement(&java_loop.body));
            if let Some((_, _, position)) = each {
                this.assign(position, add(&position.expr(), &int(1)));
            }
            java_loop.update.iter().for_each(|update| drop(this.expression(update)));
            if !java_loop.tests_first {
                test(this);
            }
        });
        self.is_in_counted_loop = was_counted;
    }
}
