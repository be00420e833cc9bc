//! Library calls that are not modelled: what they may change, and whether ranks agree on their results.

use portent_futures::{BinaryOp, Builtin, Type};
use portent_java::{self as java, ExprKind as Java, External, JavaType};

use super::Invocation;
use crate::extract::Extractor;
use crate::extract::calls::CALLBACKS;
use crate::extract::emit::Origin;
use crate::extract::heap::{Kind, Member};
use crate::extract::jumps::Role;
use crate::extract::terms::{Term, add, builtin, int, less, subtract};
use crate::extract::value::{Target, Value, is_string, term_type};

impl<'a> Extractor<'a> {
    pub(super) fn untracked_call(&mut self, call: &Invocation) -> Value {
        if is_output(call.external) {
            return self.untracked_value(call.result, None);
        }
        let is_stream = |kind: &Kind| matches!(kind, Kind::Stream(..));
        let args =
            call.args.iter().map(|arg| if self.may_be(arg, is_stream) { self.handed_stream(arg) } else { arg.clone() });
        let call = &Invocation { args: args.collect(), receiver: call.receiver.clone(), ..*call };
        let origin = self.origin(call);
        self.may_reach_end_of_input(call, &origin);
        if !leaves_arguments(call.external) {
            let only_reorders = matches!(call.name, "sort" | "shuffle" | "reverse" | "swap" | "rotate" | "invokeAll");
            for arg in &call.args {
                self.hand_over(arg, &origin);
                if !only_reorders
                    && !self.candidates(arg, |own| matches!(own.kind, Kind::Collection(..) | Kind::Map(..))).is_empty()
                {
                    self.disturb(arg, origin.clone());
                } else {
                    self.disturb_owners(arg, &origin);
                }
            }
        }
        if let Some(receiver) = call.receiver.as_ref().filter(|_| !is_query(call.name)) {
            self.disturb(receiver, origin.clone());
        }
        self.run_kept(call, &origin);
        let result = self.unmodelled_result(call, origin);
        self.note_escapes(call, result)
    }

    fn unmodelled_result(&mut self, call: &Invocation, origin: Origin) -> Value {
        match call.name {
            "<init>" => {
                let made = self.untracked_value(call.result, origin);
                for id in
                    made.objects().into_iter().filter(|&id| self.object(id).kind == Kind::Sealed).collect::<Vec<_>>()
                {
                    self.object_mut(id).known_type = Some(call.result.clone());
                }
                made
            }
            _ if matches!(call.class, "StringBuilder" | "StringBuffer")
                && call.result.is_named(call.class)
                && let Some(builder) = &call.receiver =>
            {
                builder.clone()
            }
            "size" | "length" | "count" | "available" => Value::plain(self.untracked_length(origin)),
            "next" | "nextLine" | "nextToken" if matches!(call.class, "Scanner" | "StringTokenizer") => {
                self.untracked_value(call.result, origin)
            }
            "toString" | "format" | "join" if is_string(call.result) => self.untracked_value(call.result, origin),
            _ => self.untracked_result(call.result, origin),
        }
    }

    /// Code that catches the end of its input relies on that exception, so it is no failure to assume away.
    fn may_reach_end_of_input(&mut self, call: &Invocation, origin: &Origin) {
        let ends = [("read", "EOFException"), ("next", "NoSuchElementException")];
        let Some((_, exception)) = ends.into_iter().find(|(prefix, _)| call.name.starts_with(prefix)) else { return };
        if self.is_caught_by_name(exception) {
            let has_ended = self.untracked(Type::Boolean, origin.clone());
            self.throw_if(&has_ended, exception);
        }
    }

    pub(super) fn origin(&mut self, call: &Invocation) -> Origin {
        if is_reproducible(call.external) { self.origin_of(call.operands()) } else { None }
    }

    /// For a result that these values decide.
    pub(super) fn origin_of<'v>(&mut self, values: impl IntoIterator<Item = &'v Value>) -> Origin {
        // The image of a class that extends a collection lacks its elements.
        let image = |value| {
            let is_hidden =
                self.may_be(value, |kind| matches!(*kind, Kind::Instance(class) if self.extends_container(class)));
            (!is_hidden).then(|| self.image_of(value))
        };
        values.into_iter().map(image).collect()
    }

    /// A library gets hold of the value: it may fill it, or run it any number of times.
    fn hand_over(&mut self, value: &Value, origin: &Origin) {
        if self.callback_may_communicate(value) {
            let call = self.quote(self.span);
            return self
                .unknown(format!("{call} hands code that communicates to a library, which may run it at any time"));
        }
        if !self.candidates(value, |object| object.element_type().is_some()).is_empty() {
            let any_position = self.untracked(Type::Int, origin.clone());
            let item = self.item(value, Member::Elements, &any_position);
            self.forget_elements(&item, origin.clone());
            self.run_any_times(&item, origin);
            self.forget_elements(value, origin.clone());
        }
        self.run_any_times(value, origin);
    }

    pub(super) fn run_any_times(&mut self, value: &Value, origin: &Origin) {
        let closures = self.candidates(value, |object| matches!(object.kind, Kind::Closure | Kind::Instance(_)));
        for (_, id) in closures {
            let arities: Vec<_> = match (self.object(id).closure, &self.object(id).kind) {
                (Some((_, lambda)), _) => vec![("apply", lambda.parameters.len())],
                (_, Kind::Instance(class)) => {
                    let has = |(name, arity): &&(&str, usize)| self.program.find_method(*class, name, *arity).is_some();
                    CALLBACKS.iter().filter(has).filter(|(name, _)| *name != "get").copied().collect()
                }
                _ => Vec::new(),
            };
            let callback = Value::with(value.term.clone(), Target::Object(id));
            for (name, arity) in arities {
                self.repeat(Role::Thread, |this, exit| {
                    let again = this.untracked(Type::Boolean, origin.clone());
                    this.leave_unless(&again, exit);
                    let args = (0..arity).map(|_| this.untracked_value(&JavaType::Unknown, origin.clone())).collect();
                    this.call_back(&callback, name, args, &JavaType::Unknown);
                });
            }
        }
    }

    /// The state of a library's object, or the contents of a collection, change in a way that is not tracked.
    pub(in crate::extract) fn disturb(&mut self, value: &Value, origin: Origin) {
        self.forget_elements(value, origin.clone());
        self.disturb_owners(value, &origin);
        let candidates = self.candidates(value, |object| {
            matches!(object.kind, Kind::Sealed | Kind::Collection(..) | Kind::Map(..) | Kind::Builtin(_))
        });
        self.cases(Type::Int, candidates, |this, id| {
            for member in this.object(id).members.clone() {
                let range = (member == Member::Length).then(|| (int(0), int(i32::MAX.into())));
                if matches!(
                    member,
                    Member::Length | Member::Keys | Member::Image | Member::Number(_) | Member::Numbers(_)
                ) {
                    let changed = this.untracked_in(this.member_type(id, member), origin.clone(), range);
                    this.set_own(id, &value.term, member, Value::plain(changed), false);
                }
            }
            Value::nothing()
        });
    }

    /// `(int) (Math.random() * n)`, perhaps with `Math.floor` round it or an int added: one of `n` numbers.
    pub(in crate::extract) fn scaled_random(&mut self, operand: &'a java::Expr) -> Option<Term> {
        let as_int = |operand: &'a java::Expr| match &operand.kind {
            Java::Cast(number) if term_type(&number.ty) == Type::Int => Some(&**number),
            _ => None,
        };
        let is_random = |operand: &java::Expr| matches!(&operand.kind, Java::External(call) if call.class.ends_with("Math") && &*call.member == "random");
        match &operand.kind {
            Java::External(call) if &*call.member == "floor" => self.scaled_random(call.args.as_ref()?.first()?),
            Java::Binary(BinaryOp::Multiply, a, b) => {
                let count = [(a, b), (b, a)].into_iter().find_map(|(a, b)| as_int(b).filter(|_| is_random(a)))?;
                let last = builtin(Builtin::Max, &[&subtract(&self.scalar(count), &int(1)), &int(0)]);
                Some(self.untracked_in(Type::Int, None, Some((int(0), last))))
            }
            Java::Binary(BinaryOp::Add, a, b) => {
                let (scaled, start) =
                    as_int(b).map(|start| (a, start)).or_else(|| as_int(a).map(|start| (b, start)))?;
                Some(add(&self.scaled_random(scaled)?, &self.scalar(start)))
            }
            _ => None,
        }
    }

    /// `nextInt` with bounds, of any generator.
    pub(super) fn random_method(&mut self, call: &Invocation) -> Option<Value> {
        let bounds: Vec<Term> = call.args.iter().map(|arg| self.kept_scalar(arg)).collect();
        let (low, high) = match (call.name, &bounds[..]) {
            ("nextInt", [high]) if call.class != "Scanner" => (int(0), high),
            ("nextInt", [low, high]) => (low.clone(), high),
            _ => return None,
        };
        let origin = self.origin(call);
        self.disturb(call.receiver.as_ref()?, origin.clone());
        self.stop_unless(&less(&low, high));
        Some(Value::plain(self.untracked_in(Type::Int, origin, Some((low, subtract(high, &int(1)))))))
    }
}

/// Whether ranks that make the call on equal operands get equal results. Files count as the same on every rank.
pub(in crate::extract) fn is_reproducible(external: &External) -> bool {
    let n_args = external.args.as_ref().map(Vec::len);
    match (&*external.class, &*external.member) {
        (_, "random" | "now" | "hashCode" | "randomUUID") => false,
        (_, "shuffle") => n_args == Some(2),
        ("System", "in") => false,
        _ if external.receiver.is_some() || n_args.is_none() => true,
        ("Random" | "SplittableRandom", _) => n_args == Some(1),
        ("System", member) => matches!(member, "getProperty" | "getenv" | "lineSeparator" | "arraycopy"),
        (class, _) => REPRODUCIBLE.contains(&class) || class.ends_with("Reader") || class.ends_with("InputStream"),
    }
}

#[rustfmt::skip]
const REPRODUCIBLE: &[&str] = &[
    "Math", "StrictMath", "String", "StringBuilder", "StringBuffer", "StringTokenizer", "Pattern", "Integer", "Long",
    "Short", "Byte", "Double", "Float", "Boolean", "Character", "BigInteger", "BigDecimal", "Arrays", "Objects",
    "Collections", "Collectors", "Comparator", "Optional", "List", "Set", "Map", "Stream", "IntStream", "DoubleStream",
    "File", "Files", "Path", "Paths", "Scanner", "Properties", "ImageIO", "BufferedImage", "BitSet", "Point", "Object",
    "LongStream", "EnumSet", "Function", "ByteBuffer",
];

/// Whether the call neither changes nor runs its arguments.
pub(in crate::extract) fn leaves_arguments(external: &External) -> bool {
    let member = external.member.trim_start_matches("::");
    let is_text = matches!(&*external.class, "String" | "StringBuilder" | "StringBuffer" | "Math" | "Objects");
    is_output(external)
        || (is_text && !matches!(member, "getChars" | "transform"))
        || member.starts_with("write")
        || matches!(
            member,
            "equals" | "deepEquals" | "toString" | "deepToString" | "hashCode" | "binarySearch" | "setRGB"
        )
        || matches!((&*external.class, member), ("Collections", "max" | "min" | "frequency") | ("Files", "write"))
        || (member == "<init>" && matches!(&*external.class, "ByteArrayInputStream" | "BigInteger"))
}

pub(super) fn is_output(external: &External) -> bool {
    let member = external.member.trim_start_matches("::");
    matches!(
        member,
        "print" | "println" | "printf" | "printStackTrace" | "flush" | "info" | "debug" | "warn" | "severe"
    ) || (member.starts_with("write") && external.receiver.is_some() && external.class.ends_with("Writer"))
}

/// Whether a method of this name leaves its receiver as it was.
fn is_query(name: &str) -> bool {
    let prefixes =
        ["get", "is", "has", "to", "contains", "equals", "size", "length", "index", "last", "peek", "compare"];
    !name.contains("And") && prefixes.iter().any(|prefix| name.starts_with(prefix))
        || matches!(
            name,
            "stream" | "parallelStream" | "sum" | "max" | "min" | "average" | "count" | "exists" | "clone"
        )
}
