//! The bounds on each station's resolution (Theorems 3, 6, 8 and 9), from the true graph.

use super::rivals::{Rivals, Square};
use crate::graph::Graph;
use slotmesh_proto::{Bounds, Resolution};
use slotmesh_topology::parallel;

/// One for each of the graph's names. A station that does not send has 0 for both.
pub fn resolutions(graph: &Graph, channels: u32) -> Vec<Bounds> {
    let (count, tuners) = (graph.names().len(), if graph.has_one_tuner() { 1 } else { channels });
    let each = |f: &(dyn Fn(u32) -> u32 + Sync)| parallel::map(count, |at| f(at as u32));
    let largest = |values: &[u32], among: &mut dyn Iterator<Item = u32>| {
        among.map(|station| values[station as usize]).max().unwrap_or(0)
    };

    // The group of link (u, v): all who send to u, v if it sends at all, and u if it sends to v.
    let common = each(&|u| graph.senders_to(u).count() as u32);
    let group = |u: u32, v: u32| {
        let (v_joins, u_joins) = match graph.is_multicast() {
            true => (graph.sends(v) && !graph.sends_to(v, u), graph.sends_to(u, v)),
            false => (false, true),
        };
        common[u as usize] + u32::from(v_joins) + u32::from(u_joins)
    };
    let group_from = each(&|u| graph.peers(u).iter().map(|&v| group(u, v)).max().unwrap_or(0));

    let square = Square::new(graph);
    let crowd = parallel::map_with(count, Rivals::default, |rivals, at| {
        square.find(at as u32, rivals);
        rivals.count() + 1
    });
    let crowd_heard = each(&|v| largest(&crowd, &mut graph.hears(v).iter().copied().chain([v])));
    let crowd_received = each(&|v| largest(&crowd, &mut graph.senders_to(v)));

    parallel::map(count, |at| {
        let r = at as u32;
        if !graph.sends(r) {
            return Bounds::default();
        }
        let receivers = || graph.receivers(r).iter().copied();
        let near =
            receivers().map(|d| group(r, d)).chain(graph.peers(r).iter().map(|&v| group(v, r)));
        let size = near.fold(largest(&group_from, &mut receivers()), u32::max);
        let spoilt = largest(&crowd_received, &mut graph.heard_by(r).iter().copied().chain([r]));
        Bounds {
            lower: Resolution::for_group(size, tuners),
            upper: Resolution::holding(spoilt.max(largest(&crowd_heard, &mut receivers()))),
        }
    })
}

/// The least and the most throughput of a collision-free schedule with one slot for each station,
/// within `bounds`.
pub fn throughput(graph: &Graph, bounds: &[Bounds]) -> [f64; 2] {
    let mean = |resolution: fn(&Bounds) -> Resolution| {
        let sum = graph.stations().fold(0.0, |sum, station| {
            let slots = resolution(&bounds[station as usize]).slot_count();
            sum + graph.receivers(station).len() as f64 / f64::from(slots)
        });
        sum / graph.station_count().max(1) as f64
    };
    [mean(|bounds| bounds.upper), mean(|bounds| bounds.lower)]
}
