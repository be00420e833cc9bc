//! How types relate.

use std::sync::Arc;

use crate::Type;

impl Type {
    /// Whether a value of one may stand where the other is wanted. `any` fits everything.
    pub fn fits(&self, other: &Type) -> bool {
        match (self, other) {
            (Type::Any, _) | (_, Type::Any) => true,
            (Type::Seq(own), Type::Seq(other)) | (Type::Set(own), Type::Set(other)) => own.fits(other),
            (Type::Map(key, value), Type::Map(other_key, other_value)) => {
                key.fits(other_key) && value.fits(other_value)
            }
            _ => self == other,
        }
    }

    /// The narrowest type that holds the values of both.
    #[must_use]
    pub fn join(&self, other: &Type) -> Type {
        match (self, other) {
            (Type::Seq(own), Type::Seq(other)) => Type::seq(own.join(other)),
            (Type::Set(own), Type::Set(other)) => Type::Set(Arc::new(own.join(other))),
            (Type::Map(key, value), Type::Map(other_key, other_value)) => {
                Type::Map(Arc::new(key.join(other_key)), Arc::new(value.join(other_value)))
            }
            _ if self == other => self.clone(),
            _ => Type::Any,
        }
    }

    pub fn seq(element: Type) -> Type {
        Type::Seq(Arc::new(element))
    }

    /// An element of a sequence or set, or a key of a map.
    pub(super) fn member(&self) -> Type {
        match self {
            Type::Seq(member) | Type::Set(member) | Type::Map(member, _) => Type::clone(member),
            _ => Type::Any,
        }
    }

    /// What indexing takes and gives.
    pub(super) fn indexed(&self) -> Option<(Type, Type)> {
        match self {
            Type::Seq(element) => Some((Type::Int, Type::clone(element))),
            Type::Map(key, value) => Some((Type::clone(key), Type::clone(value))),
            Type::Any => Some((Type::Any, Type::Any)),
            _ => None,
        }
    }
}
