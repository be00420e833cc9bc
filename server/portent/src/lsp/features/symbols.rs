//! The processes, functions and models of a file, or of the workspace.

#![expect(deprecated, reason = "lsp-types gives no way to build a symbol without naming its `deprecated` field")]

use portent_analysis::Symbol;
use tower_lsp::lsp_types::{
    DocumentSymbol, DocumentSymbolParams, DocumentSymbolResponse, SymbolInformation, SymbolKind, WorkspaceSymbolParams,
};

use crate::lsp::view::View;

pub fn in_document(view: &View, params: &DocumentSymbolParams) -> Option<DocumentSymbolResponse> {
    let symbols = view.snapshot.symbols(view.document(&params.text_document.uri)?.id);
    Some(match view.abilities.nested_symbols {
        true => DocumentSymbolResponse::Nested(nested(view, &symbols)),
        false => DocumentSymbolResponse::Flat(flat(view, &symbols, None)),
    })
}

/// Those that have the query's letters in order. The client ranks them.
pub fn in_workspace(view: &View, params: &WorkspaceSymbolParams) -> Vec<SymbolInformation> {
    let query = params.query.to_lowercase();
    let matches = |symbol: &SymbolInformation| {
        let mut letters = symbol.name.chars().flat_map(char::to_lowercase);
        query.chars().all(|wanted| letters.any(|letter| letter == wanted))
    };
    let documents = view.snapshot.documents().iter();
    documents.flat_map(|document| flat(view, &view.snapshot.symbols(document.id), None)).filter(matches).collect()
}

fn nested(view: &View, symbols: &[Symbol]) -> Vec<DocumentSymbol> {
    let convert = |symbol: &Symbol| {
        Some(DocumentSymbol {
            name: symbol.name.clone(),
            detail: Some(symbol.detail.clone()),
            kind: kind(symbol),
            tags: None,
            deprecated: None,
            range: view.range(symbol.extent.to(symbol.span))?,
            selection_range: view.range(symbol.span)?,
            children: Some(nested(view, &symbol.children)),
        })
    };
    named(symbols).filter_map(convert).collect()
}

fn flat(view: &View, symbols: &[Symbol], container: Option<&str>) -> Vec<SymbolInformation> {
    let with_children = |symbol: &Symbol| {
        let own = view.location(symbol.span).map(|location| SymbolInformation {
            name: symbol.name.clone(),
            kind: kind(symbol),
            tags: None,
            deprecated: None,
            location,
            container_name: container.map(str::to_owned),
        });
        own.into_iter().chain(flat(view, &symbol.children, Some(&symbol.name)))
    };
    named(symbols).flat_map(with_children).collect()
}

/// VS Code drops the whole answer if one name is empty, as it is while a declaration is being typed.
fn named(symbols: &[Symbol]) -> impl Iterator<Item = &Symbol> {
    symbols.iter().filter(|symbol| !symbol.name.is_empty())
}

fn kind(symbol: &Symbol) -> SymbolKind {
    match symbol.kind {
        portent_analysis::SymbolKind::Process => SymbolKind::CLASS,
        portent_analysis::SymbolKind::Function => SymbolKind::FUNCTION,
        portent_analysis::SymbolKind::Model => SymbolKind::MODULE,
        portent_analysis::SymbolKind::Input => SymbolKind::VARIABLE,
        portent_analysis::SymbolKind::Property => SymbolKind::PROPERTY,
    }
}
