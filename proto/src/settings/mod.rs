//! What all the stations of a network agree on: a scenario's `[protocol]` table.

mod memory;
mod options;
mod protocol;

pub use options::Options;
pub use protocol::{BadProtocolName, Protocol, ProtocolName};

use crate::bounded::{Count, Probability, Real};
use serde::{Deserialize, Serialize};

/// How a voting station comes by its resolution.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ResolutionRule {
    /// Starts at the lower bound and refines up to the upper one.
    #[default]
    Adaptive,
    /// The lower bound of Theorem 3.
    Lower,
    /// Its upper bound.
    Upper,
    /// Theorem 4. No station can learn it from its messages, so it is told.
    Clique,
}

/// What all the stations of a network agree on. A protocol reads those that concern it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// The protocol that they follow.
    pub name: Protocol,
    /// The paper's K.
    pub channels: Count<1, 64>,
    /// Whether a radio listens on one channel at a time, and not on all at once.
    pub one_tuner: bool,
    /// The cycles for which a peer is remembered after it sent its last message. By default it
    /// [is `auto`](Count::is_auto): each link then gets what [its losses](crate::LinkModel::memory)
    /// call for, counted from when the last message arrived.
    #[serde(with = "memory")]
    pub memory: Count<1, 100_000>,
    /// Whether stations know one-way links for what they are, and pass on word of them. Without it,
    /// they do so unless `memory` is a number, as it is in scenarios that never had this key.
    pub one_way: Option<bool>,
    /// Whether `claim` follows demand and motion. A scenario that was saved before there was this key
    /// has it off.
    pub adaptive: bool,
    /// How a voting station comes by its resolution.
    pub resolution: ResolutionRule,
    /// Added to every state's votes when they are split.
    pub epsilon: Real<0, 1_000>,
    /// The paper's J at the start, and after each reset.
    pub strength: Real<0, 1_000_000>,
    /// J grows by this factor in each cycle.
    pub gamma: Real<1, 1_000>,
    /// J grows no further.
    pub max_strength: Real<0, 1_000_000_000>,
    /// Whether a stuck station takes an idle slot, or else a finer resolution.
    pub refine: bool,
    /// A colliding station is stuck once its view has been still for this long.
    pub still_cycles: Count<1, 100_000>,
    /// A stuck station acts on a coin flip, so that twins part.
    pub coin: bool,
    /// A station that has collided for this many cycles on end is stuck, whatever its view does.
    /// 0 turns that off.
    pub patience: Count<0, 100_000>,
    /// A stuck station that may not refine further sits on a coarser rival until that one does.
    /// At a fixed resolution it sits on the least contested state, so that a rival moves on.
    pub evict: bool,
    /// J is reset when a rival comes or goes.
    pub reheat: bool,
    /// A station looks for a coarser slot when its bounds fall.
    pub coarsen: bool,
    /// ALOHA's chance of sending in a slot. slotmesh's coordinator fills in the best one.
    pub probability: Option<Probability>,
    /// The settings of a protocol from another crate.
    pub options: Options,
}

impl Settings {
    /// What [`one_way`](Self::one_way) comes to.
    pub fn handles_one_way(&self) -> bool {
        self.one_way.unwrap_or(self.memory.is_auto())
    }

    /// The channels on which one station can receive at the same time.
    pub fn tuners(&self) -> u32 {
        if self.one_tuner { 1 } else { self.channels.get() }
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            name: Protocol::default(),
            channels: Count::clamped(1),
            one_tuner: false,
            memory: memory::auto(),
            one_way: None,
            adaptive: true,
            resolution: ResolutionRule::default(),
            epsilon: Real::clamped(0.01),
            strength: Real::clamped(1.0),
            gamma: Real::clamped(1.01),
            max_strength: Real::clamped(1e6),
            refine: true,
            still_cycles: Count::clamped(10),
            coin: true,
            patience: Count::clamped(100),
            evict: true,
            reheat: true,
            coarsen: true,
            probability: None,
            options: Options::default(),
        }
    }
}
