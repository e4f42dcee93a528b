//! The groups that vote on a station's state. They are all that sets Protocols 1 to 3 apart.

use super::{Peer, Rival, View};
use crate::ids::StationId;
use crate::message::{Digest, Entry, Receivers};
use crate::state::State;

/// A group of stations, the deciding one always among them.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Voter<'a> {
    /// How many voters have this very group.
    pub weight: u32,
    /// Whether the deciding station is the centre, which occupies its slot on every channel.
    pub around_self: bool,
    decider: StationId,
    /// The centre, when that is a peer and a member.
    centre: Option<Entry>,
    members: [&'a [Entry]; 2],
    /// Whether the first of `members` share a tuner with the deciding station.
    one_tuner: bool,
}

impl Voter<'_> {
    /// The members other than the deciding station. A centre among them is marked half duplex.
    pub fn others(&self) -> impl Iterator<Item = Rival> {
        let rival =
            |entry: &Entry, half_duplex| Rival { id: entry.id, state: entry.state, half_duplex };
        let members = self.members[0].iter().map(move |entry| rival(entry, self.one_tuner));
        let members = members.chain(self.members[1].iter().map(move |entry| rival(entry, false)));
        let members = members.filter(|member| member.id != self.decider);
        members.chain(self.centre.iter().map(move |entry| rival(entry, true)))
    }

    /// Whether a member clashes with the deciding station's state.
    pub fn clashes(&self, other: Rival, own: State) -> bool {
        other.clashes_with(own) || self.around_self && other.state.slot.overlaps(own.slot)
    }

    pub fn size(&self) -> u32 {
        1 + self.others().count() as u32
    }
}

impl Peer {
    fn entry(&self) -> Option<Entry> {
        self.beacon.state.map(|state| Entry { id: self.id, state })
    }
}

impl View<'_> {
    pub(crate) fn for_each_voter(&self, mut visit: impl FnMut(Voter<'_>)) {
        // `at` is the peer whose senders are the first members.
        let mut cast = |weight, around_self, centre, at: Option<&Peer>, members: [&[Entry]; 2]| {
            let one_tuner = at.is_some_and(|peer| self.shares_tuner_of(peer));
            if weight > 0 {
                visit(Voter { weight, around_self, decider: self.id, centre, members, one_tuner });
            }
        };
        self.notices().for_each(|notice| cast(1, false, None, None, [&notice.senders, &[]]));
        let digests = self.peers.iter().filter_map(|peer| Some((peer, self.digest_of(peer)?)));
        if *self.receivers == Receivers::All {
            // Protocol 1: the neighbourhood of this station, and that of each peer.
            let mut heard = Vec::with_capacity(self.peers.len());
            heard.extend(self.peers.iter().filter_map(Peer::entry));
            cast(1, true, None, None, [&heard, &[]]);
            for (peer, digest) in digests {
                cast(1, false, peer.entry(), Some(peer), [&digest.common, &digest.specific]);
            }
            return;
        }
        // Protocol 2. The group of link (u, v): all who send to u, v if it sends at all, and u if
        // it sends to v. First the links to our receivers.
        let sends_here = |peer: &&Peer| peer.beacon.receivers.contains(self.id);
        let common: Vec<Entry> =
            self.peers.iter().filter(sends_here).filter_map(Peer::entry).collect();
        let mut plain = 0;
        for peer in self.peers.iter().filter(|peer| self.receivers.contains(peer.id)) {
            match peer.entry().filter(|_| !sends_here(&peer)) {
                Some(entry) => cast(1, true, None, None, [&common, &[entry]]),
                None => plain += 1,
            }
        }
        cast(plain, true, None, None, [&common, &[]]);
        // Then the link from each peer to us, and every other link from each of our receivers.
        for (peer, digest) in digests {
            let centre = |to| peer.entry().filter(|_| peer.beacon.receivers.contains(to));
            let mut links = [0, 0];
            links[usize::from(centre(self.id).is_some())] += 1;
            if self.receivers.contains(peer.id) {
                for to in adding_nobody(digest).filter(|&to| to != self.id) {
                    links[usize::from(centre(to).is_some())] += 1;
                }
                for &to in digest.specific.iter().filter(|to| to.id != self.id) {
                    cast(1, false, centre(to.id), Some(peer), [&digest.common, &[to]]);
                }
            }
            cast(links[0], false, None, Some(peer), [&digest.common, &[]]);
            cast(links[1], false, peer.entry(), Some(peer), [&digest.common, &[]]);
        }
    }
}

/// The far ends of the sender's links that bring no member beyond the common ones.
fn adding_nobody(digest: &Digest) -> impl Iterator<Item = StationId> {
    digest.common.iter().map(|entry| entry.id).chain(digest.silent.iter().copied())
}
