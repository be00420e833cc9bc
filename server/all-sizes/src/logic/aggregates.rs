//! Sums, maxima and minima over a range, as closed forms or as unknown functions with the facts that define them.

use portent_futures::{Quantifier, ReduceOp};

use super::count::{bounds, count};
use super::reasoner::{Reasoner, Step};
use super::term::{Node, Term};

/// `body`, combined over the values of `variable` that satisfy `range`. `None` if the range has no bounds, or if the
/// operation is not a sum, a maximum or a minimum.
pub fn aggregate(reasoner: &mut Reasoner, operation: ReduceOp, variable: Term, range: Term, body: Term) -> Step<Option<Term>> {
    let (range, body) = (reasoner.resolve(range), reasoner.resolve(body));
    let Some((filter, low, high)) = bounds(range, variable) else {
        return Ok((range == Term::FALSE && operation == ReduceOp::Sum).then_some(Term::ZERO));
    };
    Ok(match operation {
        ReduceOp::Sum => Some(sum(reasoner, variable, (low, high + 1), filter, body)?),
        ReduceOp::Max => Some(extreme(reasoner, Quantifier::Max, variable, range, [low, high], body)),
        ReduceOp::Min => Some(extreme(reasoner, Quantifier::Min, variable, range, [low, high], body)),
        _ => None,
    })
}

/// From `start` up to but without `end`. Each part of the body is summed by itself.
fn sum(reasoner: &mut Reasoner, variable: Term, (start, end): (Term, Term), filter: Term, body: Term) -> Step<Term> {
    let (constant, mut parts) = body.linear();
    parts.extend((constant != 0).then_some((Term::ONE, constant)));
    let (length, mut totals) = ((end - start).larger(0), Vec::new());
    for (part, factor) in parts {
        let (condition, then, otherwise) = match *part.node() {
            Node::Select(condition, then, otherwise) => (condition, then, otherwise),
            _ => (Term::TRUE, part, Term::ZERO),
        };
        let mut total = Term::ZERO;
        for (condition, value) in [(filter & condition, then), (filter & !condition, otherwise)] {
            if condition == Term::FALSE || value == Term::ZERO {
                continue;
            } else if !value.mentions(variable) {
                let times = match count(reasoner, variable.within(start, end) & condition, &[variable])? {
                    Some(times) => times,
                    None => by_prefixes(reasoner, variable, start, end, condition.flag()).larger(0).smaller(length),
                };
                total = total + value * times;
            } else if value == variable && condition == Term::TRUE {
                let triangle = |number: Term| (number * (number - 1)).floor_div(2);
                total = total + start.at_most(end).select(triangle(end) - triangle(start), 0);
            } else {
                total = total + by_prefixes(reasoner, variable, start, end, condition.select(value, 0));
            }
        }
        totals.push((total, factor));
    }
    Ok(Term::combine(0, totals))
}

/// The difference of two prefix sums. All sums of one summand share those, so they can be split and joined.
fn by_prefixes(reasoner: &mut Reasoner, variable: Term, start: Term, end: Term, summand: Term) -> Term {
    let (position, knowledge) = (Term::named("position in a sum", &[]), &mut reasoner.knowledge);
    let summand = summand.with(variable, position);
    let prefix = knowledge.prefix_sums.get(&summand).copied().unwrap_or_else(|| {
        let prefix = Term::unknown(&[vec![position], parameters(&[summand], position)].concat());
        knowledge.assume(prefix, prefix.equals((prefix + summand).with(position, position - 1)));
        knowledge.prefix_sums.insert_mut(summand, prefix);
        prefix
    });
    start.at_most(end).select(prefix.with(position, end) - prefix.with(position, start), 0)
}

fn extreme(reasoner: &mut Reasoner, quantifier: Quantifier, variable: Term, range: Term, ends: [Term; 2], body: Term) -> Term {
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
fn parameters(terms: &[Term], bound: Term) -> Vec<Term> {
    let is_variable = |term: &Term| term.symbol().is_some() && !term.is_datum() && *term != bound;
    Term::subterms_of(terms.iter().copied()).into_iter().filter(is_variable).collect()
}
