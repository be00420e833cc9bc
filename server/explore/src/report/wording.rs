//! The words of a trace's steps.

use portent_futures::{ProcessKind, Slot};

use crate::data::Origin;
use crate::machine::{Machine, ThreadId};
use crate::program::{Act, Op, Pc, Program};

/// The call with the values of its positional arguments, up to the last that is known.
pub fn call(machine: &mut Machine, id: ThreadId, act: &Act) -> String {
    let is_shown = |slot: &&Slot| !slot.is_output() && !matches!(slot, Slot::Request | Slot::Requests | Slot::Buffer);
    let wildcard = machine.program.text.library.wildcard().map(|any| any.to_string());
    let mut args: Vec<String> = Vec::new();
    for &slot in act.kind.signature().positional.iter().filter(is_shown) {
        let can_be_any = matches!(slot, Slot::Source | Slot::RecvTag);
        let is_dead = slot == Slot::Value && !machine.program.liveness.payload_is_read(act);
        args.push(
            match act.input(slot).filter(|node| !is_dead || !node.reads_locals()).map(|node| machine.shown(id, node)) {
                Some(text) if !can_be_any || wildcard.as_ref() != Some(&text) => text,
                _ => if can_be_any { "any" } else { "_" }.to_owned(),
            },
        );
    }
    while args.len() > act.kind.signature().required && args.pop_if(|last| last == "_").is_some() {}
    let comm = act.input(Slot::Comm).map(|comm| machine.shown(id, comm)).filter(|comm| comm != "\\world");
    args.extend(comm.map(|comm| format!("comm: {comm}")));
    format!("{}({})", act.kind.name(), args.join(", "))
}

pub fn local_step(program: &Program, site: Pc) -> String {
    let term = &program.sources.terms[site as usize].0;
    match &*term.kind {
        ProcessKind::Condition { condition, .. } => format!("({condition})"),
        ProcessKind::Report(report) => report.code.to_string(),
        ProcessKind::Choice(_) => "choice".to_owned(),
        ProcessKind::Sum(sum) => format!("sum {}", sum.variable.name),
        _ => term.to_string(),
    }
}

/// What was assumed at `site`, from where the thread went to `next`.
pub fn guess(program: &Program, site: Pc, next: Pc, origin: Option<Origin>) -> String {
    let origin = match origin {
        Some(Origin::Site(site)) => match program.op(site) {
            Op::Sum(sum) => sum.untracked.clone().unwrap_or_else(|| format!("`{}`", sum.name)),
            Op::Act(act) => format!("the data of a `{}`", act.kind.name()),
            _ => "some data".to_owned(),
        },
        Some(Origin::Opaque(name)) if name.contains('`') => name.to_string(),
        Some(Origin::Opaque(name)) => format!("`{name}`"),
        Some(Origin::Input(input)) => format!("the input `{}`", program.text.inputs[input as usize].name),
        Some(Origin::Unpredicted) | None => "some data".to_owned(),
    };
    match &*program.sources.terms[site as usize].0.kind {
        ProcessKind::Condition { condition, .. } if next != site && matches!(program.op(site), Op::Branch { .. }) => {
            format!(
                "assumes that `{condition}` is {}; that depends on {origin}, which is not tracked",
                next == site + 1
            )
        }
        _ => format!("assumes a value for {origin}, which is not tracked"),
    }
}
