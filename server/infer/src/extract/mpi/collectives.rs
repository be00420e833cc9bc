//! Collectives: which part of which buffer each rank gives and gets.

use portent_futures::{ActionKind, Builtin, Code, Collective, Form, Library, Slot, Type};
use portent_mpi::Role;

use super::buffers::{Access, Region};
use super::{Call, Draft};
use crate::extract::Extractor;
use crate::extract::heap::Member;
use crate::extract::terms::{
    self, Term, add, and, at_most, builtin, concat, conditional, equal, index, int, multiply, not, seq,
};
use crate::extract::value::{Value, seq_of};

/// Up to this many elements, MPJ Express gathers and scatters along a tree, through every rank's root-only buffer.
const LARGEST_TREE_BLOCK: i64 = 16_384;

/// How much of a buffer a collective uses.
#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Block,
    BlockPerRank,
    /// A count and a displacement for each rank.
    Varying,
    /// The rank's own entry of the counts.
    OwnCount,
    AllCounts,
}

/// The sending or the receiving half of a call.
struct Side {
    region: Region,
    shape: Shape,
    /// The count, or the counts.
    count: Term,
    displacements: Term,
    /// Whether this rank's buffer matters.
    is_used: Term,
}

/// The rank's place in the communicator.
struct Position {
    rank: Term,
    size: Term,
    is_root: Term,
}

/// The shapes that are sent and received, and whether only the root sends or only it receives.
fn layout(collective: Collective) -> Option<[(Shape, bool); 2]> {
    use Shape::{AllCounts, Block, BlockPerRank, OwnCount, Varying};
    Some(match collective {
        Collective::Barrier => return None,
        Collective::Bcast | Collective::Allreduce | Collective::Scan | Collective::Exscan => {
            [(Block, false), (Block, false)]
        }
        Collective::Reduce => [(Block, false), (Block, true)],
        Collective::ReduceScatter => [(AllCounts, false), (OwnCount, false)],
        Collective::ReduceScatterBlock => [(BlockPerRank, false), (Block, false)],
        Collective::Scatter => [(BlockPerRank, true), (Block, false)],
        Collective::Scatterv => [(Varying, true), (Block, false)],
        Collective::Gather => [(Block, false), (BlockPerRank, true)],
        Collective::Gatherv => [(Block, false), (Varying, true)],
        Collective::Allgather => [(Block, false), (BlockPerRank, false)],
        Collective::Allgatherv => [(Block, false), (Varying, false)],
        Collective::Alltoall => [(BlockPerRank, false), (BlockPerRank, false)],
        Collective::Alltoallv => [(Varying, false), (Varying, false)],
    })
}

impl Extractor<'_> {
    pub(super) fn collective(&mut self, collective: Collective, form: Form, call: &Call) -> Value {
        let mut draft = Draft::on(ActionKind::Collective(collective, form), call);
        for (role, slot) in [(Role::Root, Slot::Root), (Role::Op, Slot::Op)] {
            call.find(&[role]).into_iter().for_each(|arg| draft.give(slot, arg.value.term.clone()));
        }
        let comm = call.term(Role::Receiver);
        let rank = builtin(Builtin::RankIn, &[&comm]);
        let position =
            Position { is_root: equal(&rank, &call.term(Role::Root)), rank, size: builtin(Builtin::SizeOf, &[&comm]) };
        let (sent, received) = self.sides(collective, call, &position);
        self.check_operation(call);
        self.describe_sides(&mut draft, call, [&sent, &received]);
        self.check_sides(collective, call, &position, [&sent, &received]);
        draft.0.sends = sent.as_ref().and_then(|side| self.gathered_data(side, &position));

        let Some(side) = received else {
            return if form == Form::Blocking { self.finish_plainly(draft) } else { self.post(draft, None) };
        };
        let extent = self.extent(&side, &position);
        if form != Form::Blocking {
            let count = conditional(&side.is_used, &extent, &int(0));
            return match side.shape {
                Shape::Varying => self.post_spreading(draft, &side.region),
                _ => self.post(draft, Some((&side.region, &count, Access::Write))),
            };
        }
        let data = self.bind_data(&mut draft, self.element_term_type(&side.region)).expr();
        self.perform(draft);
        let keeps_own = collective == Collective::Bcast && self.element_term_type(&side.region) == Type::Any;
        let receives = if keeps_own { not(&position.is_root) } else { side.is_used.clone() };
        self.branch(
            &receives,
            |this| this.spread(&side, &position, &data, &extent),
            // MPJ Express leaves partial results there.
            |this| {
                if collective == Collective::Reduce && this.library == Library::Mpj {
                    this.forget_elements(&side.region.array, None);
                }
            },
        );
        Value::nothing()
    }

    fn finish_plainly(&mut self, draft: Draft) -> Value {
        self.perform(draft);
        Value::nothing()
    }

    fn sides(&mut self, collective: Collective, call: &Call, position: &Position) -> (Option<Side>, Option<Side>) {
        let Some([sent, received]) = layout(collective) else { return (None, None) };
        let (mut sent, mut received) =
            (self.side(call, Access::Read, sent, position), self.side(call, Access::Write, received, position));
        if call.find(&[Role::SendBuffer]).is_some() && call.find(&[Role::RecvBuffer]).is_some() {
            return (sent, received);
        }
        // In place, a rank's own block already stands where it belongs.
        match (collective, &mut sent, &mut received) {
            (Collective::Gather | Collective::Allgather, Some(sent), Some(received)) => {
                sent.region = sent.region.shifted(&conditional(
                    &received.is_used,
                    &multiply(&position.rank, &sent.count),
                    &int(0),
                ));
            }
            (Collective::Gatherv | Collective::Allgatherv, sent, Some(received)) => {
                *sent = Some(Side {
                    region: received.region.shifted(&index(&received.displacements, &position.rank)),
                    shape: Shape::Block,
                    count: index(&received.count, &position.rank),
                    displacements: seq([]),
                    is_used: Term::bool(true),
                });
            }
            (Collective::Scatter, _, Some(received)) => received.is_used = not(&position.is_root),
            _ => {}
        }
        (sent, received)
    }

    fn side(&mut self, call: &Call, access: Access, layout: (Shape, bool), position: &Position) -> Option<Side> {
        let (shape, is_root_only) = layout;
        let (count, counts, displacements) = match access {
            Access::Read => (Role::SendCount, Role::SendCounts, Role::SendDisplacements),
            Access::Write => (Role::RecvCount, Role::RecvCounts, Role::RecvDisplacements),
        };
        let is_used = if is_root_only { position.is_root.clone() } else { Term::bool(true) };
        let mut numbers = |roles: &[Role]| {
            let argument = call.find(roles)?;
            let array = &argument.value;
            let is_array = !array.objects().is_empty();
            is_array.then(|| {
                let (name, length) = (self.quote_in_report(argument.span), self.length_of(array));
                let message = format!(
                    "`{}` needs an entry of {name} for each of the {{0}} ranks, but it has only {{1}}",
                    call.name
                );
                let is_short = and(&is_used, &terms::less(&length, &position.size));
                self.fail_if(is_short, Code::InvalidArgument, message, &[&position.size, &length]);
                terms::slice(&self.get(array, Member::Elements).term, &int(0), &position.size)
            })
        };
        let count = match shape {
            Shape::Block | Shape::BlockPerRank => call.find(&[count, Role::Count])?.value.term.clone(),
            Shape::Varying => numbers(&[counts, Role::Counts])?,
            Shape::OwnCount | Shape::AllCounts => numbers(&[Role::Counts, Role::RecvCounts])?,
        };
        let displacements =
            if shape == Shape::Varying { numbers(&[displacements, Role::Displacements])? } else { seq([]) };
        let (count, displacements) = (self.keep(&count), self.keep(&displacements));
        Some(Side { region: self.region(call, access)?, shape, count, displacements, is_used })
    }

    fn describe_sides(&mut self, draft: &mut Draft, call: &Call, sides: [&Option<Side>; 2]) {
        let slots = [(Slot::Type, Slot::Count, Slot::Counts), (Slot::RecvType, Slot::RecvCount, Slot::RecvCounts)];
        let has_one_count = call.find(&[Role::Op]).is_some()
            || matches!(draft.0.action.kind, ActionKind::Collective(Collective::Bcast, _));
        for (side, (ty, count, counts)) in sides.into_iter().zip(slots).take(if has_one_count { 1 } else { 2 }) {
            let Some(side) = side else { continue };
            let (slot, (element, amount)) = match side.shape {
                Shape::Block | Shape::BlockPerRank => (count, side.region.signature(&side.count)),
                _ => (counts, (side.region.datatype.clone(), side.count.clone())),
            };
            draft.give(ty, element);
            draft.give(slot, amount);
        }
    }

    fn check_sides(&mut self, collective: Collective, call: &Call, position: &Position, sides: [&Option<Side>; 2]) {
        for side in sides.into_iter().flatten() {
            self.when(&side.is_used, |this| {
                this.for_each_block(side, position, |this, region, count| {
                    this.check_region(call, region, count, "", true)
                });
            });
            if self.library == Library::Mpj && side.is_used.as_bool().is_none() {
                self.check_root_only(collective, call, position, side);
            }
        }
        if let [Some(sent), Some(received)] = sides
            && sent.shape != Shape::Varying
            && received.shape != Shape::Varying
        {
            let (n_sent, n_received) = (self.extent(sent, position), self.extent(received, position));
            self.when(&and(&sent.is_used, &received.is_used), |this| {
                this.check_apart(call, (&sent.region, &n_sent), (&received.region, &n_received));
            });
        }
    }

    fn check_root_only(&mut self, collective: Collective, call: &Call, position: &Position, side: &Side) {
        let (is_needed, count) = match collective {
            Collective::Reduce => (Term::bool(true), side.count.clone()),
            Collective::Gather | Collective::Scatter => {
                (at_most(&side.count, &int(LARGEST_TREE_BLOCK)), multiply(&add(&position.rank, &int(1)), &side.count))
            }
            _ => return,
        };
        let remark =
            " (MPI needs this buffer only at the root, but MPJ Express uses it on every rank: allocate it everywhere)";
        self.when(&and(&not(&side.is_used), &is_needed), |this| {
            this.check_region(call, &side.region, &count, remark, true)
        });
    }

    /// How many elements the side has in all.
    fn extent(&mut self, side: &Side, position: &Position) -> Term {
        match side.shape {
            Shape::Block => side.count.clone(),
            Shape::BlockPerRank => multiply(&side.count, &position.size),
            Shape::OwnCount => index(&side.count, &position.rank),
            Shape::AllCounts | Shape::Varying => builtin(Builtin::Total, &[&side.count]),
        }
    }

    /// Goes through the stretches of memory that the side uses.
    fn for_each_block(&mut self, side: &Side, position: &Position, mut visit: impl FnMut(&mut Self, &Region, &Term)) {
        if side.shape != Shape::Varying {
            let extent = self.extent(side, position);
            return visit(self, &side.region, &extent);
        }
        let entry = |numbers: &Term, rank: &Term| builtin(Builtin::Get, &[numbers, rank, &int(0)]);
        self.for_each_below(&position.size, |this, rank| {
            visit(this, &side.region.shifted(&entry(&side.displacements, rank)), &entry(&side.count, rank));
        });
    }

    /// The blocks that the rank gives, end to end.
    fn gathered_data(&mut self, side: &Side, position: &Position) -> Option<Term> {
        if side.shape != Shape::Varying && side.is_used.as_bool() == Some(true) {
            let extent = self.extent(side, position);
            return self.sent_data(&side.region, &extent);
        }
        let data = self.variable("sent", seq_of(Type::Any));
        self.assign(data, seq([]));
        let mut is_tracked = true;
        self.when(&side.is_used, |this| {
            this.for_each_block(side, position, |this, region, count| match this.sent_data(region, count) {
                Some(block) => this.assign(data, concat(&data.expr(), &block)),
                None => is_tracked = false,
            });
        });
        is_tracked.then(|| data.expr())
    }

    fn spread(&mut self, side: &Side, position: &Position, data: &Term, extent: &Term) {
        if side.shape != Shape::Varying {
            self.touch(&side.region.array, Access::Write, &side.region.offset, extent);
            return self.deliver_exactly(&side.region, data, extent);
        }
        let start = self.variable("start", Type::Int);
        self.assign(start, int(0));
        self.for_each_block(side, position, |this, region, count| {
            this.deliver(region, &terms::slice(data, &start.expr(), count), count);
            this.assign(start, add(&start.expr(), count));
        });
    }
}
