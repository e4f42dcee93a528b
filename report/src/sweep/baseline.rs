//! What a planner with a global view achieves on the network of a run.

use serde::{Deserialize, Serialize};
use slotmesh_sim::analysis::aloha;
use slotmesh_sim::analysis::by_load::{self, ClearAt};
use slotmesh_sim::analysis::colouring::Colouring;
use slotmesh_sim::analysis::schedule::{Method, Schedule};
use slotmesh_sim::error::InputError;
use slotmesh_sim::graph::Graph;
use slotmesh_sim::scenario::{Scenario, keys};
use std::str::FromStr;
use std::sync::Arc;

/// A figure from a global view, to set beside each run.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Baseline {
    /// The schedule of Theorem 1.
    #[serde(alias = "left-to-right")]
    LeftToRight,
    /// The same, after each station has reclaimed idle slots.
    Reclaim,
    /// The schedule of Theorem 4.
    Elimination,
    /// The paper's closed form, for a Poisson network without edges.
    #[serde(alias = "poisson-aloha")]
    PoissonAloha,
    /// Classic TDMA, by a greedy colouring.
    #[serde(alias = "coloring")]
    Colouring,
    /// The same under a physical radio, where all senders in a slot add up.
    Greedy,
    /// The highest load that a schedule by load carries, for flows in the scenario's proportions.
    #[serde(alias = "by-load")]
    ByLoad,
    /// The same where a unicast need be clear only at its next hop.
    #[serde(alias = "by-next-hop")]
    ByNextHop,
}

impl Baseline {
    /// Its main figure comes first.
    pub(super) fn columns(self) -> &'static [&'static str] {
        match self {
            Self::LeftToRight => &["left_to_right_throughput", "left_to_right_refined"],
            Self::Reclaim => &["reclaim_throughput"],
            Self::Elimination => &["elimination_throughput", "elimination_refined", "chordal"],
            Self::PoissonAloha => &["poisson_aloha_throughput", "poisson_aloha_probability"],
            Self::Greedy => &["greedy_throughput", "greedy_geometric_mean_share"],
            Self::ByLoad => &["by_load_capacity"],
            Self::ByNextHop => &["by_next_hop_capacity"],
            Self::Colouring => &["colouring_throughput", "colouring_geometric_mean_share"],
        }
    }

    pub(super) fn check(self, scenario: &Scenario) -> Result<(), InputError> {
        if self == Self::PoissonAloha && mean_peers(scenario).is_none() {
            let cause = "the baseline `poisson_aloha` needs topology.poisson and broadcast; \
                         the column aloha_throughput serves any network";
            return Err(InputError::new(cause));
        }
        if matches!(self, Self::PoissonAloha | Self::Colouring) && scenario.radio.is_some() {
            let cause = "the baselines `colouring` and `poisson_aloha` hold on a graph only; \
                         under a radio take `greedy`";
            return Err(InputError::new(cause));
        }
        if matches!(self, Self::ByLoad | Self::ByNextHop) && scenario.flows.is_empty() {
            let cause = "the baselines `by_load` and `by_next_hop` need `[[flows]]`; add some";
            return Err(InputError::new(cause));
        }
        Ok(())
    }

    /// At least one value for each of its columns.
    pub(super) fn measure(self, scenario: &Scenario, graph: &Arc<Graph>) -> [Option<f64>; 3] {
        let channels = scenario.protocol.channels.get();
        let method = match self {
            Self::LeftToRight => Method::LeftToRight,
            Self::Reclaim => Method::Reclaim,
            Self::Elimination => Method::Elimination,
            Self::Greedy => {
                let greedy = Schedule::new(graph, channels, Method::Greedy);
                return [
                    Some(greedy.judge.throughput()),
                    Some(greedy.geometric_mean_share()),
                    None,
                ];
            }
            Self::ByLoad | Self::ByNextHop => {
                let clear_at =
                    if self == Self::ByLoad { ClearAt::Receivers } else { ClearAt::NextHop };
                let capacity = || by_load::capacity(graph, &scenario.flows, channels, clear_at);
                let fits = graph.station_count() <= by_load::MOST_STATIONS;
                return [fits.then(capacity).flatten(), None, None];
            }
            Self::Colouring => {
                let colouring = Colouring::new(graph, channels);
                return [Some(colouring.throughput), Some(colouring.geometric_mean_share), None];
            }
            Self::PoissonAloha => {
                let best = mean_peers(scenario)
                    .map(|peers| aloha::best_poisson(peers, scenario.protocol.tuners()));
                return [best.map(|b| b.throughput), best.map(|b| b.probability), None];
            }
        };
        let schedule = Schedule::new(graph, channels, method);
        let chordal = schedule.cliques.as_ref().and_then(|cliques| cliques.chordal);
        [Some(schedule.judge.throughput()), Some(schedule.refined as f64), chordal.map(f64::from)]
    }
}

fn mean_peers(scenario: &Scenario) -> Option<f64> {
    let Scenario { topology, traffic, .. } = scenario;
    let all = traffic.multicast.is_none_or(|q| q.get() == 1.0) && traffic.receivers.is_empty();
    let poisson = topology.poisson.filter(|_| all)?;
    let range = topology.range.map_or(1.0, |range| range.get());
    let disc = std::f64::consts::PI * range * range;
    Some(poisson.density.get() * if poisson.dimensions.get() == 1 { 2.0 * range } else { disc })
}

impl FromStr for Baseline {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        serde_json::from_value(name.into()).map_err(|error| keys::explain(&error.to_string()))
    }
}
