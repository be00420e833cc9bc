//! What a Java expression gives: a term, and what it may refer to.

use std::collections::BTreeSet;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::Arc;

use portent_futures::{Builtin, Datatype, ExprKind, ReduceOp, Type};
use portent_java::{JavaType, Primitive};

use super::heap::ObjectId;
pub(super) use super::terms::zero;
use super::terms::{Term, builtin, fill, int, opaque, seq};
use crate::thresholds::LONGEST_TEXT;

#[derive(Clone, Debug)]
pub(super) struct Value {
    pub term: Term,
    /// Empty for a number, a string or a communicator that cannot be `null`.
    pub targets: Targets,
}

pub(super) type Targets = BTreeSet<Target>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Target {
    Null,
    /// The term is a reference to this object.
    Object(ObjectId),
    /// The term is a request or communicator, about which this object keeps the details.
    Handle(ObjectId),
    /// The term is a handle that the program has made and should free. The object stands for where it was made.
    Resource(ObjectId),
    /// The term is one of MPI's null handles, such as `MPI.COMM_NULL`, which is an object but has the term of `null`.
    NullHandle,
    /// The term is a marker for this program argument.
    Argument(i64),
    /// The term is an ordinary string.
    Text,
    /// The term is a serialised object that has not been given variables yet, read from this container if any.
    Serialised(Option<ObjectId>),
}

impl Value {
    pub fn plain(term: Term) -> Value {
        Value { term, targets: Targets::new() }
    }

    pub fn with(term: Term, target: Target) -> Value {
        Value { term, targets: Targets::from([target]) }
    }

    pub fn nothing() -> Value {
        Value::plain(int(0))
    }

    pub fn null(ty: &JavaType) -> Value {
        Value::with(null_term(ty), Target::Null)
    }

    /// What a field or element holds before it is assigned.
    pub fn default_of(ty: &JavaType) -> Value {
        match ty {
            JavaType::Primitive(_) => Value::plain(zero(&term_type(ty))),
            _ => Value::null(ty),
        }
    }

    pub fn text(text: &str) -> Value {
        let length = text.encode_utf16().count();
        if length <= LONGEST_TEXT.get() {
            return Value::with(seq(text.encode_utf16().map(|unit| int(unit.into()))), Target::Text);
        }
        // The hash makes equal texts the same untracked value.
        let hash = BuildHasherDefault::<DefaultHasher>::default().hash_one(text);
        let (room, characters) =
            (fill(&int(length as i64), &int(0)), opaque("a long string", [int((hash >> 1) as i64)]));
        Value::with(builtin(Builtin::Splice, &[&room, &int(0), &characters]), Target::Text)
    }

    pub fn may_be_text(&self) -> bool {
        self.targets.iter().any(|target| matches!(target, Target::Text | Target::Argument(_)))
    }

    pub fn may_be_serialised(&self) -> bool {
        self.targets.iter().any(|target| matches!(target, Target::Serialised(_)))
    }

    pub fn may_be_null(&self) -> bool {
        self.targets.contains(&Target::Null)
    }

    /// Whether it is the literal `null`, which has no type of its own.
    pub fn is_untyped_null(&self) -> bool {
        self.targets.len() == 1 && self.may_be_null() && self.term.as_int() == Some(0)
    }

    pub fn objects(&self) -> Vec<ObjectId> {
        let object = |target: &Target| if let Target::Object(id) = target { Some(*id) } else { None };
        self.targets.iter().filter_map(object).collect()
    }

    pub fn handles(&self) -> Vec<ObjectId> {
        let handle = |target: &Target| if let Target::Handle(id) = target { Some(*id) } else { None };
        self.targets.iter().filter_map(handle).collect()
    }

    pub fn resources(&self) -> Vec<ObjectId> {
        let resource = |target: &Target| if let Target::Resource(id) = target { Some(*id) } else { None };
        self.targets.iter().filter_map(resource).collect()
    }

    pub fn may_be_null_handle(&self) -> bool {
        self.targets.contains(&Target::NullHandle)
    }

    /// Whether it is one of MPI's null handles and `other` comes from a call, which never gives that very object.
    pub fn is_other_handle_than(&self, other: &Value) -> bool {
        let is_from_call = !(other.handles().is_empty() && other.resources().is_empty());
        self.targets == [Target::NullHandle].into() && is_from_call && !other.may_be_null_handle()
    }
}

/// How a Java value is held in a term.
pub(super) fn term_type(ty: &JavaType) -> Type {
    match ty {
        JavaType::Primitive(Primitive::Boolean) => Type::Boolean,
        JavaType::Primitive(Primitive::Float | Primitive::Double) => Type::Double,
        JavaType::Primitive(_) => Type::Int,
        JavaType::Mpi(name) => match &**name {
            "Comm" | "Intracomm" | "Intercomm" | "Cartcomm" | "CartComm" | "Graphcomm" | "GraphComm" => Type::Comm,
            "CartParms" | "GraphParms" | "DistGraphNeighbors" | "Win" | "File" => Type::Comm,
            "Request" | "Prequest" => Type::Request,
            "Datatype" => Type::Datatype,
            "Op" => Type::Operation,
            "Group" => seq_of(Type::Int),
            _ => Type::Int,
        },
        JavaType::External(..) if is_string(ty) => seq_of(Type::Int),
        // A box is its number, or else a `null` that is no number.
        JavaType::External(..) if is_untyped(ty) || ty.unboxed().is_some() => Type::Any,
        JavaType::Unknown => Type::Any,
        JavaType::Void | JavaType::Null | JavaType::Array(_) | JavaType::Class(_) | JavaType::External(..) => Type::Int,
    }
}

/// The type of the term when it is not `null`.
pub(super) fn unboxed_type(ty: &JavaType) -> Type {
    ty.unboxed().map_or_else(|| term_type(ty), |own| term_type(&JavaType::Primitive(own)))
}

pub(super) fn seq_of(element: Type) -> Type {
    Type::Seq(Arc::new(element))
}

/// Whether it says nothing of what a value is.
pub(super) fn is_untyped(ty: &JavaType) -> bool {
    matches!(ty, JavaType::Unknown | JavaType::Null) || ty.is_among(&["Object", "Serializable", "Comparable", "Number"])
}

/// Whether the term is the value itself, and not a reference.
pub(super) fn is_by_value(ty: &JavaType) -> bool {
    ty.unboxed().is_some() || !matches!(term_type(ty), Type::Int | Type::Any)
}

pub(super) fn is_string(ty: &JavaType) -> bool {
    ty.is_among(&["String", "CharSequence"])
}

pub(super) fn type_argument(ty: &JavaType, position: usize) -> JavaType {
    match ty {
        JavaType::External(_, arguments) => arguments.get(position).cloned().unwrap_or(JavaType::Unknown),
        JavaType::Array(element) => (**element).clone(),
        _ => JavaType::Unknown,
    }
}

/// What stands for `null` among the values of a type.
pub(super) fn null_term(ty: &JavaType) -> Term {
    match term_type(ty) {
        Type::Seq(_) => seq([int(-1)]),
        Type::Any if ty.unboxed().is_some() => seq([int(-1)]),
        Type::Datatype => ExprKind::Datatype(Datatype::Null).into(),
        Type::Operation => ExprKind::Operation(ReduceOp::Null).into(),
        other => zero(&other),
    }
}
