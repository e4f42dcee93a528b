//! `claim` on an ideal graph: one guaranteed slot for each station, and auctions for the time that is left.
//!
//! [`guarantee`] finds the slot. Extra time comes in [cells](crate::cells): a station bids for them in its
//! beacon, each peer is an [`arbiter`] in its digest, and a cell that all of them grant is taken.
//! For a while after its rivals or its slot change, a station puts cells up for auction again: see [`trade`].

mod arbiter;
mod guarantee;
mod outlook;
#[cfg(test)]
mod tests;
mod trade;

use crate::cells::Cells;
use crate::chance::Stream;
use crate::holding::Holding;
use crate::note::Note;
use crate::note::auction::{Ruling, Stake, URGENT};
use crate::policy::{NoOptions, Policy, Start};
use crate::settings::Settings;
use crate::state::State;
use crate::view::View;
use guarantee::{Guarantee, Standing};
use outlook::Outlook;
use std::sync::Arc;
use trade::Phase;

#[derive(Debug, Clone)]
pub(crate) struct GraphClaim {
    guarantee: Guarantee,
    stake: Arc<Stake>,
    holding: Holding,
    /// Cycles left to trade.
    trading: u8,
    /// Cells lost to noise. Around a circle of one-way links they would change hands for ever.
    shunned: Cells,
    content: bool,
}

impl GraphClaim {
    /// `wished` are the idle cells whose bidders the arbiters have counted.
    fn deal(
        &self,
        view: &View<'_>,
        stake: &mut Stake,
        idle: Cells,
        wished: Cells,
        chance: &mut Stream,
    ) {
        let slot = self.guarantee.state.slot;
        match Phase::of(view.cycle) {
            Phase::Wish => stake.wishes = idle,
            Phase::Bid if wished.is_empty() => {}
            Phase::Bid => stake.bid(wished, trade::ranks(view, self.holding.share())),
            Phase::Release => stake.held -= trade::release(slot, stake.held, self.trading, chance),
            Phase::Rest => {}
        }
    }

    /// Keeps the holding and the stake that it has where they are still right, so that the
    /// messages stay the same allocations.
    fn adopt(&mut self, stake: Stake) {
        let guaranteed = self.guarantee.state;
        if self.holding.guaranteed() != Some(guaranteed) || stake.held != self.stake.held {
            self.holding = stake.held.holding_with(guaranteed);
        }
        if *self.stake != stake {
            self.stake = Arc::new(stake);
        }
    }
}

impl Policy for GraphClaim {
    const NAME: &'static str = "claim";
    type Options = NoOptions;

    fn new(_: &Start<'_>, _: &NoOptions, _: &mut Stream) -> Self {
        Self {
            guarantee: Guarantee::new(State::ALONE),
            stake: Arc::default(),
            holding: State::ALONE.into(),
            trading: 0,
            shunned: Cells::NONE,
            content: false,
        }
    }

    fn holding(&self) -> &Holding {
        &self.holding
    }

    fn beacon_note(&self) -> Note {
        Note::Stake(self.stake.clone())
    }

    fn digest_note(&self, view: &View<'_>) -> Note {
        Note::Ruling(Arc::new(arbiter::rule(view)))
    }

    fn digest_depends_on(note: &Note) -> bool {
        note.ruling().is_some_and(Ruling::reports_noise)
    }

    fn decide(&mut self, view: &View<'_>, chance: &mut Stream) {
        if self.content && !view.changed {
            return;
        }
        let (before, mut stake) = (self.guarantee.state, Stake::clone(&self.stake));
        self.trading = if view.regrouped { trade::CYCLES } else { self.trading.saturating_sub(1) };
        let standing = Standing::new(view, before);
        let outlook = Outlook::new(view, before.channel, &stake);

        let shuns = self.trading == 0 && !outlook.noise.is_empty();
        self.shunned =
            if shuns { self.shunned | (stake.held & outlook.noise) } else { Cells::NONE };
        stake.held = (stake.held | outlook.won) - outlook.revoked - standing.reserved;
        stake.bids.remove(outlook.won | outlook.refused | standing.reserved);
        let closed = outlook.busy | outlook.revoked | standing.reserved | self.shunned;
        let idle = Cells::ALL - closed - stake.held;
        let wished = std::mem::take(&mut stake.wishes) & idle;

        self.guarantee.keep_clear(view, standing, &outlook, stake.held, chance);
        if self.guarantee.state.channel != before.channel {
            stake.bids.remove(Cells::ALL);
        }
        let is_free = |guarantee: &Guarantee, stake: &Stake| {
            guarantee.state == before && stake.bids.is_empty() && !view.regrouped
        };
        if is_free(&self.guarantee, &stake) && !standing.clashes {
            let missing = self.guarantee.widen(view, &outlook, stake.held, chance);
            stake.bid(missing, |_| URGENT);
            if is_free(&self.guarantee, &stake) {
                self.deal(view, &mut stake, idle, wished, chance);
            }
        }
        if self.guarantee.state != before {
            self.trading = trade::CYCLES;
        }
        self.content = is_free(&self.guarantee, &stake)
            && self.guarantee.is_at_ease()
            && self.trading == 0
            && idle.is_empty()
            && stake == *self.stake;
        self.adopt(stake);
    }

    fn is_content(&self) -> bool {
        self.content
    }

    fn place(&mut self, state: State) {
        self.content = false;
        self.guarantee = Guarantee::new(state);
        self.adopt(Stake { round: self.stake.round, ..Stake::default() });
    }

    fn scramble(&mut self, _settings: &Settings, chance: &mut Stream) {
        let mut any = || Cells::from_words(chance.word(), chance.word());
        let (held, wishes, bids, shunned) = (any(), any(), any(), any());
        let mut stake = Stake { held, wishes, round: chance.word() as u8, ..Stake::default() };
        stake.bid(bids - held, |_| chance.word() as u8);
        self.shunned = shunned;
        self.guarantee.troubled = chance.word() as u32;
        self.trading = chance.below(trade::CYCLES.into()) as u8;
        self.adopt(stake);
    }
}
