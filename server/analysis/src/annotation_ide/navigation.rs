//! Go to definition, and references.

use portent_futures::{FileId, Host, Reference, Span, Target};

use super::answer;
use crate::Snapshot;

impl Snapshot {
    /// A Java variable, constant or method leads into the Java, and an import to the start of its file.
    pub fn definition(&self, file: FileId, offset: u32) -> Option<Span> {
        answer(file, offset, |cursor| {
            let imports = &self.program().file(file)?.annotations().imports;
            match imports.iter().find(|import| import.span.contains(cursor)) {
                Some(import) => self.program().import(file, &import.path).map(|imported| Span::new(imported, 0, 0)),
                None => self.declaration(&self.reference_at(cursor)?.target),
            }
        })
    }

    /// Every use in annotations, with the declaration, in order of place.
    pub fn references(&self, file: FileId, offset: u32) -> Vec<Span> {
        answer(file, offset, |cursor| {
            self.reference_at(cursor).map(|found| self.occurrences(&found.target)).unwrap_or_default()
        })
    }

    pub(super) fn reference_at(&self, cursor: Span) -> Option<Reference> {
        let references = || self.program().notes().references.iter();
        references().find(|reference| reference.span.contains(cursor)).cloned().or_else(|| {
            // The linker does not know where a quantifier writes its variable.
            let is_quantified = |reference: &&Reference| matches!(reference.target, Target::Local { declared, .. } if declared.contains(cursor));
            let mut declarations = references().filter(is_quantified).filter_map(|used| Some((self.declaration(&used.target)?, used)));
            declarations.find(|(span, _)| span.contains(cursor)).map(|(span, used)| Reference { span, target: used.target.clone() })
        })
    }

    pub(super) fn occurrences(&self, target: &Target) -> Vec<Span> {
        let is_same = |other: &Target| match (target, other) {
            (Target::Outside { declared: Some(own), .. }, Target::Outside { declared: Some(other), .. }) => {
                own == other
            }
            _ => target == other,
        };
        let uses = self.program().notes().references.iter().filter(|reference| is_same(&reference.target));
        let mut spans: Vec<Span> = uses.map(|reference| reference.span).chain(self.declaration(target)).collect();
        spans.sort_by_key(|span| self.order(*span));
        spans.dedup();
        spans
    }

    fn declaration(&self, target: &Target) -> Option<Span> {
        let definitions = &self.program().linked().definitions;
        match target {
            Target::Declaration(name) => {
                let process = definitions.processes.get(name).map(|process| process.name.span);
                process.or_else(|| definitions.functions.get(name).map(|function| function.name.span))
            }
            Target::Local { name, declared, .. } => {
                let tokens = self.annotation_tokens(*declared)?;
                tokens.iter().find(|token| declared.contains(token.span) && token.is(name)).map(|token| token.span)
            }
            Target::Outside { declared, .. } => *declared,
        }
    }
}
