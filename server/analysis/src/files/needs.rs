//! Which files a program may need, found from their words without parsing them.

use std::collections::BTreeSet;
use std::sync::Arc;

use portent_futures::{Name, is_word_part};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Document, Language};
use crate::workers;

/// It outlives snapshots, so that an edit has only its own file read again. Files are given by their positions.
#[derive(Default)]
pub(crate) struct Needs {
    documents: Vec<Arc<Document>>,
    declarers: FxHashMap<Name, Vec<usize>>,
    /// The files in which a name may be that of a supertype.
    heirs: FxHashMap<Name, Vec<usize>>,
    /// For each file that has been read, those that it names, imports or is extended by.
    direct: FxHashMap<usize, Vec<usize>>,
}

impl Needs {
    pub(crate) fn update(&mut self, documents: &[Arc<Document>], threads: usize) {
        let pairs = self.documents.iter().zip(documents).enumerate();
        let replaced: Vec<usize> = pairs.filter(|(_, (old, new))| !Arc::ptr_eq(old, new)).map(|own| own.0).collect();
        let is_same_file = |&position: &usize| {
            let (old, new) = (&self.documents[position], &documents[position]);
            (old.id, old.language, &old.heading().package) == (new.id, new.language, &new.heading().package)
        };
        if self.documents.len() == documents.len() && replaced.iter().all(is_same_file) {
            replaced.into_iter().for_each(|position| self.replace(position, documents[position].clone()));
        } else {
            workers::map(threads, documents, |document| _ = document.heading());
            *self = Needs { documents: documents.to_vec(), ..Needs::default() };
            (0..documents.len()).for_each(|position| self.list(position, |files| files.push(position)));
        }
    }

    /// The `seeds` and every file that they may name or be extended by, directly or not: at least those of
    /// [`portent_java::Program::files_named_from`]. `None` if they are more than `most`. It calls `on_read` for each
    /// file whose words it has to read.
    pub(crate) fn of(&mut self, seeds: Vec<usize>, most: usize, on_read: impl Fn()) -> Option<BTreeSet<usize>> {
        let (mut found, mut pending) = (BTreeSet::from_iter(seeds.iter().copied()), seeds);
        while let Some(position) = pending.pop() {
            if found.len() > most {
                return None;
            }
            if !self.direct.contains_key(&position) {
                on_read();
                self.direct.insert(position, self.read(position));
            }
            pending.extend(self.direct[&position].iter().copied().filter(|&next| found.insert(next)));
        }
        Some(found)
    }

    fn replace(&mut self, position: usize, new: Arc<Document>) {
        let old = self.documents[position].clone();
        let (before, after) = (old.heading(), new.heading());
        if before == after {
            self.documents[position] = new.clone();
        } else {
            self.list(position, |files| files.retain(|&file| file != position));
            self.documents[position] = new.clone();
            self.list(position, |files| files.push(position));
        }
        let [classes_before, classes_after] = [before, after].map(|own| BTreeSet::from_iter(&own.classes));
        let renamed: Vec<_> = classes_before.symmetric_difference(&classes_after).map(|(name, _)| &**name).collect();
        let supertypes: Vec<&Name> = before.supertypes.iter().chain(&after.supertypes).collect();
        self.direct.retain(|&file, _| {
            let document = &self.documents[file];
            file != position
                && !renamed.iter().any(|name| document.text.contains(name))
                && !supertypes.iter().any(|name| document.heading().classes.iter().any(|(own, _)| own == *name))
        });
    }

    /// Changes each list of `declarers` and `heirs` that the file belongs in.
    fn list(&mut self, position: usize, change: impl Fn(&mut Vec<usize>)) {
        let document = &self.documents[position];
        let heading = document.heading();
        let top_level = heading.classes.iter().filter(|(_, is_top)| *is_top).map(|(name, _)| name.clone());
        // Annotations name a `.future` file as they do a class.
        let stem = (document.language == Language::Future).then(|| document.path.file_stem()?.to_str()).flatten();
        top_level.chain(stem.map(Name::from)).for_each(|name| change(self.declarers.entry(name).or_default()));
        heading.supertypes.iter().for_each(|name| change(self.heirs.entry(name.clone()).or_default()));
    }

    fn read(&self, position: usize) -> Vec<usize> {
        let document = &self.documents[position];
        let words: FxHashSet<&str> = document.text.split(|character| !is_word_part(character)).collect();
        let named = words.into_iter().filter_map(|word| Some(self.meant(position, word, self.declarers.get(word)?)));
        let extending = document.heading().classes.iter().flat_map(|(class, _)| {
            let candidates = self.heirs.get(class).into_iter().flatten().copied();
            candidates.filter(|&heir| !self.meant(heir, class, &[position]).is_empty())
        });
        let imports = document.imports().iter();
        let imported = imports.filter_map(|path| self.documents.binary_search_by(|own| own.path.cmp(path)).ok());
        named.flatten().chain(extending).chain(imported).collect()
    }

    /// Of the files that declare one name in one package, that in the user's own folder hides the others.
    fn meant(&self, user: usize, name: &str, candidates: &[usize]) -> Vec<usize> {
        let (user, heading) = (&self.documents[user], |position: usize| self.documents[position].heading());
        let is_beside = |&own: &usize| heading(own).folder == user.heading().folder;
        let beside: Vec<usize> = self.declarers.get(name).into_iter().flatten().copied().filter(is_beside).collect();
        let is_visible = |own: usize| match &heading(own).package {
            _ if [user.language, self.documents[own].language].contains(&Language::Future) => true,
            package if beside.iter().any(|&rival| heading(rival).package == *package) => false,
            package => *package == user.heading().package || (!package.is_empty() && user.text.contains(package)),
        };
        candidates.iter().copied().filter(|own| is_beside(own) || is_visible(*own)).collect()
    }
}

#[cfg(test)]
mod tests {
    use portent_futures::FileId;

    use super::*;

    fn document(number: usize, text: &str) -> Arc<Document> {
        let path = format!("/course/{number}.java").into();
        Arc::new(Document::new(FileId(number as u32), path, Language::Java, text.into(), Arc::default()))
    }

    #[test]
    fn an_edit_changes_what_other_files_need_and_has_only_those_read_again() {
        let texts = ["class Main { Base base; Late late; }", "class Base {}", "class Other {}", "class Spare {}"];
        let mut documents: Vec<_> = texts.iter().enumerate().map(|(number, text)| document(number, text)).collect();
        let mut needs = Needs::default();
        let mut after = |number: usize, text: &str| {
            documents[number] = document(number, text);
            needs.update(&documents, 1);
            let n_read = std::cell::Cell::new(0);
            let found = needs.of(vec![0], usize::MAX, || n_read.set(n_read.get() + 1));
            (Vec::from_iter(found.unwrap()), n_read.get())
        };
        assert_eq!(after(2, "class Other { int count; }"), (vec![0, 1], 2));
        assert_eq!(after(2, "class Other extends Base {}"), (vec![0, 1, 2], 2));
        assert_eq!(after(3, "class Late {}"), (vec![0, 1, 2, 3], 2));
        assert_eq!(after(2, "class Other {}"), (vec![0, 1, 3], 1));
        assert_eq!(after(0, "class Main { Late late; }"), (vec![0, 3], 1));
        assert_eq!(after(3, "class Spare {}"), (vec![0], 1));
    }
}
