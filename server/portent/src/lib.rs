//! Tells whether an MPI Java program can hang, and shows how.

mod chart;
pub mod cli;
pub mod lsp;
