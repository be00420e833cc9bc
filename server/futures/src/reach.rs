//! Following the edges of any graph.

use std::collections::{HashSet, VecDeque};
use std::hash::Hash;
use std::iter::from_fn;

/// `starts` and all that `successors` leads to from them: each once, and the nearest first.
pub fn reachable<T: Clone + Eq + Hash, Successors: IntoIterator<Item = T>>(
    starts: impl IntoIterator<Item = T>,
    mut successors: impl FnMut(&T) -> Successors,
) -> impl Iterator<Item = T> {
    let (mut seen, mut queue) = (HashSet::new(), VecDeque::from_iter(starts));
    from_fn(move || {
        let node = from_fn(|| queue.pop_front()).find(|node| seen.insert(node.clone()))?;
        queue.extend(successors(&node));
        Some(node)
    })
}
