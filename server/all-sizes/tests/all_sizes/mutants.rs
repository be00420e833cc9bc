//! Random variants of models: most are faulty, and some only at large sizes.

use std::sync::Arc;

use fastrand::Rng;
use portent_futures::{
    ActionKind, Arg, BinaryOp, Builtin, Expr, ExprKind, Ident, Model, Network, Parameter, Process, ProcessDefinition,
    ProcessKind, Slot, Span, Type,
};

/// The ranks and sizes from which a mutation may take effect.
const THRESHOLDS: [i64; 5] = [3, 7, 9, 11, 16];

/// One model after the other, perhaps twice, perhaps with all tags the same.
pub fn compose(first: &Model, second: &Model, rng: &mut Rng) -> Model {
    let mut model = first.clone();
    let rename = |name: &Ident| Ident { name: format!("Second{}", name.name).into(), span: name.span };
    let renamed = |process: &Process| {
        process.rewrite(&mut |part| match &*part.kind {
            ProcessKind::Call(callee, args) => ProcessKind::Call(rename(callee), args.clone()).into(),
            _ => part,
        })
    };
    let processes = &mut Arc::make_mut(&mut model.definitions).processes;
    for definition in second.definitions.processes.values() {
        let name = rename(&definition.name);
        processes.insert(
            name.name.clone(),
            Arc::new(ProcessDefinition { name, body: renamed(&definition.body), ..(**definition).clone() }),
        );
    }
    model.run = ProcessKind::Sequence(vec![first.run.clone(), renamed(&second.run)]).into();
    if rng.bool() {
        let [name, round] = ["Twice", "twice"].map(|name| Ident { name: name.into(), span: Span::NONE });
        let call = |round: Expr| Process::from(ProcessKind::Call(name.clone(), vec![round]));
        let then = ProcessKind::Sequence(vec![model.run.clone(), call(plus(Expr::var("twice"), 1))]).into();
        let condition = Expr::binary(BinaryOp::Less, Expr::var("twice"), Expr::int(2));
        let body = ProcessKind::Condition { condition, then, otherwise: Some(Process::skip()) }.into();
        model.run = call(Expr::int(0));
        let parameters = vec![Parameter { name: round, ty: Type::Int }];
        processes.insert(name.name.clone(), Arc::new(ProcessDefinition { name, parameters, body, span: Span::NONE }));
    }
    let same_tags = rng.bool();
    rewrite(&model, &mut |process| match &*process.kind {
        ProcessKind::Action(action) if action.kind == ActionKind::Finalize => Process::skip(),
        _ if same_tags => with_slot(&with_slot(&process, Slot::Tag, zero_if_constant), Slot::RecvTag, zero_if_constant),
        _ => process,
    })
}

pub fn mutate(model: &Model, rng: &mut Rng) -> Model {
    let threshold = THRESHOLDS[rng.usize(..THRESHOLDS.len())];
    match rng.u8(..20) {
        0 => Model {
            network: if model.network == Network::Mpi { Network::Buffered } else { Network::Mpi },
            ..model.clone()
        },
        1..8 => change_one(model, rng, |process, rng| mutate_process(process, threshold, rng)),
        kind => {
            let mut candidates = Vec::new();
            rewrite(model, &mut |process| {
                process.exprs().into_iter().for_each(|expr| expr.walk(&mut |part| candidates.push(part.clone())));
                process
            });
            rng.shuffle(&mut candidates);
            let Some((old, new)) = candidates.iter().find_map(|old| Some((old, mutate_expr(old, threshold, rng)?)))
            else {
                return model.clone();
            };
            // A change to every copy of an expression often keeps the protocol correct, so that it is proved.
            let is_target = |expr: &Expr| expr == old && (kind >= 14 || expr.span == old.span);
            rewrite(model, &mut |process| {
                process.map_exprs(|expr| expr.rewrite(&mut |part| if is_target(&part) { new.clone() } else { part }))
            })
        }
    }
}

/// Changes a peer, a tag, a bound or a guard.
fn mutate_expr(expr: &Expr, threshold: i64, rng: &mut Rng) -> Option<Expr> {
    use BinaryOp::{Add, And, Equal, Greater, GreaterEqual, Less, LessEqual, NotEqual, Or, Remainder, Subtract};
    let rarely = rarely(threshold, rng);
    let comparisons = [Less, LessEqual, Greater, GreaterEqual, Equal, NotEqual];
    match &*expr.kind {
        ExprKind::Binary(op, left, right) if comparisons.contains(op) => Some(match rng.u8(..3) {
            0 => Expr::binary(comparisons[rng.usize(..comparisons.len())], left.clone(), right.clone()),
            1 => Expr::binary(Or, expr.clone(), rarely),
            _ => Expr::binary(And, expr.clone(), Expr::unary(portent_futures::UnaryOp::Not, rarely)),
        }),
        ExprKind::Int(_) | ExprKind::Rank | ExprKind::Size | ExprKind::Binary(Add | Subtract | Remainder, ..) => {
            Some(match rng.u8(..6) {
                0 => plus(expr.clone(), 1),
                1 => plus(expr.clone(), -1),
                2 => Expr::builtin(Builtin::Min, [expr.clone(), Expr::int(threshold)]),
                3 => Expr::binary(Remainder, expr.clone(), Expr::int(threshold)),
                4 => Expr::binary(Subtract, plus(ExprKind::Size.into(), -1), expr.clone()),
                _ => Expr::conditional(rarely, plus(expr.clone(), 1), expr.clone()),
            })
        }
        _ => None,
    }
}

/// Changes the order of calls, drops or repeats one, or makes it a wildcard.
fn mutate_process(process: &Process, threshold: i64, rng: &mut Rng) -> Option<Process> {
    let changed: Process =
        match &*process.kind {
            ProcessKind::Sequence(items) if items.len() > 1 => {
                let (mut items, position) = (items.clone(), rng.usize(..items.len() - 1));
                if items[position].binders().next().is_some() {
                    return None;
                }
                match rng.u8(..4) {
                    0 => _ = items.remove(position),
                    1 => items.insert(position, items[position].clone()),
                    _ => items.swap(position, position + 1),
                }
                ProcessKind::Sequence(items).into()
            }
            ProcessKind::Action(action) if action.value(Slot::Source).is_some() => {
                return Some(with_slot(process, if rng.u8(..3) > 0 { Slot::Source } else { Slot::RecvTag }, |arg| {
                    match arg {
                        Arg::Value(_) => Arg::Any,
                        other => other.clone(),
                    }
                }));
            }
            _ => return None,
        };
    let condition = if rng.bool() { rarely(threshold, rng) } else { return Some(changed) };
    Some(ProcessKind::Condition { condition, then: changed, otherwise: Some(process.clone()) }.into())
}

fn change_one(model: &Model, rng: &mut Rng, mut change: impl FnMut(&Process, &mut Rng) -> Option<Process>) -> Model {
    let mut changes = Vec::new();
    rewrite(model, &mut |process| {
        changes.push(change(&process, rng));
        process
    });
    let possible: Vec<usize> = (0..changes.len()).filter(|&position| changes[position].is_some()).collect();
    let chosen = rng.choice(possible);
    let mut changes = changes.into_iter().enumerate();
    rewrite(model, &mut |process| {
        changes.next().filter(|&(position, _)| Some(position) == chosen).and_then(|(_, new)| new).unwrap_or(process)
    })
}

fn rewrite(model: &Model, rule: &mut impl FnMut(Process) -> Process) -> Model {
    let mut model = Model { run: model.run.rewrite(rule), ..model.clone() };
    for definition in Arc::make_mut(&mut model.definitions).processes.values_mut() {
        Arc::make_mut(definition).body = definition.body.rewrite(rule);
    }
    model
}

fn with_slot(process: &Process, slot: Slot, change: impl Fn(&Arg) -> Arg) -> Process {
    let ProcessKind::Action(action) = &*process.kind else { return process.clone() };
    let mut action = action.clone();
    action.args.iter_mut().filter(|(own, _)| *own == slot).for_each(|(_, arg)| *arg = change(arg));
    Process::new(ProcessKind::Action(action), process.span)
}

/// Stop tags stay as they are.
fn zero_if_constant(tag: &Arg) -> Arg {
    tag.map_value(|tag| if matches!(tag.as_int(), Some(1 | 2)) { Expr::int(0) } else { tag.clone() })
}

/// A condition that small runs do not meet.
fn rarely(threshold: i64, rng: &mut Rng) -> Expr {
    let subject = if rng.bool() { ExprKind::Rank } else { ExprKind::Size };
    Expr::binary(
        if rng.bool() { BinaryOp::Equal } else { BinaryOp::GreaterEqual },
        subject.into(),
        Expr::int(threshold),
    )
}

fn plus(expr: Expr, amount: i64) -> Expr {
    Expr::binary(BinaryOp::Add, expr, Expr::int(amount))
}
