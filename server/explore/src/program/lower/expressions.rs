//! From expressions to nodes, with every name resolved.

use portent_futures::eval::Domain;
use portent_futures::{BinaryOp, Builtin, EvalError, Expr, ExprKind, Name, Value};

use super::Lowering;
use crate::program::{Function, Node};
use crate::thresholds::MAX_EXPRESSION_DEPTH;

impl Lowering<'_> {
    pub(super) fn expr(&mut self, expr: &Expr) -> Node {
        self.node(expr, 0)
    }

    fn node(&mut self, expr: &Expr, depth: u32) -> Node {
        if depth > MAX_EXPRESSION_DEPTH {
            return Node::Invalid(EvalError::TooLong);
        }
        stacker::maybe_grow(1 << 16, 1 << 22, || self.node_of_kind(expr, depth + 1))
    }

    fn node_of_kind(&mut self, expr: &Expr, depth: u32) -> Node {
        match &*expr.kind {
            ExprKind::Var(name) => self.variable(name),
            ExprKind::Rank => Node::Rank,
            ExprKind::Size => Node::Size,
            ExprKind::World => Node::World,
            ExprKind::CommSelf => Node::CommSelf,
            ExprKind::Old(inner) => self.node(inner, depth),
            ExprKind::Unary(op, operand) => folded(Node::Unary(*op, Box::new(self.node(operand, depth)))),
            ExprKind::Binary(op, left, right) => match compared_as_ints(*op, left, right) {
                Some((int, bound)) => Node::binary(*op, self.node(int, depth), Node::Constant(Value::Int(bound))),
                None => Node::binary(*op, self.node(left, depth), self.node(right, depth)),
            },
            ExprKind::Conditional(condition, then, otherwise) => {
                Node::Conditional(Box::new([condition, then, otherwise].map(|part| self.node(part, depth))))
            }
            ExprKind::Index(collection, position) => {
                let collection = match self.node(collection, depth) {
                    Node::OwnInput(input) => Node::Input(input),
                    collection => collection,
                };
                Node::Index(Box::new([collection, self.node(position, depth)]))
            }
            ExprKind::Builtin(builtin, args) => self.apply(Function::Builtin(*builtin), args, depth),
            ExprKind::Opaque(name, args) => self.apply(Function::Opaque(name.clone()), args, depth),
            ExprKind::Call(name, args) => match self.model.definitions.functions.get(name) {
                Some(function) if function.parameters.len() == args.len() => {
                    let number = self.functions.insert_full(name.clone()).0;
                    self.apply(Function::Declared(number as u32), args, depth)
                }
                _ => Node::Invalid(EvalError::Untracked),
            },
            ExprKind::Seq(items) => folded(self.apply(Function::Seq, items, depth)),
            ExprKind::Set(items) => self.apply(Function::Set, items, depth),
            ExprKind::Map(entries) => {
                self.apply(Function::Map, entries.iter().flat_map(|(key, value)| [key, value]), depth)
            }
            ExprKind::Quantified { quantifier, ty, variable, range, body } => {
                let mut operands = match Domain::of(ty, variable, range) {
                    Some(Domain::Interval(low, high)) => vec![self.node(&low, depth), self.node(&high, depth)],
                    Some(elements) => vec![self.node(&elements.as_sequence(), depth)],
                    None => return Node::Invalid(EvalError::UnboundedQuantifier),
                };
                self.bound.push(Some(variable.clone()));
                operands.extend([range, body].map(|part| self.node(part, depth)));
                self.bound.pop();
                Node::Quantified(*quantifier, operands.into())
            }
            _ => Value::of_literal(expr).map_or(Node::Invalid(EvalError::Untracked), Node::Constant),
        }
    }

    fn apply<'e>(&mut self, function: Function, args: impl IntoIterator<Item = &'e Expr>, depth: u32) -> Node {
        Node::Apply(function, args.into_iter().map(|arg| self.node(arg, depth)).collect())
    }

    fn variable(&self, name: &Name) -> Node {
        if let Some(position) = self.bound.iter().rposition(|bound| bound.as_ref() == Some(name)) {
            return Node::Bound(position as u32);
        }
        if let Some(binding) = self.text.scope(self.scope).find(|binding| binding.name == *name) {
            return Node::Local(binding.local);
        }
        match self.model.inputs.iter().position(|input| input.name.name == *name) {
            Some(input) if self.model.inputs[input].shared => Node::Input(input as u32),
            Some(input) => Node::OwnInput(input as u32),
            None => Node::Invalid(EvalError::Untracked),
        }
    }
}

/// Makes constants of `-1` and `[1, 2]`, so that they are recognised, and built only once.
fn folded(node: Node) -> Node {
    let constant = |operand: &Node| if let Node::Constant(value) = operand { Some(value.clone()) } else { None };
    let value = node.operands().iter().map(constant).collect::<Option<Vec<Value>>>().and_then(|values| match &node {
        Node::Unary(op, _) => portent_futures::eval::unary(*op, &values[0]).ok(),
        _ => Some(Value::seq(values)),
    });
    value.map_or(node, Node::Constant)
}

/// `i < 1e6` compares a counter with a bound as much as `i < 1000000` does.
fn compared_as_ints<'e>(op: BinaryOp, left: &'e Expr, right: &Expr) -> Option<(&'e Expr, i64)> {
    let (ExprKind::Builtin(Builtin::ToDouble, args), ExprKind::Double(bits)) = (&*left.kind, &*right.kind) else {
        return None;
    };
    let bound = f64::from_bits(*bits);
    (op.is_comparison() && bound.fract() == 0.0 && bound.abs() < 1e15).then_some((args.first()?, bound as i64))
}
