//! Keeps programs with many objects affordable.
//!
//! Each use of a reference has a case for every object that it may be. Where one place may hold a crowd of like
//! objects, as a search tree's nodes are, they become the instances of a single object. No precision is lost.

use std::collections::HashMap;

use portent_futures::Span;
use portent_java::{ClassKind, Program};

use super::Knowledge;
use super::heap::Kind;
use super::value::Target;
use crate::thresholds::SMALLEST_CROWD;

/// The allocations that share one object with all others of their kind, and whether that object holds images.
pub(super) type Crowds = HashMap<(Span, Kind), bool>;

impl Knowledge<'_> {
    /// The crowds so far with those that this knowledge shows; `None` if it shows no more.
    pub(super) fn larger_crowds(&self, program: &Program) -> Option<Crowds> {
        let mut crowds = self.crowds.clone();
        for targets in self.targets.values().filter(|targets| targets.len() > 1) {
            let mut alike: HashMap<(&Kind, bool), Vec<Span>> = HashMap::new();
            for target in targets {
                let Target::Object(id) = *target else { continue };
                let object = &self.objects[id.0 as usize];
                if can_share(&object.kind, program) {
                    alike.entry((&object.kind, object.holds_images)).or_default().push(object.span);
                }
            }
            for ((kind, holds_images), sites) in alike {
                if sites.len() >= SMALLEST_CROWD.get() || sites.iter().any(|site| site.is_none()) {
                    for site in sites.into_iter().filter(|site| !site.is_none()) {
                        *crowds.entry((site, kind.clone())).or_default() |= holds_images;
                    }
                }
            }
        }
        (crowds.len() > self.crowds.len()).then_some(crowds)
    }
}

fn can_share(kind: &Kind, program: &Program) -> bool {
    match kind {
        Kind::Instance(class) => program.class(*class).kind != ClassKind::Enum,
        Kind::Closure | Kind::Builtin(_) => false,
        _ => true,
    }
}
