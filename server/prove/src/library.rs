//! What a use of the JDK or of another library does, as far as a proof needs to know.

use portent_java::{ClassKind, Expr, ExprKind, External, FieldId, JavaType, Program};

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
/// The members of a function that run it. The others, such as `andThen`, make another function.
const CALLS: &[&str] = &["run", "call", "get", "accept", "apply", "test", "compare"];
/// The members of harmless classes that only read the arrays that they are given.
const ARRAY_READERS: &[&str] = &[
    "<init>",
    "print",
    "println",
    "printf",
    "format",
    "formatted",
    "write",
    "append",
    "insert",
    "valueOf",
    "copyValueOf",
    "join",
    "log",
    "exec",
    "toString",
    "deepToString",
    "equals",
    "hash",
    "hashCode",
    "identityHashCode",
    "binarySearch",
    "requireNonNull",
    "isNull",
    "nonNull",
];
const WAITS: &[&str] = &["wait", "await", "acquire", "lock", "take", "exchange", "park", "join"];
const VIEWS: &[&str] = &["subList", "reversed", "unmodifiable", "synchronized", "checked", "asLifoQueue"];
/// Classes, apart from the harmless ones, none of whose methods wait for another thread.
const NEVER_WAIT: &[&str] = &[
    "Arrays",
    "Collections",
    "Objects",
    "Object",
    "String",
    "Random",
    "SplittableRandom",
    "ThreadLocalRandom",
    "System",
    "Collection",
    "Iterable",
    "Iterator",
    "Entry",
    "Stack",
    "Vector",
    "Queue",
    "Deque",
    "ArrayDeque",
    "PriorityQueue",
    "ConcurrentLinkedQueue",
    "Comparator",
    "Collectors",
    "Stream",
    "IntStream",
    "LongStream",
    "DoubleStream",
    "StringJoiner",
    "Files",
    "File",
    "Path",
    "Paths",
];
const NEVER_WAIT_SUFFIXES: &[&str] = &["List", "Set", "Map", "Buffer", "Adder"];
/// Members of threads and of their tools that come back at once.
const SIGNALS: &[&str] = &[
    "<init>",
    "release",
    "countDown",
    "complete",
    "unlock",
    "signal",
    "signalAll",
    "sleep",
    "yield",
    "currentThread",
    "interrupt",
    "isAlive",
    "getName",
    "getId",
    "setName",
    "setDaemon",
    "setPriority",
];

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
        _ if is_harmless(external, args) => Harmless,
        (_, "<init>", 0 | 1) if LISTS.contains(&class) => NewList,
        ("List", "of", _) => ListOf,
        (_, "get" | "contains" | "indexOf", 1) | (_, "size" | "isEmpty", 0) if LISTS.contains(&class) => ReadList,
        (_, "add" | "remove" | "toArray", 1) | (_, "set", 2) | (_, "clear", 0) if LISTS.contains(&class) => WriteList,
        (_, "allocate" | "allocateDirect", 1) if is_buffer(&JavaType::named(class)) => NewBuffer,
        _ if is_buffer(&JavaType::named(class)) && external.receiver.is_some() => Buffer,
        _ if is_function_class(class) && external.receiver.is_some() && runs_function(member) => Invoke,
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

fn runs_function(member: &str) -> bool {
    CALLS.contains(&member.split_once("As").map_or(member, |(stem, _)| stem))
}

fn is_harmless(external: &External, args: &[Expr]) -> bool {
    let (class, member) = (&*external.class, &*external.member);
    let is_listed = match (class, member) {
        (_, "wait") => false,
        ("Thread" | "System" | "String" | "Random" | "ThreadLocalRandom", _)
        | ("Objects", "requireNonNull" | "isNull" | "nonNull" | "hash")
        | ("Arrays", "toString" | "deepToString" | "equals" | "hashCode" | "binarySearch")
        | ("Object" | "Enum" | "Record", "<init>")
        | (_, "toString" | "hashCode" | "equals" | "getClass" | "name" | "printStackTrace" | "getMessage") => true,
        _ => HARMLESS_CLASSES.contains(&class) || is_exception(class),
    };
    let is_safe = |arg: &Expr| match &arg.ty {
        _ if matches!(arg.kind, ExprKind::Lambda(_)) => false,
        JavaType::Array(_) => ARRAY_READERS.contains(&member),
        JavaType::External(own, _) => !is_function_class(own) || ARRAY_READERS.contains(&member),
        _ => true,
    };
    is_listed && args.iter().all(is_safe)
}

/// Its constructors keep their arguments.
pub fn is_exception(class: &str) -> bool {
    class.ends_with("Exception") || class.ends_with("Error")
}

/// Whether the call may wait for another thread: any does that is not known not to. `join()` has a rule of its own.
pub fn may_wait(external: &External) -> bool {
    let (class, member) = (&*external.class, &*external.member);
    let never_waits = || {
        SIGNALS.contains(&member)
            || NEVER_WAIT.contains(&class)
            || NEVER_WAIT_SUFFIXES.iter().any(|suffix| class.ends_with(suffix))
            || ["Atomic", "Optional"].iter().any(|prefix| class.starts_with(prefix))
            || is_function_class(class)
            || JavaType::named(class).unboxed().is_some()
            || matches!(member, "notify" | "notifyAll" | "values" | "valueOf" | "compareTo" | "clone")
    };
    match behaviour(external) {
        Behaviour::Harmless => member == "timedJoin" || member == "timedWait" || class == "Thread" && member == "join",
        Behaviour::Other => member == "wait" || !never_waits(),
        _ => false,
    }
}

/// Whether a call that [`may_wait`] is one of those that are made for waiting.
pub fn is_known_to_wait(external: &External) -> bool {
    let (class, member) = (&*external.class, &*external.member);
    WAITS.iter().any(|wait| member.starts_with(wait))
        || member == "get" && class.ends_with("Future")
        || member == "put" && class.ends_with("BlockingQueue")
}

/// Whether its result may show how far another thread has got, through state that is not tracked.
pub fn may_observe_threads(external: &External) -> bool {
    match behaviour(external) {
        Behaviour::Other => !external.class.ends_with("Iterator"),
        Behaviour::Harmless => matches!(&*external.class, "Thread" | "StringBuffer" | "System") && !is_clock(external),
        behaviour => behaviour == Behaviour::Invoke,
    }
}

fn is_clock(external: &External) -> bool {
    matches!(&*external.member, "nanoTime" | "currentTimeMillis" | "out" | "err")
}

/// Whether it gives a list that shows the items of another list, or of an array.
pub fn makes_view(external: &External) -> bool {
    let may_be_array = |arg: &Expr| matches!(arg.ty, JavaType::Array(_) | JavaType::Unknown);
    match &*external.member {
        "asList" => matches!(external.args.as_deref(), Some([only]) if may_be_array(only)),
        member => VIEWS.iter().any(|view| member.starts_with(view)) && !is_function_class(&external.class),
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

pub fn is_queue(ty: &JavaType) -> bool {
    matches!(ty, JavaType::External(class, _) if matches!(&**class, "Queue" | "Deque" | "ArrayDeque"))
}

/// Whether a value of this type may be a list, or a view that can change one.
pub fn may_hold_list(ty: &JavaType) -> bool {
    let JavaType::External(class, _) = ty else { return *ty == JavaType::Unknown };
    ["List", "Vector", "Stack", "Collection", "Queue", "Deque", "Iterator"].iter().any(|suffix| class.ends_with(suffix))
        || matches!(&**class, "Iterable" | "Object")
}
