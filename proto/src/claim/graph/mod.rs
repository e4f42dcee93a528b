//! `claim` on an ideal graph: one guaranteed slot for each station, and auctions for the time that is left.
//!
//! [`guarantee`] finds the slot. Extra time comes in [cells](crate::cells): a station bids for them in its
//! beacon, each peer is an [`arbiter`] in its digest, and a cell that all of them grant is taken.
//! For a while after its rivals or its slot change, a station puts cells up for auction again: see [`trade`].
//! Its packets and the [motion](super::motion) around it change what it asks for: see [`bidder`].

mod arbiter;
mod auction;
mod bidder;
mod guarantee;
mod outlook;
mod party;
#[cfg(test)]
mod tests;
mod trade;

use super::declared::Declared;
use super::demand::{Planner, usage};
use super::motion::Motion;
use crate::cells::Cells;
use crate::chance::Stream;
use crate::holding::Holding;
use crate::note::Note;
use crate::note::auction::{Ruling, Stake, URGENT};
use crate::note::demand::Demand;
use crate::policy::{NoOptions, Policy, Start};
use crate::settings::Settings;
use crate::state::State;
use crate::view::View;
use guarantee::{Guarantee, Standing};
use outlook::Outlook;
use std::sync::Arc;

#[derive(Debug, Clone)]
pub(crate) struct GraphClaim {
    guarantee: Guarantee,
    /// That of the guaranteed state, until that or a rival's moves.
    standing: Option<Standing>,
    declared: Declared<Stake>,
    planner: Planner,
    motion: Motion,
    /// Cycles left to trade.
    trading: u8,
    /// Cells lost to noise. Around a circle of one-way links they would change hands for ever.
    shunned: Cells,
    content: bool,
}

impl Policy for GraphClaim {
    const NAME: &'static str = "claim";
    type Options = NoOptions;

    fn new(_: &Start<'_>, _: &NoOptions, _: &mut Stream) -> Self {
        Self {
            guarantee: Guarantee::new(State::ALONE),
            standing: None,
            declared: Declared::new(State::ALONE, Stake::default()),
            planner: Planner::default(),
            motion: Motion::default(),
            trading: 0,
            shunned: Cells::NONE,
            content: false,
        }
    }

    fn holding(&self) -> &Holding {
        &self.declared.holding
    }

    fn beacon_note(&self) -> Note {
        Note::Stake(self.declared.note.clone()).with_demand(self.declared.demand.as_ref())
    }

    fn digest_note(&self, view: &View<'_>) -> Note {
        Note::Ruling(Arc::new(arbiter::rule(view))).with_usage(usage::summarise(view))
    }

    fn digest_depends_on(note: &Note) -> bool {
        note.ruling().is_some_and(Ruling::reports_noise)
    }

    fn decide(&mut self, view: &View<'_>, chance: &mut Stream) {
        self.planner.follow(view);
        self.motion.follow(view);
        self.standing.take_if(|_| view.rivals_moved);
        if self.content && !view.changed && self.planner.is_idle() {
            return;
        }
        let (bound, moving, mut view) = (view.bounds.upper, self.motion.moving, *view);
        view.bounds.upper = self.motion.refine(bound).max(self.planner.coarsest());
        let (view, before) = (&view, self.guarantee.state);
        let (mut stake, mut demand) = (Stake::clone(&self.declared.note), self.declared.demand());
        self.trading = if view.regrouped { trade::CYCLES } else { self.trading.saturating_sub(1) };
        let standing = *self.standing.get_or_insert_with(|| Standing::new(view, before));
        let outlook = Outlook::new(view, before.channel, &stake, moving);
        let reserved = standing.reserved | self.motion.home_cells();
        let spare = self.settle(&outlook, reserved, &mut stake);

        let (common, home) = (stake.held - demand.unicast, self.motion.home());
        self.guarantee.keep_clear(view, standing, &outlook, common, home, chance);
        let after = self.guarantee.state;
        if after.channel != before.channel {
            stake.bids.remove(Cells::ALL);
            stake.held = Cells::NONE;
        } else if (bound..self.planner.coarsest()).contains(&before.slot.resolution())
            && !standing.clashes
        {
            // It has made room for demand, and holds the rest of its slot until somebody needs that.
            stake.held |= Cells::under(before.slot) - reserved - outlook.noise;
            // An urgent bid for a cell of its own would wait for ever.
            stake.bids.remove(stake.held);
        }
        self.planner.allot(after, &mut stake.held, &mut stake.bids, &mut demand, !moving);
        demand.evicts = demand.evicts.filter(|_| !stake.bids.is_empty());

        let is_free = |guarantee: &Guarantee, stake: &Stake| {
            stake.bids.is_empty() && (moving || (guarantee.state == before && !view.regrouped))
        };
        if is_free(&self.guarantee, &stake) && (moving || !standing.clashes) {
            let missing =
                self.guarantee.widen(view, &outlook, stake.held - demand.unicast, home, chance);
            stake.held -= missing;
            demand.unicast -= missing;
            stake.bid(missing, |_| URGENT);
            let closed = reserved | outlook.noise | outlook.revoked | self.shunned;
            if is_free(&self.guarantee, &stake)
                && !self.bid_for_packets(view, closed, &mut stake, &mut demand, chance)
            {
                self.deal(view, &mut stake, spare, demand.needed | demand.timely, chance);
            }
        }
        if self.guarantee.state != before {
            (self.trading, self.standing) = (trade::CYCLES, None);
        }
        self.content = is_free(&self.guarantee, &stake)
            && self.guarantee.is_at_ease()
            && self.trading == 0
            && spare.idle.is_empty()
            && stake == *self.declared.note
            && self.planner.is_idle()
            && !moving;
        self.declared.adopt(self.guarantee.state, stake, demand);
    }

    fn is_content(&self) -> bool {
        self.content
    }

    fn place(&mut self, state: State) {
        (self.guarantee, self.standing, self.content) = (Guarantee::new(state), None, false);
        let stake = Stake { round: self.declared.note.round, ..Stake::default() };
        self.declared.adopt(state, stake, Demand::default());
    }

    fn scramble(&mut self, _settings: &Settings, chance: &mut Stream) {
        let mut any = || Cells::from_words(chance.word(), chance.word());
        let (held, wishes, bids, shunned) = (any(), any(), any(), any());
        let mut stake = Stake { held, wishes, round: chance.word() as u8, ..Stake::default() };
        stake.bid(bids - held, |_| chance.word() as u8);
        self.shunned = shunned;
        self.guarantee.troubled = chance.word() as u32;
        self.trading = chance.below(trade::CYCLES.into()) as u8;
        let demand = self.planner.scramble(stake.held, wishes, shunned);
        self.declared.adopt(self.guarantee.state, stake, demand);
    }
}
