//! What a station's arrivals and backlog call for.

use super::delay::Arrivals;
use super::runs::Runs;
use crate::cells::CELLS;
use crate::data::{Backlog, Load};
use crate::ids::{Cycle, StationId};
use crate::slot::Slot;

const ONE_CELL: f64 = 1.0 / CELLS as f64;
/// A station forgets a next hop, and in the end all its traffic, after so many cycles without a packet.
const MEMORY: u32 = 128;
/// The cycles over which steady arrivals are averaged, and the errors of that mean.
const STEADY_SPAN: f64 = 16.0;
const ERROR_SPAN: f64 = 4.0;
/// A station asks for the time to send its backlog in so many cycles.
const DRAIN: f64 = 3.0;
/// Under a physical radio a need takes so many cycles to fall, since cells are slow to come by there,
/// and each try may spoil packets.
const FALL_UNDER_RADIO: f64 = 64.0;

/// Of one kind of packets, as parts of a cycle.
#[derive(Debug, Clone, Copy, Default)]
struct Estimate {
    /// A moving mean of the arrivals.
    mean: f64,
    /// The same of its error, and of that error's size.
    bias: f64,
    deviation: f64,
    /// What it asks for.
    share: f64,
}

impl Estimate {
    /// What it asks for takes about so many cycles to `fall`.
    fn update(&mut self, Backlog { arrived, waiting, .. }: Backlog, fall: f64) {
        // Trigg and Leach's adaptive smoothing: errors that all lean one way show a step.
        let error = arrived - self.mean;
        self.bias += (error - self.bias) / ERROR_SPAN;
        self.deviation += (error.abs() - self.deviation) / ERROR_SPAN;
        let step = self.bias / (self.deviation + ONE_CELL / 2.0);
        self.mean += error * (step * step).max(1.0 / STEADY_SPAN);
        // Half a cycle's arrivals, and a packet or two, wait at any time.
        let excess = waiting - self.mean / 2.0 - 2.0 * ONE_CELL;
        let share = self.mean + excess.max(0.0) / DRAIN;
        self.share = share.max(self.share + (share - self.share) / fall);
    }
}

/// Numbers of runs, beside its guaranteed slot.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Needs {
    pub broadcast: u32,
    pub unicast: u32,
}

/// A station's packets of late.
#[derive(Debug, Clone, Default)]
pub(crate) struct Traffic {
    broadcast: Estimate,
    unicast: Estimate,
    /// Sorted, each with the last cycle that had a packet for it.
    next_hops: Vec<(StationId, Cycle)>,
    last_packet: Cycle,
    pub arrivals: Arrivals,
}

impl Traffic {
    /// Takes in one more cycle. There is no traffic long after the last packet.
    pub fn follow(traffic: Option<Box<Self>>, load: &Load, under_radio: bool) -> Option<Box<Self>> {
        let has_packets =
            [load.unicast, load.broadcast].iter().any(|it| it.arrived + it.waiting > 0.0);
        let mut traffic = match traffic.filter(|it| load.cycle.since(it.last_packet) <= MEMORY) {
            None if has_packets => Box::default(),
            traffic => traffic?,
        };
        if has_packets {
            traffic.last_packet = load.cycle;
        }
        traffic.update(load, if under_radio { FALL_UNDER_RADIO } else { 1.0 });
        Some(traffic)
    }

    fn update(&mut self, load: &Load, fall: f64) {
        self.broadcast.update(load.broadcast, fall);
        self.unicast.update(load.unicast, fall);
        self.arrivals.add(load.arrivals);
        let is_old = |hop, last| load.next_hops.contains(&hop) || load.cycle.since(last) > MEMORY;
        self.next_hops.retain(|&(hop, last)| !is_old(hop, last));
        self.next_hops.extend(load.next_hops.iter().map(|&hop| (hop, load.cycle)));
        self.next_hops.sort_unstable();
    }

    pub fn next_hops(&self) -> impl Iterator<Item = StationId> {
        self.next_hops.iter().map(|&(hop, _)| hop)
    }

    /// Whether most of it is unicast.
    pub fn is_unicast(&self) -> bool {
        self.unicast.mean > self.broadcast.mean
    }

    /// Unless it is to `narrow` any time to its next hops, all counts as broadcast.
    pub fn needs(&self, runs: Runs, guaranteed: Slot, narrow: bool) -> Needs {
        let (broadcast, unicast) =
            (self.broadcast.share - runs.capacity(guaranteed), self.unicast.share);
        if !narrow {
            return Needs { broadcast: runs.to_carry(broadcast + unicast), unicast: 0 };
        }
        Needs {
            broadcast: runs.to_carry(broadcast),
            unicast: runs.to_carry(unicast + broadcast.min(0.0)),
        }
    }
}
