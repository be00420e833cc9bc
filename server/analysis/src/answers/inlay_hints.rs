//! Inlay hints: the remaining future, wherever it changes.

use portent_futures::{Budget, Span};

use super::InlayHint;
use crate::workers::contain;
use crate::{Snapshot, wording};

const LONGEST_LABEL: usize = 60;

impl Snapshot {
    pub fn inlay_hints(&self, range: Span, budget: &Budget) -> Vec<InlayHint> {
        contain(range, || self.hints(range, budget)).unwrap_or_default()
    }

    fn hints(&self, range: Span, budget: &Budget) -> Vec<InlayHint> {
        let program = self.program();
        let methods =
            program.methods_in(range.file).into_iter().filter(|&method| program.method(method).span.touches(range));
        let mut hints = Vec::new();
        for futures in methods.filter_map(|method| self.futures(method, budget)) {
            let mut previous = String::new();
            for (index, statement) in futures.statements().into_iter().enumerate() {
                let full = futures.before(index);
                if full != previous && range.contains(Span { end: statement.start, ..statement }) {
                    hints.push(InlayHint {
                        statement,
                        label: wording::shortened(&full, LONGEST_LABEL),
                        full: full.clone(),
                    });
                }
                previous = full;
            }
        }
        hints.sort_by_key(|hint| hint.statement);
        hints.dedup_by_key(|hint| hint.statement.start);
        hints
    }
}
