//! Calls outside `Init` and `Finalize`, and calls on what is no communicator, or no longer one.

use portent_futures::Code::{InvalidArgument, Lifecycle};
use portent_futures::terms::{equal, not, yes};
use portent_futures::{ActionKind, ExprKind};

use super::Rules;
use crate::{Argument, BEFORE_INIT, Call, Detail, FINALIZED, MpiOp};

pub(super) fn check(rules: &mut Rules, call: &Call) {
    let mut forbid =
        |happens, message: &str, assumed| _ = rules.forbid(happens, Lifecycle, message.into(), &[], assumed);
    match call.op {
        MpiOp::Init => {
            let message = "`MPI.Init` is called a second time, which MPI forbids even after `MPI.Finalize`; \
                           call it once, at the start of `main`";
            forbid(not(&call.is_in(BEFORE_INIT)), message, "`MPI.Init` is called only once");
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
        _ => {}
    }
    use MpiOp::{IsNull, TopologyCoords, TopologyDimCount, TopologyDims, TopologyPeriods};
    if !matches!(call.op, IsNull | TopologyDims | TopologyPeriods | TopologyCoords | TopologyDimCount) {
        call.comm().into_iter().for_each(|comm| check_communicator(rules, call, comm));
    }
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
    let Detail::Communicator { is_freed, may_be_left_out } = &comm.detail else { return };
    let (name, text) = (call.name, &comm.text);
    let message = format!(
        "`{name}` is called on {text}, which has been freed, so the call fails; free it once, after its last use"
    );
    rules.forbid(is_freed.clone(), Lifecycle, message, &[], &format!("{text} has not been freed"));
    // The model checks the communicator of an action.
    if matches!(call.op, MpiOp::Rank | MpiOp::Size) && (call.profile.network.has_null_communicator || !may_be_left_out)
    {
        let remedy = if *may_be_left_out { "; call it only on the ranks where `isNull()` is false" } else { "" };
        let message = format!(
            "`{name}` is called on {text}, which is no communicator on this rank: it was made without this rank, never \
             set, or read before `MPI.Init`{remedy}"
        );
        let assumed = format!("{text} is a communicator on this rank");
        rules.forbid(equal(&comm.term, &ExprKind::NoComm.into()), InvalidArgument, message, &[], &assumed);
    }
}
