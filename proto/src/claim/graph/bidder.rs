//! A station's own part in the auctions: what it has won and lost, and what it bids for next.

use super::GraphClaim;
use super::outlook::Outlook;
use super::trade::{self, Phase};
use crate::cells::Cells;
use crate::chance::Stream;
use crate::claim::demand::Position;
use crate::note::auction::Stake;
use crate::note::demand::Demand;
use crate::view::View;

/// The cells that a station could bid for as spare time.
#[derive(Debug, Clone, Copy)]
pub(super) struct Spare {
    pub idle: Cells,
    /// Those of them whose bidders the arbiters have counted.
    wished: Cells,
}

impl GraphClaim {
    /// Takes what it has won, and gives up what it has lost.
    pub(super) fn settle(
        &mut self,
        outlook: &Outlook,
        reserved: Cells,
        stake: &mut Stake,
    ) -> Spare {
        let shuns = self.trading == 0 && !outlook.noise.is_empty();
        self.shunned =
            if shuns { self.shunned | (stake.held & outlook.noise) } else { Cells::NONE };
        stake.held = (stake.held | outlook.won) - outlook.revoked - reserved;
        stake.bids.remove(outlook.won | outlook.refused | reserved);
        let idle =
            Cells::ALL - outlook.busy - outlook.revoked - reserved - self.shunned - stake.held;
        Spare { idle, wished: std::mem::take(&mut stake.wishes) & idle }
    }

    /// Whether it has made a bid.
    pub(super) fn bid_for_packets(
        &self,
        view: &View<'_>,
        closed: Cells,
        stake: &mut Stake,
        demand: &mut Demand,
        chance: &mut Stream,
    ) -> bool {
        if !self.planner.has_traffic() {
            return false;
        }
        let position = Position { guaranteed: self.guarantee.state, held: stake.held, closed };
        let for_need = self.planner.bid_for_need(view, position, demand, true, chance);
        let for_need =
            for_need.or_else(|| self.planner.bid_to_pack(view, position, demand, chance));
        // In this phase it would bid for no spare time.
        let is_due = Phase::of(view.cycle) == Phase::Release;
        let for_delay = || is_due.then(|| self.planner.bid_for_delay(view, position, demand))?;
        let Some(bid) = for_need.or_else(for_delay) else { return false };
        stake.bid(bid.cells, |_| bid.rank);
        demand.evicts = Some(bid.evicts);
        demand.unicast |= if bid.unicast { bid.cells } else { Cells::NONE };
        true
    }

    /// Deals in spare time. It keeps the cells `in_use`.
    pub(super) fn deal(
        &self,
        view: &View<'_>,
        stake: &mut Stake,
        spare: Spare,
        in_use: Cells,
        chance: &mut Stream,
    ) {
        let slot = self.guarantee.state.slot;
        if self.motion.moving {
            // Motion frees time in every cycle, and there is none to wait for a beat.
            let cells = trade::within_limit(spare.idle, stake.held, self.motion.fast);
            return stake.bid(cells, trade::ranks(view, self.declared.holding.share()));
        }
        match Phase::of(view.cycle) {
            Phase::Wish => stake.wishes = spare.idle,
            Phase::Bid if spare.wished.is_empty() => {}
            Phase::Bid => {
                stake.bid(spare.wished, trade::ranks(view, self.declared.holding.share()))
            }
            Phase::Release => {
                stake.held -= trade::release(slot, stake.held - in_use, self.trading, chance);
            }
            Phase::Rest => {}
        }
    }
}
