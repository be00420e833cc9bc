//! The kinds of memory that an object has.

use portent_futures::Type;
use portent_java::{FieldId, JavaType, Primitive, Program};

use crate::logic::terms::sequence_of;
use crate::operators::term_type;

/// A static field belongs to the object `null`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Location {
    Field(FieldId),
    /// All elements of an array or buffer, as one sequence. Arrays of different kinds are never the same array.
    Elements(Element),
    /// The items of a `List`, as one sequence.
    Items,
    Ghost(Ghost),
}

/// `None` for references.
pub type Element = Option<Primitive>;

/// State that Java code does not see as a field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Ghost {
    Length,
    Ordinal,
    /// Of a `java.nio` buffer: the object whose elements it shows, and from where.
    Backing,
    Start,
    /// Of what backs a `java.nio` buffer: that it is not direct.
    IsOnHeap,
    /// Of a communicator: what futures call it.
    Handle,
    IsFreed,
    Members,
    Dims,
    Periods,
    /// Of a status or a shift, and of the request that will give the status.
    Source,
    Dest,
    Tag,
    Count,
    /// What a receive counts in. A probe has `DERIVED`.
    Datatype,
    Index,
    /// Of a request: whether it was started and has not been completed.
    IsActive,
    IsReceive,
    /// Of a request: what it receives.
    Value,
    Data,
    /// Of a thread: started and not yet joined.
    IsRunning,
    /// Of a lock: reading it is taking it, and writing it is waiting for another rank or thread with it held.
    Monitor,
    /// Of `null`: the permission to the rank's future.
    Future,
}

pub const ELEMENTS: [Element; 9] = {
    use Primitive::*;
    [None, Some(Boolean), Some(Byte), Some(Char), Some(Short), Some(Int), Some(Long), Some(Float), Some(Double)]
};

/// What starting a persistent request renews.
pub const REQUEST_OUTCOME: [Ghost; 5] = [Ghost::Source, Ghost::Tag, Ghost::Count, Ghost::Value, Ghost::Data];

impl From<Ghost> for Location {
    fn from(ghost: Ghost) -> Location {
        Location::Ghost(ghost)
    }
}

impl Location {
    pub fn field(self) -> Option<FieldId> {
        if let Location::Field(field) = self { Some(field) } else { None }
    }

    pub fn ty(self, program: &Program) -> Type {
        match self {
            Location::Field(field) => term_type(&program.field(field).ty),
            Location::Elements(element) => sequence_of(element_type(element)),
            Location::Items | Location::Ghost(Ghost::Members | Ghost::Dims) => sequence_of(Type::Int),
            Location::Ghost(Ghost::Periods) => sequence_of(Type::Boolean),
            Location::Ghost(Ghost::Data) => sequence_of(Type::Any),
            Location::Ghost(Ghost::Value) => Type::Any,
            Location::Ghost(Ghost::Datatype) => Type::Datatype,
            Location::Ghost(Ghost::Handle) => Type::Comm,
            Location::Ghost(Ghost::IsActive | Ghost::IsReceive | Ghost::IsRunning) => Type::Boolean,
            Location::Ghost(Ghost::IsOnHeap | Ghost::IsFreed) => Type::Boolean,
            Location::Ghost(_) => Type::Int,
        }
    }

    /// Whether code that is not followed could change it on an object that exists already.
    pub fn is_mutable(self, program: &Program) -> bool {
        match self {
            Location::Field(field) => !program.field(field).is_final,
            Location::Elements(_) | Location::Items => true,
            Location::Ghost(ghost) => {
                matches!(ghost, Ghost::IsActive | Ghost::IsFreed) || REQUEST_OUTCOME.contains(&ghost)
            }
        }
    }
}

pub fn element_type(element: Element) -> Type {
    element.map_or(Type::Int, |primitive| term_type(&JavaType::Primitive(primitive)))
}

/// The kind of the elements, if the type is that of an array or a typed `java.nio` buffer.
pub fn element_of(ty: &JavaType) -> Option<Element> {
    match ty {
        JavaType::Array(element) => Some(if let JavaType::Primitive(own) = **element { Some(own) } else { None }),
        JavaType::External(class, _) => {
            let stem = class.strip_suffix("Buffer")?;
            ELEMENTS.into_iter().find(|element| element.is_some_and(|own| format!("{own:?}") == stem))
        }
        _ => None,
    }
}

/// Whether it is one of `java.nio`'s.
pub fn is_buffer(ty: &JavaType) -> bool {
    ty.is_named("Buffer") || matches!(ty, JavaType::External(..)) && element_of(ty).is_some()
}

/// The kinds of elements that a value of this type may have.
pub fn possible_elements(ty: &JavaType) -> Vec<Element> {
    match (element_of(ty), ty) {
        // A buffer of bytes can be viewed as one of any other primitive.
        (Some(Some(Primitive::Byte)), JavaType::External(..)) => ELEMENTS[1..].to_vec(),
        (Some(element), _) => vec![element],
        (None, JavaType::Unknown) => ELEMENTS.to_vec(),
        (None, JavaType::External(class, _)) if matches!(&**class, "Object" | "Buffer" | "Serializable") => {
            ELEMENTS.to_vec()
        }
        _ => Vec::new(),
    }
}
