//! The results that a rank can work out alone: of queries, of groups and of grids.

use portent_futures::terms::{
    Term, add, builtin, concat, conditional, divide, equal, fill, index, int, length, not, or, seq, subtract,
};
use portent_futures::{Builtin, Datatype, ExprKind};

use crate::{BEFORE_INIT, Call, Detail, FINALIZED, Grid, MpiOp, RUNNING, Role, is_among};

pub enum Answer {
    Value(Term),
    /// Its members' world ranks.
    Group(Term),
    /// The elements of a new array, and its length.
    Array(Term, Term),
    /// What the array of `Role::Dims` is filled with.
    Dims(Term),
    /// The source and the destination.
    Shift(Term, Term),
}

impl Call<'_> {
    pub fn answer(&self) -> Option<Answer> {
        Some(Answer::Value(match self.op {
            MpiOp::Initialized if self.profile.outlives_finalize => self.is_in(RUNNING),
            MpiOp::Initialized => not(&self.is_in(BEFORE_INIT)),
            MpiOp::Finalized => self.is_in(FINALIZED),
            MpiOp::Rank => self.rank(),
            MpiOp::Size => self.size(),
            MpiOp::RemoteSize => length(&builtin(Builtin::RemoteMembers, &[&self.term(Role::Receiver)])),
            MpiOp::IsInter if self.may_be_inter => self.is_inter(),
            MpiOp::IsNull => {
                let handle = self.find(&[Role::Receiver])?;
                match handle.detail {
                    Detail::Communicator { .. } => {
                        or(&equal(&handle.term, &ExprKind::NoComm.into()), &handle.is_freed())
                    }
                    Detail::Datatype(_) => or(&is_among(&handle.term, &[Datatype::Null]), &handle.is_freed()),
                    Detail::Handle { .. } => handle.is_freed(),
                    _ => return None,
                }
            }
            MpiOp::GroupSize => length(&self.term(Role::Receiver)),
            MpiOp::GroupRank => self.profile.rank_in_group(&self.term(Role::Receiver), &ExprKind::Rank.into()),
            MpiOp::CartDims => {
                let (dims, n_nodes) = (self.find(&[Role::Dims])?, &self.term(Role::Nodes));
                return Some(Answer::Dims(match self.n_listed_dims() {
                    _ if self.profile.factors_dims => builtin(Builtin::GridDims, &[n_nodes, &dims.term]),
                    Some(n_dims) => rounded_roots(n_nodes, n_dims),
                    None => builtin(Builtin::GridDims, &[n_nodes, &fill(&dims.length()?, &int(0))]),
                }));
            }
            _ => {
                return self
                    .grid
                    .as_ref()
                    .map_or_else(|| self.new_group().map(Answer::Group), |grid| self.on_grid(grid));
            }
        }))
    }

    /// The length of its array of dimensions, if that is a literal and no more than a grid could use.
    pub(crate) fn n_listed_dims(&self) -> Option<i64> {
        // Every dimension that matters at least doubles the number of ranks, which is an `int`.
        self.find(&[Role::Dims])?.length()?.as_int().filter(|n_dims| (0..i64::from(i32::BITS)).contains(n_dims))
    }

    fn new_group(&self) -> Option<Term> {
        let (own, other) = (&self.find(&[Role::Receiver, Role::Group])?.term, &self.term(Role::OtherGroup));
        let named = || builtin(Builtin::Pick, &[own, &self.term(Role::Ranks)]);
        Some(match self.op {
            MpiOp::Group => builtin(Builtin::Members, &[own]),
            MpiOp::RemoteGroup => builtin(Builtin::RemoteMembers, &[own]),
            MpiOp::GroupInclude | MpiOp::GroupRangeInclude => named(),
            MpiOp::GroupExclude | MpiOp::GroupRangeExclude => builtin(Builtin::Without, &[own, &named()]),
            MpiOp::GroupUnion => concat(own, &builtin(Builtin::Without, &[other, own])),
            MpiOp::GroupIntersection => builtin(Builtin::Intersect, &[own, other]),
            MpiOp::GroupDifference => builtin(Builtin::Without, &[own, other]),
            _ => return None,
        })
    }

    fn on_grid(&self, grid: &Grid) -> Option<Answer> {
        let part = |all: &Term| match self.find(&[Role::Direction]) {
            Some(axis) => Answer::Value(index(all, &axis.term)),
            None => Answer::Array(all.clone(), grid.n_dims.clone()),
        };
        Some(match self.op {
            MpiOp::CartRank => Answer::Value(grid.rank_at(&self.term(Role::Coords))),
            MpiOp::CartCoords => Answer::Array(grid.coords_of(&self.term(Role::Rank)), grid.n_dims.clone()),
            MpiOp::CartShift => {
                let (axis, step) = (self.term(Role::Direction), self.term(Role::Displacement));
                Answer::Shift(
                    self.neighbour(grid, &axis, &subtract(&int(0), &step)),
                    self.neighbour(grid, &axis, &step),
                )
            }
            MpiOp::TopologyDimCount => Answer::Value(grid.n_dims.clone()),
            MpiOp::TopologyDims => part(&grid.dims),
            MpiOp::TopologyPeriods => part(&grid.periods),
            MpiOp::TopologyCoords => part(&grid.coords_of(&self.rank())),
            _ => return None,
        })
    }

    /// The rank that lies `step` places from this one along an axis, or what the library gives beyond an edge.
    pub fn neighbour(&self, grid: &Grid, axis: &Term, step: &Term) -> Term {
        let coords = grid.coords_of(&self.rank());
        let rank = grid.rank_at(&builtin(Builtin::Update, &[&coords, axis, &add(&index(&coords, axis), step)]));
        match self.profile.network.null_peer() {
            Some(proc_null) => conditional(&equal(&rank, &int(-1)), &int(proc_null), &rank),
            None => rank,
        }
    }
}

/// The dimensions of MPJ Express. From the last to the first, each is the root of what is left, rounded down.
fn rounded_roots(n_nodes: &Term, n_dims: i64) -> Term {
    let (mut left, mut dims) = (n_nodes.clone(), Vec::new());
    for degree in (2..=n_dims).rev() {
        // The half keeps the root of an exact power from coming out just below its integer.
        let base = add(&builtin(Builtin::ToDouble, &[&left]), &Term::double(0.5));
        let root = builtin(Builtin::ToInt, &[&builtin(Builtin::Pow, &[&base, &Term::double(1.0 / degree as f64)])]);
        left = divide(&left, &root);
        dims.push(root);
    }
    dims.extend((n_dims > 0).then_some(left));
    seq(dims.into_iter().rev())
}

impl Grid {
    pub fn coords_of(&self, rank: &Term) -> Term {
        builtin(Builtin::GridCoords, &[&self.dims, rank])
    }

    /// -1 outside the grid.
    pub(crate) fn rank_at(&self, coords: &Term) -> Term {
        builtin(Builtin::GridRank, &[&self.dims, &self.periods, coords])
    }
}
