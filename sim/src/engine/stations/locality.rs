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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_station_comes_once_and_most_beside_a_peer() {
        // A line whose numbers jump about, and ten stations without links.
        let number = |at: u32| at * 389 % 1_000;
        let link = |at| (number(at).min(number(at + 1)), number(at).max(number(at + 1)));
        let mut pairs: Vec<_> = (0..989).map(link).collect();
        pairs.sort_unstable();
        let graph = Graph::new((0..1_000).map(|at: u32| at.to_string().into()).collect(), &pairs);
        let mut order = order(&graph);
        let linked = order.windows(2).filter(|pair| graph.sends_to(pair[0], pair[1]));
        assert_eq!(linked.count(), 989);
        order.sort_unstable();
        assert!(order.into_iter().eq(0..1_000));
    }
}
