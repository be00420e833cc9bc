//! Communicators, groups and grids. A group is the sequence of its members' world ranks.

use portent_futures::{ActionKind, Builtin, ExprKind, Slot, Type};
use portent_java::{JavaType, Primitive};
use portent_mpi::{Grid, MpiConstant, MpiOp, Role};

use super::Call;
use crate::execute::Executor;
use crate::execute::expressions::non_null;
use crate::execute::perform::Event;
use crate::heap::Kind;
use crate::location::Ghost;
use crate::logic::terms::{
    self, Term, add, all, and, at_most, builtin, concat, conditional, equal, implies, index, int, less, multiply, no,
    not, seq, yes,
};
use crate::operators;
use crate::thresholds::MOST_LISTED_RANKS;

impl Executor<'_, '_> {
    pub(in crate::execute) fn mpi_constant(&mut self, constant: MpiConstant, ty: &JavaType) -> Term {
        match constant {
            MpiConstant::CommWorld => self.heap.world.clone(),
            MpiConstant::CommSelf => self.heap.comm_self.clone(),
            MpiConstant::CommNull => self.heap.comm_null.clone(),
            MpiConstant::GroupEmpty => self.record_of("group", [(Ghost::Members, seq([]))]),
            _ => operators::mpi_constant(constant, self.library).unwrap_or_else(|| self.unknown("constant", ty)),
        }
    }

    /// What futures call the communicator that this object is.
    pub(in crate::execute) fn handle(&mut self, comm: &Term) -> Term {
        if comm.as_int() == Some(0) { ExprKind::NoComm.into() } else { self.read(Ghost::Handle, &non_null(comm)) }
    }

    /// The calls on communicators, groups and grids that are no actions and that MPI's rules do not answer.
    pub(super) fn communicator_call(&mut self, call: &Call) -> Option<Term> {
        Some(match call.op {
            MpiOp::FreeCommunicator => {
                self.write(Ghost::IsFreed, &call.receiver(), yes());
                int(0)
            }
            MpiOp::GroupTranslate => {
                let (from, to, ranks) = (call.term(Role::Group), call.term(Role::OtherGroup), call.term(Role::Ranks));
                let translate = |rank| call.profile.rank_in_group(&to, &index(&from, rank));
                self.array_literal(call.result, terms::items(&ranks)?.iter().map(translate).collect())
            }
            MpiOp::CartCreate => self.create_grid(call),
            MpiOp::CartSub => self.subgrid(call, call.grid.as_ref()?),
            MpiOp::CartTopology => call.receiver(),
            _ => return None,
        })
    }

    /// `shape` is this rank's place in the new communicator and its size, where both are known.
    pub(super) fn make_communicator(&mut self, mut event: Event, call: &Call, shape: Option<[Term; 2]>) -> Term {
        let (handle, parent) = (self.logic.fresh("comm", &Type::Comm), event.comm());
        let is_a = |kind: ExprKind| equal(&handle, &kind.into());
        let is_alike = |query| equal(&builtin(query, [&handle]), &builtin(query, [&parent]));
        let is_member = match (event.kind, event.input(Slot::Color)) {
            (ActionKind::Dup, _) => all([is_alike(Builtin::RankIn), is_alike(Builtin::SizeOf)]),
            (_, Some(color)) if call.profile.network.has_null_communicator => {
                equal(&is_a(ExprKind::NoComm), &equal(color, &int(self.profile().network.undefined)))
            }
            (_, Some(_)) => not(&is_a(ExprKind::NoComm)),
            _ => yes(),
        };
        let has_parent = less(&int(0), &builtin(Builtin::SizeOf, [&parent]));
        self.logic.state_truth(
            &handle,
            all([not(&is_a(ExprKind::World)), not(&is_a(ExprKind::CommSelf)), implies(&has_parent, &is_member)]),
        );
        for (query, value) in [Builtin::RankIn, Builtin::SizeOf].into_iter().zip(shape.into_iter().flatten()) {
            let value = self.logic.resolve(value);
            self.logic.alias(builtin(query, [&handle]), value);
        }
        event.get(Slot::Result, handle.clone());
        self.perform_call(&event, call);
        let comm = self.heap.allocate(&mut self.logic, "comm", Kind::Communicator(handle));
        self.write(Ghost::IsFreed, &comm, no());
        comm
    }

    pub(super) fn make_grid(
        &mut self,
        event: Event,
        call: &Call,
        [dims, periods]: [Term; 2],
        shape: Option<[Term; 2]>,
    ) -> Term {
        let grid = self.make_communicator(event, call, shape);
        self.write(Ghost::Dims, &grid, dims);
        self.write(Ghost::Periods, &grid, periods);
        grid
    }

    fn create_grid(&mut self, call: &Call) -> Term {
        let Some(n_nodes) = call.find(&[Role::Nodes]).map(|nodes| &nodes.term) else {
            return self.give_up(call.span, "the number of this grid's dimensions is not known");
        };
        let (rank, fits) = (call.rank(), and(&less(&int(0), n_nodes), &at_most(n_nodes, &call.size())));
        let is_inside = self.proves(&and(&fits, &less(&rank, n_nodes)));
        let (parts, shape) = ([Role::Dims, Role::Periods].map(|role| call.term(role)), [rank.clone(), n_nodes.clone()]);
        let grid = self.make_grid(call.event(ActionKind::Create), call, parts, is_inside.then_some(shape));
        let handle = self.handle(&grid);
        let is_outside = equal(&handle, &ExprKind::NoComm.into());
        let [new_rank, new_size] = [Builtin::RankIn, Builtin::SizeOf].map(|query| builtin(query, [&handle]));
        let keeps_place = and(&equal(&new_rank, &rank), &equal(&new_size, n_nodes));
        self.logic.state_truth(&handle, implies(&fits, &conditional(&less(&rank, n_nodes), &keeps_place, &is_outside)));
        if call.profile.network.has_null_communicator || is_inside {
            grid
        } else {
            conditional(&is_outside, &int(0), &grid)
        }
    }

    /// Ranks stay together when they agree on every coordinate that is dropped.
    fn subgrid(&mut self, call: &Call, grid: &Grid) -> Term {
        let remains = call.term(Role::Periods);
        let Some(remains) =
            terms::items(&remains).and_then(|flags| flags.iter().map(Term::as_bool).collect::<Option<Vec<_>>>())
        else {
            return self.give_up(call.span, "which dimensions this subgrid keeps is not known");
        };
        let coords = self.adopt(&grid.coords_of(&call.rank()));
        let axes =
            |is_kept: bool| (0..).zip(&remains).filter(move |(_, own)| **own == is_kept).map(|(axis, _)| int(axis));
        let step = |color, axis| add(&multiply(&color, &index(&grid.dims, &axis)), &index(&coords, &axis));
        let mut event = call.event(ActionKind::Split);
        event.give(Slot::Color, axes(false).fold(int(0), step));
        event.give(Slot::Key, call.rank());
        let parts = [&grid.dims, &grid.periods].map(|all| seq(axes(true).map(|axis| index(all, &axis))));
        self.make_grid(event, call, parts, None)
    }

    /// Each range is a first rank, a last rank and a stride. Other strides than 1 are followed between constants.
    pub(super) fn ranks_in_ranges(&mut self, ranges: &Term, call: &str) -> Term {
        let ranges = self.elements(None, ranges);
        let mut add_range = |ranks, range| {
            let range = self.elements(Some(Primitive::Int), range);
            let [first, last, stride] = terms::items(&range)? else { return None };
            if stride.as_int() == Some(1) {
                return Some(concat(&ranks, &builtin(Builtin::Range, [first, last])));
            }
            let (first, last, stride) = (first.as_int()?, last.as_int()?, stride.as_int()?);
            let n_steps =
                last.checked_sub(first)?.checked_div(stride).filter(|n| (0..MOST_LISTED_RANKS).contains(n))?;
            Some(concat(&ranks, &seq((0..=n_steps).map(|step| int(first + step * stride)))))
        };
        terms::items(&ranges).and_then(|ranges| ranges.iter().try_fold(seq([]), &mut add_range)).unwrap_or_else(|| {
            self.logic.approximation("ranges", &terms::sequence_of(Type::Int), format!("the ranges of this `{call}`"))
        })
    }
}
