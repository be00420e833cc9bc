//! Simplification of expressions.
//!
//! Invariant: wherever an expression has a value, its simplified form has the same one, overflow aside. It may also
//! have a value where the original fails: `xs[i] * 0` is 0. The only facts used are `0 <= \rank < \size`.

mod arithmetic;
mod linear;
mod logic;
mod sequences;

pub use self::linear::Linear;
use crate::thresholds::{MAX_LITERAL, MAX_LOOK};
use crate::{BinaryOp, Builtin, Environment, Expr, ExprKind, Quantifier, Type, UnaryOp, Value};

/// Simplifies a whole expression, knowing nothing of its variables.
pub fn simplify(expr: &Expr) -> Expr {
    Simplifier::UNTYPED.simplify(expr)
}

/// Simplifies the top node of an expression whose children are simple already.
pub fn simplify_node(expr: Expr) -> Expr {
    Simplifier::UNTYPED.node(expr)
}

/// A simplifier that can ask for the types of variables. `x - x` is 0 only for an int, and `len(update(xs, i, x))` is
/// `len(xs)` only for a sequence.
#[derive(Clone, Copy)]
pub struct Simplifier<'a> {
    type_of: &'a dyn Fn(&str) -> Option<Type>,
}

/// As much of a type as the rules need.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sort {
    Int,
    Boolean,
    Double,
    Sequence,
    Other,
}

impl<'a> Simplifier<'a> {
    const UNTYPED: Simplifier<'static> = Simplifier { type_of: &|_| None };

    pub fn new(type_of: &'a dyn Fn(&str) -> Option<Type>) -> Simplifier<'a> {
        Simplifier { type_of }
    }

    pub fn simplify(self, expr: &Expr) -> Expr {
        expr.rewrite(&mut |node| self.node(node))
    }

    /// Simplifies the top node of an expression whose children are simple already.
    pub fn node(self, expr: Expr) -> Expr {
        let simpler = fold(&expr).or_else(|| match &*expr.kind {
            ExprKind::Unary(UnaryOp::Not, operand) => self.negation(operand),
            ExprKind::Unary(UnaryOp::Negate, _) => self.sum(&expr),
            ExprKind::Binary(op @ (BinaryOp::And | BinaryOp::Or | BinaryOp::Implies), left, right) => {
                self.connective(*op, left, right)
            }
            ExprKind::Binary(op, left, right) if op.is_comparison() => self.comparison(*op, left, right),
            ExprKind::Binary(BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply, ..) => self.sum(&expr),
            ExprKind::Binary(op, left, right) => self.division_or_bits(*op, left, right),
            ExprKind::Conditional(condition, then, otherwise) => self.choice(condition, then, otherwise),
            ExprKind::Builtin(builtin, args) => self.numeric(*builtin, args).or_else(|| self.sequence(*builtin, args)),
            ExprKind::Index(collection, index) => self.element(collection, index),
            ExprKind::Quantified { quantifier, range, body, .. } if quantifier.is_logical() => {
                let vacuous = *quantifier == Quantifier::Forall;
                (range.as_bool() == Some(false) || body.as_bool() == Some(vacuous)).then(|| Expr::bool(vacuous))
            }
            _ => None,
        });
        match simpler {
            Some(simpler) if simpler.span.is_none() => simpler.at(expr.span),
            Some(simpler) => simpler,
            None => expr,
        }
    }

    pub fn not(self, operand: Expr) -> Expr {
        self.node(Expr::unary(UnaryOp::Not, operand))
    }

    pub fn binary(self, op: BinaryOp, left: Expr, right: Expr) -> Expr {
        self.node(Expr::binary(op, left, right))
    }

    pub fn conditional(self, condition: Expr, then: Expr, otherwise: Expr) -> Expr {
        self.node(Expr::conditional(condition, then, otherwise))
    }

    pub fn builtin(self, builtin: Builtin, args: impl Into<Vec<Expr>>) -> Expr {
        self.node(Expr::builtin(builtin, args))
    }

    pub fn index(self, collection: Expr, index: Expr) -> Expr {
        self.node(Expr::index(collection, index))
    }

    pub fn is_int(self, expr: &Expr) -> bool {
        self.is(Sort::Int, expr)
    }

    fn is(self, sort: Sort, expr: &Expr) -> bool {
        self.sort(expr, MAX_LOOK) == Some(sort)
    }

    fn sort(self, expr: &Expr, look: u32) -> Option<Sort> {
        let of = |child: &Expr| self.sort(child, look.checked_sub(1)?);
        match &*expr.kind {
            ExprKind::Int(_) | ExprKind::Rank | ExprKind::Size | ExprKind::Unary(UnaryOp::Complement, _) => {
                Some(Sort::Int)
            }
            ExprKind::Bool(_) | ExprKind::Unary(UnaryOp::Not, _) => Some(Sort::Boolean),
            ExprKind::Quantified { quantifier, .. } => quantifier.is_logical().then_some(Sort::Boolean),
            ExprKind::Double(_) => Some(Sort::Double),
            ExprKind::Seq(_) => Some(Sort::Sequence),
            ExprKind::Var(name) => sort_of_type(&(self.type_of)(name)?),
            ExprKind::Index(collection, _) => match (self.type_of)(collection.as_var()?)? {
                Type::Seq(element) => sort_of_type(&element),
                _ => None,
            },
            ExprKind::Old(operand) | ExprKind::Unary(UnaryOp::Negate, operand) => of(operand),
            ExprKind::Binary(BinaryOp::And | BinaryOp::Or | BinaryOp::Implies, ..) => Some(Sort::Boolean),
            ExprKind::Binary(op, ..) if op.is_comparison() => Some(Sort::Boolean),
            ExprKind::Binary(_, left, right) => of(right).or_else(|| of(left)),
            ExprKind::Conditional(_, then, otherwise) => of(then).filter(|sort| of(otherwise) == Some(*sort)),
            ExprKind::Builtin(builtin, args) => {
                use Builtin::*;
                match builtin {
                    Min | Max | Abs => args.iter().find_map(of),
                    Update | Append | Concat | Remove | Intersect | Without => of(args.first()?),
                    Mod | FloorDiv | BitCount | LeadingZeros | TrailingZeros | Wrap | ToInt | Length | IndexOf
                    | Total | ParseInt | RankIn | SizeOf | GridRank => Some(Sort::Int),
                    ToDouble | Pow | Sqrt | Cbrt | Log | Log10 | Ceil | Floor => Some(Sort::Double),
                    Fill | Range | Slice | Splice | Sorted | Pick | SplitText | Members | RemoteMembers | GridDims
                    | GridCoords => Some(Sort::Sequence),
                    Contains => Some(Sort::Boolean),
                    Get => None,
                }
            }
            ExprKind::Call(..) | ExprKind::Opaque(..) | ExprKind::Result | ExprKind::Hole => None,
            _ => Some(Sort::Other),
        }
    }
}

fn sort_of_type(ty: &Type) -> Option<Sort> {
    match ty {
        Type::Int => Some(Sort::Int),
        Type::Boolean => Some(Sort::Boolean),
        Type::Double => Some(Sort::Double),
        Type::Seq(_) => Some(Sort::Sequence),
        Type::Any => None,
        _ => Some(Sort::Other),
    }
}

/// Evaluates an operator whose operands are all literals.
fn fold(expr: &Expr) -> Option<Expr> {
    let number = |arg: Option<&Expr>| arg.and_then(Expr::as_int).unwrap_or(0);
    let length = match &*expr.kind {
        ExprKind::Builtin(Builtin::Fill, args) => number(args.first()),
        ExprKind::Builtin(Builtin::Range, args) => number(args.get(1)).saturating_sub(number(args.first())),
        ExprKind::Builtin(..) | ExprKind::Unary(..) | ExprKind::Binary(..) | ExprKind::Index(..) => 0,
        _ => return None,
    };
    if length > MAX_LITERAL as i64 || !expr.children().all(is_literal) {
        return None;
    }
    Environment::default().evaluate(expr).ok()?.to_expr()
}

fn is_literal(expr: &Expr) -> bool {
    match &*expr.kind {
        ExprKind::Seq(_) | ExprKind::Set(_) | ExprKind::Map(_) => expr.children().all(is_literal),
        _ => Value::of_literal(expr).is_some(),
    }
}
