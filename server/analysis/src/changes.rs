//! How the texts of two snapshots differ, and where a place in the older one is in the newer.

use std::collections::BTreeMap;
use std::sync::Arc;

use portent_futures::{FileId, Span};
use rustc_hash::FxHashMap;

use crate::Document;

/// For each file that was edited or removed.
pub(crate) struct Changes(BTreeMap<FileId, Change>);

/// One stretch that holds all of a file's differences.
struct Change {
    /// In the older text.
    replaced: Span,
    /// Where what replaces it ends in the newer text.
    new_end: u32,
    /// It changes no declaration and no annotation, so only the methods that it lies in can tell.
    is_local: bool,
}

impl Changes {
    pub(crate) fn new(older: &[Arc<Document>], newer: &[Arc<Document>]) -> Changes {
        // Most documents are the same ones in the same places, and need not be looked at.
        let (older, newer) = (unshared(older, newer), unshared(newer, older));
        let newer: FxHashMap<FileId, &Arc<Document>> = newer.map(|new| (new.id, new)).collect();
        let change = |old: &Arc<Document>| match newer.get(&old.id) {
            Some(new) if Arc::ptr_eq(&old.text, &new.text) || old.text == new.text => None,
            Some(new) => Some(Change::new(old, new)),
            None => Some(Change { replaced: Span::new(old.id, 0, old.text.len()), new_end: 0, is_local: false }),
        };
        Changes(older.filter_map(|old| Some((old.id, change(old)?))).collect())
    }

    pub(crate) fn files(&self) -> impl Iterator<Item = FileId> {
        self.0.keys().copied()
    }

    /// Whether the file's declarations or annotations may have changed.
    pub(crate) fn redeclares(&self, file: FileId) -> bool {
        self.0.get(&file).is_some_and(|change| !change.is_local)
    }

    /// Whether the text at `span` may have changed.
    pub(crate) fn alters(&self, span: Span) -> bool {
        self.0.get(&span.file).is_some_and(|change| overlap(change.replaced, span))
    }

    /// A span that holds the change grows or shrinks with it. One whose text is gone becomes [`Span::NONE`].
    pub(crate) fn moved(&self, span: Span) -> Span {
        let Some(&Change { replaced, new_end, .. }) = self.0.get(&span.file) else { return span };
        let after = |offset: u32| offset.max(replaced.end) - replaced.end + new_end;
        if span.end <= replaced.start {
            span
        } else if span.start >= replaced.end {
            Span { start: after(span.start), end: after(span.end), ..span }
        } else if replaced.contains(span) {
            Span::NONE
        } else {
            Span { start: span.start.min(replaced.start), end: after(span.end), ..span }
        }
    }
}

impl Change {
    fn new(old: &Document, new: &Document) -> Change {
        let [replaced, inserted] = Span::of_difference(old.id, &old.text, &new.text);
        let is_local = old.is_parsed() && new.is_parsed() && {
            let [before, after] = [old, new].map(|own| own.source().annotations());
            old.source().has_shape_of(new.source())
                && (before.regions.len(), before.findings.len()) == (after.regions.len(), after.findings.len())
                && !before.regions.iter().any(|region| region.touches(replaced))
                && !after.regions.iter().any(|region| region.touches(inserted))
        };
        Change { replaced, new_end: inserted.end, is_local }
    }
}

/// Those of `own` that `other` does not have at the same position.
fn unshared<'a>(own: &'a [Arc<Document>], other: &'a [Arc<Document>]) -> impl Iterator<Item = &'a Arc<Document>> {
    let is_shared = move |position: usize| other.get(position).is_some_and(|same| Arc::ptr_eq(same, &own[position]));
    (0..own.len()).filter(move |&position| !is_shared(position)).map(move |position| &own[position])
}

fn overlap(one: Span, other: Span) -> bool {
    one.start < other.end && other.start < one.end
}
