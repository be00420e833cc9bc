//! What a user could state so that a proof which failed goes through.

use std::collections::BTreeSet;

use portent_futures::written_name;

use crate::logic::{Reasoner, Term};
use crate::program::{Field, Program, sites};

/// Looks in the first of the `failed` conditions for values of which the proof knew too little.
pub fn advice(program: &Program, failed: &[Vec<Term>], reasoner: &Reasoner) -> Option<String> {
    let symbols: BTreeSet<_> =
        Term::subterms_of(failed.first()?.iter().copied()).into_iter().filter_map(Term::symbol).collect();
    let occurs = |value: Term| {
        let value = reasoner.resolve(value);
        value.is_datum() && value.symbol().is_some_and(|symbol| symbols.contains(&symbol))
    };
    let names = program.variables.iter().filter(|(head, _)| occurs(*head)).map(|(_, name)| written_name(name));
    let names: Vec<String> = names.collect::<BTreeSet<_>>().into_iter().map(|name| format!("`{name}`")).collect();
    if !names.is_empty() {
        return Some(format!(
            "The proof depends on how a loop changes {}, so an `invariant` of the model that says what holds of {} in every round may help.",
            names.join(" and "),
            if names.len() == 1 { "it" } else { "them" },
        ));
    }
    let received = sites(&program.items).into_iter().filter_map(|site| site.receive());
    let mut values = received.flat_map(|receive| &receive.contents.values);
    values.any(|&(field, value)| matches!(field, Field::First | Field::Element) && occurs(value)).then(|| {
        "The proof depends on a received value, so a `claim` after the receive that says what holds of it may help."
            .to_owned()
    })
}
