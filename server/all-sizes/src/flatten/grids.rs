//! Cartesian grids with a fixed number of dimensions, as arithmetic.

use portent_futures::{Builtin, Expr, Span};

use super::sequences::{list, listed};
use super::value::Value;
use super::{Flattener, Scope, unsupported};
use crate::logic::{Division, Step, Term};

impl Flattener<'_, '_> {
    pub fn grid(&mut self, builtin: Builtin, args: &[Expr], scope: &Scope, guard: Term, span: Span) -> Step<Value> {
        let by_dimension = |this: &mut Self, expr| {
            listed(this.whole_numbers(expr, scope, guard)?)
                .ok_or_else(|| unsupported(span, "a grid whose number of dimensions varies"))
        };
        let are_positive = |dims: &[Term]| Term::all(dims.iter().map(|dim| dim.above(0)));
        let (is_valid, result) = match (builtin, args) {
            (Builtin::GridDims, [nodes, dims]) => {
                let (nodes, dims) = (self.number(nodes, scope, guard)?, by_dimension(self, dims)?);
                (can_be_filled(nodes, &dims), list(&self.filled(nodes, &dims)))
            }
            (Builtin::GridCoords, [dims, rank]) => {
                let (dims, mut rank) = (by_dimension(self, dims)?, self.number(rank, scope, guard)?);
                let mut coordinates = dims.clone();
                for dim in coordinates.iter_mut().rev() {
                    (rank, *dim) = (rank.quotient(Division::Truncate, *dim), rank.remainder(Division::Truncate, *dim));
                }
                (are_positive(&dims), list(&coordinates))
            }
            (Builtin::GridRank, [dims, periods, coordinates]) => {
                let (dims, periods, coordinates) =
                    (by_dimension(self, dims)?, by_dimension(self, periods)?, by_dimension(self, coordinates)?);
                let (mut rank, mut is_inside) = (Term::ZERO, Term::TRUE);
                for ((&dim, &is_periodic), &coordinate) in dims.iter().zip(&periods).zip(&coordinates) {
                    let is_periodic = is_periodic.differs(0);
                    is_inside = is_inside & (is_periodic | coordinate.within(0, dim));
                    rank = rank * dim + is_periodic.select(coordinate.modulo(dim), coordinate);
                }
                let is_complete = Term::from(periods.len().min(coordinates.len()) >= dims.len());
                (are_positive(&dims) & is_complete, is_inside.select(rank, -1).into())
            }
            _ => return Err(unsupported(span, &format!("`{builtin}`"))),
        };
        self.require(guard, is_valid, span, "these dimensions make a grid");
        Ok(result)
    }

    /// Of the dimensions that were left open, it is known only that they make the product right.
    fn filled(&mut self, nodes: Term, dims: &[Term]) -> Vec<Term> {
        let parameters: Vec<Term> =
            (0..=dims.len()).map(|at| Term::named(&format!("grid argument {at}"), &[])).collect();
        let (total, given) = (parameters[0], &parameters[1..]);
        let open: Vec<Term> = (0..dims.len()).map(|at| Term::named(&format!("dimension {at}"), &parameters)).collect();
        let filled: Vec<Term> =
            given.iter().zip(&open).map(|(given, &open)| given.equals(0).select(open, *given)).collect();
        let product = filled.iter().fold(Term::ONE, |product, &dim| product * dim);
        for &dim in &open {
            if self.reasoner.knowledge.facts_about(dim) == Term::TRUE {
                let fact =
                    dim.above(0) & can_be_filled(total, given).implies(product.equals(total) & dim.at_most(total));
                self.reasoner.knowledge.assume(dim, fact);
            }
        }
        let arguments: Vec<(Term, Term)> =
            parameters.iter().copied().zip([nodes].into_iter().chain(dims.iter().copied())).collect();
        filled.into_iter().map(|dim| dim.substitute(&arguments)).collect()
    }
}

fn can_be_filled(nodes: Term, dims: &[Term]) -> Term {
    let fixed = dims.iter().fold(Term::ONE, |product, dim| product * dim.larger(1));
    let has_open = Term::any(dims.iter().map(|dim| dim.equals(0)));
    let is_divisible = nodes.equals(fixed) | (has_open & nodes.modulo(fixed).equals(0));
    nodes.above(0) & Term::all(dims.iter().map(|dim| dim.at_least(0))) & is_divisible
}
