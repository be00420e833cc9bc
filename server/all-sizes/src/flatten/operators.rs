//! Operators and built-in functions on scalars.

use portent_futures::{BinaryOp, Builtin, Expr, ExprKind, Span, UnaryOp};

use super::expressions::STEERING_SEQUENCE;
use super::sequences::listed;
use super::value::{Sort, Value};
use super::{Flattener, Scope, unsupported};
use crate::logic::{Division, Step, Term};

impl Flattener<'_, '_> {
    pub fn unary(&mut self, op: UnaryOp, operand: &Expr, scope: &Scope, guard: Term) -> Step<Value> {
        let operand = self.scalar(operand, scope, guard)?;
        Ok(match op {
            UnaryOp::Not => (!operand.truth()).flag().into(),
            UnaryOp::Negate if operand.sort == Sort::Exact => (-operand.number).into(),
            UnaryOp::Negate => Value::from(Term::named("negate", &[operand.number])).of_sort(operand.sort),
            UnaryOp::Complement => (-operand.number - 1).into(),
        })
    }

    /// Any operator but those that short-circuit.
    pub fn binary(
        &mut self,
        op: BinaryOp,
        left: &Expr,
        right: &Expr,
        scope: &Scope,
        guard: Term,
        span: Span,
    ) -> Step<Value> {
        let (left, right) = (self.value(left, scope, guard)?, self.value(right, scope, guard)?);
        if left.length.or(right.length).is_some() {
            return match (op, are_equal(&self.as_sequence(left), &self.as_sequence(right))) {
                (BinaryOp::Equal, Some(are_equal)) => Ok(are_equal.flag().into()),
                (BinaryOp::NotEqual, Some(are_equal)) => Ok((!are_equal).flag().into()),
                _ => Err(unsupported(span, STEERING_SEQUENCE)),
            };
        }
        let sort = left.sort.max(right.sort);
        let (left, right) = (left.number, right.number);
        if let Some(holds) = compare(op, left, right) {
            let holds = if sort == Sort::Exact { holds } else { Term::named(op.name(), &[left, right]).above(0) };
            return Ok(holds.flag().into());
        }
        if sort != Sort::Exact {
            return Ok(Value::from(Term::named(op.name(), &[left, right])).of_sort(sort));
        }
        let are_flags = [left, right].iter().all(|side| side.differs(0).flag() == *side);
        let number = match op {
            BinaryOp::Add => left + right,
            BinaryOp::Subtract => left - right,
            BinaryOp::Multiply => left * right,
            BinaryOp::Divide => left.quotient(Division::Truncate, self.divisor(right, guard, span)),
            BinaryOp::Remainder => left.remainder(Division::Truncate, self.divisor(right, guard, span)),
            BinaryOp::ShiftLeft => left * self.shift(right, guard, span),
            BinaryOp::ShiftRight => left.floor_div(self.shift(right, guard, span)),
            BinaryOp::ShiftRightUnsigned => {
                let shifted = left.floor_div(self.shift(right, guard, span));
                self.require(guard, left.at_least(0), span, "the number that `>>>` shifts is never negative");
                shifted
            }
            BinaryOp::BitAnd if are_flags => (left.differs(0) & right.differs(0)).flag(),
            BinaryOp::BitOr if are_flags => (left.differs(0) | right.differs(0)).flag(),
            BinaryOp::BitXor if are_flags => left.differs(right).flag(),
            BinaryOp::BitAnd => left.bit_and(right),
            BinaryOp::BitOr => left + right - left.bit_and(right),
            BinaryOp::BitXor => left.bit_xor(right),
            _ => return Err(unsupported(span, &format!("`{op}`"))),
        };
        Ok(number.into())
    }

    pub fn scalar_builtin(
        &mut self,
        builtin: Builtin,
        args: &[Expr],
        scope: &Scope,
        guard: Term,
        span: Span,
    ) -> Step<Value> {
        let values = args.iter().map(|arg| self.scalar(arg, scope, guard)).collect::<Step<Vec<_>>>()?;
        let numbers: Vec<Term> = values.iter().map(|value| value.number).collect();
        let sort = values.iter().map(|value| value.sort).max().unwrap_or(Sort::Exact);
        let unknown = Term::named(&format!("{builtin} of {sort:?}"), &numbers);
        let number = match (builtin, &numbers[..]) {
            (Builtin::Min | Builtin::Max | Builtin::Abs, _) if sort != Sort::Exact => {
                return Ok(Value::from(unknown).of_sort(sort));
            }
            (Builtin::Min, &[left, right]) => left.smaller(right),
            (Builtin::Max, &[left, right]) => left.larger(right),
            (Builtin::Abs, &[number]) => number.larger(-number),
            (Builtin::Mod, &[left, right]) => left.modulo(self.divisor(right, guard, span)),
            (Builtin::FloorDiv, &[left, right]) => left.floor_div(self.divisor(right, guard, span)),
            (Builtin::BitCount, &[number]) => {
                let many = unknown.larger(2);
                number
                    .below(0)
                    .select(unknown, number.equals(0).select(0, number.has_one_bit_at_most().select(1, many)))
            }
            (Builtin::LeadingZeros | Builtin::TrailingZeros, _) => unknown.larger(0).smaller(32),
            (Builtin::Wrap, &[number, bits]) => match bits.as_int() {
                // Proofs are over unbounded integers, so a power of two is taken to fit in an `int`.
                Some(bits) if bits >= 32 && number.is_bit() => number,
                Some(bits @ 1..=32) => number.within(-(1 << (bits - 1)), 1 << (bits - 1)).select(number, unknown),
                _ => unknown,
            },
            (Builtin::ToInt, &[number]) if sort == Sort::Exact => number,
            (Builtin::ToInt, _) => self.truncated(&args[0], scope, guard)?.unwrap_or(unknown),
            (Builtin::ToDouble | Builtin::Pow | Builtin::Sqrt | Builtin::Cbrt, _)
            | (Builtin::Log | Builtin::Log10 | Builtin::Ceil | Builtin::Floor, _) => {
                return Ok(Value::from(unknown).of_sort(Sort::Double));
            }
            (Builtin::RankIn | Builtin::SizeOf, &[communicator]) => {
                let communicator = self.communicator(communicator, guard, span);
                if builtin == Builtin::RankIn { communicator.rank } else { communicator.size }
            }
            _ => return Err(unsupported(span, &format!("`{builtin}`"))),
        };
        Ok(number.into())
    }

    /// The whole part of a double, for the functions of which that is known exactly.
    fn truncated(&mut self, double: &Expr, scope: &Scope, guard: Term) -> Step<Option<Term>> {
        let rounded = operand_of(Builtin::Floor, double).unwrap_or(double);
        if let Some(square) = operand_of(Builtin::Sqrt, rounded) {
            let square = self.scalar(operand_of(Builtin::ToDouble, square).unwrap_or(square), scope, guard)?;
            return Ok((square.sort == Sort::Exact).then(|| self.square_root(square.number)));
        }
        let Some(exponent) = double.as_power_of_two() else { return Ok(None) };
        let exponent = self.scalar(exponent, scope, guard)?;
        Ok((exponent.sort == Sort::Exact).then(|| self.shift(exponent.number, guard, double.span)))
    }

    fn square_root(&mut self, number: Term) -> Term {
        let square = Term::named("square", &[]);
        let root = Term::named("square root", &[square]);
        if self.reasoner.knowledge.facts_about(root) == Term::TRUE {
            let is_root = square.at_least(0).implies(square.within(root * root, (root + 1) * (root + 1)));
            self.reasoner.knowledge.assume(root, root.at_least(0) & is_root);
        }
        root.with(square, number)
    }

    fn divisor(&mut self, divisor: Term, guard: Term, span: Span) -> Term {
        self.require_of_argument(guard, divisor.differs(0), span, "this divisor is never zero");
        divisor
    }

    /// Two to the power of `distance`.
    fn shift(&mut self, distance: Term, guard: Term, span: Span) -> Term {
        // A distance that grows with the rank or the size would wrap round at sizes that people do use.
        let grows = distance.linear().1.iter().any(|&(part, _)| part == Term::RANK || part == Term::SIZE);
        let fits = if grows || distance.as_int().is_some() { distance.within(0, 32) } else { distance.at_least(0) };
        self.require(guard, fits, span, "the distance of this shift is in range");
        distance.power_of_two()
    }
}

fn operand_of(function: Builtin, expr: &Expr) -> Option<&Expr> {
    if let ExprKind::Builtin(own, args) = &*expr.kind { args.first().filter(|_| *own == function) } else { None }
}

/// For sequences of ints.
fn are_equal(left: &Value, right: &Value) -> Option<Term> {
    let (left_length, right_length) =
        left.length.zip(right.length).filter(|_| left.sort.max(right.sort) == Sort::Exact)?;
    let (is_same, position) = (left.number.equals(right.number), Term::variable());
    let elements = match listed((is_same, left_length)).or_else(|| listed((is_same, right_length))) {
        Some(each) => Term::all(each),
        None => Term::forall(position, position.within(0, left_length).implies(is_same.with(Term::INDEX, position))),
    };
    Some(elements & left_length.equals(right_length))
}

fn compare(op: BinaryOp, left: Term, right: Term) -> Option<Term> {
    Some(match op {
        BinaryOp::Less => left.below(right),
        BinaryOp::LessEqual => left.at_most(right),
        BinaryOp::Greater => left.above(right),
        BinaryOp::GreaterEqual => left.at_least(right),
        BinaryOp::Equal => left.equals(right),
        BinaryOp::NotEqual => left.differs(right),
        _ => return None,
    })
}
