//! Expressions as symbolic values. Whatever would make evaluation fail becomes a check.

use portent_futures::{BinaryOp, Expr, ExprKind, Name, Quantifier, Span, Type};

use super::value::{Sort, Value};
use super::{Flattener, Scope, unsupported};
use crate::logic::{Step, Term, aggregate};
use crate::program::Communicator;
use crate::thresholds::LONGEST_LITERAL;

pub const STEERING_SEQUENCE: &str = "this way for an array, a text or an object to steer communication";

impl Flattener<'_, '_> {
    /// `guard` says when the expression is evaluated.
    pub fn value(&mut self, expr: &Expr, scope: &Scope, guard: Term) -> Step<Value> {
        self.nested(expr.span, |this| this.evaluate(expr, scope, guard))
    }

    pub fn scalar(&mut self, expr: &Expr, scope: &Scope, guard: Term) -> Step<Value> {
        let value = self.value(expr, scope, guard)?;
        if value.length.is_none() { Ok(value) } else { Err(unsupported(expr.span, STEERING_SEQUENCE)) }
    }

    /// The value with its length.
    pub fn sequence(&mut self, expr: &Expr, scope: &Scope, guard: Term) -> Step<(Value, Term)> {
        let value = self.value(expr, scope, guard)?;
        let value = self.as_sequence(value);
        let length = value.length.ok_or_else(|| unsupported(expr.span, "a collection that is not a plain sequence"))?;
        Ok((value, length))
    }

    pub fn number(&mut self, expr: &Expr, scope: &Scope, guard: Term) -> Step<Term> {
        Ok(self.scalar(expr, scope, guard)?.number)
    }

    pub fn truth(&mut self, expr: &Expr, scope: &Scope, guard: Term) -> Step<Term> {
        Ok(self.scalar(expr, scope, guard)?.truth())
    }

    /// A value that the rank, or all ranks together, choose freely.
    pub fn choice(
        &mut self,
        ty: &Type,
        range: Option<&(Expr, Expr)>,
        is_shared: bool,
        scope: &Scope,
        guard: Term,
        span: Span,
    ) -> Step<Value> {
        let mut value =
            Value::unknown(&self.instance(is_shared), matches!(ty, Type::Seq(_))).of_sort(Sort::Untyped).typed(ty);
        self.reasoner.knowledge.mark_choice(value.number);
        if range.is_none() && *ty != Type::Boolean {
            value = self.untracked(value);
        }
        match (ty, range) {
            (Type::Boolean, _) => value.number = value.number.above(0).flag(),
            (Type::Int, Some((low, high))) => {
                let (low, high) = (self.number(low, scope, guard)?, self.number(high, scope, guard)?);
                self.require(guard, low.at_most(high), span, "the range of this choice is never empty");
                if is_shared && !(low.is_shared() && high.is_shared()) {
                    return Err(unsupported(span, "a shared choice whose range depends on the rank"));
                }
                let fact = low.at_most(high).implies(value.number.within(low, high + 1));
                self.reasoner.knowledge.assume(value.number, fact);
            }
            (Type::Int | Type::Double | Type::Any | Type::Seq(_), None) => {}
            _ => return Err(unsupported(span, "a choice of this type")),
        }
        Ok(value)
    }

    pub fn untracked(&mut self, value: Value) -> Value {
        let unknowns = value.length.into_iter().chain([value.number]);
        unknowns.for_each(|unknown| self.reasoner.knowledge.mark_untracked(unknown));
        Value { length: value.length.map(|length| length.larger(0)), ..value }
    }

    /// Untracked data of type `any` may be used as a sequence.
    pub fn as_sequence(&mut self, value: Value) -> Value {
        if value.length.is_some() || value.sort != Sort::Untyped {
            return value;
        }
        let (element, length) =
            (Term::named("element", &[value.number, Term::INDEX]), Term::named("length", &[value.number]));
        self.untracked(Value::from(element).of_sort(Sort::Untyped).repeated(length))
    }

    fn evaluate(&mut self, expr: &Expr, scope: &Scope, guard: Term) -> Step<Value> {
        let span = expr.span;
        let number = match &*expr.kind {
            ExprKind::Int(value) => Term::from(*value),
            ExprKind::Bool(value) => Term::from(*value).flag(),
            ExprKind::Double(bits) => return Ok(Value::from(Term::named(&bits.to_string(), &[])).of_sort(Sort::Double)),
            ExprKind::Datatype(datatype) => Term::from(*datatype as i64),
            ExprKind::Operation(operation) => Term::from(*operation as i64),
            ExprKind::Rank => Term::RANK,
            ExprKind::Size => Term::SIZE,
            ExprKind::World => Communicator::WORLD,
            ExprKind::CommSelf => Communicator::WORLD + 1,
            ExprKind::NoComm | ExprKind::NoRequest => Term::ZERO,
            ExprKind::Var(name) => {
                let value = scope.get(name).or(self.inputs.get(name)).or(self.per_rank.get(name));
                return value.cloned().ok_or_else(|| unsupported(span, &format!("the unbound name `{name}`")));
            }
            ExprKind::Unary(op, operand) => return self.unary(*op, operand, scope, guard),
            ExprKind::Binary(op @ (BinaryOp::And | BinaryOp::Or | BinaryOp::Implies), left, right) => {
                let left = self.truth(left, scope, guard)?;
                let needs_right = if *op == BinaryOp::Or { !left } else { left };
                let right = self.truth(right, scope, guard & needs_right)?;
                if *op == BinaryOp::And { left & right } else { needs_right.implies(right) }.flag()
            }
            ExprKind::Binary(op, left, right) => return self.binary(*op, left, right, scope, guard, span),
            ExprKind::Conditional(condition, then, otherwise) => {
                let condition = self.truth(condition, scope, guard)?;
                let then = self.value(then, scope, guard & condition)?;
                let mut sides = [then, self.value(otherwise, scope, guard & !condition)?];
                if sides.iter().any(|side| side.length.is_some()) {
                    sides = sides.map(|side| self.as_sequence(side));
                }
                return Ok(sides[0].or_else(condition, &sides[1]));
            }
            ExprKind::Builtin(builtin, args) => return self.builtin(*builtin, args, scope, guard, span),
            ExprKind::Call(name, args) => return self.function(name, args, scope, guard, span),
            ExprKind::Opaque(name, args) => return self.opaque(name, args, scope, guard),
            ExprKind::Index(collection, index) => return self.index(collection, index, scope, guard, span),
            ExprKind::Seq(items) => return self.literal(items, scope, guard),
            ExprKind::Quantified { quantifier, ty: Type::Int, variable, range, body } => {
                let bound = Term::variable();
                let mut scope = scope.clone();
                scope.insert(variable.clone(), bound.into());
                let range = self.truth(range, &scope, guard)?;
                let body = self.scalar(body, &scope, guard & range)?;
                match quantifier {
                    Quantifier::Forall => Term::forall(bound, range.implies(body.truth())).flag(),
                    Quantifier::Exists => (!Term::forall(bound, !(range & body.truth()))).flag(),
                    _ if body.sort != Sort::Exact => {
                        return Err(unsupported(span, &format!("`{quantifier}` of doubles")));
                    }
                    _ => aggregate(self.reasoner, quantifier.operation(), bound, range, body.number)?.ok_or_else(
                        || unsupported(span, &format!("a `{quantifier}` whose range is not an interval")),
                    )?,
                }
            }
            _ => return Err(unsupported(span, "sets, maps, or an expression of this kind")),
        };
        Ok(number.into())
    }

    fn opaque(&mut self, name: &Name, args: &[Expr], scope: &Scope, guard: Term) -> Step<Value> {
        let values = args.iter().map(|arg| self.value(arg, scope, guard)).collect::<Step<Vec<_>>>()?;
        let numbers: Vec<Term> = values.iter().map(|value| value.number).collect();
        let number = if values.iter().all(|value| value.length.is_none()) {
            Term::named(&format!("opaque {name}"), &numbers)
        } else {
            // No number stands for a whole sequence, so this result is not tied to any other.
            let is_shared =
                values.iter().all(|value| value.number.is_shared() && value.length.is_none_or(Term::is_shared));
            Term::unknown(&self.instance(is_shared))
        };
        Ok(self.untracked(Value::from(number).of_sort(Sort::Untyped)))
    }

    fn index(&mut self, collection: &Expr, index: &Expr, scope: &Scope, guard: Term, span: Span) -> Step<Value> {
        let index = self.number(index, scope, guard)?;
        let input =
            collection.as_var().filter(|name| !scope.contains_key(*name)).and_then(|name| self.per_rank.get(name));
        let (element, length) = match input {
            Some(input) => (input.map(&|term| term.on(index)), Term::SIZE),
            None => self.sequence(collection, scope, guard).map(|(items, length)| (items.element(index), length))?,
        };
        self.require_of_argument(guard, index.within(0, length), span, "this index is in range");
        Ok(element)
    }

    fn literal(&mut self, items: &[Expr], scope: &Scope, guard: Term) -> Step<Value> {
        if items.len() > LONGEST_LITERAL && items.iter().all(|item| item.as_int().is_some()) {
            return Ok(Value::unknown(&[], true).repeated(Term::ordinal(items.len())));
        }
        let mut elements = Value::from(Term::ZERO).of_sort(Sort::Untyped);
        for (position, item) in items.iter().enumerate().rev() {
            elements = self.scalar(item, scope, guard)?.or_else(Term::INDEX.equals(Term::ordinal(position)), &elements);
        }
        Ok(elements.repeated(Term::ordinal(items.len())))
    }
}
