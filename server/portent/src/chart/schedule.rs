//! Gives each step a row. Steps that could happen together share one, and no message travels upward.

use std::collections::BTreeMap;

use portent_analysis::explore::{ChoiceKind, Step, StepKind, Trace};

use super::action_name;

#[derive(Default)]
pub(super) struct Schedule {
    /// The row of each step.
    pub rows: Vec<usize>,
    pub messages: Vec<Message>,
    /// The steps that share a collective's band. A rank that left the collective early is in a band of its own.
    pub bands: Vec<Vec<usize>>,
    /// Text that stands across all lanes, by row.
    pub notes: BTreeMap<usize, String>,
}

/// A call that waits for its partner lasts until the partner's row, so most messages leave and arrive in one row.
#[derive(Clone, Copy)]
pub(super) struct Message {
    pub send: usize,
    pub receive: usize,
    pub leaves: usize,
    pub arrives: usize,
}

impl Schedule {
    pub fn new(trace: &Trace) -> Schedule {
        let mut scheduler = Scheduler::new(trace);
        let first_blocked = trace.steps.iter().position(|step| step.blocked);
        for (index, step) in trace.steps.iter().enumerate() {
            if trace.loop_start == Some(index) {
                scheduler.note("the steps from here on repeat for ever");
            }
            if first_blocked == Some(index) {
                scheduler.level();
            }
            if let Some(collective) = scheduler.ranks[step.rank as usize].in_collective {
                scheduler.close_band(collective);
            }
            match (step.kind, step.collective) {
                (StepKind::Elided, _) => scheduler.note(&step.action),
                (_, Some(collective)) => scheduler.join_band(collective, index),
                _ => scheduler.place(index),
            }
        }
        scheduler.level();
        scheduler.schedule
    }
}

/// Whether the call may wait for the other end of its message.
pub(super) fn waits_for_partner(step: &Step) -> bool {
    let is_buffered = step.choice.as_ref().is_some_and(|choice| choice.kind == ChoiceKind::Buffering);
    !is_buffered && matches!(action_name(step), "send" | "ssend" | "rsend" | "sendrecv" | "recv" | "probe")
}

struct Scheduler<'a> {
    steps: &'a [Step],
    schedule: Schedule,
    ranks: Vec<RankState>,
    /// Members wait here until one of them moves on, so that they can all get the row of the latest.
    open_bands: BTreeMap<u32, Vec<usize>>,
    /// Receives that were called before their send, by that send.
    early_receives: BTreeMap<usize, Vec<usize>>,
    floor: usize,
    n_rows: usize,
}

#[derive(Clone, Default)]
struct RankState {
    free_row: usize,
    last_step: Option<usize>,
    /// The row in which the rank's latest message arrived. Its next wait cannot stand above that.
    last_arrival: usize,
    in_collective: Option<u32>,
}

impl<'a> Scheduler<'a> {
    fn new(trace: &'a Trace) -> Scheduler<'a> {
        let n_ranks = trace.steps.iter().map(|step| step.rank as usize + 1).max().unwrap_or(0);
        Scheduler {
            steps: &trace.steps,
            schedule: Schedule { rows: vec![0; trace.steps.len()], ..Schedule::default() },
            ranks: vec![RankState::default(); n_ranks],
            open_bands: BTreeMap::new(),
            early_receives: BTreeMap::new(),
            floor: 0,
            n_rows: 0,
        }
    }

    fn place(&mut self, index: usize) {
        let step = &self.steps[index];
        let rank = &self.ranks[step.rank as usize];
        let mut row = rank.free_row.max(self.floor);
        if step.kind == StepKind::Wait {
            row = row.max(rank.last_arrival);
        }
        let earlier_send = step.matched_send.filter(|&send| send <= index);
        if let Some(send) = earlier_send.filter(|_| waits_for_partner(step)) {
            row = row.max(self.schedule.rows[send]);
        }
        self.put(index, row);
        match (earlier_send, step.matched_send) {
            (Some(send), _) => self.connect(send, index),
            (None, Some(send)) => self.early_receives.entry(send).or_default().push(index),
            (None, None) => {}
        }
        for receive in self.early_receives.remove(&index).unwrap_or_default() {
            self.connect(index, receive);
        }
    }

    fn connect(&mut self, send: usize, receive: usize) {
        let (sender, receiver) = (self.steps[send].rank as usize, self.steps[receive].rank as usize);
        let arrives = self.schedule.rows[send].max(self.schedule.rows[receive]);
        let is_still_sending = send <= receive && self.ranks[sender].last_step == Some(send);
        let sender_waits = is_still_sending && waits_for_partner(&self.steps[send]);
        if sender_waits {
            self.occupy(sender, arrives);
        }
        let last_call = self.ranks[receiver].last_step.map(|last| &self.steps[last]);
        if last_call.is_some_and(|call| call.kind == StepKind::Wait || waits_for_partner(call)) {
            self.occupy(receiver, arrives);
        }
        self.ranks[receiver].last_arrival = self.ranks[receiver].last_arrival.max(arrives);
        let leaves = if sender_waits { arrives } else { self.schedule.rows[send] };
        self.schedule.messages.push(Message { send, receive, leaves, arrives });
    }

    fn join_band(&mut self, collective: u32, index: usize) {
        self.ranks[self.steps[index].rank as usize].in_collective = Some(collective);
        self.open_bands.entry(collective).or_default().push(index);
    }

    /// A band takes its row from every rank that it crosses, member or not.
    fn close_band(&mut self, collective: u32) {
        let Some(members) = self.open_bands.remove(&collective) else { return };
        let ranks = || members.iter().map(|&member| self.steps[member].rank as usize);
        let crossed = ranks().min().unwrap_or(0)..=ranks().max().unwrap_or(0);
        let row = self.ranks[crossed.clone()].iter().map(|rank| rank.free_row).fold(self.floor, usize::max);
        crossed.for_each(|rank| self.occupy(rank, row));
        for &member in &members {
            self.put(member, row);
            self.ranks[self.steps[member].rank as usize].in_collective = None;
        }
        self.schedule.bands.push(members);
    }

    fn note(&mut self, text: &str) {
        self.level();
        // Each rank may have its own step for the same rounds.
        let above = self.floor.checked_sub(1).and_then(|row| self.schedule.notes.get(&row));
        if above.is_none_or(|above| above != text) {
            self.schedule.notes.insert(self.floor, text.to_owned());
            self.n_rows += 1;
            self.floor = self.n_rows;
        }
    }

    /// Makes all later steps stand below all earlier ones.
    fn level(&mut self) {
        while let Some(&collective) = self.open_bands.keys().next() {
            self.close_band(collective);
        }
        self.floor = self.n_rows;
    }

    fn put(&mut self, index: usize, row: usize) {
        let rank = self.steps[index].rank as usize;
        self.schedule.rows[index] = row;
        self.ranks[rank].last_step = Some(index);
        self.occupy(rank, row);
    }

    fn occupy(&mut self, rank: usize, row: usize) {
        self.ranks[rank].free_row = self.ranks[rank].free_row.max(row + 1);
        self.n_rows = self.n_rows.max(row + 1);
    }
}
