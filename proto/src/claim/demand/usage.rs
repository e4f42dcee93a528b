//! Whose needs stand in the way of a bid. Each station sums up those of its peers, and a bidder puts
//! those sums together.

use crate::cells::{CELLS, Cells};
use crate::ids::StationId;
use crate::note::auction::Lane;
use crate::note::demand::{Usage, Wealth};
use crate::state::Channel;
use crate::view::View;

/// For the station's digest. None if no peer has packets.
pub(crate) fn summarise(view: &View<'_>) -> Option<Usage> {
    let (mut lanes, mut short) = (Vec::<(Wealth, Lane)>::new(), None);
    for beacon in view.peers.iter().map(|peer| &peer.beacon) {
        let Some((demand, state)) = beacon.note.demand().zip(beacon.state) else { continue };
        short = Some(demand.short.saturating_add(short.unwrap_or(0)));
        let wanted = beacon.cells_for(view.id);
        for (wealth, cells) in demand.uses().into_iter().filter(|(_, cells)| !cells.is_empty()) {
            let found =
                lanes.binary_search_by_key(&(wealth, state.channel), |it| (it.0, it.1.channel));
            let at = found.unwrap_or_else(|at| {
                lanes.insert(at, (wealth, Lane { channel: state.channel, ..Lane::default() }));
                at
            });
            lanes[at].1.wanted |= cells & wanted;
            lanes[at].1.unwanted |= cells - wanted;
        }
    }
    short.map(|short| Usage { lanes: lanes.into(), short })
}

fn heard<'a>(view: &View<'a>) -> impl Iterator<Item = &'a Usage> {
    let digests = view.peers.iter().filter_map(|peer| peer.digest.as_deref());
    digests.chain([view.digest]).filter_map(|digest| digest.note.usage())
}

/// The most cells that the peers of any one station nearby lack.
pub(super) fn shortage(view: &View<'_>) -> u32 {
    heard(view).map(|usage| usage.short).max().unwrap_or(0).into()
}

/// Whether a station within two hops needs more than its guaranteed slot.
pub(super) fn is_pressed(view: &View<'_>) -> bool {
    heard(view)
        .any(|it| it.short > 0 || it.lanes.iter().any(|&(wealth, _)| wealth < Wealth::TIMELY))
}

/// For each cell, the poorest holder that would have to give way.
#[derive(Debug, Clone)]
pub(super) struct Obstacles([Wealth; CELLS]);

impl Obstacles {
    /// To sending on `channel`, to those receivers for which `is_addressed` holds.
    pub fn new(
        view: &View<'_>,
        channel: Channel,
        is_addressed: impl Fn(StationId) -> bool,
    ) -> Self {
        let mut poorest = [Wealth::SPARE; CELLS];
        let mut add = |(wealth, cells): (Wealth, Cells)| {
            cells
                .iter()
                .for_each(|cell| poorest[cell as usize] = wealth.min(poorest[cell as usize]));
        };
        let own = view.digest.note.usage().into_iter().flat_map(|usage| &usage.lanes);
        own.for_each(|&(wealth, lane)| add((wealth, lane.wanted)));
        for peer in view.peers {
            let addressed = view.receivers.contains(peer.id) && is_addressed(peer.id);
            let demand = peer.beacon.note.demand().filter(|_| addressed);
            demand.into_iter().flat_map(|demand| demand.uses()).for_each(&mut add);
            let digest = peer.digest.as_deref().filter(|_| !peer.deaf);
            for &(wealth, lane) in
                digest.and_then(|it| it.note.usage()).into_iter().flat_map(|it| &it.lanes)
            {
                match (lane.channel == channel, addressed) {
                    (true, true) => add((wealth, lane.wanted | lane.unwanted)),
                    (true, false) => add((wealth, lane.wanted)),
                    (false, true) if view.settings.one_tuner => add((wealth, lane.wanted)),
                    (false, _) => {}
                }
            }
        }
        Self(poorest)
    }

    /// The cells in which all are richer than `wealth`.
    pub fn richer_than(&self, wealth: Wealth) -> Cells {
        (0..CELLS as u32).filter(|&cell| self.0[cell as usize] > wealth).collect()
    }

    pub fn poorest_in(&self, cells: Cells) -> Wealth {
        cells.iter().map(|cell| self.0[cell as usize]).min().unwrap_or(Wealth::SPARE)
    }
}
