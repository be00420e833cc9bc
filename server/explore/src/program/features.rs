//! What a program has in it, so that the search pays only for that.

use foldhash::HashSet;
use portent_futures::{ActionKind, BinaryOp, Builtin, SendMode, Slot, Value, WindowCall};
use portent_mpi::NetworkProfile;

use super::{Act, Function, Liveness, Node, Op, Pc, Text};
use crate::thresholds::{MAX_MODULUS, MAX_THRESHOLD};

/// What occurs anywhere in the code.
#[derive(Clone, Copy, Debug, Default)]
pub struct Features {
    pub guards: bool,
    pub wildcards: bool,
    pub attaches: bool,
    /// A receive can be cancelled.
    pub cancels: bool,
    /// Some send is correct only if a receive has been posted in time.
    pub early_sends: bool,
    pub windows: bool,
    pub exclusive_locks: bool,
    /// A rank may wait for another while it holds a lock on a window, and some lock is exclusive. Otherwise every lock
    /// is soon free again, and the order in which ranks get it makes no difference, as windows hold untracked data.
    pub waits_with_lock: bool,
    /// How many rounds it may take a counter to change the outcome of a test such as `step % 10 == 0`.
    pub horizon: u32,
}

impl Features {
    pub(super) fn of(text: &Text, profile: &NetworkProfile, liveness: &Liveness) -> Features {
        let has = |wanted: fn(ActionKind) -> bool| text.acts().any(|act| wanted(act.kind));
        let attaches = has(|kind| kind == ActionKind::Attach);
        let wildcard = profile.wildcard.map(Value::Int);
        let receives_from_any = |act: &Act| match act.input(Slot::Source) {
            Some(Node::Constant(source)) => Some(source) == wildcard.as_ref(),
            Some(_) => wildcard.is_some() && liveness.reads_sources,
            None => {
                matches!(act.kind, ActionKind::Recv(_) | ActionKind::SendRecv | ActionKind::Probe | ActionKind::Iprobe)
            }
        };
        let is_exclusive = |act: &Act| {
            act.input(Slot::Exclusive).is_some() && act.constant(Slot::Exclusive) != Some(&Value::Bool(false))
        };
        let exclusive_locks = text.acts().any(is_exclusive);
        Features {
            windows: has(|kind| matches!(kind, ActionKind::Window(_))),
            exclusive_locks,
            waits_with_lock: exclusive_locks && waits_with_lock(text),
            guards: text.code.iter().any(|op| matches!(op, Op::Stuck)),
            wildcards: text.acts().any(receives_from_any),
            attaches,
            horizon: text.code.iter().filter_map(steering).map(horizon).max().unwrap_or(0),
            cancels: profile.cancels_receives && has(|kind| kind == ActionKind::Cancel),
            early_sends: has(|kind| matches!(kind, ActionKind::Send(SendMode::Ready, _)))
                || (attaches
                    && !profile.buffers_one_message
                    && has(|kind| matches!(kind, ActionKind::Send(SendMode::Buffered, _)))),
        }
    }
}

/// Whether some path from a lock meets, before any unlock, something that may wait for another rank or never go on.
fn waits_with_lock(text: &Text) -> bool {
    use WindowCall::{Flush, FlushAll, FlushLocal, FlushLocalAll, Sync, Unlock, UnlockAll};
    let after = |test: fn(&Op) -> bool| text.code.iter().zip(1..).filter(move |(op, _)| test(op)).map(|(_, next)| next);
    // Each instruction with whether it is in a process that was called after the lock.
    let locks = after(|op| matches!(op, Op::Act(act) if act.locks()));
    let (mut pending, mut seen): (Vec<(Pc, bool)>, _) = (locks.map(|pc| (pc, false)).collect(), HashSet::default());
    while let Some((pc, is_inner)) = pending.pop() {
        if !seen.insert((pc, is_inner)) {
            continue;
        }
        match &text.code[pc as usize] {
            Op::Act(act) => match act.kind {
                ActionKind::Window(Unlock | UnlockAll) => continue,
                ActionKind::Window(Flush | FlushAll | FlushLocal | FlushLocalAll | Sync) => {}
                ActionKind::Window(call) if call.transfers() => {}
                ActionKind::Reads | ActionKind::Writes | ActionKind::Renews => {}
                _ => return true,
            },
            Op::Call(call) => pending.push((text.procedures[call.procedure as usize].entry, is_inner || !call.tail)),
            Op::Return if !is_inner => {
                pending.extend(after(|op| matches!(op, Op::Call(call) if !call.tail)).map(|next| (next, false)));
            }
            Op::Stuck | Op::Fork { .. } | Op::EndThread => return true,
            _ => {}
        }
        pending.extend(text.successors(pc).into_iter().map(|next| (next, is_inner)));
    }
    false
}

/// The condition of a branch that does more than guard a report.
fn steering(op: &Op) -> Option<&Node> {
    if let Op::Branch { condition, unguessed: None, .. } = op { Some(condition) } else { None }
}

fn horizon(condition: &Node) -> u32 {
    let own = match (condition, condition.operands()) {
        (
            Node::Binary(BinaryOp::Remainder, _) | Node::Apply(Function::Builtin(Builtin::Mod), _),
            [counter, Node::Constant(Value::Int(modulus @ 0..=MAX_MODULUS))],
        ) if counter.reads_locals() => *modulus,
        (Node::Binary(op, _), [counter, Node::Constant(Value::Int(threshold @ 0..=MAX_THRESHOLD))])
            if op.is_comparison() && counter.reads_locals() =>
        {
            *threshold
        }
        _ => 0,
    };
    condition.operands().iter().map(horizon).fold(own as u32, u32::max)
}
