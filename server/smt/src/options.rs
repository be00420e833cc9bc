//! Which Z3 to run, and for how long.

use std::path::PathBuf;
use std::time::Duration;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Options {
    /// `None` works without Z3.
    pub executable: Option<PathBuf>,
    /// Z3's deterministic measure of work, for one query.
    pub resource_limit: u32,
    /// How long one query may take before Z3 is killed.
    pub timeout: Duration,
}

impl Default for Options {
    fn default() -> Options {
        Options { executable: find_z3(), resource_limit: 2_000_000, timeout: Duration::from_secs(10) }
    }
}

/// Looks in `PORTENT_Z3`, beside this executable, then on `PATH`.
pub fn find_z3() -> Option<PathBuf> {
    if let Some(named) = std::env::var_os("PORTENT_Z3").filter(|named| !named.is_empty()) {
        return Some(named.into());
    }
    let beside = std::env::current_exe().ok().and_then(|own| Some(own.parent()?.to_path_buf()));
    let path = std::env::var_os("PATH").unwrap_or_default();
    // A relative entry would run whatever the checked folder calls `z3`.
    let folders = beside.into_iter().chain(std::env::split_paths(&path).filter(|folder| folder.is_absolute()));
    folders.map(|folder| folder.join(format!("z3{}", std::env::consts::EXE_SUFFIX))).find(|file| file.is_file())
}
