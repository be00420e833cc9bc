//! The command line.

mod arguments;
mod check;
mod explain;
mod export;
mod infer;
mod output;
mod progress;
mod reporting;
mod run;
mod sources;
mod terminal;

use std::process::ExitCode;

use clap::CommandFactory;
use portent_analysis::STACK_BYTES;

use arguments::{Arguments, Command};

/// How a command ended. The numbers are its exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Outcome {
    Clean = 0,
    Faulty = 1,
    CouldNotRun = 2,
    Undecided = 3,
}

/// The error says why the command could not run.
type CommandResult = Result<Outcome, String>;

pub fn run() -> ExitCode {
    let arguments = Arguments::read();
    arguments.color.apply();
    crate::log::start();
    let result = match arguments.command {
        Command::Check(arguments) => on_large_stack(move || check::run(&arguments)),
        Command::Run(arguments) => on_large_stack(move || run::run(&arguments)),
        Command::Infer(arguments) => on_large_stack(move || infer::run(&arguments)),
        Command::Export(arguments) => on_large_stack(move || export::run(&arguments)),
        Command::Explain { code } => explain::run(code.as_deref()),
        Command::Completions { shell } => completions(shell),
        #[cfg(feature = "lsp")]
        Command::Lsp { client_process_id, .. } => return crate::lsp::run(client_process_id),
        #[cfg(not(feature = "lsp"))]
        Command::Lsp { .. } => {
            Err("this build has no language server; start it with `scripts/portent lsp`, which adds one".to_owned())
        }
    };
    let outcome = result.unwrap_or_else(|message| {
        terminal::error(&message);
        Outcome::CouldNotRun
    });
    if arguments.hold {
        terminal::hold();
        return ExitCode::SUCCESS;
    }
    ExitCode::from(outcome as u8)
}

fn on_large_stack(command: impl FnOnce() -> CommandResult + Send + 'static) -> CommandResult {
    let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(command);
    let thread = thread.map_err(|error| format!("cannot start a thread: {error}"))?;
    thread.join().unwrap_or_else(|_| Err("Portent has a bug, which the message above describes".to_owned()))
}

fn completions(shell: clap_complete::Shell) -> CommandResult {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "portent", &mut script);
    terminal::print(&String::from_utf8_lossy(&script))?;
    Ok(Outcome::Clean)
}
