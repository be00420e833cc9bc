//! A model as flat code. It holds no spans but in `places`, so that equal code is recognised wherever its text stands.

mod effects;
mod features;
mod liveness;
mod lower;

use fixedbitset::FixedBitSet;
use portent_futures::{
    ActionKind, BinaryOp, Builtin, Code, EvalError, Name, Network, Process, Quantifier, Slot, Span, Type, UnaryOp,
    Value, WindowCall,
};
use portent_mpi::{NetworkProfile, Profile};

pub use effects::{Effects, Reachable, TagSet};
pub use features::Features;
pub use liveness::Liveness;
pub use lower::lower;

/// A position in [`Program::code`].
pub type Pc = u32;
/// A position in a process's frame.
pub type Local = u32;
/// A position in [`Program::places`].
pub type Place = u32;

#[derive(Debug)]
pub struct Program {
    pub text: Text,
    pub profile: &'static NetworkProfile,
    /// For the names of the calls that advice suggests.
    pub spelling: &'static Profile,
    pub places: Vec<Span>,
    pub liveness: Liveness,
    pub reachable: Reachable,
    pub features: Features,
    pub sources: Sources,
}

/// All that decides the result of a search.
#[derive(Debug, Default, Hash)]
pub struct Text {
    pub code: Vec<Op>,
    /// One for each of `code`.
    pub sites: Vec<Site>,
    /// The first is what every rank runs.
    pub procedures: Vec<Procedure>,
    pub functions: Vec<Node>,
    pub inputs: Vec<Input>,
    pub monitors: Vec<Monitor>,
    pub requires: Vec<Node>,
    pub bindings: Vec<Binding>,
    pub place: Place,
    pub network: Network,
    pub queue: Option<u32>,
    pub nonterminating: bool,
}

#[derive(Debug, Hash)]
pub enum Op {
    /// `skip` or `tau`. It commits a choice to the branch that it starts.
    Commit,
    Jump(Pc),
    /// `unguessed` is the way to go when the condition is not tracked, if the other way only leads to a report.
    Branch {
        condition: Node,
        otherwise: Pc,
        unguessed: Option<bool>,
    },
    /// A guard was false.
    Stuck,
    Call(Call),
    Return,
    Choose(Box<[Pc]>),
    Sum(Box<Sum>),
    Fork {
        sides: Box<[Pc]>,
        join: Pc,
    },
    /// The end of one side of a fork.
    EndThread,
    Stop,
    /// `shown` are the values that a failure names: what arrived, and what was claimed.
    Check {
        condition: Node,
        code: Code,
        shown: Option<Box<[Node; 2]>>,
    },
    Report(Box<Report>),
    Unknown(String),
    Observe {
        monitor: u32,
        args: Box<[Node]>,
    },
    Act(Box<Act>),
}

#[derive(Debug, Hash)]
pub struct Call {
    pub procedure: u32,
    pub args: Box<[Node]>,
    pub tail: bool,
    /// Every cycle of calls has one such call.
    pub repeats: bool,
}

#[derive(Debug, Default, Hash)]
pub struct Procedure {
    pub entry: Pc,
    pub frame: u32,
}

#[derive(Debug, Hash)]
pub struct Sum {
    pub local: Local,
    pub name: Name,
    pub ty: Type,
    pub range: Option<[Node; 2]>,
    pub shared: bool,
    pub untracked: Option<String>,
}

#[derive(Debug, Hash)]
pub struct Report {
    pub code: Code,
    pub message: String,
    pub values: Box<[Node]>,
    pub related: Vec<(Place, String)>,
    pub fatal: bool,
}

/// An action, with claims split off as checks. A wildcard that binds is a missing input and a `From` or `Tagged` output.
#[derive(Debug, Hash)]
pub struct Act {
    pub kind: ActionKind,
    /// By [`Slot`].
    inputs: Vec<Option<Node>>,
    pub outputs: Vec<(Slot, Local)>,
    /// A `bcast` that is sent as ordinary messages.
    pub fans_out: bool,
}

#[derive(Clone, Debug, Hash)]
pub enum Node {
    Constant(Value),
    Local(Local),
    /// A parameter of a function or pattern, or the variable of a quantifier.
    Bound(u32),
    Rank,
    Size,
    World,
    CommSelf,
    Input(u32),
    OwnInput(u32),
    /// A new untracked value.
    Untracked,
    Unary(UnaryOp, Box<Node>),
    Binary(BinaryOp, Box<[Node; 2]>),
    Conditional(Box<[Node; 3]>),
    Index(Box<[Node; 2]>),
    Apply(Function, Box<[Node]>),
    /// Over an interval: its two ends, the range and the body. Over a sequence: that, the range and the body.
    Quantified(Quantifier, Box<[Node]>),
    Invalid(EvalError),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Function {
    Builtin(Builtin),
    Declared(u32),
    Opaque(Name),
    Seq,
    Set,
    /// Keys and values alternate.
    Map,
}

#[derive(Debug, Hash)]
pub struct Input {
    pub name: Name,
    pub ty: Type,
    pub range: Option<[Node; 2]>,
    pub shared: bool,
    pub distinct: bool,
}

/// A property or invariant. Its nodes are evaluated with the arguments of an [`Op::Observe`] bound.
#[derive(Debug, Hash)]
pub struct Monitor {
    pub name: Name,
    pub name_place: Place,
    pub place: Place,
    pub code: Code,
    /// The process that its pattern names, unless that is an action.
    pub process: Option<Name>,
    pub pattern: Node,
    pub filter: Node,
    pub demand: Demand,
}

#[derive(Debug, Hash)]
pub enum Demand {
    Always(Node),
    Never,
    Exactly(Node),
    /// Of the ranks for which the node holds.
    Eventually(Node),
}

#[derive(Debug, Hash)]
pub struct Site {
    /// Never empty. The first is the one to show.
    pub places: Vec<Place>,
    /// The calls of methods that lead there, the innermost first.
    pub callers: Vec<Place>,
    /// The innermost of [`Text::bindings`] that is in scope.
    pub scope: Option<u32>,
}

#[derive(Debug, Hash)]
pub struct Binding {
    pub name: Name,
    pub local: Local,
    pub outer: Option<u32>,
}

/// The terms that the code came from, to show remaining futures.
#[derive(Debug, Default)]
pub struct Sources {
    /// For each instruction, its term and what follows that.
    pub terms: Vec<(Process, Option<u32>)>,
    pub rests: Vec<Rest>,
}

/// The items of `sequence` from `from` on, and then `outer`.
#[derive(Debug)]
pub struct Rest {
    pub sequence: Process,
    pub from: usize,
    pub outer: Option<u32>,
}

impl Program {
    pub fn op(&self, pc: Pc) -> &Op {
        &self.text.code[pc as usize]
    }

    pub fn act(&self, pc: Pc) -> Option<&Act> {
        if let Op::Act(act) = self.op(pc) { Some(act) } else { None }
    }

    pub fn kind(&self, pc: Pc) -> Option<ActionKind> {
        self.act(pc).map(|act| act.kind)
    }

    pub fn place(&self, place: Place) -> Span {
        self.places[place as usize]
    }

    pub fn span(&self, pc: Pc) -> Span {
        self.place(self.text.sites[pc as usize].places[0])
    }

    pub fn spans(&self, pc: Pc) -> impl Iterator<Item = Span> {
        self.text.sites[pc as usize].places.iter().map(|&place| self.place(place))
    }

    pub fn callers(&self, pc: Pc) -> Vec<Span> {
        self.text.sites[pc as usize].callers.iter().map(|&place| self.place(place)).collect()
    }

    pub fn live(&self, pc: Pc) -> &FixedBitSet {
        &self.liveness.locals[pc as usize]
    }
}

impl Text {
    /// The innermost first.
    pub fn scope(&self, innermost: Option<u32>) -> impl Iterator<Item = &Binding> {
        let binding = |index: Option<u32>| index.map(|index| &self.bindings[index as usize]);
        std::iter::successors(binding(innermost), move |inner| binding(inner.outer))
    }

    pub fn acts(&self) -> impl Iterator<Item = &Act> {
        self.code.iter().filter_map(|op| if let Op::Act(act) = op { Some(&**act) } else { None })
    }

    /// Where control may go from `pc` within its process. A fork leads to its sides and to its join.
    pub fn successors(&self, pc: Pc) -> Vec<Pc> {
        match &self.code[pc as usize] {
            Op::Jump(target) => vec![*target],
            Op::Branch { otherwise, .. } => vec![pc + 1, *otherwise],
            Op::Choose(branches) => branches.to_vec(),
            Op::Fork { sides, join } => sides.iter().chain([join]).copied().collect(),
            Op::Call(Call { tail: true, .. }) | Op::Stuck | Op::Return | Op::EndThread | Op::Stop | Op::Unknown(_) => {
                Vec::new()
            }
            _ => vec![pc + 1],
        }
    }
}

impl Act {
    pub fn sends(&self) -> bool {
        matches!(self.kind, ActionKind::Send(..) | ActionKind::SendRecv)
    }

    pub fn locks(&self) -> bool {
        matches!(self.kind, ActionKind::Window(WindowCall::Lock | WindowCall::LockAll))
    }

    pub fn receives(&self) -> bool {
        matches!(self.kind, ActionKind::Recv(_) | ActionKind::SendRecv)
    }

    pub fn input(&self, slot: Slot) -> Option<&Node> {
        self.inputs.get(slot as usize)?.as_ref()
    }

    /// The value in `slot`, if it is the same at every call.
    pub fn constant(&self, slot: Slot) -> Option<&Value> {
        if let Some(Node::Constant(value)) = self.input(slot) { Some(value) } else { None }
    }

    pub fn output(&self, slot: Slot) -> Option<Local> {
        self.outputs.iter().find(|(own, _)| *own == slot).map(|(_, local)| *local)
    }
}

impl Node {
    const TRUE: Node = Node::Constant(Value::Bool(true));

    fn binary(op: BinaryOp, left: Node, right: Node) -> Node {
        Node::Binary(op, Box::new([left, right]))
    }

    pub fn reads_locals(&self) -> bool {
        matches!(self, Node::Local(_)) || self.operands().iter().any(Node::reads_locals)
    }

    fn operands(&self) -> &[Node] {
        match self {
            Node::Unary(_, operand) => std::slice::from_ref(operand),
            Node::Binary(_, operands) | Node::Index(operands) => &operands[..],
            Node::Conditional(operands) => &operands[..],
            Node::Apply(_, operands) | Node::Quantified(_, operands) => operands,
            _ => &[],
        }
    }
}
