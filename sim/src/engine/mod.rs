//! What carries messages between stations: here memory, and in the coordinator crate UDP.

mod air;
mod capture;
mod csma;
mod sim;
mod slotted;
mod stations;
mod turns;

pub use sim::Sim;
#[doc(hidden)]
pub use {CycleOutcome as Turn, CycleRequest as Call};

use crate::error::Error;
use crate::outcome::FaultKind;
use crate::scenario::Csma;
use crate::world::World;
use slotmesh_proto::data::{DataConfig, DataReport};
use slotmesh_proto::wire::Counters;
use slotmesh_proto::{Cycle, Report};
use std::net::SocketAddrV4;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

/// One cycle, as the session asks for it.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct CycleRequest<'a> {
    /// Its number.
    pub cycle: Cycle,
    /// The network during it.
    pub world: &'a World,
    /// The stations that joined, left or have a new assignment since the last call.
    pub touched: &'a [u32],
    /// The result will describe this cycle, so even the real-time clock waits for its reports.
    pub last: bool,
    /// With real programs: what each station is told about packets, as in a [`DataRequest`].
    pub programs: Option<&'a [Option<Arc<DataConfig>>]>,
}

/// The packets of a cycle that an engine has just run.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct DataRequest<'a> {
    /// That cycle.
    pub cycle: CycleRequest<'a>,
    /// What each station is told, and None where it is absent. One that is the same allocation as
    /// before has not changed.
    pub configs: &'a [Option<Arc<DataConfig>>],
    /// For each station: whether the slots let a frame that is not for it spoil one that is.
    pub contested: &'a [bool],
    /// For the protocol `csma`.
    pub csma: Csma,
}

/// How a cycle ended on an engine.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum CycleOutcome {
    /// Every station has taken it.
    Done,
    /// These stations are gone. The session lets them leave, and asks for the same cycle again.
    Lost(Vec<(u32, FaultKind)>),
    /// A signal came first.
    Interrupted,
}

/// A datagram that a station sent.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Captured {
    /// When it was sent.
    pub time: SystemTime,
    /// Its source.
    pub from: SocketAddrV4,
    /// Its destination.
    pub to: SocketAddrV4,
    /// Its payload.
    pub datagram: Vec<u8>,
}

impl Captured {
    /// A datagram that was sent just now.
    pub fn now(from: SocketAddrV4, to: SocketAddrV4, datagram: Vec<u8>) -> Self {
        Self { time: SystemTime::now(), from, to, datagram }
    }
}

/// Takes the stations through the cycles of a session.
pub trait Engine {
    /// Runs one cycle. `reports` has a place for each station, left None where none came.
    fn cycle(
        &mut self,
        call: CycleRequest<'_>,
        reports: &mut [Option<Report>],
    ) -> Result<CycleOutcome, Error>;

    /// Has the stations carry their packets through that cycle. If one is lost meanwhile, the whole
    /// cycle is taken again. `reports` has a place for each station. With real programs stations
    /// carry packets all the time, and this gives what they have reported since the last call.
    fn carry(
        &mut self,
        _request: DataRequest<'_>,
        _reports: &mut [Option<DataReport>],
    ) -> Result<CycleOutcome, Error> {
        Err(Error::Failed("this engine carries no packets; leave the flows out".into()))
    }

    /// What became of all messages so far.
    fn tally(&self) -> Counters;

    /// The datagrams since the last call, if the engine was asked to capture them.
    fn captured(&mut self) -> Vec<Captured>;

    /// Lets `time` pass between cycles. It may return early.
    fn idle(&mut self, time: Duration) -> Result<(), Error> {
        std::thread::sleep(time);
        Ok(())
    }

    /// Lost stations for which a process has come, each named once.
    fn returned(&mut self) -> Vec<u32> {
        Vec::new()
    }

    /// The most stations that it can run just now.
    fn capacity(&self) -> usize {
        usize::MAX
    }

    /// The run is over, for the given reason if it failed.
    fn finish(&mut self, _failure: Option<&str>) {}
}
