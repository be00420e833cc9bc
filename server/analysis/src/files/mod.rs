//! Single files: their text, and reading and writing them.

pub(crate) mod disk;
mod document;
mod heading;
mod needs;
mod neighbours;

pub use disk::{describe as describe_io_error, normalise};
pub use document::{ColumnUnit, Document, Language, Position};
pub(crate) use needs::Needs;
pub(crate) use neighbours::classes_in;
