//! The loop rule: if round k of all ranks together is a sequence of phases, for every k, then so is the loop.

use super::collective::loop_against_call;
use super::{Frame, Later, Prover, some_rank};
use crate::logic::{Failure, Step, Term};
use crate::program::{Header, Item};

impl Prover<'_, '_> {
    /// No rank runs more than one loop of `group`. Gives what is left of the items `after` it.
    pub(super) fn lock_step(&mut self, mut group: Vec<Item>, mut after: Vec<Item>, frame: &Frame) -> Step<Vec<Item>> {
        let others = self.even_out_last_rounds(&mut group, &mut after)?;
        let failure = match self.attempt(|this| this.induction(&group, &frame.followed_by(&after)))? {
            Ok(()) => return Ok(after),
            Err(unproved) => Failure::Unproved(unproved),
        };
        // The ranks that are stopped may pass the stop message on.
        let length = after.len();
        self.extend_last_rounds(&mut group, &others, &mut after)?;
        if after.len() < length && self.attempt(|this| this.induction(&group, &frame.followed_by(&after)))?.is_ok() {
            return Ok(after);
        }
        Err(failure)
    }

    fn induction(&mut self, group: &[Item], frame: &Frame) -> Step {
        let (mut headers, mut body) = (Vec::new(), Vec::new());
        let Some(counter) = group.first().and_then(Item::as_loop).map(|first| first.header.counter) else {
            return Ok(());
        };
        for item in group {
            let own = item.as_loop().ok_or_else(|| loop_against_call(group))?.header.counter;
            let mut item = item.clone();
            item.change_terms(&|term| term.with(own, counter));
            if let Item::Loop(fused) = item {
                headers.push(fused.header);
                body.extend(fused.body);
            }
        }
        let last = self.assume_equal_rounds(&headers, frame);
        let argument = match last {
            Some(_) => "All ranks leave this loop in the same round, and each round is made of the phases below.",
            None => "By induction: each round of this loop, on all ranks together, is made of the phases below.",
        };
        self.record(headers[0].place.span, frame, argument);
        let mut inner = frame.clone();
        inner.counters.push(counter);
        inner.later.push(Later::Rounds(counter, &body));
        self.phases(body.clone(), &inner)?;
        if let Some(last) = last {
            self.verify_equal_rounds(&headers, last)?;
        }
        match &headers[..] {
            [only] => self.establish_invariants(only),
            _ => Ok(()),
        }
    }

    /// Guesses that the loops which data ends all end in one round, which it gives.
    fn assume_equal_rounds(&mut self, headers: &[Header], frame: &Frame) -> Option<Term> {
        let is_needed = headers.iter().any(|header| header.is_open && (headers.len() > 1 || !header.last.is_shared()));
        if !is_needed {
            return None;
        }
        let mut counted = headers.iter().filter(|header| !header.is_open).map(Header::last_of_only_rank);
        let last = counted.find(|last| last.is_shared()).unwrap_or_else(|| {
            let last = Term::unknown(&frame.counters);
            self.reasoner.knowledge.assume(last, last.at_least(0));
            last
        });
        for header in headers.iter().filter(|header| header.is_open) {
            self.reasoner.knowledge.define(header.last, last);
        }
        Some(last)
    }

    /// By now it is known what the body receives, on which the ranks' decisions may rest.
    fn verify_equal_rounds(&mut self, headers: &[Header], last: Term) -> Step {
        let open: Vec<&Header> = headers.iter().filter(|header| header.is_open).collect();
        let is_counted = headers.iter().any(|header| !header.is_open && header.last_of_only_rank() == last);
        let (other, exists) = some_rank();
        for header in &open {
            let disagrees = if is_counted {
                self.progress.ended.push(header.place.order);
                !header.continues.iff(header.counter.below(last))
            } else {
                let leaves = open.iter().map(|theirs| (theirs.is_running() & !theirs.continues).on(other));
                exists & header.continues & Term::any(leaves)
            };
            let goal = "all ranks leave this loop in the same round";
            self.reasoner.refute(header.is_running() & disagrees, header.place.span, goal)?;
        }
        Ok(())
    }

    /// Proves the stated invariants by induction over the rounds, from all ranks' invariants in the round before.
    fn establish_invariants(&mut self, header: &Header) -> Step {
        let holds = Term::all(header.invariants.iter().map(|invariant| invariant.holds));
        let fact = (Term::RANK.is_rank() & header.is_running()).implies(holds);
        for invariant in &header.invariants {
            let goal = format!("the invariant `{}` holds when its loop starts", invariant.name);
            self.reasoner.refute(header.place.guard & !header.at_first(invariant.holds), invariant.span, goal)?;

            let next = self.reasoner.resolve(header.at_next(invariant.holds));
            let mut before = vec![fact];
            for term in next.subterms() {
                let Some(&rank) = term.node().children().first() else { continue };
                if header.recurrences.iter().any(|recurrence| recurrence.head.on(rank) == term) {
                    before.push(fact.on(rank));
                }
            }
            let goal = format!("the invariant `{}` follows from the round before", invariant.name);
            let breaks = header.is_running() & header.continues & Term::all(before) & !next;
            self.reasoner.refute(breaks, invariant.span, goal)?;
        }
        if holds != Term::TRUE {
            for recurrence in header.recurrences.iter().filter(|recurrence| !recurrence.head.is_shared()) {
                self.reasoner.knowledge.assume(recurrence.head, fact);
            }
        }
        Ok(())
    }
}
