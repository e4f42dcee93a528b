//! One station's packets, from when they are made or received until they are sent on.
//!
//! At any time a packet is with exactly one station, which counts it. It passes to the next with
//! its last frame.

use super::arrivals::Generator;
use super::config::{DataConfig, Source};
use super::frame::{DataPacket, DropCause, Frame, Payload, Time};
use super::load::Meter;
use super::propagation::Crossing;
use super::queue::{Queue, Queued};
use super::report::{self, DataReport, Delivery, PacketEvent, PacketEventKind};
use crate::ids::{Cycle, StationId};
use crate::state::Channel;
use std::collections::BTreeMap;
use std::sync::Arc;

type Received = (DataPacket, Option<Arc<Payload>>);

/// In each cycle call [`begin`](Self::begin), [`advance`](Self::advance) as time goes on, and
/// [`finish`](Self::finish).
#[derive(Debug, Clone)]
pub struct Forwarder {
    id: StationId,
    pub(super) cycle: Cycle,
    pub(super) config: Arc<DataConfig>,
    generator: Generator,
    pub(super) queue: Queue,
    /// Those that have been received, by when they come out of the link, sender and serial.
    inbound: BTreeMap<(Time, StationId, u64), Received>,
    /// What has arrived for real programs.
    pub(super) for_device: Vec<Arc<Payload>>,
    made: u64,
    serial: u64,
    pub(super) report: DataReport,
    pub(super) meter: Meter,
}

impl Forwarder {
    /// For a station that came in the cycle `joined`.
    pub fn new(id: StationId, joined: Cycle) -> Self {
        Self {
            id,
            cycle: joined,
            config: Arc::default(),
            generator: Generator::default(),
            queue: Queue::default(),
            inbound: BTreeMap::new(),
            for_device: Vec::new(),
            made: 0,
            // A station that comes back draws afresh.
            serial: u64::from(joined.0) << 32,
            report: DataReport::default(),
            meter: Meter::default(),
        }
    }

    /// Its station's number.
    pub fn id(&self) -> StationId {
        self.id
    }

    /// Opens `cycle`. Waiting packets follow the routes of `config`.
    pub fn begin(&mut self, cycle: Cycle, config: &Arc<DataConfig>) {
        self.cycle = cycle;
        self.report.clear();
        self.meter.begin(cycle, &config.parameters);
        self.queue.begin(config.parameters.cycle);
        self.generator.begin(self.id, cycle, config);
        if !Arc::ptr_eq(&self.config, config) {
            self.config = config.clone();
            let mut waiting = std::mem::take(&mut self.queue.waiting);
            waiting.retain_mut(|queued| self.reroute(queued, 0));
            self.queue.waiting = waiting;
        }
    }

    /// When a packet is next made, or comes out of a link, in this cycle.
    pub fn next_arrival(&self) -> Option<u64> {
        self.next_inbound().into_iter().chain(self.generator.peek()).min()
    }

    /// Takes in all packets that come by `time`.
    pub fn advance(&mut self, time: u64) {
        while let Some(next) = self.next_arrival().filter(|&next| next <= time) {
            if self.next_inbound() == Some(next) {
                let first = self.inbound.pop_first().into_iter();
                first.for_each(|(_, (packet, payload))| self.arrive(packet, payload, next));
            } else if let Some((_, Source { flow, to, size, .. })) = self.generator.pop() {
                let (source, made) = (self.id, Time { cycle: self.cycle, offset: next });
                let packet = DataPacket { flow, source, number: 0, to, size, made, hops: 0 };
                self.originate(packet, None, next);
            }
        }
    }

    /// The packet whose turn it is.
    pub fn peek(&self) -> Option<&Queued> {
        self.queue.waiting.front()
    }

    /// Takes that packet out. It keeps its place until [`release`](Self::release) or
    /// [`retry`](Self::retry).
    pub fn take(&mut self) -> Option<Queued> {
        self.queue.waiting.pop_front()
    }

    /// The frame for the next `bits` of `queued`.
    pub fn frame(&mut self, queued: &Queued, bits: u32, channel: Channel, start: u64) -> Frame {
        self.report.frames += 1;
        self.serial = self.serial.wrapping_add(1);
        let last = queued.sent + bits >= queued.packet.bits();
        Frame {
            start,
            end: start.saturating_add(self.config.parameters.airtime(bits)),
            channel,
            serial: self.serial,
            to: queued.addressee(&self.config),
            packet: queued.packet,
            first: queued.sent == 0,
            last,
            duplicate: queued.duplicate,
            payload: queued.payload.as_ref().filter(|_| last).cloned(),
        }
    }

    /// Frees the place of a packet that needs no more sending.
    pub fn release(&mut self, time: u64) {
        self.queue.free(time);
    }

    /// Puts back a packet that was not acknowledged, or after its last try drops it for `cause`.
    pub fn retry(&mut self, mut queued: Queued, cause: DropCause, time: u64) {
        if queued.failures >= self.config.parameters.retries {
            self.discard(&queued.packet, queued.copies(), cause, time);
            return self.release(time);
        }
        (queued.failures, queued.sent) = (queued.failures + 1, 0);
        if self.reroute(&mut queued, time) {
            self.report.retries += 1;
            self.meter.count_arrival(&queued, time);
            // A packet that is half sent is not interrupted.
            let begun = self.queue.waiting.iter().take_while(|it| it.sent > 0).count();
            self.queue.waiting.insert(begun, queued);
        }
    }

    /// Whether the link model takes the frame with this serial on its way here.
    pub fn loses_frame(&self, from: StationId, serial: u64) -> bool {
        self.loses(Crossing::Frame, from, serial)
    }

    /// Whether it takes the acknowledgement of this station's own frame.
    pub fn loses_ack(&self, from: StationId, serial: u64) -> bool {
        self.loses(Crossing::Ack, from, serial)
    }

    /// Counts a frame that has come through.
    pub fn count_airtime(&mut self, frame: &Frame) {
        self.report.airtime =
            self.report.airtime.saturating_add(frame.end.saturating_sub(frame.start));
    }

    /// Takes over the packet whose last frame has come through at `time`.
    pub fn accept(&mut self, from: StationId, frame: &Frame, time: u64) {
        if frame.duplicate {
            return;
        }
        self.report.hops += 1;
        let (config, length) = (&self.config, self.config.parameters.cycle);
        let packet = DataPacket { hops: frame.packet.hops.saturating_add(1), ..frame.packet };
        let cycles =
            config.link.frame_delay(|| Crossing::Frame.of(config, from, self.id, frame.serial));
        if cycles == 0.0 && packet.to.is_none_or(|to| to == self.id) {
            return self.arrive(packet, frame.payload.clone(), time);
        }
        let due = Time { cycle: self.cycle, offset: time }
            .after((cycles * length as f64) as u128, length);
        self.inbound.insert((due, from, frame.serial), (packet, frame.payload.clone()));
    }

    /// Counts so many copies of `packet` as dropped.
    pub fn discard(&mut self, packet: &DataPacket, copies: u32, cause: DropCause, time: u64) {
        if copies > 0 {
            report::count(&mut self.report.dropped, (packet.flow, cause), copies);
            self.log(PacketEventKind::Dropped(cause), packet, copies, time);
        }
    }

    /// Ends the cycle. `taken` is a packet that is out of the queue, and has its place still.
    pub fn finish(&mut self, taken: Option<&Queued>) {
        self.advance(u64::MAX);
        let queued = self.queue.waiting.iter().chain(taken).map(|it| {
            self.meter.count_waiting(it);
            (it.packet.flow, it.copies())
        });
        for (flow, copies) in queued.chain(self.inbound.values().map(|it| (it.0.flow, 1))) {
            report::count(&mut self.report.held, flow, copies);
        }
        (self.report.queue, self.report.queue_max) = (self.queue.length, self.queue.longest);
        self.report.queue_mean = self.queue.mean();
    }

    /// Of the cycle last finished.
    pub fn report(&self) -> &DataReport {
        &self.report
    }

    fn next_inbound(&self) -> Option<u64> {
        let (&(due, ..), _) = self.inbound.first_key_value()?;
        (due.cycle <= self.cycle).then_some(if due.cycle == self.cycle { due.offset } else { 0 })
    }

    fn loses(&self, crossing: Crossing, from: StationId, serial: u64) -> bool {
        let link = self.config.link_from(from);
        link.is_none_or(|link| crossing.is_lost(&self.config, link, self.id, serial))
    }

    /// Numbers and counts a new packet, unless it is a broadcast to nobody.
    pub(super) fn originate(
        &mut self,
        packet: DataPacket,
        payload: Option<Arc<Payload>>,
        time: u64,
    ) {
        let packet = DataPacket { number: self.made, ..packet };
        let queued = Queued::route(packet, payload, &self.config);
        let copies = queued.as_ref().map_or(1, Queued::copies);
        if copies == 0 {
            return;
        }
        self.made += 1;
        report::count(&mut self.report.offered, packet.flow, copies);
        self.log(PacketEventKind::Offered, &packet, copies, time);
        self.enqueue(&packet, queued, time);
    }

    fn arrive(&mut self, packet: DataPacket, payload: Option<Arc<Payload>>, time: u64) {
        let parameters = &self.config.parameters;
        if packet.to.is_none_or(|to| to == self.id) {
            let [now, made] = [Time { cycle: self.cycle, offset: time }, packet.made]
                .map(|time| time.elapsed(parameters.cycle));
            let delay = u64::try_from((now.saturating_sub(made) + 500) / 1_000).unwrap_or(u64::MAX);
            self.report.delivered.push(Delivery {
                flow: packet.flow,
                source: packet.source,
                delay,
            });
            self.log(PacketEventKind::Delivered, &packet, 1, time);
            if let Some(payload) = payload {
                self.hand_up(packet, payload, time);
            }
        } else if packet.hops >= parameters.hop_limit {
            self.discard(&packet, 1, DropCause::HopLimit, time);
        } else {
            self.log(PacketEventKind::Relayed, &packet, 1, time);
            self.enqueue(&packet, Queued::route(packet, payload, &self.config), time);
        }
    }

    fn enqueue(&mut self, packet: &DataPacket, queued: Option<Queued>, time: u64) {
        let Some(queued) = queued else { return self.discard(packet, 1, DropCause::NoRoute, time) };
        self.meter.count_arrival(&queued, time);
        match self.queue.length < self.config.parameters.queue {
            true => self.queue.push(queued, time),
            false => self.discard(packet, queued.copies(), DropCause::Queue, time),
        }
    }

    /// Whether it keeps its place.
    fn reroute(&mut self, queued: &mut Queued, time: u64) -> bool {
        let (stranded, stays) = queued.reroute(&self.config);
        self.discard(&queued.packet, stranded, DropCause::NoRoute, time);
        if !stays {
            self.release(time);
        }
        stays
    }

    fn log(&mut self, kind: PacketEventKind, &packet: &DataPacket, copies: u32, time: u64) {
        if self.config.parameters.trace {
            self.report.log.push(PacketEvent { cycle: self.cycle, time, kind, packet, copies });
        }
    }
}
