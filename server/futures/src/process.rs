//! Process terms.

use std::sync::Arc;

use crate::{Action, Code, Expr, Ident, Related, Span, Type};

/// A future. It is cheap to clone, and equality and hashing ignore all places in it.
#[derive(Clone, Debug, Default)]
pub struct Process {
    pub kind: Arc<ProcessKind>,
    pub span: Span,
    pub callers: Callers,
}

/// The calls of methods through which a run comes to a place, the innermost first. Only inferred terms have any.
pub type Callers = Option<Arc<Vec<Span>>>;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub enum ProcessKind {
    Skip,
    Tau,
    /// Ends the whole run, owing nothing, as `System.exit` does.
    Stop,
    /// `assert(e)`: the model check must establish it.
    Assert(Expr),
    /// `claim(e)` about received values: the proof assumes it, and the model check must establish it (`payload-mismatch`).
    Claim(Expr),
    Action(Action),
    /// A declared process, by its linked name.
    Call(Ident, Vec<Expr>),
    /// `P . Q`. The binders of an item that is itself an action are in scope in the items after it, and no further.
    Sequence(Vec<Process>),
    /// `(c) -> P <> Q`. Without `Q` it cannot proceed when `c` is false.
    Condition {
        condition: Expr,
        then: Process,
        otherwise: Option<Process>,
    },
    Parallel(Vec<Process>),
    Choice(Vec<Process>),
    Sum(Sum),
    /// `report(code, "message", values)`: a finding, if it is reached.
    Report(Report),
    /// `unknown("reason")`: code that is not modelled. A run that reaches it makes the verdict `unknown`.
    Unknown(String),
    /// Left where the text did not parse.
    #[default]
    Hole,
}

/// `sum [shared] T x [in a..b] . P`
///
/// Linking turns a variable that a receive binds into an [`crate::Arg::Bind`], and its range into a
/// [`ProcessKind::Claim`], so every `Sum` in a linked term is the rank's own choice. One with no range over a type other than
/// `boolean` stands for data that is not tracked.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Sum {
    pub shared: bool,
    pub ty: Type,
    pub variable: Ident,
    pub range: Option<(Expr, Expr)>,
    pub body: Process,
    /// Set by inference when the choice stands for untracked data, which it names: "`Math.random()`".
    /// A trace through such a choice is not certain.
    pub untracked: Option<String>,
}

/// A fault that one rank can see for itself, such as a count beyond its array.
#[derive(Clone, Debug)]
pub struct Report {
    pub code: Code,
    /// `{0}`, `{1}` and so on stand for `values`.
    pub message: String,
    pub values: Vec<Expr>,
    pub related: Vec<Related>,
    /// `fail(...)` ends the run, as an exception does. After `report(...)`, a warning, the run goes on.
    pub fatal: bool,
}

impl From<ProcessKind> for Process {
    fn from(kind: ProcessKind) -> Process {
        Process::new(kind, Span::NONE)
    }
}

impl Process {
    pub fn new(kind: ProcessKind, span: Span) -> Process {
        Process { kind: Arc::new(kind), span, callers: None }
    }

    /// Another term at the same place.
    #[must_use]
    pub fn with_kind(&self, kind: ProcessKind) -> Process {
        Process { kind: Arc::new(kind), span: self.span, callers: self.callers.clone() }
    }

    pub fn skip() -> Process {
        ProcessKind::Skip.into()
    }

    /// `items` one after the other, without `skip`s, and with inner sequences opened where no binder escapes by it.
    pub fn sequence(items: impl IntoIterator<Item = Process>) -> Process {
        let items: Vec<Process> = items.into_iter().filter(|item| !item.is_skip()).collect();
        let mut flat = Vec::with_capacity(items.len());
        for (index, item) in items.iter().enumerate() {
            let escapes = |binder: &Ident| items[index + 1..].iter().any(|later| later.mentions(&binder.name));
            match &*item.kind {
                ProcessKind::Sequence(inner) if !inner.iter().flat_map(Process::binders).any(escapes) => {
                    flat.extend(inner.iter().cloned());
                }
                _ => flat.push(item.clone()),
            }
        }
        let span = match flat.as_slice() {
            [] => return Process::skip(),
            // Inside another sequence, a bare action would bind its variables there too.
            [only] if only.binders().next().is_none() => return only.clone(),
            [first, .., last] if first.span.file == last.span.file => first.span.to(last.span),
            [first, ..] => first.span,
        };
        Process::new(ProcessKind::Sequence(flat), span)
    }

    #[must_use]
    pub fn at(mut self, span: Span) -> Process {
        self.span = span;
        self
    }

    pub fn as_action(&self) -> Option<&Action> {
        if let ProcessKind::Action(action) = &*self.kind { Some(action) } else { None }
    }

    /// What it binds for the items after it in a sequence.
    pub fn binders(&self) -> impl Iterator<Item = &Ident> {
        self.as_action().into_iter().flat_map(Action::binders).map(|(_, name)| name)
    }

    pub fn is_skip(&self) -> bool {
        matches!(*self.kind, ProcessKind::Skip)
    }
}
