//! What a thread may still do from each instruction on. Partial-order reduction rests on this.

use portent_futures::{ActionKind, Collective, Form, SendMode, Slot, Value};

use super::{Act, Features, Node, Op, Pc, Text};

#[derive(Debug)]
pub struct Reachable {
    /// By instruction, up to the end of its process or thread.
    pub ever: Vec<Effects>,
    /// The same, but not past a barrier of all ranks.
    pub before_barrier: Vec<Effects>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Effects {
    pub sends: TagSet,
    /// A send that is correct only if a receive has been posted in time.
    pub sends_early: bool,
    pub receives: bool,
    pub joins_collective: bool,
    /// Uses a request, the attached buffer or a shared value, as the rank's other threads may too.
    pub shares: bool,
    /// The end of the process can be reached, so what follows its call counts too.
    pub returns: bool,
}

/// Includes at least the tags that were put in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct TagSet(u64);

impl Reachable {
    pub(super) fn of(text: &Text, features: Features) -> Reachable {
        Reachable { ever: solve(text, features, false), before_barrier: solve(text, features, true) }
    }
}

fn solve(text: &Text, features: Features, stop_at_barrier: bool) -> Vec<Effects> {
    let mut effects = vec![Effects::default(); text.code.len()];
    loop {
        let mut changed = false;
        for (pc, op) in text.code.iter().enumerate().rev() {
            let following = text.successors(pc as Pc).into_iter().map(|next| effects[next as usize]);
            let following = following.fold(Effects::default(), Effects::union);
            let found = match op {
                Op::Return => Effects { returns: true, ..following },
                Op::Call(call) => {
                    let callee = effects[text.procedures[call.procedure as usize].entry as usize];
                    if call.tail { callee } else { callee.then(following) }
                }
                Op::Act(act) if stop_at_barrier && is_barrier_of_all(act) => Effects::of(act, features),
                Op::Act(act) => Effects::of(act, features).union(following),
                _ => following,
            };
            changed |= std::mem::replace(&mut effects[pc], found) != found;
        }
        if !changed {
            return effects;
        }
    }
}

fn is_barrier_of_all(act: &Act) -> bool {
    matches!(act.kind, ActionKind::Finalize | ActionKind::Collective(Collective::Barrier, Form::Blocking))
        && matches!(act.input(Slot::Comm), None | Some(Node::World))
}

impl Effects {
    pub fn of(act: &Act, features: Features) -> Effects {
        let none = Effects::default();
        let sends = Effects { sends: TagSet::of_node(act.input(Slot::Tag)), ..none };
        match act.kind {
            _ if act.fans_out => Effects { receives: true, ..sends },
            ActionKind::Send(_, Form::Persistent) | ActionKind::Recv(Form::Persistent) => none,
            ActionKind::Send(SendMode::Ready | SendMode::Buffered, _) => {
                Effects { sends_early: features.early_sends, shares: true, ..sends }
            }
            ActionKind::Send(_, form) => Effects { shares: form == Form::Immediate, ..sends },
            ActionKind::Recv(form) => Effects { receives: true, shares: form == Form::Immediate, ..none },
            ActionKind::Probe | ActionKind::Iprobe => Effects { receives: true, ..none },
            ActionKind::SendRecv => Effects { receives: true, ..sends },
            ActionKind::Start | ActionKind::StartAll => {
                Effects { sends: TagSet::ALL, sends_early: features.early_sends, receives: true, shares: true, ..none }
            }
            ActionKind::Collective(_, Form::Immediate) | ActionKind::File(_) | ActionKind::Construct(_) => {
                Effects { joins_collective: true, shares: true, ..none }
            }
            ActionKind::Collective(..)
            | ActionKind::Dup
            | ActionKind::Split
            | ActionKind::Create
            | ActionKind::Finalize => Effects { joins_collective: true, ..none },
            ActionKind::Abort | ActionKind::TakeCell | ActionKind::PutCell | ActionKind::Returns => none,
            _ => Effects { shares: true, ..none },
        }
    }

    pub fn union(self, other: Effects) -> Effects {
        Effects {
            sends: self.sends.union(other.sends),
            sends_early: self.sends_early || other.sends_early,
            receives: self.receives || other.receives,
            joins_collective: self.joins_collective || other.joins_collective,
            shares: self.shares || other.shares,
            returns: self.returns || other.returns,
        }
    }

    /// These effects, and after a return those of `caller`.
    pub fn then(self, caller: Effects) -> Effects {
        if self.returns { Effects { returns: false, ..self }.union(caller) } else { self }
    }

    /// Whether the order matters in which two threads of one rank have these effects.
    pub fn conflicts(self, other: Effects) -> bool {
        (self.sends != TagSet::default() && other.sends != TagSet::default())
            || (self.receives && other.receives)
            || (self.joins_collective && other.joins_collective)
            || (self.shares && other.shares)
    }
}

impl TagSet {
    pub const ALL: TagSet = TagSet(u64::MAX);

    /// Tags from this one up are not told apart.
    pub const LARGE: i64 = 63;

    /// Every tag, unless `tag` is a number. The numbers that some library takes for a wildcard count as every tag too.
    pub fn of(tag: Option<&Value>) -> TagSet {
        match tag {
            Some(Value::Int(tag @ 0..)) => TagSet(1 << TagSet::LARGE.min(*tag)),
            _ => TagSet::ALL,
        }
    }

    pub fn of_node(tag: Option<&Node>) -> TagSet {
        if let Some(Node::Constant(tag)) = tag { TagSet::of(Some(tag)) } else { TagSet::ALL }
    }

    pub fn union(self, other: TagSet) -> TagSet {
        TagSet(self.0 | other.0)
    }

    pub fn meets(self, other: TagSet) -> bool {
        self.0 & other.0 != 0
    }
}
