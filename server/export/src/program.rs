//! What both back ends write out: routines of a few operations, for one size.
//!
//! Expressions here are ints, booleans and communicators. They use operators, `min`, `max`, `abs`, `mod`, `floor_div`,
//! `wrap` to 32 bits, `rank_in`, `size_of`, and the length and elements of sequence variables. Every variable has one
//! name in its routine, and a step that binds one does so for the rest of its block.

use std::collections::BTreeSet;

use portent_futures::{Code, Collective, Datatype, Expr, Name, Network, ReduceOp};

pub struct Program {
    pub name: Name,
    pub size: u32,
    /// The most elements of a sequence.
    pub capacity: usize,
    /// Picks the inputs, which are its variables, and which every other routine can read.
    pub inputs: Routine,
    /// The first is what every rank runs.
    pub routines: Vec<Routine>,
    /// The routines that are a side of a `||`. Each rank has one thread for each.
    pub threads: Vec<usize>,
    pub watches: Vec<Watch>,
    /// How many `sum shared`s there are.
    pub sites: usize,
    pub network: Network,
    pub queue: Option<u32>,
    pub nonterminating: bool,
    /// What Portent checks in this model and the export does not.
    pub unchecked: BTreeSet<&'static str>,
}

#[derive(Clone, Default)]
pub struct Routine {
    pub name: Name,
    /// The parameters come first.
    pub variables: Vec<(Name, Sort)>,
    pub arity: usize,
    pub body: Block,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Int,
    Boolean,
    Comm,
    /// Of ints.
    Sequence,
}

pub type Block = Vec<Step>;

#[derive(Clone)]
pub enum Step {
    If(Expr, Block, Block),
    /// The rank's own choice among the branches whose conditions hold. With none, it is stuck.
    Choice(Vec<(Expr, Block)>),
    /// The rank's own choice of a value that passes the filter, of which there is one.
    Pick {
        variable: Name,
        low: Expr,
        high: Expr,
        filter: Expr,
    },
    /// Binds what the first rank to get this far proposed.
    Agree {
        site: usize,
        proposal: Expr,
        variable: Name,
    },
    Call(usize, Vec<Argument>),
    /// Starts threads, by their positions in [`Program::threads`], and waits for them.
    Fork(Vec<(usize, Vec<Argument>)>),
    Check(Expr, Fault),
    Stop,
    /// An occurrence of a watch's pattern, and whether what the watch demands of it holds.
    Observe(usize, Expr),
    /// Binds a handle for a request, other than those that variables still hold.
    Open {
        variable: Name,
        avoided: Vec<Expr>,
    },
    Send(Transfer, Buffering),
    /// Sends to every other rank of the communicator.
    Fanout(Transfer, Buffering),
    /// A receive that peeks leaves the message where it is.
    Post {
        transfer: Transfer,
        peeks: bool,
    },
    /// Takes back the thread's own receive, if it has not matched.
    Withdraw,
    /// Waits for all transfers with this handle, and binds the source, tag, value and length of what arrived.
    Wait {
        handle: Expr,
        arrival: [Option<Name>; 4],
    },
    /// Binds the position of a complete request; or [`NONE_ACTIVE`]; or, unless it blocks, [`NOT_YET`].
    Poll {
        handles: Vec<Expr>,
        blocks: bool,
        variable: Name,
    },
    /// The result is a communicator where the kind makes one, else an int.
    Collective {
        call: Box<Call>,
        result: Option<Name>,
    },
}

#[derive(Clone)]
pub enum Argument {
    Scalar(Expr),
    /// A sequence variable.
    Same(Name),
    /// The first `length` of the elements. The others are 0.
    Sequence {
        length: Expr,
        elements: Vec<Expr>,
    },
}

#[derive(Clone)]
pub struct Transfer {
    pub handle: Expr,
    pub comm: Expr,
    /// A rank in the communicator, [`ANY`] or [`NOBODY`].
    pub peer: Expr,
    pub tag: Expr,
    pub value: Expr,
    pub datatype: Expr,
    pub count: Expr,
}

#[derive(Clone, Copy)]
pub enum Buffering {
    Always,
    Never,
    Either,
}

#[derive(Clone)]
pub struct Call {
    pub comm: Expr,
    /// Kind, root, operation, datatype and count. Members that give one, and not [`ANY`], must give the same.
    pub signature: [Expr; 5],
    /// For a new communicator, the colour.
    pub value: Expr,
    pub key: Expr,
    /// The members whose values, combined, are the result. The rank waits for them.
    pub givers: (Expr, Expr),
    /// Whether it waits for all the others too, whatever the network.
    pub needs_all: Expr,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fault {
    Finding(Code),
    /// A table of the export is full, so the run says nothing about the model.
    BoundExceeded,
}

/// A property or invariant.
pub struct Watch {
    pub name: Name,
    pub demand: Demand,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Demand {
    Always,
    Exactly(i64),
    /// At each rank. One that is exempt observes it as it starts.
    Eventually,
}

/// A wildcard, or a datatype or count that is not predicted. Its value is a tag in no library.
pub const ANY: &str = "ANY";
/// `PROC_NULL`
pub const NOBODY: &str = "NOBODY";
pub const UNTRACKED: &str = "UNTRACKED";
pub const NONE_ACTIVE: &str = "NONE_ACTIVE";
pub const NOT_YET: &str = "NOT_YET";
/// The handle of the running thread's blocking calls.
pub const OWN: &str = "own";
/// The kinds of collective that make a communicator, which are the negative ones.
pub const MAKERS: [&str; 3] = ["dup", "split", "create"];

/// The name of a datatype, operation or kind of collective.
pub fn constant(name: &str) -> String {
    format!("MPI_{}", name.to_uppercase())
}

/// The named ints that expressions and the networks use.
pub fn constants() -> Vec<(String, i64)> {
    let fixed = [(ANY, -2), (NOBODY, -3), (NONE_ACTIVE, -1), (NOT_YET, -2), (UNTRACKED, -2_147_483_647)];
    let mut all: Vec<(String, i64)> = fixed.map(|(name, value)| (name.to_owned(), value)).into();
    all.extend(Datatype::ALL.iter().map(|datatype| constant(datatype.name())).zip(1..));
    all.extend(ReduceOp::ALL.iter().map(|op| constant(op.name())).zip(1..));
    all.extend(Collective::ALL.iter().map(|kind| kind.name()).chain(["finalize"]).map(constant).zip(1..));
    all.extend(MAKERS.into_iter().map(constant).zip([-3, -4, -5]));
    all
}

impl Fault {
    pub fn all() -> impl Iterator<Item = Fault> {
        Code::ALL.iter().copied().map(Fault::Finding).chain([Fault::BoundExceeded])
    }

    pub fn name(self) -> String {
        match self {
            Fault::Finding(code) => format!("{}_fault", code.name().replace('-', "_")),
            Fault::BoundExceeded => "bound_exceeded".to_owned(),
        }
    }
}

impl Routine {
    pub fn parameters(&self) -> &[(Name, Sort)] {
        &self.variables[..self.arity]
    }

    pub fn sort(&self, variable: &str) -> Option<Sort> {
        self.variables.iter().find(|(name, _)| &**name == variable).map(|(_, sort)| *sort)
    }
}

impl Step {
    pub fn branches(&self) -> Vec<&Block> {
        match self {
            Step::If(_, then, otherwise) => vec![then, otherwise],
            Step::Choice(branches) => branches.iter().map(|(_, block)| block).collect(),
            _ => Vec::new(),
        }
    }
}

/// Visits each step, and says whether its routine ends with it.
pub fn walk<'a>(block: &'a [Step], is_last: bool, visit: &mut impl FnMut(&'a Step, bool)) {
    for (index, step) in block.iter().enumerate() {
        let is_last = is_last && index + 1 == block.len();
        visit(step, is_last);
        step.branches().into_iter().for_each(|branch| walk(branch, is_last, visit));
    }
}

impl Program {
    pub fn has(&self, test: impl Fn(&Step) -> bool) -> bool {
        let mut found = false;
        self.routines.iter().for_each(|routine| walk(&routine.body, true, &mut |step, _| found |= test(step)));
        found
    }

    /// Whether a rank can wait for ever in a run that goes on, so that no state is a deadlock.
    pub fn can_starve(&self) -> bool {
        self.nonterminating || self.has(|step| matches!(step, Step::Poll { blocks: false, .. }))
    }

    /// The routine and all that it calls, without the threads that they start.
    pub fn reached(&self, first: usize) -> BTreeSet<usize> {
        let (mut reached, mut pending) = (BTreeSet::from([first]), vec![first]);
        while let Some(routine) = pending.pop() {
            walk(&self.routines[routine].body, true, &mut |step, _| {
                if let Step::Call(callee, _) = step
                    && reached.insert(*callee)
                {
                    pending.push(*callee);
                }
            });
        }
        reached
    }

    /// Whether some routine calls itself with work left to do, so that calls can nest without a static bound.
    pub fn nests_calls(&self) -> bool {
        let mut nests = false;
        for (caller, routine) in self.routines.iter().enumerate() {
            walk(&routine.body, true, &mut |step, is_last| {
                nests |= matches!(step, Step::Call(callee, _) if !is_last && self.reached(*callee).contains(&caller));
            });
        }
        nests
    }

    /// The first lines of an export, without comment marks.
    pub fn title(&self) -> Vec<String> {
        let name = self.name.replace(|part: char| !part.is_ascii_alphanumeric() && part != '.', "_");
        let mut lines = vec![format!("{name} with {} ranks, exported by Portent.", self.size)];
        lines.extend(self.unchecked.iter().map(|what| format!("Not checked here: {what}.")));
        lines
    }
}

impl Call {
    pub fn makes_communicator(&self) -> bool {
        MAKERS.iter().any(|kind| self.signature[0] == Expr::var(constant(kind)))
    }
}
