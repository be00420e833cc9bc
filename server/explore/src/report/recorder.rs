//! Turning a replay into the steps of a trace.

use std::sync::Arc;

use foldhash::HashMap;
use indexmap::IndexSet;
use portent_futures::{ActionKind, ProcessKind, Span};

use super::hang::Diagnosis;
use super::mix_ups::Meetings;
use super::parting::Paths;
use super::{Recording, Run, wording};
use crate::machine::{Concern, Detail, Event, Machine, Moment, Move, Status, Subject, ThreadId, list_ranks};
use crate::program::{Act, Op, Pc};
use crate::{Choice, ChoiceKind, Guess, Step, StepKind, Trace, Variable, WaitEdge};

/// Of a long run, only so many moves from its start and before its end are shown, and a few more for each rank.
const SHOWN_FIRST: usize = 4000;
const SHOWN_LAST: usize = 8000;
const SHOWN_PER_RANK: usize = 16;

pub struct Recorder<'r> {
    run: &'r Arc<Run>,
    entries: Vec<Entry>,
    /// The entry of the call that each thread is in.
    open: HashMap<ThreadId, usize>,
    /// The entry that each move belongs to.
    by_moment: HashMap<u32, usize>,
    collectives: IndexSet<u32>,
    wait_for: Vec<WaitEdge>,
    /// The last guess about untracked data.
    pub assumption: Option<Guess>,
    pub meetings: Meetings,
    pub paths: Paths,
    /// The move that is being made, or else the number of moves made.
    moment: usize,
}

struct Entry {
    step: Step,
    moment: usize,
    /// A use of an array or a cell, which is shown only if it is at fault or blocked.
    is_minor: bool,
}

impl<'r> Recorder<'r> {
    pub fn new(run: &'r Arc<Run>) -> Recorder<'r> {
        Recorder {
            run,
            entries: Vec::new(),
            open: HashMap::default(),
            by_moment: HashMap::default(),
            collectives: IndexSet::new(),
            wait_for: Vec::new(),
            assumption: None,
            meetings: Meetings::default(),
            paths: Paths::default(),
            moment: 0,
        }
    }

    pub fn play(&mut self, machine: &mut Machine, moment: usize) -> Option<()> {
        let (step, extra) = (self.run.moves[moment], SHOWN_PER_RANK * self.run.size as usize);
        let hidden = SHOWN_FIRST + extra..self.run.moves.len().saturating_sub(SHOWN_LAST + extra);
        self.moment = moment;
        if moment == hidden.start && !hidden.is_empty() {
            self.elide("many more steps");
        }
        let entry = if hidden.contains(&moment) { None } else { self.announce(machine, step) };
        let guess = match step {
            Move::Step(id) => {
                self.paths.visit(id.rank, machine.thread(id).pc, None);
                None
            }
            Move::Assume { thread, .. } => Some((thread.rank, machine.thread(thread).pc)),
            Move::CompareTags { rank, receive, .. } => {
                Some((rank, machine.rank(rank).posted.get(receive as usize)?.site))
            }
            _ => None,
        };
        self.run.make(machine, moment)?;
        self.by_moment.extend(entry.map(|entry| (moment as u32 + 1, entry)));
        if let Some((rank, site)) = guess {
            self.assume(machine, step, rank, site, entry);
        }
        for event in machine.events.iter_mut().flat_map(|events| events.drain(..)) {
            match event {
                Event::Observed { thread, call, span } if !hidden.contains(&moment) => {
                    self.add(
                        Step { rank: thread.rank, thread: thread.thread, span, action: call, ..Step::default() },
                        false,
                    );
                }
                event => self.note(event, entry),
            }
        }
        self.moment += 1;
        Some(())
    }

    /// Makes or finds the entry that a move belongs to, and says there what the move chooses.
    fn announce(&mut self, machine: &mut Machine, step: Move) -> Option<usize> {
        let (entry, kind, description) = match step {
            Move::Step(id) => return machine.program.act(machine.thread(id).pc).map(|_| self.call_of(machine, id)),
            Move::Assume { thread, .. } => return Some(self.call_of(machine, thread)),
            Move::Match { rank, receive, source } | Move::CompareTags { rank, receive, source, .. } => {
                let posted = machine.rank(rank).posted.get(receive as usize)?;
                let entry = self.entry_at(posted.moment)?;
                let rivals = 0..if posted.source.is_none() { self.run.size } else { 0 };
                let has_rival =
                    |other: u32| other != source && machine.allows(Move::Match { rank, receive, source: other });
                if !rivals.into_iter().any(has_rival) {
                    return Some(entry);
                }
                (entry, ChoiceKind::Wildcard, format!("matches the message from rank {source}"))
            }
            Move::Release(id) => {
                let entry = self.call_of(machine, id);
                let is_collective = self.entries[entry].step.kind == StepKind::Collective;
                let description = if is_collective { "returns before the others join" } else { "is buffered" };
                (entry, ChoiceKind::Buffering, description.to_owned())
            }
            Move::Miss(id) => (self.call_of(machine, id), ChoiceKind::Completion, "finds nothing yet".to_owned()),
            Move::Complete { thread, .. } => {
                (self.call_of(machine, thread), ChoiceKind::Completion, "finds a request complete".to_owned())
            }
            Move::Choose { thread, branch } => {
                let action = machine.describe_choice(thread, branch);
                (self.push(machine, thread, action), ChoiceKind::Branch, "is the rank's own choice".to_owned())
            }
            Move::Skip(skip) => {
                // A rank that takes no part in those rounds is still in its call after them.
                let after = &self.run.skips[skip as usize].ranks;
                self.open.retain(|id, _| *machine.rank(id.rank) == after[id.rank as usize]);
                self.elide("many more rounds like these");
                return None;
            }
            Move::MissAll | Move::ReleaseAll | Move::Drain(_) | Move::Resume { .. } => return None,
        };
        self.choose(entry, kind, description);
        Some(entry)
    }

    fn choose(&mut self, entry: usize, kind: ChoiceKind, description: String) {
        let choice = &mut self.entries[entry].step.choice;
        if choice.as_ref().is_none_or(|earlier| !earlier.dooms) {
            *choice = Some(Choice { kind, description, dooms: self.run.doom == Some(self.moment) });
        }
    }

    fn assume(&mut self, machine: &mut Machine, step: Move, rank: u32, site: Pc, entry: Option<usize>) {
        let mut next = site;
        if let Move::Assume { thread, .. } = step {
            next = machine.thread(thread).pc;
            if machine.program.act(site).is_none() && machine.thread(thread).status != Status::Asking {
                self.open.remove(&thread);
            }
        }
        let (guess, origin) =
            (wording::guess(machine.program, site, next), wording::origin(machine.program, machine.data.asked.take()));
        if let Some(entry) = entry {
            let description =
                guess.as_ref().map_or("rests on a guess".to_owned(), |(_, truth)| format!("is assumed to be {truth}"));
            self.choose(entry, ChoiceKind::Assumption, description);
        }
        self.assumption = Some(Guess { span: machine.program.span(site), rank, origin, test: guess });
    }

    fn note(&mut self, event: Event, entry: Option<usize>) {
        match (event, entry.map(|entry| &mut self.entries[entry].step)) {
            (Event::Returned(id), _) => _ = self.open.remove(&id),
            (Event::Sent { dest }, Some(step)) => step.peer = Some(dest),
            (Event::Posted { source }, Some(step)) => step.peer = step.peer.or(source),
            (Event::Joined { collective: Moment(Some(first)) }, Some(step)) => {
                step.collective = Some(self.collectives.insert_full(first.get()).0 as u32);
            }
            (Event::Branched { rank, site, next }, _) => self.paths.visit(rank, site, Some(next)),
            (Event::Matched { send, receive, meeting }, _) => {
                let source = meeting.source;
                self.meetings.add(meeting);
                let Some(receive) = self.entry_at(receive) else { return };
                let matched_send = self.entry_at(send);
                let step = &mut self.entries[receive].step;
                step.matched_send = matched_send;
                if step.kind != StepKind::SendReceive {
                    step.peer = Some(source);
                }
            }
            _ => {}
        }
    }

    fn entry_at(&self, moment: Moment) -> Option<usize> {
        self.by_moment.get(&moment.0?.get()).copied()
    }

    /// The entry of the instruction that the thread is at.
    fn call_of(&mut self, machine: &mut Machine, id: ThreadId) -> usize {
        if let Some(&entry) = self.open.get(&id) {
            return entry;
        }
        let (program, site) = (machine.program, machine.thread(id).pc);
        let action =
            program.act(site).map_or_else(|| wording::local_step(program, site), |act| wording::call(machine, id, act));
        let is_same_guess = |entry: &Entry| entry.is_at(machine, id, site) && entry.step.action == action;
        let entry = match self.entries.last() {
            Some(last) if matches!(program.op(site), Op::Call(_)) && is_same_guess(last) => self.entries.len() - 1,
            _ => self.push(machine, id, action),
        };
        self.open.insert(id, entry);
        entry
    }

    fn push(&mut self, machine: &Machine, id: ThreadId, action: String) -> usize {
        let site = machine.thread(id).pc;
        let act = machine.program.act(site);
        let (ThreadId { rank, thread }, span) = (id, machine.program.span(site));
        let is_minor = act.is_some_and(|act| {
            act.kind.uses_cell() || matches!(act.kind, ActionKind::Reads | ActionKind::Writes | ActionKind::Renews)
        });
        let callers = machine.program.callers(site);
        let (kind, local) = (step_kind(act), wording::local_kind(machine.program, site));
        self.add(Step { rank, thread, span, callers, kind, action, local, ..Step::default() }, is_minor)
    }

    fn elide(&mut self, what: &str) {
        self.add(Step { kind: StepKind::Elided, action: what.to_owned(), span: Span::NONE, ..Step::default() }, false);
    }

    fn add(&mut self, step: Step, is_minor: bool) -> usize {
        self.entries.push(Entry { step, moment: self.moment, is_minor });
        self.entries.len() - 1
    }

    pub fn show_hang(&mut self, machine: &mut Machine, diagnosis: &Diagnosis) {
        let mut entries = HashMap::default();
        for blocked in &diagnosis.blocked {
            let poll = || self.entries.iter().rposition(|entry| entry.is_at(machine, blocked.id, blocked.site));
            let entry = blocked.polls.then(poll).flatten().unwrap_or_else(|| self.call_of(machine, blocked.id));
            (self.entries[entry].step.blocked, self.entries[entry].is_minor) = (true, false);
            entries.insert(blocked.id, entry);
        }
        let edge = |&(id, waits_for): &(ThreadId, u32)| WaitEdge { rank: id.rank, waits_for, step: entries[&id] };
        self.wait_for = diagnosis.chain.iter().map(edge).collect();
    }

    pub fn show_fault(&mut self, detail: &Detail, concern: Concern) {
        let (Some(rank), Run { program, .. }) = (detail.rank, &**self.run) else { return };
        if let Subject::Site(site) = concern.subject
            && !matches!(*program.sources.terms[site as usize].0.kind, ProcessKind::Action(_))
        {
            let (callers, action) = (program.callers(site), wording::local_step(program, site));
            let local = wording::local_kind(program, site);
            self.add(Step { rank, span: detail.span, callers, action, local, ..Step::default() }, false);
        }
        let is_property = matches!(concern.subject, Subject::Property(_));
        let is_there = |step: &Step| {
            step.span == detail.span && detail.site.is_none_or(|site| step.callers == program.callers(site))
        };
        let is_blamed = |entry: &&mut Entry| entry.step.rank == rank && (is_property || is_there(&entry.step));
        self.entries.iter_mut().rev().find(is_blamed).into_iter().for_each(|entry| entry.step.faulty = true);
    }

    pub fn describe_livelock(&self, machine: &Machine) -> Detail {
        let start = self.run.loop_start.unwrap_or(0);
        let movers = self.run.movers();
        let mut ranks: Vec<u32> = movers.iter().map(|id| id.rank).collect();
        ranks.sort_unstable();
        ranks.dedup();
        let call = self
            .entries
            .iter()
            .find(|entry| entry.moment >= start && !entry.is_minor && entry.step.kind != StepKind::Elided);
        let spinner = movers.first().copied().unwrap_or_default();
        let spin = (spinner.rank, machine.program.span(machine.thread(spinner).pc));
        let (rank, span) = call.map_or(spin, |call| (call.step.rank, call.step.span));
        let message = format!(
            "The run can reach a loop that {} can never leave, so it does not finish. Give the loop an end, or mark the \
             model `nonterminating` if it is meant to run for ever.",
            list_ranks(&ranks)
        );
        Detail { rank: Some(rank), ..Detail::new(span, message) }
    }

    pub fn finish(self) -> Trace {
        let is_shown = |entry: &usize| !self.entries[*entry].is_minor || self.entries[*entry].step.faulty;
        let mut order: Vec<usize> = (0..self.entries.len()).filter(is_shown).collect();
        if self.run.loop_start.is_none() {
            order.sort_by_key(|&entry| self.entries[entry].step.blocked.then_some(self.entries[entry].step.rank));
        }
        let mut positions = vec![0; self.entries.len()];
        order.iter().enumerate().for_each(|(position, &entry)| positions[entry] = position);
        let step = |&entry: &usize| {
            let step = &self.entries[entry].step;
            Step { matched_send: step.matched_send.map(|send| positions[send]), ..step.clone() }
        };
        let inputs = self.run.program.text.inputs.iter().zip(&self.run.inputs);
        let moments: Vec<usize> = order.iter().map(|&entry| self.entries[entry].moment).collect();
        Trace {
            size: self.run.size,
            inputs: inputs
                .map(|(input, value)| Variable { name: input.name.to_string(), value: value.to_string() })
                .collect(),
            steps: order.iter().map(step).collect(),
            wait_for: self.wait_for.iter().map(|edge| WaitEdge { step: positions[edge.step], ..*edge }).collect(),
            loop_start: self.run.loop_start.map(|start| moments.partition_point(|moment| *moment < start)),
            recording: Some(Recording::new(self.run.clone(), moments)),
        }
    }
}

impl Entry {
    fn is_at(&self, machine: &Machine, id: ThreadId, site: Pc) -> bool {
        let Step { rank, thread, span, ref callers, .. } = self.step;
        (ThreadId { rank, thread }, span) == (id, machine.program.span(site))
            && *callers == machine.program.callers(site)
    }
}

fn step_kind(act: Option<&Act>) -> StepKind {
    act.map_or(StepKind::Local, |act| if act.fans_out { StepKind::Send } else { StepKind::of(act.kind) })
}
