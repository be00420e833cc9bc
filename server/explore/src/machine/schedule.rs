//! Running threads until nothing is left but real choices.
//!
//! Local steps, the posting of sends and receives, and matches with a named source commute with every other move and
//! stay enabled until they are made. So they are made at once, in any order, and no state between them is stored.

use portent_futures::{ActionKind, EvalError, Form};

use super::{Ending, Event, Machine, Move, Reason, Status, ThreadId};
use crate::data::{Outcome, Stall};
use crate::program::{Act, Effects, Op};

/// One step of the search may take long at a large size, so it looks at the budget this often.
const STEPS_BETWEEN_POLLS: u64 = 1 << 14;

impl Machine<'_> {
    pub fn settle(&mut self) {
        while let Some(id) = self.ready.pop_front() {
            if self.thread_exists(id) {
                self.running = Some(id);
                self.run(id);
            }
        }
        self.running = None;
    }

    fn run(&mut self, id: ThreadId) {
        let program = self.program;
        while self.thread_exists(id) && self.thread(id).status == Status::Ready {
            if let Op::Act(act) = program.op(self.thread(id).pc) {
                if self.order_matters(id, act) {
                    self.thread_mut(id).status = Status::Poised;
                    return;
                }
            } else if matches!(program.op(self.thread(id).pc), Op::Fork { .. } | Op::EndThread) {
                if self.held.contains(&id) {
                    self.thread_mut(id).status = Status::Poised;
                    return;
                }
            } else if self.rounds[id.rank as usize] > self.settings.rounds {
                self.thread_mut(id).status = Status::Paused;
                return;
            }
            self.step(id);
        }
    }

    /// Makes one call, or else takes local steps up to the next call or the end of a round.
    #[inline]
    pub(super) fn step(&mut self, id: ThreadId) {
        self.record(Move::Step(id));
        let outcome = match self.program.op(self.thread(id).pc) {
            Op::Act(act) => self.act(id, act),
            _ => self.local_steps(id),
        };
        if let Err(stall) = outcome {
            self.stall(id, stall);
        }
    }

    #[cold]
    pub(super) fn stall(&mut self, id: ThreadId, stall: Stall) {
        self.thread_mut(id).status = if matches!(stall, Stall::Ask) { Status::Asking } else { Status::Halted };
        match stall {
            Stall::Ask | Stall::Halted => {}
            Stall::Infeasible => _ = self.ending.get_or_insert(Ending::Infeasible),
            Stall::Failed(error) => {
                use EvalError::{DivisionByZero, IndexOutOfRange, MissingKey, NegativeCount};
                let throws = matches!(*error, DivisionByZero | IndexOutOfRange { .. } | MissingKey | NegativeCount(_));
                let reason = match *error {
                    // In an inferred future, the fields of objects are sequences that references index.
                    IndexOutOfRange { index, .. } if self.program.profile.is_java && i32::try_from(index).is_err() => {
                        format!(
                            "rank {} may use a `null` reference here; make sure that it has an object on every rank",
                            id.rank
                        )
                    }
                    _ => format!("rank {} cannot evaluate this: {error}", id.rank),
                };
                self.give_up(id, reason, throws && self.program.profile.is_java);
            }
        }
    }

    pub(super) fn act(&mut self, id: ThreadId, act: &Act) -> Outcome<()> {
        self.coverage.steps += 1;
        if self.coverage.steps.is_multiple_of(STEPS_BETWEEN_POLLS) {
            self.poll_budget()?;
        }
        self.thread_mut(id).is_tentative = false;
        match act.kind {
            _ if act.fans_out => self.fan_out(id, act),
            ActionKind::Send(_, Form::Blocking) | ActionKind::Recv(Form::Blocking) => self.transfer(id, act),
            ActionKind::SendRecv | ActionKind::Probe | ActionKind::Iprobe => self.transfer(id, act),
            ActionKind::Send(_, form) | ActionKind::Recv(form) => self.make_request(id, act, form),
            ActionKind::Wait(_) | ActionKind::Test(_) => self.wait(id, act),
            ActionKind::Start | ActionKind::StartAll => self.start_requests(id, act),
            ActionKind::Cancel => self.cancel(id, act),
            ActionKind::Free => self.free(id, act),
            ActionKind::Attach => self.attach(id, act),
            ActionKind::Detach => self.detach(id),
            ActionKind::File(call) if !call.is_collective() => self.access_file(id, act),
            ActionKind::Collective(..)
            | ActionKind::File(_)
            | ActionKind::Construct(_)
            | ActionKind::Dup
            | ActionKind::Split
            | ActionKind::Create
            | ActionKind::Finalize => self.join(id, act),
            ActionKind::Abort => self.abort(id),
            ActionKind::Reads | ActionKind::Writes | ActionKind::Renews => self.access(id, act),
            ActionKind::Window(call) => self.window_call(id, act, call),
            ActionKind::TakeCell => self.take_cell(id, act),
            ActionKind::PutCell => self.put_cell(id, act),
            ActionKind::Returns => {
                self.return_from_call(id);
                Ok(())
            }
        }
    }

    fn poll_budget(&mut self) -> Outcome<()> {
        let Err(interrupt) = self.data.budget.check() else { return Ok(()) };
        self.ending = Some(Ending::Interrupted(interrupt));
        self.ready.clear();
        Err(Stall::Halted)
    }

    fn abort(&mut self, id: ThreadId) -> Outcome<()> {
        if self.program.profile.abort_returns {
            let site = self.thread(id).pc;
            self.rank_mut(id.rank).extras().aborted.get_or_insert(site);
            self.return_from_call(id);
        } else {
            self.event(|| Event::Returned(id));
            self.thread_mut(id).status = Status::Stopped;
        }
        Ok(())
    }

    /// Whether making the call before or after other threads' moves can change what happens.
    #[inline]
    fn order_matters(&self, id: ThreadId, act: &Act) -> bool {
        let features = self.program.features;
        if !self.settings.reductions.partial_order || self.held.contains(&id) || features.waits_with_lock && act.locks()
        {
            return true;
        }
        if !features.early_sends && !features.cancels && self.rank(id.rank).threads.len() == 1 {
            return false;
        }
        if act.kind == ActionKind::TakeCell {
            return self.yields_before_taking(id, act);
        }
        let effects = Effects::of(act, features);
        (features.early_sends && effects.receives)
            || (effects.sends_early && features.wildcards)
            || (features.cancels && act.kind == ActionKind::Cancel)
            || self.threads_of(id.rank).any(|other| {
                !self.is_within(id, other) && self.reachable(other, &self.program.reachable.ever).conflicts(effects)
            })
    }

    /// Whether `inner` is `outer`, or was forked by it.
    pub(super) fn is_within(&self, mut inner: ThreadId, outer: ThreadId) -> bool {
        while inner != outer && inner.thread != 0 {
            inner.thread = self.thread(inner).parent;
        }
        inner == outer
    }

    #[inline]
    fn thread_exists(&self, id: ThreadId) -> bool {
        (id.thread as usize) < self.rank(id.rank).threads.len()
    }

    #[inline]
    pub(super) fn make_ready(&mut self, id: ThreadId) {
        self.thread_mut(id).status = Status::Ready;
        if self.running != Some(id) {
            self.ready.push_back(id);
        }
    }

    #[inline]
    pub(super) fn return_from_call(&mut self, id: ThreadId) {
        self.event(|| Event::Returned(id));
        self.thread_mut(id).pc += 1;
        self.make_ready(id);
    }

    /// One half of the thread's blocking call has completed.
    #[inline]
    pub(super) fn complete_half(&mut self, id: ThreadId) {
        match self.thread(id).status {
            Status::Calling(1) => self.return_from_call(id),
            Status::Calling(halves) => self.thread_mut(id).status = Status::Calling(halves - 1),
            _ => {}
        }
    }

    pub(super) fn wait_for(&mut self, id: ThreadId, reason: Reason) -> Outcome<()> {
        self.thread_mut(id).status = Status::Waiting(reason);
        Ok(())
    }

    /// Lets the rank's threads whose status passes `test` try again.
    #[inline]
    pub(super) fn wake(&mut self, rank: u32, test: impl Fn(Status) -> bool) {
        for id in self.threads_of(rank) {
            if test(self.thread(id).status) {
                self.make_ready(id);
            }
        }
    }

    #[inline]
    pub(super) fn record(&mut self, step: Move) {
        if let Some(journal) = &mut self.journal {
            journal.push(step);
        }
    }
}
