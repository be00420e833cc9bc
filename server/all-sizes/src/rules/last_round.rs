//! Moving the call that follows a loop into its last round.
//!
//! One rank often ends another's `while (true)` with a stop message that it sends after its own loop. The round in which
//! a rank leaves a loop comes just before what follows the loop, so the rank's run stays as it is.

use super::Prover;
use crate::logic::{Step, Term};
use crate::program::{Item, Loop, Operation, headers};

impl Prover<'_, '_> {
    /// If some loops of `group` communicate in their last round, gives each of the others its next item from `after`.
    /// The result is the positions of the former.
    pub(super) fn even_out_last_rounds(&mut self, group: &mut [Item], after: &mut Vec<Item>) -> Step<Vec<usize>> {
        let (mut silent, mut others) = (Vec::new(), Vec::new());
        for (position, item) in group.iter().enumerate().filter(|_| group.len() > 1) {
            let Item::Loop(Loop { header, body }) = item else { continue };
            let communicates =
                Term::any(body.iter().map(|item| item.place().guard)) & header.counter.equals(header.last);
            if self.reasoner.is_impossible(communicates)? { silent.push(position) } else { others.push(position) }
        }
        if !others.is_empty() {
            self.extend_last_rounds(group, &silent, after)?;
        }
        Ok(others)
    }

    pub(super) fn extend_last_rounds(
        &mut self,
        group: &mut [Item],
        positions: &[usize],
        after: &mut Vec<Item>,
    ) -> Step {
        for &position in positions {
            let Item::Loop(extended) = &mut group[position] else { continue };
            let guard = extended.header.place.guard;
            for position in 0..after.len() {
                let next = &after[position];
                if guard.without(next.place().guard) == Term::TRUE && is_movable(next) {
                    self.append_to_last_round(extended, after.remove(position));
                } else if self.reasoner.is_impossible(guard & next.place().guard)? {
                    continue;
                }
                break;
            }
        }
        Ok(())
    }

    fn append_to_last_round(&mut self, Loop { header, body }: &mut Loop, mut item: Item) {
        let (counter, last, outer) = (header.counter, header.last, header.place.counters.clone());
        item.change_guards(&|guard| guard & counter.equals(last));
        item.change_places(&|place| place.counters.insert(outer.len(), counter));
        if let Item::Site(site) = &mut item
            && let Operation::Collective(call) = &mut site.operation
        {
            // Its results become those of a round, like the results of the calls that it will be grouped with.
            for (_, result) in &mut call.takes.values {
                let mut args = result.node().children();
                args.insert(args.iter().position(|&arg| arg == Term::INDEX).unwrap_or(args.len()), counter);
                let in_round = Term::unknown(&args);
                self.reasoner.knowledge.define(*result, in_round.with(counter, last));
                *result = in_round;
            }
        }
        body.push(item);
    }
}

/// A collective, or blocking sends: nothing that a later rule would learn about by its rounds.
fn is_movable(item: &Item) -> bool {
    let only_sends = item.sites().iter().all(|site| site.send().is_some_and(|send| !send.is_immediate));
    let is_counted = headers(std::slice::from_ref(item)).iter().all(|header| !header.is_open);
    (only_sends && is_counted) || matches!(item, Item::Site(site) if site.collective().is_some())
}
