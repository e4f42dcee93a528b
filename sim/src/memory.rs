//! Refuses a run that plainly cannot fit in memory.
//!
//! Each estimate is a lower bound, so that nothing that fits is refused. `docs/results/performance.md` has
//! the measurements.

use crate::error::InputError;
use crate::outcome::StationOutcome;
use crate::plan::Plan;
use slotmesh_topology::memory::{Cost, NETWORK, require};

/// What is to be done with a network.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Workload {
    /// A run with all its stations in this process.
    Simulation,
    /// A run whose stations are other processes.
    Coordination,
}

/// Of a network and its result, which names each peer.
const COORDINATION: Cost =
    Cost { station: NETWORK.station + size_of::<StationOutcome>() as u64, link: 40 };
/// Of stations that may hear no message, and then keep nothing of their peers.
const DEAF_STATIONS: Cost = Cost { station: 900, link: 40 };
const HEARING_STATIONS: Cost = Cost { link: 110, ..DEAF_STATIONS };

/// Fails if `workload` on the network of `plan`'s first cycle needs more memory than this process,
/// its control group or the machine allows.
pub fn check(plan: &Plan, workload: Workload) -> Result<(), InputError> {
    let scenario = plan.scenario();
    let cost = match workload {
        Workload::Coordination => COORDINATION,
        Workload::Simulation if scenario.protocol.name.speaks() && !scenario.impairs_links() => {
            HEARING_STATIONS
        }
        Workload::Simulation => DEAF_STATIONS,
    };
    require(cost, plan.graph().station_count(), plan.graph().link_count())
}
