//! Tells whether an MPI Java program can hang, and shows how: the command line, the language server and the chart.
//!
//! Invariant: all that it knows of a program comes from the analysis crate.

mod chart;
pub mod cli;
mod log;
#[cfg(feature = "lsp")]
pub mod lsp;
mod manual;
