//! A station's packets on a running clock, for programs that make them at any instant.
//!
//! Nobody waits for anybody. Frames leave as they begin, and a station judges each as it ends, by
//! those that it has heard of until then. A call that comes late goes through all that was due in
//! order of time, so it makes frames late and leaves their place in the cycle as it was.

use super::config::{DataConfig, SECOND};
use super::frame::{Ack, Frame, Payload};
use super::load::Load;
use super::plane::{DataPlane, Unacknowledged};
use super::report::DataReport;
use super::windows::Window;
use crate::holding::Holding;
use crate::ids::{Cycle, StationId};
use serde::{Deserialize, Serialize};
use std::collections::VecDeque;
use std::sync::Arc;

/// The most frames that leave together. It bounds what a peer's socket must hold.
const BATCH: usize = 16;
/// A frame leaves as it begins, so a short one is always over when it comes.
const LATE: u64 = SECOND / 1_000;
/// Where slots collide, a station waits this part of a cycle for a frame that may spoil another.
const GRACE: u64 = 4;
/// The body of a message that fits one datagram, and what a frame and an acknowledgement take of it.
const MESSAGE_BYTES: usize = 1_100;
const FRAME_BYTES: usize = 64;
const ACK_BYTES: usize = 16;
/// A report is cut at this many deliveries and events, far below what a packet holds.
const REPORT_ROWS: usize = 500;

/// What a station puts on the air at one time.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Burst {
    /// In order of time.
    pub frames: Vec<Frame>,
    /// For the packets that it has just judged.
    pub acks: Vec<Ack>,
}

/// In each cycle call [`begin`](Self::begin), [`advance`](Self::advance) by each
/// [`deadline`](Self::deadline), and [`finish`](Self::finish). A time beyond the cycle's end counts as
/// that end.
#[derive(Debug, Clone)]
pub struct LivePlane {
    plane: DataPlane,
    /// All that was due by this time is done.
    clock: u64,
    /// When its last frame ends.
    busy_until: u64,
    /// When each packet that is on the air gives up its place in the queue.
    leaving: VecDeque<u64>,
    frames: VecDeque<Frame>,
}

impl LivePlane {
    /// For a station that came in the cycle `joined`.
    pub fn new(id: StationId, joined: Cycle) -> Self {
        let (leaving, frames) = Default::default();
        Self { plane: DataPlane::new(id, joined), clock: 0, busy_until: 0, leaving, frames }
    }

    /// Opens `cycle`, in which the station has `holding`.
    pub fn begin(&mut self, cycle: Cycle, holding: &Holding, config: &Arc<DataConfig>) {
        self.plane.begin(cycle, holding, config);
        (self.clock, self.busy_until) = (0, 0);
    }

    /// Takes an Ethernet frame that a program has sent at `time`.
    pub fn offer(&mut self, bytes: &[u8], time: u64) {
        // Those of one instant leave together.
        if time > self.clock {
            self.advance(time);
        }
        self.plane.forwarder.offer(bytes, self.clock);
    }

    /// Takes what `from` sent in this `cycle` or an earlier one, in the order of sending.
    pub fn hear(&mut self, from: StationId, cycle: Cycle, burst: &Burst, time: u64) {
        self.plane.hear_acks(&burst.acks);
        let (age, length) = (self.plane.cycle.since(cycle), self.length());
        let DataPlane { forwarder, receiver, .. } = &mut self.plane;
        let Some(&link) = forwarder.config.link_from(from) else { return };
        let now = time.min(length).saturating_add(length.saturating_mul(age.into()));
        for frame in burst.frames.iter().filter(|it| it.start < it.end && it.end <= length) {
            let wanted = frame.is_for(forwarder.id(), &link);
            forwarder.report.late += u64::from(wanted && frame.end.saturating_add(LATE) < now);
            match age {
                0 => receiver.note(from, link.sends_here, frame, wanted),
                1 => receiver.note_at(0, from, link.sends_here, frame, wanted),
                _ if wanted => receiver.receive(from, false, frame, self.clock, forwarder),
                _ => {}
            }
        }
    }

    /// When there is next something to do in this cycle.
    pub fn deadline(&self) -> Option<u64> {
        let DataPlane { forwarder, receiver, .. } = &self.plane;
        let judged = receiver.next_end().map(|end| end.saturating_sub(self.judged_at(0)));
        let times = [judged, forwarder.next_arrival(), self.next_turn().map(|(_, time)| time)];
        let next = times.into_iter().flatten().min()?;
        Some(next.max(self.clock)).filter(|&next| next <= self.length())
    }

    /// Does all that is due by `time`.
    pub fn advance(&mut self, time: u64) {
        let time = time.min(self.length()).max(self.clock);
        while let Some(next) = self.deadline().filter(|&next| next <= time) {
            self.reach(next);
            if let Some((window, _)) = self.next_turn().filter(|&(_, start)| start == next) {
                self.send(window);
            }
        }
        self.reach(time);
    }

    /// The next message for the peers. It belongs to the cycle last begun.
    pub fn poll_burst(&mut self) -> Option<Burst> {
        let (mut burst, mut room) = (Burst::default(), MESSAGE_BYTES);
        let size = |it: &Frame| FRAME_BYTES + it.payload.as_ref().map_or(0, |it| it.bytes.len());
        while let Some(frame) =
            self.frames.pop_front_if(|it| burst.frames.is_empty() || size(it) <= room)
        {
            room = room.saturating_sub(size(&frame));
            burst.frames.push(frame);
        }
        let acks = &mut self.plane.receiver.acks;
        burst.acks.extend(acks.drain(..acks.len().min(room / ACK_BYTES)));
        Some(burst).filter(|it| *it != Burst::default())
    }

    /// The Ethernet frames that have arrived for the station's programs.
    pub fn drain_arrived(&mut self) -> impl Iterator<Item = Arc<Payload>> {
        self.plane.forwarder.for_device.drain(..)
    }

    /// A part of the cycle's report, whenever that has grown long.
    pub fn poll_report(&mut self) -> Option<DataReport> {
        let DataReport { delivered, sizes, log, .. } = &mut self.plane.forwarder.report;
        (delivered.len() + log.len() >= REPORT_ROWS).then(|| {
            let (delivered, sizes) = (std::mem::take(delivered), std::mem::take(sizes));
            DataReport { delivered, sizes, log: std::mem::take(log), ..DataReport::default() }
        })
    }

    /// Ends the cycle, and gives the rest of its report. The one that follows is `next`.
    pub fn finish(&mut self, next: Cycle) -> DataReport {
        self.advance(u64::MAX);
        let plane = &mut self.plane;
        if next != plane.cycle.next() {
            plane.receiver.judge(u64::MAX, Some(self.clock), &mut plane.forwarder);
        }
        // Each packet gets an answer, also a lost one. Until then it is only late.
        let config = plane.forwarder.config.clone();
        let is_awaited = |it: &mut Unacknowledged| {
            !it.answered
                && config.link_from(it.queued.addressees()[0]).is_some()
                && next.since(it.cycle) <= config.parameters.patience()
        };
        let awaited = plane.unacknowledged.extract_if(.., is_awaited).collect();
        plane.finish();
        plane.unacknowledged = awaited;
        std::mem::take(&mut plane.forwarder.report)
    }

    /// Of the cycle last finished, for the station's [protocol](crate::EmulatedStation::set_load).
    pub fn load(&self) -> &Load {
        self.plane.load()
    }

    fn length(&self) -> u64 {
        self.plane.config().parameters.cycle
    }

    /// How far the receiver has judged at `time`, on its own clock.
    fn judged_at(&self, time: u64) -> u64 {
        let grace = if self.plane.config().contested { self.length() / GRACE } else { 0 };
        self.plane.receiver.origin.saturating_sub(grace).saturating_add(time)
    }

    fn reach(&mut self, time: u64) {
        let judged = self.judged_at(time);
        let DataPlane { forwarder, receiver, .. } = &mut self.plane;
        while let Some(end) = self.leaving.pop_front_if(|end| *end <= time) {
            forwarder.release(end);
        }
        receiver.judge(judged, Some(time), forwarder);
        forwarder.advance(time);
        self.clock = time;
    }

    /// The first window that takes a packet which waits now, and from when.
    fn next_turn(&self) -> Option<(Window, u64)> {
        let (config, from) = (self.plane.config(), self.clock.max(self.busy_until));
        self.plane.forwarder.peek()?;
        let mut unicast = None;
        let windows = self.plane.windows().iter().filter(|window| window.end > from);
        windows.map(|&window| (window, window.start.max(from))).find(|&(window, start)| {
            config.parameters.bits_in(window.end - start) > 0
                && (!window.unicast || *unicast.get_or_insert_with(|| self.plane.has_unicast()))
        })
    }

    fn send(&mut self, window: Window) {
        self.busy_until = self.clock;
        for _ in 0..BATCH {
            let Some((frame, done)) = self.plane.transmit(window, self.busy_until) else { return };
            self.busy_until = frame.end;
            self.leaving.extend(done.then_some(frame.end));
            self.frames.push_back(frame);
        }
    }
}
