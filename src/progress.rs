//! The progress line, drawn only on a terminal.

use indicatif::{ProgressBar, ProgressState, ProgressStyle, WeakProgressBar};
use slotmesh_coordinator::error::Error;
use slotmesh_coordinator::graph::Graph;
use slotmesh_coordinator::session::{Observer, RunState};
use std::fmt::Write;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

const REDRAW: Duration = Duration::from_millis(100);
const TIMED: &str = "{elapsed:>3} {wide_msg}";

static SHOWN: Mutex<Option<WeakProgressBar>> = Mutex::new(None);

/// A bar that log lines will not tear. It vanishes when dropped.
pub fn bar(shown: bool, length: u64, template: &str) -> ProgressBar {
    let bar = if shown { ProgressBar::new(length) } else { ProgressBar::hidden() };
    set_template(&bar, template);
    // The seconds go on even while nothing else changes.
    if !bar.is_hidden() {
        bar.enable_steady_tick(REDRAW);
    }
    if let Ok(mut current) = SHOWN.lock() {
        *current = Some(bar.downgrade());
    }
    bar
}

fn set_template(bar: &ProgressBar, template: &str) {
    if let Ok(style) = ProgressStyle::with_template(template) {
        bar.set_style(style.progress_chars("=> "));
    }
}

/// A line that says what is being done, and for how long.
pub fn activity(shown: bool, what: &'static str) -> ProgressBar {
    bar(shown, 0, TIMED).with_message(what)
}

fn current() -> Option<ProgressBar> {
    SHOWN.lock().ok().and_then(|bar| bar.as_ref()?.upgrade())
}

pub fn suspend<T>(write: impl FnOnce() -> T) -> T {
    match current() {
        Some(bar) => bar.suspend(write),
        None => write(),
    }
}

/// Takes the line away for good.
pub fn clear() {
    current().inspect(|bar| bar.finish_and_clear());
}

/// The line of one run, from reading its input to writing its result.
pub struct Progress {
    bar: ProgressBar,
    /// None until the first cycle is over.
    due: Option<Instant>,
}

impl Progress {
    pub fn new(shown: bool) -> Self {
        Self { bar: activity(shown, "reading the input"), due: None }
    }

    /// `decided` counts the stations that are through the first cycle, if the engine tells.
    pub fn first_cycle(&self, graph: &Graph, decided: Option<Arc<AtomicUsize>>) {
        let done = move |_: &ProgressState, out: &mut dyn Write| {
            if let Some(decided) = &decided {
                write!(out, "{} of ", decided.load(Ordering::Relaxed)).ok();
            }
        };
        self.bar.set_message(crate::summary::size(graph.station_count(), graph.link_count()));
        if let Ok(style) = ProgressStyle::with_template("{elapsed:>3} cycle 1: {done}{wide_msg}") {
            self.bar.set_style(style.with_key("done", done));
        }
    }
}

impl Observer for Progress {
    fn cycle(&mut self, run_state: &RunState<'_>) -> Result<(), Error> {
        self.idle(run_state);
        Ok(())
    }

    fn idle(&mut self, run_state: &RunState<'_>) {
        if self.bar.is_hidden() || self.due.is_some_and(|due| Instant::now() < due) {
            return;
        }
        if self.due.replace(Instant::now() + REDRAW).is_none() {
            set_template(&self.bar, TIMED);
        }
        self.bar.set_message(crate::summary::status_line(run_state.status()));
    }

    fn end(&mut self, _run_state: &RunState<'_>) {
        self.bar.set_message("writing the result");
    }
}
