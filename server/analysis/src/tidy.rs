//! The last step of every report.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use portent_futures::{FileId, Span, Undecided};

use crate::silences::Silences;
use crate::{Diagnostic, Report, Snapshot};

/// Puts the lists in order, with uncertain findings last, and sets repeated and silenced findings aside.
pub(crate) fn tidy(snapshot: &Snapshot, mut report: Report) -> Report {
    report.diagnostics.extend(assumed_gaps(&report, |file| snapshot.settings(file).strict));
    let mistakes = snapshot.documents().iter().flat_map(|document| &Silences::of(document).mistakes);
    let mut diagnostics: Vec<Diagnostic> =
        report.diagnostics.into_iter().chain(mistakes.cloned().map(Diagnostic::from)).collect();
    diagnostics.sort_by_key(|found| {
        (
            !found.finding.certain,
            snapshot.order(found.finding.span),
            found.is_stale,
            std::cmp::Reverse(found.finding.severity),
            found.trace.is_none(),
        )
    });
    // Two models that run the same code, or a model and a proof, meet the same mistake.
    let mut seen = HashSet::new();
    let is_new = |Diagnostic { finding, is_gap, .. }: &Diagnostic| seen.insert((finding.code, finding.span, *is_gap));
    let (diagnostics, repeats): (Vec<_>, Vec<_>) = diagnostics.into_iter().partition(is_new);
    let is_silenced = |found: &Diagnostic| {
        found
            .places()
            .filter_map(|span| snapshot.document(span.file))
            .any(|document| Silences::of(document).covers(found))
    };
    report.repeats = repeats.into_iter().filter(|found| found.trace.is_some() && !is_silenced(found)).collect();
    (report.silenced, report.diagnostics) = diagnostics.into_iter().partition(is_silenced);
    report.methods.sort_by_key(|method| snapshot.order(method.span));
    report.models.sort_by_key(|model| snapshot.order(model.span));
    report
}

/// A gap for each place at which a verdict in one of these `files` assumed something.
pub(crate) fn assumed_gaps(report: &Report, files: impl Fn(FileId) -> bool) -> Vec<Diagnostic> {
    let methods = report.methods.iter().map(|method| (method.span, &method.assumptions));
    let verdicts = report.models.iter().map(|model| (model.span, &model.assumptions)).chain(methods);
    let mut by_place: BTreeMap<Span, BTreeSet<&str>> = BTreeMap::new();
    for own in verdicts.filter(|(span, _)| files(span.file)).flat_map(|(_, all)| all.iter()) {
        by_place.entry(own.span).or_default().insert(&own.message);
    }
    let gaps = by_place.into_iter().map(|(span, all)| Undecided { span, reason: Vec::from_iter(all).join("; ") });
    gaps.map(|gap| Diagnostic::gap("This was assumed, not checked", &gap)).collect()
}
