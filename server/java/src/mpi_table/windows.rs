//! The rows of one-sided communication, which only Open MPI has.
//!
//! `Count` and `Type` describe the target's end of a transfer. Nothing is known of the memory of a dynamic window, or
//! of one that MPI allocates.

use portent_futures::{ActionKind, WindowCall};
use portent_mpi::MpiOp::{self, Local};
use portent_mpi::Role::{self, *};

use super::calls::Table;

const GIVEN: &[Role] = &[SendBuffer, SendCount, SendType];
const FETCHED: &[Role] = &[RecvBuffer, RecvCount, RecvType];
const TARGET: &[Role] = &[Dest, Displacement, Count, Type];

pub(super) fn add(table: &mut Table) {
    use WindowCall::*;
    let op = |call| MpiOp::Action(ActionKind::Window(call));
    // Making a window is a collective call on the communicator, which therefore counts as its receiver.
    table.statics("Win").add("/<init>", op(Create), &[Buffer, Count, Stride, Other, Receiver], "mpi.Win");
    table.add("/<init>", op(Create), &[Other, Other, Other, Receiver, Other, Other], "mpi.Win");
    table.add("/<init>", op(Create), &[Other, Receiver], "mpi.Win");
    table.add("/createKeyval", Local, &[], "int");
    table.add("/freeKeyval", Local, &[Other], "void");
    table.members("Win");
    let calls: [(_, _, &[&[Role]]); 24] = [
        ("/free", Free, &[]),
        ("/put", Put, &[GIVEN, TARGET]),
        ("/rPut", RequestPut, &[GIVEN, TARGET]),
        ("/get", Get, &[FETCHED, TARGET]),
        ("/rGet", RequestGet, &[FETCHED, TARGET]),
        ("/accumulate", Accumulate, &[GIVEN, TARGET, &[Op]]),
        ("/rAccumulate", RequestAccumulate, &[GIVEN, TARGET, &[Op]]),
        ("/getAccumulate", GetAccumulate, &[GIVEN, FETCHED, TARGET, &[Op]]),
        ("/rGetAccumulate", RequestGetAccumulate, &[GIVEN, FETCHED, TARGET, &[Op]]),
        ("/fetchAndOp", FetchAndOp, &[&[SendBuffer, RecvBuffer, Type, Dest, Displacement, Op]]),
        ("/compareAndSwap", CompareAndSwap, &[&[SendBuffer, CompareBuffer, RecvBuffer, Type, Dest, Displacement]]),
        ("/fence", Fence, &[&[Assertion]]),
        ("/post", Post, &[&[Group, Assertion]]),
        ("/start", Start, &[&[Group, Assertion]]),
        ("/complete", Complete, &[]),
        ("/waitFor", Wait, &[]),
        ("/lock", Lock, &[&[LockType, Dest, Assertion]]),
        ("/unlock", Unlock, &[&[Dest]]),
        ("/lockAll", LockAll, &[&[Assertion]]),
        ("/unlockAll", UnlockAll, &[]),
        ("/flush", Flush, &[&[Dest]]),
        ("/flushAll", FlushAll, &[]),
        ("/flushLocal", FlushLocal, &[&[Dest]]),
        ("/flushLocalAll", FlushLocalAll, &[]),
    ];
    for (name, call, parameters) in calls {
        table.add(name, op(call), &parameters.concat(), if call.makes_request() { "mpi.Request" } else { "void" });
    }
    table.add("/sync", op(Sync), &[], "void");
    table.add("/test", op(Test), &[], "boolean");
    table.add("/getGroup", MpiOp::Group, &[], "mpi.Group");
    table.add("/getName", Local, &[], "String");
    table.add("/attach", MpiOp::AttachToWindow, &[Buffer, Other], "void");
    table.add("/detach /setName /setErrhandler /callErrhandler /setInfo /deleteAttr", Local, &[Other], "void");
    table.add("/getErrhandler /getInfo", Local, &[], "Object");
    table.add("/getAttr", Local, &[Other], "Object");
    table.add("/setAttr", Local, &[Other, Other], "void");
}
