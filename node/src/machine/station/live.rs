//! The station's packets with real programs. They go by the clock, beside the steps of the cycle.

use super::clock::CycleClock;
use super::{Attempt, StationDriver};
use crate::machine::channel::Channel;
use crate::machine::output::{DeviceOutput, Output};
use slotmesh_proto::data::{Burst, DataConfig, DataReport, Inbox, LivePlane, Numbered, Outbox};
use slotmesh_proto::wire::{Envelope, NodeConfig, Packet, ProgramConfig, Reject};
use slotmesh_proto::{Cycle, StationId};
use std::ops::Range;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// The least time from one wake-up to the next. Short frames share one.
const GRANULARITY: Duration = Duration::from_micros(250);

#[derive(Debug)]
pub(super) struct Live {
    pub config: Arc<DataConfig>,
    plane: LivePlane,
    /// The plane's. None before the first.
    cycle: Option<Cycle>,
    clock: CycleClock,
    advanced: Option<Instant>,
    bursts: Outbox<Burst>,
    /// The last cycle with a burst that was not empty.
    spoke: Option<Cycle>,
    reports: Outbox<DataReport>,
}

impl Live {
    /// Has the device made, if `given` asks for real programs.
    pub fn open(given: &NodeConfig, channel: &mut Channel) -> Option<Box<Self>> {
        let (id, joined, period) = (given.id, given.assignment.joined, given.setup.period?);
        let ProgramConfig { name, data, .. } = given.programs.clone()?;
        let routes = data.parameters.programs?;
        channel.outputs.push(Output::Device(DeviceOutput::Open { station: id, name, routes }));
        Some(Box::new(Self {
            config: data,
            plane: LivePlane::new(id, joined),
            cycle: None,
            clock: CycleClock::new(period),
            advanced: None,
            bursts: Outbox::new(joined),
            spoke: None,
            reports: Outbox::new(joined),
        }))
    }

    pub fn deadline(&self) -> Option<Instant> {
        let due = self.clock.instant(self.plane.deadline()?)?;
        Some(self.advanced.map_or(due, |advanced| due.max(advanced + GRANULARITY)))
    }

    fn patience(&self) -> u32 {
        self.config.parameters.patience()
    }
}

impl StationDriver {
    pub(super) fn name_hosts(&self, given: &NodeConfig, channel: &mut Channel) {
        if let Some(hosts) = self.live.as_ref().and_then(|_| given.programs.as_ref()?.hosts.clone())
        {
            channel.outputs.push(Output::Device(DeviceOutput::Hosts(hosts)));
        }
    }

    pub fn close_device(&self, channel: &mut Channel) {
        self.live.iter().for_each(|_| channel.outputs.push(Output::Device(DeviceOutput::Close)));
    }

    /// Ends the plane's cycle, tells the protocol its load, and the coordinator its counts.
    pub(super) fn finish_live(&mut self, next: Cycle, channel: &mut Channel) {
        let Some(live) = self.live.as_mut().filter(|live| live.cycle.is_some()) else { return };
        let report = live.plane.finish(next);
        self.station.set_load(live.plane.load());
        self.flush_live(Some(report), channel);
    }

    pub(super) fn begin_live(&mut self, now: Instant, channel: &mut Channel) {
        let cycle = self.cycle();
        let Some(live) = &mut self.live else { return };
        if live.cycle.replace(cycle).is_none() {
            let run = channel.run().unwrap_or_default();
            channel.outputs.push(Output::Device(DeviceOutput::StartPrograms { run }));
        }
        live.clock.tick(now);
        live.plane.begin(cycle, &self.station.report().holding, &live.config);
        // Only a later burst shows that one is missing, so a few empty ones follow the last.
        let silence = live.spoke.map_or(0, |spoke| cycle.since(spoke));
        if (2..=live.patience()).contains(&silence) && silence.is_power_of_two() {
            let empty = live.bursts.push(cycle, Burst::default(), live.patience());
            self.send_burst(empty, channel);
        }
        for at in 0..self.peers.list.len() {
            self.peers.list[at].bursts.iter_mut().for_each(|inbox| inbox.tick());
            self.take_bursts(now, self.peers.list[at].id, channel);
        }
    }

    /// Sends the frames that have begun, and hands over the packets that have arrived.
    pub(super) fn advance_live(&mut self, now: Instant, channel: &mut Channel) {
        let Some(live) = self.live.as_mut().filter(|live| live.cycle.is_some()) else { return };
        live.plane.advance(live.clock.time(now));
        live.advanced = Some(now);
        self.flush_live(None, channel);
    }

    /// Before the first cycle there is no radio, and the frame is dropped.
    pub fn handle_device_frame(&mut self, now: Instant, frame: &[u8]) {
        if let Some(live) = self.live.as_mut().filter(|live| live.cycle.is_some()) {
            live.plane.offer(frame, live.clock.time(now));
        }
    }

    pub(super) fn handle_burst(
        &mut self,
        now: Instant,
        from: StationId,
        burst: Arc<Numbered<Burst>>,
        channel: &mut Channel,
    ) {
        if self.live.is_none() {
            return channel.counters.reject(Reject::Shape("a burst in a run without programs"));
        }
        self.enter(now, Attempt { cycle: burst.cycle, take: 0 }, channel);
        let Some(peer) = self.peers.get_mut(from) else { return };
        // The probe has no bursts.
        let Some(since) = peer.audible.map(|(_, since)| since.max(Cycle(1))) else { return };
        if !peer.bursts.get_or_insert_with(|| Inbox::new(since).into()).insert(burst) {
            return channel.counters.reject(Reject::Replay);
        }
        self.take_bursts(now, from, channel);
    }

    pub fn resend_bursts(&self, wanted: Range<u64>, channel: &mut Channel) {
        for burst in self.live.iter().flat_map(|live| live.bursts.find(wanted.clone())) {
            self.send_burst(burst, channel);
            channel.counters.resent += 1;
        }
    }

    pub fn resend_live_reports(&self, wanted: Range<u64>, channel: &mut Channel) {
        for report in self.live.iter().flat_map(|live| live.reports.find(wanted.clone())) {
            channel.send_control(self.id, self.cycle(), &Packet::LiveReport(report));
            channel.counters.resent += 1;
        }
    }

    /// Those of `sender` that are next in order. It asks for any that the network has lost.
    fn take_bursts(&mut self, now: Instant, sender: StationId, channel: &mut Channel) {
        let cycle = self.cycle();
        let inbox = self.peers.get_mut(sender).and_then(|peer| peer.bursts.as_mut());
        let (Some(live), Some(inbox)) = (&mut self.live, inbox) else { return };
        while let Some(burst) = inbox.pop(live.patience()) {
            live.plane.hear(sender, burst.cycle, &burst.body, live.clock.time(now));
        }
        if let Some(sequences) = inbox.poll_missing() {
            channel.send_control(self.id, cycle, &Packet::BurstsMissing { sender, sequences });
        }
    }

    fn flush_live(&mut self, report: Option<DataReport>, channel: &mut Channel) {
        let Some(mut live) = self.live.take() else { return };
        let (cycle, patience) = (live.cycle.unwrap_or_default(), live.patience());
        while let Some(burst) = live.plane.poll_burst() {
            live.spoke = Some(cycle);
            self.send_burst(live.bursts.push(cycle, burst, patience), channel);
        }
        live.plane.drain_arrived().for_each(|payload| channel.outputs.deliver(&payload.bytes));
        if let Some(report) = report.or_else(|| live.plane.poll_report()) {
            let packet = Packet::LiveReport(live.reports.push(cycle, report, patience));
            channel.send_control(self.id, cycle, &packet);
        }
        self.live = Some(live);
    }

    /// Its serial keeps its parts apart from those of other bursts.
    fn send_burst(&self, burst: Arc<Numbered<Burst>>, channel: &mut Channel) {
        let (run, serial) = (channel.run().unwrap_or_default(), burst.sequence as u32);
        let envelope = Envelope { run, sender: self.id, cycle: burst.cycle, serial };
        channel.send_to_peers(envelope, &Packet::Burst(burst), &self.destinations);
    }
}
