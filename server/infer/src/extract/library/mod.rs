//! The JDK, as far as it steers communication. Whatever is not modelled here gives an untracked result.

mod arguments;
mod array_utilities;
mod buffers;
mod cells;
mod lists;
mod maps;
mod numbers;
mod streams;
mod strings;
mod untracked;

use portent_java::{External, JavaType};

pub(super) use self::arguments::Arguments;
pub(super) use self::untracked::{is_reproducible, leaves_arguments};
use super::Extractor;
use super::heap::{Kind, Member, Order};
use super::threads::{TASK, THREAD};
use super::value::{Target, Value, is_string, type_argument};

/// A call of a library's method, with its operands evaluated.
pub(super) struct Invocation<'i> {
    external: &'i External,
    class: &'i str,
    name: &'i str,
    receiver: Option<Value>,
    args: Vec<Value>,
    result: &'i JavaType,
}

impl Invocation<'_> {
    fn arg_type(&self, position: usize) -> &JavaType {
        self.external.args.iter().flatten().nth(position).map_or(&JavaType::Unknown, |arg| &arg.ty)
    }

    fn operands(&self) -> impl Iterator<Item = &Value> {
        self.receiver.iter().chain(&self.args)
    }
}

impl<'a> Extractor<'a> {
    pub(super) fn external(&mut self, external: &'a External, result: &JavaType) -> Value {
        let values = self.operands(external.receiver.iter().chain(external.args.iter().flatten()));
        let mut args: Vec<_> = values.into_iter().map(|value| self.keep_value(value)).collect();
        let receiver = external.receiver.is_some().then(|| args.remove(0));
        let call = Invocation { external, class: &external.class, name: &external.member, receiver, args, result };
        if external.is_missing {
            self.unknown(format!(
                "the source of {} is not among the files, and it may communicate; check the folder that holds all of the program",
                self.quote(self.span)
            ));
        }
        if external.member.starts_with("::") {
            return self.method_reference(&call);
        }
        self.modelled(&call).unwrap_or_else(|| self.untracked_call(&call))
    }

    fn modelled(&mut self, call: &Invocation) -> Option<Value> {
        if call.name == "<init>" {
            return self.construct(call);
        }
        let Some(receiver) = &call.receiver else { return self.static_member(call) };
        let receiver_type = &call.external.receiver.as_ref()?.ty;
        if let Some(class) = self.enum_of(receiver_type) {
            return self.enum_method(class, call.name, &call.operands().cloned().collect::<Vec<_>>());
        }
        if let Some(Target::Entry(map)) = receiver.targets.iter().find(|target| matches!(target, Target::Entry(_))) {
            return self.entry_method(*map, receiver, call);
        }
        let mut kinds = receiver.objects().into_iter().map(|id| self.object(id).kind.clone());
        match kinds.find(|kind| *kind != Kind::Sealed) {
            Some(Kind::Array(element)) if call.name == "clone" => {
                Some(self.copy_container(receiver, Kind::Array(element)))
            }
            Some(Kind::Collection(element, order)) => self
                .list_method(receiver, &element, order, call)
                .or_else(|| self.stream_method(receiver, &element, call)),
            Some(Kind::Map(key, value)) => self.map_method(receiver, &key, &value, call),
            Some(Kind::Buffer(element)) => self.buffer_method(receiver, &element, call),
            Some(Kind::Instance(_) | Kind::Closure) => self.workspace_object_method(receiver, call),
            Some(THREAD) => self.thread_method(receiver, call),
            Some(Kind::Builtin(builtin)) => self.cell_method(builtin, receiver, call),
            Some(_) => None,
            None if is_string(receiver_type) => self.string_method(receiver, call),
            None if receiver_type.unboxed().is_some() => self.number_method(receiver, receiver_type, call),
            None => self.random_method(call),
        }
    }

    fn static_member(&mut self, call: &Invocation) -> Option<Value> {
        let element = type_argument(call.result, 0);
        if let Some(class) = self.enum_of(call.result).or_else(|| self.enum_of(&element))
            && *self.program.class(class).name == *call.class
        {
            return self.enum_method(class, call.name, &call.args);
        }
        match (call.class, call.name) {
            ("System", "exit") => {
                self.stop();
                Some(Value::nothing())
            }
            ("Objects", "requireNonNull") => call.args.first().cloned(),
            ("Objects", "isNull" | "nonNull") => {
                let is_null = self.is_null(call.args.first()?, call.arg_type(0));
                Some(Value::plain(if call.name == "isNull" { is_null } else { super::terms::not(&is_null) }))
            }
            ("System" | "Arrays", _) => self.array_utility(call),
            ("List" | "Set" | "Collections", _) => self.list_factory(call),
            ("Optional" | "OptionalInt", _) => self.new_optional(call),
            ("Map", "of") => self.map_of(call),
            ("IntStream" | "LongStream" | "Stream", _) => self.stream_factory(call),
            ("String", _) => self.string_factory(call),
            (class, _) if class.ends_with("Buffer") => self.buffer_factory(call),
            _ => self.number_function(call),
        }
    }

    fn construct(&mut self, call: &Invocation) -> Option<Value> {
        if call.class == "Thread" {
            let thread = call.receiver.clone().unwrap_or_else(|| self.allocate(THREAD).1);
            if let Some(task) =
                call.args.iter().find(|arg| !self.candidates(arg, |own| own.kind != Kind::Sealed).is_empty())
            {
                self.set(&thread, TASK, task.clone());
            }
            return Some(thread);
        }
        if call.receiver.is_some() {
            return Some(Value::nothing());
        }
        match container_kind(call.result) {
            Some(kind) => Some(self.new_collection(kind, call)),
            None if is_string(call.result) => self.string_factory(call),
            None if call.result.unboxed().is_some() => {
                self.number_function(&Invocation { name: "valueOf", receiver: None, args: call.args.clone(), ..*call })
            }
            None => self.new_cell(call),
        }
    }

    /// A method that a class or lambda of the workspace has through a type of a library.
    fn workspace_object_method(&mut self, receiver: &Value, call: &Invocation) -> Option<Value> {
        let is_closure = !self.candidates(receiver, |object| object.kind == Kind::Closure).is_empty();
        let is_inherited =
            matches!(call.name, "andThen" | "compose" | "negate" | "reversed" | "equals" | "hashCode" | "toString");
        if !(is_closure && is_inherited)
            && let Some(result) = self.call_back(receiver, call.name, call.args.clone(), call.result)
        {
            return Some(result);
        }
        self.thread_method(receiver, call)
    }

    fn thread_method(&mut self, thread: &Value, call: &Invocation) -> Option<Value> {
        match (call.name, call.args.len()) {
            ("start", 0) => self.start_thread(thread),
            ("join", 0) => self.join_thread(thread),
            ("run", 0) => self.run_thread(thread),
            ("setName" | "setDaemon" | "setPriority", 1) => {}
            _ => return None,
        }
        Some(Value::nothing())
    }

    /// `list::add`, `Integer::parseInt`: what it is applied to is not followed, so its receiver may change.
    fn method_reference(&mut self, call: &Invocation) -> Value {
        if let Some(receiver) = call.receiver.as_ref().filter(|_| !leaves_arguments(call.external)) {
            self.disturb(receiver, None);
        }
        let (id, reference) = self.allocate(Kind::Sealed);
        self.set_own(id, &reference.term, Member::Image, Value::nothing(), true);
        reference
    }
}

/// The kind of object that a type of array, buffer, collection or stream has.
pub(super) fn container_kind(ty: &JavaType) -> Option<Kind> {
    let element = type_argument(ty, 0);
    let JavaType::External(name, _) = ty else {
        return matches!(ty, JavaType::Array(_)).then_some(Kind::Array(element));
    };
    Some(match &**name {
        "List"
        | "ArrayList"
        | "LinkedList"
        | "Vector"
        | "Stack"
        | "Queue"
        | "Deque"
        | "ArrayDeque"
        | "Collection"
        | "Iterable"
        | "CopyOnWriteArrayList"
        | "ConcurrentLinkedQueue"
        | "Stream" => Kind::Collection(element, Order::Insertion),
        "IntStream" | "LongStream" => Kind::Collection(JavaType::INT, Order::Insertion),
        "DoubleStream" => Kind::Collection(JavaType::Primitive(portent_java::Primitive::Double), Order::Insertion),
        "Set" | "HashSet" | "LinkedHashSet" | "TreeSet" | "SortedSet" => Kind::Collection(element, Order::Distinct),
        "PriorityQueue" => Kind::Collection(element, Order::Priority),
        "Map" | "HashMap" | "LinkedHashMap" | "TreeMap" | "Hashtable" | "ConcurrentHashMap" | "EnumMap" => {
            Kind::Map(element, type_argument(ty, 1))
        }
        _ => Kind::Buffer(buffers::element_type(name)?),
    })
}
