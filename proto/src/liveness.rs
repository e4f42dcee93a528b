//! What `memory = "auto"` comes to on each of a station's links.

use crate::bounded::Probability;
use crate::chance;
use crate::ids::{Cycle, StationId};
use crate::link::{Audible, LinkModel};

/// The least memory once the real network has lost a message, since no model says how it loses.
const UNDER_REAL_LOSS: u32 = 32;

#[derive(Debug, Clone, Default)]
pub(crate) struct Liveness {
    /// On a link that has no loss of its own.
    plain: Option<u32>,
    /// A hash of the link model and of the links' own losses.
    links: u64,
    longest_delay: u32,
    /// Messages are under way that were sent before the links changed, so gaps say nothing yet.
    held_until: Cycle,
    real_loss: bool,
}

impl Liveness {
    /// Takes the links as they are from `cycle` on.
    pub fn follow(&mut self, cycle: Cycle, model: &LinkModel, mask: &[Audible]) {
        let LinkModel { loss, burst, delay, jitter, duplicate, reorder } = *model;
        let model_words =
            [loss.get(), burst.get(), delay.get(), jitter.get(), duplicate.get(), reorder.get()];
        let lossy = mask.iter().filter(|from| from.loss.get() > 0.0);
        let links = lossy.fold(chance::hash(0, &model_words.map(f64::to_bits)), |hash, from| {
            chance::hash(hash, &[from.id.0.into(), from.loss.get().to_bits()])
        });
        if std::mem::replace(&mut self.links, links) != links {
            let before = std::mem::replace(&mut self.longest_delay, model.longest_delay());
            let until = cycle.0.saturating_add(before.max(self.longest_delay));
            self.held_until = self.held_until.max(Cycle(until));
            self.plain = model.memory(Probability::default());
        }
    }

    /// A message that the link model let through did not come in time.
    pub fn note_real_loss(&mut self) {
        self.real_loss = true;
    }

    pub fn is_held(&self, cycle: Cycle) -> bool {
        cycle < self.held_until
    }

    /// The silent cycles after which `peer` is forgotten. None while its silence says nothing.
    pub fn memory(
        &self,
        cycle: Cycle,
        model: &LinkModel,
        mask: &[Audible],
        peer: StationId,
    ) -> Option<u32> {
        let link = mask.binary_search_by_key(&peer, |from| from.id).map(|at| mask[at].loss);
        let memory = match link {
            _ if self.is_held(cycle) => None,
            Ok(own_loss) if own_loss.get() > 0.0 => model.memory(own_loss),
            _ => self.plain,
        };
        memory.map(|cycles| if self.real_loss { cycles.max(UNDER_REAL_LOSS) } else { cycles })
    }
}
