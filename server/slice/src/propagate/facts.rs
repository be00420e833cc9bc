//! The outcomes of the tests on the way to a point.

use std::collections::HashMap;

use portent_futures::{BinaryOp, Expr, ExprKind, UnaryOp, simplify_node};

use crate::algebra::{has_part, is_closed};
use crate::paths::{Path, Paths};

const EVERY_RANK: u16 = u16::MAX;

#[derive(Default)]
pub(super) struct Facts {
    known: HashMap<Expr, bool>,
    /// Each fact, with the ranks for which it and those before it can hold.
    trail: Vec<(Expr, u16)>,
    pub paths: Paths,
    /// The path condition at each point of the trail where it changed.
    conditions: Vec<(usize, Path)>,
}

impl Facts {
    /// No facts, with the path conditions made so far.
    pub fn over(paths: Paths) -> Facts {
        Facts { paths, ..Facts::default() }
    }

    pub fn assume(&mut self, condition: &Expr, holds: bool) {
        match &*condition.kind {
            ExprKind::Bool(_) => {}
            ExprKind::Unary(UnaryOp::Not, inner) => self.assume(inner, !holds),
            ExprKind::Binary(op @ (BinaryOp::And | BinaryOp::Or), left, right) if (*op == BinaryOp::And) == holds => {
                self.assume(left, holds);
                self.assume(right, holds);
            }
            _ => {
                let opposite = simplify_node(Expr::unary(UnaryOp::Not, condition.clone()));
                if !self.known.contains_key(condition) {
                    self.note(if holds { condition.clone() } else { opposite.clone() });
                }
                self.record(condition, holds);
                if matches!(*opposite.kind, ExprKind::Binary(..)) {
                    self.record(&opposite, !holds);
                }
            }
        }
    }

    /// Adds to the path condition alone, so that nothing is folded by it.
    pub fn note(&mut self, fact: Expr) {
        let path = self.paths.with(self.path(), fact);
        self.go_on_from(path);
    }

    pub fn path(&self) -> Path {
        self.conditions.last().map(|(_, path)| *path).unwrap_or_default()
    }

    pub fn go_on_from(&mut self, path: Path) {
        self.conditions.push((self.trail.len(), path));
        self.trail.push((Expr::bool(true), self.ranks()));
    }

    pub fn len(&self) -> usize {
        self.trail.len()
    }

    pub fn truncate(&mut self, length: usize) {
        while self.conditions.pop_if(|(position, _)| *position >= length).is_some() {}
        for (fact, _) in self.trail.drain(length..) {
            self.known.remove(&fact);
        }
    }

    /// Bit `r` is clear if rank `r` cannot be here.
    pub fn ranks(&self) -> u16 {
        self.trail.last().map_or(EVERY_RANK, |(_, ranks)| *ranks)
    }

    /// Whether at most one rank can be here. The highest bit may stand for all the ranks beyond it.
    pub fn admits_one_rank(&self) -> bool {
        self.ranks().count_ones() <= 1 && self.ranks().leading_zeros() > 0
    }

    /// What `expr` comes to here, as far as its outermost tests go.
    pub fn refine(&self, expr: &Expr) -> Expr {
        match &*expr.kind {
            ExprKind::Conditional(condition, then, otherwise) => match self.truth(condition) {
                Some(holds) => self.refine(if holds { then } else { otherwise }),
                None => expr.clone(),
            },
            _ => self.truth(expr).map_or_else(|| expr.clone(), Expr::bool),
        }
    }

    fn truth(&self, condition: &Expr) -> Option<bool> {
        match &*condition.kind {
            _ if self.known.is_empty() => None,
            ExprKind::Unary(UnaryOp::Not, inner) => self.truth(inner).map(|holds| !holds),
            ExprKind::Binary(op @ (BinaryOp::And | BinaryOp::Or), left, right) => {
                let decisive = *op == BinaryOp::Or;
                match [left, right].map(|side| self.truth(side)) {
                    sides if sides.contains(&Some(decisive)) => Some(decisive),
                    [Some(_), Some(_)] => Some(!decisive),
                    _ => self.known.get(condition).copied(),
                }
            }
            ExprKind::Binary(op, ..) if !op.is_comparison() => None,
            ExprKind::Binary(..) | ExprKind::Var(_) | ExprKind::Index(..) => self.known.get(condition).copied(),
            _ => None,
        }
    }

    fn record(&mut self, fact: &Expr, holds: bool) {
        if !self.known.contains_key(fact) {
            self.known.insert(fact.clone(), holds);
            self.trail.push((fact.clone(), self.ranks() & ranks_where(fact, holds)));
        }
    }
}

fn ranks_where(fact: &Expr, holds: bool) -> u16 {
    let ExprKind::Binary(op, subject, bound) = &*fact.kind else { return EVERY_RANK };
    if !is_closed(fact) || has_part(fact, &mut |part| *part.kind == ExprKind::Size) || *subject.kind != ExprKind::Rank {
        return EVERY_RANK;
    }
    let fails =
        |rank: u32| simplify_node(Expr::binary(*op, Expr::int(rank.into()), bound.clone())).as_bool() == Some(!holds);
    (0..u16::BITS).filter(|&rank| !fails(rank)).map(|rank| 1 << rank).sum()
}
