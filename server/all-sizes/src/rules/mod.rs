//! The rules. A run is cut into *phases*, each of which cannot hang and leaves nothing pending.

mod align;
mod buffers;
mod channels;
mod checks;
mod claims;
mod collective;
mod exchange;
mod hub;
mod last_round;
mod levels;
mod lock_step;
mod payloads;
mod phases;
mod pool;
mod properties;
mod requests;
mod results;
mod stream;
mod termination;
mod wildcards;

use std::collections::BTreeSet;

use portent_futures::{Assumptions, Model, Span};

use crate::logic::{Failure, Reasoner, Step, Symbol, Term, Unproved};
use crate::program::{Item, Program};
use crate::thresholds::QUERIES_PER_ITEM;
use crate::{Phase, Proof};

pub fn prove(model: &Model, program: &Program, reasoner: &mut Reasoner) -> Step<Proof> {
    reasoner.allow(QUERIES_PER_ITEM * program.items.len());
    let used = payloads::used_symbols(program, reasoner);
    let mut prover = Prover { model, program, reasoner, used, progress: Progress::default() };
    // These are cheap, and name the cause better than the phase that they would upset.
    prover.checks_without_data()?;
    prover.phases(program.items.clone(), &Frame::default())?;
    prover.open_loops_end()?;
    prover.shared_choices_agree()?;
    prover.buffers_are_free()?;
    program.late_facts.iter().for_each(|&(input, fact)| prover.reasoner.knowledge.assume(input, fact));
    prover.checks()?;
    let properties = prover.properties()?;
    prover.reasoner.poll()?;
    let Progress { mut phases, assumptions, .. } = prover.progress;
    if phases.is_empty() {
        phases.push(Phase { span: model.name.span, depth: 0, argument: "No rank communicates.".to_owned() });
    }
    Ok(Proof { phases, properties, assumptions, sizes: Vec::new() })
}

struct Prover<'a, 'solver> {
    model: &'a Model,
    program: &'a Program,
    reasoner: &'a mut Reasoner<'solver>,
    /// The unknown functions on which something depends. Nothing need be learnt about the others.
    used: BTreeSet<Symbol>,
    progress: Progress,
}

/// What the rules have established, besides the reasoner's knowledge.
#[derive(Default)]
struct Progress {
    phases: Vec<Phase>,
    /// The open loops that are known to end, by their order.
    ended: Vec<usize>,
    assumptions: Assumptions,
}

/// Where a phase stands in the run.
#[derive(Clone, Default)]
struct Frame<'a> {
    /// Those of the enclosing loops that all ranks run in step. A phase is about one value of them.
    counters: Vec<Term>,
    /// What runs after it, the last first.
    later: Vec<Later<'a>>,
}

#[derive(Clone, Copy)]
enum Later<'a> {
    Items(&'a [Item]),
    /// The remaining rounds of the loop with this counter and body.
    Rounds(Term, &'a [Item]),
}

impl<'a> Frame<'a> {
    fn depth(&self) -> usize {
        self.counters.len()
    }

    fn followed_by(&self, items: &'a [Item]) -> Frame<'a> {
        Frame { counters: self.counters.clone(), later: [&self.later[..], &[Later::Items(items)]].concat() }
    }
}

impl Prover<'_, '_> {
    /// Tries a rule, and forgets what it guessed if it does not apply.
    fn attempt<T>(&mut self, rule: impl FnOnce(&mut Self) -> Step<T>) -> Step<Result<T, Unproved>> {
        let knowledge = self.reasoner.knowledge.clone();
        let (n_phases, n_ended) = (self.progress.phases.len(), self.progress.ended.len());
        match rule(self) {
            Ok(result) => Ok(Ok(result)),
            Err(Failure::Unproved(unproved)) => {
                self.reasoner.knowledge = knowledge;
                self.progress.phases.truncate(n_phases);
                self.progress.ended.truncate(n_ended);
                Ok(Err(unproved))
            }
            Err(other) => Err(other),
        }
    }

    fn record(&mut self, span: Span, frame: &Frame, argument: impl Into<String>) {
        let span = if span.is_none() { self.model.name.span } else { span };
        self.progress.phases.push(Phase { span, depth: frame.depth(), argument: argument.into() });
    }

    /// The items with what has been learnt put in, less those that no rank runs.
    fn resolved(&self, mut items: Vec<Item>) -> Vec<Item> {
        items.iter_mut().for_each(|item| item.change_terms(&|term| self.reasoner.resolve(term)));
        items.retain(|item| item.place().guard != Term::FALSE);
        items
    }
}

/// A new variable for some rank, and that the rank exists.
fn some_rank() -> (Term, Term) {
    let rank = Term::variable();
    (rank, rank.is_rank())
}
