//! What a station that finds no slot asks of others: to vacate one cell, or to go finer. Both spread
//! one hop in each cycle, for as many as they say.

use crate::cells::{CELLS, Cells};
use crate::ids::Cycle;
use crate::marks::Marks;
use crate::note::sensing::Appeal;
use crate::view::View;

/// The most that an appeal is passed on.
pub(super) const RELAYS: u8 = 16;

/// The cells that the peers ask to be vacated, and those of them that are to be passed on.
pub(super) fn to_vacate(view: &View<'_>) -> (Cells, Marks) {
    pass_on(view.peers.iter().filter_map(|peer| Some(&peer.beacon.note.request()?.vacate)))
}

/// All cells that were `heard`, and those that have relays left.
pub(super) fn pass_on<'a>(heard: impl Iterator<Item = &'a Marks>) -> (Cells, Marks) {
    let (mut cells, mut relays) = (Cells::NONE, [0; CELLS]);
    for marks in heard {
        cells |= marks.cells();
        for (cell, left) in marks.iter() {
            relays[cell as usize] = left.min(RELAYS).max(relays[cell as usize]);
        }
    }
    let onward = cells.iter().filter(|&cell| relays[cell as usize] > 0).collect();
    (cells, Marks::new(onward, |cell| relays[cell as usize] - 1))
}

/// `vacate` with `cells` in it too.
pub(super) fn add(vacate: &Marks, cells: Cells, relays: u8) -> Marks {
    let mut left = [0; CELLS];
    cells.iter().for_each(|cell| left[cell as usize] = relays);
    vacate
        .iter()
        .for_each(|(cell, earlier)| left[cell as usize] = earlier.max(left[cell as usize]));
    Marks::new(vacate.cells() | cells, |cell| left[cell as usize])
}

/// The most that the peers ask, for themselves or for others.
pub(super) fn heard(view: &View<'_>) -> Option<Appeal> {
    let appeals = view.peers.iter().filter_map(|peer| peer.beacon.note.request()?.appeal);
    appeals
        .filter_map(|it| Some(Appeal { relays: it.relays.min(RELAYS).checked_sub(1)?, ..it }))
        .max()
}

/// Tells an appeal that is still being made from the echo of an old one, or a stray.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Appeals {
    /// When the last one runs out. An echo does not put that off.
    until: u32,
    /// Whether that was put off in the round before.
    renewed: bool,
}

impl Appeals {
    /// Call it once in each round. Gives `heard` if it has been renewed twice in a row.
    pub fn renewed(&mut self, now: Cycle, heard: Option<Appeal>) -> Option<Appeal> {
        let until = heard.map_or(0, |it| now.0.saturating_add(it.relays.into()));
        let renewed = until > std::mem::replace(&mut self.until, until);
        let before = std::mem::replace(&mut self.renewed, renewed);
        heard.filter(|_| before && renewed)
    }
}
