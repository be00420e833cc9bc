//! Topologies: a communicator with dimensions and periods, or with edges, and arithmetic on those.

use portent_futures::{ActionKind, Builtin, Code, Library, Slot, Type};
use portent_java::{JavaType, Primitive};
use portent_mpi::{MpiOp, Role};

use super::{Call, Draft};
use crate::extract::Extractor;
use crate::extract::heap::{Kind, Member};
use crate::extract::terms::{
    self, Term, add, builtin, conditional, equal, index, int, length, less, multiply, seq, subtract,
};
use crate::extract::value::{Target, Value, seq_of};

const COMM: Member = Member::Other("comm");
const DIMS: Member = Member::Numbers("dims");
const PERIODS: Member = Member::Numbers("periods");
const COORDS: Member = Member::Numbers("coords");
const EDGE_ENDS: Member = Member::Numbers("index");
const EDGES: Member = Member::Numbers("edges");
const SOURCE: Member = Member::Number("source");
const DEST: Member = Member::Number("dest");

struct Grid {
    dims: Term,
    periods: Term,
    /// The number of dimensions.
    n_dims: Term,
}

impl Extractor<'_> {
    pub(super) fn grid_call(&mut self, op: MpiOp, call: &Call) -> Option<Value> {
        let receiver = call.value(Role::Receiver);
        let own_coords =
            |grid: &Grid| builtin(Builtin::GridCoords, &[&grid.dims, &builtin(Builtin::RankIn, &[&receiver.term])]);
        Some(match op {
            MpiOp::CartCreate => self.create_grid(call),
            MpiOp::GraphCreate => self.create_graph(call),
            MpiOp::GraphNeighbours => self.graph_neighbours(&receiver, &call.term(Role::Rank)),
            MpiOp::CartDims => {
                self.fill_dims(call);
                Value::nothing()
            }
            MpiOp::CartRank => {
                let (grid, coords) = (self.grid(&receiver), self.numbers(call, Role::Coords));
                let rank = builtin(Builtin::GridRank, &[&grid.dims, &grid.periods, &coords]);
                if self.library == Library::OpenMpi {
                    let message = "`getRank` is asked about the coordinates {0}, which are outside the grid of {1}, \
                                   so the call fails; test for the edge first, or use `shift`";
                    self.fail_if(less(&rank, &int(0)), Code::InvalidRank, message.into(), &[&coords, &grid.dims]);
                }
                Value::plain(rank)
            }
            MpiOp::CartCoords => {
                let grid = self.grid(&receiver);
                let (rank, size) = (call.term(Role::Rank), builtin(Builtin::SizeOf, &[&receiver.term]));
                let message = format!("`{}` is asked about rank {{0}}, but the grid has {{1}} ranks", call.name);
                self.fail_if(
                    terms::or(&less(&rank, &int(0)), &terms::at_most(&size, &rank)),
                    Code::InvalidRank,
                    message,
                    &[&rank, &size],
                );
                let coords = builtin(Builtin::GridCoords, &[&grid.dims, &rank]);
                self.new_container(Kind::Array(JavaType::INT), &grid.n_dims, Value::plain(coords))
            }
            MpiOp::CartShift => {
                let grid = self.grid(&receiver);
                let (coords, step) = (self.keep(&own_coords(&grid)), call.term(Role::Displacement));
                let [source, dest] = [subtract(&int(0), &step), step]
                    .map(|step| self.neighbour(&grid, &coords, &call.term(Role::Direction), &step));
                self.record("Shift", [(SOURCE, source), (DEST, dest)])
            }
            MpiOp::CartSub => {
                let grid = self.grid(&receiver);
                self.subgrid(call, &grid, &own_coords(&grid))
            }
            MpiOp::CartTopology => {
                let grid = self.grid(&receiver);
                self.record("Topology", [(COORDS, own_coords(&grid)), (DIMS, grid.dims), (PERIODS, grid.periods)])
            }
            MpiOp::ShiftSource => self.get(&receiver, SOURCE),
            MpiOp::ShiftDest => self.get(&receiver, DEST),
            MpiOp::TopologyDimCount => Value::plain(length(&self.get(&receiver, DIMS).term)),
            MpiOp::TopologyDims => self.topology_part(call, DIMS, JavaType::INT),
            MpiOp::TopologyCoords => self.topology_part(call, COORDS, JavaType::INT),
            MpiOp::TopologyPeriods => self.topology_part(call, PERIODS, JavaType::Primitive(Primitive::Boolean)),
            _ => return None,
        })
    }

    fn numbers(&mut self, call: &Call, role: Role) -> Term {
        let numbers = self.get(&call.value(role), Member::Elements).term;
        self.keep(&numbers)
    }

    fn record<const N: usize>(&mut self, class: &'static str, members: [(Member, Term); N]) -> Value {
        let members = members.map(|(member, value)| (member, self.keep(&value)));
        let (id, record) = self.allocate(Kind::Builtin(class));
        members
            .into_iter()
            .for_each(|(member, value)| self.set_own(id, &record.term, member, Value::plain(value), true));
        record
    }

    fn topology_part(&mut self, call: &Call, member: Member, element: JavaType) -> Value {
        let all = self.get(&call.value(Role::Receiver), member).term;
        match call.find(&[Role::Direction]) {
            Some(direction) => Value::plain(index(&all, &direction.value.term)),
            None => self.new_container(Kind::Array(element), &length(&all), Value::plain(all)),
        }
    }

    fn create_grid(&mut self, call: &Call) -> Value {
        let n_dims = self.length_of(&call.value(Role::Dims));
        let grid = Grid { dims: self.numbers(call, Role::Dims), periods: self.numbers(call, Role::Periods), n_dims };
        let n_nodes = self.variable("nodes", Type::Int);
        self.assign(n_nodes, int(1));
        self.for_each_below(&grid.n_dims, |this, axis| {
            this.assign(n_nodes, multiply(&n_nodes.expr(), &index(&grid.dims, axis)))
        });
        let comm = self.first_ranks(call, "grid", n_nodes.expr());
        let mut made = self.with_grid(comm, grid);
        made.targets.extend((self.library == Library::Mpj).then_some(Target::Null));
        made
    }

    fn create_graph(&mut self, call: &Call) -> Value {
        let (ends, edges) = (self.numbers(call, Role::Counts), self.numbers(call, Role::Ranks));
        let n_nodes = self.length_of(&call.value(Role::Counts));
        let comm = self.first_ranks(call, "graph", n_nodes);
        let mut made = self.with_graph(comm, ends, edges);
        made.targets.extend((self.library == Library::Mpj).then_some(Target::Null));
        made
    }

    fn with_graph(&mut self, comm: Term, ends: Term, edges: Term) -> Value {
        let record = self.record("Graph", [(COMM, comm.clone()), (EDGE_ENDS, ends), (EDGES, edges)]);
        Value { term: comm, targets: record.objects().into_iter().map(Target::Handle).collect() }
    }

    fn graph_neighbours(&mut self, comm: &Value, rank: &Term) -> Value {
        let [ends, edges] = self.topology(comm, [EDGE_ENDS, EDGES]);
        let start = conditional(&less(&int(0), rank), &index(&ends, &subtract(rank, &int(1))), &int(0));
        let count = subtract(&index(&ends, rank), &start);
        self.new_container(Kind::Array(JavaType::INT), &count, Value::plain(terms::slice(&edges, &start, &count)))
    }

    /// The communicator of a topology with this many nodes.
    fn first_ranks(&mut self, call: &Call, topology: &str, n_nodes: Term) -> Term {
        let comm = call.term(Role::Receiver);
        let size = builtin(Builtin::SizeOf, &[&comm]);
        let message = format!("`{}` asks for a {topology} of {{0}} ranks, but the communicator has {{1}}", call.name);
        self.fail_if(
            terms::or(&less(&size, &n_nodes), &less(&n_nodes, &int(1))),
            Code::InvalidArgument,
            message,
            &[&n_nodes, &size],
        );
        let mut draft = Draft::on(ActionKind::Create, call);
        draft.give(Slot::Members, terms::slice(&builtin(Builtin::Members, &[&comm]), &int(0), &n_nodes));
        self.make_communicator(draft)
    }

    /// MPJ Express ignores the entries that are already set.
    fn fill_dims(&mut self, call: &Call) {
        let array = call.value(Role::Dims);
        let preset = match self.library {
            Library::Mpj => terms::fill(&self.length_of(&array), &int(0)),
            _ => self.numbers(call, Role::Dims),
        };
        let dims = self.keep(&builtin(Builtin::GridDims, &[&call.term(Role::Nodes), &preset]));
        self.map_elements(&array, &[].into(), |_| dims.clone());
    }

    fn with_grid(&mut self, comm: Term, grid: Grid) -> Value {
        let record = self.record("Grid", [(COMM, comm.clone()), (DIMS, grid.dims), (PERIODS, grid.periods)]);
        record.objects().into_iter().for_each(|id| self.object_mut(id).literal_length = grid.n_dims.as_int());
        Value { term: comm, targets: record.objects().into_iter().map(Target::Handle).collect() }
    }

    /// A duplicate has the topology of its original.
    pub(super) fn copy_grid(&mut self, original: &Value, comm: Term) -> Value {
        if original.handles().is_empty() {
            return Value::plain(comm);
        }
        if original.handles().iter().any(|&id| self.object(id).kind == Kind::Builtin("Graph")) {
            let [ends, edges] = self.topology(original, [EDGE_ENDS, EDGES]);
            return self.with_graph(comm, ends, edges);
        }
        let grid = self.grid(original);
        self.with_grid(comm, grid)
    }

    fn topology(&mut self, comm: &Value, members: [Member; 2]) -> [Term; 2] {
        let handles = comm.handles();
        let described: Vec<_> = handles.iter().map(|&id| (id, self.described(id, &comm.term, COMM))).collect();
        members.map(|member| {
            let cases = described
                .iter()
                .map(|(id, (is_it, reference))| (is_it.clone(), self.get_own(*id, reference, member).term));
            let numbers = terms::select(cases.collect()).unwrap_or_else(|| self.untracked(seq_of(Type::Any), None));
            self.keep(&numbers)
        })
    }

    fn grid(&mut self, comm: &Value) -> Grid {
        let [dims, periods] = self.topology(comm, [DIMS, PERIODS]);
        let fixed = if let [only] = comm.handles()[..] { self.object(only).fixed_length() } else { None };
        Grid { n_dims: fixed.map_or_else(|| length(&dims), int), dims, periods }
    }

    /// Past an edge, MPJ Express gives -1 where the standard gives `PROC_NULL`.
    fn neighbour(&mut self, grid: &Grid, coords: &Term, axis: &Term, step: &Term) -> Term {
        let moved = builtin(Builtin::Update, &[coords, axis, &add(&index(coords, axis), step)]);
        let rank = self.keep(&builtin(Builtin::GridRank, &[&grid.dims, &grid.periods, &moved]));
        match (self.library, self.library.proc_null()) {
            (Library::OpenMpi, Some(proc_null)) => conditional(&equal(&rank, &int(-1)), &int(proc_null), &rank),
            _ => rank,
        }
    }

    /// Ranks stay together when they agree on every coordinate that is dropped.
    fn subgrid(&mut self, call: &Call, grid: &Grid, coords: &Term) -> Value {
        let remains = self.numbers(call, Role::Periods);
        let (color, axes) = (self.variable("color", Type::Int), self.variable("axes", seq_of(Type::Int)));
        self.assign(color, int(0));
        self.assign(axes, seq([]));
        self.for_each_below(&grid.n_dims, |this, axis| {
            this.branch(
                &index(&remains, axis),
                |this| this.assign(axes, builtin(Builtin::Append, &[&axes.expr(), axis])),
                |this| {
                    this.assign(color, add(&multiply(&color.expr(), &index(&grid.dims, axis)), &index(coords, axis)))
                },
            );
        });
        let mut draft = Draft::on(ActionKind::Split, call);
        draft.give(Slot::Color, color.expr());
        draft.give(Slot::Key, builtin(Builtin::RankIn, &[&call.term(Role::Receiver)]));
        let comm = self.make_communicator(draft);
        let kept = |numbers: &Term| builtin(Builtin::Pick, &[numbers, &axes.expr()]);
        self.with_grid(
            comm,
            Grid { dims: kept(&grid.dims), periods: kept(&grid.periods), n_dims: length(&axes.expr()) },
        )
    }
}
