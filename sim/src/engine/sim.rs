//! All stations in one process, with memory for their medium.

use super::capture::Capture;
use super::csma::Contention;
use super::slotted::Slotted;
use super::{Captured, CycleOutcome, CycleRequest, DataRequest, Engine};
use crate::error::Error;
use slotmesh_proto::data::DataReport;
use slotmesh_proto::wire::Counters;
use slotmesh_proto::{Cycle, EmulatedStation, Message, Protocol, Report, StationId};
use slotmesh_topology::parallel;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// The engine in memory.
#[derive(Debug, Default)]
pub struct Sim {
    stations: Vec<Option<EmulatedStation>>,
    beacons: Vec<Option<Message>>,
    digests: Vec<Option<Message>>,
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

    /// Brings the stations up to date for the cycle that `call` asks for, and gives them by number.
    /// What is left to do is that cycle with nobody `touched`.
    pub fn prepare(&mut self, call: CycleRequest<'_>) -> &mut [Option<EmulatedStation>] {
        if !call.touched.is_empty() {
            self.assign(call);
        }
        &mut self.stations
    }

    fn assign(&mut self, call: CycleRequest<'_>) {
        let count = call.world.graph().names().len();
        self.stations.extend(parallel::map(count - self.stations.len(), |_| None));
        self.beacons.resize(count, None);
        self.digests.resize(count, None);
        parallel::stretches(&mut self.stations, &mut self.beacons, |start, stations, _| {
            // One copy for each stretch, so that threads do not share its count.
            let settings = Arc::new(call.world.settings().clone());
            let from = call.touched.partition_point(|&station| (station as usize) < start);
            for &station in &call.touched[from..] {
                let Some(place) = stations.get_mut(station as usize - start) else { break };
                match (call.world.assignment(station), &mut *place) {
                    (None, _) => *place = None,
                    (Some(new), Some(emulated)) if emulated.assignment().joined == new.joined => {
                        emulated.assign(new)
                    }
                    (Some(new), _) => {
                        let (id, seed) = (StationId(station), call.world.seed());
                        *place = Some(EmulatedStation::with_factory(
                            call.world.factory(),
                            id,
                            settings.clone(),
                            seed,
                            new,
                        ));
                    }
                }
            }
        });
    }

    fn capture(&mut self, cycle: Cycle) {
        let Some(capture) = &mut self.capture else { return };
        for air in [&self.beacons, &self.digests] {
            for (sender, message) in (0..).map(StationId).zip(air) {
                message.iter().for_each(|it| capture.add(sender, cycle, &it.clone().into()));
            }
        }
    }
}

/// Has each station speak, and touches the air only where a message is new.
fn speak(
    stations: &mut [Option<EmulatedStation>],
    air: &mut [Option<Message>],
    say: impl Fn(&mut EmulatedStation) -> Option<&Message> + Sync + Send,
) {
    parallel::stretches(stations, air, |_, stations, air| {
        for (emulated, aired) in stations.iter_mut().zip(air) {
            match (emulated.as_mut().and_then(&say), &*aired) {
                (Some(new), Some(old)) if new.is(old) => {}
                (message, _) => *aired = message.cloned(),
            }
        }
    });
}

impl Engine for Sim {
    fn cycle(
        &mut self,
        call: CycleRequest<'_>,
        reports: &mut [Option<Report>],
    ) -> Result<CycleOutcome, Error> {
        self.prepare(call);
        speak(&mut self.stations, &mut self.beacons, |emulated| emulated.begin(call.cycle));
        speak(&mut self.stations, &mut self.digests, |emulated| {
            emulated.hear_all(|from| self.beacons[from.index()].as_ref());
            emulated.digest()
        });
        let decided = self.decided.take();
        let tallies = parallel::stretches(&mut self.stations, reports, |_, stations, reports| {
            let mut tally = Counters::default();
            for (emulated, report) in stations.iter_mut().zip(reports) {
                if let Some(emulated) = emulated {
                    emulated.hear_all(|from| self.digests[from.index()].as_ref());
                    tally.carry(emulated.finish());
                    if let Some(decided) = &decided {
                        decided.fetch_add(1, Ordering::Relaxed);
                    }
                }
                if report.as_ref() != emulated.as_ref().map(EmulatedStation::report) {
                    *report = emulated.as_ref().map(|emulated| emulated.report().clone());
                }
            }
            tally
        });
        self.tally = tallies.into_iter().fold(self.tally, Counters::plus);
        self.capture(call.cycle);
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
        parallel::free(std::mem::take(&mut self.stations));
        parallel::free(std::mem::take(&mut self.beacons));
        parallel::free(std::mem::take(&mut self.digests));
    }
}
