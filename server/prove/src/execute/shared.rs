//! `sum shared`: showing that the values which the code gives it are the same on every rank.

use std::collections::BTreeMap;

use portent_futures::{Code, ExprKind, Finding, Name, Type};
use portent_smt::Verdict;

use super::Executor;
use crate::future::{Alternative, ChoiceSite, Future, has_open, open_variables};
use crate::logic::terms::{self, Term, all, and, any, equal, implies, is_false, no, type_of};

/// The values that are tried for a variable that no argument has shown.
const MOST_CANDIDATES: usize = 8;
const MOST_GUESSES: usize = 64;

/// On the runs where `condition` holds, this value lets the code follow its future.
#[derive(Clone)]
pub struct Resolution {
    site: ChoiceSite,
    condition: Term,
    value: Term,
}

impl Executor<'_, '_> {
    /// Notes the shared choices made so far, before the future is set aside or, with `is_final`, given up.
    pub(super) fn record_choices(&mut self, is_final: bool) {
        let Some(mut future) = self.state.future.take_if(|_| !self.state.path.is_dead()) else { return };
        if let Some((site, _)) = undecided_choice(&future)
            && !self.guess_witnesses(&mut future)
        {
            let reason = format!(
                "no shared value of the code was found for `sum shared {}`; give the Java variable the same name",
                site.variable
            );
            self.note_undecided(site.span, reason);
        }
        for alternative in future.alternatives.iter_mut().filter(|alternative| !alternative.choices.is_empty()) {
            let is_here = and(&self.state.path.condition(), &alternative.condition());
            for choice in alternative.choices.iter_mut().filter(|choice| is_final || !has_open(&choice.value)) {
                let condition =
                    self.logic.compact("chosen", and(&is_here, &std::mem::replace(&mut choice.is_made, no())));
                if !has_open(&choice.value) && !is_false(&condition) {
                    self.record.choices.push(Resolution {
                        site: choice.site.clone(),
                        condition,
                        value: choice.value.clone(),
                    });
                }
            }
        }
        self.state.future = Some(future);
    }

    /// Gives the open variables of shared choices values of the code, under which the future still allows the path.
    fn guess_witnesses(&mut self, future: &mut Future) -> bool {
        let (mut pending, mut n_guesses) = (vec![future.clone()], 0);
        while let Some(guess) = pending.pop().filter(|_| n_guesses < MOST_GUESSES) {
            if let Some((_, variable)) = undecided_choice(&guess) {
                for candidate in self.candidates(&variable).into_iter().rev() {
                    let mut tried = guess.clone();
                    tried
                        .alternatives
                        .iter_mut()
                        .for_each(|alternative| alternative.decide(&mut self.logic, &variable, &candidate));
                    pending.push(tried);
                }
            } else if self.proves(&any(guess.alternatives.iter().map(Alternative::condition))) {
                *future = guess;
                return true;
            } else {
                n_guesses += 1;
            }
        }
        false
    }

    /// The variable of the same name first, then other variables, then what those and the path are made of.
    fn candidates(&self, variable: &Name) -> Vec<Term> {
        let locals = self.declared_locals().iter().zip(&self.state.locals);
        let mut locals: Vec<_> = locals
            .filter_map(|(local, value)| Some((*local.name != *terms::label(variable), value.as_ref()?)))
            .collect();
        locals.sort_by_key(|(is_other, _)| *is_other);
        let mut offered: Vec<&Term> = locals.into_iter().map(|(_, value)| value).collect();
        for term in offered.clone().into_iter().chain(&self.state.path.conditions) {
            term.walk(&mut |part| {
                offered.extend(matches!(*part.kind, ExprKind::Var(_) | ExprKind::Builtin(..)).then_some(part))
            });
        }
        let wanted = terms::symbol_type(variable).unwrap_or(Type::Int);
        let mut found: Vec<Term> = Vec::new();
        for term in offered {
            let fits = type_of(term) == wanted && !terms::is_closed(term) && !self.heap.is_reference(term);
            if fits && found.len() < MOST_CANDIDATES && !found.contains(term) && self.logic.is_shared(term) {
                found.push(term.clone());
            }
        }
        found
    }

    /// Rounds of different loops cannot be paired up, so ranks in different loops are not known to agree.
    fn check_one_loop_decides<'s>(&mut self, sites: impl Iterator<Item = &'s ChoiceSite>) {
        let mut loops = BTreeMap::new();
        for site in sites {
            self.record.shared_choices.push(site.span);
            if site.region != 0 && *loops.entry(site.span).or_insert(site.region) != site.region {
                let reason = format!(
                    "two loops decide `sum shared {}`, and that they agree is not proved; bind the value that they test \
                     in the future, or use one loop",
                    site.variable
                );
                self.note_undecided(site.span, reason);
            }
        }
        self.record.shared_choices.dedup();
    }

    /// Two ranks that agree on all shared data must have a value in common for each choice.
    pub(super) fn check_shared_choices(&mut self) {
        let mut by_site: BTreeMap<ChoiceSite, Vec<Resolution>> = BTreeMap::new();
        std::mem::take(&mut self.record.choices)
            .into_iter()
            .for_each(|own| by_site.entry(own.site.clone()).or_default().push(own));
        self.check_one_loop_decides(by_site.keys());
        by_site.retain(|_, own| {
            !(own.iter().all(|other| other.value == own[0].value) && self.logic.is_shared(&own[0].value))
        });
        if by_site.is_empty() {
            return;
        }
        let (mut second, path) = self.logic.second_rank();
        for (ChoiceSite { span, variable, .. }, own) in by_site {
            let theirs: Vec<[Term; 2]> = own
                .iter()
                .map(|own| [&own.condition, &own.value].map(|term| self.logic.on_second_rank(&mut second, term)))
                .collect();
            let both_choose = and(
                &any(own.iter().map(|own| own.condition.clone())),
                &any(theirs.iter().map(|[condition, _]| condition.clone())),
            );
            let pairs = own.iter().flat_map(|own| {
                theirs
                    .iter()
                    .map(|[condition, value]| all([own.condition.clone(), condition.clone(), equal(&own.value, value)]))
            });
            match self.logic.check(&path, &implies(&both_choose, &any(pairs)), &[]) {
                Verdict::Valid => {}
                Verdict::Unknown(reason) => self.note_undecided(
                    span,
                    format!("Portent could not show that all ranks agree on `{variable}`, because {reason}"),
                ),
                Verdict::Refuted(_) => {
                    let method = self.program.method(self.root);
                    let message = format!(
                        "ranks may disagree on `sum shared {variable}`: in `{}` its value does not derive only from constants, the size, \
                         the program's arguments, and broadcast or all-reduced data. Broadcast it, or drop `shared`",
                        method.name
                    );
                    self.report(
                        Finding::error(Code::FutureMismatch, method.name_span, message)
                            .with_related(span, "the value is chosen here"),
                    );
                }
            }
        }
    }
}

/// A shared choice that conditions depend on, and whose value no argument has shown, with its open variable.
fn undecided_choice(future: &Future) -> Option<(ChoiceSite, Name)> {
    future.alternatives.iter().find_map(|alternative| {
        let constrained = open_variables(&alternative.pending);
        let mut choices = alternative.choices.iter();
        choices.find_map(|choice| {
            Some((choice.site.clone(), open_variables(&choice.value).intersection(&constrained).next()?.clone()))
        })
    })
}
