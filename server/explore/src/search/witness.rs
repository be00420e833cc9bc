//! From the places in the graph where a fault showed, to a run of elementary moves that shows it.

use fixedbitset::FixedBitSet;
use foldhash::HashSet;
use portent_futures::Code;

use super::graph::{Edge, Hop};
use super::store::NodeId;
use super::{Findings, Gap, Search};
use crate::Gravity;
use crate::machine::{Concern, Move};
use crate::report::{self, Run};

/// A model that never ends is sampled up to this node.
const SAMPLED_NODES: usize = 4;

/// Where a fault has shown.
#[derive(Default)]
pub struct Sighting {
    /// The nearest to the start first. If it is certain, there is only that one.
    pub spots: Vec<Spot>,
    /// No guess about untracked data leads there.
    pub is_certain: bool,
}

#[derive(Clone)]
pub enum Spot {
    Node(NodeId),
    /// With its position among the graph's edges.
    Edge(Hop, u32),
    Cycle(NodeId, Vec<Hop>),
}

impl Spot {
    fn node(&self) -> NodeId {
        let (Spot::Node(node) | Spot::Cycle(node, _) | Spot::Edge(Hop { from: node, .. }, _)) = self;
        *node
    }
}

impl Search<'_> {
    /// Turns the attempt's sightings into faults, unless `known` has them for certain.
    pub(super) fn draw_traces(&mut self, known: &Findings) {
        let sightings = std::mem::take(&mut self.attempt.sightings);
        for (&concern, sighting) in &sightings {
            if known.faults.get(&concern).is_some_and(|fault| fault.is_certain()) {
                continue;
            }
            let alike = sightings.iter().filter(|(other, _)| is_same_trouble(concern, **other));
            let is_certain = sighting.is_certain || self.is_inevitable(alike.flat_map(|(_, sighting)| &sighting.spots));
            let run = self.run_to(&sighting.spots[0], Some(concern));
            match report::fault(run, concern, is_certain) {
                Ok(fault) => _ = self.attempt.findings.faults.insert(concern, fault),
                Err(site) => {
                    let reason = format!(
                        "a run that seemed to end in `{}` could not be replayed, which is a bug in Portent",
                        concern.code
                    );
                    self.attempt.findings.add_gap(site, Gap { reason, is_excusable: false });
                }
            }
        }
        if self.options.sample_run
            && known.sample.is_none()
            && sightings.keys().all(|concern| concern.gravity < Gravity::Crash)
        {
            let spot = match (self.attempt.finish, self.graph.nodes.len() - 1) {
                (Some(hop), _) => Spot::Edge(hop, 0),
                (None, 0) => Spot::Edge(Hop { from: 0, step: None, onwards: true }, 0),
                (None, last) => Spot::Node(last.min(SAMPLED_NODES) as NodeId),
            };
            self.attempt.findings.sample = report::sample(self.run_to(&spot, None));
        }
    }

    fn is_inevitable<'s>(&self, spots: impl Iterator<Item = &'s Spot>) -> bool {
        let (spots, is_late): (Vec<&Spot>, _) = (spots.collect(), self.graph.beyond_cuts());
        let ranks = |spot: &Spot| &self.store.vector(spot.node())[..self.size as usize];
        // The last round that a bound allows stands for all later ones only if it ends as an earlier one did.
        let early: HashSet<_> =
            spots.iter().filter(|spot| !is_late[spot.node() as usize]).map(|spot| ranks(spot)).collect();
        let (mut nodes, mut edges) = (Vec::new(), FixedBitSet::new());
        for spot in spots.into_iter().filter(|spot| early.contains(ranks(spot))) {
            match spot {
                Spot::Node(node) | Spot::Cycle(node, _) => nodes.push(*node),
                Spot::Edge(_, position) => edges.grow_and_insert(*position as usize),
            }
        }
        self.graph.is_inevitable(&nodes, &edges)
    }

    fn run_to(&mut self, spot: &Spot, concern: Option<Concern>) -> Run {
        let (last, tail) = match spot {
            Spot::Node(node) => (*node, &[][..]),
            Spot::Edge(hop, _) => (hop.from, std::slice::from_ref(hop)),
            Spot::Cycle(node, cycle) => (*node, &cycle[..]),
        };
        let mut hops: Vec<Hop> = self.graph.ancestry(last).map(|node| self.graph.node(node).arrival).collect();
        hops.reverse();
        let stem = hops.len();
        hops.extend(tail);
        let (mut moves, mut skips, mut loop_start, mut doomed_at) = (Vec::new(), Vec::new(), None, None);
        let doom = concern
            .and_then(|concern| self.doom(&hops[..stem + usize::from(matches!(spot, Spot::Edge(..)))], spot, concern));
        for (position, hop) in hops.into_iter().enumerate() {
            if position == stem && matches!(spot, Spot::Cycle(..)) {
                loop_start = Some(moves.len());
            }
            if doom == Some(position) {
                doomed_at = Some(moves.len());
            }
            if let Some(Move::Skip(node)) = hop.step {
                moves.push(Move::Skip(skips.len() as u32));
                skips.push(self.store.snapshot(node));
            } else {
                moves.extend(self.journal(hop, concern.filter(|_| position == stem)));
            }
        }
        let (program, inputs, tracks_ranks) = (self.program.clone(), self.inputs.clone(), self.plan.cuts.is_some());
        Run { program, size: self.size, inputs, tracks_ranks, moves, skips, loop_start, doom: doomed_at }
    }

    /// The last of these hops that was chosen over one after which the fault could still have been avoided.
    fn doom(&self, hops: &[Hop], spot: &Spot, concern: Concern) -> Option<usize> {
        if concern.gravity == Gravity::Remark || hops.iter().all(|hop| hop.onwards) {
            return None;
        }
        let usable = |edge: &Edge| !edge.is_faulty && (!edge.is_optional || concern.code != Code::BufferingDeadlock);
        let mut escapes = self.graph.escapes(usable);
        if let Spot::Node(node) | Spot::Cycle(node, _) = spot {
            escapes.remove(*node as usize);
        }
        hops.iter().rposition(|hop| !hop.onwards && escapes.contains(hop.from as usize))
    }

    pub(super) fn hop(&self, from: NodeId, edge: u32) -> Hop {
        let edge = &self.graph.edges[edge as usize];
        Hop { from, step: self.steps[edge.step as usize], onwards: edge.onwards }
    }

    /// The elementary moves of an edge.
    pub(super) fn journal(&mut self, hop: Hop, until: Option<Concern>) -> Vec<Move> {
        let worker = &mut self.workers[0];
        match hop.from {
            0 => worker.machine.start(&self.inputs),
            from => worker.load(&self.store, from),
        }
        let steps = worker.machine.coverage.steps;
        worker.machine.journal = Some(Vec::new());
        worker.advance(hop.step, hop.onwards, until);
        worker.machine.coverage.steps = steps;
        worker.machine.notices.clear();
        if hop.from == 0 {
            worker.unload();
        }
        worker.machine.journal.take().unwrap_or_default()
    }
}

/// Whether meeting either fault, whichever way a guess goes, makes the first certain.
fn is_same_trouble(concern: Concern, other: Concern) -> bool {
    let hangs_anyway =
        other.gravity == Gravity::Hang && (other.code != Code::BufferingDeadlock || concern.code == other.code);
    concern == other
        || (concern.gravity == Gravity::Hang && hangs_anyway)
        || (concern.gravity == Gravity::Crash && concern.code == other.code)
}
