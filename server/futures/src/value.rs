//! The values that expressions have.

use std::fmt;
use std::sync::Arc;

use crate::{Datatype, EvalError, Expr, ExprKind, ReduceOp};

/// A value. It takes 16 bytes and is cheap to clone. Its order is that of ints for ints, and arbitrary but fixed otherwise.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
// A whole word for the tag lets a value be copied as two words, which the explorer does at every step.
#[repr(u64)]
pub enum Value {
    Int(i64),
    Bool(bool),
    /// The bits of an `f64`.
    Double(u64),
    Datatype(Datatype),
    Operation(ReduceOp),
    Request(u32),
    NoRequest,
    Comm(Arc<Communicator>),
    NoComm,
    Seq(Arc<Vec<Value>>),
    /// Ascending, without repeats.
    Set(Arc<Vec<Value>>),
    /// Ascending by key, without repeats.
    Map(Arc<Vec<(Value, Value)>>),
    /// A token for data that is not tracked. Collections carry it, and no operator looks into it.
    Unknown(u32),
    /// A rank whose number nothing has looked at, which the explorer may permute. It is carried like `Unknown`.
    Rank(u32),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Communicator {
    pub id: u32,
    /// World ranks, in the communicator's order.
    pub members: Vec<u32>,
    /// The other group of an intercommunicator.
    pub remote: Vec<u32>,
}

impl Communicator {
    pub const WORLD: u32 = 0;
    /// The id of every rank's `\self`.
    pub const SELF: u32 = 1;

    /// The first id of those that hold only a message which a probe has matched.
    pub const MATCHED: u32 = 1 << 31;

    pub fn new(id: u32, members: Vec<u32>) -> Communicator {
        Communicator { id, members, remote: Vec::new() }
    }

    pub fn is_inter(&self) -> bool {
        !self.remote.is_empty()
    }

    /// The group in which a source, a destination or a root is counted.
    pub fn peers(&self) -> &[u32] {
        if self.is_inter() { &self.remote } else { &self.members }
    }

    pub fn rank_of(&self, world_rank: u32) -> Option<usize> {
        // In the world and its duplicates a rank is its own position, which spares a search at large sizes.
        if self.members.get(world_rank as usize) == Some(&world_rank) {
            return Some(world_rank as usize);
        }
        self.members.iter().position(|member| *member == world_rank)
    }
}

impl Value {
    pub fn double(value: f64) -> Value {
        Value::Double(value.to_bits())
    }

    pub fn seq(items: impl IntoIterator<Item = Value>) -> Value {
        Value::Seq(Arc::new(items.into_iter().collect()))
    }

    pub fn set(items: impl IntoIterator<Item = Value>) -> Value {
        let mut items: Vec<Value> = items.into_iter().collect();
        items.sort();
        items.dedup();
        Value::Set(Arc::new(items))
    }

    /// Of two entries with one key, the later stays.
    pub fn map(entries: impl IntoIterator<Item = (Value, Value)>) -> Value {
        let entries: std::collections::BTreeMap<Value, Value> = entries.into_iter().collect();
        Value::Map(Arc::new(entries.into_iter().collect()))
    }

    pub fn comm(id: u32, members: impl IntoIterator<Item = u32>) -> Value {
        Value::Comm(Arc::new(Communicator::new(id, members.into_iter().collect())))
    }

    #[inline]
    pub fn as_int(&self) -> Result<i64, EvalError> {
        if let Value::Int(value) = self { Ok(*value) } else { Err(self.is_not("an int")) }
    }

    #[inline]
    pub fn as_bool(&self) -> Result<bool, EvalError> {
        if let Value::Bool(value) = self { Ok(*value) } else { Err(self.is_not("a boolean")) }
    }

    pub fn as_double(&self) -> Result<f64, EvalError> {
        if let Value::Double(bits) = self { Ok(f64::from_bits(*bits)) } else { Err(self.is_not("a double")) }
    }

    pub fn as_seq(&self) -> Result<&[Value], EvalError> {
        if let Value::Seq(items) = self { Ok(items) } else { Err(self.is_not("a sequence")) }
    }

    /// The elements of a sequence or set.
    pub fn elements(&self) -> Result<&[Value], EvalError> {
        if let Value::Seq(items) | Value::Set(items) = self { Ok(items) } else { Err(self.is_not("a sequence or set")) }
    }

    /// The literal that evaluates to it, if there is one.
    pub fn to_expr(&self) -> Option<Expr> {
        let all = |items: &[Value]| items.iter().map(Value::to_expr).collect::<Option<Vec<Expr>>>();
        let kind = match self {
            Value::Int(value) => ExprKind::Int(*value),
            Value::Bool(value) => ExprKind::Bool(*value),
            Value::Double(bits) => ExprKind::Double(*bits),
            Value::Datatype(datatype) => ExprKind::Datatype(*datatype),
            Value::Operation(op) => ExprKind::Operation(*op),
            Value::NoRequest => ExprKind::NoRequest,
            Value::NoComm => ExprKind::NoComm,
            Value::Comm(comm) if comm.id == Communicator::WORLD => ExprKind::World,
            Value::Seq(items) => ExprKind::Seq(all(items)?),
            Value::Set(items) => ExprKind::Set(all(items)?),
            Value::Map(entries) => ExprKind::Map(
                entries.iter().map(|(key, value)| Some((key.to_expr()?, value.to_expr()?))).collect::<Option<_>>()?,
            ),
            Value::Request(_) | Value::Comm(_) | Value::Unknown(_) | Value::Rank(_) => return None,
        };
        Some(kind.into())
    }

    /// The value of a literal.
    pub fn of_literal(expr: &Expr) -> Option<Value> {
        let all = |items: &[Expr]| items.iter().map(Value::of_literal).collect::<Option<Vec<Value>>>();
        Some(match &*expr.kind {
            ExprKind::Int(value) => Value::Int(*value),
            ExprKind::Bool(value) => Value::Bool(*value),
            ExprKind::Double(bits) => Value::Double(*bits),
            ExprKind::Datatype(datatype) => Value::Datatype(*datatype),
            ExprKind::Operation(op) => Value::Operation(*op),
            ExprKind::NoRequest => Value::NoRequest,
            ExprKind::NoComm => Value::NoComm,
            ExprKind::Seq(items) => Value::seq(all(items)?),
            ExprKind::Set(items) => Value::set(all(items)?),
            ExprKind::Map(entries) => {
                let entries =
                    entries.iter().map(|(key, value)| Some((Value::of_literal(key)?, Value::of_literal(value)?)));
                Value::map(entries.collect::<Option<Vec<_>>>()?)
            }
            _ => return None,
        })
    }

    #[cold]
    pub(crate) fn is_not(&self, expected: &'static str) -> EvalError {
        match self {
            Value::Unknown(_) | Value::Rank(_) => EvalError::Untracked,
            _ => EvalError::WrongType { expected },
        }
    }
}

impl From<i64> for Value {
    fn from(value: i64) -> Value {
        Value::Int(value)
    }
}

impl From<bool> for Value {
    fn from(value: bool) -> Value {
        Value::Bool(value)
    }
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let joined = |items: &[Value]| items.iter().map(Value::to_string).collect::<Vec<_>>().join(", ");
        match self {
            Value::Int(value) => write!(out, "{value}"),
            Value::Bool(value) => write!(out, "{value}"),
            Value::Double(bits) => write!(out, "{:?}", f64::from_bits(*bits)),
            Value::Datatype(datatype) => write!(out, "{datatype}"),
            Value::Operation(op) => write!(out, "{op}"),
            Value::Request(id) => write!(out, "request {id}"),
            Value::NoRequest => out.write_str("\\norequest"),
            Value::Comm(comm) if comm.id == Communicator::WORLD => out.write_str("\\world"),
            Value::Comm(comm) if comm.id == Communicator::SELF => out.write_str("\\self"),
            Value::Comm(comm) => write!(out, "communicator of ranks {:?}", comm.members),
            Value::NoComm => out.write_str("\\nocomm"),
            Value::Seq(items) => write!(out, "[{}]", joined(items)),
            Value::Set(items) => write!(out, "{{{}}}", joined(items)),
            Value::Map(entries) if entries.is_empty() => out.write_str("{:}"),
            Value::Map(entries) => {
                let entries: Vec<String> = entries.iter().map(|(key, value)| format!("{key}: {value}")).collect();
                write!(out, "{{{}}}", entries.join(", "))
            }
            Value::Unknown(_) => out.write_str("_"),
            Value::Rank(rank) => write!(out, "{rank}"),
        }
    }
}
