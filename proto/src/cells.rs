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

    pub fn is_empty(self) -> bool {
        self == Self::NONE
    }

    pub fn count(self) -> u32 {
        self.0.count_ones()
    }

    pub fn meets(self, other: Self) -> bool {
        !(self & other).is_empty()
    }

    pub fn covers(self, other: Self) -> bool {
        (other - self).is_empty()
    }

    /// Their numbers, in order.
    pub fn iter(self) -> impl Iterator<Item = u32> {
        let mut left = self.0;
        std::iter::from_fn(move || {
            let index = (left != 0).then(|| left.trailing_zeros())?;
            left &= left - 1;
            Some(index)
        })
    }

    /// `guaranteed`, then the rest of these cells on its channel in the fewest slots.
    pub fn holding_with(self, guaranteed: State) -> Holding {
        let mut states = vec![guaranteed];
        self.tile(Slot::WHOLE, guaranteed, &mut states);
        Holding::new(&states).expect("tiles overlap neither each other nor the guaranteed slot")
    }

    /// The same, where those in `unicast` are for `next_hops` alone.
    pub fn holding_for(self, guaranteed: State, unicast: Self, next_hops: &[StationId]) -> Holding {
        let unicast = (self & unicast) - Self::under(guaranteed.slot);
        let (common, mut states) = ((self - unicast).holding_with(guaranteed), Vec::new());
        if unicast.is_empty() {
            return common;
        }
        unicast.tile(Slot::WHOLE, guaranteed, &mut states);
        Holding::with_unicast(&common, &states, next_hops).expect("the two sets share no cell")
    }

    fn tile(self, slot: Slot, guaranteed: State, states: &mut Vec<State>) {
        let cells = Self::under(slot);
        if slot == guaranteed.slot || !self.meets(cells) {
            return;
        }
        if self.covers(cells) && !slot.overlaps(guaranteed.slot) {
            return states.push(State { slot, ..guaranteed });
        }
        let finer = slot.resolution().finer();
        for half in slot.indices_at(finer) {
            self.tile(Slot::new(finer, half), guaranteed, states);
        }
    }
}

/// A byte for each cell of a set.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "(Cells, Box<[u8]>)")]
pub(crate) struct Marks(Cells, Box<[u8]>);

impl Marks {
    pub fn new(cells: Cells, mark: impl FnMut(u32) -> u8) -> Self {
        let mut marks = Vec::with_capacity(cells.count() as usize);
        marks.extend(cells.iter().map(mark));
        Self(cells, marks.into())
    }

    pub fn cells(&self) -> Cells {
        self.0
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = (u32, u8)> {
        self.0.iter().zip(self.1.iter().copied())
    }

    pub fn remove(&mut self, cells: Cells) {
        if self.0.meets(cells) {
            let kept = self.iter().filter(|&(cell, _)| !cells.meets(Cells::one(cell)));
            *self = Self(self.0 - cells, kept.map(|(_, mark)| mark).collect());
        }
    }
}

impl TryFrom<(Cells, Box<[u8]>)> for Marks {
    type Error = &'static str;

    fn try_from((cells, marks): (Cells, Box<[u8]>)) -> Result<Self, Self::Error> {
        let fits = cells.count() as usize == marks.len();
        fits.then_some(Self(cells, marks)).ok_or("each cell has one mark")
    }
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
        let (mut bytes, count) = (self.0.to_le_bytes(), self.count() as usize);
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
