//! Infers futures from Java.
//!
//! `extract` follows objects, calls and libraries, and leaves a skeleton: a program over plain variables. The crate
//! `portent_slice` slices that down to what steers communication, and turns it into process terms.

mod extract;
mod thresholds;
mod trials;

use std::collections::BTreeSet;
use std::sync::Arc;

use portent_futures::{
    Assumptions, Budget, Definitions, Finding, Ident, Library, Model, Name, Obligation, Process, Related, Span,
    Undecided,
};
use portent_java::{MethodId, Program};
use portent_slice::skeleton::{MethodKey, Skeleton};
pub use portent_slice::{Depth, LARGEST_TRIAL_SIZE};
use portent_slice::{Distilled, Purpose, Request};

pub use self::extract::Contracts;
use self::extract::{Demands, Extraction, Naming, Summaries};
pub use self::thresholds::LARGEST_SMALL_TRIAL;
use self::thresholds::MOST_DEMANDS;
pub use self::trials::{Given, Plan, Reading, Reason, Source, Trials};

#[derive(Clone, Debug)]
pub struct InferredModel {
    /// It has no `requires` or `sizes`.
    pub model: Model,
    /// The methods whose declared futures may stand in it for their bodies.
    pub relies_on: Vec<MethodId>,
    /// Places to show beside any fault of the model.
    pub surprises: Vec<Related>,
    /// Notes on the handles that nothing frees.
    pub leaks: Vec<Finding>,
    pub assumptions: Assumptions,
    /// Proving these makes some of the assumptions needless.
    pub obligations: Vec<Obligation>,
}

/// What one method communicates, in the form that people read: without checks, `finalize` and uses of buffers.
#[derive(Clone, Debug)]
pub struct InferredFutures {
    /// The inferred processes that `future` and `remaining` call.
    pub definitions: Arc<Definitions>,
    pub future: Process,
    /// What is left of the method just before each of its statements, in the order of the text.
    pub remaining: Vec<(Span, Process)>,
    pub assumptions: Assumptions,
}

/// The model that stands for running `main` on every rank.
pub fn infer_model(
    program: &Program,
    main: MethodId,
    contracts: Contracts,
    budget: &Budget,
) -> Result<InferredModel, Undecided> {
    infer_model_within(program, main, contracts, None, budget)
}

/// The reason for which [`infer_model_within`] gives up at its limit.
pub const OVER_LIMIT: &str = "its translation has more statements than were allowed";

/// As [`infer_model`], but it gives up if a translation has over `most_statements`. That bounds its memory.
pub fn infer_model_within(
    program: &Program,
    main: MethodId,
    contracts: Contracts,
    most_statements: Option<usize>,
    budget: &Budget,
) -> Result<InferredModel, Undecided> {
    let taken = declared_names(program);
    let request = request(program, main, Purpose::Checking, &taken);
    let (extraction, distilled, _) = infer(program, &request, Naming::Entry, contracts, most_statements, budget)?;
    let (assumptions, obligations) = (distilled.assumptions.clone(), distilled.obligations.clone());
    let model = model_of(program, main, extraction.skeleton.library, distilled);
    Ok(InferredModel {
        model,
        relies_on: extraction.relies_on,
        surprises: extraction.surprises,
        leaks: extraction.leaks,
        assumptions,
        obligations,
    })
}

/// Translates and slices, and does so again with the methods and the shared variables that the slice turned out to need.
fn infer(
    program: &Program,
    request: &Request,
    naming: Naming,
    contracts: Contracts,
    most_statements: Option<usize>,
    budget: &Budget,
) -> Result<(Extraction, Distilled, Demands), Undecided> {
    let attempt = |mut summaries: Summaries, demands: &Demands| {
        summaries.most_statements = most_statements;
        let extraction =
            extract::extract(program, method_of(request.entry), naming, contracts, (summaries, demands), budget)?;
        distil(program, &extraction.skeleton, request, budget).map(|distilled| (extraction, distilled))
    };
    let mut demands = Demands::default();
    let (mut extraction, mut distilled) = attempt(Summaries::default(), &demands)?;
    for _ in 0..MOST_DEMANDS {
        let mut summaries = extraction.summaries.take();
        let wants_methods = summaries.as_mut().is_some_and(|own| own.demand(&distilled));
        if !demands.grow(&extraction.offers, &distilled) && !wants_methods {
            break;
        }
        // What was known before still holds, if more would be too much.
        match attempt(summaries.unwrap_or_default(), &demands) {
            Ok(finer) => (extraction, distilled) = finer,
            Err(undecided) if budget.check().is_err() || undecided.reason == OVER_LIMIT => return Err(undecided),
            Err(_) => break,
        }
    }
    Ok((extraction, distilled, demands))
}

fn model_of(program: &Program, main: MethodId, library: Library, distilled: Distilled) -> Model {
    let mut definitions = distilled.definitions;
    let bodies = definitions.processes.values().map(|process| &process.body);
    let declared = program
        .definitions()
        .reachable(bodies.chain([&distilled.future]).flat_map(Process::references).collect::<Vec<_>>());
    definitions.processes.extend(declared.processes);
    definitions.functions = declared.functions;
    let name = Ident::new(program.qualified_name(main), program.method(main).name_span);
    Model { library, ..Model::new(name, Arc::new(definitions), distilled.future) }
}

/// The future of any method, over its own parameters and fields.
pub fn infer_futures(program: &Program, method: MethodId, budget: &Budget) -> Result<InferredFutures, Undecided> {
    let taken = declared_names(program);
    let request = request(program, method, Purpose::Hovering, &taken);
    let (_, distilled, _) = infer(program, &request, Naming::Entry, Contracts::Used, None, budget)?;
    let own = program.method(method).span;
    let mut remaining: Vec<_> =
        distilled.remaining.into_iter().filter_map(|(span, rest)| Some((span, rest.ok()?))).collect();
    // A lambda may be another method's, and a `finally` block is met once for each way into it.
    remaining.retain(|(span, _)| own.contains(*span));
    remaining.dedup_by_key(|(span, _)| *span);
    Ok(InferredFutures {
        definitions: Arc::new(distilled.definitions),
        future: distilled.future,
        remaining,
        assumptions: distilled.assumptions,
    })
}

/// The future of `request.entry`, with Java's names for its values at every call and loop, as annotations need.
pub fn infer_for_annotating(program: &Program, request: &Request, budget: &Budget) -> Result<Distilled, Undecided> {
    infer(program, request, Naming::Everywhere, Contracts::Used, None, budget).map(|(_, distilled, _)| distilled)
}

/// How a skeleton refers to a method.
pub fn key_of(method: MethodId) -> MethodKey {
    MethodKey(method.0)
}

/// The inverse of [`key_of`].
pub fn method_of(key: MethodKey) -> MethodId {
    MethodId(key.0)
}

/// A request to slice `entry` alone, with no summaries of its callees.
pub fn request<'a>(program: &Program, entry: MethodId, purpose: Purpose, taken: &'a BTreeSet<Name>) -> Request<'a> {
    Request {
        entry: key_of(entry),
        is_main: program.is_main(entry),
        purpose,
        taken,
        summaries: None,
        payloads: None,
        omits_guesses: false,
        trial: None,
        evaluate: extract::on_known_texts,
    }
}

fn distil(program: &Program, skeleton: &Skeleton, request: &Request, budget: &Budget) -> Result<Distilled, Undecided> {
    portent_slice::distil(skeleton, request, budget).map_err(|_| out_of_time(program, method_of(request.entry)))
}

fn out_of_time(program: &Program, method: MethodId) -> Undecided {
    let reason = "time ran out while its future was being inferred".to_owned();
    Undecided { span: program.method(method).name_span, reason }
}

/// The names of the user's processes and functions, both as linked and as written.
pub fn declared_names(program: &Program) -> BTreeSet<Name> {
    let Definitions { processes, functions } = &**program.definitions();
    let linked = processes.keys().chain(functions.keys());
    linked.flat_map(|name| [name.clone(), portent_futures::written_name(name).into()]).collect()
}
