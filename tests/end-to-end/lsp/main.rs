//! Tests of `portent lsp`, over its standard streams. They count work, and never time.

mod annotations;
mod assumptions;
mod callers;
mod capabilities;
mod charts;
mod client;
mod commands;
mod faults;
mod incremental;
mod programs;
mod queries;
mod real_runs;
mod results;
mod settings;
mod typing;
mod workspace;
