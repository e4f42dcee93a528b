//! Refuses a network that plainly cannot fit in memory.
//!
//! Each estimate is a lower bound, so that nothing that fits is refused. `docs/results/performance.md` has
//! the measurements.

mod limit;

use crate::count::{counted, grouped};
use crate::error::InputError;

/// Less than this is not worth reading the limits for, as a moving network would in each cycle.
const NEGLIGIBLE: u64 = 16 << 20;

/// The least bytes for each station and for each link.
#[derive(Debug, Clone, Copy)]
pub struct Cost {
    /// Bytes for each station.
    pub station: u64,
    /// Bytes for each link.
    pub link: u64,
}

/// The cost of a network alone: names or positions, and the links as pairs and as lists of peers.
pub const NETWORK: Cost = Cost { station: 64, link: 16 };

/// Before a network is built, whatever for. `links` is 0 while they are not yet counted.
pub(crate) fn check_network(stations: usize, links: usize) -> Result<(), InputError> {
    require(NETWORK, stations, links)
}

/// Fails if `cost` comes to more than this process, its control group or the machine allows.
pub fn require(cost: Cost, stations: usize, links: usize) -> Result<(), InputError> {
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
