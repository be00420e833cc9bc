//! The workspace, its caches and its answers.
//!
//! A [`Workspace`] takes edits, which are cheap. A [`Snapshot`] of it does the work, on any thread, and answers in
//! plain data with byte spans.
//!
//! Invariant: nothing here knows LSP, tokio or the terminal.

mod answers;
mod report;
mod settings;
mod snapshot;
mod workers;
mod workspace;

pub use answers::{Edit, Fix, FixKind, Hover, HoverSection, InlayHint};
pub use portent_explore as explore;
pub use report::{Diagnostic, MethodVerdict, ModelVerdict, PropertyVerdict, Report, Status};
pub use settings::{Configuration, Settings, Sizes, Trigger};
pub use snapshot::{Event, Observer, Request, Snapshot};
pub use workers::STACK_BYTES;
pub use workspace::{ColumnUnit, Document, Language, LoadError, Position, Workspace};
