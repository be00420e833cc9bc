//! Which methods get contracts, and in which order.

use std::collections::BTreeSet;

use portent_java::{MethodId, MethodKind, Program};

/// The methods that communicate and that no other method calls, the `main`s first.
pub(crate) fn roots(program: &Program) -> Vec<MethodId> {
    let methods = program.files().flat_map(|file| program.methods_in(file.id()));
    let mut methods: Vec<_> = methods.filter(|&method| program.may_communicate(method)).collect();
    let others = |&method: &MethodId| program.callees(method).into_iter().filter(move |callee| *callee != method);
    let called: BTreeSet<_> = methods.iter().flat_map(others).collect();
    // An object's method that nothing here calls may be a library's to call, as a thread's `run` is.
    let is_entry = |method: MethodId| program.method(method).kind == MethodKind::Static || program.mains().is_empty();
    methods.retain(|&method| !called.contains(&method) && !program.mains().contains(&method) && is_entry(method));
    methods.retain(|&method| can_have_contract(program, method));
    [program.mains(), &methods].concat()
}

/// The callees, at any depth, that lack a future and could be given one. Each comes before its callers.
pub(crate) fn contractible_callees(program: &Program, root: MethodId) -> Vec<MethodId> {
    let mut found = reached(program, root);
    found.retain(|&method| method != root && lacks_future(program, method) && can_have_contract(program, method));
    found
}

/// The communicating methods that `root` may run, each after its callees, and itself last.
pub(crate) fn reached(program: &Program, root: MethodId) -> Vec<MethodId> {
    let callees = program.reachable(root).into_iter().filter(|&own| own != root && program.may_communicate(own));
    callees.chain([root]).collect()
}

pub(crate) fn lacks_future(program: &Program, method: MethodId) -> bool {
    program.contract(method).is_none_or(|contract| !contract.has_future())
}

/// A contract would bind the method's overrides too, and hide what a constructor stores.
fn can_have_contract(program: &Program, method: MethodId) -> bool {
    matches!(program.method(method).kind, MethodKind::Static | MethodKind::Instance)
        && program.body(method).is_some()
        && program.overrides(method).is_empty()
}
