//! The real-time clock: ticks keep their period, and what is late is lost.

use super::Net;
use super::chase::Goal;
use crate::engine::{Call, Turn};
use crate::error::Error;
use slotmesh_proto::wire::Tally;
use std::time::{Duration, Instant};

/// How often signals are looked for, and a silent station is asked for a sign of life.
const LOOK: Duration = Duration::from_millis(50);
/// Whether the run keeps up is judged over this many cycles, or this long if that comes first.
const WINDOW_CYCLES: u32 = 20;
const WINDOW_TIME: Duration = Duration::from_secs(2);
/// The share of messages, reports or ticks that may be late.
const TOLERATED: f64 = 0.1;

#[derive(Debug)]
pub(super) struct Clock {
    period: Duration,
    /// Of the next tick. Each is a whole number of periods after the first, so they never drift.
    due: Option<Instant>,
    /// Since when ticks have gone out without a pause.
    running: Instant,
    resting: bool,
    pinged: Instant,
    window: Window,
    warned: bool,
}

#[derive(Debug)]
struct Window {
    opened: Instant,
    tally: Tally,
    cycles: u32,
    skipped_ticks: u32,
    reports: u32,
    late_reports: u32,
}

impl Window {
    fn new(tally: Tally) -> Self {
        Self {
            opened: Instant::now(),
            tally,
            cycles: 0,
            skipped_ticks: 0,
            reports: 0,
            late_reports: 0,
        }
    }
}

impl Clock {
    pub fn new(period: Duration) -> Self {
        let (now, window) = (Instant::now(), Window::new(Tally::default()));
        Self { period, due: None, running: now, resting: true, pinged: now, window, warned: false }
    }

    /// The run is paused or paced, which is no fault of the machine's.
    pub fn rest(&mut self) {
        self.resting = true;
    }

    pub fn count_report(&mut self, in_time: bool) {
        self.window.reports = self.window.reports.saturating_add(1);
        self.window.late_reports = self.window.late_reports.saturating_add((!in_time).into());
    }

    /// When the next tick goes out. One that is half a period overdue is skipped, not crowded in.
    fn next_tick(&mut self, tally: Tally) -> Instant {
        let now = Instant::now();
        let mut due = self.due.unwrap_or(now);
        let behind = now.saturating_duration_since(due) + self.period / 2;
        let skipped = u32::try_from(behind.as_nanos() / self.period.as_nanos()).unwrap_or(u32::MAX);
        due += self.period * skipped;
        if std::mem::take(&mut self.resting) {
            (self.running, self.window) = (due, Window::new(tally));
        } else {
            self.window.skipped_ticks += skipped.min(1);
        }
        *self.due.insert(due)
    }

    /// Says so, once, when too much is late.
    fn review(&mut self, stations: usize, tally: Tally) {
        self.window.cycles += 1;
        let time = self.window.opened.elapsed();
        if self.window.cycles < WINDOW_CYCLES && (time < WINDOW_TIME || self.window.cycles < 3) {
            return;
        }
        let window = std::mem::replace(&mut self.window, Window::new(tally));
        let (new, share) = (tally.since(window.tally), |part: f64, all: f64| part / all.max(1.0));
        let late = share(new.late as f64, new.offered as f64)
            .max(share(window.late_reports.into(), window.reports.into()))
            .max(share(window.skipped_ticks.into(), window.cycles.into()));
        if late > TOLERATED && !std::mem::replace(&mut self.warned, true) {
            // At the rate that reports came, a round of all stations takes this long.
            let round = time.mul_f64(share(stations as f64, window.reports.max(1).into()));
            let suggested = (3 * round.max(self.period)).as_millis().next_multiple_of(10);
            tracing::warn!(
                "this machine or network cannot keep up with a cycle time of {}: {:.0}% of what is \
                 sent comes late; try --cycle-time {suggested}ms",
                humantime::format_duration(self.period),
                100.0 * late,
            );
        }
    }
}

impl Net {
    pub(super) fn timed_cycle(&mut self, call: Call<'_>) -> Result<Turn, Error> {
        let Some(clock) = &mut self.clock else { return Ok(Turn::Done) };
        let (due, period) = (clock.next_tick(self.tally), clock.period);
        let up = clock.running.elapsed() >= self.timeout.max(2 * period);
        let lost = self.lost_among(self.absentees.clone().into_iter(), up);
        if !lost.is_empty() {
            return Ok(Turn::Lost(lost));
        }
        // Seats go out ahead of the tick, which does not wait for them.
        let mut resend = Instant::now();
        loop {
            let now = Instant::now();
            if now >= resend {
                self.send_seats(&self.unconfirmed());
                resend = now + (period / 8).min(LOOK);
            }
            if now >= due || self.remote.is_interrupted() {
                break;
            }
            self.ping();
            self.pump(due.min(resend))?;
        }

        self.beat = (call.cycle, 0);
        self.tick(Goal::Reports);
        // The rest of the period is for judging, and for the next seats.
        let closing = due + period.mul_f64(0.85);
        while self.debts.count() > 0 && Instant::now() < closing && !self.remote.is_interrupted() {
            self.ping();
            self.pump(closing.min(Instant::now() + LOOK))?;
        }
        if call.last {
            // Whoever is lost by now stays unknown: there is no later cycle to leave in.
            self.collect(Goal::Reports, call)?;
        }
        self.absentees = self.debts.debtors();
        if let Some(clock) = &mut self.clock {
            clock.due = Some(due + period);
            clock.review(self.roster.chairs.len(), self.tally);
        }
        Ok(Turn::Done)
    }

    /// Tells a station whose reports keep getting lost from one that is dead.
    fn ping(&mut self) {
        let Some(clock) = self.clock.as_mut().filter(|clock| clock.pinged.elapsed() >= LOOK) else {
            return;
        };
        clock.pinged = Instant::now();
        let silent = |&station: &u32| {
            self.roster
                .node_of(station)
                .is_some_and(|node| node.heard.elapsed() >= self.timeout / 2)
        };
        let silent: Vec<u32> = self.absentees.iter().copied().filter(silent).collect();
        self.nudge(&silent, true);
    }
}
