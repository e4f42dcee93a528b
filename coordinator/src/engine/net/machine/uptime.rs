//! The time for which the coordinator has been listening. Every timeout counts in it, so that a
//! coordinator that was suspended does not take its own absence for the nodes' silence.

use std::time::{Duration, Instant};

/// A listening coordinator looks at the clock at least this often.
pub(super) const LONGEST_WAIT: Duration = Duration::from_millis(100);
/// A longer gap between two looks counts as this much: less than any timeout.
const LONGEST_GAP: Duration = Duration::from_millis(200);

#[derive(Debug, Default)]
pub(super) struct Uptime {
    looked: Option<Instant>,
    total: Duration,
}

impl Uptime {
    pub fn advance(&mut self, now: Instant) {
        let looked = self.looked.unwrap_or(now);
        self.looked = Some(now.max(looked));
        self.total += now.saturating_duration_since(looked).min(LONGEST_GAP);
    }

    pub fn now(&self) -> Duration {
        self.total
    }

    pub fn since(&self, earlier: Duration) -> Duration {
        self.total.saturating_sub(earlier)
    }
}
