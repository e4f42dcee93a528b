//! The paper's protocol: votes with annealing, and refinement where they get stuck.

mod ballot;

use crate::chance::Stream;
use crate::holding::Holding;
use crate::policy::{NoOptions, Policy, Start};
use crate::settings::{ResolutionRule, Settings};
use crate::slot::{Resolution, Slot};
use crate::state::State;
use crate::view::{Bounds, View};
use ballot::Ballot;
use std::sync::Arc;

/// In units of `still_cycles`: long enough for a rival to notice that it is stuck and to act.
const WAIT: u32 = 3;

#[derive(Debug, Clone)]
pub(crate) struct Vote {
    state: State,
    holding: Holding,
    /// The paper's J.
    strength: f64,
    /// Whether the state clashes with no rival. None until the next look.
    clear: Option<bool>,
    /// The last count, for as long as neither the state nor the view has changed.
    ballot: Option<Arc<Ballot>>,
    /// Whether the resolution is one that the rule allows.
    within_limits: bool,
    bounds: Bounds,
    /// Cycles since the view last changed.
    still: u32,
    /// Cycles since the rivals or the bounds last changed.
    steady: u32,
    /// Cycles since the station was last clear or last refined.
    troubled: u32,
    /// Cycles left before the next coin flip.
    yielding: u32,
    /// Cycles left to sit on a coarser rival.
    evicting: u32,
    /// Cycles left to look for a coarser slot.
    coarsening: u32,
}

impl Vote {
    /// Keeps the clocks, and says whether the station is clear.
    fn observe(&mut self, view: &View<'_>) -> bool {
        let settings = view.settings;
        let count = |cycles: u32, restart| if restart { 0 } else { cycles.saturating_add(1) };
        self.still = count(self.still, view.changed);
        self.steady = count(self.steady, view.regrouped || view.bounds != self.bounds);
        if view.regrouped && settings.reheat {
            self.strength = settings.strength.get();
            self.troubled = 0;
        }
        let fell = view.bounds.lower < self.bounds.lower || view.bounds.upper < self.bounds.upper;
        if fell && settings.coarsen {
            self.coarsening = WAIT * settings.still_cycles.get();
        }
        self.bounds = view.bounds;

        self.ballot.take_if(|_| view.changed || view.rivals_moved);
        let clear = self.clear.filter(|_| !view.changed);
        let clear = clear.unwrap_or_else(|| !view.rivals().any(|r| r.clashes_with(self.state)));
        self.clear = Some(clear);
        self.troubled = count(self.troubled, clear);
        self.yielding = self.yielding.saturating_sub(1);
        self.evicting = if clear { 0 } else { self.evicting.saturating_sub(1) };
        clear
    }

    fn vote(&mut self, view: &View<'_>, chance: &mut Stream) -> Option<State> {
        let ballot = self.ballot.get_or_insert_with(|| Ballot::count(view, self.state).into());
        ballot.draw(self.strength, chance)
    }

    fn is_stuck(&self, settings: &Settings) -> bool {
        let patience = settings.patience.get();
        self.still >= settings.still_cycles.get() || (patience > 0 && self.troubled >= patience)
    }

    /// "Dynamically Adjusting the Number of States". None leaves the choice to the votes.
    fn refine(&mut self, view: &View<'_>, most: Resolution, chance: &mut Stream) -> Option<State> {
        let settings = view.settings;
        if !settings.refine || !self.is_stuck(settings) || self.yielding > 0 {
            return None;
        }
        if settings.coin && chance.coin() {
            // Twins part only if this one hears of the other's move before it flips again.
            let lag = view.peers.iter().map(|peer| peer.lag(view.cycle)).min().unwrap_or(0);
            let heard = view.peers.iter().any(|peer| peer.digest.is_some());
            let longest =
                if settings.memory.is_auto() && heard { lag } else { settings.memory.get() };
            self.yielding = WAIT.saturating_mul(lag.min(longest));
            return None;
        }
        self.troubled = 0;
        let resolution = self.state.slot.resolution();
        if let Some(idle) = chance.pick(&view.idle(resolution)) {
            return Some(idle);
        }
        if resolution < most {
            self.strength = settings.strength.get();
            let channels = settings.channels.get();
            return Some(State::random_in(Slot::WHOLE, resolution.finer(), channels, chance));
        }
        if !settings.evict {
            return None;
        }
        if settings.resolution != ResolutionRule::Adaptive {
            // Nobody will refine, and frozen votes move nobody. So pass the collision on until it
            // reaches a station with an idle slot.
            self.evicting = WAIT * settings.still_cycles.get();
            return chance.pick(&least_contested(view, self.state));
        }
        // Were all rivals at their upper bounds, a slot would be idle. So the coarsest is not, and
        // it will refine only if it collides.
        let coarsest = view.rivals().map(|rival| rival.state.slot.resolution()).min()?;
        let states = view.rivals().map(|rival| rival.state);
        let victims: Vec<State> = states.filter(|s| s.slot.resolution() == coarsest).collect();
        let victim = chance.pick(&victims).filter(|_| coarsest < resolution)?;
        self.evicting = WAIT * settings.still_cycles.get();
        Some(State {
            channel: victim.channel,
            ..State::random_in(victim.slot, resolution, 1, chance)
        })
    }

    /// The coarsest idle slot down to `least`, around the present one if possible. Rivals have the
    /// same wish at the same time, hence the coin.
    fn coarsen(
        &mut self,
        view: &View<'_>,
        least: Resolution,
        chance: &mut Stream,
    ) -> Option<State> {
        self.coarsening -= 1;
        if chance.coin() {
            return None;
        }
        (least.bits()..self.state.slot.resolution().bits()).find_map(|bits| {
            let idle = view.idle(Resolution::clamped(bits));
            idle.iter()
                .copied()
                .find(|idle| idle.overlaps(self.state))
                .or_else(|| chance.pick(&idle))
        })
    }
}

/// The coarsest and the finest resolution that the rule allows.
fn limits(view: &View<'_>) -> (Resolution, Resolution) {
    let Bounds { lower, upper } = view.bounds;
    let only = match view.settings.resolution {
        ResolutionRule::Adaptive => return (lower, upper.max(lower)),
        ResolutionRule::Lower => lower,
        ResolutionRule::Upper => upper,
        ResolutionRule::Clique => view.given.unwrap_or(upper),
    };
    (only, only)
}

/// Of the other states at the resolution of `own`, those that clash with the fewest rivals.
fn least_contested(view: &View<'_>, own: State) -> Vec<State> {
    let (resolution, channels) = (own.slot.resolution(), view.settings.channels.get());
    let mut rivals: Vec<_> = view.rivals().collect();
    rivals.sort_unstable_by_key(|rival| (rival.id, !rival.half_duplex));
    rivals.dedup_by_key(|rival| rival.id);
    let on = |slot| (0..channels).map(move |at| State { channel: crate::Channel(at as u8), slot });
    let others = resolution.slots().flat_map(on).filter(|&state| state != own);
    let count = |state| rivals.iter().filter(|rival| rival.clashes_with(state)).count();
    let counted: Vec<_> = others.map(|state| (count(state), state)).collect();
    let fewest = counted.iter().map(|&(count, _)| count).min();
    counted.into_iter().filter(|&(count, _)| Some(count) == fewest).map(|it| it.1).collect()
}

impl Policy for Vote {
    const NAME: &'static str = "vote";
    type Options = NoOptions;

    fn new(start: &Start<'_>, _: &NoOptions, _: &mut Stream) -> Self {
        Self {
            state: State::ALONE,
            holding: State::ALONE.into(),
            strength: start.settings.strength.get(),
            clear: None,
            ballot: None,
            within_limits: false,
            bounds: Bounds::default(),
            still: 0,
            steady: 0,
            troubled: 0,
            yielding: 0,
            evicting: 0,
            coarsening: 0,
        }
    }

    fn holding(&self) -> &Holding {
        &self.holding
    }

    fn decide(&mut self, view: &View<'_>, chance: &mut Stream) {
        let settings = view.settings;
        let clear = self.observe(view);
        let (least, most) = limits(view);
        let resolution = self.state.slot.resolution();
        // Bounds are too low while news is on its way, so nobody coarsens before they are steady.
        let steady = self.steady >= settings.still_cycles.get();
        if resolution <= least {
            self.coarsening = 0;
        }

        let next = if resolution < least || (resolution > most && steady) {
            let allowed = resolution.clamp(least, most);
            let next = State::random_in(self.state.slot, allowed, settings.channels.get(), chance);
            Some(if clear { State { channel: self.state.channel, ..next } } else { next })
        } else if clear {
            (self.coarsening > 0 && steady).then(|| self.coarsen(view, least, chance)).flatten()
        } else if self.evicting > 0 {
            None
        } else {
            self.refine(view, most, chance).or_else(|| self.vote(view, chance))
        };
        if let Some(next) = next {
            // A rival's channel comes from a message, and may be one that does not exist.
            let channel = next.channel.0.min((settings.channels.get() - 1) as u8);
            self.place(State { channel: crate::Channel(channel), ..next });
        }
        self.within_limits = (least..=most).contains(&self.state.slot.resolution());
        self.strength = (self.strength * settings.gamma.get()).min(settings.max_strength.get());
    }

    fn is_content(&self) -> bool {
        self.clear == Some(true) && self.within_limits && self.coarsening == 0
    }

    fn place(&mut self, state: State) {
        if state != self.state {
            self.state = state;
            self.holding = state.into();
            (self.clear, self.ballot) = (None, None);
        }
    }

    fn scramble(&mut self, settings: &Settings, chance: &mut Stream) {
        let wait = WAIT * settings.still_cycles.get();
        self.strength = libm::pow(settings.max_strength.get(), chance.unit());
        self.clear = None;
        self.troubled = chance.below(wait);
        self.evicting = chance.below(wait);
    }
}
