//! Rename. It is refused wherever it could change what an annotation means.

use portent_futures::{
    Builtin, FileId, Severity, Span, Target, Token, is_identifier, is_reserved, is_reserved_for_variables,
};

use super::answer;
use crate::{Edit, Snapshot};

impl Snapshot {
    /// The name at the place, if annotations declare it. Java's names are the Java extension's to rename.
    pub fn prepare_rename(&self, file: FileId, offset: u32) -> Option<Span> {
        answer(file, offset, |cursor| {
            let found = self.reference_at(cursor).filter(|found| !matches!(found.target, Target::Outside { .. }))?;
            Some(self.unqualified(found.span))
        })
    }

    /// The edits, in order of place, or a sentence that says why there are none.
    pub fn rename(&self, file: FileId, offset: u32, name: &str) -> Result<Vec<Edit>, String> {
        let edits = answer(file, offset, |cursor| {
            let (old, target) = (self.text_of(self.prepare_rename(file, offset)?), self.reference_at(cursor)?.target);
            let places: Vec<Span> = self.occurrences(&target).into_iter().map(|span| self.unqualified(span)).collect();
            let obstacle =
                self.clash(&target, &places, name).or_else(|| self.unread_use(&target, old)).filter(|_| name != old);
            Some(
                obstacle.map_or_else(
                    || Ok(places.into_iter().map(|span| Edit { span, text: name.to_owned() }).collect()),
                    Err,
                ),
            )
        });
        edits.unwrap_or_else(|| {
            Err("Only a process, function or variable that annotations declare can be renamed here.".to_owned())
        })
    }

    fn clash(&self, target: &Target, places: &[Span], name: &str) -> Option<String> {
        let (is_word_of_ours, is_used) = match target {
            Target::Local { declared, scope, .. } => {
                let hides = |other: &Target| matches!(other, Target::Local { name: own, scope, .. } if &**own == name && scope.contains(*declared));
                let is_written =
                    self.annotation_tokens(*scope)?.iter().any(|token| scope.contains(token.span) && token.is(name));
                (
                    is_reserved_for_variables(name),
                    is_written || self.program().notes().references.iter().any(|other| hides(&other.target)),
                )
            }
            _ => {
                let linked = self.program().linked();
                (
                    is_reserved(name) || Builtin::written(name).is_some(),
                    places.iter().any(|place| linked.resolve(place.file, name).is_some()),
                )
            }
        };
        let problems = [
            (!is_identifier(name), "is not a name"),
            (is_word_of_ours, "already means something in annotations"),
            (is_used, "is already used where this name is visible"),
        ];
        problems.into_iter().find(|(applies, _)| *applies).map(|(_, problem)| format!("`{name}` {problem}."))
    }

    /// After a syntax error the rest of a declaration is not read, so a use there would keep the old name.
    fn unread_use(&self, target: &Target, old: &str) -> Option<String> {
        let references = &self.program().notes().references;
        let is_unread =
            |token: &Token| token.is(old) && !references.iter().any(|reference| reference.span.contains(token.span));
        let mut files = self.program().files().filter(|file| {
            let annotations = file.annotations();
            let can_use = !matches!(target, Target::Local { declared, .. } if declared.file != file.id());
            can_use && annotations.findings.iter().any(|finding| finding.severity == Severity::Error)
        });
        let broken = files.find(|file| {
            let mut regions = file
                .annotations()
                .regions
                .iter()
                .filter_map(|region| self.annotation_tokens(Span { start: region.end - 1, ..*region }));
            regions.any(|tokens| tokens.iter().any(is_unread))
        })?;
        Some(format!(
            "Mend the syntax error in {} first: it hides a use of `{old}`.",
            broken.path().file_name()?.display()
        ))
    }

    fn unqualified(&self, span: Span) -> Span {
        Span { start: span.start + self.text_of(span).rfind('.').map_or(0, |dot| dot as u32 + 1), ..span }
    }
}
