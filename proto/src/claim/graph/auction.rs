//! An arbiter's answers to the bids that it has heard.

use super::party::{Occupancy, Party, Role};
use crate::cells::{CELLS, Cells};
use crate::note::auction::{Ruling, URGENT};
use crate::note::demand::Wealth;
use std::borrow::Cow;

/// On one party's bids.
#[derive(Debug, Clone, Copy)]
pub(super) struct Verdict {
    /// The cells that nobody holds, or only those that it may evict.
    open: Cells,
    pub granted: Cells,
    pub deferred: Cells,
    /// Those of `deferred` whose holders must give way.
    pub evicting: Cells,
}

/// A bid for one cell as one number, so that the better is the greater. From the top it has its class,
/// its rank, its lot, its party's place and its cell.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Bid(u64);

impl Bid {
    const CLASS_AT: u32 = 55;
    const RANK_AT: u32 = 47;
    const LOT_AT: u32 = 31;
    const PLACE_AT: u32 = 7;

    /// Without its lot. Urgent bids come first, then those that evict the most, and last those for
    /// spare time. All come before the default.
    fn new(place: usize, evicts: Option<Wealth>, cell: u32, rank: u8) -> Self {
        let party = |class: u64| class << Self::CLASS_AT | (place as u64) << Self::PLACE_AT;
        let usual = party(evicts.map_or(1, |wealth| 2 + u64::from(!wealth.0)));
        let party = if rank == URGENT { party(0x1ff) } else { usual };
        Self(party | u64::from(rank) << Self::RANK_AT | u64::from(cell))
    }

    fn place(self) -> usize {
        (self.0 % (1 << Self::LOT_AT)) as usize >> Self::PLACE_AT
    }

    fn cell(self) -> u32 {
        self.0 as u32 % CELLS as u32
    }

    /// Urgent bids keep one order in all cells, so that one bidder gets its whole slot.
    fn with_lot(self, parties: &[Party<'_>]) -> Self {
        let urgent = (self.0 >> Self::RANK_AT) as u8 == URGENT;
        let lot = if urgent { 0 } else { parties[self.place()].lot(self.cell()) };
        Self(self.0 | lot << Self::LOT_AT)
    }

    /// It draws lots only for a tie.
    fn better(self, other: Self, parties: &[Party<'_>]) -> Self {
        match (self.0 ^ other.0) >> Self::RANK_AT == 0 {
            true => self.with_lot(parties).max(other.with_lot(parties)),
            false => self.max(other),
        }
    }
}

impl Party<'_> {
    fn evicts(&self) -> Option<Wealth> {
        self.demand?.evicts
    }
}

/// What is held by those that keep it against a bid that evicts whoever is richer than `wealth`.
fn kept(parties: &[Party<'_>], wealth: Wealth, held: &Occupancy) -> Occupancy {
    let mut kept = held.emptied();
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
) -> Vec<Verdict> {
    let (mut promised, mut ahead) = (held.emptied(), held.emptied());
    let mut verdicts = Vec::with_capacity(parties.len());
    for party in parties {
        let bids = party.stake.bids.cells();
        let vacant = bids - held.bars(party);
        let earlier = last.and_then(|last| last.granted(party.id, party.stake.round));
        let granted = earlier.unwrap_or_default() & vacant;
        promised.add(party, granted);
        let open = match party.evicts().filter(|_| vacant != bids) {
            Some(wealth) => bids - kept(parties, wealth, held).bars(party),
            None => vacant,
        };
        let waiting = if open == bids { Cells::NONE } else { party.stake.urgent() - open };
        let deferred = waiting - held.lanes[party.lane].noise;
        verdicts.push(Verdict { open, granted, deferred, evicting: Cells::NONE });
    }
    // Under broadcast on one channel each party bars all others, so only a cell's best bid counts.
    let exclusive = held.lanes.len() == 1
        && parties
            .iter()
            .all(|it| matches!(it.role, Role::Itself | Role::Wanted) && it.aside.is_empty());
    let queue =
        if exclusive { best_bids(parties, &verdicts) } else { all_bids(parties, &verdicts) };
    for (place, cells) in queue {
        let (party, verdict) = (&parties[place], &mut verdicts[place]);
        let new = cells - verdict.granted - ahead.bars(party);
        ahead.add(party, new | (cells & verdict.granted));
        verdict.evicting |= new & held.bars(party);
        let waiting = new & (promised.bars(party) | verdict.evicting);
        verdict.deferred |= waiting;
        verdict.granted |= new - waiting;
    }
    verdicts
}

/// Visits those that are for open cells.
fn for_each_bid(parties: &[Party<'_>], verdicts: &[Verdict], mut visit: impl FnMut(Bid)) {
    for (place, (party, verdict)) in parties.iter().zip(verdicts).enumerate() {
        let (mut bids, evicts) = (Cow::Borrowed(&party.stake.bids), party.evicts());
        if verdict.open != bids.cells() {
            bids.to_mut().remove(Cells::ALL - verdict.open);
        }
        bids.iter().for_each(|(cell, rank)| visit(Bid::new(place, evicts, cell, rank)));
    }
}

/// Each as its party's place and its cell, the best first.
fn all_bids(parties: &[Party<'_>], verdicts: &[Verdict]) -> Vec<(usize, Cells)> {
    let mut bids = Vec::with_capacity(CELLS);
    for_each_bid(parties, verdicts, |bid| bids.push(bid.with_lot(parties)));
    bids.sort_unstable();
    bids.iter().rev().map(|bid| (bid.place(), Cells::one(bid.cell()))).collect()
}

/// Each party's place, with the cells for which its bid is the best.
fn best_bids(parties: &[Party<'_>], verdicts: &[Verdict]) -> Vec<(usize, Cells)> {
    let mut best = [Bid::default(); CELLS];
    for_each_bid(parties, verdicts, |bid| {
        let best = &mut best[bid.cell() as usize];
        *best = bid.better(*best, parties);
    });
    let mut leads: Vec<_> = (0..parties.len()).map(|place| (place, Cells::NONE)).collect();
    for cell in verdicts.iter().map(|verdict| verdict.open).collect::<Cells>().iter() {
        leads[best[cell as usize].place()].1 |= Cells::one(cell);
    }
    leads.retain(|(_, cells)| !cells.is_empty());
    leads
}
