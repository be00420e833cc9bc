//! Text that is put together from parts: `StringBuilder`, `format` and `join`.

use portent_futures::Builtin;
use portent_java::{JavaType, Primitive};

use super::Invocation;
use super::strings::{literal, text};
use crate::extract::Extractor;
use crate::extract::heap::{Kind, Member};
use crate::extract::terms::{
    Term, add, builtin, concat, conditional, fill, int, length, less, max, opaque, seq, slice, subtract,
};
use crate::extract::value::{Value, is_by_value, is_string};

pub(super) fn is_builder(ty: &JavaType) -> bool {
    ty.is_among(&["StringBuilder", "StringBuffer"])
}

impl Extractor<'_> {
    /// A builder is a library's object that is serialised as its text, so a method that is not modelled forgets that.
    pub(super) fn new_builder(&mut self, call: &Invocation) -> Option<Value> {
        let first = match &call.args[..] {
            [first] if call.arg_type(0).unboxed().is_none() => self.plain_spelling(first, call.arg_type(0))?,
            _ => seq([]),
        };
        let first = self.keep(&first);
        let (id, builder) = self.allocate(Kind::Sealed);
        self.object_mut(id).known_type = Some(call.result.clone());
        self.set_own(id, &builder.term, Member::Serialised, Value::plain(first), true);
        Some(builder)
    }

    pub(super) fn builder_method(&mut self, builder: &Value, call: &Invocation) -> Option<Value> {
        let own = self.get(builder, Member::Serialised).term;
        let (before, from) = (|end| slice(&own, &int(0), end), |start: &Term| slice(&own, start, &length(&own)));
        let changed = match (call.name, &call.args[..]) {
            ("append", [part]) => concat(&own, &self.added_text(part, call.arg_type(0))?),
            ("insert", [position, part]) => {
                let part = self.added_text(part, call.arg_type(1))?;
                concat(&concat(&before(&position.term), &part), &from(&position.term))
            }
            ("deleteCharAt", [position]) => concat(&before(&position.term), &from(&add(&position.term, &int(1)))),
            ("delete", [start, end]) => concat(&before(&start.term), &from(&end.term)),
            ("setLength", [count]) => builtin(Builtin::Splice, &[&fill(&count.term, &int(0)), &int(0), &own]),
            ("toString" | "length" | "isEmpty" | "charAt" | "substring", _) => {
                let own = self.keep(&own);
                return self.string_method(&text(own), call);
            }
            _ => return None,
        };
        self.set(builder, Member::Serialised, Value::plain(changed));
        Some(builder.clone())
    }

    fn added_text(&mut self, part: &Value, ty: &JavaType) -> Option<Term> {
        match ty {
            JavaType::Array(element) if **element == JavaType::Primitive(Primitive::Char) => {
                Some(self.characters(part, None))
            }
            _ => self.plain_spelling(part, ty),
        }
    }

    /// `None` for an object with a `toString` of its own.
    fn plain_spelling(&mut self, value: &Value, ty: &JavaType) -> Option<Term> {
        (is_by_value(ty) && value.objects().is_empty() || is_builder(ty)).then(|| self.spelling(value, ty))
    }

    /// `String.join` of strings that are listed one by one.
    pub(super) fn joined(&mut self, call: &Invocation) -> Option<Value> {
        let is_plain =
            |(position, arg): (usize, &Value)| is_string(call.arg_type(position)) && arg.objects().is_empty();
        if !call.args.iter().enumerate().all(is_plain) {
            return None;
        }
        let words: Vec<_> = call.args.iter().map(|word| self.spelling(word, call.arg_type(0))).collect();
        let (separator, words) = words.split_first()?;
        words.iter().cloned().reduce(|all, word| concat(&concat(&all, separator), &word)).map(text)
    }

    /// `format` or `formatted`, whose values are the arguments from `first` on.
    pub(super) fn formatted(&mut self, pattern: &Value, call: &Invocation, first: usize) -> Option<Value> {
        let pattern = literal(&pattern.term).filter(|_| !self.is_printing)?;
        let (mut rest, mut next, mut result) = (pattern.as_str(), first, seq([]));
        while let Some((before, after)) = rest.split_once('%') {
            let (layout, conversion) = after.split_at(after.find(|own: char| own != '-' && !own.is_ascii_digit())?);
            let field = match conversion.chars().next()? {
                '%' if layout.is_empty() => Value::text("%").term,
                letter @ ('d' | 's' | 'c' | 'b') => {
                    let (value, ty) = (call.args.get(next)?, call.arg_type(next));
                    next += 1;
                    let word = self.plain_spelling(value, ty).filter(|_| is_spelt_as_usual(letter, ty))?;
                    padded(&self.keep(&word), layout, &value.term)?
                }
                _ => return None,
            };
            result = self.keep(&concat(&concat(&result, &Value::text(before).term), &field));
            rest = &conversion[1..];
        }
        Some(text(concat(&result, &Value::text(rest).term)))
    }
}

fn is_spelt_as_usual(conversion: char, ty: &JavaType) -> bool {
    match conversion {
        'c' => ty.unboxed() == Some(Primitive::Char),
        'b' => *ty == JavaType::BOOLEAN,
        _ => true,
    }
}

/// `layout` is what stands between the `%` and the letter.
fn padded(word: &Term, layout: &str, value: &Term) -> Option<Term> {
    if layout.is_empty() {
        return Some(word.clone());
    }
    let width: u8 = layout.trim_start_matches('-').parse().ok()?;
    let padding = |filler: u8| fill(&max(&subtract(&int(width.into()), &length(word)), &int(0)), &int(filler.into()));
    Some(match layout.as_bytes()[0] {
        b'-' => concat(word, &padding(b' ')),
        b'0' => {
            let signed = opaque("format", [word.clone(), int(width.into())]);
            conditional(&less(value, &int(0)), &signed, &concat(&padding(b'0'), word))
        }
        _ => concat(&padding(b' '), word),
    })
}
