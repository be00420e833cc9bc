//! The remaining future, at the end of the line on which a statement starts.

use portent_analysis::ColumnUnit;
use portent_futures::{Budget, Span};
use tower_lsp::lsp_types::{InlayHint, InlayHintLabel, InlayHintParams, InlayHintTooltip};

use super::markup::Markup;
use crate::lsp::view::View;

pub fn answer(view: &View, params: &InlayHintParams, budget: &Budget) -> Vec<InlayHint> {
    let range = view.span(&params.text_document.uri, params.range).filter(|_| !view.hides_inlay_hints);
    let hints = range.map(|range| view.snapshot.inlay_hints(range, budget)).unwrap_or_default();
    let mut hints: Vec<InlayHint> = hints.iter().filter_map(|hint| convert(view, hint)).collect();
    hints.dedup_by_key(|hint| hint.position.line);
    hints
}

fn convert(view: &View, hint: &portent_analysis::InlayHint) -> Option<InlayHint> {
    let document = view.snapshot.document(hint.statement.file)?;
    let line = document.line(document.position(hint.statement.start, ColumnUnit::Utf8).line);
    let mut tooltip = Markup::new(view.abilities.hover_markdown);
    tooltip.heading("Remaining future before this statement");
    tooltip.future(&hint.full);
    Some(InlayHint {
        position: view.range(Span::new(document.id, line.end, line.end))?.end,
        label: InlayHintLabel::String(hint.label.clone()),
        kind: None,
        text_edits: None,
        tooltip: Some(InlayHintTooltip::MarkupContent(tooltip.finish())),
        padding_left: Some(true),
        padding_right: None,
        data: None,
    })
}
