//! The classes that lie beside a file on disk, whether or not the user named their files.

use std::collections::HashSet;
use std::fs;
use std::path::Path;

use portent_futures::Name;

use super::heading::Heading;
use super::{Language, disk};

/// A file that cannot be read is taken to declare the class that it is named after.
pub(crate) fn classes_in(folder: &Path) -> HashSet<Name> {
    let paths = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let mut classes = HashSet::new();
    for path in paths.filter(|path| Language::of(path) == Some(Language::Java)) {
        classes.extend(path.file_stem().map(|stem| Name::from(stem.to_string_lossy())));
        if let Ok((text, _)) = disk::read(&path) {
            classes.extend(Heading::read(&path, &text).classes.into_iter().map(|(name, _)| name));
        }
    }
    classes
}
