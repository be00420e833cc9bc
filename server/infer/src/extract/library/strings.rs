//! Strings, as sequences of characters.

use portent_futures::{BinaryOp, Builtin, ExprKind, Type};
use portent_java::{self as java, ExprKind as Java, JavaType, Part, Primitive};

use super::Invocation;
use super::arguments::is_from_launcher;
use super::composition::is_builder;
use crate::extract::Extractor;
use crate::extract::exceptions::Raised;
use crate::extract::heap::{Kind, Member};
use crate::extract::mpi::Access;
use crate::extract::terms::{
    Term, add, any, builtin, concat, conditional, divide, equal, fill, index, int, length, less, max, modulo, opaque,
    select, seq, slice, subtract,
};
use crate::extract::value::{Target, Value, is_by_value, is_string, null_term, seq_of};
use crate::thresholds::ASCII_DEPTH;

impl Extractor<'_> {
    pub(in crate::extract) fn join_strings(&mut self, left: (&Value, &JavaType), right: (&Value, &JavaType)) -> Value {
        let [left, right] = [left, right].map(|(value, ty)| self.spelling(value, ty));
        text(concat(&left, &right))
    }

    pub(super) fn spelling(&mut self, value: &Value, ty: &JavaType) -> Term {
        let word = |word: &str| Value::text(word).term;
        let spelling = match (value.term.as_int(), ty.unboxed()) {
            _ if is_string(ty) || value.targets == [Target::Text].into() => self.contents(value),
            _ if is_builder(ty) && !value.may_be_null() => self.get(value, Member::Serialised).term,
            (_, Some(Primitive::Char)) => seq([value.term.clone()]),
            (Some(number), Some(_)) => word(&number.to_string()),
            (_, Some(Primitive::Boolean)) if !self.is_printing => {
                conditional(&value.term, &word("true"), &word("false"))
            }
            (_, Some(Primitive::Byte | Primitive::Short | Primitive::Int)) if !self.is_printing => {
                self.digits(&value.term)
            }
            _ if is_by_value(ty) || value.objects().is_empty() => return opaque("toString", [value.term.clone()]),
            _ if let Some(class) = self.enum_of(ty)
                && let Some(name) = self.enum_method(class, "name", std::slice::from_ref(value)) =>
            {
                name.term
            }
            _ => {
                let is_private = self.is_printing || self.may_be(value, |kind| self.hashes_by_identity(kind));
                let origin = if is_private { None } else { self.origin_of([value]) };
                return self.untracked(seq_of(Type::Int), origin);
            }
        };
        if value.may_be_null() && !self.is_printing {
            return conditional(&equal(&value.term, &null_term(ty)), &word("null"), &spelling);
        }
        spelling
    }

    fn digits(&mut self, number: &Term) -> Term {
        const MOST: u32 = 10;
        let number = self.keep(number);
        let (magnitude, power) = (builtin(Builtin::Abs, &[&number]), |exponent| int(10_i64.pow(exponent)));
        let counts = (1..=MOST).map(|count| (less(&magnitude, &power(count)), int(count.into())));
        let count = self.keep(&select(counts.collect()).unwrap_or_else(|| int(1)));
        let digit = |place| add(&modulo(&divide(&magnitude, &power(place)), &int(10)), &int(b'0'.into()));
        let digits = self.keep(&slice(&seq((0..MOST).rev().map(digit)), &subtract(&int(MOST.into()), &count), &count));
        // Written so that its length does not depend on the digits.
        let digits = builtin(Builtin::Splice, &[&fill(&count, &int(0)), &int(0), &digits]);
        concat(&fill(&conditional(&less(&number, &int(0)), &int(1), &int(0)), &int(b'-'.into())), &digits)
    }

    pub(super) fn string_factory(&mut self, call: &Invocation) -> Option<Value> {
        match call.name {
            "format" => return self.formatted(call.args.first()?, call, 1),
            "join" => return self.joined(call),
            "<init>" | "valueOf" | "copyValueOf" => {}
            _ => return None,
        }
        let is_array = matches!(call.arg_type(0), JavaType::Array(_));
        Some(text(match &call.args[..] {
            [] => seq([]),
            [array, offset, count, ..] if is_array => self.characters(array, Some((&offset.term, &count.term))),
            [array, ..] if is_array => self.characters(array, None),
            [value] => self.spelling(value, call.arg_type(0)),
            _ => return None,
        }))
    }

    pub(super) fn string_method(&mut self, receiver: &Value, call: &Invocation) -> Option<Value> {
        let own = self.contents(receiver);
        if let ("getChars", [start, end, array, offset]) = (call.name, &call.args[..]) {
            let characters = self.array_of_characters(Primitive::Char, &own);
            self.copy_elements((&characters, &start.term), (array, &offset.term), &subtract(&end.term, &start.term));
            return Some(Value::nothing());
        }
        if call.name == "formatted" {
            return self.formatted(receiver, call, 0);
        }
        if call.name == "getBytes" && call.external.args.iter().flatten().all(is_narrow_charset) {
            let is_ascii = self.is_ascii(call.external.receiver.as_ref()?, ASCII_DEPTH);
            return Some(self.array_of_characters(Primitive::Byte, &if is_ascii { own } else { encoded(&own) }));
        }
        if call.args.iter().any(|arg| !arg.objects().is_empty()) && call.name != "equals" {
            return None;
        }
        let args: Vec<_> = call.args.iter().map(|arg| self.serialise(arg)).collect();
        if let Some(result) = on_literals(call.name, &own, &args) {
            return Some(if is_string(call.result) { text(result) } else { Value::plain(result) });
        }
        self.check_text_range(call, &own, &args);
        Some(match (call.name, &args[..]) {
            ("length", []) => Value::plain(length(&own)),
            ("isEmpty", []) => Value::plain(equal(&length(&own), &int(0))),
            ("charAt", [position]) => Value::plain(index(&own, position)),
            ("equals" | "contentEquals", [other]) => Value::plain(equal(&own, other)),
            ("toString" | "intern", []) => receiver.clone(),
            ("trim" | "strip", []) if is_from_launcher(receiver) => receiver.clone(),
            ("concat", [other]) => text(concat(&own, other)),
            ("substring", [start]) => text(slice(&own, start, &subtract(&length(&own), start))),
            ("substring", [start, end]) => text(slice(&own, start, &subtract(end, start))),
            ("toCharArray", []) => self.array_of_characters(Primitive::Char, &own),
            ("startsWith", [prefix]) => Value::plain(equal(&slice(&own, &int(0), &length(prefix)), prefix)),
            ("endsWith", [suffix]) => {
                let start = max(&subtract(&length(&own), &length(suffix)), &int(0));
                Value::plain(equal(&slice(&own, &start, &length(suffix)), suffix))
            }
            ("indexOf", [character]) if call.arg_type(0).unboxed().is_some() => {
                Value::plain(builtin(Builtin::IndexOf, &[&own, character]))
            }
            ("split", [pattern]) if let Some(separator) = literal(pattern).as_deref().and_then(plain_pattern) => {
                let parts = self.keep(&builtin(Builtin::SplitText, &[&own, &Value::text(separator).term]));
                let parts = self.new_container(Kind::Array(JavaType::named("String")), &length(&parts), text(parts));
                self.of_user(parts)
            }
            ("trim", []) => text(trimmed(&own)),
            ("strip", []) if self.is_trial() => text(trimmed(&own)),
            ("toLowerCase", _) if self.is_trial() => text(lower_case(&own)),
            ("equalsIgnoreCase", [other]) if self.is_trial() => {
                let lower = |text: &Term| on_literals("toLowerCase", text, &[]).unwrap_or_else(|| lower_case(text));
                Value::plain(equal(&lower(&own), &lower(other)))
            }
            (name, _) => {
                let result = opaque(name, std::iter::once(own).chain(args));
                self.materialise(Value::with(result, Target::Serialised(None)), call.result)
            }
        })
    }

    /// Of `charAt` and `substring`.
    fn check_text_range(&mut self, call: &Invocation, text: &Term, args: &[Term]) {
        let (start, end) = match (call.name, args) {
            ("charAt", [position]) => (position, add(position, &int(1))),
            ("substring", [start]) => (start, length(text)),
            ("substring", [start, end]) => (start, end.clone()),
            _ => return,
        };
        // The survey takes the check out again if the text is the user's.
        self.inputs.excusable.insert(self.span);
        let cause =
            format!("{} reaches from index {{1}} to {{2}} in a text of length {{3}}", self.quote_in_report(self.span));
        let (values, remedy) =
            (vec![start.clone(), end.clone(), length(text)], "Keep the range within the text on every rank.");
        let is_outside = any([less(start, &int(0)), less(&end, start), less(&length(text), &end)]);
        self.raise_if(&is_outside, Raised { class: "StringIndexOutOfBoundsException", cause, values, remedy });
    }

    /// Whether the code shows that each character of this string takes one byte.
    fn is_ascii(&self, text: &java::Expr, depth: u32) -> bool {
        match &text.kind {
            _ if let Some(primitive) = text.ty.unboxed() => primitive != Primitive::Char,
            Java::String(own) => own.is_ascii(),
            Java::Field(None, field) => {
                self.program.field(*field).constant.as_ref().is_some_and(|own| self.is_ascii(own, depth))
            }
            Java::Binary(_, left, right) | Java::Conditional(_, left, right) => {
                self.is_ascii(left, depth) && self.is_ascii(right, depth)
            }
            Java::External(call)
                if &*call.class == "String" && matches!(&*call.member, "format" | "join" | "valueOf") =>
            {
                call.args.iter().flatten().all(|arg| self.is_ascii(arg, depth))
            }
            Java::Local(local) if depth > 0 => {
                let (mut is_declared, mut all_are) = (false, true);
                Part::Stmt(&self.frame.body.block).walk(&mut |part| {
                    match part {
                        Part::Stmt(java::Stmt { kind: java::StmtKind::Declare(own, value), .. }) if own == local => {
                            is_declared = value.iter().all(|value| self.is_ascii(value, depth - 1));
                        }
                        Part::Expr(java::Expr { kind: Java::Assign { target, value, .. }, .. })
                            if matches!(target.kind, Java::Local(own) if own == *local) =>
                        {
                            all_are &= self.is_ascii(value, depth - 1);
                        }
                        _ => {}
                    }
                    true
                });
                is_declared && all_are
            }
            _ => false,
        }
    }

    /// Of the whole array, or of a range of it.
    pub(super) fn characters(&mut self, array: &Value, range: Option<(&Term, &Term)>) -> Term {
        let (all, whole) = (self.get(array, Member::Elements).term, (int(0), self.length_of(array)));
        let (offset, count) = range.unwrap_or((&whole.0, &whole.1));
        self.record_access(array, Access::Read, offset, count);
        if range.is_some() { slice(&all, offset, count) } else { all }
    }

    fn array_of_characters(&mut self, element: Primitive, characters: &Term) -> Value {
        let kind = Kind::Array(JavaType::Primitive(element));
        self.new_container(kind, &length(characters), Value::plain(characters.clone()))
    }
}

/// The result of a method of a string, once its operands are known, or one of the strings that it may be. Of the
/// launcher's arguments, it is the result that they give for every number of at most two digits.
pub fn on_known_texts(name: &str, operands: &[Term]) -> Option<Term> {
    let (own, args) = operands.split_first()?;
    if is_launcher_number(own) {
        let mut results = (0..THREE_DIGITS).map(|own| on_literals(name, &Value::text(&own.to_string()).term, args));
        let first = results.next()??;
        return results.all(|other| other.as_ref() == Some(&first)).then_some(first);
    }
    if let ("equalsIgnoreCase" | "contains", [word]) = (name, args)
        && is_numeral(own)
        && literal(word)?.contains(|sign: char| !sign.is_ascii_digit())
    {
        return Some(Term::bool(false));
    }
    let ExprKind::Conditional(test, then, otherwise) = &*own.kind else { return on_literals(name, own, args) };
    let [then, otherwise] = [then, otherwise].map(|own| {
        let operands = [std::slice::from_ref(own), args].concat();
        on_known_texts(name, &operands).ok_or(operands)
    });
    (then.is_ok() || otherwise.is_ok()).then(|| {
        let [then, otherwise] = [then, otherwise].map(|own| own.unwrap_or_else(|operands| opaque(name, operands)));
        conditional(test, &then, &otherwise)
    })
}

const THREE_DIGITS: i64 = 100;

/// The text of the rank, at any size.
pub(super) fn rank_text() -> Term {
    const MOST_DIGITS: u32 = 10;
    let (rank, power): (Term, _) = (ExprKind::Rank.into(), |exponent| int(10_i64.pow(exponent)));
    let digit = |place| add(&modulo(&divide(&rank, &power(place)), &int(10)), &int(b'0'.into()));
    let longer = (3..=MOST_DIGITS).map(|count| (less(&rank, &power(count)), seq((0..count).rev().map(digit))));
    let short = (less(&rank, &int(THREE_DIGITS)), launcher_number(ExprKind::Rank));
    select([short].into_iter().chain(longer).collect()).unwrap_or_else(|| seq([]))
}

/// Whether each character of the text is a digit of some number.
fn is_numeral(text: &Term) -> bool {
    let is_digit = |item: &Term| match &*item.kind {
        ExprKind::Binary(BinaryOp::Add, digit, zero) if zero.as_int() == Some(b'0'.into()) => {
            matches!(&*digit.kind, ExprKind::Builtin(Builtin::Mod, args) if args[1].as_int() == Some(10))
        }
        _ => false,
    };
    matches!(&*text.kind, ExprKind::Seq(items) if !items.is_empty() && items.iter().all(is_digit))
}

/// The text of a rank or a size that has at most two digits, as those of a trial have.
pub(super) fn launcher_number(number: ExprKind) -> Term {
    let (number, digit) = (number.into(), |value: Term| add(&value, &int(b'0'.into())));
    let two = seq([digit(divide(&number, &int(10))), digit(modulo(&number, &int(10)))]);
    conditional(&less(&number, &int(10)), &seq([digit(number.clone())]), &two)
}

fn is_launcher_number(text: &Term) -> bool {
    matches!(*text.kind, ExprKind::Conditional(..))
        && [ExprKind::Rank, ExprKind::Size].map(launcher_number).contains(text)
}

/// The result of a method of a constant, such as one that selects an algorithm.
fn on_literals(name: &str, own: &Term, args: &[Term]) -> Option<Term> {
    let ascii = |characters| literal(characters).filter(|text| text.is_ascii());
    let (own, args) = (ascii(own)?, args.iter().map(ascii).collect::<Option<Vec<_>>>()?);
    Some(match (name, &args[..]) {
        ("trim", []) => Value::text(own.trim_matches(|character| character <= ' ')).term,
        ("toLowerCase", []) => Value::text(&own.to_ascii_lowercase()).term,
        ("toUpperCase", []) => Value::text(&own.to_ascii_uppercase()).term,
        ("equalsIgnoreCase", [other]) => Term::bool(own.eq_ignore_ascii_case(other)),
        ("hashCode", []) => {
            int(own.bytes().fold(0_i32, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte.into())).into())
        }
        ("isBlank", []) => Term::bool(own.trim().is_empty()),
        // On ASCII text, the patterns that both syntaxes accept mean the same, but for possessive quantifiers.
        ("matches", [pattern]) if !["*+", "++", "?+", "}+"].iter().any(|sign| pattern.contains(sign)) => {
            Term::bool(regex_lite::Regex::new(&format!("^(?:{pattern})$")).ok()?.is_match(&own))
        }
        ("contains", [part]) => Term::bool(own.contains(part)),
        ("indexOf", [part]) => int(own.find(part).map_or(-1, |position| position as i64)),
        _ => return None,
    })
}

/// Exact for one word with blanks or the zeros of an unfilled buffer after it. With no loop, ranks agree on it for any text.
fn trimmed(characters: &Term) -> Term {
    let word = builtin(Builtin::Without, &[characters, &builtin(Builtin::Range, &[&int(0), &int(b' '.into())])]);
    let comes_first = equal(&slice(characters, &int(0), &length(&word)), &word);
    conditional(&comes_first, &word, &opaque("trim", [characters.clone()]))
}

/// Exact for ASCII text that has no capital, as the words that a trial gives have not.
pub(super) fn lower_case(characters: &Term) -> Term {
    let [low, high] = [(0, b'A' - 1), (b'Z' + 1, 127)]
        .map(|(from, to)| builtin(Builtin::Range, &[&int(from.into()), &int(to.into())]));
    let others = builtin(Builtin::Without, &[&builtin(Builtin::Without, &[characters, &low]), &high]);
    conditional(&equal(&length(&others), &int(0)), characters, &opaque("toLowerCase", [characters.clone()]))
}

/// The bytes of a text that may turn out to be ASCII.
fn encoded(characters: &Term) -> Term {
    let wide = builtin(Builtin::Without, &[characters, &builtin(Builtin::Range, &[&int(0), &int(127)])]);
    conditional(&equal(&length(&wide), &int(0)), characters, &opaque("getBytes", [characters.clone()]))
}

/// The one string that a regular expression matches, if it is that simple.
fn plain_pattern(pattern: &str) -> Option<&str> {
    match pattern.strip_prefix('\\') {
        Some(escaped) => matches!(escaped.as_bytes(), [sign] if sign.is_ascii_punctuation()).then_some(escaped),
        None => (!pattern.is_empty() && !pattern.contains(|sign| r".$|()[{^?*+\".contains(sign))).then_some(pattern),
    }
}

fn is_narrow_charset(charset: &java::Expr) -> bool {
    let name = match &charset.kind {
        Java::String(name) => name,
        Java::External(constant) => &constant.member,
        _ => return false,
    };
    name.ends_with("ASCII") || name.ends_with('8') || name.starts_with("ISO")
}

pub(super) fn text(characters: Term) -> Value {
    Value::with(characters, Target::Text)
}

/// The string that the term spells out, if it does.
pub(super) fn literal(characters: &Term) -> Option<String> {
    let ExprKind::Seq(items) = &*characters.kind else { return None };
    items.iter().map(|item| char::from_u32(item.as_int()?.try_into().ok()?)).collect()
}
