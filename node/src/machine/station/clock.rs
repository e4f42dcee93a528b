//! Where a real-time cycle stands, for the packets of real programs.
//!
//! A tick can come late, and never early. So a cycle begins a period after the last, unless its tick
//! shows that to be too late.

use std::time::{Duration, Instant};

/// A cycle may begin this part of a period later still, since two hosts' clocks run apart.
const DRIFT: u32 = 4_096;

#[derive(Debug)]
pub struct CycleClock {
    period: Duration,
    begun: Option<Instant>,
}

impl CycleClock {
    pub fn new(period: Duration) -> Self {
        Self { period, begun: None }
    }

    /// Word of a new cycle has come at `now`. After a pause the clock starts afresh.
    pub fn tick(&mut self, now: Instant) {
        let due = self.begun.and_then(|it| it.checked_add(self.period + self.period / DRIFT));
        let steady = due.filter(|&due| now.saturating_duration_since(due) < self.period / 2);
        self.begun = Some(steady.map_or(now, |due| due.min(now)));
    }

    /// In the data plane's unit.
    pub fn time(&self, now: Instant) -> u64 {
        let elapsed = now.saturating_duration_since(self.begun.unwrap_or(now));
        u64::try_from(elapsed.as_nanos() * 1_000).unwrap_or(u64::MAX)
    }

    /// The first instant at which [`time`](Self::time) has reached `time`.
    pub fn instant(&self, time: u64) -> Option<Instant> {
        self.begun?.checked_add(Duration::from_nanos(time.div_ceil(1_000)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn late_ticks_leave_the_cycles_where_they_are() {
        let (mut clock, start) = (CycleClock::new(Duration::from_millis(100)), Instant::now());
        let begun = [7, 101, 230, 312, 900, 1_020].map(|arrival| {
            clock.tick(start + Duration::from_millis(arrival));
            (clock.instant(0).unwrap() - start).as_millis()
        });
        assert_eq!(begun, [7, 101, 201, 301, 900, 1_000]);
    }
}
