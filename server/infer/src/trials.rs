//! Trials: the models of one `main` on a few concrete inputs, with Java's 32-bit arithmetic and its own exceptions.

mod plans;

use std::collections::BTreeSet;

use portent_futures::{Budget, Expr, Model, Span, Undecided, terms};
use portent_java::{Channel, MethodId, Program};
use portent_slice::skeleton::{Skeleton, Stmt, StmtKind, Var};
use portent_slice::{Depth, Purpose, Request, Usage};

pub use self::plans::{Given, Plan, Reason};
use crate::extract::{self, Contracts, Demands, Naming, Summaries};
use crate::thresholds::{MOST_TRIAL_STATEMENTS, MOST_TRIALS};

/// Something that a program reads from outside.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Source {
    NArguments,
    /// By its position among the user's own.
    Argument(usize),
    Property(String),
    Environment(String),
    /// Of the call that reads the keyboard or a file.
    Read {
        channel: Channel,
        span: Span,
        part: Reading,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    /// The one text or number that the call reads.
    Only,
    /// What each of many lines or items is.
    Each,
    /// How many lines or items there are.
    Length,
}

pub struct Trials<'a> {
    program: &'a Program,
    main: MethodId,
    /// It starts with a statement for each input, which gives that its value.
    skeleton: Skeleton,
    /// Those statements for inputs that a trial leaves untracked.
    guesses: Vec<(Var, Stmt)>,
    inputs: Vec<(Source, Usage)>,
    n_arguments: usize,
    n_statements: usize,
    /// A loop reads the same input in each round, so it is no fault if that loop never ends.
    pub has_endless_input: bool,
}

impl<'a> Trials<'a> {
    pub fn of(program: &'a Program, main: MethodId, budget: &Budget) -> Result<Trials<'a>, Undecided> {
        let translate = |demands: &Demands| {
            extract::extract(program, main, Naming::Trial, Contracts::Ignored, (Summaries::default(), demands), budget)
        };
        let mut extraction = translate(&Demands::default())?;
        let taken = BTreeSet::new();
        if !extraction.offers.is_empty() {
            // A trial must know as much of the threads as the model for all inputs does.
            let request = crate::request(program, main, Purpose::Checking, &taken);
            let (.., demands) = crate::infer(program, &request, Naming::Entry, Contracts::Ignored, None, budget)?;
            extraction = translate(&demands)?;
        }
        let (mut skeleton, inputs) = (extraction.skeleton, extraction.inputs);
        let request =
            Request { trial: Some(Depth::Shallow), ..crate::request(program, main, Purpose::Checking, &taken) };
        let mut survey = portent_slice::survey(&skeleton, inputs.sources.len(), &request, budget)
            .map_err(|_| crate::out_of_time(program, main))?;
        survey.guards.retain(|span| inputs.excusable.contains(span));
        remove_checks(&mut skeleton.body, &survey.guards);
        let (sources, variables): (Vec<_>, Vec<_>) = inputs.sources.into_iter().unzip();
        Ok(Trials {
            program,
            main,
            guesses: variables.into_iter().zip(skeleton.body.iter().cloned()).collect(),
            skeleton,
            inputs: sources.into_iter().zip(survey.inputs).collect(),
            n_arguments: inputs.n_arguments,
            n_statements: extraction.n_statements,
            has_endless_input: inputs.is_endless,
        })
    }

    /// The inputs to try at these sizes, the most ordinary first.
    pub fn plans(&self, sizes: &[u32]) -> Vec<Plan> {
        let mut plans = plans::plans(&self.inputs, self.n_arguments, sizes);
        plans.truncate((MOST_TRIAL_STATEMENTS / self.n_statements.max(1)).clamp(2, MOST_TRIALS));
        plans
    }

    /// Whether an exception at this place may only show that a file which the plan makes up is not in the program's
    /// format: its lines are all alike, a word stands for any text, or it is shorter than the program demands.
    pub fn blames_file(&self, plan: &Plan, place: Span) -> bool {
        let mut given = self.inputs.iter().zip(&plan.texts).filter(|(_, text)| text.is_some());
        given.any(|((source, usage), text)| match source {
            Source::Read { channel: Channel::File, part, .. } => match part {
                Reading::Only if text.as_ref().is_some_and(|own| own.parse::<i64>().is_ok()) => false,
                Reading::Only | Reading::Each => usage.exceptions.contains(&place),
                Reading::Length => usage.shortfalls.contains(&place),
            },
            _ => false,
        })
    }

    pub fn model(&mut self, plan: &Plan, depth: Depth, budget: &Budget) -> Result<Model, Undecided> {
        for (position, ((variable, guess), (source, _))) in self.guesses.iter().zip(&self.inputs).enumerate() {
            let value = match (&plan.texts[position], source) {
                (Some(text), _) => Some(characters(text)),
                (None, Source::Read { .. }) => None,
                // This is how a string is `null`.
                (None, _) => Some(terms::seq([terms::int(-1)])),
            };
            self.skeleton.body[position].kind =
                value.map_or(guess.kind.clone(), |own| StmtKind::Assign(*variable, own));
        }
        let taken = crate::declared_names(self.program);
        let request =
            Request { trial: Some(depth), ..crate::request(self.program, self.main, Purpose::Checking, &taken) };
        let distilled = crate::distil(self.program, &self.skeleton, &request, budget)?;
        Ok(crate::model_of(self.program, self.main, self.skeleton.library, distilled))
    }
}

fn characters(text: &str) -> Expr {
    terms::seq(text.encode_utf16().map(|unit| terms::int(unit.into())))
}

fn remove_checks(statements: &mut Vec<Stmt>, places: &BTreeSet<Span>) {
    statements.retain(|own| !(matches!(own.kind, StmtKind::Check(_)) && places.contains(&own.span)));
    statements.iter_mut().flat_map(Stmt::bodies_mut).for_each(|body| remove_checks(body, places));
}
