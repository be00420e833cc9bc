//! Contracts and other clauses, parsed, linked and checked.

use portent_futures::{self as futures, Name, Process, Share, Span};

use crate::{Expr, MethodId, Program};

#[derive(Clone, Debug)]
pub struct Contract {
    /// `future P;` appears as its `requires` and `ensures`.
    pub requires: Vec<Clause>,
    pub ensures: Vec<Clause>,
    /// From the first clause to the last.
    pub span: Span,
    /// It, or a declaration that it uses, has an error, which has been reported. It must not be called proved.
    pub is_broken: bool,
}

/// One clause: its conjuncts, split at `&&` and `**`.
#[derive(Clone, Debug)]
pub struct Clause {
    pub conjuncts: Vec<Spec>,
    /// What each free variable means in Java. A dotted name such as `this.next` or `cells.length` has one entry;
    /// `cells[i]` is an index into the array that `cells` means.
    pub bindings: Vec<(Name, Expr)>,
    pub span: Span,
}

impl Contract {
    pub fn has_future(&self) -> bool {
        self.requires.iter().any(Clause::has_future)
    }

    /// Whether its postcondition hands actions back to the caller.
    pub fn leaves_actions(&self) -> bool {
        self.ensures.iter().flat_map(Clause::futures).any(|process| !process.is_skip())
    }
}

impl Program {
    /// Whether the condition says with which arguments a `main` is meant to be started.
    pub fn is_about_arguments(&self, main: MethodId, condition: &futures::Expr) -> bool {
        let Some(array) = self.body(main).and_then(|body| body.locals.first()).filter(|_| self.is_main(main)) else {
            return false;
        };
        let names = condition.free_variables();
        !names.is_empty()
            && names.iter().all(|name| *name.strip_suffix(".length").unwrap_or(name) == *array.name)
            && !condition.any(|part| *part.kind == futures::ExprKind::Rank)
    }
}

impl Clause {
    pub(crate) fn empty(span: Span) -> Clause {
        Clause { conjuncts: Vec::new(), bindings: Vec::new(), span }
    }

    pub fn conditions(&self) -> impl Iterator<Item = &futures::Expr> {
        self.conjuncts.iter().filter_map(|own| if let Spec::Pure(condition) = own { Some(condition) } else { None })
    }

    pub fn futures(&self) -> impl Iterator<Item = &Process> {
        self.conjuncts
            .iter()
            .filter_map(|own| if let Spec::Future { process, .. } = own { Some(process) } else { None })
    }

    pub fn has_future(&self) -> bool {
        self.futures().next().is_some()
    }
}

#[derive(Clone, Debug)]
pub enum Spec {
    Pure(futures::Expr),
    /// `Future(share, process . F)`; `continues` says whether it ends in `F`.
    Future {
        share: Share,
        process: Process,
        continues: bool,
        span: Span,
    },
    Perm {
        resource: Resource,
        share: Share,
        span: Span,
    },
}

#[derive(Clone, Debug)]
pub enum Resource {
    /// A `Field` expression.
    Field(Expr),
    /// `a[*]`
    Elements(Expr),
}
