//! What is kept of a call, of a use of a buffer, and of a check.

use portent_futures::{
    Action, ActionKind, Arg, Assumption, AssumptionKind, BinaryOp, Collective, Expr, ExprKind, Slot, WindowCall,
};
use portent_mpi::Unchecked;

use super::Slicer;
use super::branches::test;
use super::flags::Kept;
use super::omissions::if_skipped;
use crate::agreement::DETAILS;
use crate::algebra::is_floating;
use crate::analyse::Sign;
use crate::flow::{Flow, Step, StepKind};
use crate::graph::{Access, Check, Site, SiteId, Symbol};
use crate::obligations::Doubt;
use crate::pending::is_only_one_sided;

/// They name the memory that a request uses.
const MEMORY: [Slot; 3] = [Slot::Buffer, Slot::Offset, Slot::Extent];

/// What receivers need of a message.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Wanted {
    pub(super) first: bool,
    pub(super) all: bool,
    pub(super) length: bool,
}

impl Wanted {
    /// Says whether any of it is new.
    pub fn add(&mut self, other: Wanted) -> bool {
        let both =
            Wanted { first: self.first | other.first, all: self.all | other.all, length: self.length | other.length };
        std::mem::replace(self, both) != both
    }
}

impl Slicer<'_> {
    pub(super) fn communicate(&mut self, id: SiteId, rest: &mut Flow) {
        let (site, wanted) = (&self.graph[id], self.wanted[id.0]);
        if site.action.kind == ActionKind::Finalize && self.request.is_for_reading() {
            return;
        }
        let is_affordable = |slot| {
            !self.request.is_for_reading() && site.action.value(slot).is_none_or(|value| self.analysis.is_cheap(value))
        };
        let (mut action, mut flags) = (site.action.clone(), Vec::new());
        action.args.retain(|(slot, arg)| match arg {
            Arg::Bind(binder) => {
                let takes_message =
                    *slot == Slot::Result && matches!(site.action.kind, ActionKind::Probe | ActionKind::Iprobe);
                *slot == Slot::Request
                    || takes_message
                    || Symbol::named(&binder.name).is_some_and(|own| self.used.contains(&own))
            }
            _ if *slot == Slot::Comm => !site.is_on_world(),
            _ if WindowCall::MEMORIES.contains(slot) => !self.request.is_for_reading(),
            _ if matches!(site.action.kind, ActionKind::Window(_)) => {
                !matches!(slot, Slot::Displacement | Slot::Extent | Slot::Width | Slot::Unit) || is_affordable(*slot)
            }
            _ if MEMORY.contains(slot) => is_affordable(Slot::Buffer) && is_affordable(*slot),
            _ if DETAILS.contains(slot) => {
                self.flags_of_detail(site, *slot).map(|own| flags.extend(own)).is_some()
                    || *slot == Slot::Count && wanted.length
            }
            _ => true,
        });
        // The model says what it must assume for want of the elements that a one-sided call uses.
        for (_, arg) in action.args.iter_mut().filter(|(slot, _)| WindowCall::MEMORIES.contains(slot)) {
            if let Arg::Value(memory) = arg
                && let ExprKind::Seq(parts) = &*memory.kind
                && !parts[1..].iter().all(|part| self.analysis.is_cheap(part))
            {
                *memory = ExprKind::Seq(parts[..1].to_vec()).into();
            }
        }
        if let Some(buffer) = site.action.value(Slot::Buffer).filter(|buffer| !self.analysis.is_cheap(buffer)) {
            let message = "the buffer of this request is left alone until it is complete";
            self.omit(Assumption::new(AssumptionKind::FreeBuffer, site.span, message), buffer);
        }
        if let Some(tag) = site.action.value(Slot::Tag).filter(|_| self.has_idle_tag(site)) {
            if self.analysis.signs.of_expr(tag) == Sign::Any {
                let assumption = Assumption::new(AssumptionKind::ValidArguments, site.span, "this tag is not negative");
                let doubt = Doubt::Fails(site.path, Expr::binary(BinaryOp::Less, tag.clone(), Expr::int(0)));
                self.omit_in_doubt((assumption, Some(doubt)), tag);
            }
            action = action.with(Slot::Tag, Arg::Value(Expr::int(0)));
        }
        action.args.extend(self.payload(site, wanted).map(|(slot, value)| (slot, Arg::Value(value))));
        let received = site.receives.filter(|(_, symbol)| self.used.contains(symbol));
        action.args.extend(received.map(|(slot, symbol)| (slot, Arg::Bind(symbol.binder()))));
        bind_in_place(&mut action, Slot::Source, Slot::From);
        bind_in_place(&mut action, Slot::RecvTag, Slot::Tagged);
        let kind = StepKind::Action(action.map_values(|value| self.keep(value)));
        rest.steps.push_front(Step { kind, span: site.span, callers: site.callers.clone(), is_optional: false });
        self.decide(&flags, site.span, rest);
        self.check_untracked_counts(site, rest);
    }

    /// Whether its tag is costly to follow, as a farm's task number is, and no call that could meet it looks at tags.
    fn has_idle_tag(&self, send: &Site) -> bool {
        let dest = send.action.value(Slot::Dest).and_then(Expr::as_int).filter(|_| send.is_on_world());
        let bit = dest.and_then(|dest| 1_u16.checked_shl(u32::try_from(dest).ok()?));
        let looks = |site: &Site| {
            let mut tags = site.action.binders().filter(|(slot, _)| matches!(slot, Slot::Tagged | Slot::RecvTag));
            site.action.value(Slot::RecvTag).is_some()
                || tags.any(|(_, tag)| Symbol::named(&tag.name).is_some_and(|tag| self.needed[tag.index()]))
        };
        let receivers = || self.graph.sites.iter().filter(|site| bit.is_none_or(|bit| site.ranks & bit != 0));
        !self.request.is_for_reading()
            && !self.has_declared
            && send.action.value(Slot::Tag).is_some_and(|tag| !self.analysis.is_cheap(tag))
            && receivers().any(|site| site.action.arg(Slot::RecvTag) == Some(&Arg::Any))
            && !receivers().any(looks)
    }

    fn payload(&self, site: &Site, wanted: Wanted) -> Option<(Slot, Expr)> {
        use Collective::{Allreduce, Bcast, Exscan, Reduce, Scan};
        let items = site.sends.as_ref().filter(|_| wanted.first || wanted.all)?;
        // Combining untracked measurements gives an untracked one, whatever they are.
        let is_measurement = site.receives.is_some_and(|(_, result)| is_floating(&self.graph[result].ty));
        let may_go = self.request.omits_guesses || site.action.arg(Slot::Op).is_some() && is_measurement;
        if may_go && self.analysis.is_untracked(items) {
            return None;
        }
        let first_suffices = match site.action.kind {
            ActionKind::Collective(collective, _) => matches!(collective, Bcast | Reduce | Allreduce | Scan | Exscan),
            kind => kind != ActionKind::Start,
        };
        let first = self.graph.first_element(items).filter(|_| first_suffices && !wanted.all);
        Some(first.map_or_else(|| (Slot::Data, items.clone()), |first| (Slot::Value, first)))
    }

    pub(super) fn want_payload_of(&mut self, receiver: SiteId) {
        if let Some((slot, _)) = self.graph[receiver].receives {
            self.want(receiver, Wanted { first: slot != Slot::RecvData, all: slot == Slot::RecvData, length: false });
        }
    }

    pub(super) fn want(&mut self, receiver: SiteId, wanted: Wanted) {
        let class = self.analysis.matching.class_of(receiver);
        if self.asked.entry(class).or_default().add(wanted) {
            for sender in self.analysis.matching.senders(class) {
                self.is_outdated |= self.wanted[sender.0].add(wanted);
            }
        }
    }

    pub(super) fn access(&mut self, access: &Access, rest: &mut Flow) {
        let mut action = access.action.clone();
        let Some(buffer) = access.action.value(Slot::Buffer).filter(|_| access.is_exposed) else { return };
        if !access.is_certain && !is_only_one_sided(self.graph, buffer) {
            return self.slice.assumptions.record(Unchecked::Overlap.assumption(access.action.kind, access.span));
        } else if !self.analysis.is_cheap(buffer) {
            return self.omit(Unchecked::Overlap.assumption(access.action.kind, access.span), buffer);
        }
        if !action.values().all(|value| self.analysis.is_cheap(value)) {
            action.args.retain(|(slot, _)| *slot == Slot::Buffer);
        }
        // Without a `renews`, the uses of a new array would collide with the requests on the old one.
        let is_optional = action.kind != ActionKind::Renews;
        self.optional
            .extend(is_optional.then(|| (Unchecked::Overlap.assumption(access.action.kind, access.span), None)));
        let action = action.map_values(|value| self.keep(value));
        if rest.steps.front().is_some_and(|next| matches!(&next.kind, StepKind::Action(same) if *same == action)) {
            rest.steps.pop_front();
        }
        let kind = StepKind::Action(action);
        rest.steps.push_front(Step { kind, span: access.span, callers: access.callers.clone(), is_optional });
    }

    pub(super) fn check(&mut self, check: &Check, rest: &mut Flow) {
        let (span, is_optional) = (check.span, check.if_skipped.is_some());
        let whole = || Kept { condition: check.condition.clone(), flags: Vec::new(), is_exact: true };
        let kept = if is_optional { self.kept_of(&check.condition) } else { Some(whole()) };
        if kept.as_ref().is_some_and(|kept| kept.is_exact) {
            self.optional.extend(if_skipped(check));
        } else {
            self.omit_check(check);
        }
        let Some(Kept { condition, flags, .. }) = kept else { return };
        let shown = |value: &Expr| match self.analysis.is_kept(self.graph, value) {
            true => self.keep(value),
            false => ExprKind::Opaque("a number".into(), Vec::new()).into(),
        };
        let report = StepKind::Report(check.report.map_values(shown));
        rest.steps.push_front(match condition.as_bool() {
            Some(_) => Step { kind: report, span, callers: check.callers.clone(), is_optional },
            None => test(
                self.keep(&condition),
                Flow::of(report, span).called_from(&check.callers),
                Flow::default(),
                span,
                is_optional,
            ),
        });
        self.decide(&flags, span, rest);
    }
}

/// `recv(?source, t)` says what `recv(any, t, from: ?source)` says.
fn bind_in_place(action: &mut Action, wildcard: Slot, matched: Slot) {
    if action.arg(wildcard) == Some(&Arg::Any) && action.arg(matched).is_some() {
        action.args.retain(|(slot, _)| *slot != wildcard);
        action.args.iter_mut().filter(|(slot, _)| *slot == matched).for_each(|(slot, _)| *slot = wildcard);
    }
}
