//! One file a feature. Each turns the analysis's plain answers into LSP's types.

pub mod assumptions;
pub mod charts;
pub mod code_actions;
pub mod commands;
pub mod completion;
pub mod diagnostics;
pub mod hover;
pub mod inlay_hints;
pub mod lenses;
pub mod markup;
pub mod navigation;
pub mod real_runs;
pub mod status;
pub mod symbols;
mod trace_lenses;
pub mod verdicts;
