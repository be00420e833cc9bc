//! `portent/verdicts`: every program and contract of the workspace, for a client that lists them.

use portent_analysis::Status;
use portent_futures::{Finding, Severity, Span};
use serde::Serialize;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::Location;

use super::markup::plain;
use crate::lsp::server::Server;
use crate::lsp::session::Patience;
use crate::lsp::view::View;

pub const METHOD: &str = "portent/verdicts";

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Verdict {
    name: String,
    is_contract: bool,
    location: Location,
    status: &'static str,
    summary: String,
    is_stale: bool,
    /// Why it failed, or is unknown.
    reasons: Vec<Reason>,
}

#[derive(Serialize)]
struct Reason {
    message: String,
    location: Location,
}

pub async fn request(server: &Server) -> Result<Vec<Verdict>> {
    server.session.answer(None, Patience::Moment, |view, _| verdicts(view)).await
}

fn verdicts(view: &View) -> Vec<Verdict> {
    let verdict = |name: &str, span: Span, status: Status, summary: &str, is_stale: bool| {
        let (name, location, status, summary) = (name.to_owned(), view.location(span)?, status.name(), plain(summary));
        Some(Verdict { name, is_contract: true, location, status, summary, is_stale, reasons: Vec::new() })
    };
    let reason = |own: &Finding| Some(Reason { message: plain(&own.message), location: view.location(own.span)? });
    let models = view.report.models.iter().filter_map(|model| {
        let found = view.report.findings_of(model).filter(|own| own.is_gap || own.finding.severity > Severity::Info);
        let reasons = found.filter_map(|diagnostic| reason(&diagnostic.finding)).collect();
        let own = verdict(&model.name, model.span, model.status, &model.summary, model.is_stale)?;
        Some(Verdict { is_contract: false, reasons, ..own })
    });
    let methods = view.report.methods.iter();
    models
        .chain(methods.filter_map(|own| verdict(&own.name, own.span, own.status, &own.summary, own.is_stale)))
        .collect()
}
