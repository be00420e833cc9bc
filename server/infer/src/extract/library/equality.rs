//! `equals`, as collections and `Objects` call it.

use portent_futures::Type;
use portent_java::{ClassId, ClassKind, JavaType};

use super::Order;
use crate::extract::Extractor;
use crate::extract::heap::{Kind, Member};
use crate::extract::terms::{Term, and, equal, int};
use crate::extract::value::Value;
use crate::thresholds::EQUALITY_DEPTH;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Equality {
    /// Equal values have equal terms.
    Plain,
    Computed,
    Untracked,
}

#[derive(Clone, Copy, PartialEq)]
enum Rule {
    Identity,
    Method,
    Record(ClassId),
    List,
    Untracked,
}

impl Extractor<'_> {
    /// A hash table does not find an object by an `equals` that has no `hashCode` beside it.
    pub(super) fn equality(&self, item: &Value, is_hashed: bool) -> Equality {
        let of_kind = |kind: &Kind| match self.rule(kind) {
            Rule::Identity => Equality::Plain,
            Rule::Method if is_hashed && self.hashes_by_identity(kind) => Equality::Plain,
            Rule::Untracked => Equality::Untracked,
            _ => Equality::Computed,
        };
        item.objects().into_iter().map(|id| of_kind(&self.object(id).kind)).max().unwrap_or(Equality::Plain)
    }

    pub(super) fn hashes_by_identity(&self, kind: &Kind) -> bool {
        match kind {
            Kind::Instance(class) => {
                self.program.class(*class).kind != ClassKind::Record
                    && self.program.find_method(*class, "hashCode", 0).is_none()
            }
            _ => self.rule(kind) == Rule::Identity,
        }
    }

    fn rule(&self, kind: &Kind) -> Rule {
        match *kind {
            Kind::Instance(class) => {
                let is_override = |method| self.program.method(method).parameters[0].is_named("Object");
                match self.program.find_method(class, "equals", 1) {
                    Some(method) if is_override(method) => Rule::Method,
                    _ if self.program.class(class).kind == ClassKind::Record => Rule::Record(class),
                    _ if self.program.extends_container(class) => Rule::Untracked,
                    _ => Rule::Identity,
                }
            }
            Kind::Array(JavaType::Primitive(_)) | Kind::Closure => Rule::Identity,
            Kind::Collection(_, Order::Insertion | Order::Part) => Rule::List,
            _ => Rule::Untracked,
        }
    }

    /// `Objects.equals`, and `equals` of a box.
    pub(super) fn objects_equal(&mut self, one: (&Value, &JavaType), other: (&Value, &JavaType)) -> Term {
        match (one.1.unboxed(), other.1.unboxed()) {
            (Some(own), Some(others)) if own != others => Term::bool(false),
            _ if one.0.is_untyped_null() => self.is_null(other.0, other.1),
            _ if other.0.is_untyped_null() => self.is_null(one.0, one.1),
            _ => self.equals(one.0, other.0),
        }
    }

    pub(super) fn equals(&mut self, one: &Value, other: &Value) -> Term {
        self.equals_to_depth(one, other, EQUALITY_DEPTH.get())
    }

    fn equals_to_depth(&mut self, one: &Value, other: &Value, depth: u32) -> Term {
        let mut cases = self.split(one, |object| Some(self.rule(&object.kind)));
        if cases.is_empty() {
            return equal(&self.contents(one), &self.serialise(other));
        }
        if one.may_be_null() {
            cases.insert(0, (equal(&one.term, &int(0)), (Rule::Identity, one.clone())));
        }
        let is_hidden = depth == 0 || other.may_be_serialised() || self.may_be(other, |kind| *kind == Kind::Sealed);
        let run = |this: &mut Self, (rule, one): (Rule, Value)| {
            let result = match rule {
                Rule::Identity => Some(equal(&one.term, &other.term)),
                Rule::Method => {
                    this.call_back(&one, "equals", vec![other.clone()], &JavaType::BOOLEAN).map(|result| result.term)
                }
                Rule::Record(class) if !is_hidden => Some(this.records_equal(class, &one, other, depth)),
                Rule::List if !is_hidden => this.elements_equal(&one, other),
                _ => None,
            };
            Value::plain(result.unwrap_or_else(|| {
                let origin = this.origin_of([&one, other]);
                this.untracked(Type::Boolean, origin)
            }))
        };
        self.cases(Type::Boolean, cases, run).term
    }

    fn records_equal(&mut self, class: ClassId, one: &Value, other: &Value, depth: u32) -> Term {
        let Some((mut all, (_, other))) =
            self.split(other, |own| (own.kind == Kind::Instance(class)).then_some(())).pop()
        else {
            return Term::bool(false);
        };
        for field in self.instance_fields(class) {
            let [own, others] = [one, &other].map(|record| self.get(record, Member::Declared(field)));
            all = and(&all, &self.equals_to_depth(&own, &others, depth - 1));
        }
        all
    }

    /// For two arrays or lists of numbers or strings.
    pub(super) fn elements_equal(&mut self, one: &Value, other: &Value) -> Option<Term> {
        let is_plain = |this: &Self, value: &Value| {
            this.is_container(value) && !this.may_be(value, |kind| kind.order().is_some_and(Order::is_distinct))
        };
        if !is_plain(self, one) || !is_plain(self, other) {
            return None;
        }
        let [own, others] = [one, other].map(|list| self.get(list, Member::Elements));
        let has_objects = [&own, &others].iter().any(|items| !items.objects().is_empty() || items.may_be_serialised());
        (!has_objects).then(|| equal(&own.term, &others.term))
    }
}
