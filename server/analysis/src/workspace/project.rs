//! `portent.toml`: each file is governed by the nearest one above it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ignore::gitignore::Gitignore;
use serde::de::IgnoredAny;

use super::LoadError;
use crate::files::disk;
use crate::settings::exclusions;
use crate::{Configuration, Settings};

pub(super) const FILE_NAME: &str = "portent.toml";

/// Remembers the project of each folder that was asked about.
#[derive(Default)]
pub(super) struct Projects {
    pub(super) overrides: Configuration,
    by_folder: BTreeMap<PathBuf, Arc<Project>>,
    pub(super) errors: Vec<LoadError>,
}

pub(super) struct Project {
    pub(super) settings: Arc<Settings>,
    pub(super) excluded: Gitignore,
}

impl Projects {
    pub(super) fn new(overrides: Configuration) -> Projects {
        Projects { overrides, ..Projects::default() }
    }

    pub(super) fn of(&mut self, file: &Path) -> Arc<Project> {
        let Some(folder) = file.parent() else {
            return self.project(&Configuration::default(), Gitignore::empty());
        };
        if let Some(project) = self.by_folder.get(folder) {
            return project.clone();
        }
        let path = folder.join(FILE_NAME);
        let project = match path.exists().then(|| read(&path, folder)) {
            Some(Ok((configuration, excluded))) => self.project(&configuration, excluded),
            Some(Err(error)) => {
                self.errors.push(error);
                self.of(folder)
            }
            None => self.of(folder),
        };
        self.by_folder.insert(folder.to_owned(), project.clone());
        project
    }

    /// Whether the project of `root`, or one between it and `file`, excludes the file. Those inside an excluded folder
    /// are not read.
    pub(super) fn exclude(&mut self, root: &Path, file: &Path) -> bool {
        let below_root: Vec<&Path> = file.ancestors().take_while(|path| *path != root).collect();
        below_root.into_iter().rev().any(|path| excludes(&self.of(path).excluded, file))
    }

    fn project(&self, configuration: &Configuration, excluded: Gitignore) -> Arc<Project> {
        Arc::new(Project {
            settings: Arc::new(Settings::default().under(configuration).under(&self.overrides)),
            excluded,
        })
    }
}

fn read(path: &Path, folder: &Path) -> Result<(Configuration, Gitignore), LoadError> {
    let fatal = |message| LoadError::fatal(path, message);
    let (text, _) = disk::read(path).map_err(fatal)?;
    let configuration: Configuration = toml::from_str(&text).map_err(|error| {
        let line = text.get(..error.span().unwrap_or_default().start).unwrap_or_default().matches('\n').count();
        let message = format!("line {}: {}", line + 1, complaint(&text, line, error.message().trim_end()));
        LoadError { line: Some(line as u32), ..fatal(message) }
    })?;
    let excluded = exclusions(folder, &configuration.exclude).map_err(fatal)?;
    Ok((configuration, excluded))
}

fn complaint(text: &str, line: usize, parsers: &str) -> String {
    let own = text.lines().nth(line).unwrap_or_default();
    let key = own.split('=').next().unwrap_or_default().trim().trim_matches(['"', '\'', '[', ']']);
    let is_toml = toml::from_str::<IgnoredAny>(text).is_ok() || parsers.starts_with("duplicate");
    Configuration::expectation(key).filter(|_| !is_toml).unwrap_or_else(|| Configuration::reworded(key, parsers))
}

pub(super) fn excludes(exclusions: &Gitignore, file: &Path) -> bool {
    file.starts_with(exclusions.path()) && exclusions.matched_path_or_any_parents(file, false).is_ignore()
}
