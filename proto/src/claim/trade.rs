//! What a station bids, and what it puts up for auction again.

use super::cells::Cells;
use super::notes::{Stake, URGENT};
use crate::chance::Stream;
use crate::state::State;

/// How long a station trades after its rivals have changed.
pub(super) const CYCLES: u16 = 24;

pub(super) fn act(
    guaranteed: &mut State,
    stake: &mut Stake,
    open: Cells,
    receivers: u32,
    trading: u16,
    chance: &mut Stream,
) {
    if trading > 0 {
        let extra = stake.held - Cells::under(guaranteed.slot);
        stake.held -= extra.iter().filter(|_| chance.below(10) == 0).collect();
    }
    let worth = 32 * (receivers + 1).ilog2();
    stake.bid(open, |_| (worth + chance.below(64)).min(u32::from(URGENT) - 1) as u8);
}
