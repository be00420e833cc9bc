//! Printing expressions.

use pretty::DocAllocator;

use super::{Doc, INDENT, Writer, written_name};
use crate::parse::WORDS;
use crate::{BinaryOp, Expr, ExprKind};

const PREFIXED: u8 = 12;
const ATOM: u8 = 13;

impl<'a> Writer<'a> {
    pub fn expr(&self, expr: &Expr) -> Doc<'a> {
        match &*expr.kind {
            ExprKind::Old(operand) => self.call("\\old", std::slice::from_ref(operand)),
            ExprKind::Unary(op, operand) if is_number(operand) => self.text(op) + self.expr(operand).parens(),
            ExprKind::Unary(op, operand) => {
                // `--x` would look like a decrement.
                let lowest = if *op == crate::UnaryOp::Negate { ATOM } else { PREFIXED };
                self.text(op) + self.operand(operand, lowest)
            }
            ExprKind::Binary(op, ..) => self.chain(*op, expr),
            ExprKind::Conditional(condition, then, otherwise) => self.conditional(condition, then, otherwise),
            ExprKind::Builtin(builtin, args) => self.call(builtin.name(), args),
            ExprKind::Call(name, args) => self.call(written_name(name), args),
            ExprKind::Opaque(name, args) => {
                self.list("opaque(", [self.string(name)].into_iter().chain(self.exprs(args)), ")")
            }
            ExprKind::Index(collection, index) => self.operand(collection, ATOM) + self.expr(index).brackets(),
            ExprKind::Seq(items) => self.list("[", self.exprs(items), "]"),
            ExprKind::Set(items) => self.list("{", self.exprs(items), "}"),
            ExprKind::Map(entries) if !entries.is_empty() => {
                self.list("{", entries.iter().map(|(key, value)| self.operand(key, 1) + ": " + self.expr(value)), "}")
            }
            ExprKind::Quantified { quantifier, ty, variable, range, body } => {
                let parts = [self.text(format!("{quantifier} {ty} {variable}")), self.expr(range), self.expr(body)];
                self.arena.intersperse(parts, self.text(";") + self.arena.line()).nest(INDENT).parens().group()
            }
            leaf => self.text(self.leaf(leaf)),
        }
    }

    pub fn exprs(&self, exprs: &[Expr]) -> Vec<Doc<'a>> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    pub fn call(&self, name: &str, args: &[Expr]) -> Doc<'a> {
        self.list(format!("{name}("), self.exprs(args), ")")
    }

    /// ` in a..b`, if there is a range.
    pub fn range(&self, range: Option<&(Expr, Expr)>) -> Doc<'a> {
        let Some((low, high)) = range else { return self.arena.nil() };
        if low.as_int() == Some(0) && *high == Expr::binary(BinaryOp::Subtract, ExprKind::Size.into(), Expr::int(1)) {
            return self.text(" in ranks");
        }
        self.text(" in ") + self.operand(low, 1) + ".." + self.operand(high, 1)
    }

    fn leaf(&self, leaf: &ExprKind) -> String {
        match leaf {
            ExprKind::Int(value) => value.to_string(),
            ExprKind::Bool(value) => value.to_string(),
            ExprKind::Double(bits) => match f64::from_bits(*bits) {
                finite if finite.is_finite() => format!("{finite:?}"),
                nan if nan.is_nan() => "(0.0 / 0.0)".to_owned(),
                infinite => format!("({:?} / 0.0)", infinite.signum()),
            },
            ExprKind::Datatype(datatype) => datatype.to_string(),
            ExprKind::Operation(op) => op.to_string(),
            ExprKind::Var(name) => name.to_string(),
            ExprKind::Rank if !self.backslashes => "rank".to_owned(),
            ExprKind::Size if !self.backslashes => "size".to_owned(),
            ExprKind::Map(_) => "{:}".to_owned(),
            _ => WORDS.iter().find(|(_, own)| own == leaf).map_or("...", |(word, _)| word).to_owned(),
        }
    }

    fn conditional(&self, condition: &Expr, then: &Expr, otherwise: &Expr) -> Doc<'a> {
        let branches =
            self.arena.line() + "? " + self.operand(then, 1) + self.arena.line() + ": " + self.expr(otherwise);
        (self.operand(condition, 1) + branches.nest(INDENT)).group()
    }

    /// Operators of one level, which wrap together.
    fn chain(&self, op: BinaryOp, whole: &Expr) -> Doc<'a> {
        let level = op.level();
        // `a < b < c` would be read as two comparisons, and `==>` groups to the right.
        let groups_left = !op.is_comparison() && op != BinaryOp::Implies;
        let (mut first, mut links) = (whole, Vec::new());
        while let ExprKind::Binary(op, left, right) = &*first.kind
            && op.level() == level
            && (groups_left || links.is_empty())
        {
            // A `*` at the start of a line in a block comment is margin.
            let gap = if *op == BinaryOp::Multiply { self.arena.space() } else { self.arena.line() };
            links.push(gap + op.name() + " " + self.operand(right, level + u8::from(*op != BinaryOp::Implies)));
            first = left;
        }
        (self.operand(first, level + 1) + self.arena.concat(links.into_iter().rev()).nest(INDENT)).group()
    }

    fn operand(&self, expr: &Expr, lowest: u8) -> Doc<'a> {
        let level = match &*expr.kind {
            ExprKind::Conditional(..) => 0,
            ExprKind::Binary(op, ..) => op.level(),
            ExprKind::Unary(..) => PREFIXED,
            _ if is_number(expr) => PREFIXED,
            _ => ATOM,
        };
        if level < lowest { self.expr(expr).parens() } else { self.expr(expr) }
    }
}

fn is_number(expr: &Expr) -> bool {
    matches!(*expr.kind, ExprKind::Int(_) | ExprKind::Double(_))
}
