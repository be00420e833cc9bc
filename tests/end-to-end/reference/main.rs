//! Keeps the manual in step with the code: its generated lists are current, and its links lead somewhere.
//! `UPDATE_EXPECT=1` rewrites a list that is stale. The list of MPI calls is checked beside its table, in `server/java`.

mod links;
mod lists;

use std::path::{Path, PathBuf};

fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

fn read(path: &Path) -> String {
    std::fs::read_to_string(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut entries: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    entries.sort();
    entries
}
