//! The order in which stations fill their windows in memory.
//!
//! The order of time is always right, but visits each station once for each window, and in a large
//! network every visit misses the cache. So a station whose senders are all done takes one turn for
//! all of its windows. Routes to a single sink allow that everywhere.

use super::DataRequest;
use slotmesh_proto::StationId;

/// Who must wait for whom.
struct Dependencies<'a> {
    request: DataRequest<'a>,
    relays: Vec<bool>,
}

impl Dependencies<'_> {
    /// Those whose own frames, or the order of whose trace, can depend on the frames of `sender`.
    fn on(&self, sender: usize) -> impl Iterator<Item = usize> {
        let DataRequest { configs, contested, cycle, .. } = self.request;
        configs[sender].iter().flat_map(move |config| {
            let broadcasts = config.sources.iter().any(|source| source.to.is_none());
            let is_hop = |hearer| config.routes.iter().any(|&(_, hop)| hop.index() == hearer);
            let hearers = cycle.world.graph().heard_by(sender as u32).iter().map(|&at| at as usize);
            hearers
                .filter(move |&at| self.relays[at] && (broadcasts || contested[at] || is_hop(at)))
        })
    }
}

/// Each turn, as a station and a number of its windows. `starts` gives the times of a station's.
pub(super) fn turns<Starts: Iterator<Item = u64>>(
    request: DataRequest<'_>,
    starts: impl Fn(usize) -> Starts,
) -> Vec<(StationId, usize)> {
    let relays: Vec<_> = request.configs.iter().map(|it| it.iter().any(|it| it.relays)).collect();
    let (stations, mut awaited) = (0..relays.len(), vec![0_u32; relays.len()]);
    let whole = |station: usize| (StationId(station as u32), usize::MAX);
    if !relays.contains(&true) {
        return stations.map(whole).collect();
    }
    let dependencies = Dependencies { request, relays };
    // Each sender's dependents, one list after the other.
    let (mut dependents, mut ends) = (Vec::new(), vec![0]);
    for sender in stations.clone() {
        dependents.extend(dependencies.on(sender));
        ends.push(dependents.len());
    }
    dependents.iter().for_each(|&at| awaited[at] += 1);

    let mut ready: Vec<usize> = stations.clone().rev().filter(|&at| awaited[at] == 0).collect();
    let mut turns = Vec::with_capacity(stations.len());
    while let Some(sender) = ready.pop() {
        turns.push(whole(sender));
        for &at in &dependents[ends[sender]..ends[sender + 1]] {
            awaited[at] -= 1;
            ready.extend((awaited[at] == 0).then_some(at));
        }
    }
    let in_circles = stations.filter(|&at| awaited[at] > 0);
    let mut windows: Vec<_> =
        in_circles.flat_map(|at| starts(at).map(move |start| (start, at as u32))).collect();
    windows.sort_unstable();
    turns.extend(windows.into_iter().map(|(_, station)| (StationId(station), 1)));
    turns
}
