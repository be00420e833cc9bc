//! The files whose changes the client is asked to report.

use serde_json::{Value, json};
use tower_lsp::lsp_types::notification::{DidChangeWatchedFiles, Notification};
use tower_lsp::lsp_types::request::{RegisterCapability, UnregisterCapability};
use tower_lsp::lsp_types::{Registration, RegistrationParams, Unregistration, UnregistrationParams, Url, WatchKind};

use super::editor::Editor;

const METHOD: &str = DidChangeWatchedFiles::METHOD;
const SETTINGS_FILES: &str = "portent.toml,.gitignore,.ignore,.portentignore";

pub fn watch_workspace(editor: &Editor) {
    // A folder that is moved or deleted gives one event, under its own name.
    let watchers = vec![
        json!({ "globPattern": format!("**/{{*.java,*.future,{SETTINGS_FILES}}}"), "kind": WatchKind::Change }),
        json!({ "globPattern": "**/*", "kind": WatchKind::Create | WatchKind::Delete }),
    ];
    if editor.can().watch_files {
        register(editor, METHOD.to_owned(), watchers);
    }
}

/// The settings that govern a root may lie in any folder above it.
pub fn watch_above(editor: &Editor, roots: &[Url]) {
    for (id, watchers) in roots.iter().filter_map(|root| above(editor, root)) {
        register(editor, id, watchers);
    }
}

pub fn unwatch_above(editor: &Editor, roots: &[Url]) {
    for (id, _) in roots.iter().filter_map(|root| above(editor, root)) {
        let unregisterations = vec![Unregistration { id, method: METHOD.to_owned() }];
        editor.tell::<UnregisterCapability>(UnregistrationParams { unregisterations });
    }
}

/// The id of a root's registration, and its watchers.
fn above(editor: &Editor, root: &Url) -> Option<(String, Vec<Value>)> {
    let path = root.to_file_path().ok().filter(|_| editor.can().watch_files && editor.can().watch_any_folder)?;
    let folders = path.ancestors().skip(1).filter_map(|folder| Url::from_file_path(folder).ok());
    let watcher = |folder| json!({ "globPattern": { "baseUri": folder, "pattern": format!("{{{SETTINGS_FILES}}}") } });
    Some((format!("above {}", path.display()), folders.map(watcher).collect()))
}

fn register(editor: &Editor, id: String, watchers: Vec<Value>) {
    let register_options = Some(json!({ "watchers": watchers }));
    let registrations = vec![Registration { id, method: METHOD.to_owned(), register_options }];
    editor.tell::<RegisterCapability>(RegistrationParams { registrations });
}
