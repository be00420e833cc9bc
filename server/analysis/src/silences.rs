//! Which findings the comments of one file silence.

use std::ops::Range;

use portent_futures::{Code, Finding, Severity, Span};

use crate::{Diagnostic, wording};

#[derive(Clone, Debug, Default)]
pub(crate) struct Silences {
    pub(crate) directives: Vec<Directive>,
    /// Comments that are misspelt, or name no code, or one that does not exist.
    pub(crate) mistakes: Vec<Finding>,
}

#[derive(Clone, Debug)]
pub(crate) struct Directive {
    pub(crate) span: Span,
    pub(crate) codes: Vec<Code>,
    /// The bytes in which a finding must start.
    pub(crate) places: Vec<Range<usize>>,
}

impl Silences {
    pub(crate) fn covers(&self, found: &Diagnostic) -> bool {
        self.directives
            .iter()
            .any(|directive| directive.codes.contains(&found.finding.code) && directive.reaches(found))
    }

    /// A remark on each comment that silences none of `diagnostics`, which hold all that a check found in its file.
    pub(crate) fn idle<'a>(&'a self, diagnostics: &'a [&Diagnostic]) -> impl Iterator<Item = Diagnostic> + 'a {
        self.directives.iter().filter(|directive| !directive.codes.is_empty()).filter_map(|directive| {
            let mut found: Vec<Code> =
                diagnostics.iter().filter(|own| directive.reaches(own)).map(|own| own.finding.code).collect();
            found.dedup();
            let names: Vec<String> = found.iter().map(|code| format!("`{code}`")).collect();
            let message = match &names[..] {
                _ if found.iter().any(|code| directive.codes.contains(code)) => return None,
                [] => "This comment silences nothing: this check found nothing at the place that it covers.".to_owned(),
                _ => format!("This comment silences nothing: what was found there is {}.", wording::list(&names)),
            };
            Some(Finding::new(Severity::Info, Code::Syntax, directive.span, message).into())
        })
    }
}

impl Directive {
    fn reaches(&self, found: &Diagnostic) -> bool {
        let mut starts = found.places().filter(|span| span.file == self.span.file).map(|span| span.start as usize);
        starts.any(|start| self.places.iter().any(|place| (place.start..=place.end).contains(&start)))
    }
}
