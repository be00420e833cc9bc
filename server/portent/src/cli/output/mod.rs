//! The forms in which `portent check` gives a report.

mod html;
mod json;
mod sarif;
mod summary;
mod text;
mod trace;

pub(super) use html::html;
pub(super) use json::json;
pub(super) use sarif::sarif;
pub(super) use summary::verdict;
pub(super) use text::text;
