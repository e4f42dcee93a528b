//! The node's one timer. As a descriptor it costs nothing while it is not set, whereas tokio's time
//! driver reads the clock at every wake-up, and rounds to milliseconds.

use super::readiness::Readiness;
use rustix::time::{
    Itimerspec, TimerfdClockId, TimerfdFlags, TimerfdTimerFlags, Timespec, timerfd_create,
    timerfd_settime,
};
use std::io;
use std::os::fd::OwnedFd;
use std::task::Context;
use std::time::{Duration, Instant};

#[derive(Debug)]
pub struct Timer {
    readiness: Readiness<OwnedFd>,
    due: Option<Instant>,
}

impl Timer {
    pub fn new() -> io::Result<Self> {
        let timer = timerfd_create(TimerfdClockId::Monotonic, TimerfdFlags::CLOEXEC)?;
        Ok(Self { readiness: Readiness::new(timer)?, due: None })
    }

    /// Wakes the task by `due`, and maybe earlier. Says whether it has fired since the last call.
    pub fn poll_by(&mut self, due: Instant, context: &mut Context<'_>) -> io::Result<bool> {
        if self.readiness.take_ready(context) {
            self.due = None;
            return Ok(true);
        }
        if self.due.is_none_or(|set| due < set) {
            // A time of zero would turn it off.
            let time = due.saturating_duration_since(Instant::now()).max(Duration::from_nanos(1));
            let it_value = Timespec::try_from(time).map_err(io::Error::other)?;
            let once = Itimerspec { it_interval: Timespec::default(), it_value };
            timerfd_settime(self.readiness.owner(), TimerfdTimerFlags::empty(), &once)?;
            self.due = Some(due);
        }
        Ok(false)
    }
}
