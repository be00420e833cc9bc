//! What a thread may not share with the code that runs beside it.

use portent_futures::{Code, Finding, Span};

use super::Executor;
use super::havoc::{ObjectAccess, Reach};
use super::threads::Started;
use crate::location::{Ghost, Location};
use crate::logic::terms::{Term, all, and, any, is_false, is_true, not, yes};

#[derive(Clone)]
pub struct Logged {
    access: ObjectAccess,
    path: Term,
}

impl Executor<'_, '_> {
    fn is_logging(&self) -> bool {
        let threads = &self.record.threads;
        threads.are_watched && (threads.depth > 0 || !threads.started.is_empty()) && !self.is_dead()
    }

    pub(super) fn log_access(&mut self, mut access: ObjectAccess) {
        if self.is_logging() && !matches!(access.location, Location::Ghost(ghost) if ghost != Ghost::Monitor) {
            access.locks.extend(self.record.threads.held.iter().cloned());
            let path = self.logic.compact("path", self.state.path.condition());
            self.record.threads.log.push(Logged { access, path });
        }
    }

    pub(super) fn log_reach(&mut self, reach: &Reach, span: Span) {
        reach.accesses.iter().for_each(|access| self.log_access(access.clone()));
        if reach.is_everything && self.is_logging() {
            self.note_undecided(
                span,
                "this runs code that is not known while threads may be running, so they may share any data",
            );
        }
    }

    /// The current thread waits for another rank or thread, with the locks that it holds.
    pub(super) fn note_blocking(&mut self, span: Span) {
        for lock in self.record.threads.held.clone() {
            self.log_access(ObjectAccess::new(Ghost::Monitor, Some(&lock), true, span));
        }
    }

    /// Each thread on a cycle of "takes one lock while it holds another" may wait for the next.
    fn check_lock_order(&mut self, own: &[Logged], beside: &[Logged], start: Span) {
        let is_nested = |own: &&Logged| {
            own.access.location == Ghost::Monitor.into() && !own.access.writes && !own.access.locks.is_empty()
        };
        let others: Vec<&Logged> = beside.iter().filter(is_nested).collect();
        for first in own.iter().filter(is_nested) {
            let (mut chain, mut next) = (vec![first], 0);
            while let Some(&last) = chain.get(next) {
                next += 1;
                for &other in &others {
                    let is_apart = other.access.locks.iter().all(|lock| !first.access.locks.contains(lock));
                    let blocks = self.holds(other, last);
                    if !is_apart || is_false(&blocks) || chain.iter().any(|known| std::ptr::eq(*known, other)) {
                        continue;
                    }
                    chain.push(other);
                    let closes = and(&blocks, &self.holds(first, other));
                    if self.proves(&not(&all([closes.clone(), first.path.clone(), other.path.clone()]))) {
                        continue;
                    }
                    if !is_true(&closes) || !std::ptr::eq(last, first) {
                        let reason = "threads may take their locks in a circle here, and then wait for each other";
                        return self.note_undecided(other.access.span, reason);
                    }
                    let message = "two threads take two locks in opposite orders, so each may wait for the other for ever; \
                                   take them in one order";
                    let finding = Finding::error(Code::Permission, other.access.span, message)
                        .with_related(first.access.span, "the other thread takes its second lock here");
                    return self.report(finding.with_related(start, "the thread is started here"));
                }
            }
        }
    }

    /// That `holder` holds the lock that `taker` takes.
    fn holds(&mut self, holder: &Logged, taker: &Logged) -> Term {
        let Some(taken) = &taker.access.object else { return self.logic.coin() };
        any(holder.access.locks.iter().map(|lock| self.same(lock, taken)).collect::<Vec<_>>())
    }

    /// Compares what the thread does with all that has been done since it was started.
    pub(super) fn check_races(&mut self, thread: &Started) {
        let log = self.record.threads.log.clone();
        self.check_lock_order(&log[thread.log.clone()], &log[thread.log.end..], thread.span);
        let mut reported = Vec::new();
        for (own, other) in
            log[thread.log.clone()].iter().flat_map(|own| log[thread.log.end..].iter().map(move |other| (own, other)))
        {
            let (first, second) = (&own.access, &other.access);
            let is_lock = first.location == Ghost::Monitor.into();
            if first.location != second.location
                || !first.writes && !second.writes
                || reported.contains(&first.location)
            {
                continue;
            }
            let is_guarded = !is_lock
                && first.locks.iter().any(|lock| second.locks.iter().any(|theirs| is_true(&self.same(lock, theirs))));
            let same = first.object.as_ref().zip(second.object.as_ref()).map(|(a, b)| self.same(a, b));
            let collides = all([own.path.clone(), other.path.clone(), same.clone().unwrap_or_else(yes)]);
            if is_guarded || is_false(&collides) || self.proves(&not(&collides)) {
                continue;
            }
            reported.push(first.location);
            let (writer, beside) = if first.writes { (first, second) } else { (second, first) };
            let (text, other_text) = (self.quote(writer.span), self.quote(beside.span));
            let message = match same {
                None => {
                    self.note_undecided(writer.span, format!("`{text}` may be what another thread uses as `{other_text}`"));
                    continue;
                }
                _ if is_lock => "this waits while it holds a lock that another thread needs, so the two may hang; release the lock first".to_owned(),
                Some(same) => format!(
                    "two threads use {}`{text}` at once, and one writes it, which needs its whole permission; \
                     give each its own, or guard it with a lock that has a `lock_invariant`",
                    if is_true(&same) { "" } else { "what may be the same " },
                ),
            };
            self.require(&not(&collides), writer.span, "that the threads share no data", |_| {
                let finding = Finding::error(Code::Permission, writer.span, message)
                    .with_related(beside.span, "the other thread uses it here");
                finding.with_related(thread.span, "the thread is started here")
            });
        }
    }
}
