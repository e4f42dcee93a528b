//! The second half of a cycle, in which stations carry packets. The coordinator starts it, passes on
//! requests to send again, and collects the counts. It carries no data.

use super::nodes::Missing;
use super::pending::Expected;
use super::{Coordinator, Phase};
use crate::engine::{CycleRequest, DataRequest};
use crate::error::Error;
use slotmesh_proto::StationId;
use slotmesh_proto::data::{DataConfig, DataReport};
use slotmesh_proto::wire::{Envelope, Packet};
use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Instant;

/// The packets of the cycle under way. Each list is indexed by station.
#[derive(Debug, Default)]
pub(super) struct Data {
    configs: Vec<Option<Arc<DataConfig>>>,
    reports: Vec<Option<DataReport>>,
    /// The messages that each station has said it has taken in.
    received: Vec<u64>,
    /// Whether one of those has grown. Slots follow each other, so reports may all come at the end.
    pub progressed: bool,
    /// What has been asked for again since the last data ticks.
    requested: BTreeSet<(StationId, u32)>,
}

/// Whether the cycle has that second half. With real programs, stations carry packets unasked.
pub(super) fn packets_follow(request: CycleRequest<'_>) -> bool {
    request.world.has_packets() && !request.world.has_programs()
}

impl Coordinator {
    /// For the cycle that is just done. `poll_cycle` then goes on with its packets.
    pub fn begin_data(&mut self, now: Instant, request: DataRequest<'_>) -> Result<(), Error> {
        let count = request.configs.len();
        if !packets_follow(request.cycle) {
            self.data.reports = self.take_live_reports(count);
            return Ok(());
        }
        self.data = Data {
            configs: request.configs.to_vec(),
            reports: vec![None; count],
            received: vec![0; count],
            ..Data::default()
        };
        self.uptime.advance(now);
        let stations = self.nodes.stations();
        self.pending.expect(Expected::DataReport, &stations);
        self.send_data_ticks(&stations)?;
        self.phase = Some(Phase::Answers(self.begin_repair(Expected::DataReport, now)));
        Ok(())
    }

    /// Of the cycle that is done: None where a station is absent.
    pub fn take_data_reports(&mut self, reports: &mut [Option<DataReport>]) {
        reports.swap_with_slice(&mut self.data.reports);
    }

    /// Starts the packets of `stations`. One that has started already says how far it is.
    pub(super) fn send_data_ticks(&mut self, stations: &[StationId]) -> Result<(), Error> {
        self.data.requested.clear();
        for &station in stations {
            let Some(binding) = self.nodes.bindings.get_mut(&station) else { continue };
            let Some(config) = &self.data.configs[station.index()] else { continue };
            binding.data_config.take_if(|known| !Arc::ptr_eq(known, config));
            let config = binding.data_config.is_none().then(|| config.clone());
            let (tick, path) =
                (Packet::DataTick { take: self.take, config }, self.nodes.list[binding.node].path);
            let sent = self.channel.try_send(self.cycle, &tick, [path]);
            sent.map_err(|oversize| self.too_long(station, "flows and routes", oversize))?;
        }
        Ok(())
    }

    pub(super) fn handle_data_report(&mut self, envelope: Envelope, take: u32, report: DataReport) {
        let station = envelope.sender;
        if self.confirm_data(envelope, take) && self.pending.receive(Expected::DataReport, station)
        {
            self.data.reports[station.index()] = Some(report);
        }
    }

    pub(super) fn handle_data_waiting(
        &mut self,
        envelope: Envelope,
        take: u32,
        received: u64,
        missing: &[(StationId, u32)],
    ) {
        if !self.confirm_data(envelope, take) {
            return;
        }
        let known = &mut self.data.received[envelope.sender.index()];
        self.data.progressed |= received > *known;
        *known = received.max(*known);
        for &(peer, from) in missing.iter().filter(|&&lack| self.data.requested.insert(lack)) {
            self.channel.send(
                self.cycle,
                &Packet::DataResend { take, from },
                self.nodes.path_of(peer),
            );
        }
        if let Some(binding) = self.nodes.bindings.get_mut(&envelope.sender) {
            let peers = missing.iter().map(|&(peer, _)| peer).collect();
            binding.missing = Some(Missing { ticks: false, peers });
        }
    }

    /// Whether this answers the data tick under way. The station then has its configuration.
    fn confirm_data(&mut self, envelope: Envelope, take: u32) -> bool {
        let current = (envelope.cycle, take) == (self.cycle, self.take)
            && self.pending.expects(Expected::DataReport);
        let config = self.data.configs.get(envelope.sender.index()).filter(|_| current);
        let binding = self.nodes.bindings.get_mut(&envelope.sender);
        binding
            .zip(config)
            .map(|(binding, config)| binding.data_config.clone_from(config))
            .is_some()
    }
}
