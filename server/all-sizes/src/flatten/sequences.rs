//! Built-in functions on sequences.

use portent_futures::{Builtin, Expr, ReduceOp, Span};

use super::value::{Sort, Value};
use super::{Flattener, Scope, unsupported};
use crate::logic::{Step, Term, aggregate, parameters};
use crate::thresholds::LONGEST_LITERAL;

impl Flattener<'_, '_> {
    pub fn builtin(&mut self, builtin: Builtin, args: &[Expr], scope: &Scope, guard: Term, span: Span) -> Step<Value> {
        let index = Term::INDEX;
        let count = |this: &mut Self, expr| {
            let count = this.number(expr, scope, guard)?;
            this.require_of_argument(guard, count.at_least(0), span, "this length or offset is never negative");
            Ok(count)
        };
        Ok(match (builtin, args) {
            (Builtin::Length, [items]) => self.sequence(items, scope, guard)?.1.into(),
            (Builtin::Fill, [length, item]) => self.scalar(item, scope, guard)?.repeated(count(self, length)?),
            (Builtin::Range, [low, high]) => {
                let (low, high) = (self.number(low, scope, guard)?, self.number(high, scope, guard)?);
                Value::from(low + index).repeated((high - low + 1).larger(0))
            }
            (Builtin::Get, [items, position, fallback]) => {
                let ((items, length), position) =
                    (self.sequence(items, scope, guard)?, self.number(position, scope, guard)?);
                items.element(position).or_else(position.within(0, length), &self.scalar(fallback, scope, guard)?)
            }
            (Builtin::Update, [items, position, item]) => {
                let ((items, length), position) =
                    (self.sequence(items, scope, guard)?, self.number(position, scope, guard)?);
                self.require_of_argument(guard, position.within(0, length), span, "this index is in range");
                self.scalar(item, scope, guard)?.or_else(index.equals(position), &items).repeated(length)
            }
            (Builtin::Append, [items, item]) => {
                let (items, length) = self.sequence(items, scope, guard)?;
                self.scalar(item, scope, guard)?.or_else(index.equals(length), &items).repeated(length + 1)
            }
            (Builtin::Concat, [front, back]) => {
                let ((front, length), (back, more)) =
                    (self.sequence(front, scope, guard)?, self.sequence(back, scope, guard)?);
                front.or_else(index.below(length), &back.element(index - length)).repeated(length + more)
            }
            (Builtin::Slice, [items, offset, most]) => {
                let ((items, length), offset) = (self.sequence(items, scope, guard)?, count(self, offset)?);
                items.element(index + offset).repeated(count(self, most)?.smaller((length - offset).larger(0)))
            }
            (Builtin::Splice, [items, offset, patch]) => {
                let ((items, length), offset) = (self.sequence(items, scope, guard)?, count(self, offset)?);
                let (patch, patched) = self.sequence(patch, scope, guard)?;
                patch.element(index - offset).or_else(index.within(offset, offset + patched), &items).repeated(length)
            }
            (Builtin::Pick, [items, positions]) => {
                let ((items, length), (positions, count)) =
                    (self.sequence(items, scope, guard)?, self.sequence(positions, scope, guard)?);
                let is_valid = index.within(0, count).implies(positions.number.within(0, length));
                self.require_of_argument(guard, is_valid, span, "this index is in range");
                items.element(positions.number).repeated(count)
            }
            (Builtin::Members, [communicator]) => {
                let communicator = self.number(communicator, scope, guard)?;
                let communicator = self.communicator(communicator, guard, span);
                let member =
                    communicator.member.ok_or_else(|| unsupported(span, "the members of this communicator"))?;
                Value::from(member).repeated(communicator.size)
            }
            (Builtin::Total, [items]) => {
                let ((items, length), position) = (self.whole_numbers(items, scope, guard)?, Term::variable());
                let total = aggregate(
                    self.reasoner,
                    ReduceOp::Sum,
                    position,
                    position.within(0, length),
                    items.with(index, position),
                )?;
                total.ok_or_else(|| unsupported(span, "this `total`"))?.into()
            }
            (Builtin::Contains | Builtin::IndexOf, [items, item]) => {
                let (items, item) = (self.whole_numbers(items, scope, guard)?, self.scalar(item, scope, guard)?);
                let position = first_position(items, item.number).filter(|_| item.sort == Sort::Exact);
                let position = position.ok_or_else(|| unsupported(span, "a search in this sequence"))?;
                if builtin == Builtin::IndexOf { position } else { position.at_least(0).flag() }.into()
            }
            (Builtin::Intersect | Builtin::Without, [items, others]) => {
                let (items, others) =
                    (self.whole_numbers(items, scope, guard)?, self.whole_numbers(others, scope, guard)?);
                let is_kept = |item| {
                    Some(first_position(others, item)?.at_least(0).iff(Term::from(builtin == Builtin::Intersect)))
                };
                let kept = listed(items).and_then(|items| filtered(&items, is_kept));
                kept.map_or_else(|| self.some_of(items, is_kept), Ok)?
            }
            (Builtin::GridDims | Builtin::GridCoords | Builtin::GridRank, _) => {
                self.grid(builtin, args, scope, guard, span)?
            }
            _ => return self.scalar_builtin(builtin, args, scope, guard, span),
        })
    }

    /// The element at [`Term::INDEX`], and the length.
    pub fn whole_numbers(&mut self, expr: &Expr, scope: &Scope, guard: Term) -> Step<(Term, Term)> {
        let (items, length) = self.sequence(expr, scope, guard)?;
        let is_exact = items.sort == Sort::Exact || length == Term::ZERO;
        if is_exact { Ok((items.number, length)) } else { Err(unsupported(expr.span, "this use of untracked numbers")) }
    }

    /// The elements of a long sequence that pass a test: how many there are is known, and which they are is not.
    fn some_of(&mut self, (element, length): (Term, Term), is_kept: impl Fn(Term) -> Option<Term>) -> Step<Value> {
        let position = Term::variable();
        let unsearchable = || unsupported(Span::NONE, "a search in this sequence");
        let is_kept = is_kept(element.with(Term::INDEX, position)).ok_or_else(unsearchable)?;
        let count = aggregate(self.reasoner, ReduceOp::Sum, position, position.within(0, length), is_kept.flag())?;
        let count = count.ok_or_else(unsearchable)?;
        // Every variable that the result may depend on is an argument.
        let variables = parameters(&[element, length, is_kept, Term::INDEX], position);
        Ok(Value::from(Term::unknown(&variables)).repeated(count))
    }
}

/// The elements of a short sequence of fixed length.
pub fn listed((element, length): (Term, Term)) -> Option<Vec<Term>> {
    let length = length.as_int().filter(|&length| length <= LONGEST_LITERAL as i64)?;
    Some((0..length).map(|position| element.with(Term::INDEX, position)).collect())
}

pub fn list(items: &[Term]) -> Value {
    let cases = items.iter().enumerate().rev();
    let element =
        cases.fold(Term::ZERO, |others, (at, &item)| Term::INDEX.equals(Term::ordinal(at)).select(item, others));
    Value::from(element).repeated(Term::ordinal(items.len()))
}

/// Where `item` first stands, or -1. The sequence must be short, or count in equal steps.
pub fn first_position((element, length): (Term, Term), item: Term) -> Option<Term> {
    if let Some(items) = listed((element, length)) {
        let cases = items.into_iter().enumerate().rev();
        return Some(cases.fold(Term::from(-1), |later, (at, own)| own.equals(item).select(Term::ordinal(at), later)));
    }
    let (step, start) = element.split_off(Term::INDEX).filter(|&(step, _)| step != 0)?;
    let position = ((item - start) * step.signum()).floor_div(step.abs());
    Some((position.within(0, length) & (start + position * step).equals(item)).select(position, -1))
}

fn filtered(items: &[Term], is_kept: impl Fn(Term) -> Option<Term>) -> Option<Value> {
    let (mut element, mut length) = (Term::ZERO, Term::ZERO);
    for &item in items {
        let is_kept = is_kept(item)?;
        (element, length) = ((is_kept & Term::INDEX.equals(length)).select(item, element), length + is_kept.flag());
    }
    Some(Value::from(element).repeated(length))
}
