//! A quick fix is applied to a copy of the snapshot, and offered only if it removes its finding there and adds none.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Instant;

use portent_futures::{Budget, Code, FileId, Severity};

use super::{Edit, apply_edits};
use crate::thresholds::TRIAL_TIME;
use crate::workers::lock;
use crate::{Diagnostic, ModelVerdict, Report, Request, Sizes, Snapshot, Status};

/// A finding, by what an edit leaves as it is. The place is missing if the edit rewrites it.
type Mark = (Code, FileId, Option<u32>);

impl Snapshot {
    /// `edits` are in order.
    pub(super) fn passes_trial(
        &self,
        edits: &[Edit],
        diagnostic: &Diagnostic,
        report: &Report,
        budget: &Budget,
    ) -> bool {
        let key = (diagnostic.finding.code, diagnostic.finding.span, edits.to_vec());
        if let Some(known) = lock(&self.memo().trials).get(&key) {
            return *known;
        }
        let passes = self.try_out(edits, diagnostic, report, &budget.until(Instant::now() + TRIAL_TIME)) == Some(true);
        if budget.check().is_ok() {
            lock(&self.memo().trials).insert(key, passes);
        }
        passes
    }

    /// `None` if the time ran out.
    fn try_out(&self, edits: &[Edit], diagnostic: &Diagnostic, report: &Report, budget: &Budget) -> Option<bool> {
        let mut edited = self.clone();
        for edits in edits.chunk_by(|edit, next| edit.span.file == next.span.file) {
            let document = self.document(edits[0].span.file)?;
            edited = edited.with_document(Arc::new(document.with_text(&apply_edits(&document.text, edits))));
        }
        // The finding may be in a helper, and its contract or model in a third file.
        let failed =
            report.methods.iter().filter(|_| diagnostic.model.is_none()).filter(|own| own.status == Status::Failed);
        let places =
            [diagnostic.finding.span].into_iter().chain(diagnostic.model_span).chain(failed.map(|own| own.span));
        let files: Vec<FileId> =
            BTreeSet::from_iter(places.chain(edits.iter().map(|edit| edit.span)).map(|span| span.file))
                .into_iter()
                .collect();
        let sizes_of = files.iter().flat_map(|&file| edited.subjects_in(file)).filter_map(|new| {
            let is_same = |old: &&ModelVerdict| old.name == new.name && old.span.file == new.span.file;
            Some((new.span, Sizes::new(report.models.iter().find(is_same)?.sizes.clone())?))
        });
        let sizes_of = sizes_of.collect();
        let request =
            Request { files: Some(files), sizes_of, omits_others: true, is_only_check: true, ..Request::default() };
        let after = edited.check(&request, budget);
        budget.check().ok()?;

        let mark = |own: &Diagnostic, start| -> Mark { (own.finding.code, own.finding.span.file, start) };
        let old = |own: &Diagnostic| mark(own, moved(own, edits));
        let others: Vec<Mark> = report.diagnostics.iter().map(old).filter(|own| *own != old(diagnostic)).collect();
        let was_there = |own: &Diagnostic| {
            [Some(own.finding.span.start), None].into_iter().any(|start| others.contains(&mark(own, start)))
        };
        // An error in an annotation keeps its code from being checked, so mending it may bring the code's faults to light.
        let was_unchecked = self.program().findings().iter().any(|own| own.span == diagnostic.finding.span);
        let is_in_annotation =
            |own: &Diagnostic| edited.program().findings().iter().any(|at| at.span == own.finding.span);
        let counts = |own: &&Diagnostic| match was_unchecked {
            true => is_in_annotation(own),
            false => own.is_gap || own.finding.severity > Severity::Info || own.finding.code == diagnostic.finding.code,
        };
        Some(after.diagnostics.iter().filter(counts).all(was_there))
    }
}

/// Where the finding starts after the edits, unless they rewrite that place.
fn moved(diagnostic: &Diagnostic, edits: &[Edit]) -> Option<u32> {
    let span = diagnostic.finding.span;
    let mut earlier = edits.iter().filter(|edit| edit.span.file == span.file && edit.span.start <= span.start);
    earlier.try_fold(span.start, |start, edit| {
        (edit.span.end <= span.start).then(|| start + edit.text.len() as u32 - (edit.span.end - edit.span.start))
    })
}
