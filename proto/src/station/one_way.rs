//! A station that is heard one way spoils receptions of which no digest tells it. So its listener
//! writes it a [`Notice`], and others pass that on until it arrives by another path.

use crate::ids::StationId;
use crate::message::{Digest, Notice};
use crate::view::Peer;
use std::cmp::Reverse;

/// How often a notice is passed on when its writer knows of no path.
const RELAYS: u8 = 4;

/// Those that the digest of station `id` is to carry. `own` has its three sets.
pub(super) fn notices(id: StationId, peers: &[Peer], own: &Digest) -> Box<[Notice]> {
    let digests = || peers.iter().filter_map(|peer| Some((peer, peer.digest.as_deref()?)));
    if digests().all(|(peer, digest)| !peer.deaf && digest.notices.is_empty()) {
        return Box::default();
    }
    let mut notices = Vec::new();
    for (peer, digest) in digests() {
        let passed_on = digest.notices.iter().filter(|it| it.to != id && it.listener != id);
        notices.extend(passed_on.filter_map(|notice| {
            Some(Notice { relays: notice.relays.min(RELAYS).checked_sub(1)?, ..notice.clone() })
        }));
        let overheard = peer.beacon.state.is_some() && !peer.beacon.receivers.contains(id);
        if overheard && !own.common.is_empty() && peer.deaf {
            let between = digests().any(|(other, _)| !other.deaf && digest.names(other.id));
            notices.push(Notice {
                to: peer.id,
                listener: id,
                relays: if between { 1 } else { RELAYS },
                senders: own.common.as_slice().into(),
                crowd: own.common_crowd,
            });
        }
    }
    // The copy that came the shortest way is the newest, and one that is withdrawn runs out.
    notices.sort_by_key(|notice| (notice.to, notice.listener, Reverse(notice.relays)));
    notices.dedup_by_key(|notice| (notice.to, notice.listener));
    notices.into()
}
