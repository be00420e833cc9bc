//! Variables that threads share. Each read of one is untracked, since another thread may have written it just before.

use std::collections::BTreeSet;

use portent_futures::Span;
use portent_slice::skeleton::{Havoc, Stmt, StmtKind, Var, Variable};

use crate::extract::usage::Usage;

/// The variables that one side writes and the other uses.
pub(super) fn shared(one: &Usage, other: &Usage) -> BTreeSet<Var> {
    let written = |writer: &Usage, user: &Usage| &writer.writes & &(&user.reads | &user.writes);
    &written(one, other) | &written(other, one)
}

/// Guesses each of the `raced` variables anew before every statement that reads it.
pub(super) fn guess_reads(statements: &mut Vec<Stmt>, raced: &BTreeSet<Var>, variables: &[Variable]) {
    for mut statement in std::mem::take(statements) {
        let bodies: Vec<Vec<Stmt>> = statement.bodies_mut().into_iter().map(std::mem::take).collect();
        let read = &Usage::of([&statement]).reads & raced;
        statements.extend(read.into_iter().map(|variable| guess(variable, variables, statement.span)));
        for (place, mut body) in statement.bodies_mut().into_iter().zip(bodies) {
            guess_reads(&mut body, raced, variables);
            *place = body;
        }
        statements.push(statement);
    }
}

/// A value that another thread has left in the variable, at a time that is not known.
pub(super) fn guess(target: Var, variables: &[Variable], span: Span) -> Stmt {
    let what = format!("what another thread leaves in `{}`", variables[target.0 as usize].name);
    let havoc = Havoc { target, what, function_of: None, is_input: false, range: None, assumption: None };
    Stmt { kind: StmtKind::Havoc(havoc), span }
}
