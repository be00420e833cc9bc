//! The values of constant fields, folded as javac folds them.

use std::collections::HashSet;

use portent_futures::{Expr as Term, ExprKind as TermKind};

use super::Program;
use crate::syntax::Place;
use crate::{Expr, ExprKind, FieldId, JavaType, lower, scalars, with_stack};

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
        with_stack(|| self.fold_node(expression))
    }

    fn fold_node(&mut self, Expr { kind, ty, .. }: &Expr) -> Option<ExprKind> {
        /// Each doubling constant would otherwise double the memory.
        const LONGEST_STRING: usize = 65_535;
        let number = match kind {
            ExprKind::Int(_) | ExprKind::Double(_) | ExprKind::Bool(_) | ExprKind::String(_) => {
                return Some(kind.clone());
            }
            ExprKind::Field(None, field) => return self.field(*field).map(|constant| constant.kind),
            ExprKind::Conditional(condition, then, otherwise) => {
                let holds = self.number(condition)?.as_bool()?;
                return self.fold(if holds { then } else { otherwise });
            }
            ExprKind::Binary(_, left, right) if ty.is_named("String") => {
                let (ExprKind::String(left), ExprKind::String(right)) = (self.fold(left)?, self.fold(right)?) else {
                    return None;
                };
                let fits = left.len() + right.len() <= LONGEST_STRING;
                return fits.then(|| ExprKind::String(format!("{left}{right}").into()));
            }
            ExprKind::Cast(operand) if ty.unboxed().is_none() => return self.fold(operand),
            ExprKind::Cast(operand) => scalars::convert((&self.number(operand)?, &operand.ty), ty),
            ExprKind::Unary(op, operand) => scalars::unary(*op, (&self.number(operand)?, &operand.ty)),
            ExprKind::Binary(op, left, right) => {
                scalars::arithmetic(*op, (&self.number(left)?, &left.ty), (&self.number(right)?, &right.ty))
            }
            ExprKind::External(field) if field.args.is_none() => scalars::constant(&field.class, &field.member)?,
            _ => return None,
        };
        match *number.kind {
            TermKind::Int(number) => Some(ExprKind::Int(number)),
            TermKind::Double(bits) => Some(ExprKind::Double(f64::from_bits(bits))),
            _ => number.as_bool().map(ExprKind::Bool),
        }
    }

    fn number(&mut self, expression: &Expr) -> Option<Term> {
        match self.fold(expression)? {
            ExprKind::Int(number) => Some(Term::int(number)),
            ExprKind::Double(number) => Some(Term::double(number)),
            ExprKind::Bool(holds) => Some(Term::bool(holds)),
            _ => None,
        }
    }
}
