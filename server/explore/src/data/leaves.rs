//! The values inside a value. The elements of sets and the keys of maps are always plain, so they count as structure.

use std::sync::Arc;

use portent_futures::Value;

pub fn any_leaf(value: &Value, test: &mut impl FnMut(&Value) -> bool) -> bool {
    match value {
        Value::Seq(items) => items.iter().any(|item| any_leaf(item, test)),
        Value::Map(entries) => entries.iter().any(|(_, item)| any_leaf(item, test)),
        leaf => test(leaf),
    }
}

/// Replaces the leaves for which `rule` gives something, in order. A collection is copied only if it changes.
pub fn rewrite(value: &mut Value, rule: &mut impl FnMut(&Value) -> Option<Value>) {
    if let Some(new) = rewritten(value, rule) {
        *value = new;
    }
}

fn rewritten(value: &Value, rule: &mut impl FnMut(&Value) -> Option<Value>) -> Option<Value> {
    match value {
        Value::Seq(items) => rewritten_items(items, |item| item, |item| item, rule).map(Value::Seq),
        Value::Map(entries) => rewritten_items(entries, |entry| &entry.1, |entry| &mut entry.1, rule).map(Value::Map),
        leaf => rule(leaf).filter(|new| new != leaf),
    }
}

fn rewritten_items<T: Clone>(
    items: &[T],
    value: fn(&T) -> &Value,
    value_mut: fn(&mut T) -> &mut Value,
    rule: &mut impl FnMut(&Value) -> Option<Value>,
) -> Option<Arc<Vec<T>>> {
    let mut copy: Option<Vec<T>> = None;
    for (position, item) in items.iter().enumerate() {
        if let Some(new) = rewritten(value(item), rule) {
            *value_mut(&mut copy.get_or_insert_with(|| items.to_vec())[position]) = new;
        }
    }
    copy.map(Arc::new)
}

pub fn nests_within(value: &Value, levels: u32) -> bool {
    let fits = |item: &Value| levels > 0 && nests_within(item, levels - 1);
    match value {
        Value::Seq(items) | Value::Set(items) => items.iter().all(fits),
        Value::Map(entries) => entries.iter().all(|(key, item)| fits(key) && fits(item)),
        _ => true,
    }
}
