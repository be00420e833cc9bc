//! What is known about the unknown functions.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::term::{Node, Symbol, Term};

/// Each method takes a function as its application to distinct variables, over which the other argument is stated.
#[derive(Clone, Debug, Default)]
pub struct Knowledge {
    definitions: BTreeMap<Symbol, Template>,
    facts: BTreeMap<Symbol, Vec<Template>>,
    choices: BTreeSet<Symbol>,
}

#[derive(Clone, Debug)]
struct Template {
    parameters: Vec<Term>,
    body: Term,
}

impl Knowledge {
    /// Makes the function stand for `value`. Refuses, and says so, if it has a value already or `value` uses it.
    pub fn define(&mut self, function: Term, value: Term) -> bool {
        let Node::Apply(symbol, parameters) = &*function.node() else { return false };
        let body = self.resolve(value);
        let is_new = !self.definitions.contains_key(symbol) && !body.applies(function);
        if is_new {
            self.definitions.insert(*symbol, Template { parameters: parameters.clone(), body });
        }
        is_new
    }

    /// Assumes `fact` wherever the function is used. It must be satisfiable for all arguments.
    pub fn assume(&mut self, function: Term, fact: Term) {
        if let Node::Apply(symbol, parameters) = &*function.node() {
            self.facts.entry(*symbol).or_default().push(Template { parameters: parameters.clone(), body: fact });
        }
    }

    /// Notes that each value of the function is chosen freely, within its facts.
    pub fn mark_choice(&mut self, function: Term) {
        self.choices.extend(function.symbol());
    }

    pub fn is_choice(&self, term: Term) -> bool {
        term.symbol().is_some_and(|symbol| self.choices.contains(&symbol))
    }

    /// Replaces each defined function by its value.
    pub fn resolve(&self, term: Term) -> Term {
        term.rewrite(&mut HashMap::new(), &mut |term| match &*term.node() {
            Node::Apply(symbol, args) => self.definitions.get(symbol).map_or(term, |value| self.instance(value, args)),
            _ => term,
        })
    }

    /// What was assumed about this very application.
    pub fn facts_about(&self, application: Term) -> Term {
        let Node::Apply(symbol, args) = &*application.node() else { return Term::TRUE };
        Term::all(self.facts.get(symbol).into_iter().flatten().map(|fact| self.instance(fact, args)))
    }

    fn instance(&self, template: &Template, args: &[Term]) -> Term {
        let replacements: Vec<_> = template.parameters.iter().copied().zip(args.iter().copied()).collect();
        self.resolve(template.body).substitute(&replacements)
    }
}
