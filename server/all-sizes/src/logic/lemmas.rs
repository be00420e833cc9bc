//! True statements that stand in for products, divisions, bits and quantifiers.
//!
//! The solver sees those operations as unknown functions. What it proves from lemmas holds of the real operations; a
//! counterexample may be spurious, which costs only a proof.

use std::collections::{BTreeMap, BTreeSet};

use super::knowledge::Knowledge;
use super::term::{Division, Node, Term};
use crate::thresholds::{LEMMA_ROUNDS, MOST_INSTANCES, MOST_PAIRED};

/// Formulas without quantifiers that are satisfiable together if `formula` is.
pub fn ground(formula: Term, knowledge: &Knowledge) -> Vec<Term> {
    let mut quantifiers = Quantifiers::default();
    let mut formulas = vec![quantifiers.remove(knowledge.resolve(formula), true)];
    let mut seen = BTreeSet::new();
    for _ in 0..LEMMA_ROUNDS {
        let terms = Term::subterms_of(formulas.iter().copied());
        let facts = terms.iter().filter(|&&term| seen.insert(term)).map(|&term| knowledge.facts_about(term));
        let facts: Vec<Term> = facts.filter(|&fact| fact != Term::TRUE).collect();
        let before = formulas.len();
        formulas.extend(facts.into_iter().map(|fact| quantifiers.remove(fact, true)));
        formulas.extend(quantifiers.instances(&terms));
        if formulas.len() == before {
            break;
        }
    }
    for about in [about_bits, about_multiplied_quotients, about_products] {
        formulas.extend(about(&Term::subterms_of(formulas.iter().copied())));
    }
    formulas
}

#[derive(Default)]
struct Quantifiers {
    /// A formula that stands for each assumed `\forall`, with its variable and body.
    assumed: Vec<(Term, Term, Term)>,
    points: BTreeSet<Term>,
    made: BTreeSet<(Term, Term)>,
}

impl Quantifiers {
    fn remove(&mut self, formula: Term, is_assumed: bool) -> Term {
        if !formula.subterms().iter().any(|term| matches!(*term.node(), Node::Forall(..))) {
            return formula;
        }
        match &*formula.node() {
            Node::Not(negated) => !self.remove(*negated, !is_assumed),
            Node::And(parts) => Term::all(parts.iter().map(|&part| self.remove(part, is_assumed)).collect::<Vec<_>>()),
            &Node::Forall(variable, body) if is_assumed => {
                let holds = Term::variable().above(0);
                self.assumed.push((holds, variable, body));
                holds
            }
            &Node::Forall(variable, body) => {
                let exception = Term::variable();
                self.points.insert(exception);
                self.remove(body.with(variable, exception), false)
            }
            // Inside arithmetic a quantifier stays, and the solver takes it for an unknown truth value.
            _ => formula,
        }
    }

    /// Tries each assumed `\forall` at the first argument of each unknown function, which is usually a rank.
    fn instances(&mut self, terms: &[Term]) -> Vec<Term> {
        for term in terms {
            if let Node::Apply(_, args) = &*term.node() {
                self.points.extend(args.first().filter(|point| !point.has_data()));
            }
        }
        self.points.insert(Term::RANK);
        let mut instances = Vec::new();
        for (holds, variable, body) in self.assumed.clone() {
            for point in self.points.clone() {
                if self.made.len() < MOST_INSTANCES && self.made.insert((holds, point)) {
                    instances.push(holds.implies(self.remove(body.with(variable, point), true)));
                }
            }
        }
        instances
    }
}

/// That the powers of two in `formulas` are real ones. It costs too much for a proof, but makes an example truer.
pub fn small_bits_are_exact(formulas: &[Term]) -> Term {
    let is_exact =
        |bit: Term| Term::any((0..16).map(|exponent| bit.equals(1 << exponent))) | bit.equals(0) | bit.above(1 << 15);
    Term::all(bits(&Term::subterms_of(formulas.iter().copied())).into_iter().map(is_exact))
}

fn bits(terms: &[Term]) -> Vec<Term> {
    let is_atom = |term: &Term| matches!(*term.node(), Node::Apply(..) | Node::Power(_));
    terms.iter().copied().filter(|term| is_atom(term) && term.is_bit()).collect()
}

/// Where a quotient is multiplied, as the length of a block is, the lemmas must know its product with the divisor.
fn about_multiplied_quotients(terms: &[Term]) -> Vec<Term> {
    let products = terms.iter().filter(|term| matches!(*term.node(), Node::Product(..)));
    let lemma = |factor: Term| {
        let Node::Quotient(division, dividend, divisor) = *factor.node() else { return None };
        Some(divisor.above(0).implies((factor * divisor + dividend.remainder(division, divisor)).equals(dividend)))
    };
    products.flat_map(|product| product.node().children()).filter_map(lemma).collect()
}

fn about_bits(terms: &[Term]) -> Vec<Term> {
    let bits = bits(terms);
    let mut lemmas: Vec<Term> = bits.iter().map(|bit| bit.at_least(0)).collect();
    for (small, large) in pairs(&bits) {
        lemmas.push((small.above(0) & small.below(large)).implies(large.modulo(small * 2).equals(0)));
        if let (Node::Power(low), Node::Power(high)) = (&*small.node(), &*large.node()) {
            lemmas.push((low.at_least(0) & high.equals(*low + 1)).implies(large.equals(small * 2)));
            lemmas.push(low.within(0, *high).implies(small.below(large)));
        }
    }
    let mut sums = Vec::new();
    for &term in terms {
        match *term.node() {
            Node::Power(exponent) => {
                lemmas
                    .push(exponent.at_least(0).implies(term.above(exponent) & exponent.equals(0).iff(term.equals(1))));
            }
            Node::BitAnd(left, right) => {
                lemmas.extend([left, right].map(|side| side.at_least(0).implies(term.within(0, side + 1))));
            }
            Node::BitXor(left, right) => {
                lemmas.push((left.at_least(0) & right.at_least(0)).implies(term.within(0, left + right + 1)));
                lemmas.extend(
                    bits.iter().map(|&bit| (left.within(0, bit) & right.within(0, bit)).implies(term.below(bit))),
                );
                lemmas.push(term.equals(0).iff(left.equals(right)));
                lemmas.extend([term.equals(left).iff(right.equals(0)), term.equals(right).iff(left.equals(0))]);
                sums.push([left, right, term]);
            }
            _ => {}
        }
    }
    // Any two of `a`, `b` and `a ^ b` give the third.
    for (first, [left, right, result]) in pairs(&sums) {
        for [one, other, third] in [[0, 1, 2], [1, 0, 2], [0, 2, 1], [2, 0, 1], [1, 2, 0], [2, 1, 0]] {
            lemmas.push((left.equals(first[one]) & right.equals(first[other])).implies(result.equals(first[third])));
        }
    }
    lemmas
}

fn about_products(terms: &[Term]) -> Vec<Term> {
    let mut lemmas = Vec::new();
    // For each factor, its multipliers with their products.
    let mut multiples: BTreeMap<Term, BTreeSet<(Term, Term)>> = BTreeMap::new();
    for &term in terms {
        match *term.node() {
            Node::Product(left, right) => {
                multiples.entry(left).or_default().insert((right, term));
                multiples.entry(right).or_default().insert((left, term));
                for (one, other) in [(left, right), (right, left)] {
                    let Node::Select(_, then, otherwise) = *one.node() else { continue };
                    let constants = [then, otherwise].into_iter().filter(|case| case.as_int().is_some());
                    lemmas.extend(constants.map(|case| one.equals(case).implies(term.equals(other * case))));
                }
            }
            Node::Quotient(division, dividend, divisor) | Node::Remainder(division, dividend, divisor)
                if divisor.as_int().is_none_or(|divisor| divisor <= 0) =>
            {
                let (scale, factor) = divisor.factored();
                let remainder = dividend.remainder(division, divisor);
                let multiplier = dividend.quotient(division, divisor) * scale;
                multiples.entry(factor).or_default().insert((multiplier, dividend - remainder));
                let is_negated = Term::from(division == Division::Truncate) & dividend.below(0);
                let range = is_negated.select(-remainder, remainder).within(0, divisor);
                lemmas.push(divisor.above(0).implies(range));
            }
            _ => {}
        }
    }
    let root = |&term: &Term| {
        matches!(*term.node(), Node::Product(left, right) if left == right).then(|| term.node().children()[0])
    };
    for (low, high) in pairs(&terms.iter().filter_map(root).collect::<Vec<_>>()) {
        lemmas.push(high.equals(low + 1).implies((high * high).equals((low + 1) * (low + 1))));
    }
    for (factor, multiples) in multiples {
        let multiples = Vec::from_iter(multiples);
        // Nothing is said of a factor that is not positive, since dividing by it has no lemma.
        let mut related = Vec::new();
        for &(multiplier, product) in &multiples {
            for small in -1..=2 {
                related.push(multiplier.at_least(small).implies(product.at_least(factor * small)));
                related.push(multiplier.at_most(small).implies(product.at_most(factor * small)));
            }
            related.push(multiplier.at_least(3).implies(product.at_least(factor * 3) & product.at_least(multiplier)));
            related.push(multiplier.at_most(-2).implies(product.at_most(factor * -2)));
        }
        for ((low, lesser), (high, greater)) in pairs(&multiples) {
            related.push(low.below(high).implies((lesser + factor).at_most(greater)));
            related.push((low + 1).below(high).implies((lesser + factor * 2).at_most(greater)));
            related.push(low.at_least(high).implies(lesser.at_least(greater)));
            related.push((low + 1).at_least(high).implies((lesser + factor).at_least(greater)));
        }
        lemmas.extend(related.into_iter().map(|lemma| factor.above(0).implies(lemma)));
        for (_, product) in multiples {
            if matches!(*product.node(), Node::Product(left, right) if factor == left || factor == right) {
                lemmas.push(factor.equals(0).implies(product.equals(0)));
            }
        }
    }
    lemmas
}

/// Both orders of each two items.
fn pairs<T: Copy + PartialEq>(items: &[T]) -> Vec<(T, T)> {
    let items = if items.len() > MOST_PAIRED { &[] } else { items };
    let all = items.iter().flat_map(|&one| items.iter().map(move |&other| (one, other)));
    all.filter(|(one, other)| one != other).collect()
}
