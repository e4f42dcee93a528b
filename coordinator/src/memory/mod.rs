//! Refuses work that plainly cannot fit in memory.
//!
//! Each estimate is a lower bound, so that nothing that fits is refused. `docs/performance.md` has
//! the measurements.

mod limit;

use crate::count::{counted, grouped};
use crate::error::InputError;
use crate::outcome::StationOutcome;
use crate::plan::Plan;

/// Less than this is not worth reading the limits for, as a moving network would in each cycle.
const NEGLIGIBLE: u64 = 16 << 20;

/// What is to be done with a network.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Workload {
    /// A run with all its stations in this process.
    Simulation,
    /// A run whose stations are other processes.
    Coordination,
}

/// The least bytes for each station and for each link.
#[derive(Debug, Clone, Copy)]
struct Cost {
    station: u64,
    link: u64,
}

/// Of building it: names or positions, and the links both as pairs and as lists of peers.
const NETWORK: Cost = Cost { station: 64, link: 16 };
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
        Workload::Simulation if scenario.protocol.name.schedules() && !scenario.impairs_links() => {
            HEARING_STATIONS
        }
        Workload::Simulation => DEAF_STATIONS,
    };
    require(cost, plan.graph().station_count(), plan.graph().link_count())
}

/// The same before a network is built, whatever for. `links` is 0 while they are not yet counted.
pub(crate) fn check_network(stations: usize, links: usize) -> Result<(), InputError> {
    require(NETWORK, stations, links)
}

fn require(cost: Cost, stations: usize, links: usize) -> Result<(), InputError> {
    let (for_stations, for_links) = (cost.station * stations as u64, cost.link * links as u64);
    let needed = for_stations + for_links;
    let limit = (needed > NEGLIGIBLE).then(limit::tightest).flatten();
    let Some(limit) = limit.filter(|limit| limit.bytes < needed) else { return Ok(()) };
    let mut network = counted(stations, "station");
    if links > 0 {
        network += &format!(" and {}", counted(links, "link"));
    }
    let less = match for_links > for_stations {
        true => "fewer links (a smaller range or density)",
        false => "fewer stations",
    };
    Err(InputError::new(format!(
        "{network} need at least {} MiB of memory, and {} allows {} MiB; {}, or take {less}",
        grouped(needed.div_ceil(1 << 20) as usize),
        limit.source,
        grouped((limit.bytes >> 20) as usize),
        limit.way_out,
    )))
}
