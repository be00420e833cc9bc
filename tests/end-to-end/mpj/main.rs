//! Portent beside the real libraries. `scripts/mpj-run` starts a program on MPJ Express without Portent.

mod cases;
mod differential;
mod jars;
mod manual;
mod protocol_models;
mod real_runs;
mod tools;
mod trials;
