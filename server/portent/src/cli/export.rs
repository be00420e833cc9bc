//! `portent export`

use portent_analysis::{Configuration, ExportTarget};
use portent_futures::Budget;

use super::arguments::{Export, Target};
use super::sources::Sources;
use super::{CommandResult, Outcome, terminal};

pub(super) fn run(arguments: &Export) -> CommandResult {
    let sources = Sources::load(&arguments.paths, Configuration::default())?;
    let models = sources.models_named(arguments.model.as_deref())?;
    let model = match models.as_slice() {
        [model] => model,
        [] => return Err(format!("there is nothing to export: {}", sources.list(&models))),
        _ if arguments.model.is_some() => {
            return Err(format!("name only the file that you mean; {}", sources.list(&models)));
        }
        _ => return Err(format!("say which model to export with --model NAME; {}", sources.list(&models))),
    };
    let target = match arguments.to {
        Target::Mcrl2 => ExportTarget::Mcrl2,
        Target::Promela => ExportTarget::Promela,
    };
    let exported =
        sources.snapshot.export(model.span, target, arguments.size, &Budget::default()).map_err(|refusal| {
            format!("cannot export {}: {}: {}", model.name, sources.file_and_line(refusal.span), refusal.reason)
        })?;
    for caveat in &exported.caveats {
        terminal::warning(&format!("{}: {}", sources.file_and_line(caveat.span), caveat.reason));
    }
    terminal::print(&exported.text)?;
    Ok(Outcome::Clean)
}
