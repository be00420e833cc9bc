//! Distributed graphs, and the neighbours of a rank in any topology.

use portent_futures::{ActionKind, AssumptionKind, Code, Collective, Datatype, ExprKind, Form, Slot, Type};
use portent_mpi::Role;

use super::grids::{DESTINATIONS, DISTRIBUTED_GRAPH, EDGE_ENDS, EDGES, GRAPH, SOURCES};
use super::{Call, Draft};
use crate::extract::Extractor;
use crate::extract::heap::Kind;
use crate::extract::terms::{Term, add, append, concat, datatype, divide, equal, index, int, length, multiply, seq};
use crate::extract::value::{Value, seq_of};

impl Extractor<'_> {
    /// Each rank names its own sources and destinations.
    pub(super) fn create_adjacent_graph(&mut self, call: &Call) -> Value {
        self.create_graph_of(call, [Role::Sources, Role::Destinations].map(|role| call.term(role)))
    }

    /// Any rank may name any edge, so the ranks first tell each other of all edges.
    pub(super) fn create_distributed_graph(&mut self, call: &Call) -> Value {
        let [sources, degrees, destinations] =
            [Role::Sources, Role::Counts, Role::Destinations].map(|role| call.term(role));
        let (named, next) =
            (self.variable_with("edges", seq_of(Type::Int), seq([])), self.variable_with("next", Type::Int, int(0)));
        self.for_each_below(&length(&sources), |this, node| {
            this.for_each_below(&index(&degrees, node), |this, _| {
                let edge = seq([index(&sources, node), index(&destinations, &next.expr())]);
                this.assign(named, concat(&named.expr(), &edge));
                this.assign(next, add(&next.expr(), &int(1)));
            });
        });
        let mut draft = Draft::new(ActionKind::Collective(Collective::Allgatherv, Form::Blocking));
        draft.give(Slot::Comm, call.term(Role::Receiver));
        [Slot::Type, Slot::RecvType].into_iter().for_each(|slot| draft.give(slot, datatype(Datatype::Int)));
        draft.0.sends = Some(named.expr());
        let edges = self.bind_data(&mut draft, Type::Int).expr();
        self.perform(draft);
        let own = ["sources", "destinations"].map(|name| self.variable_with(name, seq_of(Type::Int), seq([])));
        self.for_each_below(&divide(&length(&edges), &int(2)), |this, edge| {
            let ends = [0, 1].map(|end| index(&edges, &add(&multiply(edge, &int(2)), &int(end))));
            for (end, list) in own.into_iter().enumerate() {
                let is_own = equal(&ends[1 - end], &call.rank());
                this.when(&is_own, |this| this.assign(list, append(&list.expr(), &ends[end])));
            }
        });
        let message =
            format!("`{}` lists a rank's neighbours in the order in which the ranks name the edges", call.name);
        self.assume(AssumptionKind::SampledChoice, message);
        self.create_graph_of(call, own.map(|list| list.expr()))
    }

    fn create_graph_of(&mut self, call: &Call, neighbours: [Term; 2]) -> Value {
        let mut draft = Draft::new(ActionKind::Dup);
        draft.give(Slot::Comm, call.term(Role::Receiver));
        let comm = self.make_communicator(draft);
        self.with_graph(comm, DISTRIBUTED_GRAPH, neighbours)
    }

    /// The sources and the destinations of a neighbourhood collective, in the order of their blocks.
    pub(super) fn neighbours(&mut self, call: &Call) -> [Term; 2] {
        let comm = call.value(Role::Receiver);
        match self.kind_of_topology(&comm) {
            Some(kind) if kind == DISTRIBUTED_GRAPH => self.topology(&comm, [SOURCES, DESTINATIONS]),
            Some(kind) if kind == GRAPH => {
                let graph = self.topology(&comm, [EDGE_ENDS, EDGES]);
                let own = self.keep(&super::grids::edges_of(&graph, &call.rank()).0);
                [own.clone(), own]
            }
            Some(_) => {
                let (grid, own) = (self.grid(&comm), self.variable_with("neighbours", seq_of(Type::Int), seq([])));
                self.for_each_below(&grid.n_dims, |this, axis| {
                    let both = seq([-1, 1].map(|step| call.neighbour(&grid, axis, &int(step))));
                    this.assign(own, concat(&own.expr(), &both));
                });
                [own.expr(), own.expr()]
            }
            None => {
                let message = format!(
                    "`{}` is called on a communicator that has no topology, so the call fails; make one with \
                     `createCart` or `createDistGraphAdjacent`",
                    call.name
                );
                self.fail_if(equal(&comm.term, &ExprKind::World.into()), Code::InvalidArgument, message, &[]);
                [(); 2].map(|()| self.untracked(seq_of(Type::Int), None))
            }
        }
    }

    /// `None` unless the communicator has a topology, and can have only one kind of it.
    pub(super) fn kind_of_topology(&self, comm: &Value) -> Option<Kind> {
        let mut kinds = self.topologies(comm).into_iter().map(|id| self.object(id).kind.clone());
        kinds.next().filter(|first| kinds.all(|other| other == *first))
    }
}
