//! Hover on the names and words of annotations.

use portent_futures::{Printer, Span, Target};

use super::vocabulary::{
    CLAUSES, DECLARATIONS, IN_CLAUSES, MODEL_LINES, NETWORKS, PLAIN_WORLD, PROCESSES, PROPERTIES, REST, VALUES,
    WILDCARD,
};
use super::word_at;
use crate::{Hover, HoverSection, Snapshot};

const WIDTH: usize = 80;

impl Snapshot {
    pub(crate) fn annotation_hover(&self, cursor: Span) -> Option<Hover> {
        let tokens = self.annotation_tokens(cursor)?;
        if let Some(found) = self.reference_at(cursor) {
            let (title, code) = self.described(&found.target)?;
            return Some(Hover {
                span: found.span,
                sections: vec![HoverSection::Future { title: title.to_owned(), code }],
            });
        }
        let position = word_at(&tokens, cursor)?;
        let (word, is_called) = (&tokens[position], tokens.get(position + 1).is_some_and(|next| next.is("(")));
        let text = match self.callable(cursor.file, &word.text).filter(|_| is_called) {
            Some(callable) => format!("`{}`: {}", callable.label(), callable.documentation),
            None => {
                let tables = [
                    CLAUSES,
                    DECLARATIONS,
                    MODEL_LINES,
                    NETWORKS,
                    PROPERTIES,
                    PROCESSES,
                    VALUES,
                    PLAIN_WORLD,
                    IN_CLAUSES,
                    REST,
                    WILDCARD,
                ];
                let (_, _, meaning) =
                    tables.into_iter().flatten().find(|(own, _, meaning)| word.is(own) && !meaning.is_empty())?;
                format!("`{}`: {meaning}", word.text)
            }
        };
        Some(Hover { span: word.span, sections: vec![HoverSection::Text(text)] })
    }

    fn described(&self, target: &Target) -> Option<(&'static str, String)> {
        let (definitions, printer) = (&self.program().linked().definitions, Printer::new(WIDTH));
        match target {
            Target::Declaration(name) => {
                let process = definitions.processes.get(name).map(|process| ("Process", printer.definition(process)));
                process.or_else(|| {
                    definitions.functions.get(name).map(|function| ("Function", printer.function(function)))
                })
            }
            Target::Local { name, ty, .. } => Some(("Variable", format!("{ty} {name}"))),
            Target::Outside { description, .. } => Some(("From Java", description.clone())),
        }
    }
}
