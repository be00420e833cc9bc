//! Topologies: a communicator with dimensions and periods, or with edges.

use portent_futures::{ActionKind, Builtin, Slot, Type};
use portent_java::JavaType;
use portent_mpi::{Grid, MpiOp, Returns, Role};

use super::communicators::DUPLICATE;
use super::{Call, Draft};
use crate::extract::Extractor;
use crate::extract::heap::{Kind, Member, ObjectId};
use crate::extract::terms::{
    self, Term, add, append, builtin, conditional, index, int, length, less, multiply, seq, subtract,
};
use crate::extract::value::{Target, Value, seq_of};

pub(super) const GRID: Kind = Kind::Builtin("Grid");
pub(super) const GRAPH: Kind = Kind::Builtin("Graph");
pub(super) const DISTRIBUTED_GRAPH: Kind = Kind::Builtin("DistributedGraph");
pub(super) const COMM: Member = Member::Other("comm");
pub(super) const EDGE_ENDS: Member = Member::Numbers("index");
pub(super) const EDGES: Member = Member::Numbers("edges");
pub(super) const SOURCES: Member = Member::Numbers("sources");
pub(super) const DESTINATIONS: Member = Member::Numbers("destinations");
const DIMS: Member = Member::Numbers("dims");
const PERIODS: Member = Member::Numbers("periods");
pub(super) const SOURCE: Member = Member::Number("source");
pub(super) const DEST: Member = Member::Number("dest");

impl Extractor<'_> {
    pub(super) fn topology_call(&mut self, call: &Call) -> Option<Value> {
        let receiver = call.value(Role::Receiver);
        Some(match call.op {
            MpiOp::CartCreate | MpiOp::GraphCreate => self.create_topology(call),
            MpiOp::AdjacentGraphCreate => self.create_adjacent_graph(call),
            MpiOp::DistributedGraphCreate => self.create_distributed_graph(call),
            MpiOp::CartSub => self.subgrid(call, call.grid.as_ref()?),
            MpiOp::GraphNeighbours => self.graph_neighbours(&receiver, &call.term(Role::Rank)),
            MpiOp::ShiftSource => self.get(&receiver, SOURCE),
            MpiOp::ShiftDest => self.get(&receiver, DEST),
            MpiOp::CartTopology => receiver,
            MpiOp::TopologyIndex | MpiOp::TopologyEdges | MpiOp::TopologySources | MpiOp::TopologyDestinations => {
                self.graph_part(call)
            }
            _ => return None,
        })
    }

    /// Of the topology that the call makes, if it makes one.
    pub(super) fn n_nodes(&mut self, call: &Call) -> Option<Term> {
        match call.op {
            MpiOp::GraphCreate => call.find(&[Role::Counts])?.length(),
            MpiOp::CartCreate => {
                let (dims, n_nodes) = (call.find(&[Role::Dims])?, self.variable_with("nodes", Type::Int, int(1)));
                self.for_each_below(&dims.length()?, |this, axis| {
                    this.assign(n_nodes, multiply(&n_nodes.expr(), &index(&dims.term, axis)))
                });
                Some(n_nodes.expr())
            }
            _ => None,
        }
    }

    fn create_topology(&mut self, call: &Call) -> Value {
        let comm = self.make_communicator(Draft::of(ActionKind::Create, call));
        let mut made = if call.op == MpiOp::CartCreate {
            let n_dims = self.length_of(&call.value(Role::Dims));
            self.with_grid(comm, Grid { dims: call.term(Role::Dims), periods: call.term(Role::Periods), n_dims })
        } else {
            self.with_graph(comm, GRAPH, [call.term(Role::Counts), call.term(Role::Ranks)])
        };
        made.targets.extend((!call.profile.network.has_null_communicator).then_some(Target::Null));
        made
    }

    pub(super) fn with_graph(&mut self, mut comm: Value, kind: Kind, arrays: [Term; 2]) -> Value {
        let members = [(COMM, comm.term.clone())].into_iter().chain(arrays_of(&kind).into_iter().zip(arrays));
        comm.targets.extend(self.handle_of(comm.term.clone(), kind, members).1.targets);
        comm
    }

    fn with_grid(&mut self, mut comm: Value, grid: Grid) -> Value {
        let members = [(COMM, comm.term.clone()), (DIMS, grid.dims), (PERIODS, grid.periods)];
        let (record, handle) = self.handle_of(comm.term.clone(), GRID, members);
        record.objects().into_iter().for_each(|id| self.object_mut(id).literal_length = grid.n_dims.as_int());
        comm.targets.extend(handle.targets);
        comm
    }

    /// One of the two arrays that describe a graph, or an entry of it, or its length.
    fn graph_part(&mut self, call: &Call) -> Value {
        let member = match call.op {
            MpiOp::TopologyIndex => EDGE_ENDS,
            MpiOp::TopologyEdges => EDGES,
            MpiOp::TopologySources => SOURCES,
            _ => DESTINATIONS,
        };
        let [all] = self.topology(&call.value(Role::Receiver), [member]);
        match call.find(&[Role::Direction]) {
            Some(position) => Value::plain(index(&all, &position.term)),
            None if call.returns == Returns::Elements => Value::plain(length(&all)),
            None => self.new_container(Kind::Array(JavaType::INT), &length(&all), Value::plain(all)),
        }
    }

    fn graph_neighbours(&mut self, comm: &Value, rank: &Term) -> Value {
        let (neighbours, count) = edges_of(&self.topology(comm, [EDGE_ENDS, EDGES]), rank);
        self.new_container(Kind::Array(JavaType::INT), &count, Value::plain(neighbours))
    }

    /// A duplicate has the topology of its original.
    pub(super) fn copy_topology(&mut self, original: &Value, comm: Value) -> Value {
        let kinds: Vec<Kind> = self.topologies(original).into_iter().map(|id| self.object(id).kind.clone()).collect();
        if kinds.is_empty() {
            return comm;
        }
        if let Some(kind) = kinds.into_iter().find(|kind| *kind != GRID) {
            let graph = self.topology(original, arrays_of(&kind));
            return self.with_graph(comm, kind, graph);
        }
        let grid = self.grid(original);
        self.with_grid(comm, grid)
    }

    /// The objects that may describe the communicator's topology.
    pub(super) fn topologies(&self, comm: &Value) -> Vec<ObjectId> {
        comm.handles().into_iter().filter(|&id| self.object(id).kind != DUPLICATE).collect()
    }

    pub(super) fn topology<const N: usize>(&mut self, comm: &Value, members: [Member; N]) -> [Term; N] {
        let handles = self.topologies(comm);
        let described: Vec<_> = handles.iter().map(|&id| (id, self.described(id, &comm.term, COMM))).collect();
        members.map(|member| {
            let cases = described
                .iter()
                .map(|(id, (is_it, reference))| (is_it.clone(), self.get_own(*id, reference, member).term));
            let numbers = terms::select(cases.collect()).unwrap_or_else(|| self.untracked(seq_of(Type::Any), None));
            self.keep(&numbers)
        })
    }

    pub(super) fn grid(&mut self, comm: &Value) -> Grid {
        let [dims, periods] = self.topology(comm, [DIMS, PERIODS]);
        let fixed = if let [only] = self.topologies(comm)[..] { self.object(only).fixed_length() } else { None };
        Grid { n_dims: fixed.map_or_else(|| length(&dims), int), dims, periods }
    }

    /// Ranks stay together when they agree on every coordinate that is dropped.
    fn subgrid(&mut self, call: &Call, grid: &Grid) -> Value {
        let (remains, coords) = (call.term(Role::Periods), grid.coords_of(&call.rank()));
        let color = self.variable_with("color", Type::Int, int(0));
        let axes = self.variable_with("axes", seq_of(Type::Int), seq([]));
        self.for_each_below(&grid.n_dims, |this, axis| {
            let dropped = add(&multiply(&color.expr(), &index(&grid.dims, axis)), &index(&coords, axis));
            let keep = |this: &mut Self| this.assign(axes, append(&axes.expr(), axis));
            this.branch(&index(&remains, axis), keep, |this| this.assign(color, dropped));
        });
        let mut draft = Draft::of(ActionKind::Split, call);
        draft.give(Slot::Color, color.expr());
        draft.give(Slot::Key, call.rank());
        let comm = self.make_communicator(draft);
        let [dims, periods] = [&grid.dims, &grid.periods].map(|all| builtin(Builtin::Pick, &[all, &axes.expr()]));
        self.with_grid(comm, Grid { dims, periods, n_dims: length(&axes.expr()) })
    }
}

/// The two arrays that describe a graph of this kind.
fn arrays_of(kind: &Kind) -> [Member; 2] {
    if *kind == GRAPH { [EDGE_ENDS, EDGES] } else { [SOURCES, DESTINATIONS] }
}

/// The neighbours of a rank in a graph that every rank knows in whole, and their number.
pub(super) fn edges_of([ends, edges]: &[Term; 2], rank: &Term) -> (Term, Term) {
    let start = conditional(&less(&int(0), rank), &index(ends, &subtract(rank, &int(1))), &int(0));
    let count = subtract(&index(ends, rank), &start);
    (terms::slice(edges, &start, &count), count)
}
