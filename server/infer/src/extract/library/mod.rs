//! The JDK, as far as it steers communication. Whatever is not modelled here gives an untracked result.

mod arguments;
mod array_utilities;
mod bit_sets;
mod buffers;
mod callbacks;
mod cells;
mod collectors;
mod composition;
mod concurrency;
mod containers;
mod equality;
mod escapes;
mod functions;
mod inputs;
mod listeners;
mod lists;
mod maps;
mod numbers;
mod orders;
mod random;
mod reflection;
mod stages;
mod streams;
mod strings;
mod untracked;
mod views;

use portent_java::{Behaviour, External, JavaType, Primitive};

pub(super) use self::arguments::Arguments;
pub(super) use self::buffers::{HAS_NUMBERS, IS_BIG_ENDIAN, IS_ON_HEAP};
pub use self::inputs::{DEVICE, Inputs};
pub(super) use self::orders::COMPARATOR;
pub(super) use self::orders::{BUCKETS, Order};
pub(super) use self::stages::Stage;
pub use self::strings::on_known_texts;
use super::Extractor;
use super::heap::{Kind, Member};
use super::terms::{equal, not};
use super::threads::{Marker, TASK, THREAD};
use super::value::{Target, Value, is_string, term_type, type_argument};

/// A call of a library's method, with its operands evaluated.
pub(super) struct Invocation<'i> {
    external: &'i External,
    class: &'i str,
    name: &'i str,
    behaviour: Behaviour,
    receiver: Option<Value>,
    args: Vec<Value>,
    result: &'i JavaType,
}

impl Invocation<'_> {
    fn arg_type(&self, position: usize) -> &JavaType {
        self.external.args.iter().flatten().nth(position).map_or(&JavaType::Unknown, |arg| &arg.ty)
    }

    /// The result's static type, or `fallback` if that says nothing.
    fn result_or<'t>(&'t self, fallback: &'t JavaType) -> &'t JavaType {
        if *self.result == JavaType::Unknown { fallback } else { self.result }
    }

    fn operands(&self) -> impl Iterator<Item = &Value> {
        self.receiver.iter().chain(&self.args)
    }
}

impl<'a> Extractor<'a> {
    pub(super) fn external(&mut self, external: &'a External, result: &JavaType) -> Value {
        let operands = || external.receiver.iter().chain(external.args.iter().flatten());
        let is_printing = self.is_printing || is_output(external, result);
        let was_printing = std::mem::replace(&mut self.is_printing, is_printing);
        let values = self.operands(operands());
        self.is_printing = was_printing;
        let mut args: Vec<_> = values.into_iter().map(|value| self.keep_value(value)).collect();
        for (value, operand) in args.iter().zip(operands()) {
            self.note_type(value, &operand.ty);
            self.renew_view(value, operand);
        }
        let receiver = external.receiver.is_some().then(|| args.remove(0));
        if let Some((receiver, written)) = receiver.as_ref().zip(external.receiver.as_ref()) {
            self.check_not_null(receiver, written);
        }
        // A receiver whose static type is not known may still be known to be of a class of the JDK.
        let seen = receiver.as_ref().filter(|_| external.class.is_empty()).and_then(|own| self.class_of(own));
        let behaviour = match &seen {
            Some(class) => Behaviour::of(class, &external.member, external.args.as_ref().map(Vec::len)),
            None => external.behaviour,
        };
        let mut call =
            Invocation { external, class: &external.class, name: &external.member, behaviour, receiver, args, result };
        if external.is_missing {
            self.unknown(format!(
                "the source of {} is not among the files, and it may communicate; check the folder that holds all of the program",
                self.quote(self.span)
            ));
        }
        if external.member.starts_with("::") {
            return self.method_reference(call);
        }
        self.run_implicit(&mut call);
        self.follow_failed_input(&call);
        let was_reading = std::mem::replace(&mut self.is_reading, behaviour.reads);
        let result =
            self.read_input(&call).or_else(|| self.modelled(&call)).unwrap_or_else(|| self.untracked_call(&call));
        self.is_reading = was_reading;
        result
    }

    fn class_of(&self, value: &Value) -> Option<&'static str> {
        let mut classes = value.targets.iter().filter(|own| **own != Target::Null).map(|target| match target {
            Target::Text | Target::Argument(_) => Some("String"),
            Target::Object(id) => match self.object(*id).kind {
                Kind::Collection(..) => Some("Collection"),
                Kind::Map(..) => Some("Map"),
                _ => None,
            },
            _ => None,
        });
        let first = classes.next()?;
        first.filter(|_| classes.all(|other| other == first))
    }

    fn modelled(&mut self, call: &Invocation) -> Option<Value> {
        if call.behaviour.exits {
            self.end_job(&format!("calls `{}.{}`", call.class, call.name));
            return Some(Value::nothing());
        }
        if let Some(result) = self.concurrent_call(call) {
            return Some(result);
        }
        if call.name == "<init>" {
            return self.construct(call);
        }
        if let Some(result) = self.reflective_call(call) {
            return Some(result);
        }
        let Some(receiver) = &call.receiver else { return self.static_member(call) };
        let receiver_type = &call.external.receiver.as_ref()?.ty;
        if let Some(class) = self.enum_of(receiver_type) {
            return self.enum_method(class, call.name, &call.operands().cloned().collect::<Vec<_>>());
        }
        // One place may hold a list or a set, or an iterator of the JDK's or of the workspace's.
        let mut cases = self.split(receiver, |object| match &object.kind {
            Kind::Sealed => None,
            Kind::Instance(_) | Kind::Closure => Some(Kind::Closure),
            Kind::Array(_) | Kind::Stream(..) | Kind::Collection(..) if is_stream(call.class) => Some(STREAM),
            Kind::Stream(..) => Some(STREAM),
            Kind::Array(_) => Some(Kind::Array(JavaType::Unknown)),
            Kind::Collection(_, order) => Some(Kind::Collection(JavaType::Unknown, *order)),
            Kind::Map(_, _, order) => Some(Kind::Map(JavaType::Unknown, JavaType::Unknown, *order)),
            kind => Some(kind.clone()),
        });
        match cases.len() {
            0 if composition::is_builder(receiver_type) => self.builder_method(receiver, call),
            0 if is_string(receiver_type) => self.string_method(receiver, call),
            0 if receiver_type.unboxed().is_some() => self.number_method(receiver, receiver_type, call),
            0 if call.class == "Comparator" => self.comparator_factory(call),
            0 => self.random_method(call),
            1 => cases.pop().and_then(|(_, (kind, _))| self.object_method(&kind, receiver, call)),
            _ => Some(self.cases(term_type(call.result), cases, |this, (kind, receiver)| {
                let call = Invocation { receiver: Some(receiver.clone()), args: call.args.clone(), ..*call };
                let result = this.object_method(&kind, &receiver, &call).unwrap_or_else(|| this.untracked_call(&call));
                this.convert(result, call.result)
            })),
        }
    }

    fn object_method(&mut self, kind: &Kind, receiver: &Value, call: &Invocation) -> Option<Value> {
        match kind {
            Kind::Closure => self.workspace_object_method(receiver, call),
            _ if *kind == THREAD => self.thread_method(receiver, call),
            _ => self.marked(Marker::Atomic, |this| this.data_method(kind, receiver, call)),
        }
    }

    fn data_method(&mut self, kind: &Kind, receiver: &Value, call: &Invocation) -> Option<Value> {
        let is_array = matches!(call.external.receiver.as_ref()?.ty, JavaType::Array(_));
        match kind {
            Kind::Array(_) if call.name == "clone" => {
                Some(self.copy_container(receiver, Kind::Array(self.type_of(receiver, Member::Elements))))
            }
            Kind::Array(_) if is_array => {
                let other = call.args.first().filter(|_| call.name == "equals")?;
                Some(Value::plain(equal(&receiver.term, &other.term)))
            }
            Kind::Map(..) if is_stream(call.class) => Some(self.stream_method(receiver, call)),
            Kind::Map(..) if !matches!(call.class, "Collection" | "Iterable") => self.map_method(receiver, call),
            Kind::Collection(..) if call.class == "BitSet" => self.bit_set_method(receiver, call),
            Kind::Array(_) | Kind::Collection(..) | Kind::Map(..) => self.list_method(receiver, call).or_else(|| {
                (call.class.is_empty() && is_stream_method(call)).then(|| self.stream_method(receiver, call))
            }),
            Kind::Buffer(element) => self.buffer_method(receiver, element, call),
            _ if *kind == STREAM => Some(self.stream_method(receiver, call)),
            _ if *kind == maps::ENTRY => self.entry_method(receiver, call),
            Kind::Builtin(builtin) => self.cell_method(builtin, receiver, call),
            _ => None,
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
            ("Objects", "requireNonNull") => call.args.first().cloned(),
            ("Objects", "isNull" | "nonNull") => {
                let is_null = self.is_null(call.args.first()?, call.arg_type(0));
                Some(Value::plain(if call.name == "isNull" { is_null } else { not(&is_null) }))
            }
            ("Objects", "equals") if let [one, other] = &call.args[..] => {
                Some(Value::plain(self.objects_equal((one, call.arg_type(0)), (other, call.arg_type(1)))))
            }
            ("System" | "Arrays", _) => self.array_utility(call),
            ("List" | "Set" | "EnumSet", _) => self.list_factory(call),
            ("Collections", _) => self.collections_utility(call),
            ("Optional" | "OptionalInt" | "OptionalLong", _) => self.optional_factory(call),
            ("Map", _) => self.map_factory(call),
            ("Comparator" | "Entry", _) => self.comparator_factory(call),
            ("Function" | "UnaryOperator", "identity") => Some(self.allocate(functions::IDENTITY).1),
            ("Collectors", _) => self.new_collector(call),
            (class, _) if is_stream(class) => self.stream_factory(call),
            ("String", _) => self.string_factory(call),
            (class, _) if class.ends_with("Buffer") => self.buffer_factory(call),
            _ => self.number_function(call),
        }
    }

    fn construct(&mut self, call: &Invocation) -> Option<Value> {
        if call.class == "Thread" {
            return Some(self.new_thread(call));
        }
        if call.receiver.is_some() {
            let args = call.args.clone();
            return Some(self.untracked_call(&Invocation { receiver: None, args, result: &JavaType::Void, ..*call }));
        }
        match container_kind(call.result) {
            Some(kind) if call.class == "BitSet" => Some(self.empty_collection(kind)),
            // Only a program with threads has the room in a queue followed.
            Some(_) if !self.knowledge.threads.are_used && call.result.is_jdk_subtype("BlockingQueue") => None,
            Some(kind) => {
                let made = self.new_collection(kind, call);
                made.objects().into_iter().for_each(|id| self.object_mut(id).static_type = Some(call.result.clone()));
                Some(made)
            }
            None if call.class == "Random" => self.new_generator(call),
            None if composition::is_builder(call.result) => self.new_builder(call),
            None if is_string(call.result) => self.string_factory(call),
            None if call.result.unboxed().is_some() => {
                self.number_function(&Invocation { name: "valueOf", receiver: None, args: call.args.clone(), ..*call })
            }
            None => self.new_cell(call),
        }
    }

    /// A method that a class or lambda of the workspace has through a type of a library.
    fn workspace_object_method(&mut self, receiver: &Value, call: &Invocation) -> Option<Value> {
        let is_closure = self.may_be(receiver, |kind| *kind == Kind::Closure);
        let is_inherited = call.name.starts_with("thenComparing")
            || matches!(
                call.name,
                "andThen" | "compose" | "and" | "or" | "negate" | "reversed" | "equals" | "hashCode" | "toString"
            );
        // Lowering resolves every other call on a type of the workspace that has such a method.
        let static_class = call.external.receiver.as_ref()?.ty.as_class();
        let is_super =
            static_class.is_some_and(|class| self.program.find_method(class, call.name, call.args.len()).is_some());
        let is_cloneable = |class| self.program.is_subtype(class, &JavaType::named("Cloneable"));
        match (call.name, &call.args[..]) {
            ("clone", []) if is_super || static_class.is_some_and(is_cloneable) => {
                return Some(self.copy_instance(receiver));
            }
            ("getClass", []) => {
                let origin = Some(vec![self.serialise(receiver)]);
                return Some(self.untracked_value(call.result, origin));
            }
            // `Thread`'s own `run` runs the task, if the thread was given one.
            ("run", []) if is_super && call.class == "Thread" => {
                let task = self.get(receiver, TASK);
                return Some(self.call_back(&task, "run", Vec::new(), &JavaType::Void).unwrap_or_else(Value::nothing));
            }
            _ if is_super => {}
            ("equals", [other]) => return Some(Value::plain(self.equals(receiver, other))),
            _ if is_closure && is_inherited => {}
            _ if self.is_overloaded(receiver, call) => {
                self.unknown(format!("which overload of `{}` this calls is not known; cast its arguments", call.name));
            }
            _ if let Some(result) = self.call_back(receiver, call.name, call.args.clone(), call.result) => {
                return Some(result);
            }
            _ => {}
        }
        if call.class == "Comparator" {
            return self.comparator_factory(call);
        }
        let is_thread = |class| self.program.is_subtype(class, &JavaType::named("Thread"));
        self.may_be(receiver, |kind| kind.class().is_some_and(is_thread)).then(|| self.thread_method(receiver, call))?
    }

    /// `Object.clone`
    fn copy_instance(&mut self, original: &Value) -> Value {
        let cases = self.split(original, |object| Some(object.kind.clone()));
        self.cases(portent_futures::Type::Int, cases, |this, (kind, original)| {
            let Kind::Instance(class) = kind else { return original };
            let fields = this.instance_fields(class).into_iter().map(Member::Declared);
            let values: Vec<_> = fields.map(|member| (member, this.kept_member(&original, member))).collect();
            let copy = this.allocate(kind).1;
            values.into_iter().for_each(|(member, value)| this.set(&copy, member, value));
            copy
        })
    }

    fn is_overloaded(&self, receiver: &Value, call: &Invocation) -> bool {
        self.may_be(receiver, |kind| {
            let Kind::Instance(class) = *kind else { return false };
            let methods = self.program.class(class).methods.iter().map(|&method| self.program.method(method));
            methods.filter(|method| *method.name == *call.name && method.parameters.len() == call.args.len()).count()
                > 1
        })
    }
}

/// Whether the call only prints, so that the exact text of its arguments does not matter.
fn is_output(external: &External, result: &JavaType) -> bool {
    let Behaviour { prints, keeps, runs_once, .. } = external.behaviour;
    prints && !keeps && (*result == JavaType::Void || (runs_once && *result == JavaType::Unknown))
}

fn is_stream_method(call: &Invocation) -> bool {
    ["Stream", "IntStream"].iter().any(|class| portent_java::has_member(class, call.name, call.args.len()))
}

/// Stands for all the kinds of object that serve as streams.
const STREAM: Kind = Kind::Builtin("stream");

fn is_stream(class: &str) -> bool {
    matches!(class, "Stream" | "IntStream" | "LongStream" | "DoubleStream")
}

/// The kind of object that a type of array, buffer, collection or stream has.
pub(super) fn container_kind(ty: &JavaType) -> Option<Kind> {
    let element = type_argument(ty, 0);
    let JavaType::External(name, _) = ty else {
        return matches!(ty, JavaType::Array(_)).then_some(Kind::Array(element));
    };
    let map = |order| Kind::Map(type_argument(ty, 0), type_argument(ty, 1), order);
    Some(match &**name {
        "Collection" | "Iterable" | "Stream" => Kind::list(&element),
        "List" | "ArrayList" | "LinkedList" | "Vector" | "Stack" | "CopyOnWriteArrayList" => Kind::list(&element),
        "Queue" | "Deque" | "ArrayDeque" | "ConcurrentLinkedQueue" => Kind::list(&element),
        "BlockingQueue" | "LinkedBlockingQueue" | "ArrayBlockingQueue" => Kind::list(&element),
        "BlockingDeque" | "LinkedBlockingDeque" | "ConcurrentLinkedDeque" => Kind::list(&element),
        "IntStream" | "LongStream" => Kind::list(&JavaType::INT),
        "DoubleStream" => Kind::list(&JavaType::Primitive(Primitive::Double)),
        "Set" | "HashSet" => Kind::Collection(element, Order::Hashed),
        "LinkedHashSet" => Kind::Collection(element, Order::Linked),
        "TreeSet" | "SortedSet" | "NavigableSet" | "EnumSet" => Kind::Collection(element, Order::Sorted),
        "BitSet" => Kind::Collection(JavaType::INT, Order::Sorted),
        "PriorityQueue" => Kind::Collection(element, Order::Priority),
        "Map" | "HashMap" | "ConcurrentHashMap" => map(Order::Hashed),
        "LinkedHashMap" => map(Order::Linked),
        "TreeMap" | "SortedMap" | "NavigableMap" | "EnumMap" => map(Order::Sorted),
        "Hashtable" => map(Order::Chance),
        _ => Kind::Buffer(buffers::element_type(name)?),
    })
}
