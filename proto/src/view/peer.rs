//! The last that was heard of one peer.

use crate::ids::{Cycle, StationId};
use crate::message::{Beacon, Digest};
use std::sync::Arc;

/// A station that this one has heard, and not yet forgotten.
#[derive(Debug, Clone)]
pub struct Peer {
    /// Its number.
    pub id: StationId,
    /// Its latest beacon.
    pub beacon: Arc<Beacon>,
    /// Its latest digest, once one has come.
    pub digest: Option<Arc<Digest>>,
    pub(crate) beacon_sent: Cycle,
    pub(crate) digest_sent: Cycle,
    /// Whether anything has come from it in this cycle.
    pub(crate) heard: bool,
    /// Whether it is forgotten as this cycle ends.
    pub(crate) gone: bool,
    /// Whether it has sent a digest, and that does not name this station.
    pub(crate) deaf: bool,
    /// Whether this station's digest [depends on](crate::policy::Policy::digest_depends_on) the
    /// note in its digest.
    pub(crate) depended_on: bool,
}

impl Peer {
    /// One that is heard for the first time.
    pub(crate) fn new(id: StationId, beacon_sent: Cycle, beacon: Arc<Beacon>) -> Self {
        Self {
            id,
            beacon,
            digest: None,
            beacon_sent,
            digest_sent: Cycle(0),
            heard: true,
            gone: false,
            deaf: false,
            depended_on: false,
        }
    }

    /// How old its last digest is. Without one, as old as the run.
    pub fn lag(&self, now: Cycle) -> u32 {
        now.since(self.digest_sent)
    }
}
