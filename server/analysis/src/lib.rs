//! The workspace, its caches and its answers.
//!
//! A [`Workspace`] takes edits, which are cheap. A [`Snapshot`] of it does the work, on any thread, and answers in
//! plain data with byte spans.
//!
//! Invariant: nothing here knows LSP, tokio or the terminal.

mod annotation_ide;
mod answers;
mod cache;
mod contracts;
mod coverage;
mod engine;
mod fixes;
mod meanwhile;
mod memory_cap;
mod models;
mod report;
mod request;
mod settings;
mod silence;
mod snapshot;
mod thresholds;
mod wording;
mod workers;
mod workspace;

pub use annotation_ide::{Completion, CompletionKind, SignatureHelp, Symbol, SymbolKind};
pub use answers::{Hover, HoverSection, InlayHint};
pub use engine::Counters;
pub use fixes::{Annotations, Edit, Fix, FixKind, apply_edits};
pub use models::{Export, ExportTarget};
pub use portent_explore as explore;
pub use report::{Diagnostic, MethodVerdict, ModelVerdict, PropertyVerdict, Report, Status};
pub use request::{Event, Observer, Request};
pub use settings::{Configuration, Settings, Sizes, Trigger};
pub use snapshot::Snapshot;
pub use wording::count;
pub use workers::STACK_BYTES;
pub use workspace::{ColumnUnit, Document, Language, LoadError, Position, Workspace, describe_io_error, normalise};
