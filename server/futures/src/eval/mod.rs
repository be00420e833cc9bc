//! Evaluation, with Java's semantics on 64 bits. What would overflow, or throw in Java, is an error.
//!
//! [`unary`], [`binary`], [`builtin`], [`index`] and [`reduce`] work on values, for evaluators that walk no tree.

mod collections;
mod domain;
mod grid;
mod operators;
mod text;

use std::fmt;

pub use collections::index;
pub use domain::Domain;
pub use operators::{binary, builtin, reduce, unary};

use crate::thresholds::{MAX_ELEMENTS, MAX_EVALUATION_DEPTH, MAX_EVALUATION_STEPS};
use crate::{BinaryOp, Communicator, Definitions, Expr, ExprKind, Name, Quantifier, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum EvalError {
    DivisionByZero,
    Overflow,
    IndexOutOfRange {
        index: i64,
        length: u32,
    },
    MissingKey,
    NegativeCount(i64),
    NoSuchGrid,
    WrongType {
        expected: &'static str,
    },
    /// A collection of more than [`MAX_ELEMENTS`].
    TooLarge,
    /// Too many steps, or calls nested too deeply.
    TooLong,
    UnboundedQuantifier,
    /// It depends on something that has no value here: a free variable, `opaque`, a hole, an untracked token.
    Untracked,
}

/// What names mean.
#[derive(Clone, Debug, Default)]
pub struct Environment<'a> {
    pub rank: Option<i64>,
    pub size: Option<i64>,
    pub definitions: Option<&'a Definitions>,
    /// A later entry hides an earlier one.
    pub variables: Vec<(Name, Value)>,
}

impl Environment<'_> {
    pub fn at(rank: i64, size: i64) -> Self {
        Environment { rank: Some(rank), size: Some(size), ..Environment::default() }
    }

    pub fn evaluate(&self, expr: &Expr) -> Result<Value, EvalError> {
        self.evaluate_with(expr, &mut { MAX_EVALUATION_STEPS })
    }

    pub fn evaluate_with(&self, expr: &Expr, oracle: &mut impl Oracle) -> Result<Value, EvalError> {
        Evaluation { environment: self, oracle, locals: Vec::new(), frame: None, depth: 0 }.value(expr)
    }
}

/// Gives values to what an [`Environment`] leaves open, and limits the work.
pub trait Oracle {
    /// How many more nodes may be evaluated.
    fn steps(&mut self) -> &mut u32;

    /// Of a free variable, or of an opaque function at these arguments.
    fn value_of(&mut self, _written: &Expr, _name: &Name, _args: Vec<Value>) -> Option<Value> {
        None
    }
}

/// A number of steps, and no values.
impl Oracle for u32 {
    fn steps(&mut self) -> &mut u32 {
        self
    }
}

struct Evaluation<'a, O> {
    oracle: &'a mut O,
    environment: &'a Environment<'a>,
    locals: Vec<(Name, Value)>,
    /// Where the locals of the running function start. A function sees nothing before them.
    frame: Option<usize>,
    depth: u32,
}

impl<O: Oracle> Evaluation<'_, O> {
    fn value(&mut self, expr: &Expr) -> Result<Value, EvalError> {
        let steps = self.oracle.steps();
        *steps = steps.checked_sub(1).filter(|_| self.depth < MAX_EVALUATION_DEPTH).ok_or(EvalError::TooLong)?;
        self.depth += 1;
        let result = self.node(expr);
        self.depth -= 1;
        result
    }

    fn node(&mut self, expr: &Expr) -> Result<Value, EvalError> {
        match &*expr.kind {
            ExprKind::Unary(op, operand) => unary(*op, &self.value(operand)?),
            ExprKind::Binary(op, left, right) => self.binary(*op, left, right),
            ExprKind::Conditional(condition, then, otherwise) => {
                let taken = if self.value(condition)?.as_bool()? { then } else { otherwise };
                self.value(taken)
            }
            ExprKind::Builtin(which, args) => {
                if *which == crate::Builtin::RankIn && self.environment.rank.is_none() {
                    return Err(EvalError::Untracked);
                }
                let result = builtin(*which, &self.values(args)?, self.environment.rank.unwrap_or(0))?;
                let steps = self.oracle.steps();
                *steps = steps.saturating_sub(result.elements().map_or(0, |all| all.len() as u32 / 16));
                Ok(result)
            }
            ExprKind::Var(name) => {
                let bound = self.variable(name).cloned();
                bound.or_else(|| self.oracle.value_of(expr, name, Vec::new())).ok_or(EvalError::Untracked)
            }
            ExprKind::Opaque(name, args) => {
                let args = self.values(args).map_err(|_| EvalError::Untracked)?;
                self.oracle.value_of(expr, name, args).ok_or(EvalError::Untracked)
            }
            ExprKind::Call(name, args) => self.call(name, args),
            ExprKind::Index(collection, position) => index(&self.value(collection)?, &self.value(position)?),
            ExprKind::Seq(items) => self.values(items).map(Value::seq),
            ExprKind::Set(items) => self.values(items).map(Value::set),
            ExprKind::Map(entries) => self.map(entries),
            ExprKind::Quantified { .. } => self.quantified(expr),
            _ => self.leaf(expr).ok_or(EvalError::Untracked),
        }
    }

    fn leaf(&self, expr: &Expr) -> Option<Value> {
        let Environment { rank, size, .. } = *self.environment;
        match &*expr.kind {
            ExprKind::Rank => rank.map(Value::Int),
            ExprKind::Size => size.map(Value::Int),
            ExprKind::World => size.map(|size| Value::comm(Communicator::WORLD, 0..size as u32)),
            ExprKind::CommSelf => rank.map(|rank| Value::comm(Communicator::SELF, [rank as u32])),
            _ => Value::of_literal(expr),
        }
    }

    fn values(&mut self, exprs: &[Expr]) -> Result<Vec<Value>, EvalError> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    fn map(&mut self, entries: &[(Expr, Expr)]) -> Result<Value, EvalError> {
        let entries = entries.iter().map(|(key, value)| Ok((self.value(key)?, self.value(value)?)));
        entries.collect::<Result<Vec<_>, _>>().map(Value::map)
    }

    fn variable(&self, name: &str) -> Option<&Value> {
        let outer = if self.frame.is_some() { &[][..] } else { &self.environment.variables };
        let visible = outer.iter().chain(&self.locals[self.frame.unwrap_or(0)..]);
        visible.rev().find(|(own, _)| &**own == name).map(|(_, value)| value)
    }

    fn binary(&mut self, op: BinaryOp, left: &Expr, right: &Expr) -> Result<Value, EvalError> {
        match (op, self.value(left)?) {
            (BinaryOp::And, Value::Bool(false)) => Ok(Value::Bool(false)),
            (BinaryOp::Or, Value::Bool(true)) | (BinaryOp::Implies, Value::Bool(false)) => Ok(Value::Bool(true)),
            (_, left) => binary(op, &left, &self.value(right)?),
        }
    }

    fn call(&mut self, name: &str, args: &[Expr]) -> Result<Value, EvalError> {
        let function =
            self.environment.definitions.and_then(|all| all.functions.get(name)).ok_or(EvalError::Untracked)?;
        let args = self.values(args)?;
        let start = self.locals.len();
        let caller = self.frame.replace(start);
        self.locals.extend(function.parameters.iter().map(|parameter| parameter.name.name.clone()).zip(args));
        let result = self.value(&function.body);
        self.locals.truncate(start);
        self.frame = caller;
        result
    }

    fn quantified(&mut self, expr: &Expr) -> Result<Value, EvalError> {
        let ExprKind::Quantified { quantifier, ty, variable, range, body } = &*expr.kind else {
            return Err(EvalError::Untracked);
        };
        let domain = Domain::of(ty, variable, range).ok_or(EvalError::UnboundedQuantifier)?;
        let (empty, mut total) = (quantifier.of_empty_range(), None);
        for candidate in self.value(&domain.as_sequence())?.as_seq()? {
            self.locals.push((variable.clone(), candidate.clone()));
            let value = if self.value(range)?.as_bool()? { Some(self.value(body)?) } else { None };
            self.locals.pop();
            let value = match value {
                None => continue,
                Some(value) if quantifier.is_logical() && value.as_bool()? == empty.as_bool()? => continue,
                Some(decisive) if quantifier.is_logical() => return Ok(decisive),
                Some(value) if *quantifier == Quantifier::NumOf => Value::Int(value.as_bool()?.into()),
                Some(value) => value,
            };
            total = Some(match total {
                Some(total) => reduce(quantifier.operation(), &total, &value)?,
                None => value,
            });
        }
        Ok(total.unwrap_or(empty))
    }
}

impl fmt::Display for EvalError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            EvalError::DivisionByZero => out.write_str("division by zero"),
            EvalError::Overflow => out.write_str("a number that does not fit in 64 bits"),
            EvalError::IndexOutOfRange { index, length } => {
                write!(out, "index {index} is out of range for length {length}")
            }
            EvalError::MissingKey => out.write_str("a key that is not in the map"),
            EvalError::NegativeCount(count) => write!(out, "a negative count or offset, {count}"),
            EvalError::NoSuchGrid => out.write_str("dimensions that make no grid of these ranks"),
            EvalError::WrongType { expected } => write!(out, "a value that is not {expected}"),
            EvalError::TooLarge => write!(out, "a collection of more than {MAX_ELEMENTS} elements"),
            EvalError::TooLong => out.write_str("an expression that takes too long to evaluate"),
            EvalError::UnboundedQuantifier => out.write_str("a quantifier whose range gives no lower and upper bound"),
            EvalError::Untracked => out.write_str("a value that is not tracked"),
        }
    }
}

impl std::error::Error for EvalError {}
