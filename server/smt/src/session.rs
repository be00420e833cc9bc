//! The conversation with Z3: scopes, checks and values, and a new process after any failure.

use std::time::{Duration, Instant};

use portent_futures::{Budget, Interrupt};

use crate::child::{Failure, Z3};
use crate::thresholds::MOST_FAILURES;
use crate::{Options, Reason};

const PAUSE_AFTER_FAILURES: Duration = Duration::from_secs(30);
/// Nearly every query is answered in a hundredth of this.
const LONG_SILENCE: Duration = Duration::from_secs(1);

pub struct Session {
    pub options: Options,
    z3: Option<Z3>,
    /// Scopes of an earlier script, which are closed with the next.
    open_scopes: usize,
    /// Z3 4.8 may refuse further commands once a limit was reached.
    needs_reset: bool,
    failures: Vec<(Reason, Instant)>,
    pub checks: u64,
    pub has_stalled: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Satisfiability {
    Sat,
    Unsat,
    Unknown,
}

impl Session {
    pub fn new(options: Options) -> Session {
        Session {
            options,
            z3: None,
            open_scopes: 0,
            needs_reset: false,
            failures: Vec::new(),
            checks: 0,
            has_stalled: false,
        }
    }

    /// Forgets the last script, and checks this one.
    pub fn check(&mut self, script: &str, budget: &Budget) -> Result<Satisfiability, Failure> {
        let opening = self.opening()?;
        self.open_scopes = 1;
        self.check_sat(&format!("{opening}(push 1)\n{script}"), budget)
    }

    /// As [`Session::check`], outside any scope. That costs milliseconds, but lets Z3 use its stronger procedures.
    pub fn check_afresh(&mut self, script: &str, budget: &Budget) -> Result<Satisfiability, Failure> {
        self.needs_reset = true;
        let opening = self.opening()?;
        self.needs_reset = true;
        self.check_sat(&format!("{opening}{script}"), budget)
    }

    /// Adds `fact` to the last script if that leaves it satisfiable, and then gives the values of `terms`.
    pub fn narrow(&mut self, fact: &str, terms: &[&str], budget: &Budget) -> Result<Option<Vec<i64>>, Failure> {
        if self.needs_reset {
            return Ok(None);
        }
        self.open_scopes += 1;
        match self.check_sat(&format!("(push 1)(assert {fact})"), budget)? {
            Satisfiability::Sat => return self.values(terms, budget),
            Satisfiability::Unsat => {
                self.open_scopes -= 1;
                self.ask("(pop 1)", budget)?;
            }
            Satisfiability::Unknown => {}
        }
        Ok(None)
    }

    /// Of ints and booleans (0 or 1), after a check that gave `Sat`. `None` if one is beyond 64 bits, or is no literal.
    pub fn values(&mut self, terms: &[&str], budget: &Budget) -> Result<Option<Vec<i64>>, Failure> {
        let commands: String = terms.iter().map(|term| format!("(eval {term} :completion true)(echo \";\")")).collect();
        let answer = self.ask(&commands, budget)?;
        let values: Vec<&str> = answer.trim().split_terminator(';').collect();
        if values.len() != terms.len() {
            return Err(self.fail(Failure::nonsense(&answer)));
        }
        Ok(values.into_iter().map(parse_value).collect())
    }

    /// Starts Z3 if need be, and gives the commands that clear it.
    fn opening(&mut self) -> Result<String, Failure> {
        if self.z3.as_mut().is_some_and(Z3::has_ended) {
            self.z3 = None;
        }
        let limit = format!("(set-option :rlimit {})", self.options.resource_limit);
        let open_scopes = std::mem::take(&mut self.open_scopes);
        let needs_reset = std::mem::take(&mut self.needs_reset);
        if self.z3.is_some() {
            return Ok(if needs_reset { format!("(reset){limit}") } else { format!("(pop {open_scopes})") });
        }
        if let Some((reason, when)) = self.failures.last()
            && self.failures.len() >= MOST_FAILURES
            && when.elapsed() < PAUSE_AFTER_FAILURES
        {
            return Err(Failure::Broken(reason.clone()));
        }
        let executable = self.options.executable.as_ref().ok_or(Failure::Broken(Reason::NoSolver))?;
        self.z3 = Some(Z3::start(executable)?);
        Ok(limit)
    }

    fn check_sat(&mut self, commands: &str, budget: &Budget) -> Result<Satisfiability, Failure> {
        self.checks += 1;
        let answer = self.ask(&format!("{commands}\n(check-sat)"), budget)?;
        let reached_limit = ["canceled", "resource limit", "memory"].iter().any(|sign| answer.contains(sign));
        let result = match answer.trim() {
            "sat" => Satisfiability::Sat,
            "unsat" => Satisfiability::Unsat,
            "unknown" => Satisfiability::Unknown,
            error if error.starts_with("(error") && reached_limit => Satisfiability::Unknown,
            _ => return Err(self.fail(Failure::nonsense(&answer))),
        };
        self.needs_reset |= result == Satisfiability::Unknown;
        self.failures.clear();
        Ok(result)
    }

    fn ask(&mut self, commands: &str, budget: &Budget) -> Result<String, Failure> {
        let z3 = self.z3.as_mut().ok_or(Failure::Broken(Reason::NoSolver))?;
        let asked = Instant::now();
        let answer = z3.ask(commands, self.options.timeout, budget);
        self.has_stalled =
            matches!(answer, Err(Failure::Interrupted(Interrupt::OutOfTime))) && asked.elapsed() > LONG_SILENCE;
        answer.map_err(|failure| self.fail(failure))
    }

    fn fail(&mut self, failure: Failure) -> Failure {
        self.z3 = None;
        if let Failure::Broken(reason) = &failure {
            self.failures.truncate(MOST_FAILURES);
            self.failures.push((reason.clone(), Instant::now()));
        }
        failure
    }
}

fn parse_value(text: &str) -> Option<i64> {
    match text.trim() {
        "true" => Some(1),
        "false" => Some(0),
        number => number.replace(['(', ')', ' '], "").parse().ok(),
    }
}
