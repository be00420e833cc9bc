//! The uses of the JDK that a proof follows exactly. Any other does what the table of library behaviour says.

use portent_java::{ClassKind, Expr, ExprKind, External, FieldId, JavaType, Positions, Program, Waits};

use crate::location::is_buffer;
use crate::operators::is_pure_call;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CallKind {
    /// See [`is_pure_call`].
    Pure,
    /// Changes nothing that is tracked, keeps no argument and calls nothing back.
    Harmless,
    Exit,
    /// Its class's source is missing, so it may communicate.
    Missing,
    /// A method of `Object` or `Enum` whose result is known.
    Ordinal,
    CloneArray,
    CopyArray,
    FillArray,
    NewList,
    ListOf,
    /// A method of a `List` that reads, by the member's name.
    ReadList,
    /// A method of a `List` that writes, by the member's name.
    WriteList,
    NewBuffer,
    /// A method of a `java.nio` buffer.
    Buffer,
    NewThread,
    StartThread,
    JoinThread,
    /// Calls a function value: `run`, `apply` and their kin.
    Invoke,
    /// May change or keep what it is given, or run functions, as the table says.
    Other,
}

const LISTS: &[&str] = &["List", "ArrayList", "LinkedList", "Vector"];

pub fn call_kind(external: &External) -> CallKind {
    use CallKind::*;
    let (class, member) = (&*external.class, &*external.member);
    let on_array = external.receiver.as_ref().is_some_and(|receiver| matches!(receiver.ty, JavaType::Array(_)));
    let Some(args) = &external.args else {
        return if is_pure_call(external) { Pure } else { Harmless };
    };
    match (class, member, args.len()) {
        _ if external.is_missing => Missing,
        _ if member.starts_with("::") => Harmless,
        _ if is_pure_call(external) => Pure,
        _ if external.behaviour.exits => Exit,
        ("System", "arraycopy", 5) => CopyArray,
        ("Arrays", "fill", 2) => FillArray,
        (_, "clone", 0) if on_array => CloneArray,
        (_, "ordinal", 0) => Ordinal,
        ("Thread", "<init>", _) => NewThread,
        (_, "start", 0) if is_thread(external) => StartThread,
        (_, "join", 0) if is_thread(external) => JoinThread,
        (_, "run", 0) => Invoke,
        ("Objects", "requireNonNull", _) if args[1..].iter().all(is_value) => Harmless,
        (_, "<init>", 0 | 1) if LISTS.contains(&class) => NewList,
        ("List", "of", _) => ListOf,
        (_, "get" | "contains" | "indexOf", 1) | (_, "size" | "isEmpty", 0) if LISTS.contains(&class) => ReadList,
        (_, "add" | "remove" | "toArray", 1) | (_, "set", 2) | (_, "clear", 0) if LISTS.contains(&class) => WriteList,
        (_, "allocate" | "allocateDirect", 1) if is_buffer(&JavaType::named(class)) => NewBuffer,
        _ if is_buffer(&JavaType::named(class)) && external.receiver.is_some() => Buffer,
        _ if external.behaviour.invokes => Invoke,
        _ if is_harmless(external, args) => Harmless,
        _ => Other,
    }
}

/// The constants that a call of an enum's `values()` lists.
pub fn listed_constants<'p>(program: &'p Program, call: &Expr) -> Option<&'p [FieldId]> {
    let (ExprKind::External(external), JavaType::Array(element)) = (&call.kind, &call.ty) else { return None };
    let class = program.class(element.as_class()?);
    let is_values = &*external.member == "values" && external.receiver.is_none() && class.kind == ClassKind::Enum;
    is_values.then_some(&class.constants[..])
}

/// Whatever the table says of it, a call can do nothing to a number or a string.
fn is_harmless(external: &External, args: &[Expr]) -> bool {
    let own = external.behaviour;
    let uses_args = own.keeps || own.runs || own.runs_once || own.is_view || own.changes != Positions::default();
    let uses_receiver =
        |receiver: &Expr| own.runs || own.is_view || own.changes_receiver && may_hold_list(&receiver.ty);
    own.waits == Waits::Never
        && !own.watches_threads
        && (!uses_args || args.iter().all(is_value))
        && external.receiver.iter().all(|receiver| is_value(receiver) || !uses_receiver(receiver))
}

fn is_value(operand: &Expr) -> bool {
    operand.ty.unboxed().is_some() || operand.ty.is_named("String")
}

/// Whether the call may wait for another thread. `join()` has a rule of its own.
pub fn may_wait(external: &External) -> bool {
    external.behaviour.waits != Waits::Never && call_kind(external) == CallKind::Other
}

/// Whether it gives a list, of type `result`, that shows the items of another list or of an array.
pub fn makes_view(external: &External, result: &JavaType) -> bool {
    let shown = external.receiver.iter().chain(external.args.iter().flatten()).next();
    let may_be_shown = |own: &Expr| may_hold_list(&own.ty) || matches!(own.ty, JavaType::Array(_));
    external.behaviour.is_view && !is_iterator(result) && shown.is_some_and(may_be_shown)
}

fn is_thread(external: &External) -> bool {
    &*external.class == "Thread"
        || external.receiver.as_ref().is_some_and(|receiver| matches!(receiver.ty, JavaType::Class(_)))
}

pub fn is_iterator(ty: &JavaType) -> bool {
    ty.is_jdk_subtype("Iterator")
}

pub fn is_list(ty: &JavaType) -> bool {
    LISTS.iter().any(|class| ty.is_named(class))
}

pub fn is_queue(ty: &JavaType) -> bool {
    ["Queue", "Deque", "ArrayDeque"].iter().any(|class| ty.is_named(class))
}

/// Whether a value of this type may be a list, or a view that can change one.
pub fn may_hold_list(ty: &JavaType) -> bool {
    *ty == JavaType::Unknown
        || ["Object", "Iterable", "Collection"].iter().any(|class| ty.is_named(class))
        || ["List", "Queue", "Iterator"].iter().any(|class| ty.is_jdk_subtype(class))
}
