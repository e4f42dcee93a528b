//! The guaranteed slot, at the upper bound of Theorem 3. There each rival bars at most one slot in
//! a number that exceeds the rivals', so one is always vacant.

use super::cells::{CELL, Cells};
use crate::chance::{self, Stream};
use crate::ids::StationId;
use crate::slot::{Resolution, Slot};
use crate::state::{Channel, State};
use crate::station::{Rival, View};

/// How a guaranteed state lies among those of the rivals.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Standing {
    pub clashes: bool,
    /// It clashes with a rival that has the right to stay.
    pub outranked: bool,
    /// The cells in which a rival's guaranteed slot bars the state's channel.
    pub reserved: Cells,
}

impl Standing {
    pub fn new(view: &View<'_>, state: State) -> Self {
        let rank = |id: StationId| chance::hash(id.0.into(), &[]);
        let mut standing = Self::default();
        rivals_on(view, state.channel).for_each(|rival| {
            standing.reserved |= Cells::under(rival.state.slot);
            if rival.state.slot.overlaps(state.slot) {
                standing.clashes = true;
                standing.outranked |= rank(rival.id) > rank(view.id);
            }
        });
        standing
    }
}

/// A rival that leaves too little room has yet to hear of this station's crowd. It will refine when
/// it does, so nobody makes way for it.
fn rivals_on(view: &View<'_>, channel: Channel) -> impl Iterator<Item = Rival> {
    let coarsest = Resolution::holding(view.crowd);
    view.rivals().filter(move |rival| {
        (rival.half_duplex || rival.state.channel == channel)
            && rival.state.slot.resolution() >= coarsest
    })
}

/// The slots at the upper bound that overlap neither `noise` nor a rival's guaranteed slot.
pub(super) fn vacancies(view: &View<'_>, channel: Channel, noise: Cells) -> Vec<Slot> {
    let resolution = view.bounds.upper;
    let mut taken = vec![false; resolution.slot_count() as usize];
    rivals_on(view, channel).for_each(|rival| {
        let indices = rival.state.slot.indices_at(resolution);
        taken[indices.start as usize..indices.end as usize].fill(true);
    });
    let vacant = |slot: &Slot| !taken[slot.index() as usize] && !noise.meets(Cells::under(*slot));
    resolution.slots().filter(vacant).collect()
}

/// One of `vacancies`: in time that the station holds if it can, or else in time that nobody does.
pub(super) fn choose(
    view: &View<'_>,
    mut vacancies: Vec<Slot>,
    held: Cells,
    busy: Cells,
    chance: &mut Stream,
) -> Option<Slot> {
    let mut prefer = |good: &dyn Fn(Slot) -> bool| {
        if vacancies.iter().any(|&slot| good(slot)) {
            vacancies.retain(|&slot| good(slot));
        }
    };
    prefer(&|slot| held.covers(Cells::under(slot)));
    prefer(&|slot| !busy.meets(Cells::under(slot)));
    if view.bounds.upper > CELL {
        // Scattered, such fine slots would leave no cell whole.
        prefer(&|slot| slot.index() < view.crowd.saturating_add(view.crowd / 8));
    }
    chance.pick(&vacancies)
}
