//! The second half of a cycle: once the slots are known, the stations carry their packets.

use super::Session;
use crate::engine::{CycleOutcome, CycleRequest, DataRequest};
use crate::error::Error;
use slotmesh_proto::Report;

impl Session<'_, '_> {
    /// Leaves the reports in `data_reports`, which is empty if no packet is about.
    pub(super) fn carry(&mut self, touched: &[u32], last: bool) -> Result<CycleOutcome, Error> {
        let (cycle, world) = (self.timeline.cycle, &self.timeline.world);
        if !self.metrics.packets.is_busy(world, cycle) {
            self.data_reports.clear();
            return Ok(CycleOutcome::Done);
        }
        let known = self.metrics.judge.holdings();
        if !world.has_programs() {
            self.configs.follow(world, |station| match &self.reports[station as usize] {
                Some(Report { holding, .. }) => holding.clone(),
                None => known.get(station as usize).cloned().unwrap_or_default(),
            })?;
        }
        self.data_reports.resize(self.reports.len(), None);
        let request = DataRequest {
            cycle: CycleRequest { cycle, world, touched, last, programs: None },
            configs: &self.configs.each,
            contested: &self.configs.contested,
            csma: self.timeline.scenario.data.as_ref().map(|data| data.csma).unwrap_or_default(),
        };
        self.engine.carry(request, &mut self.data_reports)
    }

    /// Adds the cycle that the metrics have just entered to the account of packets.
    pub(super) fn count_packets(&mut self) {
        let (cycle, world, metrics) =
            (self.timeline.cycle, &self.timeline.world, &mut self.metrics);
        if world.has_packets() {
            let control = |station: u32| metrics.stations[station as usize].bytes;
            metrics.packets.enter(cycle, world, &mut self.data_reports, control);
            metrics.packets.record(&mut metrics.record);
        }
    }
}
