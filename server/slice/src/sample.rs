//! Makes the checks of a silent loop for its first and its last round, without running it.
//!
//! Those are rounds that the loop really has, so what a sample finds is certain. It may miss what lies between them.

use std::collections::{BTreeSet, HashMap};

use portent_futures::{BinaryOp, Builtin, Expr, ExprKind, Report, Type};

use crate::algebra::{has_symbol, is_inner};
use crate::analyse::Analysis;
use crate::graph::{Check, Counter, Graph, Loop, Node, Origin, Symbol};
use crate::summarise::is_affordable;
use crate::thresholds::MOST_SAMPLES;

/// Gives the checks that stand before a silent loop in place of those in it. A check stays in the loop only if samples
/// would miss something, and the loop is cheap enough to be run for it.
pub(crate) fn take_checks(graph: &Graph, analysis: &Analysis, node: &mut Node) -> Vec<Node> {
    let mut sampler = Sampler { graph, incomplete: BTreeSet::new() };
    let found = sampler.nodes(std::slice::from_ref(node), &mut Some(Vec::new()));
    let stays = |check: &Check| sampler.incomplete.contains(&check.control) && is_affordable(analysis, check);
    let mut checks: Vec<Check> = Vec::new();
    for Sample { check, tests, report } in found.into_iter().filter(|sample| !stays(sample.check)) {
        let condition = tests.iter().fold(Expr::bool(true), |all, test| graph.binary(BinaryOp::And, &all, test));
        if condition.as_bool() != Some(false) && checks.iter().all(|known| known.condition != condition) {
            let Check { control, span, .. } = *check;
            checks.push(Check {
                condition,
                report,
                if_skipped: check.if_skipped.clone(),
                control,
                path: Default::default(),
                span,
                callers: check.callers.clone(),
            });
        }
    }
    retain_checks(node, &stays);
    checks.into_iter().map(|check| Node::Check(Box::new(check))).collect()
}

fn retain_checks(node: &mut Node, stays: &impl Fn(&Check) -> bool) {
    for body in node.bodies_mut() {
        body.retain(|own| !matches!(own, Node::Check(check) if !stays(check)));
        body.iter_mut().for_each(|own| retain_checks(own, stays));
    }
}

/// One time that a check is made.
struct Sample<'n> {
    check: &'n Check,
    /// What must hold for a run to come there, in the order in which the run finds out, and last the check's condition.
    tests: Vec<Expr>,
    report: Report,
}

struct Sampler<'g> {
    graph: &'g Graph,
    /// The controls of the checks that might fail only in a round that is not sampled.
    incomplete: BTreeSet<Symbol>,
}

impl Sampler<'_> {
    /// `path` has the tests that bring a run to the first node, or is `None` if they are not known. It becomes the same
    /// for the end of the last.
    fn nodes<'n>(&mut self, nodes: &'n [Node], path: &mut Option<Vec<Expr>>) -> Vec<Sample<'n>> {
        let mut found = Vec::new();
        for node in nodes {
            match (node, &mut *path) {
                (Node::Check(check), Some(path)) => {
                    let tests = [&path[..], std::slice::from_ref(&check.condition)].concat();
                    found.push(Sample { check, tests, report: check.report.clone() });
                }
                (Node::Check(check), None) => self.incomplete.extend([check.control]),
                (Node::Jump(..) | Node::Stop(..) | Node::Unknown(..) | Node::Recurse(_), _) => *path = None,
                (Node::If(branch), _) => {
                    let sides = [
                        (branch.condition.clone(), &branch.then),
                        (self.graph.not(&branch.condition), &branch.otherwise),
                    ];
                    let ends = sides.map(|(test, side)| {
                        let mut own = path.clone().map(|path| [path, vec![test]].concat());
                        found.extend(self.nodes(side, &mut own));
                        own
                    });
                    let is_plain = |end: &Vec<Expr>| path.as_ref().is_some_and(|path| end.len() == path.len() + 1);
                    if !ends.iter().all(|end| end.as_ref().is_some_and(is_plain)) {
                        *path = ends.into_iter().flatten().next();
                    }
                }
                (Node::Block(region), _) => {
                    found.extend(self.nodes(&region.body, &mut path.clone()));
                    path.take_if(|_| !region.reach.escapes.is_empty() || has_stop(&region.body));
                }
                (Node::Loop(own), Some(tests)) => {
                    let samples = self.rounds(own).into_iter();
                    found.extend(samples.map(|own| Sample { tests: [tests.clone(), own.tests].concat(), ..own }));
                    path.take_if(|_| !own.region.reach.escapes.is_empty() || has_stop(&own.region.body));
                }
                _ => node.bodies().into_iter().for_each(|body| drop(self.nodes(body, &mut None))),
            }
        }
        found
    }

    fn rounds<'n>(&mut self, own: &'n Loop) -> Vec<Sample<'n>> {
        let (graph, first) = (self.graph, own.region.reach.symbols.start);
        let firsts = own.repetition.carried.iter().map(|&symbol| (symbol, graph[symbol].values[0].clone())).collect();
        let lasts = own.repetition.counter.as_ref().and_then(|counter| last_round(graph, own, counter));
        let mut found = Vec::new();
        for sample in self.nodes(&own.region.body, &mut Some(Vec::new())) {
            let at = |values: &HashMap<Symbol, Expr>| {
                let tests =
                    sample.tests.iter().map(|test| in_round(graph, first, values, test)).collect::<Option<_>>()?;
                let shown = |value: &Expr| in_round(graph, first, values, value).unwrap_or_else(|| Expr::int(0));
                Some(Sample { check: sample.check, tests, report: sample.report.map_values(shown) })
            };
            // The first test is the loop's own.
            let [_, path @ .., condition] = &sample.tests[..] else {
                self.incomplete.insert(sample.check.control);
                found.extend(at(&firsts));
                continue;
            };
            let is_steady = !sample.tests[1..].iter().any(|test| is_inner(test, first));
            let ends = [at(&firsts), lasts.as_ref().filter(|_| !is_steady).and_then(at)];
            let covers = ends.iter().all(Option::is_some)
                && !path.iter().any(|test| is_inner(test, first))
                && fails_at_an_end(condition, first);
            if !(is_steady || covers) || found.len() >= MOST_SAMPLES {
                self.incomplete.insert(sample.check.control);
            }
            found.extend(ends.into_iter().flatten().take(MOST_SAMPLES.saturating_sub(found.len())));
        }
        found
    }
}

fn has_stop(nodes: &[Node]) -> bool {
    nodes
        .iter()
        .any(|node| matches!(node, Node::Stop(..) | Node::Unknown(..)) || node.bodies().into_iter().any(has_stop))
}

/// The values in the last round of the symbols that each round moves by the same step, if only the counter ends the loop.
fn last_round(graph: &Graph, own: &Loop, counter: &Counter) -> Option<HashMap<Symbol, Expr>> {
    let (region, step) = (&own.region, counter.step.as_ref()?);
    let mut n_exits = 0;
    crate::graph::walk(&region.body, &mut |node| {
        n_exits += usize::from(matches!(node, Node::Jump(label, _) if *label == region.label));
    });
    let Node::If(test) = region.body.iter().find(|node| matches!(node, Node::If(own) if own.leaves()))? else {
        return None;
    };
    let is_plain = n_exits == 1 && test.condition.conjuncts().len() == 1 && !has_stop(&region.body);
    if !is_plain || graph[counter.symbol].ty != Type::Int || counter.must_hit_bound && step.as_int()?.abs() != 1 {
        return None;
    }
    let function = |builtin, args: &[&Expr]| {
        graph.simplify(Expr::builtin(builtin, args.iter().copied().cloned().collect::<Vec<_>>()))
    };
    let distance = function(Builtin::Abs, &[&graph.binary(BinaryOp::Subtract, &counter.bound, &counter.first)]);
    let stride = function(Builtin::Max, &[&function(Builtin::Abs, &[step]), &Expr::int(1)]);
    let n_before = graph.binary(BinaryOp::Divide, &graph.binary(BinaryOp::Subtract, &distance, &Expr::int(1)), &stride);
    let last = |&symbol: &Symbol| {
        let [start, next] = &graph[symbol].values[..] else { return None };
        let step = (graph[symbol].ty == Type::Int).then(|| graph.binary(BinaryOp::Subtract, next, &symbol.expr()))?;
        let moved = graph.binary(BinaryOp::Multiply, &n_before, &step);
        (!is_inner(&step, region.reach.symbols.start)).then(|| (symbol, graph.binary(BinaryOp::Add, start, &moved)))
    };
    let mut values: HashMap<_, _> = own.repetition.carried.iter().filter_map(last).collect();
    // A loop without rounds fails its test at the first value, and must fail it in this sample too.
    let runs = graph.binary(
        BinaryOp::Less,
        &Expr::int(0),
        &graph.binary(BinaryOp::Multiply, &graph.binary(BinaryOp::Subtract, &counter.bound, &counter.first), step),
    );
    let end = values.get_mut(&counter.symbol)?;
    *end = graph.conditional(&runs, end.clone(), counter.bound.clone());
    Some(values)
}

/// `expr` with these values for the symbols from `first` on, if it needs no others.
fn in_round(graph: &Graph, first: Symbol, values: &HashMap<Symbol, Expr>, expr: &Expr) -> Option<Expr> {
    let result = expr.rewrite(&mut |part| match Symbol::of(&part).filter(|&symbol| symbol >= first) {
        None => graph.simplify(part),
        Some(symbol) => match (values.get(&symbol), &graph[symbol].origin) {
            (Some(value), _) => value.clone(),
            (None, Origin::Abbreviation) if graph[symbol].ty == Type::Int => {
                let own = &graph[symbol].values[0];
                let is_simple = !has_symbol(own, |inner| inner >= first && !values.contains_key(&inner));
                is_simple.then(|| in_round(graph, first, values, own)).flatten().unwrap_or(part)
            }
            _ => part,
        },
    });
    (!is_inner(&result, first)).then_some(result)
}

/// Whether the condition, if it holds in some round, holds in the first or the last: it compares linear terms.
fn fails_at_an_end(condition: &Expr, first: Symbol) -> bool {
    fn is_linear(expr: &Expr, first: Symbol) -> bool {
        match &*expr.kind {
            ExprKind::Binary(BinaryOp::Multiply, left, right) if is_inner(left, first) && is_inner(right, first) => {
                false
            }
            ExprKind::Binary(BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply, ..)
            | ExprKind::Builtin(Builtin::Wrap, _) => expr.children().all(|part| is_linear(part, first)),
            _ => Symbol::of(expr).is_some() || !is_inner(expr, first),
        }
    }
    match &*condition.kind {
        ExprKind::Binary(BinaryOp::Or, ..) => condition.children().all(|part| fails_at_an_end(part, first)),
        ExprKind::Binary(BinaryOp::Less | BinaryOp::LessEqual | BinaryOp::Greater | BinaryOp::GreaterEqual, ..) => {
            condition.children().all(|side| is_linear(side, first))
        }
        _ => !is_inner(condition, first),
    }
}
