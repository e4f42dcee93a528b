//! What the surveys around a station add up to: where it is spoilt, and where it would be received.

use crate::cells::{CELL, Cells};
use crate::ids::StationId;
use crate::note::sensing::Level;
use crate::slot::{Resolution, Slot};
use crate::state::State;
use crate::view::View;

/// Where a station's own slots are not received.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Spoilt {
    pub guaranteed: bool,
    pub cells: Cells,
}

impl Spoilt {
    pub fn new(view: &View<'_>, state: State, held: Cells) -> Self {
        let mut spoilt = Self::default();
        let digests = view.peers.iter().filter_map(|peer| peer.digest.as_deref());
        for feedback in digests.filter_map(|digest| digest.note.feedback()) {
            spoilt.guaranteed |= feedback.survey.spoils(view.id, state);
            spoilt.cells |= feedback.survey.spoilt_cells(view.id) & held;
        }
        // A receiver with one tuner loses what its radio could have heard.
        spoilt.guaranteed |= view.settings.one_tuner
            && view.rivals().any(|rival| rival.half_duplex && rival.clashes_with(state));
        spoilt
    }

    pub fn is_none(&self) -> bool {
        !self.guaranteed && self.cells.is_empty()
    }
}

/// Those of the rivals that are in the way of a station on the channel of `state`.
fn guaranteed_slots(view: &View<'_>, state: State) -> impl Iterator<Item = Slot> {
    let rivals =
        view.rivals().filter(move |it| it.half_duplex || it.state.channel == state.channel);
    rivals.map(|rival| rival.state.slot)
}

/// The cells that those overlap.
pub(super) fn guaranteed_cells(view: &View<'_>, state: State) -> Cells {
    guaranteed_slots(view, state).map(Cells::under).collect()
}

/// How a station would fare in each slot of one resolution, on its channel.
#[derive(Debug)]
pub(super) struct Prospects {
    resolution: Resolution,
    /// By how many [`Level`]s its worst receiver could bear more interference.
    headroom: Vec<i16>,
    /// Whether a rival's guaranteed slot is in the way.
    guaranteed: Vec<bool>,
    /// The rivals' extra time.
    extra: Cells,
}

impl Prospects {
    /// In the slots of `resolution`, for a station that is in `state`.
    pub fn new(view: &View<'_>, state: State, resolution: Resolution) -> Self {
        Self::survey(view, state, resolution, |_| true)
    }

    /// In cells that are only for those receivers for which `is_addressed` holds.
    pub fn towards(
        view: &View<'_>,
        state: State,
        is_addressed: impl Fn(StationId) -> bool,
    ) -> Self {
        Self::survey(view, state, CELL, is_addressed)
    }

    fn survey(
        view: &View<'_>,
        state: State,
        resolution: Resolution,
        is_addressed: impl Fn(StationId) -> bool,
    ) -> Self {
        let count = resolution.slot_count() as usize;
        let (mut headroom, mut extra) = (vec![i16::from(u8::MAX); count], Cells::NONE);
        for peer in view.peers {
            let held = peer.beacon.note.request().map_or(Cells::NONE, |request| request.held);
            let receives = view.receivers.contains(peer.id) && is_addressed(peer.id);
            extra |= if receives { held } else { held & peer.beacon.cells_for(view.id) };
            let feedback = peer.digest.as_deref().and_then(|digest| digest.note.feedback());
            let Some(survey) = feedback.map(|feedback| &feedback.survey) else { continue };
            let Some(channel) = survey.channel(state.channel) else { continue };
            extra |= channel.receiving;
            let Some(Level(tolerance)) =
                survey.tolerance(view.id).filter(|_| is_addressed(peer.id))
            else {
                continue;
            };
            for (slot, headroom) in resolution.slots().zip(&mut headroom) {
                let Level(interference) = channel.interference(survey.resolution, slot);
                *headroom = (*headroom).min(i16::from(tolerance) - i16::from(interference));
            }
        }
        let mut guaranteed = vec![false; count];
        guaranteed_slots(view, state).for_each(|slot| {
            let indices = slot.indices_at(resolution);
            guaranteed[indices.start as usize..indices.end as usize].fill(true);
        });
        Self { resolution, headroom, guaranteed, extra }
    }

    /// In dB, and negative where it would not be received. `slot` must be no finer than these.
    pub fn headroom(&self, slot: Slot) -> f64 {
        let levels = slot.indices_at(self.resolution).map(|at| self.headroom[at as usize]).min();
        f64::from(levels.unwrap_or(0)) / Level::PER_DECIBEL
    }

    /// Whether a rival has its guaranteed slot there.
    pub fn is_guaranteed(&self, slot: Slot) -> bool {
        slot.indices_at(self.resolution).any(|at| self.guaranteed[at as usize])
    }

    /// Whether no rival sends there.
    pub fn is_vacant(&self, slot: Slot) -> bool {
        !self.is_guaranteed(slot) && !self.extra.meets(Cells::under(slot))
    }

    /// Whether it is vacant, and all receivers would receive the station there.
    pub fn is_open(&self, slot: Slot) -> bool {
        self.is_vacant(slot) && self.headroom(slot) >= 0.0
    }

    pub fn open_cells(&self) -> Cells {
        CELL.slots().filter(|&cell| self.is_open(cell)).map(Slot::index).collect()
    }
}
