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
    /// Their numbers, by class and then by name.
    sorted_methods: Vec<u32>,
    sorted_fields: Vec<u32>,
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
    pub is_transient: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum FieldOrigin {
    Declared,
    EnumConstant,
    RecordComponent,
    OuterInstance,
    Capture,
}

impl Outline {
    /// In the order of the text.
    pub(crate) fn methods_named(&self, class: usize, name: &str) -> Members<'_> {
        with_key(&self.sorted_methods, (class, name), |method| self.method_key(method))
    }

    /// In the order of the text.
    pub(crate) fn fields_named(&self, class: usize, name: &str) -> Members<'_> {
        with_key(&self.sorted_fields, (class, name), |field| self.field_key(field))
    }

    fn sort_members(&mut self) {
        let (mut methods, mut fields) =
            (Vec::from_iter(0..self.methods.len() as u32), Vec::from_iter(0..self.fields.len() as u32));
        methods.sort_by_key(|&method| self.method_key(method));
        fields.sort_by_key(|&field| self.field_key(field));
        (self.sorted_methods, self.sorted_fields) = (methods, fields);
    }

    fn method_key(&self, method: u32) -> (usize, &str) {
        (self.methods[method as usize].class, &self.methods[method as usize].name)
    }

    fn field_key(&self, field: u32) -> (usize, &str) {
        (self.fields[field as usize].class, &self.fields[field as usize].name)
    }
}

fn with_key<K: Ord>(sorted: &[u32], wanted: K, key: impl Fn(u32) -> K) -> Members<'_> {
    let later = &sorted[sorted.partition_point(|&member| key(member) < wanted)..];
    later[..later.partition_point(|&member| key(member) == wanted)].iter().map(|&member| member as usize)
}

type Members<'a> = std::iter::Map<std::slice::Iter<'a, u32>, fn(&u32) -> usize>;

impl ClassOutline {
    pub(crate) fn is_in_code(&self) -> bool {
        matches!(self.nesting, Nesting::Local | Nesting::Anonymous)
    }
}
