//! What a use of the JDK or of another library does, as far as a proof needs to know.

use portent_java::{External, JavaType};

use crate::location::is_buffer;
use crate::operators::is_pure_call;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Behaviour {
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
    /// Waits for another thread.
    Block,
    /// May change the arrays and lists that it is given, and call the functions, now or in a later call.
    Other,
}

const HARMLESS_CLASSES: &[&str] = &[
    "Math",
    "StrictMath",
    "PrintStream",
    "PrintWriter",
    "StringBuilder",
    "StringBuffer",
    "Logger",
    "Duration",
    "Instant",
    "DecimalFormat",
    "Runtime",
    "TimeUnit",
    "Scanner",
    "InetAddress",
    "BigInteger",
    "BigDecimal",
];
const LISTS: &[&str] = &["List", "ArrayList", "LinkedList", "Vector"];
const FUNCTIONS: &[&str] =
    &["Runnable", "Callable", "Supplier", "Consumer", "Function", "Predicate", "Operator", "Comparator"];
const WAITS: &[&str] =
    &["wait", "await", "acquire", "lock", "lockInterruptibly", "take", "exchange", "park", "awaitTermination"];

pub fn behaviour(external: &External) -> Behaviour {
    use Behaviour::*;
    let (class, member) = (&*external.class, &*external.member);
    let on_array = external.receiver.as_ref().is_some_and(|receiver| matches!(receiver.ty, JavaType::Array(_)));
    let Some(args) = &external.args else {
        return if is_pure_call(external) { Pure } else { Harmless };
    };
    match (class, member, args.len()) {
        _ if external.is_missing => Missing,
        _ if member.starts_with("::") => Harmless,
        _ if is_pure_call(external) => Pure,
        ("System" | "Runtime", "exit" | "halt", _) => Exit,
        ("System", "arraycopy", 5) => CopyArray,
        ("Arrays", "fill", 2) => FillArray,
        (_, "clone", 0) if on_array => CloneArray,
        (_, "ordinal", 0) => Ordinal,
        ("Thread", "<init>", _) => NewThread,
        (_, "start", 0) if is_thread(external) => StartThread,
        (_, "join", 0) if is_thread(external) => JoinThread,
        (_, "run", 0) => Invoke,
        _ if WAITS.contains(&member) || member == "get" && class.ends_with("Future") => Block,
        _ if class.ends_with("BlockingQueue") && member == "put" || class.starts_with("Atomic") && member == "get" => {
            Block
        }
        ("Thread" | "System", ..) | ("Objects", "requireNonNull" | "isNull" | "nonNull" | "hash", _) => Harmless,
        ("Arrays", "toString" | "deepToString" | "equals" | "hashCode" | "binarySearch", _) => Harmless,
        ("String", ..) if member != "getChars" => Harmless,
        ("Random" | "ThreadLocalRandom", ..) if member != "nextBytes" => Harmless,
        ("Object" | "Enum" | "Record", "<init>", _) => Harmless,
        (_, "toString" | "hashCode" | "equals" | "getClass" | "name" | "printStackTrace" | "getMessage", _) => Harmless,
        _ if HARMLESS_CLASSES.contains(&class) || class.ends_with("Exception") || class.ends_with("Error") => Harmless,
        (_, "<init>", 0 | 1) if LISTS.contains(&class) => NewList,
        ("List", "of", _) => ListOf,
        (_, "get" | "contains" | "indexOf", 1) | (_, "size" | "isEmpty", 0) if LISTS.contains(&class) => ReadList,
        (_, "add" | "remove" | "toArray", 1) | (_, "set", 2) | (_, "clear", 0) if LISTS.contains(&class) => WriteList,
        (_, "allocate" | "allocateDirect", 1) if is_buffer(&JavaType::named(class)) => NewBuffer,
        _ if is_buffer(&JavaType::named(class)) && external.receiver.is_some() => Buffer,
        _ if is_function_class(class) && external.receiver.is_some() => Invoke,
        _ => Other,
    }
}

fn is_thread(external: &External) -> bool {
    &*external.class == "Thread"
        || external.receiver.as_ref().is_some_and(|receiver| matches!(receiver.ty, JavaType::Class(_)))
}

pub fn is_function_class(class: &str) -> bool {
    FUNCTIONS.iter().any(|suffix| class.ends_with(suffix))
}

pub fn is_iterator(ty: &JavaType) -> bool {
    matches!(ty, JavaType::External(class, _) if class.ends_with("Iterator"))
}

pub fn is_list(ty: &JavaType) -> bool {
    matches!(ty, JavaType::External(class, _) if LISTS.contains(&&**class))
}

/// Whether a value of this type may be a list, or a view that can change one.
pub fn may_hold_list(ty: &JavaType) -> bool {
    let JavaType::External(class, _) = ty else { return *ty == JavaType::Unknown };
    is_list(ty)
        || matches!(&**class, "Collection" | "Iterable" | "Queue" | "Deque" | "Iterator" | "ListIterator" | "Object")
}
