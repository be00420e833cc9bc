//! Portent beside real MPJ Express, which `scripts/mpj-run` starts.

mod differential;
mod manual;
mod protocol_models;
mod tools;
mod trials;
