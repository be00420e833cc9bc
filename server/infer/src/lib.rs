//! Infers futures from Java, in two stages that meet in a skeleton.
//!
//! `extract` follows objects, calls and libraries, and leaves a program over plain variables.
//! `distil` slices that program down to what steers communication, and turns it into process terms.

mod distil;
mod extract;
mod samples;
mod skeleton;
mod write;

use std::collections::BTreeSet;
use std::sync::Arc;

use portent_futures::{Budget, Definitions, Ident, Model, Name, Process, Related, Span, Undecided};
use portent_java::{MethodId, Program};

use self::distil::{Distilled, Purpose, Request};
use self::extract::Naming;
pub use self::samples::sampling_bounds;
use self::skeleton::Skeleton;
pub use self::write::{Annotations, TextEdit, annotate};

#[derive(Clone, Debug)]
pub struct InferredModel {
    /// It has no `requires` or `sizes`.
    pub model: Model,
    /// The methods whose declared futures may stand in it for their bodies.
    pub relies_on: Vec<MethodId>,
    /// Places to show beside any fault of the model.
    pub surprises: Vec<Related>,
}

/// What one method communicates, in the form that people read: without checks, `finalize` and uses of buffers.
#[derive(Clone, Debug)]
pub struct InferredFutures {
    /// The inferred processes that `future` and `remaining` call.
    pub definitions: Arc<Definitions>,
    pub future: Process,
    /// What is left of the method just before each of its statements, in the order of the text.
    pub remaining: Vec<(Span, Process)>,
}

/// The model that stands for running `main` on every rank.
pub fn infer_model(program: &Program, main: MethodId, budget: &Budget) -> Result<InferredModel, Undecided> {
    let extraction = extract::extract(program, main, Naming::Entry, budget)?;
    let taken = declared_names(program);
    let distilled = distil(program, &extraction.skeleton, &request(program, main, Purpose::Checking, &taken), budget)?;
    let mut definitions = distilled.definitions;
    let bodies = definitions.processes.values().map(|process| &process.body);
    let declared = program
        .definitions()
        .reachable(bodies.chain([&distilled.future]).flat_map(Process::references).collect::<Vec<_>>());
    definitions.processes.extend(declared.processes);
    definitions.functions = declared.functions;
    let name = Ident::new(program.qualified_name(main), program.method(main).name_span);
    let model =
        Model { library: extraction.skeleton.library, ..Model::new(name, Arc::new(definitions), distilled.future) };
    Ok(InferredModel { model, relies_on: extraction.relies_on, surprises: extraction.surprises })
}

/// The future of any method, over its own parameters and fields.
pub fn infer_futures(program: &Program, method: MethodId, budget: &Budget) -> Result<InferredFutures, Undecided> {
    let skeleton = extract::extract(program, method, Naming::Entry, budget)?.skeleton;
    let taken = declared_names(program);
    let distilled = distil(program, &skeleton, &request(program, method, Purpose::Hovering, &taken), budget)?;
    let own = program.method(method).span;
    let mut remaining: Vec<_> =
        distilled.remaining.into_iter().filter_map(|(span, rest)| Some((span, rest.ok()?))).collect();
    // A lambda may be another method's, and a `finally` block is met once for each way into it.
    remaining.retain(|(span, _)| own.contains(*span));
    remaining.dedup_by_key(|(span, _)| *span);
    Ok(InferredFutures { definitions: Arc::new(distilled.definitions), future: distilled.future, remaining })
}

fn request<'a>(program: &Program, entry: MethodId, purpose: Purpose, taken: &'a BTreeSet<Name>) -> Request<'a> {
    Request {
        entry,
        is_main: program.mains().contains(&entry),
        purpose,
        taken,
        summaries: None,
        payloads: None,
        omits_guesses: false,
    }
}

fn distil(program: &Program, skeleton: &Skeleton, request: &Request, budget: &Budget) -> Result<Distilled, Undecided> {
    distil::distil(skeleton, request, budget).map_err(|_| Undecided {
        span: program.method(request.entry).name_span,
        reason: "time ran out while its future was being inferred".to_owned(),
    })
}

/// The names of the user's processes and functions, both as linked and as written.
fn declared_names(program: &Program) -> BTreeSet<Name> {
    let Definitions { processes, functions } = &**program.definitions();
    let linked = processes.keys().chain(functions.keys());
    linked.flat_map(|name| [name.clone(), portent_futures::written_name(name).into()]).collect()
}
