//! A cycle on the real-time clock: ticks keep their period, and what is late is lost.

use super::data::packets_follow;
use super::pacer::{Overload, Pacer};
use super::pending::Expected;
use super::{Coordinator, Progress};
use crate::engine::{CycleOutcome, CycleRequest};
use crate::error::Error;
use slotmesh_proto::StationId;
use std::time::{Duration, Instant};

/// How often a silent station is asked for a sign of life, and a configuration is repeated at least.
const PING: Duration = Duration::from_millis(50);
/// A station without a report is pinged after this at the latest. One that gets no ticks calls once a
/// second, and only a ping makes it say what it misses.
const LONGEST_SILENCE: Duration = Duration::from_millis(500);
/// The share of a period in which reports count. The rest is for judging, and for configurations.
/// With flows, all are waited for, since the packets follow.
const REPORT_SHARE: f64 = 0.85;
/// Between two warnings that messages do not get through.
const REMINDER: Duration = Duration::from_secs(60);

#[derive(Debug)]
pub struct RealTime {
    pub pacer: Pacer,
    /// Whether a station has said that it hears nothing from a peer, or no ticks.
    pub silence_reported: bool,
    /// The stations whose report was missing in the last cycle, and in the one before.
    absent: [Vec<StationId>; 2],
    pinged: Option<Instant>,
    warned_of_overload: bool,
    warned_of_silence: Option<Instant>,
}

impl RealTime {
    pub fn new(period: Duration) -> Self {
        Self {
            pacer: Pacer::new(period),
            silence_reported: false,
            absent: Default::default(),
            pinged: None,
            warned_of_overload: false,
            warned_of_silence: None,
        }
    }
}

#[derive(Debug)]
pub enum TimedCycle {
    New,
    BeforeTick { due: Instant, resend: Instant },
    AfterTick { closing: Instant },
}

impl Coordinator {
    /// Done when all reports are in, or their time is up.
    pub(super) fn poll_timed(
        &mut self,
        cycle: &mut TimedCycle,
        now: Instant,
        request: CycleRequest<'_>,
    ) -> Result<Progress<CycleOutcome>, Error> {
        while let Some(RealTime { pacer, .. }) = &mut self.real_time {
            let period = pacer.period;
            match cycle {
                TimedCycle::New => {
                    let due = pacer.next_tick(now, self.uptime.now(), self.totals.total());
                    if let Some(lost) = self.lost_absentees() {
                        return Ok(Progress::Done(lost));
                    }
                    *cycle = TimedCycle::BeforeTick { due, resend: now };
                }
                // Configurations go out ahead of the tick, which does not wait for them.
                TimedCycle::BeforeTick { resend, .. } if now >= *resend => {
                    *resend = now + (period / 8).clamp(Duration::from_nanos(1), PING);
                    self.send_configs(&self.unconfirmed())?;
                }
                &mut TimedCycle::BeforeTick { due, resend } if now < due && !self.interrupted => {
                    self.ping(now);
                    return Ok(Progress::WaitUntil(due.min(resend)));
                }
                &mut TimedCycle::BeforeTick { due, .. } => {
                    // This process may have been suspended meanwhile.
                    let due = *pacer.due.insert(pacer.catch_up(due, now));
                    self.count_take(request.cycle);
                    self.send_standbys();
                    self.ask(Expected::Report)?;
                    let share = if packets_follow(request) { 0.0 } else { REPORT_SHARE };
                    *cycle = TimedCycle::AfterTick { closing: due + period.mul_f64(share) };
                }
                &mut TimedCycle::AfterTick { closing }
                    if self.pending.count() > 0 && now < closing && !self.interrupted =>
                {
                    self.ping(now);
                    return Ok(Progress::WaitUntil(closing.min(now + PING)));
                }
                TimedCycle::AfterTick { .. } => break,
            }
        }
        Ok(Progress::Done(CycleOutcome::Done))
    }

    pub(super) fn end_timed(&mut self, now: Instant) {
        let absent = self.pending.stations();
        self.check_children(&absent);
        let Some(clock) = &mut self.real_time else { return };
        clock.absent = [absent, std::mem::take(&mut clock.absent[0])];
        let (tick, stations) = (clock.pacer.due.unwrap_or(now), self.nodes.bindings.len());
        let overload =
            clock.pacer.end_cycle(tick, stations, self.uptime.now(), self.totals.total());
        if let Some(Overload { late_share, suggested_ms }) = overload
            && !std::mem::replace(&mut clock.warned_of_overload, true)
        {
            tracing::warn!(
                "this machine or network cannot keep up with a cycle time of {}: {:.0}% of what is \
                 sent comes late; try --cycle-time {suggested_ms}ms",
                humantime::format_duration(clock.pacer.period),
                100.0 * late_share,
            );
        }
        if std::mem::take(&mut clock.silence_reported) {
            self.warn_of_silence(now);
        }
    }

    /// A station times out only when it has been absent, and so pinged, for a whole cycle.
    fn lost_absentees(&self) -> Option<CycleOutcome> {
        let RealTime { pacer, absent: [last, before], .. } = self.real_time.as_ref()?;
        let running =
            self.uptime.since(pacer.running_since) >= self.settings.timeout.max(2 * pacer.period);
        let lost =
            self.lost_among(last, |station| running && before.binary_search(&station).is_ok());
        (!lost.is_empty()).then_some(CycleOutcome::Lost(lost))
    }

    /// Tells a station whose reports keep getting lost from one that is dead.
    fn ping(&mut self, now: Instant) {
        let Some(clock) = &mut self.real_time else { return };
        if clock.pinged.is_some_and(|pinged| now < pinged + PING) {
            return;
        }
        clock.pinged = Some(now);
        let mut silent = clock.absent[0].clone();
        silent.retain(|station| {
            let Some(binding) = self.nodes.bindings.get_mut(station) else { return false };
            let silence = self.uptime.since(self.nodes.list[binding.node].heard);
            binding.pinged |= silence >= self.settings.timeout / 2;
            silence >= LONGEST_SILENCE.min(self.settings.timeout / 2)
        });
        self.request_retransmission(&silent, true);
    }

    /// A station that the coordinator does not hear either is dead, and no sign of a broken path.
    fn warn_of_silence(&mut self, now: Instant) {
        let Some(clock) = &self.real_time else { return };
        let alive = |station| {
            self.nodes.bindings.contains_key(&station)
                && clock.absent.iter().all(|absent| absent.binary_search(&station).is_err())
        };
        let due = clock.warned_of_silence.is_none_or(|warned| now >= warned + REMINDER);
        let blockage = due.then(|| self.blockage(&self.nodes.stations(), alive)).flatten();
        self.nodes.bindings.values_mut().for_each(|binding| binding.missing = None);
        if let (Some(blockage), Some(clock)) = (blockage, &mut self.real_time) {
            clock.warned_of_silence = Some(now);
            tracing::warn!("{blockage}");
        }
    }
}
