//! `start()` and `join()`.
//!
//! A thread's code is executed where it is started, with one side of a `||` as its future. That is its true behaviour as long
//! as it shares no data with what runs beside it, which `races` checks when it is joined.

use std::ops::Range;

use num_traits::Zero;
use portent_futures::{Code, Finding, Span};
use portent_java::{External, JavaType, Part};

use super::Executor;
use super::consume::Demand;
use super::havoc::Reach;
use super::permissions::{Fraction, Holding, Lock};
use super::races::Logged;
use crate::future::{Frame, Front, Seek};
use crate::heap::{Kind, Memory};
use crate::location::Ghost;
use crate::logic::terms::{Term, any, equal, int, is_false, no, not, yes};

#[derive(Clone, Default)]
pub struct Threads {
    /// The method may start one, so accesses are logged.
    pub are_watched: bool,
    pub started: Vec<Started>,
    pub log: Vec<Logged>,
    /// The locks that the current thread holds.
    pub held: Vec<Term>,
    /// What each `synchronized` block so far lets other threads change.
    pub exposed: Vec<(Reach, Option<Lock>)>,
    /// How many threads' code is being executed, one within another, and how many of those have a side of a `||`.
    pub depth: usize,
    n_forked: usize,
}

#[derive(Clone)]
pub struct Started {
    object: Term,
    pub span: Span,
    at: Memory,
    /// The [`Frame::Join`] that waits for it, if it communicates.
    fork: Option<u32>,
    has_side: bool,
    /// That it runs to its end.
    ends: Term,
    borrowed: Vec<Holding>,
    pub log: Range<usize>,
    first_exposed: usize,
}

impl Executor<'_, '_> {
    pub(super) fn new_thread(&mut self, external: &External, receiver: &Term, args: &[Term]) -> Term {
        let is_code = |ty: &JavaType| !ty.is_named("String") && !ty.is_named("ThreadGroup") && ty.unboxed().is_none();
        let position = external.args.iter().flatten().position(|arg| is_code(&arg.ty));
        let target = position.map_or(int(0), |position| args[position].clone());
        if external.receiver.is_some() {
            self.escape(&target);
            return receiver.clone();
        }
        let thread = self.heap.allocate(&mut self.logic, "thread", Kind::Thread(target));
        self.write(Ghost::IsRunning, &thread, no());
        thread
    }

    pub(super) fn start_thread(&mut self, thread: &Term, span: Span) -> Term {
        self.for_each_object(thread, &mut |this, object| {
            let Some(communicates) = this.thread_communicates(object).filter(|_| this.record.threads.are_watched) else {
                return this.give_up(span, "what this thread runs is not known; start it in the method that makes it, or in a callee without a contract");
            };
            let demand = Demand { code: Code::FutureMismatch, span, subject: "the thread".into() };
            let Some(heads) = this.heads(Seek::Actions).filter(|_| communicates) else {
                this.run_thread(object, span, None, false, |this, run| run(this));
                return int(0);
            };
            let is_parallel = |front: &Front| matches!(front, Front::Parallel { .. });
            let can_split = any(heads.iter().filter(|head| is_parallel(&head.front)).map(|head| head.rest.condition()));
            let can_split = if this.proves(&can_split) { yes() } else { can_split };
            let fork = this.logic.next_serial();
            this.cases(vec![(can_split, true), (yes(), false)], |this, splits| {
                if splits {
                    this.for_each_head(is_parallel, &demand, "is started", |this, front| this.split_future(object, fork, front, &demand));
                } else {
                    this.lend_future(object, fork, span);
                }
                int(0)
            })
        })
    }

    /// `None` if its code is not known.
    fn thread_communicates(&self, object: &Term) -> Option<bool> {
        let effects = match self.heap.kind(object)? {
            Kind::Thread(target) => return self.thread_communicates(target),
            Kind::Closure(closure) => {
                self.facts.effects_of(closure.method, &[Part::Stmt(&closure.lambda.body)], &[]).into()
            }
            Kind::Instance(class) => self.facts.effects(self.program.find_method(*class, "run", 0)?),
            _ => return None,
        };
        Some(effects.communicates || effects.calls_unknown && self.facts.callback_effects().has_obligations)
    }

    /// With no `||` to enter, the thread takes the next actions, and its parent may not act until it has joined.
    fn lend_future(&mut self, object: &Term, fork: u32, span: Span) {
        let siblings: Vec<u32> =
            self.running().iter().filter(|other| other.has_side).filter_map(|other| other.fork).collect();
        self.run_thread(object, span, Some(fork), !siblings.is_empty(), |this, run| run(this));
        // If that was the last side of a `||`, it is joined like the other sides.
        for shared in siblings {
            if self.advance(Seek::Actions, |front| matches!(front, Front::Join(own) if *own == shared)).is_ok() {
                self.record.threads.started.last_mut().into_iter().for_each(|thread| thread.fork = Some(shared));
                return;
            }
        }
        self.state.future.iter_mut().for_each(|future| future.push(&Frame::Join(fork)));
    }

    fn split_future(&mut self, object: &Term, new_fork: u32, front: &Front, demand: &Demand) {
        let Front::Parallel { sides, bindings, is_entered } = front else { return };
        let mut alternatives = self.state.future.iter().flat_map(|future| &future.alternatives);
        let top = alternatives.find_map(|alternative| alternative.stack.last());
        let fork = if let (true, Some(Frame::Join(fork))) = (is_entered, top) { *fork } else { new_fork };
        let taken = self.first_that_works(sides.len(), |this, nth| {
            this.run_thread(object, demand.span, Some(fork), true, |this, run| {
                let ending =
                    Demand { code: Code::FutureUnfinished, span: demand.span, subject: demand.subject.clone() };
                this.on_side(Frame::run(&sides[nth], bindings), &ending, "ends", run);
            });
        });
        let left = [&sides[..taken], &sides[taken + 1..]].concat();
        let own = if let [only] = &left[..] {
            Frame::run(only, bindings)
        } else {
            Frame::Sides { sides: left, bindings: bindings.clone() }
        };
        for frame in (fork == new_fork).then_some(Frame::Join(fork)).into_iter().chain([own]) {
            self.state.future.iter_mut().for_each(|future| future.push(&frame));
        }
    }

    /// `around` is given the thread's code, to run it with the right future.
    fn run_thread(
        &mut self,
        object: &Term,
        span: Span,
        fork: Option<u32>,
        has_side: bool,
        around: impl FnOnce(&mut Self, &mut dyn FnMut(&mut Self)),
    ) {
        self.write(Ghost::IsRunning, object, yes());
        let (parent, threads) = (self.state.clone(), &mut self.record.threads);
        let (held, first_logged, first_exposed) =
            (std::mem::take(&mut threads.held), threads.log.len(), threads.exposed.len());
        (threads.depth, threads.n_forked) = (threads.depth + 1, threads.n_forked + usize::from(has_side));
        self.state.ledger.holdings.iter_mut().for_each(|own| own.lowest = own.amount.clone());
        // Whatever is assumed from its ending holds only once it is joined.
        self.state.path.narrow(&self.logic.coin());
        let n_undecided = self.record.undecided.len();
        around(self, &mut |this| {
            let thrown = this.exits_of(|this| _ = this.invoke(object, "run", &[], &JavaType::Void, span));
            this.merge_exits(thrown, int(0));
        });
        let ends = self.logic.compact("path", self.state.path.condition());
        let is_lost = self.state.path.is_dead() && self.record.undecided.len() > n_undecided;
        if self.state.path.is_dead() {
            self.state = parent.clone();
        }
        self.state.path = parent.path.narrowed(&Term::bool(!is_lost));
        self.share_locks(parent.memory, first_exposed, span);
        let mut borrowed = self.state.ledger.holdings.clone();
        for (own, lent) in self.state.ledger.holdings.iter_mut().zip(&mut borrowed) {
            lent.amount = &own.amount - &own.lowest;
            for before in parent.ledger.holdings.iter().filter(|before| before.is_of(lent)) {
                own.lowest = own.lowest.clone().min(before.lowest.clone());
            }
        }
        let threads = &mut self.record.threads;
        (threads.held, threads.depth, threads.n_forked) =
            (held, threads.depth - 1, threads.n_forked - usize::from(has_side));
        let log = first_logged..threads.log.len();
        let (object, at) = (object.clone(), parent.memory);
        threads.started.push(Started { object, span, at, fork, has_side, ends, borrowed, log, first_exposed });
    }

    /// The invariants of the locks that a new thread takes must hold when it starts, and then hold however far it has got.
    fn share_locks(&mut self, at_start: Memory, first_exposed: usize, span: Span) {
        let locks: Vec<Lock> =
            self.record.threads.exposed[first_exposed..].iter().filter_map(|(_, lock)| lock.clone()).collect();
        let at_end = std::mem::replace(&mut self.state.memory, at_start);
        locks.iter().for_each(|lock| self.publish(lock, span));
        self.state.memory = at_end;
        locks.iter().for_each(|lock| self.assume_unlocked(lock));
    }

    pub(super) fn join_thread(&mut self, thread: &Term, span: Span) -> Term {
        self.note_blocking(span);
        self.for_each_object(thread, &mut |this, object| {
            if this.heap.kind(object).is_none() {
                return this
                    .give_up(span, "which thread this joins is not known; join it in the method that starts it");
            }
            let is_running = this.read(Ghost::IsRunning, object);
            this.branch(&is_running, |this| this.finish_thread(object, span), |_| int(0))
        })
    }

    fn finish_thread(&mut self, object: &Term, span: Span) -> Term {
        let runs: Vec<Started> =
            self.record.threads.started.iter().filter(|own| own.object == *object).cloned().collect();
        runs.iter().for_each(|run| self.check_races(run));
        self.write(Ghost::IsRunning, object, no());
        let forks: Vec<u32> = runs.iter().filter_map(|run| run.fork).collect();
        if !forks.is_empty() {
            let demand = Demand { code: Code::FutureMismatch, span, subject: "`join()`".into() };
            let doing = "would run the sides of `||` one after the other: it waits for the thread";
            let is_join = |front: &Front| matches!(front, Front::Join(fork) if forks.contains(fork));
            self.require_end(Seek::Actions, is_join, &demand, doing);
            if self.running().iter().all(|other| other.fork.is_none_or(|fork| !forks.contains(&fork))) {
                let alternatives = self.state.future.iter_mut().flat_map(|future| &mut future.alternatives);
                alternatives.for_each(|alternative| _ = alternative.stack.pop());
            }
        }
        self.state.path.narrow(&any(runs.iter().map(|run| run.ends.clone())));
        // Its `synchronized` blocks and those beside it may have run in any order.
        let exposed = runs.first().map_or(Vec::new(), |run| self.record.threads.exposed[run.first_exposed..].to_vec());
        let locks = || exposed.iter().flat_map(|(_, lock)| lock);
        locks().for_each(|lock| self.publish(lock, span));
        exposed.iter().for_each(|(reach, _)| _ = self.havoc(reach));
        locks().for_each(|lock| self.assume_unlocked(lock));
        int(0)
    }

    /// The threads that may have been started and not joined on this path.
    fn running(&mut self) -> Vec<Started> {
        let may_run = |this: &mut Self, thread: &Started| {
            let is_running = this.read(Ghost::IsRunning, &thread.object);
            !is_false(&is_running) && !this.proves(&not(&is_running))
        };
        self.record.threads.started.clone().into_iter().filter(|thread| may_run(self, thread)).collect()
    }

    pub(super) fn lent(&mut self, resource: &Holding) -> Fraction {
        let borrowed = self.running().into_iter().flat_map(|thread| thread.borrowed);
        borrowed.filter(|lent| lent.is_of(resource)).fold(Fraction::zero(), |sum, lent| sum + &lent.amount)
    }

    /// Whether the future is split between threads here.
    pub(super) fn is_forked(&mut self) -> bool {
        self.record.threads.n_forked > 0 || self.running().iter().any(|thread| thread.has_side)
    }

    /// Whether just those threads are running that were at `earlier`.
    pub(super) fn has_same_threads(&mut self, earlier: Memory) -> bool {
        self.record.threads.started.clone().iter().all(|thread| {
            let was_running = if thread.at <= earlier {
                self.heap.read(&mut self.logic, earlier, Ghost::IsRunning.into(), &thread.object)
            } else {
                no()
            };
            let is_running = self.read(Ghost::IsRunning, &thread.object);
            self.proves(&equal(&is_running, &was_running))
        })
    }

    pub(super) fn check_threads_are_joined(&mut self, span: Span) {
        for thread in self.running() {
            let is_running = self.read(Ghost::IsRunning, &thread.object);
            let joined = self.split(&is_running);
            self.check_races(&thread);
            if thread.fork.is_some() || thread.borrowed.iter().any(|lent| !lent.amount.is_zero()) && !self.is_main() {
                let message = "the method ends while a thread still holds its share of the future or of a permission; `join()` it first";
                let finding = Finding::error(Code::Permission, span, message);
                self.fail(finding.with_related(thread.span, "the thread is started here"));
            } else if !self.is_main() && !thread.log.is_empty() {
                self.give_up(thread.span, "this thread outlives the method, and uses data that its callers may use");
            }
            self.merge(joined);
        }
    }
}
