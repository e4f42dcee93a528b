//! Throughput in words, so that the summary, the report and the dashboard all say the same.

use crate::outcome::Outcome;
use slotmesh_topology::count::{counted, grouped};
use std::fmt;

/// It displays as a result's `throughput` and `mean_throughput`, each with its label.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Throughput {
    /// In the last cycle.
    pub last: f64,
    /// Over all cycles.
    pub mean: f64,
    /// The stations of the last cycle, over which `last` is the average.
    pub stations: usize,
    /// Those of them that have no peer, and so receive nothing.
    pub without_peers: usize,
}

impl Throughput {
    /// That of a finished run.
    pub fn of(outcome: &Outcome) -> Self {
        Self {
            last: outcome.throughput,
            mean: outcome.mean_throughput,
            stations: outcome.station_count,
            without_peers: outcome.stations.iter().filter(|it| it.peers.is_empty()).count(),
        }
    }

    /// What stations without peers do to the figure, if there are any.
    pub fn dilution(&self) -> Option<String> {
        let alone = counted(self.without_peers, "station");
        match self.stations.saturating_sub(self.without_peers) {
            _ if self.without_peers == 0 => None,
            0 => Some("no station has a peer, so nothing is received".into()),
            others => Some(format!(
                "this counts {alone} without peers; the other {} have {:.3} in the last cycle",
                grouped(others),
                self.last * self.stations as f64 / others as f64,
            )),
        }
    }
}

impl fmt::Display for Throughput {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.3} in the last cycle, {:.3} over all cycles", self.last, self.mean)
    }
}
