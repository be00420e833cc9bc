//! A contract only ever adds. A `main` that relies on contracts is checked a second time as if it had none, and here
//! the two checks are joined.

use portent_futures::{AssumptionKind, Assumptions};

use super::faults::{self, Mistake};
use crate::Status;

/// Adds what the plain check found. A fault that only a guess leads to is ruled out by the contracts, unless the check
/// with them took something on trust at one of that fault's places.
pub(super) fn add_mistakes<'a>(mistakes: &mut Vec<Mistake<'a>>, plain: Vec<Mistake<'a>>, assumed: &Assumptions) {
    for found in plain {
        let is_assumed_away = assumed.iter().any(|own| found.places().any(|place| place.touches(own.span)));
        match mistakes.iter_mut().find(|known| known.is_same(&found)) {
            Some(known) if found.is_certain() && !known.is_certain() => *known = found,
            None if found.is_certain() || is_assumed_away => mistakes.push(found),
            _ => {}
        }
    }
    faults::sort(mistakes);
}

/// Where the plain check reaches the same status, it is an argument of its own, and the verdict rests on whichever takes
/// less on trust. The bounds of the other stay, since only that covers the user's assertions and claims.
pub(super) fn assumptions(
    (status, own): (Status, Assumptions),
    (plain_status, mut plain): (Status, Assumptions),
) -> Assumptions {
    let is_kept = |kind: AssumptionKind| kind.is_bound() || kind == AssumptionKind::Stated;
    own.iter().filter(|own| is_kept(own.kind)).for_each(|own| plain.record(own.clone()));
    if plain_status >= status && plain.len() < own.len() { plain } else { own }
}
