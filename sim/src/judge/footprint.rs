//! A holding in brief. It spares the judge most of its work where nothing collides.

use slotmesh_proto::{Holding, Resolution, Slot};

/// One bit of a footprint stands for a slot of this resolution.
const GRAIN: Resolution = Resolution::clamped(u128::BITS.ilog2());

#[derive(Debug, Clone, Copy, Default)]
#[repr(Rust, packed(4))]
pub(crate) struct Footprint {
    /// The slots of [`GRAIN`] that the holding overlaps, on any channel.
    pub(super) touched: u128,
    /// Its length, in [`Slot::UNITS`].
    pub(super) units: u32,
    pub(super) has_unicast: bool,
    /// That of its guaranteed slot.
    pub resolution: Option<Resolution>,
}

impl Footprint {
    pub(super) fn of(holding: &Holding) -> Self {
        let (mut touched, mut units) = (0, 0);
        for state in holding.iter() {
            let bits = state.slot.indices_at(GRAIN);
            touched |= u128::MAX >> (u128::BITS - (bits.end - bits.start)) << bits.start;
            units += Slot::UNITS >> state.slot.resolution().bits();
        }
        let resolution = holding.guaranteed().map(|state| state.slot.resolution());
        Self { touched, units, has_unicast: !holding.split().1.is_empty(), resolution }
    }

    /// The holding's [share](Holding::share).
    pub fn share(self) -> f64 {
        f64::from(self.units) / f64::from(Slot::UNITS)
    }
}
