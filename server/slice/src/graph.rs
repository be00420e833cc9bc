//! The skeleton after propagation: every value is an expression over symbols, and each symbol is defined once.

use std::ops::{Index, IndexMut, Range};

use portent_futures::{
    Action, ActionKind, Assumption, Assumptions, Callers, Collective, Expr, ExprKind, Form, Ident, Name, Process,
    Report, Slot, Span, Type, reachable,
};

use crate::paths::{Path, Paths};
use crate::skeleton::{Label, MethodKey};

/// Symbols are numbered in the order of the program, so those of one statement make a range.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Symbol(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct SiteId(pub usize);

#[derive(Default)]
pub(crate) struct Graph {
    pub definitions: Vec<Definition>,
    pub sites: Vec<Site>,
    pub assumptions: Assumptions,
    pub paths: Paths,
}

pub(crate) struct Definition {
    pub name: Name,
    /// Whether `name` is the user's. If not, the first of the user's variables that holds the symbol names it.
    pub is_named: bool,
    pub ty: Type,
    pub span: Span,
    pub origin: Origin,
    /// What it is computed from.
    pub values: Vec<Expr>,
    /// The [`Origin::Control`] symbols that decide which of the values it has, or whether it is reached.
    pub controls: Vec<Symbol>,
    /// What the front end took on trust about its value.
    pub assumption: Option<Box<Assumption>>,
}

#[derive(Clone, Debug)]
pub(crate) enum Origin {
    /// A parameter or field of the method whose future is inferred; its name is Java's.
    Input,
    Guess(Guess),
    /// An expression too large to be repeated.
    Abbreviation,
    /// Where paths meet; it has one value for each.
    Merged,
    /// At the start of a loop or recursive method: the first value, and then those of later rounds or calls.
    Carried,
    /// What a recursive call gives back.
    Returned,
    Bound(SiteId, Slot),
    /// No value, but the outcomes of the tests in `values` and in `controls`.
    Control,
}

/// A value that is not tracked.
#[derive(Clone, Debug)]
pub(crate) struct Guess {
    pub what: String,
    pub range: Option<(Expr, Expr)>,
    /// Whether the definition's `values` and `controls` decide it.
    pub is_determined: bool,
    /// It comes from a call that reads on in some input.
    pub is_input: bool,
}

/// An MPI call.
pub(crate) struct Site {
    /// Without payloads. Its binders are symbols.
    pub action: Action,
    pub span: Span,
    pub callers: Callers,
    /// Whether it gives data at all; `sends` says which, if that is tracked.
    pub is_source: bool,
    pub sends: Option<Expr>,
    /// Stands for the first element that is received, or for all of them.
    pub receives: Option<(Slot, Symbol)>,
    /// Decides whether a rank comes here.
    pub context: Symbol,
    pub path: Path,
    /// Bit `r` is clear if rank `r` never comes here.
    pub ranks: u16,
    pub is_in_loop: bool,
}

pub(crate) enum Node {
    /// Of a guess or an abbreviation.
    Define(Symbol),
    Communicate(SiteId),
    Access(Access),
    If(Box<If>),
    Block(Box<Region>),
    Loop(Box<Loop>),
    Procedure(Box<Procedure>),
    /// Gives the region's merged symbols their values with this position.
    Jump(Label, usize),
    Recurse(Box<Recurse>),
    Declared(Box<Declared>),
    Parallel(Vec<Vec<Node>>, Range<Symbol>, Span),
    /// With the symbol that decides whether it is reached.
    Spawn(Vec<Node>, Symbol, Span),
    Check(Box<Check>),
    /// A check in a silent loop that is not worth running for it.
    Omitted(Box<Check>),
    /// With the symbol that decides whether it is reached, as has the next.
    Stop(Symbol, Span),
    Unknown(Symbol, String, Span),
    Mark(Span),
}

/// `reads`, `writes` or `renews`.
pub(crate) struct Access {
    pub action: Action,
    pub span: Span,
    pub callers: Callers,
    /// Whether a request on its buffer may be pending.
    pub is_exposed: bool,
    /// False if it stands for uses that only some rounds of a silent loop make.
    pub is_certain: bool,
}

pub(crate) struct If {
    pub condition: Expr,
    pub then: Vec<Node>,
    pub otherwise: Vec<Node>,
    /// Their first values come from `then`, and their second from `otherwise`.
    pub merged: Vec<Symbol>,
    pub reach: Reach,
    pub span: Span,
    pub callers: Callers,
}

/// Statements whose end is reached by jumps only.
pub(crate) struct Region {
    pub label: Label,
    pub body: Vec<Node>,
    pub merged: Vec<Symbol>,
    pub reach: Reach,
    pub method: Name,
    pub span: Span,
}

/// How a statement is tied to the code around it.
pub(crate) struct Reach {
    /// Those that it defines.
    pub symbols: Range<Symbol>,
    /// The outer labels that it jumps to.
    pub escapes: Vec<Label>,
    /// The outer procedures that it calls.
    pub reenters: Vec<Label>,
}

pub(crate) struct Loop {
    /// The end of its body leads to its start.
    pub region: Region,
    /// Whether any run gets to the end of the loop.
    pub can_end: bool,
    /// False for a loop that stands for a library call.
    pub is_written: bool,
    pub repetition: Repetition,
    /// For a Java loop, when invariants are asked for.
    pub invariant: Option<Invariant>,
}

pub(crate) struct Invariant {
    /// What it can name, with the values at the start of a round.
    pub visible: Vec<(Name, Expr)>,
    /// In a method that is read through, `F` stands for all that follows the loop's own process.
    pub is_in_entry: bool,
}

/// What loops and recursive methods have in common.
pub(crate) struct Repetition {
    /// Decides how often the body runs.
    pub rounds: Symbol,
    /// Decides whether a rank comes to it.
    pub context: Symbol,
    /// Decides in which rounds of outer loops a rank does.
    pub context_in_loops: Symbol,
    pub carried: Vec<Symbol>,
    pub counter: Option<Counter>,
    /// It does not communicate or escape, and only the merged symbols of its region are used after it.
    pub is_silent: bool,
    /// It stays even if it is silent and nothing needs its results.
    pub is_required: bool,
}

/// A symbol that moves towards a bound, at which its loop ends.
#[derive(Clone)]
pub(crate) struct Counter {
    pub symbol: Symbol,
    pub first: Expr,
    /// The first value that the loop does not run for, if the step is 1 or -1.
    pub bound: Expr,
    /// What is added in each round; `None` if the counter is multiplied or divided.
    pub step: Option<Expr>,
    /// The position in the body of the test that ends the loop.
    pub test: usize,
    /// The test is `!=`, so a counter that steps over the bound goes on.
    pub must_hit_bound: bool,
}

/// A recursive method, or a subroutine.
pub(crate) struct Procedure {
    pub region: Region,
    /// Says how to go on after a call, where that cannot simply be written after it.
    pub stack: Symbol,
    pub n_calls: usize,
    pub repetition: Repetition,
    /// It is not run where it stands, which is before the program and before the subroutines that call it.
    pub is_subroutine: bool,
}

/// A call of a procedure: from within it, unless it is a subroutine.
pub(crate) struct Recurse {
    pub procedure: Label,
    /// Which values the carried symbols get.
    pub position: usize,
    /// One for each merged symbol of the procedure.
    pub returned: Vec<Symbol>,
    pub span: Span,
}

/// A call of a method that has a future of its own.
pub(crate) struct Declared {
    pub method: MethodKey,
    pub future: Process,
    pub body: Vec<Node>,
    pub symbols: Range<Symbol>,
    pub sites: Range<usize>,
}

pub(crate) struct Check {
    pub condition: Expr,
    pub report: Report,
    /// `None` if it must not be left out.
    pub if_skipped: Option<Assumption>,
    /// Decides whether it is reached and fails.
    pub control: Symbol,
    pub path: Path,
    pub span: Span,
    pub callers: Callers,
}

impl Graph {
    pub fn next_symbol(&self) -> Symbol {
        Symbol(self.definitions.len() as u32)
    }

    pub fn define(&mut self, name: Name, ty: Type, span: Span, origin: Origin, values: Vec<Expr>) -> Symbol {
        let symbol = self.next_symbol();
        let (is_named, controls, assumption) = (false, Vec::new(), None);
        self.definitions.push(Definition { name, is_named, ty, span, origin, values, controls, assumption });
        symbol
    }

    pub fn control(&mut self, tests: Vec<Expr>, controls: Vec<Symbol>) -> Symbol {
        let symbol = self.define(Name::default(), Type::Boolean, Span::NONE, Origin::Control, tests);
        self[symbol].controls = controls;
        symbol
    }

    /// The conditions, tested at or after `first`, that a control symbol stands for.
    pub fn tests_behind(&self, control: Symbol, first: Symbol) -> Vec<&Expr> {
        let inner = |control: &Symbol| self[*control].controls.iter().copied().filter(|&own| own >= first);
        reachable((control >= first).then_some(control), inner).flat_map(|control| &self[control].values).collect()
    }

    pub fn symbols(&self) -> impl Iterator<Item = Symbol> + use<> {
        symbols_of(&(Symbol(0)..self.next_symbol()))
    }
}

impl Index<Symbol> for Graph {
    type Output = Definition;

    fn index(&self, symbol: Symbol) -> &Definition {
        &self.definitions[symbol.index()]
    }
}

impl IndexMut<Symbol> for Graph {
    fn index_mut(&mut self, symbol: Symbol) -> &mut Definition {
        &mut self.definitions[symbol.index()]
    }
}

impl Index<SiteId> for Graph {
    type Output = Site;

    fn index(&self, site: SiteId) -> &Site {
        &self.sites[site.0]
    }
}

impl Symbol {
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn name(self) -> Name {
        format!("%{}", self.0).into()
    }

    pub fn expr(self) -> Expr {
        Expr::var(self.name())
    }

    pub fn binder(self) -> Ident {
        Ident::new(self.name(), Span::NONE)
    }

    pub fn named(name: &str) -> Option<Symbol> {
        name.strip_prefix('%')?.parse().ok().map(Symbol)
    }

    /// The symbol that is the whole of `expr`.
    pub fn of(expr: &Expr) -> Option<Symbol> {
        Symbol::named(expr.as_var()?)
    }
}

pub(crate) fn symbols_of(range: &Range<Symbol>) -> impl Iterator<Item = Symbol> + use<> {
    (range.start.0..range.end.0).map(Symbol)
}

impl Guess {
    /// For a value that is computed, but not by the model.
    pub fn computed(what: String) -> Guess {
        Guess { what, range: None, is_determined: true, is_input: false }
    }
}

impl If {
    pub fn leaves(&self) -> bool {
        !self.reach.escapes.is_empty()
    }
}

impl Site {
    pub fn is_on_world(&self) -> bool {
        self.action.value(Slot::Comm).is_none_or(|comm| *comm.kind == ExprKind::World)
    }

    pub fn is_persistent(&self) -> bool {
        matches!(self.action.kind, ActionKind::Send(_, Form::Persistent) | ActionKind::Recv(Form::Persistent))
    }

    /// How many elements it has room for, or for a collective, gets from one rank.
    pub fn receive_count(&self) -> Option<&Expr> {
        self.action.value(Slot::RecvCount).or_else(|| self.shared_with_sending(Slot::Count))
    }

    pub fn receive_type(&self) -> Option<&Expr> {
        self.action.value(Slot::RecvType).or_else(|| self.shared_with_sending(Slot::Type))
    }

    fn shared_with_sending(&self, slot: Slot) -> Option<&Expr> {
        self.action.value(slot).filter(|_| matches!(self.action.kind, ActionKind::Collective(..)))
    }

    /// Whether every rank of its communicator gets the same data.
    pub fn gives_all_the_same(&self) -> bool {
        use Collective::{Allgather, Allgatherv, Allreduce, Bcast};
        matches!(self.action.kind, ActionKind::Collective(Bcast | Allreduce | Allgather | Allgatherv, Form::Blocking))
    }
}

impl Node {
    pub fn repetition(&self) -> Option<(&Region, &Repetition)> {
        match self {
            Node::Loop(own) => Some((&own.region, &own.repetition)),
            Node::Procedure(own) => Some((&own.region, &own.repetition)),
            _ => None,
        }
    }

    pub fn repetition_mut(&mut self) -> Option<(&mut Region, &mut Repetition)> {
        match self {
            Node::Loop(own) => Some((&mut own.region, &mut own.repetition)),
            Node::Procedure(own) => Some((&mut own.region, &mut own.repetition)),
            _ => None,
        }
    }

    /// For a node that matters although it does not communicate: what decides whether it takes effect.
    pub fn effect_control(&self) -> Option<Symbol> {
        match self {
            Node::Check(check) => Some(check.control),
            Node::Stop(control, _) | Node::Unknown(control, ..) => Some(*control),
            _ => None,
        }
    }

    /// The lists of nodes directly within it.
    pub fn bodies(&self) -> Vec<&[Node]> {
        match self {
            Node::If(branch) => vec![&branch.then, &branch.otherwise],
            Node::Block(region) => vec![&region.body],
            Node::Loop(own) => vec![&own.region.body],
            Node::Procedure(own) => vec![&own.region.body],
            Node::Declared(declared) => vec![&declared.body],
            Node::Parallel(sides, ..) => sides.iter().map(Vec::as_slice).collect(),
            Node::Spawn(body, ..) => vec![body],
            _ => Vec::new(),
        }
    }

    pub fn bodies_mut(&mut self) -> Vec<&mut Vec<Node>> {
        match self {
            Node::If(branch) => vec![&mut branch.then, &mut branch.otherwise],
            Node::Block(region) => vec![&mut region.body],
            Node::Loop(own) => vec![&mut own.region.body],
            Node::Procedure(own) => vec![&mut own.region.body],
            Node::Declared(declared) => vec![&mut declared.body],
            Node::Parallel(sides, ..) => sides.iter_mut().collect(),
            Node::Spawn(body, ..) => vec![body],
            _ => Vec::new(),
        }
    }
}

/// Visits every node at any depth, outer ones first.
pub(crate) fn walk<'a>(nodes: &'a [Node], visit: &mut impl FnMut(&'a Node)) {
    for node in nodes {
        visit(node);
        node.bodies().into_iter().for_each(|body| walk(body, visit));
    }
}
