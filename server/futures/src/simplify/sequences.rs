//! Rules for sequences.

use super::{Simplifier, Sort, is_literal};
use crate::terms::seq;
use crate::thresholds::MAX_LITERAL;
use crate::{BinaryOp, Builtin, Expr, ExprKind};

impl Simplifier<'_> {
    pub(super) fn sequence(self, builtin: Builtin, args: &[Expr]) -> Option<Expr> {
        match (builtin, args) {
            (Builtin::Length, [collection]) => self.length_of(collection),
            (Builtin::Get, [collection, index, fallback]) => self.get(collection, index, fallback),
            (Builtin::Update, [collection, index, item]) => self.update(collection, index, item),
            (Builtin::Slice, [items, offset, count]) => self.slice(items, offset, count),
            (Builtin::Splice, [items, offset, patch]) => self.splice(items, offset, patch),
            (Builtin::Append, [items, item]) => Some(seq([elements(items)?, vec![item.clone()]].concat())),
            (Builtin::Concat, [items, more]) => match (elements(items), elements(more)) {
                (Some(items), Some(more)) => Some(seq([items, more].concat())),
                (_, Some(more)) if more.is_empty() => Some(items.clone()),
                _ => None,
            },
            _ => None,
        }
    }

    pub(super) fn element(self, collection: &Expr, index: &Expr) -> Option<Expr> {
        let at = |items: &Expr, index: Expr| Some(self.index(items.clone(), index));
        let collection_before = self.before_writes_beside(collection, index);
        match call(collection_before) {
            Some((Builtin::Fill, [_, item])) => return Some(item.clone()),
            Some((Builtin::Range, [low, _])) => return Some(self.plus(low, index)),
            Some((Builtin::Slice, [items, offset, _])) => return at(items, self.plus(offset, index)),
            Some((Builtin::Update, [_, written, item])) if written == index => return Some(item.clone()),
            Some((Builtin::Splice, [_, offset, patch]))
                if self.covers(offset, &self.length(patch), index, &Expr::int(1)) =>
            {
                return at(patch, self.binary(BinaryOp::Subtract, index.clone(), offset.clone()));
            }
            Some((Builtin::Append, [items, item])) if self.length(items) == *index => return Some(item.clone()),
            _ => {}
        }
        match &*collection_before.kind {
            ExprKind::Seq(items) if items.iter().all(|item| *item == items[0]) => items.first().cloned(),
            ExprKind::Seq(items) if index.as_int().is_some() => items.get(position(index)?).cloned(),
            ExprKind::Map(entries) if is_literal(index) && entries.iter().all(|(key, _)| is_literal(key)) => {
                entries.iter().rev().find(|(key, _)| key == index).map(|(_, value)| value.clone())
            }
            ExprKind::Conditional(condition, then, otherwise)
                if elements(then).or_else(|| elements(otherwise)).is_some() =>
            {
                Some(self.conditional(condition.clone(), at(then, index.clone())?, at(otherwise, index.clone())?))
            }
            _ => (!std::ptr::eq(collection_before, collection))
                .then(|| Expr::index(collection_before.clone(), index.clone())),
        }
    }

    /// The collection as it was before the latest writes that cannot touch `index`.
    fn before_writes_beside<'e>(self, mut collection: &'e Expr, index: &Expr) -> &'e Expr {
        loop {
            collection = match call(collection) {
                Some((Builtin::Update, [before, written, _])) if self.differ(written, index) => before,
                Some((Builtin::Splice, [before, offset, patch]))
                    if self.is_outside(index, offset, &self.length(patch)) =>
                {
                    before
                }
                Some((Builtin::Append, [before, _])) if self.is_less(index, &self.length(before)) => before,
                _ => return collection,
            };
        }
    }

    fn length_of(self, whole: &Expr) -> Option<Expr> {
        let (mut oldest, mut is_sequence) = (whole, self.is(Sort::Sequence, whole));
        while let Some((builtin @ (Builtin::Update | Builtin::Splice), [before, ..])) = call(oldest) {
            oldest = before;
            is_sequence |= builtin == Builtin::Splice || self.is(Sort::Sequence, before);
        }
        // Updating a map may add a key.
        let collection = if is_sequence { oldest } else { whole };
        let clamped = |length: Expr| self.builtin(Builtin::Max, [length, Expr::int(0)]);
        match (&*collection.kind, call(collection)) {
            (ExprKind::Seq(items), _) => Some(Expr::int(items.len() as i64)),
            (ExprKind::Conditional(condition, then, otherwise), _)
                if elements(then).or_else(|| elements(otherwise)).is_some() =>
            {
                Some(self.conditional(condition.clone(), self.length(then), self.length(otherwise)))
            }
            (_, Some((Builtin::Fill, [count, _]))) => Some(count.clone()),
            (_, Some((Builtin::Range, [low, high]))) => {
                Some(clamped(self.plus(&self.binary(BinaryOp::Subtract, high.clone(), low.clone()), &Expr::int(1))))
            }
            (_, Some((Builtin::Slice, [items, offset, count]))) => Some(self.slice_length(items, offset, count)),
            (_, Some((Builtin::Append, [items, _]))) if is_sequence => {
                Some(self.plus(&self.length(items), &Expr::int(1)))
            }
            (_, Some((Builtin::Concat, [items, more]))) if is_sequence => {
                Some(self.plus(&self.length(items), &self.length(more)))
            }
            (_, Some((Builtin::Sorted, [items]) | (Builtin::Pick, [_, items]))) => Some(self.length(items)),
            (_, Some((Builtin::Members, [comm]))) => Some(self.builtin(Builtin::SizeOf, [comm.clone()])),
            _ => (!std::ptr::eq(collection, whole)).then(|| Expr::builtin(Builtin::Length, [collection.clone()])),
        }
    }

    fn slice_length(self, items: &Expr, offset: &Expr, count: &Expr) -> Expr {
        let left = self.binary(BinaryOp::Subtract, self.length(items), offset.clone());
        if self.is_at_most(count, &left) {
            return count.clone();
        }
        self.builtin(Builtin::Max, [self.builtin(Builtin::Min, [count.clone(), left]), Expr::int(0)])
    }

    fn get(self, collection: &Expr, index: &Expr, fallback: &Expr) -> Option<Expr> {
        if let Some((Builtin::Update, [_, written, item])) = call(collection)
            && written == index
        {
            return Some(item.clone());
        }
        if [Sort::Int, Sort::Boolean, Sort::Double].into_iter().any(|sort| self.is(sort, collection)) {
            return Some(fallback.clone());
        }
        if !self.is(Sort::Sequence, collection) || !self.is(Sort::Int, index) {
            return None;
        }
        let (zero, length) = (Expr::int(0), self.length(collection));
        if self.covers(&zero, &length, index, &Expr::int(1)) {
            return Some(self.index(collection.clone(), index.clone()));
        }
        self.is_outside(index, &zero, &length).then(|| fallback.clone())
    }

    fn update(self, collection: &Expr, index: &Expr, item: &Expr) -> Option<Expr> {
        if let Some(mut items) = elements(collection) {
            let position = if items.len() == 1 { 0 } else { position(index)? };
            *items.get_mut(position)? = item.clone();
            return Some(seq(items));
        }
        match (call(collection), &*item.kind) {
            (Some((Builtin::Update, [before, written, _])), _) if written == index => {
                Some(self.builtin(Builtin::Update, [before.clone(), index.clone(), item.clone()]))
            }
            (Some((Builtin::Fill, [_, same])), _) if same == item => Some(collection.clone()),
            (_, ExprKind::Index(source, read)) if source == collection && read == index => Some(collection.clone()),
            _ => None,
        }
    }

    fn slice(self, items: &Expr, offset: &Expr, count: &Expr) -> Option<Expr> {
        let again =
            |items: &Expr, offset: Expr| Some(self.builtin(Builtin::Slice, [items.clone(), offset, count.clone()]));
        if let (Some(items), Some(offset), Some(count)) = (elements(items), position(offset), position(count)) {
            return Some(seq(items.into_iter().skip(offset).take(count)));
        }
        let length = self.length(items);
        if offset.as_int() == Some(0) && self.is_at_most(&length, count) {
            return Some(items.clone());
        }
        let end = self.plus(offset, count);
        let fits = self.is_at_most(&end, &length);
        match (call(items), count.as_int()) {
            (_, Some(0)) => Some(seq([])),
            (_, Some(1)) if fits => Some(seq([self.index(items.clone(), offset.clone())])),
            (Some((Builtin::Fill, [_, item])), _) => {
                Some(self.builtin(Builtin::Fill, [self.slice_length(items, offset, count), item.clone()]))
            }
            (Some((Builtin::Slice, [whole, start, kept])), _) if self.is_at_most(&end, kept) => {
                again(whole, self.plus(start, offset))
            }
            (Some((Builtin::Update, [before, written, _])), _) if self.is_outside(written, offset, count) => {
                again(before, offset.clone())
            }
            (Some((Builtin::Splice, [_, start, patch])), _)
                if fits && self.covers(start, &self.length(patch), offset, count) =>
            {
                again(patch, self.binary(BinaryOp::Subtract, offset.clone(), start.clone()))
            }
            _ => None,
        }
    }

    fn splice(self, items: &Expr, offset: &Expr, patch: &Expr) -> Option<Expr> {
        let (length, patch_length) = (self.length(items), self.length(patch));
        if let (Some(mut items), Some(offset), Some(patch)) = (elements(items), position(offset), elements(patch)) {
            items.iter_mut().skip(offset).zip(patch).for_each(|(old, new)| *old = new);
            return Some(seq(items));
        }
        if offset.as_int() == Some(0) && self.is_at_most(&length, &patch_length) {
            return Some(self.builtin(Builtin::Slice, [patch.clone(), Expr::int(0), length]));
        }
        match (call(items), elements(patch).as_deref()) {
            (_, Some([])) => Some(items.clone()),
            (_, Some([item])) if self.is_less(offset, &length) => {
                Some(self.builtin(Builtin::Update, [items.clone(), offset.clone(), item.clone()]))
            }
            (Some((Builtin::Splice, [before, start, old])), _)
                if self.covers(offset, &patch_length, start, &self.length(old)) =>
            {
                Some(self.builtin(Builtin::Splice, [before.clone(), offset.clone(), patch.clone()]))
            }
            _ => None,
        }
    }

    /// Whether the `length` positions from `start` include the `count` positions from `offset`.
    fn covers(self, start: &Expr, length: &Expr, offset: &Expr, count: &Expr) -> bool {
        self.is_at_most(start, offset) && self.is_at_most(&self.plus(offset, count), &self.plus(start, length))
    }

    fn is_outside(self, index: &Expr, start: &Expr, length: &Expr) -> bool {
        self.is_less(index, start) || self.is_at_most(&self.plus(start, length), index)
    }

    fn length(self, collection: &Expr) -> Expr {
        self.builtin(Builtin::Length, [collection.clone()])
    }

    fn plus(self, left: &Expr, right: &Expr) -> Expr {
        self.binary(BinaryOp::Add, left.clone(), right.clone())
    }
}

fn call(expr: &Expr) -> Option<(Builtin, &[Expr])> {
    if let ExprKind::Builtin(builtin, args) = &*expr.kind { Some((*builtin, args)) } else { None }
}

/// The elements of a sequence that is written out, or is short enough to be.
fn elements(sequence: &Expr) -> Option<Vec<Expr>> {
    match (&*sequence.kind, call(sequence)) {
        (ExprKind::Seq(items), _) => Some(items.clone()),
        (_, Some((Builtin::Fill, [count, item]))) => {
            position(count).filter(|count| *count <= MAX_LITERAL).map(|count| vec![item.clone(); count])
        }
        _ => None,
    }
}

fn position(expr: &Expr) -> Option<usize> {
    usize::try_from(expr.as_int()?).ok()
}
