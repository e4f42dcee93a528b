//! When real-time ticks are due, and whether the run keeps up with them.

use slotmesh_proto::wire::Counters;
use std::time::{Duration, Instant};

/// Whether the run keeps up is judged over this many cycles, or this long if that comes first.
const WINDOW_CYCLES: u32 = 20;
const WINDOW_TIME: Duration = Duration::from_secs(2);
/// The share of messages, reports or ticks that may be late.
const TOLERATED: f64 = 0.1;

#[derive(Debug)]
pub struct Pacer {
    pub period: Duration,
    /// Of the next tick. Each is a whole number of periods after the first, so they never drift.
    pub due: Option<Instant>,
    /// Since when ticks have gone out without a pause, in uptime.
    pub running_since: Duration,
    paused: bool,
    window: Window,
}

#[derive(Debug, Default)]
struct Window {
    /// The uptime and the totals when it opened.
    opened: Duration,
    counters: Counters,
    cycles: u32,
    skipped_ticks: u32,
    reports: u32,
    late_reports: u32,
}

/// Too much has come late.
#[derive(Debug)]
pub struct Overload {
    pub late_share: f64,
    pub suggested_ms: u128,
}

impl Pacer {
    pub fn new(period: Duration) -> Self {
        Self {
            period,
            due: None,
            running_since: Duration::ZERO,
            paused: true,
            window: Window::default(),
        }
    }

    /// The run is paused or slowed by the user, which is no fault of the machine's.
    pub fn pause(&mut self) {
        self.paused = true;
    }

    pub fn count_report(&mut self, in_time: bool) {
        self.window.reports = self.window.reports.saturating_add(1);
        self.window.late_reports = self.window.late_reports.saturating_add((!in_time).into());
    }

    /// When the next tick goes out. One that is half a period overdue is skipped, not crowded in.
    pub fn next_tick(&mut self, now: Instant, uptime: Duration, counters: Counters) -> Instant {
        let scheduled = self.due.unwrap_or(now);
        let due = self.catch_up(scheduled, now);
        if std::mem::take(&mut self.paused) {
            self.running_since = uptime;
            self.window = Window { opened: uptime, counters, ..Window::default() };
        } else {
            self.window.skipped_ticks += u32::from(due > scheduled);
        }
        *self.due.insert(due)
    }

    /// `due`, or the tick nearest to `now` if that is a later one.
    pub fn catch_up(&self, due: Instant, now: Instant) -> Instant {
        let behind = now.saturating_duration_since(due) + self.period / 2;
        let skipped = u32::try_from(behind.as_nanos() / self.period.as_nanos()).unwrap_or(u32::MAX);
        due + self.period * skipped
    }

    /// Ends the cycle whose tick was due at `tick`.
    pub fn end_cycle(
        &mut self,
        tick: Instant,
        stations: usize,
        uptime: Duration,
        counters: Counters,
    ) -> Option<Overload> {
        self.due = Some(tick + self.period);
        self.window.cycles += 1;
        let time = uptime - self.window.opened;
        if self.window.cycles < WINDOW_CYCLES && (time < WINDOW_TIME || self.window.cycles < 3) {
            return None;
        }
        let next = Window { opened: uptime, counters, ..Window::default() };
        let window = std::mem::replace(&mut self.window, next);
        let (new, share) =
            (counters.since(window.counters), |part: f64, all: f64| part / all.max(1.0));
        let late_share = share(new.late as f64, new.offered as f64)
            .max(share(window.late_reports.into(), window.reports.into()))
            // One skip is a suspension, and no sign of overload.
            .max(share(window.skipped_ticks.saturating_sub(1).into(), window.cycles.into()));
        // At the rate that reports came, a round of all stations takes this long.
        let round = time.mul_f64(share(stations as f64, window.reports.into()));
        let suggested_ms = (3 * round.max(self.period)).as_millis().next_multiple_of(10);
        (late_share > TOLERATED).then_some(Overload { late_share, suggested_ms })
    }
}
