//! What the parser gives: declarations, model blocks and clauses, with names as they are written.

use crate::{Expr, FileId, Finding, Function, Model, Process, ProcessDefinition, Span, named_enum};

/// The annotations of one file, in the order of their text.
#[derive(Clone, Debug, Default)]
pub struct Parsed {
    pub file: FileId,
    pub imports: Vec<Import>,
    pub declarations: Vec<Declaration>,
    pub models: Vec<ModelBlock>,
    pub clauses: Vec<Clause>,
    pub findings: Vec<Finding>,
    /// The stretches of text that were read as annotations: a whole `.future` file, or runs of Java comments.
    pub regions: Vec<Span>,
}

/// `import "ring.future";`
#[derive(Clone, Debug)]
pub struct Import {
    pub path: String,
    /// Of the string.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Declaration {
    pub definition: Definition,
    /// It has a syntax error, which has been reported.
    pub is_broken: bool,
}

#[derive(Clone, Debug)]
pub enum Definition {
    Process(ProcessDefinition),
    Function(Function),
}

#[derive(Clone, Debug)]
pub struct ModelBlock {
    /// It has no definitions until it is linked.
    pub model: Model,
    pub span: Span,
    /// It, or once it is linked anything that it uses, has an error, which has been reported.
    pub is_broken: bool,
}

named_enum! {
    pub enum ClauseKind {
        Requires = "requires",
        Ensures = "ensures",
        Future = "future",
        LoopInvariant = "loop_invariant",
        Assert = "assert",
        Assume = "assume",
        LockInvariant = "lock_invariant",
    }
}

#[derive(Clone, Debug)]
pub struct Clause {
    pub kind: ClauseKind,
    /// Split at `&&` and `**`. `future P;` has one, `Future(P . F)`.
    pub conjuncts: Vec<Conjunct>,
    /// From the keyword to the `;`.
    pub span: Span,
    /// It, or once it is linked anything that it uses, has an error, which has been reported.
    pub is_broken: bool,
}

#[derive(Clone, Debug)]
pub enum Conjunct {
    Pure(Expr),
    /// `Future(share, process . F)`; `continues` says whether it ends in `F`.
    Future {
        share: Share,
        process: Process,
        continues: bool,
        span: Span,
    },
    /// `Perm(target, share)`, or with `elements`, `Perm(target[*], share)`. The target is a `Var`.
    Perm {
        target: Expr,
        elements: bool,
        share: Share,
        span: Span,
    },
}

/// A fraction above 0 and at most 1, as a numerator and a denominator in lowest terms.
pub type Share = (u64, u64);

impl Definition {
    pub fn name(&self) -> &crate::Ident {
        match self {
            Definition::Process(process) => &process.name,
            Definition::Function(function) => &function.name,
        }
    }

    pub fn parameters(&self) -> &[crate::Parameter] {
        match self {
            Definition::Process(process) => &process.parameters,
            Definition::Function(function) => &function.parameters,
        }
    }

    pub fn span(&self) -> Span {
        match self {
            Definition::Process(process) => process.span,
            Definition::Function(function) => function.span,
        }
    }
}

impl Clause {
    /// The variables that it leaves to Java.
    pub fn free_variables(&self) -> std::collections::BTreeSet<crate::Name> {
        let free = |conjunct: &Conjunct| match conjunct {
            Conjunct::Pure(expr) | Conjunct::Perm { target: expr, .. } => expr.free_variables(),
            Conjunct::Future { process, .. } => process.free_variables(),
        };
        self.conjuncts.iter().flat_map(free).collect()
    }
}
