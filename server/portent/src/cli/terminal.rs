//! Standard output and standard error, either of which may be closed or full.

use std::io::{ErrorKind, Write};
use std::time::{Duration, Instant};

use anstyle::{AnsiColor, Style};
use portent_analysis::describe_io_error;

pub(super) const RED: Style = AnsiColor::BrightRed.on_default().bold();
pub(super) const YELLOW: Style = AnsiColor::Yellow.on_default().bold();
pub(super) const GREEN: Style = AnsiColor::Green.on_default().bold();
pub(super) const BOLD: Style = Style::new().bold();
pub(super) const DIM: Style = Style::new().dimmed();

/// A line that is read this soon was typed before it was asked for.
const TYPED_AHEAD: Duration = Duration::from_millis(100);

/// Styles are dropped unless the user wants colour. A reader that has seen enough, like `head`, is no error.
pub(super) fn print(text: &str) -> Result<(), String> {
    let mut output = anstream::stdout().lock();
    match output.write_all(text.as_bytes()).and_then(|()| output.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(format!("cannot write the output: {}", describe_io_error(&error)))
        }
        _ => Ok(()),
    }
}

pub(super) fn error(message: &str) {
    remark(RED, "error", message);
}

pub(super) fn warning(message: &str) {
    remark(YELLOW, "warning", message);
}

pub(super) fn note(message: &str) {
    remark(GREEN, "note", message);
}

/// Writes styled text that is no part of the result.
pub(super) fn progress(text: &str) {
    let _ = write!(anstream::stderr(), "{text}");
}

/// Waits for Enter. Lines that were meant for the user's program do not count.
pub(super) fn hold() {
    progress(&format!("\n{DIM}Press Enter to close this terminal.{DIM:#}\n"));
    let asked = Instant::now();
    while std::io::stdin().read_line(&mut String::new()).is_ok_and(|read| read > 0) && asked.elapsed() < TYPED_AHEAD {}
}

fn remark(style: Style, level: &str, message: &str) {
    // If this fails, there is nowhere left to say so.
    let _ = writeln!(anstream::stderr(), "{style}{level}{style:#}: {}", printable(message));
}

/// Text from a user's files must not steer their terminal.
pub(super) fn printable(text: &str) -> String {
    text.replace(|character: char| character.is_control() && !matches!(character, '\n' | '\t'), "\u{fffd}")
}
