//! What a station knows when it decides: its rivals, and the bounds that follow from them.

mod groups;
mod peer;

pub(crate) use groups::Voter;
pub use peer::Peer;

use crate::chance;
use crate::data::Load;
use crate::ids::{Cycle, StationId};
use crate::message::{Beacon, Digest, Entry, Notice, Receivers};
use crate::radio::Sensed;
use crate::settings::Settings;
use crate::slot::{Resolution, Slot};
use crate::state::{Channel, State};
use serde::{Deserialize, Serialize};

/// Theorems 3, 6, 8 and 9.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Bounds {
    /// No schedule with a coarser slot for this station exists.
    pub lower: Resolution,
    /// If all stations are at least this fine, a slot is always idle.
    pub upper: Resolution,
}

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Neighbourhood {
    pub bounds: Bounds,
    /// The station and its rivals, counted.
    pub crowd: u32,
    /// A hash of who they are.
    pub rivals: u64,
}

/// All that a protocol may know: the messages that its station has sent and heard, and what follows
/// from them.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct View<'a> {
    /// The station's number.
    pub id: StationId,
    /// The cycle under way.
    pub cycle: Cycle,
    /// Those that all protocols share.
    pub settings: &'a Settings,
    /// Whom the station sends to.
    pub receivers: &'a Receivers,
    /// The resolution handed down under the clique rule.
    pub given: Option<Resolution>,
    /// What its radio measured in the last cycle, if the protocol senses and the radio is physical.
    pub sensed: Option<&'a Sensed>,
    /// What came to its own queue in the last cycle, if packets were under way in the network.
    pub load: Option<&'a Load>,
    /// Those that it remembers, by id.
    pub peers: &'a [Peer],
    /// The latest that the station itself has sent.
    pub beacon: &'a Beacon,
    /// Its own latest digest.
    pub digest: &'a Digest,
    /// On its resolution, as far as it has learnt them.
    pub bounds: Bounds,
    /// The station and its rivals, counted.
    pub crowd: u32,
    /// Whether any message, sent or heard, or what it sensed differs from the last cycle's.
    pub changed: bool,
    /// Whether a rival has come or gone since the last cycle.
    pub regrouped: bool,
    /// False only if [`rivals`](Self::rivals) and `crowd` are as they were in the last cycle.
    pub(crate) rivals_moved: bool,
}

/// A station that this one could collide with.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Rival {
    /// Its number.
    pub id: StationId,
    /// Its guaranteed state, as last heard.
    pub state: State,
    /// Another channel is no way out: one of the two listens to the other, or they share a receiver
    /// that has one tuner.
    pub half_duplex: bool,
}

impl Rival {
    /// Whether it would collide with this station in `state`.
    pub fn clashes_with(self, state: State) -> bool {
        (self.half_duplex | (self.state.channel == state.channel))
            & self.state.slot.overlaps(state.slot)
    }
}

impl View<'_> {
    /// Whether `peer` sends to this station or this station to it.
    fn converses_with(&self, peer: &Peer) -> bool {
        self.receivers.contains(peer.id) || peer.beacon.receivers.contains(self.id)
    }

    /// The digest of `peer`, unless that is known to be heard one way: this station then spoils
    /// nothing there.
    pub(crate) fn digest_of<'p>(&self, peer: &'p Peer) -> Option<&'p Digest> {
        peer.digest.as_deref().filter(|digest| {
            self.converses_with(peer) || !self.settings.handles_one_way() || digest.names(self.id)
        })
    }

    /// Those for this station.
    pub(crate) fn notices(&self) -> impl Iterator<Item = &Notice> {
        let digests = self.peers.iter().filter_map(|peer| peer.digest.as_deref());
        digests.flat_map(|digest| &digest.notices).filter(|notice| notice.to == self.id)
    }

    /// Whether all that send to `peer` share its one tuner with this station.
    pub(crate) fn shares_tuner_of(&self, peer: &Peer) -> bool {
        self.settings.one_tuner && self.receivers.contains(peer.id)
    }

    /// Every rival, once for each message that names it. Under broadcast they are the stations
    /// within two hops.
    pub fn rivals(&self) -> impl Iterator<Item = Rival> {
        let rival = |half_duplex| move |&Entry { id, state }| Rival { id, state, half_duplex };
        let told = self.notices().flat_map(|notice| notice.senders.iter()).map(rival(false));
        let heard = self.peers.iter().flat_map(move |peer| {
            let state = peer.beacon.state.filter(|_| self.converses_with(peer));
            let near = state.map(|state| Rival { id: peer.id, state, half_duplex: true });
            // We spoil whoever sends to the peer. If we send to it too, all its peers spoil us.
            let (common, specific): (&[Entry], &[Entry]) = match self.digest_of(peer) {
                Some(d) if self.receivers.contains(peer.id) => (&d.common, &d.specific),
                Some(d) => (&d.common, &[]),
                None => (&[], &[]),
            };
            let common = common.iter().map(rival(self.shares_tuner_of(peer)));
            near.into_iter().chain(common).chain(specific.iter().map(rival(false)))
        });
        heard.chain(told).filter(|rival| rival.id != self.id)
    }

    /// The states at `resolution` that clash with no rival.
    pub fn idle(&self, resolution: Resolution) -> Vec<State> {
        let (channels, slots) = (self.settings.channels.get(), resolution.slot_count());
        let all = u64::MAX >> (64 - channels);
        let mut busy = vec![0_u64; slots as usize];
        self.rivals().for_each(|rival| {
            let own = 1_u64.checked_shl(rival.state.channel.0.into()).unwrap_or(0);
            for index in rival.state.slot.indices_at(resolution) {
                busy[index as usize] |= if rival.half_duplex { all } else { own };
            }
        });
        let mut idle = Vec::new();
        for (index, busy) in (0..).zip(busy) {
            let slot = Slot::new(resolution, index);
            let free = (0..channels).filter(|channel| busy >> channel & 1 == 0);
            idle.extend(free.map(|channel| State { channel: Channel(channel as u8), slot }));
        }
        idle
    }

    pub(crate) fn neighbourhood(&self) -> Neighbourhood {
        if self.receivers.is_empty() {
            return Neighbourhood::default();
        }
        let mut rivals = Vec::with_capacity(self.peers.len().pow(2).min(4_096));
        self.rivals().for_each(|rival| rivals.push(rival.id.0));
        rivals.sort_unstable();
        rivals.dedup();
        let crowd = rivals.len() as u32 + 1;

        let mut largest_crowd = self.notices().map(|notice| notice.crowd).fold(crowd, u32::max);
        for peer in self.peers {
            let near = if self.converses_with(peer) { peer.beacon.crowd } else { 0 };
            let far = self.digest_of(peer).map_or(0, |digest| {
                let specific = self.receivers.contains(peer.id).then_some(digest.specific_crowd);
                digest.common_crowd.max(specific.unwrap_or(0))
            });
            largest_crowd = largest_crowd.max(near).max(far);
        }
        let mut largest_group = 1;
        self.for_each_voter(|voter| largest_group = largest_group.max(voter.size()));

        Neighbourhood {
            bounds: Bounds {
                lower: Resolution::for_group(largest_group, self.settings.tuners()),
                upper: Resolution::holding(largest_crowd),
            },
            crowd,
            rivals: rivals.iter().fold(0, |sum, &id| sum ^ chance::hash(id.into(), &[])),
        }
    }
}
