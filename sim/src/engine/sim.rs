//! All stations in one process, with memory for their medium.

use super::capture::Capture;
use super::csma::Contention;
use super::slotted::Slotted;
use super::stations::Stations;
use super::{Captured, CycleOutcome, CycleRequest, DataRequest, Engine};
use crate::error::Error;
use slotmesh_proto::data::DataReport;
use slotmesh_proto::wire::Counters;
use slotmesh_proto::{Cycle, EmulatedStation, Protocol, Report, StationId, Step};
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;

/// The engine in memory.
#[derive(Debug, Default)]
pub struct Sim {
    stations: Stations,
    tally: Counters,
    slotted: Slotted,
    contention: Contention,
    capture: Option<Capture>,
    decided: Option<Arc<AtomicUsize>>,
}

impl Sim {
    /// One that also writes out the datagrams that its stations would send.
    pub fn capturing() -> Self {
        Self { capture: Some(Capture::default()), ..Self::default() }
    }

    /// Has it add one to `decided` for each station that is through its first cycle, which in a
    /// dense network can take minutes.
    #[must_use]
    pub fn counting(self, decided: Arc<AtomicUsize>) -> Self {
        Self { decided: Some(decided), ..self }
    }

    /// Brings the stations up to date for the cycle that `call` asks for. What is left to do is that
    /// cycle with nobody `touched`.
    pub fn prepare(&mut self, call: CycleRequest<'_>) {
        if !call.touched.is_empty() {
            self.stations.assign(call);
        }
    }

    /// The one with this number, if it is present.
    pub fn station(&mut self, number: usize) -> Option<&mut EmulatedStation> {
        self.stations.get(number)
    }

    fn capture(&mut self, cycle: Cycle, count: usize) {
        let Some(capture) = &mut self.capture else { return };
        for step in [Step::Beacon, Step::Digest] {
            for at in 0..count {
                if let Some(message) = self.stations.get(at).and_then(|it| it.sent(step)) {
                    capture.add(StationId(at as u32), cycle, &message.clone().into());
                }
            }
        }
    }
}

impl Engine for Sim {
    fn cycle(
        &mut self,
        call: CycleRequest<'_>,
        reports: &mut [Option<Report>],
    ) -> Result<CycleOutcome, Error> {
        self.prepare(call);
        let decided = self.decided.take();
        self.tally = self.tally.plus(self.stations.cycle(call, reports, decided.as_deref()));
        self.capture(call.cycle, reports.len());
        Ok(CycleOutcome::Done)
    }

    fn carry(
        &mut self,
        request: DataRequest<'_>,
        reports: &mut [Option<DataReport>],
    ) -> Result<CycleOutcome, Error> {
        let CycleRequest { cycle, world, .. } = request.cycle;
        let tap = &mut |sender, frames: &[_], acks: &[_]| {
            self.capture.iter_mut().for_each(|it| it.add_data(sender, cycle, frames, acks));
        };
        match world.settings().name {
            Protocol::Csma => self.contention.carry(request, reports, tap),
            _ => self.slotted.carry(request, &mut self.stations, reports, tap),
        }
        Ok(CycleOutcome::Done)
    }

    fn tally(&self) -> Counters {
        self.tally
    }

    fn captured(&mut self) -> Vec<Captured> {
        self.capture.as_mut().map(|it| std::mem::take(&mut it.datagrams)).unwrap_or_default()
    }

    fn finish(&mut self, _failure: Option<&str>) {
        self.stations.free();
        self.slotted.free();
    }
}
