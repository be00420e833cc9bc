//! `portent.showAssumptions`: from a verdict's lens to the lines that it took on trust.

use portent_futures::{Assumptions, Span};
use serde::Serialize;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::request::ShowDocument;
use tower_lsp::lsp_types::{Command, Location, MessageType, ShowDocumentParams};

use super::commands::SHOW_ASSUMPTIONS;
use crate::lsp::server::Server;
use crate::lsp::session::Patience;
use crate::lsp::target::Target;
use crate::lsp::view::View;

#[derive(Serialize)]
pub struct Item {
    kind: &'static str,
    message: String,
    /// `Ring.java:12`
    place: String,
    location: Location,
}

/// For the verdict on the model or method whose `name` stands at `span`.
pub fn lens(view: &View, span: Span, name: &str, assumptions: &Assumptions) -> Option<Command> {
    let target = Target { uri: Some(view.location(span)?.uri), model: Some(name.to_owned()), ..Target::default() };
    (!assumptions.is_empty()).then(|| target.command(SHOW_ASSUMPTIONS, "Show assumptions"))
}

/// Gives the list. Unless the client shows that itself, the user is asked which to go to.
pub async fn show(server: &Server, target: Target) -> Result<Vec<Item>> {
    let view = server.session.view(target.uri.as_ref(), Patience::UntilDone).await?;
    let mut all = Assumptions::default();
    target.models(&view).for_each(|model| all.include(&model.assumptions));
    let methods = view.report.methods.iter().filter(|method| target.names(&view.snapshot, &method.name, method.span));
    methods.for_each(|method| all.include(&method.assumptions));
    let items = all.iter().filter_map(|own| {
        let (place, location) = view.named_place(own.span)?;
        Some(Item { kind: own.kind.name(), message: own.message.clone(), place, location })
    });
    let items: Vec<Item> = items.collect();
    if items.is_empty() {
        server.editor.show(MessageType::INFO, "no clean verdict here rests on an assumption");
    } else if !target.only_lists {
        let titles: Vec<String> = items.iter().map(|item| format!("{}: {}", item.place, item.message)).collect();
        if let Some(chosen) = server.editor.choose("Portent assumed that:", &titles).await
            && server.editor.can().show_documents
        {
            let Location { uri, range } = items[chosen].location.clone();
            let params = ShowDocumentParams { uri, external: None, take_focus: Some(true), selection: Some(range) };
            server.editor.tell::<ShowDocument>(params);
        }
    }
    Ok(items)
}
