//! Entering what the workers found into the graph, in an order that does not depend on how they shared the work.

use portent_futures::{Code, Interrupt};

use super::acceleration::Jump;
use super::graph::{Edge, Node, Transition};
use super::rounds::{Decision, LoopBound};
use super::store::NodeId;
use super::symmetry::Symmetry;
use super::witness::{Location, Witness};
use super::worker::{Expansion, Output, Successor};
use super::{Gap, Halt, Search, is_decisive};
use crate::machine::{Concern, Ending, Move, Notice};
use crate::thresholds::{MAX_REFINEMENTS, MIN_DEPTH};
use crate::{Gravity, Limit};

/// What a stored state is reckoned to cost, against the accelerator's effort.
const EFFORT_OF_A_NODE: u64 = 64;

impl Search<'_> {
    pub(super) fn commit(&mut self) -> Result<(), Halt> {
        let limit = self.workers.iter().find_map(|worker| worker.output.limit);
        let mut outcome = limit.map_or_else(|| self.refine_classes(), |limit| Err(Halt::Limit(limit)));
        for worker in 0..self.workers.len() {
            let mut output = std::mem::take(&mut self.workers[worker].output);
            outcome = outcome.and_then(|()| self.commit_output(&mut output));
            output.expansions.clear();
            output.successors.clear();
            output.vectors.clear();
            output.new_parts.clear();
            (output.part_bytes, output.limit) = (0, None);
            self.workers[worker].output = output;
        }
        outcome
    }

    /// Takes in the cuts that the workers' steps have made between ranks.
    fn refine_classes(&mut self) -> Result<(), Halt> {
        let Some(known) = &mut self.plan.cuts else { return Ok(()) };
        let first = &mut self.workers[0];
        if self.attempt.symmetry.is_none() {
            let Some(expansion) = first.output.expansions.iter().find(|expansion| expansion.has_choice) else {
                return Ok(());
            };
            first.load(&self.store, expansion.node);
            first.machine.pin_collectives();
        }
        for worker in &mut self.workers {
            known.union_with(&worker.machine.data.observer.cuts);
            worker.machine.data.observer.cuts.clear();
        }
        match &self.attempt.symmetry {
            Some(symmetry) if symmetry.cuts == *known => {}
            Some(symmetry) if symmetry.is_used => {
                self.plan.refinements += 1;
                self.plan.cuts.take_if(|_| self.plan.refinements > MAX_REFINEMENTS);
                return Err(Halt::Restart);
            }
            _ => self.attempt.symmetry = Some(Symmetry::new(known.clone())),
        }
        Ok(())
    }

    fn commit_output(&mut self, output: &mut Output) -> Result<(), Halt> {
        for (position, part) in output.new_parts.drain(..) {
            output.vectors[position] = self.store.intern(part);
        }
        let mut rest = &mut output.successors[..];
        for expansion in &mut output.expansions {
            let successors = rest.split_off_mut(..expansion.successors).unwrap_or_default();
            self.commit_expansion(expansion, successors, &output.vectors)
                .map_err(|interrupt| Halt::Limit(Limit::Interrupted(interrupt)))?;
        }
        Ok(())
    }

    fn commit_expansion(
        &mut self,
        expansion: &mut Expansion,
        successors: &mut [Successor],
        vectors: &[u32],
    ) -> Result<(), Interrupt> {
        let from = expansion.node;
        self.take_notices(&mut expansion.notices, Location::Node(from), self.graph.node(from).is_assumed);
        let start = self.graph.edges.len() as u32;
        if let Some(earlier) = self.graph.node(from).edges.clone() {
            self.graph.edges.extend_from_within(earlier.start as usize..earlier.end as usize);
        }
        self.note_polls_in_step(expansion, successors);
        // A move that goes beyond the bound comes last: the others may lead to its state, and then nothing is cut.
        let can_move_on = successors
            .iter()
            .filter_map(|successor| successor.offer)
            .any(|offer| !offer.is_optional && !matches!(offer.step, Move::Miss(_)));
        let mut excessive = Vec::new();
        for successor in successors {
            match successor.decision.filter(|_| can_move_on) {
                Some(decision) if self.plan.bound.forbids(&self.graph, from, decision) => excessive.push(successor),
                _ => self.commit_successor(expansion, successor, vectors, false)?,
            }
        }
        excessive.into_iter().try_for_each(|successor| self.commit_successor(expansion, successor, vectors, true))?;
        let node = &mut self.graph.nodes[from as usize];
        (node.edges, node.is_full) = (Some(start..self.graph.edges.len() as u32), expansion.is_full);
        Ok(())
    }

    /// While nothing is sent and every poll fails, the order of the polls makes no difference. So only other states are
    /// cut, and ranks that poll in vain for ever are still seen to hang.
    fn note_polls_in_step(&mut self, expansion: &Expansion, successors: &[Successor]) {
        let has_effect = |own: &Successor| own.has_progressed || own.decision.is_some_and(Decision::is_found);
        if !expansion.polls.is_empty() && successors.iter().any(|own| !own.is_optional() && has_effect(own)) {
            self.graph.nodes[expansion.node as usize].is_cut = true;
        }
        for &site in &expansion.polls {
            self.attempt.findings.is_narrowed = true;
            if self.attempt.polls_in_step.insert(site) {
                self.attempt.findings.assumptions.record(LoopBound::assumption_of_poll(self.program, site));
            }
        }
    }

    fn commit_successor(
        &mut self,
        expansion: &Expansion,
        successor: &mut Successor,
        vectors: &[u32],
        is_excessive: bool,
    ) -> Result<(), Interrupt> {
        let from = expansion.node;
        let transition =
            Transition { from, step: successor.offer.map(|offer| offer.step), onwards: !expansion.has_choice };
        let is_assumption = matches!(transition.step, Some(Move::Assume { .. } | Move::CompareTags { .. }));
        let is_assumed = is_assumption || self.graph.node(from).is_assumed;
        let to = match successor.target {
            Err(Ending::Infeasible) => return Ok(()),
            Err(Ending::Interrupted(interrupt)) => return Err(interrupt),
            Err(ending) => {
                if ending == Ending::Finished {
                    self.attempt.finish.get_or_insert(transition);
                    self.attempt.findings.has_worked = true;
                }
                Edge::END
            }
            Ok(start) => {
                let vector = &vectors[start..][..self.store.width()];
                match (self.find(vector), successor.decision) {
                    (Some(known), _) => known,
                    (None, Some(decision)) if is_excessive => {
                        let is_narrow = self.plan.bound.is_narrow();
                        let node = &mut self.graph.nodes[from as usize];
                        node.is_cut = true;
                        node.has_lost_a_guess |= is_narrow;
                        self.attempt.findings.is_narrowed |= is_narrow;
                        self.attempt.findings.assumptions.record(self.plan.bound.assumption(self.program, decision));
                        return Ok(());
                    }
                    (None, decision) => {
                        self.attempt.is_reducible = self.attempt.is_reducible
                            || decision.is_some_and(|own| self.plan.bound.tighter_forbids(&self.graph, from, own));
                        self.add_node(vector, Node { decision, is_assumed, ..self.child(transition, 1) })
                    }
                }
            }
        };
        let shows = |test: fn(&Concern) -> bool| {
            successor.notices.iter().any(|notice| matches!(notice, Notice::Fault(concern, _) if test(concern)))
        };
        let is_optional = successor.is_optional() || shows(|concern| concern.code == Code::BufferingDeadlock);
        let is_faulty = shows(|concern| concern.code != Code::BufferingDeadlock);
        if !successor.notices.is_empty() {
            self.take_notices(
                &mut successor.notices,
                Location::Edge(transition, self.graph.edges.len() as u32),
                is_assumed,
            );
        }
        let has_progressed = successor.has_progressed;
        let edge = Edge { is_optional, is_faulty, is_assumption, has_progressed, ..self.edge(transition, to) };
        self.graph.edges.push(edge);
        Ok(())
    }

    /// It leaves the state's key in `self.key`, for [`Search::add_node`].
    #[inline]
    fn find(&mut self, vector: &[u32]) -> Option<NodeId> {
        match &mut self.attempt.symmetry {
            Some(symmetry) => symmetry.key(&mut self.store, vector, &mut self.key),
            None => vector.clone_into(&mut self.key),
        }
        self.store.find(&self.key)
    }

    fn add_node(&mut self, vector: &[u32], node: Node) -> NodeId {
        self.graph.nodes.push(node);
        self.store.insert(vector, &self.key)
    }

    fn child(&self, arrival: Transition, distance: u64) -> Node {
        let parent = self.graph.node(arrival.from);
        let last_decided = if parent.decision.is_some() { arrival.from } else { parent.last_decided };
        let depth = parent.depth.saturating_add(distance);
        Node { arrival, depth, last_decided, is_assumed: parent.is_assumed, ..Node::default() }
    }

    fn edge(&mut self, transition: Transition, to: NodeId) -> Edge {
        self.graph.may_cycle |= to <= transition.from;
        let step = self.steps.insert_full(transition.step).0 as u32;
        Edge { to, step, onwards: transition.onwards, ..Edge::default() }
    }

    pub(super) fn take_notices(&mut self, notices: &mut Vec<Notice>, location: Location, is_assumed: bool) {
        for notice in notices.drain(..) {
            match notice {
                Notice::Fault(concern, _) => self.witness(concern, location.clone(), is_assumed),
                Notice::Gap { site, reason, is_exception } => {
                    self.attempt.findings.add_gap(site, Gap { reason, is_excusable: is_exception && is_assumed });
                }
            }
        }
    }

    pub(super) fn witness(&mut self, concern: Concern, location: Location, is_assumed: bool) {
        if self.attempt.is_decided {
            return;
        }
        let is_trial = !self.workers[0].machine.widening.is_empty();
        self.attempt.is_decided =
            (!is_assumed && is_decisive(concern)) || (is_trial && concern.gravity >= Gravity::Crash);
        let witness = self.attempt.witnesses.entry(concern).or_default();
        if !is_assumed && !witness.is_certain {
            *witness = Witness { locations: vec![location], is_certain: true };
        } else if !witness.is_certain {
            witness.locations.push(location);
        }
    }

    /// Replaces the expansion of a node by a jump over the rounds of a loop, if it is at the top of one.
    pub(super) fn accelerate(&mut self, node: NodeId) -> Result<(), Halt> {
        let Node { arrival, depth, ref edges, .. } = *self.graph.node(node);
        let has_paused = matches!(arrival.step, Some(Move::Resume { .. } | Move::Skip(_)));
        let earned = self.steps_taken() - self.attempt.steps_before + EFFORT_OF_A_NODE * self.graph.nodes.len() as u64;
        // A jump would pass over polls without noting that they were kept in step.
        if self.plan.bound == LoopBound::Lockstep {
            return Ok(());
        }
        if edges.is_some() || (depth < MIN_DEPTH && !has_paused) || self.attempt.accelerator.effort > earned / 4 {
            return Ok(());
        }
        let effort = self.attempt.accelerator.effort;
        let Some(jump) = self.attempt.accelerator.attempt(&mut self.workers[0], &self.store, &self.graph, node) else {
            return Ok(());
        };
        self.attempt.accelerator.effort = effort;
        let has_progressed = self.workers[0].machine.has_progressed;
        self.refine_classes()?;
        let (state, distance) = match jump {
            Jump::Ahead { state, edges } => (state, Some(edges)),
            Jump::Endless { state } => (state, None),
        };
        let vector = self.store.intern_snapshot(state);
        let known = self.find(&vector);
        let target = known.unwrap_or(self.graph.nodes.len() as NodeId);
        let transition = Transition { from: node, step: Some(Move::Skip(target)), onwards: false };
        if known.is_none() {
            self.add_node(&vector, self.child(transition, distance.unwrap_or(1)));
        }
        let (from, to) = match distance {
            Some(_) => (node, target),
            None if known.is_none() => (target, node),
            None => return Ok(()),
        };
        let edge =
            Edge { has_progressed, ..self.edge(Transition { from, step: Some(Move::Skip(to)), onwards: false }, to) };
        let position = self.graph.edges.len() as u32;
        self.graph.edges.push(edge);
        self.graph.nodes[from as usize].edges = Some(position..position + 1);
        Ok(())
    }
}
