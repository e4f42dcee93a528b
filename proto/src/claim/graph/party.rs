//! The senders around an arbiter, and the reception rule for their cells.

use super::trade;
use crate::cells::{CELL, Cells};
use crate::chance;
use crate::ids::StationId;
use crate::message::{Beacon, Digest};
use crate::note::auction::{Lane, Stake};
use crate::note::demand::Demand;
use crate::state::{Channel, State};
use crate::view::View;

/// What a sender is to the arbiter.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Itself,
    Wanted,
    Unwanted,
    /// Heard over a one-way link: unwanted, and beyond the reach of any ruling.
    Deaf,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Party<'a> {
    pub id: StationId,
    pub role: Role,
    pub guaranteed: State,
    pub lane: usize,
    pub stake: &'a Stake,
    pub demand: Option<&'a Demand>,
    /// The cells in which it is unwanted whatever its role, since they are for other next hops.
    pub aside: Cells,
    /// The cells that it must give up, as far as the arbiter has ruled.
    pub lost: Cells,
    digest: Option<&'a Digest>,
}

impl Party<'_> {
    /// The guaranteed slots at risk, if `listener` hears this party over a one-way link. The party
    /// can learn of them only from a station that hears both.
    pub fn drowns(&self, listener: StationId, heard: &Digest) -> Cells {
        if !heard.names(self.id) || self.digest.is_none_or(|own| own.names(listener)) {
            return Cells::NONE;
        }
        let others = heard.common.iter().filter(|entry| entry.id != self.id);
        let at_risk = others.filter(|entry| entry.state.channel == self.guaranteed.channel);
        at_risk.map(|entry| Cells::under(entry.state.slot)).collect()
    }

    /// Sixteen bits that settle a tie between bids, the same at every arbiter.
    pub fn lot(&self, cell: u32) -> u64 {
        let run = cell >> (CELL.bits() - trade::grain(self.guaranteed.slot).bits());
        let key = u64::from(self.id.0) << 16 | u64::from(self.stake.round) << 8 | u64::from(run);
        chance::hash(key, &[]) >> 48
    }
}

/// Cells in use at the arbiter, kept so that the reception rule is a few unions.
#[derive(Debug, Clone)]
pub(super) struct Occupancy {
    sending: Cells,
    receiving: Cells,
    pub lanes: Vec<Lane>,
    one_tuner: bool,
}

impl Occupancy {
    /// One with the same lanes, and nothing in them.
    pub fn emptied(&self) -> Self {
        let lanes = self.lanes.iter().map(|lane| Lane { channel: lane.channel, ..Lane::default() });
        Self { sending: Cells::NONE, receiving: Cells::NONE, lanes: lanes.collect(), ..*self }
    }

    pub fn add(&mut self, party: &Party<'_>, cells: Cells) {
        let lane = &mut self.lanes[party.lane];
        match party.role {
            Role::Itself => self.sending |= cells,
            Role::Wanted => {
                self.receiving |= cells - party.aside;
                lane.wanted |= cells - party.aside;
                lane.unwanted |= cells & party.aside;
            }
            Role::Unwanted | Role::Deaf => lane.unwanted |= cells,
        }
    }

    /// Where `party` would spoil a reception here, or have its own spoilt.
    pub fn bars(&self, party: &Party<'_>) -> Cells {
        let lane = &self.lanes[party.lane];
        let barred = match party.role {
            Role::Itself => self.receiving,
            Role::Wanted if self.one_tuner => self.sending | self.receiving | lane.unwanted,
            Role::Wanted => self.sending | lane.wanted | lane.unwanted,
            Role::Unwanted | Role::Deaf => lane.wanted,
        };
        (barred - party.aside) | (lane.wanted & party.aside)
    }
}

/// All senders in earshot by id, and an empty occupancy with a lane for each of their channels.
pub(super) fn parties<'a>(view: &View<'a>) -> (Vec<Party<'a>>, Occupancy) {
    let mut lanes: Vec<Lane> = Vec::with_capacity(1);
    let mut lane_of = |channel: Channel| {
        lanes.iter().position(|lane| lane.channel == channel).unwrap_or_else(|| {
            lanes.push(Lane { channel, ..Lane::default() });
            lanes.len() - 1
        })
    };
    let mut party = |id, role, beacon: &'a Beacon, digest| {
        let (guaranteed, stake) = (beacon.state?, beacon.note.stake()?);
        let (lane, demand) = (lane_of(guaranteed.channel), beacon.note.demand());
        let aside = match demand.filter(|_| role == Role::Wanted) {
            Some(_) => Cells::ALL - beacon.cells_for(view.id),
            None => Cells::NONE,
        };
        Some(Party { id, role, guaranteed, lane, stake, demand, aside, lost: Cells::NONE, digest })
    };
    let mut parties = Vec::with_capacity(view.peers.len() + 1);
    for peer in view.peers {
        let role = match peer.digest.as_deref() {
            // One that hears nobody has no receiver, and so sends nothing.
            Some(digest) if peer.deaf && digest.heard() == 0 => continue,
            _ if peer.deaf => Role::Deaf,
            _ if peer.beacon.receivers.contains(view.id) => Role::Wanted,
            _ => Role::Unwanted,
        };
        if let Some(party) = party(peer.id, role, &peer.beacon, peer.digest.as_deref()) {
            parties.push(party);
        }
    }
    if let Some(own) = party(view.id, Role::Itself, view.beacon, None) {
        parties.insert(parties.partition_point(|party| party.id < own.id), own);
    }
    let one_tuner = view.settings.one_tuner;
    (parties, Occupancy { sending: Cells::NONE, receiving: Cells::NONE, lanes, one_tuner })
}
