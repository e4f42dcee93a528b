//! Adds up what the nodes have counted.

use slotmesh_proto::wire::Counters;

#[derive(Debug, Default)]
pub(super) struct Totals {
    total: Counters,
    /// In lock-step, the link model's counts for the cycle under way. It may yet be taken again,
    /// and only its last take counts.
    pending: Counters,
    /// Those of the last take, which are taken back if a station is lost during its packets.
    latest: Counters,
}

impl Totals {
    pub fn total(&self) -> Counters {
        self.total
    }

    /// Takes a node's running counts, and updates `counted`, which holds its highest so far.
    pub fn add_running(&mut self, counted: &mut Counters, running: Counters) {
        let new = running.since(*counted);
        (self.total, *counted) = (self.total.plus(new), counted.plus(new));
    }

    /// Takes a lock-step report, in which the link model's counts are those of its cycle alone.
    pub fn add_lock_step(&mut self, counted: &mut Counters, reported: Counters, awaited: bool) {
        let mut cycle = Counters::default();
        (cycle.offered, cycle.emulated_lost) = (reported.offered, reported.emulated_lost);
        (cycle.emulated_late, cycle.emulated_duplicates) =
            (reported.emulated_late, reported.emulated_duplicates);
        self.add_running(counted, reported.since(cycle));
        if awaited {
            self.pending = self.pending.plus(cycle);
        }
    }

    /// Ends a cycle's control messages, or if they were `carried`, its packets.
    pub fn end_part(&mut self, completed: bool, carried: bool) {
        let pending = std::mem::take(&mut self.pending);
        if completed && !carried {
            (self.total, self.latest) = (self.total.plus(pending), pending);
        } else if !completed && carried {
            self.total = self.total.since(std::mem::take(&mut self.latest));
        }
    }
}
