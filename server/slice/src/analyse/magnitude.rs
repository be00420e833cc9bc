//! Rough sizes of values, to tell bookkeeping from numerical work.
//!
//! A wrong estimate costs time, or has a check left out, which the verdict then lists as an assumption.

use std::collections::HashMap;

use portent_futures::{BinaryOp, Budget, Builtin, Expr, ExprKind, Interrupt, Slot};

use super::matching::Matching;
use crate::graph::{Counter, Graph, Node, Origin, Symbol, walk};
use crate::thresholds::{LONGEST_TRACKED_ARRAY, N_SWEEPS, NOMINAL_SIZE};

/// A bound on the absolute value of a number or of a sequence's elements, and on the sequence's length.
#[derive(Clone, Copy, Default)]
pub(super) struct Magnitude {
    pub value: f64,
    pub length: f64,
}

pub(super) struct Magnitudes(Vec<Magnitude>);

const SMALL: Magnitude = Magnitude { value: NOMINAL_SIZE, length: NOMINAL_SIZE };

impl Magnitudes {
    pub fn of(graph: &Graph, nodes: &[Node], matching: &Matching, budget: &Budget) -> Result<Magnitudes, Interrupt> {
        let mut bounds = HashMap::new();
        walk(nodes, &mut |node| {
            let counter = node.repetition().and_then(|(_, repetition)| repetition.counter.as_ref());
            bounds.extend(counter.map(|counter| (counter.symbol, [&counter.first, &counter.bound])));
        });
        let mut magnitudes = Magnitudes(vec![Magnitude::default(); graph.definitions.len()]);
        for symbol in (0..N_SWEEPS).flat_map(|_| graph.symbols()) {
            magnitudes.0[symbol.index()] = match (&graph[symbol].origin, bounds.get(&symbol)) {
                (Origin::Control, _) => continue,
                (_, Some(ends)) => magnitudes.largest(ends.iter().copied()),
                (Origin::Input | Origin::Guess(_), _) => SMALL,
                (&Origin::Bound(_, slot), _) => {
                    budget.check()?;
                    let mut magnitude = magnitudes.largest(matching.sources(graph, symbol).iter().flatten());
                    magnitude.length = if slot == Slot::RecvData { magnitude.length } else { 0.0 };
                    magnitude.max(SMALL)
                }
                _ => magnitudes.largest(&graph[symbol].values),
            };
        }
        Ok(magnitudes)
    }

    pub fn is_long(&self, expr: &Expr) -> bool {
        self.of_expr(expr).length > LONGEST_TRACKED_ARRAY.get()
    }

    /// About how many rounds a counted loop has.
    pub fn rounds(&self, graph: &Graph, counter: &Counter) -> f64 {
        let distance = self.value(&graph.binary(BinaryOp::Subtract, &counter.bound, &counter.first));
        match &counter.step {
            Some(step) => distance / at_least(step),
            None => self.largest([&counter.first, &counter.bound]).value.max(2.0).log2(),
        }
    }

    pub fn value(&self, expr: &Expr) -> f64 {
        self.of_expr(expr).value
    }

    pub fn of_symbol(&self, symbol: Symbol) -> Magnitude {
        self.0[symbol.index()]
    }

    fn largest<'e>(&self, exprs: impl IntoIterator<Item = &'e Expr>) -> Magnitude {
        exprs.into_iter().map(|expr| self.of_expr(expr)).fold(Magnitude::default(), Magnitude::max)
    }

    fn of_expr(&self, expr: &Expr) -> Magnitude {
        let value = match &*expr.kind {
            ExprKind::Int(value) => value.unsigned_abs() as f64,
            ExprKind::Double(bits) => f64::from_bits(*bits).abs(),
            ExprKind::Rank | ExprKind::Size => NOMINAL_SIZE,
            ExprKind::Var(_) => return Symbol::of(expr).map_or(SMALL, |symbol| self.of_symbol(symbol)),
            ExprKind::Binary(op, left, right) => self.of_operator(*op, left, right),
            ExprKind::Conditional(_, then, otherwise) => return self.largest([then, otherwise]),
            ExprKind::Index(items, _) => return self.of_expr(items),
            ExprKind::Seq(items) => {
                return self.largest(items).max(Magnitude { value: 0.0, length: items.len() as f64 });
            }
            ExprKind::Builtin(builtin, args) => return self.of_builtin(*builtin, args),
            _ => return self.largest(expr.children()),
        };
        Magnitude { value, length: 0.0 }
    }

    fn of_operator(&self, op: BinaryOp, left: &Expr, right: &Expr) -> f64 {
        let (one, other) = (self.value(left), self.value(right));
        match op {
            BinaryOp::Add | BinaryOp::BitOr | BinaryOp::BitXor => one + other,
            BinaryOp::Subtract => one.max(other),
            BinaryOp::Multiply => one * other,
            BinaryOp::Divide => one / at_least(right).min(if *right.kind == ExprKind::Size { 2.0 } else { f64::MAX }),
            BinaryOp::Remainder | BinaryOp::BitAnd => one.min(other),
            BinaryOp::ShiftLeft => one * other.min(32.0).exp2(),
            BinaryOp::ShiftRight | BinaryOp::ShiftRightUnsigned => one,
            _ => 1.0,
        }
    }

    fn of_builtin(&self, builtin: Builtin, args: &[Expr]) -> Magnitude {
        let number = |value| Magnitude { value, length: 0.0 };
        match (builtin, args) {
            (Builtin::Min | Builtin::Mod, [one, other]) => number(self.value(one).min(self.value(other))),
            (Builtin::Length | Builtin::IndexOf, [items, ..]) => number(self.of_expr(items).length),
            (Builtin::Total, [items]) => number(self.value(items) * self.of_expr(items).length),
            (Builtin::Sqrt | Builtin::Cbrt, [operand]) => number(self.value(operand).sqrt()),
            (Builtin::Log | Builtin::Log10 | Builtin::BitCount | Builtin::TrailingZeros, [operand]) => {
                number(self.value(operand).max(2.0).log2())
            }
            (Builtin::Pow, [base, power]) => number(self.value(base).powf(self.value(power))),
            (
                Builtin::RankIn | Builtin::SizeOf | Builtin::Members | Builtin::RemoteMembers | Builtin::LeadingZeros,
                _,
            ) => SMALL,
            (Builtin::Fill, [count, item]) => {
                self.of_expr(item).max(Magnitude { value: 0.0, length: self.value(count) })
            }
            (Builtin::Range, [low, high]) => {
                let distance =
                    portent_futures::simplify_node(Expr::binary(BinaryOp::Subtract, high.clone(), low.clone()));
                Magnitude { length: self.value(&distance), ..self.largest(args) }
            }
            (Builtin::Slice, [items, _, count]) => {
                let items = self.of_expr(items);
                Magnitude { length: items.length.min(self.value(count)), ..items }
            }
            (Builtin::Update | Builtin::Splice | Builtin::Get, [items, _, item]) => self.largest([items, item]),
            _ => self.largest(args),
        }
    }
}

impl Magnitude {
    fn max(self, other: Magnitude) -> Magnitude {
        Magnitude { value: self.value.max(other.value), length: self.length.max(other.length) }
    }
}

/// A rough lower bound on a divisor or a step.
fn at_least(expr: &Expr) -> f64 {
    match &*expr.kind {
        ExprKind::Int(value) => value.unsigned_abs().max(1) as f64,
        ExprKind::Double(bits) => f64::from_bits(*bits).abs().max(f64::MIN_POSITIVE),
        ExprKind::Size => NOMINAL_SIZE,
        _ => 1.0,
    }
}
