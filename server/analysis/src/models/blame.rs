//! Where in the Java text a fault is reported: where the faulty value was chosen, or the call was guarded.

use portent_explore::{Fault, Mention, Parting};
use portent_futures::{Code, Related, Slot, Span};
use portent_java::{Program, Stmt, StmtKind};
use portent_mpi::Role::{self, *};

use super::own_words::{branch_at, quote};
use crate::stacks::{choice_of, outside_wrappers};

const COUNTS: &[Role] = &[Count, SendCount, RecvCount, Counts, SendCounts, RecvCounts];

pub(super) struct Blame {
    pub(super) span: Span,
    pub(super) related: Vec<Related>,
    /// A sentence on the branch at which the ranks parted.
    pub(super) parting: Option<String>,
}

pub(super) fn blame(program: &Program, fault: &Fault) -> Blame {
    let place = |mention: &Mention, code| stack(mention)[depth(program, mention, code)];
    let blamed = &fault.blamed;
    let mut span = place(blamed, Some(fault.code));
    let mut related: Vec<Related> =
        fault.related.iter().map(|own| Related { span: place(own, None), message: own.message.clone() }).collect();
    let mut call = blamed;
    if let Some(Parting { branch, missed, .. }) = &fault.parting
        && fault.code == Code::CollectiveMismatch
        && let Some(guarded) = guarded_call(branch, missed).filter(|_| !missed.callers.is_empty())
        && let Some(mention) = [blamed].into_iter().chain(&fault.related).find(|own| stack(own) == stack(missed))
    {
        call = mention;
        if let Some(own) = related.iter_mut().find(|own| own.message == call.message) {
            *own = Related { span, message: blamed.message.clone() };
        }
        span = guarded;
    }
    if span != call.span {
        related.insert(0, Related { span: call.span, message: call.message.clone() });
    } else if let Some(&caller) = stack(call)[1..=outside_wrappers(program, &stack(call))].last() {
        related.push(Related { span: caller, message: "called from here".to_owned() });
    }
    let (parting, branch) = fault.parting.as_ref().and_then(|parting| describe(program, parting)).unzip();
    related.extend(branch);
    Blame { span, related, parting }
}

fn stack(mention: &Mention) -> Vec<Span> {
    [&[mention.span], &mention.callers[..]].concat()
}

/// How far up its stack a mention belongs. `code` is that of the fault, if this is the call that is blamed for it.
fn depth(program: &Program, mention: &Mention, code: Option<Code>) -> usize {
    use Code::*;
    let roles: &[Role] = match (mention.suspect, code) {
        (Some(Slot::Tag), _) => &[SendTag],
        (Some(Slot::RecvTag), _) => &[RecvTag],
        (Some(Slot::Source), _) => &[Source],
        (Some(Slot::Root), _) => &[Root],
        (Some(Slot::Op), _) => &[Op],
        (Some(Slot::Comm), _) => &[Receiver],
        (Some(Slot::Data | Slot::RecvData), _) | (None, Some(TypeMismatch)) => &[Buffer, SendBuffer, RecvBuffer],
        (Some(_), _) | (None, Some(InvalidArgument | Truncation)) => COUNTS,
        (None, Some(InvalidRank)) => &[Dest, Source, Root],
        (None, None | Some(Deadlock | BufferingDeadlock | CollectiveMismatch | UnreceivedMessage | Lifecycle)) => {
            return outside_wrappers(program, &stack(mention));
        }
        (None, Some(_)) => return 0,
    };
    choice_of(program, &stack(mention), roles).0
}

/// The call that leads to the missed one, in the method that has the branch.
fn guarded_call(branch: &Mention, missed: &Mention) -> Option<Span> {
    let depth = missed.callers.len().checked_sub(branch.callers.len())?;
    missed.callers.ends_with(&branch.callers).then(|| stack(missed)[depth])
}

/// A sentence, and the place to show. A branch that is no `if` and no loop of the user's gets neither.
fn describe(program: &Program, Parting { rank, other, branch, missed }: &Parting) -> Option<(String, Related)> {
    let statement = branch_at(program, branch.span)?;
    let (condition, sides) = match &statement.kind {
        StmtKind::If(condition, then, otherwise) => (condition, [Some(&**then), otherwise.as_deref()]),
        StmtKind::Loop(own) => (own.condition.as_ref()?, [None, None]),
        _ => return None,
    };
    // The test of a `case` is not written anywhere.
    if !statement.span.contains(condition.span) || condition.span.start == statement.span.start {
        return None;
    }
    let test = quote(program, branch.span);
    let is_inside = stack(missed).into_iter().any(|call| statement.span.contains(call));
    let jumps: Vec<_> = sides.into_iter().flatten().filter_map(|side| final_jump(program, side)).collect();
    let call = &missed.message;
    Some(match jumps[..] {
        [(span, keyword)] if !is_inside => (
            format!(
                "Rank {rank} skips the {call} by the `{keyword}` after the test `{test}`: note the outcome in a \
                 variable instead, and act on it after the call."
            ),
            Related { span, message: format!("rank {rank} leaves here, and so skips the {call}") },
        ),
        _ => (
            format!("Ranks {} and {} part at the test `{test}`.", rank.min(other), rank.max(other)),
            Related { span: condition.span, message: format!("rank {rank} parts from rank {other} here") },
        ),
    })
}

/// The `return`, `break`, `continue` or `throw` that ends the statement. Lowering makes such jumps too, for a `switch`.
fn final_jump(program: &Program, statement: &Stmt) -> Option<(Span, &'static str)> {
    let keyword = match &statement.kind {
        StmtKind::Block(items) => return final_jump(program, items.last()?),
        StmtKind::Return(_) => "return",
        StmtKind::Break(_) => "break",
        StmtKind::Continue(_) => "continue",
        StmtKind::Throw(_) => "throw",
        _ => return None,
    };
    program.text(statement.span).starts_with(keyword).then_some((statement.span, keyword))
}
