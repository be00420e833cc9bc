//! The pool rule: a gather from `any`, at one root or at each node of a tree.
//!
//! Each rank gets as many messages as it has wildcards, any of which takes any of them, and only then sends.

use std::convert::identity;

use super::channels::{overflows, tags_differ};
use super::{Frame, Prover, some_rank};
use crate::logic::{Failure, Step, Term, count};
use crate::program::{Item, Site, sites};

impl Prover<'_, '_> {
    pub(super) fn pool(&mut self, items: &[Item], frame: &Frame) -> Step {
        self.pool_is_plausible(items)?;
        self.requests_complete(items)?;
        let (all, depth, span) = (sites(items), frame.depth(), items[0].place().span);
        let (sender, exists) = some_rank();
        let (mut surplus, mut misfits, mut early, mut upwards, mut downwards) =
            (Term::ZERO, vec![], vec![], vec![], vec![]);
        let receives: Vec<&Site> = all.iter().copied().filter(|site| site.receive().is_some()).collect();
        for site in &receives {
            surplus = surplus - self.count_or_fail(site, site.place.guard, &site.place.counters[depth..])?;
        }
        let also_sends = Term::any(all.iter().filter(|site| site.send().is_some()).map(|site| site.place.guard));
        for site in &all {
            let Some((send, destination)) = site.send().and_then(|send| Some((send, send.peer?))) else { continue };
            let rounds = site.place.fresh_rounds(depth);
            let at_send = |term| site.place.at(term, sender, &rounds);
            let arrives = exists & at_send(site.place.guard) & at_send(destination).equals(Term::RANK);
            surplus = surplus + self.count_or_fail(site, arrives, &[&[sender], &rounds[depth..]].concat())?;
            upwards.push(arrives & also_sends & sender.at_most(Term::RANK));
            downwards.push(arrives & also_sends & sender.at_least(Term::RANK));
            for (later, receive) in receives.iter().filter_map(|later| Some((&later.place, later.receive()?))) {
                let differs = tags_differ((send, &at_send), (receive, &identity))
                    | overflows((send, &at_send), (receive, &identity));
                misfits.push(arrives & later.guard & differs);
                let is_own = sender.equals(Term::RANK) & at_send(site.place.guard);
                early.push(is_own & later.guard & site.place.precedes(&rounds, later, &later.counters));
            }
        }
        let span = receives.first().map_or(span, |site| site.place.span);
        let goal = "this wildcard is sent exactly as many messages as it receives";
        self.reasoner.refute(surplus.differs(0), span, goal)?;
        let goal = "the messages for this wildcard fit it in tag, type and length";
        self.reasoner.refute(Term::any(misfits), span, goal)?;
        let goal = "ranks that receive from any source never wait for each other in a circle";
        self.reasoner.refute(Term::any(early), span, goal)?;
        if !self.reasoner.is_impossible(Term::any(upwards))? {
            self.reasoner.refute(Term::any(downwards), span, goal)?;
        }
        self.keep_later_sends_out(&all, frame)?;
        let argument =
            "The wildcards get exactly as many messages as they receive, in any order, and no other can match.";
        self.record(span, frame, argument);
        Ok(())
    }

    /// What the text alone shows: every receive is a wildcard.
    pub(super) fn pool_is_plausible(&self, items: &[Item]) -> Step {
        let sites = sites(items);
        if sites.iter().all(|site| site.receive().is_none() || site.is_wildcard()) {
            return Ok(());
        }
        let span = sites.iter().find(|site| site.is_wildcard()).map_or(items[0].place().span, |site| site.place.span);
        Err(Failure::at(
            span,
            "no rule covers a wildcard that several ranks serve, among other messages whose order matters",
        ))
    }

    fn count_or_fail(&mut self, site: &Site, formula: Term, variables: &[Term]) -> Step<Term> {
        let reason = match site.place.guard.subterms().into_iter().any(Term::is_own_datum) {
            true => "data decides which ranks serve a wildcard, and no stated `invariant` shows that exactly one does",
            false => "the messages for a wildcard could not be counted",
        };
        count(self.reasoner, formula, variables)?.ok_or_else(|| Failure::at(site.place.span, reason))
    }
}
