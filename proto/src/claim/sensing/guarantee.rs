//! The guaranteed slot under a physical radio: a cell, or less where cells cannot hold everyone.

use super::appeal::RELAYS;
use super::prospects::Prospects;
use crate::cells::{CELL, Cells};
use crate::chance::Stream;
use crate::note::sensing::Appeal;
use crate::radio::{self, Sensed};
use crate::slot::{Resolution, Slot};
use crate::state::{Channel, State};
use crate::view::View;

/// No radio measures finer parts.
pub(super) const FINEST: Resolution = Resolution::clamped(Sensed::PARTS.ilog2());
/// What a round adds to a station's starvation when its slot is spoilt: if another is open, and if
/// none is. A good round takes 1 off.
const DISPLACED: u8 = 2;
const SHUT_OUT: u8 = 3;
/// The starvation at which a station that is finer than a cell appeals, and at which any goes finer.
const APPEAL_AT: u8 = 30;
const REFINE_AT: u8 = 60;
/// Stations that move at the same time must not all pick the same slot. So headroom counts only up
/// to this many dB, and each slot and each close peer gets a random bonus of up to these.
const ENOUGH_HEADROOM: f64 = 1.0;
const SLOT_BONUS: f64 = 2.5;
const PEER_BONUS: f64 = 12.0;
/// The chance of moving to an open slot. Of two that spoil each other, only one need go.
const MOVE: f64 = 0.6;

#[derive(Debug, Clone, Copy)]
pub(super) struct Guarantee {
    pub state: State,
    /// How badly it has fared of late.
    pub starvation: u8,
    /// Whether its slot was spoilt in the last round.
    pub spoilt: bool,
    /// Whether it has just asked others to vacate its cell, which takes them a round.
    waiting: bool,
}

impl Guarantee {
    pub fn new(state: State) -> Self {
        Self { state, starvation: 0, spoilt: false, waiting: false }
    }

    /// Stations that share a receiver need a slot each, however quiet the air.
    pub fn coarsest(view: &View<'_>) -> Resolution {
        view.bounds.lower.clamp(CELL, FINEST)
    }

    pub fn resolution(&self) -> Resolution {
        self.state.slot.resolution()
    }

    /// Keeps a random part of the slot. That spoils nothing which was not spoilt.
    pub fn refine(&mut self, resolution: Resolution, chance: &mut Stream) {
        if self.resolution() < resolution {
            self.state.slot = State::random_in(self.state.slot, resolution, 1, chance).slot;
            self.starvation = 0;
        }
    }

    /// Takes back the other half of its slot, if that is open.
    pub fn widen(&mut self, view: &View<'_>, prospects: &Prospects, chance: &mut Stream) {
        let (slot, resolution) = (self.state.slot, self.resolution());
        let other_half = Slot::new(resolution, slot.index() ^ 1);
        if resolution > Self::coarsest(view) && prospects.is_open(other_half) && chance.coin() {
            self.state.slot =
                Slot::new(Resolution::clamped(resolution.bits() - 1), slot.index() / 2);
        }
    }

    /// The slot was good in this round.
    pub fn relax(&mut self) {
        self.starvation = self.starvation.saturating_sub(1);
        (self.spoilt, self.waiting) = (false, false);
    }

    /// It reaches further the longer the station starves.
    pub fn appeal(&self) -> Option<Appeal> {
        let crowded = self.spoilt && self.resolution() > CELL;
        let beyond = self.starvation.checked_sub(APPEAL_AT).filter(|_| crowded)?;
        Some(Appeal { resolution: self.resolution(), relays: (2 + beyond / 3).min(RELAYS) })
    }

    /// Leaves a spoilt slot for an open one, or else for one that it may yet win. Gives how far
    /// to pass on the demand to vacate that one, if it has come to that.
    pub fn relocate(
        &mut self,
        view: &View<'_>,
        sensed: &Sensed,
        prospects: &Prospects,
        chance: &mut Stream,
    ) -> Option<u8> {
        let own = self.state.slot;
        let others = || own.resolution().slots().filter(move |&slot| slot != own);
        let best = |slots: &mut dyn Iterator<Item = Slot>, chance: &mut Stream| {
            let rated = slots.map(|slot| {
                (prospects.headroom(slot).min(ENOUGH_HEADROOM) + SLOT_BONUS * chance.unit(), slot)
            });
            rated.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, slot)| slot)
        };
        let open = best(&mut others().filter(|&slot| prospects.is_open(slot)), chance);
        self.spoilt = true;
        self.starvation =
            self.starvation.saturating_add(if open.is_some() { DISPLACED } else { SHUT_OUT });
        if self.starvation >= REFINE_AT {
            self.refine(self.resolution().finer().min(FINEST), chance);
            self.starvation = APPEAL_AT;
            return None;
        }
        if let Some(open) = open {
            self.state.slot = if chance.unit() < MOVE { open } else { own };
            return None;
        }
        if std::mem::take(&mut self.waiting) {
            return None;
        }
        self.waiting = self.starvation > SHUT_OUT;
        let channels = view.settings.channels.get();
        let slot = self
            .nearby_extra(view, sensed, prospects, chance)
            .filter(|_| !self.waiting || chance.coin());
        if slot.is_none() && channels > 1 && chance.coin() {
            self.state.channel = Channel(chance.below(channels) as u8);
        }
        let vacant =
            |chance| best(&mut others().filter(|&slot| !prospects.is_guaranteed(slot)), chance);
        self.state.slot = slot.or_else(|| vacant(chance)).unwrap_or(own);
        self.waiting.then(|| (2 + self.starvation / 6).min(RELAYS))
    }

    /// In the extra time of a close peer, which must give it up. What is received from there is
    /// likely to be received from here.
    fn nearby_extra(
        &self,
        view: &View<'_>,
        sensed: &Sensed,
        prospects: &Prospects,
        chance: &mut Stream,
    ) -> Option<Slot> {
        let holders = view.peers.iter().filter_map(|peer| {
            peer.beacon.state.filter(|state| state.channel == self.state.channel)?;
            let held = peer.beacon.note.request()?.held - Cells::under(self.state.slot);
            let free = held.iter().filter(|&cell| !prospects.is_guaranteed(Slot::new(CELL, cell)));
            let cells: Vec<u32> = free.collect();
            let closeness =
                radio::decibels(f64::from(sensed.signal(peer.id)?) * cells.len() as f64);
            Some((closeness + PEER_BONUS * chance.unit(), chance.pick(&cells)?))
        });
        let (_, cell) = holders.max_by(|a, b| a.0.total_cmp(&b.0))?;
        Some(State::random_in(Slot::new(CELL, cell), self.resolution(), 1, chance).slot)
    }
}
