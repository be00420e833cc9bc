//! Guesses each program argument only where `main` first comes to need it, so that no earlier state holds it.

use std::collections::{BTreeMap, BTreeSet};

use portent_slice::skeleton::{Stmt, StmtKind, Var};

use super::usage::Usage;

/// `body` guesses the inputs, initialises classes, and calls `main`. An input that is used outside that call stays.
pub(super) fn delay(body: &mut Vec<Stmt>, inputs: BTreeSet<Var>) {
    let Some(position) = body.iter().rposition(|statement| matches!(statement.kind, StmtKind::Method(_))) else {
        return;
    };
    let inputs = &inputs - &Usage::of(body[..position].iter().chain(&body[position + 1..])).reads;
    let StmtKind::Method(main) = &body[position].kind else { return };
    if Usage::of(&main.body).reenters.contains(&main.label) {
        return;
    }
    let target =
        |statement: &Stmt| if let StmtKind::Havoc(havoc) = &statement.kind { Some(havoc.target) } else { None };
    let guesses = body.extract_if(..position, |statement| target(statement).is_some_and(|own| inputs.contains(&own)));
    let mut guesses: BTreeMap<_, _> = guesses.filter_map(|guess| Some((target(&guess)?, guess))).collect();
    let StmtKind::Method(main) = &mut body[position - guesses.len()].kind else { unreachable!("only guesses left") };
    for statement in std::mem::take(&mut main.body) {
        main.body.extend(Usage::of([&statement]).reads.iter().filter_map(|variable| guesses.remove(variable)));
        main.body.push(statement);
    }
}
