//! Which objects need more than one set of variables.
//!
//! An object made in a loop usually replaces the one before it, and can reuse its variables. That is wrong only if an
//! older instance is read after a newer one was made, so this follows which places still hold an older instance.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use portent_java::ClassId;

use super::heap::{ObjectId, Place};
use super::value::{Target, Targets};
use super::{Context, Extractor};

const OBJECTS_PER_PAGE: usize = 64;

/// For objects that are made repeatedly: whether the place may hold an instance other than the newest.
type Page = BTreeMap<(ObjectId, Place), bool>;

/// What is known at one point of the program. The default is a point that no run reaches.
///
/// Copies share the pages that neither has changed, so a branch costs what it does, however many objects there are.
#[derive(Clone, Debug, Default)]
pub(super) struct Flow {
    is_reachable: bool,
    holders: Rc<Vec<Rc<Page>>>,
    /// Classes whose initialiser has surely started.
    initialised: Rc<BTreeSet<ClassId>>,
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

    pub fn initialised(&self) -> &BTreeSet<ClassId> {
        &self.initialised
    }

    pub fn note_initialised(&mut self, class: ClassId) {
        Rc::make_mut(&mut self.initialised).insert(class);
    }

    pub fn join(&mut self, other: &Flow) {
        if !self.is_reachable {
            *self = other.clone();
        } else if other.is_reachable {
            self.add_holders(other, &self.clone());
            self.n_files = self.n_files.max(other.n_files);
            if !Rc::ptr_eq(&self.initialised, &other.initialised) {
                self.initialised = Rc::new(&*self.initialised & &*other.initialised);
            }
        }
    }

    /// Adds what is known of an earlier point of the same run.
    pub fn include(&mut self, earlier: &Flow) {
        self.add_holders(earlier, &Flow::default());
        self.n_files = self.n_files.max(earlier.n_files);
    }

    /// Adds what `other` has and `known` has not. Returns whether anything was new.
    fn add_holders(&mut self, other: &Flow, known: &Flow) -> bool {
        let mut changed = false;
        if Rc::ptr_eq(&other.holders, &known.holders) {
            return changed;
        }
        for (number, page) in other.holders.iter().enumerate() {
            if known.holders.get(number).is_some_and(|own| Rc::ptr_eq(own, page)) {
                continue;
            }
            for (&key, &is_old) in page.iter() {
                if known.get(key) < Some(is_old) && self.get(key) < Some(is_old) {
                    self.page_mut(key.0).insert(key, is_old);
                    changed = true;
                }
            }
        }
        changed
    }

    fn page(&self, object: ObjectId) -> Option<&Page> {
        self.holders.get(object.0 as usize / OBJECTS_PER_PAGE).map(Rc::as_ref)
    }

    fn page_mut(&mut self, object: ObjectId) -> &mut Page {
        let (pages, number) = (Rc::make_mut(&mut self.holders), object.0 as usize / OBJECTS_PER_PAGE);
        pages.resize(pages.len().max(number + 1), Rc::default());
        Rc::make_mut(&mut pages[number])
    }

    fn get(&self, key: (ObjectId, Place)) -> Option<bool> {
        self.page(key.0)?.get(&key).copied()
    }

    /// This looks at every place, unlike [`Extractor::vacate`].
    pub fn forget(&mut self, is_gone: impl Fn(&Place) -> bool) {
        for page in Rc::make_mut(&mut self.holders) {
            if page.keys().any(|(_, place)| is_gone(place)) {
                Rc::make_mut(page).retain(|(_, place), _| !is_gone(place));
            }
        }
    }

    /// A new instance of the object has been made.
    pub fn age(&mut self, object: ObjectId) {
        if self.page(object).is_some_and(|page| page.iter().any(|(key, is_old)| key.0 == object && !is_old)) {
            self.page_mut(object).iter_mut().for_each(|(key, is_old)| *is_old |= key.0 == object);
        }
    }
}

impl Extractor<'_> {
    pub(super) fn note_store(&mut self, place: Place, targets: &Targets, replaces: bool) {
        self.note_use(place);
        if replaces {
            self.vacate(place);
        }
        for object in targets.iter().filter_map(instance) {
            if self.object(object).is_repeated && !self.object(object).keeps_instances {
                self.flow.page_mut(object).entry((object, place)).or_insert(false);
            }
        }
    }

    /// The place no longer holds what it did.
    pub(super) fn vacate(&mut self, place: Place) {
        for (object, _) in self.held_by(place) {
            self.flow.page_mut(object).remove(&(object, place));
        }
    }

    pub(super) fn note_load(&mut self, place: Place) {
        self.note_use(place);
        self.held_by(place).into_iter().filter(|(_, is_old)| *is_old).for_each(|(own, _)| self.keep_instances(own));
    }

    fn held_by(&self, place: Place) -> Vec<(ObjectId, bool)> {
        let objects = self.knowledge.targets.get(&place).into_iter().flatten().filter_map(instance);
        objects.filter_map(|object| Some((object, self.flow.get((object, place))?))).collect()
    }

    /// Older instances of the object are still in use.
    pub(super) fn keep_instances(&mut self, object: ObjectId) {
        self.learn(object, |object| &mut object.keeps_instances);
    }

    pub(super) fn reenter(&mut self, context: Context) {
        if let Some(flow) = self.knowledge.reentries.get(&context) {
            self.flow.add_holders(flow, &Flow::default());
        }
    }

    /// A run goes from here to the start of the loop or method, where `start` was known.
    pub(super) fn record_reentry(&mut self, context: Context, start: &Flow) {
        self.knowledge.changed |= self.knowledge.reentries.entry(context).or_default().add_holders(&self.flow, start);
    }
}

fn instance(target: &Target) -> Option<ObjectId> {
    match target {
        Target::Object(object) | Target::Handle(object) | Target::Resource(object) => Some(*object),
        _ => None,
    }
}
