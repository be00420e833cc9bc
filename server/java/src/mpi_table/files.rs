//! The rows of MPI-IO, which only Open MPI has.

use portent_futures::{ActionKind, FileCall};
use portent_mpi::MpiOp::{self, FileAccess, Query, SharedFileAccess};
use portent_mpi::Role::{self, *};

use super::calls::Table;

const READ: &[Role] = &[RecvBuffer, RecvCount, RecvType];
const READ_AT: &[Role] = &[Other, RecvBuffer, RecvCount, RecvType];
const WRITE: &[Role] = &[SendBuffer, SendCount, SendType];
const WRITE_AT: &[Role] = &[Other, SendBuffer, SendCount, SendType];

pub(super) fn add(table: &mut Table) {
    use FileCall::*;
    let op = |call| MpiOp::Action(ActionKind::File(call));
    table.statics("File");
    table.add("/<init>", op(Open), &[Receiver, Other, Mode], "mpi.File");
    table.add("/<init>", op(Open), &[Receiver, Other, Mode, Other], "mpi.File");
    table.add("/delete", Query, &[Other], "void");
    table.add("/delete", Query, &[Other; 2], "void");
    table.members("File");
    let transfers: [(_, _, &[Role]); 24] = [
        ("/readAll", ReadAll, READ),
        ("/readAtAll", ReadAtAll, READ_AT),
        ("/readOrdered", ReadOrdered, READ),
        ("/writeAll", WriteAll, WRITE),
        ("/writeAtAll", WriteAtAll, WRITE_AT),
        ("/writeOrdered", WriteOrdered, WRITE),
        ("/readAllBegin", ReadAllBegin, READ),
        ("/readAtAllBegin", ReadAtAllBegin, READ_AT),
        ("/readOrderedBegin", ReadOrderedBegin, READ),
        ("/writeAllBegin", WriteAllBegin, WRITE),
        ("/writeAtAllBegin", WriteAtAllBegin, WRITE_AT),
        ("/writeOrderedBegin", WriteOrderedBegin, WRITE),
        ("/readAllEnd /readAtAllEnd /readOrderedEnd", End, &[Other]),
        ("/writeAllEnd /writeAtAllEnd /writeOrderedEnd", End, &[Other]),
        ("/iRead", ImmediateRead, READ),
        ("/iReadAt", ImmediateRead, READ_AT),
        ("/iReadShared", ImmediateRead, READ),
        ("/iReadAll", ImmediateReadAll, READ),
        ("/iReadAtAll", ImmediateReadAtAll, READ_AT),
        ("/iWrite", ImmediateWrite, WRITE),
        ("/iWriteAt", ImmediateWrite, WRITE_AT),
        ("/iWriteShared", ImmediateWrite, WRITE),
        ("/iWriteAll", ImmediateWriteAll, WRITE),
        ("/iWriteAtAll", ImmediateWriteAtAll, WRITE_AT),
    ];
    for (names, call, parameters) in transfers {
        let result = if call.makes_request() {
            "mpi.Request"
        } else if call.begins() {
            "void"
        } else {
            "mpi.Status"
        };
        table.add(names, op(call), parameters, result);
    }
    for (name, call, arity) in [
        ("/close", Close, 0),
        ("/sync", Sync, 0),
        ("/setSize", SetSize, 1),
        ("/preallocate", Preallocate, 1),
        ("/setInfo", SetInfo, 1),
        ("/setAtomicity", SetAtomicity, 1),
        ("/seekShared", SeekShared, 2),
        ("/setView", SetView, 4),
        ("/setView", SetView, 5),
    ] {
        table.add(name, op(call), &vec![Other; arity], "void");
    }
    for (name, op, parameters) in [
        ("/read", FileAccess, READ),
        ("/readAt", FileAccess, READ_AT),
        ("/write", FileAccess, WRITE),
        ("/writeAt", FileAccess, WRITE_AT),
        ("/readShared", SharedFileAccess, READ),
        ("/writeShared", SharedFileAccess, WRITE),
    ] {
        table.add(name, op, parameters, "mpi.Status");
    }
    table.add("/seek", FileAccess, &[Other; 2], "void");
    table.add("/getSize /getPosition", FileAccess, &[], "long");
    table.add("/getByteOffset", FileAccess, &[Other], "long");
    table.add("/getPositionShared", SharedFileAccess, &[], "long");
    table.add("/getGroup", MpiOp::Group, &[], "mpi.Group");
    table.add("/getAMode", Query, &[], "int");
    table.add("/getAtomicity", Query, &[], "boolean");
    table.add("/getTypeExtent", Query, &[Other], "int");
    table.add("/getInfo /getView /getErrhandler", Query, &[], "Object");
    table.add("/setErrhandler /callErrhandler", Query, &[Other], "void");
}
