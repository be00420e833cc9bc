//! The rows of intercommunicators, distributed graphs, neighbourhood collectives, matched probes and their kin.

use portent_futures::{ActionKind, Collective, Completion, Constructor, Form};
use portent_mpi::MpiOp::{self, Action, Local};
use portent_mpi::Returns;
use portent_mpi::Role::*;

use super::calls::{FROM, RECV, RECV_V, SEND, SEND_V, Table};

pub(super) fn add(table: &mut Table) {
    constructors(table);
    collectives(table.members("Comm"));
    distributed_graphs(table);
    matched_probes(table);
    let test = Action(ActionKind::Test(Completion::One));
    table.members("Request").add_returning("/getStatus", test, &[], ("mpi.Status", Returns::Preview));
}

fn constructors(table: &mut Table) {
    let op = |call| Action(ActionKind::Construct(call));
    // The call is collective on the local communicator, which therefore counts as its receiver.
    let parameters = [Receiver, Root, RemoteLeader, SendTag];
    table.members("Comm").called_on(Peer);
    table.add("Create_intercomm/createIntercomm", op(Constructor::Intercomm), &parameters, "mpi.Intercomm");
    table.members("Comm");
    table.add("Merge/merge", op(Constructor::Merge), &[High], "mpi.Intracomm");
    table.add("Remote_size/getRemoteSize", MpiOp::RemoteSize, &[], "int");
    table.add("Remote_group/getRemoteGroup", MpiOp::RemoteGroup, &[], "mpi.Group");
    table.add("/createGroup", op(Constructor::CreateGroup), &[Group, SendTag], "mpi.Intracomm");
    table.add("/iDup", op(Constructor::Idup), &[], "This");
    table.add("/getRequest", MpiOp::RequestOfDuplicate, &[], "mpi.Request");
}

fn collectives(table: &mut Table) {
    use Collective::*;
    table.collective("/neighborAllGather", NeighborAllgather, &[SEND, RECV], &[]);
    table.collective("/neighborAllGatherv", NeighborAllgatherv, &[SEND, RECV_V], &[]);
    table.collective("/neighborAllToAll", NeighborAlltoall, &[SEND, RECV], &[]);
    table.collective("/neighborAllToAllv", NeighborAlltoallv, &[SEND_V, RECV_V], &[]);
    table.collective("/allToAllw", Alltoallw, &[SEND_V, RECV_V], &[]);
}

fn distributed_graphs(table: &mut Table) {
    let (adjacent, general) = ("/createDistGraphAdjacent", "/createDistGraph");
    table.members("Comm");
    table.add(adjacent, MpiOp::AdjacentGraphCreate, &[Sources, Destinations, Other, Other], "mpi.GraphComm");
    let weighted = [Sources, Other, Destinations, Other, Other, Other];
    table.add(adjacent, MpiOp::AdjacentGraphCreate, &weighted, "mpi.GraphComm");
    table.add(general, MpiOp::DistributedGraphCreate, &[Sources, Counts, Destinations, Other, Other], "mpi.GraphComm");
    let weighted = [Sources, Counts, Destinations, Other, Other, Other];
    table.add(general, MpiOp::DistributedGraphCreate, &weighted, "mpi.GraphComm");
    table.add("/getDistGraphNeighbors", MpiOp::CartTopology, &[], "mpi.DistGraphNeighbors");
    table.members("DistGraphNeighbors");
    for (op, [one, count]) in [
        (MpiOp::TopologySources, ["/getSource", "/getInDegree"]),
        (MpiOp::TopologyDestinations, ["/getDestination", "/getOutDegree"]),
    ] {
        table.add(one, op, &[Direction], "int");
        table.add_returning(count, op, &[], ("int", Returns::Elements));
    }
}

fn matched_probes(table: &mut Table) {
    table.statics("Message").add("/<init>", MpiOp::NewMessage, &[], "mpi.Message");
    table.members("Message").called_on(Message);
    let probed = [FROM, &[Receiver]].concat();
    table.add("/mProbe", Action(ActionKind::Probe), &probed, "mpi.Status");
    table.add("/imProbe", Action(ActionKind::Iprobe), &probed, "mpi.Status");
    table.add("/mRecv", Action(ActionKind::Recv(Form::Blocking)), RECV, "mpi.Status");
    table.add("/imRecv", Action(ActionKind::Recv(Form::Immediate)), RECV, "mpi.Request");
    table.add("/isNull", MpiOp::MessageIsNull, &[], "boolean");
    table.add("/isNoProc", Local, &[], "boolean");
}
