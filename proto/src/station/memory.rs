//! The last that was heard of each peer.

use crate::ids::{Cycle, StationId};
use crate::message::{Beacon, Digest};
use crate::note::Note;
use crate::view::Peer;
use std::sync::Arc;

/// What has changed since each flag was last taken. A settled station thereby does next to nothing.
#[derive(Debug, Clone, Copy)]
pub(super) struct News {
    pub anything: bool,
    /// The digest is out of date.
    pub beacons: bool,
    /// Groups and bounds are out of date.
    pub shape: bool,
}

impl News {
    pub fn beacon(&mut self, same_shape: bool) {
        self.beacons = true;
        self.digest(same_shape);
    }

    fn digest(&mut self, same_shape: bool) {
        self.anything = true;
        self.shape |= !same_shape;
    }
}

#[derive(Debug, Clone)]
pub(super) struct Memory {
    /// Sorted by id, so that nothing depends on the order of arrival.
    peers: Vec<Peer>,
    /// Where the next sender is likely to be found.
    cursor: usize,
    pub news: News,
}

impl Memory {
    pub fn new() -> Self {
        let news = News { anything: true, beacons: true, shape: true };
        Self { peers: Vec::new(), cursor: 0, news }
    }

    pub fn peers(&self) -> &[Peer] {
        &self.peers
    }

    /// Drops the peers that said nothing in the `span` cycles before `now`.
    pub fn forget(&mut self, now: Cycle, span: u32) {
        self.retain(|peer| now.since(peer.beacon_sent) <= span);
    }

    /// Counts this cycle against the `memory` of each peer from which nothing has arrived in it.
    /// Gives whether that of any has run out.
    pub fn age(&mut self, memory: impl Fn(StationId) -> Option<u32>) -> bool {
        self.peers.iter_mut().fold(false, |any_gone, peer| {
            let part = || memory(peer.id).map_or(0, |cycles| Peer::GONE.div_ceil(cycles.max(1)));
            peer.silence = Some(peer.silence.map_or(0, |silence| silence + part()));
            any_gone || peer.is_gone()
        })
    }

    pub fn drop_gone(&mut self) {
        self.retain(|peer| !peer.is_gone());
    }

    fn retain(&mut self, keep: impl FnMut(&Peer) -> bool) {
        let known = self.peers.len();
        self.peers.retain(keep);
        if self.peers.len() < known {
            self.news.beacon(false);
        }
    }

    pub fn hear_beacon(&mut self, from: StationId, sent: Cycle, beacon: &Arc<Beacon>) -> usize {
        let found = match self.peers.get(self.cursor) {
            Some(peer) if peer.id == from => Ok(self.cursor),
            _ => self.peers.binary_search_by_key(&from, |peer| peer.id),
        };
        let at = found.unwrap_or_else(|at| {
            let (beacon, beacon_sent, digest_sent) = (beacon.clone(), sent, Cycle(0));
            let peer =
                Peer { id: from, beacon, digest: None, beacon_sent, digest_sent, silence: None };
            self.peers.insert(at, peer);
            self.news.beacon(false);
            at
        });
        self.cursor = if at + 1 < self.peers.len() { at + 1 } else { 0 };
        let peer = &mut self.peers[at];
        peer.silence = None;
        if sent > peer.beacon_sent {
            peer.beacon_sent = sent;
            if !Arc::ptr_eq(&peer.beacon, beacon) {
                if peer.beacon != *beacon {
                    self.news.beacon(peer.beacon.same_shape(beacon));
                }
                peer.beacon = beacon.clone();
            }
        }
        at
    }

    /// `is_read` says whether the station's own digest depends on a note.
    pub fn hear_digest(
        &mut self,
        from: StationId,
        sent: Cycle,
        digest: &Arc<Digest>,
        is_read: impl Fn(&Note) -> bool,
    ) {
        let at = self.hear_beacon(from, sent, &digest.own);
        let peer = &mut self.peers[at];
        match &peer.digest {
            Some(_) if sent <= peer.digest_sent => return,
            Some(old) if Arc::ptr_eq(old, digest) => {}
            old => {
                if old.as_ref() != Some(digest) {
                    let same_shape = old.as_ref().is_some_and(|old| old.same_shape(digest));
                    // The station's own digest depends on whom the peers hear, and on what they pass on.
                    let read = old
                        .iter()
                        .chain([digest])
                        .any(|it| is_read(&it.note) || !it.notices.is_empty());
                    self.news.beacons |= !same_shape || read;
                    self.news.digest(same_shape);
                }
                peer.digest = Some(digest.clone());
            }
        }
        peer.digest_sent = sent;
    }
}
