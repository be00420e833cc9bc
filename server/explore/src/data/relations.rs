//! Relations between untracked integers that are computed from one another.
//!
//! A guess at a derived value is a statement about the value that it derives from. If `rows` is `n / 4`, then
//! `3 * rows + 1 < n` excludes some values of `n`, and a later guess at `n` or at `n % 4` must not pick one of those.

use std::collections::BTreeMap;

use portent_futures::{BinaryOp, Builtin, Value};

use super::interval::{Interval, Monotone};
use super::knowledge::{Definition, Knowledge, Operator, Sort};
use crate::program::Function;
use crate::thresholds::{MAX_RELATED_TERMS, MAX_SIFTED};

/// A sum of multiples of symbols, and a constant.
#[derive(Default)]
pub(super) struct Linear {
    pub factors: BTreeMap<u32, i64>,
    pub constant: i64,
}

/// The values `(slope * root + error) / scale`, for any `error` in `low..=high`.
#[derive(Clone, Copy)]
struct Affine {
    slope: i128,
    low: i128,
    high: i128,
    scale: i128,
}

impl Knowledge {
    /// `left - right`, with like terms cancelled. `None` unless both are ints.
    pub(super) fn difference(&self, left: &Value, right: &Value) -> Option<Linear> {
        let (mut sum, mut pending) = (Linear::default(), vec![(left.clone(), 1_i64), (right.clone(), -1)]);
        for _ in 0..MAX_RELATED_TERMS {
            let Some((term, factor)) = pending.pop() else {
                sum.factors.retain(|_, factor| *factor != 0);
                return Some(sum);
            };
            let symbol = match self.resolved(term) {
                Value::Int(value) => {
                    sum.constant = sum.constant.checked_add(value.checked_mul(factor)?)?;
                    continue;
                }
                Value::Unknown(symbol) if self.symbol(symbol).sort == Sort::Int => symbol,
                _ => return None,
            };
            match self.operation(symbol) {
                Some((BinaryOp::Add, [one, other])) => pending.extend([(one, factor), (other, factor)]),
                Some((BinaryOp::Subtract, [one, other])) => {
                    pending.extend([(one, factor), (other, factor.checked_neg()?)])
                }
                Some((BinaryOp::Multiply, [term, Value::Int(more)] | [Value::Int(more), term])) => {
                    pending.push((term, factor.checked_mul(more)?));
                }
                _ => {
                    let own = sum.factors.entry(symbol).or_default();
                    *own = own.checked_add(factor)?;
                }
            }
        }
        None
    }

    /// The sequence that the run has assumed the symbol to equal.
    pub(super) fn text_of(&self, symbol: u32) -> Option<&Value> {
        let mut holds = self.facts.symbols.iter().filter(|own| own.values == [Interval::point(1)]);
        holds.find_map(|own| match &own.definition {
            Definition::Result(Operator::Binary(BinaryOp::Equal), sides) if sides.contains(&Value::Unknown(symbol)) => {
                sides.iter().find(|side| matches!(side, Value::Seq(_)))
            }
            _ => None,
        })
    }

    /// If the symbol is computed from a single untracked int: that one, and those of its values for which the symbol may
    /// lie in `wanted`.
    pub(super) fn sources_of(&self, symbol: u32, wanted: &[Interval]) -> Option<(u32, Vec<Interval>)> {
        let root = self.root(symbol).filter(|root| *root != symbol)?;
        let mut sieve = Sieve { knowledge: self, symbol, root, wanted, kept: Vec::new() };
        for part in &self.symbol(root).values {
            // Division rounds towards 0, so each sign is a case of its own.
            let [negative, natural] =
                [Interval::new(Interval::ALL.low, -1), Interval::NATURAL].map(|sign| part.meet(sign));
            let near = Interval::new(negative.high - MAX_SIFTED, natural.low + MAX_SIFTED);
            let [far_below, _] = negative.without(near);
            let [_, far_above] = natural.without(near);
            // A test such as `n % 2 == 0` would cut up an endless range without end, so that one is left whole.
            for (whole, far) in [(negative, far_below), (natural, far_above)] {
                if far.is_empty() || sieve.verdict(far).is_some() {
                    if far.low < 0 { [far, whole.meet(near)] } else { [whole.meet(near), far] }
                        .into_iter()
                        .for_each(|own| sieve.sift(own));
                } else {
                    sieve.keep(whole);
                }
            }
        }
        Some((root, sieve.kept))
    }

    /// The one open int that the symbol is computed from.
    fn root(&self, symbol: u32) -> Option<u32> {
        let (mut root, mut pending) = (None, self.operands(symbol)?);
        for _ in 0..MAX_RELATED_TERMS {
            match pending.pop().map(|term| self.resolved(term)) {
                None => return root,
                Some(Value::Int(_) | Value::Bool(_)) => {}
                Some(Value::Unknown(own)) => match self.operands(own) {
                    Some(operands) => pending.extend(operands),
                    None if self.symbol(own).sort == Sort::Int && *root.get_or_insert(own) == own => {}
                    None => return None,
                },
                Some(_) => return None,
            }
        }
        None
    }

    /// Those of an operation that [`Sieve`] can evaluate.
    fn operands(&self, symbol: u32) -> Option<Vec<Value>> {
        use BinaryOp::{Add, Divide, Equal, Less, Multiply, Remainder, Subtract};
        match &self.symbol(symbol).definition {
            Definition::View { base, .. } | Definition::Test { base, .. } => Some(vec![Value::Unknown(*base)]),
            Definition::Result(
                Operator::Binary(Add | Subtract | Multiply | Divide | Remainder | Less | Equal)
                | Operator::Function(Function::Builtin(Builtin::Min | Builtin::Max))
                | Operator::View(_)
                | Operator::Conditional,
                operands,
            ) => Some(operands.clone()),
            _ => None,
        }
    }

    /// The symbol as an operator on two values.
    fn operation(&self, symbol: u32) -> Option<(BinaryOp, [Value; 2])> {
        let (function, base) = match &self.symbol(symbol).definition {
            Definition::View { function, base } => (*function, Value::Unknown(*base)),
            Definition::Result(Operator::View(function), operands) => (*function, operands[0].clone()),
            Definition::Result(Operator::Binary(op), operands) => {
                return Some((*op, [0, 1].map(|at| self.resolved(operands[at].clone()))));
            }
            _ => return None,
        };
        let (op, constant) = match function {
            Monotone::Plus(addend) => (BinaryOp::Add, addend),
            Monotone::Times(factor) => (BinaryOp::Multiply, factor),
            Monotone::Negated => (BinaryOp::Multiply, -1),
            Monotone::Over(divisor) => (BinaryOp::Divide, divisor),
            Monotone::Min(_) | Monotone::Max(_) => return None,
        };
        Some((op, [base, Value::Int(constant)]))
    }
}

/// Finds the values of `root` for which `symbol` may be one of those `wanted`.
struct Sieve<'a> {
    knowledge: &'a Knowledge,
    symbol: u32,
    root: u32,
    wanted: &'a [Interval],
    /// Ascending.
    kept: Vec<Interval>,
}

impl Sieve<'_> {
    /// A wide range must have a verdict.
    fn sift(&mut self, range: Interval) {
        if range.is_empty() {
            return;
        }
        match self.verdict(range) {
            Some(false) => {}
            None if range.low < range.high => {
                let middle = (range.low + range.high).div_euclid(2);
                self.sift(Interval::new(range.low, middle));
                self.sift(Interval::new(middle + 1, range.high));
            }
            _ => self.keep(range),
        }
    }

    fn keep(&mut self, range: Interval) {
        match self.kept.last_mut() {
            Some(last) if last.high + 1 == range.low => last.high = range.high,
            _ => self.kept.push(range),
        }
    }

    /// Whether the symbol has a wanted value throughout the range, or nowhere in it.
    fn verdict(&self, range: Interval) -> Option<bool> {
        let values = self.computed(self.symbol, range)?.over(range)?;
        if self.wanted.iter().all(|own| own.meet(values).is_empty()) {
            return Some(false);
        }
        self.wanted.iter().any(|own| own.meet(values) == values).then_some(true)
    }

    fn value(&self, term: &Value, range: Interval) -> Option<Affine> {
        match self.knowledge.resolved(term.clone()) {
            Value::Int(value) => Some(Affine::constant(value.into())),
            Value::Bool(truth) => Some(Affine::constant(truth.into())),
            Value::Unknown(own) if own != self.root => self.computed(own, range),
            _ if range.low == range.high => Some(Affine::constant(range.low)),
            _ => Some(Affine { slope: 1, ..Affine::constant(0) }),
        }
    }

    fn computed(&self, symbol: u32, range: Interval) -> Option<Affine> {
        let value = |term: &Value| self.value(term, range);
        // Whether all its values lie in the interval, or none does.
        let lies_in = |own: Affine, interval: Interval| {
            let values = own.over(range)?;
            if values.meet(interval).is_empty() {
                Some(false)
            } else {
                (values.meet(interval) == values).then_some(true)
            }
        };
        let extreme = |is_min: bool, one: Affine, other: Affine| {
            let excess = one.plus(other.times(-1)?)?.over(range)?;
            (excess.high <= 0 || excess.low >= 0).then_some(if (excess.high <= 0) == is_min { one } else { other })
        };
        if let Some((op, [left, right])) = self.knowledge.operation(symbol) {
            let (left, right) = (value(&left)?, value(&right)?);
            return match op {
                BinaryOp::Add => left.plus(right),
                BinaryOp::Subtract => left.plus(right.times(-1)?),
                BinaryOp::Multiply => match left.as_constant() {
                    Some(factor) => right.times(factor),
                    None => left.times(right.as_constant()?),
                },
                BinaryOp::Divide => left.quotient(right.as_constant()?, range),
                BinaryOp::Remainder => left.remainder(right.as_constant()?, range),
                _ => {
                    let holds =
                        if op == BinaryOp::Less { Interval { low: 1, ..Interval::ALL } } else { Interval::point(0) };
                    Some(Affine::constant(lies_in(right.plus(left.times(-1)?)?, holds)?.into()))
                }
            };
        }
        let operands = self.knowledge.operands(symbol)?;
        match &self.knowledge.symbol(symbol).definition {
            Definition::Test { interval, inside, .. } => {
                Some(Affine::constant((lies_in(value(&operands[0])?, *interval)? == *inside).into()))
            }
            Definition::View { function, .. } | Definition::Result(Operator::View(function), _) => {
                let (Monotone::Min(limit) | Monotone::Max(limit)) = *function else { return None };
                extreme(matches!(function, Monotone::Min(_)), value(&operands[0])?, Affine::constant(limit.into()))
            }
            Definition::Result(Operator::Conditional, _) => {
                value(&operands[if value(&operands[0])?.as_constant()? != 0 { 1 } else { 2 }])
            }
            Definition::Result(operator, _) => {
                let is_min = *operator == Operator::Function(Function::Builtin(Builtin::Min));
                extreme(is_min, value(&operands[0])?, value(operands.get(1)?)?)
            }
            Definition::Fresh => None,
        }
    }
}

impl Affine {
    fn constant(value: i128) -> Affine {
        Affine { slope: 0, low: value, high: value, scale: 1 }
    }

    fn as_constant(self) -> Option<i128> {
        (self.slope == 0 && self.low == self.high && self.scale == 1).then_some(self.low)
    }

    /// The integers that it may be while the root is in `range`.
    fn over(self, range: Interval) -> Option<Interval> {
        let [one, other] = [range.low, range.high].map(|end| end.checked_mul(self.slope));
        let (low, high) = (one?.min(other?).checked_add(self.low)?, one?.max(other?).checked_add(self.high)?);
        Some(Interval::new(-(-low).div_euclid(self.scale), high.div_euclid(self.scale)))
    }

    fn plus(self, other: Affine) -> Option<Affine> {
        let [own_factor, other_factor] = if self.scale == other.scale { [1, 1] } else { [other.scale, self.scale] };
        let (own, others) = (self.times(own_factor)?, other.times(other_factor)?);
        Some(Affine {
            slope: own.slope.checked_add(others.slope)?,
            low: own.low.checked_add(others.low)?,
            high: own.high.checked_add(others.high)?,
            scale: self.scale.checked_mul(own_factor)?,
        })
    }

    fn times(self, factor: i128) -> Option<Affine> {
        let (one, other) = (self.low.checked_mul(factor)?, self.high.checked_mul(factor)?);
        Some(Affine { slope: self.slope.checked_mul(factor)?, low: one.min(other), high: one.max(other), ..self })
    }

    /// Java's, by a positive number.
    fn quotient(self, divisor: i128, range: Interval) -> Option<Affine> {
        let values = self.over(range).filter(|_| divisor > 0)?;
        if values.low / divisor == values.high / divisor {
            return Some(Affine::constant(values.low / divisor));
        }
        let dropped = (divisor - 1).checked_mul(self.scale)?;
        Some(Affine {
            slope: self.slope,
            low: self.low.checked_sub(if values.high > 0 { dropped } else { 0 })?,
            high: self.high.checked_add(if values.low < 0 { dropped } else { 0 })?,
            scale: self.scale.checked_mul(divisor)?,
        })
    }

    fn remainder(self, divisor: i128, range: Interval) -> Option<Affine> {
        self.plus(self.quotient(divisor, range)?.times(-divisor)?)
    }
}
