//! Demand under a physical radio. Far senders add up, so a cell cannot be won from its holders in one
//! auction. A station first *protects* the cells that it seeks, which clears spare time out of them
//! for some hops around, and bids for each once its receivers find it open.

use super::appeal;
use super::prospects::{self, Prospects};
use super::trade;
use crate::cells::Cells;
use crate::chance::Stream;
use crate::claim::demand::{Bid, Planner, Position};
use crate::marks::Marks;
use crate::note::demand::Demand;
use crate::note::sensing::Request;
use crate::state::State;
use crate::view::View;

/// How often word of a protected cell is passed on.
const RELAYS: u8 = 3;
/// The rounds after which a station gives up on cells that have not opened.
const PATIENCE: u8 = 2;
/// Once so many cells are protected no more, stations trade for them again.
const WORTH_TRADING: u32 = 32;

#[derive(Debug, Clone, Default)]
pub(super) struct Packets {
    pub planner: Planner,
    /// What it is waiting to make, and for how many more rounds.
    bid: Option<(Bid, u8)>,
    /// Cells that did not open, or were spoilt.
    failed: Cells,
    /// Those that are protected nearby, and those that have been since it last began to trade.
    pub protected: Cells,
    cleared: Cells,
}

impl Packets {
    pub fn is_idle(&self) -> bool {
        self.planner.is_idle() && self.cleared.is_empty()
    }

    /// Gives up the spare time that others need. Gives whether there is enough again to trade for.
    pub fn give_way(&mut self, view: &View<'_>, held: &mut Cells, demand: &mut Demand) -> bool {
        let heard = view.peers.iter().filter_map(|peer| peer.beacon.note.demand());
        (self.protected, demand.protected) = appeal::pass_on(heard.map(|it| &it.protected));
        *held -= self.protected - demand.needed - demand.unicast - demand.sought;
        self.cleared |= self.protected;
        let freed = (self.cleared - self.protected).count();
        let trades = freed >= if self.protected.is_empty() { 1 } else { WORTH_TRADING };
        self.cleared = if trades { self.protected } else { self.cleared };
        trades
    }

    /// Once in each round, when the surveys are in. Its bids replace those for spare time.
    pub fn bid(
        &mut self,
        view: &View<'_>,
        guaranteed: State,
        request: &mut Request,
        demand: &mut Demand,
        chance: &mut Stream,
    ) {
        if !self.planner.has_traffic() {
            return (self.bid, self.failed) = Default::default();
        }
        let held = request.held;
        self.failed |= demand.needed - held;
        self.bid = self.bid.take().and_then(|(bid, rounds)| {
            let bid = Bid { cells: bid.cells - held, ..bid };
            self.failed |= if rounds == 0 { bid.cells } else { Cells::NONE };
            Some((bid, rounds.checked_sub(1)?))
                .filter(|_| !bid.cells.is_empty() && demand.short > 0)
        });
        if self.bid.is_none() && demand.short > 0 {
            let taken = prospects::guaranteed_cells(view, guaranteed);
            let position =
                Position { guaranteed, held, closed: self.failed | taken | trade::reserved() };
            // A bid stands for some rounds, and must not evict from cells that were free when it was made.
            let bid = self.planner.bid_for_need(view, position, demand, false, chance);
            self.failed = if bid.is_some() { self.failed } else { Cells::NONE };
            self.bid = bid.map(|bid| (bid, PATIENCE));
        }
        let Some((bid, _)) = self.bid else {
            // Only cells that it holds become timely: trying another could spoil a needed one.
            self.planner.bid_for_delay(
                view,
                Position { guaranteed, held, closed: Cells::ALL },
                demand,
            );
            return;
        };
        // It does not ask whether it senses a sender there. One that no word reaches holds spare time,
        // and gives that up once it is spoilt.
        let is_addressed = |peer| !bid.unicast || demand.next_hops.contains(&peer);
        let open = bid.cells & Prospects::towards(view, guaranteed, is_addressed).open_cells();
        if !open.is_empty() {
            request.bids = Marks::new(open, |_| u8::MAX - demand.wealth().0 / 8);
            demand.unicast |= if bid.unicast { open } else { Cells::NONE };
        }
    }

    /// In each cycle, last: says what its cells are for, and which are to be protected.
    pub fn declare(
        &mut self,
        guaranteed: State,
        request: &mut Request,
        demand: &mut Demand,
        narrow: bool,
    ) {
        self.planner.allot(guaranteed, &mut request.held, &mut request.bids, demand, narrow);
        let bid = self.bid.map(|(bid, _)| bid).filter(|_| demand.short > 0);
        demand.sought = bid.map_or(Cells::NONE, |bid| bid.cells - request.held);
        demand.evicts = bid.map(|bid| bid.evicts);
        let own = demand.needed | demand.unicast | demand.sought;
        demand.protected = appeal::add(&demand.protected, own, RELAYS);
    }
}
