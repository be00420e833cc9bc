//! Models are written in the futures language. Whatever is small enough is also explored with no reduction.

mod abstraction;
mod assumptions;
mod collectives;
mod generate;
mod limits;
mod loops;
mod messages;
mod properties;
mod reductions;
mod requests;
mod threads;
mod traces;
mod untracked;
mod windows;

use portent_explore::{Exploration, Gravity, Options, Reductions, compile, explore};
use portent_futures::{Model, parse_model};

/// `text` is declarations and clauses of a model, then `run` and the process.
fn source(text: &str) -> String {
    let (head, run) = text.rsplit_once("run ").unwrap_or(("", text));
    let is_declaration =
        |clause: &&str| ["process ", "function "].iter().any(|word| clause.trim_start().starts_with(word));
    let (declarations, clauses): (Vec<&str>, Vec<&str>) = head.split_inclusive(";\n").partition(is_declaration);
    format!("{} model M {{ {} run {run}; }}", declarations.concat(), clauses.concat())
}

fn model(text: &str) -> Model {
    let source = source(text);
    parse_model(&source).unwrap_or_else(|errors| panic!("{source}\n{errors:?}"))
}

fn explore_with(text: &str, size: u32, reductions: Reductions) -> Exploration {
    explore(&compile(&model(text)), size, &Options { reductions, max_states: 300_000, ..Options::default() })
}

fn explored(text: &str, size: u32) -> Exploration {
    explore_with(text, size, Reductions::ALL)
}

/// The codes but for remarks, with `?` after an uncertain one; `unknown`; or `clean`.
fn verdict(exploration: &Exploration) -> String {
    let faults = exploration.faults.iter().filter(|fault| fault.gravity > Gravity::Remark);
    let mut words: Vec<String> =
        faults.map(|fault| format!("{}{}", fault.code, if fault.is_certain() { "" } else { "?" })).collect();
    words.sort();
    words.dedup();
    words.extend((!exploration.is_decided()).then(|| "unknown".to_owned()));
    if words.is_empty() { "clean".to_owned() } else { words.join(" ") }
}

#[track_caller]
fn check(text: &str, size: u32, expected: &str) -> Exploration {
    let unreduced = explore_with(text, size, Reductions::NONE);
    assert_eq!(verdict(&unreduced), expected, "with no reduction: {text}\n{:?}", unreduced.undecided);
    check_reduced(text, size, expected)
}

#[track_caller]
fn check_reduced(text: &str, size: u32, expected: &str) -> Exploration {
    let exploration = explored(text, size);
    let messages: Vec<&String> = exploration.faults.iter().map(|fault| &fault.message).collect();
    assert_eq!(
        verdict(&exploration),
        expected,
        "{text}\n{messages:?} {:?} {:?}",
        exploration.undecided,
        exploration.limit
    );
    exploration
}

/// A process in which each rank runs its own, and the last stands for all further ranks.
fn by_rank(processes: &[&str]) -> String {
    let (last, others) = processes.split_last().unwrap();
    let branches: String =
        others.iter().enumerate().map(|(rank, own)| format!("(rank == {rank}) -> ({own}) <> ")).collect();
    format!("({branches}({last}))")
}

/// The text that the first fault blames.
fn blamed(text: &str, exploration: &Exploration) -> String {
    source(text)[exploration.faults[0].span.range()].to_owned()
}

/// The kind of each assumption, and the text that it is at.
fn assumed(text: &str, exploration: &Exploration) -> Vec<String> {
    exploration.assumptions.iter().map(|own| format!("{} at {}", own.kind, &source(text)[own.span.range()])).collect()
}

const RIGHT: &str = "(rank + 1) % size";
const LEFT: &str = "mod(rank - 1, size)";
