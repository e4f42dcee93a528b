//! An arbiter's answers to the bids that it has heard.

use super::party::{Occupancy, Party, Role};
use crate::cells::{CELLS, Cells};
use crate::note::auction::{Ruling, URGENT};
use crate::note::demand::Wealth;

/// A bid is one number: from the top, its priority, its lot, its party's place and its cell.
const PRIORITY_AT: u32 = 47;
const LOT_AT: u32 = 31;
const PLACE_AT: u32 = 7;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Verdict {
    pub granted: Cells,
    pub deferred: Cells,
    /// Those of `deferred` whose holders must give way.
    pub evicting: Cells,
}

impl Party<'_> {
    fn evicts(&self) -> Option<Wealth> {
        self.demand?.evicts
    }

    /// Urgent bids come first, then those that evict the most, and last those for spare time.
    fn priority(&self, rank: u8) -> u64 {
        let class = self.evicts().map_or(0, |wealth| 1 + u64::from(!wealth.0));
        (if rank == URGENT { 0x1ff } else { class }) << 8 | u64::from(rank)
    }
}

/// What is held by those that keep it against a bid that evicts whoever is richer than `wealth`.
fn kept(parties: &[Party<'_>], wealth: Wealth, held: &Occupancy, empty: &Occupancy) -> Occupancy {
    let mut kept = empty.clone();
    for party in parties {
        let cells = match party.role {
            Role::Deaf => held.lanes[party.lane].noise,
            _ => party.demand.map_or(Cells::NONE, |demand| demand.keeps(wealth) & party.stake.held),
        };
        kept.add(party, cells);
    }
    kept
}

/// One verdict for each party. A grant stands for as long as its bid does, since the bidder may
/// have acted on it already. A better bid that comes late waits. Waiting runs only from better
/// bids to worse, and from bids to holders, so it never closes a circle.
pub(super) fn auction(
    parties: &[Party<'_>],
    held: &Occupancy,
    last: Option<&Ruling>,
    empty: &Occupancy,
) -> Vec<Verdict> {
    let mut verdicts = vec![Verdict::default(); parties.len()];
    let (mut promised, mut ahead) = (empty.clone(), empty.clone());
    // Under broadcast on one channel each party bars all others, so only a cell's best bid counts.
    let exclusive = held.lanes.len() == 1
        && parties
            .iter()
            .all(|it| matches!(it.role, Role::Itself | Role::Wanted) && it.aside.is_empty());
    let (mut queue, mut best, mut bid_for) = (Vec::new(), [0_u64; CELLS], Cells::NONE);
    for (at, (party, verdict)) in (0_u64..).zip(parties.iter().zip(&mut verdicts)) {
        let bids = party.stake.bids.cells();
        let vacant = bids - held.bars(party);
        let earlier = last.and_then(|last| last.granted(party.id, party.stake.round));
        verdict.granted = earlier.unwrap_or_default() & vacant;
        promised.add(party, verdict.granted);
        let open = match party.evicts().filter(|_| vacant != bids) {
            Some(wealth) => bids - kept(parties, wealth, held, empty).bars(party),
            None => vacant,
        };
        bid_for |= open;
        for (cell, rank) in party.stake.bids.iter() {
            let (best, priority) = (&mut best[cell as usize], party.priority(rank));
            if open.meets(Cells::one(cell)) {
                if priority < *best >> PRIORITY_AT {
                    continue;
                }
                // Urgent bids keep one order in all cells, so that one bidder gets its whole slot.
                let lot = if rank == URGENT { 0 } else { party.lot(cell) };
                let bid =
                    priority << PRIORITY_AT | lot << LOT_AT | at << PLACE_AT | u64::from(cell);
                if exclusive { *best = bid.max(*best) } else { queue.push(bid) }
            } else if rank == URGENT {
                verdict.deferred |= Cells::one(cell) - held.lanes[party.lane].noise;
            }
        }
    }
    queue.sort_unstable();
    let winners = bid_for.iter().filter(|_| exclusive).map(|cell| best[cell as usize]);
    for bid in queue.into_iter().rev().chain(winners) {
        let (at, cell) = ((bid % (1 << LOT_AT)) as usize >> PLACE_AT, Cells::one(bid as u32));
        let (party, verdict) = (&parties[at], &mut verdicts[at]);
        if verdict.granted.meets(cell) {
            ahead.add(party, cell);
        } else if !ahead.bars(party).meets(cell) {
            ahead.add(party, cell);
            verdict.evicting |= cell & held.bars(party);
            match (promised.bars(party) | verdict.evicting).meets(cell) {
                true => verdict.deferred |= cell,
                false => verdict.granted |= cell,
            }
        }
    }
    verdicts
}
