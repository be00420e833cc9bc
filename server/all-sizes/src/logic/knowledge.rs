//! What is known about the unknown functions.

use std::cell::RefCell;
use std::rc::Rc;

use foldhash::HashMap;
use rpds::{RedBlackTreeMap, RedBlackTreeSet};

use super::term::{Node, Symbol, Term};

/// Each method takes a function as its application to distinct variables, over which the other argument is stated.
/// A copy costs nothing, so that a rule can be tried on one.
#[derive(Clone, Debug, Default)]
pub struct Knowledge {
    definitions: RedBlackTreeMap<Symbol, Template>,
    facts: RedBlackTreeMap<Symbol, Vec<Template>>,
    choices: RedBlackTreeSet<Symbol>,
    untracked: RedBlackTreeSet<Symbol>,
    /// The function that gives the prefix sums of each summand.
    pub(super) prefix_sums: RedBlackTreeMap<Term, Term>,
    /// What terms resolve to under the present definitions.
    resolved: Rc<RefCell<HashMap<Term, Term>>>,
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
            self.resolved = Rc::default();
            self.definitions.insert_mut(*symbol, Template { parameters: parameters.clone(), body });
        }
        is_new
    }

    /// Assumes `fact` wherever the function is used. It must be satisfiable for all arguments.
    pub fn assume(&mut self, function: Term, fact: Term) {
        if let Node::Apply(symbol, parameters) = &*function.node() {
            let mut facts = self.facts.get(symbol).cloned().unwrap_or_default();
            facts.push(Template { parameters: parameters.clone(), body: fact });
            self.facts.insert_mut(*symbol, facts);
        }
    }

    /// Notes that each value of the function is chosen freely, within its facts.
    pub fn mark_choice(&mut self, function: Term) {
        function.symbol().into_iter().for_each(|symbol| self.choices.insert_mut(symbol));
    }

    /// Notes that the function stands for data which is not tracked, and so may be anything.
    pub fn mark_untracked(&mut self, function: Term) {
        self.mark_choice(function);
        function.symbol().into_iter().for_each(|symbol| self.untracked.insert_mut(symbol));
    }

    /// That `holds` is true for some values of the untracked data in it; false if there is none in it.
    pub fn is_possible(&self, holds: Term) -> Term {
        let holds = self.resolve(holds);
        let mut data = holds.subterms();
        data.retain(|term| term.symbol().is_some_and(|symbol| self.untracked.contains(&symbol)));
        let with = |value: Term| holds.substitute(&data.iter().map(|&datum| (datum, value)).collect::<Vec<_>>());
        if data.is_empty() {
            Term::FALSE
        } else {
            Term::any([Term::ZERO, Term::ONE, Term::SIZE, Term::SIZE + i64::from(i32::MAX)].map(with))
        }
    }

    pub fn is_choice(&self, term: Term) -> bool {
        term.symbol().is_some_and(|symbol| self.choices.contains(&symbol))
    }

    /// Replaces each defined function by its value.
    pub fn resolve(&self, term: Term) -> Term {
        // A definition's body is resolved on the way, and then finds the table taken, which only costs time.
        let mut done = self.resolved.take();
        let result = term.rewrite(&mut done, &|_| true, &|term| match &*term.node() {
            Node::Apply(symbol, args) => self.definitions.get(symbol).map_or(term, |value| self.instance(value, args)),
            _ => term,
        });
        self.resolved.replace(done);
        result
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
