//! Keeps programs with many objects affordable.
//!
//! Each use of a reference has a case for every object that it may be. Where one place may hold a crowd of like
//! objects, as a search tree's nodes are, they become the instances of a single object. No precision is lost.

use std::collections::HashMap;

use portent_futures::Span;
use portent_java::{ClassKind, Program};

use super::Knowledge;
use super::heap::{Kind, ObjectId};
use super::value::Target;
use crate::thresholds::SMALLEST_CROWD;

/// The allocations that share one object with all others of their kind, and whether that object holds images.
#[derive(Clone, Default)]
pub(super) struct Crowds(HashMap<(Span, Kind), bool>);

impl Crowds {
    pub fn membership(&self, span: Span, kind: &Kind) -> Option<bool> {
        self.0.get(&(span, kind.clone())).copied()
    }
}

impl Knowledge<'_> {
    /// The crowds so far with those that this knowledge shows; `None` if it shows no more.
    pub(super) fn larger_crowds(&self, program: &Program) -> Option<Crowds> {
        let mut crowds = self.crowds.clone();
        for targets in self.targets.values().filter(|targets| targets.len() > 1) {
            let mut alike: HashMap<(&Kind, bool), Vec<ObjectId>> = HashMap::new();
            for target in targets {
                let Target::Object(id) = *target else { continue };
                let object = &self.objects[id.0 as usize];
                if can_share(&object.kind, program) {
                    alike.entry((&object.kind, object.holds_images)).or_default().push(id);
                }
            }
            for ((kind, holds_images), members) in alike {
                let objects = members.iter().map(|id| &self.objects[id.0 as usize]);
                if members.len() >= SMALLEST_CROWD.get() || objects.clone().any(|object| object.span.is_none()) {
                    for object in objects.filter(|object| !object.span.is_none()) {
                        *crowds.0.entry((object.span, kind.clone())).or_default() |= holds_images;
                    }
                }
            }
        }
        (crowds.0.len() > self.crowds.0.len()).then_some(crowds)
    }
}

fn can_share(kind: &Kind, program: &Program) -> bool {
    match kind {
        Kind::Instance(class) => program.class(*class).kind != ClassKind::Enum,
        Kind::Closure | Kind::Builtin(_) => false,
        _ => true,
    }
}
