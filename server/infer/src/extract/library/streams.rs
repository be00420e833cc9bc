//! Sequential streams, as lists that each stage goes through at once.

use portent_futures::{Builtin, Type};
use portent_java::{ExprKind as Java, JavaType};

use super::{Invocation, container_kind};
use crate::extract::Extractor;
use crate::extract::heap::{Kind, Member, Order};
use crate::extract::jumps::Role;
use crate::extract::terms::{Term, add, builtin, consecutive, int, not, slice, subtract};
use crate::extract::value::{Value, type_argument};

impl Extractor<'_> {
    pub(super) fn stream_factory(&mut self, call: &Invocation) -> Option<Value> {
        let (start, end) = match (call.name, &call.args[..]) {
            ("range", [start, end]) => (start, end.term.clone()),
            ("rangeClosed", [start, end]) => (start, add(&end.term, &int(1))),
            ("of", _) => return self.list_factory(call),
            _ => return None,
        };
        let count = builtin(Builtin::Max, &[&subtract(&end, &start.term), &int(0)]);
        let items = Value::plain(consecutive(&start.term, &count));
        let stream = self.new_container(Kind::Collection(JavaType::INT, Order::Insertion), &count, items);
        self.ranges.extend(stream.objects().into_iter().map(|id| (id, start.term.clone())));
        Some(stream)
    }

    pub(super) fn stream_method(&mut self, stream: &Value, element: &JavaType, call: &Invocation) -> Option<Value> {
        let length = self.length_of(stream);
        let list = |element: &JavaType| Kind::Collection(element.clone(), Order::Insertion);
        if call.args.iter().any(|arg| self.callback_may_communicate(arg)) && self.is_interleaved(call) {
            self.unknown("this stream is parallel, or two of its stages communicate, so Java interleaves its calls");
        }
        Some(match (call.name, &call.args[..]) {
            ("boxed" | "sequential" | "parallel", []) => stream.clone(),
            ("toList", []) => self.copy_container(stream, list(element)),
            ("collect", [_]) if matches!(collector(call), Some("toList" | "toUnmodifiableList")) => {
                self.copy_container(stream, list(element))
            }
            ("count", []) => Value::plain(length),
            ("sum", []) if call.class != "DoubleStream" => {
                Value::plain(builtin(Builtin::Total, &[&self.get(stream, Member::Elements).term]))
            }
            ("limit", [count]) => {
                let (items, count) =
                    (self.get(stream, Member::Elements), builtin(Builtin::Min, &[&length, &count.term]));
                self.new_container(list(element), &count, Value { term: slice(&items.term, &int(0), &count), ..items })
            }
            ("forEach" | "forEachOrdered", [action]) => {
                self.each(stream, |this, item| drop(this.apply(action, vec![item], &JavaType::Void)));
                Value::nothing()
            }
            ("map" | "mapToObj" | "mapToInt" | "mapToLong" | "mapToDouble", [function]) => {
                let ty = match container_kind(call.result) {
                    Some(Kind::Collection(ty, _)) => ty,
                    _ => type_argument(call.result, 0),
                };
                let mapped = self.empty_collection(list(&ty));
                self.each(stream, |this, item| {
                    let value = this.apply(function, vec![item], &ty);
                    this.add(&mapped, Order::Insertion, &value);
                });
                mapped
            }
            ("filter", [test]) => {
                let kept = self.empty_collection(list(element));
                self.each(stream, |this, item| {
                    let passes = this.apply(test, vec![item.clone()], &JavaType::Unknown);
                    let passes = this.kept_scalar(&passes);
                    this.when(&passes, |this| drop(this.add(&kept, Order::Insertion, &item)));
                });
                kept
            }
            ("anyMatch" | "noneMatch" | "allMatch", [test]) => {
                let found = self.variable("found", Type::Boolean);
                self.assign(found, Term::bool(false));
                self.block(Role::Plain, |this, done| {
                    this.each(stream, |this, item| {
                        let passes = this.apply(test, vec![item], &JavaType::Unknown);
                        let passes = this.kept_scalar(&passes);
                        this.when(&if call.name == "allMatch" { not(&passes) } else { passes }, |this| {
                            this.assign(found, Term::bool(true));
                            this.jump(done);
                        });
                    });
                });
                Value::plain(if call.name == "anyMatch" { found.expr() } else { not(&found.expr()) })
            }
            _ => return None,
        })
    }

    fn is_interleaved(&self, call: &Invocation) -> bool {
        let mut stage = call.external.receiver.as_ref();
        while let Some(Java::External(earlier)) = stage.map(|stage| &stage.kind) {
            let mut functions = earlier.args.iter().flatten();
            let communicates =
                functions.any(|arg| matches!(&arg.kind, Java::Lambda(own) if self.code_may_communicate(&own.body)));
            if earlier.member.starts_with("parallel") || (communicates && earlier.class.ends_with("Stream")) {
                return true;
            }
            stage = earlier.receiver.as_ref().filter(|_| !matches!(&*earlier.member, "collect" | "toList"));
        }
        false
    }

    fn each(&mut self, stream: &Value, mut body: impl FnMut(&mut Self, Value)) {
        let length = self.length_of(stream);
        let start = if let [only] = stream.objects()[..] { self.ranges.get(&only).cloned() } else { None };
        self.for_each_below(&length, |this, position| {
            let item = match &start {
                Some(start) => Value::plain(add(start, position)),
                None => this.item(stream, Member::Elements, position),
            };
            let item = this.keep_value(item);
            body(this, item);
        });
    }

    /// Applies a lambda, or an object with one of the usual methods. A library's function gives an untracked result.
    pub(super) fn apply(&mut self, function: &Value, args: Vec<Value>, ty: &JavaType) -> Value {
        let mut names = ["accept", "apply", "test", "applyAsInt"].into_iter();
        names.find_map(|name| self.call_back(function, name, args.clone(), ty)).unwrap_or_else(|| {
            let origin = Some(args.iter().map(|arg| self.image_of(arg)).collect());
            self.untracked_value(ty, origin)
        })
    }
}

/// The name of the method of `Collectors` that the call's argument comes from.
fn collector<'c>(call: &'c Invocation) -> Option<&'c str> {
    match &call.external.args.as_ref()?.first()?.kind {
        Java::External(collector) => Some(&collector.member),
        _ => None,
    }
}
