//! The rows of the table.
//!
//! A row's names are `MPJ/OpenMPI`, with nothing on the side of an API that lacks it, or one name for both. Several
//! are separated by spaces. A name that starts with a dot is a field. Open MPI's forms are the same without the offsets.

use portent_futures::{ActionKind, Collective, Completion, Form, Library, SendMode};
use portent_mpi::Returns;

use super::MpiSignature;
use portent_mpi::MpiOp::{self, Action, Local, Query};
use portent_mpi::Role::{self, *};

const BOTH_WAYS: &[Role] = &[Buffer, Offset, Count, Type];
const BOTH_WAYS_V: &[Role] = &[Buffer, Offset, Counts, Displacements, Type];
pub(super) const SEND: &[Role] = &[SendBuffer, SendOffset, SendCount, SendType];
pub(super) const SEND_V: &[Role] = &[SendBuffer, SendOffset, SendCounts, SendDisplacements, SendType];
pub(super) const RECV: &[Role] = &[RecvBuffer, RecvOffset, RecvCount, RecvType];
pub(super) const RECV_V: &[Role] = &[RecvBuffer, RecvOffset, RecvCounts, RecvDisplacements, RecvType];
const REDUCED: &[Role] = &[SendBuffer, SendOffset, RecvBuffer, RecvOffset];
const TO: &[Role] = &[Dest, SendTag];
pub(super) const FROM: &[Role] = &[Source, RecvTag];

pub(super) fn all() -> Vec<MpiSignature> {
    let mut table = Table::default();
    environment(table.statics("MPI"));
    point_to_point(table.members("Comm"));
    collectives(table.members("Comm"));
    requests(&mut table);
    communicators(&mut table);
    grids(&mut table);
    groups(&mut table);
    data(&mut table);
    table.is_only_inferred = true;
    super::advanced::add(&mut table);
    super::windows::add(&mut table);
    super::files::add(&mut table);
    table.rows
}

fn environment(table: &mut Table) {
    table.add("Init", MpiOp::Init, &[Other], "String[]");
    table.add("/InitThread", MpiOp::Init, &[Other, Other], "int");
    // MPJ Express's `initThread` is a stub that initialises nothing.
    table.add("initThread/", Local, &[Other, Other, Other], "String[]");
    table.add("Finalize", Action(ActionKind::Finalize), &[], "void");
    table.add("Initialized/isInitialized", MpiOp::Initialized, &[], "boolean");
    table.add("/isFinalized", MpiOp::Finalized, &[], "boolean");
    table.add("Buffer_attach/attachBuffer", Action(ActionKind::Attach), &[Buffer], "void");
    table.add("Buffer_detach/", Action(ActionKind::Detach), &[], "void");
    table.add("/detachBuffer", Action(ActionKind::Detach), &[], "byte[]");
    table.add_query("Wtime/wtime Wtick/wtick", &[], "double");
    table.add_query("Get_processor_name/getProcessorName", &[], "String");
    table.add("/getLibVersion", Local, &[], "String");
    table.add("queryThread", Query, &[], "int");
    table.add_query("isMainThread/isThreadMain", &[], "boolean");
    table.add("Errorhandler_set/", Local, &[Other], "void");
    table.add("Errorhandler_get/", Local, &[], "mpi.Errhandler");
    table.add("<init>", Local, &[], "mpi.MPI");
    table.add("/pControl", Local, &[Other, Other], "void");
    table.add("/getVersion", Local, &[], "mpi.Version");
    for buffer in ["ByteBuffer", "CharBuffer", "ShortBuffer", "IntBuffer", "LongBuffer", "FloatBuffer", "DoubleBuffer"]
    {
        table.add(&format!("/new{buffer}"), MpiOp::NewBuffer, &[Count], buffer);
    }
    table.add("/slice", MpiOp::Slice, &[Buffer, Offset], "First");
}

fn point_to_point(table: &mut Table) {
    let sends = [
        (SendMode::Standard, ["Send/send", "Isend/iSend", "Send_init/sendInit"]),
        (SendMode::Buffered, ["Bsend/bSend", "Ibsend/ibSend", "Bsend_init/bSendInit"]),
        (SendMode::Synchronous, ["Ssend/sSend", "Issend/isSend", "Ssend_init/sSendInit"]),
        (SendMode::Ready, ["Rsend/rSend", "Irsend/irSend", "Rsend_init/rSendInit"]),
    ];
    let forms = [(Form::Blocking, "void"), (Form::Immediate, "mpi.Request"), (Form::Persistent, "mpi.Prequest")];
    for (mode, names) in sends {
        for (names, (form, result)) in names.into_iter().zip(forms) {
            table.add(names, Action(ActionKind::Send(mode, form)), &[SEND, TO].concat(), result);
        }
    }
    let receive = [RECV, FROM].concat();
    table.add("Recv/recv", Action(ActionKind::Recv(Form::Blocking)), &receive, "mpi.Status");
    table.add("Irecv/iRecv", Action(ActionKind::Recv(Form::Immediate)), &receive, "mpi.Request");
    table.add("Recv_init/recvInit", Action(ActionKind::Recv(Form::Persistent)), &receive, "mpi.Prequest");
    let exchange = Action(ActionKind::SendRecv);
    table.add("Sendrecv/sendRecv", exchange, &[SEND, TO, RECV, FROM].concat(), "mpi.Status");
    table.add("Sendrecv_replace/sendRecvReplace", exchange, &[BOTH_WAYS, TO, FROM].concat(), "mpi.Status");
    table.add("Probe/probe", Action(ActionKind::Probe), FROM, "mpi.Status");
    table.add("Iprobe/iProbe", Action(ActionKind::Iprobe), FROM, "mpi.Status");
}

fn collectives(table: &mut Table) {
    use Collective::*;
    let reduction: &[Role] = &[Count, Type, Op];
    table.collective("Barrier/barrier", Barrier, &[], &[]);
    table.collective("Bcast/bcast", Bcast, &[BOTH_WAYS, &[Root]], &[]);
    table.collective("Gather/gather", Gather, &[SEND, RECV, &[Root]], &[&[BOTH_WAYS, &[Root]]]);
    table.collective("Scatter/scatter", Scatter, &[SEND, RECV, &[Root]], &[&[BOTH_WAYS, &[Root]]]);
    let at_root: &[&[Role]] = &[BOTH_WAYS_V, &[Root]];
    table.collective("Gatherv/gatherv", Gatherv, &[SEND, RECV_V, &[Root]], &[at_root, &[SEND, &[Root]]]);
    table.collective("Scatterv/scatterv", Scatterv, &[SEND_V, RECV, &[Root]], &[at_root, &[RECV, &[Root]]]);
    table.collective("Allgather/allGather", Allgather, &[SEND, RECV], &[&[BOTH_WAYS]]);
    table.collective("Allgatherv/allGatherv", Allgatherv, &[SEND, RECV_V], &[&[BOTH_WAYS_V]]);
    table.collective("Alltoall/allToAll", Alltoall, &[SEND, RECV], &[]);
    table.collective("Alltoallv/allToAllv", Alltoallv, &[SEND_V, RECV_V], &[]);
    table.collective("Reduce/reduce", Reduce, &[REDUCED, reduction, &[Root]], &[&[BOTH_WAYS, &[Op, Root]]]);
    let scattered: &[Role] = &[Counts, Type, Op];
    table.collective("Reduce_scatter/reduceScatter", ReduceScatter, &[REDUCED, scattered], &[&[&[Buffer], scattered]]);
    let in_place: &[&[Role]] = &[BOTH_WAYS, &[Op]];
    table.collective("Allreduce/allReduce", Allreduce, &[REDUCED, reduction], &[in_place]);
    table.collective("/reduceScatterBlock", ReduceScatterBlock, &[REDUCED, reduction], &[in_place]);
    table.collective("Scan/scan", Scan, &[REDUCED, reduction], &[in_place]);
    table.collective("/exScan", Exscan, &[REDUCED, reduction], &[in_place]);
}

fn requests(table: &mut Table) {
    let (wait, test) = (|which| Action(ActionKind::Wait(which)), |which| Action(ActionKind::Test(which)));
    table.members("Request");
    table.add("Wait/waitStatus", wait(Completion::One), &[], "mpi.Status");
    table.add("/waitFor", wait(Completion::One), &[], "void");
    table.add("Test/testStatus", test(Completion::One), &[], "mpi.Status");
    table.add("/test", test(Completion::One), &[], "boolean");
    table.add("Cancel/cancel", Action(ActionKind::Cancel), &[], "void");
    table.add("/free", Action(ActionKind::Free), &[], "void");
    table.add("Start/start", Action(ActionKind::Start), &[], "void");
    table.add("Is_null/isNull", MpiOp::IsNull, &[], "boolean");
    table.add("wait", MpiOp::ObjectWait, &[], "void");
    table.add("finalize/", Local, &[], "void");
    table.statics("Request");
    for (names, op, result) in [
        ("Waitany/waitAnyStatus", wait(Completion::Any), "mpi.Status"),
        ("/waitAny", wait(Completion::Any), "int"),
        ("Testany/testAnyStatus", test(Completion::Any), "mpi.Status"),
        ("/testAny", test(Completion::Any), "int"),
        ("Waitall/waitAllStatus", wait(Completion::All), "mpi.Status[]"),
        ("/waitAll", wait(Completion::All), "void"),
        ("Testall/testAllStatus", test(Completion::All), "mpi.Status[]"),
        ("/testAll", test(Completion::All), "boolean"),
        ("Waitsome/waitSomeStatus", wait(Completion::Some), "mpi.Status[]"),
        ("/waitSome", wait(Completion::Some), "int[]"),
        ("Testsome/testSomeStatus", test(Completion::Some), "mpi.Status[]"),
        ("/testSome", test(Completion::Some), "int[]"),
        ("Startall/startAll", Action(ActionKind::StartAll), "void"),
    ] {
        table.add(names, op, &[Requests], result);
    }
    table.members("Status");
    table.add(".source/getSource", MpiOp::StatusSource, &[], "int");
    table.add(".tag/getTag", MpiOp::StatusTag, &[], "int");
    table.add(".index/getIndex", MpiOp::StatusIndex, &[], "int");
    table.add(".count/ .numEls/", MpiOp::StatusCount, &[], "int");
    table.add("Get_count/getCount", MpiOp::StatusCount, &[Type], "int");
    table.add_number("Get_elements/getElements", MpiOp::StatusCount, &[Type], Returns::Elements);
    table.add_query("Test_cancelled/isCancelled", &[], "boolean");
    table.add("/getError", Local, &[], "int");
}

fn communicators(table: &mut Table) {
    table.members("Comm");
    table.add("Rank/getRank", MpiOp::Rank, &[], "int");
    table.add("Size/getSize", MpiOp::Size, &[], "int");
    table.add("Is_null/isNull", MpiOp::IsNull, &[], "boolean");
    table.add("Abort/abort", Action(ActionKind::Abort), &[Other], "void");
    table.add("clone /dup", Action(ActionKind::Dup), &[], "This");
    table.add("/dupWithInfo", Action(ActionKind::Dup), &[Other], "This");
    table.add("Split/split", Action(ActionKind::Split), &[Color, Key], "mpi.Intracomm");
    table.add("Create/create", Action(ActionKind::Create), &[Group], "mpi.Intracomm");
    table.add("Group/getGroup", MpiOp::Group, &[], "mpi.Group");
    table.add("Free/", Local, &[], "void");
    table.add("/free", MpiOp::FreeCommunicator, &[], "void");
    table.add("Test_inter/isInter", MpiOp::IsInter, &[], "boolean");
    table.add_query("Topo_test/getTopology", &[], "int");
    table.add_query("/getName", &[], "String");
    table.add_query("/getErrhandler /getInfo", &[], "Object");
    table.add_query("Attr_get/getAttr", &[Other], "Object");
    table.add_query("Attr_delete/deleteAttr /setName /setErrhandler /callErrhandler /setInfo", &[Other], "void");
    table.add_query("Attr_put/setAttr", &[Other, Other], "void");
    table.add("Create_graph/", MpiOp::GraphCreate, &[Counts, Ranks, Other], "mpi.Graphcomm");
    table.add("/createGraph", MpiOp::GraphCreate, &[Counts, Ranks, Other], "mpi.GraphComm");
    table.add("Neighbours/getNeighbors", MpiOp::GraphNeighbours, &[Rank], "int[]");
    table.add("/splitType", MpiOp::SplitByNode, &[Color, Key, Other], "mpi.Intracomm");
    table.statics("Comm");
    table.add_query("Compare/compare", &[Other, Other], "int");
    table.add_query("/createKeyval", &[], "int");
    table.add_query("/freeKeyval", &[Other], "void");
    table.add_query("/reduceLocal", &[Other, RecvBuffer, Other, Other, Other], "void");
}

fn grids(table: &mut Table) {
    table.statics("Comm").add("Dims_create/createDims", MpiOp::CartDims, &[Nodes, Dims], "void");
    table.members("Comm");
    table.add("Create_cart/", MpiOp::CartCreate, &[Dims, Periods, Other], "mpi.Cartcomm");
    table.add("/createCart", MpiOp::CartCreate, &[Dims, Periods, Other], "mpi.CartComm");
    table.add("Rank/getRank", MpiOp::CartRank, &[Coords], "int");
    table.add("Coords/getCoords", MpiOp::CartCoords, &[Rank], "int[]");
    table.add("Shift/shift", MpiOp::CartShift, &[Direction, Displacement], "mpi.ShiftParms");
    table.add("Sub/sub", MpiOp::CartSub, &[Periods], "This");
    table.add("Get/getTopo", MpiOp::CartTopology, &[], "mpi.CartParms");
    table.add("/getDims", MpiOp::CartTopology, &[], "mpi.GraphParms");
    table.add_query("Map/map", &[Other, Other], "int");
    table.members("ShiftParms");
    table.add(".rank_source/getRankSource", MpiOp::ShiftSource, &[], "int");
    table.add(".rank_dest/getRankDest", MpiOp::ShiftDest, &[], "int");
    table.members("CartParms");
    table.add(".dims/", MpiOp::TopologyDims, &[], "int[]");
    table.add(".periods/", MpiOp::TopologyPeriods, &[], "boolean[]");
    table.add(".coords/", MpiOp::TopologyCoords, &[], "int[]");
    table.add("/getDim", MpiOp::TopologyDims, &[Direction], "int");
    table.add("/getPeriod", MpiOp::TopologyPeriods, &[Direction], "boolean");
    table.add("/getCoord", MpiOp::TopologyCoords, &[Direction], "int");
    table.add("/getDimCount", MpiOp::TopologyDimCount, &[], "int");
    for (op, [all, one, count]) in [
        (MpiOp::TopologyIndex, [".index/", "/getIndex", "/getIndexCount"]),
        (MpiOp::TopologyEdges, [".edges/", "/getEdge", "/getEdgeCount"]),
    ] {
        table.add(all, op, &[], "int[]");
        table.add(one, op, &[Direction], "int");
        table.add_number(count, op, &[], Returns::Elements);
    }
}

fn groups(table: &mut Table) {
    table.members("Group");
    table.add("Rank/getRank", MpiOp::GroupRank, &[], "int");
    table.add("Size/getSize", MpiOp::GroupSize, &[], "int");
    table.add("/isNull", MpiOp::IsNull, &[], "boolean");
    table.add("Incl/incl", MpiOp::GroupInclude, &[Ranks], "mpi.Group");
    table.add("Excl/excl", MpiOp::GroupExclude, &[Ranks], "mpi.Group");
    table.add("Range_incl/rangeIncl", MpiOp::GroupRangeInclude, &[Ranks], "mpi.Group");
    table.add("Range_excl/rangeExcl", MpiOp::GroupRangeExclude, &[Ranks], "mpi.Group");
    table.add("free", MpiOp::FreeHandle, &[], "void");
    table.statics("Group");
    table.add("Union/union", MpiOp::GroupUnion, &[Group, OtherGroup], "mpi.Group");
    table.add("Intersection/intersection", MpiOp::GroupIntersection, &[Group, OtherGroup], "mpi.Group");
    table.add("Difference/difference", MpiOp::GroupDifference, &[Group, OtherGroup], "mpi.Group");
    table.add("Translate_ranks/translateRanks", MpiOp::GroupTranslate, &[Group, Ranks, OtherGroup], "int[]");
    table.add_query("Compare/compare", &[Other, Other], "int");
}

fn data(table: &mut Table) {
    table.statics("Datatype");
    let makers: [(_, &[Role]); 7] = [
        ("Contiguous/createContiguous", &[Count, Type]),
        ("Vector/createVector", &[Count, BlockLength, Stride, Type]),
        ("Hvector/createHVector", &[Count, BlockLength, Other, Type]),
        ("Indexed/createIndexed", &[Counts, Displacements, Type]),
        ("Hindexed/createHIndexed", &[Counts, Other, Type]),
        ("Struct/createStruct", &[Counts, Other, Other]),
        ("/createResized", &[Type, Other, Other]),
    ];
    for (names, parameters) in makers {
        table.add(names, MpiOp::NewDatatype, parameters, "mpi.Datatype");
    }
    table.members("Datatype");
    table.add("/dup /clone", MpiOp::NewDatatype, &[], "mpi.Datatype");
    table.add("Commit/commit", MpiOp::CommitDatatype, &[], "void");
    table.add("free", MpiOp::FreeHandle, &[], "void");
    table.add("/isNull", MpiOp::IsNull, &[], "boolean");
    table.add_number("Size/getSize Extent/getExtent Lb/getLb Ub/", Local, &[], Returns::Measure);
    table.statics("Op").add("<init>", MpiOp::NewOperation, &[Other, Other], "mpi.Op");
    table.members("Op").add("/free", MpiOp::FreeHandle, &[], "void");
    table.members("Comm");
    table.add("Pack/", Local, &[Other, Other, Other, Other, RecvBuffer, Other], "int");
    table.add("/pack", MpiOp::Pack, &[SendBuffer, Count, Type, RecvBuffer, Displacement], "int");
    table.add("Unpack/", Local, &[Other, Other, RecvBuffer, Other, Other, Other], "int");
    table.add("/unpack", MpiOp::Unpack, &[SendBuffer, Displacement, RecvBuffer, Count, Type], "int");
    table.add_number("Pack_size/", Local, &[Other, Other], Returns::Measure);
    table.add("/packSize", MpiOp::PackSize, &[Count, Type], "int");
}

#[derive(Default)]
pub(super) struct Table {
    rows: Vec<MpiSignature>,
    family: &'static str,
    is_static: bool,
    /// Set where the object that a method is called on is not its [`Role::Receiver`].
    owner: Option<Role>,
    is_only_inferred: bool,
}

impl Table {
    pub(super) fn members(&mut self, family: &'static str) -> &mut Table {
        (self.family, self.is_static, self.owner) = (family, false, None);
        self
    }

    pub(super) fn statics(&mut self, family: &'static str) -> &mut Table {
        (self.family, self.is_static, self.owner) = (family, true, Some(Other));
        self
    }

    pub(super) fn called_on(&mut self, owner: Role) {
        self.owner = Some(owner);
    }

    pub(super) fn add(&mut self, names: &str, op: MpiOp, parameters: &[Role], result: &'static str) {
        for pair in names.split(' ') {
            let spellings = match pair.split_once('/') {
                Some((mpj, open_mpi)) => vec![(mpj, Some(Library::Mpj)), (open_mpi, Some(Library::OpenMpi))],
                None => vec![(pair, None)],
            };
            for (name, library) in spellings.into_iter().filter(|(name, _)| !name.is_empty()) {
                let has_offsets = library != Some(Library::OpenMpi) || op == MpiOp::Slice;
                let is_kept = |role: &Role| has_offsets || !matches!(role, Offset | SendOffset | RecvOffset);
                self.rows.push(MpiSignature {
                    family: self.family,
                    name: name.trim_start_matches('.').to_owned(),
                    library,
                    op,
                    parameters: (!name.starts_with('.')).then(|| parameters.iter().copied().filter(is_kept).collect()),
                    returns: returns(op, result),
                    is_static: self.is_static,
                    owner: self.owner.unwrap_or(Receiver),
                    is_only_inferred: self.is_only_inferred && !matches!(op, Local | Query | MpiOp::Group),
                    result,
                });
            }
        }
    }

    /// A call whose result is not tracked, and which on Open MPI works only while MPI runs.
    fn add_query(&mut self, names: &str, parameters: &[Role], result: &'static str) {
        let first = self.rows.len();
        self.add(names, Local, parameters, result);
        self.rows[first..].iter_mut().filter(|row| row.library != Some(Library::Mpj)).for_each(|row| row.op = Query);
    }

    fn add_number(&mut self, names: &str, op: MpiOp, parameters: &[Role], returns: Returns) {
        self.add_returning(names, op, parameters, ("int", returns));
    }

    pub(super) fn add_returning(
        &mut self,
        names: &str,
        op: MpiOp,
        parameters: &[Role],
        (result, returns): (&'static str, Returns),
    ) {
        let first = self.rows.len();
        self.add(names, op, parameters, result);
        self.rows[first..].iter_mut().for_each(|row| row.returns = returns);
    }

    /// Only Open MPI has the in-place and the non-blocking forms.
    pub(super) fn collective(
        &mut self,
        names: &str,
        collective: Collective,
        parameters: &[&[Role]],
        in_place: &[&[&[Role]]],
    ) {
        let op = |form| Action(ActionKind::Collective(collective, form));
        let (_, open_mpi) = names.split_once('/').unwrap_or_default();
        let immediate = format!("/i{}{}", open_mpi[..1].to_uppercase(), &open_mpi[1..]);
        self.add(names, op(Form::Blocking), &parameters.concat(), "void");
        self.add(&immediate, op(Form::Immediate), &parameters.concat(), "mpi.Request");
        for overload in in_place {
            self.add(&format!("/{open_mpi}"), op(Form::Blocking), &overload.concat(), "void");
            self.add(&immediate, op(Form::Immediate), &overload.concat(), "mpi.Request");
        }
    }
}

fn returns(op: MpiOp, result: &str) -> Returns {
    let completes = matches!(op, Action(ActionKind::Wait(_) | ActionKind::Test(_)));
    match result {
        "void" => Returns::Nothing,
        "mpi.Status" => Returns::Status,
        "mpi.Status[]" => Returns::Statuses,
        "boolean" if completes => Returns::Flag,
        "int" if completes => Returns::Index,
        "int[]" if completes => Returns::Indices,
        _ => Returns::Value,
    }
}
