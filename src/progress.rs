//! The progress line, drawn only on a terminal.

use indicatif::{ProgressBar, ProgressStyle, WeakProgressBar};
use slotmesh_coordinator::error::Error;
use slotmesh_coordinator::session::{Observer, Scene};
use std::sync::Mutex;
use std::time::{Duration, Instant};

const REDRAW: Duration = Duration::from_millis(100);

static SHOWN: Mutex<Option<WeakProgressBar>> = Mutex::new(None);

/// A bar that log lines will not tear. It vanishes when dropped.
pub fn bar(shown: bool, length: u64, template: &str) -> ProgressBar {
    let bar = if shown { ProgressBar::new(length) } else { ProgressBar::hidden() };
    if let Ok(style) = ProgressStyle::with_template(template) {
        bar.set_style(style.progress_chars("=> "));
    }
    if let Ok(mut current) = SHOWN.lock() {
        *current = Some(bar.downgrade());
    }
    bar
}

pub fn suspend<T>(write: impl FnOnce() -> T) -> T {
    match SHOWN.lock().ok().and_then(|bar| bar.as_ref()?.upgrade()) {
        Some(bar) => bar.suspend(write),
        None => write(),
    }
}

/// The line of one run.
pub struct Progress {
    bar: ProgressBar,
    due: Instant,
}

impl Progress {
    pub fn new(shown: bool) -> Self {
        Self { bar: bar(shown, 0, "{wide_msg}"), due: Instant::now() }
    }
}

impl Observer for Progress {
    fn cycle(&mut self, scene: &Scene<'_>) -> Result<(), Error> {
        self.idle(scene);
        Ok(())
    }

    fn idle(&mut self, scene: &Scene<'_>) {
        if !self.bar.is_hidden() && Instant::now() >= self.due {
            self.due = Instant::now() + REDRAW;
            self.bar.set_message(crate::summary::status_line(scene.status()));
        }
    }
}
