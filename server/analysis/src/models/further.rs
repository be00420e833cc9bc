//! The sizes that a model goes on to when it is clean at the first ones and has no proof for every size.

use std::sync::Arc;

use portent_explore::{Exploration, Fault, Gravity, MAX_SIZE};

use crate::thresholds::{
    ELEMENTS_PER_CALL, FURTHER_WORK, GUARD_REACH, LAST_SIZE_IN_A_ROW, NEXT_GUARDED_SIZES, SAMPLED_SIZES,
};

/// What a search may spend.
#[derive(Clone, Copy)]
pub(super) struct Quota {
    pub(super) steps: u64,
    pub(super) states: u64,
}

/// Explores sizes in ascending order, up to the first fault or until their work is spent. It gives those that are
/// faulty, or are clean and assume no more than the `known` ones do. If those have an uncertain fault, it gives
/// only a size with a certain one. `explore` gives `None` for an excluded size.
pub(super) fn explore_further(
    known: &[Arc<Exploration>],
    mut explore: impl FnMut(u32, Quota) -> Option<Exploration>,
) -> Vec<Exploration> {
    let accepted = || known.iter().filter(|own| !own.turned_away);
    let Some(largest) = accepted().next_back() else { return Vec::new() };
    let reach = (GUARD_REACH * largest.size.max(LAST_SIZE_IN_A_ROW)).min(MAX_SIZE);
    let is_suspect = known.iter().flat_map(|own| &own.faults).any(|fault| fault.gravity > Gravity::Remark);
    let is_news = |fault: &Fault| fault.gravity > Gravity::Remark && (fault.is_certain() || !is_suspect);
    let (mut found, mut work_left) = (Vec::new(), FURTHER_WORK);
    let mut last_work = accepted().take_while(|own| own.size <= LAST_SIZE_IN_A_ROW).last().map_or(0, |own| work(own));
    // How many sizes beyond the row are still to be admitted, once the program has refused one after admitting another.
    let (mut has_admitted, mut n_guarded) = (false, None);
    for size in 2..=reach {
        let is_sought = size > LAST_SIZE_IN_A_ROW && (!has_admitted || n_guarded.is_some_and(|left| left > 0));
        let is_admitted = match known.iter().find(|own| own.size == size) {
            Some(own) => !own.turned_away,
            None if size > LAST_SIZE_IN_A_ROW && !is_sought && !SAMPLED_SIZES.contains(&size) => continue,
            None if last_work > work_left => break,
            None => match explore(size, Quota { steps: work_left, states: work_left / work_of_a_state(size) }) {
                None => false,
                Some(own) if own.faults.iter().any(is_news) => {
                    found.push(own);
                    break;
                }
                Some(own) if own.limit.is_some() => break,
                Some(own) if own.turned_away => false,
                Some(own) => {
                    last_work = work(&own);
                    work_left = work_left.saturating_sub(last_work);
                    found.extend((!is_suspect && own.is_decided() && assumes_no_more(&own, known)).then_some(own));
                    true
                }
            },
        };
        has_admitted |= is_admitted;
        match &mut n_guarded {
            None if has_admitted && !is_admitted => n_guarded = Some(NEXT_GUARDED_SIZES),
            Some(left) if is_admitted && is_sought => *left -= 1,
            _ => {}
        }
    }
    found
}

/// In MPI calls.
fn work(exploration: &Exploration) -> u64 {
    exploration.steps
        + exploration.states * work_of_a_state(exploration.size)
        + exploration.elements / ELEMENTS_PER_CALL
}

/// A state has a part for each rank, and usually a move for each too.
fn work_of_a_state(size: u32) -> u64 {
    2 * u64::from(size)
}

/// A size that was searched more thinly than the others would weaken what the verdict says of them all.
fn assumes_no_more(exploration: &Exploration, known: &[Arc<Exploration>]) -> bool {
    let assumed = || known.iter().flat_map(|own| own.assumptions.iter());
    exploration.assumptions.iter().all(|own| assumed().any(|other| other == own))
}
