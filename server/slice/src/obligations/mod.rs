//! Formulas that relate the untracked values behind a check which slicing left out.
//!
//! The model cannot tell that a block of `n / size` elements fits an array of `n`, but arithmetic can. So each such
//! assumption comes with obligations, and whoever has a solver may drop it after proving them all.

mod encode;
mod invariants;

use std::collections::{BTreeMap, HashMap};

use portent_futures::terms::{at_most, equal, int, not};
use portent_futures::{ActionKind, Assumption, Assumptions, Collective, Expr, Obligation, Slot};

use self::encode::{Encoder, Party};
use crate::agreement;
use crate::algebra::symbols_in;
use crate::analyse::{Analysis, Sign, may_meet};
use crate::frames::Frames;
use crate::graph::{Graph, Loop, Node, Origin, Region, SiteId, Symbol, walk};
use crate::paths::Path;
use crate::thresholds::MOST_OBLIGATIONS;

/// Something that an assumption rules out.
#[derive(Clone)]
pub(crate) enum Doubt {
    /// This condition holds on this path.
    Fails(Path, Expr),
    /// The count of the first call does not fit that of the second.
    Misfits(SiteId, SiteId),
}

/// Records the assumptions of the slice's `doubts`, and those about counts that it left out. Gives the obligations of
/// the ones that stand for nothing but doubts.
pub(crate) fn record(
    graph: &Graph,
    analysis: &Analysis,
    nodes: &[Node],
    mut doubts: Vec<(Assumption, Doubt)>,
    assumptions: &mut Assumptions,
) -> Vec<Obligation> {
    if doubts.is_empty() && agreement::is_all_kept(graph, analysis) {
        return Vec::new();
    }
    let frames = Frames::of(graph, analysis, nodes);
    let misfits = agreement::doubts(graph, analysis, &frames, nodes, assumptions);
    doubts.extend(misfits.into_iter().map(|(own, (sender, receiver))| (own, Doubt::Misfits(sender, receiver))));
    let mut context = Context { graph, analysis, frames, regions: Vec::new(), loops: HashMap::new() };
    walk(nodes, &mut |node| {
        context.regions.extend(node.repetition().map(|(region, _)| region));
        if let Node::Loop(own) = node {
            context.loops.extend(own.repetition.carried.iter().map(|&symbol| (symbol, &**own)));
        }
    });
    let mut by_assumption: BTreeMap<Assumption, Vec<Doubt>> = BTreeMap::new();
    doubts.into_iter().for_each(|(assumption, doubt)| by_assumption.entry(assumption).or_default().push(doubt));
    let mut obligations = Vec::new();
    for (assumption, doubts) in by_assumption {
        if !assumptions.contains(&assumption) {
            let room = MOST_OBLIGATIONS - obligations.len();
            obligations.extend(context.obligations(&assumption, doubts, room).unwrap_or_default());
            assumptions.record(assumption);
        }
    }
    obligations
}

/// What all formulas about one program are made from.
struct Context<'a> {
    graph: &'a Graph,
    analysis: &'a Analysis,
    frames: Frames,
    /// Of all loops and recursive methods.
    regions: Vec<&'a Region>,
    /// By carried symbol.
    loops: HashMap<Symbol, &'a Loop>,
}

impl Context<'_> {
    /// `None` if they are more than `room`, or one cannot be stated.
    fn obligations(&self, assumption: &Assumption, mut doubts: Vec<Doubt>, room: usize) -> Option<Vec<Obligation>> {
        // The model finds a negative count only if it has the count, so an assumption about the call rules that out too.
        for site in self.graph.sites.iter().filter(|site| site.span == assumption.span) {
            let is_open = |count: &&Expr| {
                !self.analysis.is_kept(self.graph, count) && self.analysis.signs.of_expr(count) == Sign::Any
            };
            if [Slot::Counts, Slot::RecvCounts]
                .iter()
                .filter_map(|slot| site.action.value(*slot))
                .any(|own| is_open(&own))
            {
                return None;
            }
            let count = site.action.value(Slot::Count).filter(is_open);
            doubts.extend(count.map(|count| Doubt::Fails(site.path, not(&at_most(&int(0), count)))));
        }
        let mut found = Vec::new();
        for doubt in doubts {
            let senders = match &doubt {
                Doubt::Fails(_, condition) => self.senders_behind(condition),
                Doubt::Misfits(sender, receiver) => vec![Some((*sender, *receiver))],
            };
            if found.len() + senders.len() > room {
                return None;
            }
            for meeting in senders {
                let (premises, goal) = self.formula(&doubt, meeting)?;
                found.push(Obligation { assumption: assumption.clone(), premises, goal });
            }
        }
        Some(found)
    }

    /// The ways in which the latest received value in `condition` can have come. What its sender knew holds of it.
    fn senders_behind(&self, condition: &Expr) -> Vec<Option<(SiteId, SiteId)>> {
        let graph = self.graph;
        let received = symbols_in([condition]).into_iter().filter_map(|symbol| match graph[symbol].origin {
            Origin::Bound(site, Slot::RecvValue | Slot::RecvData | Slot::Result) => Some(site),
            _ => None,
        });
        let senders = received.filter(|&site| self.surely_receives(site)).max().map(|receiver| {
            let is_common = |site: SiteId| self.analysis.is_shared(graph[site].context);
            let meets = move |&sender: &SiteId| match graph[receiver].action.kind {
                ActionKind::Collective(..) if is_common(receiver) || is_common(sender) => sender == receiver,
                _ => may_meet(&graph[sender], &graph[receiver]) && !self.frames.are_apart(sender, receiver),
            };
            (0..graph.sites.len()).map(SiteId).filter(meets).map(move |sender| Some((sender, receiver))).collect()
        });
        senders.filter(|senders: &Vec<_>| !senders.is_empty()).unwrap_or_else(|| vec![None])
    }

    /// Whether every rank that makes the call gets data from some rank. A negative source may stand for none.
    fn surely_receives(&self, site: SiteId) -> bool {
        let action = &self.graph[site].action;
        let is_rank = |source: &Expr| {
            self.analysis.signs.of_expr(source) != Sign::Any
                || Symbol::of(source).is_some_and(|own| matches!(self.graph[own].origin, Origin::Bound(_, Slot::From)))
        };
        match action.kind {
            ActionKind::Collective(kind, _) => kind == Collective::Bcast,
            _ => action.value(Slot::Source).is_none_or(is_rank),
        }
    }

    fn formula(&self, doubt: &Doubt, meeting: Option<(SiteId, SiteId)>) -> Option<(Vec<Expr>, Expr)> {
        let mut encoder = Encoder::new(self, meeting);
        let (path, goal) = match doubt {
            Doubt::Fails(path, condition) => (*path, not(&encoder.truth(Party::Own, condition))),
            Doubt::Misfits(sender, receiver) => {
                let (sender, receiver) = (&self.graph[*sender], &self.graph[*receiver]);
                let given = encoder.number(Party::Sender, sender.action.value(Slot::Count)?);
                let taken = encoder.number(Party::Own, receiver.receive_count()?);
                let is_collective = matches!(sender.action.kind, ActionKind::Collective(..));
                (receiver.path, if is_collective { equal(&given, &taken) } else { at_most(&given, &taken) })
            }
        };
        Some((encoder.premises(path), goal))
    }
}
