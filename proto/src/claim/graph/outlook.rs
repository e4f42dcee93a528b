//! What the beacons and rulings around a station add up to.

use crate::cells::Cells;
use crate::note::auction::{Ruling, Stake};
use crate::state::Channel;
use crate::view::View;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Outlook {
    /// Cells in which a rival holds extra time. Some of the station's own may be among them.
    pub busy: Cells,
    /// Cells held by rivals that cannot be told to give way.
    pub noise: Cells,
    pub revoked: Cells,
    /// Bids that every arbiter has granted, and those that any has refused.
    pub won: Cells,
    pub refused: Cells,
}

impl Outlook {
    /// A `moving` station waits for no peer that is known to be gone, or it would seldom win.
    pub fn new(view: &View<'_>, channel: Channel, stake: &Stake, moving: bool) -> Self {
        let mut outlook = Self { won: stake.bids.cells(), ..Self::default() };
        outlook.obey(view, view.digest.note.ruling(), stake);
        for peer in view.peers.iter().filter(|peer| !(moving && peer.gone)) {
            if peer.deaf {
                // It does not hear this station, which can therefore spoil nothing there.
                continue;
            }
            let ruling = peer.digest.as_deref().and_then(|digest| digest.note.ruling());
            outlook.obey(view, ruling, stake);

            let lane = ruling.map(|ruling| ruling.lane(channel)).unwrap_or_default();
            let receives = view.receivers.contains(peer.id);
            outlook.busy |= lane.wanted;
            if receives {
                outlook.busy |= lane.unwanted;
                outlook.noise |= lane.noise;
                for ruling in ruling.iter().filter(|_| view.settings.one_tuner) {
                    ruling.lanes.iter().for_each(|lane| outlook.busy |= lane.wanted);
                }
            }
            if peer.beacon.state.is_some() && (receives || peer.beacon.receivers.contains(view.id))
            {
                outlook.busy |= peer.beacon.note.stake().map_or(Cells::NONE, |stake| stake.held);
            }
        }
        outlook
    }

    #[inline(always)]
    fn obey(&mut self, view: &View<'_>, ruling: Option<&Ruling>, stake: &Stake) {
        self.revoked |= ruling.map_or(Cells::NONE, |ruling| ruling.revoked(view.id));
        if stake.bids.is_empty() {
            return;
        }
        let granted = ruling.and_then(|ruling| ruling.granted(view.id, stake.round));
        self.won = self.won & granted.unwrap_or_default();
        if let Some((ruling, granted)) = ruling.zip(granted) {
            self.refused |= stake.bids.cells() - granted - ruling.deferred(view.id);
        }
    }
}
