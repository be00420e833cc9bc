//! Expressions.

use std::rc::Rc;

use portent_futures::{AssumptionKind, BinaryOp, Datatype, ExprKind as TermKind, Span, Type};
use portent_java::scalars::{self, Typed};
use portent_java::{Expr, ExprKind, FieldId, JavaType, Lambda, LocalId, Part, Primitive};

use super::Executor;
use crate::heap::{Closure, Kind};
use crate::location::Location;
use crate::logic::terms::{self, Term, and, equal, int, no, not, type_of, yes};
use crate::operators::{self, exact_cast, exact_distance, is_class, is_reference, term_type};

/// Something that can be assigned, with its operands evaluated.
enum Place {
    Local(LocalId),
    Field(FieldId, Term),
    Element(Term, Term),
    Untracked,
}

impl<'p> Executor<'_, 'p> {
    pub(super) fn expression(&mut self, expr: &'p Expr) -> Term {
        if self.is_dead() {
            return default_value(&expr.ty);
        }
        let value = portent_smt::with_stack(|| self.evaluate(expr));
        let value = self.logic.compact("value", value);
        self.coerce(value, &expr.ty)
    }

    pub(super) fn expressions(&mut self, exprs: impl IntoIterator<Item = &'p Expr>) -> Vec<Term> {
        exprs.into_iter().map(|expr| self.expression(expr)).collect()
    }

    pub(super) fn condition(&mut self, expr: &'p Expr) -> Term {
        let value = self.expression(expr);
        self.coerce(value, &JavaType::BOOLEAN)
    }

    /// Keeps each variable's terms of one type. A number that changes type by way of `Object` is not tracked.
    pub(super) fn coerce(&mut self, value: Term, ty: &JavaType) -> Term {
        match (type_of(&value), term_type(ty)) {
            (own, wanted) if own == wanted || own == Type::Any => value,
            _ => self.unknown("value", ty),
        }
    }

    pub(super) fn unknown(&mut self, label: &str, ty: &JavaType) -> Term {
        if is_reference(ty) {
            self.heap.unknown_reference(&mut self.logic, label)
        } else {
            self.logic.fresh(label, &term_type(ty))
        }
    }

    fn evaluate(&mut self, expr: &'p Expr) -> Term {
        match &expr.kind {
            ExprKind::Int(value) => int(*value),
            ExprKind::Double(value) => Term::double(*value),
            ExprKind::Bool(value) => Term::bool(*value),
            ExprKind::String(text) => operators::string(text),
            ExprKind::Null => int(0),
            ExprKind::This => self.activation.this.clone(),
            ExprKind::Local(_) | ExprKind::Field(..) | ExprKind::Element(..) => {
                let place = self.place(expr);
                self.load(&place, expr)
            }
            ExprKind::Length(array) => {
                let array = self.expression(array);
                let is_null = if self.is_specifying { self.is_plainly_null(&array) } else { no() };
                terms::conditional(&is_null, &int(0), &self.length_of(&array))
            }
            ExprKind::Unary(op, operand) => {
                let value = self.expression(operand);
                if operand.ty.unboxed().is_some() {
                    scalars::unary(*op, (&value, &operand.ty))
                } else {
                    self.unknown("value", &expr.ty)
                }
            }
            ExprKind::Binary(op @ (BinaryOp::And | BinaryOp::Or), left, right) => {
                let left = self.condition(left);
                let goes_on = if *op == BinaryOp::And { left } else { not(&left) };
                self.branch(&goes_on, |this| this.condition(right), |_| Term::bool(*op == BinaryOp::Or))
            }
            ExprKind::Binary(op, left, right) => {
                let (a, b) = (self.expression(left), self.right_operand(*op, &left.ty, right));
                self.binary(*op, (&a, &left.ty), (&b, &right.ty), &expr.ty)
            }
            ExprKind::Conditional(condition, then, otherwise) => {
                let condition = self.condition(condition);
                let case = |chosen: &'p Expr| {
                    move |this: &mut Self| {
                        let value = this.expression(chosen);
                        this.coerce(value, &expr.ty)
                    }
                };
                self.branch(&condition, case(then), case(otherwise))
            }
            ExprKind::Assign { target, op, value, yields_old } => self.assignment(target, *op, value, *yields_old),
            ExprKind::Cast(operand) => {
                let value = self.expression(operand);
                match (operand.ty.unboxed(), expr.ty.unboxed()) {
                    (Some(_), Some(_)) => self.convert((&value, &operand.ty), &expr.ty, operand.span),
                    (None, Some(Primitive::Byte | Primitive::Short | Primitive::Char)) => {
                        self.unknown("value", &expr.ty)
                    }
                    _ => value,
                }
            }
            ExprKind::InstanceOf(operand, tested) => {
                let object = self.expression(operand);
                if is_reference(&operand.ty) || tested.as_class().is_some() {
                    self.instance_of(&object, tested)
                } else {
                    self.logic.coin()
                }
            }
            ExprKind::NewArray(lengths) => {
                let lengths = self.expressions(lengths);
                self.new_array(&expr.ty, &lengths)
            }
            ExprKind::ArrayLiteral(items) => {
                let items = self.expressions(items);
                self.array_literal(&expr.ty, items)
            }
            ExprKind::New { class, constructor, args, captures } => {
                self.new_object(*class, *constructor, args, captures, expr.span)
            }
            ExprKind::Call(call) => self.call(call, expr),
            ExprKind::External(external) => {
                let n_callbacks = self.record.callbacks.len();
                let value = self.external(external, expr);
                self.note_tasks(external, n_callbacks, expr.span);
                value
            }
            ExprKind::Mpi(call) => self.mpi_call(call, expr),
            ExprKind::MpiConstant(constant) => self.mpi_constant(*constant, &expr.ty),
            ExprKind::Lambda(lambda) => self.closure(lambda),
            ExprKind::Sequence(first, value) => {
                self.statement(first);
                self.expression(value)
            }
            ExprKind::Unsupported(undecided) => self.give_up(undecided.span, undecided.reason.clone()),
        }
    }

    fn right_operand(&mut self, op: BinaryOp, left: &JavaType, operand: &'p Expr) -> Term {
        let value = self.expression(operand);
        let (Some(exact), Some(width)) = (exact_distance(op, left, &value), scalars::shift_width(op, left)) else {
            return value;
        };
        self.in_range(value, exact, operand.span, &format!("is a distance from 0 to {} for its shift", width - 1))
    }

    fn convert(&mut self, number: Typed, to: &JavaType, span: Span) -> Term {
        let plain = scalars::convert(number, to);
        let Some(exact) = exact_cast(number, to) else { return plain };
        self.in_range(plain, exact, span, "fits in an `int`")
    }

    /// `exact` is what Java makes of `value`. A future says the plain value, so the proof first takes the two to be one.
    fn in_range(&mut self, value: Term, exact: Term, span: Span, clause: &str) -> Term {
        if self.is_exact || value == exact {
            return exact;
        }
        self.trust(AssumptionKind::InRange, span, format!("`{}` {clause}", self.quote(span)));
        value
    }

    fn binary(&mut self, op: BinaryOp, left: Typed, right: Typed, result: &JavaType) -> Term {
        let are_numbers = left.1.unboxed().is_some() && right.1.unboxed().is_some();
        let is_equality = matches!(op, BinaryOp::Equal | BinaryOp::NotEqual);
        let is_unboxed = [left.1, right.1].iter().any(|ty| matches!(ty, JavaType::Primitive(_)));
        if are_numbers && (is_unboxed || !is_equality) {
            if matches!(op, BinaryOp::Divide | BinaryOp::Remainder) && type_of(right.0) == Type::Int {
                self.assume_no_exception(&not(&equal(right.0, &int(0))));
            }
            return scalars::arithmetic(op, left, right);
        }
        if !is_equality {
            return self.unknown("value", result);
        }
        let same = self.identical(left, right);
        if op == BinaryOp::Equal { same } else { not(&same) }
    }

    /// Java's `==` on references.
    fn identical(&mut self, left: Typed, right: Typed) -> Term {
        let either = |test: &dyn Fn(&JavaType) -> bool| test(left.1) || test(right.1);
        let is_with_null = either(&|ty| *ty == JavaType::Null);
        if is_class(left.1, "Datatype") && is_class(right.1, "Datatype") {
            let is_derived = equal(left.0, &TermKind::Datatype(Datatype::Derived).into());
            return and(&equal(left.0, right.0), &terms::or(&not(&is_derived), &self.logic.coin()));
        }
        if is_with_null && [left.0, right.0].iter().any(|side| operators::is_string_literal(side)) {
            return no();
        }
        if either(&|ty| !is_reference(ty)) || either(&|ty| is_class(ty, "String")) && !is_with_null {
            return self.logic.coin();
        }
        let same = self.same(left.0, right.0);
        // `REQUEST_NULL` is an object, but has the term of `null`.
        let is_blurred =
            either(&|ty| is_class(ty, "Request") || is_class(ty, "Prequest")) && self.facts.index().names_null_request;
        if is_blurred { and(&same, &self.logic.coin()) } else { same }
    }

    /// Proofs take for granted that Java does not throw here. If it plainly does at some rank or size, nothing is assumed,
    /// so that the rest of the method is still checked there.
    pub(super) fn assume_no_exception(&mut self, fact: &Term) {
        let is_product = |part: &Term| matches!(&*part.kind, TermKind::Binary(BinaryOp::Multiply, a, b) if a.as_int().or(b.as_int()).is_none());
        if !self.is_specifying && !terms::is_closed(fact) && !fact.any(is_product) {
            self.logic.assume(&self.state.path, fact);
        }
    }

    fn instance_of(&mut self, object: &Term, tested: &JavaType) -> Term {
        match (self.heap.kind(object), &*object.kind) {
            (Some(Kind::Instance(class)), _) if tested.as_class().is_some() => {
                Term::bool(self.program.is_subtype(*class, tested))
            }
            (_, TermKind::Conditional(condition, then, otherwise)) => {
                terms::conditional(condition, &self.instance_of(then, tested), &self.instance_of(otherwise, tested))
            }
            _ => {
                let test = terms::symbol_name(&format!("instanceof {tested:?}"), 0, &Type::Boolean);
                let is_set = if is_reference(tested) { not(&self.same(object, &int(0))) } else { yes() };
                and(&is_set, &self.logic.define("instanceof", &Type::Boolean, terms::opaque(&test, [object.clone()])))
            }
        }
    }

    fn closure(&mut self, lambda: &'p Lambda) -> Term {
        let this = self.activation.this.clone();
        self.escape(&this);
        Part::Stmt(&lambda.body).for_each_expr(|expr| {
            if let ExprKind::Local(local) = expr.kind {
                self.local(local).iter().for_each(|captured| self.escape(captured));
            }
        });
        let closure = Closure { lambda, method: self.activation.method, this, locals: self.state.locals.clone() };
        self.heap.allocate(&mut self.logic, "lambda", Kind::Closure(Rc::new(closure)))
    }

    fn assignment(&mut self, target: &'p Expr, op: Option<BinaryOp>, value: &'p Expr, yields_old: bool) -> Term {
        let place = self.place(target);
        let old = op.map(|_| self.load(&place, target));
        let mut new =
            if let Some(op) = op { self.right_operand(op, &target.ty, value) } else { self.expression(value) };
        if let (Some(op), Some(old)) = (op, &old) {
            new = self.binary(op, (old, &target.ty), (&new, &value.ty), &target.ty);
            new = scalars::assigned((&new, &value.ty), &target.ty);
        }
        let new = self.coerce(new, &target.ty);
        match place {
            Place::Local(local) => self.assign_local(local, new.clone()),
            Place::Field(field, object) => self.store_field(field, &object, new.clone(), target.span),
            Place::Element(array, position) => self.store_element(&array, &position, new.clone(), target),
            Place::Untracked => self.escape(&new),
        }
        old.filter(|_| yields_old).unwrap_or(new)
    }

    pub(super) fn assign_local(&mut self, local: LocalId, value: Term) {
        let value = self.coerce(value, self.local_type(local));
        self.set_local(local, value);
    }

    pub(super) fn store_field(&mut self, field: FieldId, object: &Term, value: Term, span: Span) {
        let value = self.coerce(value, &self.program.field(field).ty);
        self.access(Location::Field(field), object, true, span);
        self.escape(&value);
        self.write(Location::Field(field), object, value);
    }

    fn place(&mut self, expr: &'p Expr) -> Place {
        match &expr.kind {
            ExprKind::Local(local) => Place::Local(*local),
            ExprKind::Field(object, field) => {
                let object = object.as_ref().map_or(int(0), |object| self.expression(object));
                Place::Field(*field, if self.program.field(*field).is_static { int(0) } else { non_null(&object) })
            }
            ExprKind::Element(array, position) => {
                Place::Element(non_null(&self.expression(array)), self.expression(position))
            }
            ExprKind::Mpi(_) | ExprKind::MpiConstant(_) => {
                self.give_up(expr.span, "assigning to a field of an MPI class is not modelled");
                Place::Untracked
            }
            _ => {
                self.expression(expr);
                Place::Untracked
            }
        }
    }

    fn load(&mut self, place: &Place, expr: &'p Expr) -> Term {
        if self.is_exact && self.record.has_tasks && !matches!(place, Place::Local(_)) {
            self.run_callbacks();
        }
        match place {
            Place::Local(local) => {
                self.local(*local).unwrap_or_else(|| self.unknown(self.local_name(*local), &expr.ty))
            }
            Place::Field(id, object) => {
                let field = self.program.field(*id);
                if let Some(constant) = &field.constant {
                    return self.expression(constant);
                }
                if !field.is_final {
                    self.access(Location::Field(*id), object, false, expr.span);
                }
                self.read(Location::Field(*id), object)
            }
            Place::Element(array, position) => self.load_element(array, position, expr),
            Place::Untracked => self.unknown("value", &expr.ty),
        }
    }
}

/// A reference that is about to be used, which would throw if it were `null`.
pub(super) fn non_null(reference: &Term) -> Term {
    match &*reference.kind {
        TermKind::Conditional(_, then, otherwise) if otherwise.as_int() == Some(0) => non_null(then),
        TermKind::Conditional(_, then, otherwise) if then.as_int() == Some(0) => non_null(otherwise),
        TermKind::Conditional(condition, then, otherwise) => {
            terms::conditional(condition, &non_null(then), &non_null(otherwise))
        }
        _ => reference.clone(),
    }
}

pub(super) fn default_value(ty: &JavaType) -> Term {
    terms::zero(&term_type(ty))
}
