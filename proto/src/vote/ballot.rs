//! The voting rule of Protocols 1 to 3. Line numbers are those of Protocol 1.

use crate::chance::Stream;
use crate::slot::{Resolution, Slot};
use crate::state::{Channel, State};
use crate::station::{View, Voter};

/// The votes on each state at one resolution, slot by slot and channel by channel.
#[derive(Debug)]
pub(super) struct Ballot {
    resolution: Resolution,
    channels: usize,
    votes: Vec<f64>,
}

impl Ballot {
    pub fn count(view: &View<'_>, own: State) -> Self {
        let resolution = own.slot.resolution();
        let channels = view.settings.channels.get() as usize;
        // Line 2.
        let mut votes = vec![0.0; resolution.slot_count() as usize * channels];
        let mut openings = Openings::default();
        view.for_each_voter(|voter| {
            let weight = f64::from(voter.weight);
            let clash = voter.others().any(|other| voter.clashes(other, own));
            if clash {
                // Lines 7 and 8.
                let open = openings.find(&voter, own, channels);
                let states = open.iter().filter(|&&open| open).count() * channels;
                for (slot, _) in votes.chunks_mut(channels).zip(open).filter(|(_, open)| **open) {
                    slot.iter_mut().for_each(|votes| *votes += weight / states as f64);
                }
            } else {
                // Line 5.
                votes[own.slot.index() as usize * channels + usize::from(own.channel.0)] += weight;
            }
        });
        // Lines 11 and 12.
        if votes.iter().filter(|&&votes| votes > 0.0).count() > 1 {
            votes.iter_mut().for_each(|votes| *votes += view.settings.epsilon.get());
        }
        Self { resolution, channels, votes }
    }

    /// Line 14: a state with votes, in proportion to `exp(strength * votes)`.
    pub fn draw(mut self, strength: f64, chance: &mut Stream) -> Option<State> {
        // Measured from the largest, no exponent overflows.
        let most = self.votes.iter().copied().fold(0.0, f64::max);
        let (mut total, mut previous) = (0.0, (0.0, 0.0));
        for votes in &mut self.votes {
            if *votes > 0.0 {
                if *votes != previous.0 {
                    previous = (*votes, libm::exp(strength * (*votes - most)));
                }
                total += previous.1;
            }
            *votes = total;
        }
        let mark = chance.unit() * total;
        let at = self.votes.iter().position(|&so_far| so_far > mark)?;
        Some(State {
            channel: Channel((at % self.channels) as u8),
            slot: Slot::new(self.resolution, (at / self.channels) as u32),
        })
    }
}

/// Finds open slots, and keeps its buffers from voter to voter.
#[derive(Default)]
struct Openings {
    /// Each member's slot, and its channel unless it occupies them all.
    members: Vec<(Slot, Option<Channel>)>,
    busy: Vec<bool>,
    open: Vec<bool>,
}

impl Openings {
    /// For each slot at `own`'s resolution: whether on some channel nobody in the group overlaps
    /// it, or two members overlap each other inside it.
    fn find(&mut self, voter: &Voter<'_>, own: State, channels: usize) -> &[bool] {
        let resolution = own.slot.resolution();
        let member = |state: State, centre: bool| (state.slot, (!centre).then_some(state.channel));
        self.members.clear();
        self.members.push(member(own, voter.around_self));
        voter.others().for_each(|other| self.members.push(member(other.state, other.half_duplex)));
        // In this order, a slot that overlaps an earlier one lies inside it.
        self.members
            .sort_unstable_by_key(|(slot, _)| slot.span().start << 5 | slot.resolution().bits());

        self.open.clear();
        self.open.resize(resolution.slot_count() as usize, false);
        for channel in (0..channels).map(|channel| Channel(channel as u8)) {
            self.busy.clear();
            self.busy.resize(self.open.len(), false);
            let mut covered = 0;
            for (slot, _) in self.members.iter().filter(|(_, on)| on.is_none_or(|on| on == channel))
            {
                let marks =
                    if slot.span().start < covered { &mut self.open } else { &mut self.busy };
                let indices = slot.indices_at(resolution);
                marks[indices.start as usize..indices.end as usize].fill(true);
                covered = covered.max(slot.span().end);
            }
            self.open.iter_mut().zip(&self.busy).for_each(|(open, busy)| *open |= !busy);
        }
        &self.open
    }
}

#[cfg(test)]
mod tests;
