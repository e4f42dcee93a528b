//! The voting rule of Protocols 1 to 3. Line numbers are those of Protocol 1.

use crate::chance::Stream;
use crate::slot::{Resolution, Slot};
use crate::state::{Channel, State};
use crate::view::{View, Voter};
use std::ops::Range;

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
            // Groups are small, and a loop without branches is through them sooner than `any`.
            let clash =
                voter.others().fold(false, |clash, other| clash | voter.clashes(other, own));
            if clash {
                // Lines 7 and 8.
                let open = openings.find(&voter, own, channels);
                let states = open.iter().filter(|&&open| open).count() * channels;
                let share = weight / states.max(1) as f64;
                for (slot, &open) in votes.chunks_exact_mut(channels).zip(open) {
                    slot.iter_mut().for_each(|votes| *votes += share * f64::from(u8::from(open)));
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
    pub fn draw(&self, strength: f64, chance: &mut Stream) -> Option<State> {
        // Measured from the largest, no exponent overflows.
        let most = self.votes.iter().copied().fold(0.0, f64::max);
        let (mut total, mut previous) = (0.0, (0.0, 0.0));
        let add = |&votes: &f64| {
            if votes > 0.0 {
                if votes != previous.0 {
                    previous = (votes, libm::exp(strength * (votes - most)));
                }
                total += previous.1;
            }
            total
        };
        let sums: Vec<f64> = self.votes.iter().map(add).collect();
        let mark = chance.unit() * total;
        let at = sums.iter().position(|&so_far| so_far > mark)?;
        Some(State {
            channel: Channel((at % self.channels) as u8),
            slot: Slot::new(self.resolution, (at / self.channels) as u32),
        })
    }
}

/// Room for so many members saves growing the buffer step by step.
const USUAL_GROUP: usize = 32;

/// Finds open slots, and keeps its buffers from voter to voter.
#[derive(Default)]
struct Openings {
    /// Each member's slot, and its channel unless it occupies them all.
    members: Vec<(Slot, Option<Channel>)>,
    /// On one channel, a bit for each of the finest member's slots: taken once, and taken twice.
    taken: Vec<[u64; 2]>,
    open: Vec<bool>,
}

impl Openings {
    /// For each slot at `own`'s resolution: whether on some channel nobody in the group overlaps
    /// it, or two members overlap each other inside it.
    fn find(&mut self, voter: &Voter<'_>, own: State, channels: usize) -> &[bool] {
        let resolution = own.slot.resolution();
        let member = |state: State, centre: bool| (state.slot, (!centre).then_some(state.channel));
        self.members.clear();
        self.members.reserve(USUAL_GROUP);
        self.members.push(member(own, voter.around_self));
        voter.others().for_each(|other| self.members.push(member(other.state, other.half_duplex)));
        let finest =
            self.members.iter().fold(resolution, |finest, (slot, _)| finest.max(slot.resolution()));
        let bits = |slot: Slot| {
            let Range { start, end } = slot.indices_at(finest);
            let mask = u64::MAX >> (64 - (end - start).min(64)) << (start % 64);
            (start as usize / 64..(end as usize).div_ceil(64), mask)
        };

        self.open.clear();
        self.open.resize(resolution.slot_count() as usize, false);
        for channel in (0..channels).map(|channel| Channel(channel as u8)) {
            self.taken.clear();
            self.taken.resize(finest.slot_count().div_ceil(64) as usize, [0; 2]);
            for &(slot, _) in
                self.members.iter().filter(|(_, on)| on.is_none_or(|on| on == channel))
            {
                let (words, mask) = bits(slot);
                for [once, twice] in &mut self.taken[words] {
                    *twice |= *once & mask;
                    *once |= mask;
                }
            }
            for (slot, open) in resolution.slots().zip(&mut self.open) {
                let (words, mask) = bits(slot);
                let [once, twice] =
                    self.taken[words].iter().fold([0; 2], |a, b| [a[0] | b[0], a[1] | b[1]]);
                *open |= (once & mask == 0) | (twice & mask != 0);
            }
        }
        &self.open
    }
}

#[cfg(test)]
mod tests;
