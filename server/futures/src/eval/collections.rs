//! Built-in functions on sequences, sets and maps.

use super::EvalError;
use crate::thresholds::MAX_ELEMENTS;
use crate::{Builtin, Value};

type Outcome = Result<Value, EvalError>;

/// `collection[position]`
pub fn index(collection: &Value, position: &Value) -> Outcome {
    match collection {
        Value::Map(entries) => {
            let found = entries.binary_search_by(|(key, _)| key.cmp(position)).map_err(|_| EvalError::MissingKey)?;
            Ok(entries[found].1.clone())
        }
        _ => {
            let items = collection.as_seq()?;
            Ok(items[within(items, position)?].clone())
        }
    }
}

pub(super) fn builtin(builtin: Builtin, args: &[Value]) -> Outcome {
    match (builtin, args) {
        (Builtin::Length, [Value::Map(entries)]) => Ok(Value::Int(entries.len() as i64)),
        (Builtin::Length, [items]) => Ok(Value::Int(items.elements()?.len() as i64)),
        (Builtin::Get, [collection, position, fallback]) => match index(collection, position) {
            Err(EvalError::Untracked) => Err(EvalError::Untracked),
            found => Ok(found.unwrap_or_else(|_| fallback.clone())),
        },
        (Builtin::Fill, [count, item]) => Ok(Value::seq(vec![item.clone(); capped(non_negative(count)?)?])),
        (Builtin::Range, [low, high]) => {
            let (low, high) = (low.as_int()?, high.as_int()?);
            capped(high.saturating_sub(low).max(0) as usize)?;
            Ok(Value::seq((low..=high).map(Value::Int)))
        }
        (Builtin::Update, [Value::Map(entries), key, value]) => {
            capped(entries.len() + 1)?;
            Ok(Value::map(entries.iter().cloned().chain([(key.clone(), value.clone())])))
        }
        (Builtin::Update, [items, position, item]) => {
            let mut items = items.as_seq()?.to_vec();
            let position = within(&items, position)?;
            items[position] = item.clone();
            Ok(Value::seq(items))
        }
        (Builtin::Append, [items, item]) => joined(items, std::slice::from_ref(item)),
        (Builtin::Concat, [items, more]) => joined(items, more.elements()?),
        (Builtin::Slice, [items, offset, count]) => {
            Ok(Value::seq(items.as_seq()?.iter().skip(non_negative(offset)?).take(non_negative(count)?).cloned()))
        }
        (Builtin::Splice, [items, offset, patch]) => {
            let mut items = items.as_seq()?.to_vec();
            let overwritten = items.iter_mut().skip(non_negative(offset)?);
            overwritten.zip(patch.as_seq()?).for_each(|(old, new)| old.clone_from(new));
            Ok(Value::seq(items))
        }
        (Builtin::Remove, [Value::Map(entries), key]) => {
            Ok(Value::map(entries.iter().filter(|(own, _)| own != key).cloned()))
        }
        (Builtin::Remove, [Value::Set(items), item]) => {
            Ok(Value::set(items.iter().filter(|own| *own != item).cloned()))
        }
        (Builtin::Remove, [items, position]) => {
            let mut items = items.as_seq()?.to_vec();
            items.remove(within(&items, position)?);
            Ok(Value::seq(items))
        }
        (Builtin::Contains, [map @ Value::Map(_), key]) => Ok(Value::Bool(index(map, key).is_ok())),
        (Builtin::Contains, [items, item]) => Ok(Value::Bool(items.elements()?.contains(item))),
        (Builtin::IndexOf, [items, item]) => {
            Ok(Value::Int(items.elements()?.iter().position(|own| own == item).map_or(-1, |found| found as i64)))
        }
        (Builtin::Sorted, [Value::Map(entries)]) => Ok(Value::seq(entries.iter().map(|(key, _)| key.clone()))),
        (Builtin::Sorted, [items]) => {
            let mut items = items.elements()?.to_vec();
            items.sort_by(|left, right| match (left.as_double(), right.as_double()) {
                (Ok(left), Ok(right)) => left.total_cmp(&right),
                _ => left.cmp(right),
            });
            Ok(Value::seq(items))
        }
        (Builtin::Intersect | Builtin::Without, [items, others]) => {
            let others: std::collections::BTreeSet<&Value> = others.elements()?.iter().collect();
            let kept = items.elements()?.iter().filter(|item| others.contains(item) == (builtin == Builtin::Intersect));
            Ok(like(items, kept.cloned()))
        }
        (Builtin::Pick, [items, positions]) => {
            let picked = positions.elements()?.iter().map(|position| index(items, position));
            picked.collect::<Result<Vec<_>, _>>().map(Value::seq)
        }
        (Builtin::Total, [items]) => {
            let add = |total: i64, item: &Value| total.checked_add(item.as_int()?).ok_or(EvalError::Overflow);
            items.elements()?.iter().try_fold(0, add).map(Value::Int)
        }
        _ => Err(EvalError::WrongType { expected: "what the function takes" }),
    }
}

fn joined(collection: &Value, more: &[Value]) -> Outcome {
    let items = collection.elements()?;
    capped(items.len() + more.len())?;
    Ok(like(collection, items.iter().chain(more).cloned()))
}

/// A set if `model` is one, else a sequence.
fn like(model: &Value, items: impl Iterator<Item = Value>) -> Value {
    if let Value::Set(_) = model { Value::set(items) } else { Value::seq(items) }
}

fn within(items: &[Value], position: &Value) -> Result<usize, EvalError> {
    let index = position.as_int()?;
    let found = usize::try_from(index).ok().filter(|index| *index < items.len());
    found.ok_or(EvalError::IndexOutOfRange { index, length: items.len() as u32 })
}

fn non_negative(count: &Value) -> Result<usize, EvalError> {
    let count = count.as_int()?;
    usize::try_from(count).map_err(|_| EvalError::NegativeCount(count))
}

fn capped(length: usize) -> Result<usize, EvalError> {
    if length > MAX_ELEMENTS { Err(EvalError::TooLarge) } else { Ok(length) }
}
