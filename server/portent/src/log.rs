//! The log for bug reports, on standard error.

use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

/// Starts it if `PORTENT_LOG` asks for one. `debug` gives each piece of work with its time; `skeleton`, `model` and `z3`
/// each give a dump, and `trace` gives everything.
pub fn start() {
    let Some(filter) = std::env::var("PORTENT_LOG").ok().filter(|filter| !filter.is_empty()) else { return };
    match filter.parse::<Targets>() {
        Ok(targets) => {
            let lines = tracing_subscriber::fmt::layer().with_writer(std::io::stderr);
            tracing_subscriber::registry().with(lines).with(targets).init();
            tracing::info!(version = env!("CARGO_PKG_VERSION"), os = std::env::consts::OS, "Portent started");
        }
        Err(error) => eprintln!("warning: PORTENT_LOG is ignored: {error}; write, for example, `debug,skeleton,z3`"),
    }
}
