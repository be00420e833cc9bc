//! The values of constant fields, folded as javac folds them.

use std::collections::HashSet;

use portent_futures::{BinaryOp, UnaryOp, Value, eval};

use super::Program;
use crate::syntax::Place;
use crate::{Expr, ExprKind, FieldId, JavaType, Primitive, lower, with_stack};

struct Folder<'a> {
    program: &'a Program,
    /// Constants that are defined in a circle have no value.
    open: HashSet<FieldId>,
}

impl Program {
    pub(crate) fn constant(&self, field: FieldId) -> Option<Expr> {
        Folder { program: self, open: HashSet::new() }.field(field)
    }

    /// The literal that a constant expression comes to.
    pub(crate) fn folded(&self, expression: &Expr) -> Option<ExprKind> {
        Folder { program: self, open: HashSet::new() }.fold(expression)
    }
}

impl Folder<'_> {
    fn field(&mut self, id: FieldId) -> Option<Expr> {
        let cell = &self.program.field_cache(id).constant;
        if cell.get().is_none() && self.open.insert(id) {
            let value = self.initialiser(id).map(Box::new);
            cell.get_or_init(|| value);
        }
        cell.get()?.as_deref().cloned()
    }

    fn initialiser(&mut self, id: FieldId) -> Option<Expr> {
        let (unit, field) = self.program.field_outline(id);
        let class = unit.class_id(field.class);
        let ty = self.program.field_type(self.program.site(class), id);
        let may_be_constant =
            field.is_static && field.is_final && (matches!(ty, JavaType::Primitive(_)) || ty.is_named("String"));
        let value = unit.node(field.node).parent().get(Place::Value).filter(|_| may_be_constant)?;
        if unit.file.error_in(value.parent().span()).is_some() {
            return None;
        }
        let kind = self.fold(&lower::initial_value(self.program, class, value, &ty))?;
        Some(Expr { kind, ty, span: value.span() })
    }

    fn fold(&mut self, expression: &Expr) -> Option<ExprKind> {
        let value = with_stack(|| match &expression.kind {
            ExprKind::Int(_) | ExprKind::Double(_) | ExprKind::Bool(_) | ExprKind::String(_) => {
                Some(expression.kind.clone())
            }
            ExprKind::Field(None, field) => self.field(*field).map(|constant| constant.kind),
            ExprKind::Cast(operand) => self.fold(operand),
            ExprKind::Unary(op, operand) => unary(*op, &self.fold(operand)?),
            ExprKind::Binary(op, left, right) => binary(*op, &self.fold(left)?, &self.fold(right)?, &expression.ty),
            ExprKind::Conditional(condition, then, otherwise) => match self.fold(condition)? {
                ExprKind::Bool(holds) => self.fold(if holds { then } else { otherwise }),
                _ => None,
            },
            ExprKind::External(field) if field.args.is_none() => jdk_constant(&field.class, &field.member),
            _ => None,
        })?;
        Some(converted(value, &expression.ty))
    }
}

fn converted(value: ExprKind, ty: &JavaType) -> ExprKind {
    match (value, ty.unboxed()) {
        (ExprKind::Int(value), Some(Primitive::Byte)) => ExprKind::Int((value as i8).into()),
        (ExprKind::Int(value), Some(Primitive::Char)) => ExprKind::Int((value as u16).into()),
        (ExprKind::Int(value), Some(Primitive::Short)) => ExprKind::Int((value as i16).into()),
        (ExprKind::Int(value), Some(Primitive::Int)) => ExprKind::Int((value as i32).into()),
        (ExprKind::Int(value), _) if ty.is_floating() => converted(ExprKind::Double(value as f64), ty),
        (ExprKind::Double(value), Some(Primitive::Float)) => ExprKind::Double((value as f32).into()),
        (ExprKind::Double(value), Some(Primitive::Long)) => ExprKind::Int(value as i64),
        (ExprKind::Double(value), _) if ty.is_integral() => converted(ExprKind::Int((value as i32).into()), ty),
        (value, _) => value,
    }
}

fn unary(op: UnaryOp, operand: &ExprKind) -> Option<ExprKind> {
    literal(&eval::unary(op, &value(operand)?).ok()?)
}

fn binary(op: BinaryOp, left: &ExprKind, right: &ExprKind, ty: &JavaType) -> Option<ExprKind> {
    /// Each doubling constant would otherwise double the memory.
    const LONGEST_STRING: usize = 65_535;
    // Futures compute with 64 bits and refuse to overflow; Java wraps round.
    let wrapped = match (op, left, right) {
        (BinaryOp::Add, ExprKind::String(left), ExprKind::String(right)) => {
            let fits = left.len() + right.len() <= LONGEST_STRING;
            return fits.then(|| ExprKind::String(format!("{left}{right}").into()));
        }
        (BinaryOp::Add, ExprKind::Int(left), ExprKind::Int(right)) => left.wrapping_add(*right),
        (BinaryOp::Subtract, ExprKind::Int(left), ExprKind::Int(right)) => left.wrapping_sub(*right),
        (BinaryOp::Multiply, ExprKind::Int(left), ExprKind::Int(right)) => left.wrapping_mul(*right),
        (BinaryOp::ShiftLeft, ExprKind::Int(left), ExprKind::Int(right)) if *ty == JavaType::INT => {
            left << (right & 31)
        }
        (BinaryOp::ShiftRight, ExprKind::Int(left), ExprKind::Int(right)) if *ty == JavaType::INT => {
            left >> (right & 31)
        }
        (BinaryOp::ShiftRightUnsigned, ExprKind::Int(left), ExprKind::Int(right)) if *ty == JavaType::INT => {
            (*left as u32 >> (right & 31)).into()
        }
        _ => return literal(&eval::binary(op, &value(left)?, &value(right)?).ok()?),
    };
    Some(ExprKind::Int(wrapped))
}

fn value(literal: &ExprKind) -> Option<Value> {
    match *literal {
        ExprKind::Int(number) => Some(Value::Int(number)),
        ExprKind::Double(number) => Some(Value::double(number)),
        ExprKind::Bool(holds) => Some(Value::Bool(holds)),
        _ => None,
    }
}

fn literal(value: &Value) -> Option<ExprKind> {
    match *value {
        Value::Int(number) => Some(ExprKind::Int(number)),
        Value::Bool(holds) => Some(ExprKind::Bool(holds)),
        _ => value.as_double().ok().map(ExprKind::Double),
    }
}

fn jdk_constant(class: &str, field: &str) -> Option<ExprKind> {
    let bits = match class {
        "Byte" => 8,
        "Short" => 16,
        "Integer" | "Float" => 32,
        "Long" | "Double" => 64,
        _ => return (class == "Math" && field == "PI").then_some(ExprKind::Double(std::f64::consts::PI)),
    };
    let is_integral = !matches!(class, "Float" | "Double");
    Some(ExprKind::Int(match field {
        "SIZE" => bits,
        "BYTES" => bits / 8,
        "MAX_VALUE" if is_integral => i64::MAX >> (64 - bits),
        "MIN_VALUE" if is_integral => i64::MIN >> (64 - bits),
        _ => return None,
    }))
}
