//! Lining up the branches of a program, so that calls which different ranks make together stand together.
//!
//! Only items that no one rank runs both of change places, so each rank's run stays as it is.

use std::convert::identity;

use super::Prover;
use super::channels::tags_differ;
use crate::logic::{Failure, Step, Term};
use crate::program::{Communicator, Item, Site, sites};

/// Each rank runs its part of `before`, then at most one item of `group`, then its part of `after`.
pub struct Cut {
    pub before: Vec<Item>,
    pub group: Vec<Item>,
    pub after: Vec<Item>,
    /// That some rank runs an item of the group and another of its communicator does not; `None` if that cannot be.
    pub disagreement: Option<Term>,
}

impl Prover<'_, '_> {
    /// Cuts at `items[first]`, and at the first item of each other branch that `is_partner`.
    pub(super) fn align(&mut self, items: &[Item], first: usize, is_partner: impl Fn(&Item) -> bool) -> Step<Cut> {
        let guard = |position: usize| items[position].place().guard;
        let (mut members, mut covered) = (vec![first], guard(first));
        let first_call = items[first].sites().into_iter().find_map(Site::collective);
        let communicator = first_call.map_or_else(Communicator::world, |call| call.communicator.clone());
        let mut disagreement = self.disagreement(covered, &communicator)?;
        for (position, item) in items.iter().enumerate().skip(first + 1) {
            if disagreement.is_some() && is_partner(item) && self.reasoner.is_impossible(covered & guard(position))? {
                members.push(position);
                covered = covered | guard(position);
                disagreement = self.disagreement(covered, &communicator)?;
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
                return Err(Failure::unshown(item.place().span, "the ranks reach their calls in the same order"));
            }
            is_past = is_past | guard(position);
        }
        cut.after.extend_from_slice(&items[end..]);
        if !covered.is_shared() {
            self.postpone_unanswered(&mut cut, covered)?;
        }
        Ok(cut)
    }

    /// A rank that takes no part in the group may already wait for a message that is sent after it.
    fn postpone_unanswered(&mut self, cut: &mut Cut, mut ahead: Term) -> Step {
        for position in (0..cut.before.len()).rev() {
            let guard = cut.before[position].place().guard;
            let partners = sites(&cut.before);
            let is_answered = match &cut.before[position] {
                Item::Site(site) if site.peer().is_some() && !site.is_immediate() => {
                    Term::any(partners.into_iter().map(|partner| could_meet(site, partner)).collect::<Vec<_>>())
                }
                _ => Term::TRUE,
            };
            if is_answered != Term::TRUE && self.reasoner.is_impossible(guard & (ahead | is_answered))? {
                cut.after.insert(0, cut.before.remove(position));
            } else {
                ahead = ahead | guard;
            }
        }
        Ok(())
    }

    fn disagreement(&mut self, guard: Term, communicator: &Communicator) -> Step<Option<Term>> {
        let other = Term::variable();
        let disagreement = communicator.has(other) & guard & !guard.on(other);
        Ok((!self.reasoner.is_impossible(disagreement)?).then_some(disagreement))
    }
}

/// That some instance of `partner`, on the peer of `site`, is the other end of its message.
fn could_meet(site: &Site, partner: &Site) -> Term {
    let ends = site.send().zip(partner.receive()).or(site.receive().zip(partner.send()));
    let (Some((own, theirs)), Some(peer)) = (ends, site.peer()) else { return Term::FALSE };
    let rounds = partner.place.fresh_rounds(site.place.counters.len());
    let at_peer = |term| partner.place.at(term, peer, &rounds);
    let is_addressed = theirs.peer.map_or(Term::TRUE, |peer| at_peer(peer).equals(Term::RANK));
    at_peer(partner.place.guard) & is_addressed & !tags_differ((own, &identity), (theirs, &at_peer))
}
