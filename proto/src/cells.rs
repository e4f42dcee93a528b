//! Extra time is dealt in cells, the 128ths of the cycle.

use crate::holding::Holding;
use crate::ids::StationId;
use crate::slot::{Resolution, Slot};
use crate::state::State;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use std::ops::{BitAnd, BitOr, BitOrAssign, Sub, SubAssign};

pub(crate) const CELL: Resolution = Resolution::clamped(7);
pub(crate) const CELLS: usize = CELL.slot_count() as usize;
const BITMAP_BYTES: usize = CELLS / 8;
/// Room for so many slots saves growing a holding step by step.
const USUAL_SLOTS: usize = 32;

/// A set of cells. It is packed because notes hold many, each beside a four-byte id.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[repr(Rust, packed(4))]
pub(crate) struct Cells(u128);

impl Cells {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self(u128::MAX);

    /// Cell number `index` of the cycle, which repeats.
    pub fn one(index: u32) -> Self {
        Self(1_u128.wrapping_shl(index))
    }

    /// Those that `slot` overlaps.
    pub fn under(slot: Slot) -> Self {
        let cells = slot.indices_at(CELL);
        Self(u128::MAX >> (u128::BITS - (cells.end - cells.start)) << cells.start)
    }

    pub fn from_words(low: u64, high: u64) -> Self {
        Self(u128::from(high) << 64 | u128::from(low))
    }

    /// A bit for each cell, from the lowest of the first byte on.
    pub fn bitmap(self) -> [u8; BITMAP_BYTES] {
        self.0.to_le_bytes()
    }

    fn words(self) -> [u64; 2] {
        [self.0 as u64, (self.0 >> 64) as u64]
    }

    pub fn is_empty(self) -> bool {
        self == Self::NONE
    }

    pub fn count(self) -> u32 {
        self.0.count_ones()
    }

    pub fn meets(self, other: Self) -> bool {
        !(self & other).is_empty()
    }

    pub fn contains(self, cell: u32) -> bool {
        self.words()[cell as usize / 64 % 2] >> (cell % 64) & 1 == 1
    }

    pub fn covers(self, other: Self) -> bool {
        (other - self).is_empty()
    }

    /// Their numbers, in order.
    pub fn iter(self) -> impl Iterator<Item = u32> {
        let ([mut word, mut next], mut first) = (self.words(), 0);
        std::iter::from_fn(move || {
            if word == 0 {
                (word, first) = (std::mem::take(&mut next), u64::BITS);
            }
            let index = (word != 0).then(|| first | word.trailing_zeros())?;
            word &= word - 1;
            Some(index)
        })
    }

    /// The slots of `resolution` that meet these cells, in order. It is no finer than a cell.
    pub fn runs(self, resolution: Resolution) -> impl Iterator<Item = Self> {
        let slots = self.cover(move |first, _| {
            Slot::new(resolution, first >> (CELL.bits() - resolution.bits()))
        });
        slots.map(Self::under)
    }

    /// The fewest slots that make up these cells, in order.
    fn tiles(self) -> impl Iterator<Item = Slot> {
        self.cover(|first, left| {
            let in_a_row = (left.0 >> first).trailing_ones();
            let bits = in_a_row.ilog2().min(first.trailing_zeros());
            Slot::new(Resolution::clamped(CELL.bits() - bits), first >> bits)
        })
    }

    /// Slots until no cell is left. `slot` chooses each, given the first cell that is left, and all.
    fn cover(mut self, slot: impl Fn(u32, Self) -> Slot) -> impl Iterator<Item = Slot> {
        std::iter::from_fn(move || {
            let slot = (!self.is_empty()).then(|| slot(self.0.trailing_zeros(), self))?;
            self -= Self::under(slot);
            Some(slot)
        })
    }

    /// `guaranteed`, then the rest of these cells on its channel in the fewest slots.
    pub fn holding_with(self, guaranteed: State) -> Holding {
        self.holding_for(guaranteed, Self::NONE, &[])
    }

    /// The same, where those in `unicast` are for `next_hops` alone.
    pub fn holding_for(self, guaranteed: State, unicast: Self, next_hops: &[StationId]) -> Holding {
        let (own, state) = (guaranteed.slot, |slot| State { slot, ..guaranteed });
        let extra = self - Self::under(own);
        let mut states = Vec::with_capacity(USUAL_SLOTS);
        states.push(guaranteed);
        states.extend((extra - unicast).tiles().map(state));
        if own.resolution() > CELL && self.meets(Self::under(own)) {
            states.extend(rest_of_cell(own).map(state));
            states[1..].sort_unstable_by_key(|state| state.slot.span().start);
        }
        let common = states.len();
        states.extend((extra & unicast).tiles().map(state));
        Holding::disjoint(&states, common, next_hops)
    }
}

/// The fewest slots that fill a cell together with `slot`, which is a part of it.
fn rest_of_cell(slot: Slot) -> impl Iterator<Item = Slot> {
    let resolutions = (CELL.bits() + 1..=slot.resolution().bits()).map(Resolution::clamped);
    resolutions.map(move |resolution| Slot::new(resolution, slot.indices_at(resolution).start ^ 1))
}

impl FromIterator<Self> for Cells {
    fn from_iter<I: IntoIterator<Item = Self>>(sets: I) -> Self {
        sets.into_iter().fold(Self::NONE, BitOr::bitor)
    }
}

impl BitOr for Cells {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitAnd for Cells {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl Sub for Cells {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

impl BitOrAssign for Cells {
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}

impl SubAssign for Cells {
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

impl FromIterator<u32> for Cells {
    fn from_iter<I: IntoIterator<Item = u32>>(indices: I) -> Self {
        indices.into_iter().fold(Self::NONE, |cells, index| cells | Self::one(index))
    }
}

/// As a list of numbers while that is shorter than the bitmap. The length tells which it is.
impl Serialize for Cells {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.is_empty() {
            return serializer.serialize_bytes(&[]);
        }
        let (mut bytes, count) = (self.bitmap(), self.count() as usize);
        if count < BITMAP_BYTES {
            bytes.iter_mut().zip(self.iter()).for_each(|(byte, index)| *byte = index as u8);
        }
        serializer.serialize_bytes(&bytes[..count.min(BITMAP_BYTES)])
    }
}

impl<'de> Deserialize<'de> for Cells {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let bytes = Vec::<u8>::deserialize(deserializer)?;
        let cells = match <[u8; BITMAP_BYTES]>::try_from(&bytes[..]) {
            Ok(bitmap) => Self(u128::from_le_bytes(bitmap)),
            Err(_) => bytes.iter().map(|&index| u32::from(index)).collect(),
        };
        // Each set has one encoding, so that a message has one size.
        let canonical = match cells.count() as usize {
            ..BITMAP_BYTES => cells.iter().eq(bytes.iter().map(|&index| u32::from(index))),
            _ => bytes.len() == BITMAP_BYTES,
        };
        canonical.then_some(cells).ok_or_else(|| de::Error::custom("not a set of cells"))
    }
}
