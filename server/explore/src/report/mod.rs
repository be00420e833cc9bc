//! From runs to findings. Every run is first replayed, move by move, on a machine with no reduction.

mod assumptions;
mod hang;
mod inspection;
mod mix_ups;
mod parting;
mod recorder;
mod summary;
mod wording;

use std::num::NonZeroU32;
use std::sync::Arc;

use portent_futures::{Budget, Code, Value};

use crate::machine::{
    Concern, Detail, Machine, Moment, Move, Notice, Offer, Settings, Snapshot, Status, Subject, ThreadId,
};
use crate::program::{Pc, Program};
use crate::{Fault, Gravity, Mention, Reductions, Trace};
use hang::Blocked;
pub use hang::is_starving;
pub use inspection::Recording;
use recorder::Recorder;
pub use summary::summarise;

#[derive(Clone, Debug)]
pub struct Run {
    pub program: Arc<Program>,
    pub size: u32,
    pub inputs: Vec<Value>,
    pub tracks_ranks: bool,
    /// Elementary moves only.
    pub moves: Vec<Move>,
    /// The state after each [`Move::Skip`].
    pub skips: Vec<Snapshot>,
    /// The moves from here on can be repeated for ever.
    pub loop_start: Option<usize>,
    /// The choice after which its fault could not be avoided.
    pub doom: Option<usize>,
}

/// The fault that the run shows. If it does not, the error is the instruction to complain at.
pub fn fault(run: Run, concern: Concern, is_certain: bool) -> Result<Fault, Pc> {
    let (budget, run) = (Budget::default(), Arc::new(run));
    let mut machine = run.start(&run.program, &budget);
    let mut recorder = Recorder::new(&run);
    let mut pollers: Vec<Blocked> = Vec::new();
    let site = if let Subject::Site(site) | Subject::Request(site) = concern.subject { site } else { 0 };
    let (mut found, mut loop_calls_mpi) = (None, false);
    for (moment, &step) in run.moves.iter().enumerate() {
        if run.loop_start.is_some_and(|start| start <= moment) {
            Blocked::note_poll(&mut pollers, &machine, step);
            let call = if let Move::Step(id) = step { run.program.kind(machine.thread(id).pc) } else { None };
            loop_calls_mpi |= call.is_some_and(|own| !own.uses_cell());
        }
        recorder.play(&mut machine, moment).ok_or(site)?;
        found = take_detail(&mut machine, concern);
        if found.is_some() {
            break;
        }
    }
    // A loop that only looks at cells is a wait for another thread.
    let only_waits = concern.code == Code::Livelock && !loop_calls_mpi && !pollers.is_empty();
    let concern = if only_waits { Concern::hang(Code::Deadlock) } else { concern };
    let (code, mut detail) = match (found, concern.subject) {
        (Some(detail), _) => (concern.code, detail),
        (None, Subject::Run) if concern.code == Code::Livelock => (concern.code, recorder.describe_livelock(&machine)),
        (None, Subject::Run) => {
            if run.loop_start.is_none() && !is_hung(&mut machine, concern.code) {
                return Err(site);
            }
            let diagnosis = hang::diagnose(&machine, pollers, &run.movers(), concern.code).ok_or(site)?;
            recorder.show_hang(&mut machine, &diagnosis);
            (diagnosis.code, diagnosis.detail)
        }
        (None, _) => (concern.code, judge_last_state(&mut machine, &run, concern).ok_or(site)?),
    };
    if matches!(code, Code::Truncation | Code::TypeMismatch) && run.program.act(site).is_some() {
        recorder.meetings.advise(&machine, code, &mut detail);
    }
    let aborted = machine.ranks.iter().find_map(|rank| rank.extras.as_ref()?.aborted);
    if let Some(abort) = aborted.filter(|_| concern.gravity >= Gravity::Crash) {
        detail = detail.with_related(machine.mention(abort, "this returns, and the program goes on".to_owned()));
        detail.library_cause = Some("On MPJ Express, `Abort` does nothing. Call `System.exit` after it.".to_owned());
    }
    recorder.show_fault(&detail, concern);
    let assumed = recorder.assumption.take().filter(|_| !is_certain);
    let parting = recorder.paths.parting(&machine, &detail.missed);
    let blamed = blame(&machine, &mut detail);
    let Detail { message, span, related, library_cause, .. } = detail;
    let (gravity, trace) = (concern.gravity, recorder.finish());
    Ok(Fault { code, gravity, message, span, blamed, related, parting, assumed, library_cause, trace })
}

/// The call most to blame. If that was a related one, the call at which the fault shows takes its place there.
fn blame(machine: &Machine, detail: &mut Detail) -> Mention {
    let Some((rank, site)) = detail.rank.zip(detail.site) else { return Mention::new(detail.span, String::new()) };
    let own = machine.mention(site, format!("rank {rank} calls {} here", machine.call_name(site)));
    let own =
        if machine.program.act(site).is_some() { own } else { machine.mention(site, format!("rank {rank} gets here")) };
    let own = own.suspecting(detail.suspect);
    match detail.culprit {
        Some(culprit) => std::mem::replace(&mut detail.related[culprit], own),
        None => own,
    }
}

pub fn sample(run: Run) -> Option<Trace> {
    let (budget, run) = (Budget::default(), Arc::new(run));
    let mut machine = run.start(&run.program, &budget);
    let mut recorder = Recorder::new(&run);
    (0..run.moves.len()).try_for_each(|moment| recorder.play(&mut machine, moment))?;
    Some(recorder.finish())
}

impl Run {
    /// The threads that keep moving in its loop, as often as they do.
    fn movers(&self) -> Vec<ThreadId> {
        let moves = &self.moves[self.loop_start.unwrap_or(self.moves.len())..];
        moves.iter().filter_map(|step| if let Move::Step(id) = step { Some(*id) } else { None }).collect()
    }

    fn start<'a>(&self, program: &'a Program, budget: &'a Budget) -> Machine<'a> {
        let settings = Settings { reductions: Reductions::NONE, rounds: u32::MAX, polls_in_step: false };
        let mut machine = Machine::new(program, self.size, settings, budget);
        machine.data.observer.tracks_ranks = self.tracks_ranks;
        machine.events = Some(Vec::new());
        machine.start(&self.inputs);
        machine
    }

    /// Makes one of its moves, unless the semantics forbids it.
    fn make(&self, machine: &mut Machine, moment: usize) -> Option<()> {
        machine.forget_changes();
        machine.now = Moment(NonZeroU32::new(moment as u32 + 1));
        match self.moves[moment] {
            Move::Skip(skip) => machine.restore(&self.skips[skip as usize]),
            step if machine.allows(step) => machine.make(step),
            _ => return None,
        }
        Some(())
    }
}

fn take_detail(machine: &mut Machine, wanted: Concern) -> Option<Detail> {
    machine.notices.drain(..).find_map(|notice| match notice {
        Notice::Fault(concern, Some(detail)) if concern == wanted => Some(*detail),
        _ => None,
    })
}

fn is_hung(machine: &mut Machine, code: Code) -> bool {
    let mut offers = Vec::new();
    machine.all_offers(&mut offers);
    let is_allowed = |offer: &Offer| offer.is_optional && code == Code::BufferingDeadlock;
    offers.iter().all(is_allowed) && !machine.ranks.iter().any(|rank| rank.has_thread(Status::Ready))
}

/// For the faults that no move shows, but a state.
fn judge_last_state(machine: &mut Machine, run: &Run, concern: Concern) -> Option<Detail> {
    if concern.code == Code::MessageRace {
        let mut offers = Vec::new();
        machine.all_offers(&mut offers);
        machine.note_races(&offers);
    } else if run.loop_start.is_some() {
        machine.check_endless_run();
    } else {
        machine.end();
    }
    take_detail(machine, concern)
}
