//! Quick fixes: edits that mend a finding where the mend is mechanical, and the writing of inferred annotations.

mod call_site;
mod intended_inputs;
mod intended_size;
mod left_neighbour;
mod missing_wait;
mod sendrecv;
mod trial;

use std::time::Instant;

use portent_annotate::TextEdit;
use portent_futures::{Budget, Code, Finding, Span, Undecided};
use portent_java::MethodId;

use self::call_site::CallSite;
use crate::contracts::Proofs;
use crate::thresholds::OFFER_TIME;
use crate::workers::{contain, lock};
use crate::{Diagnostic, Edit, Fix, FixKind, Report, Snapshot, apply_edits};

#[derive(Clone, Debug, Default)]
pub struct Annotations {
    pub edits: Vec<Edit>,
    /// The methods for which nothing is written, each with the reason.
    pub refused: Vec<Undecided>,
}

/// A title, and edits in order of place.
type Mend = (String, Vec<Edit>);

impl Snapshot {
    /// Fixes for the findings of `report` that touch `range`.
    pub fn fixes(&self, range: Span, report: &Report, budget: &Budget) -> Vec<Fix> {
        let mut fixes: Vec<Fix> = Vec::new();
        for diagnostic in report.diagnostics.iter().filter(|own| own.finding.span.touches(range) && !own.is_stale) {
            for (title, edits) in contain(range, || self.mends(diagnostic, report, budget)).unwrap_or_default() {
                if fixes.iter().all(|fix| fix.edits != edits) {
                    fixes.push(Fix {
                        title,
                        kind: FixKind::Mends(diagnostic.finding.code, diagnostic.finding.span),
                        edits,
                    });
                }
            }
        }
        fixes
    }

    /// The offer to annotate the method at `range`. Unless the user has asked for it, it is made only on the name.
    pub fn annotation_offer(&self, range: Span, is_asked: bool, budget: &Budget) -> Option<Fix> {
        let work = || {
            let method = self.program().method_at(range.file, range.start)?;
            (is_asked || self.program().method(method).name_span.touches(range)).then(|| self.offer(method, budget))?
        };
        contain(range, work).ok()?
    }

    /// The annotations that the workspace lacks, in whichever files they belong.
    pub fn annotations(&self, budget: &Budget) -> Annotations {
        let Some(file) = self.documents().first().map(|document| document.id) else { return Annotations::default() };
        let work = || {
            let time = self.settings(file).timeout.saturating_mul(self.program().mains().len().max(1) as u32);
            let budget = budget.until(Instant::now() + time);
            let found =
                self.engine().with_solver(|solver| portent_annotate::annotate(self.program(), None, solver, &budget));
            Annotations { edits: converted(found.edits), refused: found.refused }
        };
        let annotations = contain(Span::new(file, 0, 0), work);
        annotations.unwrap_or_else(|panic| Annotations { edits: Vec::new(), refused: vec![panic] })
    }

    fn mends(&self, diagnostic: &Diagnostic, report: &Report, budget: &Budget) -> Vec<Mend> {
        let finding = &diagnostic.finding;
        let mut mends = Vec::new();
        if let Some(site) = CallSite::at(self, finding.span) {
            mends.extend(left_neighbour::mend(finding, &site));
            mends.extend(sendrecv::mend(finding, &site));
            mends.extend(missing_wait::for_leak(finding, &site));
        }
        mends.extend(missing_wait::for_buffer_use(finding, self));
        let in_annotations = self.program().notes().fixes.iter().filter(|fix| fix.finding == finding.span);
        mends.extend(
            in_annotations.map(|fix| (fix.title.clone(), vec![Edit { span: fix.span, text: fix.text.clone() }])),
        );
        mends.extend(self.future_updates(finding, budget));
        mends.extend(self.inferred_again(diagnostic, budget));
        mends.extend(intended_size::mend(diagnostic, report, self));
        mends.extend(intended_inputs::mends(diagnostic, report, self).unwrap_or_default());
        mends.retain(|(_, edits)| self.passes_trial(edits, diagnostic, report, budget));
        mends
    }

    /// The prover's ways to make a future say what its code does. The finding may be in a callee that was read through.
    fn future_updates(&self, finding: &Finding, budget: &Budget) -> Vec<Mend> {
        if !matches!(finding.code, Code::FutureMismatch | Code::FutureUnfinished | Code::Invariant) {
            return Vec::new();
        }
        let proofs = Proofs::new(self);
        let fixes =
            self.program().contracted_methods().iter().flat_map(|&method| proofs.of(method, budget).fixes.clone());
        fixes
            .filter(|fix| fix.finding == finding.span)
            .map(|fix| (fix.title, vec![Edit { span: fix.span, text: fix.replacement }]))
            .collect()
    }

    /// New annotations in place of those of the contract whose proof gave the finding.
    fn inferred_again(&self, Diagnostic { finding, model, .. }: &Diagnostic, budget: &Budget) -> Option<Mend> {
        let program = self.program();
        if model.is_some() || !matches!(finding.code, Code::FutureMismatch | Code::FutureUnfinished | Code::Invariant) {
            return None;
        }
        let proofs = Proofs::new(self);
        let has_it = |method: &MethodId| proofs.of(*method, budget).findings.iter().any(|own| own.span == finding.span);
        let method = program.contracted_methods().iter().copied().find(has_it)?;
        let work = |budget: &Budget| {
            self.engine().with_solver(|solver| portent_annotate::annotate_again(program, method, solver, budget))
        };
        let edits = self.offered_edits(method, budget, work)?;
        Some((format!("Infer the future of {} again", program.method(method).name), edits))
    }

    fn offer(&self, method: MethodId, budget: &Budget) -> Option<Fix> {
        let work = |budget: &Budget| {
            self.engine()
                .with_solver(|solver| portent_annotate::annotate(self.program(), Some(method), solver, budget).edits)
        };
        let edits = self.lacks_future(method, budget).then(|| self.offered_edits(method, budget, work))??;
        let title = format!("Insert the inferred future of {}", self.program().method(method).name);
        Some(Fix { title, kind: FixKind::Annotates, edits })
    }

    /// The edits that give the method a future, or a new one. Editors ask at every move of the cursor, and the answer
    /// costs a proof.
    fn offered_edits(
        &self,
        method: MethodId,
        budget: &Budget,
        work: impl FnOnce(&Budget) -> Vec<TextEdit>,
    ) -> Option<Vec<Edit>> {
        let known = lock(&self.memo().offers).get(&method).cloned();
        let edits = known.unwrap_or_else(|| converted(work(&budget.until(Instant::now() + OFFER_TIME))));
        if budget.check().is_ok() {
            lock(&self.memo().offers).insert(method, edits.clone());
        }
        (!edits.is_empty()).then_some(edits)
    }
}

fn converted(edits: Vec<TextEdit>) -> Vec<Edit> {
    edits.into_iter().map(|edit| Edit { span: edit.span, text: edit.text }).collect()
}
