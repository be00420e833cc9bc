//! Runs one rank of a model, as long as that has no choice to make.

use std::slice::from_ref;

use portent_futures::{Action, ActionKind, Environment, Expr, Model, Process, ProcessKind, Slot, Value};

use super::Calls;

/// `None` if the rank comes to a guess.
pub fn run(model: &Model, rank: i64, size: i64) -> Option<Calls> {
    let mut calls = Calls::default();
    let mut pending = vec![(from_ref(&model.run), Environment::at(rank, size))];
    while let Some((items, mut environment)) = pending.pop() {
        let Some((first, rest)) = items.split_first() else { continue };
        let mut inner = environment.clone();
        let next: &[Process] = match &*first.kind {
            ProcessKind::Skip | ProcessKind::Tau => &[],
            ProcessKind::Action(action) => {
                perform(action, &mut environment, &mut calls);
                &[]
            }
            ProcessKind::Sequence(items) => items,
            ProcessKind::Condition { condition, then, otherwise: Some(otherwise) } => {
                from_ref(if value(&environment, condition) == Value::from(true) { then } else { otherwise })
            }
            ProcessKind::Call(name, args) => {
                let callee = &model.definitions.processes[&name.name];
                let names = callee.parameters.iter().map(|parameter| parameter.name.name.clone());
                inner.variables = names.zip(args.iter().map(|arg| value(&environment, arg))).collect();
                from_ref(&callee.body)
            }
            ProcessKind::Sum(_) => return None,
            _ => panic!("no generated program should come to `{first}`"),
        };
        pending.extend([(rest, environment), (next, inner)]);
    }
    Some(calls)
}

fn perform(action: &Action, environment: &mut Environment, calls: &mut Calls) {
    match (action.kind, action.value(Slot::Tag)) {
        (ActionKind::Send(..), Some(tag)) => calls.send(value(environment, tag).as_int().expect("a tag is an int")),
        (ActionKind::Recv(_), _) => {
            let payload = calls.receive();
            environment.variables.extend(action.binders().map(|(_, binder)| (binder.name.clone(), payload.into())));
        }
        _ => {}
    }
}

fn value(environment: &Environment, expr: &Expr) -> Value {
    environment.evaluate(expr).unwrap_or_else(|error| panic!("`{expr}` has no value: {error:?}"))
}
