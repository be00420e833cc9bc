//! Objects as values.
//!
//! An object that is sent, or that untracked code makes, is a *serialised value*: a nested sequence that holds a
//! class number and then the fields, or -1, a length and the elements. `null` is serialised as 0. Such a value is
//! *materialised*, given variables of its own, where the code first says what type it has.
//!
//! An element of a message may be the number 0 as well. So where the program can tell the two apart, `null` travels
//! as [`sent_null`].

use portent_futures::{Builtin, Type};
use portent_java::{ClassId, ClassKind, Expr, ExprKind, FieldId, JavaType, Part, Stmt, StmtKind};

use super::Extractor;
use super::emit::Origin;
use super::heap::{Kind, Member, ObjectId};
use super::library::{BUCKETS, Order, container_kind};
use super::terms::{self, Term, builtin, conditional, equal, int, seq};
use super::value::{Target, Targets, Value, is_by_value, is_string, is_untyped, null_term, term_type, zero};
use crate::thresholds::SENT_OBJECT_DEPTH;

/// Of an object that may be `null`: an untracked value that is 0 if it is.
pub(super) const NULL_WITNESS: Member = Member::Other("serialised");

/// Which fields are serialised. A message needs only those that some rank reads from an object that it received.
#[derive(Clone, Copy, PartialEq)]
enum Fields {
    Received,
    All,
}

impl Extractor<'_> {
    /// A value of any type about which nothing is known but that it is not `null`.
    pub(super) fn untracked_value(&mut self, ty: &JavaType, origin: Origin) -> Value {
        let serialised = self.untracked_serialised(ty, origin);
        self.materialise(Value::with(serialised, Target::Serialised(None)), ty)
    }

    fn untracked_serialised(&mut self, ty: &JavaType, origin: Origin) -> Term {
        if container_kind(ty).is_none() {
            return self.untracked(if is_by_value(ty) { term_type(ty) } else { Type::Any }, origin);
        }
        let length = self.untracked_length(origin.clone());
        seq([int(-1), length, self.untracked(Type::Any, origin.clone()), self.untracked(Type::Any, origin)])
    }

    /// What a library returns: untracked, and `null` only where the code tests for that.
    pub(super) fn untracked_result(&mut self, ty: &JavaType, origin: Origin) -> Value {
        let serialised = Value::with(self.untracked_serialised(ty, origin.clone()), Target::Serialised(None));
        if is_untyped(ty) {
            // It gets its type later, and then learns from its origin that it may be `null`.
            let holder = self.allocate(Kind::Sealed).0;
            self.learn(holder, |object| &mut object.may_be_null);
            return Value::with(serialised.term, Target::Serialised(Some(holder)));
        }
        let mut value = self.materialise(serialised.clone(), ty);
        let witness = if container_kind(ty).is_some() { self.untracked(Type::Any, origin) } else { serialised.term };
        self.allow_null(&mut value, ty, &witness);
        value
    }

    fn allow_null(&mut self, value: &mut Value, ty: &JavaType, serialised: &Term) {
        value.targets.extend((is_by_value(ty) && !matches!(ty, JavaType::Primitive(_))).then_some(Target::Null));
        self.mark_nullable(value, serialised);
    }

    fn mark_nullable(&mut self, value: &Value, serialised: &Term) {
        for id in value.objects() {
            if !self.is_enum_constant(&self.object(id).kind) {
                self.learn(id, |object| &mut object.may_be_null);
                self.set_own(id, &value.term, NULL_WITNESS, Value::plain(serialised.clone()), true);
            }
        }
    }

    fn is_enum_constant(&self, kind: &Kind) -> bool {
        kind.class().is_some_and(|class| self.program.class(class).kind == ClassKind::Enum)
    }

    pub(super) fn serialise(&mut self, value: &Value) -> Term {
        self.serialise_to_depth(value, SENT_OBJECT_DEPTH.get(), Fields::Received)
    }

    /// All that a library may read of the value.
    pub(super) fn serialise_whole(&mut self, value: &Value) -> Term {
        self.serialise_to_depth(value, SENT_OBJECT_DEPTH.get(), Fields::All)
    }

    fn serialise_to_depth(&mut self, value: &Value, depth: u32, fields: Fields) -> Term {
        let objects = self.candidates(value, |object| !self.is_enum_constant(&object.kind));
        if objects.is_empty() {
            return self.contents(value);
        }
        if depth == 0 {
            return self.untracked(Type::Any, None);
        }
        let is_mixed = value.targets.iter().any(|target| !matches!(target, Target::Object(_)))
            || objects.len() < value.objects().len();
        let case = |(test, id)| (test, self.serialise_object(id, &value.term, depth, fields));
        let mut cases: Vec<_> = objects.into_iter().map(case).collect();
        if is_mixed {
            cases.push((Term::bool(true), value.term.clone()));
        }
        terms::select(cases).unwrap_or_else(|| int(0))
    }

    fn serialise_object(&mut self, id: ObjectId, reference: &Term, depth: u32, fields: Fields) -> Term {
        match self.object(id).kind.clone() {
            Kind::Sealed => self.get_own(id, reference, Member::Serialised).term,
            Kind::Instance(class) => {
                let mut parts = vec![class_number(class)];
                for field in self.instance_fields(class) {
                    parts.push(if fields == Fields::Received && self.is_left_out(class, field) {
                        Value::default_of(&self.program.field(field).ty).term
                    } else if fields == Fields::All || self.knowledge.received_fields.contains(&field) {
                        let value = self.get_own(id, reference, Member::Declared(field));
                        self.serialise_to_depth(&value, depth - 1, fields)
                    } else {
                        int(0)
                    });
                }
                seq(parts)
            }
            Kind::Closure if fields == Fields::All && self.is_pure_lambda(id) => {
                let captured = self.object(id).members.clone().into_iter().map(|member| {
                    let value = self.get_own(id, reference, member);
                    self.serialise_to_depth(&value, depth - 1, fields)
                });
                seq(captured.chain([int(id.0.into())]).collect::<Vec<_>>())
            }
            Kind::Closure | Kind::Builtin(_) | Kind::Stream(..) => self.untracked(Type::Any, None),
            kind => {
                let mut parts = vec![int(-1), self.get_own(id, reference, Member::Length).term];
                let members = [Some(Member::Elements), matches!(kind, Kind::Map(..)).then_some(Member::Keys)];
                for member in members.into_iter().flatten() {
                    let items = self.get_own(id, reference, member);
                    parts.push(if items.objects().is_empty() { items.term } else { self.untracked(Type::Any, None) });
                }
                if kind.order() == Some(Order::Hashed) {
                    parts.resize(4, int(0));
                    parts.push(self.get_own(id, reference, BUCKETS).term);
                }
                seq(parts)
            }
        }
    }

    /// Whether it changes nothing, and gives a number or a string that its arguments and what it has captured decide.
    fn is_pure_lambda(&self, id: ObjectId) -> bool {
        let is_impure = |part: Part| {
            if let Part::Stmt(Stmt { kind: StmtKind::Return(Some(result)), .. }) = part {
                return !is_by_value(&result.ty);
            }
            let effects = self.program.direct_effects(part);
            let reaches_out = |own: &Expr| match own.kind {
                ExprKind::Field(None, field) => self.program.field(field).constant.is_none(),
                _ => !self.program.invoked(own).is_empty(),
            };
            effects.ranks_differ
                || effects.ranks_may_differ
                || effects.changes_contents
                || effects.assigns_fields
                || matches!(part, Part::Expr(own) if reaches_out(own))
        };
        self.object(id).closure.is_some_and(|(_, lambda)| !Part::Stmt(&lambda.body).any(is_impure))
    }

    /// Puts a number in an object, so that it is not taken for `null` or for a reference.
    pub(super) fn boxed(&mut self, number: &Value, ty: &JavaType) -> Value {
        let (id, mut sealed) = self.allocate(Kind::Sealed);
        self.object_mut(id).known_type = ty.unboxed().map(|_| ty.boxed());
        self.set_own(id, &sealed.term, Member::Serialised, Value::plain(number.term.clone()), true);
        if number.may_be_null() {
            sealed.term = conditional(&equal(&number.term, &null_term(ty)), &int(0), &sealed.term);
            sealed.targets.insert(Target::Null);
        }
        sealed
    }

    /// Puts a bare serialised value in an object, so that it can stand in one place with references.
    pub(super) fn seal(&mut self, value: Value) -> Value {
        let Some(origin) = serialised_origin(&value) else { return value };
        let (id, sealed) = self.allocate(Kind::Sealed);
        self.add_origins(id, origin);
        self.set_own(id, &sealed.term, Member::Serialised, Value::plain(value.term.clone()), true);
        if !value.may_be_null() {
            self.mark_nullable(&sealed, &value.term);
        }
        or_null(sealed, &value)
    }

    /// An element of a buffer of objects, as it travels.
    pub(super) fn sent_element(&mut self, item: &Value, element: &JavaType) -> Term {
        let serialised = self.serialise(item);
        if !self.tells_null_from_zero() || is_by_value(element) {
            return serialised;
        }
        let mut tests = Vec::from_iter(item.may_be_null().then(|| equal(&item.term, &int(0))));
        for (is_it, id) in self.candidates(item, |object| object.may_be_null && !object.origins.is_empty()) {
            tests.push(terms::and(&is_it, &equal(&self.get_own(id, &item.term, NULL_WITNESS).term, &int(0))));
        }
        conditional(&terms::any(tests), &sent_null(), &serialised)
    }

    /// The inverse of [`Self::sent_element`].
    pub(super) fn received_element(&mut self, received: Value, element: &JavaType) -> Value {
        if !self.tells_null_from_zero() || is_by_value(element) {
            return received;
        }
        let is_null = equal(&received.term, &sent_null());
        if !is_untyped(element) {
            return Value { term: conditional(&is_null, &int(0), &received.term), ..received };
        }
        let (id, mut sealed) = self.allocate(Kind::Sealed);
        self.set_own(id, &sealed.term, Member::Serialised, Value::plain(received.term), true);
        sealed.term = conditional(&is_null, &int(0), &sealed.term);
        sealed.targets.insert(Target::Null);
        sealed
    }

    /// Turns serialised values, bare or sealed, into values of type `ty`.
    pub(super) fn materialise(&mut self, value: Value, ty: &JavaType) -> Value {
        if is_untyped(ty) || *ty == JavaType::Void {
            return value;
        }
        if let Some(origin) = serialised_origin(&value) {
            let mut built = self.build(&value, ty, origin, SENT_OBJECT_DEPTH.get());
            if origin.is_some_and(|id| self.object(id).kind == Kind::Sealed && self.object(id).may_be_null) {
                self.allow_null(&mut built, ty, &value.term);
            }
            return built;
        }
        let sealed = self.candidates(&value, |object| object.kind == Kind::Sealed);
        if sealed.is_empty() || !self.can_build(ty) {
            return value;
        }
        let mut rest = value.clone();
        rest.targets.retain(|target| !sealed.iter().any(|(_, id)| *target == Target::Object(*id)));
        let mut cases = vec![(terms::any(sealed.iter().map(|(test, _)| test.clone())), None)];
        if !rest.targets.is_empty() {
            cases.push((Term::bool(true), Some(rest)));
        }
        self.cases(term_type(ty), cases, |this, rest| match rest {
            // What looks like `null` here may be the number 0.
            Some(rest) if ty.unboxed().is_some() && !this.tells_null_from_zero() => rest,
            Some(rest) => Value { term: conditional(&equal(&rest.term, &int(0)), &null_term(ty), &rest.term), ..rest },
            None => {
                let serialised = Value::with(this.get(&value, Member::Serialised).term, Target::Serialised(None));
                let mut built = this.build(&serialised, ty, None, SENT_OBJECT_DEPTH.get());
                if sealed.iter().any(|(_, id)| this.object(*id).may_be_null) {
                    this.allow_null(&mut built, ty, &serialised.term);
                }
                for id in built.objects() {
                    sealed.iter().for_each(|(_, origin)| this.add_origins(id, Some(*origin)));
                }
                built
            }
        })
    }

    fn can_build(&self, ty: &JavaType) -> bool {
        match ty {
            JavaType::Class(class) => !self.concrete_classes(*class).is_empty(),
            _ => is_by_value(ty) || container_kind(ty).is_some(),
        }
    }

    fn build(&mut self, serialised: &Value, ty: &JavaType, origin: Option<ObjectId>, depth: u32) -> Value {
        if is_by_value(ty) {
            let mut value = Value::plain(serialised.term.clone());
            value.targets.extend(is_string(ty).then_some(Target::Text));
            if serialised.may_be_null() && !matches!(ty, JavaType::Primitive(_)) {
                value.targets.insert(Target::Null);
            }
            return value;
        }
        if let JavaType::Class(class) = ty
            && self.program.class(*class).kind == ClassKind::Enum
        {
            let constants = self.enum_constants(*class);
            let mut targets: Targets = constants.into_iter().flat_map(|(_, constant)| constant.targets).collect();
            targets.extend(serialised.may_be_null().then_some(Target::Null));
            return Value { term: serialised.term.clone(), targets };
        }
        let serialised = self.keep_value(serialised.clone());
        let built = match (ty, container_kind(ty)) {
            _ if depth == 0 || !self.can_build(ty) => {
                self.seal(Value::with(serialised.term.clone(), Target::Serialised(None)))
            }
            (_, Some(kind)) => self.build_container(&serialised.term, kind),
            (JavaType::Class(class), _) => {
                let tag = part(&serialised.term, 0, &Type::Int);
                let classes = self.concrete_classes(*class);
                let cases = classes.into_iter().map(|class| (equal(&tag, &class_number(class)), class)).collect();
                self.cases(Type::Int, cases, |this, class| this.build_instance(&serialised.term, class, origin, depth))
            }
            _ => Value::nothing(),
        };
        built.objects().into_iter().for_each(|id| self.add_origins(id, origin));
        built.objects().into_iter().for_each(|id| self.object_mut(id).static_type = Some(ty.clone()));
        or_null(built, &serialised)
    }

    fn build_container(&mut self, serialised: &Term, kind: Kind) -> Value {
        let key_type = if let Kind::Map(key, ..) = &kind { Some(key.clone()) } else { None };
        let (id, container) = self.allocate(kind);
        let element = self.object(id).element_type().cloned().unwrap_or(JavaType::Unknown);
        if !is_by_value(&element) {
            self.learn(id, |object| &mut object.holds_serialised);
        }
        let length = part(serialised, 1, &Type::Int);
        self.set_own(id, &container.term, Member::Length, Value::plain(length), true);
        if self.object(id).kind.order() == Some(Order::Hashed) {
            self.size_received_table(&container, &part(serialised, 4, &Type::Int));
        }
        for (position, member, ty) in [(2, Member::Elements, Some(element)), (3, Member::Keys, key_type)] {
            let Some(ty) = ty else { continue };
            let mut items = Value::plain(part(serialised, position, &self.member_type(id, member)));
            items.targets.extend(is_string(&ty).then_some(Target::Text));
            items.targets.extend((!is_by_value(&ty)).then_some(Target::Serialised(Some(id))));
            self.set_own(id, &container.term, member, items, true);
        }
        container
    }

    fn build_instance(&mut self, serialised: &Term, class: ClassId, origin: Option<ObjectId>, depth: u32) -> Value {
        let (id, instance) = self.allocate(Kind::Instance(class));
        self.learn(id, |object| &mut object.holds_serialised);
        for (position, field) in (1..).zip(self.instance_fields(class)) {
            if !self.object(id).members.contains(&Member::Declared(field)) {
                continue;
            }
            self.knowledge.changed |= self.knowledge.received_fields.insert(field);
            let ty = &self.program.field(field).ty;
            let targets = Targets::from([Target::Serialised(origin), Target::Null]);
            let stored = Value { term: part(serialised, position, &term_type(ty)), targets };
            let value = if is_untyped(ty) { self.seal(stored) } else { self.build(&stored, ty, origin, depth - 1) };
            self.set_own(id, &instance.term, Member::Declared(field), value, true);
        }
        instance
    }

    /// The test for whether a sealed serialised value is of a class of the workspace.
    pub(super) fn serialised_is_instance(&self, serialised: &Term, class: ClassId) -> Term {
        let tag = part(serialised, 0, &Type::Int);
        terms::any(self.concrete_classes(class).into_iter().map(|class| equal(&tag, &class_number(class))))
    }

    fn add_origins(&mut self, id: ObjectId, origin: Option<ObjectId>) {
        if let Some(origin) = origin {
            let mut all = self.object(origin).origins.clone();
            all.insert(origin);
            all.remove(&id);
            self.knowledge.changed |= !all.is_subset(&self.object(id).origins);
            self.object_mut(id).origins.extend(all);
        }
    }

    /// After a write to a materialised object, the serialised value that it was made from no longer describes it.
    pub(super) fn outdate_origins(&mut self, id: ObjectId) {
        for origin in self.object(id).origins.clone() {
            let member = if self.object(origin).kind == Kind::Sealed { Member::Serialised } else { Member::Elements };
            self.forget_member(origin, member, None);
        }
    }

    pub(super) fn instance_fields(&self, class: ClassId) -> Vec<FieldId> {
        let own = self.program.class(class);
        let inherited = own.supertypes.iter().filter_map(JavaType::as_class).flat_map(|own| self.instance_fields(own));
        inherited.chain(own.fields.iter().copied().filter(|&field| !self.program.field(field).is_static)).collect()
    }
}

/// `Some` if the value is a bare serialised value, with the container that it was read from.
fn serialised_origin(value: &Value) -> Option<Option<ObjectId>> {
    let origin = |target: &Target| if let Target::Serialised(origin) = target { Some(*origin) } else { None };
    value.targets.iter().rev().find_map(origin)
}

/// It is also how a string or a box is `null`.
fn sent_null() -> Term {
    null_term(&JavaType::named("String"))
}

fn or_null(mut built: Value, serialised: &Value) -> Value {
    if serialised.may_be_null() {
        built.term = conditional(&equal(&serialised.term, &int(0)), &int(0), &built.term);
        built.targets.insert(Target::Null);
    }
    built
}

fn part(serialised: &Term, position: i64, ty: &Type) -> Term {
    builtin(Builtin::Get, &[serialised, &int(position), &zero(ty)])
}

/// Below every character and every marker, so that no string looks like an instance.
fn class_number(class: ClassId) -> Term {
    int(-10 - i64::from(class.0))
}
