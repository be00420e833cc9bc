//! Which files a job is given. Those that an edit concerns get only the files that they need, so that their results
//! do not wait for the rest of a large workspace to be parsed and linked.

use std::sync::{Arc, OnceLock};

use portent_futures::FileId;
use rustc_hash::FxHashSet;

use crate::contracts::Proofs;
use crate::{Cause, Document, Request, Snapshot};

/// The files whose jobs are urgent, and the part of the workspace that they need.
pub(super) struct Part {
    files: FxHashSet<FileId>,
    snapshot: Snapshot,
}

pub(super) struct Scopes<'a> {
    whole: (&'a Snapshot, OnceLock<Proofs<'a>>),
    part: Option<(&'a Part, OnceLock<Proofs<'a>>)>,
}

impl Part {
    /// `None` outside an editor, for a check that the user asked for, for files with contracts, and where it would save little.
    /// If the affected files need too much, it is for the edited file alone.
    pub(super) fn new(snapshot: &Snapshot, request: &Request, affected: &FxHashSet<FileId>) -> Option<Part> {
        let focus = request.editing.as_ref().filter(|editing| editing.cause != Cause::Asked)?.focus?;
        let all = affected.iter().copied().chain([focus]).collect();
        Part::of(snapshot, all).or_else(|| Part::of(snapshot, [focus].into_iter().collect()))
    }

    fn of(snapshot: &Snapshot, files: FxHashSet<FileId>) -> Option<Part> {
        // A proof may rest on what all the callers in the workspace do, and a file does not name its callers.
        let may_have_proofs = |own: &Arc<Document>| !own.is_parsed() || !own.source().annotations().clauses.is_empty();
        if files.iter().filter_map(|&file| snapshot.document(file)).any(may_have_proofs) {
            return None;
        }
        Some(Part { snapshot: snapshot.part_for(files.iter().copied())?, files })
    }
}

impl<'a> Scopes<'a> {
    pub(super) fn new(snapshot: &'a Snapshot, part: Option<&'a Part>) -> Scopes<'a> {
        Scopes { whole: (snapshot, OnceLock::new()), part: part.map(|part| (part, OnceLock::new())) }
    }

    /// Links the whole workspace, and frees the older programs before the methods that changed are lowered again.
    pub(super) fn free_replaced(&self) {
        self.part.iter().for_each(|(part, _)| part.snapshot.free_replaced());
        self.whole.0.program();
        self.whole.0.free_replaced();
    }

    /// For the jobs of `file`. The first call parses and links what they are given.
    pub(super) fn of(&self, file: FileId) -> &Proofs<'a> {
        let (snapshot, proofs) = match &self.part {
            Some((part, proofs)) if part.files.contains(&file) => (&part.snapshot, proofs),
            _ => (self.whole.0, &self.whole.1),
        };
        proofs.get_or_init(|| Proofs::new(snapshot))
    }
}
