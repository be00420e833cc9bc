//! Remembering what a match does. In a farm of many workers, the same master meets the same worker in countless states
//! of the others, and if neither looks at a third rank, the two end up the same every time.

use foldhash::HashMap;

use crate::machine::Move;

/// It is emptied when it has this many entries.
const CAPACITY: usize = 1 << 16;

#[derive(Default)]
pub struct MatchCache(HashMap<Key, CachedMatch>);

/// A match, and the parts of a state that it may read.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Key {
    /// Of the receiver, the sender, the collectives and the facts, in a state's vector.
    pub positions: [u32; 4],
    parts: [u32; 4],
    receive: u32,
}

#[derive(Clone, Copy)]
pub struct CachedMatch {
    /// What is at the key's positions afterwards.
    pub parts: [u32; 4],
    pub steps: u64,
}

impl Key {
    pub fn of(step: Move, vector: &[u32]) -> Option<Key> {
        let Move::Match { rank, receive, source } = step else { return None };
        let positions = [rank, source, vector.len() as u32 - 2, vector.len() as u32 - 1];
        Some(Key { positions, parts: positions.map(|position| vector[position as usize]), receive })
    }
}

impl MatchCache {
    pub fn get(&self, key: &Key) -> Option<CachedMatch> {
        self.0.get(key).copied()
    }

    /// `vector` is the state that the match led to.
    pub fn insert(&mut self, key: Key, vector: &[u32], steps: u64) {
        if self.0.len() == CAPACITY {
            self.clear();
        }
        self.0.insert(key, CachedMatch { parts: key.positions.map(|position| vector[position as usize]), steps });
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }
}
