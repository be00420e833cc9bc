//! What a slow check shows while it runs: a progress bar on a terminal, and the verdicts that it already has.

use std::io::IsTerminal;
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use indicatif::{HumanCount, ProgressBar, ProgressDrawTarget, ProgressStyle};
use portent_analysis::{Event, ModelVerdict, Observer};

use super::terminal::{self, printable};

const PATIENCE: Duration = Duration::from_millis(300);
const TICK: Duration = Duration::from_millis(100);
/// A shorter check has its verdicts only in the report.
const LONG_CHECK: Duration = Duration::from_secs(2);

pub(super) type Line<'a> = &'a (dyn Fn(&ModelVerdict) -> String + Sync);

/// Runs `work` with an observer that draws the bar, and leaves no trace of that. If there is a `line` for verdicts,
/// each is written above the bar once it is known.
pub(super) fn with_bar<T>(line: Option<Line<'_>>, work: impl FnOnce(Option<Observer>) -> T) -> T {
    let is_terminal = std::io::stderr().is_terminal();
    if !is_terminal && line.is_none() {
        return work(None);
    }
    let bar = ProgressBar::with_draw_target(Some(1), ProgressDrawTarget::hidden());
    if let Ok(style) = ProgressStyle::with_template("[{bar:24}] {pos}/{len} {elapsed:>3}  {wide_msg}") {
        bar.set_style(style.progress_chars("=> "));
    }
    let ((running, finished), (decided, verdicts)) = (mpsc::channel::<()>(), mpsc::channel());
    let started = Instant::now();
    std::thread::scope(|scope| {
        let drawn = bar.clone();
        scope.spawn(move || {
            if finished.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout) {
                if is_terminal {
                    drawn.set_draw_target(ProgressDrawTarget::stderr());
                }
                while finished.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                    drawn.tick();
                    if let Some(line) = line.filter(|_| started.elapsed() > LONG_CHECK) {
                        verdicts.try_iter().for_each(|model| drawn.suspend(|| terminal::progress(&line(&model))));
                    }
                }
            }
            drawn.finish_and_clear();
        });
        let result = work(Some(Arc::new(move |event| match event {
            Event::Decided(model) => drop(decided.send(model.clone())),
            _ => show(&bar, &event),
        })));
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
        Event::Decided(_) | Event::Interim(_) => {}
    }
}
