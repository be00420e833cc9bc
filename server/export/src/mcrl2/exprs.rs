//! Expressions in mCRL2.

use portent_futures::{BinaryOp, Builtin, Expr, ExprKind, UnaryOp};

pub(super) fn expr(whole: &Expr) -> String {
    let call = |name: &str| format!("{name}({})", whole.children().map(expr).collect::<Vec<_>>().join(", "));
    match &*whole.kind {
        ExprKind::Rank => "i".to_owned(),
        ExprKind::Size => "N".to_owned(),
        ExprKind::World => "world".to_owned(),
        ExprKind::NoComm => "no_group".to_owned(),
        ExprKind::Unary(UnaryOp::Complement, part) => format!("-1 - {}", operand(part)),
        ExprKind::Unary(op, part) => format!("{op}{}", operand(part)),
        ExprKind::Binary(op, left, right) => {
            function(*op).map_or_else(|| format!("{} {op} {}", operand(left), operand(right)), call)
        }
        ExprKind::Conditional(..) => call("if"),
        ExprKind::Index(..) => call("element"),
        ExprKind::Builtin(Builtin::Length, args) => format!("#{}", operand(&args[0])),
        ExprKind::Builtin(Builtin::Wrap, args) => format!("wrap({})", expr(&args[0])),
        ExprKind::Builtin(Builtin::RankIn, args) => format!("rank_in({}, i)", expr(&args[0])),
        ExprKind::Builtin(Builtin::Mod, _) => call("modulo"),
        ExprKind::Builtin(builtin, _) => call(builtin.name()),
        _ => whole.to_string(),
    }
}

pub(super) fn list(items: &[Expr]) -> String {
    format!("[{}]", items.iter().map(expr).collect::<Vec<_>>().join(", "))
}

pub(super) fn operand(part: &Expr) -> String {
    match &*part.kind {
        ExprKind::Binary(op, ..) if function(*op).is_some() => expr(part),
        ExprKind::Binary(..) | ExprKind::Unary(..) | ExprKind::Int(..0) => format!("({})", expr(part)),
        _ => expr(part),
    }
}

/// The function that stands for an operator which mCRL2 lacks, or defines otherwise.
fn function(op: BinaryOp) -> Option<&'static str> {
    Some(match op {
        BinaryOp::Divide => "quotient",
        BinaryOp::Remainder => "remainder",
        BinaryOp::BitAnd => "bit_and",
        BinaryOp::BitOr => "bit_or",
        BinaryOp::BitXor => "bit_xor",
        BinaryOp::ShiftLeft => "shift_left",
        BinaryOp::ShiftRight => "shift_right",
        _ => return None,
    })
}
