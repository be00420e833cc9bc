//! The progress bar, which shows only on a terminal and only once a check is slow.

use std::io::IsTerminal;
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use indicatif::{HumanCount, ProgressBar, ProgressDrawTarget, ProgressStyle};
use portent_analysis::{Event, Observer};

use super::terminal::printable;

const PATIENCE: Duration = Duration::from_millis(300);
const TICK: Duration = Duration::from_millis(100);

/// Runs `work` with an observer that draws the bar, and leaves no trace of it.
pub(super) fn with_bar<T>(work: impl FnOnce(Option<Observer>) -> T) -> T {
    if !std::io::stderr().is_terminal() {
        return work(None);
    }
    let bar = ProgressBar::with_draw_target(Some(1), ProgressDrawTarget::hidden());
    if let Ok(style) = ProgressStyle::with_template("[{bar:24}] {pos}/{len} {elapsed:>3}  {wide_msg}") {
        bar.set_style(style.progress_chars("=> "));
    }
    let (running, finished) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        let drawn = bar.clone();
        scope.spawn(move || {
            if finished.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout) {
                drawn.set_draw_target(ProgressDrawTarget::stderr());
                while finished.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                    drawn.tick();
                }
            }
            drawn.finish_and_clear();
        });
        let result = work(Some(Arc::new(move |event| show(&bar, &event))));
        drop(running);
        result
    })
}

fn show(bar: &ProgressBar, event: &Event<'_>) {
    match *event {
        Event::Working { done, total, doing } => {
            bar.set_length(total as u64);
            bar.set_position(done as u64);
            bar.set_message(printable(doing));
        }
        Event::Searching { model, progress } => {
            let (states, calls) = (HumanCount(progress.states), HumanCount(progress.steps));
            let mut message = format!("{model} with {} ranks: {states} states, {calls} calls", progress.size);
            if progress.inputs > 1 {
                message += &format!(", {} of {} inputs", HumanCount(progress.inputs_done), HumanCount(progress.inputs));
            }
            bar.set_message(printable(&message));
        }
        Event::Interim(_) => {}
    }
}
