//! A cache that outlives snapshots, and whose size follows the workspace rather than its history.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::Mutex;

use crate::thresholds::SPARE_CACHE_ENTRIES;
use crate::workers::lock;

pub(crate) struct Cache<K, V>(Mutex<Entries<K, V>>);

struct Entries<K, V> {
    values: HashMap<K, (u64, V)>,
    clock: u64,
    capacity: usize,
}

impl<K, V> Default for Cache<K, V> {
    fn default() -> Self {
        Cache(Mutex::new(Entries { values: HashMap::new(), clock: 0, capacity: SPARE_CACHE_ENTRIES }))
    }
}

impl<K: Hash + Eq, V: Clone> Cache<K, V> {
    /// Makes sure that a pass over `live` entries evicts none of them.
    pub(crate) fn reserve(&self, live: usize) {
        let mut entries = lock(&self.0);
        entries.capacity = entries.capacity.max(2 * live + SPARE_CACHE_ENTRIES);
    }

    pub(crate) fn get(&self, key: &K) -> Option<V> {
        let entries = &mut *lock(&self.0);
        let (used, value) = entries.values.get_mut(key)?;
        entries.clock += 1;
        *used = entries.clock;
        Some(value.clone())
    }

    pub(crate) fn insert(&self, key: K, value: V) {
        let entries = &mut *lock(&self.0);
        entries.clock += 1;
        entries.values.insert(key, (entries.clock, value));
        // Evicting in batches keeps the cost of finding the oldest in proportion.
        if entries.values.len() > entries.capacity + entries.capacity / 4 {
            let mut times: Vec<u64> = entries.values.values().map(|(used, _)| *used).collect();
            let excess = times.len() - entries.capacity;
            let oldest_kept = *times.select_nth_unstable(excess).1;
            entries.values.retain(|_, (used, _)| *used >= oldest_kept);
        }
    }

    pub(crate) fn len(&self) -> usize {
        lock(&self.0).values.len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn live_entries_survive_any_number_of_passing_ones() {
        let cache = Cache::default();
        cache.reserve(100);
        (0..100).for_each(|key| cache.insert(key, ()));
        for passing in 100..2000 {
            cache.insert(passing, ());
            assert!((0..100).all(|key| cache.get(&key).is_some()));
        }
        assert!(cache.len() <= 300);
    }
}
