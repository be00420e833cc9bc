//! How a run ends, and what is left over when it does.

use portent_futures::{Code, Interrupt, SendMode};

use super::collectives::Instance;
use super::{Concern, Detail, Machine, Missed, Notice, Rank, Reason, Status, Subject, list_ranks};
use crate::Gravity;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Finished,
    /// It was stopped early, or no rank communicated, as in a program that refuses its size or its arguments.
    TurnedAway,
    Failed,
    /// It reached something that is not modelled, or a bound.
    Undecided,
    /// No real run is like it.
    Infeasible,
    Interrupted(Interrupt),
}

impl Machine<'_> {
    /// The ending of a settled run that need not be followed further, whatever it could still do.
    pub fn early_ending(&mut self) -> Option<Ending> {
        let refuses = |&rank: &u32| !self.rank(rank).has_communicated && self.rank(rank).has_quit();
        match self.ending {
            Some(Ending::Infeasible) => self.notices.clear(),
            Some(Ending::Interrupted(_)) => {}
            // What the others run into while one rank is shutting the job down is not the program's fault.
            _ if self.touched.iter().any(refuses) => {
                self.notices
                    .retain(|notice| !matches!(notice, Notice::Fault(concern, _) if concern.gravity >= Gravity::Crash));
                return Some(Ending::TurnedAway);
            }
            _ => {}
        }
        self.ending
    }

    /// Whether a rank has ended the job or left the model, so that no other rank can be said to hang.
    pub fn is_excused(&self) -> bool {
        self.ranks.iter().any(|rank| rank.has_thread(Status::Stopped) || rank.has_thread(Status::Halted))
    }

    /// Whether a rank waits only because of the model's `queue` bound.
    pub fn is_at_queue_bound(&self) -> bool {
        self.program.text.queue.is_some()
            && self.ranks.iter().any(|rank| rank.has_thread(Status::Waiting(Reason::Room)))
    }

    /// Judges a state that offers no move.
    pub fn end(&mut self) -> Ending {
        if self.ranks.iter().any(Rank::has_quit) {
            return Ending::TurnedAway;
        }
        if self.ranks.iter().any(|rank| rank.threads[0].status != Status::Done && !rank.has_thread(Status::Stopped)) {
            if self.is_excused() || self.is_at_queue_bound() {
                return Ending::Undecided;
            }
            self.notices.push(Notice::Fault(Concern::hang(Code::Deadlock), None));
            return Ending::Failed;
        }
        self.check_open_collectives();
        self.check_requests();
        self.check_messages();
        self.check_tallies(true);
        let has_communicated = self.ranks.iter().any(|rank| rank.has_communicated);
        self.ending.unwrap_or(if has_communicated { Ending::Finished } else { Ending::TurnedAway })
    }

    /// Judges a state of a run that is meant to go on for ever, and will repeat what it has done.
    pub fn check_endless_run(&mut self) {
        self.check_requests();
        self.check_tallies(false);
    }

    fn check_open_collectives(&mut self) {
        let first = Instance { position: 0, ordinal: 0 };
        let Some(open) = self.collectives.open.first() else { return };
        let members = &self.members(&open.comm).members;
        let joined =
            members.iter().enumerate().find_map(|(position, rank)| Some((*rank, self.part_at(first, position)?.site)));
        let Some((rank, site)) = joined else { return };
        self.fail(Concern::at(Code::CollectiveMismatch, Gravity::Hang, site), |this| {
            let absent: Vec<u32> = this.attendance(first, false).collect();
            let missed = Vec::from_iter(absent.first().map(|&own| Missed { rank: own, other: rank, sites: vec![site] }));
            let absent = list_ranks(&absent);
            let problem = format!(
                "calls {}, which is skipped by {absent}, so the run can hang. Every rank of the communicator must make the call.",
                this.call_name(site)
            );
            Detail { missed, ..this.detail(rank, site, problem) }
        });
    }

    pub fn check_requests(&mut self) {
        for rank in 0..self.size {
            for site in self.rank(rank).leaked_requests(self.program) {
                let concern =
                    Concern { code: Code::RequestLeak, gravity: Gravity::Sloppy, subject: Subject::Request(site) };
                self.warn(concern, |this| {
                    let problem = format!(
                        "never completes the request of this {}, so its data may not have been transferred when the buffer \
                         is used or the run ends. Keep the request and wait for it.",
                        this.call_name(site)
                    );
                    this.detail(rank, site, problem)
                });
            }
        }
    }

    fn check_messages(&mut self) {
        for rank in 0..self.size {
            for index in 0..self.rank(rank).outbox.len() {
                let message = self.rank(rank).outbox[index].clone();
                let hangs = self.program.profile.buffers_one_message && message.mode == SendMode::Buffered;
                let gravity = if hangs { Gravity::Hang } else { Gravity::Sloppy };
                self.warn(Concern::at(Code::UnreceivedMessage, gravity, message.site), |this| {
let (dest, tag) = (message.dest, &message.tag);
                    let problem = format!("sends a message with tag {tag} that rank {dest} never receives. Receive it, or do not send it.");
                    let cause = "On MPJ Express, `Finalize` waits for buffered messages to be received, so the run hangs there.";
                    this.detail(rank, message.site, problem).caused_if(hangs, cause)
                });
            }
        }
    }
}

impl Rank {
    /// Whether it has ended the whole job before `finalize`.
    fn has_quit(&self) -> bool {
        !self.has_finalized && self.has_thread(Status::Stopped)
    }
}
