//! What a station's own queue tells its protocol.

use super::config::Parameters;
use super::queue::{Next, Queued};
use crate::ids::{Cycle, StationId};

/// The packets of one kind, as the part of a cycle that it takes to send them.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Backlog {
    /// Those that came to the queue in the cycle, also to a full one, or for another try.
    pub arrived: f64,
    /// Those that are in it as the cycle ends.
    pub waiting: f64,
}

/// One cycle of a station's queue.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Load {
    /// That cycle.
    pub cycle: Cycle,
    /// The packets for one next hop.
    pub unicast: Backlog,
    /// Those for all receivers.
    pub broadcast: Backlog,
    /// Of the packets that came or wait, in order.
    pub next_hops: Vec<StationId>,
    /// Bit n is set if a packet came in the n-th 128th of the cycle.
    pub arrivals: u128,
    /// The part of a cycle that each window loses to the guard and a header.
    pub overhead: f64,
}

/// Adds up a [`Load`].
#[derive(Debug, Clone, Default)]
pub(super) struct Meter {
    pub load: Load,
    /// The parts of a cycle that a bit and a header take, and the 128ths in a unit of time.
    bit: f64,
    header: f64,
    parts: f64,
}

impl Meter {
    pub fn begin(&mut self, cycle: Cycle, parameters: &Parameters) {
        let length = parameters.cycle.max(1) as f64;
        self.bit = super::SECOND as f64 / (length * parameters.bitrate.max(1) as f64);
        (self.header, self.parts) = (8.0 * f64::from(parameters.header) * self.bit, 128.0 / length);
        let mut next_hops = std::mem::take(&mut self.load.next_hops);
        next_hops.clear();
        let overhead = parameters.guard as f64 / length + self.header;
        self.load = Load { cycle, next_hops, overhead, ..Load::default() };
    }

    pub fn count_arrival(&mut self, queued: &Queued, time: u64) {
        self.load.arrivals |= 1 << ((time as f64 * self.parts) as u32).min(u128::BITS - 1);
        let (backlog, airtime) = self.weigh(queued);
        backlog.arrived += airtime;
    }

    pub fn count_waiting(&mut self, queued: &Queued) {
        let (backlog, airtime) = self.weigh(queued);
        backlog.waiting += airtime;
    }

    fn weigh(&mut self, queued: &Queued) -> (&mut Backlog, f64) {
        let airtime = f64::from(queued.packet.bits() - queued.sent) * self.bit + self.header;
        let Next::Hop(hop) = queued.next else { return (&mut self.load.broadcast, airtime) };
        if let Err(at) = self.load.next_hops.binary_search(&hop) {
            self.load.next_hops.insert(at, hop);
        }
        (&mut self.load.unicast, airtime)
    }
}
