//! The buffers of `java.nio`, which Open MPI's non-blocking calls need.

use portent_java::{JavaType, Primitive};

use super::Invocation;
use crate::extract::Extractor;
use crate::extract::heap::{Kind, Member};
use crate::extract::terms::{Term, add, fill, int};
use crate::extract::value::Value;

const POSITION: Member = Member::Number("position");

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
        match (call.name, &call.args[..]) {
            ("allocate" | "allocateDirect", [capacity]) => {
                Some(self.new_buffer(element_type(call.class)?, &capacity.term))
            }
            _ => None,
        }
    }

    pub(in crate::extract) fn new_buffer(&mut self, element: JavaType, capacity: &Term) -> Value {
        let items = Value::plain(fill(capacity, &Value::default_of(&element).term));
        self.new_container(Kind::Buffer(element), capacity, items)
    }

    pub(super) fn buffer_method(&mut self, buffer: &Value, element: &JavaType, call: &Invocation) -> Option<Value> {
        let is_bulk = matches!(call.arg_type(0), JavaType::Array(_));
        match (call.name, &call.args[..]) {
            ("capacity", []) => return Some(Value::plain(self.length_of(buffer))),
            ("position", []) => return Some(self.get(buffer, POSITION)),
            ("position", [position]) => self.set(buffer, POSITION, position.clone()),
            ("rewind" | "clear" | "flip", []) => self.set(buffer, POSITION, Value::plain(int(0))),
            ("order" | "limit", [_]) => {}
            ("get" | "put", [array, range @ ..]) if is_bulk => {
                let (start, count) = match range {
                    [start, count] => (start.term.clone(), count.term.clone()),
                    _ => (int(0), self.length_of(array)),
                };
                let position = self.advance(buffer, &count);
                let (own, other) = ((buffer, &position), (array, &start));
                if call.name == "get" {
                    self.copy_elements(own, other, &count)
                } else {
                    self.copy_elements(other, own, &count)
                }
            }
            ("get", [position]) => return Some(self.element(buffer, &position.term)),
            ("get", []) => {
                let position = self.advance(buffer, &int(1));
                return Some(self.element(buffer, &position));
            }
            ("put", [position @ .., value]) if position.len() <= 1 && value.objects().is_empty() => {
                let number = self.cast_number(&value.term, call.arg_type(position.len()), element, false);
                let position = position.first().map_or_else(|| self.advance(buffer, &int(1)), |own| own.term.clone());
                self.set_element(buffer, &position, Value::plain(number));
            }
            _ => return None,
        }
        Some(buffer.clone())
    }

    /// Moves the position on, and gives the old one.
    fn advance(&mut self, buffer: &Value, count: &Term) -> Term {
        let position = self.get(buffer, POSITION).term;
        let position = self.keep(&position);
        self.set(buffer, POSITION, Value::plain(add(&position, count)));
        position
    }
}
