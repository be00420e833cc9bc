//! A probe and the receive that takes the probed message, as one receive.
//!
//! The rank makes no other call between the two, so only the time at which the send returns differs.

use portent_futures::{Slot, Span};

use super::Flattener;
use super::actions::{Call, Results};
use crate::logic::{Step, Term};
use crate::program::{Item, Operation, Site};

/// The last probe of the present round.
#[derive(Clone)]
pub struct Probe {
    site: Site,
    /// That its message has not been received yet.
    is_pending: Term,
}

impl Flattener<'_, '_> {
    pub fn probe(&mut self, call: Call) -> Step<Results> {
        self.forget_probe(call.span);
        let (site, results) = self.receive(call, false)?;
        self.probe = Some(Probe { is_pending: site.place.guard, site });
        Ok(results)
    }

    /// The results of a blocking receive, if it follows a probe.
    pub fn receive_probed(&mut self, call: Call) -> Step<Option<Results>> {
        let pending = self.probe.clone().filter(|probe| call.guard & probe.is_pending != Term::FALSE);
        let Some(Probe { site, is_pending }) = pending else { return Ok(None) };
        let results = self.received(&site);
        let probed = |slot: Slot| results.iter().find(|(own, _)| *own == slot).map(|(_, value)| value.number);
        let (source, tag) = self.envelope(call)?;
        let has_source = source.zip(probed(Slot::From)).map_or(Term::FALSE, |(own, probed)| own.equals(probed));
        let has_tag = match tag.zip(probed(Slot::Tagged)) {
            Some((own, probed)) => own.equals(probed),
            None => Term::from(site.receive().is_some_and(|probe| probe.tag.is_none())),
        };
        let has_communicator = site.receive().is_some_and(|probe| probe.communicator == call.communicator.number);
        let takes_it = is_pending & has_source & has_tag & Term::from(has_communicator);
        self.require(call.guard, takes_it, call.span, "this receive takes the probed message");

        let (datatype, count) = (self.slot(call, Slot::RecvType)?, self.count(call, Slot::RecvCount)?);
        let is_this = call.guard.without(site.place.guard);
        let merge = |own: Option<Term>, earlier: Option<Term>| Some(is_this.select(own.or(earlier)?, earlier.or(own)?));
        let mut stored = self.program.items.iter_mut().filter(|item| item.place().order == site.place.order);
        if let Some(Item::Site(Site { operation: Operation::Receive(receive), .. })) = stored.next() {
            receive.contents.datatype = merge(datatype, receive.contents.datatype);
            receive.contents.count = merge(count, receive.contents.count);
        }
        let mut typed = site.clone();
        if let Operation::Receive(receive) = &mut typed.operation {
            receive.contents.datatype = datatype;
        }
        self.probe = Some(Probe { site, is_pending: is_pending & !call.guard });
        Ok(Some(self.received(&typed)))
    }

    /// Requires that no probed message is waiting to be received when `guard` holds.
    pub fn require_no_probe(&mut self, guard: Term, span: Span) {
        let is_pending = self.probe.as_ref().map_or(Term::FALSE, |probe| probe.is_pending);
        self.require(guard, !is_pending, span, "the receive of a probed message is the next call after the probe");
    }

    pub fn forget_probe(&mut self, span: Span) {
        self.require_no_probe(Term::TRUE, span);
        self.probe = None;
    }
}
