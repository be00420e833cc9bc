//! Eliminating variables from formulas: how many solutions there are, and whether there is one.

use super::reasoner::{Reasoner, Step};
use super::rewrite::distinct;
use super::term::{Division, Node, Term};
use crate::thresholds::{MOST_CASES, MOST_WITNESSES};

/// `weight` solutions wherever `guard` holds.
#[derive(Clone, Copy)]
struct Piece {
    guard: Term,
    weight: Term,
}

/// The exact number of values of `variables` that satisfy `formula`, or `None` if no closed form was found.
pub fn count(reasoner: &mut Reasoner, formula: Term, variables: &[Term]) -> Step<Option<Term>> {
    let mut pending = vec![Piece { guard: formula, weight: Term::ONE }];
    let mut cases = 0;
    for &variable in variables.iter().rev() {
        let mut finished = Vec::new();
        while let Some(piece) = pending.pop() {
            cases += 1;
            if piece.guard == Term::FALSE {
                continue;
            }
            if let Some(result) = piece.at_only_solution(reasoner, variable)?.or_else(|| piece.over_interval(variable))
            {
                finished.push(result);
            } else if let Some(result) = piece.over_residues(reasoner, variable)? {
                finished.push(result);
            } else if let Some(simpler) = piece.without_quotient(variable) {
                pending.push(simpler);
            } else if let Some(halves) = piece.split(variable).filter(|_| cases < MOST_CASES) {
                pending.extend(halves);
            } else {
                return Ok(None);
            }
        }
        pending = finished;
    }
    Ok(Some(Term::total(pending.iter().map(|piece| piece.guard.select(piece.weight, 0)))))
}

/// In how many rounds before the present one `condition` has held.
pub fn earlier_rounds(reasoner: &mut Reasoner, condition: Term, counter: Term) -> Step<Option<Term>> {
    let earlier = Term::variable();
    count(reasoner, earlier.within(0, counter) & condition.with(counter, earlier), &[earlier])
}

/// The rest of `formula`, and the least and the greatest value of `variable` that its comparisons allow.
pub(super) fn bounds(formula: Term, variable: Term) -> Option<(Term, Term, Term)> {
    let (mut lows, mut highs, mut others) = (Vec::new(), Vec::new(), Vec::new());
    for conjunct in formula.conjuncts() {
        let slack = if let Node::NonNegative(slack) = *conjunct.node() { slack.split_off(variable) } else { None };
        match slack {
            Some((coefficient @ 1.., rest)) => lows.push(-rest.floor_div(coefficient)),
            Some((coefficient @ ..=-1, rest)) => highs.push(rest.floor_div(-coefficient)),
            _ => others.push(conjunct),
        }
    }
    Some((Term::all(others), lows.into_iter().reduce(Term::larger)?, highs.into_iter().reduce(Term::smaller)?))
}

impl Piece {
    fn at_only_solution(self, reasoner: &mut Reasoner, variable: Term) -> Step<Option<Piece>> {
        let conjuncts = self.guard.conjuncts();
        let mut solution = conjuncts.iter().find_map(|conjunct| conjunct.solution(variable));
        for conjunct in conjuncts {
            if solution.is_none()
                && let Node::Zero(difference) = *conjunct.node()
                && let Some(guess) = difference.invert(variable, Term::ZERO, Term::ZERO)
                && reasoner.is_impossible(self.guard & variable.differs(guess))?
            {
                solution = Some(guess);
            }
        }
        Ok(solution
            .map(|value| Piece { guard: self.guard.with(variable, value), weight: self.weight.with(variable, value) }))
    }

    fn over_interval(self, variable: Term) -> Option<Piece> {
        let (guard, low, high) = self.interval(variable)?;
        Some(Piece { guard, weight: self.weight * (high - low + 1).larger(0) })
    }

    /// An interval, less the values that leave another remainder than `(variable + offset) % divisor == residue` asks.
    fn over_residues(self, reasoner: &mut Reasoner, variable: Term) -> Step<Option<Piece>> {
        for conjunct in self.guard.conjuncts() {
            let Some((remainder, offset, divisor, residue)) = congruence(conjunct, variable) else { continue };
            let others = Piece { guard: self.guard.without(conjunct), ..self };
            let Some((guard, low, high)) = others.interval(variable) else { continue };
            if reasoner.is_impossible(others.guard & !(divisor.above(0) & (variable + offset).at_least(0)))? {
                let up_to = |end: Term| (end + offset - residue).floor_div(divisor);
                let guard = guard & conjunct.with(remainder, residue) & residue.within(0, divisor) & low.at_most(high);
                return Ok(Some(Piece { guard, weight: self.weight * (up_to(high) - up_to(low - 1)) }));
            }
        }
        Ok(None)
    }

    /// The result of [`bounds`], if the guard does nothing but bound the variable.
    fn interval(self, variable: Term) -> Option<(Term, Term, Term)> {
        bounds(self.guard, variable).filter(|(rest, ..)| !rest.mentions(variable) && !self.weight.mentions(variable))
    }

    /// States `a / c == q` as bounds on `a`.
    fn without_quotient(self, variable: Term) -> Option<Piece> {
        self.guard.conjuncts().into_iter().find_map(|conjunct| {
            let is_moving = |term: &Term| matches!(*term.node(), Node::Quotient(..)) && term.mentions(variable);
            let quotient = conjunct.subterms().into_iter().rfind(is_moving)?;
            let Node::Quotient(division, dividend, divisor) = *quotient.node() else { return None };
            let value = conjunct.solution(quotient).filter(|value| !value.mentions(variable))?;
            let divisor = divisor.as_int().filter(|&divisor| divisor > 0)?;
            let is_negated = Term::from(division == Division::Truncate) & dividend.below(0);
            let remainder = dividend - value * divisor;
            let bounds = (is_negated & (-remainder).within(0, divisor)) | (!is_negated & remainder.within(0, divisor));
            Some(Piece { guard: self.guard.without(conjunct) & bounds & conjunct.with(quotient, value), ..self })
        })
    }

    /// Two pieces that add up to this one, and are simpler in `variable`.
    fn split(self, variable: Term) -> Option<[Piece; 2]> {
        let conjuncts = self.guard.conjuncts();
        let is_exception =
            |&&conjunct: &&Term| (!conjunct).solution(variable).is_some() || congruence(!conjunct, variable).is_some();
        if let Some(&exception) = conjuncts.iter().find(is_exception) {
            let guard = self.guard.without(exception);
            return Some([Piece { guard, ..self }, Piece { guard: guard & !exception, weight: -self.weight }]);
        }
        let is_inner =
            |test: &Term| !conjuncts.contains(test) && !conjuncts.contains(&!*test) && test.mentions(variable);
        let test = self.guard.comparisons().into_iter().find(is_inner)?;
        Some([test, !test].map(|fact| {
            let guard = self.guard.substitute(&[(fact, Term::TRUE), (!fact, Term::FALSE)]) & fact;
            Piece { guard, ..self }
        }))
    }
}

/// The parts of `(variable + offset) % divisor == residue`: the remainder itself, and then those three.
fn congruence(equation: Term, variable: Term) -> Option<(Term, Term, Term, Term)> {
    let is_moving = |term: &Term| matches!(*term.node(), Node::Remainder(..)) && term.mentions(variable);
    let remainder = equation.subterms().into_iter().rfind(is_moving)?;
    let Node::Remainder(_, dividend, divisor) = *remainder.node() else { return None };
    let (1, offset) = dividend.split_off(variable)? else { return None };
    let residue = equation.solution(remainder)?;
    (!divisor.mentions(variable) && !residue.mentions(variable)).then_some((remainder, offset, divisor, residue))
}

/// A formula without `variables` which implies that some values of them satisfy `formula`.
pub fn witness(formula: Term, variables: &[Term]) -> Term {
    variables.iter().fold(formula, |formula, &variable| {
        if !formula.mentions(variable) {
            return formula;
        }
        if let Some(only) = formula.conjuncts().into_iter().find_map(|conjunct| conjunct.solution(variable)) {
            return formula.with(variable, only);
        }
        let mut values = Vec::new();
        for comparison in formula.comparisons() {
            let difference = comparison.node().children()[0];
            if let Some(edge) = difference.equals(0).solution(variable) {
                values.extend([edge, edge + 1, edge - 1]);
            }
        }
        values.push(Term::ZERO);
        Term::any(distinct(values).into_iter().take(MOST_WITNESSES).map(|value| formula.with(variable, value)))
    })
}
