//! Sequences of ints. Each is lowered to two scalar expressions: its length, and its element at any index.

use portent_futures::terms::{
    add, all, any, at_most, binary, conditional, divide, equal, int, less, max, min, modulo, multiply, not, subtract,
    within,
};
use portent_futures::{BinaryOp, Builtin, Expr, ExprKind, Name, Span, Value};

use super::{Binding, Lowered, Lowering, refuse, select};
use crate::program::{Argument, Fault, Sort, Step};
use crate::thresholds::MAX_LENGTH;

impl Lowering<'_> {
    pub fn sequence_argument(&mut self, sequence: &Expr) -> Lowered<Argument> {
        if let Some(variable) = self.sequence_variable(sequence) {
            return Ok(Argument::Same(variable));
        }
        let length = self.length(sequence)?;
        let elements = self.padded(sequence)?;
        for part in elements.iter().chain([&length]) {
            self.require_tracked(part, sequence.span)?;
        }
        Ok(Argument::Sequence { length: self.fixed(&length).map_or(length, int), elements })
    }

    /// Its elements, and then 0s up to the most that it may have.
    pub fn padded(&mut self, sequence: &Expr) -> Lowered<Vec<Expr>> {
        // Both back ends read 0 past the end of a variable.
        let is_padded = self.sequence_variable(sequence).is_some();
        let pad = |(is_there, element): (Expr, Expr)| {
            if is_padded { element } else { conditional(&is_there, &element, &int(0)) }
        };
        Ok(self.unrolled(sequence)?.into_iter().map(pad).collect())
    }

    /// For each position that it may have: whether it does, and the element there.
    pub fn unrolled(&mut self, sequence: &Expr) -> Lowered<Vec<(Expr, Expr)>> {
        let length = self.length(sequence)?;
        let fixed = self.fixed(&length).map(|length| length.max(0) as usize);
        match fixed {
            Some(length) if length > MAX_LENGTH => {
                return refuse(sequence.span, format!("a sequence of more than {MAX_LENGTH} elements"));
            }
            Some(length) => self.learnt.capacity = self.learnt.capacity.max(length),
            None if self.sequence_variable(sequence).is_some() => {}
            None => self.emit(Step::Check(at_most(&length, &int(self.learnt.capacity as i64)), Fault::BoundExceeded)),
        }
        let positions = (0..fixed.unwrap_or(self.learnt.capacity)).map(|position| int(position as i64));
        let is_there = |position: &Expr| if fixed.is_some() { Expr::bool(true) } else { less(position, &length) };
        positions.map(|position| Ok((is_there(&position), self.element(sequence, &position)?))).collect()
    }

    pub fn same_sequence(&mut self, left: &Expr, right: &Expr) -> Lowered<Expr> {
        let lengths = equal(&self.length(left)?, &self.length(right)?);
        let pairs = self.padded(left)?.into_iter().zip(self.padded(right)?);
        Ok(all([lengths].into_iter().chain(pairs.map(|(left, right)| equal(&left, &right)))))
    }

    /// A built-in function from sequences to a scalar.
    pub fn of_sequence(&mut self, builtin: Builtin, args: &[Expr], span: Span) -> Lowered<Expr> {
        Ok(match (builtin, args) {
            (Builtin::Length, [sequence]) => self.length(sequence)?,
            (Builtin::Get, [sequence, index, fallback]) => {
                let index = self.scalar(index, Sort::Int)?;
                let is_there = within(&int(0), &index, &self.length(sequence)?);
                conditional(&is_there, &self.element(sequence, &index)?, &self.scalar(fallback, Sort::Int)?)
            }
            (Builtin::Total, [sequence]) => self.padded(sequence)?.iter().fold(int(0), |sum, next| add(&sum, next)),
            (Builtin::Contains | Builtin::IndexOf, [sequence, wanted]) => {
                let wanted = self.scalar(wanted, Sort::Int)?;
                let hits = self
                    .unrolled(sequence)?
                    .into_iter()
                    .map(|(is_there, element)| all([is_there, equal(&element, &wanted)]));
                if builtin == Builtin::Contains {
                    return Ok(any(hits));
                }
                hits.enumerate()
                    .rev()
                    .fold(int(-1), |later, (position, hit)| conditional(&hit, &int(position as i64), &later))
            }
            (Builtin::GridRank, [dims, periods, coords]) => self.grid_rank(dims, periods, coords)?,
            _ => return refuse_builtin(builtin, span),
        })
    }

    pub fn length(&mut self, sequence: &Expr) -> Lowered<Expr> {
        self.or_tabulated(sequence, |lowering, sequence| lowering.measure(sequence, None))
    }

    /// `index` is lowered already, and within the sequence wherever the result is used.
    pub fn element(&mut self, sequence: &Expr, index: &Expr) -> Lowered<Expr> {
        self.or_tabulated(sequence, |lowering, sequence| lowering.measure(sequence, Some(index)))
    }

    /// The element at `index`, or without one the length.
    fn measure(&mut self, sequence: &Expr, index: Option<&Expr>) -> Lowered<Expr> {
        if let Some(variable) = self.sequence_variable(sequence).map(Expr::var) {
            return Ok(index.map_or(Expr::builtin(Builtin::Length, [variable.clone()]), |index| {
                Expr::index(variable, index.clone())
            }));
        }
        let inner = |lowering: &mut Self, part: &Expr| {
            lowering.or_tabulated(part, |lowering, part| lowering.measure(part, index))
        };
        match (&*sequence.kind, index) {
            (ExprKind::Seq(items), None) => Ok(int(items.len() as i64)),
            (ExprKind::Seq(items), Some(index)) => Ok(select(
                index,
                &items.iter().map(|item| self.scalar(item, Sort::Int)).collect::<Lowered<Vec<Expr>>>()?,
            )),
            (ExprKind::Conditional(condition, then, otherwise), _) => {
                Ok(conditional(&self.scalar(condition, Sort::Boolean)?, &inner(self, then)?, &inner(self, otherwise)?))
            }
            (ExprKind::Call(name, args), _) => self.unfolded(name, args, sequence.span, inner),
            (ExprKind::Builtin(builtin, args), None) => self.built_length(*builtin, args, sequence.span),
            (ExprKind::Builtin(builtin, args), Some(index)) => self.built_element(*builtin, args, index, sequence.span),
            _ => self.scalar(sequence, Sort::Sequence),
        }
    }

    fn built_length(&mut self, builtin: Builtin, args: &[Expr], span: Span) -> Lowered<Expr> {
        let (zero, one) = (int(0), int(1));
        Ok(match (builtin, args) {
            (Builtin::Fill, [count, _]) => self.scalar(count, Sort::Int)?,
            (Builtin::Range, [low, high]) => {
                let gap = subtract(&self.scalar(high, Sort::Int)?, &self.scalar(low, Sort::Int)?);
                max(&add(&gap, &one), &zero)
            }
            (Builtin::Update | Builtin::Splice | Builtin::GridCoords, [sequence, ..])
            | (Builtin::Pick, [_, sequence]) => self.length(sequence)?,
            (Builtin::Append, [sequence, _]) => add(&self.length(sequence)?, &one),
            (Builtin::Remove, [sequence, _]) => subtract(&self.length(sequence)?, &one),
            (Builtin::Concat, [first, second]) => add(&self.length(first)?, &self.length(second)?),
            (Builtin::Slice, [sequence, offset, count]) => {
                let left = subtract(&self.length(sequence)?, &self.scalar(offset, Sort::Int)?);
                max(&min(&left, &self.scalar(count, Sort::Int)?), &zero)
            }
            _ => return refuse_builtin(builtin, span),
        })
    }

    fn built_element(&mut self, builtin: Builtin, args: &[Expr], index: &Expr, span: Span) -> Lowered<Expr> {
        Ok(match (builtin, args) {
            (Builtin::Fill, [_, value]) => self.scalar(value, Sort::Int)?,
            (Builtin::Range, [low, _]) => add(&self.scalar(low, Sort::Int)?, index),
            (Builtin::Update, [sequence, at, value]) => conditional(
                &equal(index, &self.scalar(at, Sort::Int)?),
                &self.scalar(value, Sort::Int)?,
                &self.element(sequence, index)?,
            ),
            (Builtin::Append, [sequence, value]) => conditional(
                &less(index, &self.length(sequence)?),
                &self.element(sequence, index)?,
                &self.scalar(value, Sort::Int)?,
            ),
            (Builtin::Remove, [sequence, at]) => {
                let is_before = less(index, &self.scalar(at, Sort::Int)?);
                self.element(sequence, &conditional(&is_before, index, &add(index, &int(1))))?
            }
            (Builtin::Concat, [first, second]) => {
                let length = self.length(first)?;
                conditional(
                    &less(index, &length),
                    &self.element(first, index)?,
                    &self.element(second, &subtract(index, &length))?,
                )
            }
            (Builtin::Slice, [sequence, offset, _]) => {
                let index = add(&self.scalar(offset, Sort::Int)?, index);
                self.element(sequence, &index)?
            }
            (Builtin::Splice, [sequence, offset, patch]) => {
                let in_patch = subtract(index, &self.scalar(offset, Sort::Int)?);
                let is_patched = within(&int(0), &in_patch, &self.length(patch)?);
                conditional(&is_patched, &self.element(patch, &in_patch)?, &self.element(sequence, index)?)
            }
            (Builtin::Pick, [sequence, positions]) => {
                let index = self.element(positions, index)?;
                self.element(sequence, &index)?
            }
            (Builtin::GridCoords, [dims, rank]) => select(index, &self.grid_coords(dims, rank)?),
            _ => return refuse_builtin(builtin, span),
        })
    }

    fn grid_coords(&mut self, dims: &Expr, rank: &Expr) -> Lowered<Vec<Expr>> {
        let (mut rest, mut coords) = (self.scalar(rank, Sort::Int)?, self.extents(dims)?);
        for coord in coords.iter_mut().rev() {
            (rest, *coord) = (divide(&rest, coord), binary(BinaryOp::Remainder, &rest, coord));
        }
        Ok(coords)
    }

    fn grid_rank(&mut self, dims: &Expr, periods: &Expr, coords: &Expr) -> Lowered<Expr> {
        let (mut rank, mut is_on_grid) = (int(0), Expr::bool(true));
        for (axis, extent) in (0..).map(int).zip(self.extents(dims)?) {
            let (coord, wraps) = (self.element(coords, &axis)?, not(&equal(&self.element(periods, &axis)?, &int(0))));
            is_on_grid = all([is_on_grid, any([wraps, within(&int(0), &coord, &extent)])]);
            rank = add(&multiply(&rank, &extent), &modulo(&coord, &extent));
        }
        Ok(conditional(&is_on_grid, &rank, &int(-1)))
    }

    /// An axis that the grid does not have is one of extent 1.
    fn extents(&mut self, dims: &Expr) -> Lowered<Vec<Expr>> {
        Ok(self.unrolled(dims)?.iter().map(|(is_there, extent)| conditional(is_there, extent, &int(1))).collect())
    }

    fn sequence_variable(&self, sequence: &Expr) -> Option<Name> {
        match self.binding(sequence.as_var()?)? {
            Binding::Value(variable, Sort::Sequence) => variable.as_var().cloned(),
            _ => None,
        }
    }

    fn fixed(&self, lowered: &Expr) -> Option<i64> {
        if let Some(Value::Int(value)) = self.constant(lowered) { Some(value) } else { None }
    }
}

fn refuse_builtin<T>(builtin: Builtin, span: Span) -> Lowered<T> {
    refuse(span, format!("`{builtin}` of values that are not fixed by the rank and size"))
}
