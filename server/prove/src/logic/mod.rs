//! The symbols and assumptions of one proof, and the questions that it puts to the solver.

mod evaluate;
mod sharing;
pub mod terms;

use std::collections::{HashMap, HashSet};

use portent_futures::{Budget, Builtin, Definitions, ExprKind, Interrupt, Name, Type};
use portent_smt::{Query, Reason, Solver, Variable, Variables, Verdict};

pub use self::evaluate::{Bindings, IS_NULL, NULL, OLD, RESULT};
pub use self::sharing::Sharing;
use self::terms::{Term, and, conditional, implies, is_false, is_true, not, symbol_name, symbol_type, type_of};
use crate::thresholds::LARGEST_TERM;

pub struct Logic<'a> {
    pub definitions: &'a Definitions,
    solver: &'a mut Solver,
    budget: &'a Budget,
    variables: Variables,
    names: HashMap<Term, Term>,
    /// What holds of a symbol by its construction. A query gets only those of the symbols that it reaches.
    truths: HashMap<Name, Vec<Term>>,
    sharing: HashMap<Name, Sharing>,
    /// Takes one call for the same collective on all ranks. It serves to explain a failure, and proves nothing.
    pub trusts_call_sites: bool,
    /// Simpler terms for `rank_in` and `size_of` of a new communicator.
    aliases: HashMap<Term, Term>,
    /// Each is conditional on the path that it was assumed on.
    pub assumptions: Vec<Term>,
    /// Symbols for values that the proof cannot work out, each with what it stands for. They refute nothing.
    approximations: Vec<(Name, String)>,
    serial: u32,
    /// Once this is set every question fails at once, and the execution unwinds.
    pub interrupt: Option<Interrupt>,
    /// Why Z3 could not be asked, if it could not.
    pub solver_trouble: Option<Reason>,
}

/// The branch conditions that lead to a place.
#[derive(Clone, Default)]
pub struct Path {
    pub conditions: Vec<Term>,
    /// The positions of those that only say that a loop has ended, or the run has not: they steer no rank past this place.
    endings: Vec<usize>,
    is_dead: bool,
}

impl<'a> Logic<'a> {
    pub fn new(definitions: &'a Definitions, solver: &'a mut Solver, budget: &'a Budget) -> Logic<'a> {
        Logic {
            definitions,
            solver,
            budget,
            variables: Variables::default(),
            names: HashMap::new(),
            truths: HashMap::new(),
            sharing: HashMap::new(),
            trusts_call_sites: false,
            aliases: HashMap::new(),
            assumptions: Vec::new(),
            approximations: Vec::new(),
            serial: 0,
            interrupt: None,
            solver_trouble: None,
        }
    }

    pub fn next_serial(&mut self) -> u32 {
        self.serial += 1;
        self.serial
    }

    pub fn fresh(&mut self, label: &str, ty: &Type) -> Term {
        Term::var(symbol_name(label, self.next_serial(), ty))
    }

    pub fn approximation(&mut self, label: &str, ty: &Type, what: String) -> Term {
        let symbol = self.fresh(label, ty);
        self.approximations.extend(symbol.as_var().map(|name| (name.clone(), what)));
        symbol
    }

    pub fn coin(&mut self) -> Term {
        self.fresh("choice", &Type::Boolean)
    }

    /// A variable for a quantifier. No term that holds it is ever named.
    pub fn bound(&mut self, label: &str, ty: &Type) -> Name {
        symbol_name(&format!("${label}"), self.next_serial(), ty)
    }

    /// A symbol that equals `value`; equal values get one symbol.
    pub fn define(&mut self, label: &str, ty: &Type, value: Term) -> Term {
        if value.any(|part| part.as_var().is_some_and(|name| name.starts_with(['?', '$'])))
            && value.free_variables().iter().any(|name| name.starts_with(['?', '$']))
        {
            return value;
        }
        if let Some(known) = self.names.get(&value) {
            return known.clone();
        }
        let name = symbol_name(label, self.next_serial(), ty);
        self.variables.define(name.clone(), value.clone());
        self.names.entry(value).or_insert(Term::var(name)).clone()
    }

    pub fn definition(&self, term: &Term) -> Option<&Term> {
        match self.variables.get(term.as_var()?)? {
            Variable::Defined(value) => Some(value),
            Variable::Free(_) => None,
        }
    }

    /// The term itself if it is small, or else a name for it.
    pub fn compact(&mut self, label: &str, term: Term) -> Term {
        if terms::items(&term).is_some() {
            return term.map_children(|item| self.compact(label, item.clone()));
        }
        let mut size = 0;
        if count_up_to(&term, &mut size) { term } else { self.define(label, &type_of(&term), term) }
    }

    /// Merges the values that something has on two paths.
    pub fn choose(&mut self, label: &str, condition: &Term, then: &Term, otherwise: &Term) -> Term {
        match (terms::items(then), terms::items(otherwise)) {
            _ if then == otherwise => then.clone(),
            (Some(own), Some(other)) if own.len() == other.len() => {
                terms::seq(own.iter().zip(other).map(|(a, b)| self.choose(label, condition, a, b)).collect::<Vec<_>>())
            }
            _ => self.compact(label, conditional(condition, then, otherwise)),
        }
    }

    /// `fact` must leave every older symbol free to have any value that it could have had.
    pub fn state_truth(&mut self, symbol: &Term, fact: Term) {
        if let (Some(name), false) = (symbol.as_var(), is_true(&fact)) {
            let known = self.truths.entry(name.clone()).or_default();
            if !known.contains(&fact) {
                known.push(fact);
            }
        }
    }

    /// `query` must have this value wherever it can be asked.
    pub fn alias(&mut self, query: Term, value: Term) {
        self.aliases.insert(query, value);
    }

    pub fn resolve(&self, query: Term) -> Term {
        let is_query = matches!(*query.kind, ExprKind::Builtin(Builtin::RankIn | Builtin::SizeOf, _));
        is_query.then(|| self.aliases.get(&query).cloned()).flatten().unwrap_or(query)
    }

    pub fn assume(&mut self, path: &Path, fact: &Term) {
        let fact = path.decide(fact);
        if !is_true(&fact) && !path.is_dead {
            let guard = self.compact("path", path.condition());
            let assumption = implies(&guard, &fact);
            if !self.assumptions.contains(&assumption) {
                self.assumptions.push(assumption);
            }
        }
    }

    pub fn is_interrupted(&mut self) -> bool {
        self.interrupt = self.interrupt.or_else(|| self.budget.check().err());
        self.interrupt.is_some()
    }

    pub fn proves(&mut self, path: &Path, goal: &Term) -> bool {
        let goal = path.decide(goal);
        if is_true(&goal) || path.is_dead {
            return true;
        }
        match self.ask(path, &goal, &[], Solver::try_to_prove) {
            Ok(Ok(is_proved)) => return is_proved,
            Ok(Err(reason)) => self.solver_trouble = Some(reason),
            Err(interrupt) => self.interrupt = Some(interrupt),
        }
        false
    }

    /// False only if `condition` is shown to be impossible.
    pub fn may_hold(&mut self, path: &Path, condition: &Term) -> bool {
        !self.proves(path, &not(condition))
    }

    pub fn check(&mut self, path: &Path, goal: &Term, show: &[Term]) -> Verdict {
        let goal = path.decide(goal);
        if is_true(&goal) || path.is_dead {
            return Verdict::Valid;
        }
        let verdict = self.ask(path, &goal, show, Solver::check).unwrap_or_else(|interrupt| {
            self.interrupt = Some(interrupt);
            Verdict::Unknown(Reason::TimedOut)
        });
        if let Verdict::Unknown(reason) = &verdict
            && reason.is_transient()
        {
            self.solver_trouble = Some(reason.clone());
        }
        if matches!(verdict, Verdict::Refuted(_)) && !self.approximations.is_empty() {
            let used = self.reach(path.conditions.iter().cloned().chain([goal]).collect());
            if let Some((_, what)) = self.approximations.iter().find(|(name, _)| used.contains(name)) {
                return Verdict::Unknown(Reason::Unsupported(what.clone()));
            }
        }
        verdict
    }

    /// Puts a query to the solver, with all that may be assumed in it and with its symbols declared.
    fn ask<T>(&mut self, path: &Path, goal: &Term, show: &[Term], how: fn(&mut Solver, Query, &Budget) -> T) -> T {
        let mut context: Vec<Term> = self.assumptions.iter().chain(&path.conditions).cloned().collect();
        let roots = context.iter().chain(show).chain([goal]).cloned().collect();
        for name in self.reach(roots) {
            context.extend(self.truths.get(&name).into_iter().flatten().cloned());
            if self.variables.get(&name).is_none() {
                self.variables.declare(name.clone(), symbol_type(&name).unwrap_or(Type::Any));
            }
        }
        let (definitions, variables) = (self.definitions, &self.variables);
        how(self.solver, Query { definitions, variables, assumptions: &context, goal, show }, self.budget)
    }

    /// The symbols and functions in these terms, in their definitions and in their truths.
    pub fn reach(&self, mut pending: Vec<Term>) -> Vec<Name> {
        let (mut seen, mut reached) = (HashSet::new(), Vec::new());
        while let Some(term) = pending.pop() {
            term.walk(&mut |part| {
                if let ExprKind::Var(name) | ExprKind::Opaque(name, _) = &*part.kind
                    && seen.insert(name.clone())
                {
                    reached.push(name.clone());
                    pending.extend(
                        self.definition(part).into_iter().chain(self.truths.get(name).into_iter().flatten()).cloned(),
                    );
                }
            });
        }
        reached
    }

    /// Whether the terms depend on nothing but the rank and the size, so that a counterexample is a real run.
    pub fn are_exact(&self, terms: Vec<Term>) -> bool {
        self.reach(terms).iter().all(|name| matches!(self.variables.get(name), Some(Variable::Defined(_))))
    }

    /// The condition that holds on `first` and not on `second`, and the path that is either. They must exclude each other.
    pub fn join(&mut self, first: &Path, second: &Path) -> (Term, Path) {
        let shared = first.conditions.iter().zip(&second.conditions).take_while(|(a, b)| a == b).count();
        let (own, other) = (&first.conditions[shared..], &second.conditions[shared..]);
        let endings = first.endings.iter().copied().filter(|at| *at < shared && second.endings.contains(at)).collect();
        let mut joined = Path { conditions: first.conditions[..shared].to_vec(), endings, is_dead: false };
        let [on_first, on_second] = [own, other].map(|rest| self.compact("path", terms::all(rest.iter().cloned())));
        let forks = own.first().zip(other.first()).filter(|(a, b)| not(a) == **b || **a == not(b));
        if forks.is_none() || own.len() + other.len() > 2 {
            joined.narrow(&self.compact("path", terms::or(&on_first, &on_second)));
        }
        (forks.map_or(on_first, |(condition, _)| condition.clone()), joined)
    }
}

/// Whether the term is within [`LARGEST_TERM`].
fn count_up_to(term: &Term, size: &mut usize) -> bool {
    *size += 1;
    *size <= LARGEST_TERM && term.children().all(|child| count_up_to(child, size))
}

impl Path {
    pub fn is_dead(&self) -> bool {
        self.is_dead
    }

    pub fn condition(&self) -> Term {
        if self.is_dead { terms::no() } else { terms::all(self.conditions.iter().cloned()) }
    }

    pub fn narrow(&mut self, condition: &Term) {
        match self.decide(condition).as_bool() {
            Some(holds) => self.is_dead |= !holds,
            None => self.conditions.push(condition.clone()),
        }
    }

    /// Notes that every run which goes on from where the path had `length` conditions gets here.
    pub fn mark_endings(&mut self, length: usize) {
        self.endings.retain(|position| *position < length);
        self.endings.extend(length..self.conditions.len());
    }

    /// The conditions from the `first` on that decide whether a rank that goes on gets here.
    pub fn steering(&self, first: usize) -> Vec<Term> {
        let positions = (first..self.conditions.len()).filter(|position| !self.endings.contains(position));
        positions.map(|position| self.conditions[position].clone()).collect()
    }

    #[must_use]
    pub fn narrowed(&self, condition: &Term) -> Path {
        let mut path = self.clone();
        path.narrow(condition);
        path
    }

    /// The condition, or its value where the path plainly gives it one.
    pub fn decide(&self, condition: &Term) -> Term {
        if condition.as_bool().is_some() {
            return condition.clone();
        }
        for known in self.conditions.iter().rev() {
            let both = and(known, condition);
            if is_false(&both) || both == *known {
                return Term::bool(!is_false(&both));
            }
        }
        condition.clone()
    }
}
