//! Method bodies: a small typed tree with every name resolved.
//!
//! Lowering removes `switch` (into labelled blocks and `if`s), `for` and `do`, patterns, varargs, try-with-resources,
//! `var`, and references to methods of the workspace (into lambdas). Boxing is not shown; numeric conversions are.

use std::sync::Arc;

use portent_futures::{BinaryOp, Name, Span, UnaryOp, Undecided};
use portent_mpi::MpiConstant;

use crate::{Behaviour, ClassId, Clause, FieldId, JavaType, MethodId, MpiCall};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LocalId(pub u32);

/// The target of a `break` or `continue`; unique within a body.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label(pub u32);

#[derive(Clone, Debug)]
pub struct Body {
    /// Every variable of the method and of its lambdas; the method's parameters come first.
    pub locals: Vec<Local>,
    pub block: Stmt,
}

#[derive(Clone, Debug)]
pub struct Local {
    pub name: Name,
    pub ty: JavaType,
    pub span: Span,
    /// Where the name is visible; [`Span::NONE`] for a variable that lowering made up.
    pub scope: Span,
}

#[derive(Clone, Debug)]
pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StmtKind {
    Block(Vec<Stmt>),
    Declare(LocalId, Option<Expr>),
    Expr(Expr),
    If(Expr, Box<Stmt>, Option<Box<Stmt>>),
    Loop(Box<Loop>),
    Labelled(Label, Box<Stmt>),
    Break(Label),
    Continue(Label),
    Return(Option<Expr>),
    Throw(Expr),
    Try {
        body: Box<Stmt>,
        catches: Vec<Catch>,
        finally: Option<Box<Stmt>>,
    },
    Synchronized(Expr, Box<Stmt>),
    /// `//@ assert e;`
    Assert(Clause),
    /// `//@ assume e;`
    Assume(Clause),
    /// The call after it is of this method or of an overload, which an argument of unknown type would tell apart.
    GuessedOverload(MethodId),
    /// A syntax error, or Java that is not understood. Nothing may be concluded about a run that reaches it.
    Unsupported(Undecided),
}

/// Any loop. The initialiser of a `for` stands before it, in a block around both.
#[derive(Clone, Debug)]
pub struct Loop {
    pub label: Label,
    /// `for (T x : e)`, which has no condition or update.
    pub each: Option<(LocalId, Expr)>,
    pub condition: Option<Expr>,
    /// False for `do`.
    pub tests_first: bool,
    pub body: Stmt,
    /// Runs after the body and after `continue`.
    pub update: Vec<Expr>,
    pub invariants: Vec<Clause>,
}

#[derive(Clone, Debug)]
pub struct Catch {
    pub types: Vec<JavaType>,
    pub local: LocalId,
    pub body: Stmt,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: JavaType,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    /// Any integral literal, `char` included.
    Int(i64),
    Double(f64),
    Bool(bool),
    String(Name),
    Null,
    This,
    Local(LocalId),
    /// With no object for a static field. An outer instance or a captured variable is a field of the inner class.
    Field(Option<Box<Expr>>, FieldId),
    Element(Box<Expr>, Box<Expr>),
    Length(Box<Expr>),
    Unary(UnaryOp, Box<Expr>),
    /// Never `Implies`. It joins strings when its type is `String`. Numeric operands are both integral or both not.
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
    Conditional(Box<Expr>, Box<Expr>, Box<Expr>),
    /// `target = value`, or `target op= value`, which converts as Java does. `x++` yields the old value.
    /// The target is a `Local`, `Field`, `Element` or an `External` field.
    Assign {
        target: Box<Expr>,
        op: Option<BinaryOp>,
        value: Box<Expr>,
        yields_old: bool,
    },
    /// To this expression's type.
    Cast(Box<Expr>),
    InstanceOf(Box<Expr>, JavaType),
    /// `new T[a][b][]`, with the lengths that are given.
    NewArray(Vec<Expr>),
    /// `{a, b}`
    ArrayLiteral(Vec<Expr>),
    /// `captures` are stored before the constructor runs.
    New {
        class: ClassId,
        constructor: MethodId,
        args: Vec<Expr>,
        captures: Vec<(FieldId, Expr)>,
    },
    Call(Box<Call>),
    External(Box<External>),
    Mpi(Box<MpiCall>),
    MpiConstant(MpiConstant),
    Lambda(Arc<Lambda>),
    /// Runs the statement, then gives the value: a `switch` expression, or a pattern's binding.
    Sequence(Box<Stmt>, Box<Expr>),
    /// As [`StmtKind::Unsupported`].
    Unsupported(Undecided),
}

/// A call of a method of the workspace, or of `this(...)` or `super(...)`.
#[derive(Clone, Debug)]
pub struct Call {
    pub method: MethodId,
    pub receiver: Option<Expr>,
    pub args: Vec<Expr>,
    /// Whether the receiver's class picks an override.
    pub is_virtual: bool,
}

/// A use of something outside the workspace and the `mpi` package: the JDK, a library, or a missing file.
#[derive(Clone, Debug)]
pub struct External {
    /// The simple name of the class, or of the receiver's static type; empty when it is not known.
    pub class: Name,
    /// `<init>` for `new`, and for `super(...)`, which has `This` as its receiver.
    /// A method reference is `::` and the name, with no arguments.
    pub member: Name,
    pub receiver: Option<Expr>,
    /// `None` for a field.
    pub args: Option<Vec<Expr>>,
    /// The class is neither the JDK's nor imported from a library: its source is missing, and it may communicate.
    pub is_missing: bool,
    /// For a method reference, that of the calls made through it.
    pub behaviour: Behaviour,
}

impl External {
    /// The receiver and the arguments, each with whether the call may change it.
    pub fn operands(&self) -> impl Iterator<Item = (&Expr, bool)> {
        let args = self.args.iter().flatten().enumerate().map(|(at, arg)| (arg, self.behaviour.changes.contains(at)));
        self.receiver.iter().map(|receiver| (receiver, self.behaviour.changes_receiver)).chain(args)
    }
}

/// It shares the locals and the `this` of the body around it; `Return` leaves the lambda only.
#[derive(Clone, Debug)]
pub struct Lambda {
    pub parameters: Vec<LocalId>,
    pub body: Stmt,
}
