//! Covering a search that counters blow up by a small one without them.
//!
//! Workers that each count their own rounds give states for every combination of their counts. A second search treats
//! such counters as untracked, so it has every run of the first and more. If it finds no fault, there is none, provided
//! that the loops end and that the checks which it had to skip pass; the verdict says so. If it finds one, that may be
//! an artefact, and the exact search goes on.

use std::collections::{BTreeMap, BTreeSet};

use portent_futures::Value;

use super::Search;
use crate::Gravity;
use crate::data::any_leaf;
use crate::machine::{Concern, Holder, Widening};
use crate::program::{Pc, Program};
use crate::thresholds::{MAX_TRIALS, SPARE_VALUES};

impl Search<'_> {
    /// Says whether it has done so. The trial's findings are then the attempt's.
    pub(super) fn cover_by_widening(&mut self) -> bool {
        let counters = self.counters();
        let names: BTreeSet<&str> = counters.keys().map(|holder| name(self.program, *holder)).collect();
        let kept = std::iter::once(None).chain(names.iter().filter(|_| names.len() > 1).map(Some));
        kept.take(if names.is_empty() { 0 } else { MAX_TRIALS }).any(|kept| {
            let forgotten = counters.iter().filter(|(holder, _)| Some(&name(self.program, **holder)) != kept);
            self.try_widening(forgotten.map(|(holder, floor)| (*holder, *floor)).collect())
        })
    }

    /// With the least value that each has held, or 1 if that is more.
    fn counters(&self) -> BTreeMap<Holder, i64> {
        let mut values: BTreeMap<Holder, BTreeSet<i64>> = BTreeMap::new();
        for rank in &self.store.ranks {
            rank.clone().visit_holders(&mut |holder, value| {
                any_leaf(value, &mut |leaf| {
                    if let Value::Int(int) = leaf {
                        values.entry(holder).or_default().insert(*int);
                    }
                    false
                });
            });
        }
        let counters = values.into_iter().filter(|(_, values)| values.len() > self.size as usize + SPARE_VALUES);
        counters.map(|(holder, values)| (holder, values.first().map_or(0, |least| 1.min(*least)))).collect()
    }

    fn try_widening(&mut self, widening: Widening) -> bool {
        let mut trial = self.trial();
        trial.workers[0].machine.widening.clone_from(&widening);
        trial.attempts(self.graph.nodes.len() as u64);
        let (mut found, sightings) = (std::mem::take(&mut trial.attempt.findings), &trial.attempt.sightings);
        let is_harmless =
            |concern: &Concern| concern.gravity == Gravity::Remark || self.attempt.sightings.contains_key(concern);
        if found.limit.is_some() || found.is_partial || !found.gaps.is_empty() || !sightings.keys().all(is_harmless) {
            return false;
        }
        let first = widening.keys().min().map_or(0, |holder| site(*holder));
        let description = "loops on counters ending, and the tags, counts and offsets that they give being valid";
        found.bounds.insert(first, description.to_owned());
        self.adopt(found, &trial);
        true
    }
}

fn site(holder: Holder) -> Pc {
    let (Holder::Variable(site, _) | Holder::Tag(site) | Holder::Payload(site)) = holder;
    site
}

/// What ties the places of one counter together.
fn name(program: &Program, holder: Holder) -> &str {
    let Holder::Variable(site, local) = holder else { return "" };
    let mut scope = program.text.scope(program.text.sites[site as usize].scope);
    scope.find(|binding| binding.local == local).map_or("", |binding| &binding.name)
}
