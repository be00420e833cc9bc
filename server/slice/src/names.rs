//! Names for inferred processes and their variables, made from the user's.

use std::collections::{HashMap, HashSet};

use portent_futures::{Name, fresh_name, is_reserved_for_variables};

use crate::flow::{Role, Routine};
use crate::graph::Graph;

/// The names that are in use. Taking one costs the same however many have been made from its stem.
#[derive(Default)]
pub(crate) struct Names {
    taken: HashSet<Name>,
    /// For each stem, the number that its latest name got.
    numbers: HashMap<String, usize>,
    /// The names that were made, each with its stem and the number before.
    trail: Vec<(Name, String, usize)>,
}

impl Names {
    pub fn without(taken: impl IntoIterator<Item = Name>) -> Names {
        Names { taken: taken.into_iter().collect(), ..Names::default() }
    }

    pub fn take_for_variable(&mut self, java: &str) -> Name {
        self.take(stem_of_variable(java))
    }

    /// The first of `stem`, `stem2`, `stem3` and so on that is free.
    pub fn take(&mut self, stem: String) -> Name {
        let before = self.numbers.get(&stem).copied().unwrap_or(0);
        let numbered = |number| Name::from(if number == 1 { stem.clone() } else { format!("{stem}{number}") });
        let mut number = before + 1;
        while self.taken.contains(&numbered(number)) || is_reserved_for_variables(&numbered(number)) {
            number += 1;
        }
        let name = numbered(number);
        self.taken.insert(name.clone());
        self.numbers.insert(stem.clone(), number);
        self.trail.push((name.clone(), stem, before));
        name
    }

    pub fn len(&self) -> usize {
        self.trail.len()
    }

    /// Frees all but the first `length` names that were made.
    pub fn truncate(&mut self, length: usize) {
        for (name, stem, before) in self.trail.drain(length..).rev() {
            self.taken.remove(&name);
            self.numbers.insert(stem, before);
        }
    }
}

/// `Farm.master` gives `Master`.
pub fn of_method(qualified_name: &str) -> String {
    let mut parts = qualified_name.rsplit('.');
    let own = parts.find(|part| part.starts_with(char::is_alphabetic)).unwrap_or("Main");
    capitalised(&identifier(own))
}

pub(crate) fn of_routine(graph: &Graph, routine: &Routine) -> String {
    let method = of_method(&routine.method);
    match routine.role {
        Role::Loop(Some(counter)) if graph[counter].name.chars().count() > 2 => {
            let counter = identifier(&graph[counter].name);
            format!("{method}{}Loop", capitalised(counter.strip_suffix("_index").unwrap_or(&counter)))
        }
        Role::Loop(_) => format!("{method}Loop"),
        Role::Recursion => method,
        Role::Rest => format!("{method}Rest"),
        Role::Resumption => format!("{method}Resume"),
    }
}

/// "`Math.random()`" gives `random`.
pub(crate) fn of_source(description: &str) -> Option<&str> {
    let call = &description[..description.rfind('(')?];
    call.rsplit(|own: char| !own.is_alphanumeric()).next().filter(|name| !matches!(*name, "" | "for"))
}

/// A name for a variable that the parser reads back as one.
pub fn of_variable(java: &str, is_taken: impl Fn(&str) -> bool) -> Name {
    fresh_name(&stem_of_variable(java), |name| is_taken(name) || is_reserved_for_variables(name))
}

fn stem_of_variable(java: &str) -> String {
    identifier(java.strip_prefix("this.").unwrap_or(java))
}

fn identifier(text: &str) -> String {
    let word: String = text.chars().map(|own| if own.is_alphanumeric() { own } else { '_' }).collect();
    let word = word.trim_matches('_');
    if word.starts_with(char::is_alphabetic) { word.to_owned() } else { format!("value{word}") }
}

fn capitalised(word: &str) -> String {
    let mut letters = word.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}
