//! How fast the stations around one move, as far as it can tell from its rivals.

use crate::cells::Cells;
use crate::slot::{Resolution, Slot};
use crate::view::View;

/// The cycles over which departures are averaged.
const SPAN: f32 = 32.0;
/// The part of the cycles with a departure at which a station counts as moving, and at which it stops
/// doing so. It takes three departures in a short time, so one failure or lost link does not.
const MOVING: [f32; 2] = [0.075, 0.02];
/// The same for moving fast.
const FAST: [f32; 2] = [0.3, 0.12];
/// Among fast stations, guaranteed slots are finer by so many bits, and lie in the cycle's first slot
/// of that resolution.
const FINER: u32 = 3;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Motion {
    crowd: u32,
    /// A moving mean of the cycles in which a rival has gone.
    departures: f32,
    pub moving: bool,
    pub fast: bool,
}

impl Motion {
    pub fn follow(&mut self, view: &View<'_>) {
        // While a network starts or a station joins, rivals only come.
        let before = std::mem::replace(&mut self.crowd, view.crowd);
        let departed = view.settings.adaptive && view.regrouped && view.crowd <= before;
        self.departures += (f32::from(u8::from(departed)) - self.departures) / SPAN;
        if self.departures < MOVING[1] / 2.0 {
            self.departures = 0.0;
        }
        self.moving = self.departures > MOVING[usize::from(self.moving)];
        self.fast = self.departures > FAST[usize::from(self.fast)];
    }

    /// Among fast stations: the time that is for guaranteed slots alone. Most collisions are of a new
    /// rival's guaranteed slot with extra time, and this keeps the two apart.
    pub fn home(self) -> Option<Slot> {
        self.fast.then(|| Slot::new(Resolution::clamped(FINER), 0))
    }

    pub fn home_cells(self) -> Cells {
        self.home().map_or(Cells::NONE, Cells::under)
    }

    /// The resolution at which that time has as many slots as the cycle has at `upper`.
    pub fn refine(self, upper: Resolution) -> Resolution {
        Resolution::clamped(upper.bits() + if self.fast { FINER } else { 0 })
    }
}
