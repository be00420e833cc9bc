//! What a file declares, read from its words alone.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::Path;

use portent_futures::{Name, is_word_part};
use portent_java::{TokenKind, scan};

#[derive(Debug, Default, PartialEq)]
pub(crate) struct Heading {
    /// A hash of its path.
    pub(super) folder: u64,
    pub(super) package: String,
    /// Each with whether it is at the top level.
    pub(super) classes: Vec<(Name, bool)>,
    /// The words that may name a supertype of one of its classes.
    pub(super) supertypes: Vec<Name>,
}

impl Heading {
    pub(super) fn read(path: &Path, text: &str) -> Heading {
        let folder = BuildHasherDefault::<DefaultHasher>::default().hash_one(path.parent());
        let mut heading = Heading { folder, ..Heading::default() };
        let (mut depth, mut previous, mut clause) = (0, "", "");
        for token in scan(text, 0..text.len()).filter(|token| token.kind == TokenKind::Code) {
            match token.text {
                "{" => (depth, clause) = (depth + 1, ""),
                "}" => depth -= 1,
                ";" => clause = "",
                "package" | "extends" | "implements" => clause = token.text,
                word if clause == "package" => heading.package += word,
                word if !word.starts_with(is_word_part) => {}
                word if matches!(previous, "class" | "interface" | "enum" | "record") => {
                    heading.classes.push((word.into(), depth <= 0));
                }
                word if !clause.is_empty() => heading.supertypes.push(word.into()),
                _ => {}
            }
            previous = token.text;
        }
        heading
    }
}
