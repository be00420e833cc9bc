//! Questions about one model: a sample run, and an export.

use portent_explore::Trace;
use portent_futures::{Budget, Span, Undecided};
use portent_infer::Contracts;

use super::behind_contracts::add_stacks;
use super::build::{Built, Unbuilt, build};
use super::evidence::Reliance;
use super::search::Search;
use crate::contracts::Proofs;
use crate::workers::contain;
use crate::{Snapshot, wording};

/// Enough ranks to show a pattern, and few enough to read.
const SAMPLE_SIZE: u32 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ExportTarget {
    Mcrl2,
    Promela,
}

#[derive(Clone, Debug)]
pub struct Export {
    pub text: String,
    /// Why what holds of the export may not hold of the program.
    pub caveats: Vec<Undecided>,
}

impl Snapshot {
    /// One run of the model whose name is at `model`: at `size`, or else at a small size that shows its pattern.
    /// If it can hang or crash at that size, the run is the counterexample.
    pub fn sample_run(&self, model: Span, size: Option<u32>, budget: &Budget) -> Result<Trace, String> {
        let work = || {
            let settings = self.settings(model.file);
            let built = self.build(model, budget).map_err(|undecided| undecided.reason)?;
            let subject = self.subjects_in(model.file).into_iter().find(|subject| subject.span == model);
            let entry = subject.and_then(|subject| subject.entry()).filter(|_| !built.relies_on.is_empty());
            let search = Search::new(built.model, &settings, None, self.engine(), budget.clone());
            let mut sizes = size.map_or_else(|| search.sizes(settings.sizes.as_ref()), |size| vec![size]);
            sizes.sort_by_key(|size| size.abs_diff(SAMPLE_SIZE));
            let admitted =
                sizes.iter().map(|&size| search.sample(size)).find(|sample| size.is_some() || !sample.turned_away);
            let sample = admitted.or_else(|| {
                search.smallest_admitted(&sizes).or(sizes.first().copied()).map(|size| search.sample(size))
            });
            let sample = sample.ok_or("its `requires` excludes every size that was tried")?;
            let reason = sample
                .undecided
                .into_iter()
                .next()
                .map_or("no run ended within the limits".to_owned(), |undecided| undecided.reason);
            let mut run = sample.sample.or(sample.faults.into_iter().next().map(|fault| fault.trace)).ok_or(reason)?;
            entry.into_iter().for_each(|entry| add_stacks(self.program(), entry, &mut run, None));
            Ok(run)
        };
        contain(model, work).unwrap_or_else(|panic| Err(panic.reason))
    }

    /// The model whose name is at `model`, for another model checker.
    pub fn export(&self, model: Span, target: ExportTarget, size: u32, budget: &Budget) -> Result<Export, Undecided> {
        let at_name = |reason| Undecided { span: model, reason };
        let work = || {
            let built = self.build(model, budget)?;
            if !portent_explore::compile(&built.model).admits(size) {
                return Err(at_name(format!("its `requires` excludes {}", wording::ranks(&[size]))));
            }
            let text = match target {
                ExportTarget::Mcrl2 => portent_export::mcrl2(&built.model, size),
                ExportTarget::Promela => portent_export::promela(&built.model, size),
            };
            let missing = Reliance::new(self.program(), &built).missing;
            let caveat = missing.map(|missing| at_name(format!("{missing}, so the code may not follow this future")));
            Ok(Export {
                text: text.map_err(|refusal| if refusal.span.is_none() { at_name(refusal.reason) } else { refusal })?,
                caveats: caveat.into_iter().collect(),
            })
        };
        contain(model, work).flatten()
    }

    fn build(&self, model: Span, budget: &Budget) -> Result<Built, Undecided> {
        let at_name = |reason: &str| Undecided { span: model, reason: reason.to_owned() };
        let subjects = self.subjects_in(model.file);
        let subject =
            subjects.iter().find(|subject| subject.span == model).ok_or_else(|| at_name("there is no model here"))?;
        build(subject, &Proofs::new(self), Contracts::Used, budget).map_err(|unbuilt| match unbuilt {
            Unbuilt::Broken => at_name("an annotation has an error, which `portent check` shows"),
            Unbuilt::Undecided(undecided) => undecided,
        })
    }
}
