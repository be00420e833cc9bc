//! The arguments of one-sided calls. Their epochs, and the bounds of a target's window, are the model's to check.

use portent_futures::Code::{InvalidArgument, Truncation, TypeMismatch};
use portent_futures::terms::{Term, and, differ, equal, int, less, multiply, not, or, subtract};
use portent_futures::{ActionKind, ExprKind, ReduceOp, WindowCall};

use super::{Rules, Scope, buffers};
use crate::{Call, Detail, LOCK_EXCLUSIVE, LOCK_SHARED, MpiOp, Role, Side, Storage, is_derived};

pub(super) fn check(rules: &mut Rules, call: &Call) {
    match call.op {
        MpiOp::Action(ActionKind::Window(WindowCall::Create)) => check_memory(rules, call),
        MpiOp::Action(ActionKind::Window(WindowCall::Lock)) => {
            let kind = &call.term(Role::LockType);
            let message =
                "`lock` takes `MPI.LOCK_EXCLUSIVE` or `MPI.LOCK_SHARED` first, and then the rank, but is given {0}";
            let is_neither = and(&differ(kind, &int(LOCK_EXCLUSIVE)), &differ(kind, &int(LOCK_SHARED)));
            rules.forbid(is_neither, InvalidArgument, message.into(), &[kind], "the type of this lock is valid");
        }
        MpiOp::Action(ActionKind::Window(own)) if own.transfers() => check_transfer(rules, call, own),
        _ => {}
    }
}

fn check_memory(rules: &mut Rules, call: &Call) {
    let Some(buffer) = call.find(&[Role::Buffer]) else { return };
    let Detail::Buffer { is_null, start, memories, .. } = &buffer.detail else { return };
    let (text, size, unit) = (&buffer.text, &call.term(Role::Count), &call.term(Role::Stride));
    let assumed = &format!("{text} is a direct buffer with room for the window");
    let message = format!("a window needs a buffer, even if it is empty, but {text} is null, so the call throws");
    rules.forbid(is_null.clone(), InvalidArgument, message, &[], assumed);
    let message = "a window is given the size {0} and the displacement unit {1}; the size must not be negative, and the \
                   unit must be at least 1";
    let is_invalid = or(&less(size, &int(0)), &less(unit, &int(1)));
    rules.forbid(
        is_invalid,
        InvalidArgument,
        message.into(),
        &[size, unit],
        "the size and unit of the window are valid",
    );
    for memory in memories {
        if memory.storage == Storage::Unknown {
            rules.cannot_check(memory.is_it.clone(), assumed);
            continue;
        }
        let message = format!(
            "a window needs a direct buffer, and {text} is on the heap, so the call throws; make it with \
             `MPI.newIntBuffer` or the like"
        );
        rules.forbid(and(&memory.is_it, &memory.is_on_heap), InvalidArgument, message, &[], assumed);
        let room = &subtract(&memory.length, start);
        let message = format!(
            "the window is given {{0}} elements, but {text} has only {{1}}; its size counts the buffer's elements, and \
             not bytes"
        );
        rules.forbid(and(&memory.is_it, &less(room, size)), InvalidArgument, message, &[size, room], assumed);
    }
}

fn check_transfer(rules: &mut Rules, call: &Call, own: WindowCall) {
    let (name, count) = (call.name, &call.n_items(Role::Count));
    let message = format!("`{name}` is given the negative target count {{0}}");
    rules.forbid(
        less(count, &int(0)),
        InvalidArgument,
        message,
        &[count],
        &format!("no count of `{name}` is negative"),
    );
    if let Some(operation) = call.find(&[Role::Op]) {
        let is = |op| equal(&operation.term, &ExprKind::Operation(op).into());
        let assumed = &format!("`{name}` can take {}", operation.text);
        let message = format!("`{name}` takes only MPI's own operations, and {} is not one", operation.text);
        rules.forbid(is(ReduceOp::User), InvalidArgument, message, &[], assumed);
        let message = format!("`{name}` fetches nothing, so it cannot take `MPI.NO_OP`");
        let fetches_nothing = Term::bool(own.without_request() == WindowCall::Accumulate);
        rules.forbid(and(&fetches_nothing, &is(ReduceOp::NoOp)), InvalidArgument, message, &[], assumed);
    }
    let [given, fetched, compared] = call.window_sides();
    compared.iter().for_each(|side| buffers::check_side(rules, call, side, false));
    for (side, fetches) in [(given, false), (fetched, true)] {
        let Some(side) = side else { continue };
        rules.within(Scope::only(side.is_used.clone()), |rules| check_agreement(rules, call, &side, fetches));
    }
}

/// The call describes both ends of its transfer, which must fit like a send and its receive.
fn check_agreement(rules: &mut Rules, call: &Call, side: &Side, fetches: bool) {
    let Some(item) = call.find(&[Role::Type]) else { return };
    let (name, text, own, target) = (call.name, &item.text, &side.layout, item.layout());
    let message = format!(
        "the target datatype of `{name}` is not committed, or has been freed, so the call fails; call its `commit()` \
         before this, and its `free()` only after"
    );
    let assumed = &format!("{text} is committed, and has not been freed");
    rules.forbid(not(&target.is_committed), InvalidArgument, message, &[], assumed);
    let assumed = &format!("the counts and datatypes of `{name}` agree between origin and target");
    let is_opaque = or(&is_derived(&own.base), &is_derived(&target.base));
    rules.cannot_check(is_opaque.clone(), assumed);
    let message = format!("`{name}` has `MPI.{{0}}` at the origin and `MPI.{{1}}` at the target, so the call throws");
    let differs = and(&not(&is_opaque), &differ(&own.base, &target.base));
    rules.forbid(differs, TypeMismatch, message, &[&own.base, &target.base], assumed);
    let (here, there) = (&multiply(&side.extent, &own.size), &multiply(&call.n_items(Role::Count), &target.size));
    let (moved, room) = if fetches { (there, here) } else { (here, there) };
    let message =
        format!("`{name}` moves {{0}} elements into room for {{1}}; give the origin and the target the same count");
    rules.forbid(and(&not(&is_opaque), &less(room, moved)), Truncation, message, &[moved, room], assumed);
}
