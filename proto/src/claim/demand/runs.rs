//! The pieces in which needed time is dealt, and the order that all stations prefer them in.

use crate::cells::{CELL, CELLS, Cells};
use crate::slot::{Resolution, Slot};

/// A run is so long that it loses at most this part to the guard and a header.
const MOST_OVERHEAD: f64 = 0.2;

/// Runs of cells: the slots of one resolution.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Runs {
    pub resolution: Resolution,
    /// The part of a cycle that each loses.
    overhead: f64,
}

impl Default for Runs {
    fn default() -> Self {
        Self { resolution: CELL, overhead: 0.0 }
    }
}

impl Runs {
    /// Where each window loses `overhead` of a cycle.
    pub fn new(overhead: f64) -> Self {
        let fits = |bits: &u32| overhead * f64::from(1 << bits) <= MOST_OVERHEAD;
        let bits = (0..=CELL.bits()).rev().find(fits).unwrap_or(0);
        Self { resolution: Resolution::clamped(bits), overhead }
    }

    /// The cells in one.
    pub fn length(self) -> u32 {
        CELLS as u32 >> self.resolution.bits()
    }

    /// The part of a cycle that `slot` has for packets.
    pub fn capacity(self, slot: Slot) -> f64 {
        (slot.share() - self.overhead).max(0.0)
    }

    /// The runs that it takes to send for this part of a cycle.
    pub fn to_carry(self, share: f64) -> u32 {
        let runs = share / self.capacity(Slot::new(self.resolution, 0)).max(f64::MIN_POSITIVE);
        (runs.ceil() as u32).min(self.resolution.slot_count())
    }

    /// Those that lie within `cells`, by their numbers with the bits reversed. Stations that all take
    /// the first that they can pack as a greedy colouring does, and any stretch of this order is
    /// spread evenly over the cycle.
    pub fn within(self, cells: Cells) -> impl Iterator<Item = Cells> {
        let bits = self.resolution.bits();
        let reversed = move |at: u32| at.reverse_bits().checked_shr(u32::BITS - bits).unwrap_or(0);
        let all = 0..if cells.is_empty() { 0 } else { self.resolution.slot_count() };
        let runs = all.map(move |at| Cells::under(Slot::new(self.resolution, reversed(at))));
        runs.filter(move |&run| cells.covers(run))
    }

    /// The first `count` of those.
    pub fn first(self, count: u32, cells: Cells) -> Cells {
        self.within(cells).take(count as usize).collect()
    }

    /// The whole runs that so many `cells` come to.
    pub fn count(self, cells: Cells) -> u32 {
        cells.count() / self.length()
    }
}
