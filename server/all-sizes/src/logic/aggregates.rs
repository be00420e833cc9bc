//! Sums, maxima and minima over a range, as closed forms or as unknown functions with the facts that define them.

use portent_futures::{Quantifier, ReduceOp};

use super::count::{bounds, count};
use super::reasoner::{Reasoner, Step};
use super::term::{Node, Term};

/// `body`, combined over the values of `variable` that satisfy `range`. `None` if the range has no bounds, or if the
/// operation is not a sum, a maximum or a minimum.
pub fn aggregate(
    reasoner: &mut Reasoner,
    operation: ReduceOp,
    variable: Term,
    range: Term,
    body: Term,
) -> Step<Option<Term>> {
    let (range, body) = (reasoner.resolve(range), reasoner.resolve(body));
    let Some((filter, low, high)) = bounds(range, variable) else {
        return Ok((range == Term::FALSE && operation == ReduceOp::Sum).then_some(Term::ZERO));
    };
    Ok(match operation {
        ReduceOp::Sum => {
            let total = Sum { variable, start: low, end: high + 1, is_closed: true }.of(reasoner, filter, body)?;
            Some(low.at_most(high + 1).select(total, 0))
        }
        ReduceOp::Max => Some(extreme(reasoner, Quantifier::Max, variable, range, [low, high], body)),
        ReduceOp::Min => Some(extreme(reasoner, Quantifier::Min, variable, range, [low, high], body)),
        _ => None,
    })
}

/// The sum of `summand` over the rounds before the present one, if that has a closed form.
pub fn sum_of_earlier_rounds(reasoner: &mut Reasoner, summand: Term, counter: Term) -> Step<Option<Term>> {
    let earlier = Term::variable();
    let mut sum = Sum { variable: earlier, start: Term::ZERO, end: counter, is_closed: true };
    let total = sum.of(reasoner, Term::TRUE, summand.with(counter, earlier))?;
    Ok(sum.is_closed.then_some(total))
}

/// Sums from `start` up to but without `end`, which must not be below it.
struct Sum {
    variable: Term,
    start: Term,
    end: Term,
    /// No part has needed an unknown function so far.
    is_closed: bool,
}

impl Sum {
    /// Each part of `summand` is summed by itself, over the values that satisfy `filter`.
    fn of(&mut self, reasoner: &mut Reasoner, filter: Term, summand: Term) -> Step<Term> {
        let Sum { variable, start, end, .. } = *self;
        let (constant, parts) = summand.linear();
        let (moving, fixed): (Vec<_>, Vec<_>) = parts.into_iter().partition(|(part, _)| part.mentions(variable));
        let fixed = Term::combine(constant, fixed);
        let mut total = if fixed == Term::ZERO { fixed } else { fixed * self.count(reasoner, filter)? };
        for (part, factor) in moving.into_iter().filter(|_| filter != Term::FALSE) {
            let own = match *part.node() {
                Node::Select(condition, then, otherwise) if !otherwise.mentions(variable) => {
                    self.of(reasoner, filter, otherwise)? + self.of(reasoner, filter & condition, then - otherwise)?
                }
                Node::Select(condition, then, otherwise) => {
                    self.of(reasoner, filter & condition, then)? + self.of(reasoner, filter & !condition, otherwise)?
                }
                _ if part == variable && filter == Term::TRUE => {
                    (end * (end - 1)).floor_div(2) - (start * (start - 1)).floor_div(2)
                }
                _ => self.by_prefixes(reasoner, filter.select(part, 0)),
            };
            total = total + own * factor;
        }
        Ok(total)
    }

    fn count(&mut self, reasoner: &mut Reasoner, filter: Term) -> Step<Term> {
        let Sum { variable, start, end, .. } = *self;
        if filter == Term::TRUE {
            return Ok(end - start);
        }
        let times = count(reasoner, variable.within(start, end) & filter, &[variable])?;
        Ok(times.unwrap_or_else(|| self.by_prefixes(reasoner, filter.flag()).larger(0).smaller(end - start)))
    }

    /// The difference of two prefix sums. All sums of one summand share those, so they can be split and joined.
    fn by_prefixes(&mut self, reasoner: &mut Reasoner, summand: Term) -> Term {
        self.is_closed = false;
        let (position, knowledge) = (Term::named("position in a sum", &[]), &mut reasoner.knowledge);
        let summand = summand.with(self.variable, position);
        let prefix = knowledge.prefix_sums.get(&summand).copied().unwrap_or_else(|| {
            let prefix = Term::unknown(&[vec![position], parameters(&[summand], position)].concat());
            knowledge.assume(prefix, prefix.equals((prefix + summand).with(position, position - 1)));
            knowledge.prefix_sums.insert_mut(summand, prefix);
            prefix
        });
        prefix.with(position, self.end) - prefix.with(position, self.start)
    }
}

fn extreme(
    reasoner: &mut Reasoner,
    quantifier: Quantifier,
    variable: Term,
    range: Term,
    ends: [Term; 2],
    body: Term,
) -> Term {
    let result = Term::unknown(&parameters(&[range, body], variable));
    let is_within = if quantifier == Quantifier::Max { body.at_most(result) } else { body.at_least(result) };
    let is_attained = !Term::forall(variable, !(range & body.equals(result)));
    let is_empty = result.equals(quantifier.of_empty_range().as_int().unwrap_or(0));
    // The solver tries a `\forall` only at values that it meets, so the likeliest places of the extreme are spelt out.
    let singled_out = body.comparisons().into_iter().filter_map(|comparison| comparison.solution(variable));
    let likeliest = singled_out.chain(ends).map(|value| range.implies(is_within).with(variable, value));
    let no_end = Term::all(ends.map(|end| !range.with(variable, end)));
    let fact = Term::forall(variable, range.implies(is_within))
        & Term::all(likeliest.collect::<Vec<_>>())
        & (is_attained | (is_empty & no_end & Term::forall(variable, !range)));
    reasoner.knowledge.assume(result, fact);
    result
}

/// The variables of `terms`, other than `bound`.
pub fn parameters(terms: &[Term], bound: Term) -> Vec<Term> {
    let is_variable = |term: &Term| term.symbol().is_some() && !term.is_datum() && *term != bound;
    Term::subterms_of(terms.iter().copied()).into_iter().filter(is_variable).collect()
}
