//! What a run has found out about its values. Symmetry and acceleration are sound where it has found out little.

use fixedbitset::FixedBitSet;
use portent_futures::{BinaryOp, Builtin, Value};

#[derive(Debug, Default)]
pub struct Observer {
    /// Whether ranks are [`Value::Rank`]s, and not plain numbers.
    pub tracks_ranks: bool,
    /// Holds `r` if something has told the ranks below `r` from the others.
    pub cuts: FixedBitSet,
    /// While a loop is tried for acceleration: every use of an int that is not linear.
    pub log: Option<Vec<Observation>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Observation {
    /// The run depends on which is larger.
    Order(i64, i64),
    Product(i64, i64),
    Quotient {
        dividend: i64,
        divisor: i64,
    },
    /// The run depends on the whole value.
    Exact(Value),
}

impl Observer {
    #[inline]
    pub fn rank(&self, rank: u32) -> Value {
        if self.tracks_ranks { Value::Rank(rank) } else { Value::Int(rank.into()) }
    }

    /// Notes that `rank` was treated unlike all others.
    #[inline]
    pub fn pin(&mut self, rank: u32) {
        self.cut(rank.into());
        self.cut(i64::from(rank) + 1);
    }

    pub fn pin_all(&mut self) {
        self.cuts.insert_range(..);
    }

    #[inline]
    pub fn cut(&mut self, at: i64) {
        if at > 0 && (at as usize) < self.cuts.len() {
            self.cuts.insert(at as usize);
        }
    }

    #[inline]
    pub fn is_logging(&self) -> bool {
        self.log.is_some()
    }

    #[inline]
    pub fn order(&mut self, left: i64, right: i64) {
        if let Some(log) = &mut self.log {
            log.push(Observation::Order(left, right));
        }
    }

    #[inline]
    pub fn exact(&mut self, value: &Value) {
        if let Some(log) = &mut self.log {
            log.push(Observation::Exact(value.clone()));
        }
    }

    /// Notes that the run depends on whether two values are equal.
    pub fn compare(&mut self, left: &Value, right: &Value) {
        match (left, right) {
            (Value::Int(left), Value::Int(right)) => self.order(*left, *right),
            _ => [left, right].into_iter().for_each(|value| self.exact(value)),
        }
    }

    pub(super) fn binary(&mut self, op: BinaryOp, left: i64, right: i64) {
        let Some(log) = &mut self.log else { return };
        match op {
            BinaryOp::Add | BinaryOp::Subtract => {}
            BinaryOp::Multiply => log.push(Observation::Product(left, right)),
            BinaryOp::Divide | BinaryOp::Remainder => {
                log.push(Observation::Quotient { dividend: left, divisor: right })
            }
            BinaryOp::BitAnd if (0..i64::MAX).contains(&right) && (right + 1).count_ones() == 1 => {
                log.push(Observation::Quotient { dividend: left, divisor: right + 1 });
            }
            _ if op.is_comparison() => log.push(Observation::Order(left, right)),
            _ => log.extend([left, right].map(|operand| Observation::Exact(Value::Int(operand)))),
        }
    }

    /// Notes a built-in function of ints if it is linear in pieces, and says whether it is.
    pub(super) fn builtin(&mut self, builtin: Builtin, args: &[Value]) -> bool {
        match (builtin, args) {
            (Builtin::Min | Builtin::Max, [Value::Int(left), Value::Int(right)]) => self.order(*left, *right),
            (Builtin::Abs, [Value::Int(operand)]) => self.order(*operand, 0),
            (Builtin::Mod | Builtin::FloorDiv, [Value::Int(left), Value::Int(right)]) => {
                self.binary(BinaryOp::Divide, *left, *right);
            }
            (Builtin::Wrap, [Value::Int(operand), Value::Int(bits @ 1..63)])
                if operand.unsigned_abs() < 1 << (bits - 1) =>
            {
                self.exact(&args[1]);
                self.order(*operand, 1 << (bits - 1));
                self.order(*operand, -(1 << (bits - 1)));
            }
            _ => return false,
        }
        true
    }
}
