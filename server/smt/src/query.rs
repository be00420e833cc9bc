//! What the solver is asked, and what it answers.

use std::collections::BTreeMap;
use std::fmt;

use portent_futures::{Definitions, Expr, ExprKind, Name, Type};

/// Does `goal` hold whenever all `assumptions` do? `0 <= \rank < \size` is always assumed.
///
/// What evaluation leaves undefined, such as `x / 0` or an index out of range, may be given any value that suits.
#[derive(Clone, Copy)]
pub struct Query<'a> {
    pub definitions: &'a Definitions,
    pub variables: &'a Variables,
    pub assumptions: &'a [Expr],
    pub goal: &'a Expr,
    /// Ints and booleans whose values a counterexample should give, besides those of the variables.
    pub show: &'a [Expr],
}

/// The names that a query may use. Only those that it reaches are sent to Z3.
#[derive(Clone, Debug, Default)]
pub struct Variables {
    by_name: BTreeMap<Name, Variable>,
}

#[derive(Clone, Debug)]
pub enum Variable {
    Free(Type),
    /// A name for a term, which keeps the terms that use it small.
    Defined(Expr),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Verdict {
    Valid,
    Refuted(Counterexample),
    Unknown(Reason),
}

/// Values under which the assumptions hold and the goal does not. They are small, with a size from 2, where possible.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Counterexample {
    pub rank: i64,
    pub size: i64,
    /// Literals, by the variable or shown term that they are the value of.
    pub(crate) values: Vec<(Expr, Expr)>,
}

/// Why there is no verdict. Its text completes "..., because".
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reason {
    NoSolver,
    /// Z3 reached its resource limit, or the query is beyond its procedures.
    GaveUp,
    TimedOut,
    /// Z3 could not be started, crashed or printed nonsense.
    SolverFailed(String),
    /// The query uses this, which is not translated exactly, and evaluation found no counterexample.
    Unsupported(String),
}

impl Variables {
    /// Also gives the result type of the `opaque` function of this name. What is not declared is an int.
    pub fn declare(&mut self, name: impl Into<Name>, ty: Type) {
        self.by_name.insert(name.into(), Variable::Free(ty));
    }

    /// `value` may use other variables, but not this one, directly or through them.
    pub fn define(&mut self, name: impl Into<Name>, value: Expr) {
        self.by_name.insert(name.into(), Variable::Defined(value));
    }

    pub fn get(&self, name: &str) -> Option<&Variable> {
        self.by_name.get(name)
    }
}

impl FromIterator<(Name, Type)> for Variables {
    fn from_iter<I: IntoIterator<Item = (Name, Type)>>(typed: I) -> Variables {
        Variables { by_name: typed.into_iter().map(|(name, ty)| (name, Variable::Free(ty))).collect() }
    }
}

impl Counterexample {
    /// The literal value of a free variable or a shown term; `None` if the query does not depend on it.
    pub fn value(&self, term: &Expr) -> Option<Expr> {
        match *term.kind {
            ExprKind::Rank => Some(Expr::int(self.rank)),
            ExprKind::Size => Some(Expr::int(self.size)),
            ExprKind::Int(_) | ExprKind::Bool(_) => Some(term.clone()),
            _ => self.values.iter().find(|(own, _)| own == term).map(|(_, value)| value.clone()),
        }
    }
}

impl Reason {
    /// Whether asking again might go better, so that the answer must not be cached.
    pub fn is_transient(&self) -> bool {
        matches!(self, Reason::TimedOut | Reason::SolverFailed(_))
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Reason::NoSolver => formatter.write_str(
                "Z3 was not found; install it (`apt install z3`, `brew install z3` or `pip install z3-solver`), \
                 or set `PORTENT_Z3` to its path",
            ),
            Reason::GaveUp => formatter.write_str("Z3 gave up within its resource limit"),
            Reason::TimedOut => formatter.write_str("Z3 did not answer in time, and was stopped"),
            Reason::SolverFailed(why) => write!(formatter, "Z3 {why}"),
            Reason::Unsupported(what) => write!(formatter, "the solver does not reason about {what}"),
        }
    }
}
