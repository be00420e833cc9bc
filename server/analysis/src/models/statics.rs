//! The values that static fields have when `main` starts.

use portent_futures::{Expr, Library, UnaryOp};
use portent_java::{self as java, ExprKind, FieldId, JavaType, Part, Primitive, Program, StmtKind};
use portent_mpi::{MpiConstant, Profile};

/// Known only for a constant of MPI, and a static field that its class leaves at its default or sets to a literal, running no other code.
pub(super) fn initial_value(program: &Program, library: Library, meaning: &java::Expr) -> Option<Expr> {
    if let ExprKind::MpiConstant(constant) = meaning.kind {
        return match constant {
            MpiConstant::CommWorld => Some(portent_futures::ExprKind::World.into()),
            MpiConstant::CommSelf => Some(portent_futures::ExprKind::CommSelf.into()),
            _ => Profile::of(library).constant(constant),
        };
    }
    let ExprKind::Field(None, id) = meaning.kind else { return None };
    let field = program.field(id);
    let mut value = match field.ty {
        JavaType::Primitive(Primitive::Boolean) => Expr::bool(false),
        JavaType::Primitive(
            Primitive::Byte | Primitive::Char | Primitive::Short | Primitive::Int | Primitive::Long,
        ) => Expr::int(0),
        _ => return None,
    };
    let Some(initialiser) = program.class(field.class).static_initialiser else { return Some(value) };
    let mut waiting = vec![&program.body(initialiser)?.block];
    while let Some(statement) = waiting.pop() {
        match &statement.kind {
            StmtKind::Block(items) => waiting.extend(items.iter().rev()),
            StmtKind::Expr(java::Expr { kind: ExprKind::Assign { target, op: None, value: given, .. }, .. })
                if is_field(target, id) =>
            {
                value = literal(given)?;
            }
            _ if may_assign(Part::Stmt(statement), id) => return None,
            _ => {}
        }
    }
    Some(value)
}

fn is_field(expr: &java::Expr, field: FieldId) -> bool {
    matches!(expr.kind, ExprKind::Field(None, own) if own == field)
}

fn may_assign(part: Part, field: FieldId) -> bool {
    let mut may = false;
    part.for_each_expr(|expr| {
        may |= match &expr.kind {
            ExprKind::Assign { target, .. } => is_field(target, field),
            ExprKind::Call(_) | ExprKind::New { .. } | ExprKind::Unsupported(_) => true,
            _ => false,
        }
    });
    may
}

fn literal(expr: &java::Expr) -> Option<Expr> {
    match &expr.kind {
        ExprKind::Int(value) => Some(Expr::int(*value)),
        ExprKind::Bool(value) => Some(Expr::bool(*value)),
        ExprKind::Unary(UnaryOp::Negate, operand) => Some(Expr::int(literal(operand)?.as_int()?.checked_neg()?)),
        _ => None,
    }
}
