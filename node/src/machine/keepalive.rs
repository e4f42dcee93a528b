//! When to call the coordinator, and when to give it up.
//!
//! Both limits are counted in calls and not in time, so a node that was suspended does not give up
//! on waking.

use crate::error::Error;
use std::net::SocketAddrV4;
use std::time::{Duration, Instant};

/// After this long without a packet, the node asks whether the coordinator is still there.
const IDLE: Duration = Duration::from_secs(1);
/// Between calls while the coordinator has yet to answer.
const RETRY: Duration = Duration::from_millis(100);

#[derive(Debug)]
pub struct Keepalive {
    /// How long to look for the coordinator. None once it has answered a hello.
    wait: Option<Duration>,
    patience: Option<Duration>,
    next_call: Option<Instant>,
    unanswered: u32,
}

impl Keepalive {
    pub fn new(wait: Duration, patience: Option<Duration>, now: Instant) -> Self {
        Self { wait: Some(wait), patience, next_call: Some(now), unanswered: 0 }
    }

    pub fn is_admitted(&self) -> bool {
        self.wait.is_none()
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.next_call
    }

    /// The coordinator has spoken to this node.
    pub fn handle_answer(&mut self, now: Instant) {
        (self.wait, self.unanswered) = (None, 0);
        self.next_call = self.patience.map(|_| now + IDLE);
    }

    /// Whether a call is due.
    pub fn poll_call(&mut self, now: Instant, address: SocketAddrV4) -> Result<bool, Error> {
        if self.next_call.is_none_or(|due| now < due) {
            return Ok(false);
        }
        let waited = RETRY * self.unanswered;
        match (self.wait, self.patience) {
            (Some(wait), _) if waited > wait => Err(Error::Coordinator(format!(
                "no coordinator answers at {address}; start one, or raise --wait"
            ))),
            (None, Some(patience)) if IDLE + waited > patience => Err(Error::Coordinator(format!(
                "the coordinator at {address} is gone: no word for {patience:?}; if it was only \
                 suspended, raise --patience"
            ))),
            _ => {
                self.unanswered = self.unanswered.saturating_add(1);
                self.next_call = Some(now + RETRY);
                Ok(true)
            }
        }
    }
}
