//! Calls outside `Init` and `Finalize`, and calls on handles that are null or have been freed.

use portent_futures::Code::{Exception, InvalidArgument, Lifecycle};
use portent_futures::terms::{any, equal, int, less, not, yes};
use portent_futures::{ActionKind, Datatype, ExprKind};

use super::Rules;
use crate::{Argument, BEFORE_INIT, Call, Detail, FINALIZED, MpiOp, Role, is_among};

pub(super) fn check(rules: &mut Rules, call: &Call) {
    let mut forbid =
        |happens, message: &str, assumed| _ = rules.forbid(happens, Lifecycle, message.into(), &[], assumed);
    match call.op {
        MpiOp::Init => {
            let message = "`MPI.Init` is called a second time, which MPI forbids even after `MPI.Finalize`; \
                           call it once, at the start of `main`";
            forbid(not(&call.is_in(BEFORE_INIT)), message, "`MPI.Init` is called only once");
            check_launcher_arguments(rules, call);
        }
        MpiOp::Action(ActionKind::Finalize) => {
            let assumed = "`MPI.Finalize` is called only once, and after `MPI.Init`";
            forbid(call.is_in(BEFORE_INIT), "`MPI.Finalize` is called without `MPI.Init`; call that first", assumed);
            forbid(
                call.is_in(FINALIZED),
                "`MPI.Finalize` is called a second time, which throws; call it once",
                assumed,
            );
        }
        MpiOp::ObjectWait => {
            let right = call.profile.wait_call;
            let message =
                format!("`wait()` is `Object`'s method, and throws here; to complete the request, call `{right}`");
            forbid(yes(), &message, "no run calls `wait()` on a request");
        }
        op if op.makes_topology() || matches!(op, MpiOp::Action(_) | MpiOp::Rank | MpiOp::Size) => {
            check_running(rules, call);
        }
        op if call.profile.checks_phase_in_local_calls && enters_library(op) => check_running(rules, call),
        _ => {}
    }
    if call.op != MpiOp::IsNull && !call.op.reads_description() {
        call.args.iter().for_each(|arg| check_handle(rules, call, arg));
        call.comm().into_iter().for_each(|comm| check_communicator(rules, call, comm));
    }
    if matches!(call.op, MpiOp::FreeCommunicator | MpiOp::FreeHandle) && call.profile.frees_handles {
        call.find(&[Role::Receiver]).into_iter().for_each(|handle| check_is_own(rules, call, handle));
    }
}

/// Whether Open MPI hands a call that involves no other rank to its C library.
fn enters_library(op: MpiOp) -> bool {
    use MpiOp::*;
    let on_groups = matches!(op, Group | GroupRank | GroupSize | GroupTranslate)
        || matches!(op, GroupInclude | GroupExclude | GroupRangeInclude | GroupRangeExclude)
        || matches!(op, GroupUnion | GroupIntersection | GroupDifference);
    let on_topologies = matches!(op, CartDims | CartRank | CartCoords | CartShift | CartTopology | GraphNeighbours);
    let on_data = matches!(op, NewDatatype | CommitDatatype | Pack | Unpack | PackSize | StatusCount);
    let on_others = matches!(op, RemoteSize | RemoteGroup | IsInter | FileAccess | SharedFileAccess | AttachToWindow);
    on_groups || on_others || on_topologies || on_data || matches!(op, Query | FreeHandle | FreeCommunicator)
}

fn check_launcher_arguments(rules: &mut Rules, call: &Call) {
    let Some((given, length)) = call.args.first().and_then(|arg| Some((&arg.text, arg.length()?))) else { return };
    let message = format!(
        "`MPI.Init` throws, because MPJ Express reads this rank's number from the arguments of `main`, and {given} \
         does not hold them; pass it `args`"
    );
    let is_short = less(&length, &int(call.profile.n_launcher_arguments));
    rules.forbid(is_short, InvalidArgument, message, &[], "`MPI.Init` is given the arguments of `main`");
}

fn check_handle(rules: &mut Rules, call: &Call, handle: &Argument) {
    let (name, text) = (call.name, &handle.text);
    if let (Detail::Requests { has_null }, MpiOp::Action(kind)) = (&handle.detail, call.op)
        && !call.profile.skips_null_requests.contains(&kind)
    {
        let message = format!(
            "`{name}` throws a `NullPointerException`, because an entry of {text} is `null` on this rank; put \
             `MPI.REQUEST_NULL` where there is no request"
        );
        rules.forbid(has_null.clone(), Exception, message, &[], &format!("no entry of {text} is `null`"));
    }
    let verb = if handle.role == Role::Receiver { "called on" } else { "given" };
    let message =
        format!("`{name}` is {verb} {text}, which has been freed, so the call fails; free it once, after its last use");
    let code = if matches!(handle.detail, Detail::Datatype(_)) { InvalidArgument } else { Lifecycle };
    rules.forbid(handle.is_freed(), code, message, &[], &format!("{text} has not been freed"));
}

/// A program may free only what it has made.
fn check_is_own(rules: &mut Rules, call: &Call, handle: &Argument) {
    let is_predefined = match handle.detail {
        Detail::Communicator { .. } => {
            any([ExprKind::World, ExprKind::CommSelf].map(|own| equal(&handle.term, &own.into())))
        }
        Detail::Datatype(_) => {
            // Not as the opposite of `is_derived`, on which a model may branch, and so guess of an untracked datatype.
            let basic: Vec<_> = Datatype::ALL.iter().copied().filter(|&own| own != Datatype::Derived).collect();
            is_among(&handle.term, &basic)
        }
        _ => return,
    };
    let (name, text) = (call.name, &handle.text);
    let message =
        format!("`{name}` is called on {text}, which the program has not made on this rank, so the call fails");
    rules.forbid(is_predefined, InvalidArgument, message, &[], &format!("the program has made {text}"));
}

pub(super) fn check_running(rules: &mut Rules, call: &Call) {
    let (name, throws) = (call.name, !call.profile.outlives_finalize);
    let assumed = &format!("`{name}` is called between `MPI.Init` and `MPI.Finalize`");
    let message = format!("`{name}` is called before `MPI.Init`, and throws; call `MPI.Init(args)` first");
    rules.forbid(call.is_in(BEFORE_INIT), Lifecycle, message, &[], assumed);
    let effect = if throws { "and throws" } else { "which MPI forbids, although MPJ Express lets it pass" };
    let message = format!("`{name}` is called after `MPI.Finalize`, {effect}; move it before `MPI.Finalize()`");
    rules.forbid(call.is_in(FINALIZED), Lifecycle, message, &[], assumed).ends_run_if(throws);
}

fn check_communicator(rules: &mut Rules, call: &Call, comm: &Argument) {
    let Detail::Communicator { may_be_left_out, .. } = &comm.detail else { return };
    let (name, text) = (call.name, &comm.text);
    // The model checks the communicator of an action.
    let is_local = call.op.is_on_communicator() && !matches!(call.op, MpiOp::Action(_)) && !call.op.makes_topology();
    if is_local && (call.profile.network.has_null_communicator || !may_be_left_out) {
        let remedy = if *may_be_left_out { "; call it only on the ranks where `isNull()` is false" } else { "" };
        let message = format!(
            "`{name}` is called on {text}, which is no communicator on this rank: it was made without this rank, never \
             set, or read before `MPI.Init`{remedy}"
        );
        let assumed = format!("{text} is a communicator on this rank");
        rules.forbid(equal(&comm.term, &ExprKind::NoComm.into()), InvalidArgument, message, &[], &assumed);
    }
}
