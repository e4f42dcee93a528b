//! All stations in one process, with memory for their medium.

use super::{Call, Captured, Engine, Turn};
use crate::error::Error;
use crate::parallel;
use slotmesh_proto::wire::{self, Envelope, Groups, Key, RunId, Tally};
use slotmesh_proto::{Cycle, Message, Report, Rig, StationId};
use std::net::{Ipv4Addr, SocketAddrV4};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::SystemTime;

/// In captures, where no socket gives one.
const PORT: u16 = 7_400;

#[derive(Debug, Default)]
pub struct Sim {
    rigs: Vec<Option<Rig>>,
    beacons: Vec<Option<Message>>,
    digests: Vec<Option<Message>>,
    tally: Tally,
    capture: Option<Vec<Captured>>,
    decided: Option<Arc<AtomicUsize>>,
}

impl Sim {
    /// One that also writes out the datagrams that its stations would send.
    pub fn capturing() -> Self {
        Self { capture: Some(Vec::new()), ..Self::default() }
    }

    /// Has it add one to `decided` for each station that is through its first cycle, which in a
    /// dense network can take minutes.
    #[must_use]
    pub fn counting(self, decided: Arc<AtomicUsize>) -> Self {
        Self { decided: Some(decided), ..self }
    }

    fn assign(&mut self, call: Call<'_>) {
        let count = call.world.graph().names().len();
        self.rigs.extend(parallel::map(count - self.rigs.len(), |_| None));
        self.beacons.resize(count, None);
        self.digests.resize(count, None);
        parallel::stretches(&mut self.rigs, &mut self.beacons, |start, rigs, _| {
            // One copy for each stretch, so that threads do not share its count.
            let settings = Arc::new(call.world.settings().clone());
            let from = call.touched.partition_point(|&station| (station as usize) < start);
            for &station in &call.touched[from..] {
                let Some(place) = rigs.get_mut(station as usize - start) else { break };
                match (call.world.assignment(station), &mut *place) {
                    (None, _) => *place = None,
                    (Some(new), Some(rig)) if rig.assignment().joined == new.joined => {
                        rig.assign(new)
                    }
                    (Some(new), _) => {
                        let (id, seed) = (StationId(station), call.world.seed());
                        *place = Some(Rig::new(id, settings.clone(), seed, new));
                    }
                }
            }
        });
    }

    fn capture(&mut self, cycle: Cycle) {
        let Some(capture) = &mut self.capture else { return };
        let (run, from) = (RunId::default(), SocketAddrV4::new(Ipv4Addr::LOCALHOST, PORT));
        for air in [&self.beacons, &self.digests] {
            for (sender, message) in (0..).map(StationId).zip(air) {
                let Some(message) = message.clone() else { continue };
                let envelope = Envelope { run, sender, cycle, serial: 0 };
                let (time, to) = (SystemTime::now(), Groups::new(run, PORT).of(sender));
                let datagrams = wire::seal(&Key::PUBLIC, envelope, &message.into()).into_iter();
                capture.extend(datagrams.map(|datagram| Captured { time, from, to, datagram }));
            }
        }
    }
}

/// Has each rig speak, and touches the air only where a message is new.
fn speak(
    rigs: &mut [Option<Rig>],
    air: &mut [Option<Message>],
    say: impl Fn(&mut Rig) -> Option<&Message> + Sync + Send,
) {
    parallel::stretches(rigs, air, |_, rigs, air| {
        for (rig, aired) in rigs.iter_mut().zip(air) {
            match (rig.as_mut().and_then(&say), &*aired) {
                (Some(new), Some(old)) if new.is(old) => {}
                (message, _) => *aired = message.cloned(),
            }
        }
    });
}

impl Engine for Sim {
    fn cycle(&mut self, call: Call<'_>, reports: &mut [Option<Report>]) -> Result<Turn, Error> {
        if !call.touched.is_empty() {
            self.assign(call);
        }
        speak(&mut self.rigs, &mut self.beacons, |rig| rig.begin(call.cycle));
        speak(&mut self.rigs, &mut self.digests, |rig| {
            rig.hear_all(|from| self.beacons[from.index()].as_ref());
            rig.digest()
        });
        let decided = self.decided.take();
        let tallies = parallel::stretches(&mut self.rigs, reports, |_, rigs, reports| {
            let mut tally = Tally::default();
            for (rig, report) in rigs.iter_mut().zip(reports) {
                if let Some(rig) = rig {
                    rig.hear_all(|from| self.digests[from.index()].as_ref());
                    tally.carry(rig.finish());
                    if let Some(decided) = &decided {
                        decided.fetch_add(1, Ordering::Relaxed);
                    }
                }
                if report.as_ref() != rig.as_ref().map(Rig::report) {
                    *report = rig.as_ref().map(|rig| rig.report().clone());
                }
            }
            tally
        });
        self.tally = tallies.into_iter().fold(self.tally, Tally::plus);
        self.capture(call.cycle);
        Ok(Turn::Done)
    }

    fn tally(&self) -> Tally {
        self.tally
    }

    fn captured(&mut self) -> Vec<Captured> {
        self.capture.as_mut().map(std::mem::take).unwrap_or_default()
    }

    fn finish(&mut self, _failure: Option<&str>) {
        parallel::free(std::mem::take(&mut self.rigs));
        parallel::free(std::mem::take(&mut self.beacons));
        parallel::free(std::mem::take(&mut self.digests));
    }
}
