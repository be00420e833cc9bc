//! The language server.
//!
//! Three kinds of thread share the work. The protocol task (`transport`, `server`) only passes messages on. The
//! `session` thread owns the workspace and applies changes in order. Workers run checks (`check`) and answer
//! requests (`features`) on a `View`, which never changes.
//!
//! Invariant: nothing that was computed from an older text is sent as current: it is marked as stale.

mod capabilities;
mod check;
mod editor;
mod features;
mod progress;
mod reproductions;
mod server;
mod session;
mod settings;
mod target;
mod transport;
mod view;
mod watchers;

use std::process::ExitCode;
use std::time::Duration;

use portent_analysis::STACK_BYTES;
use tower_lsp::LspService;

use editor::Editor;
use server::Server;
use session::Session;
pub use transport::{Frame, FrameReader};

/// Three for the checks, and the rest for requests.
const MAX_WORKERS: usize = 8;
/// Cancelled work ends at once; this bounds the wait for any that does not.
const EXIT_PATIENCE: Duration = Duration::from_secs(2);

/// Serves one client on standard input and output, until it says `exit` or goes away.
pub fn run(client_process: Option<u32>) -> ExitCode {
    match serve(client_process) {
        Ok(code) => code,
        Err(error) => {
            eprintln!("error: the language server could not start: {error}");
            ExitCode::from(2)
        }
    }
}

fn serve(client_process: Option<u32>) -> std::io::Result<ExitCode> {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_time()
        .max_blocking_threads(MAX_WORKERS)
        .thread_stack_size(STACK_BYTES)
        .build()?;
    let (session, inbox) = session::channel();
    let builder =
        LspService::build(|client| Server::new(Editor::new(client, runtime.handle().clone()), session.clone()));
    let (service, socket) = Server::routes(builder).finish();
    let ended = Session::spawn(service.inner().editor.clone(), session.clone(), inbox)?;
    let code = runtime.block_on(transport::serve(service, socket, client_process))?;
    // The solver's processes end when the last snapshot is dropped, so everything that holds one must end first.
    session.end();
    runtime.block_on(async { tokio::time::timeout(EXIT_PATIENCE, ended).await.ok() });
    runtime.shutdown_timeout(EXIT_PATIENCE);
    Ok(code)
}
