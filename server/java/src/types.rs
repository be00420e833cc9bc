//! Java's rules for primitive types, boxes and arithmetic.

use std::sync::Arc;

use crate::{ClassId, JavaType, Primitive};

impl Primitive {
    pub(crate) fn box_name(self) -> &'static str {
        ["Boolean", "Byte", "Character", "Short", "Integer", "Long", "Float", "Double"][self as usize]
    }

    /// How many steps of widening lead to `target`, if any do.
    pub(crate) fn widening_to(self, target: Primitive) -> Option<u32> {
        let widens = self < target
            && self != Primitive::Boolean
            && target != Primitive::Char
            && (self, target) != (Primitive::Char, Primitive::Short);
        (self == target || widens).then(|| target as u32 - self as u32)
    }
}

impl JavaType {
    pub const BOOLEAN: JavaType = JavaType::Primitive(Primitive::Boolean);
    pub const INT: JavaType = JavaType::Primitive(Primitive::Int);

    /// A class from outside the workspace, without type arguments.
    pub fn named(name: &str) -> JavaType {
        JavaType::External(name.into(), Arc::default())
    }

    /// Whether it is the class of this name from outside the workspace.
    pub fn is_named(&self, name: &str) -> bool {
        matches!(self, JavaType::External(own, _) if **own == *name)
    }

    /// [`JavaType::is_named`] for any of the names.
    pub fn is_text_builder(&self) -> bool {
        self.is_among(&["StringBuilder", "StringBuffer", "StringJoiner"])
    }

    pub fn is_among(&self, names: &[&str]) -> bool {
        names.iter().any(|name| self.is_named(name))
    }

    /// Whether it is this class of the JDK, or another of the JDK's that inherits from it.
    pub fn is_jdk_subtype(&self, ancestor: &str) -> bool {
        matches!(self, JavaType::External(own, _) if crate::jdk::lineage(own).contains(&ancestor))
    }

    pub fn as_class(&self) -> Option<ClassId> {
        if let JavaType::Class(class) = self { Some(*class) } else { None }
    }

    /// The primitive that it is, or boxes.
    pub fn unboxed(&self) -> Option<Primitive> {
        match self {
            JavaType::Primitive(primitive) => Some(*primitive),
            JavaType::External(name, _) => Primitive::ALL.iter().copied().find(|own| own.box_name() == &**name),
            _ => None,
        }
    }

    /// The class that boxes it, if it is a primitive.
    pub fn boxed(&self) -> JavaType {
        if let JavaType::Primitive(primitive) = self { JavaType::named(primitive.box_name()) } else { self.clone() }
    }

    pub fn is_floating(&self) -> bool {
        self.unboxed().is_some_and(|primitive| primitive >= Primitive::Float)
    }

    pub fn is_integral(&self) -> bool {
        self.unboxed().is_some_and(|primitive| (Primitive::Byte..=Primitive::Long).contains(&primitive))
    }

    pub(crate) fn array(self) -> JavaType {
        JavaType::Array(Arc::new(self))
    }

    /// Java allows no more than 255 dimensions.
    pub(crate) fn with_dimensions(self, count: usize) -> JavaType {
        (0..count.min(255)).fold(self, |element, _| element.array())
    }

    /// The type of arithmetic on the two.
    pub(crate) fn promoted_with(&self, other: &JavaType) -> JavaType {
        match (self.unboxed(), other.unboxed()) {
            (Some(Primitive::Boolean), _) | (_, Some(Primitive::Boolean)) => JavaType::BOOLEAN,
            (Some(Primitive::Double), _) | (_, Some(Primitive::Double)) => JavaType::Primitive(Primitive::Double),
            (Some(left), Some(right)) => JavaType::Primitive(left.max(right).max(Primitive::Int)),
            _ => JavaType::Unknown,
        }
    }

    /// Equality without type arguments.
    pub(crate) fn has_erasure_of(&self, other: &JavaType) -> bool {
        match (self, other) {
            (JavaType::Array(own), JavaType::Array(other)) => own.has_erasure_of(other),
            (JavaType::External(own, _), JavaType::External(other, _)) => own == other,
            _ => self == other,
        }
    }
}
