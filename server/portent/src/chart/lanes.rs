//! Which ranks get a lane of their own. Each stretch of other ranks shares one.

use std::collections::BTreeSet;
use std::ops::Range;

use portent_analysis::explore::Trace;

/// Up to this size nothing is folded.
const SMALL_SIZE: u32 = 8;
const MAX_INVOLVED: usize = 5;

/// In order of rank.
pub(super) struct Lanes(Vec<Range<u32>>);

impl Lanes {
    pub fn new(trace: &Trace) -> Lanes {
        let shown = if trace.size <= SMALL_SIZE { (0..trace.size).collect() } else { involved_ranks(trace) };
        let mut bounds: BTreeSet<u32> = shown.iter().flat_map(|&rank| [rank, rank + 1]).collect();
        bounds.extend([0, trace.size.max(1)]);
        Lanes(bounds.iter().zip(bounds.iter().skip(1)).map(|(&start, &end)| start..end).collect())
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn of(&self, rank: u32) -> usize {
        self.0.partition_point(|ranks| ranks.end <= rank).min(self.0.len() - 1)
    }

    pub fn is_folded(&self, lane: usize) -> bool {
        self.0[lane].len() > 1
    }

    pub fn shows(&self, rank: u32) -> bool {
        !self.is_folded(self.of(rank))
    }

    pub fn label(&self, lane: usize) -> String {
        let Range { start, end } = self.0[lane];
        if self.is_folded(lane) { format!("ranks {start}–{}", end - 1) } else { format!("rank {start}") }
    }
}

fn involved_ranks(trace: &Trace) -> BTreeSet<u32> {
    let fatal_choices = trace.steps.iter().filter(|step| step.dooms());
    let faults = trace.steps.iter().filter(|step| step.faulty).take(1);
    let blamed = fatal_choices.chain(faults).flat_map(|step| {
        let sender = step.matched_send.and_then(|send| trace.steps.get(send)).map(|send| send.rank);
        [Some(step.rank), step.peer, sender]
    });
    // Of a long cycle, the two ends tell the most.
    let edges = trace.wait_for.iter().take(2).chain(trace.wait_for.last());
    let waiting = edges.flat_map(|edge| [edge.rank, edge.waits_for]);
    let mut ranks = BTreeSet::new();
    for rank in blamed.flatten().chain(waiting).filter(|&rank| rank < trace.size) {
        if ranks.len() < MAX_INVOLVED {
            ranks.insert(rank);
        }
    }
    if ranks.is_empty() {
        ranks.extend([1, 2, trace.size - 1]);
    }
    // Rank 0 is the root of most programs.
    ranks.insert(0);
    ranks
}
