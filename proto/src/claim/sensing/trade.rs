//! Which cells a station bids for under a physical radio, and which it gives up.
//!
//! The weights were found by a search on Poisson networks of density 5, for the most throughput at a
//! given geometric mean share.

use super::prospects::Prospects;
use crate::cells::{CELL, CELLS, Cells};
use crate::chance::Stream;
use crate::marks::Marks;
use crate::radio::{Sensed, decibels};
use crate::slot::Slot;
use crate::state::State;
use crate::view::View;

/// A station takes at most one of every so many cells, which are *reserved*. Stations that disturb
/// each other but exchange no messages then leave each other room for a guaranteed slot.
const RESERVED_EVERY: usize = 16;
/// The most interference that a bidder may sense itself, as a part of what the weakest link bears.
const CARRIER_SENSE: f64 = 0.67;
/// A station bids for its part of the open cells, and at least for this many.
const FEWEST_BIDS: usize = 3;
/// A cell is worth `reach^2 + FAIRNESS / cells^2` to a station.
const FAIRNESS: f64 = 0.3;
/// Each dB of headroom, up to a limit, lowers a bid by this many. A tight fit leaves more room.
const SLACK_PENALTY: f64 = 0.15;
const MOST_SLACK: f64 = 10.0;
/// In dB. It is drawn for each bid.
const BONUS: f64 = 2.5;
/// A station with more than twice a peer's extra cells and this many puts some up for auction.
const TOLERATED_LEAD: u32 = 16;

pub(super) fn reserved() -> Cells {
    (0..CELLS as u32).step_by(RESERVED_EVERY).collect()
}

/// The reserved cells that it should not have. Nobody may be in reach to ask for them back.
pub(super) fn surplus(held: Cells) -> Cells {
    (held & reserved()).iter().skip(1).collect()
}

/// One that is not reserved. With two cells each from the start, the first rounds have less to fill.
pub(super) fn first_extra(chance: &mut Stream) -> Cells {
    Cells::one(chance.below(CELLS as u32) | 1)
}

/// A station's place in the auction.
#[derive(Debug, Clone, Copy)]
pub(super) struct Trader<'a> {
    view: &'a View<'a>,
    prospects: &'a Prospects,
    /// Its receivers, over the mean number of peers that its peers have.
    reach: f64,
}

impl<'a> Trader<'a> {
    pub fn new(view: &'a View<'a>, prospects: &'a Prospects) -> Self {
        let receivers = view.peers.iter().filter(|peer| view.receivers.contains(peer.id)).count();
        let heard = view.peers.iter().map(|peer| peer.digest.as_ref().map_or(1, |it| it.heard()));
        let mean = heard.sum::<usize>().max(1) as f64 / view.peers.len().max(1) as f64;
        Self { view, prospects, reach: receivers.max(1) as f64 / mean }
    }

    /// Of its `spoilt` cells, those to keep for another round, in which the station in the way may
    /// go. The chance rises with its reach, and falls with what it holds and with the shortfall.
    pub fn keep(&self, spoilt: Cells, held: Cells, chance: &mut Stream) -> Cells {
        let claim =
            0.65 * decibels(self.reach) - 0.28 * decibels(f64::from(held.count() + 1) / 2.9);
        let keeps = |&cell: &u32| {
            chance.unit() < claim + 0.12 * self.prospects.headroom(Slot::new(CELL, cell))
        };
        spoilt.iter().filter(keeps).collect()
    }

    /// The cells to give up because a peer has far fewer, as a newcomer does.
    pub fn release(&self, held: Cells, chance: &mut Stream) -> Cells {
        let senders = self.view.peers.iter().filter(|peer| peer.beacon.state.is_some());
        let least = senders.filter_map(|peer| Some(peer.beacon.note.request()?.held.count())).min();
        let leads = least.is_some_and(|least| held.count() > 2 * least + TOLERATED_LEAD);
        held.iter().filter(|_| leads && chance.below(3) == 0).collect()
    }

    /// For the open cells that rank highest.
    pub fn bids(&self, sensed: &Sensed, state: State, held: Cells, chance: &mut Stream) -> Marks {
        let own = held | Cells::under(state.slot);
        let reserved = reserved();
        let open = self.prospects.open_cells() - own;
        let one_reserved =
            (open & reserved).iter().nth(chance.below((open & reserved).count()) as usize);
        let candidates =
            (open - reserved).iter().chain(one_reserved.filter(|_| !own.meets(reserved)));

        let worth = decibels(self.reach * self.reach + FAIRNESS / f64::from(own.count().pow(2)));
        let rank = |cell: u32| {
            let slot = Slot::new(CELL, cell);
            // Those that it senses have receivers, and it would be about as loud at those.
            let power = f64::from(sensed.power(state.channel, slot)?);
            let slack = SLACK_PENALTY * self.prospects.headroom(slot).min(MOST_SLACK);
            let rank = worth - decibels(1.0 + power) - slack + BONUS * chance.unit();
            (power <= CARRIER_SENSE * f64::from(sensed.margin)).then_some((rank, cell))
        };
        let mut ranked: Vec<(f64, u32)> = candidates.filter_map(rank).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        ranked.truncate((ranked.len() / self.view.crowd.max(1) as usize).max(FEWEST_BIDS));
        let in_quarter_decibels =
            |cell| ranked.iter().find(|it| it.1 == cell).map_or(0, |it| (160.0 + 4.0 * it.0) as u8);
        Marks::new(ranked.iter().map(|&(_, cell)| cell).collect(), in_quarter_decibels)
    }
}
