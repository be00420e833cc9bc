//! Declarations, and the models that the explorer, the all-sizes prover and the exporters take.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::{Action, Arg, Expr, Ident, Name, Process, Span, Type};

/// Processes and functions by their linked names.
#[derive(Clone, Debug, Default)]
pub struct Definitions {
    pub processes: BTreeMap<Name, Arc<ProcessDefinition>>,
    pub functions: BTreeMap<Name, Arc<Function>>,
}

#[derive(Clone, Debug)]
pub struct ProcessDefinition {
    pub name: Ident,
    pub parameters: Vec<Parameter>,
    pub body: Process,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Function {
    pub name: Ident,
    pub parameters: Vec<Parameter>,
    pub result: Type,
    pub body: Expr,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Parameter {
    pub name: Ident,
    pub ty: Type,
}

/// Every rank runs `run`. A `main` and a `model` block both come to this.
#[derive(Clone, Debug, Default)]
pub struct Model {
    pub name: Ident,
    pub definitions: Arc<Definitions>,
    pub run: Process,
    /// `sizes a..b;`: what to check by default.
    pub sizes: Option<(u32, u32)>,
    /// Conditions on `\size` alone, which say what sizes the model is for.
    pub requires: Vec<Expr>,
    pub inputs: Vec<Input>,
    pub properties: Vec<Property>,
    pub invariants: Vec<Invariant>,
    pub library: Library,
    pub network: Network,
    pub fanout: bool,
    pub queue: Option<u32>,
    pub nonterminating: bool,
}

/// Whose behaviour decides where libraries differ.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Library {
    /// A `.future` model: no number is a wildcard or `PROC_NULL`.
    #[default]
    Standard,
    Mpj,
    OpenMpi,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Network {
    #[default]
    Mpi,
    Buffered,
    Synchronous,
}

/// `input [shared] T v [in a..b] [distinct];`
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Input {
    pub name: Ident,
    pub ty: Type,
    pub range: Option<(Expr, Expr)>,
    pub shared: bool,
    pub distinct: bool,
}

/// `property name: kind pattern [where filter] [implies e] [on e];`
#[derive(Clone, Debug)]
pub struct Property {
    pub name: Ident,
    pub kind: PropertyKind,
    pub pattern: Pattern,
    pub filter: Option<Expr>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum PropertyKind {
    Always { implies: Expr },
    Never,
    Exactly(Expr),
    Eventually { on: Option<Expr> },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Pattern {
    Action(Action),
    Call(Ident, Vec<Arg>),
}

/// `invariant name: Process(?a, ?b) implies e;`: holds at each call of the process. The explorer checks it like an
/// `always`; the all-sizes prover proves it by induction, and then uses it.
#[derive(Clone, Debug)]
pub struct Invariant {
    pub name: Ident,
    pub process: Ident,
    pub args: Vec<Arg>,
    pub holds: Expr,
    pub span: Span,
}

impl Model {
    /// A model with no inputs or properties, on the default network.
    pub fn new(name: Ident, definitions: Arc<Definitions>, run: Process) -> Model {
        Model { name, definitions, run, ..Model::default() }
    }
}
