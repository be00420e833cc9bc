//! Operations with an untracked operand, and tests on their results.

use portent_futures::{BinaryOp, Builtin, EvalError, UnaryOp, Value};

use super::interval::{Interval, Monotone};
use super::knowledge::{Definition, Operator};
use super::relations::Linear;
use super::{Evaluator, Origin, Outcome, Sort, Stall};
use crate::program::Function;
use crate::thresholds::{MAX_SPELT_OUT, MAX_VIEWS};

impl Evaluator<'_> {
    /// The truth of a boolean. Where that is open, it takes the pending answer, or asks for one.
    #[inline]
    pub fn decide(&mut self, value: &Value) -> Outcome<bool> {
        match value {
            Value::Bool(truth) => Ok(*truth),
            Value::Unknown(symbol) => self.decide_symbol(*symbol),
            _ => Ok(value.as_bool()?),
        }
    }

    fn decide_symbol(&mut self, symbol: u32) -> Outcome<bool> {
        let (base, interval, inside) = self.as_test(symbol);
        if let Some(within) =
            self.knowledge.is_within(base, interval).or_else(|| self.knowledge.follows(base, interval))
        {
            return Ok(within == inside);
        }
        self.asked = Some(self.knowledge.symbol(base).origin.clone());
        let answer = self.answer.take().ok_or(Stall::Ask)?;
        self.answered.clone_from(&self.asked);
        if self.knowledge.assume(base, interval, answer == inside) { Ok(answer) } else { Err(Stall::Infeasible) }
    }

    pub(super) fn untracked_unary(&mut self, op: UnaryOp, symbol: u32) -> Value {
        match op {
            UnaryOp::Not => {
                let (base, interval, inside) = self.as_test(symbol);
                self.within(base, interval, !inside)
            }
            UnaryOp::Negate if self.knowledge.symbol(symbol).sort == Sort::Int => self.view(symbol, Monotone::Negated),
            _ => self.derived(Operator::Unary(op), &[Value::Unknown(symbol)]),
        }
    }

    pub(super) fn untracked_binary(&mut self, op: BinaryOp, left: Value, right: Value) -> Value {
        if op.is_comparison() {
            return self.comparison(op, left, right);
        }
        match (op, &left, &right) {
            (BinaryOp::Add | BinaryOp::Multiply, Value::Int(_), Value::Unknown(_)) => {
                self.untracked_binary(op, right, left)
            }
            (BinaryOp::Add, Value::Unknown(symbol), Value::Int(addend)) => self.view(*symbol, Monotone::Plus(*addend)),
            (BinaryOp::Subtract, Value::Unknown(symbol), Value::Int(subtrahend)) => {
                self.view(*symbol, Monotone::Plus(subtrahend.saturating_neg()))
            }
            (BinaryOp::Subtract, Value::Int(_), Value::Unknown(symbol)) => {
                let negated = self.view(*symbol, Monotone::Negated);
                self.untracked_binary(BinaryOp::Add, negated, left)
            }
            (BinaryOp::Multiply, _, Value::Int(0)) => right,
            (BinaryOp::Multiply | BinaryOp::Divide, _, Value::Int(1)) => left,
            (BinaryOp::Multiply, Value::Unknown(symbol), Value::Int(factor @ 2..)) => {
                self.view(*symbol, Monotone::Times(*factor))
            }
            (BinaryOp::Divide, Value::Unknown(symbol), Value::Int(divisor @ 2..)) => {
                self.view(*symbol, Monotone::Over(*divisor))
            }
            _ => self.derived(Operator::Binary(op), &[left, right]),
        }
    }

    fn comparison(&mut self, op: BinaryOp, left: Value, right: Value) -> Value {
        let against = |bound: i64| match op {
            BinaryOp::Less | BinaryOp::GreaterEqual => Interval::new(bound, Interval::ALL.high),
            BinaryOp::Greater | BinaryOp::LessEqual => Interval::new(Interval::ALL.low, bound),
            _ => Interval::point(bound),
        };
        let inside = matches!(op, BinaryOp::GreaterEqual | BinaryOp::LessEqual | BinaryOp::Equal);
        match (&left, &right) {
            _ if left == right => Value::Bool(inside),
            _ if matches!(op, BinaryOp::Equal | BinaryOp::NotEqual) && differ(&left, &right) => Value::Bool(!inside),
            (Value::Unknown(symbol), Value::Int(bound)) => {
                self.set_sort(*symbol, Sort::Int);
                self.within(*symbol, against(*bound), inside)
            }
            (Value::Unknown(symbol), Value::Double(bits)) => {
                let magnitude = (bits & (u64::MAX >> 1)) as i64;
                self.within(*symbol, against(if bits >> 63 == 1 { -magnitude } else { magnitude }), inside)
            }
            (Value::Unknown(symbol), Value::Bool(truth)) => {
                let (base, interval, when_true) = self.as_test(*symbol);
                self.within(base, interval, when_true == (*truth == inside))
            }
            (Value::Int(_) | Value::Double(_) | Value::Bool(_), Value::Unknown(_)) => {
                self.comparison(op.mirrored(), right, left)
            }
            _ => self.comparison_of_symbols(op, left, right),
        }
    }

    fn comparison_of_symbols(&mut self, op: BinaryOp, left: Value, right: Value) -> Value {
        if let Some(truth) = self.comparison_by_relations(op, &left, &right) {
            return truth;
        }
        let [(left_base, left_offset), (right_base, right_offset)] = [&left, &right].map(|side| self.as_sum(side));
        let [left_bounds, right_bounds] = [&left, &right].map(|side| self.knowledge.bounds(side));
        let samples = match left_base == right_base {
            true => Some((left_offset.into(), right_offset.into())),
            false => left_bounds.meet(right_bounds).is_empty().then_some((left_bounds.low, right_bounds.low)),
        };
        if let Some((left, right)) = samples {
            let order = Value::Int(i128::cmp(&left, &right) as i64);
            return portent_futures::eval::binary(op, &order, &Value::Int(0)).unwrap_or(Value::Bool(false));
        }
        // One spelling for each relation, so that a test and its opposite are the same question.
        let (relation, swap, holds) = match op {
            BinaryOp::Less => (BinaryOp::Less, false, true),
            BinaryOp::Greater => (BinaryOp::Less, true, true),
            BinaryOp::GreaterEqual => (BinaryOp::Less, false, false),
            BinaryOp::LessEqual => (BinaryOp::Less, true, false),
            _ => {
                let swapped = Definition::Result(Operator::Binary(BinaryOp::Equal), vec![right.clone(), left.clone()]);
                (BinaryOp::Equal, self.knowledge.has(&swapped), op == BinaryOp::Equal)
            }
        };
        match self.derived(Operator::Binary(relation), &if swap { [right, left] } else { [left, right] }) {
            Value::Unknown(symbol) => self.within(symbol, Interval::point(1), holds),
            truth => Value::Bool((truth == Value::Bool(true)) == holds),
        }
    }

    /// A comparison that comes down to one with a constant: `from + 2 < from + n` does, and so does `mode == "b"` once
    /// the run has assumed that `mode == "a"`.
    fn comparison_by_relations(&mut self, op: BinaryOp, left: &Value, right: &Value) -> Option<Value> {
        if let (Value::Unknown(symbol), other @ Value::Seq(_)) | (other @ Value::Seq(_), Value::Unknown(symbol)) =
            (left, right)
        {
            let known = self.knowledge.text_of(*symbol).filter(|known| differ(known, other));
            return known.map(|_| Value::Bool(op == BinaryOp::NotEqual));
        }
        let Linear { factors, constant } =
            self.knowledge.difference(left, right).filter(|own| own.factors.len() <= 1)?;
        let Some((&symbol, &factor)) = factors.first_key_value() else {
            return portent_futures::eval::binary(op, &Value::Int(constant), &Value::Int(0)).ok();
        };
        let scaled =
            self.untracked_binary(BinaryOp::Multiply, Value::Unknown(symbol), Value::Int(factor.checked_abs()?));
        let (op, bound) = if factor > 0 { (op, constant.checked_neg()?) } else { (op.mirrored(), constant) };
        self.binary(op, scaled, Value::Int(bound)).ok()
    }

    pub(super) fn untracked_builtin(&mut self, builtin: Builtin, args: &[Value]) -> Outcome {
        let length = match (builtin, args) {
            (
                Builtin::Min | Builtin::Max,
                [Value::Unknown(symbol), Value::Int(limit)] | [Value::Int(limit), Value::Unknown(symbol)],
            ) => {
                let function = if builtin == Builtin::Min { Monotone::Min(*limit) } else { Monotone::Max(*limit) };
                return Ok(self.view(*symbol, function));
            }
            (Builtin::Min | Builtin::Max, [left, right]) if left == right => return Ok(left.clone()),
            (Builtin::Wrap, [operand, Value::Int(32..)]) => return Ok(operand.clone()),
            (Builtin::Length, [sequence]) => return Ok(self.length(sequence)),
            (Builtin::Get, [collection @ Value::Unknown(_), position, _]) => {
                return self.index(collection.clone(), position.clone());
            }
            (Builtin::Slice, [sequence, Value::Int(0), count]) if self.length(sequence) == *count => {
                return Ok(sequence.clone());
            }
            (Builtin::Slice, [sequence, Value::Int(offset), Value::Int(count @ 0..=MAX_SPELT_OUT)]) => {
                return self.spelt_out(sequence, *offset, *count);
            }
            (Builtin::Splice, [sequence, Value::Int(0), patch]) if self.length(sequence) == self.length(patch) => {
                return Ok(patch.clone());
            }
            (Builtin::Splice, [sequence @ Value::Seq(_), offset @ Value::Int(_), patch]) => match self.length(patch) {
                Value::Int(count @ 0..=MAX_SPELT_OUT) => {
                    let args = [sequence.clone(), offset.clone(), self.spelt_out(patch, 0, count)?];
                    return Ok(portent_futures::eval::builtin(builtin, &args, 0)?);
                }
                _ => Some(self.length(sequence)),
            },
            (Builtin::Fill, [count, _]) | (Builtin::Slice, [_, _, count]) => Some(count.clone()),
            (Builtin::Update, [Value::Map(_), ..]) => None,
            (Builtin::Update | Builtin::Splice, [sequence, ..]) => self.known_length(sequence),
            (Builtin::RankIn | Builtin::SizeOf | Builtin::Members | Builtin::RemoteMembers, _) => {
                return Err(EvalError::Untracked.into());
            }
            _ => None,
        };
        let result = self.derived(Operator::Function(Function::Builtin(builtin)), args);
        self.knowledge.set_length(&result, length);
        self.carry_elements(builtin, args, &result);
        Ok(result)
    }

    fn spelt_out(&mut self, sequence: &Value, offset: i64, count: i64) -> Outcome {
        let element = |position: i64| self.index(sequence.clone(), Value::Int(offset.saturating_add(position)));
        (0..count).map(element).collect::<Outcome<Vec<Value>>>().map(Value::seq)
    }

    fn length(&mut self, sequence: &Value) -> Value {
        let operator = Operator::Function(Function::Builtin(Builtin::Length));
        self.known_length(sequence).unwrap_or_else(|| self.derived(operator, std::slice::from_ref(sequence)))
    }

    pub(super) fn known_length(&self, sequence: &Value) -> Option<Value> {
        match sequence {
            Value::Seq(items) => Some(Value::Int(items.len() as i64)),
            Value::Unknown(symbol) => Some(self.knowledge.resolved(self.knowledge.symbol(*symbol).length.clone()?)),
            _ => None,
        }
    }

    /// The symbol for a result about which only its operands are known.
    pub(super) fn derived(&mut self, operator: Operator, operands: &[Value]) -> Value {
        let operands: Vec<Value> = operands.iter().map(|operand| self.inspected(operand.clone())).collect();
        let origin = self.knowledge.origin(&operands).unwrap_or_else(|| match &operator {
            Operator::Function(Function::Opaque(name)) => Origin::Opaque(name.clone()),
            _ => Origin::Unpredicted,
        });
        let (sort, values) = self.range_of(&operator, &operands);
        self.knowledge.defined(Definition::Result(operator, operands), origin, sort, values)
    }

    /// Sums keep only their sign, so that a running total reaches a fixpoint.
    fn range_of(&self, operator: &Operator, operands: &[Value]) -> (Sort, Interval) {
        use {BinaryOp as Op, Operator::Binary};
        let is_int = |operand: &Value| match operand {
            Value::Unknown(symbol) => self.knowledge.symbol(*symbol).sort == Sort::Int,
            _ => matches!(operand, Value::Int(_)),
        };
        let is_natural = |operand: &Value| is_int(operand) && self.knowledge.bounds(operand).low >= 0;
        let builtin = if let Operator::Function(Function::Builtin(builtin)) = operator { Some(*builtin) } else { None };
        match (operator, builtin, operands) {
            (Binary(op), ..) if op.is_comparison() => (Sort::Boolean, Interval::BOOLEAN),
            (_, Some(Builtin::Length), _) => (Sort::Int, Interval::NATURAL),
            (_, Some(Builtin::Abs), [operand]) => {
                (if is_int(operand) { Sort::Int } else { Sort::Other }, Interval::NATURAL)
            }
            (Binary(Op::Remainder), _, [dividend, Value::Int(divisor)])
            | (_, Some(Builtin::Mod), [dividend, Value::Int(divisor)]) => {
                let largest = (i128::from(*divisor).abs() - 1).max(0);
                let is_signed = builtin.is_none() && self.knowledge.bounds(dividend).low < 0;
                (Sort::Int, Interval::new(if is_signed { -largest } else { 0 }, largest))
            }
            (Binary(Op::BitAnd), _, [_, Value::Int(mask @ 0..)]) => (Sort::Int, Interval::new(0, *mask)),
            (_, Some(Builtin::Min | Builtin::Max), [left, right]) | (Operator::Conditional, _, [_, left, right])
                if is_int(left) && is_int(right) =>
            {
                (Sort::Int, self.knowledge.bounds(left).hull(self.knowledge.bounds(right)))
            }
            (Binary(Op::Add | Op::Multiply | Op::Divide | Op::Remainder), ..) if operands.iter().all(is_natural) => {
                (Sort::Int, Interval::NATURAL)
            }
            (Binary(Op::Add | Op::Subtract | Op::Multiply | Op::Divide | Op::Remainder), ..)
                if operands.iter().all(is_int) =>
            {
                (Sort::Int, Interval::ALL)
            }
            _ => (Sort::Other, Interval::ALL),
        }
    }

    fn view(&mut self, symbol: u32, function: Monotone) -> Value {
        self.set_sort(symbol, Sort::Int);
        let (mut base, mut function) = (symbol, function);
        if let (Monotone::Plus(addend), (Value::Unknown(inner), offset)) =
            (function, self.as_sum(&Value::Unknown(symbol)))
        {
            (base, function) = (inner, Monotone::Plus(addend.saturating_add(offset)));
        }
        let inner = |&view: &u32| match self.knowledge.symbol(view).definition {
            Definition::View { base, .. } => Some(base),
            _ => None,
        };
        let origin = self.knowledge.symbol(base).origin.clone();
        if function == Monotone::Plus(0) {
            Value::Unknown(base)
        } else if std::iter::successors(Some(base), inner).count() > MAX_VIEWS.get() {
            let definition = Definition::Result(Operator::View(function), vec![Value::Unknown(base)]);
            let is_natural = function.image(self.knowledge.bounds(&Value::Unknown(base))).low >= 0;
            let values = if is_natural { Interval::NATURAL } else { Interval::ALL };
            self.knowledge.defined(definition, origin, Sort::Int, values)
        } else {
            self.knowledge.defined(Definition::View { function, base }, origin, Sort::Int, Interval::ALL)
        }
    }

    pub(super) fn within(&mut self, symbol: u32, interval: Interval, inside: bool) -> Value {
        let (base, interval) = self.knowledge.traced(symbol, interval);
        if let Some(within) = self.knowledge.is_within(base, interval) {
            return Value::Bool(within == inside);
        }
        let origin = self.knowledge.symbol(base).origin.clone();
        self.knowledge.defined(Definition::Test { interval, inside, base }, origin, Sort::Boolean, Interval::BOOLEAN)
    }

    /// A boolean symbol as the question whether another is inside an interval, or outside.
    fn as_test(&mut self, symbol: u32) -> (u32, Interval, bool) {
        if let Definition::Test { interval, inside, base } = self.knowledge.symbol(symbol).definition {
            return (base, interval, inside);
        }
        let facts = &mut self.knowledge.facts.symbols[symbol as usize];
        if facts.sort == Sort::Other && !facts.assumed {
            (facts.sort, facts.values) = (Sort::Boolean, vec![Interval::BOOLEAN]);
        }
        (symbol, Interval::point(1), true)
    }

    fn as_sum(&self, value: &Value) -> (Value, i64) {
        if let Value::Unknown(symbol) = value
            && let Definition::View { function: Monotone::Plus(addend), base } =
                self.knowledge.symbol(*symbol).definition
        {
            return (Value::Unknown(base), addend);
        }
        (value.clone(), 0)
    }

    pub(super) fn set_sort(&mut self, symbol: u32, sort: Sort) {
        let facts = &mut self.knowledge.facts.symbols[symbol as usize];
        if facts.sort == Sort::Other {
            facts.sort = sort;
        }
    }
}

/// Whether two values differ whatever their symbols stand for.
fn differ(left: &Value, right: &Value) -> bool {
    match (left, right) {
        (Value::Unknown(_), _) | (_, Value::Unknown(_)) => false,
        (Value::Seq(left), Value::Seq(right)) => {
            left.len() != right.len() || left.iter().zip(right.iter()).any(|(left, right)| differ(left, right))
        }
        (Value::Map(left), Value::Map(right)) => left.len() != right.len(),
        _ => left != right,
    }
}
