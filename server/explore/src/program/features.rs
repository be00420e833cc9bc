//! What a program has in it, so that the search pays only for that.

use portent_futures::{ActionKind, BinaryOp, Builtin, SendMode, Slot, Value};
use portent_mpi::NetworkProfile;

use super::{Act, Function, Liveness, Node, Op, Text};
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
        Features {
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
