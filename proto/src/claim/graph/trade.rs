//! What a cell is worth to a station, and which cells it puts up for auction again.

use crate::cells::{CELL, CELLS, Cells};
use crate::chance::Stream;
use crate::ids::Cycle;
use crate::note::auction::URGENT;
use crate::slot::{Resolution, Slot};
use crate::view::View;

/// How long a station trades after its rivals or its guaranteed slot have changed.
pub(super) const CYCLES: u8 = 32;
/// The percentage of its extra time that it gives up in the first round of trading, and in the last.
const RELEASED: [u32; 2] = [35, 15];
/// Bids climb towards the most of `receivers * share + FAIRNESS * ln(share)`, summed over stations.
const FAIRNESS: f64 = 0.03;
/// Above 1, so that a bid from the edge of an idle area wins and leaves room for another.
const CROWDING: f64 = 1.5;
/// The most spare cells of a station among fast ones. With fewer, more stations have a share at any
/// one time, and more of them collide.
const MOST_WHEN_FAST: u32 = 64;
/// Ranks that make a factor of e.
const RANKS_PER_E: f64 = 24.0;

/// Rivals keep to the same phases, or the first to bid would win instead of the best.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    Wish,
    Bid,
    Release,
    /// Lets news that was lost once catch up.
    Rest,
}

impl Phase {
    pub fn of(cycle: Cycle) -> Self {
        [Self::Wish, Self::Bid, Self::Release, Self::Rest][cycle.0 as usize % 4]
    }
}

/// Auctions and releases treat runs of cells alike, so that a holding has few slots. A run is a
/// quarter of the guaranteed slot, or a single cell.
pub(super) fn grain(guaranteed: Slot) -> Resolution {
    guaranteed.resolution().finer().finer().min(CELL)
}

/// The cells of `held` to give up when `left` cycles of trading remain.
pub(super) fn release(guaranteed: Slot, held: Cells, left: u8, chance: &mut Stream) -> Cells {
    if left == 0 {
        return Cells::NONE;
    }
    let [first, last] = RELEASED;
    let percent = last + (first - last) * u32::from(left) / u32::from(CYCLES);
    let extra = held - Cells::under(guaranteed);
    extra & extra.runs(grain(guaranteed)).filter(|_| chance.below(100) < percent).collect()
}

/// As many of the `idle` cells as a moving station may add to those `held`.
pub(super) fn within_limit(idle: Cells, held: Cells, fast: bool) -> Cells {
    if !fast {
        return idle;
    }
    idle.iter().take(MOST_WHEN_FAST.saturating_sub(held.count()) as usize).collect()
}

/// The rank of a bid for each cell: what it gains, over the bidders that it would shut out.
pub(super) fn ranks(view: &View<'_>, share: f64) -> impl Fn(u32) -> u8 {
    let (mut demand, mut arbiters) = ([0; CELLS], 0_u32);
    let digests = view.peers.iter().filter_map(|peer| peer.digest.as_deref());
    for ruling in digests.chain([view.digest]).filter_map(|digest| digest.note.ruling()) {
        arbiters += 1;
        ruling.demand.add_to(&mut demand);
    }
    let receivers = view.peers.iter().filter(|peer| view.receivers.contains(peer.id)).count();
    let gain = libm::log(receivers as f64 + FAIRNESS / share);
    move |cell| {
        let bidders = f64::from(demand[cell as usize]) / f64::from(arbiters.max(1));
        let rank = 128.0 + RANKS_PER_E * (gain - CROWDING * libm::log(1.0 + bidders));
        (rank as u8).min(URGENT - 1)
    }
}
