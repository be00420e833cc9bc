//! `portent run`

use portent_analysis::{ModelVerdict, RunOptions, Streams};
use portent_futures::Budget;

use super::arguments::{Format, Run};
use super::sources::Sources;
use super::{CommandResult, reporting};

pub(super) fn run(arguments: &Run) -> CommandResult {
    let budget = Budget::default();
    reporting::prepare(&arguments.output, &budget)?;
    let sources = Sources::load(&arguments.paths, Default::default())?;
    let mut models = sources.models_named(arguments.model.as_deref())?;
    models.retain(|model| arguments.model.is_some() || sources.snapshot.library_of(model.span).is_some());
    // Two packages may each have a `Main`. Then the file that is named first decides.
    let is_in_first =
        |model: &ModelVerdict| sources.document(model.span).is_some_and(|own| own.is_at(&arguments.paths[0]));
    if arguments.model.is_some() && models.iter().any(is_in_first) {
        models.retain(is_in_first);
    }
    let model = match &models[..] {
        [only] => only.span,
        [] => return Err("there is nothing to run, as these files have no `main` that uses MPI".to_owned()),
        _ => {
            return Err(format!(
                "choose the `main` to run with `--model`, or give only its file; {}",
                sources.list(&models)
            ));
        }
    };
    let runner = sources.snapshot.runner(&[model], &arguments.libraries.entries(), &budget);
    let runner = runner.map_err(|message| sources.with_names(message))?;
    let options = RunOptions {
        size: arguments.size,
        arguments: arguments.arguments.clone(),
        streams: if arguments.output.format == Format::Text { Streams::Inherited } else { Streams::OutputAsErrors },
        time_limit: arguments.timeout,
    };
    let report = runner.run(model, &options, &budget)?;
    reporting::finish(&report, &sources, &arguments.output, &budget)
}
