//! A run's figures over time, in memory that does not grow with it.

use slotmesh_sim::record::{CycleRecord, Recovery};
use std::collections::VecDeque;

/// The most intervals that the whole run is cut into. It is even, so that they merge in pairs.
const INTERVALS: usize = 400;
/// The last cycles, which are kept one by one.
const RECENT: usize = 200;
const CHANGES: usize = 100;

/// Consecutive cycles.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct Interval {
    pub last: u32,
    cycles: u32,
    /// The most in any of them, so that a short collision does not vanish in a long run.
    pub colliding: usize,
    throughput: f64,
    offered: u64,
    lost: u64,
    goodput: f64,
    delivered: u64,
    /// Of those packets together.
    delay: f64,
    /// The longest at any station.
    pub queue: u32,
}

impl Interval {
    fn merge(self, next: Self) -> Self {
        Self {
            last: next.last,
            cycles: self.cycles + next.cycles,
            colliding: self.colliding.max(next.colliding),
            throughput: self.throughput + next.throughput,
            offered: self.offered.saturating_add(next.offered),
            lost: self.lost.saturating_add(next.lost),
            goodput: self.goodput + next.goodput,
            delivered: self.delivered.saturating_add(next.delivered),
            delay: self.delay + next.delay,
            queue: self.queue.max(next.queue),
        }
    }

    pub fn first(&self) -> u32 {
        self.last + 1 - self.cycles
    }

    pub fn throughput(&self) -> f64 {
        self.throughput / f64::from(self.cycles.max(1))
    }

    pub fn goodput(&self) -> f64 {
        self.goodput / f64::from(self.cycles.max(1))
    }

    /// The mean of the packets that arrived, or 0 if none did.
    pub fn delay(&self) -> f64 {
        self.delay / self.delivered.max(1) as f64
    }

    /// The part of the messages that did not arrive in time, for whatever reason.
    pub fn loss(&self) -> f64 {
        (self.lost as f64 / self.offered.max(1) as f64).min(1.0)
    }
}

#[derive(Debug, Clone, Default)]
pub(crate) struct History {
    pub(super) whole: Vec<Interval>,
    pub(super) recent: VecDeque<Interval>,
    /// The cycles of the latest events.
    pub(super) changes: VecDeque<u32>,
}

impl History {
    pub fn add(&mut self, record: &CycleRecord) {
        let lost = [record.emulated_lost, record.emulated_late, record.real_lost, record.late];
        let cycle = Interval {
            last: record.cycle,
            cycles: 1,
            colliding: record.colliding.unwrap_or(0),
            throughput: record.throughput,
            offered: record.offered,
            lost: lost.into_iter().fold(0, u64::saturating_add),
            goodput: record.goodput,
            delivered: record.packets_delivered,
            delay: record.mean_delay.unwrap_or(0.0) * record.packets_delivered as f64,
            queue: record.max_queue,
        };
        push_bounded(&mut self.recent, cycle, RECENT);
        let length = self.whole.first().map_or(1, |first| first.cycles);
        match self.whole.last_mut() {
            Some(open) if open.cycles < length => *open = open.merge(cycle),
            _ => {
                if self.whole.len() == INTERVALS {
                    self.whole = self.whole.chunks(2).map(|pair| pair[0].merge(pair[1])).collect();
                }
                self.whole.push(cycle);
            }
        }
    }

    pub fn mark(&mut self, recovery: &Recovery) {
        if recovery.change != "motion" && self.changes.back() != Some(&recovery.cycle) {
            push_bounded(&mut self.changes, recovery.cycle, CHANGES);
        }
    }
}

fn push_bounded<T>(queue: &mut VecDeque<T>, item: T, most: usize) {
    if queue.len() == most {
        queue.pop_front();
    }
    queue.push_back(item);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_run_keeps_its_one_collision_in_bounded_memory() {
        let mut history = History::default();
        for cycle in 1..=100_000 {
            let colliding = Some(if cycle == 54_321 { 2 } else { 0 });
            let mut record = CycleRecord::default();
            (record.cycle, record.colliding, record.throughput) = (cycle, colliding, 0.5);
            history.add(&record);
            assert!(history.whole.len() <= INTERVALS && history.recent.len() <= RECENT);
        }
        let whole = &history.whole;
        assert!(whole.windows(2).all(|pair| pair[0].last + 1 == pair[1].first()));
        assert_eq!((whole[0].first(), whole[whole.len() - 1].last), (1, 100_000));
        assert!(whole.iter().all(|interval| interval.throughput() == 0.5));
        let hit: Vec<_> = whole.iter().filter(|interval| interval.colliding == 2).collect();
        assert!(hit.len() == 1 && (hit[0].first()..=hit[0].last).contains(&54_321));
    }
}
