//! Keeps programs with many objects affordable.
//!
//! Each use of a reference has a case for every object that it may be. Where one place may hold like objects from
//! many allocation sites, as in a search tree, the sites are merged: all that they make are the instances of a single
//! object. No precision is lost.

use std::collections::HashMap;

use portent_futures::Span;
use portent_java::{ClassKind, Program};

use super::Knowledge;
use super::heap::Kind;
use super::value::Target;
use crate::thresholds::FEWEST_MERGED_SITES;

/// The allocation sites that share one object with all others of their kind, and whether it holds serialised values.
pub(super) type MergedSites = HashMap<(Span, Kind), bool>;

impl Knowledge<'_> {
    /// The merged sites so far with those that this knowledge shows; `None` if it shows no more.
    pub(super) fn more_merged_sites(&self, program: &Program) -> Option<MergedSites> {
        let mut merged_sites = self.summaries.merged_sites.clone();
        for targets in self.targets.values().filter(|targets| targets.len() > 1) {
            let mut alike: HashMap<(&Kind, bool), Vec<Span>> = HashMap::new();
            for target in targets {
                let Target::Object(id) = *target else { continue };
                let object = &self.objects[id.0 as usize];
                if can_share(&object.kind, program) {
                    alike.entry((&object.kind, object.holds_serialised)).or_default().push(object.span);
                }
            }
            for ((kind, holds_serialised), sites) in alike {
                if sites.len() >= FEWEST_MERGED_SITES.get() || sites.iter().any(|site| site.is_none()) {
                    for site in sites.into_iter().filter(|site| !site.is_none()) {
                        *merged_sites.entry((site, kind.clone())).or_default() |= holds_serialised;
                    }
                }
            }
        }
        (merged_sites.len() > self.summaries.merged_sites.len()).then_some(merged_sites)
    }
}

fn can_share(kind: &Kind, program: &Program) -> bool {
    match kind {
        Kind::Instance(class) => program.class(*class).kind != ClassKind::Enum,
        Kind::Closure | Kind::Builtin(_) => false,
        _ => true,
    }
}
