//! Publishes findings.

use std::collections::BTreeMap;

use portent_analysis::{Language, LoadError};
use portent_futures::{Code, Related, Severity};
use serde_json::json;
use tower_lsp::lsp_types::notification::PublishDiagnostics;
use tower_lsp::lsp_types::{
    CodeDescription, Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, MessageType, NumberOrString,
    Position, PublishDiagnosticsParams, Range, Url,
};

use super::markup::plain;
use crate::lsp::editor::Editor;
use crate::lsp::target::Counterexample;
use crate::lsp::view::View;

const SOURCE: &str = "portent";
const LOST_TEXT: &str =
    "Portent could not read a change to this file, and is not checking it. Close it and open it again.";

/// Remembers what the client has, and sends only what differs.
#[derive(Default)]
pub struct Publisher {
    published: BTreeMap<Url, Publication>,
    /// The folders that cannot be read, of which the user has been told.
    unread_folders: Vec<LoadError>,
}

#[derive(Clone, Default, PartialEq)]
struct Publication {
    version: Option<i32>,
    diagnostics: Vec<Diagnostic>,
}

impl Publisher {
    pub fn publish(&mut self, editor: &Editor, view: &View, errors: &[LoadError]) {
        // An editor has no place for a diagnostic on a folder.
        let is_file = |error: &LoadError| Language::of(&error.path).is_some() || error.path.is_file();
        let (files, folders): (Vec<_>, Vec<_>) = errors.iter().cloned().partition(is_file);
        for LoadError { path, message, .. } in folders.iter().filter(|error| !self.unread_folders.contains(error)) {
            editor.show(MessageType::WARNING, &format!("{} is not checked: {message}", path.display()));
        }
        self.unread_folders = folders;
        if view.report.is_partial {
            self.send(editor, publications(view, &[]));
        } else {
            self.replace(editor, publications(view, &files));
        }
    }

    /// Makes the next publication count as new: a client may drop a file's diagnostics when it reopens the file.
    pub fn expire(&mut self, uri: &Url) {
        self.published.entry(uri.clone()).and_modify(|publication| publication.version = None);
    }

    fn replace(&mut self, editor: &Editor, current: BTreeMap<Url, Publication>) {
        // These go first: a file that was just opened may be among them, under another spelling.
        for (uri, old) in self.published.extract_if(.., |uri, _| !current.contains_key(uri)) {
            if !old.diagnostics.is_empty() {
                editor.notify::<PublishDiagnostics>(PublishDiagnosticsParams::new(uri, Vec::new(), None));
            }
        }
        self.send(editor, current);
    }

    fn send(&mut self, editor: &Editor, publications: BTreeMap<Url, Publication>) {
        for (uri, new) in publications {
            if self.published.get(&uri) != Some(&new) {
                let params = PublishDiagnosticsParams::new(uri.clone(), new.diagnostics.clone(), new.version);
                editor.notify::<PublishDiagnostics>(params);
                self.published.insert(uri, new);
            }
        }
    }
}

/// Every open file has one, even if empty, so that the client learns when each version has been looked at.
fn publications(view: &View, errors: &[LoadError]) -> BTreeMap<Url, Publication> {
    let mut by_file: BTreeMap<Url, Publication> = BTreeMap::new();
    let is_open = |file| view.snapshot.document(file).is_some_and(|document| document.is_open);
    let wanted = view.report.diagnostics.iter().filter(|own| !view.report.is_partial || is_open(own.finding.span.file));
    let findings = wanted.filter_map(|diagnostic| convert(view, diagnostic));
    let unread = errors.iter().filter_map(|error| Some((view.uri(&error.path)?, unread_file(error))));
    findings.chain(unread).for_each(|(uri, diagnostic)| by_file.entry(uri).or_default().diagnostics.push(diagnostic));
    for buffer in view.buffers.values() {
        let publication = by_file.entry(buffer.uri.clone()).or_default();
        publication.version = Some(buffer.version);
        if buffer.is_lost {
            *publication = Publication { version: None, diagnostics: vec![unchecked_file(LOST_TEXT)] };
        }
    }
    by_file
}

/// Where it has a counterexample, its `data` is the argument of the command that shows it.
pub fn convert(view: &View, diagnostic: &portent_analysis::Diagnostic) -> Option<(Url, Diagnostic)> {
    let finding = &diagnostic.finding;
    let location = view.location(finding.span)?;
    let related = |Related { span, message }: &Related| {
        Some(DiagnosticRelatedInformation { location: view.location(*span)?, message: plain(message) })
    };
    let severity = match finding.severity {
        Severity::Error => DiagnosticSeverity::ERROR,
        Severity::Warning => DiagnosticSeverity::WARNING,
        Severity::Info => DiagnosticSeverity::INFORMATION,
    };
    let age = if diagnostic.is_stale { "Before your edit: " } else { "" };
    let mut message = format!("{age}{}", finding.message);
    let has_related = view.abilities.related_information && !finding.related.is_empty();
    for own in finding.related.iter().filter(|_| !has_related) {
        message.extend(view.named_place(own.span).map(|(place, _)| format!("\n{place}: {}", own.message)));
    }
    let page = view.manual.as_ref().and_then(|folder| folder.join(&format!("{}.md", finding.code)).ok());
    let converted = Diagnostic {
        range: location.range,
        code_description: page.map(|href| CodeDescription { href }),
        related_information: has_related.then(|| finding.related.iter().filter_map(related).collect()),
        data: Counterexample::of(view, diagnostic).map(|counterexample| json!(counterexample.target(view))),
        ..placeless(severity, finding.code, &message)
    };
    Some((location.uri, converted))
}

fn unread_file(error: &LoadError) -> Diagnostic {
    let Some(line) = error.line else { return unchecked_file(&error.message) };
    let range = Range::new(Position::new(line, 0), Position::new(line + 1, 0));
    Diagnostic { range, ..placeless(DiagnosticSeverity::WARNING, Code::Syntax, &error.message) }
}

fn unchecked_file(message: &str) -> Diagnostic {
    placeless(DiagnosticSeverity::WARNING, Code::Undecided, message)
}

fn placeless(severity: DiagnosticSeverity, code: Code, message: &str) -> Diagnostic {
    Diagnostic {
        severity: Some(severity),
        code: Some(NumberOrString::String(code.to_string())),
        source: Some(SOURCE.to_owned()),
        message: plain(message),
        ..Diagnostic::default()
    }
}
