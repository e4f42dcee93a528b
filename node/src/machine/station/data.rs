//! The station's packets: the part of a cycle that follows the data tick.

use super::{Attempt, MISSING_NAMED, RECENT_CYCLES, StationDriver};
use crate::machine::channel::Channel;
use slotmesh_proto::data::{DataConfig, DataMessage, DataPlane, Exchange, Load};
use slotmesh_proto::wire::{Packet, Reject};
use slotmesh_proto::{Cycle, StationId};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// The most messages that are kept for a data tick that has yet to come.
const EARLY: usize = 4_096;
/// The most that are sent again at one request. A socket has room for these.
const RESENT: usize = 64;
/// Once a message has been lost, each goes out this often. A loss holds up all later slots until the
/// coordinator notices, which takes far longer than the copies do.
const COPIES: usize = 3;
/// In real time a frame leaves this part of a cycle before its start, to allow for its way.
const LEAD: u64 = 10;

#[derive(Debug, Default)]
pub(super) struct Data {
    config: Option<Arc<DataConfig>>,
    /// The plane as the cycle before that of `current` left it.
    checkpoint: Option<DataPlane>,
    current: Option<Current>,
    early: Vec<(Attempt, StationId, Arc<DataMessage>)>,
    /// The cycles for which messages are still sent in copies.
    redundant: u32,
}

#[derive(Debug)]
struct Current {
    attempt: Attempt,
    exchange: Exchange,
    /// The messages that have gone out.
    sent: usize,
    reported: bool,
    /// In real time, when the data tick came.
    begun: Option<Instant>,
}

impl Current {
    /// In real time, how far the cycle has come.
    fn clock(&self, now: Instant) -> Option<u64> {
        let elapsed = now.saturating_duration_since(self.begun?);
        Some(u64::try_from(elapsed.as_nanos() * 1_000).unwrap_or(u64::MAX))
    }

    /// In real time, when the next message is due, if it has frames.
    fn due(&self) -> Option<Instant> {
        let start = self.exchange.messages().get(self.sent)?.frames.first()?.start;
        let lead = self.exchange.plane().config().parameters.cycle / LEAD;
        self.begun?.checked_add(Duration::from_nanos(start.saturating_sub(lead) / 1_000))
    }
}

impl Data {
    pub fn deadline(&self) -> Option<Instant> {
        self.current.as_ref()?.due()
    }

    /// That of the cycle before `cycle`, if it had packets. `cycle` may have been tried already.
    pub fn load_before(&self, cycle: Cycle) -> Option<&Load> {
        let planes = self.current.iter().map(|it| it.exchange.plane()).chain(&self.checkpoint);
        planes.map(DataPlane::load).find(|load| load.cycle.next() == cycle)
    }

    /// The peer that holds up the packets of `attempt`.
    pub fn awaited(&self, attempt: Option<Attempt>) -> Option<StationId> {
        self.current.as_ref().filter(|it| Some(it.attempt) == attempt)?.exchange.awaited()
    }
}

impl StationDriver {
    /// Begins the packets of `attempt`, or says how far they are.
    pub fn handle_data_tick(
        &mut self,
        now: Instant,
        attempt: Attempt,
        config: Option<Arc<DataConfig>>,
        channel: &mut Channel,
    ) {
        self.enter(now, attempt, channel);
        if self.attempt != Some(attempt) {
            return;
        }
        if self.data.current.as_ref().is_some_and(|current| current.attempt == attempt) {
            self.recent_loss = RECENT_CYCLES;
            return self.send_data_state(channel);
        }
        let data = &mut self.data;
        data.config = config.or(data.config.take());
        let Some(config) = &data.config else { return };
        if let Some(last) = data.current.take().filter(|last| last.attempt.cycle < attempt.cycle) {
            data.checkpoint = Some(last.exchange.into_plane());
        }
        let new = || DataPlane::new(self.id, self.station.joined());
        let mut plane = data.checkpoint.clone().unwrap_or_else(new);
        plane.begin(attempt.cycle, &self.station.report().holding, config);
        let begun = self.period.map(|_| now);
        let exchange = Exchange::new(plane, begun.is_some());
        data.current = Some(Current { attempt, exchange, sent: 0, reported: false, begun });
        data.redundant = data.redundant.saturating_sub(1);
        for (attempt, from, message) in std::mem::take(&mut data.early) {
            self.handle_data(now, attempt, from, message, channel);
        }
    }

    pub(super) fn handle_data(
        &mut self,
        now: Instant,
        attempt: Attempt,
        from: StationId,
        message: Arc<DataMessage>,
        channel: &mut Channel,
    ) {
        let Data { current, early, .. } = &mut self.data;
        let is_new = match current {
            Some(current) if current.attempt >= attempt => {
                let clock = current.clock(now);
                current.attempt == attempt && current.exchange.hear(from, message, clock)
            }
            _ => {
                early.extend((early.len() < EARLY).then_some((attempt, from, message)));
                true
            }
        };
        if !is_new {
            channel.counters.reject(Reject::Replay);
        }
    }

    /// Sends the messages that are due, and then the report if the cycle is done.
    pub(super) fn advance_data(&mut self, now: Instant, channel: &mut Channel) {
        let copies = if self.data.redundant > 0 { COPIES } else { 1 };
        while let Some(current) =
            self.data.current.as_mut().filter(|it| Some(it.attempt) == self.attempt)
        {
            let Some(message) = current.exchange.messages().get(current.sent).cloned() else {
                if current.exchange.is_done() && !std::mem::replace(&mut current.reported, true) {
                    (0..copies).for_each(|_| self.send_data_state(channel));
                }
                return;
            };
            if current.due().is_some_and(|due| now < due) {
                return;
            }
            current.sent += 1;
            let packet = Packet::Data(message);
            (0..copies).for_each(|_| self.send(&packet, channel));
            channel.counters.resent += copies as u64 - 1;
        }
    }

    /// A peer lacks the messages from the sequence number `from` on, if they have been sent.
    pub fn resend_data(&mut self, attempt: Attempt, from: u32, channel: &mut Channel) {
        let current = self.data.current.as_ref().filter(|it| it.attempt == attempt);
        let Some(current) = current.filter(|_| self.attempt == Some(attempt)) else { return };
        let lacking = current.exchange.messages()[..current.sent].iter().skip(from as usize);
        for message in lacking.take(RESENT) {
            self.send(&Packet::Data(message.clone()), channel);
            channel.counters.resent += 1;
            self.data.redundant = RECENT_CYCLES;
        }
    }

    fn send_data_state(&self, channel: &mut Channel) {
        let Some(Current { attempt, exchange, reported, .. }) = &self.data.current else { return };
        let packet = if *reported {
            Packet::DataReport {
                take: attempt.take,
                report: exchange.plane().report().clone().into(),
            }
        } else {
            let missing = exchange.missing().take(MISSING_NAMED).collect();
            Packet::DataWaiting { take: attempt.take, received: exchange.received(), missing }
        };
        channel.send_control(self.id, attempt.cycle, &packet);
    }
}
