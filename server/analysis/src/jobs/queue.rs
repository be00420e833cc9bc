//! Tasks that wait for a thread, the most urgent first.

use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use portent_futures::Span;

use crate::thresholds::TICK;
use crate::workers::{self, lock};

/// When a task has its turn.
#[derive(Clone, Copy)]
pub(super) struct Turn {
    /// No task starts while one with a lower number waits.
    pub(super) tier: u8,
    /// The order within a tier. Equal tasks start in the order in which they came.
    pub(super) order: (usize, u32),
    /// Within a tier, a job that has a thread gets another only if no other job wants it.
    pub(super) job: Span,
    pub(super) needs_solver: bool,
    /// It starts only while fewer than this many tasks with such a limit are running.
    pub(super) most_at_once: Option<usize>,
}

pub(super) struct Queue<T> {
    state: Mutex<State<T>>,
    has_task: Condvar,
    has_ended: Condvar,
}

type Key = (u8, (usize, u32), usize);

struct State<T> {
    waiting: BTreeMap<Key, (Turn, T)>,
    running: Vec<(Key, Turn)>,
    n_added: usize,
    last_start: Instant,
}

/// Marks a task as ended even if it panics, since the other threads wait for that.
struct Running<'a, T>(&'a Queue<T>, Key);

impl<T: Send> Queue<T> {
    pub(super) fn new() -> Queue<T> {
        let state = State { waiting: BTreeMap::new(), running: Vec::new(), n_added: 0, last_start: Instant::now() };
        Queue { state: Mutex::new(state), has_task: Condvar::new(), has_ended: Condvar::new() }
    }

    pub(super) fn add(&self, tasks: impl IntoIterator<Item = (Turn, T)>) {
        let mut state = lock(&self.state);
        for (turn, task) in tasks {
            state.n_added += 1;
            let key = (turn.tier, turn.order, state.n_added);
            state.waiting.insert(key, (turn, task));
        }
        self.has_task.notify_all();
    }

    pub(super) fn is_empty(&self) -> bool {
        lock(&self.state).waiting.is_empty()
    }

    /// Returns once a task waits, or the time is over.
    pub(super) fn await_task(&self, longest: Duration) {
        drop(self.has_task.wait_timeout_while(lock(&self.state), longest, |state| state.waiting.is_empty()));
    }

    /// How many of the waiting tasks belong to another contract or model.
    pub(super) fn n_rivals(&self, job: Span) -> usize {
        lock(&self.state).waiting.values().filter(|(turn, _)| turn.job != job && !turn.job.is_none()).count()
    }

    /// Does every task, and those that `work` adds, on `threads` threads, and calls `tick` now and then.
    ///
    /// If all threads have waited for a solver for longer than `patience`, one more does the tasks that need none.
    pub(super) fn run(&self, threads: usize, patience: Duration, work: impl Fn(T) + Sync, tick: impl Fn() + Sync) {
        let drain = |is_relief: bool| {
            while let Some((_running, task)) = self.take(is_relief) {
                work(task);
            }
        };
        thread::scope(|scope| {
            (1..threads).for_each(|_| workers::spawn(scope, || drain(false)));
            workers::spawn(scope, || {
                while let Some(is_stuck) = self.await_tick(threads, patience) {
                    tick();
                    if is_stuck {
                        workers::spawn(scope, || drain(true));
                    }
                }
            });
            drain(false);
        });
    }

    /// Whether tasks that need no solver are stuck behind those that do. `None` once all is done.
    fn await_tick(&self, threads: usize, patience: Duration) -> Option<bool> {
        let waited = self.has_ended.wait_timeout_while(lock(&self.state), TICK, |state| !state.is_done());
        let (state, _) = waited.unwrap_or_else(PoisonError::into_inner);
        let is_stuck = state.last_start.elapsed() > patience
            && state.running.len() >= threads
            && state.running.iter().all(|(_, turn)| turn.needs_solver)
            && state.next(true).is_some();
        (!state.is_done()).then_some(is_stuck)
    }

    fn take(&self, is_relief: bool) -> Option<(Running<'_, T>, T)> {
        let must_wait = |state: &mut State<T>| !is_relief && state.possible(false).next().is_none() && !state.is_done();
        let mut state = self.has_task.wait_while(lock(&self.state), must_wait).unwrap_or_else(PoisonError::into_inner);
        let key = state.next(is_relief)?;
        let (turn, task) = state.waiting.remove(&key)?;
        state.running.push((key, turn));
        state.last_start = Instant::now();
        Some((Running(self, key), task))
    }
}

impl<T> State<T> {
    fn is_done(&self) -> bool {
        self.waiting.is_empty() && self.running.is_empty()
    }

    /// The waiting tasks that could start now, in order.
    fn possible(&self, avoids_solver: bool) -> impl Iterator<Item = (Key, &Turn)> {
        let n_limited = self.running.iter().filter(|(_, turn)| turn.most_at_once.is_some()).count();
        let has_room = move |turn: &Turn| turn.most_at_once.is_none_or(|most| n_limited < most);
        let turns = self.waiting.iter().map(|(key, (turn, _))| (*key, turn));
        turns.filter(move |(_, turn)| !(avoids_solver && turn.needs_solver) && has_room(turn))
    }

    fn next(&self, avoids_solver: bool) -> Option<Key> {
        let mut possible = self.possible(avoids_solver).peekable();
        let &(first, &Turn { tier, .. }) = possible.peek()?;
        let is_idle = |(_, turn): &(Key, &Turn)| self.running.iter().all(|(_, running)| running.job != turn.job);
        Some(possible.take_while(|(_, turn)| turn.tier == tier).find(is_idle).map_or(first, |(key, _)| key))
    }
}

impl<T> Drop for Running<'_, T> {
    fn drop(&mut self) {
        let Running(queue, ended) = self;
        let mut state = lock(&queue.state);
        let was_limited = state.running.iter().any(|(key, turn)| key == ended && turn.most_at_once.is_some());
        state.running.retain(|(key, _)| key != ended);
        if was_limited || state.is_done() {
            queue.has_task.notify_all();
            queue.has_ended.notify_all();
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::*;

    fn turn(tier: u8, stage: usize, needs_solver: bool) -> Turn {
        Turn { tier, order: (stage, 0), job: Span::NONE, needs_solver, most_at_once: None }
    }

    #[test]
    fn a_task_that_is_added_later_goes_before_those_of_a_later_tier() {
        let (queue, done) = (Queue::new(), Mutex::new(String::new()));
        queue.add([(turn(1, 0, false), 'd'), (turn(0, 1, false), 'b'), (turn(0, 0, false), 'a')]);
        let work = |task| {
            lock(&done).push(task);
            queue.add((task == 'b').then_some((turn(0, 9, false), 'c')));
        };
        queue.run(1, Duration::MAX, work, || ());
        assert_eq!(*lock(&done), "abcd");
    }

    #[test]
    fn a_heavy_task_waits_for_another_and_lets_light_ones_pass() {
        let (queue, both, started) = (Queue::new(), Barrier::new(2), Mutex::new(String::new()));
        let heavy = |stage| Turn { most_at_once: Some(1), ..turn(0, stage, false) };
        queue.add([(heavy(0), 'a'), (heavy(1), 'b'), (turn(0, 2, false), 'c')]);
        let work = |task| {
            lock(&started).push(task);
            if task != 'b' {
                both.wait();
            }
        };
        queue.run(3, Duration::MAX, work, || ());
        assert!(lock(&started).ends_with('b'));
    }

    #[test]
    fn a_solver_that_is_stuck_holds_nothing_else_up() {
        let (queue, both, n_leaders) = (Queue::new(), Barrier::new(2), Mutex::new(0));
        queue.add([(turn(0, 0, true), ()), (turn(1, 0, false), ())]);
        let work = |()| {
            let is_leader = both.wait().is_leader();
            *lock(&n_leaders) += u8::from(is_leader);
        };
        queue.run(1, Duration::ZERO, work, || ());
        assert_eq!(*lock(&n_leaders), 1);
    }
}
