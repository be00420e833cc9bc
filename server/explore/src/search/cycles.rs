//! Runs that never end. A *trap* is a set of states that no run leaves; a loop that can be left is taken to end.
//!
//! A cycle of persistent sets can put other moves off for ever, so a trap is judged only when one of its states has
//! been expanded with those too.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use portent_futures::Code;

use super::graph::{Edge, Transition};
use super::store::NodeId;
use super::witness::Location;
use super::worker::Selection;
use super::{Halt, Search};
use crate::machine::{Concern, Move, ThreadId};
use crate::report;

impl Search<'_> {
    /// Judges the traps, and says so; or else adds moves that they neglected, which the search must then follow.
    pub(super) fn examine_cycles(&mut self) -> Result<bool, Halt> {
        let traps = self.graph.traps(|_| true);
        let needs_buffering = Concern::hang(Code::BufferingDeadlock);
        let looks_without_buffering = !self.attempt.witnesses.contains_key(&needs_buffering)
            && self.graph.edges.iter().any(|edge| edge.is_optional);
        let unbuffered = if looks_without_buffering { self.graph.traps(|edge| !edge.is_optional) } else { Vec::new() };
        // A cycle among symmetric states comes back with the ranks permuted, which is neither fair nor fit to show.
        if self.attempt.symmetry.as_ref().is_some_and(|symmetry| symmetry.is_used) && traps.len() + unbuffered.len() > 0
        {
            self.plan.cuts = None;
            return Err(Halt::Restart);
        }
        let mut is_complete = true;
        for trap in traps.iter().chain(&unbuffered) {
            if trap.iter().all(|&node| !self.graph.node(node).is_full) {
                is_complete = false;
                let active = self.active_threads(trap);
                self.workers[0].expand(&self.store, trap[0], Selection::Neglected { active: &active });
                self.commit()?;
            }
        }
        if is_complete {
            traps.iter().for_each(|trap| self.judge(trap, true));
            unbuffered.iter().filter(|trap| !traps.contains(trap)).for_each(|trap| self.judge(trap, false));
            if self.attempt.findings.is_endless_within_bounds() {
                self.find_leaks_on_cycles();
            }
        }
        Ok(is_complete)
    }

    /// Leaks are judged where a run ends or is trapped. If bounds have left neither, any cycle serves.
    fn find_leaks_on_cycles(&mut self) {
        let leaks = |&state: &u32| self.store.ranks[state as usize].extras.as_ref().map_or(0, |own| own.leaked.len());
        let n_leaks = |&node: &NodeId| self.store.vector(node)[..self.size as usize].iter().map(leaks).sum::<usize>();
        let nodes = self.graph.cyclic_edges().into_iter().map(|(node, _)| node);
        let Some(node) = nodes.filter(|node| n_leaks(node) > 0).min_by_key(|node| (Reverse(n_leaks(node)), *node))
        else {
            return;
        };
        let location = Location::Cycle(node, self.tour(node, |edge| edge.to != Edge::END, &BTreeSet::new(), false));
        self.workers[0].load(&self.store, node);
        self.workers[0].machine.check_requests();
        let mut notices = std::mem::take(&mut self.workers[0].machine.notices);
        self.take_notices(&mut notices, location, self.graph.node(node).is_assumed);
    }

    fn active_threads(&mut self, trap: &[NodeId]) -> Vec<ThreadId> {
        let transitions: Vec<Transition> =
            self.graph.edges_within(trap).map(|(node, edge)| self.transition(node, edge)).collect();
        let moves = transitions.into_iter().flat_map(|transition| self.journal(transition, None));
        let active: BTreeSet<ThreadId> =
            moves.filter_map(|step| if let Move::Step(id) = step { Some(id) } else { None }).collect();
        active.into_iter().collect()
    }

    fn leaves_a_rank_waiting(&mut self, trap: &[NodeId]) -> bool {
        let active = self.active_threads(trap);
        self.workers[0].load(&self.store, trap[0]);
        let machine = &self.workers[0].machine;
        let threads = (0..self.size).flat_map(|rank| machine.threads_of(rank));
        threads.filter(|id| active.binary_search(id).is_err()).any(|id| report::is_starving(machine, id))
    }

    /// A cycle in a trap that shows each of its polls, and a message if any moves there.
    fn tour(
        &self,
        start: NodeId,
        usable: impl Fn(&Edge) -> bool + Copy,
        polls: &BTreeSet<u32>,
        has_progressed: bool,
    ) -> Vec<Transition> {
        let mut tour: Vec<(NodeId, u32)> = Vec::new();
        let end = |tour: &[(NodeId, u32)]| tour.last().map(|&(_, edge)| self.graph.edges[edge as usize].to);
        let visit = |tour: &mut Vec<(NodeId, u32)>, is_goal: &dyn Fn(&Edge) -> bool| {
            tour.extend(self.graph.way(end(tour).unwrap_or(start), usable, is_goal));
        };
        polls.iter().for_each(|&poll| visit(&mut tour, &|edge| edge.step == poll));
        if has_progressed {
            visit(&mut tour, &|edge| edge.has_progressed);
        }
        if end(&tour) != Some(start) {
            visit(&mut tour, &|edge| edge.to == start);
        }
        tour.into_iter().map(|(node, edge)| self.transition(node, edge)).collect()
    }

    fn judge(&mut self, trap: &[NodeId], may_buffer: bool) {
        let usable = |edge: &Edge| may_buffer || !edge.is_optional;
        let edges = || {
            trap.iter().flat_map(|&node| self.graph.edges_of(node)).map(|(_, edge)| edge).filter(|edge| usable(edge))
        };
        let has_progressed = edges().any(|edge| edge.has_progressed);
        let polls: BTreeSet<u32> = edges()
            .map(|edge| edge.step)
            .filter(|&step| matches!(self.steps[step as usize], Some(Move::Miss(_) | Move::MissAll)))
            .collect();
        let cycle = self.tour(trap[0], usable, &polls, has_progressed);
        let polls = !polls.is_empty();
        let (location, is_assumed) = (Location::Cycle(trap[0], cycle), self.graph.node(trap[0]).is_assumed);
        let worker = &mut self.workers[0];
        let is_bounded = self.program.text.queue.is_some()
            && trap.iter().any(|&node| {
                worker.load(&self.store, node);
                worker.machine.is_at_queue_bound()
            });
        worker.load(&self.store, trap[0]);
        if worker.machine.is_excused() {
            return;
        }
        let is_service = self.program.text.nonterminating && (has_progressed || !polls);
        if !is_bounded && (!is_service || self.leaves_a_rank_waiting(trap)) {
            let code = match (may_buffer, is_service || (polls && !has_progressed)) {
                (false, _) => Code::BufferingDeadlock,
                (true, true) => Code::Deadlock,
                (true, false) => Code::Livelock,
            };
            self.witness(Concern::hang(code), location, is_assumed);
        } else if is_service && may_buffer {
            let worker = &mut self.workers[0];
            worker.load(&self.store, trap[0]);
            worker.machine.check_endless_run();
            let mut notices = std::mem::take(&mut worker.machine.notices);
            self.take_notices(&mut notices, location, is_assumed);
            self.attempt.findings.has_worked = true;
        }
    }
}
