//! What a station says of the beacons that it has heard.

use super::one_way;
use crate::message::{Beacon, Digest, Entry};
use crate::note::Note;
use crate::view::View;
use std::sync::Arc;

/// The digest that follows the station's `own` beacon.
pub(super) fn summarise(view: &View<'_>, own: &Arc<Beacon>, note: Note) -> Digest {
    let mut digest = Digest {
        own: own.clone(),
        common: Vec::with_capacity(view.peers.len()),
        specific: Vec::new(),
        silent: Vec::new(),
        common_crowd: 0,
        specific_crowd: 0,
        note,
        notices: Box::default(),
    };
    for peer in view.peers {
        let Some(state) = peer.beacon.state else {
            digest.silent.push(peer.id);
            continue;
        };
        let (set, crowd) = if peer.beacon.receivers.contains(view.id) {
            (&mut digest.common, &mut digest.common_crowd)
        } else {
            (&mut digest.specific, &mut digest.specific_crowd)
        };
        set.push(Entry { id: peer.id, state });
        *crowd = peer.beacon.crowd.max(*crowd);
    }
    if view.settings.handles_one_way() {
        digest.notices = one_way::notices(view.id, view.peers, &digest);
    }
    digest
}
