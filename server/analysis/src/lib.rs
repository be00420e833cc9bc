//! The workspace, its caches and its answers.
