//! Integer terms in normal form.

use std::collections::BTreeMap;
use std::ops::{Add, Mul, Neg, Sub};

use super::term::{Division, Node, Symbol, Term, exact};

impl From<i64> for Term {
    fn from(constant: i64) -> Term {
        Term::new(Node::Sum(exact(Some(constant)), Vec::new()))
    }
}

impl Term {
    pub fn ordinal(position: usize) -> Term {
        Term::from(position as i64)
    }

    pub fn as_int(self) -> Option<i64> {
        match &*self.node() {
            Node::Sum(constant, parts) if parts.is_empty() => Some(*constant),
            _ => None,
        }
    }

    /// The term as a constant and multiples of other terms.
    pub fn linear(self) -> (i64, Vec<(Term, i64)>) {
        match &*self.node() {
            Node::Sum(constant, parts) => (*constant, parts.clone()),
            _ => (0, vec![(self, 1)]),
        }
    }

    /// The sum of `constant` and the given multiples.
    pub fn combine(mut constant: i64, multiples: impl IntoIterator<Item = (Term, i64)>) -> Term {
        let mut parts = BTreeMap::new();
        for (term, factor) in multiples {
            let (own_constant, own_parts) = term.linear();
            constant = exact(constant.checked_add(exact(own_constant.checked_mul(factor))));
            for (part, coefficient) in own_parts {
                let total: &mut i64 = parts.entry(part).or_default();
                *total = exact(total.checked_add(exact(coefficient.checked_mul(factor))));
            }
        }
        let parts: Vec<_> = parts.into_iter().filter(|&(_, coefficient)| coefficient != 0).collect();
        match parts[..] {
            [(only, 1)] if constant == 0 => only,
            _ => Term::new(Node::Sum(constant, parts)),
        }
    }

    pub fn total(terms: impl IntoIterator<Item = Term>) -> Term {
        Term::combine(0, terms.into_iter().map(|term| (term, 1)))
    }

    /// `(c, t)` such that the term is `c * t`, with `c` as large as it can be.
    pub(super) fn factored(self) -> (i64, Term) {
        let (constant, parts) = self.linear();
        let common = parts.iter().fold(constant.abs(), |common, &(_, coefficient)| gcd(common, coefficient)).max(1);
        (
            common,
            Term::combine(constant / common, parts.iter().map(|&(part, coefficient)| (part, coefficient / common))),
        )
    }

    pub fn quotient(self, division: Division, divisor: Term) -> Term {
        match (self.as_int(), divisor.as_int()) {
            (_, Some(1)) => self,
            (Some(dividend), Some(divisor)) if divisor > 0 => Term::from(match division {
                Division::Floor => dividend.div_euclid(divisor),
                Division::Truncate => dividend / divisor,
            }),
            _ => Term::new(Node::Quotient(division, self, divisor)),
        }
    }

    pub fn remainder(self, division: Division, divisor: Term) -> Term {
        match (self.as_int(), divisor.as_int()) {
            (_, Some(1)) | (Some(0), _) => Term::ZERO,
            (Some(_), Some(1..)) => self - divisor * self.quotient(division, divisor),
            _ => Term::new(Node::Remainder(division, self, divisor)),
        }
    }

    pub fn floor_div(self, divisor: impl Into<Term>) -> Term {
        self.quotient(Division::Floor, divisor.into())
    }

    pub fn modulo(self, divisor: impl Into<Term>) -> Term {
        self.remainder(Division::Floor, divisor.into())
    }

    /// Of a negative exponent, nothing is known but that it is zero or a power of two.
    pub fn power_of_two(self) -> Term {
        match self.as_int() {
            Some(exponent @ 0..60) => Term::from(1 << exponent),
            _ => Term::new(Node::Power(self)),
        }
    }

    pub fn smaller(self, other: impl Into<Term>) -> Term {
        let other = other.into();
        self.at_most(other).select(self, other)
    }

    pub fn larger(self, other: impl Into<Term>) -> Term {
        let other = other.into();
        self.at_least(other).select(self, other)
    }

    /// `then` if this formula holds, and else `otherwise`.
    pub fn select(self, then: impl Into<Term>, otherwise: impl Into<Term>) -> Term {
        let (then, otherwise) = (then.into().given(self), otherwise.into().given(!self));
        if self == Term::TRUE || then == otherwise {
            return then;
        }
        if self == Term::FALSE {
            return otherwise;
        }
        // What both branches share is kept outside, where equations can be solved for it.
        let shared = otherwise.linear().1;
        let shared = Term::combine(0, then.linear().1.into_iter().filter(|part| shared.contains(part)));
        let (then, otherwise) = (then - shared, otherwise - shared);
        let node = match *self.node() {
            Node::Not(condition) => Node::Select(condition, otherwise, then),
            _ => Node::Select(self, then, otherwise),
        };
        shared + Term::new(node)
    }

    /// The term without an outermost selection that `fact` decides.
    fn given(self, fact: Term) -> Term {
        match *self.node() {
            Node::Select(condition, then, _) if condition == fact => then,
            Node::Select(condition, _, otherwise) if !condition == fact => otherwise,
            _ => self,
        }
    }

    /// Whether its form shows that it is zero or a power of two.
    pub fn is_bit(self) -> bool {
        let is_power = |number: i64| number > 0 && number.count_ones() == 1;
        match &*self.node() {
            Node::Sum(constant, parts) => match parts[..] {
                [] => *constant == 0 || is_power(*constant),
                [(part, factor)] => *constant == 0 && is_power(factor) && part.is_bit(),
                _ => false,
            },
            Node::Power(_) => true,
            Node::Apply(symbol, _) => symbol.is_bit,
            Node::Quotient(_, dividend, divisor) => dividend.is_bit() && divisor.as_int().is_some_and(is_power),
            Node::Select(_, then, otherwise) => then.is_bit() && otherwise.is_bit(),
            _ => false,
        }
    }

    /// Whether a term that is not negative is zero or a power of two.
    pub fn has_one_bit_at_most(self) -> Term {
        self.equals(Symbol { is_bit: true, ..Symbol::named("highest bit", 1) }.apply(&[self]))
    }

    pub fn bit_and(self, other: Term) -> Term {
        self.masked(other).or_else(|| other.masked(self)).unwrap_or_else(|| Term::new(Node::BitAnd(self, other)))
    }

    pub fn bit_xor(self, other: Term) -> Term {
        match self.masked(other).or_else(|| other.masked(self)) {
            Some(both) => self + other - both * 2,
            None => Term::new(Node::BitXor(self, other)),
        }
    }

    /// `self & mask` in plain arithmetic, for the masks that allow it.
    fn masked(self, mask: Term) -> Option<Term> {
        if let (Some(left), Some(right)) = (self.as_int(), mask.as_int()) {
            Some(Term::from(left & right))
        } else if mask.is_bit() {
            Some((mask.above(0) & self.modulo(mask * 2).at_least(mask)).select(mask, 0))
        } else if (mask + 1).is_bit() {
            Some(mask.below(0).select(self, self.modulo(mask + 1)))
        } else if mask.as_int().is_some_and(|mask| mask < 0) {
            Some(self - self.masked(-mask - 1)?)
        } else if mask == self - 1 {
            let rest = Term::named("without its lowest bit", &[self]);
            Some(self.below(0).select(rest, self.has_one_bit_at_most().select(0, rest.larger(1))))
        } else {
            None
        }
    }
}

pub fn gcd(left: i64, right: i64) -> i64 {
    if right == 0 { left.abs() } else { gcd(right, left % right) }
}

impl<T: Into<Term>> Add<T> for Term {
    type Output = Term;

    fn add(self, other: T) -> Term {
        Term::total([self, other.into()])
    }
}

impl<T: Into<Term>> Sub<T> for Term {
    type Output = Term;

    fn sub(self, other: T) -> Term {
        Term::combine(0, [(self, 1), (other.into(), -1)])
    }
}

impl Neg for Term {
    type Output = Term;

    fn neg(self) -> Term {
        Term::combine(0, [(self, -1)])
    }
}

impl<T: Into<Term>> Mul<T> for Term {
    type Output = Term;

    /// Multiplies out, so that equal polynomials are equal terms.
    fn mul(self, other: T) -> Term {
        let other = other.into();
        let ((own_constant, own_parts), (other_constant, other_parts)) = (self.linear(), other.linear());
        let mut multiples = vec![(other, own_constant)];
        for (left, left_factor) in own_parts {
            multiples.push((left, exact(left_factor.checked_mul(other_constant))));
            for &(right, right_factor) in &other_parts {
                let product = Term::new(Node::Product(left.min(right), left.max(right)));
                multiples.push((product, exact(left_factor.checked_mul(right_factor))));
            }
        }
        Term::combine(0, multiples)
    }
}
