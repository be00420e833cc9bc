//! The buffers of `java.nio`, which Open MPI's non-blocking calls need.

use portent_futures::{AssumptionKind, Datatype, Type};
use portent_java::{self as java, ExprKind as Java, JavaType, Primitive};

use super::Invocation;
use crate::extract::Extractor;
use crate::extract::heap::{Kind, Member, ObjectId};
use crate::extract::terms::{Term, add, conditional, datatype, divide, equal, fill, int, less, min, subtract};
use crate::extract::value::{Target, Value};

const POSITION: Member = Member::Number("position");
/// How far the limit is below the capacity.
const SPARE: Member = Member::Number("spare");
/// 1 for a buffer that is not direct.
pub(in crate::extract) const IS_ON_HEAP: Member = Member::Other("is_on_heap");
/// 1 for a direct buffer that has Java's byte order, and not the machine's.
pub(in crate::extract) const IS_BIG_ENDIAN: Member = Member::Number("is_big_endian");
/// Only the buffers of bytes have it that are read or written as wider numbers, as by `getInt`.
pub(in crate::extract) const HAS_NUMBERS: Member = Member::Number("has_numbers");

pub(super) fn element_type(class: &str) -> Option<JavaType> {
    Some(JavaType::Primitive(match class {
        "ByteBuffer" => Primitive::Byte,
        "CharBuffer" => Primitive::Char,
        "ShortBuffer" => Primitive::Short,
        "IntBuffer" => Primitive::Int,
        "LongBuffer" => Primitive::Long,
        "FloatBuffer" => Primitive::Float,
        "DoubleBuffer" => Primitive::Double,
        _ => return None,
    }))
}

impl Extractor<'_> {
    pub(super) fn buffer_factory(&mut self, call: &Invocation) -> Option<Value> {
        let element = element_type(call.class)?;
        let buffer = match (call.name, &call.args[..]) {
            ("allocateDirect", [capacity]) => {
                let buffer = self.new_buffer(element, &capacity.term);
                self.set(&buffer, IS_BIG_ENDIAN, Value::plain(int(1)));
                return Some(buffer);
            }
            ("allocate", [capacity]) => self.new_buffer(element, &capacity.term),
            ("wrap", [array, range @ ..]) if self.is_container(array) => {
                let (capacity, items) = (self.kept_length(array), self.get(array, Member::Elements));
                let buffer = self.new_container(Kind::Buffer(element), &capacity, items);
                self.share_memory(array, &buffer, true);
                if let [start, count] = range {
                    self.set(&buffer, POSITION, start.clone());
                    self.set(&buffer, SPARE, Value::plain(subtract(&capacity, &add(&start.term, &count.term))));
                }
                buffer
            }
            _ => return None,
        };
        self.set(&buffer, IS_ON_HEAP, Value::plain(int(1)));
        Some(buffer)
    }

    pub(in crate::extract) fn new_buffer(&mut self, element: JavaType, capacity: &Term) -> Value {
        let items = Value::plain(fill(capacity, &Value::default_of(&element).term));
        self.new_container(Kind::Buffer(element), capacity, items)
    }

    pub(super) fn buffer_method(&mut self, buffer: &Value, element: &JavaType, call: &Invocation) -> Option<Value> {
        let is_bulk = matches!(call.arg_type(0), JavaType::Array(_));
        let (capacity, position) = (self.length_of(buffer), self.get(buffer, POSITION).term);
        let limit = subtract(&capacity, &self.get(buffer, SPARE).term);
        match (call.name, &call.args[..]) {
            ("capacity", []) => return Some(Value::plain(capacity)),
            ("limit", []) => return Some(Value::plain(limit)),
            ("remaining", []) => return Some(Value::plain(subtract(&limit, &position))),
            ("hasRemaining", []) => return Some(Value::plain(less(&position, &limit))),
            ("position", []) => return Some(Value::plain(position)),
            ("position", [position]) => self.set(buffer, POSITION, position.clone()),
            ("limit", [limit]) => {
                self.set(buffer, SPARE, Value::plain(subtract(&capacity, &limit.term)));
                self.set(buffer, POSITION, Value::plain(min(&position, &limit.term)));
            }
            ("rewind" | "clear" | "flip", []) => {
                if call.name != "rewind" {
                    let spare = if call.name == "flip" { subtract(&capacity, &position) } else { int(0) };
                    self.set(buffer, SPARE, Value::plain(spare));
                }
                self.set(buffer, POSITION, Value::plain(int(0)));
            }
            ("order", [_]) => {
                let is_big =
                    |order: &java::Expr| matches!(&order.kind, Java::External(own) if &*own.member == "BIG_ENDIAN");
                let is_big_endian = call.external.args.iter().flatten().any(is_big);
                self.set(buffer, IS_BIG_ENDIAN, Value::plain(int(is_big_endian.into())));
            }
            ("array", []) if self.only_alias(buffer).is_some() => return self.only_alias(buffer),
            ("array", []) if buffer.objects().into_iter().all(|id| !self.is_view_of_buffer(id)) => {
                let items = self.get(buffer, Member::Elements);
                let array = self.new_container(Kind::Array(element.clone()), &capacity, items);
                self.share_memory(buffer, &array, true);
                return Some(array);
            }
            ("array" | "slice" | "duplicate", _) => return self.buffer_view(buffer, element.clone(), None, call),
            (name, []) if let Some(viewed) = name.strip_prefix("as").and_then(element_type) => {
                let count = divide(&subtract(&limit, &position), &width(&viewed));
                return self.buffer_view(buffer, viewed, Some(count), call);
            }
            (name, args) if let Some(width) = typed_access_width(name) => {
                let is_put = name.starts_with("put");
                self.set(buffer, HAS_NUMBERS, Value::plain(int(1)));
                let origin = self.origin(call);
                if args.len() == usize::from(is_put) {
                    self.advance(buffer, &width);
                }
                if !is_put {
                    return Some(self.untracked_value(call.result, origin));
                }
                self.forget_elements(buffer, origin);
            }
            ("get" | "put", [array, range @ ..]) if is_bulk => {
                let (start, count) = match range {
                    [start, count] => (start.term.clone(), count.term.clone()),
                    _ => (int(0), self.length_of(array)),
                };
                let position = self.advance(buffer, &count);
                let (own, other) = ((buffer, &position), (array, &start));
                let (from, to) = if call.name == "get" { (own, other) } else { (other, own) };
                self.copy_elements(from, to, &count);
            }
            ("get", [position]) => return Some(self.element(buffer, &position.term)),
            ("get", []) => {
                let position = self.advance(buffer, &int(1));
                return Some(self.element(buffer, &position));
            }
            ("put", [position @ .., value]) if position.len() <= 1 && value.objects().is_empty() => {
                let number = portent_java::scalars::convert((&value.term, call.arg_type(position.len())), element);
                let position = position.first().map_or_else(|| self.advance(buffer, &int(1)), |own| own.term.clone());
                self.set_element(buffer, &position, Value::plain(number));
            }
            _ => {
                let moves_elements = matches!(call.name, "get" | "put" | "compact");
                if moves_elements && !self.candidates(buffer, |object| object.is_in_flight).is_empty() {
                    let message = format!("{} uses no element that MPI may be using", self.quote(self.span));
                    self.assume(AssumptionKind::FreeBuffer, message);
                }
                let origin = self.origin(call);
                let is_buffer = |own: &&Value| self.may_be(own, |kind| matches!(kind, Kind::Buffer(_)));
                for moved in call.operands().filter(is_buffer).collect::<Vec<_>>() {
                    for member in [POSITION, SPARE].into_iter().filter(|_| call.result.is_named(call.class)) {
                        let changed = self.untracked_length(origin.clone());
                        self.set(moved, member, Value::plain(changed));
                    }
                }
                return None;
            }
        }
        Some(buffer.clone())
    }

    /// Another buffer, or the array, over the same memory; `count` is its capacity if that is known.
    fn buffer_view(
        &mut self,
        buffer: &Value,
        element: JavaType,
        count: Option<Term>,
        call: &Invocation,
    ) -> Option<Value> {
        let is_on_heap = self.get(buffer, IS_ON_HEAP);
        // A new buffer of bytes is big-endian whatever its original is. Other views inherit the order.
        let is_big_endian = match element.datatype() {
            Datatype::Byte => Value::plain(conditional(&equal(&is_on_heap.term, &int(1)), &int(0), &int(1))),
            _ => self.kept_member(buffer, IS_BIG_ENDIAN),
        };
        let origin = self.origin(call);
        let view = match count {
            Some(count) if is_new_buffer(call.external.receiver.as_ref()?) => self.new_buffer(element, &count),
            count => {
                let count = count.unwrap_or_else(|| self.untracked_length(origin.clone()));
                let items = Value::plain(self.untracked(Type::Any, origin));
                let kind = if call.name == "array" { Kind::Array(element) } else { Kind::Buffer(element) };
                let view = self.new_container(kind, &count, items);
                self.share_memory(buffer, &view, false);
                view
            }
        };
        self.set(&view, IS_ON_HEAP, is_on_heap);
        self.set(&view, IS_BIG_ENDIAN, is_big_endian);
        if call.name == "duplicate" {
            for member in [POSITION, SPARE] {
                let own = self.get(buffer, member);
                self.set(&view, member, own);
            }
        }
        Some(view)
    }

    fn share_memory(&mut self, base: &Value, view: &Value, has_same_elements: bool) {
        let is_exact = has_same_elements && base.objects().len() == 1;
        for own in view.objects() {
            let others = base.objects().into_iter().flat_map(|id| self.object(id).aliases.keys().copied().chain([id]));
            for other in others.filter(|&other| other != own).collect::<Vec<_>>() {
                for (from, to) in [(own, other), (other, own)] {
                    let known = self.object(from).aliases.get(&to).copied();
                    let is_exact = if base.objects().contains(&other) { is_exact } else { known.unwrap_or(false) };
                    self.object_mut(from).aliases.insert(to, is_exact);
                    self.knowledge.changed |= known != Some(is_exact);
                }
            }
        }
    }

    /// The array that the buffer surely wraps, which is older than any that `array` gives.
    fn only_alias(&self, buffer: &Value) -> Option<Value> {
        let [own] = buffer.objects()[..] else { return None };
        let (&array, _) =
            self.object(own).aliases.iter().find(|(other, _)| **other < own && self.is_mirror(own, **other))?;
        Some(Value::with(self.first_reference(array), Target::Object(array)))
    }

    fn is_view_of_buffer(&self, id: ObjectId) -> bool {
        self.object(id).aliases.iter().any(|(&other, &is_exact)| other < id && !is_exact)
    }

    fn is_mirror(&self, id: ObjectId, other: ObjectId) -> bool {
        self.object(id).aliases[&other] && !self.object(id).has_many() && !self.object(other).has_many()
    }

    /// After a write to the object's elements.
    pub(in crate::extract) fn update_aliases(&mut self, id: ObjectId, container: &Value) {
        for other in self.object(id).aliases.keys().copied().collect::<Vec<_>>() {
            let items = self.peek(id, &container.term, Member::Elements);
            if self.is_mirror(id, other) {
                self.set_own(other, &self.first_reference(other), Member::Elements, Value::plain(items), true);
            } else {
                self.forget_member(other, Member::Elements, Some(vec![items]));
            }
        }
    }

    /// Moves the position on, and gives the old one.
    fn advance(&mut self, buffer: &Value, count: &Term) -> Term {
        let position = self.kept_member(buffer, POSITION).term;
        self.set(buffer, POSITION, Value::plain(add(&position, count)));
        position
    }
}

/// Whether nothing but the expression's value can have written to the buffer, or ever will.
fn is_new_buffer(buffer: &java::Expr) -> bool {
    match &buffer.kind {
        Java::External(call) if &*call.member == "order" => call.receiver.as_ref().is_some_and(is_new_buffer),
        Java::External(call) => call.member.starts_with("allocate"),
        Java::Mpi(call) => call.op == portent_mpi::MpiOp::NewBuffer,
        _ => false,
    }
}

/// How many bytes `getInt`, `putDouble` and the like take.
fn typed_access_width(name: &str) -> Option<Term> {
    element_type(&format!("{}Buffer", name.strip_prefix("get").or(name.strip_prefix("put"))?)).as_ref().map(width)
}

fn width(element: &JavaType) -> Term {
    portent_mpi::width(&datatype(element.datatype()))
}
