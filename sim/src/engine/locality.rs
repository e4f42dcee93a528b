//! An order of the stations in which peers are near each other.

use crate::graph::Graph;

/// So many stations and those around them fit into a core's own cache.
const CLUSTER: usize = 256;

/// Each of the graph's stations once, present or not. Clusters grow breadth first, and each begins at
/// the edge of the one before.
pub(super) fn order(graph: &Graph) -> Vec<u32> {
    let count = graph.names().len();
    let (mut order, mut placed) = (Vec::with_capacity(count), vec![false; count]);
    let mut seeds: Vec<u32> = (0..count as u32).rev().collect();
    while let Some(seed) = seeds.pop() {
        if std::mem::replace(&mut placed[seed as usize], true) {
            continue;
        }
        let (mut next, full) = (order.len(), order.len() + CLUSTER);
        order.push(seed);
        while let Some(&station) = order.get(next) {
            next += 1;
            for &peer in graph.hears(station) {
                if placed[peer as usize] {
                    continue;
                }
                if order.len() == full {
                    seeds.push(peer);
                    break;
                }
                placed[peer as usize] = true;
                order.push(peer);
            }
        }
    }
    order
}
