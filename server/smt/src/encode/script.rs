//! SMT-LIB text, with each long term written once.

use std::collections::{HashMap, HashSet};
use std::fmt::Write;
use std::rc::Rc;

use crate::thresholds::LONGEST_INLINE_TERM;

/// An SMT-LIB term.
pub type Text = Rc<str>;

/// Its variants are spelt as in SMT-LIB.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Int,
    Bool,
}

#[derive(Default)]
pub struct Script {
    pub text: String,
    declared: HashSet<String>,
    names: HashMap<String, Text>,
    /// The quantifiers around the term being written. Their variables are `?0?`, `?1?` and so on.
    depth: usize,
}

pub fn numeral(value: impl Into<i128>) -> Text {
    let value = value.into();
    if value < 0 { format!("(- {})", -value).into() } else { value.to_string().into() }
}

fn bound_variable(level: usize) -> String {
    format!("?{level}?")
}

fn application(function: &str, args: &[impl AsRef<str>]) -> String {
    if args.is_empty() {
        return function.to_owned();
    }
    args.iter().fold(format!("({function}"), |text, arg| text + " " + arg.as_ref()) + ")"
}

impl Script {
    pub fn int(&mut self, term: String) -> Text {
        self.term(Sort::Int, term)
    }

    pub fn bool(&mut self, term: String) -> Text {
        self.term(Sort::Bool, term)
    }

    pub fn term(&mut self, sort: Sort, term: String) -> Text {
        if term.len() <= LONGEST_INLINE_TERM { term.into() } else { self.name(sort, term) }
    }

    fn name(&mut self, sort: Sort, term: String) -> Text {
        if let Some(known) = self.names.get(&term) {
            return known.clone();
        }
        let name = format!("t{}", self.names.len());
        let bound = self.bound_variables_in(&term);
        let parameters: String = bound.iter().map(|variable| format!("({variable} Int)")).collect();
        let _ = writeln!(self.text, "(define-fun {name} ({parameters}) {sort:?} {term})");
        let used: Text = application(&name, &bound).into();
        self.names.insert(term, used.clone());
        used
    }

    fn bound_variables_in(&self, term: &str) -> Vec<String> {
        (0..self.depth).map(bound_variable).filter(|variable| term.contains(variable)).collect()
    }

    /// Applies a function of ints about which nothing is known.
    pub fn uninterpreted(&mut self, function: &str, args: &[Text], sort: Sort) -> Text {
        let name = format!("{function}/{}{sort:?}", args.len());
        if !self.declared.contains(&name) {
            let _ = writeln!(self.text, "(declare-fun {name} ({}) {sort:?})", "Int ".repeat(args.len()));
            self.declared.insert(name.clone());
        }
        self.term(sort, application(&name, args))
    }

    /// A value about which nothing is known, and which may depend on the quantified variables.
    pub fn arbitrary(&mut self, sort: Sort) -> Text {
        let bound: Vec<Text> = (0..self.depth).map(|level| bound_variable(level).into()).collect();
        self.uninterpreted(&format!("any{}", self.declared.len()), &bound, sort)
    }

    pub fn assert(&mut self, fact: &str) {
        let _ = writeln!(self.text, "(assert {fact})");
    }

    /// States a truth of mathematics, unless it would need a quantifier.
    pub fn lemma(&mut self, fact: &str) {
        if self.bound_variables_in(fact).is_empty() {
            self.assert(fact);
        }
    }

    pub fn is_within_quantifier(&self) -> bool {
        self.depth > 0
    }

    /// Gives the variable of a new quantifier, which [`Script::close_quantifier`] ends.
    pub fn open_quantifier(&mut self) -> Text {
        self.depth += 1;
        bound_variable(self.depth - 1).into()
    }

    pub fn close_quantifier(&mut self, quantifier: &str, body: &str) -> Text {
        self.depth -= 1;
        // Always named, so that no quantifier around a later use of it can capture its variable.
        self.name(Sort::Bool, format!("({quantifier} (({} Int)) {body})", bound_variable(self.depth)))
    }
}
