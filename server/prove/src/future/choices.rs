//! What an alternative remembers of the `sum shared` terms that it has passed.

use std::collections::{BTreeMap, BTreeSet};

use portent_futures::{Name, Span, Type};

use super::{Alternative, Future};
use crate::logic::Logic;
use crate::logic::terms::{Term, and, int, no, or, type_of};

/// The value of a `sum shared`, where `is_made` holds. Ranks must agree on choices with equal sites and indices.
#[derive(Clone, PartialEq)]
pub struct SharedChoice {
    /// Where the variable is declared.
    pub site: Span,
    pub variable: Name,
    /// How often the rank has passed the site before.
    pub index: Term,
    /// The marker of the loop in whose round it is made, or 0.
    pub region: u32,
    pub value: Term,
    pub is_made: Term,
}

/// How often each site has been passed; one that is missing, never.
pub type Passes = BTreeMap<Span, Term>;

impl Future {
    /// Unknown where the code's actions so far fit runs of the future that pass the site unequally often.
    pub fn n_passes(&self, logic: &mut Logic, site: Span) -> Term {
        let Some((last, others)) = self.alternatives.split_last() else { return int(0) };
        let count = last.n_passes(site);
        if others.iter().any(|other| other.lineage != last.lineage)
            && others.iter().any(|other| other.n_passes(site) != count)
        {
            return logic.fresh("passes", &Type::Int);
        }
        others.iter().fold(count, |later, own| logic.choose("passes", &own.condition(), &own.n_passes(site), &later))
    }

    pub fn set_passes(&mut self, site: Span, count: &Term) {
        self.alternatives.iter_mut().for_each(|alternative| _ = alternative.passes.insert(site, count.clone()));
    }
}

impl Alternative {
    pub fn n_passes(&self, site: Span) -> Term {
        self.passes.get(&site).cloned().unwrap_or(int(0))
    }

    /// Whether a rank that both allow may count on the values of either.
    ///
    /// Agreement is checked for one pass and two ranks at a time. That gives one run for all ranks only if a rank's
    /// options are independent of each other, and each is between two values.
    pub fn can_pool_choices(&self, other: &Alternative) -> bool {
        let own = self.choices.iter().filter(|choice| !other.choices.contains(choice));
        let mut differing = own.chain(other.choices.iter().filter(|choice| !self.choices.contains(choice)));
        self.passes == other.passes
            && differing.next().is_none_or(|first| {
                type_of(&first.value) == Type::Boolean
                    && differing.all(|choice| (choice.site, &choice.index) == (first.site, &first.index))
            })
    }

    /// Its own choices count where the first condition holds, and those of `other` where the second does.
    pub(super) fn merge_choices(&mut self, logic: &mut Logic, conditions: [&Term; 2], other: Alternative) {
        for site in self.passes.keys().chain(other.passes.keys()).copied().collect::<BTreeSet<_>>() {
            let count = logic.choose("passes", conditions[0], &self.n_passes(site), &other.n_passes(site));
            self.passes.insert(site, count);
        }
        let mut theirs = other.choices;
        for own in &mut self.choices {
            let is_twin = |their: &SharedChoice| {
                (their.site, their.region, &their.index, &their.value) == (own.site, own.region, &own.index, &own.value)
            };
            let twin = theirs.iter().position(is_twin);
            let by_them = twin.map_or(no(), |position| and(conditions[1], &theirs.remove(position).is_made));
            own.is_made = logic.compact("chosen", or(&and(conditions[0], &own.is_made), &by_them));
        }
        self.choices.extend(
            theirs.into_iter().map(|their| SharedChoice { is_made: and(conditions[1], &their.is_made), ..their }),
        );
    }
}
