//! The last that was heard of each peer.

use crate::ids::{Cycle, StationId};
use crate::message::{Beacon, Change, Digest};
use crate::note::Note;
use crate::view::Peer;
use std::sync::Arc;

/// The silence at which a peer is forgotten.
const GONE: u32 = 1 << 30;

/// What has changed since each field was last taken. A settled station thereby does next to nothing.
#[derive(Debug, Clone, Copy)]
pub(super) struct News {
    /// The greatest in any message, sent or heard.
    pub change: Change,
    /// The digest is out of date.
    pub beacons: bool,
}

impl News {
    pub fn beacon(&mut self, change: Change) {
        self.beacons |= change > Change::None;
        self.change = self.change.max(change);
    }
}

#[derive(Debug, Clone)]
pub(super) struct Memory {
    /// Sorted by id, so that nothing depends on the order of arrival.
    peers: Vec<Peer>,
    /// Of those that were not heard in the last cycle, by id. Each silent cycle adds one part in that
    /// cycle's memory, so that losses under a bad link do not count against a peer when the link gets
    /// better.
    silences: Box<[(StationId, u32)]>,
    /// Where the next sender is likely to be found.
    cursor: u32,
    pub news: News,
}

impl Memory {
    pub fn new() -> Self {
        let news = News { change: Change::Shape, beacons: true };
        Self { peers: Vec::new(), silences: Box::default(), cursor: 0, news }
    }

    pub fn peers(&self) -> &[Peer] {
        &self.peers
    }

    /// Makes room for just so many peers in all.
    pub fn reserve(&mut self, peers: usize) {
        self.peers.reserve_exact(peers.saturating_sub(self.peers.len()));
    }

    /// Drops the peers that said nothing in the `span` cycles before `now`.
    pub fn forget(&mut self, now: Cycle, span: u32) {
        self.retain(|peer| now.since(peer.beacon_sent) <= span);
    }

    /// Counts this cycle against the `memory` of each peer from which nothing has arrived in it.
    /// Gives whether that of any has run out.
    pub fn age(&mut self, memory: impl Fn(StationId) -> Option<u32>) -> bool {
        let mut silences = Vec::new();
        for peer in &mut self.peers {
            if !std::mem::take(&mut peer.heard) {
                let found = self.silences.binary_search_by_key(&peer.id, |&(id, _)| id);
                let part = memory(peer.id).map_or(0, |cycles| GONE.div_ceil(cycles.max(1)));
                let silence = found.map_or(0, |at| self.silences[at].1) + part;
                peer.gone = silence >= GONE;
                silences.push((peer.id, silence));
            }
        }
        if !(silences.is_empty() && self.silences.is_empty()) {
            self.silences = silences.into();
        }
        self.silences.iter().any(|&(_, silence)| silence >= GONE)
    }

    pub fn drop_gone(&mut self) {
        self.retain(|peer| !peer.gone);
    }

    fn retain(&mut self, keep: impl FnMut(&Peer) -> bool) {
        let known = self.peers.len();
        self.peers.retain(keep);
        if self.peers.len() < known {
            self.news.beacon(Change::Shape);
        }
    }

    /// Gives the sender's place.
    #[inline(always)]
    pub fn hear_beacon(&mut self, from: StationId, sent: Cycle, beacon: &Arc<Beacon>) -> usize {
        let at = match self.peers.get(self.cursor as usize) {
            Some(peer) if peer.id == from => self.cursor as usize,
            _ => self.find_or_add(from, sent, beacon),
        };
        self.cursor = if at + 1 < self.peers.len() { at as u32 + 1 } else { 0 };
        let peer = &mut self.peers[at];
        peer.heard = true;
        if sent > peer.beacon_sent {
            peer.beacon_sent = sent;
            if !Arc::ptr_eq(&peer.beacon, beacon) {
                replace_beacon(peer, beacon, &mut self.news);
            }
        }
        at
    }

    #[inline(never)]
    fn find_or_add(&mut self, from: StationId, sent: Cycle, beacon: &Arc<Beacon>) -> usize {
        self.peers.binary_search_by_key(&from, |peer| peer.id).unwrap_or_else(|at| {
            self.peers.insert(at, Peer::new(from, sent, beacon.clone()));
            self.news.beacon(Change::Shape);
            at
        })
    }

    /// For the station `own`. `depends_on` says whether its own digest depends on a note.
    #[inline(always)]
    pub fn hear_digest(
        &mut self,
        own: StationId,
        from: StationId,
        sent: Cycle,
        digest: &Arc<Digest>,
        depends_on: impl Fn(&Note) -> bool,
    ) {
        let at = self.hear_beacon(from, sent, &digest.own);
        let peer = &mut self.peers[at];
        match &peer.digest {
            Some(_) if sent <= peer.digest_sent => return,
            Some(old) if Arc::ptr_eq(old, digest) => {}
            _ => replace_digest(own, peer, digest, &mut self.news, depends_on),
        }
        peer.digest_sent = sent;
    }
}

#[inline(never)]
fn replace_beacon(peer: &mut Peer, beacon: &Arc<Beacon>, news: &mut News) {
    // After the first new note, another adds nothing.
    let exact = !news.beacons || news.change == Change::None;
    news.beacon(beacon.change_from(&peer.beacon, exact));
    peer.beacon = beacon.clone();
}

#[inline(never)]
fn replace_digest(
    own: StationId,
    peer: &mut Peer,
    digest: &Arc<Digest>,
    news: &mut News,
    depends_on: impl Fn(&Note) -> bool,
) {
    let old = peer.digest.replace(digest.clone());
    let was_depended_on = std::mem::replace(&mut peer.depended_on, depends_on(&digest.note));
    let has_notices = old.iter().chain([digest]).any(|it| !it.notices.is_empty());
    // The station's own digest depends on whom the peers hear, and on what they pass on.
    let is_read = was_depended_on || peer.depended_on || has_notices;
    let exact = is_read || news.change == Change::None;
    let change = old.map_or(Change::Shape, |old| digest.change_from(&old, exact));
    if change == Change::Shape {
        peer.deaf = !digest.names(own);
    }
    news.beacons |= change == Change::Shape || (is_read && change > Change::None);
    news.change = news.change.max(change);
}
