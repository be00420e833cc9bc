//! Lining up the branches of a program, so that calls which different ranks make together stand together.
//!
//! Only items that no one rank runs both of change places, so each rank's run stays as it is.

use super::{Prover, some_rank};
use crate::logic::{Failure, Step, Term};
use crate::program::Item;

/// Each rank runs its part of `before`, then at most one item of `group`, then its part of `after`.
pub struct Cut {
    pub before: Vec<Item>,
    pub group: Vec<Item>,
    pub after: Vec<Item>,
    /// That some rank runs an item of the group and another does not; `None` if that cannot be.
    pub disagreement: Option<Term>,
}

impl Prover<'_, '_> {
    /// Cuts at `items[first]`, and at the first item of each other branch that `is_partner`.
    pub(super) fn align(&mut self, items: &[Item], first: usize, is_partner: impl Fn(&Item) -> bool) -> Step<Cut> {
        let guard = |position: usize| items[position].place().guard;
        let (mut members, mut covered) = (vec![first], guard(first));
        let mut disagreement = self.disagreement(covered)?;
        for (position, item) in items.iter().enumerate().skip(first + 1) {
            if disagreement.is_some() && is_partner(item) && self.reasoner.is_impossible(covered & guard(position))? {
                members.push(position);
                covered = covered | guard(position);
                disagreement = self.disagreement(covered)?;
            }
        }

        let mut cut = Cut { before: items[..first].to_vec(), group: Vec::new(), after: Vec::new(), disagreement };
        let mut is_past = Term::FALSE;
        let end = members[members.len() - 1] + 1;
        for (position, item) in items[..end].iter().enumerate().skip(first) {
            let is_ahead = Term::any(members.iter().filter(|&&member| member > position).map(|&member| guard(member)));
            if members.contains(&position) {
                cut.group.push(item.clone());
            } else if self.reasoner.is_impossible(guard(position) & is_past)? {
                cut.before.push(item.clone());
                continue;
            } else if self.reasoner.is_impossible(guard(position) & is_ahead)? {
                cut.after.push(item.clone());
            } else {
                return Err(Failure::at(item.place().span, "the ranks may reach their calls in different orders"));
            }
            is_past = is_past | guard(position);
        }
        cut.after.extend_from_slice(&items[end..]);
        Ok(cut)
    }

    fn disagreement(&mut self, guard: Term) -> Step<Option<Term>> {
        let (other, exists) = some_rank();
        let disagreement = exists & guard & !guard.on(other);
        Ok((!self.reasoner.is_impossible(disagreement)?).then_some(disagreement))
    }
}
