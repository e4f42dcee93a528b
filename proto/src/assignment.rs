//! What the coordinator tells a station of its place in the network.

use crate::holding::Holding;
use crate::ids::Cycle;
use crate::link::{Audible, LinkModel};
use crate::message::Receivers;
use crate::radio::Sensed;
use crate::slot::Resolution;
use crate::state::State;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Something done to a station once.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Order {
    /// It forgets all that it heard, and takes an arbitrary state.
    Scramble,
    /// It takes this state.
    Place(State),
    /// The one and then the other.
    ScrambleAndPlace(State),
}

impl Order {
    /// The one order that does this and then `next`.
    #[must_use]
    pub fn then(self, next: Self) -> Self {
        match (self, next) {
            (Self::Scramble | Self::ScrambleAndPlace(_), Self::Place(state)) => {
                Self::ScrambleAndPlace(state)
            }
            _ => next,
        }
    }
}

/// A station's place in the network. Each one replaces the last in full.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Assignment {
    /// The cycle in which the station last joined.
    pub joined: Cycle,
    /// Sorted by id.
    pub mask: Vec<Audible>,
    /// Whom it sends to.
    pub receivers: Receivers,
    /// What happens to the messages that it hears.
    pub link: LinkModel,
    /// Under the clique rule.
    pub resolution: Option<Resolution>,
    /// The latest order, and the cycle for which it was given.
    pub order: Option<(Cycle, Order)>,
    /// Under a physical radio, for a protocol that [senses](crate::policy::Policy::SENSES).
    pub sensed: Option<Arc<Sensed>>,
    /// The slots that it starts with under a fixed schedule.
    pub schedule: Option<Holding>,
}
