//! Formulas in normal form.

use std::ops::{BitAnd, BitOr, Not};

use super::arithmetic::gcd;
use super::term::{Node, Term};

impl From<bool> for Term {
    fn from(truth: bool) -> Term {
        if truth { Term::TRUE } else { Term::FALSE }
    }
}

impl Term {
    pub fn at_least(self, other: impl Into<Term>) -> Term {
        let difference = self - other;
        if let Some(decided) = difference.by_cases(|case| case.at_least(0)) {
            return decided;
        }
        let (constant, parts) = difference.linear();
        let common = parts.iter().fold(0, |common, &(_, coefficient)| gcd(common, coefficient));
        if common == 0 {
            return Term::from(constant >= 0);
        }
        let parts = parts.into_iter().map(|(part, coefficient)| (part, coefficient / common));
        Term::new(Node::NonNegative(Term::combine(constant.div_euclid(common), parts)))
    }

    pub fn at_most(self, other: impl Into<Term>) -> Term {
        other.into().at_least(self)
    }

    pub fn above(self, other: impl Into<Term>) -> Term {
        (self - 1).at_least(other)
    }

    pub fn below(self, other: impl Into<Term>) -> Term {
        (self + 1).at_most(other)
    }

    /// `low <= self < high`
    pub fn within(self, low: impl Into<Term>, high: impl Into<Term>) -> Term {
        self.at_least(low) & self.below(high)
    }

    pub fn is_rank(self) -> Term {
        self.within(0, Term::SIZE)
    }

    pub fn equals(self, other: impl Into<Term>) -> Term {
        let (_, difference) = (self - other).factored();
        if let Some(decided) = difference.by_cases(|case| case.equals(0)) {
            return decided;
        }
        let (constant, parts) = difference.linear();
        match parts.first() {
            None => Term::from(constant == 0),
            Some(&(_, leading)) => Term::new(Node::Zero(difference * leading.signum())),
        }
    }

    pub fn differs(self, other: impl Into<Term>) -> Term {
        !self.equals(other)
    }

    /// Tests each case of a selection that has a constant case, which turns flags back into formulas.
    fn by_cases(self, test: impl Fn(Term) -> Term) -> Option<Term> {
        let (constant, parts) = self.linear();
        let [(part, factor)] = parts[..] else { return None };
        let Node::Select(condition, then, otherwise) = *part.node() else { return None };
        then.as_int().or(otherwise.as_int())?;
        Some((condition & test(then * factor + constant)) | (!condition & test(otherwise * factor + constant)))
    }

    /// 1 if the formula holds, and else 0.
    pub fn flag(self) -> Term {
        self.select(1, 0)
    }

    pub fn implies(self, other: Term) -> Term {
        !(self & !other)
    }

    pub fn iff(self, other: Term) -> Term {
        self.implies(other) & other.implies(self)
    }

    pub fn forall(variable: Term, body: Term) -> Term {
        if body.mentions(variable) { Term::new(Node::Forall(variable, body)) } else { body }
    }

    /// In ascending order.
    pub fn conjuncts(self) -> Vec<Term> {
        match &*self.node() {
            Node::And(conjuncts) => conjuncts.clone(),
            _ => vec![self],
        }
    }

    /// The conjuncts of this formula that `other` does not have.
    pub fn without(self, other: Term) -> Term {
        let known = other.conjuncts();
        Term::all(self.conjuncts().into_iter().filter(|conjunct| known.binary_search(conjunct).is_err()))
    }

    /// A conjunction in which no clause repeats or contradicts a conjunct, so that the guards of two branches merge
    /// into the guard that they came from.
    pub fn all(formulas: impl IntoIterator<Item = Term>) -> Term {
        let mut conjuncts: Vec<Term> = formulas.into_iter().flat_map(Term::conjuncts).collect();
        conjuncts.sort_unstable();
        conjuncts.dedup();
        let mut position = 0;
        while let Some(&conjunct) = conjuncts.get(position) {
            let has = |part: &Term| conjuncts.binary_search(part).is_ok();
            let excluded = (!conjunct).conjuncts();
            if excluded.iter().all(has) {
                return Term::FALSE;
            } else if excluded.len() > 1 && excluded.iter().any(|&part| has(&!part)) {
                conjuncts.remove(position);
            } else if excluded.iter().any(has) {
                conjuncts[position] = !Term::all(excluded.into_iter().filter(|part| !has(part)).collect::<Vec<_>>());
                return Term::all(conjuncts);
            } else {
                position += 1;
            }
        }
        if let [only] = conjuncts[..] { only } else { Term::new(Node::And(conjuncts)) }
    }

    pub fn any(formulas: impl IntoIterator<Item = Term>) -> Term {
        let cases: Vec<Term> = formulas.into_iter().filter(|&case| case != Term::FALSE).collect();
        let Some(&first) = cases.first() else { return Term::FALSE };
        let mut common = first.conjuncts();
        for case in &cases[1..] {
            let own = case.conjuncts();
            common.retain(|conjunct| own.binary_search(conjunct).is_ok());
        }
        if common.is_empty() {
            return !Term::all(cases.iter().map(|&case| !case).collect::<Vec<_>>());
        }
        let common = Term::all(common);
        common & !Term::all(cases.iter().map(|case| !case.without(common)).collect::<Vec<_>>())
    }
}

impl Not for Term {
    type Output = Term;

    fn not(self) -> Term {
        self.negation(|| match *self.node() {
            Node::Not(negated) => negated,
            Node::NonNegative(term) => Term::new(Node::NonNegative(-term - 1)),
            _ => Term::new(Node::Not(self)),
        })
    }
}

impl BitAnd for Term {
    type Output = Term;

    fn bitand(self, other: Term) -> Term {
        Term::all([self, other])
    }
}

impl BitOr for Term {
    type Output = Term;

    fn bitor(self, other: Term) -> Term {
        Term::any([self, other])
    }
}
