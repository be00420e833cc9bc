//! The client's process, whose end is the server's end even if another process holds its streams open.

use std::time::Duration;

const INTERVAL: Duration = Duration::from_secs(1);

/// Ready once the process has ended. Never ready for one that is not to be seen at first, as from inside a container.
pub(super) fn end(id: Option<u32>) -> impl Future<Output = ()> {
    let id = id.filter(|&id| exists(id));
    async move {
        let Some(id) = id else { return std::future::pending().await };
        while exists(id) {
            tokio::time::sleep(INTERVAL).await;
        }
    }
}

#[cfg(unix)]
fn exists(id: u32) -> bool {
    use nix::{errno::Errno, sys::signal::kill, unistd::Pid};

    // With no signal, `kill` only asks.
    i32::try_from(id).is_ok_and(|id| id > 0 && kill(Pid::from_raw(id), None) != Err(Errno::ESRCH))
}

#[cfg(not(unix))]
fn exists(_: u32) -> bool {
    false
}
