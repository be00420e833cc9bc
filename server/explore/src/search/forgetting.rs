//! Covering a search that guesses blow up by a small one that remembers only the latest.
//!
//! Thirty tests in a row on untracked data that stays at hand give states for every combination of their outcomes,
//! though no rank asks again. A second search forgets all but the latest outcomes, so it has every run of the first and
//! more. If it finds no fault, there is none; and a fault that it does find counts if it can be replayed with nothing
//! forgotten. Otherwise the exact search goes on.

use super::{Findings, Search};

/// How many guesses each trial remembers.
const MEMORIES: [u32; 2] = [1, 4];

impl Search<'_> {
    /// Says whether it has done so. Unless `is_pressed`, it settles for nothing less than the exact search would give.
    pub(super) fn cover_by_forgetting(&mut self, is_pressed: bool) -> bool {
        let has_guessed = self.graph.nodes.iter().any(|node| node.is_assumed);
        has_guessed && MEMORIES.into_iter().any(|memory| self.try_forgetting(memory, is_pressed))
    }

    fn try_forgetting(&mut self, memory: u32, is_pressed: bool) -> bool {
        let mut trial = self.trial();
        trial.workers[0].machine.data.knowledge.memory = Some(memory);
        trial.attempts(self.graph.nodes.len() as u64);
        if trial.attempt.findings.limit.is_some() {
            return false;
        }
        trial.draw_traces(&Findings::default());
        let mut found = std::mem::take(&mut trial.attempt.findings);
        // A loop on a value that never changes looks as if it could be left, once its outcome is forgotten.
        let may_hide_a_loop = trial.graph.has_cycle();
        let is_poorer = may_hide_a_loop || found.is_narrowed || found.faults.values().any(|fault| !fault.is_certain());
        if !found.gaps.is_empty() || (is_poorer && !is_pressed) {
            return false;
        }
        if may_hide_a_loop {
            found.bounds.entry(0).or_insert_with(|| "loops on untracked data ending".to_owned());
        }
        self.attempt.sightings.clear();
        self.attempt.findings.bounds.clear();
        self.attempt.findings.is_narrowed = false;
        self.adopt(found, &trial);
        true
    }
}
