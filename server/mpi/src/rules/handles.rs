//! Groups, topologies and the operations of reductions.

use portent_futures::Code::{InvalidArgument, InvalidRank};
use portent_futures::terms::{Term, and, any, at_most, builtin, consecutive, equal, int, length, less, or};
use portent_futures::{Builtin, Datatype, ExprKind, ReduceOp};

use super::Rules;
use crate::{Call, MpiOp, Role, is_among};

pub(super) fn check(rules: &mut Rules, call: &Call) {
    let name = call.name;
    match (call.op, &call.grid) {
        (MpiOp::GroupInclude | MpiOp::GroupExclude | MpiOp::GroupRangeInclude | MpiOp::GroupRangeExclude, _) => {
            check_members(rules, call, &call.term(Role::Receiver));
        }
        (MpiOp::GroupTranslate, _) => check_members(rules, call, &call.term(Role::Group)),
        (MpiOp::CartCreate | MpiOp::GraphCreate, _) if let Some(n_nodes) = call.find(&[Role::Nodes]) => {
            let (n_nodes, size) = (&n_nodes.term, &call.size());
            let topology = if call.op == MpiOp::CartCreate { "grid" } else { "graph" };
            let message = format!("`{name}` asks for a {topology} of {{0}} ranks, but the communicator has {{1}}");
            let assumed = format!("the {topology} of `{name}` fits its communicator");
            let misfits = or(&less(size, n_nodes), &less(n_nodes, &int(1)));
            rules.forbid(misfits, InvalidArgument, message, &[n_nodes, size], &assumed);
        }
        (MpiOp::CartRank, Some(grid)) if call.profile.checks_coordinates => {
            let coords = &call.term(Role::Coords);
            let message = format!(
                "`{name}` is asked about the coordinates {{0}}, which are outside the grid of {{1}}, so the call fails; \
                 test for the edge first, or use `shift`"
            );
            let assumed = format!("`{name}` is asked about coordinates within the grid");
            rules.forbid(less(&grid.rank_at(coords), &int(0)), InvalidRank, message, &[coords, &grid.dims], &assumed);
        }
        (MpiOp::CartCoords, _) => {
            let (rank, size) = (&call.term(Role::Rank), &call.size());
            let message = format!("`{name}` is asked about rank {{0}}, but the grid has {{1}} ranks");
            let assumed = format!("`{name}` is asked about a rank of the grid");
            rules.forbid(is_outside(rank, size), InvalidRank, message, &[rank, size], &assumed);
        }
        _ => check_operation(rules, call),
    }
}

fn is_outside(rank: &Term, size: &Term) -> Term {
    or(&less(rank, &int(0)), &at_most(size, rank))
}

fn check_members(rules: &mut Rules, call: &Call, group: &Term) {
    let (name, ranks, size) = (call.name, call.term(Role::Ranks), &length(group));
    let mut forbid = |happens, rank: &Term| {
        let message = format!("`{name}` names rank {{0}}, but the group has only {{1}} ranks; check the size first");
        rules.forbid(happens, InvalidRank, message, &[rank, size], &format!("`{name}` names only ranks of its group"));
    };
    if let ExprKind::Seq(listed) = &*ranks.kind {
        return listed.iter().for_each(|rank| forbid(is_outside(rank, size), rank));
    }
    let strays = builtin(Builtin::Without, &[&ranks, &consecutive(&int(0), size)]);
    forbid(less(&int(0), &length(&strays)), &builtin(Builtin::Get, &[&strays, &int(0), &int(0)]));
}

/// A reduction's operation must be defined on its datatype.
fn check_operation(rules: &mut Rules, call: &Call) {
    use Datatype::{Boolean, Byte, Char, Double, Float, Int, Long, Object, Short};
    use ReduceOp::{Band, Bor, Bxor, Land, Lor, Lxor, Max, MaxLoc, Min, MinLoc, Prod, Sum};
    let (Some(operation), Some(element)) = (call.find(&[Role::Op]), call.find(&[Role::Type])) else { return };
    let numbers: &[Datatype] = &[Byte, Char, Short, Int, Long, Float, Double];
    let mut misfits: Vec<(&[ReduceOp], &[Datatype], &str)> = vec![
        (&[Land, Lor, Lxor, Band, Bor, Bxor], &[Float, Double], "use `MPI.MIN` or `MPI.MAX`"),
        (&[MinLoc, MaxLoc], numbers, "give it pairs of a value and an index, such as `MPI.INT2`"),
    ];
    if call.profile.has_strict_operations {
        misfits.push((&[Land, Lor, Lxor], numbers, "on MPJ Express it takes only `MPI.BOOLEAN`"));
        let remedy = "use `MPI.LAND` or `MPI.LOR` for booleans, and an `Op` of your own for objects";
        misfits.push((&[Sum, Prod, Min, Max, Band, Bor, Bxor], &[Boolean, Object], remedy));
    }
    let assumed = format!("{} is defined on {}", operation.text, element.text);
    for (operations, elements, remedy) in misfits {
        let is_operation = any(operations.iter().map(|&own| equal(&operation.term, &ExprKind::Operation(own).into())));
        let message =
            format!("`{}` applies `MPI.{{0}}` to `MPI.{{1}}`, on which it is not defined; {remedy}", call.name);
        let misfits = and(&is_operation, &is_among(&element.term, elements));
        rules.forbid(misfits, InvalidArgument, message, &[&operation.term, &element.term], &assumed);
    }
}
