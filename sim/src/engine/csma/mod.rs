//! Unslotted CSMA/CA on the ideal graph, as 802.11's basic access has it: a binary exponential
//! backoff that stands still while the air is busy, and acknowledgements that take air.
//!
//! Cycles only cut its time into pieces, so a frame may last from one into the next.

mod station;

use super::DataRequest;
use super::slotted::Tap;
use crate::graph::Graph;
use crate::scenario::Csma;
use slotmesh_proto::data::{DataReport, DropCause, Parameters, Time};
use slotmesh_proto::{Channel, Cycle, StationId};
use station::{Attempt, Station};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// At one instant they happen in this order, so signals that only touch do not collide.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    FrameEnd,
    AckEnd,
    AckStart,
    Wake,
    Access,
}

/// Each event's time, station, and the cycle in which that joined.
type Agenda = BinaryHeap<Reverse<(u128, Event, u32, Cycle)>>;

#[derive(Debug, Default)]
pub(super) struct Contention {
    stations: Vec<Option<Station>>,
    agenda: Agenda,
}

/// The same during one cycle.
struct Round<'a> {
    stations: &'a mut [Option<Station>],
    agenda: &'a mut Agenda,
    graph: &'a Graph,
    parameters: &'a Parameters,
    csma: Csma,
    /// When the cycle begins.
    origin: u128,
    now: u128,
    tap: Tap<'a>,
}

impl Contention {
    pub fn carry(
        &mut self,
        request: DataRequest<'_>,
        reports: &mut [Option<DataReport>],
        tap: Tap<'_>,
    ) {
        let (cycle, world) = (request.cycle.cycle, request.cycle.world);
        let parameters = world.data_parameters();
        self.stations.resize_with(reports.len(), || None);
        for ((at, place), config) in (0..).zip(&mut self.stations).zip(request.configs) {
            place.take_if(|station| Some(station.joined) != world.joined(at));
            if let Some((joined, config)) = world.joined(at).zip(config.as_ref()) {
                let station = place
                    .get_or_insert_with(|| Station::new(StationId(at), joined, parameters.seed));
                station.forwarder.begin(cycle, config);
            }
        }
        let origin = Time { cycle, offset: 0 }.elapsed(parameters.cycle);
        let (stations, agenda, graph) =
            (&mut self.stations[..], &mut self.agenda, &**world.graph());
        Round { stations, agenda, graph, parameters, csma: request.csma, origin, now: origin, tap }
            .run();
        for (place, report) in self.stations.iter_mut().zip(reports) {
            *report = place.as_mut().map(|station| {
                station.forwarder.finish(station.attempt.as_ref().map(|attempt| &attempt.queued));
                station.forwarder.report().clone()
            });
        }
    }
}

impl Round<'_> {
    fn run(&mut self) {
        (0..self.stations.len() as u32).for_each(|station| self.look(station));
        let end = self.origin + u128::from(self.parameters.cycle);
        while let Some(&Reverse((time, event, at, joined))) =
            self.agenda.peek().filter(|it| it.0.0 < end)
        {
            self.agenda.pop();
            // No cycle is run while only duplicates are about, so their events may be overdue.
            self.now = time.max(self.origin);
            if self.station(at).is_none_or(|station| station.joined != joined) {
                continue;
            }
            match event {
                Event::Wake => self.look(at),
                Event::Access => _ = self.access(at),
                Event::FrameEnd => _ = self.end_frame(at),
                Event::AckStart => self.radiate(at, self.ack_time(), 0),
                Event::AckEnd => _ = self.end_attempt(at),
            }
        }
    }

    fn station(&mut self, at: u32) -> Option<&mut Station> {
        self.stations[at as usize].as_mut()
    }

    fn offset(&self) -> u64 {
        (self.now - self.origin) as u64
    }

    fn ack_time(&self) -> u128 {
        self.parameters.airtime(8 * self.csma.ack.get()).into()
    }

    /// From a unicast frame's end to that of its acknowledgement.
    fn ack_wait(&self) -> u128 {
        u128::from(self.csma.sifs.picoseconds()) + self.ack_time()
    }

    fn plan(&mut self, time: u128, event: Event, at: u32) {
        let joined = self.station(at).map(|station| station.joined);
        self.agenda.extend(joined.map(|joined| Reverse((time, event, at, joined))));
    }

    /// An idle station contends if it has a packet, and else waits for the next.
    fn look(&mut self, at: u32) {
        let (now, offset, origin, csma) = (self.now, self.offset(), self.origin, self.csma);
        let Some(station) = self.station(at).filter(|station| station.is_idle()) else { return };
        station.forwarder.advance(offset);
        let next = if let Some(head) = station.forwarder.peek() {
            station.contend(now, head.failures(), &csma);
            station.access(&csma).map(|time| (time, Event::Access))
        } else {
            let arrival =
                station.forwarder.next_arrival().map(|offset| origin + u128::from(offset));
            let planned = std::mem::replace(&mut station.wakes, arrival);
            arrival.filter(|_| arrival != planned).map(|time| (time, Event::Wake))
        };
        next.into_iter().for_each(|(time, event)| self.plan(time, event, at));
    }

    fn access(&mut self, at: u32) -> Option<()> {
        let (now, offset, csma) = (self.now, self.offset(), self.csma);
        let station = self.station(at)?;
        let access = station.access(&csma)?;
        if access > now {
            self.plan(access, Event::Access, at);
            return None;
        }
        station.end_backoff();
        // Its packets may have lost their route meanwhile.
        let Some(queued) = station.forwarder.take() else {
            self.look(at);
            return None;
        };
        let frame = station.forwarder.frame(&queued, queued.packet().bits(), Channel(0), offset);
        let (length, unicast) = (u128::from(frame.end - frame.start), frame.packet.to.is_some());
        (self.tap)(StationId(at), std::slice::from_ref(&frame), &[]);
        self.station(at)?.attempt = Some(Attempt { queued, frame, failure: DropCause::Collision });
        self.radiate(at, length, if unicast { self.ack_wait() } else { 0 });
        self.plan(now + length, Event::FrameEnd, at);
        Some(())
    }

    /// All who hear it keep still for `reserved` more, whether or not they could read it.
    fn radiate(&mut self, sender: u32, length: u128, reserved: u128) {
        let (times, csma) =
            ([self.now, self.now + length, self.now + length + reserved], self.csma);
        self.station(sender).into_iter().for_each(|own| own.sense(None, times, &csma));
        for &hearer in self.graph.heard_by(sender) {
            self.station(hearer).into_iter().for_each(|it| it.sense(Some(sender), times, &csma));
        }
    }

    fn end_frame(&mut self, at: u32) -> Option<()> {
        let (offset, mut attempt) = (self.offset(), self.station(at)?.attempt.take()?);
        let packet = attempt.frame.packet;
        if packet.to.is_none() {
            for receiver in attempt.queued.addressees() {
                if let Err(cause) = self.receive(at, receiver.0, &attempt) {
                    let place = if cause == DropCause::NoRoute { at } else { receiver.0 };
                    self.station(place)?.forwarder.discard(&packet, 1, cause, offset);
                }
            }
            let forwarder = &mut self.station(at)?.forwarder;
            forwarder.advance(offset);
            forwarder.release(offset);
            self.look(at);
            return Some(());
        }
        let hop = attempt.queued.addressees()[0].0;
        match self.receive(at, hop, &attempt) {
            Ok(()) => {
                attempt.queued.hand_over();
                self.plan(
                    self.now + u128::from(self.csma.sifs.picoseconds()),
                    Event::AckStart,
                    hop,
                );
            }
            Err(cause) => attempt.failure = cause,
        }
        self.station(at)?.attempt = Some(attempt);
        self.plan(self.now + self.ack_wait(), Event::AckEnd, at);
        Some(())
    }

    fn receive(
        &mut self,
        sender: u32,
        at: u32,
        Attempt { frame, .. }: &Attempt,
    ) -> Result<(), DropCause> {
        let (offset, linked) = (self.offset(), self.graph.sends_to(sender, at));
        let station = self.station(at).filter(|_| linked).ok_or(DropCause::NoRoute)?;
        if station.receiving.take_if(|from| *from == sender).is_none() {
            return Err(DropCause::Collision);
        }
        if station.forwarder.loses_frame(StationId(sender), frame.serial) {
            return Err(DropCause::Loss);
        }
        station.forwarder.count_airtime(frame);
        station.forwarder.accept(StationId(sender), frame, offset);
        self.look(at);
        Ok(())
    }

    fn end_attempt(&mut self, at: u32) -> Option<()> {
        let offset = self.offset();
        let station = self.station(at)?;
        let Attempt { queued, frame, failure } = station.attempt.take()?;
        let hop = queued.addressees()[0];
        let heard = station.receiving == Some(hop.0) && queued.is_handed_over();
        station.forwarder.advance(offset);
        match heard && !station.forwarder.loses_ack(hop, frame.serial) {
            true => station.forwarder.release(offset),
            false => station.forwarder.retry(queued, failure, offset),
        }
        self.look(at);
        Some(())
    }
}
