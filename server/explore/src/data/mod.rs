//! Evaluation of compiled expressions over values that may be untracked, or ranks that may be permuted.

mod elements;
mod in_place;
mod interval;
mod knowledge;
mod leaves;
mod observer;
mod operators;
mod peers;
mod relations;
mod scalar;
mod untracked;

use std::sync::Arc;

use portent_futures::{BinaryOp, Budget, Builtin, Communicator, EvalError, Quantifier, Value};

use crate::program::{Function, Node, Program};
pub use in_place::Writes;
pub use interval::Interval;
pub use knowledge::{Facts, Knowledge, Origin, Sort};
pub use leaves::{any_leaf, rewrite};
pub use observer::{Observation, Observer};

use crate::thresholds::{MAX_EVALUATION_WORK, MAX_FUNCTION_DEPTH};

pub struct Evaluator<'a> {
    program: &'a Program,
    pub budget: &'a Budget,
    size: u32,
    pub world: Arc<Communicator>,
    pub knowledge: Knowledge,
    pub observer: Observer,
    /// What the next test on untracked data is assumed to give.
    pub answer: Option<bool>,
    /// What the last such test was about.
    pub asked: Option<Origin>,
    /// What the last answer was about.
    pub answered: Option<Origin>,
    /// The question that took the last answer.
    pub question: Question,
    /// Parameters and quantified variables, and the arguments of calls under way.
    bound: Vec<Value>,
    depth: u32,
    work: u32,
    /// Elements of all the sequences that it has built.
    pub elements: u64,
}

/// Tells apart the guesses that one instruction makes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Question {
    /// Which value an argument has, such as a peer.
    #[default]
    Argument,
    /// Whether the node with this address holds.
    Condition(usize),
    /// Whether an array of requests has the least length that is still possible.
    Length,
}

/// What an expression's names stand for.
#[derive(Clone, Copy)]
pub struct Frame<'a> {
    pub locals: &'a [Value],
    pub rank: u32,
    /// Where [`Node::Bound`] counts from.
    base: usize,
    /// How many bound variables are in scope.
    arity: usize,
}

/// Why an instruction cannot be executed now. It has changed nothing that a later attempt would repeat.
#[derive(Debug)]
pub enum Stall {
    /// It tests untracked data, so the run must fork.
    Ask,
    /// No real run gets here: what was assumed about untracked data is contradictory, or rules out every valid peer.
    Infeasible,
    Failed(Box<EvalError>),
    /// The run has ended in a fault, or in code that is not modelled.
    Halted,
}

pub type Outcome<T = Value> = Result<T, Stall>;

impl Question {
    fn about(condition: &Node) -> Question {
        Question::Condition(std::ptr::from_ref(condition).addr())
    }
}

impl<'a> Frame<'a> {
    pub fn new(locals: &'a [Value], rank: u32) -> Frame<'a> {
        Frame { locals, rank, base: 0, arity: 0 }
    }
}

impl<'a> Evaluator<'a> {
    pub fn new(program: &'a Program, size: u32, budget: &'a Budget) -> Evaluator<'a> {
        Evaluator {
            program,
            budget,
            size,
            world: Arc::new(Communicator::new(Communicator::WORLD, (0..size).collect())),
            knowledge: Knowledge::default(),
            observer: Observer::default(),
            answer: None,
            asked: None,
            answered: None,
            question: Question::default(),
            bound: Vec::new(),
            depth: 0,
            work: 0,
            elements: 0,
        }
    }

    #[inline(always)]
    pub fn value(&mut self, node: &Node, frame: &Frame) -> Outcome {
        let value = match node {
            Node::Constant(value) => value,
            Node::Local(local) => &frame.locals[*local as usize],
            _ => return self.scalar(node, frame).map_or_else(|| self.compound(node, frame), Ok),
        };
        Ok(if let Value::Int(int) = value { Value::Int(*int) } else { value.clone() })
    }

    #[inline]
    pub fn test(&mut self, node: &Node, frame: &Frame) -> Outcome<bool> {
        if !self.observer.is_logging()
            && let Some(truth) = self.truth(node, frame)
        {
            return Ok(truth);
        }
        let value = self.compound(node, frame)?;
        self.decide_question(Question::about(node), &value)
    }

    fn decide_question(&mut self, question: Question, value: &Value) -> Outcome<bool> {
        let was_open = self.answer.is_some();
        let truth = self.decide(value);
        if was_open && self.answer.is_none() {
            self.question = question;
        }
        truth
    }

    /// Evaluates without forking. If that takes more than is known, or fails, it says what was asked about.
    #[inline]
    pub fn without_guess<T>(&mut self, evaluate: impl FnOnce(&mut Self) -> Outcome<T>) -> Result<T, Origin> {
        let (answer, asked) = (self.answer.take(), self.asked.take());
        let outcome = evaluate(self).map_err(|_| self.asked.take().unwrap_or(Origin::Unpredicted));
        (self.answer, self.asked) = (answer, asked);
        outcome
    }

    /// The value, if it is tracked and can be had without a fork or an error.
    pub fn peek(&mut self, node: &Node, frame: &Frame) -> Option<Value> {
        let value = self.without_guess(|this| this.value(node, frame)).ok()?;
        Some(self.knowledge.resolved(value)).filter(|value| !matches!(value, Value::Unknown(_)))
    }

    /// Runs `evaluate` with the values of `args` as [`Node::Bound`].
    pub fn with_bound<T>(
        &mut self,
        args: &[Node],
        frame: &Frame,
        evaluate: impl FnOnce(&mut Self, &Frame) -> Outcome<T>,
    ) -> Outcome<T> {
        let base = self.bound.len();
        let pushed = args.iter().try_for_each(|arg| self.value(arg, frame).map(|value| self.bound.push(value)));
        let outcome = pushed.and_then(|()| evaluate(self, &Frame { base, arity: args.len(), ..*frame }));
        self.bound.truncate(base);
        outcome
    }

    #[inline(never)]
    fn compound(&mut self, node: &Node, frame: &Frame) -> Outcome {
        match node {
            Node::Binary(op @ (BinaryOp::And | BinaryOp::Or | BinaryOp::Implies), operands) => {
                let left = self.test(&operands[0], frame)?;
                if left == (*op == BinaryOp::Or) {
                    return Ok(Value::Bool(*op != BinaryOp::And));
                }
                self.value(&operands[1], frame)
            }
            Node::Binary(op, operands) => {
                let (left, right) = (self.value(&operands[0], frame)?, self.value(&operands[1], frame)?);
                self.binary(*op, left, right)
            }
            Node::Apply(function, args) => self.apply(function, args, frame),
            Node::Constant(value) => Ok(value.clone()),
            Node::Local(local) => Ok(frame.locals[*local as usize].clone()),
            Node::Bound(position) => Ok(self.bound[frame.base + *position as usize].clone()),
            Node::Rank => Ok(self.observer.rank(frame.rank)),
            Node::Size => Ok(Value::Int(self.size.into())),
            Node::World => Ok(Value::Comm(self.world.clone())),
            Node::CommSelf => {
                self.observer.pin(frame.rank);
                Ok(Value::comm(Communicator::SELF, [frame.rank]))
            }
            Node::Input(input) => self.input(*input),
            Node::OwnInput(input) => {
                self.observer.pin(frame.rank);
                Ok(self.input(*input)?.as_seq()?[frame.rank as usize].clone())
            }
            Node::Untracked => Ok(self.knowledge.fresh(Origin::Unpredicted)),
            Node::Unary(op, operand) => {
                let operand = self.value(operand, frame)?;
                self.unary(*op, operand)
            }
            Node::Conditional(parts) => self.conditional(parts, frame),
            Node::Index(operands) => {
                let (collection, position) = (self.value(&operands[0], frame)?, self.value(&operands[1], frame)?);
                self.index(collection, position)
            }
            Node::Quantified(quantifier, operands) => self.quantified(*quantifier, operands, frame),
            Node::Invalid(error) => Err((*error).into()),
        }
    }

    /// There is none while sizes and the ranges of inputs are worked out.
    fn input(&self, input: u32) -> Outcome {
        Ok(self.knowledge.facts.inputs.get(input as usize).ok_or(EvalError::Untracked)?.clone())
    }

    fn conditional(&mut self, [test, then, otherwise]: &[Node; 3], frame: &Frame) -> Outcome {
        let condition = self.value(test, frame)?;
        let condition = self.knowledge.resolved(condition);
        // Between two known values a fork keeps the result tracked; otherwise it would gain nothing.
        if let Value::Unknown(_) = condition
            && let [Ok(then), Ok(otherwise)] =
                [then, otherwise].map(|arm| self.without_guess(|this| this.value(arm, frame)))
        {
            let (then, otherwise) = (self.inspected(then), self.inspected(otherwise));
            if then == otherwise {
                return Ok(then);
            }
            if matches!(then, Value::Unknown(_)) || matches!(otherwise, Value::Unknown(_)) {
                return Ok(self.derived(knowledge::Operator::Conditional, &[condition, then, otherwise]));
            }
        }
        let arm = if self.decide_question(Question::about(test), &condition)? { then } else { otherwise };
        self.value(arm, frame)
    }

    fn apply(&mut self, function: &Function, args: &[Node], frame: &Frame) -> Outcome {
        match (function, args) {
            (Function::Builtin(Builtin::RankIn), [Node::World]) => Ok(self.observer.rank(frame.rank)),
            (Function::Builtin(builtin), [left, right]) => {
                let mut args = [self.value(left, frame)?, self.value(right, frame)?];
                self.builtin(*builtin, &mut args, frame.rank)
            }
            (Function::Declared(function), _) => {
                self.with_bound(args, frame, |this, frame| this.call(*function, frame))
            }
            _ => {
                let args = args.iter().map(|arg| self.value(arg, frame)).collect::<Outcome<Vec<Value>>>()?;
                self.function(function, args, frame.rank)
            }
        }
    }

    fn call(&mut self, function: u32, frame: &Frame) -> Outcome {
        let body = &self.program.text.functions[function as usize];
        self.nested(|this| stacker::maybe_grow(1 << 20, 1 << 23, || this.value(body, frame)))
    }

    fn quantified(&mut self, quantifier: Quantifier, operands: &[Node], frame: &Frame) -> Outcome {
        let (domain, [range, body]) = operands.split_last_chunk().ok_or(EvalError::UnboundedQuantifier)?;
        let mut bound = |node: &Node| self.value(node, frame).map(|value| self.inspected(value));
        match domain {
            [low, high] => {
                let values = bound(low)?.as_int()?..=bound(high)?.as_int()?;
                self.nested(|this| this.search(quantifier, values.map(Value::Int), range, body, frame))
            }
            _ => {
                let elements = bound(&domain[0])?;
                let values = elements.elements()?.iter().cloned();
                self.nested(|this| this.search(quantifier, values, range, body, frame))
            }
        }
    }

    fn search(
        &mut self,
        quantifier: Quantifier,
        values: impl Iterator<Item = Value>,
        range: &Node,
        body: &Node,
        frame: &Frame,
    ) -> Outcome {
        // The variable must come right after those in scope, and arguments of an outer call may lie there.
        let base = self.bound.len();
        self.bound.extend_from_within(frame.base..frame.base + frame.arity);
        let frame = Frame { base, arity: frame.arity + 1, ..*frame };
        self.bound.push(Value::Int(0));
        let mut total = Ok(None);
        for value in values {
            self.bound[base + frame.arity - 1] = value;
            total = total.and_then(|total| self.accumulate(quantifier, total, range, body, &frame));
            if total.as_ref().map_or(true, |total| quantifier.is_logical() && total.is_some()) {
                break;
            }
        }
        self.bound.truncate(base);
        Ok(total?.unwrap_or_else(|| quantifier.of_empty_range()))
    }

    /// Takes one more value of a quantifier's variable into account. `None` stands for the value of an empty range.
    fn accumulate(
        &mut self,
        quantifier: Quantifier,
        total: Option<Value>,
        range: &Node,
        body: &Node,
        frame: &Frame,
    ) -> Outcome<Option<Value>> {
        self.charge()?;
        if !self.test(range, frame)? {
            return Ok(total);
        }
        let value = match quantifier {
            Quantifier::Forall => return Ok((!self.test(body, frame)?).then_some(Value::Bool(false))),
            Quantifier::Exists => return Ok(self.test(body, frame)?.then_some(Value::Bool(true))),
            Quantifier::NumOf => Value::Int(self.test(body, frame)?.into()),
            _ => self.value(body, frame)?,
        };
        Ok(Some(match total {
            Some(total) => self.reduce(quantifier.operation(), None, total, value),
            None => value,
        }))
    }

    fn nested(&mut self, evaluate: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        if self.depth == 0 {
            self.work = 0;
        }
        self.depth += 1;
        let outcome = self.charge().and_then(|()| evaluate(self));
        self.depth -= 1;
        outcome
    }

    fn charge(&mut self) -> Outcome<()> {
        self.work += 1;
        let is_interrupted = self.work.is_multiple_of(1 << 14) && self.budget.check().is_err();
        if is_interrupted || self.work > MAX_EVALUATION_WORK || self.depth > MAX_FUNCTION_DEPTH {
            return Err(EvalError::TooLong.into());
        }
        Ok(())
    }
}

impl From<EvalError> for Stall {
    #[cold]
    fn from(error: EvalError) -> Stall {
        Stall::Failed(Box::new(error))
    }
}
