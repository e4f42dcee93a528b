//! The cells that a station with packets bids for.

use super::Planner;
use super::needs::Needs;
use super::usage::{self, Obstacles};
use crate::cells::Cells;
use crate::chance::Stream;
use crate::note::demand::{Demand, Wealth};
use crate::state::State;
use crate::view::View;
use std::cmp::Reverse;

/// What a station would bid for.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Bid {
    pub cells: Cells,
    pub unicast: bool,
    /// Holders that are richer than this give way.
    pub evicts: Wealth,
    /// Among bids that evict alike, the highest wins.
    pub rank: u8,
}

/// A station's time, and the cells that it cannot have.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Position {
    pub guaranteed: State,
    pub held: Cells,
    pub closed: Cells,
}

impl Position {
    /// The cells that it could add, and who is in the way there.
    fn prospects(self, view: &View<'_>, demand: &Demand, unicast: bool) -> (Cells, Obstacles) {
        let is_addressed = |peer| !unicast || demand.next_hops.contains(&peer);
        let open = Cells::ALL - self.closed - self.held - Cells::under(self.guaranteed.slot);
        (open, Obstacles::new(view, self.guaranteed.channel, is_addressed))
    }
}

impl Bid {
    fn unless_empty(self) -> Option<Self> {
        (!self.cells.is_empty()).then_some(self)
    }
}

impl Planner {
    /// For the cells that it lacks: those that nobody needs, and then those of the richest. It takes
    /// the latter beside the former only if it is to `combine` them.
    pub fn bid_for_need(
        &self,
        view: &View<'_>,
        position: Position,
        demand: &Demand,
        combine: bool,
        chance: &mut Stream,
    ) -> Option<Bid> {
        let (unicast, lacking) = match self.lacking {
            Needs { broadcast: 0, unicast: 0 } => return None,
            Needs { broadcast, unicast } if broadcast == 0 || (unicast > 0 && chance.coin()) => {
                (true, unicast)
            }
            Needs { broadcast, .. } => (false, broadcast),
        };
        let (runs, (open, obstacles)) = (self.runs, position.prospects(view, demand, unicast));
        let free = open & obstacles.richer_than(Wealth::ENOUGH);
        let rank = Wealth::ENOUGH.0 - demand.wealth().0;
        let mut bid = Bid { cells: Cells::NONE, unicast, evicts: Wealth::ENOUGH, rank };

        // Rivals that all bid for the very first runs would get theirs one after the other.
        let contested = 3 * usage::shortage(view) / 2 / runs.length();
        let mut first: Vec<_> = runs.within(free).take(contested.max(lacking) as usize).collect();
        for _ in 0..first.len().min(lacking as usize) {
            bid.cells |= first.swap_remove(chance.below(first.len() as u32) as usize);
        }
        let lacking = lacking - runs.count(bid.cells);
        if lacking == 0 || !(combine || bid.cells.is_empty()) {
            return Some(bid);
        }

        let rate = |run| (obstacles.poorest_in(run), chance.word(), run);
        let mut taken: Vec<_> = runs.within(open - free).map(rate).collect();
        taken.sort_unstable_by_key(|&(wealth, lot, _)| Reverse((wealth, lot)));
        let own = demand.needed.count() + bid.cells.count();
        for (count, (wealth, _, run)) in (1..=lacking).zip(taken) {
            // It leaves no holder poorer than itself, even if all that it takes are that one's.
            let evicts = Wealth::of(own + 2 * count * runs.length() - 1);
            if wealth <= evicts {
                break;
            }
            (bid.cells, bid.evicts) = (bid.cells | run, evicts);
        }
        bid.unless_empty()
    }

    /// While a rival lacks cells: for a few that come earlier than its own last ones, which it can then
    /// give up. That packs the needed time closer.
    pub fn bid_to_pack(
        &self,
        view: &View<'_>,
        position: Position,
        demand: &Demand,
        chance: &mut Stream,
    ) -> Option<Bid> {
        if demand.needed.is_empty() || demand.short > 0 || usage::shortage(view) == 0 {
            return None;
        }
        let (runs, unicast) = (self.runs, demand.needed.meets(demand.unicast));
        let own = if unicast { demand.needed & demand.unicast } else { demand.needed };
        let (open, obstacles) = position.prospects(view, demand, unicast);
        let free = open & obstacles.richer_than(Wealth::ENOUGH);
        let earlier = runs.within(runs.first(runs.count(own), own | free) - own);
        let cells =
            earlier.filter(|_| chance.coin()).take(1 + runs.count(own) as usize / 4).collect();
        Bid { cells, unicast, evicts: Wealth::ENOUGH, rank: 0 }.unless_empty()
    }

    /// Chooses its timely cells anew, and gives the bid for those that it does not hold.
    pub fn bid_for_delay(
        &self,
        view: &View<'_>,
        position: Position,
        demand: &mut Demand,
    ) -> Option<Bid> {
        let traffic = self.traffic.as_deref()?;
        let unicast = traffic.is_unicast() && !demand.next_hops.is_empty();
        let (open, obstacles) = position.prospects(view, demand, unicast);
        let (held, free) = (position.held, open & obstacles.richer_than(Wealth::TIMELY));
        let certain = demand.needed | Cells::under(position.guaranteed.slot);
        demand.timely = traffic.arrivals.timely(self.runs, certain, free | held, held);
        Bid { cells: demand.timely - held, unicast, evicts: Wealth::TIMELY, rank: 0 }.unless_empty()
    }
}
