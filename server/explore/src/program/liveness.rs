//! Which values can still steer a run. A value that only flows into dead parameters or unread payloads is dead itself.

use fixedbitset::FixedBitSet;
use portent_futures::{ActionKind, Collective, Form, Slot};

use super::{Act, Node, Op, Pc, TagSet, Text};

#[derive(Debug)]
pub struct Liveness {
    /// By instruction: the locals that are live before it.
    pub locals: Vec<FixedBitSet>,
    /// Some call reads the source of a message.
    pub reads_sources: bool,
    /// Some wait or test reads the tag or the length of a message.
    pub reads_envelopes: bool,
    readers: Readers,
}

/// Whose payloads somebody reads.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Readers {
    tags: TagSet,
    /// A bit for each [`Collective`].
    collectives: u32,
    waits: bool,
}

impl Liveness {
    pub(super) fn of(text: &Text) -> Liveness {
        let locals = vec![FixedBitSet::new(); text.code.len()];
        let mut liveness =
            Liveness { locals, reads_sources: false, reads_envelopes: false, readers: Readers::default() };
        loop {
            let readers = liveness.readers;
            let mut changed = false;
            for pc in (0..text.code.len()).rev() {
                let live = liveness.before(text, pc as Pc);
                changed |= !live.is_subset(&liveness.locals[pc]);
                liveness.locals[pc] = live;
            }
            if !changed && readers == liveness.readers {
                return liveness;
            }
        }
    }

    /// Whether anybody may read the `Value` or `Data` of this action.
    pub fn payload_is_read(&self, act: &Act) -> bool {
        match act.kind {
            ActionKind::Collective(kind, _) if !act.fans_out => self.readers.collectives & bit(kind) != 0,
            ActionKind::PutCell | ActionKind::Returns => true,
            _ => self.readers.tags.meets(TagSet::of_node(act.input(Slot::Tag))),
        }
    }

    fn before(&mut self, text: &Text, pc: Pc) -> FixedBitSet {
        let mut live = FixedBitSet::new();
        for next in text.successors(pc) {
            live.union_with(&self.locals[next as usize]);
        }
        match &text.code[pc as usize] {
            Op::Branch { condition, .. } | Op::Check { condition, .. } => read(&mut live, [condition]),
            Op::Call(call) => {
                let parameters = &self.locals[text.procedures[call.procedure as usize].entry as usize];
                read(&mut live, parameters.ones().filter_map(|parameter| call.args.get(parameter)));
            }
            Op::Sum(sum) => {
                kill(&mut live, sum.local);
                read(&mut live, sum.range.iter().flatten());
            }
            Op::Report(report) => read(&mut live, &report.values),
            Op::Observe { args, .. } => read(&mut live, args),
            Op::Act(act) => self.act(act, &mut live),
            _ => {}
        }
        live
    }

    fn act(&mut self, act: &Act, live: &mut FixedBitSet) {
        let is_read = |slot: Slot| act.output(slot).is_some_and(|local| live.contains(local as usize));
        self.reads_sources |= is_read(Slot::From);
        let reads_payload = [Slot::RecvValue, Slot::RecvData, Slot::Result].into_iter().any(is_read);
        let readers = &mut self.readers;
        match act.kind {
            ActionKind::Wait(_) | ActionKind::Test(_) => {
                readers.waits |= reads_payload;
                self.reads_envelopes |= is_read(Slot::Tagged) || is_read(Slot::Length);
            }
            ActionKind::Recv(Form::Immediate | Form::Persistent) if readers.waits => {
                readers.read_tag(act, Slot::RecvTag)
            }
            ActionKind::Collective(kind, Form::Immediate) if readers.waits => readers.collectives |= bit(kind),
            _ if !reads_payload => {}
            _ if act.fans_out => readers.read_tag(act, Slot::Tag),
            ActionKind::Collective(kind, _) => readers.collectives |= bit(kind),
            ActionKind::Recv(_) | ActionKind::SendRecv => readers.read_tag(act, Slot::RecvTag),
            _ => {}
        }
        for (_, local) in &act.outputs {
            kill(live, *local);
        }
        let payload_is_read = self.payload_is_read(act);
        for (slot, input) in act.inputs.iter().enumerate() {
            if payload_is_read || (slot != Slot::Value as usize && slot != Slot::Data as usize) {
                read(live, input);
            }
        }
    }
}

impl Readers {
    fn read_tag(&mut self, act: &Act, slot: Slot) {
        self.tags = self.tags.union(TagSet::of_node(act.input(slot)));
    }
}

fn bit(kind: Collective) -> u32 {
    1 << kind as u32
}

fn kill(live: &mut FixedBitSet, local: u32) {
    if live.contains(local as usize) {
        live.remove(local as usize);
    }
}

fn read<'a>(live: &mut FixedBitSet, nodes: impl IntoIterator<Item = &'a Node>) {
    for node in nodes {
        match node {
            Node::Local(local) => live.grow_and_insert(*local as usize),
            _ => read(live, node.operands()),
        }
    }
}
