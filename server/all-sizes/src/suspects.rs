//! The sizes that are worth exploring after a proof has failed.

use portent_futures::{Interrupt, Model, Name};

use crate::logic::{Failure, Reasoner, Term, distinct};
use crate::program::{Check, Program, sites};
use crate::thresholds::{MOST_FORMULAS, MOST_SIZES};

/// The largest size that a model is checked at unless it says otherwise.
const DEFAULT_LARGEST: u32 = 6;

/// The smallest size that satisfies each of `formulas`, and then the sizes at which the program changes its ways.
pub fn sizes(
    model: &Model,
    program: Option<&Program>,
    formulas: &[Vec<Term>],
    reasoner: &mut Reasoner,
) -> Result<Vec<u32>, Interrupt> {
    let explored = i64::from(model.sizes.map_or(DEFAULT_LARGEST, |(_, largest)| largest));
    let mut sizes = Vec::new();
    for formula in formulas.iter().take(MOST_FORMULAS) {
        sizes.extend(smallest(reasoner, formula)?);
    }
    // A counterexample of a size that was explored already is spurious, and says nothing about the larger ones.
    if sizes.iter().all(|&size| size <= explored) {
        for threshold in program.map(thresholds).unwrap_or_default() {
            sizes.extend(smallest(reasoner, &reasoner.ground(threshold))?.filter(|&size| size > explored));
        }
    }
    sizes.sort_unstable();
    sizes.dedup();
    Ok(sizes.into_iter().filter_map(|size| size.try_into().ok()).take(MOST_SIZES).collect())
}

/// The smallest size at which each check of a property that is not `proved` may fail.
pub fn of_properties(program: &Program, proved: &[Name], reasoner: &mut Reasoner) -> Result<Vec<u32>, Interrupt> {
    let is_open = |check: &&Check| check.property.as_ref().is_some_and(|name| !proved.contains(name));
    let mut sizes = Vec::new();
    for check in program.notes.checks.iter().filter(is_open).take(MOST_FORMULAS) {
        sizes.extend(smallest(reasoner, &reasoner.ground(check.violated))?.and_then(|size| u32::try_from(size).ok()));
    }
    Ok(sizes)
}

fn smallest(reasoner: &mut Reasoner, formula: &[Term]) -> Result<Option<i64>, Interrupt> {
    match reasoner.smallest_size(formula) {
        Err(Failure::Interrupted(interrupt)) => Err(interrupt),
        found => Ok(found.unwrap_or_default()),
    }
}

/// For each comparison of the rank or the size with a large constant, the side of it that small sizes do not reach.
fn thresholds(program: &Program) -> Vec<Term> {
    let guards = sites(&program.items).into_iter().map(|site| site.place.guard);
    let terms = Term::subterms_of(guards.chain(program.notes.checks.iter().map(|check| check.violated)));
    let mut thresholds = Vec::new();
    for term in terms {
        let Some(difference) = term.compared() else { continue };
        let (constant, parts) = difference.linear();
        if constant.abs() > 3 && parts.iter().all(|&(part, _)| part == Term::RANK || part == Term::SIZE) {
            let when_small = term.substitute(&[(Term::RANK, Term::ZERO), (Term::SIZE, Term::from(2))]);
            thresholds.push(!term.iff(when_small));
        }
    }
    distinct(thresholds).into_iter().take(MOST_FORMULAS).collect()
}
