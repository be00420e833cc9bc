//! Keeps the workspace in step with the client's buffers, folders and settings, and with the disk.

use std::path::Path;
use std::sync::Arc;

use portent_analysis::{Cause, Language};
use serde_json::Value;
use tower_lsp::lsp_types::{DidChangeTextDocumentParams, MessageType, TextDocumentItem, Url};

use super::Session;
use crate::lsp::settings::EditorSettings;
use crate::lsp::view::{Buffer, path_among, path_of, span_in};

impl Session {
    pub fn open(&mut self, TextDocumentItem { uri, language_id, version, text }: TextDocumentItem) {
        let path = path_of(&uri);
        let language = Language::of(&path).or(match language_id.as_str() {
            "java" => Some(Language::Java),
            "portent-future" | "future" => Some(Language::Future),
            _ => None,
        });
        // These two are a library's class and an old revision, which would stand beside the user's own.
        let Some(language) = language.filter(|_| !matches!(uri.scheme(), "jdt" | "git")) else { return };
        self.make_way(&path);
        let path = self.workspace.known_path(&path_among(&self.buffers, &uri));
        self.workspace.open(&path, language, &text);
        self.publisher.expire(&uri);
        self.focus = Some(path.clone());
        Arc::make_mut(&mut self.buffers).insert(path, Buffer { uri, version, is_lost: false });
        self.unsettled = Some(Cause::Saved);
    }

    /// Moves a buffer that stands for `path` through a link to its own path, as the file is now opened by this one too.
    fn make_way(&mut self, path: &Path) {
        let Some(own) = self.buffers.get(path).map(|buffer| path_of(&buffer.uri)).filter(|own| own != path) else {
            return;
        };
        let buffers = Arc::make_mut(&mut self.buffers);
        if let (Some(buffer), Some(document)) = (buffers.remove(path), self.workspace.document(path).cloned()) {
            self.workspace.open(&own, document.language, &document.text);
            buffers.insert(own, buffer);
        }
    }

    pub fn edit(&mut self, params: DidChangeTextDocumentParams) {
        let path = path_among(&self.buffers, &params.text_document.uri);
        let Some(buffer) = Arc::make_mut(&mut self.buffers).get_mut(&path) else { return };
        buffer.version = params.text_document.version;
        for change in params.content_changes {
            let Some(document) = self.workspace.document(&path) else { return };
            let range = change.range.map(|range| span_in(document, range, self.editor.can()).range());
            buffer.is_lost &= range.is_some();
            self.workspace.edit(&path, range.unwrap_or(0..document.text.len()), &change.text);
        }
        self.asks.clear();
        self.focus = Some(path);
        self.unsettled = Some(Cause::Typed);
    }

    pub fn lose(&mut self, uri: &Url) {
        let path = path_among(&self.buffers, uri);
        if let Some(buffer) = Arc::make_mut(&mut self.buffers).get_mut(&path) {
            buffer.is_lost = true;
            self.unsettled = Some(Cause::Typed);
        }
    }

    pub fn save(&mut self) {
        // This is the only sign of life on disk that such a client gives.
        if !self.editor.can().watch_files {
            self.workspace.refresh_all();
        }
        self.unsettled = Some(Cause::Saved);
    }

    pub fn close(&mut self, uri: &Url) {
        let path = path_among(&self.buffers, uri);
        if Arc::make_mut(&mut self.buffers).remove(&path).is_some() {
            self.workspace.close(&path);
            self.unsettled = Some(Cause::Saved);
        }
    }

    pub fn refresh(&mut self, uris: &[Url]) {
        uris.iter().for_each(|uri| self.workspace.refresh(&path_of(uri)));
        self.unsettled = Some(Cause::Saved);
    }

    pub fn change_roots(&mut self, added: &[Url], removed: &[Url]) {
        for root in removed.iter().map(path_of) {
            self.workspace.remove_root(&root);
        }
        for root in added.iter().filter(|uri| uri.scheme() == "file").map(path_of) {
            self.workspace.add_root(&root);
        }
        self.unsettled = Some(Cause::Saved);
    }

    pub fn configure(&mut self, value: &Value) {
        let (settings, problems) = EditorSettings::parse(value);
        problems.iter().for_each(|problem| self.editor.show(MessageType::WARNING, problem));
        if settings.analysis != self.settings.analysis {
            self.workspace.configure(settings.analysis.clone());
            self.asks.clear();
            self.is_reconfigured = true;
            self.unsettled = Some(Cause::Saved);
        }
        if settings.hides_inlay_hints != self.settings.hides_inlay_hints {
            self.refresh_hints();
        }
        if settings.trace_lenses != self.settings.trace_lenses {
            self.refresh_lenses();
        }
        self.settings = settings;
    }
}
