//! The verdict on each property and invariant of a model.

use portent_explore::PropertyStatus;
use portent_futures::{Code, Finding, Ident, Model, Property, PropertyKind, Severity};

use super::evidence::Evidence;
use crate::{Diagnostic, PropertyVerdict, Status, wording};

/// Also warns of each property that holds only because its pattern never occurs.
pub(super) fn judge(model: &Model, evidence: &Evidence) -> (Vec<PropertyVerdict>, Vec<Diagnostic>) {
    let properties = model.properties.iter().map(|property| (&property.name, expects_occurrence(property)));
    let invariants = model.invariants.iter().map(|invariant| (&invariant.name, true));
    let mut warnings = Vec::new();
    let verdicts = properties.chain(invariants).enumerate().map(|(index, (name, expects_occurrence))| {
        let results = || {
            evidence
                .explorations
                .iter()
                .filter_map(|exploration| Some((exploration.size, exploration.properties.get(index)?)))
        };
        let sizes =
            |status| results().filter(|(_, result)| result.status == status).map(|(size, _)| size).collect::<Vec<_>>();
        let (violated, holds) = (sizes(PropertyStatus::Violated), sizes(PropertyStatus::Holds));
        let holds_throughout = !holds.is_empty() && holds.len() == evidence.explorations.len();
        let is_proved = evidence.proof().is_some_and(|proof| proof.properties.contains(&name.name));
        let (status, summary) = if !violated.is_empty() {
            (Status::Failed, format!("Fails with {}", wording::ranks(&violated)))
        } else if holds_throughout && expects_occurrence && results().all(|(_, result)| !result.occurred) {
            warnings.push(never_occurs(name, &holds));
            (Status::Unknown, "Says nothing: its pattern never occurs".to_owned())
        } else if let Some(missing) = &evidence.reliance.missing {
            (Status::Unknown, format!("No verdict: {missing}"))
        } else if is_proved {
            (Status::Proved, "Holds from 2 ranks up".to_owned())
        } else if holds_throughout {
            (Status::Checked, format!("Holds for {}", wording::ranks(&holds)))
        } else if holds.is_empty() {
            (Status::Unknown, "No verdict: the search ended early".to_owned())
        } else {
            (Status::Unknown, format!("Holds for {}; the other searches ended early", wording::ranks(&holds)))
        };
        PropertyVerdict { name: name.name.to_string(), span: name.span, status, summary }
    });
    (verdicts.collect(), warnings)
}

/// A bare `never` says just that its pattern does not occur.
fn expects_occurrence(property: &Property) -> bool {
    property.filter.is_some()
        || match &property.kind {
            PropertyKind::Never => false,
            PropertyKind::Exactly(count) => count.as_int() != Some(0),
            PropertyKind::Always { .. } | PropertyKind::Eventually { .. } => true,
        }
}

fn never_occurs(name: &Ident, sizes: &[u32]) -> Diagnostic {
    let message = format!(
        "The pattern of `{}` never occurs with {}, so the property says nothing. Check the pattern's name and arguments.",
        name.name,
        wording::ranks(sizes)
    );
    Finding::new(Severity::Warning, Code::Property, name.span, message).into()
}
