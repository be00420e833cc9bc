//! Which part of which buffer each rank gives and gets, and the arguments of the call's action.

use portent_futures::terms::{
    Term, add, and, any, at_most, builtin, conditional, differ, fill, index, int, multiply, no, not, or, slice, yes,
};
use portent_futures::{ActionKind, Builtin, Collective, ExprKind, Slot};

use crate::{Argument, Call, Detail, Layout, MpiOp, Role, Spacing};

/// The sending or the receiving half of a call.
#[derive(Clone)]
pub struct Side {
    /// The argument that is its buffer.
    pub buffer: Role,
    /// In the memory behind the buffer.
    pub offset: Term,
    pub datatype: Term,
    pub layout: Layout,
    /// How many items it has in all.
    pub extent: Term,
    /// Set if it has a block for each rank, with a count and a displacement of its own.
    pub displacements: Option<Term>,
    /// How many blocks it has, if it has one for each rank.
    pub n_blocks: Term,
    /// Whether MPI uses this rank's buffer.
    pub is_used: Term,
    /// Whether the library leaves other contents in the buffer than MPI says.
    pub is_garbled: Term,
    pub(crate) datatype_text: String,
    /// The count of one block, or the counts.
    pub(crate) count: Term,
    shape: Shape,
}

/// How much of a buffer a side uses.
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

/// The roles of the buffer, the offset, the datatype, the count, the counts and the displacements.
type Roles = [Role; 6];

const SENDING: Roles =
    [Role::SendBuffer, Role::SendOffset, Role::SendType, Role::SendCount, Role::SendCounts, Role::SendDisplacements];
const RECEIVING: Roles =
    [Role::RecvBuffer, Role::RecvOffset, Role::RecvType, Role::RecvCount, Role::RecvCounts, Role::RecvDisplacements];

impl Call<'_> {
    /// What it sends, and what it receives.
    pub fn sides(&self) -> [Option<Side>; 2] {
        let block = |roles| self.side(roles, Shape::Block, yes());
        match self.op {
            MpiOp::Action(ActionKind::Collective(collective, _)) => self.collective_sides(collective),
            MpiOp::Action(ActionKind::Window(_)) => {
                let [given, fetched, _] = self.window_sides();
                [given, fetched]
            }
            MpiOp::Action(ActionKind::File(_)) | MpiOp::FileAccess | MpiOp::SharedFileAccess => {
                [block(SENDING), block(RECEIVING)]
            }
            MpiOp::Action(_) => [(SENDING, Role::Dest), (RECEIVING, Role::Source)].map(|(roles, peer)| {
                self.side(roles, Shape::Block, not(&self.profile.is_nobody(&self.find(&[peer])?.term)))
            }),
            MpiOp::Pack => [block(SENDING), None],
            MpiOp::Unpack => [None, block(RECEIVING)],
            _ => [None, None],
        }
    }

    /// That the receive leaves junk in the elements that a short message does not fill. A direct buffer is spared, and
    /// so is one that the call also sends from.
    pub fn spoils_unfilled(&self) -> Term {
        match self.find(&[Role::RecvBuffer]).map(|buffer| &buffer.detail) {
            Some(Detail::Buffer { memories, .. }) if self.profile.copies_arrays => {
                any(memories.iter().map(|memory| and(&memory.is_it, &memory.is_copied())))
            }
            _ => no(),
        }
    }

    /// The arguments of its action, other than payloads and requests.
    pub fn inputs(&self) -> Vec<(Slot, Term)> {
        let plain = [
            (Slot::Root, Role::Root),
            (Slot::Op, Role::Op),
            (Slot::Dest, Role::Dest),
            (Slot::Tag, Role::SendTag),
            (Slot::Source, Role::Source),
            (Slot::RecvTag, Role::RecvTag),
            (Slot::Color, Role::Color),
            (Slot::Key, Role::Key),
            (Slot::Members, Role::Group),
            (Slot::Peer, Role::Peer),
            (Slot::RemoteLeader, Role::RemoteLeader),
            (Slot::High, Role::High),
            (Slot::Sources, Role::Sources),
            (Slot::Destinations, Role::Destinations),
            (Slot::Mode, Role::Mode),
        ];
        let comm = self.comm().filter(|_| self.op != MpiOp::Action(ActionKind::Abort));
        let mut inputs: Vec<_> = comm.map(|comm| (Slot::Comm, comm.term.clone())).into_iter().collect();
        inputs.extend(plain.into_iter().filter_map(|(slot, role)| Some((slot, self.find(&[role])?.term.clone()))));
        if let MpiOp::Action(ActionKind::Window(call)) = self.op {
            return [inputs, self.window_inputs(call)].concat();
        }
        if let (Some(comm), Some(n_nodes)) = (comm, self.find(&[Role::Nodes])) {
            inputs.push((Slot::Members, slice(&builtin(Builtin::Members, &[&comm.term]), &int(0), &n_nodes.term)));
        }
        if self.op == MpiOp::Action(ActionKind::Attach) {
            inputs.extend(self.find(&[Role::Buffer]).and_then(|buffer| Some((Slot::Bytes, buffer.length()?))));
        }
        let has_one_count = matches!(self.op, MpiOp::Action(ActionKind::Collective(collective, _))
            if collective == Collective::Bcast || collective.has_operation());
        let slots = [(Slot::Type, Slot::Count, Slot::Counts), (Slot::RecvType, Slot::RecvCount, Slot::RecvCounts)];
        for (side, (ty, count, counts)) in self.sides().into_iter().zip(slots).take(if has_one_count { 1 } else { 2 }) {
            inputs.extend(side.into_iter().flat_map(|side| match side.has_counts() {
                true => [(ty, side.datatype), (counts, side.count)],
                false => [(ty, side.layout.base), (count, multiply(&side.count, &side.layout.size))],
            }));
        }
        inputs
    }

    fn collective_sides(&self, collective: Collective) -> [Option<Side>; 2] {
        use Collective::*;
        use Shape::*;
        let (all, root) = (|shape| (shape, yes()), |shape| (shape, self.is_root()));
        let leaf = || (Block, self.meets_root());
        let (sent, received) = match collective {
            Barrier => return [None, None],
            Bcast => ((Block, or(&not(&self.is_inter()), &self.is_root())), leaf()),
            Allreduce | Scan | Exscan => (all(Block), all(Block)),
            Reduce => (leaf(), root(Block)),
            ReduceScatter => (all(AllCounts), all(OwnCount)),
            ReduceScatterBlock => (all(BlockPerRank), all(Block)),
            Scatter => (root(BlockPerRank), leaf()),
            Scatterv => (root(Varying), leaf()),
            Gather => (leaf(), root(BlockPerRank)),
            Gatherv => (leaf(), root(Varying)),
            Allgather | NeighborAllgather => (all(Block), all(BlockPerRank)),
            Allgatherv | NeighborAllgatherv => (all(Block), all(Varying)),
            Alltoall | NeighborAlltoall => (all(BlockPerRank), all(BlockPerRank)),
            Alltoallv | Alltoallw | NeighborAlltoallv => (all(Varying), all(Varying)),
        };
        let (mut sent, mut received) =
            (self.side(SENDING, sent.0, sent.1), self.side(RECEIVING, received.0, received.1));
        // In place, a rank's own block already stands where it belongs.
        match (collective, &mut sent, &mut received) {
            (_, Some(sent), Some(received)) if sent.buffer != received.buffer => {
                self.garble(collective, sent, received)
            }
            _ if self.find(&[Role::Buffer]).is_none() => {}
            (Gather | Allgather, Some(sent), Some(received)) => {
                let own = conditional(&received.is_used, &multiply(&self.rank(), &sent.count), &int(0));
                sent.offset = add(&sent.offset, &own);
            }
            (Gatherv | Allgatherv, sent, Some(received)) => *sent = Some(received.own_block(&self.rank(), yes())),
            (Scatter, _, Some(received)) => received.is_used = and(&received.is_used, &not(&self.is_root())),
            (Scatterv, Some(sent), received) => *received = Some(sent.own_block(&self.rank(), no())),
            _ => {}
        }
        [sent, received]
    }

    /// Whether it takes an array of datatypes, which is then described as one datatype of unknown layout.
    pub fn has_datatypes_per_rank(&self) -> bool {
        matches!(self.op, MpiOp::Action(ActionKind::Collective(Collective::Alltoallw, _)))
    }

    /// Whether the library moves blocks of `count` elements along a tree.
    pub(crate) fn uses_tree(&self, collective: Collective, count: &Term) -> Term {
        match (self.profile.largest_tree_block, collective) {
            (Some(largest), Collective::Gather | Collective::Scatter) => at_most(count, &int(largest)),
            (Some(_), Collective::Reduce | Collective::ReduceScatter | Collective::Allgather) => yes(),
            _ => no(),
        }
    }

    /// Trees leave partial results in buffers that MPI does not touch, and ignore some offsets.
    fn garble(&self, collective: Collective, sent: &mut Side, received: &mut Side) {
        let is_shifted = |side: &Side| differ(&side.offset, &int(0));
        let (spoils_sent, misplaces) = match collective {
            Collective::Reduce => (no(), differ(&sent.offset, &received.offset)),
            Collective::Scatter => (not(&sent.is_used), or(&is_shifted(sent), &is_shifted(received))),
            Collective::ReduceScatter => (yes(), no()),
            _ => (no(), is_shifted(received)),
        };
        let uses_tree = self.uses_tree(collective, &sent.count);
        sent.is_garbled = and(&uses_tree, &spoils_sent);
        received.is_garbled = and(&uses_tree, &or(&not(&received.is_used), &misplaces));
    }

    fn side(&self, roles: Roles, shape: Shape, is_used: Term) -> Option<Side> {
        let [buffer, offset, datatype, count, counts, displacements] = roles;
        let n_blocks = self.n_blocks(buffer == Role::RecvBuffer);
        let (buffer, datatype) = (self.find(&[buffer, Role::Buffer])?, self.find(&[datatype, Role::Type])?);
        // A rank that needs no counts may pass `null`.
        let per_rank = |roles: &[Role]| {
            let numbers = self.find(roles).filter(|numbers| numbers.length() != Some(int(0)))?;
            Some(slice(&numbers.term, &int(0), &n_blocks))
        };
        let count = match shape {
            Shape::Block | Shape::BlockPerRank => self.find(&[count, Role::Count])?.term.clone(),
            _ => per_rank(&[counts, Role::Counts])?,
        };
        Some(Side {
            buffer: buffer.role,
            offset: add(&buffer.start(), &self.find(&[offset, Role::Offset]).map_or(int(0), |arg| arg.term.clone())),
            datatype: datatype.term.clone(),
            layout: datatype.layout(),
            extent: match shape {
                Shape::Block => count.clone(),
                Shape::BlockPerRank => multiply(&count, &n_blocks),
                Shape::OwnCount => index(&count, &self.rank()),
                Shape::AllCounts | Shape::Varying => total(&count),
            },
            displacements: match shape {
                // Those of `allToAllw` count bytes, so all that is known of a block is that it starts somewhere.
                Shape::Varying if self.has_datatypes_per_rank() => Some(fill(&n_blocks, &int(0))),
                Shape::Varying => Some(per_rank(&[displacements, Role::Displacements])?),
                _ => None,
            },
            n_blocks,
            is_used,
            is_garbled: no(),
            datatype_text: datatype.text.clone(),
            count,
            shape,
        })
    }
}

/// Written out where that is possible, since a solver knows nothing of sums.
fn total(counts: &Term) -> Term {
    match &*counts.kind {
        ExprKind::Builtin(Builtin::Fill, args) => multiply(&args[0], &args[1]),
        _ => builtin(Builtin::Total, &[counts]),
    }
}

impl Side {
    /// `count` items from the start of a buffer.
    pub(crate) fn of_block(buffer: &Argument, count: Term, item: &Argument, is_used: Term) -> Side {
        Side {
            buffer: buffer.role,
            offset: buffer.start(),
            datatype: item.term.clone(),
            layout: item.layout(),
            extent: count.clone(),
            displacements: None,
            n_blocks: int(1),
            is_used,
            is_garbled: no(),
            datatype_text: item.text.clone(),
            count,
            shape: Shape::Block,
        }
    }

    /// The displacement and the count of a rank's block. A side without displacements is one block.
    pub fn block(&self, rank: &Term) -> (Term, Term) {
        let entry = |numbers: &Term| builtin(Builtin::Get, &[numbers, rank, &int(0)]);
        self.displacements.as_ref().map_or((int(0), self.extent.clone()), |starts| (entry(starts), entry(&self.count)))
    }

    /// The start and the end of a rank's block, if the call uses all elements between them. Otherwise the two are equal.
    pub fn bounds(&self, rank: &Term) -> [Term; 2] {
        let (displacement, count) = self.block(rank);
        let is_whole = and(&self.is_used, &Term::bool(self.layout.spacing == Spacing::Dense));
        let start = add(&self.offset, &multiply(&displacement, &self.layout.extent));
        let end = add(&start, &conditional(&is_whole, &self.layout.reach(&count), &int(0)));
        [start, end]
    }

    pub(crate) fn has_counts(&self) -> bool {
        !matches!(self.shape, Shape::Block | Shape::BlockPerRank)
    }

    fn own_block(&self, rank: &Term, is_used: Term) -> Side {
        let (offset, count) = (add(&self.offset, &self.block(rank).0), index(&self.count, rank));
        Side { offset, extent: count.clone(), count, displacements: None, shape: Shape::Block, is_used, ..self.clone() }
    }
}
