//! The fast path of evaluation. Nearly all expressions are arithmetic on known ints, whose results fit in registers.
//! These functions give `None` for anything else, errors included, and the general path then starts afresh.

use portent_futures::{BinaryOp, Builtin, UnaryOp, Value, eval};

use super::{Evaluator, Frame};
use crate::program::{Function, Node};

impl Evaluator<'_> {
    #[inline]
    pub(super) fn scalar(&mut self, node: &Node, frame: &Frame) -> Option<Value> {
        match node {
            _ if self.observer.is_logging() => None,
            Node::Binary(op, _) if is_logical(*op) => self.truth(node, frame).map(Value::Bool),
            _ => self.calculate(node, frame).map(Value::Int),
        }
    }

    /// The value if it is a plain int, and nothing needs to know what is done with it.
    #[inline(always)]
    pub fn plain_int(&mut self, node: &Node, frame: &Frame) -> Option<i64> {
        if self.observer.is_logging() { None } else { self.int(node, frame, false) }
    }

    pub(super) fn truth(&mut self, node: &Node, frame: &Frame) -> Option<bool> {
        match node {
            Node::Binary(op, operands) => {
                let [left, right] = &**operands;
                match op {
                    BinaryOp::And => Some(self.truth(left, frame)? && self.truth(right, frame)?),
                    BinaryOp::Or => Some(self.truth(left, frame)? || self.truth(right, frame)?),
                    _ => {
                        let (left, right) = (self.int(left, frame, false)?, self.int(right, frame, false)?);
                        eval::binary(*op, &Value::Int(left), &Value::Int(right)).ok()?.as_bool().ok()
                    }
                }
            }
            Node::Unary(UnaryOp::Not, operand) => Some(!self.truth(operand, frame)?),
            _ => self.leaf(node, frame)?.as_bool().ok(),
        }
    }

    /// Arithmetic singles out the rank whose number it reads. A comparison need not, so it takes the general path.
    #[inline(always)]
    fn int(&mut self, node: &Node, frame: &Frame, may_pin: bool) -> Option<i64> {
        let rank = match (node, self.leaf(node, frame)) {
            (_, Some(Value::Int(int))) => return Some(*int),
            (_, Some(Value::Rank(rank))) => *rank,
            (_, Some(_)) => return None,
            (Node::Size, _) => return Some(self.size.into()),
            (Node::Rank, _) => frame.rank,
            _ => return self.calculate(node, frame),
        };
        if self.observer.tracks_ranks {
            may_pin.then(|| self.observer.pin(rank))?;
        }
        Some(rank.into())
    }

    fn calculate(&mut self, node: &Node, frame: &Frame) -> Option<i64> {
        match node {
            Node::Binary(op, operands) if !is_logical(*op) => {
                let (left, right) = (self.int(&operands[0], frame, true)?, self.int(&operands[1], frame, true)?);
                eval::binary(*op, &Value::Int(left), &Value::Int(right)).ok()?.as_int().ok()
            }
            Node::Apply(Function::Builtin(builtin @ (Builtin::Min | Builtin::Max | Builtin::Mod)), args) => {
                let (left, right) = (self.int(args.first()?, frame, true)?, self.int(args.get(1)?, frame, true)?);
                match builtin {
                    Builtin::Min => Some(left.min(right)),
                    Builtin::Max => Some(left.max(right)),
                    _ => left.checked_rem_euclid(right),
                }
            }
            Node::Index(operands) => {
                let position = usize::try_from(self.int(&operands[1], frame, true)?).ok()?;
                let Value::Seq(items) = self.leaf(&operands[0], frame)? else { return None };
                if let Value::Int(item) = items.get(position)? { Some(*item) } else { None }
            }
            _ => None,
        }
    }

    #[inline(always)]
    fn leaf<'v>(&'v self, node: &'v Node, frame: &Frame<'v>) -> Option<&'v Value> {
        match node {
            Node::Constant(value) => Some(value),
            Node::Local(local) => frame.locals.get(*local as usize),
            Node::Bound(position) => self.bound.get(frame.base + *position as usize),
            Node::Input(input) => self.knowledge.facts.inputs.get(*input as usize),
            _ => None,
        }
    }
}

#[inline(always)]
fn is_logical(op: BinaryOp) -> bool {
    use BinaryOp::{And, Equal, Greater, GreaterEqual, Implies, Less, LessEqual, NotEqual, Or};
    matches!(op, And | Or | Implies | Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual)
}
