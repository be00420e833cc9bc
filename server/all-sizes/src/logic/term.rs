//! Terms, stored once each so that equal forms are equal handles.

use std::cell::RefCell;
use std::rc::Rc;

use foldhash::HashMap;

use crate::thresholds::{DEEPEST_TERM, MOST_TERMS};

/// An integer or a formula. It belongs to the enclosing call of [`with_fresh_terms`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term(pub(super) u32);

/// An unknown function from integers to an integer. With no arguments it is a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol {
    pub(super) id: u32,
    /// Each of its values is zero or a power of two.
    pub(super) is_bit: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// A constant plus multiples of terms that are not sums, in ascending order.
    Sum(i64, Vec<(Term, i64)>),
    Product(Term, Term),
    Quotient(Division, Term, Term),
    Remainder(Division, Term, Term),
    /// Two to this power.
    Power(Term),
    BitAnd(Term, Term),
    BitXor(Term, Term),
    Select(Term, Term, Term),
    Apply(Symbol, Vec<Term>),
    NonNegative(Term),
    Zero(Term),
    Not(Term),
    And(Vec<Term>),
    Forall(Term, Term),
}

/// Which way a quotient is rounded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Division {
    Floor,
    /// As in Java.
    Truncate,
}

#[derive(Default)]
struct Store {
    entries: Vec<Entry>,
    handles: HashMap<Rc<Node>, Term>,
    symbols: u32,
    named: HashMap<String, Symbol>,
    exhausted: bool,
}

struct Entry {
    node: Rc<Node>,
    depth: u16,
    /// One of 64 bits for each unknown function in the term, which often shows at once that it lacks some part.
    signature: u64,
    negation: Option<Term>,
}

thread_local! {
    static STORE: RefCell<Store> = RefCell::default();
}

/// Runs `work` with an empty store, which is dropped afterwards.
pub fn with_fresh_terms<T>(work: impl FnOnce() -> T) -> T {
    STORE.take();
    let constants = [Node::And(Vec::new()), Node::Not(Term::TRUE), Node::Sum(0, Vec::new()), Node::Sum(1, Vec::new())]
        .map(Term::new);
    let variables = [Term::variable(), Term::variable(), Term::variable()];
    debug_assert_eq!(constants, [Term::TRUE, Term::FALSE, Term::ZERO, Term::ONE]);
    debug_assert_eq!(variables, [Term::RANK, Term::SIZE, Term::INDEX]);
    let result = work();
    STORE.take();
    result
}

/// Whether a term was too deep, or a number too large, to be stored. Terms mean nothing from then on.
pub fn is_exhausted() -> bool {
    STORE.with_borrow(|store| store.exhausted)
}

/// The result of checked arithmetic; an overflow exhausts the store.
pub(super) fn exact(number: Option<i64>) -> i64 {
    number.filter(|number| number.unsigned_abs() < 1 << 62).unwrap_or_else(|| {
        STORE.with_borrow_mut(|store| store.exhausted = true);
        1
    })
}

impl Term {
    pub const TRUE: Term = Term(0);
    pub const FALSE: Term = Term(1);
    pub const ZERO: Term = Term(2);
    pub const ONE: Term = Term(3);
    /// The acting rank. Every query assumes that it exists.
    pub const RANK: Term = Term(4);
    pub const SIZE: Term = Term(5);
    /// The position in a sequence, in a term that gives its elements.
    pub const INDEX: Term = Term(6);

    /// Stores `node` as it is. The other constructors normalise.
    pub(super) fn new(node: Node) -> Term {
        STORE.with_borrow_mut(|store| {
            if let Some(&term) = store.handles.get(&node) {
                return term;
            }
            let (mut depth, mut signature) =
                (0, if let Node::Apply(symbol, _) = node { 1 << (symbol.id % 64) } else { 0 });
            for child in node.children() {
                let child = &store.entries[child.0 as usize];
                (depth, signature) = (depth.max(child.depth + 1), signature | child.signature);
            }
            if depth > DEEPEST_TERM || store.entries.len() >= MOST_TERMS {
                store.exhausted = true;
                return if node.is_formula() { Term::FALSE } else { Term::ZERO };
            }
            let (term, node) = (Term(store.entries.len() as u32), Rc::new(node));
            store.entries.push(Entry { node: node.clone(), depth, signature, negation: None });
            store.handles.insert(node, term);
            term
        })
    }

    pub fn node(self) -> Rc<Node> {
        STORE.with_borrow(|store| store.entries[self.0 as usize].node.clone())
    }

    /// `false` only if `part` is certainly not in it. A term is stored after its parts.
    pub(super) fn may_mention(self, part: Term) -> bool {
        self >= part
            && STORE.with_borrow(|store| {
                store.entries[part.0 as usize].signature & !store.entries[self.0 as usize].signature == 0
            })
    }

    /// The negation, which `build` is asked for only once.
    pub(super) fn negation(self, build: impl FnOnce() -> Term) -> Term {
        STORE.with_borrow(|store| store.entries[self.0 as usize].negation).unwrap_or_else(|| {
            let negation = build();
            STORE.with_borrow_mut(|store| store.entries[self.0 as usize].negation = Some(negation));
            negation
        })
    }

    pub fn variable() -> Term {
        Term::unknown(&[])
    }

    /// A new function, applied to `args`.
    pub fn unknown(args: &[Term]) -> Term {
        Symbol::fresh().apply(args)
    }

    /// As [`Term::unknown`], for a function whose every value is zero or a power of two.
    pub fn unknown_bit(args: &[Term]) -> Term {
        Symbol { is_bit: true, ..Symbol::fresh() }.apply(args)
    }

    /// An unknown function that is the same wherever it has this name and as many arguments.
    pub fn named(name: &str, args: &[Term]) -> Term {
        Symbol::named(name, args.len()).apply(args)
    }

    pub fn symbol(self) -> Option<Symbol> {
        if let Node::Apply(symbol, _) = *self.node() { Some(symbol) } else { None }
    }
}

impl Symbol {
    fn fresh() -> Symbol {
        STORE.with_borrow_mut(|store| {
            store.symbols += 1;
            Symbol { id: store.symbols, is_bit: false }
        })
    }

    pub(super) fn named(name: &str, arity: usize) -> Symbol {
        let fresh = Symbol::fresh();
        STORE.with_borrow_mut(|store| *store.named.entry(format!("{name}/{arity}")).or_insert(fresh))
    }

    /// Whether it came from [`Term::named`].
    pub fn is_named(self) -> bool {
        STORE.with_borrow(|store| store.named.values().any(|&named| named == self))
    }

    pub(super) fn apply(self, args: &[Term]) -> Term {
        Term::new(Node::Apply(self, args.to_vec()))
    }
}

impl Node {
    pub fn children(&self) -> Vec<Term> {
        match self {
            Node::Sum(_, parts) => parts.iter().map(|&(part, _)| part).collect(),
            Node::Apply(_, children) | Node::And(children) => children.clone(),
            &(Node::Power(child) | Node::NonNegative(child) | Node::Zero(child) | Node::Not(child)) => vec![child],
            &(Node::Product(left, right)
            | Node::Quotient(_, left, right)
            | Node::Remainder(_, left, right)
            | Node::BitAnd(left, right)
            | Node::BitXor(left, right)
            | Node::Forall(left, right)) => vec![left, right],
            &Node::Select(condition, then, otherwise) => vec![condition, then, otherwise],
        }
    }

    pub fn is_formula(&self) -> bool {
        matches!(self, Node::NonNegative(_) | Node::Zero(_) | Node::Not(_) | Node::And(_) | Node::Forall(..))
    }
}
