//! `claim`: one guaranteed slot for each station, and auctions for the time that is left.
//!
//! [`guarantee`] finds the slot. Extra time comes in [`cells`]: a station bids for them in its
//! beacon, each peer is an [`arbiter`] in its digest, and a cell that all of them grant is taken.
//! For a while after its rivals change, a station puts cells up for auction again: see [`trade`].

mod arbiter;
mod cells;
mod guarantee;
mod notes;
mod outlook;
mod trade;

pub use notes::{Ruling, Stake};

use crate::chance::Stream;
use crate::message::Note;
use crate::policy::Policy;
use crate::settings::Settings;
use crate::slot::Slot;
use crate::state::{Channel, Holding, State};
use crate::station::View;
use cells::{CELL, Cells};
use guarantee::Standing;
use notes::URGENT;
use outlook::Outlook;
use std::sync::Arc;

/// After this many cycles a station stops waiting for a rival to move, which may not hear of it.
const PATIENCE: u8 = 8;

#[derive(Debug, Clone)]
pub(crate) struct Claim {
    guaranteed: State,
    stake: Arc<Stake>,
    holding: Holding,
    /// Cycles for which the guaranteed slot has been spoilt.
    troubled: u8,
    /// Cycles left to trade.
    trading: u16,
    /// Cells lost to noise. Around a circle of one-way links they would change hands for ever.
    shunned: Cells,
    content: bool,
}

impl Claim {
    pub(crate) fn new() -> Self {
        Self {
            guaranteed: State::ALONE,
            stake: Arc::default(),
            holding: State::ALONE.into(),
            troubled: 0,
            trading: 0,
            shunned: Cells::NONE,
            content: false,
        }
    }

    /// Where the guaranteed slot must go to be clear and no coarser than the upper bound.
    fn relocate(
        &mut self,
        view: &View<'_>,
        standing: Standing,
        outlook: &Outlook,
        held: Cells,
        chance: &mut Stream,
    ) -> Option<State> {
        let State { channel, slot } = self.guaranteed;
        let spoilt = standing.clashes || outlook.noise.meets(Cells::under(slot));
        self.troubled = if spoilt { self.troubled.saturating_add(1) } else { 0 };
        let coarse = slot.resolution() < view.bounds.upper;
        let leaves = standing.outranked || (self.troubled > PATIENCE && chance.coin());
        if !leaves && !coarse {
            return None;
        }
        // Extra time is tied to the channel, so only a station without any picks a new one.
        let channel = match held.is_empty() && (leaves || slot == Slot::WHOLE) {
            true => Channel(chance.below(view.settings.channels.get()) as u8),
            false => channel,
        };
        let mut vacancies = guarantee::vacancies(view, channel, outlook.noise);
        if vacancies.is_empty() {
            vacancies = guarantee::vacancies(view, channel, Cells::NONE);
            if !standing.clashes && !coarse {
                // Noise fills the cycle. No move can help, and none is tried until there is news.
                self.troubled = 0;
                return None;
            }
        }
        if !leaves && vacancies.iter().any(|vacancy| vacancy.overlaps(slot)) {
            vacancies.retain(|vacancy| vacancy.overlaps(slot));
        }
        self.troubled = 0;
        let slot = guarantee::choose(view, vacancies, held, outlook.busy, chance)?;
        Some(State { channel, slot })
    }

    /// The upper bound has fallen. The wider slot is won at auction first, so that nothing collides.
    fn widen(
        &mut self,
        view: &View<'_>,
        outlook: &Outlook,
        stake: &mut Stake,
        chance: &mut Stream,
    ) {
        let State { channel, slot: narrow } = self.guaranteed;
        let mut vacancies = guarantee::vacancies(view, channel, outlook.noise);
        if let Some(&around) = vacancies.iter().find(|vacancy| vacancy.overlaps(narrow)) {
            // The cell of a guaranteed slot is closed to all rivals' extra time.
            if view.bounds.upper >= CELL {
                self.guaranteed.slot = around;
                return;
            }
            vacancies = vec![around];
        }
        let Some(slot) = guarantee::choose(view, vacancies, stake.held, outlook.busy, chance)
        else {
            return;
        };
        let missing = Cells::under(slot) - stake.held;
        if missing.is_empty() || view.bounds.upper > CELL {
            self.guaranteed.slot = slot;
        } else {
            stake.bid(missing, |_| URGENT);
        }
    }

    fn adopt(&mut self, guaranteed: State, stake: Stake) {
        if self.holding.guaranteed() != Some(guaranteed) || stake.held != self.stake.held {
            self.holding = stake.held.holding_with(guaranteed);
        }
        self.guaranteed = guaranteed;
        if *self.stake != stake {
            self.stake = Arc::new(stake);
        }
    }
}

impl Policy for Claim {
    fn holding(&self) -> &Holding {
        &self.holding
    }

    fn beacon_note(&self) -> Note {
        Note::Stake(self.stake.clone())
    }

    fn digest_note(&self, view: &View<'_>) -> Note {
        Note::Ruling(Arc::new(arbiter::rule(view)))
    }

    fn decide(&mut self, view: &View<'_>, chance: &mut Stream) {
        if self.content && !view.changed {
            return;
        }
        let (before, mut stake) = (self.guaranteed, Stake::clone(&self.stake));
        self.trading = if view.regrouped { trade::CYCLES } else { self.trading.saturating_sub(1) };
        let standing = Standing::new(view, before);
        let outlook = Outlook::new(view, before.channel, &stake);

        let lost_to_noise = stake.held & outlook.noise;
        self.shunned = if self.trading > 0 { Cells::NONE } else { self.shunned | lost_to_noise };
        stake.held = (stake.held | outlook.won) - outlook.revoked - standing.reserved;
        stake.keep_bids(stake.bids - outlook.won - outlook.refused - standing.reserved);
        let idle = Cells::ALL - outlook.busy - standing.reserved - stake.held - self.shunned;

        if let Some(state) = self.relocate(view, standing, &outlook, stake.held, chance) {
            if state.channel != before.channel {
                stake.keep_bids(Cells::NONE);
            }
            self.guaranteed = state;
        } else if self.troubled == 0 && stake.bids.is_empty() && !view.regrouped {
            if before.slot.resolution() > view.bounds.upper {
                self.widen(view, &outlook, &mut stake, chance);
            }
            if stake.bids.is_empty() && self.guaranteed == before {
                // Who won a refused cell shows only in the next cycle.
                let open = idle - outlook.refused;
                let (guaranteed, left) = (&mut self.guaranteed, self.trading);
                trade::act(guaranteed, &mut stake, open, outlook.receivers, left, chance);
            }
        }
        self.content = self.guaranteed == before
            && stake == *self.stake
            && stake.bids.is_empty()
            && !view.regrouped
            && (self.troubled, self.trading) == (0, 0);
        self.adopt(self.guaranteed, stake);
    }

    fn is_content(&self) -> bool {
        self.content
    }

    fn place(&mut self, state: State) {
        self.content = false;
        self.adopt(state, Stake { round: self.stake.round, ..Stake::default() });
    }

    fn scramble(&mut self, _settings: &Settings, chance: &mut Stream) {
        let mut any = || Cells::from_words(chance.word(), chance.word());
        let (held, bids, shunned) = (any(), any(), any());
        let mut stake = Stake { held, round: chance.word() as u8, ..Stake::default() };
        stake.bid(bids - held, |_| chance.word() as u8);
        self.shunned = shunned;
        self.troubled = chance.word() as u8;
        self.trading = chance.below(trade::CYCLES.into()) as u16;
        self.adopt(self.guaranteed, stake);
    }
}
