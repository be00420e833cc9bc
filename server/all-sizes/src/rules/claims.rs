//! Carrying claims from rank to rank, as along a chain or up a tree.
//!
//! Where a received value has no closed form, the checks that mention it are guesses at what is true of it. A guess is
//! kept if it holds of each message, given that all guesses hold of what the sender had received before. That is an
//! induction over the levels of the messages.

use super::Prover;
use super::channels::{Channels, Message};
use crate::logic::{Step, Term};
use crate::program::Site;
use crate::thresholds::MOST_CLAIMS;

/// A formula over an instance of the receive with this index.
#[derive(Clone, Copy, PartialEq)]
struct Guess {
    receiver: usize,
    value: Term,
    holds: Term,
}

impl Prover<'_, '_> {
    pub(super) fn carry_claims(&mut self, channels: &Channels) -> Step {
        let (mut guesses, message) = (Vec::new(), channels.message());
        for (receiver, site, receive) in channels.transfers(false) {
            let is_open = |value: &Term| self.reasoner.resolve(*value) == *value && self.is_used(*value);
            for value in receive.contents.values.iter().map(|&(_, value)| value).filter(is_open) {
                let violations = self.program.notes.checks.iter().map(|check| self.reasoner.resolve(check.violated));
                let guess = |violated: Term| Guess { receiver, value, holds: !(site.place.guard & violated) };
                guesses.extend(violations.filter(|violated| violated.applies(value)).map(guess));
            }
        }
        guesses.truncate(MOST_CLAIMS);
        let mut position = 0;
        while let Some(&guess) = guesses.get(position) {
            if self.reasoner.is_impossible(first_failure(channels, &message, guess, &guesses))? {
                position += 1;
            } else {
                // The earlier ones may have rested on it.
                guesses.remove(position);
                position = 0;
            }
        }
        for Guess { value, holds, .. } in guesses {
            self.reasoner.knowledge.assume(value, Term::RANK.is_rank().implies(holds));
        }
        Ok(())
    }
}

/// That `guess` fails on some message, though all `guesses` held for its sender.
fn first_failure(channels: &Channels, message: &Message, guess: Guess, guesses: &[Guess]) -> Term {
    let site = channels.sites[guess.receiver];
    let Some(receive) = site.receive() else { return Term::TRUE };
    let mut cases = Vec::new();
    for (sender, send_site, send) in channels.transfers(true) {
        let earlier = guesses.iter().filter(|earlier| comes_first(channels.sites[earlier.receiver], send_site));
        let known = message.send.at(send_site, Term::all(earlier.map(|earlier| earlier.holds)));
        let arrives = receive
            .deliveries(guess.holds, send)
            .into_iter()
            .map(|(taken, given)| message.receive.at(site, taken).equals(message.send.at(send_site, given)));
        cases.push(message.send.is(sender) & known & Term::all(arrives.collect::<Vec<_>>()));
    }
    message.exists & message.receive.is(guess.receiver) & Term::any(cases) & !message.receive.at(site, guess.holds)
}

/// Whether the receive is complete before the send starts, in the same round of the loops round it.
fn comes_first(receive: &Site, send: &Site) -> bool {
    !receive.is_immediate()
        && receive.place.order < send.place.order
        && send.place.counters.starts_with(&receive.place.counters)
}
