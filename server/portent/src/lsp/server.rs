//! Hands each message to the session or to its feature. No handler waits before it has done so, which keeps the order.

use serde_json::Value;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::notification::{Notification, WorkDoneProgressCancel};
use tower_lsp::lsp_types::request::WorkspaceConfiguration;
use tower_lsp::lsp_types::*;
use tower_lsp::{LanguageServer, LspServiceBuilder};

use super::editor::Editor;
use super::features::{
    charts, code_actions, commands, completion, hover, inlay_hints, lenses, navigation, real_runs, symbols, verdicts,
};
use super::session::{Patience, SessionHandle};
use super::view::View;
use super::{capabilities, settings, transport, watchers};

pub struct Server {
    pub editor: Editor,
    pub session: SessionHandle,
    /// They are read once the client may be sent what they hold.
    first_words: std::sync::Mutex<Option<InitializeParams>>,
}

impl Server {
    pub fn new(editor: Editor, session: SessionHandle) -> Server {
        Server { editor, session, first_words: std::sync::Mutex::default() }
    }

    /// The methods that tower-lsp's trait does not have.
    pub fn routes(builder: LspServiceBuilder<Server>) -> LspServiceBuilder<Server> {
        builder
            .custom_method(charts::METHOD, charts::request)
            .custom_method(verdicts::METHOD, verdicts::request)
            .custom_method(real_runs::PROGRAMS_METHOD, real_runs::programs)
            .custom_method(WorkDoneProgressCancel::METHOD, Server::cancel_progress)
            .custom_method(transport::LOST_CHANGE, Server::lose_change)
    }

    async fn cancel_progress(&self, params: WorkDoneProgressCancelParams) {
        self.editor.cancellations.cancel(&params.token);
    }

    async fn lose_change(&self, document: TextDocumentIdentifier) {
        self.session.update(move |session| session.lose(&document.uri));
    }

    /// For an answer that needs neither a check's results nor much time.
    async fn look_up<P: Send + 'static, T: Send + 'static>(&self, params: P, answer: fn(&View, &P) -> T) -> Result<T> {
        self.session.answer(None, Patience::None, move |view, _| answer(view, &params)).await
    }

    async fn fetch_settings(&self) {
        if !self.editor.can().give_settings {
            return;
        }
        let item = ConfigurationItem { scope_uri: None, section: Some(settings::SECTION.to_owned()) };
        let answer = self.editor.request::<WorkspaceConfiguration>(ConfigurationParams { items: vec![item] }).await;
        if let Some(section) = answer.into_iter().flatten().find(Value::is_object) {
            self.session.update(move |session| session.configure(&section));
        }
    }
}

#[tower_lsp::async_trait]
impl LanguageServer for Server {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        self.editor.introduce(&params.capabilities);
        if let Ok(mut first_words) = self.first_words.lock() {
            *first_words = Some(params);
        }
        Ok(InitializeResult {
            capabilities: capabilities::server_capabilities(self.editor.can()),
            server_info: Some(ServerInfo {
                name: "portent".to_owned(),
                version: Some(env!("CARGO_PKG_VERSION").to_owned()),
            }),
        })
    }

    async fn initialized(&self, _: InitializedParams) {
        let Some(params) = self.first_words.lock().ok().and_then(|mut params| params.take()) else { return };
        let folders = params.workspace_folders.map(uris_of).filter(|folders| !folders.is_empty());
        let roots = folders.unwrap_or_else(|| Vec::from_iter(params.root_uri));
        let options = params.initialization_options.unwrap_or_default();
        let has_options = options.as_object().is_some_and(|options| !options.is_empty());
        watchers::watch_workspace(&self.editor);
        watchers::watch_above(&self.editor, &roots);
        self.session.update(move |session| {
            session.configure(&options);
            session.change_roots(&roots, &[]);
        });
        if !has_options {
            self.fetch_settings().await;
        }
    }

    async fn shutdown(&self) -> Result<()> {
        self.session.end();
        Ok(())
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        self.session.update(|session| session.open(params.text_document));
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        self.session.update(|session| session.edit(params));
    }

    async fn did_save(&self, _: DidSaveTextDocumentParams) {
        self.session.update(|session| session.save());
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.session.update(move |session| session.close(&params.text_document.uri));
    }

    async fn did_change_watched_files(&self, params: DidChangeWatchedFilesParams) {
        let uris: Vec<Url> = params.changes.into_iter().map(|change| change.uri).collect();
        self.session.update(move |session| session.refresh(&uris));
    }

    async fn did_change_workspace_folders(
        &self,
        DidChangeWorkspaceFoldersParams { event }: DidChangeWorkspaceFoldersParams,
    ) {
        let (added, removed) = (uris_of(event.added), uris_of(event.removed));
        watchers::unwatch_above(&self.editor, &removed);
        watchers::watch_above(&self.editor, &added);
        self.session.update(move |session| session.change_roots(&added, &removed));
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        // Without our section it only says that something changed.
        if params.settings.get(settings::SECTION).is_some() {
            self.session.update(move |session| session.configure(&params.settings));
        } else {
            self.fetch_settings().await;
        }
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        self.session.answer(None, Patience::None, move |view, budget| hover::answer(view, &params, budget)).await
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        let uri = params.text_document.uri.clone();
        let patience = if self.editor.can().refresh_lenses { Patience::Moment } else { Patience::While };
        self.session.answer(Some(&uri), patience, move |view, _| Some(lenses::answer(view, &params))).await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        let uri = params.text_document.uri.clone();
        self.session
            .answer(Some(&uri), Patience::While, move |view, budget| Some(code_actions::answer(view, &params, budget)))
            .await
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        self.session
            .answer(None, Patience::None, move |view, budget| Some(inlay_hints::answer(view, &params, budget)))
            .await
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        self.look_up(params, completion::answer).await
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Result<Option<SignatureHelp>> {
        self.look_up(params, completion::signature_help).await
    }

    async fn goto_definition(&self, params: GotoDefinitionParams) -> Result<Option<GotoDefinitionResponse>> {
        self.look_up(params, navigation::definition).await
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        self.look_up(params, navigation::references).await
    }

    async fn prepare_rename(&self, params: TextDocumentPositionParams) -> Result<Option<PrepareRenameResponse>> {
        self.look_up(params, navigation::prepare_rename).await
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        self.look_up(params, navigation::rename).await?
    }

    async fn document_symbol(&self, params: DocumentSymbolParams) -> Result<Option<DocumentSymbolResponse>> {
        self.look_up(params, symbols::in_document).await
    }

    async fn symbol(&self, params: WorkspaceSymbolParams) -> Result<Option<Vec<SymbolInformation>>> {
        self.look_up(params, symbols::in_workspace).await.map(Some)
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        commands::execute(self, params).await
    }
}

fn uris_of(folders: Vec<WorkspaceFolder>) -> Vec<Url> {
    folders.into_iter().map(|folder| folder.uri).collect()
}
