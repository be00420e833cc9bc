//! Symbolic values.

use portent_futures::Type;

use crate::logic::Term;
use crate::program::{Held, Origin};

/// A scalar, or a sequence of them. Truth values are 0 and 1, and other constants are numbered.
#[derive(Clone, Debug, PartialEq)]
pub struct Value {
    /// In a sequence, the element at [`Term::INDEX`].
    pub number: Term,
    /// `Some` for a sequence.
    pub length: Option<Term>,
    pub sort: Sort,
    pub requests: Vec<Held>,
}

/// What arithmetic on a value means. Of two sorts that meet, the greater decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sort {
    /// An int or a double: whichever it is combined with.
    Untyped,
    Exact,
    /// The number only names the value, and each operation is an unknown function.
    Double,
}

impl From<Term> for Value {
    fn from(number: Term) -> Value {
        Value { number, length: None, sort: Sort::Exact, requests: Vec::new() }
    }
}

impl Value {
    /// New unknown functions of `args`.
    pub fn unknown(args: &[Term], is_sequence: bool) -> Value {
        if is_sequence {
            Value::from(Term::unknown(&[args, &[Term::INDEX]].concat())).repeated(Term::unknown(args))
        } else {
            Value::from(Term::unknown(args))
        }
    }

    pub fn of_sort(self, sort: Sort) -> Value {
        Value { sort, ..self }
    }

    /// The value as a variable of this type holds it.
    pub fn typed(self, ty: &Type) -> Value {
        match ty {
            Type::Seq(element) => self.typed(element),
            Type::Double => self.of_sort(Sort::Double),
            Type::Any => self,
            _ => self.of_sort(Sort::Exact),
        }
    }

    pub fn truth(&self) -> Term {
        self.number.differs(0)
    }

    /// A sequence whose every element is this value, which may mention [`Term::INDEX`].
    pub fn repeated(self, length: Term) -> Value {
        Value { length: Some(length), ..self }
    }

    pub fn element(&self, index: Term) -> Value {
        Value { length: None, ..self.map(&|term| term.with(Term::INDEX, index)) }
    }

    /// `self` where `condition` holds, and else `otherwise`. The condition may mention [`Term::INDEX`].
    pub fn or_else(&self, condition: Term, otherwise: &Value) -> Value {
        let mut requests: Vec<Held> = Vec::new();
        for (value, condition) in [(self, condition), (otherwise, !condition)] {
            for held in &value.requests {
                let when = held.when & condition;
                match requests.iter_mut().find(|other| other.origin == held.origin) {
                    Some(other) => other.when = other.when | when,
                    None if when == Term::FALSE => {}
                    None => requests.push(Held { when, ..*held }),
                }
            }
        }
        Value {
            number: condition.select(self.number, otherwise.number),
            length: self.length.zip(otherwise.length).map(|(own, other)| condition.select(own, other)),
            sort: self.sort.max(otherwise.sort),
            requests,
        }
    }

    pub fn map(&self, change: &impl Fn(Term) -> Term) -> Value {
        let requests = self.requests.iter().map(|held| held.map(change)).filter(|held| held.when != Term::FALSE);
        Value {
            number: change(self.number),
            length: self.length.map(change),
            sort: self.sort,
            requests: requests.collect(),
        }
    }
}

impl Held {
    pub(super) fn map(&self, change: &impl Fn(Term) -> Term) -> Held {
        let origin = match self.origin {
            Origin::Carried { variable, index } => Origin::Carried { variable, index: change(index) },
            site => site,
        };
        Held { origin, when: change(self.when) }
    }
}
