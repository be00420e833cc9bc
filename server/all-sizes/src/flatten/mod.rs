//! From process terms to a [`Program`], by running them once on symbolic values.
//!
//! Tail calls are jumps, and cycles of them are loops, so the many spellings of one control flow give one form.

mod actions;
mod call_graph;
mod carried;
mod collectives;
mod communicators;
mod control;
mod expressions;
mod functions;
mod grids;
mod loops;
mod operators;
mod probes;
mod properties;
mod recurrences;
mod requests;
mod sequences;
mod value;

use std::collections::BTreeMap;

use portent_futures::{Input, Model, Name, Span, Type};
use portent_mpi::{NetworkProfile, Unchecked};

use crate::logic::{Failure, Reasoner, Step, Term};
use crate::program::{Check, Communicator, Item, Notes, Operation, Place, Program, Site};
use actions::Call;
use call_graph::CallGraph;
use probes::Probe;
use value::Value;

use crate::thresholds::{DEEPEST_FUTURE, MOST_STEPS};

type Scope = BTreeMap<Name, Value>;

pub fn flatten(model: &Model, reasoner: &mut Reasoner) -> Step<Program> {
    let mut flattener = Flattener {
        model,
        profile: NetworkProfile::of(model.library),
        reasoner,
        graph: CallGraph::of(model),
        program: Program::default(),
        inputs: Scope::new(),
        per_rank: Scope::new(),
        counters: Vec::new(),
        active: Vec::new(),
        posted: BTreeMap::new(),
        probe: None,
        finalized: Term::FALSE,
        communicators: communicators::predefined(),
        may_stop: false,
        outermost_loop: 0,
        computed: Vec::new(),
        hoisted: Notes::default(),
        variables: Vec::new(),
        places: 0,
        steps: 0,
        depth: 0,
    };
    for condition in &model.requires {
        let permitted = flattener.truth(condition, &Scope::new(), Term::TRUE)?;
        flattener.reasoner.permitted = flattener.reasoner.permitted & permitted;
    }
    for input in &model.inputs {
        flattener.input(input)?;
    }
    flattener.call(&model.run, &Scope::new(), Term::TRUE)?;
    flattener.forget_probe(model.name.span);
    let demands = flattener.demands()?;
    let Flattener { mut program, may_stop, variables, hoisted, .. } = flattener;
    program.notes.extend(hoisted);
    Ok(Program { demands, may_stop, variables, ..program })
}

struct Flattener<'a, 'solver> {
    model: &'a Model,
    profile: &'static NetworkProfile,
    reasoner: &'a mut Reasoner<'solver>,
    graph: CallGraph,
    /// Inside a loop: what its body has given so far, with guards that are relative to the start of a round.
    program: Program,
    inputs: Scope,
    per_rank: Scope,
    counters: Vec<Term>,
    /// The processes whose bodies are being run.
    active: Vec<Name>,
    /// Each immediate receive, by its order.
    posted: BTreeMap<usize, Site>,
    probe: Option<Probe>,
    /// Whether the rank has called `Finalize`.
    finalized: Term,
    communicators: Vec<Communicator>,
    may_stop: bool,
    /// The order of the outermost loop that is being run.
    outermost_loop: usize,
    /// The calls of recursive functions with their results, and what must be shown of them.
    computed: Vec<(Name, Vec<Value>, Value)>,
    hoisted: Notes,
    variables: Vec<(Term, Name)>,
    places: usize,
    steps: usize,
    depth: usize,
}

impl Flattener<'_, '_> {
    fn input(&mut self, input: &Input) -> Step {
        let span = input.name.span;
        let value = self.choice(&input.ty, input.range.as_ref(), input.shared, &Scope::new(), Term::TRUE, span)?;
        if input.distinct && !input.shared && input.ty == Type::Int {
            let owner = Term::unknown(&[value.number]);
            self.reasoner.knowledge.assume(value.number, Term::RANK.is_rank().implies(owner.equals(Term::RANK)));
            if let Some((low, high)) = &input.range {
                // If there are only as many values as ranks, each is taken. The two ends are the ones that matter.
                let ends =
                    [self.number(low, &Scope::new(), Term::TRUE)?, self.number(high, &Scope::new(), Term::TRUE)?];
                let is_taken = ends.map(|end| (Term::variable(), end));
                let is_taken = is_taken.map(|(taker, end)| taker.is_rank() & value.number.on(taker).equals(end));
                if ends[1] - ends[0] + 1 == Term::SIZE {
                    self.program.late_facts.push((value.number, Term::all(is_taken)));
                }
            }
        }
        let inputs = if input.shared { &mut self.inputs } else { &mut self.per_rank };
        inputs.insert(input.name.name.clone(), value);
        Ok(())
    }

    /// Runs `work` one level deeper, within the limits.
    fn nested<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> Step<T>) -> Step<T> {
        self.steps += 1;
        if self.depth >= DEEPEST_FUTURE || self.steps > MOST_STEPS {
            return Err(Failure::at(span, "the future is too large"));
        }
        if self.steps.is_multiple_of(1024) {
            self.reasoner.poll()?;
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    fn place(&mut self, guard: Term, span: Span) -> Place {
        self.places += 1;
        Place { order: self.places, guard, counters: self.counters.clone(), span }
    }

    fn emit(&mut self, operation: Operation, guard: Term, span: Span) -> Site {
        self.require_no_probe(guard, span);
        let site = Site { place: self.place(guard, span), operation };
        self.program.items.push(Item::Site(site.clone()));
        site
    }

    /// Notes that `holds` must be shown wherever `guard` is true, and gives that check unless it is trivial.
    fn require(&mut self, guard: Term, holds: Term, span: Span, goal: impl Into<String>) -> Option<&mut Check> {
        let violated = Some(guard & !holds).filter(|&violated| violated != Term::FALSE)?;
        let (argument, assumption, property) = (None, None, None);
        self.program.notes.checks.push(Check { violated, argument, assumption, span, goal: goal.into(), property });
        self.program.notes.checks.last_mut()
    }

    /// As [`Flattener::require`], for what Java would throw on before the call is made.
    fn require_of_argument(&mut self, guard: Term, holds: Term, span: Span, goal: &str) {
        self.require(guard, holds, span, goal).into_iter().for_each(|check| check.argument = Some(holds));
    }

    /// The same for the counts of a call, which a proof must say that it has assumed.
    fn require_of_counts(&mut self, call: Call, guard: Term, holds: Term, goal: &str) {
        if let Some(check) = self.require(guard, holds, call.span, goal) {
            check.argument = Some(holds);
            check.assumption = Some(Unchecked::Count.assumption(call.action.kind, call.span));
        }
    }

    /// What tells apart the instances of the present place: the rank, unless it is left out, and the counters.
    fn instance(&self, is_shared: bool) -> Vec<Term> {
        (!is_shared).then_some(Term::RANK).into_iter().chain(self.counters.iter().copied()).collect()
    }
}

fn unsupported(span: Span, what: &str) -> Failure {
    Failure::at(span, format!("no rule covers {what}"))
}
