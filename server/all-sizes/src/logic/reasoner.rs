//! Asking the solver, and what becomes of an obligation that it does not confirm.

use std::collections::HashMap;

use portent_futures::{Budget, Interrupt, Span};
use portent_smt::{Reason, ScriptAnswer, Solver};

use super::knowledge::Knowledge;
use super::lemmas::{ground, small_bits_are_exact};
use super::script::{name, script};
use super::term::{Term, is_exhausted};
use crate::thresholds::{LARGEST_SIZE, MOST_QUERIES, MOST_UNANSWERED};

pub type Step<T = ()> = Result<T, Failure>;

#[derive(Clone, Debug)]
pub enum Failure {
    /// One rule does not apply; another may.
    Unproved(Unproved),
    /// Nothing more can be tried.
    Abandoned(String),
    Interrupted(Interrupt),
}

#[derive(Clone, Debug)]
pub struct Unproved {
    pub span: Span,
    pub reason: String,
    /// Ground formulas, whose solutions are sizes at which a fault may show.
    pub suspects: Vec<Vec<Term>>,
}

pub struct Reasoner<'a> {
    pub knowledge: Knowledge,
    /// The sizes that the proof is for.
    pub permitted: Term,
    solver: &'a mut Solver,
    budget: &'a Budget,
    /// Whether each formula that was asked about is satisfiable.
    answers: HashMap<Vec<Term>, bool>,
    allowance: usize,
    unanswered: usize,
}

impl Failure {
    pub fn at(span: Span, reason: impl Into<String>) -> Failure {
        Failure::Unproved(Unproved { span, reason: reason.into(), suspects: Vec::new() })
    }

    /// `goal` is a clause that says what a correct program does.
    pub fn unshown(span: Span, goal: impl Into<String>) -> Failure {
        Failure::at(span, could_not_show(goal))
    }
}

fn could_not_show(goal: impl Into<String>) -> String {
    format!("Portent could not show that {}", goal.into())
}

impl<'a> Reasoner<'a> {
    pub fn new(solver: &'a mut Solver, budget: &'a Budget) -> Reasoner<'a> {
        let ((knowledge, answers), permitted) = (Default::default(), Term::SIZE.at_least(2));
        Reasoner { knowledge, permitted, solver, budget, answers, allowance: MOST_QUERIES, unanswered: 0 }
    }

    pub fn resolve(&self, term: Term) -> Term {
        self.knowledge.resolve(term)
    }

    /// Raises the limit on queries, for a long program.
    pub fn allow(&mut self, queries: usize) {
        self.allowance += queries;
    }

    pub fn poll(&self) -> Step {
        self.budget.check().map_err(Failure::Interrupted)?;
        if is_exhausted() { Err(Failure::Abandoned("its terms or numbers are too large".to_owned())) } else { Ok(()) }
    }

    /// Shows that nothing satisfies `formula`, or else fails, saying that `goal` could not be shown.
    pub fn refute(&mut self, formula: Term, span: Span, goal: impl Into<String>) -> Step {
        if self.is_impossible(formula)? { Ok(()) } else { Err(self.failure(&[formula], span, goal)) }
    }

    /// A failure that suspects the sizes at which `formulas` hold.
    pub fn failure(&self, formulas: &[Term], span: Span, goal: impl Into<String>) -> Failure {
        let suspects = formulas.iter().map(|&formula| self.ground(formula)).collect();
        Failure::Unproved(Unproved { span, reason: could_not_show(goal), suspects })
    }

    /// `false` also when the solver cannot tell.
    pub fn is_impossible(&mut self, formula: Term) -> Step<bool> {
        self.poll()?;
        if formula == Term::FALSE {
            return Ok(true);
        }
        let formulas = self.ground(formula);
        if let Some(&is_satisfiable) = self.answers.get(&formulas) {
            return Ok(!is_satisfiable);
        }
        let is_impossible = matches!(self.ask(&formulas, &[])?, ScriptAnswer::Unsat);
        self.answers.insert(formulas, !is_impossible);
        Ok(is_impossible)
    }

    pub fn is_valid(&mut self, formula: Term) -> Step<bool> {
        self.is_impossible(!formula)
    }

    /// The values of `wanted` in a solution, with 1 for a formula that holds. `None` proves that there is none.
    pub fn example(&mut self, formula: Term, wanted: &[Term], span: Span) -> Step<Option<Vec<i64>>> {
        let wanted: Vec<Term> = wanted.iter().map(|&term| self.resolve(term)).collect();
        match self.ask(&self.ground(formula), &wanted)? {
            ScriptAnswer::Sat(values) => Ok(Some(values)),
            ScriptAnswer::Unsat => Ok(None),
            ScriptAnswer::Unknown(_) => Err(Failure::at(span, Reason::GaveUp.to_string())),
        }
    }

    /// The smallest size at which a suspect of a failure holds.
    pub fn smallest_size(&mut self, suspect: &[Term]) -> Step<Option<i64>> {
        // The search for sizes has an allowance of its own.
        self.allowance = MOST_QUERIES;
        let exact_bits = small_bits_are_exact(suspect);
        let (mut low, mut best) = (2, None);
        // Most faults show at once, so the first try is at the bottom.
        let mut high = 6;
        while low < best.unwrap_or(LARGEST_SIZE) {
            let formulas = [suspect, &[Term::SIZE.within(low, high + 1), exact_bits]].concat();
            match self.ask(&formulas, &[Term::SIZE])? {
                ScriptAnswer::Sat(values) => best = Some(values[0]),
                ScriptAnswer::Unsat => low = high + 1,
                ScriptAnswer::Unknown(_) => break,
            }
            // The solver's own example is often the smallest, so the next try is just below it.
            high = best.map_or(LARGEST_SIZE, |best| if high == LARGEST_SIZE { best - 1 } else { (low + best - 1) / 2 });
        }
        Ok(best)
    }

    pub fn ground(&self, formula: Term) -> Vec<Term> {
        ground(formula & self.permitted & Term::RANK.is_rank(), &self.knowledge)
    }

    fn ask(&mut self, formulas: &[Term], wanted: &[Term]) -> Step<ScriptAnswer> {
        self.poll()?;
        if formulas.contains(&Term::FALSE) {
            return Ok(ScriptAnswer::Unsat);
        }
        let used_up = || Failure::Abandoned("the search for a proof reached its limit".to_owned());
        self.allowance = self.allowance.checked_sub(1).ok_or_else(used_up)?;
        let names: Vec<String> = (0..wanted.len()).map(name).collect();
        let answer = self.solver.check_script(&script(formulas, wanted), &names, self.budget);
        let answer = answer.map_err(Failure::Interrupted)?;
        match &answer {
            ScriptAnswer::Unknown(Reason::GaveUp) if self.unanswered < MOST_UNANSWERED => self.unanswered += 1,
            ScriptAnswer::Unknown(reason) => return Err(Failure::Abandoned(reason.to_string())),
            _ => {}
        }
        Ok(answer)
    }
}
