//! Peers and roots that are not tracked.

use portent_futures::{BinaryOp, Builtin, EvalError, Value};

use super::interval::{Interval, Monotone};
use super::knowledge::{Definition, Operator};
use super::{Evaluator, Origin, Outcome, Sort, Stall};
use crate::program::{Function, Op};

/// `(factor * base + addend) % count`, as in `(rank + distance) % size`. Both numbers are reduced by the count.
struct Shift {
    base: u32,
    factor: i64,
    addend: i64,
}

impl Evaluator<'_> {
    /// The number that an untracked peer or root stands for, among the `count` valid ones. It forks once for each.
    /// `None` if it is invalid by its own range, and not merely by assumption.
    pub fn enumerate(&mut self, symbol: u32, count: u32) -> Outcome<Option<i64>> {
        if self.knowledge.symbol(symbol).origin == Origin::Counter {
            // It was known once, and may have been no valid rank.
            return Err(EvalError::Untracked.into());
        }
        self.set_sort(symbol, Sort::Int);
        if let Some(shift) = self.as_shift(symbol, count.into()) {
            return self.enumerate_shift(symbol, &shift, count.into()).map(Some);
        }
        let (base, valid) = self.knowledge.traced(symbol, Interval::new(0, i64::from(count) - 1));
        match self.knowledge.is_within(base, valid) {
            Some(false) if !self.knowledge.symbol(base).assumed => return Ok(None),
            Some(true) => {}
            _ if self.has_declared_range(base) => {
                let is_valid = self.within(base, valid, true);
                if !self.decide(&is_valid)? {
                    return Ok(None);
                }
            }
            _ if self.knowledge.assume(base, valid, true) => {}
            _ => return Err(Stall::Infeasible),
        }
        for candidate in 0..count.into() {
            let is_candidate = self.within(symbol, Interval::point(candidate), true);
            if self.decide(&is_candidate)? {
                return Ok(Some(candidate));
            }
        }
        Err(Stall::Infeasible)
    }

    /// Whether [`Evaluator::enumerate`] leaves out values of it that are no rank.
    pub fn is_taken_for_a_rank(&self, symbol: u32, count: u32) -> bool {
        let (base, valid) = self.knowledge.traced(symbol, Interval::new(0, i64::from(count) - 1));
        self.knowledge.is_within(base, valid) != Some(true) && !self.has_declared_range(base)
    }

    /// Whether it is a `sum` over a range so small that the program must mean each of its values to occur.
    fn has_declared_range(&self, symbol: u32) -> bool {
        let (facts, bounds) = (self.knowledge.symbol(symbol), self.knowledge.bounds(&Value::Unknown(symbol)));
        let Origin::Site(site) = facts.origin else { return false };
        let is_ranged = matches!(self.program.op(site), Op::Sum(sum) if sum.range.is_some());
        is_ranged && facts.definition == Definition::Fresh && bounds.high - bounds.low <= 2 * i128::from(self.size)
    }

    /// The ranks' peers all follow from the base, so the run forks on that, and not on each of them.
    fn enumerate_shift(&mut self, symbol: u32, shift: &Shift, count: i64) -> Outcome<i64> {
        let bounds = self.knowledge.bounds(&Value::Unknown(shift.base));
        let residue = match bounds.meet(Interval::new(0, count - 1)) == bounds {
            true => Value::Unknown(shift.base),
            false => self.derived(MODULO, &[Value::Unknown(shift.base), Value::Int(count)]),
        };
        let can_occur = |candidate: &i64| {
            bounds.low + (i128::from(*candidate) - bounds.low).rem_euclid(count.into()) <= bounds.high
        };
        for candidate in (0..count).filter(can_occur) {
            let is_candidate = self.binary(BinaryOp::Equal, residue.clone(), Value::Int(candidate))?;
            if self.decide(&is_candidate)? {
                // A negative remainder is no rank, and an untracked peer is taken to be one.
                let peer = (shift.factor * candidate + shift.addend) % count;
                let is_feasible = self.knowledge.assume(symbol, Interval::point(peer), true);
                return if is_feasible { Ok(peer) } else { Err(Stall::Infeasible) };
            }
        }
        Err(Stall::Infeasible)
    }

    fn as_shift(&self, symbol: u32, count: i64) -> Option<Shift> {
        let mut shift = Shift { base: self.dividend(symbol, count)?, factor: 1, addend: 0 };
        let times = |left: i64, right: i64| left * right.rem_euclid(count) % count;
        loop {
            let Shift { factor, addend, .. } = shift;
            shift = match (&self.knowledge.symbol(shift.base).definition, self.dividend(shift.base, count)) {
                (_, Some(base)) => Shift { base, ..shift },
                (&Definition::View { function: Monotone::Plus(more), base }, _) => {
                    Shift { base, factor, addend: (addend + times(factor, more)) % count }
                }
                (&Definition::View { function: Monotone::Times(more), base }, _) => {
                    Shift { base, factor: times(factor, more), addend }
                }
                (&Definition::View { function: Monotone::Negated, base }, _) => {
                    Shift { base, factor: times(factor, -1), addend }
                }
                _ => return Some(shift),
            };
        }
    }

    /// The symbol of which this is the remainder by `count`.
    fn dividend(&self, symbol: u32, count: i64) -> Option<u32> {
        let Definition::Result(operator, operands) = &self.knowledge.symbol(symbol).definition else { return None };
        let &[Value::Unknown(dividend), Value::Int(divisor)] = &operands[..] else { return None };
        (divisor == count && [MODULO, Operator::Binary(BinaryOp::Remainder)].contains(operator)).then_some(dividend)
    }
}

const MODULO: Operator = Operator::Function(Function::Builtin(Builtin::Mod));
