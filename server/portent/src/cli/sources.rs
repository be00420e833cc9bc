//! The files that a command was given, under the names that the user knows them by.

use std::path::{Path, PathBuf};

use portent_analysis::{
    ColumnUnit, Configuration, Document, LoadError, ModelVerdict, Snapshot, Workspace, count, normalise,
};
use portent_futures::Span;

use super::terminal;

pub(super) struct Sources {
    pub snapshot: Snapshot,
    /// Files of a folder that could not be read.
    pub skipped: Vec<LoadError>,
    /// Each path as it was typed, after its normal form.
    roots: Vec<(PathBuf, PathBuf)>,
}

/// Lines and columns count from 1, and columns count characters.
#[derive(serde::Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Place {
    pub file: String,
    pub line: u32,
    pub column: u32,
    pub end_line: u32,
    pub end_column: u32,
}

impl Sources {
    pub(super) fn load(paths: &[PathBuf], configuration: Configuration) -> Result<Sources, String> {
        let mut workspace = Workspace::new(configuration);
        paths.iter().for_each(|path| workspace.add_root(path));
        let snapshot = workspace.snapshot();
        let (mut fatal, skipped): (Vec<_>, Vec<_>) = workspace.errors().into_iter().partition(|error| error.is_fatal);
        let roots = paths.iter().map(|path| path.as_path()).chain([Path::new(".")]);
        let sources =
            Sources { snapshot, skipped, roots: roots.map(|path| (normalise(path), path.to_owned())).collect() };
        let describe = |error: &LoadError| format!("cannot use {}: {}", sources.name(&error.path), error.message);
        if let Some(last) = fatal.pop() {
            fatal.iter().for_each(|error| terminal::error(&describe(error)));
            return Err(describe(&last));
        }
        sources.skipped.iter().for_each(|error| terminal::warning(&describe(error)));
        for (library, n_files) in workspace.library_copies() {
            terminal::note(&format!(
                "skipped {} of an MPI library's own sources and tests, in and near {}; to check some of them, name their file or folder",
                count(n_files, "file"),
                sources.name(library)
            ));
        }
        if sources.snapshot.documents().is_empty() && !sources.skipped.is_empty() {
            return Err("no file could be read".to_owned());
        }
        if sources.snapshot.documents().is_empty() {
            let folders: Vec<_> = paths.iter().map(|path| format!("`{}`", path.display())).collect();
            return Err(format!(
                "found no .java or .future file to read in {} (hidden, ignored and excluded files and build output are left out)",
                folders.join(", ")
            ));
        }
        Ok(sources)
    }

    pub(super) fn name(&self, path: &Path) -> String {
        let as_typed = self.roots.iter().find_map(|(normal, typed)| Some(typed.join(path.strip_prefix(normal).ok()?)));
        let path = as_typed.as_deref().unwrap_or(path);
        let name = path.strip_prefix(".").unwrap_or(path).components().as_path().display().to_string();
        if name.is_empty() { ".".to_owned() } else { name }
    }

    /// The text, with the whole paths of the files replaced by their names.
    pub(super) fn with_names(&self, text: String) -> String {
        let paths = self.snapshot.documents().iter().map(|document| &document.path);
        paths.fold(text, |text, path| text.replace(&*path.to_string_lossy(), &self.name(path)))
    }

    pub(super) fn document(&self, span: Span) -> Option<&Document> {
        self.snapshot.document(span.file).map(AsRef::as_ref)
    }

    /// `None` for a term that nobody wrote.
    pub(super) fn place(&self, span: Span) -> Option<Place> {
        let document = self.document(span)?;
        let [start, end] = [span.start, span.end].map(|offset| document.position(offset, ColumnUnit::Character));
        Some(Place {
            file: self.name(&document.path),
            line: start.line + 1,
            column: start.column + 1,
            end_line: end.line + 1,
            end_column: end.column + 1,
        })
    }

    /// `Ring.java:12`
    pub(super) fn file_and_line(&self, span: Span) -> String {
        self.place(span).map_or_else(String::new, |place| format!("{}:{}", place.file, place.line))
    }

    /// The models that `name` means: `Ring.main` may be written `Ring`, unless a model has just that name.
    pub(super) fn models_named(&self, name: Option<&str>) -> Result<Vec<ModelVerdict>, String> {
        let models = self.snapshot.models();
        let Some(name) = name else { return Ok(models) };
        let called = |name: &str| models.iter().filter(|model| model.name == name).cloned().collect::<Vec<_>>();
        let found = [called(name), called(&format!("{name}.main"))].into_iter().find(|found| !found.is_empty());
        found.ok_or_else(|| format!("there is no model called `{name}`; {}", self.list(&models)))
    }

    pub(super) fn list(&self, models: &[ModelVerdict]) -> String {
        let line = |model: &ModelVerdict| format!("\n  {} ({})", model.name, self.file_and_line(model.span));
        match models {
            [] => "these files have no `model` block and no `main` that uses MPI".to_owned(),
            _ => format!("these files have:{}", models.iter().map(line).collect::<String>()),
        }
    }
}
