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
/// Between two warnings that messages do not get through.
const REMINDER: Duration = Duration::from_secs(60);
/// The least and the most time that the last cycle's messages get to arrive.
const LAST_MESSAGES: (Duration, Duration) = (Duration::from_millis(20), Duration::from_secs(1));

#[derive(Debug)]
pub(super) struct Clock {
    period: Duration,
    /// Of the next tick. Each is a whole number of periods after the first, so they never drift.
    due: Option<Instant>,
    /// Since when ticks have gone out without a pause, in uptime.
    running: Duration,
    resting: bool,
    pinged: Instant,
    window: Window,
    warned: bool,
    /// When it last said that messages do not get through.
    reminded: Option<Instant>,
}

#[derive(Debug)]
struct Window {
    opened: Duration,
    tally: Tally,
    cycles: u32,
    skipped_ticks: u32,
    reports: u32,
    late_reports: u32,
}

impl Window {
    fn new(opened: Duration, tally: Tally) -> Self {
        Self { opened, tally, cycles: 0, skipped_ticks: 0, reports: 0, late_reports: 0 }
    }
}

impl Clock {
    pub fn new(period: Duration) -> Self {
        let (now, window) = (Instant::now(), Window::new(Duration::ZERO, Tally::default()));
        Self {
            period,
            due: None,
            running: Duration::ZERO,
            resting: true,
            pinged: now,
            window,
            warned: false,
            reminded: None,
        }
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
    fn next_tick(&mut self, uptime: Duration, tally: Tally) -> Instant {
        let now = Instant::now();
        let scheduled = self.due.unwrap_or(now);
        let due = self.catch_up(scheduled, now);
        if std::mem::take(&mut self.resting) {
            (self.running, self.window) = (uptime, Window::new(uptime, tally));
        } else {
            self.window.skipped_ticks += u32::from(due > scheduled);
        }
        *self.due.insert(due)
    }

    /// `due`, or the tick nearest to `now` if that is a later one.
    fn catch_up(&self, due: Instant, now: Instant) -> Instant {
        let behind = now.saturating_duration_since(due) + self.period / 2;
        let skipped = u32::try_from(behind.as_nanos() / self.period.as_nanos()).unwrap_or(u32::MAX);
        due + self.period * skipped
    }

    /// Says so, once, when too much is late.
    fn review(&mut self, stations: usize, uptime: Duration, tally: Tally) {
        self.window.cycles += 1;
        let time = uptime - self.window.opened;
        if self.window.cycles < WINDOW_CYCLES && (time < WINDOW_TIME || self.window.cycles < 3) {
            return;
        }
        let window = std::mem::replace(&mut self.window, Window::new(uptime, tally));
        let (new, share) = (tally.since(window.tally), |part: f64, all: f64| part / all.max(1.0));
        let late = share(new.late as f64, new.offered as f64)
            .max(share(window.late_reports.into(), window.reports.into()))
            // One skip is a suspension, and no sign of overload.
            .max(share(window.skipped_ticks.saturating_sub(1).into(), window.cycles.into()));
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
        let uptime = &self.roster.uptime;
        let (due, period) = (clock.next_tick(uptime.now(), self.totals.total()), clock.period);
        let up = uptime.since(clock.running) >= self.timeout.max(2 * period);
        let suspects = std::mem::take(&mut self.suspects);
        let up = |station| up && suspects.binary_search(&station).is_ok();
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

        // This process may have been suspended meanwhile.
        let due = self.clock.as_ref().map_or(due, |clock| clock.catch_up(due, Instant::now()));
        self.beat = (call.cycle, 0);
        self.send_standbys();
        self.tick(Goal::Reports);
        // The rest of the period is for judging, and for the next seats.
        let closing = due + period.mul_f64(0.85);
        while self.debts.count() > 0 && Instant::now() < closing && !self.remote.is_interrupted() {
            self.ping();
            self.pump(closing.min(Instant::now() + LOOK))?;
        }
        // What came while this process did not run is not late by the stations' fault.
        self.drain();
        if call.last {
            // Whoever is lost by now stays unknown: there is no later cycle to leave in.
            self.collect(Goal::Reports, call)?;
        }
        self.suspects = std::mem::replace(&mut self.absentees, self.debts.debtors());
        if std::mem::take(&mut self.complained) {
            self.warn_of_silence();
        }
        if let Some(clock) = &mut self.clock {
            clock.due = Some(due + period);
            clock.review(self.roster.chairs.len(), self.roster.uptime.now(), self.totals.total());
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
                .is_some_and(|node| self.roster.uptime.since(node.heard) >= self.timeout / 2)
        };
        let silent: Vec<u32> = self.absentees.iter().copied().filter(silent).collect();
        for station in &silent {
            self.roster.chairs.entry(*station).and_modify(|chair| chair.pinged = true);
        }
        self.nudge(&silent, true);
    }

    /// A station that the coordinator does not hear either is dead, and no sign of a broken path.
    fn warn_of_silence(&mut self) {
        let seated: Vec<u32> = self.roster.chairs.keys().copied().collect();
        let dead = |station| {
            self.suspects.binary_search(&station).is_ok()
                || self.absentees.binary_search(&station).is_ok()
                || !self.roster.chairs.contains_key(&station)
        };
        let blockage = self.blockage(&seated, |sender| !dead(sender));
        self.roster.chairs.values_mut().for_each(|chair| chair.complaint = None);
        if let (Some(blockage), Some(clock)) = (blockage, &mut self.clock)
            && clock.reminded.is_none_or(|at| at.elapsed() >= REMINDER)
        {
            clock.reminded = Some(Instant::now());
            tracing::warn!("{blockage}");
        }
    }

    /// Lets the last cycle run out, so that what is still on its way is not counted as lost.
    pub(super) fn await_last_messages(&mut self) {
        let now = Instant::now();
        let due = self.clock.as_ref().and_then(|clock| clock.due).unwrap_or(now);
        let end = due.clamp(now + LAST_MESSAGES.0, now + LAST_MESSAGES.1);
        while Instant::now() < end && self.pump(end).is_ok() {}
    }
}
