//! Replaces numerical work by guesses, and decides which silent loops stay although nothing needs their results.

use std::collections::{BTreeSet, HashMap};

use portent_futures::{ActionKind, Expr, Span, reachable};

use crate::algebra::symbols_in;
use crate::analyse::Analysis;
use crate::flow::{Flow, Routine, StepKind};
use crate::graph::{Check, Graph, Guess, Node, Origin, Region, Repetition, Symbol};
use crate::{Purpose, Request, function, sample, termination};

pub(crate) fn summarise(graph: &mut Graph, analysis: &Analysis, request: &Request, nodes: &mut Vec<Node>) {
    for mut node in std::mem::take(nodes) {
        let can_end = !matches!(&node, Node::Loop(own) if !own.can_end);
        let is_loop = matches!(node, Node::Loop(_));
        if request.trial.is_some() && node.repetition().is_some_and(|(_, own)| own.is_silent) {
            nodes.extend(sample::take_checks(graph, analysis, &mut node));
        }
        let Some((region, repetition)) = node.repetition_mut().filter(|(_, own)| own.is_silent) else {
            node.bodies_mut().into_iter().for_each(|body| summarise(graph, analysis, request, body));
            nodes.push(node);
            continue;
        };
        let mut effects = Effects::default();
        effects.sift(analysis, &mut region.body);
        nodes.append(&mut effects.left_out);
        let may_hang = is_loop
            && effects.dropped_stop.is_none()
            && termination::is_worth_running(graph, analysis, region, repetition);
        repetition.is_required = effects.has_kept || may_hang;
        let (guessed, kept) =
            region.merged.iter().partition::<Vec<Symbol>, _>(|&&result| analysis.is_numerical(result));
        region.merged = kept;
        let stand_ins: Vec<_> = guessed
            .iter()
            .map(|&result| stand_in(graph, analysis, request.purpose, (region, repetition), result))
            .collect();
        for (&result, (origin, values)) in guessed.iter().zip(stand_ins) {
            (graph[result].origin, graph[result].values) = (origin, values);
        }
        if repetition.is_required || !region.merged.is_empty() {
            summarise(graph, analysis, request, &mut region.body);
        }
        match effects.dropped_stop.filter(|_| !can_end) {
            Some((control, span)) => {
                termination::assumption(graph, analysis, &node)
                    .into_iter()
                    .for_each(|own| graph.assumptions.record(own));
                nodes.push(Node::Stop(control, span));
            }
            None => nodes.push(node),
        }
        nodes.extend(guessed.into_iter().map(Node::Define));
    }
}

/// What each numerical result is computed from, which its stand-in will no longer show.
pub(crate) fn operands_of_results(graph: &Graph, analysis: &Analysis) -> HashMap<Symbol, Vec<Symbol>> {
    let results = graph.symbols().filter(|&symbol| analysis.is_numerical(symbol) && !analysis.is_shared(symbol));
    results.map(|result| (result, symbols_in(&graph[result].values))).collect()
}

/// The guesses that the flows use, other than to decide whether the run is ended.
pub(crate) fn steering_guesses(graph: &Graph, root: &Flow, routines: &[Routine]) -> Vec<Symbol> {
    let only_ends = |side: &Flow| {
        side.steps.iter().all(|step| match &step.kind {
            StepKind::Action(action) => action.kind == ActionKind::Abort,
            other => matches!(other, StepKind::Stop),
        })
    };
    let mut used = BTreeSet::new();
    for flow in routines.iter().map(|routine| &routine.body).chain([root]) {
        flow.walk(&mut |step| match step {
            StepKind::Branch(_, sides) if sides.iter().all(only_ends) => {}
            // An argument counts where its parameter is used.
            StepKind::Call(_) | StepKind::Push(..) | StepKind::Resume(..) => {}
            _ => step.add_uses(&mut used),
        });
    }
    let is_guess = |symbol: &Symbol| matches!(graph[*symbol].origin, Origin::Guess(_));
    let operands = |symbol: &Symbol| if is_guess(symbol) { Vec::new() } else { symbols_in(&graph[*symbol].values) };
    reachable(used, operands).filter(is_guess).collect()
}

/// The places of the front end's guesses on which ranks may differ, among these symbols and behind their stand-ins.
pub(crate) fn varying_guesses(
    graph: &Graph,
    analysis: &Analysis,
    operands: &HashMap<Symbol, Vec<Symbol>>,
    guessed: &[Symbol],
) -> BTreeSet<Span> {
    let varying = |symbols: Vec<Symbol>| symbols.into_iter().filter(|&symbol| !analysis.is_shared(symbol));
    let is_original =
        |symbol: &Symbol| matches!(graph[*symbol].origin, Origin::Guess(_)) && !operands.contains_key(symbol);
    let causes = |symbol: &Symbol| {
        let values = || operands.get(symbol).cloned().unwrap_or_else(|| symbols_in(&graph[*symbol].values));
        varying(if is_original(symbol) { Vec::new() } else { [values(), graph[*symbol].controls.clone()].concat() })
    };
    reachable(varying(guessed.to_vec()), causes).filter(is_original).map(|symbol| graph[symbol].span).collect()
}

/// The new origin and values of a numerical result.
fn stand_in(
    graph: &Graph,
    analysis: &Analysis,
    purpose: Purpose,
    (region, repetition): (&Region, &Repetition),
    result: Symbol,
) -> (Origin, Vec<Expr>) {
    let subject = if graph[result].is_named { format!("`{}`", graph[result].name) } else { "a value".to_owned() };
    let what = format!("{subject} as `{}` computes it", region.method);
    let is_common = analysis.is_shared(result) && analysis.is_shared(repetition.context);
    let function = (purpose == Purpose::Checking && !is_common)
        .then(|| function::of_result(graph, analysis, region, result, &what));
    match function.flatten() {
        Some(function) => (Origin::Abbreviation, vec![function]),
        None => (Origin::Guess(Guess::computed(what)), Vec::new()),
    }
}

/// What a silent loop does besides computing.
#[derive(Default)]
struct Effects {
    has_kept: bool,
    /// Gaps and omitted checks. They stand before the loop, for whether it reaches them is not tracked.
    left_out: Vec<Node>,
    /// Leaving out a way to end the run hides no fault.
    dropped_stop: Option<(Symbol, Span)>,
}

impl Effects {
    fn sift(&mut self, analysis: &Analysis, nodes: &mut Vec<Node>) {
        for mut node in std::mem::take(nodes) {
            let Some(control) = node.effect_control() else {
                node.bodies_mut().into_iter().for_each(|body| self.sift(analysis, body));
                nodes.push(node);
                continue;
            };
            match node {
                Node::Check(check) if check.if_skipped.is_some() && !is_affordable(analysis, &check) => {
                    self.left_out.push(Node::Omitted(check));
                }
                _ if !analysis.is_numerical(control) => {
                    self.has_kept = true;
                    nodes.push(node);
                }
                Node::Stop(_, span) => self.dropped_stop = Some((control, span)),
                Node::Check(check) => {
                    let reason =
                        "this condition stands in a loop that is too long, or too dependent on data, to be run";
                    self.left_out.push(Node::Unknown(control, reason.to_owned(), check.span));
                }
                unknown => self.left_out.push(unknown),
            }
        }
    }
}

pub(crate) fn is_affordable(analysis: &Analysis, check: &Check) -> bool {
    !analysis.is_laborious(check.control) && analysis.is_cheap(&check.condition)
}
