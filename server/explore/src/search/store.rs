//! The states that a search has seen. Each is a vector of small numbers: one for each rank's state, one for the open
//! collectives and one for the facts about data. Nothing is dropped or merely hashed.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use hashbrown::HashTable;
use indexmap::IndexSet;

use crate::data::Facts;
use crate::machine::{Collectives, Rank, Snapshot};

pub type NodeId = u32;

#[derive(Default)]
pub struct Store {
    pub ranks: IndexSet<Rank, FixedState>,
    pub collectives: IndexSet<Collectives, FixedState>,
    pub facts: IndexSet<Facts, FixedState>,
    width: usize,
    /// Each node's state, end to end.
    vectors: Vec<u32>,
    /// What identifies each node, if that is not its state.
    keys: Option<Vec<u32>>,
    table: HashTable<NodeId>,
    part_bytes: usize,
    /// The share of `part_bytes` that `facts` take.
    pub fact_bytes: usize,
}

/// A part of a state that has no number yet.
pub enum Part {
    Rank(Rank),
    Collectives(Collectives),
    Facts(Facts),
}

impl Part {
    pub fn bytes(&self) -> usize {
        match self {
            Part::Rank(rank) => rank.bytes(),
            Part::Collectives(open) => size_of::<Collectives>() + size_of_val(&open.open[..]),
            Part::Facts(facts) => facts.bytes(),
        }
    }
}

impl Store {
    pub fn new(size: u32) -> Store {
        Store { width: size as usize + 2, ..Store::default() }
    }

    /// Leaves only node 0, the start, which has no state.
    pub fn reset(&mut self, has_keys: bool) {
        self.ranks.clear();
        self.collectives.clear();
        self.facts.clear();
        self.table.clear();
        (self.part_bytes, self.fact_bytes) = (0, 0);
        self.vectors.clear();
        self.vectors.resize(self.width, u32::MAX);
        self.keys = has_keys.then(|| self.vectors.clone());
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn vector(&self, node: NodeId) -> &[u32] {
        row(&self.vectors, self.width, node)
    }

    pub fn intern(&mut self, part: Part) -> u32 {
        let (bytes, is_facts) = (part.bytes(), matches!(part, Part::Facts(_)));
        let (number, is_new) = match part {
            Part::Rank(rank) => self.ranks.insert_full(rank),
            Part::Collectives(open) => self.collectives.insert_full(open),
            Part::Facts(facts) => self.facts.insert_full(facts),
        };
        self.part_bytes += if is_new { bytes } else { 0 };
        self.fact_bytes += if is_new && is_facts { bytes } else { 0 };
        number as u32
    }

    pub fn intern_snapshot(&mut self, snapshot: Snapshot) -> Vec<u32> {
        let shared = [Part::Collectives(snapshot.collectives), Part::Facts(snapshot.facts)];
        snapshot.ranks.into_iter().map(Part::Rank).chain(shared).map(|part| self.intern(part)).collect()
    }

    pub fn snapshot(&self, node: NodeId) -> Snapshot {
        let (ranks, shared) = self.vector(node).split_at(self.width - 2);
        Snapshot {
            ranks: ranks.iter().map(|&rank| self.ranks[rank as usize].clone()).collect(),
            collectives: self.collectives[shared[0] as usize].clone(),
            facts: self.facts[shared[1] as usize].clone(),
        }
    }

    pub fn find(&self, key: &[u32]) -> Option<NodeId> {
        let keys = self.keys.as_ref().unwrap_or(&self.vectors);
        self.table.find(hash(key), |&node| row(keys, self.width, node) == key).copied()
    }

    /// `key` must be new, and be `vector` unless the store has keys.
    pub fn insert(&mut self, vector: &[u32], key: &[u32]) -> NodeId {
        let node = (self.vectors.len() / self.width) as NodeId;
        self.vectors.extend_from_slice(vector);
        if let Some(keys) = &mut self.keys {
            keys.extend_from_slice(key);
        }
        let keys = self.keys.as_ref().unwrap_or(&self.vectors);
        self.table.insert_unique(hash(key), node, |&node| hash(row(keys, self.width, node)));
        node
    }

    pub fn bytes(&self) -> usize {
        let words = self.vectors.len() + self.keys.as_ref().map_or(0, Vec::len) + self.table.capacity();
        self.part_bytes + words * size_of::<u32>()
    }
}

fn row(rows: &[u32], width: usize, node: NodeId) -> &[u32] {
    &rows[node as usize * width..][..width]
}

fn hash(key: &[u32]) -> u64 {
    FixedState::default().hash_one(key)
}
