//! `portent.toml`: each file is governed by the nearest one above it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ignore::gitignore::{Gitignore, GitignoreBuilder};

use super::{LoadError, disk};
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
            Some(Err(message)) => {
                self.errors.push(LoadError::fatal(&path, message));
                self.of(folder)
            }
            None => self.of(folder),
        };
        self.by_folder.insert(folder.to_owned(), project.clone());
        project
    }

    fn project(&self, configuration: &Configuration, excluded: Gitignore) -> Arc<Project> {
        Arc::new(Project {
            settings: Arc::new(Settings::default().under(configuration).under(&self.overrides)),
            excluded,
        })
    }
}

fn read(path: &Path, folder: &Path) -> Result<(Configuration, Gitignore), String> {
    let (text, _) = disk::read(path)?;
    let configuration: Configuration = toml::from_str(&text).map_err(|error| {
        let before = text.get(..error.span().unwrap_or_default().start).unwrap_or_default();
        format!("line {}: {}", before.matches('\n').count() + 1, error.message().trim_end())
    })?;
    let excluded = exclusions(folder, &configuration.exclude)?;
    Ok((configuration, excluded))
}

pub(super) fn exclusions(folder: &Path, patterns: &[String]) -> Result<Gitignore, String> {
    let mut builder = GitignoreBuilder::new(folder);
    for pattern in patterns {
        builder.add_line(None, pattern).map_err(|error| format!("in `exclude`: {error}"))?;
    }
    builder.build().map_err(|error| format!("in `exclude`: {error}"))
}

pub(super) fn excludes(exclusions: &Gitignore, file: &Path) -> bool {
    file.starts_with(exclusions.path()) && exclusions.matched_path_or_any_parents(file, false).is_ignore()
}
