//! Comparing the shared choices of two ranks of one run.

use std::collections::{BTreeMap, BTreeSet};

use portent_futures::{Code, Finding, Span, Type};
use portent_smt::Verdict;

use crate::execute::Executor;
use crate::future::SharedChoice;
use crate::logic::Sharing;
use crate::logic::terms::{Term, all, and, any, equal, implies, label, readable};

impl Executor<'_, '_> {
    pub(in crate::execute) fn check_shared_choices(&mut self) {
        let mut groups: BTreeMap<(Span, u32), Vec<SharedChoice>> = BTreeMap::new();
        for (view, choice) in std::mem::take(&mut self.record.shared.choices) {
            groups.entry((choice.site, view)).or_default().push(choice);
        }
        let sites: BTreeSet<Span> = groups.keys().map(|(site, _)| *site).collect();
        let mut refuted = Vec::new();
        for choices in groups.values() {
            match self.choices_agree(choices) {
                Verdict::Valid => {}
                Verdict::Refuted(_) => refuted.push(choices),
                Verdict::Unknown(reason) => {
                    let SharedChoice { site, variable, .. } = &choices[0];
                    let reason =
                        format!("Portent could not show that all ranks agree on `{variable}`, because {reason}");
                    self.note_undecided(*site, reason);
                }
            }
        }
        for &site in &sites {
            let choices = groups.range((site, 0)..=(site, u32::MAX)).flat_map(|(_, choices)| choices);
            let cares = any(choices.map(|choice| self.logic.ranks_where(&choice.is_made)));
            self.check_steps(site, &cares);
        }
        self.check_calls_are_in_step();
        // Last, since it leaves truths about symbols that are not shared.
        self.logic.trusts_call_sites = true;
        refuted.into_iter().for_each(|choices| self.explain_disagreement(choices));
        self.logic.trusts_call_sites = false;
        self.record.shared.decided.extend(sites);
    }

    fn choices_agree(&mut self, choices: &[SharedChoice]) -> Verdict {
        let index = self.logic.fresh("pass", &Type::Int);
        self.logic.set_sharing(&index, Sharing::Shared);
        let case = |choice: &SharedChoice| [and(&choice.is_made, &equal(&choice.index, &index)), choice.value.clone()];
        self.have_common_value(&choices.iter().map(case).collect::<Vec<_>>())
    }

    /// Each case is a condition and a value. Two ranks that each meet some condition must have a value in common.
    pub(super) fn have_common_value(&mut self, cases: &[[Term; 2]]) -> Verdict {
        if cases.iter().all(|[_, value]| *value == cases[0][1] && self.logic.is_shared(value)) {
            return Verdict::Valid;
        }
        let (mut second, path) = self.logic.second_rank();
        let theirs: Vec<[Term; 2]> =
            cases.iter().map(|case| case.each_ref().map(|term| self.logic.on_second_rank(&mut second, term))).collect();
        let meets_one = |cases: &[[Term; 2]]| any(cases.iter().map(|[condition, _]| condition.clone()));
        let pairs = cases.iter().flat_map(|[own, value]| {
            theirs.iter().map(move |[other, their_value]| all([own.clone(), other.clone(), equal(value, their_value)]))
        });
        self.logic.check(&path, &implies(&and(&meets_one(cases), &meets_one(&theirs)), &any(pairs)), &[])
    }

    /// A sentence that names one of the rank's own values behind the choice, if the user has a name for any.
    fn blame(&self, choices: &[SharedChoice]) -> String {
        let is_named = |part: &Term| {
            part.as_var().map(|name| label(name)).is_some_and(|name| name.ends_with(']') || name.ends_with("()"))
        };
        let mut terms = choices.iter().map(|choice| &choice.value).chain(choices.iter().map(|choice| &choice.is_made));
        let source = terms.find_map(|term| self.logic.unshared_source(term, is_named));
        source.map(|own| format!("It rests on `{}`, which is each rank's own. ", readable(&own))).unwrap_or_default()
    }

    fn explain_disagreement(&mut self, choices: &[SharedChoice]) {
        let SharedChoice { site, variable, .. } = &choices[0];
        let loops: BTreeSet<u32> = choices.iter().map(|choice| choice.region).filter(|region| *region != 0).collect();
        let used = choices.iter().flat_map(|choice| [choice.is_made.clone(), choice.value.clone()]).collect();
        let hint = self.hint_at_results(used);
        let reason = if matches!(self.choices_agree(choices), Verdict::Valid) {
            format!(
                "`sum shared {variable}` rests on a collective that the ranks may reach after different numbers of its \
                 kind; bind its result in the future with `?name`, and test that"
            )
        } else if loops.len() > 1 {
            format!(
                "two loops decide `sum shared {variable}`, and that they agree is not proved; bind the value that they \
                 test in the future, or use one loop"
            )
        } else if self.record.shared.has_guessed_constant || !hint.is_empty() {
            format!("no shared value of the code was found for `sum shared {variable}`{hint}")
        } else {
            let method = self.program.method(self.root);
            let message = format!(
                "ranks may disagree on `sum shared {variable}`: in `{}` its value does not derive only from constants, the \
                 size, the program's arguments, and broadcast, all-reduced or all-gathered data. {}Broadcast it, or drop `shared`",
                method.name,
                self.blame(choices)
            );
            let finding = Finding::error(Code::FutureMismatch, method.name_span, message);
            return self.report(finding.with_related(*site, "the value is chosen here"));
        };
        self.note_undecided(*site, reason);
    }
}
