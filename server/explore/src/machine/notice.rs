//! What a machine tells the search and the trace. Words are put together only when a trace is drawn.

use portent_futures::{BinaryOp, Code, Slot, Span, Value};
use portent_mpi::Unchecked;

use super::{Ending, Machine, Moment, ThreadId};
use crate::data::{Origin, Stall};
use crate::program::Pc;
use crate::{Gravity, Mention};

#[derive(Clone, Debug)]
pub enum Notice {
    Fault(Concern, Option<Box<Detail>>),
    /// The run cannot be followed further. `is_exception` if Java would have thrown there.
    Gap {
        site: Pc,
        reason: String,
        is_exception: bool,
    },
}

/// What a run leaves out at an instruction, and a clean verdict therefore assumes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Omission {
    OfCall(Unchecked),
    /// The report that the code from here on starts with.
    Report,
    /// The runs with more messages pending than the model's `queue` allows.
    LongerQueue,
    /// Most subsets of the requests that a `waitsome` could complete.
    Subsets,
    /// Most ways in which untracked colours and keys could split a communicator.
    Colours,
}

/// Faults that agree in this are one finding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Concern {
    pub code: Code,
    pub gravity: Gravity,
    pub subject: Subject,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Subject {
    Run,
    Site(Pc),
    /// The request that was made there.
    Request(Pc),
    Property(u32),
}

#[derive(Clone, Debug)]
pub struct Detail {
    pub rank: Option<u32>,
    pub message: String,
    pub span: Span,
    /// The instruction at `span`, if it is one.
    pub site: Option<Pc>,
    /// Its argument that is at odds with another call.
    pub suspect: Option<Slot>,
    pub related: Vec<Mention>,
    /// The position among `related` of a call that is more to blame.
    pub culprit: Option<usize>,
    pub missed: Vec<Missed>,
    pub library_cause: Option<String>,
}

/// All would be well for the `other` rank if `rank` had come to one of these calls.
#[derive(Clone, Debug)]
pub struct Missed {
    pub rank: u32,
    pub other: u32,
    pub sites: Vec<Pc>,
}

/// A message, and the receive or probe of `rank` that found it.
#[derive(Clone, Debug)]
pub struct Meeting {
    pub rank: u32,
    pub source: u32,
    pub send: Pc,
    pub receive: Pc,
    pub tag: Value,
    pub takes_any_source: bool,
    pub takes_any_tag: bool,
}

#[derive(Clone, Debug)]
pub enum Event {
    /// A call of a process has counted for a property, or against it.
    Observed {
        thread: ThreadId,
        call: String,
        span: Span,
    },
    Returned(ThreadId),
    Sent {
        dest: u32,
    },
    Posted {
        source: Option<u32>,
    },
    Matched {
        send: Moment,
        receive: Moment,
        meeting: Meeting,
    },
    Branched {
        rank: u32,
        site: Pc,
        next: Pc,
    },
    Joined {
        collective: Moment,
    },
}

impl Machine<'_> {
    /// A fault after which the run goes on.
    pub(super) fn warn(&mut self, concern: Concern, describe: impl FnOnce(&Self) -> Detail) {
        let is_repeat = |notice: &Notice| matches!(notice, Notice::Fault(known, _) if *known == concern);
        if self.ending.is_none() && !self.notices.iter().any(is_repeat) {
            let detail = self.events.is_some().then(|| Box::new(describe(self)));
            self.notices.push(Notice::Fault(concern, detail));
        }
    }

    /// A fault that ends the run. Only the first counts: the others may be its consequences.
    #[cold]
    pub(super) fn fail(&mut self, concern: Concern, describe: impl FnOnce(&Self) -> Detail) -> Stall {
        self.warn(concern, describe);
        self.ending.get_or_insert(Ending::Failed);
        Stall::Halted
    }

    /// The thread's present call throws, or aborts the job. `problem` follows "Rank 0 ".
    #[cold]
    pub(super) fn crash(&mut self, id: ThreadId, code: Code, problem: impl FnOnce() -> String) -> Stall {
        let site = self.thread(id).pc;
        self.fail(Concern::at(code, Gravity::Crash, site), |this| this.detail(id.rank, site, problem()))
    }

    #[cold]
    pub(super) fn give_up(&mut self, id: ThreadId, reason: String, is_exception: bool) -> Stall {
        let site = self.thread(id).pc;
        if !self.notices.iter().any(|notice| matches!(notice, Notice::Gap { site: known, .. } if *known == site)) {
            self.notices.push(Notice::Gap { site, reason, is_exception });
        }
        Stall::Halted
    }

    #[cold]
    pub(super) fn skip(&mut self, site: Pc, check: Unchecked, origin: Option<Origin>) {
        self.coverage.omissions.insert((site, Omission::OfCall(check), origin));
    }

    /// Whether two numbers are known to stand in a relation that is a fault. If that is open, the check is skipped.
    #[inline]
    pub(super) fn violates(&mut self, site: Pc, check: Unchecked, left: &Value, op: BinaryOp, right: &Value) -> bool {
        let truth = match (left, right) {
            (Value::Int(_), Value::Int(_)) => {
                return matches!(portent_futures::eval::binary(op, left, right), Ok(Value::Bool(true)));
            }
            _ => self.data.without_guess(|data| {
                data.binary(op, left.clone(), right.clone()).and_then(|truth| data.decide(&truth))
            }),
        };
        truth.map_err(|origin| self.skip(site, check, Some(origin))).unwrap_or(false)
    }

    #[inline]
    pub(super) fn event(&mut self, event: impl FnOnce() -> Event) {
        if let Some(events) = &mut self.events {
            events.push(event());
        }
    }

    /// `problem` follows "Rank 0 ".
    pub fn detail(&self, rank: u32, site: Pc, problem: String) -> Detail {
        let detail = Detail::new(self.program.span(site), format!("Rank {rank} {problem}"));
        Detail { rank: Some(rank), site: Some(site), ..detail }
    }

    pub fn mention(&self, site: Pc, message: String) -> Mention {
        Mention { callers: self.program.callers(site), ..Mention::new(self.program.span(site), message) }
    }

    /// The name of the action at `site`, between backticks.
    pub fn call_name(&self, site: Pc) -> String {
        self.program.act(site).map_or_else(|| "this step".to_owned(), |act| format!("`{}`", act.kind.name()))
    }
}

impl Concern {
    pub fn at(code: Code, gravity: Gravity, site: Pc) -> Concern {
        Concern { code, gravity, subject: Subject::Site(site) }
    }

    /// A hang, which is looked into when its trace is drawn.
    pub fn hang(code: Code) -> Concern {
        Concern { code, gravity: Gravity::Hang, subject: Subject::Run }
    }
}

impl Detail {
    pub fn new(span: Span, message: String) -> Detail {
        let (rank, site, suspect, related, culprit, missed, library_cause) = Default::default();
        Detail { rank, message, span, site, suspect, related, culprit, missed, library_cause }
    }

    #[must_use]
    pub fn with_related(mut self, mention: Mention) -> Detail {
        self.related.push(mention);
        self
    }

    #[must_use]
    pub fn caused_if(mut self, applies: bool, cause: &str) -> Detail {
        if applies {
            self.library_cause = Some(cause.to_owned());
        }
        self
    }
}

impl Mention {
    pub(crate) fn new(span: Span, message: String) -> Mention {
        Mention { span, callers: Vec::new(), message, suspect: None }
    }

    pub(crate) fn suspecting(self, suspect: Option<Slot>) -> Mention {
        Mention { suspect, ..self }
    }
}

/// "rank 1", "ranks 0 and 2", "ranks 1 to 63".
pub fn list_ranks(ranks: &[u32]) -> String {
    const MAX_RUNS: usize = 5;
    let mut runs: Vec<String> = Vec::new();
    let mut named = 0;
    for run in ranks.chunk_by(|one, next| one + 1 == *next).take(MAX_RUNS) {
        named += run.len();
        match run {
            [first, _, .., last] => runs.push(format!("{first} to {last}")),
            _ => runs.extend(run.iter().map(u32::to_string)),
        }
    }
    runs.extend((named < ranks.len()).then(|| format!("{} more", ranks.len() - named)));
    let noun = if ranks.len() == 1 { "rank" } else { "ranks" };
    match runs.split_last() {
        Some((last, [])) => format!("{noun} {last}"),
        Some((last, others)) => format!("{noun} {} and {last}", others.join(", ")),
        None => "no rank".to_owned(),
    }
}
