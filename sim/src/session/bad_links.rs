//! Finds the links that keep a collision from being ended.

use crate::judge::{Collision, Judge};
use crate::outcome::{BadLink, BadLinkKind, LISTED};
use crate::world::World;
use std::collections::BTreeSet;

/// For each collision, the bad links between its parties and its receiver. If there are none, those
/// at the parties' other receivers, where they may have left a party no room.
pub(super) fn find(judge: &Judge, world: &World) -> Vec<BadLink> {
    let (graph, mut found) = (judge.graph(), BTreeSet::new());
    if !world.settings().name.speaks() || judge.colliding() == 0 {
        return Vec::new();
    }
    let hears = |to: u32, from: u32| graph.hears(to).binary_search(&from).is_ok();
    let fault = |(from, to): (u32, u32)| match hears(to, from) {
        true if !hears(from, to) && graph.sends(from) => Some((from, to, BadLinkKind::OneWay)),
        true if world.loses_all(from, to) => Some((from, to, BadLinkKind::TotalLoss)),
        _ => None,
    };
    let mut unexplained = BTreeSet::new();
    for Collision { sender, spoiler, receiver, .. } in judge.collisions().take(LISTED) {
        let links = [sender, spoiler].into_iter().flat_map(|at| [(at, receiver), (receiver, at)]);
        let mut faults = links.filter_map(fault).peekable();
        if faults.peek().is_none() {
            unexplained.extend([sender, spoiler]);
        }
        found.extend(faults);
    }
    let parties = unexplained.iter().flat_map(|at| graph.receivers(*at).iter().chain([at]));
    for &near in parties.collect::<BTreeSet<_>>() {
        let links = graph.hears(near).iter().map(|&from| (from, near));
        let links = links.chain(graph.heard_by(near).iter().map(|&to| (near, to)));
        found.extend(links.filter_map(fault));
    }
    let name = |station| graph.name(station).clone();
    let link = |(from, to, kind)| BadLink { from: name(from), to: name(to), kind };
    found.into_iter().take(LISTED).map(link).collect()
}
