//! One file under several paths.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// The paths below `roots` that lead to the file at `path`, and pass no link once they have left their root.
pub(super) fn spellings(path: &Path, roots: &BTreeSet<PathBuf>) -> Vec<PathBuf> {
    let Ok(real) = path.canonicalize() else { return Vec::new() };
    let below = |root: &PathBuf| Some(root.join(real.strip_prefix(root.canonicalize().ok()?).ok()?));
    roots.iter().filter_map(below).collect()
}

/// The links among `found` to Java files that are read anyway, there or among the `others`.
/// A link stays if the files beside it may need its class, which they would not find in another folder.
pub(super) fn repeats<'a>(
    found: &'a BTreeSet<PathBuf>,
    others: impl Iterator<Item = &'a PathBuf>,
    roots: &BTreeSet<PathBuf>,
) -> Vec<PathBuf> {
    let is_java = |path: &Path| super::Language::of(path) == Some(super::Language::Java);
    let links: Vec<&PathBuf> = found.iter().filter(|path| is_java(path) && path.is_symlink()).collect();
    if links.is_empty() {
        return Vec::new();
    }
    let all: BTreeSet<&PathBuf> = found.iter().chain(others).collect();
    let is_repeat = |link: &&PathBuf| {
        let is_alone = || !all.iter().any(|other| other != link && other.parent() == link.parent());
        let mut targets = spellings(link, roots).into_iter().filter(|target| target != *link && all.contains(target));
        targets.any(|target| target.parent() == link.parent() || is_alone())
    };
    links.into_iter().filter(is_repeat).cloned().collect()
}
