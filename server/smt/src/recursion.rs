//! Which declared functions recurse, and which of those may be unfolded.

use std::collections::BTreeMap;

use portent_futures::{BinaryOp, Builtin, Definitions, Expr, ExprKind, Function, Interrupt, Name, Type, UnaryOp};

use crate::{Query, Variables};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Recursion {
    /// Some function satisfies its equation, because it ends or calls itself only in tail position.
    Consistent,
    /// Its equation may be like `f(x) = f(x) + 1`, which would prove anything.
    Doubtful,
}

/// Lists the recursive functions. `proves` is given those functions as `Doubtful`, so that it assumes nothing of them.
pub fn classify(
    definitions: &Definitions,
    mut proves: impl FnMut(Query, &BTreeMap<Name, Recursion>) -> Result<bool, Interrupt>,
) -> Result<BTreeMap<Name, Recursion>, Interrupt> {
    let reaches = |from: Vec<Name>, name: &Name| definitions.reachable(from).functions.contains_key(name);
    let callees = |function: &Function| function.body.references().into_iter().collect::<Vec<_>>();
    let recursive = definitions.functions.iter().filter(|(name, function)| reaches(callees(function), name));
    let unproved: BTreeMap<Name, Recursion> = recursive.map(|(name, _)| (name.clone(), Recursion::Doubtful)).collect();
    let mut classes = unproved.clone();
    for (name, class) in &mut classes {
        let function = &definitions.functions[name];
        if reaches(callees(function).into_iter().filter(|callee| callee != name).collect(), name) {
            continue;
        }
        if has_only_tail_calls(name, &function.body) {
            *class = Recursion::Consistent;
            continue;
        }
        let parameters =
            function.parameters.iter().map(|parameter| (parameter.name.name.clone(), parameter.ty.clone()));
        let variables: Variables = parameters.collect();
        for measure in measures(function) {
            let goal = decreases(name, function, &measure, &function.body);
            let query = Query { definitions, variables: &variables, assumptions: &[], goal: &goal, show: &[] };
            if proves(query, &unproved)? {
                *class = Recursion::Consistent;
                break;
            }
        }
    }
    Ok(classes)
}

/// Such a function is a loop. Giving it one fixed value wherever the loop does not end satisfies its equation.
fn has_only_tail_calls(name: &Name, expr: &Expr) -> bool {
    let is_plain = |part: &Expr| !part.references().contains(name);
    match &*expr.kind {
        ExprKind::Conditional(condition, then, otherwise) => {
            is_plain(condition) && has_only_tail_calls(name, then) && has_only_tail_calls(name, otherwise)
        }
        ExprKind::Binary(BinaryOp::And | BinaryOp::Or | BinaryOp::Implies, left, right) => {
            is_plain(left) && has_only_tail_calls(name, right)
        }
        ExprKind::Call(callee, args) if callee == name => args.iter().all(is_plain),
        _ => is_plain(expr),
    }
}

/// A parameter, a sequence's length, or the gap between two things that the body compares.
fn measures(function: &Function) -> Vec<Expr> {
    let mut measures = Vec::new();
    for parameter in &function.parameters {
        let value = Expr::var(parameter.name.name.clone());
        match parameter.ty {
            Type::Int => measures.push(value),
            Type::Seq(_) => measures.push(Expr::builtin(Builtin::Length, [value])),
            _ => {}
        }
    }
    function.body.walk(&mut |expr| {
        if let ExprKind::Binary(op, left, right) = &*expr.kind
            && op.is_comparison()
            && expr.references().is_empty()
        {
            let gap = |from: &Expr, to: &Expr| Expr::binary(BinaryOp::Subtract, to.clone(), from.clone());
            measures.extend([gap(left, right), gap(right, left)]);
        }
    });
    measures
}

/// That each call of the function in `expr` is made where `measure` is not negative, and lowers it.
fn decreases(name: &Name, function: &Function, measure: &Expr, expr: &Expr) -> Expr {
    let within = |part: &Expr| decreases(name, function, measure, part);
    let and = |left, right| Expr::binary(BinaryOp::And, left, right);
    let under = |guard: &Expr, then: Expr, otherwise: Expr| {
        and(within(guard), Expr::conditional(guard.clone(), then, otherwise))
    };
    let in_children = || expr.children().map(within).fold(Expr::bool(true), and);
    match &*expr.kind {
        _ if !expr.references().contains(name) => Expr::bool(true),
        ExprKind::Conditional(condition, then, otherwise) => under(condition, within(then), within(otherwise)),
        ExprKind::Binary(BinaryOp::And | BinaryOp::Implies, left, right) => {
            under(left, within(right), Expr::bool(true))
        }
        ExprKind::Binary(BinaryOp::Or, left, right) => under(left, Expr::bool(true), within(right)),
        ExprKind::Quantified { .. } => Expr::bool(false),
        ExprKind::Call(callee, args) if callee == name => {
            let next = Function { body: measure.clone(), ..function.clone() }.unfold(args);
            let is_negative = Expr::binary(BinaryOp::Less, measure.clone(), Expr::int(0));
            let falls = Expr::binary(BinaryOp::Less, next, measure.clone());
            and(in_children(), and(Expr::unary(UnaryOp::Not, is_negative), falls))
        }
        _ => in_children(),
    }
}
