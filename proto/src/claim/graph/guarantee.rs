//! The guaranteed slot, at the upper bound of Theorem 3. There each rival bars at most one slot in
//! a number that exceeds the rivals', so one is always vacant.

use super::outlook::Outlook;
use crate::cells::{CELL, Cells};
use crate::chance::{self, Stream};
use crate::ids::StationId;
use crate::slot::{Resolution, Slot};
use crate::state::{Channel, State};
use crate::view::{Rival, View};

/// After this many cycles a station stops waiting for a rival to move, which may not hear of it.
const PATIENCE: u32 = 8;
/// It waits this much longer for each cycle by which its news is late. Were it to move before a
/// rival's move could show, both might jump to the last vacancy time after time.
const PATIENCE_PER_LAG: u32 = 4;

#[derive(Debug, Clone, Copy)]
pub(super) struct Guarantee {
    pub state: State,
    /// Cycles for which it has been spoilt.
    pub troubled: u32,
}

impl Guarantee {
    pub fn new(state: State) -> Self {
        Self { state, troubled: 0 }
    }

    pub fn is_at_ease(&self) -> bool {
        self.troubled == 0
    }

    fn has_waited(&self, view: &View<'_>) -> bool {
        let lag = || view.peers.iter().map(|peer| peer.lag(view.cycle)).max().unwrap_or(0);
        self.troubled > PATIENCE && (self.troubled - PATIENCE) / PATIENCE_PER_LAG >= lag()
    }

    /// Moves as needed to be clear, and no coarser than the upper bound, and in `home` if there is one.
    pub fn keep_clear(
        &mut self,
        view: &View<'_>,
        standing: Standing,
        outlook: &Outlook,
        held: Cells,
        home: Option<Slot>,
        chance: &mut Stream,
    ) {
        let (State { mut channel, slot }, upper) = (self.state, view.bounds.upper);
        let spoilt = standing.clashes || outlook.noise.meets(Cells::under(slot));
        self.troubled = if spoilt { self.troubled.saturating_add(1) } else { 0 };
        let coarse = slot.resolution() < upper;
        let leaves =
            standing.outranked || !is_in(home, slot) || (self.has_waited(view) && chance.coin());
        if !leaves && !coarse {
            return;
        }
        self.troubled = 0;
        // Extra time is tied to the channel, so only a station without any picks a new one.
        if held.is_empty() && (leaves || slot == Slot::WHOLE) {
            channel = Channel(chance.below(view.settings.channels.get()) as u8);
        }
        // The bound knows nothing of one-way links. A finer slot is better than a spoilt one.
        let quiet = (upper.bits()..=upper.max(CELL).bits())
            .map(|bits| vacancies(view, Resolution::clamped(bits), channel, outlook.noise))
            .find(|vacancies| !vacancies.is_empty());
        let mut vacancies = match quiet {
            Some(vacancies) => vacancies,
            None if standing.clashes || coarse => vacancies(view, upper, channel, Cells::NONE),
            None => return,
        };
        prefer(&mut vacancies, |vacancy| is_in(home, vacancy));
        if !leaves {
            prefer(&mut vacancies, |vacancy| vacancy.overlaps(slot));
        }
        if let Some(slot) = choose(view, vacancies, held, outlook.busy, chance) {
            self.state = State { channel, slot };
        }
    }

    /// Follows an upper bound that has fallen. Gives the cells that must be won first, lest the
    /// wider slot collide with a rival's extra time.
    pub fn widen(
        &mut self,
        view: &View<'_>,
        outlook: &Outlook,
        held: Cells,
        home: Option<Slot>,
        chance: &mut Stream,
    ) -> Cells {
        let (State { channel, slot: narrow }, upper) = (self.state, view.bounds.upper);
        if narrow.resolution() <= upper {
            return Cells::NONE;
        }
        let mut vacancies = vacancies(view, upper, channel, outlook.noise | outlook.revoked);
        vacancies.retain(|&vacancy| is_in(home, vacancy));
        prefer(&mut vacancies, |vacancy| vacancy.overlaps(narrow));
        let Some(wide) = choose(view, vacancies, held, outlook.busy, chance) else {
            return Cells::NONE;
        };
        // No rival has extra time in the cell of a guaranteed slot.
        let missing = Cells::under(wide) - held - Cells::under(narrow);
        // Stations share a cell when slots are finer, and so cannot win it. Nobody holds one at home.
        if missing.is_empty() || upper > CELL || home.is_some() {
            self.state.slot = wide;
            return Cells::NONE;
        }
        missing
    }
}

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

/// The slots that overlap neither `noise` nor a rival's guaranteed slot.
fn vacancies(view: &View<'_>, resolution: Resolution, channel: Channel, noise: Cells) -> Vec<Slot> {
    let mut taken = vec![false; resolution.slot_count() as usize];
    rivals_on(view, channel).for_each(|rival| {
        let indices = rival.state.slot.indices_at(resolution);
        taken[indices.start as usize..indices.end as usize].fill(true);
    });
    let vacant = |slot: &Slot| !taken[slot.index() as usize] && !noise.meets(Cells::under(*slot));
    resolution.slots().filter(vacant).collect()
}

/// One of `vacancies`: in time that the station holds if it can, or else in time that nobody does.
fn choose(
    view: &View<'_>,
    mut vacancies: Vec<Slot>,
    held: Cells,
    busy: Cells,
    chance: &mut Stream,
) -> Option<Slot> {
    prefer(&mut vacancies, |slot| held.covers(Cells::under(slot)));
    prefer(&mut vacancies, |slot| !busy.meets(Cells::under(slot)));
    if view.bounds.upper > CELL {
        // Scattered, such fine slots would leave no cell whole.
        prefer(&mut vacancies, |slot| slot.index() < view.crowd.saturating_add(view.crowd / 8));
    }
    chance.pick(&vacancies)
}

fn is_in(home: Option<Slot>, slot: Slot) -> bool {
    home.is_none_or(|home| home.overlaps(slot))
}

/// Keeps the good ones, if there are any.
fn prefer(slots: &mut Vec<Slot>, good: impl Fn(Slot) -> bool) {
    if slots.iter().any(|&slot| good(slot)) {
        slots.retain(|&slot| good(slot));
    }
}
