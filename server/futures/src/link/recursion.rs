//! Unguarded recursion: a cycle of calls that passes neither an action nor a condition.

use std::collections::{BTreeMap, BTreeSet};

use super::Notes;
use crate::{BinaryOp, Code, Definitions, Expr, ExprKind, Finding, Name, Process, ProcessKind, Span};

/// For each definition, the calls that it reaches before any guard.
type FirstCalls<'a> = BTreeMap<&'a Name, Vec<(&'a Name, Span)>>;

/// Reports each such cycle once, and gives a definition on each.
pub(super) fn unguarded(definitions: &Definitions, notes: &mut Notes) -> Vec<Name> {
    let silent = silent_processes(definitions);
    let mut graph = FirstCalls::new();
    for (name, process) in &definitions.processes {
        first_calls(&process.body, &silent, graph.entry(name).or_default());
    }
    for (name, function) in &definitions.functions {
        certain_calls(&function.body, graph.entry(name).or_default());
    }
    let report = |cycle: Vec<(&Name, Span)>| {
        let (name, span) = cycle[cycle.len() - 1];
        let remedy = if definitions.processes.contains_key(name) { "an action or a condition" } else { "a condition" };
        let message = format!(
            "`{}` calls itself before it does anything else, so it unfolds for ever; put {remedy} before this call",
            crate::written_name(name)
        );
        let steps = cycle[..cycle.len() - 1].iter();
        let note = |finding: Finding, (callee, span): &(&Name, Span)| {
            finding.with_related(*span, format!("through `{}`", crate::written_name(callee)))
        };
        notes.findings.push(steps.take(8).fold(Finding::error(Code::UnguardedRecursion, span, message), note));
        name.clone()
    };
    cycles(&graph).into_iter().map(report).collect()
}

/// The processes that can finish without passing a guard.
fn silent_processes(definitions: &Definitions) -> BTreeSet<&Name> {
    let mut silent = BTreeSet::new();
    let mut waiting: BTreeMap<&Name, BTreeSet<&Name>> = BTreeMap::new();
    let mut pending: Vec<&Name> = definitions.processes.keys().collect();
    while let Some(name) = pending.pop() {
        let mut calls = Vec::new();
        if first_calls(&definitions.processes[name].body, &silent, &mut calls) {
            silent.insert(name);
            pending.extend(waiting.remove(name).into_iter().flatten().filter(|caller| !silent.contains(caller)));
        } else {
            for (callee, _) in calls {
                waiting.entry(callee).or_default().insert(name);
            }
        }
    }
    silent
}

/// Adds the calls before any guard, and says whether the process can finish without passing one.
fn first_calls<'a>(process: &'a Process, silent: &BTreeSet<&Name>, calls: &mut Vec<(&'a Name, Span)>) -> bool {
    let mut passes = |part: &&'a Process| first_calls(part, silent, calls);
    match &*process.kind {
        ProcessKind::Skip | ProcessKind::Assert(_) | ProcessKind::Claim(_) => true,
        ProcessKind::Report(report) => !report.fatal,
        ProcessKind::Sequence(items) => items.iter().all(|item| passes(&item)),
        ProcessKind::Parallel(sides) => sides.iter().filter(passes).count() == sides.len(),
        ProcessKind::Choice(_) | ProcessKind::Sum(_) => process.children().filter(passes).count() > 0,
        ProcessKind::Call(callee, _) => {
            calls.push((&callee.name, callee.span));
            silent.contains(&callee.name)
        }
        _ => false,
    }
}

fn certain_calls<'a>(expr: &'a Expr, calls: &mut Vec<(&'a Name, Span)>) {
    let evaluated = match &*expr.kind {
        ExprKind::Conditional(..)
        | ExprKind::Quantified { .. }
        | ExprKind::Binary(BinaryOp::And | BinaryOp::Or | BinaryOp::Implies, ..) => 1,
        _ => usize::MAX,
    };
    if let ExprKind::Call(callee, _) = &*expr.kind {
        calls.push((callee, expr.span));
    }
    expr.children().take(evaluated).for_each(|child| certain_calls(child, calls));
}

/// The calls along each cycle that a depth-first search closes, at most one for the definition that it returns to.
fn cycles<'a>(graph: &FirstCalls<'a>) -> Vec<Vec<(&'a Name, Span)>> {
    let mut found = BTreeMap::new();
    let (mut seen, mut on_path) = (BTreeSet::new(), BTreeMap::new());
    for root in graph.keys().copied() {
        let mut path: Vec<(&Name, Span, usize)> = Vec::new();
        let mut next = Some((root, Span::NONE));
        loop {
            match next.map(|(name, span)| (name, span, on_path.get(name).copied())) {
                Some((name, span, Some(start))) => {
                    let steps = path[start + 1..].iter().map(|(name, span, _)| (*name, *span));
                    found.entry(name).or_insert_with(|| steps.chain([(name, span)]).collect());
                }
                Some((name, span, None)) if seen.insert(name) => {
                    on_path.insert(name, path.len());
                    path.push((name, span, 0));
                }
                Some(_) => {}
                None => drop(path.pop().and_then(|(name, ..)| on_path.remove(name))),
            }
            let Some((name, _, followed)) = path.last_mut() else { break };
            next = graph.get(*name).and_then(|calls| calls.get(*followed)).copied();
            *followed += 1;
        }
    }
    found.into_values().collect()
}
