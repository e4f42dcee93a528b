//! Slotted ALOHA: send in each slot with a fixed probability, on a random channel.

use crate::chance::Stream;
use crate::holding::Holding;
use crate::policy::{NoOptions, Policy, Start};
use crate::settings::Settings;
use crate::slot::Resolution;
use crate::state::State;
use crate::view::View;

/// With 64 slots, one cycle already gives a fair estimate of throughput.
const RESOLUTION: Resolution = Resolution::clamped(6);
/// The best probability for two stations, used when the settings give none.
const FOR_A_PAIR: f64 = 0.5;

#[derive(Debug, Clone)]
pub(crate) struct Aloha(Holding);

impl Aloha {
    fn draw(settings: &Settings, chance: &mut Stream) -> Self {
        let probability = settings.probability.map_or(FOR_A_PAIR, |p| p.get());
        let mut states = Vec::new();
        for slot in RESOLUTION.slots() {
            if chance.unit() < probability {
                states.push(State::random_in(slot, RESOLUTION, settings.channels.get(), chance));
            }
        }
        Self(Holding::new(&states).expect("slots of one resolution do not overlap"))
    }
}

impl Policy for Aloha {
    const NAME: &'static str = "aloha";
    const SCHEDULES: bool = false;
    type Options = NoOptions;

    fn new(start: &Start<'_>, _: &NoOptions, chance: &mut Stream) -> Self {
        Self::draw(start.settings, chance)
    }

    fn holding(&self) -> &Holding {
        &self.0
    }

    fn decide(&mut self, view: &View<'_>, chance: &mut Stream) {
        *self = Self::draw(view.settings, chance);
    }

    fn is_content(&self) -> bool {
        false
    }

    fn place(&mut self, state: State) {
        self.0 = state.into();
    }
}
