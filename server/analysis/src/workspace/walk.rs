//! Which files of a folder are sources.

use std::path::{Component, Path, PathBuf};

use ignore::{DirEntry, WalkBuilder};

use super::{Language, LoadError, disk};

pub(super) const IGNORE_FILES: [&str; 3] = [".gitignore", ".ignore", ".portentignore"];
const OUTPUT_FOLDERS: [&str; 5] = ["target", "build", "out", "bin", "dist"];
const PROJECT_MARKERS: [&str; 7] =
    ["pom.xml", "build.gradle", "build.gradle.kts", "build.xml", ".project", ".idea", "src"];

/// The sources that a walk of `root` would find at or below `within`.
pub(super) fn sources(root: &Path, within: &Path) -> Vec<Result<PathBuf, LoadError>> {
    let in_repository = root.ancestors().any(|folder| folder.join(".git").exists());
    let within = within.to_owned();
    let mut builder = WalkBuilder::new(root);
    // Outside a repository nothing says where the project ends, so the ignore files above the root are not ours.
    builder.require_git(in_repository).parents(in_repository).add_custom_ignore_filename(IGNORE_FILES[2]);
    builder.filter_entry(move |entry| {
        (entry.path().starts_with(&within) || within.starts_with(entry.path())) && !is_build_output(entry)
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

/// `build` and `out` are also names of Java packages, so they count only at the top of a project.
fn is_build_output(entry: &DirEntry) -> bool {
    let is_named = |name: &&str| entry.file_name() == *name;
    let is_beside = |marker: &&str| entry.path().with_file_name(marker).exists();
    entry.file_type().is_some_and(|kind| kind.is_dir())
        && (is_named(&"node_modules") || (OUTPUT_FOLDERS.iter().any(is_named) && PROJECT_MARKERS.iter().any(is_beside)))
}

/// Absolute, and without `.` or `..`. Links are left alone, so that editors recognise the path as their own.
pub fn normalise(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in std::path::absolute(path).as_deref().unwrap_or(path).components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir => {
                if normal.is_symlink() {
                    normal = normal.canonicalize().unwrap_or(normal);
                }
                normal.pop();
            }
            other => normal.push(other),
        }
    }
    normal
}
