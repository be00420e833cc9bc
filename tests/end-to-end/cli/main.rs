//! The command line, as people and scripts use it.

mod advice;
mod assumptions;
mod bad_input;
mod budgets;
mod callers;
mod check;
mod commands;
mod infer;
mod repositories;
mod sarif;
mod saved_forms;
mod solver;
mod support;
