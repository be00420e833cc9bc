//! Expressions in Promela.

use portent_futures::{Builtin, Expr, ExprKind};

use crate::program::{Program, Routine};

/// All routines of a thread share its variables, so each has its routine's name before its own.
pub(super) fn local(routine: &Routine, variable: &str) -> String {
    format!("{}__{variable}", routine.name)
}

pub(super) fn variable(program: &Program, routine: &Routine, name: &str) -> String {
    if program.inputs.sort(name).is_some() {
        format!("input_{name}")
    } else if routine.sort(name).is_some() {
        local(routine, name)
    } else {
        name.to_owned()
    }
}

pub(super) fn expr(program: &Program, routine: &Routine, whole: &Expr) -> String {
    let inner = |part: &Expr| expr(program, routine, part);
    let operand = |part: &Expr| match &*part.kind {
        ExprKind::Binary(..) | ExprKind::Unary(..) => format!("({})", inner(part)),
        _ => inner(part),
    };
    match &*whole.kind {
        ExprKind::Int(value) if *value < 0 => format!("({value})"),
        ExprKind::Var(name) => variable(program, routine, name),
        ExprKind::Rank => "rank".to_owned(),
        ExprKind::Size => "N".to_owned(),
        ExprKind::World => "WORLD".to_owned(),
        ExprKind::NoComm => "NOCOMM".to_owned(),
        ExprKind::Unary(op, part) => format!("{op}{}", operand(part)),
        ExprKind::Binary(op, left, right) => format!("{} {op} {}", operand(left), operand(right)),
        ExprKind::Conditional(condition, then, otherwise) => {
            format!("({} -> {} : {})", inner(condition), inner(then), inner(otherwise))
        }
        ExprKind::Index(sequence, index) => format!("{}.item[{}]", inner(sequence), inner(index)),
        ExprKind::Builtin(Builtin::Length, args) => format!("{}.length", inner(&args[0])),
        // Spin's ints have 32 bits.
        ExprKind::Builtin(Builtin::Wrap, args) => operand(&args[0]),
        ExprKind::Builtin(builtin, args) => {
            let name = match builtin {
                Builtin::Min => "smaller",
                Builtin::Max => "larger",
                Builtin::Abs => "absolute",
                Builtin::Mod => "modulo",
                other => other.name(),
            };
            format!("{name}({})", args.iter().map(inner).collect::<Vec<_>>().join(", "))
        }
        _ => whole.to_string(),
    }
}
