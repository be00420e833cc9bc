//! The workspace, its caches and its answers.
//!
//! A [`Workspace`] takes edits, which are cheap. A [`Snapshot`] of it does the work, on any thread, and answers in
//! plain data with byte spans.
//!
//! Invariant: nothing here knows LSP, tokio or the terminal, and no modules import each other in a circle.

mod annotation_ide;
mod answers;
mod cache;
mod changes;
mod check;
mod contracts;
mod coverage;
mod edit;
mod engine;
mod files;
mod fixes;
mod jobs;
mod launch;
mod ledger;
mod memory_cap;
mod models;
mod report;
mod request;
mod settings;
mod silence_comments;
mod silences;
mod snapshot;
mod stacks;
mod thresholds;
mod tidy;
mod wording;
mod workers;
mod workspace;

pub use annotation_ide::{Completion, CompletionKind, SignatureHelp, Symbol, SymbolKind};
pub use answers::{Hover, HoverSection, InlayHint};
pub use edit::{Edit, Fix, FixKind, apply_edits};
pub use engine::Counters;
pub use files::{ColumnUnit, Document, Language, Position, describe_io_error, normalise};
pub use fixes::Annotations;
pub use launch::Launch;
pub use models::{Export, ExportTarget, RunOptions, Runner};
pub use portent_explore as explore;
pub use portent_run::Streams;
pub use report::{Diagnostic, MethodVerdict, ModelVerdict, PropertyVerdict, RealRun, Report, RunOutcome, Status};
pub use request::{Cause, Editing, Event, Observer, Request};
pub use settings::{Configuration, Settings, Sizes, Trigger};
pub use snapshot::Snapshot;
pub use wording::{count, folded, list, with_assumptions};
pub use workers::STACK_BYTES;
pub use workspace::{LoadError, Workspace};
