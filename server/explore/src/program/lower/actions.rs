//! From an action to an instruction, followed by the checks of its claims and the observations of properties.

use portent_futures::{
    Action, ActionKind, Arg, BinaryOp, Builtin, Code, Collective, Expr, Form, Pattern, Process, SendMode, Slot,
};

use super::Lowering;
use crate::program::{Act, Function, Local, Node, Op};

impl Lowering<'_> {
    pub(super) fn action(&mut self, term: &Process, action: &Action) {
        let mut act = Act { kind: action.kind, inputs: Vec::new(), outputs: Vec::new(), fans_out: false };
        let is_bcast = action.kind == ActionKind::Collective(Collective::Bcast, Form::Blocking);
        act.fans_out = is_bcast && self.model.fanout && action.arg(Slot::Tag).is_some();
        let value_is_result = is_bcast && action.arg(Slot::Result).or(action.arg(Slot::RecvData)).is_none();

        let mut binders = Vec::new();
        let mut claims: Vec<(Local, &Expr)> = Vec::new();
        for (slot, arg) in &action.args {
            let result = match slot {
                Slot::Value if value_is_result => Slot::Result,
                Slot::Data if value_is_result => Slot::RecvData,
                _ => slot.bound_output(),
            };
            match arg {
                Arg::Value(value) => {
                    if !slot.is_output() {
                        let node = self.expr(value);
                        act.set_input(*slot, node);
                    }
                    if slot.is_output() || result == Slot::Result {
                        claims.push((self.output(&mut act, result), value));
                    }
                }
                Arg::Bind(name) => binders.push((&name.name, self.output(&mut act, result))),
                Arg::Any | Arg::Ignore => {}
            }
        }
        let observations = self.observations(&mut act, value_is_result);
        let gets_no_result = gets_no_result(&act);
        // A send occurs even if it never returns; anything else occurs once its results are there.
        let (before, after) = if matches!(act.kind, ActionKind::Send(..)) {
            (observations, Vec::new())
        } else {
            (Vec::new(), observations)
        };
        for op in before.into_iter().chain([Op::Act(Box::new(act))]) {
            self.emit(op, term);
        }
        for (name, local) in binders {
            self.bind(name, local);
        }
        for (local, claimed) in claims {
            let shown = [Node::Local(local), self.expr(claimed)];
            let mut condition = Node::Binary(BinaryOp::Equal, Box::new(shown.clone()));
            if let Some(exempt) = &gets_no_result {
                condition = Node::binary(BinaryOp::Or, exempt.clone(), condition);
            }
            self.emit(Op::Check { condition, code: Code::PayloadMismatch, shown: Some(Box::new(shown)) }, term);
        }
        for op in after {
            self.emit(op, term);
        }
    }

    fn output(&mut self, act: &mut Act, slot: Slot) -> Local {
        act.output(slot).unwrap_or_else(|| {
            let local = self.new_local();
            act.outputs.push((slot, local));
            local
        })
    }

    /// One for each property whose pattern could fit the action, which gets the outputs that they read.
    fn observations(&mut self, act: &mut Act, value_is_result: bool) -> Vec<Op> {
        let mut observations = Vec::new();
        for monitor in 0..self.patterns.len() {
            let Pattern::Action(pattern) = self.patterns[monitor].clone() else { continue };
            let halves = [ActionKind::Send(SendMode::Standard, Form::Blocking), ActionKind::Recv(Form::Blocking)];
            if pattern.kind != act.kind && !(act.kind == ActionKind::SendRecv && halves.contains(&pattern.kind)) {
                continue;
            }
            let is_blocking = !matches!(act.kind, ActionKind::Recv(Form::Immediate | Form::Persistent));
            let mut observed = |slot: Slot, arg: &Arg| match (arg, act.input(slot)) {
                (Arg::Any | Arg::Ignore, _) => Node::TRUE,
                _ if value_is_result && slot == Slot::Value => Node::Local(self.output(act, Slot::Result)),
                _ if is_blocking && slot.bound_output().is_output() => {
                    Node::Local(self.output(act, slot.bound_output()))
                }
                (_, Some(input)) => input.clone(),
                (_, None) if slot == Slot::Comm => Node::World,
                (_, None) => Node::Untracked,
            };
            let args = pattern.args.iter().map(|(slot, arg)| observed(*slot, arg)).collect();
            observations.push(Op::Observe { monitor: monitor as u32, args });
        }
        observations
    }
}

impl Act {
    fn set_input(&mut self, slot: Slot, node: Node) {
        let slot = slot as usize;
        self.inputs.resize_with(self.inputs.len().max(slot + 1), || None);
        self.inputs[slot] = Some(node);
    }
}

/// The condition under which the acting rank gets nothing from a collective, so that it has nothing to claim.
fn gets_no_result(act: &Act) -> Option<Node> {
    let ActionKind::Collective(Collective::Reduce | Collective::Gather | Collective::Gatherv, _) = act.kind else {
        return None;
    };
    let comm = act.input(Slot::Comm).cloned().unwrap_or(Node::World);
    let own = Node::Apply(Function::Builtin(Builtin::RankIn), Box::new([comm]));
    Some(Node::binary(BinaryOp::NotEqual, own, act.input(Slot::Root)?.clone()))
}
