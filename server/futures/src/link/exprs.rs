//! Names and types in expressions.

use std::sync::Arc;

use super::checker::{Checker, Local};
use super::{Meaning, Target};
use crate::spelling::closest;
use crate::{
    BinaryOp, Builtin, ClauseKind, Code, Datatype, Expr, ExprKind, Ident, Name, Quantifier, ReduceOp, Span, Type,
    UnaryOp, Value,
};

pub(super) type Typed = (Expr, Type);

impl Checker<'_> {
    /// Checks that `expr` can be `what`, which has the type `wanted`.
    pub fn expect(&mut self, expr: &Expr, wanted: &Type, what: &str) -> Expr {
        // A program's own `MAX` is a number, which is not what an operation's place can mean.
        let named = expr.as_var().filter(|name| self.local(name).is_none()).and_then(|name| predefined(name));
        let typed = match named.filter(|_| matches!(wanted, Type::Operation | Type::Datatype)) {
            Some(kind) => literal(Expr::new(kind, expr.span)),
            None => self.expr(expr),
        };
        self.convert(typed, wanted, what)
    }

    pub fn convert(&mut self, (expr, ty): Typed, wanted: &Type, what: &str) -> Expr {
        if ty == Type::Int && *wanted == Type::Double {
            let span = expr.span;
            return crate::simplify_node(Expr::builtin(Builtin::ToDouble, [expr]).at(span));
        }
        if !ty.fits(wanted) {
            self.error(Code::Type, expr.span, format!("{what} must be `{wanted}`, but this is `{ty}`"));
        }
        expr
    }

    pub fn condition(&mut self, expr: &Expr) -> Expr {
        self.expect(expr, &Type::Boolean, "a condition")
    }

    pub fn expr(&mut self, expr: &Expr) -> Typed {
        let (kind, ty) = match &*expr.kind {
            ExprKind::Var(name) => return self.variable(name, expr.span),
            ExprKind::Call(name, args) => self.call(name, args, expr.span),
            ExprKind::Builtin(builtin, args) => self.builtin(*builtin, args, expr.span),
            ExprKind::Unary(op, operand) => self.unary(*op, operand),
            ExprKind::Binary(op, left, right) => self.binary(*op, left, right),
            ExprKind::Conditional(condition, then, otherwise) => self.conditional(condition, then, otherwise),
            ExprKind::Index(collection, index) => self.index(collection, index),
            ExprKind::Quantified { quantifier, ty, variable, range, body } => {
                self.quantified(*quantifier, ty, Ident::new(variable.clone(), expr.span), range, body)
            }
            ExprKind::Result => self.result(expr.span),
            ExprKind::Old(operand) => self.old(operand, expr.span),
            _ => return self.collection_or_literal(expr),
        };
        (Expr::new(kind, expr.span), ty)
    }

    fn variable(&mut self, path: &Name, span: Span) -> Typed {
        let unchanged = Expr::var(path.clone()).at(span);
        if let Some(local) = self.local(path) {
            let (target, ty) = (local.target(), local.ty.clone());
            self.refer(span, target);
            return (unchanged, ty);
        }
        let measured =
            path.strip_suffix(".length").map(|whole| (whole, Span { end: span.end - ".length".len() as u32, ..span }));
        let means_world = self.clause.is_none() && matches!(&**path, "rank" | "size");
        let is_local = measured.is_some_and(|(whole, _)| self.local(whole).is_some());
        let meaning = if means_world || is_local { None } else { self.scope.lookup(path) };
        let (typed, description) = match (meaning, predefined(path), measured) {
            (Some(Meaning::Variable(ty)), ..) => ((unchanged, ty.clone()), format!("{ty} {path}")),
            (Some(Meaning::Constant(value)), ..) => (literal(value.clone().at(span)), format!("{path} = {value}")),
            (Some(Meaning::Unusable(reason)), ..) => {
                self.error(Code::UnknownName, span, format!("`{path}` {reason}"));
                return (unchanged, Type::Any);
            }
            (None, Some(kind), _) => return literal(Expr::new(kind, span)),
            (None, None, Some((whole, place))) if !whole.ends_with(".length") => {
                let (kind, ty) = self.builtin(Builtin::Length, &[Expr::var(whole).at(place)], span);
                return (Expr::new(kind, span), ty);
            }
            _ => {
                self.unknown_variable(&Ident::new(path.clone(), span));
                return (unchanged, Type::Any);
            }
        };
        self.refer(span, Target::Outside { description, declared: self.scope.declared_at(path) });
        typed
    }

    fn unknown_variable(&mut self, name: &Ident) {
        let locals = self.locals.iter().map(|local| local.name.name.clone());
        let meant = closest(&name.name, locals.chain(self.scope.names()).chain(["rank".into(), "size".into()]));
        let advice = match &*name.name {
            "any" => "as a wildcard, `any` can only be a whole argument of an action".to_owned(),
            wildcard if wildcard.ends_with("ANY_SOURCE") || wildcard.ends_with("ANY_TAG") => "write `any`".to_owned(),
            _ if self.names.resolve(self.whole.file, &name.name).is_ok() => {
                format!("to call it, write `{}(...)`", name.name)
            }
            _ => format!("make it a parameter, or bind it where it is received with `?{}`", name.name),
        };
        self.unknown(name, "variable", meant, &advice);
    }

    fn call(&mut self, name: &Name, args: &[Expr], span: Span) -> (ExprKind, Type) {
        let is_declared = self.names.resolve(self.whole.file, name).is_ok_and(|entry| entry.result.is_some());
        if let Some(builtin) = Builtin::written(name).filter(|_| !is_declared) {
            return self.builtin(builtin, args, span);
        }
        let name_span = Span { end: span.end.min(span.start + name.len() as u32), ..span };
        let callee = self.callee(&Ident::new(name.clone(), name_span), false);
        let args = self.arguments(callee, args, span);
        match callee {
            Some(callee) => (ExprKind::Call(callee.linked.clone(), args), callee.result.clone().unwrap_or(Type::Any)),
            None => (ExprKind::Hole, Type::Any),
        }
    }

    fn unary(&mut self, op: UnaryOp, operand: &Expr) -> (ExprKind, Type) {
        let operand = self.expr(operand);
        let ty = match op {
            UnaryOp::Not => Type::Boolean,
            UnaryOp::Negate => number_type([&operand.1]),
            UnaryOp::Complement => Type::Int,
        };
        (ExprKind::Unary(op, self.operand(operand, &ty, op.name())), ty)
    }

    fn binary(&mut self, op: BinaryOp, left: &Expr, right: &Expr) -> (ExprKind, Type) {
        use BinaryOp::*;
        let (left, right) = (self.expr(left), self.expr(right));
        let types = [&left.1, &right.1];
        let operands = match op {
            And | Or | Implies => Type::Boolean,
            BitAnd | BitOr | BitXor if types.contains(&&Type::Boolean) => Type::Boolean,
            BitAnd | BitOr | BitXor if types == [&Type::Any; 2] => Type::Any,
            BitAnd | BitOr | BitXor | ShiftLeft | ShiftRight | ShiftRightUnsigned => Type::Int,
            Equal | NotEqual if !types.contains(&&Type::Double) => left.1.clone(),
            _ => number_type(types),
        };
        let result = if op.is_comparison() { Type::Boolean } else { operands.clone() };
        let [left, right] = [left, right].map(|side| self.operand(side, &operands, op.name()));
        (ExprKind::Binary(op, left, right), result)
    }

    fn operand(&mut self, operand: Typed, wanted: &Type, operator: &str) -> Expr {
        if operand.1.fits(wanted) {
            return operand.0;
        }
        self.convert(operand, wanted, &format!("this operand of `{operator}`"))
    }

    fn conditional(&mut self, condition: &Expr, then: &Expr, otherwise: &Expr) -> (ExprKind, Type) {
        let (condition, then, otherwise) = (self.condition(condition), self.expr(then), self.expr(otherwise));
        let ty = match (&then.1, &otherwise.1) {
            (Type::Int, Type::Double) | (Type::Double, Type::Int) => Type::Double,
            (first, second) => first.join(second),
        };
        (ExprKind::Conditional(condition, self.operand(then, &ty, "?"), self.operand(otherwise, &ty, ":")), ty)
    }

    fn index(&mut self, collection: &Expr, index: &Expr) -> (ExprKind, Type) {
        let is_per_rank = collection.as_var().and_then(|name| self.local(name)).is_some_and(|local| local.is_per_rank);
        let (collection, ty) = self.expr(collection);
        let indexed = if is_per_rank { Some((Type::Int, ty.clone())) } else { ty.indexed() };
        let (key, element) = indexed.unwrap_or_else(|| {
            self.error(Code::Type, collection.span, format!("only a sequence or map has an index, but this is `{ty}`"));
            (Type::Any, Type::Any)
        });
        (ExprKind::Index(collection, self.expect(index, &key, "this index")), element)
    }

    fn quantified(
        &mut self,
        quantifier: Quantifier,
        ty: &Type,
        name: Ident,
        range: &Expr,
        body: &Expr,
    ) -> (ExprKind, Type) {
        self.scoped(|checker| {
            let (variable, scope) = (name.name.clone(), name.span);
            checker.locals.push(Local { name, ty: ty.clone(), scope, is_per_rank: false });
            let range = checker.condition(range);
            let (body, result) = match quantifier {
                Quantifier::Forall | Quantifier::Exists => (checker.condition(body), Type::Boolean),
                Quantifier::NumOf => (checker.condition(body), Type::Int),
                Quantifier::Sum | Quantifier::Max | Quantifier::Min => {
                    let body = checker.expr(body);
                    let result = if body.1 == Type::Double { Type::Double } else { Type::Int };
                    (checker.operand(body, &result, quantifier.name()), result)
                }
            };
            (ExprKind::Quantified { quantifier, ty: ty.clone(), variable, range, body }, result)
        })
    }

    fn result(&mut self, span: Span) -> (ExprKind, Type) {
        let ty = self.scope.result().filter(|_| self.clause == Some(ClauseKind::Ensures));
        if ty.is_none() {
            let message = "`\\result` can only stand in the `ensures` of a method that returns a value";
            self.error(Code::UnknownName, span, message);
        }
        (ExprKind::Result, ty.unwrap_or(Type::Any))
    }

    fn old(&mut self, operand: &Expr, span: Span) -> (ExprKind, Type) {
        if matches!(self.clause, None | Some(ClauseKind::Requires | ClauseKind::Future | ClauseKind::LockInvariant)) {
            let message = "`\\old` is the value on entry to a method, so it belongs in an `ensures` or in the body";
            self.error(Code::Type, span, message);
        }
        let (operand, ty) = self.expr(operand);
        (ExprKind::Old(operand), ty)
    }

    fn collection_or_literal(&mut self, expr: &Expr) -> Typed {
        let mut types = Vec::new();
        let checked = expr.map_children(|child| {
            let (child, ty) = self.expr(child);
            types.push(ty);
            child
        });
        let common = |first: usize, step: usize| {
            let members = types.iter().skip(first).step_by(step).cloned();
            Arc::new(members.reduce(|all, next| all.join(&next)).unwrap_or(Type::Any))
        };
        match &*expr.kind {
            ExprKind::Seq(_) => (checked, Type::Seq(common(0, 1))),
            ExprKind::Set(_) => (checked, Type::Set(common(0, 1))),
            ExprKind::Map(_) => (checked, Type::Map(common(0, 2), common(1, 2))),
            _ => literal(checked),
        }
    }
}

/// The type that Java computes in: `double` if an operand is one.
pub(super) fn number_type<'t>(operands: impl IntoIterator<Item = &'t Type> + Clone) -> Type {
    if operands.clone().into_iter().any(|ty| *ty == Type::Double) {
        Type::Double
    } else if operands.into_iter().all(|ty| *ty == Type::Any) {
        Type::Any
    } else {
        Type::Int
    }
}

fn literal(expr: Expr) -> Typed {
    let ty = match &*expr.kind {
        ExprKind::Int(_) | ExprKind::Rank | ExprKind::Size => Type::Int,
        ExprKind::Bool(_) => Type::Boolean,
        ExprKind::Double(_) => Type::Double,
        ExprKind::Datatype(_) => Type::Datatype,
        ExprKind::Operation(_) => Type::Operation,
        ExprKind::World | ExprKind::CommSelf | ExprKind::NoComm => Type::Comm,
        ExprKind::NoRequest => Type::Request,
        ExprKind::Builtin(Builtin::Range, _) => Type::seq(Type::Int),
        _ if matches!(Value::of_literal(&expr), Some(Value::Seq(_))) => Type::seq(Type::Any),
        _ => Type::Any,
    };
    (expr, ty)
}

/// What a name means when nothing declares it.
fn predefined(path: &str) -> Option<ExprKind> {
    let last_rank = || Expr::binary(BinaryOp::Subtract, ExprKind::Size.into(), Expr::int(1));
    let of_mpi = path.strip_prefix("MPI.").unwrap_or(path);
    Some(match path {
        "rank" => ExprKind::Rank,
        "size" => ExprKind::Size,
        "ranks" => ExprKind::Builtin(Builtin::Range, vec![Expr::int(0), last_rank()]),
        "MPI.COMM_WORLD" => ExprKind::World,
        "MPI.COMM_SELF" => ExprKind::CommSelf,
        "Integer.MAX_VALUE" => ExprKind::Int(i32::MAX.into()),
        "Integer.MIN_VALUE" => ExprKind::Int(i32::MIN.into()),
        "Long.MAX_VALUE" => ExprKind::Int(i64::MAX),
        "Long.MIN_VALUE" => ExprKind::Int(i64::MIN),
        _ => Datatype::from_name(of_mpi)
            .map(ExprKind::Datatype)
            .or(ReduceOp::from_name(of_mpi).map(ExprKind::Operation))?,
    })
}
