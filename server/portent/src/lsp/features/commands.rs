//! `workspace/executeCommand`. Each command takes one [`Target`], a URI, or nothing.

use portent_analysis::{Sizes, Status};
use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{ExecuteCommandParams, MessageType, ProgressToken};

use super::charts::{self, ChartParams};
use super::{assumptions, real_runs};
use crate::lsp::check::Ask;
use crate::lsp::server::Server;
use crate::lsp::session::{CancelOnDrop, Patience};
use crate::lsp::target::Target;

pub const RUN_MODEL_CHECK: &str = "portent.runModelCheck";
pub const CANCEL_MODEL_CHECK: &str = "portent.cancelModelCheck";
pub const SHOW_COUNTEREXAMPLE: &str = "portent.showCounterexample";
pub const SELECT_COUNTEREXAMPLE: &str = "portent.selectCounterexample";
pub const SHOW_SAMPLE_RUN: &str = "portent.showSampleRun";
pub const SHOW_ASSUMPTIONS: &str = "portent.showAssumptions";
pub const REPRODUCE: &str = "portent.reproduce";
pub const ALL: [&str; 7] = [
    RUN_MODEL_CHECK,
    CANCEL_MODEL_CHECK,
    SHOW_COUNTEREXAMPLE,
    SELECT_COUNTEREXAMPLE,
    SHOW_SAMPLE_RUN,
    SHOW_ASSUMPTIONS,
    REPRODUCE,
];

/// LSP can offer a choice, but cannot ask for text.
const USUAL_SIZES: &str = "The usual sizes";
const SIZE_CHOICES: [&str; 5] = [USUAL_SIZES, "2..12", "2..32", "64", "256"];
const MAX_VERDICTS_TOLD: usize = 3;

pub async fn execute(server: &Server, params: ExecuteCommandParams) -> Result<Option<Value>> {
    let target = parse_target(params.arguments.into_iter().next().unwrap_or_default())?;
    let token = params.work_done_progress_params.work_done_token;
    match params.command.as_str() {
        RUN_MODEL_CHECK => return run_model_check(server, target, token).await,
        REPRODUCE => return real_runs::reproduce(server, target, token).await,
        CANCEL_MODEL_CHECK => server.session.update(|session| session.cancel_model_check()),
        SELECT_COUNTEREXAMPLE => server.session.update(|session| session.select(target)),
        SHOW_COUNTEREXAMPLE => charts::open_in_browser(server, ChartParams { target, sample: false }).await?,
        SHOW_SAMPLE_RUN => charts::open_in_browser(server, ChartParams { target, sample: true }).await?,
        SHOW_ASSUMPTIONS => return Ok(Some(json!(assumptions::show(server, target).await?))),
        other => return Err(Error::invalid_params(format!("Portent has no command `{other}`"))),
    }
    Ok(None)
}

pub fn parse_sizes(target: &Target) -> Result<Option<Sizes>> {
    let sizes = target.sizes.as_ref().map(Sizes::deserialize).transpose();
    sizes.map_err(|error| Error::invalid_params(format!("wrong sizes: {error}")))
}

fn parse_target(argument: Value) -> Result<Target> {
    let argument = if argument.is_string() { json!({ "uri": argument }) } else { argument };
    let target = Option::<Target>::deserialize(argument).map(Option::unwrap_or_default);
    target.map_err(|error| Error::invalid_params(format!("wrong argument: {error}")))
}

/// Answers with the verdicts, or with nothing if it was cancelled.
async fn run_model_check(server: &Server, mut target: Target, token: Option<ProgressToken>) -> Result<Option<Value>> {
    if target.ask_sizes && target.sizes.is_none() {
        let question = server.editor.choose("With how many ranks should Portent check?", &SIZE_CHOICES);
        let Some(choice) = question.await.map(|position| SIZE_CHOICES[position]) else { return Ok(None) };
        target.sizes = (choice != USUAL_SIZES).then(|| choice.into());
    }
    let ask = Ask { sizes: parse_sizes(&target)?, target: target.clone() };
    let mut guard = server.session.query(|session| CancelOnDrop(session.ask(ask, token))).await?;
    let view = server.session.view(target.uri.as_ref(), Patience::UntilDone).await;
    // The check of the other files goes on.
    let budget = std::mem::take(&mut guard.0);
    let Ok(view) = view else { return Ok(None) };
    let models: Vec<_> = target.models(&view).collect();
    if budget.is_cancelled() || models.iter().any(|model| model.status == Status::Pending || model.is_stale) {
        return Ok(None);
    }
    let message = match models.len() {
        0 => "there is no `main` that uses MPI here, and no model".to_owned(),
        1..=MAX_VERDICTS_TOLD => {
            models.iter().map(|model| format!("{}: {}", model.name, model.summary)).collect::<Vec<_>>().join("; ")
        }
        count => {
            format!("{} of {count} models pass", models.iter().filter(|model| model.status >= Status::Checked).count())
        }
    };
    server.editor.show(MessageType::INFO, &message);
    let verdicts = models.iter().map(|model| {
        json!({ "name": model.name, "status": model.status.to_string(), "summary": model.summary, "sizes": model.sizes })
    });
    Ok(Some(json!({ "models": verdicts.collect::<Vec<_>>() })))
}
