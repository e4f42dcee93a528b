//! The notes of an auction for cells. Every value of these types is safe to act on:
//! a list that is out of order only makes for a poor answer.

use super::Note;
use crate::cells::Cells;
use crate::counts::Counts;
use crate::ids::StationId;
use crate::marks::Marks;
use crate::state::Channel;
use serde::{Deserialize, Serialize};

/// The rank of a bid for a guaranteed slot. Holders give way to it.
pub(crate) const URGENT: u8 = u8::MAX;

/// In a beacon: the extra time that the sender holds and asks for, on its guaranteed channel.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Stake {
    pub(crate) held: Cells,
    /// Idle cells that it is about to bid for.
    pub(crate) wishes: Cells,
    /// Each with its rank.
    pub(crate) bids: Marks,
    /// Bids are added only under a new number, so that an old answer is never taken for a new one.
    pub(crate) round: u8,
}

/// In a digest: how the sender's air is used, and what it says to the stakes that it heard.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Ruling {
    /// The channels that two or more of its peers use, or with one tuner all that are used.
    pub(crate) lanes: Box<[Lane]>,
    /// For each cell, how many in earshot wish for it.
    pub(crate) demand: Counts,
    /// One for each bidder. A bid that is neither granted nor deferred is refused.
    pub(crate) answers: Box<[Answer]>,
    /// Bids that come first, but must wait until another station has let go.
    pub(crate) deferred: Box<[(StationId, Cells)]>,
    /// Cells that a station must give up or keep out of.
    pub(crate) revoked: Box<[(StationId, Cells)]>,
}

/// The cells held on one channel, whoever holds them.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Lane {
    pub channel: Channel,
    /// By peers that send to the arbiter.
    pub wanted: Cells,
    /// By the others.
    pub unwanted: Cells,
    /// By stations that do not hear the arbiter, and so will never give way.
    pub noise: Cells,
}

/// It is packed because answers are a large part of a simulation's memory.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[repr(Rust, packed)]
pub(crate) struct Answer {
    pub to: StationId,
    pub round: u8,
    pub granted: Cells,
}

impl Stake {
    /// Opens a new round, if there is anything to bid for.
    pub(crate) fn bid(&mut self, cells: Cells, rank: impl FnMut(u32) -> u8) {
        if !cells.is_empty() {
            self.bids = Marks::new(cells, rank);
            self.round = self.round.wrapping_add(1);
        }
    }

    pub(crate) fn urgent(&self) -> Cells {
        self.bids.with(URGENT)
    }
}

impl Note {
    pub(crate) fn stake(&self) -> Option<&Stake> {
        if let Self::Stake(stake) | Self::StakeWith(stake, _) = self { Some(stake) } else { None }
    }

    pub(crate) fn ruling(&self) -> Option<&Ruling> {
        if let Self::Ruling(ruling) | Self::RulingWith(ruling, _) = self {
            Some(ruling)
        } else {
            None
        }
    }
}

impl Ruling {
    /// Whether the sender hears a station that does not hear it.
    pub(crate) fn reports_noise(&self) -> bool {
        self.lanes.iter().any(|lane| !lane.noise.is_empty())
    }

    pub(crate) fn lane(&self, channel: Channel) -> Lane {
        self.lanes.iter().copied().find(|lane| lane.channel == channel).unwrap_or_default()
    }

    /// None if the arbiter had not heard the bids of that round.
    pub(crate) fn granted(&self, to: StationId, round: u8) -> Option<Cells> {
        let answer = self.answers[self.answers.binary_search_by_key(&to, |a| a.to).ok()?];
        (answer.round == round).then_some(answer.granted)
    }

    pub(crate) fn deferred(&self, to: StationId) -> Cells {
        addressed(&self.deferred, to)
    }

    pub(crate) fn revoked(&self, from: StationId) -> Cells {
        addressed(&self.revoked, from)
    }
}

/// The cells that `list`, which is sorted, has for one station.
pub(super) fn addressed(list: &[(StationId, Cells)], to: StationId) -> Cells {
    list.binary_search_by_key(&to, |&(id, _)| id).map_or(Cells::NONE, |at| list[at].1)
}
