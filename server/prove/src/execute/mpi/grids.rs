//! Cartesian grids: a communicator with dimensions and periods, and arithmetic on those.

use portent_futures::{ActionKind, Builtin, ExprKind, Library, Slot};
use portent_java::Primitive;
use portent_mpi::{MpiOp, Role};

use super::Call;
use crate::execute::Executor;
use crate::execute::perform::Event;
use crate::location::{Ghost, element_of};
use crate::logic::terms::{
    self, Term, add, and, at_most, builtin, conditional, equal, implies, index, int, length, less, multiply, not, seq,
    subtract,
};

const INTS: Option<Primitive> = Some(Primitive::Int);

impl Executor<'_, '_> {
    pub(super) fn grid_call(&mut self, op: MpiOp, call: &Call) -> Option<Term> {
        let receiver = call.receiver();
        Some(match op {
            MpiOp::CartCreate => self.create_grid(call),
            MpiOp::CartSub => self.subgrid(call),
            MpiOp::CartDims => {
                let (array, nodes) = (call.value(Role::Dims), call.value(Role::Nodes));
                // MPJ Express ignores the entries that are already set.
                let preset = if self.library == Library::Mpj {
                    builtin(Builtin::Fill, [&self.length_of(&array), &int(0)])
                } else {
                    self.elements(INTS, &array)
                };
                self.change(INTS, &array, |_| spelled_out(builtin(Builtin::GridDims, [&nodes, &preset]), &preset));
                int(0)
            }
            MpiOp::CartRank => {
                let coords = self.elements(INTS, &call.value(Role::Coords));
                self.rank_at(&receiver, &coords)
            }
            MpiOp::CartCoords => {
                let (coords, dims) =
                    (self.coords(&receiver, Some(call.value(Role::Rank))), self.peek(Ghost::Dims, &receiver));
                self.array_of(INTS, &length(&dims), coords)
            }
            MpiOp::CartShift => {
                let step = call.value(Role::Displacement);
                let [source, dest] = [subtract(&int(0), &step), step]
                    .map(|step| self.neighbour(&receiver, &call.value(Role::Direction), &step));
                self.record_of("shift", [(Ghost::Source, source), (Ghost::Dest, dest)])
            }
            MpiOp::CartTopology => {
                let [dims, periods] = [Ghost::Dims, Ghost::Periods].map(|ghost| (ghost, self.peek(ghost, &receiver)));
                let coords = self.coords(&receiver, None);
                self.record_of("topology", [dims, periods, (Ghost::Coords, coords)])
            }
            MpiOp::TopologyDimCount => length(&self.peek(Ghost::Dims, &receiver)),
            MpiOp::TopologyDims => self.topology_part(call, Ghost::Dims),
            MpiOp::TopologyPeriods => self.topology_part(call, Ghost::Periods),
            MpiOp::TopologyCoords => self.topology_part(call, Ghost::Coords),
            _ => return None,
        })
    }

    fn topology_part(&mut self, call: &Call, ghost: Ghost) -> Term {
        let all = self.peek(ghost, &call.receiver());
        match call.first(&[Role::Direction]) {
            Some(direction) => index(&all, &direction),
            None => self.array_of(element_of(call.result).flatten(), &length(&all), all),
        }
    }

    /// Of `rank`, or of this rank.
    fn coords(&mut self, grid: &Term, rank: Option<Term>) -> Term {
        let (dims, rank) =
            (self.peek(Ghost::Dims, grid), rank.unwrap_or_else(|| builtin(Builtin::RankIn, [&self.handle(grid)])));
        builtin(Builtin::GridCoords, [&dims, &self.logic.resolve(rank)])
    }

    fn rank_at(&mut self, grid: &Term, coords: &Term) -> Term {
        builtin(Builtin::GridRank, [&self.peek(Ghost::Dims, grid), &self.peek(Ghost::Periods, grid), coords])
    }

    /// Past an edge, MPJ Express gives -1 where the standard gives `PROC_NULL`.
    fn neighbour(&mut self, grid: &Term, axis: &Term, step: &Term) -> Term {
        let coords = self.coords(grid, None);
        let rank = self.rank_at(grid, &builtin(Builtin::Update, [&coords, axis, &add(&index(&coords, axis), step)]));
        match self.library.proc_null().filter(|_| self.library == Library::OpenMpi) {
            Some(proc_null) => conditional(&equal(&rank, &int(-1)), &int(proc_null), &rank),
            None => rank,
        }
    }

    fn create_grid(&mut self, call: &Call) -> Term {
        let (dims, periods) = (
            self.elements(INTS, &call.value(Role::Dims)),
            self.elements(Some(Primitive::Boolean), &call.value(Role::Periods)),
        );
        let Some(n_nodes) =
            terms::items(&dims).map(|dims| dims.iter().fold(int(1), |product, dim| multiply(&product, dim)))
        else {
            return self.give_up(call.span, "the number of this grid's dimensions is not known");
        };
        let mut event = self.event_on(ActionKind::Create, call);
        let (rank, size) = (event.rank(), builtin(Builtin::SizeOf, [&event.comm()]));
        let fits = and(&less(&int(0), &n_nodes), &at_most(&n_nodes, &size));
        let message = format!("`{}` asks for a grid of {{0}} ranks, but the communicator has {{1}}", call.java.name);
        self.invalid(call, not(&fits), message, &[&n_nodes, &size], true);
        event.give(
            Slot::Members,
            builtin(Builtin::Slice, [&builtin(Builtin::Members, [&event.comm()]), &int(0), &n_nodes]),
        );
        let is_inside = self.proves(&and(&fits, &less(&rank, &n_nodes)));
        let grid = self.make_grid(event, call, [dims, periods], is_inside.then(|| [rank.clone(), n_nodes.clone()]));
        let handle = self.handle(&grid);
        let is_outside = equal(&handle, &ExprKind::NoComm.into());
        let keeps_place = and(
            &equal(&builtin(Builtin::RankIn, [&handle]), &rank),
            &equal(&builtin(Builtin::SizeOf, [&handle]), &n_nodes),
        );
        self.logic
            .state_truth(&handle, implies(&fits, &conditional(&less(&rank, &n_nodes), &keeps_place, &is_outside)));
        if self.library == Library::Mpj && !is_inside { conditional(&is_outside, &int(0), &grid) } else { grid }
    }

    /// Ranks stay together when they agree on every coordinate that is dropped.
    fn subgrid(&mut self, call: &Call) -> Term {
        let remains = self.elements(Some(Primitive::Boolean), &call.value(Role::Periods));
        let Some(remains) =
            terms::items(&remains).and_then(|flags| flags.iter().map(Term::as_bool).collect::<Option<Vec<_>>>())
        else {
            return self.give_up(call.span, "which dimensions this subgrid keeps is not known");
        };
        let [dims, periods] = [Ghost::Dims, Ghost::Periods].map(|ghost| self.peek(ghost, &call.receiver()));
        let coords = self.coords(&call.receiver(), None);
        let axes =
            |is_kept: bool| (0..).zip(&remains).filter(move |(_, own)| **own == is_kept).map(|(axis, _)| int(axis));
        let mut event = self.event_on(ActionKind::Split, call);
        event.give(
            Slot::Color,
            axes(false)
                .fold(int(0), |color, axis| add(&multiply(&color, &index(&dims, &axis)), &index(&coords, &axis))),
        );
        event.give(Slot::Key, event.rank());
        let [dims, periods] = [dims, periods].map(|all| seq(axes(true).map(|axis| index(&all, &axis))));
        self.make_grid(event, call, [dims, periods], None)
    }

    fn make_grid(&mut self, event: Event, call: &Call, [dims, periods]: [Term; 2], shape: Option<[Term; 2]>) -> Term {
        let grid = self.make_communicator(event, call, shape);
        self.poke(Ghost::Dims, &grid, dims);
        self.poke(Ghost::Periods, &grid, periods);
        grid
    }
}

/// A sequence that is as long as `like`, element by element if that is written so.
fn spelled_out(sequence: Term, like: &Term) -> Term {
    terms::items(like)
        .map_or(sequence.clone(), |items| seq((0..items.len() as i64).map(|position| index(&sequence, &int(position)))))
}
