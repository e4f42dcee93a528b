//! Steers a run from outside. Commands wait in line for the next cycle boundary.

use crate::scenario::Change;
use serde::{Deserialize, Serialize};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::time::Duration;

/// The most commands that wait at a time.
const QUEUE: usize = 1_024;

/// What a run can be told between two cycles.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Command {
    /// Changes nothing, and is answered like any other.
    Status,
    /// Stops before the next cycle.
    Pause,
    /// Goes on after a pause.
    Resume,
    /// Runs this many cycles and pauses. The answer comes when they are done.
    Step(u32),
    /// Ends the run, with its results.
    Stop,
    /// The least time from one cycle to the next, in milliseconds.
    Pace(u32),
    /// Changes the network from the next cycle on.
    Change(Change),
}

/// The run after its last whole cycle. A change that was just accepted holds from the next.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Status {
    /// The last whole one.
    pub cycle: u32,
    /// Whether it waits for a command.
    pub paused: bool,
    /// Whether nothing collides, and nothing will change by itself.
    pub settled: bool,
    /// Under a physical radio: whether receptions are spoilt, and no station means to move.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub stalled: bool,
    /// It was stopped or has had its last cycle, and takes no more commands.
    pub ended: bool,
    /// The least time from one cycle to the next, in milliseconds.
    pub pace_ms: u32,
    /// Those present.
    pub stations: usize,
    /// Those that work both ways.
    pub links: usize,
    /// None when no collision is known but reports are missing.
    pub colliding: Option<usize>,
    /// Stations whose last report is missing.
    pub unknown: usize,
    /// In the last cycle.
    pub throughput: f64,
    /// The link model's.
    pub loss: f64,
}

/// The status, or why the command was refused.
pub type Answer = Result<Status, String>;
pub(super) type Request = (Command, SyncSender<Answer>);

/// The handle that `ctl`, the dashboard and signals hold.
#[derive(Debug, Clone)]
pub struct Remote {
    requests: SyncSender<Request>,
    interrupted: Arc<AtomicBool>,
}

impl Remote {
    /// Never blocks. The channel closes without an answer if the run ends first.
    pub fn send(&self, command: Command) -> Receiver<Answer> {
        let (reply, answer) = mpsc::sync_channel(1);
        if let Err(mpsc::TrySendError::Full((_, reply))) = self.requests.try_send((command, reply))
        {
            reply.send(Err("too many commands are waiting; try again".into())).ok();
        }
        answer
    }

    /// Setting it ends the run, with the results so far.
    pub fn interrupt_flag(&self) -> &Arc<AtomicBool> {
        &self.interrupted
    }

    /// Whether that flag is set.
    pub fn is_interrupted(&self) -> bool {
        self.interrupted.load(Ordering::Relaxed)
    }
}

/// The session's end of the line, and how the run is to begin.
#[derive(Debug)]
pub struct Controls {
    /// Whether to pause after cycle 1.
    pub paused: bool,
    /// The least time from one cycle to the next.
    pub pace: Duration,
    /// Whether to stay up until stopped, settled or not.
    pub stay: bool,
    remote: Remote,
    pub(super) requests: Receiver<Request>,
}

impl Default for Controls {
    fn default() -> Self {
        let (sender, requests) = mpsc::sync_channel(QUEUE);
        let remote = Remote { requests: sender, interrupted: Arc::default() };
        Self { paused: false, pace: Duration::ZERO, stay: false, remote, requests }
    }
}

impl Controls {
    /// For others to steer the run with.
    pub fn remote(&self) -> &Remote {
        &self.remote
    }
}
