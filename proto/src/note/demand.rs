//! What `claim` adds to its notes where there are packets. Every value of these types is safe to act on.

use super::Note;
use super::auction::Lane;
use crate::cells::Cells;
use crate::ids::StationId;
use crate::marks::Marks;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// How readily a holder gives up a cell. For a cell that it needs, this is how many it has that it
/// needs, so the poorest comes first.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Wealth(pub u8);

impl Wealth {
    /// Above that of any cell that is needed.
    pub const ENOUGH: Self = Self(u8::MAX - 2);
    /// Of a cell that only shortens a wait.
    pub const TIMELY: Self = Self(u8::MAX - 1);
    /// Of a cell that is held because nobody had a use for it, or is not held at all.
    pub const SPARE: Self = Self(u8::MAX);

    pub fn of(cells: u32) -> Self {
        Self(cells.min(Self::ENOUGH.0.into()) as u8)
    }
}

/// In a beacon: what the sender's extra time and its bids are for.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Demand {
    /// Sorted.
    pub(crate) next_hops: Box<[StationId]>,
    /// Of the cells that it holds or bids for, those that are for its next hops alone.
    pub(crate) unicast: Cells,
    /// Of those that it holds, the ones that its packets need, and the ones that they wait less for.
    pub(crate) needed: Cells,
    pub(crate) timely: Cells,
    /// The cells that it lacks.
    pub(crate) short: u8,
    /// Holders that are richer than this give way to its bids. None if it bids for spare time.
    pub(crate) evicts: Option<Wealth>,
    /// Under a physical radio: the cells that it will bid for once they are open.
    pub(crate) sought: Cells,
    /// Under a physical radio: cells that a station nearby needs, so that nobody is to have spare time
    /// there. Each is marked with how often it may still be passed on.
    pub(crate) protected: Marks,
}

/// In a digest: the demand of the sender's peers.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Usage {
    /// Their cells that are not spare, by wealth and channel.
    pub(crate) lanes: Box<[(Wealth, Lane)]>,
    /// The cells that they lack together.
    pub(crate) short: u8,
}

impl Demand {
    pub(crate) fn wealth(&self) -> Wealth {
        Wealth::of(self.needed.count())
    }

    /// Its cells that are not spare.
    pub(crate) fn uses(&self) -> [(Wealth, Cells); 2] {
        [(self.wealth(), self.needed), (Wealth::TIMELY, self.timely)]
    }

    /// Those that it keeps against a bid that evicts whoever is richer than `wealth`.
    pub(crate) fn keeps(&self, wealth: Wealth) -> Cells {
        let kept = self.uses().into_iter().filter(|&(own, _)| own <= wealth);
        kept.map(|(_, cells)| cells).collect()
    }
}

impl Note {
    pub(crate) fn demand(&self) -> Option<&Demand> {
        match self {
            Self::StakeWith(_, demand) | Self::RequestWith(_, demand) => Some(demand),
            _ => None,
        }
    }

    pub(crate) fn usage(&self) -> Option<&Usage> {
        match self {
            Self::RulingWith(_, usage) | Self::FeedbackWith(_, usage) => Some(usage),
            _ => None,
        }
    }

    /// A stake or a request, with `demand` if there is any.
    pub(crate) fn with_demand(self, demand: Option<&Arc<Demand>>) -> Self {
        match (self, demand) {
            (Self::Stake(stake), Some(demand)) => Self::StakeWith(stake, demand.clone()),
            (Self::Request(request), Some(demand)) => Self::RequestWith(request, demand.clone()),
            (note, _) => note,
        }
    }

    /// A ruling or feedback, with `usage` if there is any.
    pub(crate) fn with_usage(self, usage: Option<Usage>) -> Self {
        match (self, usage) {
            (Self::Ruling(ruling), Some(usage)) => Self::RulingWith(ruling, usage.into()),
            (Self::Feedback(feedback), Some(usage)) => Self::FeedbackWith(feedback, usage.into()),
            (note, _) => note,
        }
    }
}
