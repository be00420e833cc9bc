//! The solver that the other layers hold: the simplifier, then Z3, then evaluation.

use std::collections::BTreeMap;
use std::sync::Arc;

use portent_futures::{Budget, Expr, ExprKind, Function, Interrupt, Name, Simplifier, UnaryOp};

use crate::child::Failure;
use crate::encode::{EXACT_OPERATORS, Encoder, LINEAR_OPERATORS, PRELUDE};
use crate::example::Readout;
use crate::recursion::{self, Recursion};
use crate::refute::{QUICK, THOROUGH, is_no_counterexample, refute};
use crate::session::{Satisfiability, Session};
use crate::{Counterexample, Options, Query, Reason, Variable, Verdict};

/// Decides queries. Z3 is started by the first query that needs it, and ends when this is dropped.
pub struct Solver {
    session: Session,
    /// The functions of the last query.
    functions: BTreeMap<Name, Arc<Function>>,
    /// Those of them that recurse.
    recursive: Arc<BTreeMap<Name, Recursion>>,
}

/// What Z3 says of a script that the caller wrote itself.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ScriptAnswer {
    /// With the values that were asked for; a boolean is 0 or 1.
    Sat(Vec<i64>),
    Unsat,
    Unknown(Reason),
}

impl Default for Solver {
    fn default() -> Solver {
        Solver::new(Options::default())
    }
}

impl Solver {
    pub fn new(options: Options) -> Solver {
        Solver { session: Session::new(options), functions: BTreeMap::new(), recursive: Arc::default() }
    }

    /// How often Z3 has been asked: a measure of work that does not depend on the machine.
    pub fn checks(&self) -> u64 {
        self.session.checks
    }

    /// Whether the budget last ran out while Z3 had long been silent. Asking clears this.
    pub fn take_stall(&mut self) -> bool {
        std::mem::take(&mut self.session.has_stalled)
    }

    /// Proves the query, or looks for a small counterexample.
    pub fn check(&mut self, query: Query, budget: &Budget) -> Result<Verdict, Interrupt> {
        budget.check()?;
        if is_obvious(query) {
            return Ok(Verdict::Valid);
        }
        let (reason, hint) = match recover(self.ask_z3(query, budget), |reason| (Verdict::Unknown(reason), None))? {
            (Verdict::Unknown(reason), hint) => (reason, hint),
            (decided, _) => return Ok(decided),
        };
        Ok(refute(query, hint.as_ref(), THOROUGH, budget)?.map_or(Verdict::Unknown(reason), Verdict::Refuted))
    }

    /// Whether the query is proved with modest effort, or why Z3 could not be asked. No counterexample is sought.
    pub fn try_to_prove(&mut self, query: Query, budget: &Budget) -> Result<Result<bool, Reason>, Interrupt> {
        budget.check()?;
        if is_obvious(query) {
            return Ok(Ok(true));
        }
        let recursion = self.recursion(query, budget)?;
        let found = self.satisfy(query, &negation(query, &recursion), budget);
        recover(found.map(|(found, _)| Ok(found == Satisfiability::Unsat)), Err)
    }

    /// Checks SMT-LIB declarations and assertions in a scope of their own. `wanted` are terms of sort `Int` or `Bool`.
    pub fn check_script(
        &mut self,
        script: &str,
        wanted: &[String],
        budget: &Budget,
    ) -> Result<ScriptAnswer, Interrupt> {
        budget.check()?;
        let wanted: Vec<&str> = wanted.iter().map(String::as_str).collect();
        let answer = self.session.check(script, budget).and_then(|found| {
            let values = match found {
                Satisfiability::Unsat => return Ok(ScriptAnswer::Unsat),
                Satisfiability::Sat if wanted.is_empty() => Some(Vec::new()),
                Satisfiability::Sat => self.session.values(&wanted, budget)?,
                Satisfiability::Unknown => None,
            };
            Ok(values.map_or(ScriptAnswer::Unknown(Reason::GaveUp), ScriptAnswer::Sat))
        });
        recover(answer, ScriptAnswer::Unknown)
    }

    /// With `Unknown` may come values that Z3 takes for a counterexample.
    fn ask_z3(&mut self, query: Query, budget: &Budget) -> Result<(Verdict, Option<Counterexample>), Failure> {
        let recursion = self.recursion(query, budget).map_err(Failure::Interrupted)?;
        let mut encoder = negation(query, &recursion);
        let inexact = encoder.inexact.clone();
        let mut found = match self.satisfy(query, &encoder, budget)? {
            (Satisfiability::Unsat, _) => return Ok((Verdict::Valid, None)),
            (_, Some(example)) => return Ok((Verdict::Refuted(example), None)),
            (found, None) => found,
        };
        let readout = Readout::new(&mut encoder, query.show);
        let script = script(&encoder, EXACT_OPERATORS);
        found = match found {
            Satisfiability::Sat => self.session.check(&script, budget)?,
            _ => self.session.check_afresh(&script, budget)?,
        };
        let example = match found {
            Satisfiability::Unsat => return Ok((Verdict::Valid, None)),
            Satisfiability::Sat => readout.smallest(&mut self.session, budget)?,
            Satisfiability::Unknown => None,
        };
        Ok(match (example, inexact) {
            (Some(example), None) if is_no_counterexample(query, &example) => {
                (Verdict::Unknown(Reason::SolverFailed("gave a counterexample that evaluation refutes".into())), None)
            }
            (Some(example), None) => (Verdict::Refuted(example), None),
            (hint, Some(what)) => (Verdict::Unknown(Reason::Unsupported(what)), hint),
            (None, None) => (Verdict::Unknown(Reason::GaveUp), None),
        })
    }

    /// Nonlinear arithmetic is slow, so first come a linear approximation, for a proof, and evaluation, for a counterexample.
    fn satisfy(
        &mut self,
        query: Query,
        encoder: &Encoder,
        budget: &Budget,
    ) -> Result<(Satisfiability, Option<Counterexample>), Failure> {
        if encoder.is_nonlinear {
            if self.session.check(&script(encoder, LINEAR_OPERATORS), budget)? == Satisfiability::Unsat {
                return Ok((Satisfiability::Unsat, None));
            }
            if let Some(example) = refute(query, None, QUICK, budget).map_err(Failure::Interrupted)? {
                return Ok((Satisfiability::Sat, Some(example)));
            }
        }
        Ok((self.session.check(&script(encoder, EXACT_OPERATORS), budget)?, None))
    }

    fn recursion(&mut self, query: Query, budget: &Budget) -> Result<Arc<BTreeMap<Name, Recursion>>, Interrupt> {
        if self.functions == query.definitions.functions {
            return Ok(self.recursive.clone());
        }
        let mut is_final = true;
        let classes = Arc::new(recursion::classify(query.definitions, |decreases, unproved| {
            let found = self.satisfy(decreases, &negation(decreases, unproved), budget);
            is_final &= found.is_ok();
            recover(found.map(|(found, _)| found == Satisfiability::Unsat), |_| false)
        })?);
        if is_final {
            (self.functions, self.recursive) = (query.definitions.functions.clone(), classes.clone());
        }
        Ok(classes)
    }
}

fn is_obvious(query: Query) -> bool {
    let type_of = |name: &str| match query.variables.get(name) {
        Some(Variable::Free(ty)) => Some(ty.clone()),
        _ => None,
    };
    let assumed: Vec<&Expr> = query.assumptions.iter().flat_map(Expr::conjuncts).collect();
    let follows = |part: &Expr| {
        // A quantifier may hide a variable's declaration, and so its type.
        let has_binder = || part.any(|inner| matches!(*inner.kind, ExprKind::Quantified { .. }));
        assumed.contains(&part) || !has_binder() && Simplifier::new(&type_of).simplify(part).as_bool() == Some(true)
    };
    assumed.iter().any(|fact| fact.as_bool() == Some(false)) || query.goal.conjuncts().into_iter().all(follows)
}

fn negation<'a>(query: Query<'a>, recursion: &'a BTreeMap<Name, Recursion>) -> Encoder<'a> {
    let mut encoder = Encoder::new(query.definitions, query.variables, recursion);
    encoder.assert(&Expr::unary(UnaryOp::Not, query.goal.clone()));
    query.assumptions.iter().for_each(|assumption| encoder.assert(assumption));
    encoder
}

fn script(encoder: &Encoder, operators: &str) -> String {
    [PRELUDE, if encoder.is_nonlinear { operators } else { "" }, &encoder.script.text].concat()
}

fn recover<T>(result: Result<T, Failure>, unknown: impl FnOnce(Reason) -> T) -> Result<T, Interrupt> {
    match result {
        Ok(answer) => Ok(answer),
        Err(Failure::Broken(reason)) => Ok(unknown(reason)),
        Err(Failure::Interrupted(interrupt)) => Err(interrupt),
    }
}
