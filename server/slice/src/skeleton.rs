//! The skeleton: an entry point as one structured program over plain variables.
//!
//! Most calls are inlined, and each local, field and array of each object is a variable of its own. A reference is an
//! int that names an object (0 is `null`), and an array is a variable for its length and one for its elements.
//! Nothing has been propagated or sliced yet: most statements are dead.

use std::sync::Arc;

use portent_futures::{Action, Assumption, Expr, Library, Name, Process, Report, Span, Type};

#[derive(Clone, Debug, Default)]
pub struct Skeleton {
    /// An expression names variable `n` as `Var("#n")`: see [`Var::expr`] and [`Var::named`].
    pub variables: Vec<Variable>,
    /// Every variable is assigned before it is read on every path that a run can take. One that only a loop's body
    /// names is so in each round.
    pub body: Vec<Stmt>,
    pub library: Library,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label(pub u32);

/// The front end's number for a method of the source program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MethodKey(pub u32);

#[derive(Clone, Debug)]
pub struct Variable {
    /// The user's name for it, or for the variable that first held its array. Not unique.
    pub name: Name,
    pub ty: Type,
    /// Whether it is a local variable of the source program.
    pub is_local: bool,
}

#[derive(Clone, Debug)]
pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StmtKind {
    /// The right side may fail to evaluate (an index out of range) only where Java would have thrown.
    Assign(Var, Expr),
    /// Gives the variable a value that is not tracked.
    Havoc(Havoc),
    Communicate(Box<Communicate>),
    If(Expr, Vec<Stmt>, Vec<Stmt>),
    /// Repeats until something breaks out of it.
    Loop(Box<Loop>),
    Block(Label, Vec<Stmt>),
    /// An inlined call.
    Method(Box<Inlined>),
    Call(Arc<Subroutine>),
    /// Leaves the loop, block or method with this label. `continue` leaves a block around the loop's body.
    Break(Label),
    /// Calls the enclosing [`Inlined`] with this label again. Its parameters get `args`, and its `locals` have their
    /// present values again when the call returns.
    Recurse {
        method: Label,
        args: Vec<Expr>,
    },
    /// Threads, from their start to their join. Each has its own copy of the variables, so a side that reads one which
    /// another writes first guesses it, or takes it from a cell.
    Parallel(Vec<Vec<Stmt>>),
    /// A thread that runs beside all the rest of the program, which sees none of its assignments.
    Spawn(Vec<Stmt>),
    Check(Box<Check>),
    /// What the front end took on trust here. The verdict lists it unless no run comes here.
    Assume(Assumption),
    Stop,
    /// Code that is not modelled, and why.
    Unknown(String),
    /// The Java statement with this span starts here.
    Mark,
}

#[derive(Clone, Debug)]
pub struct Havoc {
    pub target: Var,
    /// What it stands for, as the user would say it: "`Math.random()`".
    pub what: String,
    /// `Some` when it is a function of these values alone, so that ranks which agree on them agree on it.
    /// `Some` of nothing is an input that all ranks read.
    pub function_of: Option<Vec<Expr>>,
    /// It comes from a call that reads on in some input, so that a loop which makes that call may end.
    pub is_input: bool,
    /// Both ends included.
    pub range: Option<(Expr, Expr)>,
    /// What the fields above take on trust. The verdict lists it if communication depends on the value.
    pub assumption: Option<Assumption>,
}

/// A finding, if the condition holds.
#[derive(Clone, Debug)]
pub struct Check {
    pub condition: Expr,
    pub report: Report,
    /// Where the condition is not tracked, it is not guessed: the check is left out, and the verdict lists this
    /// instead. `None` for what the user stated, which is never left out.
    pub if_skipped: Option<Assumption>,
}

/// An MPI call. Binders in `action` name skeleton variables, and it has no payload slots: those come from the buffers.
#[derive(Clone, Debug)]
pub struct Communicate {
    pub action: Action,
    /// What is sent, as a sequence: usually `slice(elements, offset, count)`. `None` when it is not tracked.
    pub sends: Option<Expr>,
    /// Gets the sequence that is received. Later statements splice it into the buffer.
    pub receives: Option<Var>,
}

#[derive(Clone, Debug)]
pub struct Loop {
    pub label: Label,
    /// A `while` or `for` starts with the code of its condition, then `If(condition, [], [Break(label)])`.
    pub body: Vec<Stmt>,
    /// False for a loop that stands for a library call.
    pub is_written: bool,
    /// What a loop invariant can name.
    pub visible: Vec<Visible>,
}

#[derive(Clone, Debug)]
pub struct Inlined {
    pub label: Label,
    pub method: MethodKey,
    /// `Class.method`
    pub name: Name,
    /// Assigned before this statement.
    pub parameters: Vec<Var>,
    /// The variables that belong to one activation, parameters included. The result is not among them.
    pub locals: Vec<Var>,
    pub body: Vec<Stmt>,
    /// The future in its contract, over skeleton variables as they are on entry. It stands for the body wherever
    /// nothing that the body assigns steers later communication.
    pub declared: Option<Process>,
    /// What its contract can name.
    pub visible: Vec<Visible>,
}

/// Code that communicates, and that several places call. It neither jumps to nor calls again anything around them.
#[derive(Debug)]
pub struct Subroutine {
    /// Tells it from other subroutines.
    pub label: Label,
    /// `Class.method`
    pub name: Name,
    /// The variables whose values from before a call it may read, or leave in an output.
    pub inputs: Vec<Var>,
    /// The variables that it may assign, and that may be read after a call.
    pub outputs: Vec<Var>,
    pub body: Vec<Stmt>,
}

/// A Java expression that means a skeleton variable at some place: `count`, `this.next`, `cells.length`, or `cells`
/// for an array's elements.
#[derive(Clone, Debug)]
pub struct Visible {
    pub java: Name,
    pub variable: Var,
}

impl Stmt {
    /// Visits the variables that it reads, apart from what its bodies read.
    pub fn for_each_read(&self, mut visit: impl FnMut(Var)) {
        let values: Vec<&Expr> = match &self.kind {
            StmtKind::Assign(_, value) | StmtKind::If(value, ..) => vec![value],
            StmtKind::Havoc(own) => {
                own.function_of.iter().flatten().chain(own.range.iter().flat_map(|(low, high)| [low, high])).collect()
            }
            StmtKind::Communicate(call) => call.action.values().chain(&call.sends).collect(),
            StmtKind::Check(check) => check.report.values.iter().chain([&check.condition]).collect(),
            StmtKind::Recurse { args, .. } => args.iter().collect(),
            StmtKind::Call(subroutine) => return subroutine.inputs.iter().copied().for_each(visit),
            StmtKind::Method(call) => {
                let names = call.declared.iter().flat_map(Process::free_variables);
                return names.filter_map(|name| Var::named(&name)).for_each(visit);
            }
            StmtKind::Loop(_) | StmtKind::Block(..) | StmtKind::Break(_) | StmtKind::Parallel(_) => return,
            StmtKind::Spawn(_) | StmtKind::Assume(_) | StmtKind::Stop | StmtKind::Unknown(_) | StmtKind::Mark => return,
        };
        for value in values {
            value.walk(&mut |part| part.as_var().and_then(|name| Var::named(name)).into_iter().for_each(&mut visit));
        }
    }

    /// Visits the variables that it may assign, apart from what its bodies assign.
    pub fn for_each_write(&self, mut visit: impl FnMut(Var)) {
        match &self.kind {
            StmtKind::Assign(target, _) | StmtKind::Havoc(Havoc { target, .. }) => visit(*target),
            StmtKind::Communicate(call) => {
                let bound = call.action.binders().filter_map(|(_, binder)| Var::named(&binder.name));
                bound.chain(call.receives).for_each(visit);
            }
            StmtKind::Call(subroutine) => subroutine.outputs.iter().copied().for_each(visit),
            _ => {}
        }
    }

    /// The lists of statements directly within it.
    pub fn bodies(&self) -> Vec<&[Stmt]> {
        match &self.kind {
            StmtKind::If(_, then, otherwise) => vec![then, otherwise],
            StmtKind::Loop(source) => vec![&source.body],
            StmtKind::Block(_, body) | StmtKind::Spawn(body) => vec![body],
            StmtKind::Method(inlined) => vec![&inlined.body],
            StmtKind::Parallel(sides) => sides.iter().map(Vec::as_slice).collect(),
            _ => Vec::new(),
        }
    }

    pub fn bodies_mut(&mut self) -> Vec<&mut Vec<Stmt>> {
        match &mut self.kind {
            StmtKind::If(_, then, otherwise) => vec![then, otherwise],
            StmtKind::Loop(source) => vec![&mut source.body],
            StmtKind::Block(_, body) | StmtKind::Spawn(body) => vec![body],
            StmtKind::Method(inlined) => vec![&mut inlined.body],
            StmtKind::Parallel(sides) => sides.iter_mut().collect(),
            _ => Vec::new(),
        }
    }
}

impl Var {
    pub fn name(self) -> Name {
        format!("#{}", self.0).into()
    }

    pub fn expr(self) -> Expr {
        Expr::var(self.name())
    }

    pub fn named(name: &str) -> Option<Var> {
        name.strip_prefix('#')?.parse().ok().map(Var)
    }
}
