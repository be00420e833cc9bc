//! What a new version of a program can keep of the last.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use portent_futures::{FileId, Name};

use super::{Index, Program, Unit};
use crate::SourceFile;

impl Program {
    /// Equal to [`Program::new`], but the methods that no change can bear on keep their bodies.
    #[must_use]
    pub fn updated(&self, files: Vec<Arc<SourceFile>>) -> Program {
        let is_same_file = |(unit, new): (&Arc<Unit>, &Arc<SourceFile>)| {
            Arc::ptr_eq(&unit.file, new) || (unit.file.id(), unit.file.path()) == (new.id(), new.path())
        };
        if self.units.len() != files.len() || !self.units.iter().zip(&files).all(is_same_file) {
            return Program { neighbours: self.neighbours, ..Program::new(files) };
        }
        if !self.units.iter().zip(&files).all(|(unit, new)| has_same_shape(&unit.file, new)) {
            return self.redeclared(files);
        }
        let carried = |(unit, file): (&Arc<Unit>, Arc<SourceFile>)| {
            if Arc::ptr_eq(&unit.file, &file) { unit.clone() } else { Arc::new(unit.edited(file)) }
        };
        let units = self.units.iter().zip(files).map(carried).collect();
        Program { units, index: self.index.clone(), neighbours: self.neighbours, ..Program::default() }
    }

    /// For other versions of the same files, some of which declare something else.
    fn redeclared(&self, files: Vec<Arc<SourceFile>>) -> Program {
        let mut fresh = Program { neighbours: self.neighbours, ..Program::new(files) };
        let is_placed_alike = |(old, new): (&Arc<Unit>, &Arc<Unit>)| {
            old.bases == new.bases && old.file.outline.package == new.file.outline.package
        };
        if self.units.iter().zip(&fresh.units).all(is_placed_alike)
            && self.index.library_classes == fresh.index.library_classes
        {
            let outdated = self.outdated_files(&fresh);
            for (old, new) in self.units.iter().zip(&mut fresh.units) {
                if !outdated.contains(&old.file.id()) {
                    *new = Arc::new(old.without_summaries());
                }
            }
        }
        fresh
    }

    /// The files that changed, those in which a name may now mean something else, and all that name one of these.
    fn outdated_files(&self, fresh: &Program) -> HashSet<FileId> {
        let pairs = self.units.iter().zip(&fresh.units).filter(|(old, new)| !Arc::ptr_eq(&old.file, &new.file));
        let changed: Vec<&SourceFile> = pairs.map(|(_, new)| &*new.file).collect();
        let declared_in = |index: &Index, name| index.top_level.get(name).map_or(0, Vec::len);
        let classes = changed.iter().flat_map(|file| &file.outline.classes).map(|class| &class.name);
        let added: Vec<&Name> = classes
            .filter(|&name| changed.len() > 1 || declared_in(&self.index, name) != declared_in(&fresh.index, name))
            .collect();
        let is_concerned = |unit: &&Arc<Unit>| {
            changed.iter().any(|file| unit.is_near(file))
                || added.iter().any(|name| unit.file.text().contains(&***name))
        };
        let mut pending: Vec<FileId> = self.units.iter().filter(is_concerned).map(|unit| unit.file.id()).collect();
        let mut named_by: HashMap<FileId, Vec<FileId>> = HashMap::new();
        for unit in &self.units {
            self.named_files(unit).iter().for_each(|&named| named_by.entry(named).or_default().push(unit.file.id()));
        }
        let mut outdated: HashSet<FileId> = pending.iter().copied().collect();
        while let Some(file) = pending.pop() {
            pending.extend(named_by.get(&file).into_iter().flatten().filter(|&&user| outdated.insert(user)));
        }
        outdated
    }
}

/// A damaged tree may differ from the last in ways that its shape does not show.
fn has_same_shape(old: &Arc<SourceFile>, new: &Arc<SourceFile>) -> bool {
    Arc::ptr_eq(old, new) || new.has_shape_of(old)
}
