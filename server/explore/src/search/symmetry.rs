//! Identifying states that differ only by a permutation of ranks that the future treats alike.
//!
//! While this is on, a rank's number is an opaque value, and the evaluator cuts the ranks into classes wherever a step
//! looks at one: a comparison with 3 cuts at 3, and arithmetic or a literal peer singles a rank out. If a search ends
//! without a cut that it did not start with, then no step from any state that it stored told two ranks of a class apart,
//! so the states that it merged have the same futures. Otherwise it starts again with the finer classes.

use std::hash::BuildHasher;

use fixedbitset::FixedBitSet;
use foldhash::HashMap;
use foldhash::fast::FixedState;

use super::store::{Part, Store};

/// Stands for a rank in its own state.
const OWN: u32 = u32::MAX;
/// Marks a key as made here. States before the first choice keep their vectors as keys, as their steps were not watched.
const CANONICAL: u32 = 1 << 31;

pub struct Symmetry {
    /// Holds the first rank of each class but the first.
    pub cuts: FixedBitSet,
    /// Whether the classes have been relied on.
    pub is_used: bool,
    /// By rank, the first of its class, or `None` if it is alone there.
    classes: Vec<Option<u32>>,
    views: HashMap<(u32, u32), View>,
}

/// A rank's state, seen without the rank's number.
struct View {
    /// The state's number, with [`OWN`] for the rank.
    portable: u32,
    /// A hash that is the same for all permutations. It only guides the choice of one.
    invariant: u64,
    /// The other ranks that it mentions and that may move.
    mentions: Vec<u32>,
}

impl Symmetry {
    pub fn new(cuts: FixedBitSet) -> Symmetry {
        let mut starts: Vec<usize> = std::iter::once(0).chain(cuts.ones().filter(|cut| *cut > 0)).collect();
        starts.push(cuts.len());
        let class =
            |ends: &[usize]| std::iter::repeat_n((ends[1] - ends[0] > 1).then_some(ends[0] as u32), ends[1] - ends[0]);
        let classes = starts.windows(2).flat_map(class).collect();
        Symmetry { cuts, is_used: false, classes, views: HashMap::default() }
    }

    fn is_trivial(&self) -> bool {
        self.classes.iter().all(Option::is_none)
    }

    /// The vector of a permutation of the state. Equal keys mean symmetric states; the converse usually holds.
    pub fn key(&mut self, store: &mut Store, vector: &[u32], key: &mut Vec<u32>) {
        key.clear();
        key.extend_from_slice(vector);
        key[vector.len() - 1] |= CANONICAL;
        if self.is_trivial() {
            return;
        }
        let signatures = self.signatures(store, vector);
        let mut order: Vec<u32> = (0..self.classes.len() as u32).collect();
        order.sort_by_key(|&rank| (self.classes[rank as usize].unwrap_or(rank), signatures[rank as usize]));
        let mut moved_to = vec![0; order.len()];
        order.iter().zip(0..).for_each(|(&rank, position)| moved_to[rank as usize] = position);
        for (&rank, word) in order.iter().zip(key) {
            let view = &self.views[&(vector[rank as usize], rank)];
            *word = if view.mentions.is_empty() {
                view.portable
            } else {
                let mut state = store.ranks[view.portable as usize].clone();
                state.map_ranks(&mut |other| if other == OWN { OWN } else { moved_to[other as usize] });
                state.outbox.make_contiguous().sort_by_key(|message| message.dest);
                store.intern(Part::Rank(state))
            };
        }
    }

    /// For each rank, the first with which it can be swapped without changing the state.
    pub fn twins(&mut self, store: &mut Store, vector: &[u32]) -> Option<Vec<u32>> {
        if self.is_trivial() {
            return None;
        }
        let signatures = self.signatures(store, vector);
        let mut first = HashMap::default();
        let twin = |rank: u32| {
            let view = &self.views[&(vector[rank as usize], rank)];
            match self.classes[rank as usize] {
                Some(class) if view.mentions.is_empty() && signatures[rank as usize].1.is_none() => {
                    *first.entry((class, view.portable)).or_insert(rank)
                }
                _ => rank,
            }
        };
        Some((0..self.classes.len() as u32).map(twin).collect())
    }

    /// For each rank, a hash of its state, and one of how others mention it, if they do.
    fn signatures(&mut self, store: &mut Store, vector: &[u32]) -> Vec<(u64, Option<u64>)> {
        self.is_used = true;
        let mut signatures = vec![(0, None); self.classes.len()];
        for (rank, &state) in (0..self.classes.len() as u32).zip(vector) {
            let view = self.views.entry((state, rank)).or_insert_with(|| View::of(store, &self.classes, state, rank));
            signatures[rank as usize].0 = view.invariant;
            for (position, &other) in view.mentions.iter().enumerate() {
                let mentioned: &mut u64 = signatures[other as usize].1.get_or_insert(0);
                *mentioned = mentioned.wrapping_add(FixedState::default().hash_one((view.invariant, position)));
            }
        }
        signatures
    }
}

impl View {
    fn of(store: &mut Store, classes: &[Option<u32>], state: u32, rank: u32) -> View {
        let mut portable = store.ranks[state as usize].clone();
        portable.map_ranks(&mut |other| if other == rank { OWN } else { other });
        let (mut invariant, mut mentions) = (portable.clone(), Vec::new());
        invariant.map_ranks(&mut |other| match classes.get(other as usize) {
            Some(Some(class)) => {
                mentions.push(other);
                *class
            }
            _ => other,
        });
        View {
            invariant: FixedState::default().hash_one(&invariant),
            portable: store.intern(Part::Rank(portable)),
            mentions,
        }
    }
}
