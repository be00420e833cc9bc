//! A language client for the tests and the benchmark. It keeps the texts, and finds places in them by their words.

mod connection;

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde_json::{Value, json};
use tower_lsp::lsp_types::Url;

pub use connection::Connection;

pub struct Client {
    pub server: Connection,
    folder: tempfile::TempDir,
    buffers: BTreeMap<String, Buffer>,
}

struct Buffer {
    version: u64,
    text: String,
}

/// What goes into `initialize`.
pub struct Setup<'a> {
    /// Written to the one root, by name.
    pub files: &'a [(&'a str, &'a str)],
    pub settings: Value,
    pub capabilities: Value,
    /// What the server gets besides the test's own.
    pub environment: &'a [(&'a str, &'a str)],
}

impl Default for Setup<'_> {
    fn default() -> Self {
        let capabilities = json!({
            "experimental": { "portentStatus": true },
            "textDocument": {
                "hover": { "contentFormat": ["markdown"] },
                "publishDiagnostics": { "relatedInformation": true },
                "codeAction": { "codeActionLiteralSupport": { "codeActionKind": { "valueSet": [] } } },
            },
            "window": { "workDoneProgress": true, "showDocument": { "support": true } },
            "workspace": { "codeLens": { "refreshSupport": true }, "didChangeWatchedFiles": { "dynamicRegistration": true } },
        });
        Setup { files: &[], settings: Value::Null, capabilities, environment: &[] }
    }
}

impl Client {
    /// A server that has checked one open file.
    pub fn with(name: &str, text: &str) -> Client {
        let mut client = Client::start(Setup::default());
        client.open(name, text);
        client.settle();
        client
    }

    pub fn start(setup: Setup<'_>) -> Client {
        let folder = tempfile::Builder::new().prefix("portent é ").tempdir().unwrap();
        setup.files.iter().for_each(|(name, text)| write(&folder.path().join(name), text));
        let server = Connection::with_environment(setup.environment);
        let mut client = Client { server, folder, buffers: BTreeMap::new() };
        let params = json!({ "rootUri": client.uri(""), "capabilities": setup.capabilities, "initializationOptions": setup.settings });
        client.server.request("initialize", params);
        client.server.notify("initialized", json!({}));
        client
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// A name with a scheme is a URI already.
    pub fn uri(&self, name: &str) -> String {
        if name.contains(':') { name.to_owned() } else { Url::from_file_path(self.path(name)).unwrap().into() }
    }

    pub fn text(&self, name: &str) -> &str {
        &self.buffers[name].text
    }

    pub fn open(&mut self, name: &str, text: &str) {
        self.buffers.insert(name.to_owned(), Buffer { version: 1, text: text.to_owned() });
        let document = json!({ "uri": self.uri(name), "languageId": "java", "version": 1, "text": text });
        self.server.notify("textDocument/didOpen", json!({ "textDocument": document }));
    }

    pub fn splice(&mut self, name: &str, bytes: std::ops::Range<usize>, new: &str) {
        let range = json!({ "start": self.position(name, bytes.start), "end": self.position(name, bytes.end) });
        self.buffers.get_mut(name).unwrap().text.replace_range(bytes, new);
        self.send_changes(name, json!([{ "range": range, "text": new }]));
    }

    /// Leaves the client's own text as it is.
    pub fn send_changes(&mut self, name: &str, changes: Value) {
        self.buffers.get_mut(name).unwrap().version += 1;
        let document = json!({ "uri": self.uri(name), "version": self.buffers[name].version });
        self.server.notify("textDocument/didChange", json!({ "textDocument": document, "contentChanges": changes }));
    }

    /// The status of the check of all that was sent.
    pub fn status(&mut self) -> Value {
        // Any request is answered only after the check for earlier changes has been announced.
        let nowhere = json!({ "textDocument": { "uri": "file:///none" }, "position": { "line": 0, "character": 0 } });
        self.server.request("textDocument/hover", nowhere);
        self.server.status.clone()
    }

    /// Waits until all that was sent is checked, and gives the status.
    pub fn settle(&mut self) -> Value {
        self.status();
        while self.server.status["state"] == "running" {
            self.server.receive();
        }
        self.server.status.clone()
    }

    /// Waits for the first diagnostics of the file's present version.
    pub fn await_diagnostics(&mut self, name: &str) -> Vec<Value> {
        let (uri, version) = (self.uri(name), self.buffers[name].version);
        while self.server.published.get(&uri).is_none_or(|published| published["version"] != version) {
            self.server.receive();
        }
        items(&self.server.published[&uri]["diagnostics"])
    }

    /// Waits until the file's present version has a diagnostic that was found in it, and gives the first.
    pub fn await_finding(&mut self, name: &str) -> Value {
        let is_current = |own: &Value| !own["message"].as_str().unwrap().starts_with("Before your edit");
        loop {
            match self.await_diagnostics(name).into_iter().find(is_current) {
                Some(finding) => return finding,
                None => self.server.receive(),
            }
        }
    }

    /// A request about the place where `words` start.
    pub fn ask_at(&mut self, method: &str, name: &str, words: &str, more: Value) -> Value {
        let position = self.position(name, self.find(name, words));
        let mut params = json!({ "textDocument": { "uri": self.uri(name) }, "position": position, "range": { "start": position, "end": position } });
        params.as_object_mut().unwrap().extend(more.as_object().cloned().unwrap_or_default());
        self.server.request(&format!("textDocument/{method}"), params)
    }

    /// In UTF-16, in a text with LF or CRLF.
    pub fn position(&self, name: &str, offset: usize) -> Value {
        let before = &self.text(name)[..offset];
        let line_start = before.rfind('\n').map_or(0, |end| end + 1);
        json!({ "line": before.matches('\n').count(), "character": before[line_start..].encode_utf16().count() })
    }

    pub fn find(&self, name: &str, words: &str) -> usize {
        self.text(name).find(words).unwrap_or_else(|| panic!("{name} has no `{words}`"))
    }
}

pub fn write(path: &std::path::Path, text: &str) {
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    std::fs::write(path, text).unwrap();
}

/// None for `null`.
pub fn items(list: &Value) -> Vec<Value> {
    list.as_array().cloned().unwrap_or_default()
}
