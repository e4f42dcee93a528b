//! One CSMA station: what it senses, and its backoff. Times count from the start of the run.

use crate::scenario::Csma;
use slotmesh_proto::chance::{self, Purpose, Stream};
use slotmesh_proto::data::{DropCause, Forwarder, Frame, Queued};
use slotmesh_proto::{Cycle, StationId};

/// A packet from its first bit until it is known what became of it.
#[derive(Debug)]
pub(super) struct Attempt {
    pub queued: Queued,
    pub frame: Frame,
    /// Why it is not acknowledged, if it is not.
    pub failure: DropCause,
}

#[derive(Debug)]
pub(super) struct Station {
    pub joined: Cycle,
    pub forwarder: Forwarder,
    pub attempt: Option<Attempt>,
    /// The sender of the one signal at its antenna, if nothing has spoilt that.
    pub receiving: Option<u32>,
    /// When it is next to look at its queue, if it is idle.
    pub wakes: Option<u128>,
    /// When the last signal there ends, its own included.
    noisy_until: u128,
    /// The same with the acknowledgements that are to follow.
    busy_until: u128,
    /// The slots that are left, and from when they count.
    backoff: Option<(u32, u128)>,
    chance: Stream,
}

impl Station {
    pub fn new(id: StationId, joined: Cycle, seed: u64) -> Self {
        Self {
            joined,
            forwarder: Forwarder::new(id, joined),
            attempt: None,
            receiving: None,
            wakes: None,
            noisy_until: 0,
            busy_until: 0,
            backoff: None,
            chance: Stream::new(
                seed,
                Purpose::Backoff,
                chance::hash(joined.0.into(), &[id.0.into()]),
            ),
        }
    }

    pub fn is_idle(&self) -> bool {
        self.backoff.is_none() && self.attempt.is_none()
    }

    /// Draws a backoff for a packet that has failed so often.
    pub fn contend(&mut self, now: u128, failures: u32, csma: &Csma) {
        let window =
            (u64::from(csma.window.get()) << failures.min(32)).min(csma.max_window.get().into());
        let from = now.max(self.busy_until) + u128::from(csma.difs.picoseconds());
        self.backoff = Some((self.chance.below(window as u32), from));
    }

    /// When its backoff runs out, if the air stays idle. That only ever gets later.
    pub fn access(&self, csma: &Csma) -> Option<u128> {
        self.backoff
            .map(|(slots, from)| from + u128::from(slots) * u128::from(csma.slot.picoseconds()))
    }

    pub fn end_backoff(&mut self) {
        self.backoff = None;
    }

    /// A signal of `sender` begins `now`, and ends at `end`. None is the station's own. The air is
    /// taken until `reserved`.
    pub fn sense(&mut self, sender: Option<u32>, [now, end, reserved]: [u128; 3], csma: &Csma) {
        self.receiving = sender.filter(|_| self.noisy_until <= now);
        self.noisy_until = self.noisy_until.max(end);
        self.busy_until = self.busy_until.max(reserved);
        let slot = u128::from(csma.slot.picoseconds());
        // Sensing takes a slot, so a backoff that runs out sooner is not stopped.
        if self.access(csma).is_some_and(|access| sender.is_none() || access >= now + slot)
            && let Some((slots, from)) = &mut self.backoff
        {
            *slots = slots.saturating_sub((now.saturating_sub(*from) / slot) as u32);
            *from = self.busy_until + u128::from(csma.difs.picoseconds());
        }
    }
}
