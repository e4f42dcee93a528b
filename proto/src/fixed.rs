//! Stations whose slots are given: those of a user's own schedule, or none at all.

use crate::chance::Stream;
use crate::holding::Holding;
use crate::policy::{NoOptions, Policy, Start};
use crate::state::State;
use crate::view::View;

/// Keeps the slots of its [`Assignment`](crate::Assignment).
#[derive(Debug, Clone)]
pub(crate) struct Fixed(Holding);

impl Policy for Fixed {
    const NAME: &'static str = "fixed";
    type Options = NoOptions;

    fn new(start: &Start<'_>, _: &NoOptions, _: &mut Stream) -> Self {
        Self(start.schedule.cloned().unwrap_or_default())
    }

    fn holding(&self) -> &Holding {
        &self.0
    }

    fn decide(&mut self, _: &View<'_>, _: &mut Stream) {}

    fn is_content(&self) -> bool {
        true
    }

    fn place(&mut self, state: State) {
        self.0 = state.into();
    }
}

/// CSMA has no schedule. Its packets contend for the air in the engine.
pub(crate) type Csma = Silent<false>;

/// Never takes a slot.
#[derive(Debug, Clone)]
pub(crate) struct Silent<const SCHEDULES: bool>;

impl<const SCHEDULES: bool> Policy for Silent<SCHEDULES> {
    const NAME: &'static str = if SCHEDULES { "silent" } else { "csma" };
    const SCHEDULES: bool = SCHEDULES;
    type Options = NoOptions;

    fn new(_: &Start<'_>, _: &NoOptions, _: &mut Stream) -> Self {
        Self
    }

    fn holding(&self) -> &Holding {
        Holding::nothing()
    }

    fn decide(&mut self, _: &View<'_>, _: &mut Stream) {}

    fn is_content(&self) -> bool {
        false
    }
}
