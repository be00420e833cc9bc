//! Which files of a folder are sources.

use std::path::{Path, PathBuf};

use ignore::gitignore::Gitignore;
use ignore::{DirEntry, WalkBuilder};

use super::{LoadError, project};
use crate::files::{Language, disk};

pub(super) const IGNORE_FILES: [&str; 3] = [".gitignore", ".ignore", ".portentignore"];
const OUTPUT_FOLDERS: [&str; 5] = ["target", "build", "out", "bin", "dist"];
const BUILD_FILES: [&str; 6] = ["pom.xml", "build.gradle", "build.gradle.kts", "build.xml", ".project", ".idea"];

/// The sources that a walk of `root` would find at or below `within`.
pub(super) fn sources(root: &Path, within: &Path) -> Vec<Result<PathBuf, LoadError>> {
    let in_repository = root.ancestors().any(|folder| folder.join(".git").exists());
    let above = if in_repository { Vec::new() } else { ignore_files_above(root) };
    let within = within.to_owned();
    let mut builder = WalkBuilder::new(root);
    builder.require_git(in_repository).parents(in_repository).add_custom_ignore_filename(IGNORE_FILES[2]);
    builder.filter_entry(move |entry| {
        let is_folder = entry.file_type().is_some_and(|kind| kind.is_dir());
        let ruling = above.iter().map(|file| file.matched(entry.path(), is_folder)).find(|ruling| !ruling.is_none());
        (entry.path().starts_with(&within) || within.starts_with(entry.path()))
            && !ruling.is_some_and(|ruling| ruling.is_ignore())
            && !is_build_output(entry)
    });
    let source = |entry: Result<DirEntry, ignore::Error>| match entry {
        Ok(entry) => (Language::of(entry.path()).is_some() && !entry.path().is_dir()).then(|| Ok(entry.into_path())),
        Err(ignore::Error::WithPath { path, err }) => {
            Some(Err(LoadError::skipped(&path, disk::describe(err.io_error()?))))
        }
        Err(error) => Some(Err(LoadError::skipped(root, disk::describe(error.io_error()?)))),
    };
    builder.build().filter_map(source).collect()
}

/// The strongest first. Outside a repository they are ours only up to a folder that is plainly the top of a project.
fn ignore_files_above(root: &Path) -> Vec<Gitignore> {
    let is_top = |folder: &Path| {
        BUILD_FILES.iter().chain(&[project::FILE_NAME, IGNORE_FILES[2]]).any(|name| folder.join(name).exists())
    };
    let folders = root.ancestors().skip(1).take(root.ancestors().position(is_top).unwrap_or(0));
    let files = folders.flat_map(|folder| IGNORE_FILES.iter().rev().map(|name| folder.join(name)));
    files.filter(|file| file.is_file()).map(|file| Gitignore::new(file).0).collect()
}

/// `build` and `out` are also names of Java packages, so they count only at the top of a project.
fn is_build_output(entry: &DirEntry) -> bool {
    let is_named = |name: &&str| entry.file_name() == *name;
    let is_beside = |marker: &&str| entry.path().with_file_name(marker).exists();
    entry.file_type().is_some_and(|kind| kind.is_dir())
        && (is_named(&"node_modules")
            || (OUTPUT_FOLDERS.iter().any(is_named) && BUILD_FILES.iter().chain(&["src"]).any(is_beside)))
}
