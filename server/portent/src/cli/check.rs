//! `portent check`

use std::time::Instant;

use portent_analysis::{ModelVerdict, Request};
use portent_futures::Budget;

use super::arguments::{Check, Format};
use super::sources::Sources;
use super::{CommandResult, output, progress, reporting, terminal};

pub(super) fn run(arguments: &Check) -> CommandResult {
    let mut budget = Budget::default();
    budget.deadline = arguments.timeout.map(|timeout| Instant::now() + timeout);
    reporting::prepare(&arguments.output, &budget)?;
    let sources = Sources::load(&arguments.paths, arguments.configuration())?;
    let chosen = arguments.model.as_deref().map(|name| sources.models_named(Some(name))).transpose()?;
    let only = chosen.map(|models| models.iter().map(|model| model.span).collect());
    let request = Request { omits_others: arguments.model.is_some(), only, is_only_check: true, ..Request::default() };
    // Once the time is up, the report is about to follow.
    let line = |model: &ModelVerdict| budget.check().map(|()| output::verdict(model, &sources)).unwrap_or_default();
    let line = (arguments.output.format == Format::Text).then_some(&line as progress::Line<'_>);
    let mut report =
        progress::with_bar(line, |observer| sources.snapshot.check(&Request { observer, ..request }, &budget));
    if arguments.confirm {
        let starting = |name: &str| terminal::note(&format!("running `{name}` to confirm what was found"));
        sources.snapshot.confirm(&mut report, &arguments.libraries.entries(), &budget, &starting);
    }
    reporting::finish(&report, &sources, &arguments.output, &budget)
}
