//! Requests: the calls that make them, wait for them and test them, and the arrays that they hold.

use portent_futures::{Completion, Slot};

use super::actions::{Call, Results};
use super::value::Value;
use super::{Flattener, unsupported};
use crate::logic::{Step, Term};
use crate::program::{Access, AccessKind, Held, Item, Operation, Origin, Site};

impl Flattener<'_, '_> {
    /// The request of an immediate call, which holds its array until it is complete.
    pub fn request(&mut self, call: Call, site: &Site, kind: AccessKind) -> Step<Results> {
        if !site.is_immediate() {
            return Ok(Vec::new());
        }
        self.access(call, kind, Some(site))?;
        let number = Term::unknown(&self.instance(false)).larger(1);
        Ok(vec![(Slot::Request, Value { requests: vec![held(site)], ..number.into() })])
    }

    pub fn wait(&mut self, call: Call, completion: Completion) -> Step<Results> {
        let slot = if completion == Completion::One { Slot::Request } else { Slot::Requests };
        let expr = call.action.value(slot).ok_or_else(|| unsupported(call.span, "a wait that names no request"))?;
        let value = self.value(expr, call.scope, call.guard)?;
        let in_range = value.length.map_or(Term::TRUE, |length| Term::INDEX.within(0, length));
        let requests = value.requests.iter().map(|held| Held { when: held.when & in_range, ..*held }).collect();
        self.emit(Operation::Wait(requests), call.guard, call.span);
        // Only the first wait gives the message, and one in another loop could be for any instance.
        let mut receives = Vec::new();
        for held in &value.requests {
            if let Origin::Site(order) = held.origin {
                let site = self.posted.remove(&order).filter(|site| site.place.counters == self.counters);
                receives.extend(site.map(|site| (held.when, site)));
            }
        }
        if completion != Completion::One {
            return Ok(Vec::new());
        }
        let instance = self.instance(false);
        let slots = [Slot::RecvValue, Slot::RecvData, Slot::From, Slot::Tagged, Slot::Length];
        let mut results: Results = slots.map(|slot| (slot, Value::unknown(&instance, slot == Slot::RecvData))).into();
        for (when, site) in receives {
            for (slot, received) in self.received(&site) {
                if let Some((_, result)) = results.iter_mut().find(|(own, _)| *own == slot) {
                    *result = received.or_else(when, result);
                }
            }
        }
        Ok(results)
    }

    /// A test is a wait that the rank is free to make or not. If that wait cannot hang, polling succeeds in the end.
    pub fn test(&mut self, call: Call, completion: Completion) -> Step<Results> {
        let (instance, outcome) = (self.instance(false), Term::unknown(&self.instance(false)));
        let is_done = outcome.above(0);
        let results = self.wait(Call { guard: call.guard & is_done, ..call }, completion)?;
        // A request that each round makes afresh may be too young at every test.
        let is_old = |held: &Held| matches!(held.origin, Origin::Site(order) if order < self.outermost_loop);
        if matches!(self.program.items.last(), Some(Item::Site(site)) if site.awaited().iter().all(is_old)) {
            self.program.notes.polls.push(outcome);
        }
        let if_done = |(slot, value): (Slot, Value)| {
            (slot, value.or_else(is_done, &Value::unknown(&instance, value.length.is_some())))
        };
        Ok(results.into_iter().map(if_done).chain([(Slot::Flag, is_done.flag().into())]).collect())
    }

    pub fn access(&mut self, call: Call, kind: AccessKind, request: Option<&Site>) -> Step<Results> {
        if let Some(buffer) = self.slot(call, Slot::Buffer)? {
            let count = match request.and_then(Site::transfer) {
                Some(transfer) => transfer.contents.count,
                None => self.slot(call, Slot::Count)?,
            };
            let range = self.slot(call, Slot::Offset)?.zip(count).map(|(offset, count)| (offset, offset + count));
            let place = request.map_or_else(|| self.place(call.guard, call.span), |site| site.place.clone());
            self.program.notes.accesses.push(Access { place, kind, is_request: request.is_some(), buffer, range });
        }
        Ok(Vec::new())
    }
}

pub fn held(site: &Site) -> Held {
    Held { origin: Origin::Site(site.place.order), when: Term::TRUE }
}
