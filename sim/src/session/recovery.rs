//! Follows each change until the network has got over it.

use super::metrics::Metrics;
use crate::record::Recovery;
use crate::world::World;
use slotmesh_proto::Cycle;
use std::collections::VecDeque;

/// With more changes than this outstanding, the oldest counts as never recovered from.
const MOST_OPEN: usize = 4_096;

/// A change stays open until the network has settled, or until it is collision-free and the next
/// change comes.
#[derive(Debug, Default)]
pub(super) struct OpenChanges(VecDeque<(Cycle, String)>);

impl OpenChanges {
    /// Call it before `cycle` is entered in the ledger. Gives the changes that these close.
    pub fn open(
        &mut self,
        cycle: Cycle,
        changes: Vec<String>,
        metrics: &Metrics,
        world: &World,
    ) -> Vec<Recovery> {
        if changes.is_empty() {
            return Vec::new();
        }
        let overflow = (self.0.len() + changes.len()).saturating_sub(MOST_OPEN).min(self.0.len());
        let count = if metrics.judge.colliding() == 0 { self.0.len() } else { overflow };
        let closed = self.close(count, metrics, world);
        self.0.extend(changes.into_iter().map(|change| (cycle, change)));
        closed
    }

    pub fn close_all(&mut self, metrics: &Metrics, world: &World) -> Vec<Recovery> {
        self.close(self.0.len(), metrics, world)
    }

    fn close(&mut self, count: usize, metrics: &Metrics, world: &World) -> Vec<Recovery> {
        let recovery = |(cycle, change): (Cycle, String)| {
            let was_there = |station| world.joined(station).is_some_and(|joined| joined < cycle);
            let movers = (0..)
                .zip(&metrics.stations)
                .filter(|(_, station_metrics)| station_metrics.moved >= cycle);
            let clear = metrics.judge.colliding() == 0;
            Recovery {
                cycle: cycle.0,
                change,
                cycles_to_recover: clear.then(|| metrics.clear_since.since(cycle)),
                moved: movers.filter(|&(station, _)| was_there(station)).count(),
            }
        };
        self.0.drain(..count).map(recovery).collect()
    }
}
