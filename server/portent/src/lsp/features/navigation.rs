//! Definition, references and rename, for the names in annotations.

use tower_lsp::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp::lsp_types::{
    GotoDefinitionParams, GotoDefinitionResponse, Location, PrepareRenameResponse, ReferenceParams, RenameParams,
    TextDocumentPositionParams, WorkspaceEdit,
};

use super::markup::plain;
use crate::lsp::view::View;

/// LSP's code for a valid request that cannot be met. lsp-types 0.94 does not have it.
const REQUEST_FAILED: i64 = -32803;

pub fn definition(view: &View, params: &GotoDefinitionParams) -> Option<GotoDefinitionResponse> {
    let (file, offset) = view.cursor(&params.text_document_position_params)?;
    Some(view.location(view.snapshot.definition(file, offset)?)?.into())
}

pub fn references(view: &View, params: &ReferenceParams) -> Option<Vec<Location>> {
    let (file, offset) = view.cursor(&params.text_document_position)?;
    let left_out = view.snapshot.definition(file, offset).filter(|_| !params.context.include_declaration);
    let spans = view.snapshot.references(file, offset).into_iter().filter(|&span| Some(span) != left_out);
    Some(spans.filter_map(|span| view.location(span)).collect())
}

pub fn prepare_rename(view: &View, params: &TextDocumentPositionParams) -> Option<PrepareRenameResponse> {
    let (file, offset) = view.cursor(params)?;
    Some(PrepareRenameResponse::Range(view.range(view.snapshot.prepare_rename(file, offset)?)?))
}

/// A name of Java's gets no answer, not an error, so that the client goes on to ask Java's server.
pub fn rename(view: &View, params: &RenameParams) -> Result<Option<WorkspaceEdit>> {
    let cursor = view.cursor(&params.text_document_position);
    let Some((file, offset)) = cursor.filter(|&(file, offset)| view.snapshot.prepare_rename(file, offset).is_some())
    else {
        return Ok(None);
    };
    let refuse = |reason: String| Error {
        code: ErrorCode::ServerError(REQUEST_FAILED),
        message: plain(&reason).into(),
        data: None,
    };
    Ok(view.workspace_edit(&view.snapshot.rename(file, offset, &params.new_name).map_err(refuse)?))
}
