//! Inferred futures as annotations in the user's files.
//!
//! Invariant: nothing is written that the prover has not proved, in the very text that the edits give.

mod calls;
mod erase;
mod layout;
mod names;
mod plan;
mod sums;
mod thresholds;
mod verdict;

use std::collections::BTreeSet;
use std::sync::Arc;

use portent_futures::{Budget, Severity, Span, Undecided};
use portent_java::{MethodId, Program, SourceFile};
use portent_prove::{Prover, Status};
use portent_smt::Solver;

use self::plan::{Plan, Planner};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Annotations {
    /// In the order of the files and their text, and disjoint.
    pub edits: Vec<TextEdit>,
    /// The methods for which nothing is written, each with the reason.
    pub refused: Vec<Undecided>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TextEdit {
    pub span: Span,
    pub text: String,
}

/// The annotations that the workspace lacks; with `only`, those that this method and its callees lack.
pub fn annotate(program: &Program, only: Option<MethodId>, solver: &mut Solver, budget: &Budget) -> Annotations {
    annotate_roots(program, only.map_or_else(|| calls::roots(program), |method| vec![method]), solver, budget)
}

/// Replaces the future of `method` by a new one, and likewise those of its callers, which were made to fit the old.
/// Each file gets at most one edit. There is none if one of these futures cannot be written.
pub fn annotate_again(program: &Program, method: MethodId, solver: &mut Solver, budget: &Budget) -> Vec<TextEdit> {
    let calls = |caller: MethodId, callee| calls::reached(program, caller).contains(&callee);
    let has_future = |own: &MethodId| !calls::lacks_future(program, *own);
    let stale: Vec<_> =
        program.contracted_methods().iter().copied().filter(|own| has_future(own) && calls(*own, method)).collect();
    let read_through = stale.iter().flat_map(|&own| calls::reached(program, own)).filter(|own| !has_future(own));
    let bare = with_edits(program, &erase::edits(program, &Vec::from_iter(read_through.chain(stale.iter().copied()))));
    let roots: Vec<_> = stale
        .iter()
        .copied()
        .filter(|&own| !stale.iter().any(|&other| calls(other, own) && !calls(own, other)))
        .collect();
    let Annotations { edits, refused } = annotate_roots(&bare, roots, solver, budget);
    if edits.is_empty() || !refused.is_empty() {
        return Vec::new();
    }
    let annotated = with_edits(&bare, &edits);
    program.files().zip(annotated.files()).filter_map(|(old, new)| difference(old, new.text())).collect()
}

fn difference(old: &SourceFile, new: &str) -> Option<TextEdit> {
    let [replaced, inserted] = Span::of_difference(old.id(), old.text(), new);
    (**old.text() != *new).then(|| TextEdit { span: replaced, text: new[inserted.range()].to_owned() })
}

fn annotate_roots(program: &Program, roots: Vec<MethodId>, solver: &mut Solver, budget: &Budget) -> Annotations {
    let (mut plan, mut refused) = (Plan::new(program), Vec::new());
    for root in roots.into_iter().filter(|&root| calls::lacks_future(program, root)) {
        match provable_plan(program, root, &plan, solver, budget) {
            Ok(extended) => plan = extended,
            Err(cause) => {
                let reason =
                    format!("no provable future was found for `{}`: {}", program.qualified_name(root), cause.reason);
                refused.push(Undecided { span: cause.span, reason });
            }
        }
    }
    Annotations { edits: layout::edits(program, &plan), refused }
}

/// A future that leaves out untracked payloads is easier to read and to prove, so it is tried first.
fn provable_plan(
    program: &Program,
    root: MethodId,
    before: &Plan,
    solver: &mut Solver,
    budget: &Budget,
) -> Result<Plan, Undecided> {
    let mut planner = Planner::new(program, root, budget)?;
    let mut reason =
        "the program is clean, but with the future that can be written it would no longer be clean".to_owned();
    let infer = || portent_infer::infer_model(program, root, portent_infer::Contracts::Used, budget);
    let inferred = program.mains().contains(&root).then(infer).transpose()?;
    let clean = inferred.map(|inferred| inferred.model).filter(|model| verdict::is_clean(model, budget));
    let is_clean = |plan: &Plan, model| verdict::is_clean(&verdict::as_planned(program, plan, root, model), budget);
    let stays_clean = |plan: &Plan| clean.as_ref().is_none_or(|model| is_clean(plan, model));
    let mut tried = Vec::new();
    for omits_guesses in [true, false].into_iter().skip(usize::from(clean.is_none())) {
        planner.omits_guesses = omits_guesses;
        let edits = layout::edits(program, &planner.extend(before, &mut Vec::new())?);
        if std::mem::replace(&mut tried, edits) == tried {
            break;
        }
        match proved_plan(program, &planner, before, &stays_clean, solver, budget)? {
            Ok(plan) => return Ok(plan),
            Err(failure) => reason = failure.unwrap_or(reason),
        }
    }
    Err(Undecided { span: program.method(root).name_span, reason })
}

/// Gives as many of the root's callees a contract as the proofs allow. The others are read through.
/// Failing that, gives the prover's reason, if it came to a proof.
fn proved_plan(
    program: &Program,
    planner: &Planner,
    before: &Plan,
    stays_clean: &dyn Fn(&Plan) -> bool,
    solver: &mut Solver,
    budget: &Budget,
) -> Result<Result<Plan, Option<String>>, Undecided> {
    let root = planner.root;
    let mut callees = calls::contractible_callees(program, root);
    callees.retain(|callee| !before.has_settled(*callee));
    loop {
        let plan = planner.extend(before, &mut callees)?;
        let methods: Vec<_> = callees.iter().copied().chain([root]).collect();
        let failure = match stays_clean(&plan) {
            true => first_unproved(program, &plan, &methods, solver, budget).map(|(method, why)| (method, Some(why))),
            false => Some((root, None)),
        };
        match failure {
            None => {
                let is_proved = |plan: &Plan| first_unproved(program, plan, &methods, solver, budget).is_none();
                return Ok(Ok(sums::with_sums(planner, before, &callees, &plan).filter(is_proved).unwrap_or(plan)));
            }
            Some((method, _)) if method != root => callees.retain(|callee| *callee != method),
            Some(_) if !callees.is_empty() => callees.clear(),
            Some((_, reason)) => return Ok(Err(reason)),
        }
    }
}

fn first_unproved(
    program: &Program,
    plan: &Plan,
    methods: &[MethodId],
    solver: &mut Solver,
    budget: &Budget,
) -> Option<(MethodId, String)> {
    let annotated = with_edits(program, &layout::edits(program, plan));
    let known: BTreeSet<_> = program.findings().iter().map(|finding| &finding.message).collect();
    let mut complaints = annotated.findings().iter().filter(|finding| finding.severity > Severity::Info);
    if let Some(complaint) = complaints.find(|finding| !known.contains(&finding.message)) {
        return Some((*methods.last()?, complaint.message.clone()));
    }
    // A contract that was proved by reading a method through now meets that method's new contract or invariants.
    let touches_them =
        |method: &MethodId| calls::reached(program, *method).iter().any(|callee| methods.contains(callee));
    let others = annotated.contracted_methods().iter().copied().filter(|method| !methods.contains(method));
    let (before, after) = (Prover::new(program), Prover::new(&annotated));
    let mut failure = |prover: &Prover, method: MethodId| {
        let Ok(proof) = prover.prove(method, solver, budget) else { return Some("time ran out".to_owned()) };
        match proof.status {
            Status::Proved => None,
            Status::Failed => Some(proof.findings.first().map(|finding| finding.message.clone()).unwrap_or_default()),
            Status::Unknown(undecided) => Some(undecided.reason),
        }
    };
    let own = methods.iter().find_map(|&method| Some((method, failure(&after, method)?)));
    own.or_else(|| {
        others.filter(touches_them).find_map(|other| {
            let reason = failure(&after, other)?;
            let was_proved = program.contract(other).is_none() || failure(&before, other).is_none();
            was_proved.then_some((*methods.last()?, reason))
        })
    })
}

fn with_edits(program: &Program, edits: &[TextEdit]) -> Program {
    let edited = program.files().map(|file| {
        let own: Vec<_> = edits.iter().filter(|edit| edit.span.file == file.id()).collect();
        if own.is_empty() {
            return file.clone();
        }
        let mut text = file.text().to_string();
        own.into_iter().rev().for_each(|edit| text.replace_range(edit.span.range(), &edit.text));
        Arc::new(file.edited(text))
    });
    program.updated(edited.collect())
}
