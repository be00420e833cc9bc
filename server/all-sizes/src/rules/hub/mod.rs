//! The hub rule: one rank talks with the others, its *spokes*, in an order that wildcards decide, as in a task farm.
//!
//! A spoke is known only by the call that it is at. The hub's code is run on the number of spokes at each call, and
//! its loops get invariants such as "outstanding results = busy workers".

mod census;
mod invariants;
mod spokes;

use portent_futures::Span;

use super::{Frame, Prover};
use crate::logic::{Failure, Step, Term};
use crate::program::{Item, Loop, Site, headers, sites};
use census::Census;
use spokes::Spokes;

/// What is known along a run of the hub, and what must be shown along it, in order.
#[derive(Clone, Default)]
struct Trail {
    known: Vec<Term>,
    /// Each with the number of things that are known before it.
    required: Vec<(usize, Term, Span, &'static str)>,
}

impl Prover<'_, '_> {
    pub(in crate::rules) fn hub(&mut self, mut items: Vec<Item>, hub: Term, frame: &Frame) -> Step {
        self.name_sources(&mut items, frame)?;
        let all = sites(&items);
        let span = all.iter().find(|site| site.is_wildcard()).unwrap_or(&all[0]).place.span;
        let is_plain = |site: &&Site| {
            site.transfer().is_some() && !site.is_immediate() && site.place.counters.len() <= frame.depth() + 1
        };
        let has_fixed_hub = !headers(&items).iter().any(|header| hub.mentions(header.counter));
        if !all.iter().all(is_plain) || !has_fixed_hub {
            return Err(Failure::at(span, "no rule covers this wildcard among requests or nested loops"));
        }
        // Nothing happens in the phase unless this holds.
        let context = Term::any(items.iter().map(|item| item.place().guard)).conjuncts();
        let context = Term::all(context.into_iter().filter(|conjunct| conjunct.is_shared()));
        self.reasoner.refute(context & !hub.is_rank(), span, "the rank that receives from any source exists")?;
        self.keep_later_sends_out(&all, frame)?;

        let spoke_items = self.part(&items, context & Term::RANK.differs(hub))?;
        let spokes = Spokes::new(self.reasoner, &spoke_items, hub, context, frame.depth())?;
        let mut own = self.part(&items, context & Term::RANK.equals(hub))?;
        own.iter_mut().for_each(|item| item.change_terms(&|term| term.on(hub)));
        // Equations are enough for most hubs, and are found much faster than clauses.
        if self.attempt(|this| this.run_hub(&own, &spokes, context, span, false))?.is_err() {
            self.run_hub(&own, &spokes, context, span, true)?;
        }
        // A spoke talks with the hub in each round of its loops, so they end if the hub's do.
        self.progress.ended.extend(headers(&items).iter().map(|header| header.place.order));
        let argument = "One rank serves the others. Counting how many are at each call shows that it always \
                        finds one ready, and leaves none waiting.";
        self.record(span, frame, argument);
        Ok(())
    }

    /// The items, less those that no rank with this role runs.
    fn part(&mut self, items: &[Item], role: Term) -> Step<Vec<Item>> {
        let mut part = Vec::new();
        for item in items {
            if !self.reasoner.is_impossible(role & item.place().guard)? {
                part.push(match item {
                    Item::Site(_) => item.clone(),
                    Item::Loop(Loop { header, body }) => {
                        Item::Loop(Loop { header: header.clone(), body: self.part(body, role)? })
                    }
                });
            }
        }
        Ok(part)
    }

    fn run_hub(&mut self, items: &[Item], spokes: &Spokes, context: Term, span: Span, with_clauses: bool) -> Step {
        let mut trail = Trail { known: vec![context], required: Vec::new() };
        let mut census = Census::at_start(spokes, &mut trail);
        for item in items {
            match item {
                Item::Site(site) => census.meet(site, spokes, &mut trail),
                Item::Loop(inner) => {
                    self.discharge(&mut trail)?;
                    census = self.run_hub_loop(inner, census, spokes, &mut trail, with_clauses)?;
                }
            }
        }
        let goal = "no rank still waits for the one that serves it when that one has finished";
        trail.require(census.all_done(), span, goal);
        self.discharge(&mut trail)
    }

    fn run_hub_loop(
        &mut self,
        inner: &Loop,
        mut entry: Census,
        spokes: &Spokes,
        trail: &mut Trail,
        with_clauses: bool,
    ) -> Step<Census> {
        let header = &inner.header;
        entry.start_sweep(inner, spokes);
        let mut round = trail.clone();
        round.known.extend([header.is_running(), header.link()]);
        let head = entry.arbitrary(&mut round);
        let invariant_at = round.known.len();
        round.known.push(Term::TRUE);
        let mut next = head.clone();
        sites(&inner.body).into_iter().for_each(|site| next.meet(site, spokes, &mut round));

        let goes_on = Term::all(round.known.clone()) & header.counter.below(header.last);
        let entered = Term::all(trail.known.clone()) & header.place.guard;
        let candidates = invariants::Candidates::new(self.reasoner, inner, [&entry, &head, &next], with_clauses)?;
        let invariant = candidates.strongest(self.reasoner, entered, goes_on, header.place.span)?;
        round.known[invariant_at] = invariant;
        self.discharge(&mut round)?;
        if header.is_open {
            self.require_end(header, goes_on & invariant, head.totals().into_iter().zip(next.totals()).collect())?;
        }
        // From here on the loop's counter stands for its last round.
        let last_round = Term::all(round.known.split_off(trail.known.len())) & header.counter.equals(header.last);
        trail.known.push(header.place.guard.implies(last_round));
        Ok(next.or_else(header.place.guard, &entry))
    }

    fn discharge(&mut self, trail: &mut Trail) -> Step {
        for (known, holds, span, goal) in std::mem::take(&mut trail.required) {
            self.reasoner.refute(Term::all(trail.known[..known].to_vec()) & !holds, span, goal)?;
        }
        Ok(())
    }
}

impl Trail {
    fn require(&mut self, holds: Term, span: Span, goal: &'static str) {
        self.required.push((self.known.len(), holds, span, goal));
        self.known.push(holds);
    }
}
