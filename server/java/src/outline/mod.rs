//! What one file declares, found without looking at any other. Classes, methods and fields are numbered within it.

mod build;
mod shape;
pub(crate) mod variables;

use std::collections::HashMap;

use portent_futures::{Name, Span, Undecided};

use crate::syntax::NodeId;
use crate::{ClassKind, MethodKind};
pub(crate) use build::outline;

#[derive(Debug, Default)]
pub(crate) struct Outline {
    /// Dotted; empty for the default package.
    pub package: String,
    pub imports: Vec<Import>,
    pub classes: Vec<ClassOutline>,
    pub methods: Vec<MethodOutline>,
    pub fields: Vec<FieldOutline>,
    /// Local classes and type variables, each with where it is visible, in the order of the text.
    pub scoped_types: HashMap<Name, Vec<(Span, ScopedType)>>,
    pub mentions_mpi: bool,
    /// An error outside every method, which may hide or misplace any code of the file.
    pub damage: Option<Undecided>,
    /// Equal for two versions of a file whose differences no other method can see.
    pub shape: u128,
}

#[derive(Debug)]
pub(crate) struct Import {
    /// Without the `*`.
    pub path: Vec<Name>,
    pub is_static: bool,
    pub is_on_demand: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum ScopedType {
    Class(usize),
    Variable(NodeId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Nesting {
    Top,
    Member,
    Local,
    Anonymous,
}

#[derive(Debug)]
pub(crate) struct ClassOutline {
    pub name: Name,
    pub kind: ClassKind,
    pub nesting: Nesting,
    /// For an anonymous class, the `new` or the enum constant.
    pub node: NodeId,
    /// The name, or what stands in its place. Code that nobody wrote is placed here.
    pub name_span: Span,
    pub outer: Option<usize>,
    /// The member of the outer class that it is, or stands in.
    pub host: NodeId,
    pub members: Vec<usize>,
    pub methods: Vec<usize>,
    pub fields: Vec<usize>,
    /// Declarators with values, and blocks.
    pub initialisers: Vec<NodeId>,
    /// Likewise, and enum constants.
    pub static_initialisers: Vec<NodeId>,
}

#[derive(Debug)]
pub(crate) struct MethodOutline {
    pub name: Name,
    pub class: usize,
    pub kind: MethodKind,
    /// `None` for a method that exists as if it were written.
    pub node: Option<NodeId>,
}

#[derive(Debug)]
pub(crate) struct FieldOutline {
    pub name: Name,
    pub class: usize,
    pub origin: FieldOrigin,
    /// The identifier that declares it or the variable that it captures; for an outer instance, its class.
    pub node: NodeId,
    pub is_static: bool,
    pub is_final: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum FieldOrigin {
    Declared,
    EnumConstant,
    RecordComponent,
    OuterInstance,
    Capture,
}

impl ClassOutline {
    pub(crate) fn is_in_code(&self) -> bool {
        matches!(self.nesting, Nesting::Local | Nesting::Anonymous)
    }
}
