//! The last step of every report.

use std::collections::HashSet;

use portent_futures::Undecided;

use crate::silences::Silences;
use crate::{Diagnostic, Report, Snapshot};

/// Puts the lists in order, and sets repeated and silenced findings aside.
pub(crate) fn tidy(snapshot: &Snapshot, mut report: Report) -> Report {
    report.diagnostics.extend(strict_gaps(snapshot, &report));
    let mistakes = snapshot.documents().iter().flat_map(|document| &Silences::of(document).mistakes);
    let mut diagnostics: Vec<Diagnostic> =
        report.diagnostics.into_iter().chain(mistakes.cloned().map(Diagnostic::from)).collect();
    diagnostics.sort_by_key(|found| {
        (snapshot.order(found.finding.span), std::cmp::Reverse(found.finding.severity), found.trace.is_none())
    });
    // Two models that run the same code, or a model and a proof, meet the same mistake.
    let mut seen = HashSet::new();
    let is_new = |Diagnostic { finding, is_gap, .. }: &Diagnostic| seen.insert((finding.code, finding.span, *is_gap));
    let (diagnostics, repeats): (Vec<_>, Vec<_>) = diagnostics.into_iter().partition(is_new);
    let is_silenced = |found: &Diagnostic| {
        snapshot.document(found.finding.span.file).is_some_and(|document| Silences::of(document).covers(&found.finding))
    };
    report.repeats = repeats.into_iter().filter(|found| found.trace.is_some() && !is_silenced(found)).collect();
    (report.silenced, report.diagnostics) = diagnostics.into_iter().partition(is_silenced);
    report.methods.sort_by_key(|method| snapshot.order(method.span));
    report.models.sort_by_key(|model| snapshot.order(model.span));
    report
}

/// Under the setting `strict`, each assumption is a gap in the check.
fn strict_gaps(snapshot: &Snapshot, report: &Report) -> Vec<Diagnostic> {
    let methods = report.methods.iter().map(|method| (method.span, &method.assumptions));
    let verdicts = report.models.iter().map(|model| (model.span, &model.assumptions)).chain(methods);
    let strict = verdicts.filter(|(span, _)| snapshot.settings(span.file).strict);
    let gaps =
        strict.flat_map(|(_, all)| all.iter()).map(|own| Undecided { span: own.span, reason: own.message.clone() });
    gaps.map(|gap| Diagnostic::gap("This was assumed, not checked", &gap)).collect()
}
