//! What a file declares, read from its words alone, and from that the files which a program may need.

use std::collections::BTreeSet;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::Path;
use std::sync::Arc;

use portent_futures::{Name, is_word_part};
use portent_java::{TokenKind, scan};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Document, Language};

#[derive(Debug, Default)]
pub(crate) struct Heading {
    /// A hash of its path.
    folder: u64,
    package: String,
    /// Each with whether it is at the top level.
    pub(super) classes: Vec<(Name, bool)>,
    /// The words that may name a supertype of one of its classes.
    supertypes: Vec<Name>,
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

/// The positions of `seeds` and of every document that they may name or be extended by, directly or not: at least those
/// of [`portent_java::Program::files_named_from`], but found without parsing. `None` if they are more than `most`.
pub(crate) fn needed_by(documents: &[Arc<Document>], seeds: Vec<usize>, most: usize) -> Option<BTreeSet<usize>> {
    let (mut declarers, mut heirs) =
        (FxHashMap::<&str, Vec<usize>>::default(), FxHashMap::<&str, Vec<usize>>::default());
    for (position, document) in documents.iter().enumerate() {
        let heading = document.heading();
        let top_level = heading.classes.iter().filter(|(_, is_top)| *is_top).map(|(name, _)| &**name);
        // Annotations name a `.future` file as they do a class.
        let stem = (document.language == Language::Future).then(|| document.path.file_stem()?.to_str()).flatten();
        top_level.chain(stem).for_each(|name| declarers.entry(name).or_default().push(position));
        heading.supertypes.iter().for_each(|name| heirs.entry(name).or_default().push(position));
    }
    // Of the files that declare one name in one package, that in the user's own folder hides the others.
    let meant = |user: usize, name: &str, candidates: &[usize]| -> Vec<usize> {
        let (user, heading) = (&documents[user], |position: usize| documents[position].heading());
        let is_beside = |&own: &usize| heading(own).folder == user.heading().folder;
        let beside: Vec<usize> = declarers.get(name).into_iter().flatten().copied().filter(is_beside).collect();
        let is_visible = |own: usize| match &heading(own).package {
            _ if [user.language, documents[own].language].contains(&Language::Future) => true,
            package if beside.iter().any(|&rival| heading(rival).package == *package) => false,
            package => *package == user.heading().package || (!package.is_empty() && user.text.contains(package)),
        };
        candidates.iter().copied().filter(|own| is_beside(own) || is_visible(*own)).collect()
    };
    let (mut found, mut pending) = (BTreeSet::from_iter(seeds.iter().copied()), seeds);
    while let Some(position) = pending.pop() {
        if found.len() > most {
            return None;
        }
        let document = &documents[position];
        let words: FxHashSet<&str> = document.text.split(|character| !is_word_part(character)).collect();
        let named = words.into_iter().filter_map(|word| Some(meant(position, word, declarers.get(word)?))).flatten();
        let extending = document.heading().classes.iter().flat_map(|(class, _)| {
            let candidates = heirs.get(&**class).into_iter().flatten().copied();
            candidates.filter(|&heir| !meant(heir, class, &[position]).is_empty())
        });
        let imported =
            document.imports().iter().filter_map(|path| documents.binary_search_by(|own| own.path.cmp(path)).ok());
        pending.extend(named.chain(extending).chain(imported).filter(|&next| found.insert(next)));
    }
    Some(found)
}
