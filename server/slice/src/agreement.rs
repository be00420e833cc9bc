//! The counts and datatypes that slicing leaves out of a call. Unless they evidently fit those of every call that it
//! may meet, the verdict says that this is assumed.

use std::ops::Range;

use portent_futures::{ActionKind, Arg, Assumption, AssumptionKind, Assumptions, Expr, Slot};

use crate::algebra::{has_part, has_symbol, is_own};
use crate::analyse::{Analysis, may_meet};
use crate::graph::{Graph, Node, Origin, Site, Symbol, walk};

pub(crate) const DETAILS: [Slot; 6] =
    [Slot::Type, Slot::Count, Slot::Counts, Slot::RecvType, Slot::RecvCount, Slot::RecvCounts];

pub(crate) fn record(graph: &Graph, analysis: &Analysis, nodes: &[Node], assumptions: &mut Assumptions) {
    let mut rounds = Vec::new();
    walk(nodes, &mut |node| {
        rounds.extend(node.repetition().filter(|(_, own)| !own.is_silent).map(|(own, _)| own.reach.symbols.clone()));
    });
    let judge = Judge { graph, analysis, rounds };
    for site in &graph.sites {
        if let Some((value, claim)) = judge.doubt(site) {
            let assumption = Assumption::new(AssumptionKind::ValidArguments, site.span, claim);
            assumptions.record(analysis.with_cause(graph, assumption, value));
        }
    }
}

struct Judge<'a> {
    graph: &'a Graph,
    analysis: &'a Analysis,
    /// The symbols of each loop that communicates, which have another value in each round.
    rounds: Vec<Range<Symbol>>,
}

impl Judge<'_> {
    /// A value that is left out of the call, and what must then be assumed. A message is doubted at one end only.
    fn doubt<'s>(&self, site: &'s Site) -> Option<(&'s Expr, &'static str)> {
        let others = || self.graph.sites.iter();
        let [sent, received] = [&DETAILS[..3], &DETAILS[3..]].map(|slots| self.left_out(site, slots));
        if matches!(site.action.kind, ActionKind::Collective(..)) {
            let value = sent.or(received)?;
            let agrees = match self.analysis.is_shared(site.context) {
                true => self.fits(site, site),
                false => others()
                    .filter(|other| !self.analysis.is_shared(other.context) && may_meet(other, site))
                    .all(|other| self.fits(other, site) && self.fits(site, other)),
            };
            return (!agrees).then_some((value, "all ranks give this collective matching counts and datatypes"));
        }
        let is_doubtful = |sender: &Site, receiver: &Site| may_meet(sender, receiver) && !self.fits(sender, receiver);
        let sent = sent.filter(|_| others().any(|other| is_doubtful(site, other)));
        let is_exact = |sender: &Site| self.left_out(sender, &DETAILS[..3]).is_none();
        let received = received.filter(|_| others().any(|other| is_doubtful(other, site) && is_exact(other)));
        let sent = sent.map(|value| (value, "this message fits the count and datatype of its receive"));
        sent.or(received.map(|value| (value, "the count and datatype of this receive fit its message")))
    }

    fn left_out<'s>(&self, site: &'s Site, slots: &[Slot]) -> Option<&'s Expr> {
        slots.iter().filter_map(|slot| site.action.value(*slot)).find(|value| !self.analysis.is_cheap(value))
    }

    /// Each pair of values is compared by the model, or is one value that the two ranks hold alike.
    fn fits(&self, sender: &Site, receiver: &Site) -> bool {
        let is_in_step = std::ptr::eq(sender, receiver) && self.analysis.is_shared(sender.context);
        let is_common = |symbol: Symbol| {
            self.analysis.is_shared(symbol) && (is_in_step || !self.rounds.iter().any(|round| round.contains(&symbol)))
        };
        let agree = |given: Option<&Expr>, taken: Option<&Expr>| {
            given.zip(taken).is_some_and(|(given, taken)| {
                self.analysis.is_cheap(given) && self.analysis.is_cheap(taken)
                    || given == taken && !has_part(given, &mut is_own) && !has_symbol(given, |own| !is_common(own))
            })
        };
        agree(sender.action.value(Slot::Type), receiver.receive_type())
            && (agree(sender.action.value(Slot::Count), receiver.receive_count()) || self.was_probed(receiver))
    }

    /// Whether its count is the length that a probe found, and it names the message as closely as the probe did.
    fn was_probed(&self, receiver: &Site) -> bool {
        let origin = receiver.receive_count().and_then(Symbol::of).map(|count| &self.graph[count].origin);
        let Some(&Origin::Bound(probe, Slot::Length)) = origin else { return false };
        let names_it = |(slot, found): (Slot, Slot)| match receiver.action.arg(slot) {
            Some(Arg::Value(value)) if self.graph[probe].action.value(slot) != Some(value) => Symbol::of(value)
                .is_some_and(
                    |own| matches!(self.graph[own].origin, Origin::Bound(site, slot) if (site, slot) == (probe, found)),
                ),
            Some(Arg::Value(_)) => true,
            other => slot == Slot::RecvTag && other == self.graph[probe].action.arg(slot),
        };
        matches!(self.graph[probe].action.kind, ActionKind::Probe | ActionKind::Iprobe)
            && [(Slot::Source, Slot::From), (Slot::RecvTag, Slot::Tagged)].into_iter().all(names_it)
    }
}
