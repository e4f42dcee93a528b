//! Which stations are drawn: all of them, or in a large network those around one.

use slotmesh_sim::graph::Graph;
use slotmesh_topology::Space;
use std::collections::HashSet;

/// The most stations and links of a network that is drawn whole.
const WHOLE: usize = 3_000;
const LINKS: usize = 40_000;
/// The most stations that are drawn of a larger one.
const PART: usize = 1_000;

/// In order. `around` is present.
pub(super) fn choose(graph: &Graph, around: u32) -> Vec<u32> {
    let arcs = |stations: &[u32]| stations.iter().map(|&at| graph.hears(at).len()).sum::<usize>();
    if graph.station_count() <= WHOLE {
        let all: Vec<u32> = graph.stations().collect();
        if arcs(&all) <= 2 * LINKS {
            return all;
        }
    }
    let mut near = by_distance(graph, around).unwrap_or_else(|| by_hops(graph, around));
    while arcs(&near).min(near.len().pow(2)) > 2 * LINKS {
        near.truncate(near.len() * 9 / 10);
    }
    near.sort_unstable();
    near
}

/// The nearest first, in a square so that they fill the map.
fn by_distance(graph: &Graph, around: u32) -> Option<Vec<u32>> {
    let (points, centre) = (graph.positions()?, graph.position(around)?);
    let narrowing = match graph.space() {
        Space::Sphere => libm::cos(centre[1].to_radians()),
        Space::Plane => 1.0,
    };
    let distance = |station: u32| {
        let [x, y, z] = [0, 1, 2].map(|axis| (points[station as usize][axis] - centre[axis]).abs());
        // Floats that are not negative sort as their bits do.
        ((x * narrowing).max(y).max(z).to_bits(), station != around, station)
    };
    let mut nearest = std::collections::BinaryHeap::with_capacity(PART + 1);
    for candidate in graph.stations().map(distance) {
        if nearest.len() < PART {
            nearest.push(candidate);
        } else if let Some(mut farthest) = nearest.peek_mut().filter(|far| candidate < **far) {
            *farthest = candidate;
        }
    }
    Some(nearest.into_sorted_vec().into_iter().map(|(_, _, station)| station).collect())
}

/// The nearest first. Other parts of the network fill up what a small part leaves.
fn by_hops(graph: &Graph, around: u32) -> Vec<u32> {
    let (mut order, mut seen, mut next) = (vec![around], HashSet::from([around]), 0);
    let mut others = graph.stations();
    while order.len() < PART {
        if let Some(&station) = order.get(next) {
            order.extend(graph.hears(station).iter().filter(|&&peer| seen.insert(peer)));
            next += 1;
        } else if let Some(other) = others.find(|&other| seen.insert(other)) {
            order.push(other);
        } else {
            break;
        }
    }
    order.truncate(PART);
    order
}
