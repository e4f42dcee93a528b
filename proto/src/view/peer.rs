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
    /// Each silent cycle adds one part in that cycle's memory, so that losses under a bad link do
    /// not count against a peer when the link gets better. None if it was heard in this cycle.
    pub(crate) silence: Option<u32>,
}

impl Peer {
    /// The silence at which one is forgotten.
    pub(crate) const GONE: u32 = 1 << 30;

    /// Whether it is forgotten as this cycle ends.
    pub(crate) fn is_gone(&self) -> bool {
        self.silence >= Some(Self::GONE)
    }

    /// How old its last digest is. Without one, as old as the run.
    pub fn lag(&self, now: Cycle) -> u32 {
        now.since(self.digest_sent)
    }
}
