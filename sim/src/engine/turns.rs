//! The order in which stations fill their windows in memory.
//!
//! The order of time is always right, but visits each station once for each window, and in a large
//! network every visit misses the cache. So a station whose senders are all done takes one turn for
//! all of its windows. Routes to a single sink allow that everywhere.

use super::DataRequest;

/// The stations that are present.
#[derive(Debug, Default)]
pub(super) struct Turns {
    /// Those that take one turn, in order. Each comes with whether it has by then been sent all that
    /// concerns it.
    pub single: Vec<(usize, bool)>,
    /// Those that wait for each other, or for such a one. They must go by the order of time.
    pub entangled: Vec<usize>,
}

impl Turns {
    pub fn new(DataRequest { configs, contested, cycle, .. }: DataRequest<'_>) -> Self {
        let relays: Vec<bool> = configs.iter().map(|it| it.iter().any(|it| it.relays)).collect();
        let broadcasts = cycle.world.flows().iter().any(|flow| flow.to.is_none());
        // For each sender, one list after the other: its next hops, and the relays whose frames or
        // trace can depend on it otherwise.
        let (mut dependents, mut ends) = (Vec::new(), vec![0]);
        let mut next_hop_of = vec![None; configs.len()];
        for (sender, config) in (0..).zip(configs) {
            let routes = config.as_ref().map_or(&[][..], |config| &config.routes);
            routes.iter().for_each(|&(_, hop)| next_hop_of[hop.index()] = Some(sender));
            let depends = |&at: &usize| {
                (relays[at] && (broadcasts || contested[at])) || next_hop_of[at] == Some(sender)
            };
            let hearers = cycle.world.graph().heard_by(sender).iter().map(|&at| at as usize);
            dependents.extend(hearers.filter(depends));
            ends.push(dependents.len());
        }
        let mut awaited = vec![0_u32; configs.len()];
        dependents.iter().for_each(|&at| awaited[at] += 1);

        let present = || (0..configs.len()).filter(|&at| configs[at].is_some());
        let mut ready: Vec<usize> = present().rev().filter(|&at| awaited[at] == 0).collect();
        let mut single = Vec::with_capacity(configs.len());
        while let Some(sender) = ready.pop() {
            single.push((sender, relays[sender] || !(broadcasts || contested[sender])));
            for &at in &dependents[ends[sender]..ends[sender + 1]] {
                awaited[at] -= 1;
                ready.extend((awaited[at] == 0).then_some(at));
            }
        }
        Self { single, entangled: present().filter(|&at| awaited[at] > 0).collect() }
    }
}
