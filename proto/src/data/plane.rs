//! A station's packets in its slots. Both engines drive this one type, which is why they agree.

use super::config::DataConfig;
use super::forwarder::Forwarder;
use super::frame::{Ack, DropCause, Frame};
use super::load::Load;
use super::queue::Queued;
use super::receiver::Receiver;
use super::report::DataReport;
use super::windows::{Window, windows};
use crate::holding::Holding;
use crate::ids::{Cycle, StationId};
use crate::state::Channel;
use std::sync::Arc;

/// A packet whose last frame has gone out.
#[derive(Debug, Clone)]
pub(super) struct Unacknowledged {
    serial: u64,
    pub cycle: Cycle,
    pub queued: Queued,
    pub answered: bool,
    /// None once it is known to have been received.
    failure: Option<DropCause>,
}

/// In each cycle call [`begin`](Self::begin), [`send`](Self::send) for each window,
/// [`close`](Self::close) and [`finish`](Self::finish).
///
/// A station fills a whole window from what it has received by that window's start. So it needs
/// only the frames that start before then, and no two stations ever wait for each other.
#[derive(Debug, Clone)]
pub struct DataPlane {
    pub(super) forwarder: Forwarder,
    pub(super) receiver: Receiver,
    /// What `windows` were worked out from.
    holding: (Holding, Option<Channel>),
    windows: Vec<Window>,
    /// Those of them that have been filled.
    filled: usize,
    pub(super) cycle: Cycle,
    /// In the order of their serials.
    pub(super) unacknowledged: Vec<Unacknowledged>,
}

impl DataPlane {
    /// For a station that came in the cycle `joined`.
    pub fn new(id: StationId, joined: Cycle) -> Self {
        Self {
            forwarder: Forwarder::new(id, joined),
            receiver: Receiver::default(),
            holding: Default::default(),
            windows: Vec::new(),
            filled: 0,
            cycle: Cycle(0),
            unacknowledged: Vec::new(),
        }
    }

    /// Opens `cycle`, in which the station has `holding`.
    pub fn begin(&mut self, cycle: Cycle, holding: &Holding, config: &Arc<DataConfig>) {
        let parameters = &config.parameters;
        let last = self.windows.last().filter(|last| last.end == parameters.cycle);
        let running = last.filter(|_| self.cycle.next() == cycle).map(|last| last.channel);
        let reconfigured = !Arc::ptr_eq(config, &self.forwarder.config);
        if reconfigured || (holding, running) != (&self.holding.0, self.holding.1) {
            self.holding = (holding.clone(), running);
            self.windows = windows(holding, parameters, running);
        }
        (self.cycle, self.filled) = (cycle, 0);
        self.forwarder.begin(cycle, config);
        self.receiver.begin(config);
    }

    /// The latest that it was given.
    pub fn config(&self) -> &Arc<DataConfig> {
        &self.forwarder.config
    }

    /// Those that are still to be filled in this cycle.
    pub fn windows(&self) -> &[Window] {
        &self.windows[self.filled..]
    }

    /// Takes frames of the station `from`. They may come early, and senders in any order.
    pub fn hear(&mut self, from: StationId, frames: &[Frame]) {
        let (id, config) = (self.forwarder.id(), &self.forwarder.config);
        let Some(link) = config.link_from(from) else { return };
        for frame in frames {
            self.receiver.note(from, link.sends_here, frame, frame.is_for(id, link));
        }
    }

    /// Counts those of `frames` that are for this station and were over by `time`.
    pub fn count_late(&mut self, from: StationId, frames: &[Frame], time: u64) {
        let Some(link) = self.forwarder.config.link_from(from) else { return };
        let late = frames.iter().filter(|it| it.end < time && it.is_for(self.forwarder.id(), link));
        self.forwarder.report.late += late.count() as u64;
    }

    /// Adds the frames of the next window to `frames`. A station that
    /// [relays](DataConfig::relays) must have heard all that start before the window does.
    pub fn send(&mut self, frames: &mut Vec<Frame>) {
        let Some(&window) = self.windows().first() else { return };
        self.filled += 1;
        if self.forwarder.config.relays {
            self.receiver.judge(window.start, None, &mut self.forwarder);
        }
        let mut time = window.start;
        while time < window.end {
            self.forwarder.advance(time);
            let Some((frame, done)) = self.transmit(window, time) else {
                time = self.forwarder.next_arrival().unwrap_or(window.end);
                continue;
            };
            time = frame.end;
            // The packet has its place until its last bit is out.
            self.forwarder.advance(time.saturating_sub(1));
            if done {
                self.forwarder.release(time);
            }
            frames.push(frame);
        }
    }

    /// Whether a packet waits that a unicast window takes.
    pub(super) fn has_unicast(&self) -> bool {
        self.forwarder.queue.first_for(self.holding.0.next_hops()).is_some()
    }

    /// The frame that begins at `time`, if `window` has room and a packet waits for it, and whether
    /// that packet's place is to be freed as the frame ends.
    #[inline(always)]
    pub(super) fn transmit(&mut self, window: Window, time: u64) -> Option<(Frame, bool)> {
        let forwarder = &mut self.forwarder;
        forwarder.peek()?;
        let retries = forwarder.config.parameters.retries;
        let room = forwarder.config.parameters.bits_in(window.end.saturating_sub(time));
        let queue = &mut forwarder.queue;
        let mut queued = match window.unicast {
            _ if room == 0 => return None,
            true => queue.waiting.remove(queue.first_for(self.holding.0.next_hops())?),
            false => queue.waiting.pop_front(),
        }?;
        let bits = room.min(queued.packet.bits() - queued.sent);
        let frame = forwarder.frame(&queued, bits, window.channel, time);
        self.receiver.note(forwarder.id(), false, &frame, false);
        let done = frame.last && (retries == 0 || queued.packet.to.is_none());
        if !frame.last {
            queued.sent += bits;
            forwarder.queue.waiting.push_front(queued);
        } else if !done {
            let (serial, cycle, failure) = (frame.serial, self.cycle, Some(DropCause::Loss));
            let sent = Unacknowledged { serial, cycle, queued, answered: false, failure };
            self.unacknowledged.push(sent);
        }
        Some((frame, done))
    }

    /// Call it once all of the cycle's frames have been heard. Gives the acknowledgements to send.
    pub fn close(&mut self) -> &[Ack] {
        self.receiver.judge(u64::MAX, None, &mut self.forwarder);
        &self.receiver.acks
    }

    /// Takes any station's acknowledgements, and heeds those that are for this one.
    pub fn hear_acks(&mut self, acks: &[Ack]) {
        for ack in acks.iter().filter(|ack| ack.to == self.forwarder.id()) {
            if let Ok(at) = self.unacknowledged.binary_search_by_key(&ack.serial, |it| it.serial) {
                let sent = &mut self.unacknowledged[at];
                (sent.answered, sent.failure) = (true, ack.failure);
            }
        }
    }

    /// Ends the cycle. What was not acknowledged is first in the next.
    pub fn finish(&mut self) {
        let (end, forwarder) = (self.forwarder.config.parameters.cycle, &mut self.forwarder);
        forwarder.advance(u64::MAX);
        for Unacknowledged { serial, mut queued, failure, .. } in
            self.unacknowledged.drain(..).rev()
        {
            if failure.is_none() {
                queued.hand_over();
            }
            let lost = || forwarder.loses_ack(queued.addressees()[0], serial);
            match failure.or_else(|| lost().then_some(DropCause::Loss)) {
                None => forwarder.release(end),
                Some(cause) => forwarder.retry(queued, cause, end),
            }
        }
        forwarder.finish(None);
    }

    /// Of the cycle last finished.
    pub fn report(&self) -> &DataReport {
        self.forwarder.report()
    }

    /// Of the same cycle, for the station's [protocol](crate::EmulatedStation::set_load).
    pub fn load(&self) -> &Load {
        &self.forwarder.meter.load
    }

    /// Takes that report out, and leaves one whose room the next cycle can use.
    pub fn swap_report(&mut self, spare: &mut DataReport) {
        std::mem::swap(&mut self.forwarder.report, spare);
    }
}
