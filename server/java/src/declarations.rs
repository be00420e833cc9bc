//! Classes, methods, fields and types, with every name resolved.

use std::sync::Arc;

use portent_futures::{Name, Span, named_enum};

use crate::Expr;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ClassId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MethodId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FieldId(pub u32);

named_enum! {
    pub enum Primitive {
        Boolean = "boolean",
        Byte = "byte",
        Char = "char",
        Short = "short",
        Int = "int",
        Long = "long",
        Float = "float",
        Double = "double",
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum JavaType {
    Void,
    Null,
    Primitive(Primitive),
    Array(Arc<JavaType>),
    /// A class of the workspace.
    Class(ClassId),
    /// A class of the `mpi` package, by its simple name.
    Mpi(Name),
    /// Any other class, by its simple name (`String`, `Integer`, `List`), with its type arguments.
    External(Name, Arc<[JavaType]>),
    /// A type variable, or the result of a call that is not known.
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClassKind {
    Class,
    Interface,
    Enum,
    Record,
}

#[derive(Clone, Debug)]
pub struct Class {
    pub name: Name,
    pub kind: ClassKind,
    pub span: Span,
    /// The superclass and interfaces, those from outside the workspace (`Thread`, `Runnable`) included.
    pub supertypes: Vec<JavaType>,
    pub fields: Vec<FieldId>,
    pub methods: Vec<MethodId>,
    /// An enum's constants, in order: static fields that the static initialiser fills with `New`.
    pub constants: Vec<FieldId>,
    /// Runs the static field initialisers and blocks, in order.
    pub static_initialiser: Option<MethodId>,
}

#[derive(Clone, Debug)]
pub struct Field {
    pub name: Name,
    pub class: ClassId,
    pub ty: JavaType,
    pub is_static: bool,
    pub is_final: bool,
    pub is_transient: bool,
    pub span: Span,
    /// The literal that a constant `static final` field holds.
    pub constant: Option<Expr>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MethodKind {
    Static,
    Instance,
    /// Its body starts with the call of `this(...)`, or of `super(...)` and then the instance initialisers.
    /// Default constructors, and those and the accessors of records, exist as if they were written.
    Constructor,
    StaticInitialiser,
}

#[derive(Clone, Debug)]
pub struct Method {
    pub name: Name,
    pub class: ClassId,
    pub kind: MethodKind,
    pub parameters: Vec<JavaType>,
    pub result: JavaType,
    pub is_synchronized: bool,
    /// The whole declaration, without the annotations before it.
    pub span: Span,
    pub name_span: Span,
}
