//! The first elements of an untracked sequence, such as the header of a long message, which may well be known.

use portent_futures::{Builtin, Value};

use super::Evaluator;
use crate::thresholds::MAX_SPELT_OUT;

impl Evaluator<'_> {
    pub(super) fn known_element(&self, sequence: &Value, position: i64) -> Option<Value> {
        match sequence {
            Value::Seq(items) => items.get(usize::try_from(position).ok()?).cloned(),
            Value::Unknown(symbol) => {
                let elements = &self.knowledge.symbol(*symbol).elements;
                elements.iter().find(|(own, _)| *own == position).map(|(_, item)| item.clone())
            }
            _ => None,
        }
    }

    /// Gives `result` the elements that it has from the arguments of its function.
    pub(super) fn carry_elements(&mut self, builtin: Builtin, args: &[Value], result: &Value) {
        let Value::Unknown(symbol) = *result else { return };
        let element = |at: i64| match (builtin, args) {
            (Builtin::Update, [Value::Map(_), ..]) => None,
            (Builtin::Update, [_, Value::Int(position), item]) if *position == at => Some(item.clone()),
            (Builtin::Update, [items, Value::Int(_), _]) => self.known_element(items, at),
            (Builtin::Slice, [items, Value::Int(offset), count]) if self.knowledge.bounds(count).low > at.into() => {
                self.known_element(items, offset.checked_add(at)?)
            }
            (Builtin::Splice, [items, Value::Int(offset), patch]) => {
                let inside = at.checked_sub(*offset)?;
                let is_beyond = |length: Value| self.knowledge.bounds(&length).high <= inside.into();
                match inside < 0 || self.known_length(patch).is_some_and(is_beyond) {
                    true => self.known_element(items, at),
                    false => self.known_element(patch, inside),
                }
            }
            _ => None,
        };
        let known: Vec<_> = (0..MAX_SPELT_OUT).filter_map(|at| Some((at, element(at)?))).collect();
        let known = known.into_iter().map(|(at, item)| (at, self.plain(item))).collect();
        self.knowledge.facts.symbols[symbol as usize].elements = known;
    }
}
