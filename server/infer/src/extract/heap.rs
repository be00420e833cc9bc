//! Objects, and the variables that hold locals and fields.
//!
//! Most objects have one instance at a time: the reference is the object's number, and each member is one variable.
//! Where several instances live at once, each member is a sequence, and the reference also holds a position in it.

use std::collections::{BTreeMap, BTreeSet};

use portent_futures::{Builtin, Name, Span, Type};
use portent_java::{Channel, ClassId, FieldId, JavaType, Lambda, LocalId};
use portent_slice::skeleton::{Stmt, StmtKind, Var};

use super::calls::Frame;
use super::library::{Order, Stage};
use super::terms::{self, Term, add, builtin, concat, divide, equal, fill, index, int, subtract};
use super::value::{Target, Targets, Value, is_untyped, seq_of, term_type, zero};
use super::{Context, Extractor, next_site};

/// The references of one object's instances lie this far from the next object's.
const STRIDE: i64 = 1 << 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct ObjectId(pub u32);

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Instance(ClassId),
    /// With its element type, as are the next two.
    Array(JavaType),
    /// A `java.nio` buffer.
    Buffer(JavaType),
    Collection(JavaType, Order),
    /// With its key and value types.
    Map(JavaType, JavaType, Order),
    /// A stage of a stream, with the type of what it gives.
    Stream(Stage, JavaType),
    Closure,
    /// Known only in serialised form: an object of a library's class, or one whose class is not known yet.
    #[default]
    Sealed,
    /// An object of the JDK or of MPI that is modelled by a few members.
    Builtin(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Member {
    Declared(FieldId),
    Captured(LocalId),
    Length,
    Elements,
    Keys,
    Serialised,
    /// An int of a builtin object.
    Number(&'static str),
    /// A sequence of a builtin object.
    Numbers(&'static str),
    /// Any other value of a builtin object.
    Other(&'static str),
    /// How many instances have been made.
    Instances,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Place {
    Local(Context, LocalId),
    This(Context),
    /// The result of a call, or the exception in flight.
    Result(Context),
    Static(FieldId),
    Member(ObjectId, Member),
    /// Whether the class's initialiser has started.
    Started(ClassId),
    /// Whether a guard has made `main` return.
    TurnedAway,
    /// Whether the rank has handed the JDK a listener that changes something.
    Listening,
}

#[derive(Default)]
pub(super) struct Object<'a> {
    pub kind: Kind,
    /// Where it is made; nowhere for merged allocation sites.
    pub span: Span,
    /// The variable that first held it.
    pub name: Option<Name>,
    pub members: BTreeSet<Member>,
    pub closure: Option<(Frame<'a>, &'a Lambda)>,
    pub literal_length: Option<i64>,
    /// Of a request whose datatype is written out, or of the status of a probe that can find only one datatype.
    pub literal_datatype: Option<Term>,
    pub is_repeated: bool,
    pub keeps_instances: bool,
    /// Many instances are made at once, as the rows of a matrix are.
    pub is_batch: bool,
    /// It stands for an untracked result, which a test may find to be `null`.
    pub may_be_null: bool,
    /// The containers that hold it in serialised form, which a write to it outdates.
    pub origins: BTreeSet<ObjectId>,
    /// Its elements are serialised values, or its fields were read from one.
    pub holds_serialised: bool,
    /// Its length is up to the user, as that of the arguments or of the words in a line is.
    pub holds_input: bool,
    /// Where it reads from, if it is a reader or the name of a file.
    pub channel: Option<Channel>,
    /// It is a reference to a library's method that may run what it is applied to, as `Thread::new` may.
    pub runs_arguments: bool,
    /// It is a reference to a library's method that may change its first argument, which is the receiver.
    pub changes_argument: bool,
    /// The program stores elements in it, which are then known until something else may change them.
    pub is_written: bool,
    /// It came in a message.
    pub is_received: bool,
    /// It is the buffer of a non-blocking call.
    pub is_in_flight: bool,
    /// It is the memory of a window.
    pub is_window: bool,
    /// The class of a library's object, or for a collection made without type arguments, a type that has them.
    pub known_type: Option<JavaType>,
    /// The class of a collection that the code made with `new`.
    pub made_as: Option<JavaType>,
    /// The type that a library's object was given as, where its class is not known.
    pub static_type: Option<JavaType>,
    /// The objects that a library keeps behind it, or of which it may be one.
    pub kept: BTreeSet<ObjectId>,
    /// What a library's object has handed out. It may still use the arrays among those as its own memory.
    pub lent: BTreeSet<ObjectId>,
    /// The arrays and buffers that may share its memory, and whether they surely have the same elements.
    pub aliases: BTreeMap<ObjectId, bool>,
}

impl Place {
    pub fn is_of_activation(&self) -> bool {
        matches!(self, Place::Local(..) | Place::This(_))
    }
}

impl Kind {
    pub fn class(&self) -> Option<ClassId> {
        if let Kind::Instance(class) = self { Some(*class) } else { None }
    }
}

impl Object<'_> {
    /// The length, where that is the same literal for every instance.
    pub fn fixed_length(&self) -> Option<i64> {
        self.literal_length.filter(|_| !self.span.is_none())
    }

    /// The class that it was made as. A library's objects from merged allocation sites have many.
    pub fn exact_class(&self) -> Option<JavaType> {
        match self.kind {
            Kind::Instance(class) => Some(JavaType::Class(class)),
            Kind::Sealed if !self.span.is_none() => self.known_type.clone(),
            _ => None,
        }
    }

    pub fn has_many(&self) -> bool {
        self.keeps_instances || self.is_batch
    }

    /// Whether the member is a sequence with an entry for each instance.
    fn is_indexed(&self, member: Member) -> bool {
        match member {
            Member::Instances => false,
            Member::Length => self.keeps_instances,
            _ => self.has_many(),
        }
    }

    pub fn element_type(&self) -> Option<&JavaType> {
        match &self.kind {
            Kind::Array(element) | Kind::Buffer(element) | Kind::Collection(element, _) | Kind::Map(_, element, _) => {
                Some(element)
            }
            _ => None,
        }
    }
}

/// These objects, and all that steps of `next` lead to from them.
pub(super) fn reachable(mut pending: Vec<ObjectId>, next: impl Fn(ObjectId) -> Vec<ObjectId>) -> BTreeSet<ObjectId> {
    let mut seen = BTreeSet::new();
    while let Some(id) = pending.pop() {
        if seen.insert(id) {
            pending.extend(next(id));
        }
    }
    seen
}

impl<'a> Extractor<'a> {
    pub(super) fn object(&self, id: ObjectId) -> &Object<'a> {
        &self.knowledge.objects[id.0 as usize]
    }

    pub(super) fn object_mut(&mut self, id: ObjectId) -> &mut Object<'a> {
        &mut self.knowledge.objects[id.0 as usize]
    }

    /// Sets one of the object's flags.
    pub(super) fn learn(&mut self, id: ObjectId, flag: impl for<'o> FnOnce(&'o mut Object<'a>) -> &'o mut bool) {
        let was_set = std::mem::replace(flag(self.object_mut(id)), true);
        self.knowledge.changed |= !was_set;
    }

    pub(super) fn allocate(&mut self, kind: Kind) -> (ObjectId, Value) {
        self.allocate_many(kind, None)
    }

    /// Makes one instance, or `count` of them with consecutive references, and gives the first.
    pub(super) fn allocate_many(&mut self, kind: Kind, count: Option<&Term>) -> (ObjectId, Value) {
        let id = self.object_here(kind);
        self.allocated.push(id);
        if count.is_some() {
            self.learn(id, |object| &mut object.is_batch);
        }
        if self.repeats {
            self.learn(id, |object| &mut object.is_repeated);
        }
        self.flow.age(id);
        let count = count.cloned().unwrap_or_else(|| int(1));
        let appends = self.object(id).keeps_instances;
        for member in self.object(id).members.clone() {
            let (place, initial) = (Place::Member(id, member), self.initial(id, member));
            let variable = self.place(place);
            let initial = if self.object(id).is_indexed(member) { fill(&count, &initial) } else { initial };
            self.assign(variable, if appends { concat(&variable.expr(), &initial) } else { initial });
            self.note_store(place, &Targets::new(), !appends);
        }
        let mut reference = self.first_reference(id);
        if appends {
            let instances = self.place(Place::Member(id, Member::Instances));
            reference = self.keep(&add(&reference, &instances.expr()));
            self.assign(instances, add(&instances.expr(), &count));
        }
        (id, Value::with(reference, Target::Object(id)))
    }

    fn object_here(&mut self, kind: Kind) -> ObjectId {
        let merged = self.knowledge.summaries.merged_sites.get(&(self.span, kind.clone())).copied();
        let site = match merged {
            Some(holds_serialised) => ((Context(0), Span::NONE, kind.clone()), u32::from(holds_serialised)),
            None => next_site(&mut self.object_visits, (self.frame.context, self.span, kind.clone())),
        };
        let span = site.0.1;
        self.knowledge.instantiated.extend(kind.class());
        let objects = &mut self.knowledge.objects;
        *self.knowledge.object_sites.entry(site).or_insert_with(|| {
            objects.push(Object { kind, span, keeps_instances: merged.is_some(), ..Object::default() });
            ObjectId(objects.len() as u32 - 1)
        })
    }

    pub(super) fn first_reference(&self, id: ObjectId) -> Term {
        let number = i64::from(id.0) + 1;
        int(if self.object(id).has_many() { number * STRIDE } else { number })
    }

    pub(super) fn refers_to(&self, reference: &Term, id: ObjectId) -> Term {
        let number = int(i64::from(id.0) + 1);
        let own = if self.object(id).has_many() { &divide(reference, &int(STRIDE)) } else { reference };
        equal(own, &number)
    }

    /// The objects that `value` may be and `accepts` takes, each with the test for it.
    pub(super) fn candidates(&self, value: &Value, accepts: impl Fn(&Object<'a>) -> bool) -> Vec<(Term, ObjectId)> {
        let objects = value.objects().into_iter().filter(|&id| accepts(self.object(id)));
        objects.map(|id| (self.refers_to(&value.term, id), id)).collect()
    }

    /// The objects that `value` may be, grouped by `key`, as the cases of a choice.
    pub(super) fn split<K: PartialEq>(
        &self,
        value: &Value,
        key: impl Fn(&Object<'a>) -> Option<K>,
    ) -> Vec<(Term, (K, Value))> {
        let mut groups: Vec<(Term, (K, Value))> = Vec::new();
        for id in value.objects() {
            let Some(key) = key(self.object(id)) else { continue };
            let is_it = self.refers_to(&value.term, id);
            match groups.iter_mut().find(|(_, (own, _))| *own == key) {
                Some((test, (_, group))) => {
                    *test = terms::or(test, &is_it);
                    group.targets.insert(Target::Object(id));
                }
                None => groups.push((is_it, (key, Value::with(value.term.clone(), Target::Object(id))))),
            }
        }
        groups
    }

    /// The objects that `value` may be, and all that a chain of this member may lead to from them.
    pub(super) fn linked(&self, value: &Value, member: Member) -> BTreeSet<ObjectId> {
        reachable(value.objects(), |id| self.held(id, member).objects())
    }

    /// What a member may refer to, with no term.
    pub(super) fn held(&self, id: ObjectId, member: Member) -> Value {
        Value { term: int(0), targets: self.targets(Place::Member(id, member)) }
    }

    pub(super) fn may_be(&self, value: &Value, accepts: impl Fn(&Kind) -> bool) -> bool {
        value.objects().into_iter().any(|id| accepts(&self.object(id).kind))
    }

    /// Runs `run` with the value narrowed to the objects that `accepts` takes, where it is one of them.
    pub(super) fn where_kind(
        &mut self,
        value: &Value,
        accepts: impl Fn(&Kind) -> bool,
        run: impl FnOnce(&mut Self, Value),
    ) {
        if let Some((test, (_, group))) = self.split(value, |object| accepts(&object.kind).then_some(())).pop() {
            let is_sure = group.objects() == value.objects();
            self.when(&if is_sure { Term::bool(true) } else { test }, |this| run(this, group));
        }
    }

    /// Runs `run` for the object that `value` is.
    pub(super) fn for_object(&mut self, value: &Value, member: Member, run: impl FnMut(&mut Self, ObjectId)) {
        let candidates = self.candidates(value, |object| self.has_member(object, member));
        self.switch(candidates, run);
    }

    pub(super) fn has_member(&self, object: &Object<'a>, member: Member) -> bool {
        match (member, &object.kind) {
            (Member::Declared(field), Kind::Instance(class)) => {
                self.program.is_subtype(*class, &JavaType::Class(self.program.field(field).class))
            }
            (Member::Declared(_), _) => false,
            (Member::Length | Member::Elements, _) => object.element_type().is_some(),
            (Member::Keys, kind) => matches!(kind, Kind::Map(..)),
            (Member::Serialised, kind) => *kind == Kind::Sealed,
            _ => true,
        }
    }

    /// Reads a member of whichever object `value` is; untracked when it can be none that has the member.
    pub(super) fn get(&mut self, value: &Value, member: Member) -> Value {
        let mut targets = Targets::new();
        let mut cases = Vec::new();
        for (test, id) in self.candidates(value, |object| self.has_member(object, member)) {
            let own = self.get_own(id, &value.term, member);
            targets.extend(own.targets);
            cases.push((test, own.term));
            self.work += 1;
        }
        let term = terms::select(cases).unwrap_or_else(|| self.untracked(Type::Any, None));
        Value { term, targets }
    }

    /// As [`Self::get`], and safe from later assignments.
    pub(super) fn kept_member(&mut self, value: &Value, member: Member) -> Value {
        let own = self.get(value, member);
        self.keep_value(own)
    }

    pub(super) fn get_own(&mut self, id: ObjectId, reference: &Term, member: Member) -> Value {
        if let (Member::Length, Some(length)) = (member, self.object(id).fixed_length()) {
            return Value::plain(int(length));
        }
        if member == Member::Elements && self.is_in_window(id) {
            return Value::plain(self.untracked(Type::Any, None));
        }
        Value { term: self.peek(id, reference, member), ..self.load(Place::Member(id, member)) }
    }

    /// A member's term, for rewriting it: unlike a read, this does not use the objects that it refers to.
    pub(super) fn peek(&mut self, id: ObjectId, reference: &Term, member: Member) -> Term {
        let all = self.place(Place::Member(id, member)).expr();
        if self.object(id).is_indexed(member) {
            index(&all, &subtract(reference, &self.first_reference(id)))
        } else {
            all
        }
    }

    pub(super) fn set(&mut self, object: &Value, member: Member, value: Value) {
        self.for_object(object, member, |this, id| {
            this.set_own(id, &object.term, member, value.clone(), true);
            this.outdate_origins(id);
            this.outdate_kept(id, member);
        });
    }

    /// `replaces` says that nothing of the member's old value is left in the new one.
    pub(super) fn set_own(&mut self, id: ObjectId, reference: &Term, member: Member, mut value: Value, replaces: bool) {
        let place = Place::Member(id, member);
        let variable = self.place(place);
        let is_indexed = self.object(id).is_indexed(member);
        if is_indexed {
            let position = subtract(reference, &self.first_reference(id));
            value.term = builtin(Builtin::Update, &[&variable.expr(), &position, &value.term]);
        }
        self.store_in(place, value, replaces && !is_indexed);
    }

    pub(super) fn load(&mut self, place: Place) -> Value {
        self.note_load(place);
        Value { term: self.place(place).expr(), targets: self.targets(place) }
    }

    pub(super) fn targets(&self, place: Place) -> Targets {
        self.knowledge.targets.get(&place).cloned().unwrap_or_default()
    }

    pub(super) fn store(&mut self, place: Place, value: Value) {
        self.store_in(place, value, true);
    }

    pub(super) fn store_in(&mut self, place: Place, value: Value, replaces: bool) {
        if !self.flow.is_reachable() {
            return;
        }
        let variable = self.place(place);
        if matches!(place, Place::Local(..) | Place::Static(_) | Place::Member(_, Member::Declared(_))) {
            let name = self.variables[variable.0 as usize].name.clone();
            for id in value.objects() {
                self.knowledge.changed |= self.object(id).name.is_none();
                self.object_mut(id).name.get_or_insert_with(|| name.clone());
            }
        }
        self.add_targets(place, &value.targets);
        self.note_store(place, &value.targets, replaces);
        self.assign(variable, value.term);
    }

    pub(super) fn add_targets(&mut self, place: Place, targets: &Targets) {
        if !targets.is_empty() {
            let known = self.knowledge.targets.entry(place).or_default();
            self.knowledge.changed |= !targets.is_subset(known);
            known.extend(targets);
        }
    }

    /// The variable of a place. A local's must belong to the current frame when it is first used.
    pub(super) fn place(&mut self, place: Place) -> Var {
        if let Some(&variable) = self.places.get(&place) {
            return variable;
        }
        let (name, ty) = self.describe(place);
        let variable = self.variable(name, ty);
        self.places.insert(place, variable);
        self.places_of_variables.insert(variable, place);
        match place {
            Place::Local(..) => self.variables[variable.0 as usize].is_local = true,
            Place::Member(id, member) if member != Member::Instances => {
                self.knowledge.changed |= self.object_mut(id).members.insert(member);
            }
            _ => {}
        }
        if let Place::Static(field) | Place::Member(_, Member::Declared(field)) = place {
            let field = self.program.field(field);
            if !field.is_final {
                self.add_targets(place, &Value::default_of(&field.ty).targets);
            }
        }
        variable
    }

    fn describe(&self, place: Place) -> (Name, Type) {
        let field = |field| (self.program.field(field).name.clone(), term_type(&self.program.field(field).ty));
        match place {
            Place::Local(_, local) => {
                let local = &self.frame.body.locals[local.0 as usize];
                (local.name.clone(), term_type(&local.ty))
            }
            Place::This(_) => ("self".into(), Type::Int),
            Place::Result(_) => ("result".into(), Type::Any),
            Place::Started(_) => ("initialised".into(), Type::Boolean),
            Place::TurnedAway => ("turned_away".into(), Type::Boolean),
            Place::Listening => ("listening".into(), Type::Boolean),
            Place::Static(id) => field(id),
            Place::Member(id, member) => {
                let object = self.object(id);
                let owner = object.name.clone().unwrap_or_else(|| "data".into());
                let part = |part: &str| Name::from(format!("{owner}_{part}"));
                let name = match member {
                    Member::Declared(id) => field(id).0,
                    Member::Captured(_) => "captured".into(),
                    Member::Length => part("length"),
                    Member::Keys => part("keys"),
                    Member::Instances => part("instances"),
                    Member::Elements | Member::Serialised => owner.clone(),
                    Member::Number(own) | Member::Numbers(own) | Member::Other(own) => own.into(),
                };
                let ty = self.member_type(id, member);
                (name, if object.is_indexed(member) { seq_of(ty) } else { ty })
            }
        }
    }

    pub(super) fn member_type(&self, id: ObjectId, member: Member) -> Type {
        let object = self.object(id);
        match (member, &object.kind) {
            (Member::Declared(field), _) => term_type(&self.program.field(field).ty),
            (Member::Length | Member::Number(_) | Member::Instances, _) => Type::Int,
            (Member::Numbers(_), _) => seq_of(Type::Any),
            (Member::Keys, Kind::Map(key, ..)) => seq_of(term_type(key)),
            (Member::Elements, _) if !object.holds_serialised => {
                seq_of(term_type(object.element_type().unwrap_or(&JavaType::INT)))
            }
            (Member::Elements, _) => seq_of(Type::Any),
            _ => Type::Any,
        }
    }

    fn initial(&self, id: ObjectId, member: Member) -> Term {
        match member {
            Member::Declared(field) => Value::default_of(&self.program.field(field).ty).term,
            _ => zero(&self.member_type(id, member)),
        }
    }

    /// Gives every place outside a method its first value.
    pub(super) fn defaults(&self) -> Vec<Stmt> {
        let outside = self.places.iter().filter(|(own, _)| !own.is_of_activation() && !matches!(own, Place::Result(_)));
        let assign = |(place, &variable): (&Place, &Var)| {
            let value = match place {
                Place::Static(field) => Value::default_of(&self.program.field(*field).ty).term,
                _ => zero(&self.variables[variable.0 as usize].ty),
            };
            Stmt { kind: StmtKind::Assign(variable, value), span: self.span }
        };
        outside.map(assign).collect()
    }

    /// Makes a value fit to be kept in a place of type `ty`.
    pub(super) fn convert(&mut self, value: Value, ty: &JavaType) -> Value {
        if value.is_untyped_null() {
            return if matches!(ty, JavaType::Primitive(_)) { Value::default_of(ty) } else { Value::null(ty) };
        }
        let mut value = if is_untyped(ty) { self.seal(value) } else { self.materialise(value, ty) };
        if ty.unboxed().is_some() {
            value.targets.retain(|target| *target == Target::Null && !matches!(ty, JavaType::Primitive(_)));
        }
        value
    }
}
