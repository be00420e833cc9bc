//! Groups, topologies, new datatypes and the operations of reductions.

use portent_futures::Code::{InvalidArgument, InvalidRank};
use portent_futures::terms::{
    Term, and, any, at_most, builtin, consecutive, differ, equal, index, int, length, less, max, modulo, multiply, or,
    yes,
};
use portent_futures::{ActionKind, Builtin, Datatype, ExprKind, ReduceOp};

use super::{EACH_RANK, Rules, Scope};
use crate::{Argument, Call, MpiOp, Role, is_among};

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
            check_axes(rules, call, &assumed);
            // An empty graph gives every rank the null communicator.
            let may_be_empty = call.op == MpiOp::GraphCreate && call.profile.network.has_null_communicator;
            let misfits = or(&less(size, n_nodes), &less(n_nodes, &int((!may_be_empty).into())));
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
        (MpiOp::CartShift, Some(grid)) => {
            let axis = &call.term(Role::Direction);
            let message = format!("`{name}` is asked about dimension {{0}}, but the grid has {{1}}, numbered from 0");
            let assumed = format!("`{name}` is asked about a dimension of the grid");
            rules.forbid(is_outside(axis, &grid.n_dims), InvalidArgument, message, &[axis, &grid.n_dims], &assumed);
        }
        (MpiOp::AdjacentGraphCreate | MpiOp::DistributedGraphCreate, _) => check_neighbours(rules, call),
        (MpiOp::CartDims, _) => check_presets(rules, call),
        (MpiOp::Action(ActionKind::Split), _) if !call.profile.has_negative_colours => {
            let colour = &call.term(Role::Color);
            let message = format!(
                "`{name}` is given the negative colour {{0}}, so the call fails; a rank that is to stay out must pass \
                 `MPI.UNDEFINED`"
            );
            let is_negative = and(&less(colour, &int(0)), &differ(colour, &int(call.profile.network.undefined)));
            let assumed = format!("the colour of `{name}` is `MPI.UNDEFINED` or is not negative");
            rules.forbid(is_negative, InvalidArgument, message, &[colour], &assumed);
        }
        (MpiOp::NewDatatype, _) => check_new_datatype(rules, call),
        (MpiOp::Action(ActionKind::Window(_)), _) => {
            check_has_datatype(rules, call);
            check_operation(rules, call);
        }
        _ => check_operation(rules, call),
    }
}

/// No entry of the array may be below `least`. In `message`, `{0}` stands for one that is.
fn check_entries(rules: &mut Rules, numbers: &Argument, least: i64, message: String, assumed: &str) {
    let Some(length) = numbers.length() else { return };
    let forbid = |rules: &mut Rules, entry: &Term| {
        rules.forbid(less(entry, &int(least)), InvalidArgument, message.clone(), &[entry], assumed);
    };
    match &*numbers.term.kind {
        ExprKind::Seq(listed) => listed.iter().for_each(|entry| forbid(rules, entry)),
        _ => rules.within(Scope { guard: yes(), n_ranks: Some(length) }, |rules| {
            forbid(rules, &index(&numbers.term, &Term::var(EACH_RANK)));
        }),
    }
}

/// `other` must have an entry for each of `first`'s.
fn check_as_long(rules: &mut Rules, call: &Call, [first, other]: [Role; 2]) {
    let (Some(first), Some(other)) = (call.find(&[first]), call.find(&[other])) else { return };
    let (Some(needed), Some(length)) = (first.length(), other.length()) else { return };
    let (name, first, other) = (call.name, &first.text, &other.text);
    let message = format!("`{name}` needs an entry of {other} for each of the {{0}} of {first}, but it has only {{1}}");
    let assumed = format!("{other} is as long as {first}");
    rules.forbid(less(&length, &needed), InvalidArgument, message, &[&needed, &length], &assumed);
}

fn check_axes(rules: &mut Rules, call: &Call, assumed: &str) {
    let Some(dims) = call.find(&[Role::Dims]) else { return };
    let message = format!("`{}` is given the dimension {{0}}, but each must be at least 1", call.name);
    check_entries(rules, dims, 1, message, assumed);
    check_as_long(rules, call, [Role::Dims, Role::Periods]);
}

fn check_neighbours(rules: &mut Rules, call: &Call) {
    let (name, size) = (call.name, &call.size());
    for ranks in [Role::Sources, Role::Destinations].iter().filter_map(|role| call.find(&[*role])) {
        let strays = builtin(Builtin::Without, &[&ranks.term, &consecutive(&int(0), size)]);
        let stray = &builtin(Builtin::Get, &[&strays, &int(0), &int(0)]);
        let message = format!("`{name}` names rank {{0}} in {}, but the communicator has only {{1}} ranks", ranks.text);
        let assumed = format!("{} has only ranks of the communicator", ranks.text);
        rules.forbid(less(&int(0), &length(&strays)), InvalidRank, message, &[stray, size], &assumed);
    }
    check_as_long(rules, call, [Role::Sources, Role::Counts]);
}

/// The entries that `Dims_create` finds already set.
fn check_presets(rules: &mut Rules, call: &Call) {
    let (Some(dims), name, n_nodes) = (call.find(&[Role::Dims]), call.name, &call.term(Role::Nodes)) else { return };
    if !call.profile.factors_dims {
        let assumed = format!("`{name}` finds a grid with a place for every rank");
        rules.cannot_check(Term::bool(call.n_listed_dims().is_none()), &assumed);
        return;
    }
    let assumed = &format!("the entries of {} that are already set fit the number of ranks", dims.text);
    check_entries(rules, dims, 0, format!("`{name}` is given the negative dimension {{0}}"), assumed);
    let presets = (0..call.n_listed_dims().unwrap_or(0)).map(|axis| max(&index(&dims.term, &int(axis)), &int(1)));
    let product = &presets.fold(int(1), |product, preset| multiply(&product, &preset));
    let message = format!(
        "`{name}` cannot make a grid of {{0}} ranks, because the entries of {} that are already set multiply to {{1}}; \
         set those that it should choose to 0",
        dims.text
    );
    rules.forbid(differ(&modulo(n_nodes, product), &int(0)), InvalidArgument, message, &[n_nodes, product], assumed);
}

fn check_new_datatype(rules: &mut Rules, call: &Call) {
    let name = call.name;
    let assumed = &format!("no count or block length of `{name}` is negative");
    for (role, what) in [(Role::Count, "count"), (Role::BlockLength, "block length")] {
        let (number, message) = (&call.term(role), format!("`{name}` is given the negative {what} {{0}}"));
        rules.forbid(less(number, &int(0)), InvalidArgument, message, &[number], assumed);
    }
    if let Some(lengths) = call.find(&[Role::Counts]) {
        check_entries(rules, lengths, 0, format!("`{name}` is given the negative block length {{0}}"), assumed);
    }
    check_as_long(rules, call, [Role::Counts, Role::Displacements]);
    check_has_datatype(rules, call);
}

/// For a datatype that describes no buffer of this rank's.
fn check_has_datatype(rules: &mut Rules, call: &Call) {
    let Some(Argument { text, term, .. }) = call.find(&[Role::Type]) else { return };
    let message =
        format!("`{}` is given {text} as a datatype, which is null on this rank, so the call fails", call.name);
    rules.forbid(is_among(term, &[Datatype::Null]), InvalidArgument, message, &[], &format!("{text} is not null"));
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
    let pairs = format!("give it pairs of a value and an index, such as {}", call.profile.int_pairs);
    let mut misfits: Vec<(&[ReduceOp], &[Datatype], &str)> = vec![
        (&[Land, Lor, Lxor, Band, Bor, Bxor], &[Float, Double], "use `MPI.MIN` or `MPI.MAX`"),
        (&[MinLoc, MaxLoc], numbers, &pairs),
    ];
    if call.profile.has_strict_operations {
        misfits.push((&[Land, Lor, Lxor], numbers, "on MPJ Express it takes only `MPI.BOOLEAN`"));
        let remedy = "use `MPI.LAND` or `MPI.LOR` for booleans, and an `Op` of your own for objects";
        misfits.push((&[Sum, Prod, Min, Max, Band, Bor, Bxor], &[Boolean, Object], remedy));
    }
    let assumed = format!("{} is defined on {}", operation.text, element.text);
    let message = format!("`{}` throws because its operation {} is null on this rank", call.name, operation.text);
    rules.forbid(
        equal(&operation.term, &ExprKind::Operation(ReduceOp::Null).into()),
        InvalidArgument,
        message,
        &[],
        &assumed,
    );
    for (operations, elements, remedy) in misfits {
        let is_operation = any(operations.iter().map(|&own| equal(&operation.term, &ExprKind::Operation(own).into())));
        let message =
            format!("`{}` applies `MPI.{{0}}` to `MPI.{{1}}`, on which it is not defined; {remedy}", call.name);
        let misfits = and(&is_operation, &is_among(&element.term, elements));
        rules.forbid(misfits, InvalidArgument, message, &[&operation.term, &element.term], &assumed);
    }
}
