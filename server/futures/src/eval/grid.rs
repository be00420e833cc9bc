//! Cartesian grids.

use super::EvalError;
use crate::Value;
use crate::thresholds::{MAX_DIMENSIONS, MAX_ELEMENTS};

pub(super) fn dims(nodes: i64, dims: &Value) -> Result<Value, EvalError> {
    let dims = ints(dims)?;
    if nodes > MAX_ELEMENTS as i64 || dims.len() > MAX_DIMENSIONS {
        return Err(EvalError::TooLarge);
    }
    let fixed =
        dims.iter().filter(|dim| **dim != 0).try_fold(1_i64, |product, dim| product.checked_mul(positive(*dim).ok()?));
    let fixed = fixed.filter(|fixed| nodes > 0 && nodes % fixed == 0).ok_or(EvalError::NoSuchGrid)?;
    let open = dims.iter().filter(|dim| **dim == 0).count();
    let mut factors = even_factors(nodes / fixed, open, nodes).ok_or(EvalError::NoSuchGrid)?;
    Ok(Value::seq(dims.into_iter().map(|dim| Value::Int(if dim == 0 { factors.pop().unwrap_or(1) } else { dim }))))
}

pub(super) fn coords(dims: &Value, mut rank: i64) -> Result<Value, EvalError> {
    let mut coords = ints(dims)?;
    for dim in coords.iter_mut().rev() {
        (rank, *dim) = (rank / positive(*dim)?, rank % *dim);
    }
    Ok(Value::seq(coords.into_iter().map(Value::Int)))
}

pub(super) fn rank(dims: &Value, periods: &Value, coords: &Value) -> Result<Value, EvalError> {
    let (dims, periods, coords) = (ints(dims)?, periods.as_seq()?, ints(coords)?);
    if periods.len() < dims.len() || coords.len() < dims.len() {
        return Err(EvalError::NoSuchGrid);
    }
    let mut rank = 0_i64;
    for ((dim, is_periodic), coord) in dims.into_iter().zip(periods).zip(coords) {
        if !(0..positive(dim)?).contains(&coord) && !is_periodic.as_bool()? {
            return Ok(Value::Int(-1));
        }
        rank =
            rank.checked_mul(dim).and_then(|row| row.checked_add(coord.rem_euclid(dim))).ok_or(EvalError::Overflow)?;
    }
    Ok(Value::Int(rank))
}

/// `count` ascending factors of `product`, none above `limit`, with the largest as small as it can be.
fn even_factors(product: i64, count: usize, limit: i64) -> Option<Vec<i64>> {
    if product == 1 || count == 0 {
        return (product == 1).then(|| vec![1; count]);
    }
    let can_reach = |largest: i64| largest.checked_pow(count as u32).is_none_or(|power| power >= product);
    (2..=limit.min(product)).filter(|largest| product % largest == 0 && can_reach(*largest)).find_map(|largest| {
        let mut factors = even_factors(product / largest, count - 1, largest)?;
        factors.push(largest);
        Some(factors)
    })
}

fn positive(dim: i64) -> Result<i64, EvalError> {
    if dim > 0 { Ok(dim) } else { Err(EvalError::NoSuchGrid) }
}

fn ints(items: &Value) -> Result<Vec<i64>, EvalError> {
    items.as_seq()?.iter().map(Value::as_int).collect()
}
