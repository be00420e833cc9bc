//! The constants inside numbers that inference has added up, as `499` is for `step + 1 < STEPS`.
//!
//! The futures are inferred again with other values for the constants. A number that follows them linearly is written as
//! that sum, which has the same value.

use portent_futures::{BinaryOp, Expr, ExprKind, Span, UnaryOp};
use portent_java::{self as java, FieldId, JavaType, MethodId, Part, Program};

use crate::TextEdit;
use crate::names::is_named;
use crate::plan::{Plan, Planner};
use crate::thresholds::MOST_VARIED_CONSTANTS;

/// What is added to one constant, to see which numbers follow it. Neighbouring values are often those of other constants.
const PROBE: i64 = 7;
/// What is added to all of them at once, to rule out products and quotients.
const JOINT_PROBE: i64 = 12;

struct Constant {
    field: FieldId,
    value: i64,
    initialiser: Span,
    /// A place that names it. A number with this place is written by that name.
    mention: Span,
}

/// For each term of a plan and each expression in it: its form with zeros for its numbers, and those numbers.
struct Numbers(Vec<Vec<(Expr, Vec<i64>)>>);

/// The positions of a number's term, of its expression in that, and of itself in that.
type Position = [usize; 3];

/// `plan`, which extends `before` with the root and `callees`, with sums for such numbers. `None` if it has none.
pub(crate) fn with_sums(planner: &Planner, before: &Plan, callees: &[MethodId], plan: &Plan) -> Option<Plan> {
    let (program, mut plan) = (planner.program, plan.clone());
    let (constants, own) = (constants(program, planner.root), Numbers::of(&mut plan, before));
    let varied = |added: &dyn Fn(usize) -> i64| numbers_with(planner, before, callees, &constants, added);
    let probes: Vec<_> =
        (0..constants.len()).map(|one| varied(&|index| if index == one { PROBE } else { 0 })).collect();
    let slope = |index: usize, position| Some(own.change(probes[index].as_ref()?, position)? / PROBE);
    // Only the constants that matter are varied together, as each may change the form of the terms.
    let mut matters = vec![false; constants.len()];
    rewrite_numbers(&mut plan, before, &mut |position, number| {
        for (index, matters) in matters.iter_mut().enumerate() {
            *matters |= slope(index, position).is_some_and(|own| own != 0) && !is_named(program, number);
        }
        None
    });
    let joint = matters.contains(&true).then(|| varied(&|index| if matters[index] { JOINT_PROBE } else { 0 }))??;
    let mut has_sums = false;
    rewrite_numbers(&mut plan, before, &mut |position, number| {
        let slopes = constants.iter().enumerate().filter_map(|(index, own)| Some((own, slope(index, position)?)));
        let slopes: Vec<_> = slopes.filter(|(_, slope)| *slope != 0).collect();
        let expected = slopes.iter().try_fold(0_i64, |sum, (_, slope)| sum.checked_add(slope * JOINT_PROBE))?;
        if slopes.is_empty() || own.change(&joint, position)? != expected || is_named(program, number) {
            return None;
        }
        let less = |rest: i64, (constant, slope): &(&Constant, i64)| rest.checked_sub(constant.value * slope);
        let rest = slopes.iter().try_fold(number.as_int()?, less)?;
        let named =
            slopes.into_iter().map(|(own, slope)| (Some(Expr::new(ExprKind::Int(own.value), own.mention)), slope));
        has_sums = true;
        Some(named.chain([(None, rest)]).collect())
    });
    has_sums.then_some(plan)
}

/// The `int` constants that the root may use, those nearest to it first.
fn constants(program: &Program, root: MethodId) -> Vec<Constant> {
    let mut found: Vec<Constant> = Vec::new();
    for body in program.may_run(vec![root]).into_iter().rev().filter_map(|method| program.body(method)) {
        Part::Stmt(&body.block).for_each_expr(|expr| {
            if let java::ExprKind::Field(None, field) = expr.kind
                && let Some(constant) = program.field(field).constant.as_ref().filter(|own| own.ty == JavaType::INT)
                && let java::ExprKind::Int(value) = constant.kind
                && i32::try_from(value + JOINT_PROBE).is_ok()
                && found.len() < MOST_VARIED_CONSTANTS
                && found.iter().all(|known| known.field != field)
                && is_named(program, &Expr::new(ExprKind::Int(value), expr.span))
            {
                found.push(Constant { field, value, initialiser: constant.span, mention: expr.span });
            }
        });
    }
    found
}

/// Every constant is given as a literal, so that one which is defined by another does not follow it.
fn numbers_with(
    planner: &Planner,
    before: &Plan,
    callees: &[MethodId],
    constants: &[Constant],
    added: &dyn Fn(usize) -> i64,
) -> Option<Numbers> {
    let edit = |(index, own): (usize, &Constant)| TextEdit {
        span: own.initialiser,
        text: (own.value + added(index)).to_string(),
    };
    let mut edits: Vec<_> = constants.iter().enumerate().map(edit).collect();
    edits.sort_by_key(|edit| edit.span);
    let (varied, mut before) = (crate::with_edits(planner.program, &edits), before.clone());
    // They are known by their places, which the edits move.
    before.invariants.clear();
    let mut plan = planner.on(&varied).ok()?.extend(&before, &mut callees.to_vec()).ok()?;
    Some(Numbers::of(&mut plan, &before))
}

impl Numbers {
    fn of(plan: &mut Plan, before: &Plan) -> Numbers {
        let mut terms = Vec::new();
        for term in plan.terms_since(before) {
            let mut exprs = Vec::new();
            *term = term.rewrite_exprs(&mut |expr| {
                let mut numbers = Vec::new();
                let form = with_numbers(expr, &mut |number| {
                    numbers.extend(number.as_int());
                    Some(vec![(Some(Expr::int(0)), 1)])
                });
                exprs.push((form, numbers));
                expr.clone()
            });
            terms.push(exprs);
        }
        Numbers(terms)
    }

    /// How much larger the number is in `other`, if that has it in an expression of the same form. A change that is no
    /// `int` does not count.
    fn change(&self, other: &Numbers, [term, expr, number]: Position) -> Option<i64> {
        let (own_exprs, other_exprs) = (&self.0[term], other.0.get(term).filter(|_| self.0.len() == other.0.len())?);
        let (form, numbers) = &own_exprs[expr];
        let (_, others) = other_exprs.get(expr).filter(|own| own_exprs.len() == other_exprs.len() && own.0 == *form)?;
        others[number].checked_sub(numbers[number]).filter(|&change| i32::try_from(change).is_ok())
    }
}

/// Multiples of terms. `None` stands for 1.
type Sum = Vec<(Option<Expr>, i64)>;

fn rewrite_numbers(plan: &mut Plan, before: &Plan, rule: &mut impl FnMut(Position, &Expr) -> Option<Sum>) {
    for (index, term) in plan.terms_since(before).into_iter().enumerate() {
        let mut n_exprs = 0;
        *term = term.rewrite_exprs(&mut |expr| {
            let mut n_numbers = 0;
            n_exprs += 1;
            with_numbers(expr, &mut |number| {
                n_numbers += 1;
                rule([index, n_exprs - 1, n_numbers - 1], number)
            })
        });
    }
}

/// Replaces the numbers for which `rule` gives a sum, from left to right. One that is added needs no brackets.
fn with_numbers(expr: &Expr, rule: &mut impl FnMut(&Expr) -> Option<Sum>) -> Expr {
    match &*expr.kind {
        ExprKind::Int(_) => rule(expr).and_then(|sum| added(None, sum, 1)).unwrap_or_else(|| expr.clone()),
        ExprKind::Binary(op @ (BinaryOp::Add | BinaryOp::Subtract), left, right) if right.as_int().is_some() => {
            let (left, sign) = (with_numbers(left, rule), if *op == BinaryOp::Add { 1 } else { -1 });
            let sum = rule(right).and_then(|sum| added(Some(left.clone()), sum, sign));
            Expr { span: expr.span, ..sum.unwrap_or_else(|| Expr::binary(*op, left, right.clone())) }
        }
        _ => expr.map_children(|child| with_numbers(child, rule)),
    }
}

/// `start + sign * sum`, with the terms that are added before those that are subtracted.
fn added(start: Option<Expr>, mut sum: Sum, sign: i64) -> Option<Expr> {
    sum.retain(|(_, factor)| *factor != 0);
    sum.sort_by_key(|(_, factor)| factor.signum() != sign);
    sum.into_iter().fold(start, |total, (term, factor)| {
        let scaled = match (term, factor.saturating_abs()) {
            (Some(term), 1) => term,
            (Some(term), times) => Expr::binary(BinaryOp::Multiply, Expr::int(times), term),
            (None, times) => Expr::int(times),
        };
        Some(match (total, factor.signum() == sign) {
            (Some(total), true) => Expr::binary(BinaryOp::Add, total, scaled),
            (Some(total), false) => Expr::binary(BinaryOp::Subtract, total, scaled),
            (None, true) => scaled,
            (None, false) => Expr::unary(UnaryOp::Negate, scaled),
        })
    })
}
