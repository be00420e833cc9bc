//! Ints, booleans and communicators.

use portent_futures::eval::Domain;
use portent_futures::terms::{add, all, and, any, binary, conditional, differ, equal, int, less, not, or, unary};
use portent_futures::{
    BinaryOp, Builtin, Datatype, Environment, Expr, ExprKind, Quantifier, Span, UnaryOp, Value, simplify,
    simplify_node, written_name,
};

use super::{Binding, Lowered, Lowering, rank, refuse, select, sort_of_type};
use crate::program::{ANY, Sort, UNTRACKED, constant};
use crate::thresholds::MAX_UNFOLDING;

impl Lowering<'_> {
    pub fn scalar(&mut self, expr: &Expr, wanted: Sort) -> Lowered<Expr> {
        let (lowered, sort) = self.or_tabulated(expr, Self::by_structure)?;
        match (sort, wanted) {
            _ if sort == wanted => Ok(lowered),
            (Sort::Boolean, Sort::Int) => Ok(conditional(&lowered, &int(1), &int(0))),
            (Sort::Int, Sort::Boolean) => Ok(differ(&lowered, &int(0))),
            _ => refuse(
                expr.span,
                "a communicator or a sequence inside a message, a sequence or a variable of type `any`",
            ),
        }
    }

    /// What the tools cannot compute, such as `sqrt(size)`, is looked up in a table if it depends on the rank alone.
    pub fn or_tabulated<T>(&mut self, expr: &Expr, lower: impl Fn(&mut Self, &Expr) -> Lowered<T>) -> Lowered<T> {
        lower(self, expr).or_else(|refusal| {
            let literals: Option<Vec<Expr>> =
                (0..self.size).map(|rank| self.evaluated(expr, rank)?.to_expr()).collect();
            literals.and_then(|literals| lower(self, &select(&rank(), &literals)).ok()).ok_or(refusal)
        })
    }

    /// Its value, if that is the same at every rank.
    pub fn constant(&self, expr: &Expr) -> Option<Value> {
        let first = self.evaluated(expr, 0)?;
        (1..self.size).all(|rank| self.evaluated(expr, rank).as_ref() == Some(&first)).then_some(first)
    }

    /// A condition, as `true` or `false` if it is that at every rank.
    pub fn decided(&self, condition: &Expr) -> Expr {
        self.constant(condition).and_then(|value| value.to_expr()).unwrap_or_else(|| condition.clone())
    }

    fn evaluated(&self, expr: &Expr, rank: u32) -> Option<Value> {
        let definitions = Some(&*self.model.definitions);
        Environment { definitions, ..Environment::at(rank.into(), self.size.into()) }.evaluate(expr).ok()
    }

    pub fn sort(&self, expr: &Expr) -> Sort {
        use Builtin::*;
        match &*expr.kind {
            ExprKind::Var(name) if let Some(Binding::Value(_, sort)) = self.binding(name) => *sort,
            ExprKind::Bool(_) | ExprKind::Unary(UnaryOp::Not, _) | ExprKind::Builtin(Contains, _) => Sort::Boolean,
            ExprKind::Quantified { quantifier, .. } if quantifier.is_logical() => Sort::Boolean,
            ExprKind::Binary(BinaryOp::And | BinaryOp::Or | BinaryOp::Implies, ..) => Sort::Boolean,
            ExprKind::Binary(op, ..) if op.is_comparison() => Sort::Boolean,
            ExprKind::Binary(BinaryOp::BitAnd | BinaryOp::BitOr | BinaryOp::BitXor, left, _) => self.sort(left),
            ExprKind::Conditional(_, then, otherwise) if self.sort(then) == self.sort(otherwise) => self.sort(then),
            ExprKind::World | ExprKind::CommSelf | ExprKind::NoComm => Sort::Comm,
            ExprKind::Seq(_)
            | ExprKind::Builtin(Fill | Range | Update | Append | Concat | Slice | Splice | Remove | Sorted | Pick, _)
            | ExprKind::Builtin(Intersect | Without | SplitText | Members | GridDims | GridCoords, _) => Sort::Sequence,
            ExprKind::Call(name, _) if let Some(function) = self.model.definitions.functions.get(name) => {
                sort_of_type(&function.result).unwrap_or(Sort::Int)
            }
            _ => Sort::Int,
        }
    }

    /// Lowers the body of a function in place of its call.
    pub fn unfolded<T>(
        &mut self,
        name: &str,
        args: &[Expr],
        span: Span,
        lower: impl FnOnce(&mut Self, &Expr) -> Lowered<T>,
    ) -> Lowered<T> {
        let function = self.model.definitions.functions.get(name).filter(|_| self.frame.depth < MAX_UNFOLDING);
        let Some(function) = function else {
            return refuse(span, format!("the recursive function `{}`", written_name(name)));
        };
        self.frame.depth += 1;
        let result = lower(self, &simplify(&function.unfold(args)));
        self.frame.depth -= 1;
        result
    }

    fn by_structure(&mut self, expr: &Expr) -> Lowered<(Expr, Sort)> {
        let (sort, span) = (self.sort(expr), expr.span);
        let lowered = match &*expr.kind {
            ExprKind::Int(value) if i32::try_from(*value).is_err() => {
                return refuse(span, format!("{value}, which needs more than 32 bits"));
            }
            ExprKind::Int(_)
            | ExprKind::Bool(_)
            | ExprKind::Rank
            | ExprKind::Size
            | ExprKind::World
            | ExprKind::NoComm => expr.clone(),
            ExprKind::NoRequest => int(0),
            ExprKind::Datatype(Datatype::Derived | Datatype::Packed) => Expr::var(ANY),
            ExprKind::Datatype(datatype) => Expr::var(constant(datatype.name())),
            ExprKind::Operation(op) => Expr::var(constant(op.name())),
            ExprKind::Opaque(..) => Expr::var(UNTRACKED),
            ExprKind::Var(name) => match self.binding(name) {
                Some(Binding::Value(value, _)) => value.clone(),
                Some(Binding::PerRank(values)) => select(&rank(), values),
                Some(Binding::Refused(what)) => return refuse(span, what),
                None => return refuse(span, format!("`{name}`, which has no value")),
            },
            ExprKind::Unary(op, operand) => unary(*op, &self.scalar(operand, sort)?),
            ExprKind::Binary(op, left, right) => self.operator(*op, left, right, sort)?,
            ExprKind::Conditional(condition, then, otherwise) if sort != Sort::Sequence => conditional(
                &self.scalar(condition, Sort::Boolean)?,
                &self.scalar(then, sort)?,
                &self.scalar(otherwise, sort)?,
            ),
            ExprKind::Index(collection, index) => {
                let index = self.scalar(index, Sort::Int)?;
                match collection.as_var().and_then(|name| self.binding(name)) {
                    Some(Binding::PerRank(values)) => select(&index, values),
                    _ => self.element(collection, &index)?,
                }
            }
            ExprKind::Call(name, args) => {
                self.unfolded(name, args, span, |lowering, body| lowering.scalar(body, sort))?
            }
            ExprKind::Builtin(builtin, args) => self.builtin(*builtin, args, span)?,
            ExprKind::Quantified { .. } => self.quantified(expr)?,
            ExprKind::Double(_) => return refuse(span, "arithmetic on doubles"),
            ExprKind::Set(_) | ExprKind::Map(_) => return refuse(span, "a set or map"),
            _ => return refuse(span, format!("`{expr}` where one value is needed")),
        };
        Ok((lowered, sort))
    }

    fn operator(&mut self, op: BinaryOp, left: &Expr, right: &Expr, result: Sort) -> Lowered<Expr> {
        let sorts = [self.sort(left), self.sort(right)];
        let operands = match op {
            BinaryOp::ShiftRightUnsigned => return refuse(left.span, "`>>>`"),
            BinaryOp::Equal | BinaryOp::NotEqual if sorts == [Sort::Sequence; 2] => {
                let same = self.same_sequence(left, right)?;
                return Ok(if op == BinaryOp::Equal { same } else { not(&same) });
            }
            BinaryOp::Equal | BinaryOp::NotEqual if sorts[0] == sorts[1] => sorts[0],
            _ if op.is_comparison() => Sort::Int,
            _ => result,
        };
        let (left, right) = (self.scalar(left, operands)?, self.scalar(right, operands)?);
        Ok(match (op, operands) {
            (BinaryOp::Implies, _) => or(&not(&left), &right),
            (BinaryOp::BitAnd, Sort::Boolean) => and(&left, &right),
            (BinaryOp::BitOr, Sort::Boolean) => or(&left, &right),
            (BinaryOp::BitXor, Sort::Boolean) => not(&equal(&left, &right)),
            _ => binary(op, &left, &right),
        })
    }

    fn builtin(&mut self, builtin: Builtin, args: &[Expr], span: Span) -> Lowered<Expr> {
        let sort = match (builtin, args) {
            (Builtin::Min | Builtin::Max | Builtin::Abs | Builtin::Mod | Builtin::FloorDiv, _) => Sort::Int,
            (Builtin::Wrap, [_, bits]) if bits.as_int() == Some(32) => Sort::Int,
            (Builtin::Wrap, [value, bits]) if bits.as_int() == Some(64) => return self.scalar(value, Sort::Int),
            (Builtin::ToInt, [value]) => return self.whole_part(value),
            (Builtin::RankIn | Builtin::SizeOf, _) => Sort::Comm,
            _ => return self.of_sequence(builtin, args, span),
        };
        let args = args.iter().map(|arg| self.scalar(arg, sort)).collect::<Lowered<Vec<Expr>>>()?;
        Ok(simplify_node(Expr::builtin(builtin, args)))
    }

    fn whole_part(&mut self, value: &Expr) -> Lowered<Expr> {
        let Some(exponent) = value.as_power_of_two() else { return self.scalar(value, Sort::Int) };
        let exponent = self.scalar(exponent, Sort::Int)?;
        Ok(conditional(&less(&exponent, &int(0)), &int(0), &binary(BinaryOp::ShiftLeft, &int(1), &exponent)))
    }

    fn quantified(&mut self, expr: &Expr) -> Lowered<Expr> {
        let ExprKind::Quantified { quantifier, ty, variable, range, body } = &*expr.kind else {
            return self.scalar(expr, Sort::Boolean);
        };
        let Some(domain) = Domain::of(ty, variable, range) else {
            return refuse(expr.span, "a quantifier with no bounds");
        };
        let candidates = match &domain {
            Domain::Elements(collection) => collection.clone(),
            Domain::Interval(..) => domain.as_sequence(),
        };
        let (mut cases, neutral) = (Vec::new(), int(quantifier.of_empty_range().as_int().unwrap_or(0)));
        for (is_there, value) in self.unrolled(&candidates)? {
            cases.push(self.scoped(|lowering| {
                lowering.frame.scope.push((variable.clone(), Binding::Value(value, Sort::Int)));
                let applies = all([is_there, lowering.scalar(range, Sort::Boolean)?]);
                Ok(match quantifier {
                    Quantifier::Forall => any([not(&applies), lowering.scalar(body, Sort::Boolean)?]),
                    Quantifier::Exists => all([applies, lowering.scalar(body, Sort::Boolean)?]),
                    Quantifier::NumOf => {
                        conditional(&all([applies, lowering.scalar(body, Sort::Boolean)?]), &int(1), &int(0))
                    }
                    _ => conditional(&applies, &lowering.scalar(body, Sort::Int)?, &neutral),
                })
            })?);
        }
        let combine = |left: Expr, right: Expr| match quantifier {
            Quantifier::Max => simplify_node(Expr::builtin(Builtin::Max, [left, right])),
            Quantifier::Min => simplify_node(Expr::builtin(Builtin::Min, [left, right])),
            _ => add(&left, &right),
        };
        Ok(match quantifier {
            Quantifier::Forall => all(cases),
            Quantifier::Exists => any(cases),
            _ => cases.into_iter().reduce(combine).unwrap_or(neutral),
        })
    }
}
