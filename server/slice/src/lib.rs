//! A [`Skeleton`] to process terms that hold only what steers communication.
//!
//! 1. [`propagate`] turns variables into expressions over symbols, and folds what is decided.
//! 2. [`analyse`] finds what is tracked, what ranks agree on, and what is numerical work.
//! 3. [`summarise`] and [`outcomes`] replace that work by guesses, and [`pending`] picks the uses of buffers that matter.
//! 4. [`slice`] keeps what the calls depend on.
//! 5. [`lift`] and [`emit`] make named processes of it, and [`obligations`] states what would settle the checks left out.
//!
//! Invariant: nothing here knows Java. A front end for another language would produce a skeleton too.

mod agreement;
mod algebra;
mod analyse;
mod dump;
mod emit;
mod entailment;
mod flow;
mod frames;
mod function;
mod graph;
mod lift;
pub mod names;
mod obligations;
mod outcomes;
mod paths;
mod pending;
mod propagate;
mod sample;
pub mod skeleton;
mod slice;
mod summarise;
mod survey;
mod termination;
mod thresholds;

use std::collections::{BTreeMap, BTreeSet, HashMap};

use portent_futures::{
    Assumptions, Budget, Definitions, Expr, Ident, Interrupt, Name, Obligation, Parameter, Process, Span,
};

use self::algebra::short_items;
use self::analyse::Analysis;
use self::emit::Emitter;
use self::graph::{Graph, Origin, Symbol};
use self::lift::Lifted;
use self::skeleton::{MethodKey, Skeleton};
use self::slice::Point;
pub use self::slice::Wanted;
pub use self::survey::{Survey, Usage, survey};
pub use self::thresholds::LARGEST_TRIAL_SIZE;

pub struct Request<'a> {
    pub entry: MethodKey,
    pub is_main: bool,
    pub purpose: Purpose,
    /// Names that no inferred process may have.
    pub taken: &'a BTreeSet<Name>,
    /// Futures that stand for calls of methods which have no contract yet. Their variables are Java expressions.
    pub summaries: Option<&'a BTreeMap<MethodKey, Process>>,
    /// What receivers outside the entry need of its messages, by call.
    pub payloads: Option<&'a BTreeMap<Span, Wanted>>,
    /// Whether a message predicts nothing where what it holds is untracked.
    pub omits_guesses: bool,
    /// Set for a model that only looks for certain faults, on concrete inputs.
    pub trial: Option<Depth>,
    /// Gives the value of an opaque function, by its name, where its arguments have turned out to be known.
    pub evaluate: fn(&str, &[Expr]) -> Option<Expr>,
}

/// How much of a program's computing a trial runs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    /// Long silent loops are left out, and are checked in their first and last rounds.
    Shallow,
    /// All tracked work on integers that a call or a check needs is run, however long it takes.
    Deep,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// Everything that the model check can use.
    Checking,
    /// No checks, `finalize`, counts, types or buffers; and what is left at each statement of the entry.
    Hovering,
    /// As the last, with what is left at the start of each round of a loop instead.
    Annotating,
}

pub struct Distilled {
    pub future: Process,
    /// The free variables of `future`, which are Java expressions.
    pub inputs: Vec<Parameter>,
    pub definitions: Definitions,
    /// By statement or loop, in the order of the text. An error names a value that Java has no name for there.
    pub remaining: Vec<(Span, Result<Process, Name>)>,
    /// Methods with a future of their own, for which it could not stand.
    pub read_through: BTreeSet<MethodKey>,
    pub payloads: BTreeMap<Span, Wanted>,
    pub assumptions: Assumptions,
    pub obligations: Vec<Obligation>,
    /// The places of the untracked values that communication depends on, and of each `Parallel` whose results it does.
    pub guesses: BTreeSet<Span>,
    /// What those values stand for.
    pub guessed: BTreeSet<String>,
    /// The places of those that decide more than whether the run is ended.
    pub steering_guesses: BTreeSet<Span>,
    /// The places of the untracked values that make ranks differ on any of the last, also through numerical work.
    pub varying_guesses: BTreeSet<Span>,
}

pub fn distil(skeleton: &Skeleton, request: &Request, budget: &Budget) -> Result<Distilled, Interrupt> {
    tracing::trace!(target: "skeleton", "\n{skeleton}");
    let (mut graph, mut nodes) = propagate::propagate(skeleton, request, budget)?;
    tracing::debug!(symbols = graph.definitions.len(), calls = graph.sites.len(), "propagated");
    let analysis = Analysis::of(&graph, &nodes, request.trial, budget)?;
    let operands = summarise::operands_of_results(&graph, &analysis);
    summarise::summarise(&mut graph, &analysis, request, &mut nodes);
    outcomes::guess_unruly_values(&mut graph, &analysis, &nodes);
    budget.check()?;
    pending::expose_accesses(&graph, &mut nodes);
    let mut slice = slice::slice(&graph, &analysis, &nodes, request, budget)?;
    tracing::debug!(routines = slice.routines.len(), guesses = slice.guesses.len(), "sliced");
    let mut assumptions = std::mem::take(&mut graph.assumptions);
    assumptions.include(&slice.assumptions);
    let obligations = match request.is_for_reading() || request.trial.is_some() {
        true => Vec::new(),
        false => obligations::record(&graph, &analysis, &nodes, std::mem::take(&mut slice.doubts), &mut assumptions),
    };
    let steering = summarise::steering_guesses(&graph, &slice.root, &slice.routines);
    let lifted = Lifted::of(&slice.root, &slice.routines, budget)?;

    let mut emitter = Emitter::new(&graph, &analysis, &slice.routines, &lifted, request.taken.clone());
    let inputs = lifted.free_symbols(&slice.root);
    let future = emitter.term(&slice.root, by_own_names(&graph, &inputs));
    slice.points.reverse();
    slice.points.sort_by_key(|point| point.span);
    let mut remaining = Vec::new();
    for Point { span, flow, visible } in &slice.points {
        budget.check()?;
        let free = lifted.free_symbols(flow);
        let values = visible
            .as_ref()
            .map_or_else(|| Ok(by_own_names(&graph, &free)), |visible| by_java_names(&graph, &free, visible));
        remaining.push((*span, values.map(|values| emitter.term(flow, values))));
    }
    let parameter = |input: Symbol| Parameter {
        name: Ident::new(graph[input].name.clone(), Span::NONE),
        ty: graph[input].ty.clone(),
    };
    Ok(Distilled {
        future,
        inputs: inputs.into_iter().map(parameter).collect(),
        definitions: emitter.definitions(budget)?,
        remaining,
        read_through: slice.read_through,
        payloads: slice.payloads,
        varying_guesses: summarise::varying_guesses(&graph, &analysis, &operands, &steering),
        steering_guesses: steering.iter().map(|&symbol| graph[symbol].span).collect(),
        guesses: slice.guesses,
        guessed: slice.guessed,
        assumptions,
        obligations,
    })
}

impl Request<'_> {
    fn is_for_reading(&self) -> bool {
        self.purpose != Purpose::Checking
    }
}

fn by_own_names(graph: &Graph, symbols: &BTreeSet<Symbol>) -> HashMap<Symbol, Expr> {
    let mut taken = BTreeSet::new();
    let named = |&symbol: &Symbol| {
        let name = match graph[symbol].origin {
            Origin::Input => graph[symbol].name.clone(),
            _ => names::of_variable(&graph[symbol].name, |name| taken.contains(name)),
        };
        taken.insert(name.clone());
        (symbol, Expr::var(name))
    };
    symbols.iter().map(named).collect()
}

/// Each symbol as the Java variable, or element of an array, that holds it.
fn by_java_names(
    graph: &Graph,
    symbols: &BTreeSet<Symbol>,
    visible: &[(Name, Expr)],
) -> Result<HashMap<Symbol, Expr>, Name> {
    let holder = |symbol: Symbol| {
        let is_it = |value: &Expr| Symbol::of(value) == Some(symbol);
        let whole = visible.iter().find(|(_, value)| is_it(value)).map(|(java, _)| Expr::var(java.clone()));
        whole.or_else(|| {
            let (java, at) =
                visible.iter().find_map(|(java, value)| Some((java, short_items(value)?.iter().position(is_it)?)))?;
            Some(Expr::index(Expr::var(java.clone()), Expr::int(at as i64)))
        })
    };
    symbols.iter().map(|&symbol| Ok((symbol, holder(symbol).ok_or_else(|| graph[symbol].name.clone())?))).collect()
}
