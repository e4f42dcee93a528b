//! Deals with each packet that comes.

use super::Coordinator;
use super::channel::{Output, Path};
use super::nodes::{Missing, Role};
use super::pending::Expected;
use crate::name::printable;
use slotmesh_proto::StationId;
use slotmesh_proto::wire::{Envelope, Hello, NodeReport, Packet, Reject};
use std::time::Instant;

impl Coordinator {
    /// Takes any bytes. Those that do not belong to the run are counted and dropped.
    pub fn handle_datagram(&mut self, now: Instant, from: Path, datagram: &[u8]) {
        self.uptime.advance(now);
        let Some((envelope, packet)) = self.channel.decode(from, datagram) else { return };
        // Running counts hold in any order, and a node's last may come after it has left or ended.
        if let (Packet::Report(report), Some(_)) = (&packet, &self.real_time)
            && let Some(at) = self.nodes.at(from.remote)
        {
            self.totals.add_running(&mut self.nodes.list[at].counters, report.tally);
        }
        let node = match &packet {
            &Packet::Knock { nonce } => {
                let offer = Packet::Offer { nonce, ticket: self.ctl.issue() };
                return self.channel.send(self.cycle, &offer, [from]);
            }
            Packet::Command { ticket, json } => return self.handle_command(from, *ticket, json),
            Packet::Hello(hello) => self.register(from, hello, envelope.serial),
            _ => self
                .nodes
                .at(from.remote)
                .filter(|&at| envelope.serial > self.nodes.list[at].serial),
        };
        let Some(at) = node else { return self.channel.counters.reject(Reject::Replay) };
        let node = &mut self.nodes.list[at];
        (node.serial, node.heard) = (envelope.serial, self.uptime.now());
        self.pending.end_round_trip(now);

        let stop = self.shutdown.as_ref().and_then(|shutdown| shutdown.stop());
        match (packet, node.role, stop) {
            (_, Role::Ended, _) => {}
            (Packet::Goodbye, ..) => node.role = Role::Ended,
            (Packet::Stop { failure }, ..) => {
                let cause = printable(&failure.unwrap_or_default());
                if self.started {
                    tracing::warn!("the node at {} has ended: {cause}", from.remote);
                }
                (node.role, node.failure) = (Role::Ended, Some(cause));
            }
            (Packet::Report(report), Role::Bound(station), _) if envelope.sender == station => {
                self.handle_report(envelope, *report);
            }
            (.., Some(stop)) => self.channel.send(self.cycle, stop, [from]),
            (Packet::Hello(_), Role::Bound(_), _) => {
                self.channel.send(self.cycle, &Packet::Heartbeat, [from])
            }
            (packet, Role::Bound(station), _) if envelope.sender == station => {
                self.handle_station_packet(from, envelope, packet);
            }
            (_, Role::Bound(_), _) => {}
            (_, role, _) => {
                if role == Role::TimedOut {
                    node.role = Role::Spare { replacement: true };
                }
                self.channel.send(self.cycle, &Packet::Standby { nonce: node.hello.nonce }, [from]);
            }
        }
    }

    fn register(&mut self, from: Path, hello: &Hello, serial: u32) -> Option<usize> {
        let at = self.nodes.register(from, hello, serial, self.started)?;
        let local = from.remote.ip().is_loopback() || from.remote.ip() == self.settings.listen.ip();
        if local && self.launches.claim(hello.pid) {
            let node = &mut self.nodes.list[at];
            (node.child, node.role) = (true, Role::Spare { replacement: false });
        }
        Some(at)
    }

    fn handle_station_packet(&mut self, from: Path, envelope: Envelope, packet: Packet) {
        match packet {
            Packet::Ready { revision } => self.acknowledge(envelope.sender, revision),
            Packet::Waiting { take, ticked, missing } => {
                let current = (envelope.cycle, take) == (self.cycle, self.take);
                let unasked = self.real_time.as_mut().filter(|_| envelope.cycle.0 > 0);
                let unasked = unasked.map(|clock| clock.silence_reported = true).is_some();
                if let Some(binding) =
                    self.nodes.bindings.get_mut(&envelope.sender).filter(|_| current || unasked)
                {
                    binding.missing = Some(Missing { ticks: !ticked, peers: missing });
                }
            }
            Packet::DataReport { take, report } => self.handle_data_report(envelope, take, *report),
            Packet::DataWaiting { take, received, missing } => {
                self.handle_data_waiting(envelope, take, received, &missing);
            }
            Packet::LiveReport(report) => self.handle_live_report(envelope.sender, report),
            Packet::BurstsMissing { sender, .. } => {
                self.channel.send(self.cycle, &packet, self.nodes.path_of(sender));
            }
            Packet::Tap { to, datagram } if self.settings.setup.tap => {
                self.channel.outputs.push_back(Output::Capture { from: from.remote, to, datagram });
            }
            _ => {}
        }
    }

    fn acknowledge(&mut self, station: StationId, revision: u32) {
        let Some(binding) = self.nodes.bindings.get_mut(&station) else { return };
        if binding.unconfirmed.take_if(|config| config.revision <= revision).is_some() {
            self.pending.receive(Expected::Acknowledgement, station);
        }
    }

    fn handle_report(&mut self, envelope: Envelope, report: NodeReport) {
        let station = envelope.sender;
        self.acknowledge(station, report.revision);
        let current = (envelope.cycle, report.take) == (self.cycle, self.take);
        let answer = if self.started { Expected::Report } else { Expected::Probe };
        let in_time = current && self.pending.receive(answer, station);
        if in_time && answer == Expected::Report {
            self.reports[station.index()] = Some(report.report);
        }
        let Some(binding) = self.nodes.bindings.get_mut(&station) else { return };
        let counted = &mut self.nodes.list[binding.node].counters;
        let Some(clock) = &mut self.real_time else {
            return self.totals.add_lock_step(counted, report.tally, in_time);
        };
        // The answer to a ping says nothing of the machine's speed.
        if !std::mem::take(&mut binding.pinged) {
            clock.pacer.count_report(in_time);
        }
    }
}
