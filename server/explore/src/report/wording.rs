//! The words of a trace's steps.

use portent_futures::{ActionKind, Code, Communicator, Expr, ExprKind, ProcessKind, Slot, Value};

use crate::data::Origin;
use crate::machine::{Machine, ThreadId, list_ranks};
use crate::program::{Act, Op, Pc, Program};
use crate::{Guess, LocalStep};

/// A longer condition is only pointed at.
const MAX_CONDITION: usize = 60;

/// The call with the values of its positional arguments, up to the last that is known.
pub fn call(machine: &mut Machine, id: ThreadId, act: &Act) -> String {
    if matches!(act.kind, ActionKind::Reads | ActionKind::Writes) {
        return format!("{} the buffer", act.kind.name());
    }
    if act.kind.uses_cell() {
        return "waits for another thread".to_owned();
    }
    let is_shown = |slot: &&Slot| !slot.is_output() && !matches!(slot, Slot::Request | Slot::Requests | Slot::Buffer);
    let slots = act.kind.signature().positional.iter().filter(is_shown);
    let mut args: Vec<String> = slots.map(|&slot| argument(machine, id, act, slot)).collect();
    while args.len() > act.kind.signature().required && args.pop_if(|last| last == "_").is_some() {}
    if let Some(Value::Comm(comm)) = act.input(Slot::Comm).and_then(|comm| machine.peek(id, comm))
        && comm.id != Communicator::WORLD
        && !matches!(act.kind, ActionKind::Window(_) | ActionKind::File(_))
    {
        if comm.id >= Communicator::MATCHED {
            return format!("{}(the probed message)", act.kind.name());
        }
        let remote = if comm.is_inter() { format!(" to {}", list_ranks(&comm.remote)) } else { String::new() };
        args.push(format!("comm: {}{remote}", list_ranks(&comm.members)));
    }
    format!("{}({})", act.kind.name(), args.join(", "))
}

fn argument(machine: &mut Machine, id: ThreadId, act: &Act, slot: Slot) -> String {
    let (profile, can_be_any) = (machine.program.profile, matches!(slot, Slot::Source | Slot::RecvTag));
    // Variables that only an unread payload uses may have been dropped.
    let is_unread = slot == Slot::Value && !machine.program.liveness.payload_is_read(act);
    let Some(node) = act.input(slot).filter(|node| !is_unread || !node.reads_locals()) else {
        return if can_be_any { "any" } else { "_" }.to_owned();
    };
    match machine.peek(id, node) {
        Some(Value::Int(number)) if can_be_any && Some(number) == profile.wildcard => "any".to_owned(),
        Some(Value::Int(number))
            if matches!(slot, Slot::Source | Slot::Dest | Slot::Root) && Some(number) == profile.proc_null =>
        {
            "PROC_NULL".to_owned()
        }
        Some(Value::Int(portent_mpi::ROOT)) if slot == Slot::Root => "ROOT".to_owned(),
        value => value.map_or("_".to_owned(), |value| value.to_string()),
    }
}

pub fn local_kind(program: &Program, site: Pc) -> Option<LocalStep> {
    match &*program.sources.terms[site as usize].0.kind {
        ProcessKind::Condition { condition, .. } if event(condition).is_none() => {
            Some(LocalStep::Test(short(condition)))
        }
        ProcessKind::Report(report) if check_name(report.code).is_none() => Some(LocalStep::Check),
        _ => None,
    }
}

pub fn local_step(program: &Program, site: Pc) -> String {
    let term = &program.sources.terms[site as usize].0;
    match &*term.kind {
        ProcessKind::Condition { condition, .. } if let Some(event) = event(condition) => format!("({event})"),
        ProcessKind::Condition { condition, .. } => {
            short(condition).map_or("(this condition)".to_owned(), |condition| format!("({condition})"))
        }
        ProcessKind::Report(report) => check_name(report.code).unwrap_or("an MPI call").to_owned(),
        ProcessKind::Choice(_) => "choice".to_owned(),
        ProcessKind::Sum(sum) => format!("sum {}", sum.variable.name),
        ProcessKind::Call(callee, _) if callee.span.is_none() => "a test on untracked data".to_owned(),
        _ => term.to_string(),
    }
}

/// What the condition says in plain words, if it stands for something that happens: "a file is missing".
fn event(condition: &Expr) -> Option<&str> {
    if let ExprKind::Opaque(name, _) = &*condition.kind { name.strip_prefix("whether ") } else { None }
}

/// `None` for the check of an MPI call.
fn check_name(code: Code) -> Option<&'static str> {
    match code {
        Code::Assertion => Some("an assertion"),
        Code::Precondition => Some("a precondition"),
        Code::Exception => Some("stops abruptly"),
        _ => None,
    }
}

impl Guess {
    /// A clause. `quote` is the test as the source has it, if that is to be shown. It may be the condition's negation.
    pub fn describe(&self, quote: Option<&str>) -> String {
        let Guess { rank, origin, .. } = self;
        let claim = match (&self.test, quote) {
            (None, _) => format!("a value at rank {rank} for"),
            (Some((_, true)), _) if let Some(event) = origin.strip_prefix("whether ") => {
                return format!("the run assumes at rank {rank} that {event}, which is not tracked");
            }
            (Some(_), Some(quote)) => format!("how `{quote}` comes out at rank {rank}; that depends on"),
            (Some((condition, truth)), None) => {
                let condition = condition.as_ref().map_or("this condition".to_owned(), |own| format!("`{own}`"));
                format!("that {condition} is {truth} at rank {rank}; that depends on")
            }
        };
        format!("the run assumes {claim} {origin}, which is not tracked")
    }
}

/// The condition at `site` and what was assumed of it, if that is settled by the thread's having gone on to `next`.
pub fn guess(program: &Program, site: Pc, next: Pc) -> Option<(Option<Expr>, bool)> {
    let ProcessKind::Condition { condition, .. } = &*program.sources.terms[site as usize].0.kind else { return None };
    (next != site).then(|| (short(condition), next == site + 1))
}

pub fn origin(program: &Program, origin: Option<Origin>) -> String {
    match origin {
        Some(Origin::Site(site)) => match program.op(site) {
            Op::Sum(sum) => sum.untracked.clone().unwrap_or_else(|| format!("`{}`", sum.name)),
            Op::Act(act) => format!("the data from `{}`", act.kind.name()),
            _ => "some data".to_owned(),
        },
        Some(Origin::Opaque(name)) if name.contains(['`', ' ']) => name.to_string(),
        Some(Origin::Opaque(name)) => format!("`{name}`"),
        Some(Origin::Input(input)) => format!("the input `{}`", program.text.inputs[input as usize].name),
        Some(Origin::Counter | Origin::Unpredicted) | None => "some data".to_owned(),
    }
}

fn short(condition: &Expr) -> Option<Expr> {
    use ExprKind::{Builtin, Opaque, Seq};
    use portent_futures::Builtin::{Fill, Get, Slice, Splice, Update};
    // These stand for text, library calls and arrays, which the user wrote otherwise.
    let is_foreign =
        |part: &Expr| matches!(*part.kind, Opaque(..) | Seq(_) | Builtin(Get | Update | Splice | Slice | Fill, _));
    (!condition.any(is_foreign) && condition.to_string().len() <= MAX_CONDITION).then(|| condition.clone())
}
