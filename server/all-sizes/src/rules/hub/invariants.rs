//! Invariants of a hub's loop: the strongest among the candidates, found by dropping what a counterexample breaks.

use portent_futures::Span;

use super::census::Census;
use crate::logic::{Failure, Node, Reasoner, Step, Term, earlier_rounds};
use crate::program::{Header, Loop, sites};

/// A term on entry to the loop, at the start of a round, and at the start of the next.
type Staged = [Term; 3];

pub struct Candidates {
    /// How far each quantity has moved since the loop was entered.
    changes: Vec<Staged>,
    /// Coefficients of the changes that add up to zero.
    equations: Vec<Vec<i64>>,
    literals: Vec<Staged>,
    /// One of the two literals holds.
    clauses: Vec<[usize; 2]>,
}

impl Candidates {
    pub fn new(reasoner: &mut Reasoner, inner: &Loop, census: [&Census; 3], with_clauses: bool) -> Step<Candidates> {
        let header = &inner.header;
        let staged = |term: Term| [header.at_first(term), term, header.at_next(term)];
        let conditions = conditions(inner);
        let mut quantities = vec![staged(header.counter)];
        let heads = header.recurrences.iter().map(|recurrence| recurrence.head);
        quantities.extend(heads.filter(|head| !head.mentions(Term::INDEX)).map(staged));
        for &condition in conditions.iter().filter(|condition| !condition.mentions(header.last)) {
            quantities.extend(earlier_rounds(reasoner, condition, header.counter)?.map(staged));
        }
        let mut about_spokes = Vec::new();
        for state in 0..census[0].visited.len() {
            let (visited, unvisited) = (census.map(|own| own.visited[state]), census.map(|own| own.unvisited[state]));
            let total = census.map(|own| own.visited[state] + own.unvisited[state]);
            quantities.extend([visited, unvisited]);
            about_spokes.extend([visited, unvisited].map(|counts| counts.map(|count| count.equals(0))));
            about_spokes
                .extend([total.map(|count| count.at_least(total[0])), total.map(|count| count.at_most(total[0]))]);
        }

        // That a loop over the ranks has skipped none so far.
        let visits = census.map(|own| Term::total(own.visited.clone()));
        about_spokes.push([0, 1, 2].map(|stage| (visits[stage] - visits[0]).equals(quantities[0][stage])));

        let changes: Vec<Staged> =
            quantities.iter().map(|quantity| quantity.map(|value| value - quantity[0])).collect();
        let unit = |position: usize| (0..changes.len()).map(|own| i64::from(own == position)).collect();
        let equations = (0..changes.len()).map(unit).collect();
        let mut candidates = Candidates { changes, equations, literals: Vec::new(), clauses: Vec::new() };
        if with_clauses {
            let about_hub: Vec<Staged> = conditions.into_iter().flat_map(variants).map(staged).collect();
            let (hubs, all) = (about_hub.len(), about_hub.len() + about_spokes.len());
            candidates.clauses.extend((0..all).map(|only| [only, only]));
            candidates.clauses.extend((0..hubs).flat_map(|own| (hubs..all).map(move |theirs| [own, theirs])));
            candidates.literals = [about_hub, about_spokes].concat();
        }
        Ok(candidates)
    }

    /// The candidates that hold when the loop is `entered`, and that a round which `goes_on` preserves.
    pub fn strongest(mut self, reasoner: &mut Reasoner, entered: Term, goes_on: Term, span: Span) -> Step<Term> {
        for stage in [0, 2] {
            let wanted: Vec<Term> = self.changes.iter().chain(&self.literals).map(|staged| staged[stage]).collect();
            loop {
                let before = if stage == 0 { entered } else { goes_on & self.at(1) };
                let Some(values) = reasoner.example(before & !self.at(stage), &wanted, span)? else { break };
                let (changes, literals) = values.split_at(self.changes.len());
                let count = self.clauses.len() + self.equations.len();
                self.clauses.retain(|clause| clause.iter().any(|&literal| literals[literal] == 1));
                if self.admit(changes).is_none() || self.clauses.len() + self.equations.len() == count {
                    return Err(Failure::at(span, "no invariant was found for this loop"));
                }
            }
        }
        Ok(self.at(1))
    }

    fn at(&self, stage: usize) -> Term {
        let sum = |equation: &Vec<i64>| {
            Term::combine(0, self.changes.iter().map(|change| change[stage]).zip(equation.iter().copied()))
        };
        let clauses = self.clauses.iter().map(|&[one, other]| self.literals[one][stage] | self.literals[other][stage]);
        Term::all(self.equations.iter().map(|equation| sum(equation).equals(0)).chain(clauses))
    }

    /// Keeps those combinations of the equations that these changes satisfy. `None` if a number grows too large.
    fn admit(&mut self, changes: &[i64]) -> Option<()> {
        let error = |equation: &[i64]| {
            equation
                .iter()
                .zip(changes)
                .try_fold(0i64, |sum, (coefficient, change)| sum.checked_add(coefficient.checked_mul(*change)?))
        };
        let mut errors = self.equations.iter().map(|equation| error(equation)).collect::<Option<Vec<i64>>>()?;
        let Some(broken) = errors.iter().position(|&error| error != 0) else { return Some(()) };
        let (pivot, pivot_error) = (self.equations.remove(broken), errors.remove(broken));
        for (equation, error) in self.equations.iter_mut().zip(errors) {
            for (coefficient, other) in equation.iter_mut().zip(&pivot) {
                *coefficient = coefficient.checked_mul(pivot_error)?.checked_sub(other.checked_mul(error)?)?;
            }
            let common = equation.iter().fold(0, |common, &coefficient| crate::logic::gcd(common, coefficient)).max(1);
            equation.iter_mut().for_each(|coefficient| *coefficient /= common);
        }
        Some(())
    }
}

/// The loop's comparisons that speak of nothing but the state in which a round starts.
fn conditions(inner: &Loop) -> Vec<Term> {
    let header: &Header = &inner.header;
    let sites = sites(&inner.body);
    let tags = sites.iter().filter_map(|site| site.transfer()?.tag);
    let values = sites.iter().filter_map(|site| site.send()).flat_map(|send| &send.contents.values).map(|own| own.1);
    let terms = sites.iter().map(|site| site.place.guard).chain(tags).chain(values).chain([header.continues]);
    let is_state = |part: Term| {
        part == header.counter
            || part.symbol().is_none()
            || !part.mentions(header.counter)
            || header.recurrences.iter().any(|own| own.head == part)
    };
    let mut conditions = Vec::new();
    for condition in terms.flat_map(Term::comparisons) {
        let is_bound =
            header.is_running().conjuncts().contains(&condition) || (header.is_open && condition.mentions(header.last));
        let is_known = conditions.contains(&condition) || conditions.contains(&!condition);
        let is_moving = condition.mentions(header.counter) && !condition.mentions(Term::INDEX);
        if is_moving && !is_bound && !is_known && condition.subterms().into_iter().all(is_state) {
            conditions.push(condition);
        }
    }
    conditions
}

/// A comparison and its negation, and each of them with one to spare.
fn variants(condition: Term) -> Vec<Term> {
    match *condition.node() {
        Node::NonNegative(slack) => vec![condition, !condition, slack.at_least(-1), slack.at_most(0)],
        _ => vec![condition, !condition],
    }
}
