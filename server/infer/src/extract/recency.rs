//! Which objects need more than one set of variables.
//!
//! An object made in a loop usually replaces the one before it, and can reuse its variables. That is wrong only if an
//! older instance is read after a newer one was made, so this follows which places still hold an older instance.

use std::collections::{BTreeMap, BTreeSet};

use portent_java::ClassId;

use super::heap::{ObjectId, Place};
use super::value::{Target, Targets};
use super::{Context, Extractor};

/// What is known at one point of the program. The default is a point that no run reaches.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Flow {
    is_reachable: bool,
    /// For objects that are made repeatedly: whether the place may hold an instance other than the newest.
    holders: BTreeMap<(Place, ObjectId), bool>,
    /// Classes whose initialiser has surely started.
    pub initialised: BTreeSet<ClassId>,
    /// The most files that a run has opened, of those whose absence a handler would notice.
    pub n_files: u32,
}

impl Flow {
    pub fn start() -> Flow {
        Flow { is_reachable: true, ..Flow::default() }
    }

    pub fn is_reachable(&self) -> bool {
        self.is_reachable
    }

    pub fn join(&mut self, other: &Flow) {
        if !self.is_reachable {
            *self = other.clone();
        } else if other.is_reachable {
            self.add_holders(other);
            self.n_files = self.n_files.max(other.n_files);
            self.initialised.retain(|class| other.initialised.contains(class));
        }
    }

    /// Returns whether anything was new.
    fn add_holders(&mut self, other: &Flow) -> bool {
        let mut changed = false;
        for (&key, &is_old) in &other.holders {
            let before = self.holders.get(&key).copied();
            if before.is_none_or(|was_old| is_old && !was_old) {
                self.holders.insert(key, is_old);
                changed = true;
            }
        }
        changed
    }

    fn held_by(&self, place: Place) -> impl Iterator<Item = (ObjectId, bool)> {
        let held = self.holders.range((place, ObjectId(0))..=(place, ObjectId(u32::MAX)));
        held.map(|(&(_, object), &is_old)| (object, is_old))
    }

    pub fn forget(&mut self, is_gone: impl Fn(&Place) -> bool) {
        self.holders.retain(|(place, _), _| !is_gone(place));
    }

    /// A new instance of the object has been made.
    pub fn age(&mut self, object: ObjectId) {
        self.holders.iter_mut().filter(|((_, held), _)| *held == object).for_each(|(_, is_old)| *is_old = true);
    }
}

impl Extractor<'_> {
    pub(super) fn note_store(&mut self, place: Place, targets: &Targets, replaces: bool) {
        if replaces {
            let held: Vec<_> = self.flow.held_by(place).map(|(object, _)| object).collect();
            for object in held {
                self.flow.holders.remove(&(place, object));
            }
        }
        for object in targets.iter().filter_map(instance) {
            if self.object(object).is_repeated && !self.object(object).keeps_instances {
                self.flow.holders.entry((place, object)).or_insert(false);
            }
        }
    }

    pub(super) fn note_load(&mut self, place: Place) {
        let old: Vec<_> = self.flow.held_by(place).filter(|(_, is_old)| *is_old).map(|(object, _)| object).collect();
        old.into_iter().for_each(|object| self.keep_instances(object));
    }

    /// Older instances of the object are still in use.
    pub(super) fn keep_instances(&mut self, object: ObjectId) {
        self.learn(object, |object| &mut object.keeps_instances);
    }

    pub(super) fn reenter(&mut self, context: Context) {
        if let Some(flow) = self.knowledge.reentries.get(&context) {
            self.flow.add_holders(flow);
        }
    }

    pub(super) fn record_reentry(&mut self, context: Context) {
        self.knowledge.changed |= self.knowledge.reentries.entry(context).or_default().add_holders(&self.flow);
    }
}

fn instance(target: &Target) -> Option<ObjectId> {
    match target {
        Target::Object(object) | Target::Handle(object) => Some(*object),
        _ => None,
    }
}
