//! Shortest paths on the true graph, from each station to those that it sends to.

use crate::graph::Graph;
use crate::scenario::Flow;
use slotmesh_topology::count::agreeing;
use slotmesh_topology::name::Name;
use std::collections::HashMap;

/// The number of each station that `flows` name.
pub(crate) fn numbers<'a>(graph: &'a Graph, flows: &[Flow]) -> HashMap<&'a Name, u32> {
    let named: std::collections::HashSet<&Name> =
        flows.iter().flat_map(|flow| flow.from.iter().chain(&flow.to)).collect();
    graph.names().iter().zip(0..).filter(|(name, _)| named.contains(name)).collect()
}

/// Each station that can reach `destination`, and its next hop: the lowest-numbered on a tie.
pub(crate) fn towards(graph: &Graph, destination: u32) -> Vec<(u32, u32)> {
    tree(graph, destination, |hop| graph.senders_to(hop))
}

/// Each station that `source` can reach, and the hop before it.
pub(crate) fn away_from(graph: &Graph, source: u32) -> Vec<(u32, u32)> {
    tree(graph, source, |hop| graph.receivers(hop).iter().copied())
}

/// Each station that `links` lead to from `root`, breadth first, with its parent.
fn tree<I: Iterator<Item = u32>>(
    graph: &Graph,
    root: u32,
    links: impl Fn(u32) -> I,
) -> Vec<(u32, u32)> {
    let (mut routes, mut reached) = (Vec::new(), vec![false; graph.names().len()]);
    reached[root as usize] = true;
    let mut ring = vec![root];
    while !ring.is_empty() {
        let known = routes.len();
        for &hop in &ring {
            let new = links(hop).filter(|&it| !std::mem::replace(&mut reached[it as usize], true));
            routes.extend(new.map(|station| (station, hop)));
        }
        ring = routes[known..].iter().map(|&(station, _)| station).collect();
        ring.sort_unstable();
    }
    routes
}

/// A note on the first few `flows` that have a source without a route on `graph`.
pub(crate) fn unroutable(graph: &Graph, flows: &[Flow]) -> Vec<String> {
    let numbers = numbers(graph, flows);
    let note = |(at, flow): (usize, &Flow)| {
        let to = flow.to.as_ref()?;
        let routes = numbers.get(to).map_or(Vec::new(), |&to| towards(graph, to));
        let who = match &flow.from {
            Some(from) if routes.iter().any(|(it, _)| Some(it) == numbers.get(from)) => {
                return None;
            }
            Some(from) => format!("`{from}` has"),
            None => {
                match graph.stations().filter(|&it| graph.name(it) != to).count() - routes.len() {
                    0 => return None,
                    count => agreeing(count, "station has", "stations have"),
                }
            }
        };
        Some(format!(
            "flow {at}: {who} no route to `{to}` in cycle 1, and such packets count as dropped"
        ))
    };
    flows.iter().enumerate().filter_map(note).take(3).collect()
}
