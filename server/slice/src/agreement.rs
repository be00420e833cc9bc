//! The counts and datatypes that slicing leaves out of a call. Unless they evidently fit those of every call that it
//! may meet, the verdict says that this is assumed.

use std::ops::Range;

use portent_futures::{ActionKind, Arg, Assumption, AssumptionKind, Assumptions, Expr, Slot};

use crate::algebra::{has_part, has_symbol, is_own};
use crate::analyse::{Analysis, may_meet};
use crate::frames::Frames;
use crate::graph::{Graph, Node, Origin, Site, SiteId, Symbol, walk};

pub(crate) const DETAILS: [Slot; 6] =
    [Slot::Type, Slot::Count, Slot::Counts, Slot::RecvType, Slot::RecvCount, Slot::RecvCounts];

/// Whether the model has every count and datatype.
pub(crate) fn is_all_kept(graph: &Graph, analysis: &Analysis) -> bool {
    graph.sites.iter().all(|site| left_out(graph, analysis, site, &DETAILS).is_none())
}

/// The counts that may not fit. An assumption that is also about datatypes is recorded at once.
pub(crate) fn doubts(
    graph: &Graph,
    analysis: &Analysis,
    frames: &Frames,
    nodes: &[Node],
    assumptions: &mut Assumptions,
) -> Vec<(Assumption, Pair)> {
    let mut rounds = Vec::new();
    walk(nodes, &mut |node| {
        rounds.extend(node.repetition().filter(|(_, own)| !own.is_silent).map(|(own, _)| own.reach.symbols.clone()));
    });
    let (judge, mut doubts) = (Judge { graph, analysis, frames, rounds }, Vec::new());
    for (id, site) in graph.sites.iter().enumerate() {
        let Some((value, claim, pairs)) = judge.doubt(SiteId(id)) else { continue };
        let assumption = Assumption::new(AssumptionKind::ValidArguments, site.span, claim);
        let assumption = analysis.with_cause(graph, assumption, value);
        for (sender, receiver) in pairs {
            match judge.have_one_type(&graph[sender], &graph[receiver]) {
                true => doubts.push((assumption.clone(), (sender, receiver))),
                false => assumptions.record(assumption.clone()),
            }
        }
    }
    doubts
}

fn left_out<'s>(graph: &Graph, analysis: &Analysis, site: &'s Site, slots: &[Slot]) -> Option<&'s Expr> {
    slots.iter().filter_map(|slot| site.action.value(*slot)).find(|value| !analysis.is_kept(graph, value))
}

/// A sender and a receiver.
type Pair = (SiteId, SiteId);

struct Judge<'a> {
    graph: &'a Graph,
    analysis: &'a Analysis,
    frames: &'a Frames,
    /// The symbols of each loop that communicates, which have another value in each round.
    rounds: Vec<Range<Symbol>>,
}

impl<'a> Judge<'a> {
    /// A value that is left out of the call, what must then be assumed, and of which calls. A message is doubted at one
    /// end only.
    fn doubt(&self, id: SiteId) -> Option<(&'a Expr, &'static str, Vec<Pair>)> {
        let Judge { graph, analysis, .. } = *self;
        let (site, others) = (&graph[id], (0..graph.sites.len()).map(SiteId));
        let [sent, received] = [&DETAILS[..3], &DETAILS[3..]].map(|slots| left_out(graph, analysis, site, slots));
        let is_doubtful = |&(sender, receiver): &Pair| {
            may_meet(&graph[sender], &graph[receiver])
                && !self.frames.are_apart(sender, receiver)
                && !self.fits(&graph[sender], &graph[receiver])
        };
        if matches!(site.action.kind, ActionKind::Collective(..)) {
            let value = sent.or(received)?;
            let is_common = |own: SiteId| analysis.is_shared(graph[own].context);
            let partners = others.filter(|&other| if is_common(id) { other == id } else { !is_common(other) });
            let mut pairs: Vec<_> = partners.flat_map(|other| [(other, id), (id, other)]).filter(is_doubtful).collect();
            pairs.dedup();
            let claim = "all ranks give this collective matching counts and datatypes";
            return (!pairs.is_empty()).then_some((value, claim, pairs));
        }
        let is_exact = |&(sender, _): &Pair| left_out(graph, analysis, &graph[sender], &DETAILS[..3]).is_none();
        let outgoing = sent.iter().flat_map(|_| others.clone()).map(|other| (id, other)).filter(is_doubtful);
        let mut pairs: Vec<_> = outgoing.collect();
        let (value, claim) = match pairs.is_empty() {
            true => (received?, "the count and datatype of this receive fit its message"),
            false => (sent?, "this message fits the count and datatype of its receive"),
        };
        let incoming = received.iter().flat_map(|_| others.clone()).map(|other| (other, id));
        pairs.extend(incoming.filter(is_doubtful).filter(is_exact));
        (!pairs.is_empty()).then_some((value, claim, pairs))
    }

    fn fits(&self, sender: &Site, receiver: &Site) -> bool {
        self.have_one_type(sender, receiver)
            && (self.agree(sender, receiver, sender.action.value(Slot::Count), receiver.receive_count())
                || self.was_probed(receiver))
    }

    fn have_one_type(&self, sender: &Site, receiver: &Site) -> bool {
        self.agree(sender, receiver, sender.action.value(Slot::Type), receiver.receive_type())
    }

    /// The two values are compared by the model, or are one value that the two ranks hold alike.
    fn agree(&self, sender: &Site, receiver: &Site, given: Option<&Expr>, taken: Option<&Expr>) -> bool {
        let is_in_step = std::ptr::eq(sender, receiver) && self.analysis.is_shared(sender.context);
        let is_common = |symbol: Symbol| {
            self.analysis.is_shared(symbol) && (is_in_step || !self.rounds.iter().any(|round| round.contains(&symbol)))
        };
        given.zip(taken).is_some_and(|(given, taken)| {
            [given, taken].iter().all(|value| self.analysis.is_kept(self.graph, value))
                || given == taken && !has_part(given, &mut is_own) && !has_symbol(given, |own| !is_common(own))
        })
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
        let matched = receiver.action.value(Slot::Comm).and_then(Symbol::of).map(|comm| &self.graph[comm].origin);
        matches!(self.graph[probe].action.kind, ActionKind::Probe | ActionKind::Iprobe)
            && (matches!(matched, Some(&Origin::Bound(site, Slot::Result)) if site == probe)
                || [(Slot::Source, Slot::From), (Slot::RecvTag, Slot::Tagged)].into_iter().all(names_it))
    }
}
