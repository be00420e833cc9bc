//! Guesses each program argument only where `main` first comes to need it, so that no earlier state holds it.

use std::collections::{BTreeMap, BTreeSet};

use portent_futures::{Expr, Process};
use portent_slice::skeleton::{Label, Stmt, StmtKind, Var};

/// `body` guesses the inputs, initialises classes, and calls `main`. An input that is used outside that call stays.
pub(super) fn delay(body: &mut Vec<Stmt>, inputs: BTreeSet<Var>) {
    let Some(position) = body.iter().rposition(|statement| matches!(statement.kind, StmtKind::Method(_))) else {
        return;
    };
    let mut uses = Uses::default();
    body.iter().enumerate().filter(|(own, _)| *own != position).for_each(|(_, statement)| uses.add(statement));
    let inputs = &inputs - &uses.variables;
    let StmtKind::Method(main) = &body[position].kind else { return };
    let mut whole = Uses::default();
    main.body.iter().for_each(|statement| whole.add(statement));
    if whole.reentered.contains(&main.label) {
        return;
    }
    let target =
        |statement: &Stmt| if let StmtKind::Havoc(havoc) = &statement.kind { Some(havoc.target) } else { None };
    let guesses = body.extract_if(..position, |statement| target(statement).is_some_and(|own| inputs.contains(&own)));
    let mut guesses: BTreeMap<_, _> = guesses.filter_map(|guess| Some((target(&guess)?, guess))).collect();
    let StmtKind::Method(main) = &mut body[position - guesses.len()].kind else { unreachable!("only guesses left") };
    for statement in std::mem::take(&mut main.body) {
        let mut uses = Uses::default();
        uses.add(&statement);
        main.body.extend(uses.variables.iter().filter_map(|variable| guesses.remove(variable)));
        main.body.push(statement);
    }
}

#[derive(Default)]
struct Uses {
    variables: BTreeSet<Var>,
    reentered: BTreeSet<Label>,
}

impl Uses {
    fn add(&mut self, statement: &Stmt) {
        match &statement.kind {
            StmtKind::Assign(_, value) | StmtKind::If(value, ..) => self.read([value]),
            StmtKind::Havoc(havoc) => {
                self.read(havoc.function_of.iter().flatten());
                self.read(havoc.range.iter().flat_map(|(low, high)| [low, high]));
            }
            StmtKind::Communicate(call) => self.read(call.action.values().chain(&call.sends)),
            StmtKind::Method(call) => {
                let names = call.declared.iter().flat_map(Process::free_variables);
                self.variables.extend(names.filter_map(|name| Var::named(&name)));
            }
            StmtKind::Recurse { method, args } => {
                self.reentered.insert(*method);
                self.read(args);
            }
            StmtKind::Check(check) => self.read(check.report.values.iter().chain([&check.condition])),
            StmtKind::Loop(_)
            | StmtKind::Block(..)
            | StmtKind::Parallel(_)
            | StmtKind::Break(_)
            | StmtKind::Assume(_)
            | StmtKind::Stop
            | StmtKind::Unknown(_)
            | StmtKind::Mark => {}
        }
        statement.bodies().into_iter().flatten().for_each(|inner| self.add(inner));
    }

    fn read<'e>(&mut self, values: impl IntoIterator<Item = &'e Expr>) {
        for value in values {
            value.walk(&mut |part| self.variables.extend(part.as_var().and_then(|name| Var::named(name))));
        }
    }
}
