//! The values of annotations' expressions.

use std::collections::BTreeMap;

use portent_futures::{BinaryOp, Expr, ExprKind, Name, Span, Type};

use super::Logic;
use super::terms::{Term, int, not, pure, quantified, simple, type_of};
use crate::thresholds::DEEPEST_INLINING;

/// What the names in an annotation mean.
pub type Bindings = BTreeMap<Name, Term>;

/// Before a name, this gives its value at the method's entry.
pub const OLD: &str = "\\old ";
/// Before a Java name, this gives whether it is `null`, which a sequence, a communicator or an ordinal does not show.
pub const IS_NULL: &str = "\\null ";
pub const NULL: &str = "null";
pub const RESULT: &str = "\\result";

impl Logic<'_> {
    pub fn evaluate(&mut self, expr: &Expr, bindings: &Bindings) -> Term {
        let value = self.evaluate_in(expr, bindings, false, &mut Vec::new());
        self.compact("value", value)
    }

    fn evaluate_in(&mut self, expr: &Expr, bindings: &Bindings, is_old: bool, calls: &mut Vec<Name>) -> Term {
        let named = |logic: &mut Self, name: &str| {
            let old = is_old.then(|| bindings.get(&*format!("{OLD}{name}"))).flatten();
            old.or_else(|| bindings.get(name)).cloned().unwrap_or_else(|| logic.fresh(name, &Type::Any))
        };
        match &*expr.kind {
            ExprKind::Var(name) => named(self, name),
            ExprKind::Result => named(self, RESULT),
            ExprKind::Hole => self.fresh("hole", &Type::Any),
            ExprKind::NoRequest => int(0),
            ExprKind::Old(inner) => self.evaluate_in(inner, bindings, true, calls),
            ExprKind::Quantified { quantifier, ty, variable, range, body } => {
                let (bound, mut inner) = (self.bound(variable, ty), bindings.clone());
                inner.remove(&*format!("{OLD}{variable}"));
                inner.insert(variable.clone(), Term::var(bound.clone()));
                let [range, body] = [range, body].map(|part| self.evaluate_in(part, &inner, is_old, calls));
                quantified(*quantifier, &bound, range, body)
            }
            _ => {
                let node = expr.map_children(|child| self.evaluate_in(child, bindings, is_old, calls)).at(Span::NONE);
                if let Some(test) = self.null_test(expr, &node, bindings, is_old) {
                    return test;
                }
                match &*node.kind {
                    ExprKind::Opaque(name, args) => pure(name, args.clone(), &Type::Any),
                    ExprKind::Call(name, args) => self.inline(name, args, calls).unwrap_or(node),
                    _ => self.resolve(simple(node)),
                }
            }
        }
    }

    /// `node` is `expr` with its operands evaluated.
    fn null_test(&mut self, expr: &Expr, node: &Term, bindings: &Bindings, is_old: bool) -> Option<Term> {
        let ExprKind::Binary(op @ (BinaryOp::Equal | BinaryOp::NotEqual), left, right) = &*expr.kind else {
            return None;
        };
        let side = [right, left].into_iter().position(|other| other.as_var().is_some_and(|name| &**name == NULL))?;
        let is_null = match is_null([left, right][side], bindings, is_old) {
            Some(is_null) => is_null.clone(),
            None if type_of(node.children().nth(side)?) == Type::Int => return None,
            None => self.approximation("value", &Type::Boolean, "`null` where no Java variable names it".into()),
        };
        Some(if *op == BinaryOp::Equal { is_null } else { not(&is_null) })
    }

    fn inline(&mut self, name: &Name, args: &[Term], calls: &mut Vec<Name>) -> Option<Term> {
        let function = self.definitions.functions.get(name)?;
        if calls.len() >= DEEPEST_INLINING
            || self.definitions.reachable(function.body.references()).functions.contains_key(name)
        {
            return None;
        }
        let parameters = function.parameters.iter().map(|parameter| parameter.name.name.clone());
        calls.push(name.clone());
        let value = self.evaluate_in(&function.body, &parameters.zip(args.iter().cloned()).collect(), false, calls);
        calls.pop();
        Some(self.compact(name, value))
    }
}

fn is_null<'b>(expr: &Expr, bindings: &'b Bindings, is_old: bool) -> Option<&'b Term> {
    match &*expr.kind {
        ExprKind::Var(name) => bindings.get(&*format!("{IS_NULL}{}{name}", if is_old { OLD } else { "" })),
        ExprKind::Result => bindings.get(&*format!("{IS_NULL}{RESULT}")),
        ExprKind::Old(inner) => is_null(inner, bindings, true),
        _ => None,
    }
}
