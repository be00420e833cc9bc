//! Intervals of integers, and the functions through which a test can be traced back to the value they were applied to.

/// Both ends included. An end beyond 64 bits stands for infinity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Interval {
    pub low: i128,
    pub high: i128,
}

/// A function of one int that never decreases, or never increases.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Monotone {
    Plus(i64),
    /// By a positive number.
    Times(i64),
    /// Truncating, by a positive number.
    Over(i64),
    Negated,
    Min(i64),
    Max(i64),
}

const INFINITY: i128 = 1 << 64;

impl Interval {
    pub const ALL: Interval = Interval { low: -INFINITY, high: INFINITY };
    pub const NATURAL: Interval = Interval { low: 0, high: INFINITY };
    pub const BOOLEAN: Interval = Interval { low: 0, high: 1 };
    const EMPTY: Interval = Interval { low: 1, high: 0 };

    pub fn new(low: impl Into<i128>, high: impl Into<i128>) -> Interval {
        Interval { low: low.into().clamp(-INFINITY, INFINITY), high: high.into().clamp(-INFINITY, INFINITY) }
    }

    pub fn point(value: i64) -> Interval {
        Interval::new(value, value)
    }

    pub fn is_empty(self) -> bool {
        self.low > self.high
    }

    pub fn as_point(self) -> Option<i64> {
        if self.low == self.high { self.low.try_into().ok() } else { None }
    }

    pub fn meet(self, other: Interval) -> Interval {
        Interval { low: self.low.max(other.low), high: self.high.min(other.high) }
    }

    pub fn hull(self, other: Interval) -> Interval {
        Interval { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// The parts below and above `other`, either of which may be empty.
    pub fn without(self, other: Interval) -> [Interval; 2] {
        [
            Interval { high: self.high.min(other.low - 1), ..self },
            Interval { low: self.low.max(other.high + 1), ..self },
        ]
    }

    /// Maps the finite ends.
    fn map(self, low: impl Fn(i128) -> i128, high: impl Fn(i128) -> i128) -> Interval {
        let is_finite = |end: i128| end.abs() < INFINITY;
        Interval::new(
            if is_finite(self.low) { low(self.low) } else { self.low },
            if is_finite(self.high) { high(self.high) } else { self.high },
        )
    }
}

impl Monotone {
    pub fn image(self, of: Interval) -> Interval {
        let both = |function: &dyn Fn(i128) -> i128| of.map(function, function);
        match self {
            Monotone::Plus(addend) => both(&|end| end + i128::from(addend)),
            Monotone::Times(factor) => both(&|end| end.saturating_mul(factor.into())),
            Monotone::Over(divisor) => both(&|end| end / i128::from(divisor)),
            Monotone::Negated => Interval::new(-of.high, -of.low),
            Monotone::Min(limit) => Interval::new(of.low.min(limit.into()), of.high.min(limit.into())),
            Monotone::Max(limit) => Interval::new(of.low.max(limit.into()), of.high.max(limit.into())),
        }
    }

    /// All arguments whose result lies in `of`.
    pub fn preimage(self, of: Interval) -> Interval {
        match self {
            Monotone::Plus(addend) => of.map(|low| low - i128::from(addend), |high| high - i128::from(addend)),
            Monotone::Times(factor) => {
                let factor = i128::from(factor);
                of.map(|low| -(-low).div_euclid(factor), |high| high.div_euclid(factor))
            }
            Monotone::Over(divisor) => {
                let (divisor, slack) = (i128::from(divisor), i128::from(divisor) - 1);
                of.map(
                    |low| low.saturating_mul(divisor).saturating_sub(if low > 0 { 0 } else { slack }),
                    |high| high.saturating_mul(divisor).saturating_add(if high < 0 { 0 } else { slack }),
                )
            }
            Monotone::Negated => self.image(of),
            Monotone::Min(limit) if of.low > limit.into() => Interval::EMPTY,
            Monotone::Min(limit) if of.high >= limit.into() => Interval { high: INFINITY, ..of },
            Monotone::Max(limit) if of.high < limit.into() => Interval::EMPTY,
            Monotone::Max(limit) if of.low <= limit.into() => Interval { low: -INFINITY, ..of },
            Monotone::Min(_) | Monotone::Max(_) => of,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{Interval, Monotone};

    #[test]
    fn a_preimage_holds_exactly_the_arguments_whose_result_is_inside() {
        use Monotone::{Max, Min, Negated, Over, Plus, Times};
        let contains = |interval: Interval, point: Interval| !interval.meet(point).is_empty();
        for function in [Plus(-2), Times(3), Over(3), Negated, Min(1), Max(1)] {
            for results in (-4..=4).flat_map(|low| (low..=4).map(move |high| Interval::new(low, high))) {
                for argument in (-20..=20).map(Interval::point) {
                    let expected = contains(results, function.image(argument));
                    assert_eq!(contains(function.preimage(results), argument), expected, "{function:?} {results:?}");
                }
            }
        }
    }
}
