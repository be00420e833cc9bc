//! The arithmetic in which proofs are stated, and the way from it to the solver.
//!
//! The rules solve equations, count solutions and compare guards by their form, which needs shared terms in a normal
//! form. The solver gets only linear arithmetic without quantifiers, on which it is quick and predictable.

mod aggregates;
mod arithmetic;
mod count;
mod knowledge;
mod lemmas;
mod reasoner;
mod rewrite;
mod script;
mod term;
mod truth;

pub use aggregates::{aggregate, parameters, sum_of_earlier_rounds};
pub use arithmetic::gcd;
pub use count::{count, earlier_rounds, witness};
pub use reasoner::{Failure, Reasoner, Step, Unproved};
pub use rewrite::distinct;
pub use term::{Division, Node, Symbol, Term, with_fresh_terms};
