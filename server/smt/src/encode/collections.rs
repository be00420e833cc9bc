//! Sequences, sets and maps, as answers to questions about them. Z3's own sequence theory often fails to answer at all.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use portent_futures::{Builtin, Type};

use super::{Encoder, Sort, Term, Text, numeral};
use crate::thresholds::LONGEST_LISTED;

pub struct Collection {
    pub shape: Shape,
    form: Form,
    /// Without this, a chain of conditional updates would be walked once for each path through it.
    answers: RefCell<HashMap<Question, Term>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Seq,
    Set,
    Map,
}

enum Form {
    Unknown { function: String, args: Vec<Text>, ty: Type },
    Items(Vec<Term>),
    Entries(Vec<(Term, Term)>),
    Either(Text, Term, Term),
    Built(Builtin, Vec<Term>),
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Question {
    Length,
    Element(Text),
    /// Of a set or a map.
    HasKey(Text),
    /// An int that stands for the contents, so that they can be passed to an unknown function.
    Identity,
}

impl Collection {
    fn term(shape: Shape, form: Form) -> Term {
        Term::Collection(Rc::new(Collection { shape, form, answers: RefCell::default() }))
    }

    pub fn sequence(items: Vec<Term>) -> Term {
        Collection::term(Shape::Seq, Form::Items(items))
    }

    pub fn set(items: Vec<Term>) -> Term {
        Collection::term(Shape::Set, Form::Entries(items.into_iter().map(|item| (item, Term::Missing)).collect()))
    }

    pub fn map(entries: Vec<(Term, Term)>) -> Term {
        Collection::term(Shape::Map, Form::Entries(entries))
    }

    pub fn either(shape: Shape, condition: Text, then: Term, otherwise: Term) -> Term {
        Collection::term(shape, Form::Either(condition, then, otherwise))
    }

    pub fn unknown(function: String, args: Vec<Text>, ty: Type) -> Term {
        let shape = match ty {
            Type::Set(_) => Shape::Set,
            Type::Map(..) => Shape::Map,
            _ => Shape::Seq,
        };
        Collection::term(shape, Form::Unknown { function, args, ty })
    }
}

impl Encoder<'_> {
    pub(super) fn collection_builtin(&mut self, builtin: Builtin, args: &[Term]) -> Option<Term> {
        use Builtin::*;
        let shape = if let Some(Term::Collection(first)) = args.first() { first.shape } else { Shape::Seq };
        let built = |shape| Some(Collection::term(shape, Form::Built(builtin, args.to_vec())));
        match (builtin, shape, args) {
            (Length, _, [collection]) => Some(Term::Int(self.length(collection))),
            (Contains, _, [collection, item]) => Some(Term::Bool(self.contains(shape, collection, item))),
            (Get, _, [collection @ Term::Collection(_), key, fallback]) => {
                let key = self.as_int(key);
                let is_there = match shape {
                    Shape::Seq => format!("(and (<= 0 {key}) (< {key} {}))", self.length(collection)),
                    _ => self.has_key(collection, &key).to_string(),
                };
                let element = self.element(collection, &key);
                Some(self.when(is_there, element, fallback.clone()))
            }
            (Fill | Range, _, [_, _]) => built(Shape::Seq),
            (Update, Shape::Seq | Shape::Map, [_, _, _])
            | (Slice | Splice, Shape::Seq, [_, _, _])
            | (Append | Concat, Shape::Seq | Shape::Set, [_, _])
            | (Intersect | Without, Shape::Set, [_, _])
            | (Pick, Shape::Seq, [_, _])
            | (Remove, _, [_, _]) => built(shape),
            (Intersect | Without, Shape::Seq, [whole, other]) => self.filtered(whole, other, builtin == Intersect),
            (IndexOf, Shape::Seq, [whole, item]) => self.index_of(whole, item),
            _ => None,
        }
    }

    /// The elements of a sequence whose length is known.
    fn short_elements(&mut self, sequence: &Term) -> Option<Vec<Term>> {
        sequence.is_sequence().then(|| self.listed(sequence, LONGEST_LISTED))?
    }

    pub(super) fn listed(&mut self, sequence: &Term, longest: u32) -> Option<Vec<Term>> {
        let length = self.length(sequence).parse::<u32>().ok().filter(|length| *length <= longest)?;
        Some((0..length).map(|index| self.element(sequence, &numeral(index))).collect())
    }

    fn ends_of_range(&mut self, sequence: &Term) -> Option<[Text; 2]> {
        let Term::Collection(collection) = sequence else { return None };
        let Form::Built(Builtin::Range, ends) = &collection.form else { return None };
        Some([&ends[0], &ends[1]].map(|end| self.as_int(end)))
    }

    /// The elements of `whole` that are in `other`, or are not. It is exact for a short sequence, and for a range less one.
    fn filtered(&mut self, whole: &Term, other: &Term, keeps_common: bool) -> Option<Term> {
        let built = |builtin, args: [&Term; 2]| {
            Collection::term(Shape::Seq, Form::Built(builtin, args.map(Term::clone).into()))
        };
        let shape = if let Term::Collection(other) = other { other.shape } else { return None };
        if let Some(items) = self.short_elements(whole) {
            return Some(items.iter().fold(Collection::sequence(Vec::new()), |kept, item| {
                let (is_common, longer) = (self.contains(shape, other, item), built(Builtin::Append, [&kept, item]));
                let (then, otherwise) = if keeps_common { (longer, kept) } else { (kept, longer) };
                Collection::either(Shape::Seq, is_common, then, otherwise)
            }));
        }
        let [low, high] = self.ends_of_range(whole).filter(|_| !keeps_common)?;
        let (mut rest, mut removed) = (whole.clone(), Vec::<(Text, Text)>::new());
        for item in self.short_elements(other)? {
            let item = self.as_int(&item);
            let is_new: String = removed.iter().map(|(earlier, _)| format!(" (distinct {item} {earlier})")).collect();
            let gaps: String =
                removed.iter().map(|(earlier, was)| format!(" (ite (and {was} (< {earlier} {item})) 1 0)")).collect();
            let is_there = self.script.bool(format!("(and (<= {low} {item} {high}){is_new})"));
            let position = Term::Int(self.script.int(format!("(- {item} {low}{gaps})")));
            rest = Collection::either(Shape::Seq, is_there.clone(), built(Builtin::Remove, [&rest, &position]), rest);
            removed.push((item, is_there));
        }
        Some(rest)
    }

    fn index_of(&mut self, whole: &Term, item: &Term) -> Option<Term> {
        let text = if let Some([low, high]) = self.ends_of_range(whole) {
            let item = self.as_int(item);
            format!("(ite (<= {low} {item} {high}) (- {item} {low}) (- 1))")
        } else {
            let items = self.short_elements(whole)?.into_iter().enumerate().rev();
            items.fold("(- 1)".into(), |later, (at, own)| format!("(ite {} {at} {later})", self.same(&own, item)))
        };
        Some(Term::Int(self.script.int(text)))
    }

    pub fn length(&mut self, collection: &Term) -> Text {
        let length = self.ask(collection, Question::Length);
        self.as_int(&length)
    }

    pub fn element(&mut self, collection: &Term, key: &Text) -> Term {
        self.ask(collection, Question::Element(key.clone()))
    }

    fn has_key(&mut self, collection: &Term, key: &Text) -> Text {
        if collection.is_sequence() {
            return self.contains(Shape::Seq, collection, &Term::Int(key.clone()));
        }
        let has = self.ask(collection, Question::HasKey(key.clone()));
        self.as_bool(&has)
    }

    pub(super) fn identity(&mut self, collection: &Rc<Collection>) -> Text {
        self.approximate("a collection as a whole");
        let identity = self.ask(&Term::Collection(collection.clone()), Question::Identity);
        self.as_int(&identity)
    }

    fn contains(&mut self, shape: Shape, collection: &Term, item: &Term) -> Text {
        if shape != Shape::Seq {
            let key = self.as_int(item);
            return self.has_key(collection, &key);
        }
        let length = self.length(collection);
        let absent = self.at_every_index(&length, |encoder, index| {
            let element = encoder.element(collection, index);
            format!("(not {})", encoder.same(&element, item))
        });
        self.script.bool(format!("(not {absent})"))
    }

    pub(super) fn same_contents(&mut self, shape: Shape, left: &Term, right: &Term) -> Text {
        let same_at = |encoder: &mut Self, key: &Text| {
            let (a, b) = (encoder.element(left, key), encoder.element(right, key));
            encoder.same(&a, &b).to_string()
        };
        if shape == Shape::Seq {
            let (a, b) = (self.length(left), self.length(right));
            let elements = self.at_every_index(if a.parse::<u32>().is_ok() { &a } else { &b }, same_at);
            return self.script.bool(format!("(and (= {a} {b}) {elements})"));
        }
        let key = self.script.open_quantifier();
        let (a, b) = (self.has_key(left, &key), self.has_key(right, &key));
        let values = if shape == Shape::Map { same_at(self, &key) } else { "true".into() };
        self.script.close_quantifier("forall", &format!("(and (= {a} {b}) (=> {a} {values}))"))
    }

    fn at_every_index(&mut self, length: &Text, holds: impl Fn(&mut Self, &Text) -> String) -> Text {
        if let Some(length) = length.parse::<u32>().ok().filter(|length| *length <= LONGEST_LISTED) {
            let each: Vec<String> = (0..length).map(|index| holds(self, &numeral(index))).collect();
            return self.script.bool(format!("(and true {})", each.join(" ")));
        }
        let index = self.script.open_quantifier();
        let body = holds(self, &index);
        self.script.close_quantifier("forall", &format!("(=> (and (<= 0 {index}) (< {index} {length})) {body})"))
    }

    fn ask(&mut self, term: &Term, question: Question) -> Term {
        let Term::Collection(collection) = term else {
            // A value of type `any` is held as an int, which then is the collection's identity.
            self.approximate("a collection whose type is not declared");
            let identity = self.as_int(term);
            return self.ask_unknown("untyped", &[identity], &Type::Any, &question);
        };
        if let Some(known) = collection.answers.borrow().get(&question) {
            return known.clone();
        }
        let answer = crate::with_stack(|| self.answer(collection, &question));
        collection.answers.borrow_mut().insert(question, answer.clone());
        answer
    }

    fn answer(&mut self, collection: &Rc<Collection>, question: &Question) -> Term {
        match (&collection.form, question) {
            (Form::Unknown { function, args, ty }, _) => self.ask_unknown(function, args, ty, question),
            (Form::Either(condition, then, otherwise), _) => {
                let (then, otherwise) = (self.ask(then, question.clone()), self.ask(otherwise, question.clone()));
                self.choose(condition, then, otherwise)
            }
            (Form::Items(items), Question::Identity) => self.apply_unknown("items", items, &Type::Int),
            (Form::Items(items), Question::Element(index)) => {
                let entries = items.iter().zip(0_u32..).map(|(item, at)| (Term::Int(numeral(at)), item.clone()));
                self.look_up(&entries.collect::<Vec<_>>(), index)
            }
            (Form::Items(items), _) => Term::Int(items.len().to_string().into()),
            (Form::Entries(entries), _) => self.ask_entries(collection.shape, entries, question),
            (Form::Built(builtin, args), Question::Identity) => {
                self.apply_unknown(&format!("built-{builtin}{}", collection.shape as u8), args, &Type::Int)
            }
            (Form::Built(builtin, args), Question::Element(index)) if collection.shape == Shape::Seq => {
                self.built_element(*builtin, args, index)
            }
            (Form::Built(builtin, args), _) if collection.shape == Shape::Seq => self.built_length(*builtin, args),
            (Form::Built(builtin, args), _) => self.ask_built_keys(collection, *builtin, args, question),
        }
    }

    fn ask_unknown(&mut self, function: &str, args: &[Text], ty: &Type, question: &Question) -> Term {
        if matches!(ty, Type::Set(_) | Type::Map(..)) {
            // Nothing tells Z3 that it is finite, or ties its length to its keys.
            self.approximate("the size of a set or map");
        }
        let with = |key: &Text| [args, std::slice::from_ref(key)].concat();
        match question {
            Question::Length => {
                let length = self.script.uninterpreted(&format!("{function}.len"), args, Sort::Int);
                Term::Int(self.script.int(format!("(most 0 {length})")))
            }
            Question::Element(key) => {
                let element = if let Type::Seq(element) | Type::Map(_, element) = ty { element } else { &Type::Any };
                self.unknown(&format!("{function}.at"), with(key), element)
            }
            Question::HasKey(key) => self.unknown(&format!("{function}.has"), with(key), &Type::Boolean),
            Question::Identity => self.unknown(&format!("{function}.id"), args.to_vec(), &Type::Int),
        }
    }

    fn ask_entries(&mut self, shape: Shape, entries: &[(Term, Term)], question: &Question) -> Term {
        let mut keys: Vec<Text> = entries.iter().map(|(key, _)| self.as_int(key)).collect();
        let among = |keys: &[Text], key: &Text| {
            keys.iter().fold(String::from("(or false"), |text, own| format!("{text} (= {own} {key})")) + ")"
        };
        match question {
            Question::Length => {
                let news = (0..keys.len()).map(|at| format!(" (ite {} 0 1)", among(&keys[..at], &keys[at])));
                Term::Int(self.script.int(format!("(+ 0 0{})", news.collect::<String>())))
            }
            Question::Element(key) => self.look_up(entries, key),
            Question::HasKey(key) => Term::Bool(self.script.bool(among(&keys, key))),
            Question::Identity => {
                if shape == Shape::Map {
                    keys.extend(entries.iter().map(|(_, value)| self.as_int(value)));
                }
                self.unknown(&format!("entries{}", shape as u8), keys, &Type::Int)
            }
        }
    }

    fn look_up(&mut self, entries: &[(Term, Term)], key: &Text) -> Term {
        let mut found = entries.first().map_or(Term::Missing, |(_, like)| self.out_of_range(like, key));
        for (own, value) in entries {
            let own = self.as_int(own);
            let are_numerals = own.parse::<u64>().is_ok() && key.parse::<u64>().is_ok();
            if own == *key {
                found = value.clone();
            } else if !are_numerals {
                found = self.when(format!("(= {own} {key})"), value.clone(), found);
            }
        }
        found
    }

    fn out_of_range(&mut self, like: &Term, key: &Text) -> Term {
        let ty = match like {
            Term::Int(_) => Type::Int,
            Term::Bool(_) => Type::Boolean,
            Term::Double(_) => Type::Double,
            Term::Collection(_) | Term::Missing => return Term::Missing,
        };
        self.unknown("out-of-range", vec![key.clone()], &ty)
    }

    fn when(&mut self, condition: String, then: Term, otherwise: Term) -> Term {
        let condition = self.script.bool(condition);
        self.choose(&condition, then, otherwise)
    }

    fn element_at(&mut self, sequence: &Term, index: String) -> Term {
        let index = self.script.int(index);
        self.element(sequence, &index)
    }

    fn built_length(&mut self, builtin: Builtin, args: &[Term]) -> Term {
        let length = match builtin {
            Builtin::Fill => format!("(most 0 {})", self.as_int(&args[0])),
            Builtin::Range => format!("(most 0 (+ 1 (- {} {})))", self.as_int(&args[1]), self.as_int(&args[0])),
            Builtin::Append => format!("(+ {} 1)", self.length(&args[0])),
            Builtin::Remove => format!("(most 0 (- {} 1))", self.length(&args[0])),
            Builtin::Concat => format!("(+ {} {})", self.length(&args[0]), self.length(&args[1])),
            Builtin::Slice => {
                let (whole, offset, count) = (self.length(&args[0]), self.as_int(&args[1]), self.as_int(&args[2]));
                format!("(most 0 (least {count} (- {whole} {offset})))")
            }
            Builtin::Pick => self.length(&args[1]).to_string(),
            _ => self.length(&args[0]).to_string(),
        };
        Term::Int(self.script.int(length))
    }

    fn built_element(&mut self, builtin: Builtin, args: &[Term], index: &Text) -> Term {
        let base = &args[0];
        let (condition, then) = match builtin {
            Builtin::Fill | Builtin::Range => {
                let (length, first) = (self.built_length(builtin, args), self.as_int(base));
                let counted = Term::Int(self.script.int(format!("(+ {first} {index})")));
                let inside = if builtin == Builtin::Fill { args[1].clone() } else { counted };
                let (length, outside) = (self.as_int(&length), self.out_of_range(&inside, index));
                return self.when(format!("(and (<= 0 {index}) (< {index} {length}))"), inside, outside);
            }
            Builtin::Slice => {
                let offset = self.as_int(&args[1]);
                return self.element_at(base, format!("(+ {offset} {index})"));
            }
            Builtin::Pick => {
                let picked = self.element(&args[1], index);
                let picked = self.as_int(&picked);
                return self.element(base, &picked);
            }
            Builtin::Update => (format!("(= {index} {})", self.as_int(&args[1])), args[2].clone()),
            Builtin::Append => (format!("(= {index} {})", self.length(base)), args[1].clone()),
            Builtin::Remove => {
                (format!("(>= {index} {})", self.as_int(&args[1])), self.element_at(base, format!("(+ {index} 1)")))
            }
            Builtin::Concat => {
                let first = self.length(base);
                (format!("(>= {index} {first})"), self.element_at(&args[1], format!("(- {index} {first})")))
            }
            _ => {
                let (offset, count) = (self.as_int(&args[1]), self.length(&args[2]));
                let inside = format!("(and (<= {offset} {index}) (< {index} (+ {offset} {count})))");
                (inside, self.element_at(&args[2], format!("(- {index} {offset})")))
            }
        };
        let otherwise = self.element(base, index);
        self.when(condition, then, otherwise)
    }

    fn ask_built_keys(&mut self, whole: &Rc<Collection>, builtin: Builtin, args: &[Term], question: &Question) -> Term {
        let (base, operand) = (&args[0], &args[1]);
        let adds_or_removes = matches!(builtin, Builtin::Append | Builtin::Update | Builtin::Remove);
        match question {
            Question::HasKey(key) => {
                let had = self.has_key(base, key);
                let named = if adds_or_removes {
                    format!("(= {key} {})", self.as_int(operand)).into()
                } else {
                    self.has_key(operand, key)
                };
                Term::Bool(self.script.bool(match builtin {
                    Builtin::Remove | Builtin::Without => format!("(and {had} (not {named}))"),
                    Builtin::Intersect => format!("(and {had} {named})"),
                    _ => format!("(or {had} {named})"),
                }))
            }
            Question::Element(key) => {
                let (before, changed) = (self.element(base, key), self.as_int(operand));
                self.when(format!("(= {key} {changed})"), args.get(2).cloned().unwrap_or(Term::Missing), before)
            }
            _ if adds_or_removes => {
                let (before, key) = (self.length(base), self.as_int(operand));
                let change = if builtin == Builtin::Remove { "(- 1) 0" } else { "0 1" };
                let had = self.has_key(base, &key);
                Term::Int(self.script.int(format!("(most 0 (+ {before} (ite {had} {change})))")))
            }
            _ => {
                let identity = self.identity(whole);
                self.ask_unknown("untyped", &[identity], &Type::Any, &Question::Length)
            }
        }
    }
}
