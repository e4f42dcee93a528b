//! What became of the messages.

use super::frame::Reject;
use crate::report::LinkEffects;
use serde::{Deserialize, Serialize};

/// A message counts once for each station that could hear it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Counters {
    /// Beacons and digests sent.
    pub offered: u64,
    /// Lost by the link model.
    pub emulated_lost: u64,
    /// Held back past their step by the link model.
    pub emulated_late: u64,
    /// Delivered twice by the link model.
    pub emulated_duplicates: u64,
    /// Real time: not there when their step ended.
    pub missed: u64,
    /// Real time: those of `missed` that came afterwards.
    pub late: u64,
    /// Messages and reports sent again, counted once at the sender.
    pub resent: u64,
    /// Datagrams whose tag does not match the key.
    pub wrong_tag: u64,
    /// Datagrams of another run.
    pub wrong_run: u64,
    /// Datagrams of another wire version.
    pub wrong_version: u64,
    /// Datagrams that hold no packet.
    pub malformed: u64,
    /// Replays, and in lock-step the spare copies of what was sent again.
    pub replayed: u64,
}

impl Counters {
    /// Lost by the real network.
    pub fn real_lost(&self) -> u64 {
        self.missed.saturating_sub(self.late)
    }

    /// Datagrams dropped for what they held.
    pub fn rejected(&self) -> u64 {
        let counts = [self.wrong_tag, self.wrong_run, self.wrong_version, self.malformed];
        counts.into_iter().fold(0, u64::saturating_add)
    }

    /// Counts a datagram that was dropped.
    pub fn reject(&mut self, reason: Reject) {
        *match reason {
            Reject::Shape(_) => &mut self.malformed,
            Reject::Version(_) => &mut self.wrong_version,
            Reject::Tag => &mut self.wrong_tag,
            Reject::Run => &mut self.wrong_run,
            Reject::Replay => &mut self.replayed,
        } += 1;
    }

    /// Counts what the link model did in one cycle.
    pub fn carry(&mut self, effects: LinkEffects) {
        self.offered += u64::from(effects.offered);
        self.emulated_lost += u64::from(effects.lost);
        self.emulated_late += u64::from(effects.delayed);
        self.emulated_duplicates += u64::from(effects.duplicated);
    }

    /// The sum of the two.
    #[must_use]
    pub fn plus(self, other: Self) -> Self {
        self.combine(other, u64::saturating_add)
    }

    /// What has been counted since `earlier`.
    #[must_use]
    pub fn since(self, earlier: Self) -> Self {
        self.combine(earlier, u64::saturating_sub)
    }

    fn combine(self, other: Self, f: impl Fn(u64, u64) -> u64) -> Self {
        Self {
            offered: f(self.offered, other.offered),
            emulated_lost: f(self.emulated_lost, other.emulated_lost),
            emulated_late: f(self.emulated_late, other.emulated_late),
            emulated_duplicates: f(self.emulated_duplicates, other.emulated_duplicates),
            missed: f(self.missed, other.missed),
            late: f(self.late, other.late),
            resent: f(self.resent, other.resent),
            wrong_tag: f(self.wrong_tag, other.wrong_tag),
            wrong_run: f(self.wrong_run, other.wrong_run),
            wrong_version: f(self.wrong_version, other.wrong_version),
            malformed: f(self.malformed, other.malformed),
            replayed: f(self.replayed, other.replayed),
        }
    }
}
