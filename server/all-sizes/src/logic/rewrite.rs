//! Looking into terms, and rebuilding them.

use foldhash::{HashMap, HashSet};

use super::term::{Node, Term};

impl Term {
    /// Every distinct subterm, each after its own subterms.
    pub fn subterms(self) -> Vec<Term> {
        Term::subterms_of([self])
    }

    pub fn subterms_of(terms: impl IntoIterator<Item = Term>) -> Vec<Term> {
        let mut pending: Vec<Term> = terms.into_iter().collect();
        let mut seen = HashSet::default();
        while let Some(term) = pending.pop() {
            if seen.insert(term) {
                pending.extend(term.node().children());
            }
        }
        // A term is stored after its subterms.
        let mut found = Vec::from_iter(seen);
        found.sort_unstable();
        found
    }

    pub fn mentions(self, part: Term) -> bool {
        let (mut pending, mut seen) = (vec![self], HashSet::default());
        while let Some(term) = pending.pop() {
            if term == part {
                return true;
            } else if term.may_mention(part) && seen.insert(term) {
                pending.extend(term.node().children());
            }
        }
        false
    }

    pub fn mentions_any(self, parts: &[Term]) -> bool {
        parts.iter().any(|&part| self.mentions(part))
    }

    /// Whether it applies the function that `application` applies, to any arguments.
    pub fn applies(self, application: Term) -> bool {
        application.symbol().is_some_and(|symbol| self.subterms().iter().any(|term| term.symbol() == Some(symbol)))
    }

    /// Whether its form shows that all ranks agree on it.
    pub fn is_shared(self) -> bool {
        !self.mentions(Term::RANK)
    }

    /// Whether it is an unknown function with arguments: something that a rank or a round chooses, receives or computes.
    pub fn is_datum(self) -> bool {
        matches!(&*self.node(), Node::Apply(_, args) if !args.is_empty())
    }

    pub fn is_own_datum(self) -> bool {
        self.is_datum() && !self.is_shared()
    }

    pub fn has_data(self) -> bool {
        self.subterms().into_iter().any(Term::is_datum)
    }

    pub fn with(self, part: Term, replacement: impl Into<Term>) -> Term {
        self.substitute(&[(part, replacement.into())])
    }

    /// The term as `rank` sees it.
    pub fn on(self, rank: Term) -> Term {
        self.with(Term::RANK, rank)
    }

    /// Replaces subterms, all at once.
    pub fn substitute(self, replacements: &[(Term, Term)]) -> Term {
        let mut done = replacements.iter().copied().collect();
        let is_affected = |term: Term| replacements.iter().any(|&(old, new)| old != new && term.may_mention(old));
        self.rewrite(&mut done, &is_affected, &|term| term)
    }

    /// Rebuilds the affected subterms from the leaves up, passing each through `finish`.
    pub(super) fn rewrite(
        self,
        done: &mut HashMap<Term, Term>,
        is_affected: &impl Fn(Term) -> bool,
        finish: &impl Fn(Term) -> Term,
    ) -> Term {
        if let Some(&result) = done.get(&self) {
            return result;
        } else if !is_affected(self) {
            return self;
        }
        let node = self.node();
        let old = node.children();
        let new: Vec<Term> = old.iter().map(|child| child.rewrite(done, is_affected, finish)).collect();
        let result = finish(if new == old { self } else { rebuild(&node, new) });
        done.insert(self, result);
        result
    }

    /// `(c, rest)` such that the term is `c * variable + rest` and `rest` does not mention the variable.
    pub fn split_off(self, variable: Term) -> Option<(i64, Term)> {
        let coefficient = self.linear().1.iter().find(|&&(part, _)| part == variable).map_or(0, |&(_, factor)| factor);
        let rest = self - variable * coefficient;
        (!rest.mentions(variable)).then_some((coefficient, rest))
    }

    /// The only value of `variable` that can satisfy this equation, if it is linear in the variable.
    pub fn solution(self, variable: Term) -> Option<Term> {
        let Node::Zero(difference) = *self.node() else { return None };
        let (coefficient, rest) = difference.split_off(variable).filter(|&(coefficient, _)| coefficient != 0)?;
        Some((rest * -coefficient.signum()).floor_div(coefficient.abs()))
    }

    /// The one rank that this guard admits, if it names one.
    pub fn only_rank(self) -> Option<Term> {
        self.conjuncts().into_iter().find_map(|conjunct| conjunct.solution(Term::RANK))
    }

    /// The comparisons in the term, inner ones first.
    pub fn comparisons(self) -> Vec<Term> {
        self.subterms().into_iter().filter(|term| term.compared().is_some()).collect()
    }

    /// What this compares with zero, if it is a comparison.
    pub fn compared(self) -> Option<Term> {
        if let Node::NonNegative(difference) | Node::Zero(difference) = *self.node() { Some(difference) } else { None }
    }

    /// A guess at the value of `variable`, from `least` up, for which this term equals `target`.
    pub fn invert(self, variable: Term, least: Term, target: Term) -> Option<Term> {
        if self == variable {
            return Some(target);
        }
        match &*self.node() {
            Node::Sum(_, parts) => {
                let mut moving = parts.iter().filter(|(part, _)| part.mentions(variable));
                let (Some(&(part, factor)), None) = (moving.next(), moving.next()) else { return None };
                let rest = self - part * factor;
                part.invert(variable, least, ((target - rest) * factor.signum()).floor_div(factor.abs()))
            }
            &Node::Remainder(_, dividend, divisor) if !divisor.mentions(variable) => {
                Some(least + (dividend.invert(variable, least, target)? - least).modulo(divisor))
            }
            &Node::BitXor(left, right) => {
                let (moving, fixed) = if left.mentions(variable) { (left, right) } else { (right, left) };
                (!fixed.mentions(variable)).then(|| moving.invert(variable, least, target.bit_xor(fixed)))?
            }
            _ => None,
        }
    }
}

/// The first occurrence of each term, in order.
pub fn distinct(mut terms: Vec<Term>) -> Vec<Term> {
    let mut seen = HashSet::default();
    terms.retain(|&term| seen.insert(term));
    terms
}

fn rebuild(node: &Node, children: Vec<Term>) -> Term {
    match node {
        Node::Sum(constant, parts) => {
            Term::combine(*constant, children.into_iter().zip(parts.iter().map(|part| part.1)))
        }
        Node::Product(..) => children[0] * children[1],
        Node::Quotient(division, ..) => children[0].quotient(*division, children[1]),
        Node::Remainder(division, ..) => children[0].remainder(*division, children[1]),
        Node::Power(_) => children[0].power_of_two(),
        Node::BitAnd(..) => children[0].bit_and(children[1]),
        Node::BitXor(..) => children[0].bit_xor(children[1]),
        Node::Select(..) => children[0].select(children[1], children[2]),
        Node::Apply(symbol, _) => symbol.apply(&children),
        Node::NonNegative(_) => children[0].at_least(0),
        Node::Zero(_) => children[0].equals(0),
        Node::Not(_) => !children[0],
        Node::And(_) => Term::all(children),
        Node::Forall(..) => Term::forall(children[0], children[1]),
    }
}
