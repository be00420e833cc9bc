//! The classes that lie beside a file on disk, whether or not the user named their files.

use std::collections::HashSet;
use std::fs;
use std::path::Path;

use portent_futures::Name;
use portent_java::{TokenKind, scan};

use super::{Language, disk};

/// A file that cannot be read is taken to declare the class that it is named after.
pub(crate) fn classes_in(folder: &Path) -> HashSet<Name> {
    let paths = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let mut classes = HashSet::new();
    for path in paths.filter(|path| Language::of(path) == Some(Language::Java)) {
        classes.extend(path.file_stem().map(|stem| Name::from(stem.to_string_lossy())));
        if let Ok((text, _)) = disk::read(&path) {
            classes.extend(declared_in(&text));
        }
    }
    classes
}

fn declared_in(text: &str) -> Vec<Name> {
    let code = scan(text, 0..text.len()).filter(|token| token.kind != TokenKind::Comment);
    let words: Vec<&str> = code.map(|token| token.text).collect();
    let declares = |pair: &&[&str]| matches!(pair[0], "class" | "interface" | "enum" | "record");
    words.windows(2).filter(declares).map(|pair| pair[1].into()).collect()
}
