//! From the places in the graph where a fault showed, to a run of elementary moves that shows it.

use fixedbitset::FixedBitSet;
use foldhash::HashSet;
use portent_futures::Code;

use super::graph::{Edge, Transition};
use super::store::NodeId;
use super::{Findings, Gap, Search};
use crate::machine::{Concern, Move};
use crate::report::{self, Run};
use crate::{Fault, Gravity};

/// A model that never ends is sampled up to this node.
const SAMPLED_NODES: usize = 4;

/// Where a fault has shown.
#[derive(Default)]
pub struct Witness {
    /// The nearest to the start first. If it is certain, there is only that one.
    pub locations: Vec<Location>,
    /// No guess about untracked data leads there.
    pub is_certain: bool,
}

#[derive(Clone)]
pub enum Location {
    Node(NodeId),
    /// With its position among the graph's edges.
    Edge(Transition, u32),
    Cycle(NodeId, Vec<Transition>),
}

impl Location {
    fn node(&self) -> NodeId {
        let (Location::Node(node) | Location::Cycle(node, _) | Location::Edge(Transition { from: node, .. }, _)) = self;
        *node
    }
}

impl Search<'_> {
    /// Turns the attempt's witnesses into faults, unless `known` has them for certain.
    pub(super) fn draw_traces(&mut self, known: &Findings) {
        let witnesses = std::mem::take(&mut self.attempt.witnesses);
        for (&concern, witness) in &witnesses {
            if [known, &self.attempt.findings].iter().any(|own| own.faults.get(&concern).is_some_and(Fault::is_certain))
            {
                continue;
            }
            let alike = witnesses.iter().filter(|(other, _)| is_same_trouble(concern, **other));
            let is_certain =
                witness.is_certain || self.is_inevitable(alike.flat_map(|(_, witness)| &witness.locations));
            let run = self.run_to(&witness.locations[0], Some(concern));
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
            && witnesses.keys().all(|concern| concern.gravity < Gravity::Crash)
        {
            let location = match (self.attempt.finish, self.graph.nodes.len() - 1) {
                (Some(transition), _) => Location::Edge(transition, 0),
                (None, 0) => Location::Edge(Transition { from: 0, step: None, onwards: true }, 0),
                (None, last) => Location::Node(last.min(SAMPLED_NODES) as NodeId),
            };
            self.attempt.findings.sample = report::sample(self.run_to(&location, None));
        }
    }

    fn is_inevitable<'s>(&self, locations: impl Iterator<Item = &'s Location>) -> bool {
        let (locations, is_late): (Vec<&Location>, _) = (locations.collect(), self.graph.beyond_cuts());
        let ranks = |location: &Location| &self.store.vector(location.node())[..self.size as usize];
        // The last round that a bound allows stands for all later ones only if it ends as an earlier one did.
        let early: HashSet<_> = locations
            .iter()
            .filter(|location| !is_late[location.node() as usize])
            .map(|location| ranks(location))
            .collect();
        let (mut nodes, mut edges) = (Vec::new(), FixedBitSet::new());
        for location in locations.into_iter().filter(|location| early.contains(ranks(location))) {
            match location {
                Location::Node(node) | Location::Cycle(node, _) => nodes.push(*node),
                Location::Edge(_, position) => edges.grow_and_insert(*position as usize),
            }
        }
        self.graph.is_inevitable(&nodes, &edges)
    }

    fn run_to(&mut self, location: &Location, concern: Option<Concern>) -> Run {
        let (last, tail) = match location {
            Location::Node(node) => (*node, &[][..]),
            Location::Edge(transition, _) => (transition.from, std::slice::from_ref(transition)),
            Location::Cycle(node, cycle) => (*node, &cycle[..]),
        };
        let mut transitions: Vec<Transition> =
            self.graph.ancestry(last).map(|node| self.graph.node(node).arrival).collect();
        transitions.reverse();
        let stem = transitions.len();
        transitions.extend(tail);
        let (mut moves, mut skips, mut loop_start, mut doomed_at) = (Vec::new(), Vec::new(), None, None);
        let doom = concern.and_then(|concern| {
            self.doom(&transitions[..stem + usize::from(matches!(location, Location::Edge(..)))], location, concern)
        });
        for (position, transition) in transitions.into_iter().enumerate() {
            if position == stem && matches!(location, Location::Cycle(..)) {
                loop_start = Some(moves.len());
            }
            if doom == Some(position) {
                doomed_at = Some(moves.len());
            }
            if let Some(Move::Skip(node)) = transition.step {
                moves.push(Move::Skip(skips.len() as u32));
                skips.push(self.store.snapshot(node));
            } else {
                moves.extend(self.journal(transition, concern.filter(|_| position == stem)));
            }
        }
        let (program, inputs, tracks_ranks) = (self.program.clone(), self.inputs.clone(), self.plan.cuts.is_some());
        Run { program, size: self.size, inputs, tracks_ranks, moves, skips, loop_start, doom: doomed_at }
    }

    /// The last of these transitions that was chosen over one after which the fault could still have been avoided.
    fn doom(&self, transitions: &[Transition], location: &Location, concern: Concern) -> Option<usize> {
        if concern.gravity == Gravity::Remark || transitions.iter().all(|transition| transition.onwards) {
            return None;
        }
        let usable = |edge: &Edge| !edge.is_faulty && (!edge.is_optional || concern.code != Code::BufferingDeadlock);
        let mut escapes = self.graph.escapes(usable);
        if let Location::Node(node) | Location::Cycle(node, _) = location {
            escapes.remove(*node as usize);
        }
        transitions.iter().rposition(|transition| !transition.onwards && escapes.contains(transition.from as usize))
    }

    pub(super) fn transition(&self, from: NodeId, edge: u32) -> Transition {
        let edge = &self.graph.edges[edge as usize];
        Transition { from, step: self.steps[edge.step as usize], onwards: edge.onwards }
    }

    /// The elementary moves of an edge.
    pub(super) fn journal(&mut self, transition: Transition, until: Option<Concern>) -> Vec<Move> {
        let worker = &mut self.workers[0];
        match transition.from {
            0 => worker.machine.start(&self.inputs),
            from => worker.load(&self.store, from),
        }
        let steps = worker.machine.coverage.steps;
        worker.machine.journal = Some(Vec::new());
        worker.advance(transition.step, transition.onwards, until);
        worker.machine.coverage.steps = steps;
        worker.machine.notices.clear();
        if transition.from == 0 {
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
