//! Java's expressions.

use portent_futures::{Assumption, AssumptionKind, BinaryOp, Builtin, Span};
use portent_java::{self as java, ExprKind as Java, FieldId, JavaType, scalars};
use portent_slice::skeleton::{Stmt, StmtKind};

use super::Extractor;
use super::heap::{Kind, Member, ObjectId, Place};
use super::serialised::NULL_WITNESS;
use super::terms::{self, Term, conditional, equal, int, is_fixed, less, not};
use super::value::{Value, is_string, is_untyped, null_term, term_type, type_argument};

/// The left side of an assignment, with its parts evaluated.
enum Destination {
    Place(Place),
    Field(Value, FieldId),
    /// With the place of the array's expression.
    Element(Value, Term, Span),
    /// A field of a library's object.
    External(Option<Value>),
}

impl<'a> Extractor<'a> {
    pub(super) fn expression(&mut self, expression: &'a java::Expr) -> Value {
        if !self.flow.is_reachable() {
            return Value::default_of(&expression.ty);
        }
        let outer = std::mem::replace(&mut self.span, expression.span);
        let value = self.evaluate(expression);
        let mut value = self.materialise(value, &expression.ty);
        // From its place, hovers and written annotations find the name of a constant.
        if matches!(*value.term.kind, portent_futures::ExprKind::Int(_) | portent_futures::ExprKind::Double(_)) {
            value.term.span = expression.span;
        }
        self.span = outer;
        value
    }

    /// A number or a boolean, even if its static type is not known.
    pub(super) fn scalar(&mut self, expression: &'a java::Expr) -> Term {
        let value = self.expression(expression);
        self.serialise(&value)
    }

    pub(super) fn kept_scalar(&mut self, value: &Value) -> Term {
        let scalar = self.serialise(value);
        self.keep(&scalar)
    }

    /// Evaluates from left to right, keeping each value safe from the effects of those after it.
    pub(super) fn operands(&mut self, expressions: impl IntoIterator<Item = &'a java::Expr>) -> Vec<Value> {
        let mut values: Vec<_> =
            expressions.into_iter().map(|operand| (self.expression(operand), self.out.len())).collect();
        let end = self.out.len();
        for (value, position) in values.iter_mut().rev() {
            if *position < end && !is_fixed(&value.term) {
                let copy = self.copy_of(&value.term);
                let kind = StmtKind::Assign(copy, std::mem::replace(&mut value.term, copy.expr()));
                self.out.insert(*position, Stmt { kind, span: self.span });
            }
        }
        values.into_iter().map(|(value, _)| value).collect()
    }

    fn pair(&mut self, left: &'a java::Expr, right: &'a java::Expr) -> (Value, Value) {
        let mut values = self.operands([left, right]).into_iter();
        let mut next = || values.next().unwrap_or_else(Value::nothing);
        (next(), next())
    }

    fn evaluate(&mut self, expression: &'a java::Expr) -> Value {
        let ty = &expression.ty;
        match &expression.kind {
            Java::Int(value) => Value::plain(int(*value)),
            Java::Double(value) => Value::plain(Term::double(*value)),
            Java::Bool(value) => Value::plain(Term::bool(*value)),
            Java::String(text) => Value::text(text),
            Java::Null => Value::null(&JavaType::Null),
            Java::This => self.load(Place::This(self.frame.context)),
            Java::Field(None, field) if let Some(constant) = &self.program.field(*field).constant => {
                self.evaluate(constant)
            }
            Java::Local(_) | Java::Field(..) | Java::Element(..) => {
                let source = self.destination(expression);
                self.read(&source, ty)
            }
            Java::Length(array) => {
                let array = self.dereferenced(array);
                Value::plain(self.length_of(&array))
            }
            Java::Unary(op, operand) => Value::plain(scalars::unary(*op, (&self.scalar(operand), &operand.ty))),
            Java::Binary(op, left, right) => self.binary_expression(*op, left, right, ty),
            Java::Conditional(condition, then, otherwise) => {
                let condition = self.scalar(condition);
                self.choose(&condition, ty, [Operand::Java(then), Operand::Java(otherwise)])
            }
            Java::Assign { target, op, value, yields_old } => self.assignment(target, *op, value, *yields_old),
            Java::Cast(operand)
                if *ty == JavaType::INT
                    && let Some(random) = self.scaled_random(operand) =>
            {
                Value::plain(random)
            }
            Java::Cast(operand) => {
                let value = self.expression(operand);
                self.check_cast(&value, operand, ty);
                if matches!(ty, JavaType::Primitive(_)) {
                    self.check_not_null(&value, operand);
                }
                self.cast(value, &operand.ty, ty)
            }
            Java::InstanceOf(operand, tested) => {
                let value = self.expression(operand);
                let value = self.seal(value);
                Value::plain(self.instance_of(&value, &operand.ty, tested))
            }
            Java::NewArray(written) => {
                let lengths: Vec<_> = self.operands(written).iter().map(|length| self.kept_scalar(length)).collect();
                lengths.iter().zip(written).for_each(|(length, own)| self.check_length(length, own.span));
                self.new_array(ty, &lengths)
            }
            Java::ArrayLiteral(written) => {
                let (mut items, element) = (self.operands(written), type_argument(ty, 0));
                let has_null = items.iter().any(Value::may_be_null);
                for (item, own) in items.iter_mut().zip(written) {
                    if own.ty.unboxed().is_some()
                        && (self.keeps_class(&element) || has_null && self.boxes_elements(&element))
                    {
                        *item = self.boxed(item, &own.ty);
                    }
                }
                self.container_of(Kind::Array(element.clone()), &element, items)
            }
            Java::New { class, constructor, args, captures } => self.new_instance(*class, *constructor, args, captures),
            Java::Call(call) => self.call(call),
            Java::External(external) => self.external(external, ty),
            Java::Mpi(call) => self.mpi_call(call, ty),
            Java::MpiConstant(constant) => self.mpi_constant(*constant, ty),
            Java::Lambda(lambda) => self.closure(lambda),
            Java::Sequence(statement, value) => {
                self.statement(statement);
                self.expression(value)
            }
            Java::Unsupported(undecided) => {
                self.unsupported(undecided);
                self.untracked_value(ty, None)
            }
        }
    }

    fn destination(&mut self, target: &'a java::Expr) -> Destination {
        match &target.kind {
            Java::Local(local) => Destination::Place(Place::Local(self.frame.context, *local)),
            Java::Field(object, field) if self.program.field(*field).is_static => {
                object.iter().for_each(|object| drop(self.expression(object)));
                self.initialise(self.program.field(*field).class);
                self.enter_static(*field);
                Destination::Place(Place::Static(*field))
            }
            Java::Field(Some(object), field) => Destination::Field(self.dereferenced(object), *field),
            Java::Element(written, position) => {
                let (array, position) = self.pair(written, position);
                self.check_not_null(&array, written);
                Destination::Element(array, self.serialise(&position), written.span)
            }
            Java::External(external) => {
                Destination::External(external.receiver.as_ref().map(|own| self.expression(own)))
            }
            _ => Destination::External(None),
        }
    }

    /// A reference whose object is about to be used.
    fn dereferenced(&mut self, expression: &'a java::Expr) -> Value {
        let value = self.expression(expression);
        self.check_not_null(&value, expression);
        value
    }

    fn read(&mut self, source: &Destination, ty: &JavaType) -> Value {
        match source {
            Destination::Place(place) => {
                let value = self.load(*place);
                self.after_listeners(value, &[*place], ty)
            }
            Destination::Field(object, field) => {
                let member = Member::Declared(*field);
                let places: Vec<_> = object.objects().into_iter().map(|id| Place::Member(id, member)).collect();
                let value = self.get(object, member);
                self.after_listeners(value, &places, ty)
            }
            Destination::Element(array, position, written) => match self.program_argument(array, position) {
                Some(argument) => argument,
                None => {
                    self.check_index((array, *written), position);
                    self.element(array, position)
                }
            },
            Destination::External(_) => self.untracked_value(ty, None),
        }
    }

    fn assignment(&mut self, target: &'a java::Expr, op: Option<BinaryOp>, value: &'a java::Expr, old: bool) -> Value {
        let ty = &target.ty;
        let destination = match self.destination(target) {
            Destination::Field(object, field) => Destination::Field(self.keep_value(object), field),
            Destination::Element(array, position, written) => {
                Destination::Element(self.keep_value(array), self.keep(&position), written)
            }
            other => other,
        };
        let before = op.map(|_| {
            let before = self.read(&destination, ty);
            let before = self.materialise(before, ty);
            self.keep_value(before)
        });
        let mut after = self.expression(value);
        if let (Some(op), Some(before)) = (op, &before) {
            if divides(op, ty) && !value.ty.is_floating() {
                self.check_divisor(&after.term, value.span);
            }
            after = self.compound(op, (before, ty), (&after, &value.ty));
        }
        let mut after = self.convert(after, ty);
        if self.needs_box(&destination, ty, &after, &value.ty) {
            after = self.boxed(&after, &value.ty);
        }
        let after = self.keep_value(after);
        match destination {
            Destination::Place(place) => self.store(place, after.clone()),
            Destination::Field(object, field) => self.set(&object, Member::Declared(field), after.clone()),
            Destination::Element(array, position, written) => {
                let whole = std::mem::replace(&mut self.span, target.span);
                self.check_index((&array, written), &position);
                self.span = whole;
                self.set_element(&array, &position, after.clone());
            }
            Destination::External(object) => object.iter().for_each(|object| self.havoc(object, None)),
        }
        before.filter(|_| old).unwrap_or(after)
    }

    /// Whether a number goes to a place of no particular type, which may also hold `null` or an object.
    fn needs_box(&self, destination: &Destination, ty: &JavaType, value: &Value, source: &JavaType) -> bool {
        let is_number = source.unboxed().is_some() || (*source == JavaType::Unknown && value.targets.is_empty());
        is_number
            && match destination {
                Destination::Place(place) => is_untyped(ty) && !self.targets(*place).is_empty(),
                Destination::Field(_, field) => {
                    let field = self.program.field(*field);
                    is_untyped(&field.ty) && !field.is_final
                }
                Destination::Element(..) => self.boxes_elements(ty),
                Destination::External(_) => false,
            }
    }

    /// A box in each element would multiply the states, so it is spared where nothing tests for `null`.
    fn boxes_elements(&self, element: &JavaType) -> bool {
        is_untyped(element) && *element != JavaType::Unknown && self.tells_null_from_zero()
    }

    /// Whether the program tests for `null` where there may be a number instead.
    pub(super) fn tells_null_from_zero(&self) -> bool {
        self.is_trial() || self.knowledge.tested_for_null.iter().any(|ty| is_untyped(ty) || ty.unboxed().is_some())
    }

    /// Whether a number in an array of this type has to say which class it has, for the checks of casts.
    fn keeps_class(&self, element: &JavaType) -> bool {
        self.is_trial() && is_untyped(element) && *element != JavaType::Unknown
    }

    /// The result of an operator, as an `int` holds it. A model for all inputs takes it not to overflow.
    fn wrapped(&self, op: BinaryOp, result: Term, ty: &JavaType) -> Term {
        let may_overflow = matches!(op, BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply | BinaryOp::ShiftLeft);
        match self.is_trial() && may_overflow && ty.unboxed() == Some(java::Primitive::Int) {
            true => terms::builtin(Builtin::Wrap, &[&result, &int(32)]),
            false => result,
        }
    }

    /// Whether the program anywhere compares a value of this type, or of no particular type, with `null`.
    pub(super) fn is_tested_for_null(&self, ty: &JavaType) -> bool {
        self.knowledge.tested_for_null.iter().any(|tested| is_untyped(tested) || tested == ty)
    }

    fn compound(&mut self, op: BinaryOp, left: (&Value, &JavaType), right: (&Value, &JavaType)) -> Value {
        if is_string(left.1) {
            return self.join_strings(left, right);
        }
        let result = scalars::arithmetic(op, (&left.0.term, left.1), (&right.0.term, right.1));
        let result = scalars::assigned((&result, right.1), left.1);
        // A sum stays as it is, so that the counters of loops can be recognised.
        Value::plain(if is_sum(op) { result } else { self.wrapped(op, result, left.1) })
    }

    fn binary_expression(&mut self, op: BinaryOp, left: &'a java::Expr, right: &'a java::Expr, ty: &JavaType) -> Value {
        if matches!(op, BinaryOp::And | BinaryOp::Or) {
            let first = self.scalar(left);
            let decided = Operand::Term(Term::bool(op == BinaryOp::Or));
            let go_on = if op == BinaryOp::And { first } else { not(&first) };
            return self.choose(&go_on, ty, [Operand::Java(right), decided]);
        }
        let (a, b) = self.pair(left, right);
        if op == BinaryOp::Add && is_string(ty) {
            return self.join_strings((&a, &left.ty), (&b, &right.ty));
        }
        let [a, b] = [(a, &right.ty), (b, &left.ty)].map(|(value, other)| match other {
            JavaType::Primitive(_) => self.materialise(value, other),
            _ => value,
        });
        Value::plain(match op {
            BinaryOp::Equal => self.same((&a, &left.ty), (&b, &right.ty)),
            BinaryOp::NotEqual => not(&self.same((&a, &left.ty), (&b, &right.ty))),
            _ => {
                let [a, b] = [a, b].map(|value| self.serialise(&value));
                if divides(op, ty) {
                    self.check_divisor(&b, right.span);
                }
                let result = scalars::arithmetic(op, (&a, &left.ty), (&b, &right.ty));
                let is_step = is_sum(op) && b.as_int().is_some_and(|step| i16::try_from(step).is_ok());
                if is_step { result } else { self.wrapped(op, result, ty) }
            }
        })
    }

    fn same(&mut self, left: (&Value, &JavaType), right: (&Value, &JavaType)) -> Term {
        match (left, right) {
            ((null, _), (value, ty)) | ((value, ty), (null, _)) if null.is_untyped_null() => self.is_null(value, ty),
            ((one, _), (other, _)) | ((other, _), (one, _)) if one.is_other_handle_than(other) => Term::bool(false),
            // Whether equal strings are one object depends on where they came from.
            _ if is_string(left.1) && !(is_fixed(&left.0.term) && is_fixed(&right.0.term)) => {
                let equals = equal(&self.contents(left.0), &self.contents(right.0));
                terms::and(&equals, &terms::opaque("`==` on objects", [left.0.term.clone()]))
            }
            // Only small numbers are sure to be boxed once.
            _ if [left.1, right.1].iter().all(|ty| matches!(ty, JavaType::External(..)) && ty.is_integral()) => {
                let is_small = terms::and(&less(&int(-129), &left.0.term), &less(&left.0.term, &int(128)));
                let is_shared =
                    [self.is_null(left.0, left.1), is_small, terms::opaque("`==` on objects", [left.0.term.clone()])];
                terms::and(&equal(&left.0.term, &right.0.term), &terms::any(is_shared))
            }
            // A library may give one object twice.
            _ if [left.0, right.0].iter().all(|value| self.may_be(value, |kind| *kind == Kind::Sealed)) => {
                let both = [left.0, right.0].map(|value| self.serialise(value));
                terms::or(&equal(&left.0.term, &right.0.term), &terms::opaque("`==` on objects", both))
            }
            _ => equal(&left.0.term, &right.0.term),
        }
    }

    pub(super) fn is_null(&mut self, value: &Value, ty: &JavaType) -> Term {
        self.knowledge.changed |= self.knowledge.tested_for_null.insert(ty.clone());
        let mut tests = Vec::new();
        if value.may_be_null() {
            tests.push(equal(&value.term, &null_term(ty)));
        }
        if value.may_be_serialised() {
            tests.push(equal(&value.term, &int(0)));
        }
        for (is_it, id) in self.candidates(value, |object| object.may_be_null) {
            let serialised = self.get_own(id, &value.term, NULL_WITNESS).term;
            tests.push(terms::and(&is_it, &equal(&serialised, &int(0))));
        }
        terms::any(tests)
    }

    /// `condition ? a : b`, as one term when neither side has an effect.
    fn choose(&mut self, condition: &Term, ty: &JavaType, operands: [Operand<'a>; 2]) -> Value {
        let evaluate = |this: &mut Self, operand: Operand<'a>| match operand {
            Operand::Term(term) => Value::plain(term),
            Operand::Java(expression) => {
                let value = this.expression(expression);
                this.convert(value, ty)
            }
        };
        let [then, otherwise] = operands;
        if let Some(holds) = condition.as_bool() {
            return evaluate(self, if holds { then } else { otherwise });
        }
        let start = self.out.len();
        let chosen =
            self.cases(term_type(ty), vec![(condition.clone(), then), (Term::bool(true), otherwise)], evaluate);
        if let [Stmt { kind: StmtKind::If(_, then, otherwise), .. }] = &self.out[start..]
            && let ([Stmt { kind: StmtKind::Assign(_, a), .. }], [Stmt { kind: StmtKind::Assign(_, b), .. }]) =
                (&then[..], &otherwise[..])
        {
            let term = match (a.as_bool(), b.as_bool()) {
                (_, Some(false)) => terms::and(condition, a),
                (_, Some(true)) => terms::or(&not(condition), a),
                _ => conditional(condition, a, b),
            };
            self.out.truncate(start);
            return Value { term, targets: chosen.targets };
        }
        chosen
    }

    fn cast(&mut self, value: Value, from: &JavaType, to: &JavaType) -> Value {
        match (from.unboxed(), to.unboxed()) {
            (Some(_), Some(_)) if from == to => value,
            (Some(_), Some(_)) => Value::plain(scalars::convert((&value.term, from), to)),
            // Only the source's class could say which kind of number this is.
            (None, Some(_)) if *from == JavaType::Unknown && !value.targets.is_empty() => self.convert(value, to),
            _ if is_untyped(to) => value,
            _ => self.convert(value, to),
        }
    }

    fn instance_of(&mut self, value: &Value, declared: &JavaType, tested: &JavaType) -> Term {
        if declared == tested {
            return not(&self.is_null(value, declared));
        }
        let mut tests = Vec::new();
        for (is_it, id) in self.candidates(value, |_| true) {
            let fits = match (&self.object(id).kind, tested) {
                (Kind::Instance(class), _) => Term::bool(self.program.is_subtype(*class, tested)),
                (Kind::Array(element), JavaType::Array(wanted)) => {
                    Term::bool(*element == **wanted || is_untyped(wanted))
                }
                (Kind::Array(JavaType::Primitive(_)), _) => Term::bool(tested.is_named("Object")),
                (Kind::Sealed, JavaType::External(..)) if let Some(class) = self.object(id).exact_class() => {
                    Term::bool(self.program.inherits(&class, tested))
                }
                (Kind::Sealed, JavaType::Class(class)) => {
                    let class = *class;
                    let serialised = self.get_own(id, &value.term, Member::Serialised).term;
                    self.serialised_is_instance(&serialised, class)
                }
                (_, JavaType::Class(_)) => Term::bool(false),
                (Kind::Sealed, _) if self.is_class_chosen_by_library(id, declared) => {
                    let message = format!("{} comes out alike on all ranks", self.quote(self.span));
                    let assumption = Assumption::new(AssumptionKind::RanksAgree, self.span, message);
                    let origin = self.assumed_origin(Some(Vec::new()), Some(assumption));
                    terms::opaque(
                        &format!("instanceof {tested:?}"),
                        origin.into_iter().flatten().chain([int(id.0.into())]),
                    )
                }
                _ => terms::opaque(&format!("instanceof {tested:?}"), [self.serialise(value)]),
            };
            tests.push(terms::and(&is_it, &fits));
        }
        if value.objects().is_empty() && !matches!(tested, JavaType::Class(_) | JavaType::Array(_)) {
            tests.push(terms::opaque(&format!("instanceof {tested:?}"), [value.term.clone()]));
        }
        terms::any(tests)
    }

    /// Whether it is the one result of a call that promised a library's class, and so picked a subclass of its own.
    fn is_class_chosen_by_library(&self, id: ObjectId, declared: &JavaType) -> bool {
        let object = self.object(id);
        let is_own_result = object.origins.is_empty() && !object.is_received && !object.span.is_none();
        is_own_result && !object.is_repeated && matches!(declared, JavaType::External(..)) && !is_untyped(declared)
    }
}

/// Whether it is a division of integers, which throws at 0.
fn divides(op: BinaryOp, ty: &JavaType) -> bool {
    matches!(op, BinaryOp::Divide | BinaryOp::Remainder) && ty.is_integral()
}

fn is_sum(op: BinaryOp) -> bool {
    matches!(op, BinaryOp::Add | BinaryOp::Subtract)
}

enum Operand<'a> {
    Java(&'a java::Expr),
    Term(Term),
}
