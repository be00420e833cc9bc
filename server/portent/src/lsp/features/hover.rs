//! The remaining future at a statement, the calls that a call met, and a verdict's argument.

use portent_analysis::HoverSection;
use portent_futures::Budget;
use tower_lsp::lsp_types::{Hover, HoverContents, HoverParams};

use super::markup::Markup;
use crate::lsp::view::View;

pub fn answer(view: &View, params: &HoverParams, budget: &Budget) -> Option<Hover> {
    let (file, offset) = view.cursor(&params.text_document_position_params)?;
    let hover = view.snapshot.hover(file, offset, &view.report, budget)?;
    let mut markup = Markup::new(view.abilities.hover_markdown);
    for section in &hover.sections {
        match section {
            HoverSection::Text(text) => markup.paragraph(text),
            HoverSection::Link(place) => markup.link(&place.message, view.named_place(place.span)),
            HoverSection::Future { title, code } => {
                markup.heading(title);
                markup.future(code);
            }
            HoverSection::Places { title, places } => {
                markup.heading(title);
                markup.list(places.iter().map(|place| (&*place.message, view.named_place(place.span))));
            }
        }
    }
    Some(Hover { contents: HoverContents::Markup(markup.finish()), range: view.range(hover.span) })
}
