//! A program that works only for some arguments says so, in a `requires` on its `main`.

use portent_infer::{Reason, Source};
use portent_mpi::Profile;

use super::Mend;
use super::intended_size::precondition;
use crate::{Diagnostic, Report, Snapshot};

/// One for each condition that may rule out the inputs of the finding. The trial of a fix tells which of them do.
pub(super) fn mends(diagnostic: &Diagnostic, report: &Report, snapshot: &Snapshot) -> Option<Vec<Mend>> {
    let (launch, program) = (diagnostic.launch.as_ref()?, snapshot.program());
    let model = report.models.iter().find(|model| Some(model.span) == diagnostic.model_span)?;
    let main = program.method_at(model.span.file, model.span.start)?;
    let array = &program.body(main)?.locals.first()?.name;
    let conditions = match launch.reason {
        Reason::Tiny => vec![">= \\size".to_owned()],
        Reason::Beyond(limit) => vec![format!("<= {limit}")],
        _ => vec!["% \\size == 0".to_owned(), "% (\\size - 1) == 0".to_owned()],
    };
    let mut mends = Vec::new();
    for given in launch.given.iter().filter(|own| own.is_amount) {
        let Source::Argument(position) = given.source else { continue };
        let position = position as i64 + Profile::of(launch.library).n_launcher_arguments;
        for condition in &conditions {
            let condition = format!("{array}.length > {position} ==> parse_int({array}[{position}]) {condition}");
            mends.extend(precondition("input", &condition, model, snapshot));
        }
    }
    Some(mends)
}
