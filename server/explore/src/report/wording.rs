//! The words of a trace's steps.

use portent_futures::{ActionKind, Code, Communicator, Expr, ExprKind, ProcessKind, Slot, Value};

use crate::data::Origin;
use crate::machine::{Machine, ThreadId, list_ranks};
use crate::program::{Act, Op, Pc, Program};

/// A longer condition is only pointed at.
const MAX_CONDITION: usize = 60;

/// The call with the values of its positional arguments, up to the last that is known.
pub fn call(machine: &mut Machine, id: ThreadId, act: &Act) -> String {
    if matches!(act.kind, ActionKind::Reads | ActionKind::Writes) {
        return format!("{} the buffer", act.kind.name());
    }
    let is_shown = |slot: &&Slot| !slot.is_output() && !matches!(slot, Slot::Request | Slot::Requests | Slot::Buffer);
    let slots = act.kind.signature().positional.iter().filter(is_shown);
    let mut args: Vec<String> = slots.map(|&slot| argument(machine, id, act, slot)).collect();
    while args.len() > act.kind.signature().required && args.pop_if(|last| last == "_").is_some() {}
    if let Some(Value::Comm(comm)) = act.input(Slot::Comm).and_then(|comm| machine.peek(id, comm))
        && comm.id != Communicator::WORLD
    {
        args.push(format!("comm: {}", list_ranks(&comm.members)));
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
        Some(Value::Int(number)) if matches!(slot, Slot::Source | Slot::Dest) && Some(number) == profile.proc_null => {
            "PROC_NULL".to_owned()
        }
        value => value.map_or("_".to_owned(), |value| value.to_string()),
    }
}

pub fn local_step(program: &Program, site: Pc) -> String {
    let term = &program.sources.terms[site as usize].0;
    match &*term.kind {
        ProcessKind::Condition { condition, .. }
            if let ExprKind::Opaque(name, _) = &*condition.kind
                && let Some(event) = name.strip_prefix("whether ") =>
        {
            format!("({event})")
        }
        ProcessKind::Condition { condition, .. } => {
            format!("({})", short(condition).as_deref().unwrap_or("this condition"))
        }
        ProcessKind::Report(report) => match report.code {
            Code::Assertion => "an assertion",
            Code::Precondition => "a precondition",
            Code::Exception => "stops abruptly",
            _ => "an MPI call",
        }
        .to_owned(),
        ProcessKind::Choice(_) => "choice".to_owned(),
        ProcessKind::Sum(sum) => format!("sum {}", sum.variable.name),
        ProcessKind::Call(callee, _) if callee.span.is_none() => "a test on untracked data".to_owned(),
        _ => term.to_string(),
    }
}

/// The condition at `site` and what was assumed of it, if that is settled by the thread's having gone on to `next`.
pub fn guess(program: &Program, site: Pc, next: Pc) -> Option<(String, bool)> {
    let ProcessKind::Condition { condition, .. } = &*program.sources.terms[site as usize].0.kind else { return None };
    let text = short(condition).map_or("this condition".to_owned(), |text| format!("`{text}`"));
    (next != site).then_some((text, next == site + 1))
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

fn short(condition: &Expr) -> Option<String> {
    use ExprKind::{Builtin, Opaque, Seq};
    use portent_futures::Builtin::{Fill, Get, Slice, Splice, Update};
    // These stand for text, library calls and arrays, which the user wrote otherwise.
    let is_foreign =
        |part: &Expr| matches!(*part.kind, Opaque(..) | Seq(_) | Builtin(Get | Update | Splice | Slice | Fill, _));
    Some(condition.to_string()).filter(|text| text.len() <= MAX_CONDITION && !condition.any(is_foreign))
}
