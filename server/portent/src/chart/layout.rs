//! What the chart shows of a trace, in rows and lanes.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use portent_analysis::explore::{StepKind, Trace};

use super::folding::{self, Content, Row};
use super::lanes::Lanes;
use super::schedule::{Message, Schedule, waits_for_partner};

pub(super) struct Layout {
    pub lanes: Lanes,
    pub rows: Vec<Row>,
    pub arrows: BTreeSet<Arrow>,
    /// How long the calls last that wait for a partner: the lane, and the first and last row.
    pub waits: BTreeSet<(usize, usize, usize)>,
    pub bands: Vec<Band>,
    /// Which lane waits for which at the end.
    pub wait_for: BTreeSet<(usize, usize)>,
    /// How many ranks of each folded lane are blocked at the end.
    pub n_blocked: BTreeMap<usize, usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Arrow {
    pub from: Cell,
    pub to: Cell,
    pub is_received: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Cell {
    pub row: usize,
    pub lane: usize,
}

pub(super) struct Band {
    pub row: usize,
    pub lanes: RangeInclusive<usize>,
    pub is_blocked: bool,
}

impl Layout {
    pub fn new(trace: &Trace) -> Layout {
        let lanes = Lanes::new(trace);
        let schedule = Schedule::new(trace);
        let edges = trace.wait_for.iter().map(|edge| (lanes.of(edge.rank), lanes.of(edge.waits_for)));
        let mut layout = Layout {
            rows: folding::shorten(trace, visible_rows(trace, &schedule, &lanes)),
            arrows: BTreeSet::new(),
            waits: BTreeSet::new(),
            bands: Vec::new(),
            wait_for: edges.filter(|&(from, to)| from != to || !lanes.is_folded(from)).collect(),
            n_blocked: count_hidden_blocked(trace, &lanes),
            lanes,
        };
        schedule.messages.iter().for_each(|&message| layout.add_message(trace, &schedule, message));
        schedule.bands.iter().for_each(|members| layout.add_band(trace, &schedule, members));
        layout.add_unreceived(trace, &schedule);
        layout
    }

    fn add_message(&mut self, trace: &Trace, schedule: &Schedule, message: Message) {
        let (send, receive) = (&trace.steps[message.send], &trace.steps[message.receive]);
        // A folded lane has no calls, so its end of an arrow is level with the other.
        let (leaves, arrives) = match (self.lanes.shows(send.rank), self.lanes.shows(receive.rank)) {
            (true, true) => (message.leaves, message.arrives),
            (true, false) => (schedule.rows[message.send], schedule.rows[message.send]),
            (false, true) => (schedule.rows[message.receive], schedule.rows[message.receive]),
            (false, false) => return,
        };
        let (from, to) = (self.cell(leaves, send.rank), self.cell(arrives, receive.rank));
        if !self.has_calls(from.row) && !self.has_calls(to.row) {
            return;
        }
        self.arrows.insert(Arrow { from, to, is_received: true });
        for (index, end) in [(message.send, from), (message.receive, to)] {
            let called = self.row_for(schedule.rows[index]);
            if !self.lanes.is_folded(end.lane) && self.has_calls(called) {
                let lasts_until = if waits_for_partner(&trace.steps[index]) { end.row } else { called };
                self.waits.insert((end.lane, called, lasts_until));
            }
        }
    }

    fn add_unreceived(&mut self, trace: &Trace, schedule: &Schedule) {
        let mut is_received = vec![false; trace.steps.len()];
        schedule.messages.iter().for_each(|message| is_received[message.send] = true);
        // An earlier message may be received in the steps that are left out.
        let last_gap = trace.steps.iter().rposition(|step| step.kind == StepKind::Elided).unwrap_or(0);
        for (index, step) in trace.steps.iter().enumerate().skip(last_gap) {
            let has_left = step.kind == StepKind::Send && !step.blocked && !is_received[index];
            let Some(peer) = step.peer.filter(|&peer| has_left && peer < trace.size) else { continue };
            let (from, to) = (self.cell(schedule.rows[index], step.rank), self.cell(schedule.rows[index], peer));
            if self.lanes.shows(step.rank) && self.has_calls(from.row) {
                self.arrows.insert(Arrow { from, to, is_received: false });
                self.waits.insert((from.lane, from.row, from.row));
            }
        }
    }

    fn add_band(&mut self, trace: &Trace, schedule: &Schedule, members: &[usize]) {
        let Some(&shown) = members.iter().find(|&&member| self.lanes.shows(trace.steps[member].rank)) else { return };
        let Cell { row, lane } = self.cell(schedule.rows[shown], trace.steps[shown].rank);
        let lanes = || members.iter().map(|&member| self.lanes.of(trace.steps[member].rank));
        let lanes = lanes().fold(lane, usize::min)..=lanes().fold(lane, usize::max);
        if self.has_calls(row) {
            self.bands.push(Band { row, lanes, is_blocked: trace.steps[shown].blocked });
        }
    }

    fn cell(&self, scheduled_row: usize, rank: u32) -> Cell {
        Cell { row: self.row_for(scheduled_row), lane: self.lanes.of(rank) }
    }

    fn row_for(&self, scheduled_row: usize) -> usize {
        self.rows.partition_point(|row| row.first_scheduled <= scheduled_row).saturating_sub(1)
    }

    fn has_calls(&self, row: usize) -> bool {
        self.rows.get(row).is_some_and(|row| matches!(row.content, Content::Calls(_)))
    }
}

fn visible_rows(trace: &Trace, schedule: &Schedule, lanes: &Lanes) -> Vec<Row> {
    let mut contents: BTreeMap<usize, Content> =
        schedule.notes.iter().map(|(&row, text)| (row, Content::Note(text.clone()))).collect();
    for (index, step) in trace.steps.iter().enumerate() {
        if step.kind != StepKind::Elided
            && lanes.shows(step.rank)
            && let Content::Calls(calls) = contents.entry(schedule.rows[index]).or_insert(Content::Calls(Vec::new()))
        {
            calls.insert(calls.partition_point(|&call| trace.steps[call].rank < step.rank), index);
        }
    }
    contents.into_iter().map(|(first_scheduled, content)| Row { first_scheduled, content }).collect()
}

fn count_hidden_blocked(trace: &Trace, lanes: &Lanes) -> BTreeMap<usize, usize> {
    let hidden = trace.steps.iter().filter(|step| step.blocked && !lanes.shows(step.rank));
    let ranks: BTreeSet<u32> = hidden.map(|step| step.rank).collect();
    let mut counts = BTreeMap::new();
    ranks.into_iter().for_each(|rank| *counts.entry(lanes.of(rank)).or_default() += 1);
    counts
}
