//! Sequence charts: `portent/chart` for a client that can show one, and a page in the browser for any other.

use std::collections::BTreeMap;
use std::io::Write;

use portent_analysis::{Report, Status};
use portent_futures::Budget;
use serde::{Deserialize, Serialize};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::request::ShowDocument;
use tower_lsp::lsp_types::{Location, MessageType, ShowDocumentParams, Url};

use super::commands::parse_sizes;
use super::markup::plain;
use crate::chart::{self, Run};
use crate::lsp::server::Server;
use crate::lsp::session::Patience;
use crate::lsp::target::Target;
use crate::lsp::view::View;

pub const METHOD: &str = "portent/chart";

#[derive(Deserialize)]
pub struct ChartParams {
    pub target: Target,
    /// A run without a fault, in place of a counterexample.
    #[serde(default)]
    pub sample: bool,
}

#[derive(Serialize)]
#[serde(untagged)]
pub enum ChartResponse {
    Chart(Chart),
    Missing { reason: String },
}

#[derive(Serialize)]
pub struct Chart {
    /// As in `portent/status`.
    revision: u64,
    title: String,
    style: String,
    body: String,
    svg: String,
    /// Of the steps that are shown, by index.
    locations: BTreeMap<usize, Location>,
}

pub async fn request(server: &Server, params: ChartParams) -> Result<ChartResponse> {
    let drawn = draw(server, params, |view, run| {
        let chart::View { style, body, svg, steps } = chart::view(&view.snapshot, &run);
        let location = |step: usize| view.location(view.snapshot.place_of(&run.trace.steps[step]));
        let locations = steps.into_iter().filter_map(|step| Some((step, location(step)?)));
        Chart { revision: view.revision, style, body, svg, locations: locations.collect(), title: run.title }
    });
    Ok(drawn.await?.map_or_else(|reason| ChartResponse::Missing { reason: plain(&reason) }, ChartResponse::Chart))
}

pub async fn open_in_browser(server: &Server, params: ChartParams) -> Result<()> {
    let written =
        draw(server, params, |view, run| write_page(&chart::report_page(&view.snapshot, &[run], &Report::default())))
            .await?;
    let path = match written.and_then(|file| file.map_err(|error| format!("the chart could not be written: {error}"))) {
        Ok(path) => path,
        Err(reason) => {
            server.editor.show(MessageType::INFO, &reason);
            return Ok(());
        }
    };
    let (uri, message) = (Url::from_file_path(&path), format!("open the chart in a browser: {}", path.display()));
    server.session.update(|session| session.pages.push(path));
    if let (Ok(uri), true) = (uri, server.editor.can().show_documents) {
        let params = ShowDocumentParams { uri, external: Some(true), take_focus: Some(true), selection: None };
        if server.editor.request::<ShowDocument>(params).await.is_some_and(|result| result.success) {
            return Ok(());
        }
    }
    server.editor.show(MessageType::INFO, &message);
    Ok(())
}

/// Finds the run, which the lenses then show too, and passes it to `render`. Inside, an error says why there is none.
async fn draw<T: Send + 'static>(
    server: &Server,
    ChartParams { target, sample }: ChartParams,
    render: impl FnOnce(&View, Run<'_>) -> T + Send + 'static,
) -> Result<std::result::Result<T, String>> {
    let size = parse_sizes(&target)?.and_then(|sizes| sizes.as_slice().last().copied());
    let (session, uri) = (server.session.clone(), target.uri.clone());
    let answer = move |view: &View, budget: &Budget| {
        if sample {
            let model = target.models(view).next().ok_or("there is no `main` that uses MPI here, and no model")?;
            let trace = view.snapshot.sample_run(model.span, size, budget)?;
            return Ok(render(view, Run::sample(model, &trace)));
        }
        let found = target.find_counterexample(view).ok_or_else(|| why_no_counterexample(view, &target))?;
        if found.model.is_stale {
            return Err(format!("{} is not checked yet for its present text", found.model.name));
        }
        let chosen = found.target(view);
        session.update(|session| session.select(chosen));
        Ok(render(view, Run::counterexample(found.model, found.finding, found.trace)))
    };
    server.session.answer(uri.as_ref(), Patience::While, answer).await
}

fn why_no_counterexample(view: &View, target: &Target) -> String {
    match target.models(view).min_by_key(|model| model.status) {
        None => "there is no counterexample here".to_owned(),
        Some(model) if model.status == Status::Pending => {
            format!("{} is not checked yet for its present text", model.name)
        }
        Some(model) => format!("{} has no counterexample: {}", model.name, model.summary),
    }
}

fn write_page(page: &str) -> std::io::Result<tempfile::TempPath> {
    let mut file = tempfile::Builder::new().prefix("portent-").suffix(".html").tempfile()?;
    file.write_all(page.as_bytes())?;
    Ok(file.into_temp_path())
}
