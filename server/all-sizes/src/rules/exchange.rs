//! The exchange rule: every message has its receive, and the messages can be put in an order that each rank follows.

use super::channels::{Channels, overflows, tags_differ};
use super::{Frame, Prover};
use crate::logic::{Failure, Step};
use crate::program::{Item, sites};

impl Prover<'_, '_> {
    /// The whole rule, for a phase that has these groups of collective sites in it.
    pub(super) fn exchange(&mut self, mut items: Vec<Item>, groups: &[Vec<usize>], frame: &Frame) -> Step {
        if !self.name_sources(&mut items, frame)? {
            let reason = "no rule covers a wildcard among requests that span a collective";
            return Err(Failure::at(items[0].place().span, reason));
        }
        let channels = self.balance(&items, groups, frame)?;
        self.order(channels, frame)
    }

    /// Shows that each pair of ranks has as many sends as receives, and that every request is waited for.
    pub(super) fn balance<'a>(
        &mut self,
        items: &'a [Item],
        groups: &'a [Vec<usize>],
        frame: &Frame,
    ) -> Step<Channels<'a>> {
        self.requests_complete(items)?;
        let channels = Channels::new(self.reasoner, sites(items), groups, frame.depth(), false)?;
        self.learn_payloads(&channels, frame, true)?;
        self.require_balance(&channels)?;
        Ok(channels)
    }

    /// Shows that the ends of each message fit together, and that no ranks wait for each other in a circle.
    pub(super) fn order(&mut self, mut channels: Channels, frame: &Frame) -> Step {
        let overtakes = channels.some_message(tags_differ);
        if !self.reasoner.is_impossible(overtakes)? {
            // Messages with different tags may pass each other, so each tag has a channel of its own.
            let has_tags = channels.transfers(false).all(|(_, _, receive)| receive.tag.is_some());
            let failure = self.reasoner.failure(
                &[overtakes],
                channels.span(),
                "each message meets a receive with its tag and communicator",
            );
            if !has_tags || self.has_learnt_payloads(&channels) {
                return Err(failure);
            }
            channels = Channels::new(self.reasoner, channels.sites, channels.groups, frame.depth(), true)?;
            self.require_balance(&channels)?;
        }
        let levels = self.levels(&channels, frame)?;
        self.learn_payloads(&channels, frame, false)?;
        self.carry_claims(&channels)?;
        let goal = "each message has the type of its receive, and fits in it";
        self.reasoner.refute(channels.some_message(overflows), channels.span(), goal)?;
        self.record(channels.span(), frame, format!("Each send meets its receive, and {levels}."));
        Ok(())
    }

    fn require_balance(&mut self, channels: &Channels) -> Step {
        let imbalance = channels.imbalance(self.reasoner)?;
        self.reasoner.refute(imbalance, channels.span(), "these sends and receives pair up")
    }
}
