//! The workspace, as an editor uses it.

mod annotations;
mod caching;
mod files;
mod fixes;
mod hovers;
mod layers;
mod random_edits;
mod scheduling;
mod support;
mod typist;
mod verdicts;
