//! The methods that make, extend and end a stream.

use portent_futures::{Builtin, Type};
use portent_java::JavaType;

use super::functions::widened;
use super::{Invocation, Stage, container_kind};
use crate::extract::Extractor;
use crate::extract::heap::{Kind, Member};
use crate::extract::jumps::Role;
use crate::extract::terms::{Term, add, builtin, consecutive, int, less, max, not, subtract};
use crate::extract::value::{Value, term_type};

impl Extractor<'_> {
    pub(super) fn stream_factory(&mut self, call: &Invocation) -> Option<Value> {
        let element = element_of(call.result);
        let (stage, parts) = match (call.name, &call.args[..]) {
            ("range" | "rangeClosed", [start, end]) => {
                let end = add(&end.term, &int((call.name == "rangeClosed").into()));
                (Stage::Range, vec![start.clone(), Value::plain(max(&subtract(&end, &start.term), &int(0)))])
            }
            ("of", [array]) if matches!(call.arg_type(0), JavaType::Array(_)) && *call.arg_type(0) != element => {
                return Some(self.copy_container(array, Kind::list(&element)));
            }
            ("of" | "empty", items) => {
                let items = items.iter().map(|item| widened(item.clone(), &element)).collect();
                return Some(self.container_of(Kind::list(&element), &element, items));
            }
            ("iterate", [seed, test @ .., step]) => {
                (Stage::Iterate, [&[widened(seed.clone(), &element), step.clone()], test].concat())
            }
            ("generate", [_]) => (Stage::Generate, call.args.clone()),
            ("concat", [_, _]) => (Stage::Concat, call.args.clone()),
            _ => return None,
        };
        Some(self.assemble(Kind::Stream(stage, element), &parts))
    }

    pub(super) fn in_parallel(&mut self, stream: &Value) -> Value {
        let element = self.type_of(stream, Member::Elements);
        self.assemble(Kind::Stream(Stage::Parallel, element), std::slice::from_ref(stream))
    }

    pub(super) fn stream_method(&mut self, stream: &Value, call: &Invocation) -> Value {
        let stage = match call.name {
            "boxed" | "sequential" | "unordered" | "asLongStream" => return stream.clone(),
            "close" => return Value::nothing(),
            "mapToObj" | "mapToInt" | "mapToLong" | "mapToDouble" | "asDoubleStream" => Stage::Map,
            "flatMapToInt" => Stage::FlatMap,
            name if let Some(stage) = Stage::from_name(name) => stage,
            _ => return self.end_stream(stream, call),
        };
        let parts = [std::slice::from_ref(stream), &call.args].concat();
        self.assemble(Kind::Stream(stage, element_of(call.result)), &parts)
    }

    fn end_stream(&mut self, stream: &Value, call: &Invocation) -> Value {
        let ends_communicating = call.args.iter().any(|arg| self.callback_may_communicate(arg));
        if self.is_parallel(stream) && (ends_communicating || self.stages_may_communicate(stream)) {
            self.unknown("this stream is parallel, so Java interleaves its MPI calls; make it sequential");
        }
        self.terminal(stream, call).unwrap_or_else(|| {
            let receiver = Some(self.handed_stream(stream));
            self.untracked_call(&Invocation { receiver, args: call.args.clone(), ..*call })
        })
    }

    /// The elements of a stream that is run in a way that is not modelled.
    pub(super) fn handed_stream(&mut self, stream: &Value) -> Value {
        if self.stages_may_communicate(stream) {
            self.unknown(format!(
                "when {} runs the MPI calls of this stream is not modelled; use a loop instead",
                self.quote(self.span)
            ));
        }
        let element = self.type_of(stream, Member::Elements);
        self.gathered(stream, Kind::list(&element))
    }

    fn terminal(&mut self, stream: &Value, call: &Invocation) -> Option<Value> {
        let element = self.type_of(stream, Member::Elements);
        Some(match (call.name, &call.args[..]) {
            ("forEach" | "forEachOrdered", [action]) => {
                self.drain(stream, &mut |this, item| drop(this.apply(action, vec![item], &JavaType::Void)));
                Value::nothing()
            }
            ("toList", []) => self.gathered(stream, container_kind(call.result).unwrap_or(Kind::list(&element))),
            ("toArray", _) => self.gathered(stream, container_kind(call.result).unwrap_or(Kind::Array(element))),
            ("collect", [collector]) => {
                let items = self.gathered(stream, Kind::list(&element));
                self.collected(&items, collector, call.result)
            }
            ("count", []) => {
                Value::plain(self.known_count(stream).unwrap_or_else(|| self.total(stream, |_, _| int(1))))
            }
            // Java compensates the rounding in a sum of doubles.
            ("sum", []) if term_type(call.result) == Type::Int => Value::plain(match self.is_plain_stream(stream) {
                true => builtin(Builtin::Total, &[&self.get(stream, Member::Elements).term]),
                false => self.total(stream, |this, item| this.serialise(&item)),
            }),
            ("sum" | "average" | "summaryStatistics", []) => {
                let items = self.gathered(stream, Kind::list(&element));
                let origin = self.origin_of([&items]);
                self.untracked_value(call.result, origin)
            }
            ("min" | "max", comparator) => {
                self.extreme(stream, comparator.first().unwrap_or(&Value::nothing()), call.name == "max")
            }
            ("reduce", [function]) => self.fold(stream, None, |this, pair| this.apply(function, pair.into(), &element)),
            ("reduce", [first, function, ..]) => {
                let first = Some(widened(first.clone(), call.result));
                let result = self.fold(stream, first, |this, pair| this.apply(function, pair.into(), call.result));
                self.content(&result)
            }
            ("findFirst" | "findAny", []) => {
                let found = self.optional(Term::bool(false), Value::nothing());
                self.block(Role::Plain, |this, done| {
                    this.drain(stream, &mut |this, item| {
                        this.fill_optional(&found, item);
                        this.jump(done);
                    });
                });
                found
            }
            ("anyMatch" | "noneMatch" | "allMatch", [test]) => {
                let found = self.variable_with("found", Type::Boolean, Term::bool(false));
                self.block(Role::Plain, |this, done| {
                    this.drain(stream, &mut |this, item| {
                        let passes = this.passes(test, item);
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

    pub(super) fn is_plain_stream(&self, stream: &Value) -> bool {
        self.is_container(stream) && !self.may_be(stream, |kind| matches!(kind, Kind::Stream(..)))
    }

    /// A new array or list of the stream's elements.
    fn gathered(&mut self, stream: &Value, kind: Kind) -> Value {
        if self.is_plain_stream(stream) {
            return self.copy_container(stream, kind);
        }
        let count = self.known_count(stream);
        if let (Some(Stage::Range), Some(count)) = (self.only_stage(stream), &count) {
            let first = self.part(stream, 0).term;
            return self.new_container(kind, count, Value::plain(consecutive(&first, count)));
        }
        let list = self.empty_list(&self.type_of(stream, Member::Elements));
        self.drain(stream, &mut |this, item| drop(this.add(&list, &item)));
        let (count, items) = (count.unwrap_or_else(|| self.length_of(&list)), self.get(&list, Member::Elements));
        self.new_container(kind, &count, items)
    }

    pub(super) fn total(&mut self, stream: &Value, mut weight: impl FnMut(&mut Self, Value) -> Term) -> Term {
        let total = self.variable_with("total", Type::Int, int(0));
        self.drain(stream, &mut |this, item| {
            let weight = weight(this, item);
            this.assign(total, add(&total.expr(), &weight));
        });
        total.expr()
    }

    /// An optional of the first largest or smallest element.
    pub(super) fn extreme(&mut self, stream: &Value, comparator: &Value, wants_largest: bool) -> Value {
        let element = self.type_of(stream, Member::Elements);
        let is_number = comparator.objects().is_empty() && (element.is_integral() || element.is_floating());
        self.fold(stream, None, |this, [best, item]| {
            if is_number {
                let function = if wants_largest { Builtin::Max } else { Builtin::Min };
                return Value::plain(builtin(function, &[&best.term, &item.term]));
            }
            let order = this.compare(comparator, &best, &item);
            let is_better = if wants_largest { less(&order, &int(0)) } else { less(&int(0), &order) };
            this.either(&is_better, &element, |_| item.clone(), |_| best.clone())
        })
    }

    /// An optional of the elements combined from left to right.
    fn fold(
        &mut self,
        stream: &Value,
        first: Option<Value>,
        mut combine: impl FnMut(&mut Self, [Value; 2]) -> Value,
    ) -> Value {
        let result = self.optional(Term::bool(first.is_some()), first.unwrap_or_else(Value::nothing));
        self.drain(stream, &mut |this, item| {
            let is_present = this.is_present(&result);
            let combined = |this: &mut Self| {
                let so_far = this.content(&result);
                let next = combine(this, [so_far, item.clone()]);
                this.fill_optional(&result, next);
            };
            this.branch(&is_present, combined, |this| this.fill_optional(&result, item.clone()));
        });
        result
    }
}

fn element_of(stream: &JavaType) -> JavaType {
    match container_kind(stream) {
        Some(Kind::Collection(element, _)) => element,
        _ => JavaType::Unknown,
    }
}
