//! Cartesian grids whose number of dimensions is known.

use portent_futures::{BinaryOp, Builtin, Type};

use super::collections::Collection;
use super::{Encoder, Term, numeral};
use crate::thresholds::MOST_DIMENSIONS;

impl Encoder<'_> {
    pub(super) fn grid_builtin(&mut self, builtin: Builtin, args: &[Term]) -> Option<Term> {
        match (builtin, args) {
            (Builtin::GridDims, [_, dims]) => {
                let n_dims = self.listed(dims, MOST_DIMENSIONS)?.len();
                self.approximate("`grid_dims`");
                let dim = |axis| self.apply_unknown(&format!("grid-dim{axis}"), args, &Type::Int);
                Some(Collection::sequence((0..n_dims).map(dim).collect()))
            }
            (Builtin::GridRank, [dims, periods, coords]) => {
                let (mut rank, mut is_inside) = (Term::Int(numeral(0)), String::from("true"));
                for (dim, axis) in self.listed(dims, MOST_DIMENSIONS)?.into_iter().zip((0_u8..).map(numeral)) {
                    let (coord, period) = (self.element(coords, &axis), self.element(periods, &axis));
                    let (at, extent, wraps) = (self.as_int(&coord), self.as_int(&dim), self.as_bool(&period));
                    is_inside += &format!(" (or {wraps} (and (<= 0 {at}) (< {at} {extent})))");
                    let rows = self.on_ints(BinaryOp::Multiply, &rank, &dim);
                    let wrapped = self.numeric_builtin(Builtin::Mod, &[coord, dim])?;
                    rank = self.on_ints(BinaryOp::Add, &rows, &wrapped);
                }
                let rank = self.as_int(&rank);
                Some(Term::Int(self.script.int(format!("(ite (and {is_inside}) {rank} (- 1))"))))
            }
            _ => None,
        }
    }
}
