//! Built-in functions on text, which is a sequence of UTF-16 code units.

use super::EvalError;
use crate::Value;

/// What is no number has no tracked value.
pub(super) fn parse_int(text: &Value) -> Result<Value, EvalError> {
    let character = |unit: &Value| char::from_u32(unit.as_int().ok()?.try_into().ok()?);
    let text: Option<String> = text.as_seq()?.iter().map(character).collect();
    text.and_then(|text| text.parse().ok()).map(Value::Int).ok_or(EvalError::Untracked)
}

pub(super) fn split(text: &Value, separator: &Value) -> Result<Value, EvalError> {
    let (mut rest, separator) = (text.as_seq()?, separator.as_seq()?);
    if rest.is_empty() || separator.is_empty() {
        return Ok(Value::seq([text.clone()]));
    }
    let mut parts = Vec::new();
    while let Some(end) = rest.windows(separator.len()).position(|window| window == separator) {
        parts.push(&rest[..end]);
        rest = &rest[end + separator.len()..];
    }
    parts.push(rest);
    let n_kept = parts.iter().rposition(|part| !part.is_empty()).map_or(0, |last| last + 1);
    Ok(Value::seq(parts[..n_kept].iter().map(|part| Value::seq(part.iter().cloned()))))
}
