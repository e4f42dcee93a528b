//! What the links' losses mean for the stations.

use super::World;
use slotmesh_proto::Probability;

impl World {
    /// Of one link and direction, on top of the link model's.
    pub(crate) fn link_loss(&self, from: u32, to: u32) -> Probability {
        self.link_loss.get(&(from, to)).copied().unwrap_or_default()
    }

    /// Whether no message from `from` ever reaches `to`.
    pub(crate) fn loses_all(&self, from: u32, to: u32) -> bool {
        self.link.total_loss(self.link_loss(from, to)) >= 1.0
    }

    /// The least `memory` that suits the links, with the measured losses that are to come. None if
    /// the setting is `auto` or long enough.
    pub(crate) fn memory_wanted(&self) -> Option<u32> {
        let memory = self.settings.memory;
        if memory.is_auto() || !self.settings.name.speaks() {
            return None;
        }
        let to_come = self.mobility.ratios().map(|ratio| 1.0 - ratio);
        let losses = self.link_loss.values().map(|loss| loss.get()).chain(to_come);
        let worst = losses.filter(|&loss| loss < 1.0).fold(0.0, f64::max);
        self.link.memory_from_sending(Probability::clamped(worst)).filter(|&it| it > memory.get())
    }

    /// What to tell the user when the links want a memory of `wanted` cycles.
    pub(crate) fn short_memory(&self, wanted: u32) -> String {
        format!(
            "memory = {} is too short for these links, so a peer may be forgotten and a settled \
             run may collide again; they need {wanted}, or set protocol.memory to \"auto\"",
            self.settings.memory.get()
        )
    }
}
