//! Follows the events of a run, in bounded memory, and says when it is over.

use std::process::ExitStatus;
use std::sync::Arc;
use std::time::{Duration, Instant};

use portent_futures::{ActionKind, Communicator, Completion, Form, Interrupt, Span, Undecided, Value};
use portent_mpi::{MpiOp, Role};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::build::{Build, Locator};
use crate::call::{Call, Envelope};
use crate::recording::{Kept, Recording};
use crate::site::Site;
use crate::thresholds::{CALLS_PER_PIECE, MOST_COMPARED_CALLS, MOST_PIECES, QUIET_MILLISECONDS};
use crate::wire::{Datum, Event, Frame, State};

pub struct Run {
    pub outcome: Outcome,
    /// The latest calls, and all that are not settled.
    pub recording: Recording,
    /// Earlier stretches of a long run: the first, and those that did something new.
    pub pieces: Vec<Recording>,
    pub n_calls: usize,
    /// The first MPI call that threw, whether or not the program caught that.
    pub failed_call: Option<Failure>,
    /// Why the recording does not stand for the run, if it does not.
    pub gap: Option<Undecided>,
    /// A call that a second thread of some rank made. The recording does not say which orders of the two are possible.
    pub second_thread: Option<Span>,
    /// Where the ranks were in the end, if they were in an MPI call or polling.
    pub positions: Vec<Position>,
    /// For how long no call had been made or had returned by then.
    pub idle: Duration,
    pub(crate) histories: Vec<History>,
}

impl Run {
    /// Whether any rank has made a call that involves another, apart from starting and ending MPI.
    pub fn has_communicated(&self) -> bool {
        let mut calls = self.histories.iter().flat_map(|history| &history.calls);
        calls.any(|call| call.has_returned && !matches!(call.kind, ActionKind::Finalize | ActionKind::Abort))
    }
}

pub enum Outcome {
    Finished,
    Hung,
    Threw(Failure),
    /// A rank exited with a status other than 0, or aborted the job.
    Exited(Failure),
    /// The JVM or the launcher failed for a reason that no recorder saw.
    Died(ExitStatus),
    Stopped(Interrupt),
}

#[derive(Clone)]
pub struct Failure {
    pub rank: u32,
    /// The exception as Java prints it, or the status of the exit.
    pub text: String,
    /// Its place in the user's code, and then those of its callers.
    pub stack: Vec<Span>,
}

pub struct Position {
    pub rank: u32,
    pub span: Span,
    /// As the library spells it.
    pub name: String,
    pub is_polling: bool,
}

/// The first calls of a rank, as it made them.
#[derive(Default)]
pub(crate) struct History {
    pub calls: Vec<Call>,
    /// The rank made further calls, or one that threw.
    pub is_cut: bool,
}

#[derive(Default)]
struct Rank {
    state: State,
    n_calls: u64,
    first_thread: Option<i32>,
    /// By thread: the site that it is in, and its call if that is an action.
    in_call: FxHashMap<i32, (Arc<Site>, Option<Call>)>,
    /// By the recorder's numbers, as are the next two.
    communicators: FxHashMap<i32, Value>,
    active: FxHashMap<i32, u64>,
    persistent: FxHashMap<i32, Call>,
    /// How many communicators with these members it has had.
    n_made: FxHashMap<Vec<u32>, u32>,
    last_site: u32,
    history: History,
}

pub(crate) struct Monitor<'a> {
    build: &'a Build,
    locate: Locator<'a>,
    ranks: Vec<Rank>,
    run: Run,
    /// All members make their communicators in the same order, so the members and a count name one.
    communicator_ids: FxHashMap<(Vec<u32>, u32), u32>,
    /// Each step so far: its rank, the site before it, its own, and its peer.
    steps: FxHashSet<(u32, u32, u32, Option<i32>)>,
    has_new_step: bool,
    next_cut: usize,
    places: FxHashMap<(Box<str>, u32, Box<str>), Span>,
    thrown: Option<Failure>,
    exit: Option<Failure>,
    last_move: Instant,
    /// Since when no rank has been active, unless the search has already found that a call can still return.
    quiet_since: Option<Instant>,
}

impl<'a> Monitor<'a> {
    pub fn new(build: &'a Build, size: u32, locate: Locator<'a>) -> Monitor<'a> {
        let run = Run {
            outcome: Outcome::Finished,
            recording: Recording::new(build.library, size),
            pieces: Vec::new(),
            n_calls: 0,
            failed_call: None,
            gap: None,
            second_thread: None,
            positions: Vec::new(),
            idle: Duration::ZERO,
            histories: Vec::new(),
        };
        Monitor {
            build,
            locate,
            ranks: (0..size).map(|_| Rank::default()).collect(),
            run,
            communicator_ids: FxHashMap::default(),
            steps: FxHashSet::default(),
            has_new_step: false,
            next_cut: CALLS_PER_PIECE,
            places: FxHashMap::default(),
            thrown: None,
            exit: None,
            last_move: Instant::now(),
            quiet_since: None,
        }
    }

    pub fn note(&mut self, rank: u32, event: Event) {
        let own = &mut self.ranks[rank as usize];
        match event {
            Event::State(state) if state == own.state || self.run.recording.ranks[rank as usize].has_ended => return,
            Event::State(state) => {
                own.state = state;
                self.quiet_since = Some(Instant::now());
                return;
            }
            Event::Hello { .. } => {}
            Event::Call { thread, site, operands } => self.begin(rank, thread, site, operands),
            Event::Return { thread, result } => self.finish(rank, thread, &result),
            Event::Fail { thread, exception, stack } => self.fail(rank, thread, &exception, &stack),
            Event::Stack { thread, stack } => return self.add_callers(rank, thread, &stack),
            Event::Communicator { number, members } => self.name_communicator(rank, number, members),
            Event::Throw { exception, stack } => {
                let failure = Failure { rank, text: exception.into(), stack: self.places_of(&stack) };
                self.thrown.get_or_insert(failure);
            }
            Event::End => self.run.recording.ranks[rank as usize].has_ended = true,
        }
        self.ranks[rank as usize].state = State::Active;
        self.last_move = Instant::now();
        self.quiet_since = Some(self.last_move);
    }

    /// That of a run whose processes are still there.
    pub fn outcome(&mut self) -> Option<Outcome> {
        if let Some(failure) = self.thrown.take() {
            return Some(Outcome::Threw(failure));
        }
        let lanes = || self.ranks.iter().zip(&self.run.recording.ranks).filter(|(_, lane)| !lane.has_ended);
        let is_blocked =
            |rank: &Rank| rank.state == State::Blocked && rank.in_call.values().all(|(_, call)| call.is_some());
        let is_quiet = lanes().next().is_some() && lanes().all(|(rank, _)| is_blocked(rank)) && self.run.gap.is_none();
        self.quiet_since.take_if(|since| is_quiet && since.elapsed() >= Duration::from_millis(QUIET_MILLISECONDS))?;
        self.run.recording.is_stuck().then_some(Outcome::Hung)
    }

    /// That of a run whose processes have ended.
    pub fn ended(&mut self, status: ExitStatus) -> Outcome {
        match (self.thrown.take(), self.exit.take()) {
            (Some(failure), _) => Outcome::Threw(failure),
            (_, Some(exit)) if !status.success() => Outcome::Exited(exit),
            _ if status.success() => Outcome::Finished,
            _ => Outcome::Died(status),
        }
    }

    pub fn into_run(mut self, outcome: Outcome) -> Run {
        for (own, rank) in self.ranks.iter_mut().zip(0..) {
            let position = |site: &Site, is_polling| Position {
                rank,
                span: site.span,
                name: site.invocation.name.clone(),
                is_polling,
            };
            self.run.positions.extend(own.in_call.values().map(|(site, _)| position(site, false)));
            if let State::Polling(site) = own.state {
                self.run.positions.extend(self.build.sites.get(site as usize).map(|site| position(site, true)));
            }
            let blocked = own.in_call.values().filter_map(|(_, call)| call.clone()).filter(|_| !own.history.is_cut);
            own.history.calls.extend(blocked);
        }
        if matches!(outcome, Outcome::Finished) && self.exit.is_none() && self.run.recording.settlement().has_stranger {
            let reason = "it received a message that no recorded call sent, as when a jar makes MPI calls".to_owned();
            self.run.gap.get_or_insert(Undecided { span: Span::NONE, reason });
        }
        let histories = self.ranks.into_iter().map(|rank| rank.history).collect();
        Run { outcome, histories, idle: self.last_move.elapsed(), ..self.run }
    }

    fn begin(&mut self, rank: u32, thread: i32, number: u32, operands: Box<[Datum]>) {
        let Some(site) = self.build.sites.get(number as usize).cloned() else { return };
        if site.ends_the_job(self.build.library) {
            let status = operands.last().and_then(Datum::number).unwrap_or(1);
            self.exit.get_or_insert(Failure { rank, text: status.to_string(), stack: vec![site.span] });
        } else if site.op == Some(MpiOp::Unmodelled) {
            let reason = format!("`{}` is not followed in real runs", site.invocation.name);
            self.run.gap.get_or_insert(Undecided { span: site.span, reason });
        }
        let own = &mut self.ranks[rank as usize];
        let call = site.kind().map(|kind| own.call(kind, &site, operands));
        if let Some(call) = &call {
            self.run.n_calls += 1;
            if *own.first_thread.get_or_insert(thread) != thread {
                self.run.second_thread.get_or_insert(site.span);
            }
            let peer = call.number(Role::Dest).or(call.number(Role::Source));
            self.has_new_step |= self.steps.insert((rank, std::mem::replace(&mut own.last_site, number), number, peer));
            use ActionKind::{Abort, Cancel, Start, StartAll};
            if !call.is_persistent() && !matches!(call.kind, Start | StartAll | Cancel | Abort) {
                self.run.recording.ranks[rank as usize].calls.push(Kept { call: call.clone(), halves: [true; 2] });
            }
        }
        own.in_call.insert(thread, (site, call));
    }

    fn finish(&mut self, rank: u32, thread: i32, result: &Datum) {
        let (own, lane) = (&mut self.ranks[rank as usize], &mut self.run.recording.ranks[rank as usize]);
        let Some((_, Some(mut call))) = own.in_call.remove(&thread) else { return };
        (call.has_returned, call.is_complete) = (true, !call.kind.makes_request());
        match call.kind {
            _ if call.is_persistent() => own.persistent.extend(result.number().map(|number| (number, call.clone()))),
            kind if kind.makes_request() => own.active.extend(result.number().map(|number| (number, call.serial))),
            ActionKind::Start | ActionKind::StartAll => {
                for number in request_numbers(&call).into_iter().flatten() {
                    lane.calls.extend(own.start(number).map(|call| Kept { call, halves: [true; 2] }));
                }
            }
            ActionKind::Wait(_) | ActionKind::Test(_) | ActionKind::Free => {
                let numbers = request_numbers(&call);
                for (position, envelope) in completions(&call, result) {
                    call.completed.push(position);
                    call.envelope = envelope;
                    numbers[position].iter().for_each(|number| _ = own.active.remove(number));
                    // A receive that is freed still takes a message, and nothing tells which.
                    if let Some(made) = call.requests[position].and_then(|serial| lane.find_mut(serial)) {
                        made.is_complete = call.kind != ActionKind::Free || !made.receives();
                        made.envelope = envelope.filter(|own| made.receives() && own.source >= 0);
                    }
                }
            }
            _ if call.is_lasting() => {
                call.made = result.number().and_then(|number| own.communicators.get(&number)).cloned()
            }
            _ => call.envelope = envelope(result).filter(|own| (call.receives() || call.probes()) && own.source >= 0),
        }
        own.history.is_cut |= self.run.n_calls > MOST_COMPARED_CALLS;
        own.history.calls.extend((!own.history.is_cut).then(|| call.clone()));
        if let Some(kept) = lane.find_mut(call.serial) {
            *kept = call;
        }
        if self.run.n_calls >= self.next_cut {
            self.cut();
        }
    }

    fn fail(&mut self, rank: u32, thread: i32, exception: &str, stack: &[Frame]) {
        let mut stack = self.places_of(stack);
        let own = &mut self.ranks[rank as usize];
        let Some((site, call)) = own.in_call.remove(&thread) else { return };
        own.history.is_cut = true;
        if let Some(kept) = call.and_then(|call| self.run.recording.ranks[rank as usize].find_mut(call.serial)) {
            (kept.has_returned, kept.has_failed) = (true, true);
        }
        stack.splice(..stack.len().min(1), [site.span]);
        self.run.failed_call.get_or_insert(Failure { rank, text: exception.to_owned(), stack });
    }

    /// Moves the settled calls out of the recording.
    fn cut(&mut self) {
        let Run { recording, pieces, n_calls, .. } = &mut self.run;
        let settlement = recording.settlement();
        if std::mem::take(&mut self.has_new_step) && pieces.len() < MOST_PIECES {
            pieces.push(recording.part(&settlement, true));
        }
        *recording = recording.part(&settlement, false);
        // What one rank has reported may be settled only by what another has yet to report.
        self.has_new_step = pieces.last().is_some_and(|piece| piece.n_calls() < recording.n_calls());
        self.next_cut = *n_calls + CALLS_PER_PIECE.max(recording.n_calls());
    }

    fn name_communicator(&mut self, rank: u32, number: i32, members: Vec<u32>) {
        let own = &mut self.ranks[rank as usize];
        let id = match number as u32 {
            _ if members.is_empty() => return,
            id @ (Communicator::WORLD | Communicator::SELF) => id,
            _ => {
                let ordinal = own.n_made.entry(members.clone()).and_modify(|count| *count += 1).or_default();
                let next = Communicator::SELF + 1 + self.communicator_ids.len() as u32;
                *self.communicator_ids.entry((members.clone(), *ordinal)).or_insert(next)
            }
        };
        own.communicators.insert(number, Value::comm(id, members));
    }

    fn add_callers(&mut self, rank: u32, thread: i32, stack: &[Frame]) {
        let places = self.places_of(stack);
        let callers = (places.len() > 1).then(|| Arc::new(places[1..].to_vec()));
        let Some((site, call)) = self.ranks[rank as usize].in_call.get_mut(&thread) else { return };
        if let Some(exit) = self.exit.as_mut().filter(|exit| exit.rank == rank && exit.stack == [site.span]) {
            exit.stack.extend(places.iter().skip(1));
        }
        if let Some(call) = call {
            let kept = self.run.recording.ranks[rank as usize].find_mut(call.serial);
            kept.into_iter().chain([call]).for_each(|call| call.callers = callers.clone());
        }
    }

    /// Those of the frames in the user's code, the innermost first.
    fn places_of(&mut self, stack: &[Frame]) -> Vec<Span> {
        let callees = std::iter::once("").chain(stack.iter().map(|frame| &*frame.method));
        let place = |(frame, callee): (&Frame, &str)| {
            let file = *self.build.files.get(&*frame.class)?;
            let known = self.places.entry((frame.class.clone(), frame.line, callee.into()));
            Some(*known.or_insert_with(|| (self.locate)(file, frame.line, callee, 0)))
        };
        stack.iter().zip(callees).filter_map(place).collect()
    }
}

impl Rank {
    fn call(&mut self, kind: ActionKind, site: &Arc<Site>, operands: Box<[Datum]>) -> Call {
        self.n_calls += 1;
        let mut call = Call {
            serial: self.n_calls,
            kind,
            site: site.clone(),
            operands,
            callers: None,
            comm: Value::NoComm,
            requests: Vec::new(),
            has_returned: false,
            has_failed: false,
            is_complete: false,
            envelope: None,
            completed: Vec::new(),
            made: None,
        };
        if site.op.is_some_and(MpiOp::is_on_communicator) && site.position_of(Role::Requests).is_none() {
            let known = call.number(Role::Receiver).and_then(|number| self.communicators.get(&number));
            call.comm = known.cloned().unwrap_or(Value::NoComm);
        } else {
            let active = |number: Option<i32>| self.active.get(&number?).copied();
            call.requests = request_numbers(&call).into_iter().map(active).collect();
        }
        call
    }

    /// The immediate call that starting this persistent request amounts to.
    fn start(&mut self, number: i32) -> Option<Call> {
        let made = self.persistent.get(&number)?;
        let kind = match made.kind {
            ActionKind::Send(mode, _) => ActionKind::Send(mode, Form::Immediate),
            _ => ActionKind::Recv(Form::Immediate),
        };
        self.n_calls += 1;
        self.active.insert(number, self.n_calls);
        Some(Call { serial: self.n_calls, kind, ..made.clone() })
    }
}

/// The recorder's numbers for the requests that a call is given.
fn request_numbers(call: &Call) -> Vec<Option<i32>> {
    match call.operand(Role::Requests) {
        Some(requests) => requests.items().iter().map(Datum::number).collect(),
        None => vec![call.number(Role::Receiver)],
    }
}

/// The positions of the requests that a wait or test has completed, with the envelopes of their statuses.
fn completions(call: &Call, result: &Datum) -> Vec<(usize, Option<Envelope>)> {
    let indexed = |status: &Datum| Some((status.items().get(2)?.index()? as usize, envelope(status)));
    let all = |position| (position, result.items().get(position).and_then(envelope));
    let mut found: Vec<_> = match call.kind {
        ActionKind::Wait(which) | ActionKind::Test(which) => match which {
            Completion::One => vec![(0, envelope(result))],
            Completion::Any => indexed(result).into_iter().collect(),
            Completion::All => (0..call.requests.len()).map(all).collect(),
            Completion::Some => result.items().iter().filter_map(indexed).collect(),
        },
        _ => vec![(0, None)],
    };
    found.retain(|(position, _)| *position < call.requests.len());
    found
}

fn envelope(status: &Datum) -> Option<Envelope> {
    let [source, tag, _] = status.items() else { return None };
    Some(Envelope { source: source.number()?, tag: tag.number()? })
}
