//! What the server and the client can do.

use portent_analysis::ColumnUnit;
use serde_json::{Value, json};
use tower_lsp::lsp_types::{
    ClientCapabilities, CodeActionKind, CodeActionOptions, CodeLensOptions, CompletionItemKind, CompletionOptions,
    ExecuteCommandOptions, OneOf, PositionEncodingKind, RenameOptions, ServerCapabilities, SignatureHelpOptions,
    TextDocumentSyncKind, TextDocumentSyncOptions, WorkDoneProgressOptions, WorkspaceFoldersServerCapabilities,
    WorkspaceServerCapabilities,
};

use super::features::commands;

/// What the client can do.
#[derive(Clone, Copy, Debug)]
pub struct Abilities {
    pub unit: ColumnUnit,
    pub hover_markdown: bool,
    pub completion_markdown: bool,
    pub signature_markdown: bool,
    /// It knows the kinds of completions that came after LSP's first version.
    pub newer_completion_kinds: bool,
    pub related_information: bool,
    pub code_descriptions: bool,
    /// Otherwise a code action can only be a command.
    pub action_literals: bool,
    pub prepare_rename: bool,
    pub snippets: bool,
    pub label_offsets: bool,
    pub nested_symbols: bool,
    pub progress: bool,
    pub refresh_lenses: bool,
    pub refresh_hints: bool,
    pub watch_files: bool,
    /// It can watch a folder that is not in the workspace.
    pub watch_any_folder: bool,
    pub give_settings: bool,
    pub show_documents: bool,
    pub versioned_edits: bool,
    /// It wants `portent/status`.
    pub status: bool,
    /// It has the command `portent.run`.
    pub terminal: bool,
    /// The workspace's programs may be run. This is no setting, as a project could give that.
    pub is_trusted: bool,
}

impl Abilities {
    pub fn new(capabilities: &ClientCapabilities) -> Abilities {
        let capabilities = json!(capabilities);
        let has = |pointer: &str| capabilities.pointer(pointer) == Some(&Value::Bool(true));
        let lists = |pointer: &str, item: Value| {
            capabilities.pointer(pointer).and_then(Value::as_array).is_some_and(|items| items.contains(&item))
        };
        let has_markdown = |pointer: &str| lists(pointer, "markdown".into());
        let has_kind = |kind| lists("/textDocument/completion/completionItemKind/valueSet", json!(kind));
        Abilities {
            unit: if lists("/general/positionEncodings", "utf-8".into()) {
                ColumnUnit::Utf8
            } else {
                ColumnUnit::Utf16
            },
            hover_markdown: has_markdown("/textDocument/hover/contentFormat"),
            completion_markdown: has_markdown("/textDocument/completion/completionItem/documentationFormat"),
            signature_markdown: has_markdown("/textDocument/signatureHelp/signatureInformation/documentationFormat"),
            newer_completion_kinds: has_kind(CompletionItemKind::EVENT) && has_kind(CompletionItemKind::CONSTANT),
            related_information: has("/textDocument/publishDiagnostics/relatedInformation"),
            code_descriptions: has("/textDocument/publishDiagnostics/codeDescriptionSupport"),
            action_literals: capabilities.pointer("/textDocument/codeAction/codeActionLiteralSupport").is_some(),
            prepare_rename: has("/textDocument/rename/prepareSupport"),
            snippets: has("/textDocument/completion/completionItem/snippetSupport"),
            label_offsets: has(
                "/textDocument/signatureHelp/signatureInformation/parameterInformation/labelOffsetSupport",
            ),
            nested_symbols: has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            progress: has("/window/workDoneProgress"),
            refresh_lenses: has("/workspace/codeLens/refreshSupport"),
            refresh_hints: has("/workspace/inlayHint/refreshSupport"),
            watch_files: has("/workspace/didChangeWatchedFiles/dynamicRegistration"),
            watch_any_folder: has("/workspace/didChangeWatchedFiles/relativePatternSupport"),
            give_settings: has("/workspace/configuration"),
            show_documents: has("/window/showDocument/support"),
            versioned_edits: has("/workspace/workspaceEdit/documentChanges"),
            status: has("/experimental/portentStatus"),
            terminal: has("/experimental/portentRun"),
            is_trusted: !has("/experimental/portentUntrusted"),
        }
    }
}

/// No semantic tokens and no formatting: an editor takes those from one server only, and that should be Java's.
pub fn server_capabilities(abilities: Abilities) -> ServerCapabilities {
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::INCREMENTAL),
        save: Some(true.into()),
        ..TextDocumentSyncOptions::default()
    };
    let code_actions = CodeActionOptions {
        code_action_kinds: Some(vec![
            CodeActionKind::EMPTY,
            CodeActionKind::QUICKFIX,
            CodeActionKind::REFACTOR_REWRITE,
        ]),
        ..CodeActionOptions::default()
    };
    let folders =
        WorkspaceFoldersServerCapabilities { supported: Some(true), change_notifications: Some(OneOf::Left(true)) };
    let rename =
        RenameOptions { prepare_provider: Some(true), work_done_progress_options: WorkDoneProgressOptions::default() };
    let is_utf8 = abilities.unit == ColumnUnit::Utf8;
    ServerCapabilities {
        position_encoding: Some(if is_utf8 { PositionEncodingKind::UTF8 } else { PositionEncodingKind::UTF16 }),
        text_document_sync: Some(sync.into()),
        hover_provider: Some(true.into()),
        code_lens_provider: Some(CodeLensOptions { resolve_provider: Some(false) }),
        code_action_provider: Some(if abilities.action_literals { code_actions.into() } else { true.into() }),
        completion_provider: Some(CompletionOptions {
            trigger_characters: Some(vec!["\\".to_owned()]),
            ..CompletionOptions::default()
        }),
        signature_help_provider: Some(SignatureHelpOptions {
            trigger_characters: Some(vec!["(".to_owned(), ",".to_owned()]),
            ..SignatureHelpOptions::default()
        }),
        definition_provider: Some(OneOf::Left(true)),
        references_provider: Some(OneOf::Left(true)),
        rename_provider: Some(if abilities.prepare_rename { OneOf::Right(rename) } else { OneOf::Left(true) }),
        document_symbol_provider: Some(OneOf::Left(true)),
        workspace_symbol_provider: Some(OneOf::Left(true)),
        inlay_hint_provider: Some(OneOf::Left(true)),
        execute_command_provider: Some(ExecuteCommandOptions {
            commands: commands::ALL.map(str::to_owned).into(),
            work_done_progress_options: WorkDoneProgressOptions { work_done_progress: Some(true) },
        }),
        workspace: Some(WorkspaceServerCapabilities { workspace_folders: Some(folders), file_operations: None }),
        ..ServerCapabilities::default()
    }
}
