//! Operators and built-in functions on numbers, booleans and communicators.

use super::{EvalError, collections, grid};
use crate::{BinaryOp, Builtin, ReduceOp, UnaryOp, Value};

type Outcome = Result<Value, EvalError>;

#[inline]
pub fn unary(op: UnaryOp, operand: &Value) -> Outcome {
    match (op, operand) {
        (UnaryOp::Not, _) => Ok(Value::Bool(!operand.as_bool()?)),
        (UnaryOp::Negate, Value::Double(_)) => Ok(Value::double(-operand.as_double()?)),
        (UnaryOp::Negate, _) => checked(operand.as_int()?.checked_neg()),
        (UnaryOp::Complement, _) => Ok(Value::Int(!operand.as_int()?)),
    }
}

/// Both operands are evaluated already: short-circuiting is the caller's business.
#[inline]
pub fn binary(op: BinaryOp, left: &Value, right: &Value) -> Outcome {
    match (left, right) {
        (Value::Int(left), Value::Int(right)) => on_ints(op, *left, *right),
        _ => on_others(op, left, right),
    }
}

/// Applies a built-in function. `rank` is the acting world rank, which only `rank_in` reads.
pub fn builtin(builtin: Builtin, args: &[Value], rank: i64) -> Outcome {
    let math = |x: &Value, function: fn(f64) -> f64| Ok(Value::double(function(number(x)?)));
    match (builtin, args) {
        (Builtin::Min | Builtin::Max, [left, right]) => extreme(builtin == Builtin::Max, left, right),
        (Builtin::Abs, [x @ Value::Double(_)]) => math(x, f64::abs),
        (Builtin::Abs, [x]) => checked(x.as_int()?.checked_abs()),
        (Builtin::Mod, [x, y]) => Ok(Value::Int(x.as_int()?.wrapping_rem_euclid(divisor(y.as_int()?)?))),
        (Builtin::FloorDiv, [x, y]) => floor_div(x.as_int()?, divisor(y.as_int()?)?),
        (Builtin::BitCount, [x]) => Ok(Value::Int(x.as_int()?.count_ones().into())),
        (Builtin::LeadingZeros, [x]) => Ok(Value::Int((x.as_int()? as u32).leading_zeros().into())),
        (Builtin::TrailingZeros, [x]) => Ok(Value::Int((x.as_int()? as u32).trailing_zeros().into())),
        (Builtin::Wrap, [x, bits]) => {
            let spare = 64 - bits.as_int()?.clamp(1, 64);
            Ok(Value::Int(x.as_int()? << spare >> spare))
        }
        (Builtin::ToInt, [x @ Value::Int(_)]) => Ok(x.clone()),
        (Builtin::ToInt, [x]) => Ok(Value::Int(x.as_double()? as i64)),
        (Builtin::ToDouble, [x]) => math(x, |x| x),
        (Builtin::Pow, [x, y]) => Ok(Value::double(number(x)?.powf(number(y)?))),
        (Builtin::Sqrt, [x]) => math(x, f64::sqrt),
        (Builtin::Cbrt, [x]) => math(x, f64::cbrt),
        (Builtin::Log, [x]) => math(x, f64::ln),
        (Builtin::Log10, [x]) => math(x, f64::log10),
        (Builtin::Ceil, [x]) => math(x, f64::ceil),
        (Builtin::Floor, [x]) => math(x, f64::floor),
        (Builtin::RankIn, [Value::Comm(comm)]) => {
            Ok(Value::Int(comm.rank_of(rank as u32).map_or(-1, |own| own as i64)))
        }
        (Builtin::RankIn, [Value::NoComm]) => Ok(Value::Int(-1)),
        (Builtin::SizeOf, [comm]) => Ok(Value::Int(members(comm)?.len() as i64)),
        (Builtin::Members, [comm]) => Ok(Value::seq(members(comm)?.iter().map(|member| Value::Int((*member).into())))),
        (Builtin::RemoteMembers, [Value::Comm(comm)]) => {
            Ok(Value::seq(comm.remote.iter().map(|member| Value::Int((*member).into()))))
        }
        (Builtin::RemoteMembers, [Value::NoComm]) => Ok(Value::seq([])),
        (Builtin::RankIn | Builtin::RemoteMembers, [other]) => Err(other.is_not("a communicator")),
        (Builtin::GridDims, [nodes, dims]) => grid::dims(nodes.as_int()?, dims),
        (Builtin::GridCoords, [dims, rank]) => grid::coords(dims, rank.as_int()?),
        (Builtin::GridRank, [dims, periods, coords]) => grid::rank(dims, periods, coords),
        (Builtin::ParseInt, [text]) => super::text::parse_int(text),
        (Builtin::SplitText, [text, separator]) => super::text::split(text, separator),
        _ => collections::builtin(builtin, args),
    }
}

/// Combines two elements as a reduction does. The result of `MINLOC`, `MAXLOC` and a user's operation is not tracked.
pub fn reduce(op: ReduceOp, left: &Value, right: &Value) -> Outcome {
    let logical = |combine: fn(bool, bool) -> bool| match (left, right) {
        (Value::Int(left), Value::Int(right)) => Ok(Value::Int(combine(*left != 0, *right != 0).into())),
        _ => Ok(Value::Bool(combine(left.as_bool()?, right.as_bool()?))),
    };
    match op {
        ReduceOp::Max | ReduceOp::Min => extreme(op == ReduceOp::Max, left, right),
        ReduceOp::Sum => binary(BinaryOp::Add, left, right),
        ReduceOp::Prod => binary(BinaryOp::Multiply, left, right),
        ReduceOp::Band => binary(BinaryOp::BitAnd, left, right),
        ReduceOp::Bor => binary(BinaryOp::BitOr, left, right),
        ReduceOp::Bxor => binary(BinaryOp::BitXor, left, right),
        ReduceOp::Land => logical(|left, right| left && right),
        ReduceOp::Lor => logical(|left, right| left || right),
        ReduceOp::Lxor => logical(|left, right| left != right),
        ReduceOp::MinLoc | ReduceOp::MaxLoc | ReduceOp::User | ReduceOp::Replace | ReduceOp::NoOp | ReduceOp::Null => {
            Err(EvalError::Untracked)
        }
    }
}

#[inline]
fn on_ints(op: BinaryOp, left: i64, right: i64) -> Outcome {
    match op {
        BinaryOp::Add => checked(left.checked_add(right)),
        BinaryOp::Subtract => checked(left.checked_sub(right)),
        BinaryOp::Multiply => checked(left.checked_mul(right)),
        BinaryOp::Divide => checked(left.checked_div(divisor(right)?)),
        BinaryOp::Remainder => Ok(Value::Int(left.wrapping_rem(divisor(right)?))),
        BinaryOp::ShiftLeft => Ok(Value::Int(left.wrapping_shl(right as u32))),
        BinaryOp::ShiftRight => Ok(Value::Int(left.wrapping_shr(right as u32))),
        BinaryOp::ShiftRightUnsigned => Ok(Value::Int((left as u64).wrapping_shr(right as u32) as i64)),
        BinaryOp::BitAnd => Ok(Value::Int(left & right)),
        BinaryOp::BitOr => Ok(Value::Int(left | right)),
        BinaryOp::BitXor => Ok(Value::Int(left ^ right)),
        _ => compare(op, &left, &right).ok_or(EvalError::WrongType { expected: "a boolean" }),
    }
}

fn on_others(op: BinaryOp, left: &Value, right: &Value) -> Outcome {
    match (op, left, right) {
        (_, Value::Double(_), Value::Double(_)) => on_doubles(op, left.as_double()?, right.as_double()?),
        (_, Value::Unknown(_) | Value::Rank(_), _) | (_, _, Value::Unknown(_) | Value::Rank(_)) => {
            Err(EvalError::Untracked)
        }
        (_, Value::Double(_), Value::Int(_)) | (_, Value::Int(_), Value::Double(_)) => {
            on_doubles(op, number(left)?, number(right)?)
        }
        (BinaryOp::Equal, ..) => Ok(Value::Bool(left == right)),
        (BinaryOp::NotEqual, ..) | (BinaryOp::BitXor, Value::Bool(_), Value::Bool(_)) => Ok(Value::Bool(left != right)),
        (BinaryOp::And | BinaryOp::BitAnd, Value::Bool(left), Value::Bool(right)) => Ok(Value::Bool(*left && *right)),
        (BinaryOp::Or | BinaryOp::BitOr, Value::Bool(left), Value::Bool(right)) => Ok(Value::Bool(*left || *right)),
        (BinaryOp::Implies, Value::Bool(left), Value::Bool(right)) => Ok(Value::Bool(!*left || *right)),
        (BinaryOp::And | BinaryOp::Or | BinaryOp::Implies, ..) => Err(EvalError::WrongType { expected: "a boolean" }),
        _ => Err(EvalError::WrongType { expected: "an int" }),
    }
}

fn on_doubles(op: BinaryOp, left: f64, right: f64) -> Outcome {
    match op {
        BinaryOp::Add => Ok(Value::double(left + right)),
        BinaryOp::Subtract => Ok(Value::double(left - right)),
        BinaryOp::Multiply => Ok(Value::double(left * right)),
        BinaryOp::Divide => Ok(Value::double(left / right)),
        BinaryOp::Remainder => Ok(Value::double(left % right)),
        _ => compare(op, &left, &right).ok_or(EvalError::WrongType { expected: "an int" }),
    }
}

#[inline]
fn compare<T: PartialOrd>(op: BinaryOp, left: &T, right: &T) -> Option<Value> {
    Some(Value::Bool(match op {
        BinaryOp::Less => left < right,
        BinaryOp::LessEqual => left <= right,
        BinaryOp::Greater => left > right,
        BinaryOp::GreaterEqual => left >= right,
        BinaryOp::Equal => left == right,
        BinaryOp::NotEqual => left != right,
        _ => return None,
    }))
}

fn extreme(wants_larger: bool, left: &Value, right: &Value) -> Outcome {
    if let (Value::Double(_), _) | (_, Value::Double(_)) = (left, right) {
        let (left, right) = (number(left)?, number(right)?);
        // Java's `max` and `min` give NaN when either operand is one, and Rust's give the other operand.
        let takes_left = left.is_nan() || (!right.is_nan() && left.total_cmp(&right).is_gt() == wants_larger);
        return Ok(Value::double(if takes_left { left } else { right }));
    }
    let (left, right) = (left.as_int()?, right.as_int()?);
    Ok(Value::Int(if wants_larger { left.max(right) } else { left.min(right) }))
}

fn floor_div(dividend: i64, divisor: i64) -> Outcome {
    let rounds_up = dividend.wrapping_rem(divisor) != 0 && (dividend < 0) != (divisor < 0);
    checked(dividend.checked_div(divisor).map(|quotient| quotient - i64::from(rounds_up)))
}

fn members(comm: &Value) -> Result<&[u32], EvalError> {
    match comm {
        Value::Comm(comm) => Ok(&comm.members),
        Value::NoComm => Ok(&[]),
        _ => Err(comm.is_not("a communicator")),
    }
}

/// Java widens an int where `Math` wants a double.
fn number(value: &Value) -> Result<f64, EvalError> {
    if let Value::Int(value) = value { Ok(*value as f64) } else { value.as_double() }
}

#[inline]
fn divisor(value: i64) -> Result<i64, EvalError> {
    if value == 0 { Err(EvalError::DivisionByZero) } else { Ok(value) }
}

#[inline]
fn checked(value: Option<i64>) -> Outcome {
    value.map(Value::Int).ok_or(EvalError::Overflow)
}
