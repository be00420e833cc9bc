//! Names for inferred processes and their variables, made from the user's.

use portent_futures::{Name, fresh_name};

use super::flow::{Role, Routine};
use super::graph::Graph;

/// `Farm.master` gives `Master`.
pub(crate) fn of_method(qualified_name: &str) -> String {
    let mut parts = qualified_name.rsplit('.');
    let own = parts.find(|part| part.starts_with(char::is_alphabetic)).unwrap_or("Main");
    capitalised(&identifier(own))
}

pub(super) fn of_routine(graph: &Graph, routine: &Routine) -> String {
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
pub(super) fn of_source(description: &str) -> Option<&str> {
    let call = &description[..description.rfind('(')?];
    call.rsplit(|own: char| !own.is_alphanumeric()).next().filter(|name| !name.is_empty())
}

/// A name for a variable that the parser reads back as one.
pub(crate) fn of_variable(java: &str, is_taken: impl Fn(&str) -> bool) -> Name {
    let base = identifier(java.strip_prefix("this.").unwrap_or(java));
    fresh_name(&base, |name| is_taken(name) || portent_futures::is_reserved_for_variables(name))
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
