//! Assigning elements of an array without copying it.
//!
//! A loop passes `update(items, i, x)` to its next round. If the write waits until the frame of the present round has
//! gone, nothing else holds the array, and a round costs the same however long that is.

use std::sync::Arc;

use portent_futures::{Builtin, Value};

use super::leaves::nests_within;
use super::{Evaluator, Frame, Outcome};
use crate::program::{Function, Node};
use crate::thresholds::MAX_NESTING;

/// Positions in a sequence, and what to put there, in order.
pub type Writes = Vec<(usize, Value)>;

impl Evaluator<'_> {
    /// The value of `node` before the `writes`, which must start empty and which [`Evaluator::write`] then makes.
    pub fn before_writes(&mut self, node: &Node, frame: &Frame, writes: &mut Writes) -> Outcome {
        match node {
            Node::Apply(Function::Builtin(Builtin::Update), args) if let [items, position, item] = &**args => {
                let mut items = self.before_writes(items, frame, writes)?;
                let (position, item) = (self.value(position, frame)?, self.value(item, frame)?);
                if let (Value::Seq(own), Value::Int(at @ 0..)) = (&items, &position)
                    && (*at as usize) < own.len()
                    && nests_within(&item, MAX_NESTING)
                {
                    self.observer.exact(&position);
                    writes.push((*at as usize, item));
                    return Ok(items);
                }
                self.write(&mut items, std::mem::take(writes));
                self.builtin(Builtin::Update, &mut [items, position, item], frame.rank)
            }
            Node::Conditional(parts)
                if !self.observer.is_logging()
                    && let Some(truth) = self.truth(&parts[0], frame) =>
            {
                self.before_writes(&parts[if truth { 1 } else { 2 }], frame, writes)
            }
            _ => self.value(node, frame),
        }
    }

    pub fn write(&mut self, items: &mut Value, writes: Writes) {
        let Value::Seq(items) = items else { return };
        for (position, item) in writes {
            self.elements += if Arc::strong_count(items) > 1 { items.len() as u64 } else { 1 };
            Arc::make_mut(items)[position] = item;
        }
    }
}
