//! Calling the functions that the JDK is handed, and the comparators that it makes.

use portent_futures::{Builtin, Type};
use portent_java::{JavaType, Program};

use super::Invocation;
use super::maps::KEY;
use crate::extract::Extractor;
use crate::extract::heap::{Kind, Member};
use crate::extract::terms::{Term, builtin, conditional, equal, index, int, seq, sorted};
use crate::extract::value::{Value, term_type};
use crate::thresholds::COMPARATOR_DEPTH;

/// The arguments that a stream, a collector or a comparator was made from.
pub(super) const PARTS: [Member; 4] =
    [Member::Other("first"), Member::Other("second"), Member::Other("third"), Member::Other("fourth")];

pub(super) const IDENTITY: Kind = Kind::Builtin("identity");
/// Its part is a comparator.
const REVERSED: &str = "reversed";
/// Its parts are two comparators.
const CHAINED: &str = "chained";
/// Their parts are a function and a comparator of what it gives.
const BY_FUNCTION: &str = "by function";
const BY_NUMBER: &str = "by number";
/// Their part is a comparator of that half of an entry.
const BY_KEY: &str = "by key";
const BY_VALUE: &str = "by value";
const NATURAL: &str = "natural";

impl Extractor<'_> {
    /// Applies a lambda, or an object that is a function. A library's function gives an untracked result.
    pub(super) fn apply(&mut self, function: &Value, args: Vec<Value>, ty: &JavaType) -> Value {
        if let [only] = &args[..]
            && self.may_be(function, |kind| *kind == IDENTITY)
            && !self.may_be(function, |kind| *kind != IDENTITY)
        {
            return only.clone();
        }
        let resolve = |program: &Program, class| program.function_method(class, args.len());
        let Some(result) = self.dispatch(function, args.clone(), ty, None, resolve) else {
            return self.untracked_function(&args.iter().chain([function]).collect::<Vec<_>>(), ty);
        };
        let result = self.materialise(result, ty);
        widened(result, ty)
    }

    /// A reference to a library's method that lowering could not turn into a lambda.
    pub(super) fn method_reference(&mut self, call: Invocation) -> Value {
        let (behaviour, is_bound) = (call.behaviour, call.receiver.is_some());
        let reference = self.untracked_call(&Invocation { behaviour: behaviour.of_reference(), ..call });
        let reference = self.seal(reference);
        for id in reference.objects() {
            if behaviour.runs {
                self.learn(id, |object| &mut object.runs_arguments);
            }
            if behaviour.changes_receiver && !is_bound {
                self.learn(id, |object| &mut object.changes_argument);
            }
        }
        reference
    }

    /// The result of a function that is not followed, which is the last of the operands. Others may lie behind it.
    pub(super) fn untracked_function(&mut self, operands: &[&Value], ty: &JavaType) -> Value {
        let origin = self.origin_of(operands.iter().copied());
        let is_code =
            |id| self.object(id).runs_arguments || matches!(self.object(id).kind, Kind::Closure | Kind::Instance(_));
        if operands.last().is_some_and(|function| self.within(function).into_iter().any(is_code)) {
            self.hand_over(operands, &origin);
        }
        if let [first, .., function] = operands
            && !self.candidates(function, |object| object.changes_argument).is_empty()
        {
            self.havoc(first, origin.clone());
        }
        self.untracked_value(ty, origin)
    }

    pub(super) fn passes(&mut self, test: &Value, item: Value) -> Term {
        let result = self.apply(test, vec![item], &JavaType::BOOLEAN);
        self.kept_scalar(&result)
    }

    pub(super) fn assemble(&mut self, kind: Kind, parts: &[Value]) -> Value {
        let parts: Vec<_> = parts.iter().map(|part| self.seal(part.clone())).collect();
        let (id, whole) = self.allocate(kind);
        if parts.iter().any(|part| part.objects().contains(&id)) {
            self.keep_instances(id);
        }
        PARTS.into_iter().zip(parts).for_each(|(member, part)| self.set(&whole, member, part));
        whole
    }

    pub(super) fn part(&mut self, whole: &Value, position: usize) -> Value {
        self.kept_member(whole, PARTS[position])
    }

    /// The static methods that make comparators, and the methods that make one from another.
    pub(super) fn comparator_factory(&mut self, call: &Invocation) -> Option<Value> {
        if call.operands().any(|operand| self.callback_may_communicate(operand)) {
            return None;
        }
        let by_function = if call.name.ends_with("omparing") { BY_FUNCTION } else { BY_NUMBER };
        let (rule, parts) = match (call.name, &call.receiver) {
            ("naturalOrder", None) => (NATURAL, Vec::new()),
            ("reverseOrder" | "reversed", _) => (REVERSED, call.operands().cloned().collect()),
            ("comparingByKey", None) => (BY_KEY, call.args.clone()),
            ("comparingByValue", None) => (BY_VALUE, call.args.clone()),
            (name, None) if name.starts_with("comparing") => (by_function, call.args.clone()),
            (name, Some(first)) if name.starts_with("thenComparing") => {
                let next = call.args.first()?;
                let takes_one = |id| self.object(id).closure.is_some_and(|(_, lambda)| lambda.parameters.len() == 1);
                let second = match next.objects().into_iter().any(takes_one) {
                    true => self.assemble(Kind::Builtin(by_function), &call.args),
                    false => next.clone(),
                };
                (CHAINED, vec![first.clone(), second])
            }
            _ => return None,
        };
        Some(self.assemble(Kind::Builtin(rule), &parts))
    }

    pub(super) fn comparator_method(&mut self, comparator: &Value, call: &Invocation) -> Option<Value> {
        match (call.name, &call.args[..]) {
            ("compare", [one, other]) => Some(Value::plain(self.compare(comparator, one, other))),
            ("apply", [only]) if self.may_be(comparator, |kind| *kind == IDENTITY) => Some(only.clone()),
            _ => self.comparator_factory(call),
        }
    }

    /// A comparator that is no object stands for the natural order.
    pub(super) fn compare(&mut self, comparator: &Value, one: &Value, other: &Value) -> Term {
        self.compare_to_depth(comparator, [one, other], COMPARATOR_DEPTH.get())
    }

    fn compare_to_depth(&mut self, comparator: &Value, pair: [&Value; 2], depth: u32) -> Term {
        let rule_of = |kind: &Kind| if let Kind::Builtin(rule) = *kind { Some(rule) } else { None };
        let mut cases = self.split(comparator, |object| Some(rule_of(&object.kind)));
        if cases.is_empty() || comparator.may_be_null() {
            cases.push((Term::bool(true), (Some(NATURAL), Value::nothing())));
        }
        let run = |this: &mut Self, (rule, comparator): (Option<&str>, Value)| {
            let result = match rule {
                Some(NATURAL) => this.compare_naturally(pair),
                Some(rule) if depth > 0 => this.compare_by_rule(rule, &comparator, pair, depth - 1),
                _ => this
                    .call_back(&comparator, "compare", pair.map(Value::clone).into(), &JavaType::INT)
                    .map(|result| this.serialise(&result)),
            };
            result
                .map_or_else(|| this.untracked_function(&[pair[0], pair[1], &comparator], &JavaType::INT), Value::plain)
        };
        let result = self.cases(Type::Int, cases, run);
        self.keep(&result.term)
    }

    fn compare_by_rule(&mut self, rule: &str, comparator: &Value, pair: [&Value; 2], depth: u32) -> Option<Term> {
        let first = self.part(comparator, 0);
        Some(match rule {
            REVERSED => self.compare_to_depth(&first, [pair[1], pair[0]], depth),
            CHAINED => {
                let (result, second) = (self.compare_to_depth(&first, pair, depth), self.part(comparator, 1));
                let next = |this: &mut Self| Value::plain(this.compare_to_depth(&second, pair, depth));
                self.either(&equal(&result, &int(0)), &JavaType::INT, next, |_| Value::plain(result.clone())).term
            }
            BY_FUNCTION | BY_NUMBER => {
                let keys = pair.map(|item| self.apply(&first, vec![item.clone()], &JavaType::Unknown));
                if rule == BY_NUMBER {
                    let [one, other] = keys.map(|key| self.serialise(&key));
                    return Some(portent_java::scalars::compare(&JavaType::INT, &one, &other));
                }
                let second = self.part(comparator, 1);
                self.compare_to_depth(&second, keys.each_ref(), depth)
            }
            BY_KEY | BY_VALUE => {
                let halves = pair.map(|entry| {
                    if rule == BY_KEY { self.get(entry, KEY) } else { self.entry_value(entry, &JavaType::Unknown) }
                });
                self.compare_to_depth(&first, halves.each_ref(), depth)
            }
            _ => return None,
        })
    }

    fn compare_naturally(&mut self, [one, other]: [&Value; 2]) -> Option<Term> {
        let class = one.objects().into_iter().find_map(|id| self.object(id).kind.class());
        match class.map(|class| self.enum_of(&JavaType::Class(class))) {
            Some(Some(class)) => {
                self.enum_method(class, "compareTo", &[one.clone(), other.clone()]).map(|result| result.term)
            }
            Some(None) => {
                self.call_back(one, "compareTo", vec![other.clone()], &JavaType::INT).map(|result| result.term)
            }
            None if [one, other].iter().any(|value| !value.objects().is_empty() || value.may_be_serialised()) => None,
            // Sorting orders strings and booleans too, which `<` does not.
            None => {
                let [one, other] = [one, other].map(|value| self.contents(value));
                let is_first = equal(&index(&sorted(&seq([one.clone(), other.clone()])), &int(0)), &one);
                Some(conditional(&equal(&one, &other), &int(0), &conditional(&is_first, &int(-1), &int(1))))
            }
        }
    }
}

/// Java widens an integer where a library wants a `double`, and lowering does not know that it does.
pub(super) fn widened(number: Value, ty: &JavaType) -> Value {
    match ty {
        JavaType::Primitive(_) if term_type(ty) == Type::Double => {
            Value::plain(builtin(Builtin::ToDouble, &[&number.term]))
        }
        _ => number,
    }
}
