//! Collectives, those that make communicators included.

use portent_futures::terms::{and, any, builtin, conditional, equal, int, less, not, subtract};
use portent_futures::{Action, ActionKind, Builtin, Code, Collective, Expr, ExprKind, Slot};

use super::actions::{Results, is_claimed_broadcast, own_rank};
use super::tracking::Trust;
use super::{Binding, Lowered, Lowering};
use crate::program::{ANY, Call, Sort, Step, UNTRACKED, constant};

impl Lowering<'_> {
    pub fn collective(&mut self, action: &Action) -> Lowered<Results> {
        let comm = self.comm(action)?;
        let any = Expr::var(ANY);
        let mut call = Call {
            signature: [Expr::var(constant(action.kind.name())), any.clone(), any.clone(), any.clone(), any],
            value: Expr::var(UNTRACKED),
            key: own_rank(&comm),
            givers: (int(0), int(-1)),
            needs_all: Expr::bool(true),
            comm,
        };
        let result = match action.kind {
            ActionKind::Finalize | ActionKind::Collective(Collective::Barrier, _) => None,
            ActionKind::Collective(kind, _) => self.flow(kind, action, &mut call)?.map(|trust| (Sort::Int, trust)),
            _ => self.colour(action, &mut call).map(|()| Some((Sort::Comm, Trust::Tracked)))?,
        };
        let slots: &[Slot] = if is_claimed_broadcast(action) { &[Slot::Value, Slot::Result] } else { &[Slot::Result] };
        let is_wanted = slots.iter().any(|slot| action.arg(*slot).is_some() || self.is_watched(action.kind, *slot));
        let name = action.binders().next().map_or("result", |(_, name)| &name.name);
        let result = result.filter(|_| is_wanted).map(|(sort, trust)| (self.variable(name, sort, trust), sort));
        self.emit(Step::Collective { call: Box::new(call), result: result.clone().map(|(variable, _)| variable) });
        let binding = result.map(|(variable, sort)| Binding::Value(Expr::var(variable), sort));
        Ok(slots.iter().filter_map(|slot| Some((*slot, binding.clone()?))).collect())
    }

    /// Says who gives to whom, and how far the first element that the rank gets is tracked, if it can be.
    fn flow(&mut self, kind: Collective, action: &Action, call: &mut Call) -> Lowered<Option<Trust>> {
        use Collective::*;
        let (zero, one, own) = (int(0), int(1), own_rank(&call.comm));
        let root = self.peer(action, Slot::Root, &call.comm)?;
        let is_root = if kind.has_root() { equal(&own, &root) } else { Expr::bool(true) };
        let last = subtract(&builtin(Builtin::SizeOf, &[&call.comm]), &one);
        let only_at_root = |last: &Expr| conditional(&is_root, last, &int(-1));
        call.givers = match kind {
            Bcast | Scatter | Scatterv => (root.clone(), root.clone()),
            Gather | Gatherv | Allgather | Allgatherv => (zero.clone(), only_at_root(&zero)),
            Scan => (zero, own),
            Exscan => (zero, subtract(&own, &one)),
            _ => (zero, only_at_root(&last)),
        };
        let is_one_way = matches!(kind, Bcast | Scatter | Scatterv | Scan | Exscan);
        call.needs_all = and(&Expr::bool(!is_one_way), &is_root);
        let op = action.value(Slot::Op).map_or(Ok(Expr::var(ANY)), |op| self.inspected(op, Sort::Int))?;
        let [datatype, count] = self.agreed_shape(kind, action, &is_root)?;
        call.signature = [call.signature[0].clone(), root, op, datatype, count];
        if !matches!(kind, Bcast | Reduce | Allreduce | Scan | Exscan | Gather | Allgather) {
            return Ok(None);
        }
        call.value = self.payload(action)?.0;
        Ok(Some(Trust::Doubtful))
    }

    /// The datatype and count of one rank's block, which all ranks must agree on.
    fn agreed_shape(&mut self, kind: Collective, action: &Action, is_root: &Expr) -> Lowered<[Expr; 2]> {
        use Collective::*;
        let (given, taken) = ([Slot::Type, Slot::Count], [Slot::RecvType, Slot::RecvCount]);
        let (everywhere, at_root) = match kind {
            Scatter => (taken, given),
            Gather | Allgather | Alltoall => (given, taken),
            Bcast | Reduce | Allreduce | Scan | Exscan => return self.shape(action, given),
            _ => {
                self.unchecked.insert("the counts and datatypes of collectives with one count a rank");
                return Ok([Expr::var(ANY), Expr::var(ANY)]);
            }
        };
        let shape = self.shape(action, everywhere)?;
        let checks = self.block(|lowering| {
            for (own, other) in shape.iter().zip(lowering.shape(action, at_root)?) {
                if ![own, &other].contains(&&Expr::var(ANY)) && *own != other {
                    let is_unknown = [own, &other].map(|side| equal(side, &Expr::var(ANY)));
                    lowering.require(any([equal(own, &other)].into_iter().chain(is_unknown)), Code::CollectiveMismatch);
                }
            }
            Ok(())
        })?;
        self.emit(Step::If(is_root.clone(), checks, Vec::new()));
        Ok(shape)
    }

    /// Every new communicator is a split. A negative colour gives `\nocomm`.
    fn colour(&mut self, action: &Action, call: &mut Call) -> Lowered<()> {
        if action.kind != ActionKind::Dup && !self.profile.has_null_communicator {
            self.unchecked.insert("where this library's `Split` and `Create` depart from the standard");
        }
        call.value = action.value(Slot::Color).map_or(Ok(int(0)), |colour| self.inspected(colour, Sort::Int))?;
        if let Some(key) = action.value(Slot::Key) {
            call.key = self.inspected(key, Sort::Int)?;
        }
        if let Some(members) = action.value(Slot::Members) {
            let position = Expr::builtin(Builtin::IndexOf, [members.clone(), ExprKind::Rank.into()]).at(members.span);
            call.key = self.inspected(&position, Sort::Int)?;
            let is_member = not(&less(&call.key, &int(0)));
            call.value = conditional(&is_member, &self.element(members, &int(0))?, &int(-1));
        }
        Ok(())
    }
}
