//! Finding the phases. Any cut is sound, since each rule shows that its phase leaves nothing pending.

use super::align::Cut;
use super::{Frame, Prover};
use crate::logic::{Failure, Step, Term, Unproved};
use crate::program::{Header, Item, Site, headers, sites};
use crate::thresholds::{MOST_LOOPS_TRIED, MOST_SPANNED, WINDOW};

/// The failures of the rules that were tried on some items, the most telling first.
#[derive(Default)]
struct Failures(Vec<Unproved>);

impl Prover<'_, '_> {
    pub(super) fn phases(&mut self, items: Vec<Item>, frame: &Frame) -> Step {
        let (mut window, mut rest) = (Vec::new(), &items[..]);
        loop {
            // It ends where no branch on the rank is open, and no call of a `sendrecv` is cut off from its wait.
            while let [next, later @ ..] = rest
                && (window.len() < WINDOW || !next.place().guard.is_shared() || !self.has_local_waits(&window))
            {
                window.push(next.clone());
                rest = later;
            }
            window = self.resolved(window);
            if !window.is_empty() {
                window = self.first_phases(&window, &frame.followed_by(rest))?;
            } else if rest.is_empty() {
                return Ok(());
            }
        }
    }

    /// Proves one or more phases at the start of `items`, and gives the items that are left.
    fn first_phases(&mut self, items: &[Item], frame: &Frame) -> Step<Vec<Item>> {
        let Some(cut) = self.cut_at_collective(items)? else { return self.first_messages(items, frame) };
        if cut.before.is_empty() {
            return match cut.group[0] {
                Item::Site(_) => self.collective(&cut.group, frame).map(|()| cut.after),
                Item::Loop(_) => self.lock_step(cut.group, cut.after, frame),
            };
        }
        let rest = [&cut.group[..], &cut.after].concat();
        let mut failures = Failures::default();
        if let Some(left) =
            failures.note(self.attempt(|this| this.first_messages(&cut.before, &frame.followed_by(&rest)))?)
        {
            return Ok([left, rest].concat());
        }
        if !self.has_local_waits(&cut.before) {
            let spanning = self.attempt(|this| this.across_collectives(cut, frame))?;
            if let Some(left) = failures.note_first(spanning) {
                return Ok(left);
            }
        }
        Err(failures.into_failure())
    }

    fn cut_at_collective(&mut self, items: &[Item]) -> Step<Option<Cut>> {
        let Some(first) = items.iter().position(Item::has_collective) else { return Ok(None) };
        let cut = self.align(items, first, Item::has_collective)?;
        let span = items[first].place().span;
        if let Some(disagreement) = cut.disagreement {
            let goal = "no rank skips a collective that others call";
            return Err(self.reasoner.failure(&[disagreement], span, goal));
        }
        Ok(Some(cut))
    }

    /// One phase that has collectives in it, because requests are pending across them.
    fn across_collectives(&mut self, mut cut: Cut, frame: &Frame) -> Step<Vec<Item>> {
        let span = cut.before[0].place().span;
        let (mut items, mut groups) = (cut.before, Vec::new());
        while groups.len() < MOST_SPANNED && cut.group.iter().all(|item| item.as_loop().is_none()) {
            self.agree(&cut.group)?;
            groups.push(cut.group.iter().map(|item| item.place().order).collect());
            items.append(&mut cut.group);
            let next = self.cut_at_collective(&cut.after)?;
            let rest = next.as_ref().map_or(Vec::new(), |next| [&next.group[..], &next.after].concat());
            items.extend_from_slice(next.as_ref().map_or(&cut.after, |next| &next.before));
            match next {
                Some(next) if !self.has_local_waits(&items) => cut = next,
                _ => {
                    self.exchange(self.resolved(items), &groups, &frame.followed_by(&rest))?;
                    return Ok(rest);
                }
            }
        }
        Err(Failure::at(span, "no rule covers a request that is waited for only after a loop or many collectives"))
    }

    /// As [`Prover::first_phases`], for items without collectives.
    fn first_messages(&mut self, items: &[Item], frame: &Frame) -> Step<Vec<Item>> {
        let mut failures = Failures::default();
        if let Some(left) = self.loop_in_step(items, 0, frame, &mut failures)? {
            return Ok(left);
        }
        if let Some(left) = self.shortest_exchange(items, frame, &mut failures)? {
            return Ok(left);
        }
        if let Some(left) = self.with_wildcards(items, frame, &mut failures)? {
            return Ok(left);
        }
        let loops = (1..items.len()).filter(|&position| items[position].as_loop().is_some());
        for position in loops.take(MOST_LOOPS_TRIED) {
            if let Some(left) = self.loop_in_step(items, position, frame, &mut failures)? {
                return Ok(left);
            }
        }
        if let Some(left) = self.shortest_stream(items, frame)? {
            return Ok(left);
        }
        self.with_stop_messages(items, frame)?.ok_or_else(|| failures.into_failure())
    }

    /// Proves what comes before the loop at `position`, and then that loop together with its like in other branches.
    fn loop_in_step(
        &mut self,
        items: &[Item],
        position: usize,
        frame: &Frame,
        failures: &mut Failures,
    ) -> Step<Option<Vec<Item>>> {
        let Some(first) = items[position].as_loop().map(|first| &first.header) else { return Ok(None) };
        let is_like = |item: &Item| {
            let may_be_equal = |other: &Header| other.is_open || other.last.has_data() || other.last == first.last;
            item.as_loop().is_some_and(|other| first.is_open || first.last.has_data() || may_be_equal(&other.header))
        };
        let Cut { before, group, after, .. } = self.align(items, position, is_like)?;
        if !has_both_ends(&group) {
            return Ok(None);
        }
        let is_central = first.place.guard.is_shared() && position == 0;
        let is_stated = !first.invariants.is_empty();
        let result = self.attempt(|this| {
            let rest = [&group[..], &after].concat();
            this.phases(before, &frame.followed_by(&rest))?;
            this.lock_step(this.resolved(group), this.resolved(after), frame)
        })?;
        if is_stated {
            // No other rule can use what the model states about this loop.
            return result.map(Some).map_err(Failure::Unproved);
        }
        // Loops of different branches may have nothing to do with each other, and then their failure says little.
        if result.is_err() && !is_central && position == 0 {
            return Ok(None);
        }
        Ok(failures.note(result))
    }

    fn shortest_exchange(&mut self, items: &[Item], frame: &Frame, failures: &mut Failures) -> Step<Option<Vec<Item>>> {
        for length in 1..=items.len() {
            let (phase, rest) = items.split_at(length);
            let is_plausible = has_both_ends(phase) && self.has_local_waits(phase);
            if !is_plausible && !rest.is_empty() {
                continue;
            }
            let mut is_balanced = false;
            let result = self.attempt(|this| {
                let frame = frame.followed_by(rest);
                let mut phase = phase.to_vec();
                if !this.name_sources(&mut phase, &frame)? {
                    return this.pool(&phase, &frame);
                }
                let channels = this.balance(&phase, &[], &frame)?;
                is_balanced = true;
                this.order(channels, &frame)
            })?;
            // More calls cannot mend a phase in which every message already has its receive.
            if result.is_ok() || is_balanced || rest.is_empty() {
                return Ok(failures.note(result).map(|()| rest.to_vec()));
            }
        }
        Ok(None)
    }

    fn with_wildcards(&mut self, items: &[Item], frame: &Frame, failures: &mut Failures) -> Step<Option<Vec<Item>>> {
        let wildcards = sites(items).into_iter().filter(|site| site.is_wildcard());
        let Some(hub) = wildcards.into_iter().find_map(|site| site.place.guard.only_rank()) else { return Ok(None) };
        let meets_wildcard = |site: &&Site| {
            let is_hubs = site.place.guard.only_rank() == Some(hub);
            (site.is_wildcard() && is_hubs) || site.send().is_some_and(|send| send.peer == Some(hub))
        };
        let is_anchor = |item: &Item| item.sites().iter().any(meets_wildcard);
        let Cut { before, group, after, .. } =
            self.align(items, items.iter().position(is_anchor).unwrap_or(0), is_anchor)?;
        if !after.is_empty() || !before.is_empty() {
            let rest = [&group[..], &after].concat();
            let gather = self.attempt(|this| {
                this.pool_is_plausible(&group)?;
                this.phases(before, &frame.followed_by(&rest))?;
                this.pool(&this.resolved(group), &frame.followed_by(&after))
            })?;
            if gather.is_ok() {
                return Ok(Some(after));
            }
        }
        self.shortest_hub(items, hub, frame, failures)
    }

    /// Workers that run until the one rank that they hear from stops them need no wildcard.
    fn with_stop_messages(&mut self, items: &[Item], frame: &Frame) -> Step<Option<Vec<Item>>> {
        let open = items.iter().filter(|item| item.as_loop().is_some_and(|inner| inner.header.is_open));
        let source = open.flat_map(Item::sites).find_map(|site| site.receive()?.peer);
        let is_hub = |&source: &Term| items.iter().any(|item| item.place().guard.only_rank() == Some(source));
        match source.filter(is_hub).filter(|_| !sites(items).iter().any(|site| site.is_wildcard())) {
            Some(hub) => self.shortest_hub(items, hub, frame, &mut Failures::default()),
            None => Ok(None),
        }
    }

    fn shortest_hub(
        &mut self,
        items: &[Item],
        hub: Term,
        frame: &Frame,
        failures: &mut Failures,
    ) -> Step<Option<Vec<Item>>> {
        let mut last = None;
        for length in 1..=items.len() {
            let (phase, rest) = items.split_at(length);
            let needs_rule = sites(phase).iter().any(|site| site.is_wildcard())
                || headers(phase).iter().any(|header| header.is_open);
            if needs_rule && ends_a_branch(phase, rest, hub) {
                match self.attempt(|this| this.hub(phase.to_vec(), hub, &frame.followed_by(rest)))? {
                    Ok(()) => return Ok(Some(rest.to_vec())),
                    Err(unproved) => last = Some(unproved),
                }
            }
        }
        failures.0.splice(..0, last);
        Ok(None)
    }
}

impl Failures {
    fn note<T>(&mut self, result: Result<T, Unproved>) -> Option<T> {
        result.map_err(|unproved| self.0.push(unproved)).ok()
    }

    fn note_first<T>(&mut self, result: Result<T, Unproved>) -> Option<T> {
        result.map_err(|unproved| self.0.insert(0, unproved)).ok()
    }

    /// The first failure, which suspects the sizes that any of them does.
    fn into_failure(self) -> Failure {
        let merged = self.0.into_iter().reduce(|mut first, other| {
            first.suspects.extend(other.suspects);
            first
        });
        merged.map_or_else(|| Failure::Abandoned("no rule applies".to_owned()), Failure::Unproved)
    }
}

fn has_both_ends(items: &[Item]) -> bool {
    let sites = sites(items);
    sites.iter().any(|site| site.send().is_some()) && sites.iter().any(|site| site.receive().is_some())
}

/// Whether the hub and the others have both had their say in `phase`, and the text turns to something else.
fn ends_a_branch(phase: &[Item], rest: &[Item], hub: Term) -> bool {
    let is_hubs = |item: &Item| item.place().guard.only_rank() == Some(hub);
    let (Some(last), Some(next)) = (phase.last(), rest.first()) else { return true };
    let turns = is_hubs(last) != is_hubs(next) || next.place().guard.is_shared();
    turns && !phase.iter().all(is_hubs)
}
