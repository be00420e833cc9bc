//! The classes of objects, by which a trial checks casts. An object in a message travels with the number of its class.

use portent_futures::Builtin;
use portent_java::{self as java, JavaType};

use super::Extractor;
use super::exceptions::Raised;
use super::heap::{Kind, Member, Object};
use super::terms::{Term, and, any, builtin, equal, int, select, seq};
use super::value::{Target, Value, is_untyped};

/// Of a received object: the number of its class.
const CLASS: Member = Member::Other("class");
/// The number for a class that is not known.
const UNKNOWN: i64 = 0;

impl Extractor<'_> {
    /// A serialised element of a message, as it travels. `declared` is the type of the buffer's elements.
    pub(super) fn with_class(&mut self, serialised: Term, item: &Value, declared: &JavaType) -> Term {
        if !self.is_trial() {
            return serialised;
        }
        let mut cases = Vec::new();
        for (test, id) in self.candidates(item, |_| true) {
            let number = match class_of(self.object(id)) {
                Some(class) => self.number_of(class),
                None if self.object(id).members.contains(&CLASS) => self.get_own(id, &item.term, CLASS).term,
                None => int(UNKNOWN),
            };
            cases.push((test, number));
        }
        let otherwise = match declared.unboxed() {
            Some(_) => self.number_of(declared.clone()),
            None if item.targets.iter().filter(|own| !matches!(own, Target::Object(_))).eq([&Target::Text]) => {
                self.number_of(JavaType::named("String"))
            }
            None => int(UNKNOWN),
        };
        cases.push((Term::bool(true), otherwise));
        seq([select(cases).unwrap_or_else(|| int(UNKNOWN)), serialised])
    }

    /// The inverse of [`Self::with_class`], for a buffer whose elements have the type `declared`.
    pub(super) fn without_class(&mut self, element: Value, declared: &JavaType) -> Value {
        if !self.is_trial() {
            return self.received_element(element, declared);
        }
        let [number, serialised] = [0, 1].map(|part| builtin(Builtin::Get, &[&element.term, &int(part), &int(0)]));
        let element = self.received_element(Value { term: serialised, ..element }, declared);
        if let (true, [id]) = (is_untyped(declared), &element.objects()[..]) {
            self.set_own(*id, &element.term, CLASS, Value::plain(number), true);
        }
        element
    }

    pub(super) fn check_cast(&mut self, value: &Value, written: &java::Expr, to: &JavaType) {
        let to = to.boxed();
        if !self.is_trial() || is_untyped(&to) || written.ty.unboxed().is_some() || !self.is_exact(&to) {
            return;
        }
        let mut tests: Vec<(JavaType, Term)> = Vec::new();
        for (is_it, id) in self.candidates(value, |object| object.members.contains(&CLASS)) {
            let number = self.get_own(id, &value.term, CLASS).term;
            for (own, class) in (1..).zip(&self.knowledge.classes) {
                tests.push((class.clone(), and(&is_it, &equal(&number, &int(own)))));
            }
        }
        tests.retain(|(class, _)| !self.program.inherits(class, &to));
        for class in self.knowledge.classes.clone() {
            let is_it = any(tests.iter().filter(|(own, _)| *own == class).map(|(_, test)| test.clone()));
            let (subject, class, to) = (self.quote_in_report(written.span), self.spelt(&class), self.spelt(&to));
            let cause = format!("{subject} was sent as `{class}`, and is cast to `{to}`");
            let remedy = "Cast it to the class that its sender uses, or check that the right message is received.";
            self.raise_if(&is_it, Raised { class: "ClassCastException", cause, values: Vec::new(), remedy });
        }
    }

    /// Whether all that inherits from the type is known.
    fn is_exact(&self, ty: &JavaType) -> bool {
        match ty {
            JavaType::Array(element) => matches!(**element, JavaType::Primitive(_)) || self.is_exact(element),
            JavaType::External(name, _) => portent_java::is_jdk_class(name),
            _ => ty.as_class().is_some(),
        }
    }

    fn number_of(&mut self, class: JavaType) -> Term {
        let classes = &mut self.knowledge.classes;
        let position = classes.iter().position(|own| *own == class).unwrap_or_else(|| {
            self.knowledge.changed = true;
            classes.push(class);
            classes.len() - 1
        });
        int(position as i64 + 1)
    }

    fn spelt(&self, ty: &JavaType) -> String {
        match ty {
            JavaType::Array(element) => format!("{}[]", self.spelt(element)),
            JavaType::Primitive(own) => own.name().to_owned(),
            JavaType::Class(class) => self.program.class(*class).name.to_string(),
            JavaType::External(name, _) | JavaType::Mpi(name) => name.to_string(),
            _ => "Object".to_owned(),
        }
    }
}

/// An array that was received or returned has the type that the code gave it, which may be wider than its class.
fn class_of(object: &Object) -> Option<JavaType> {
    fn is_primitive(ty: &JavaType) -> bool {
        if let JavaType::Array(element) = ty { is_primitive(element) } else { matches!(ty, JavaType::Primitive(_)) }
    }
    match &object.kind {
        Kind::Array(element) => is_primitive(element).then(|| JavaType::Array(element.clone().into())),
        _ => object.exact_class().or_else(|| object.made_as.clone().filter(|_| !object.span.is_none())),
    }
}
