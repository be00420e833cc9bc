//! Operators on any values: they tell the observer what they look at, and leave plain operands to the futures crate.

use portent_futures::{BinaryOp, Builtin, Datatype, EvalError, ReduceOp, UnaryOp, Value, eval};

use super::knowledge::Operator;
use super::leaves::nests_within;
use super::{Evaluator, Outcome, Question, any_leaf, rewrite};
use crate::program::Function;
use crate::thresholds::{MAX_FILL, MAX_NESTING};

impl Evaluator<'_> {
    /// The value as plain as it can be made, for something that depends on all of it.
    #[inline(always)]
    pub fn inspected(&mut self, value: Value) -> Value {
        let value = self.plain(value);
        self.observer.exact(&value);
        value
    }

    /// With ranks as numbers, and with the symbols that have only one value left replaced by that.
    #[inline(always)]
    pub fn plain(&mut self, value: Value) -> Value {
        if let Value::Int(int) = value { Value::Int(int) } else { self.plain_leaves(value) }
    }

    fn plain_leaves(&mut self, mut value: Value) -> Value {
        if self.observer.tracks_ranks || !self.knowledge.is_empty() {
            rewrite(&mut value, &mut |leaf| match leaf {
                Value::Rank(rank) => {
                    self.observer.pin(*rank);
                    Some(Value::Int((*rank).into()))
                }
                Value::Unknown(_) => Some(self.knowledge.resolved(leaf.clone())),
                _ => None,
            });
        }
        value
    }

    fn is_untracked(&self, value: &Value) -> bool {
        !self.knowledge.is_empty() && any_leaf(value, &mut |leaf| matches!(leaf, Value::Unknown(_)))
    }

    pub(super) fn unary(&mut self, op: UnaryOp, operand: Value) -> Outcome {
        match self.plain(operand) {
            Value::Unknown(symbol) => Ok(self.untracked_unary(op, symbol)),
            operand => Ok(eval::unary(op, &operand)?),
        }
    }

    pub fn binary(&mut self, op: BinaryOp, left: Value, right: Value) -> Outcome {
        let is_equality = matches!(op, BinaryOp::Equal | BinaryOp::NotEqual);
        match (&left, &right) {
            (Value::Rank(left), Value::Rank(right)) if is_equality => {
                return Ok(Value::Bool((left == right) == (op == BinaryOp::Equal)));
            }
            (Value::Int(_), Value::Rank(_)) if op.is_comparison() => return self.binary(op.mirrored(), right, left),
            (Value::Rank(rank), Value::Int(bound)) if op.is_comparison() => {
                if is_equality || matches!(op, BinaryOp::Less | BinaryOp::GreaterEqual) {
                    self.observer.cut(*bound);
                }
                if is_equality || matches!(op, BinaryOp::Greater | BinaryOp::LessEqual) {
                    self.observer.cut(bound.saturating_add(1));
                }
                self.observer.exact(&right);
                return Ok(eval::binary(op, &Value::Int((*rank).into()), &right)?);
            }
            _ => {}
        }
        let (left, right) = (self.plain(left), self.plain(right));
        if let (Value::Int(left), Value::Int(right)) = (&left, &right) {
            self.observer.binary(op, *left, *right);
        } else {
            self.observer.exact(&left);
            self.observer.exact(&right);
        }
        if self.is_untracked(&left) || self.is_untracked(&right) {
            return Ok(self.untracked_binary(op, left, right));
        }
        Ok(eval::binary(op, &left, &right)?)
    }

    pub fn index(&mut self, collection: Value, position: Value) -> Outcome {
        let position = self.inspected(position);
        if let (Value::Unknown(_), Value::Int(at)) = (&collection, &position)
            && let Some(element) = self.known_element(&collection, *at)
        {
            return Ok(element);
        }
        if matches!(collection, Value::Unknown(_)) || self.is_untracked(&position) {
            return Ok(self.derived(Operator::Index, &[collection, position]));
        }
        Ok(eval::index(&collection, &position)?)
    }

    pub(super) fn function(&mut self, function: &Function, mut args: Vec<Value>, rank: u32) -> Outcome {
        if let Function::Builtin(builtin) = function {
            return self.builtin(*builtin, &mut args, rank);
        }
        let mut is_untracked = matches!(function, Function::Opaque(_));
        for (position, arg) in args.iter_mut().enumerate() {
            if *function != Function::Seq && (*function != Function::Map || position % 2 == 0) {
                *arg = self.inspected(arg.clone());
                is_untracked |= self.is_untracked(arg);
            }
        }
        match function {
            _ if is_untracked => Ok(self.derived(Operator::Function(function.clone()), &args)),
            _ if !args.iter().all(|arg| nests_within(arg, MAX_NESTING)) => Err(EvalError::TooLarge.into()),
            Function::Set => Ok(Value::set(args)),
            Function::Map => Ok(Value::map(args.chunks_exact(2).map(|entry| (entry[0].clone(), entry[1].clone())))),
            _ => Ok(Value::Seq(args.into())),
        }
    }

    pub fn builtin(&mut self, builtin: Builtin, args: &mut [Value], rank: u32) -> Outcome {
        if builtin == Builtin::RankIn {
            if matches!(args, [Value::Comm(comm)] if *comm == self.world) {
                return Ok(self.observer.rank(rank));
            }
            self.observer.pin(rank);
        }
        let is_set = matches!(args.first(), Some(Value::Set(_)));
        let role = |position: usize| if is_set { Role::Inspected } else { Role::of(builtin, position) };
        let is_linear = self.observer.is_logging() && self.observer.builtin(builtin, args);
        let mut is_untracked = false;
        for (position, arg) in args.iter_mut().enumerate() {
            match role(position) {
                Role::Inspected if is_linear => {}
                Role::Inspected => {
                    *arg = self.inspected(arg.clone());
                    is_untracked |= self.is_untracked(arg);
                }
                Role::Collection => is_untracked |= matches!(arg, Value::Unknown(_)),
                Role::Element if nests_within(arg, MAX_NESTING) => {}
                Role::Element => return Err(EvalError::TooLarge.into()),
            }
        }
        let longest = MAX_FILL.get().max(4 * i64::from(self.size));
        // A wait on an untracked request has no verdict, so the length of an array of requests is guessed.
        if let (Builtin::Fill, [count @ Value::Unknown(_), item]) = (builtin, &mut *args)
            && any_leaf(item, &mut |leaf| matches!(leaf, Value::NoRequest | Value::Request(_)))
            && let Some(length) = self.guess_length(count, longest)?
        {
            (*count, is_untracked) = (Value::Int(length), false);
        }
        if is_untracked || matches!((builtin, &*args), (Builtin::Fill, [Value::Int(count), _]) if *count > longest) {
            return self.untracked_builtin(builtin, args);
        }
        match eval::builtin(builtin, args, rank.into()) {
            Err(_) if builtin == Builtin::ParseInt => self.untracked_builtin(builtin, args),
            result => {
                let value = result?;
                self.elements += value.as_seq().map_or(0, |items| items.len() as u64);
                Ok(value)
            }
        }
    }

    /// Forks once for each length up to `longest`, the shortest first. A negative count is taken for 0.
    fn guess_length(&mut self, count: &Value, longest: i64) -> Outcome<Option<i64>> {
        let shortest = self.knowledge.bounds(count).low.clamp(0, i64::MAX.into()) as i64;
        for length in shortest..=longest {
            let suffices = self.binary(BinaryOp::LessEqual, count.clone(), Value::Int(length))?;
            if self.decide_question(Question::Length, &suffices)? {
                return Ok(Some(length));
            }
        }
        Ok(None)
    }

    /// Combines two elements as a reduction does.
    pub fn reduce(&mut self, op: ReduceOp, datatype: Option<Datatype>, left: Value, right: Value) -> Value {
        let (left, right) = (self.plain(left), self.plain(right));
        let is_false = |value: &Value| matches!(value, Value::Bool(false) | Value::Int(0));
        let combined = match op {
            ReduceOp::Sum => self.binary(BinaryOp::Add, left.clone(), right.clone()),
            ReduceOp::Max => self.builtin(Builtin::Max, &mut [left.clone(), right.clone()], 0),
            ReduceOp::Min => self.builtin(Builtin::Min, &mut [left.clone(), right.clone()], 0),
            _ => {
                self.observer.exact(&left);
                self.observer.exact(&right);
                let mut decisive = [&left, &right].into_iter().filter(|operand| match op {
                    ReduceOp::Land => is_false(operand),
                    ReduceOp::Lor => matches!(operand, Value::Bool(true) | Value::Int(1)),
                    _ => false,
                });
                decisive.next().cloned().map_or_else(|| eval::reduce(op, &left, &right), Ok).map_err(Into::into)
            }
        };
        let narrowing = match datatype.filter(|_| matches!(op, ReduceOp::Sum | ReduceOp::Prod)) {
            Some(Datatype::Byte) => Some((Builtin::Wrap, 8)),
            Some(Datatype::Short) => Some((Builtin::Wrap, 16)),
            Some(Datatype::Char) => Some((Builtin::Mod, 1 << 16)),
            _ => None,
        };
        let combined = match narrowing {
            Some((narrow, width)) => combined.and_then(|wide| self.builtin(narrow, &mut [wide, Value::Int(width)], 0)),
            None => combined,
        };
        combined.unwrap_or_else(|_| self.derived(Operator::Reduce(op), &[left, right]))
    }
}

/// What a built-in function does with an argument.
enum Role {
    Inspected,
    /// It looks at the shape, and moves the elements about.
    Collection,
    /// It only moves it.
    Element,
}

impl Role {
    fn of(builtin: Builtin, position: usize) -> Role {
        use Builtin::{Append, Concat, Fill, Get, Length, Pick, Remove, Slice, Splice, Update};
        match (builtin, position) {
            (Length | Get | Update | Append | Concat | Slice | Splice | Remove | Pick, 0) => Role::Collection,
            (Concat, 1) | (Splice, 2) => Role::Collection,
            (Fill | Append, 1) | (Get | Update, 2) => Role::Element,
            _ => Role::Inspected,
        }
    }
}
