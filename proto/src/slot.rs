//! A part of the cycle, named by a string of bits.

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use std::fmt;
use std::num::NonZeroU32;
use std::ops::Range;
use std::str::FromStr;

/// Text or a number that names no slot or resolution.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("a slot is a string of at most 16 bits, such as \"101\"")]
pub struct BadSlot;

/// A station at resolution `l` cuts the cycle into `2^l` slots.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
#[serde(try_from = "u8", into = "u8")]
pub struct Resolution(u8);

impl Resolution {
    /// The whole cycle as one slot.
    pub const COARSEST: Self = Self(0);
    /// 65,536 slots.
    pub const FINEST: Self = Self(16);

    /// `bits`, or the finest there is.
    pub const fn clamped(bits: u32) -> Self {
        if bits < Self::FINEST.bits() { Self(bits as u8) } else { Self::FINEST }
    }

    /// The coarsest with at least `count` slots, or the finest there is.
    pub fn holding(count: u32) -> Self {
        Self::clamped(u64::from(count).next_power_of_two().ilog2())
    }

    /// The coarsest that gives a group's centre one slot and its other members a slot on one of
    /// `channels` (Theorem 8).
    pub fn for_group(size: u32, channels: u32) -> Self {
        Self::holding(1 + size.saturating_sub(1).div_ceil(channels.max(1)))
    }

    /// The paper's l.
    pub const fn bits(self) -> u32 {
        self.0 as u32
    }

    /// The slots in a cycle.
    pub const fn slot_count(self) -> u32 {
        1 << self.0
    }

    /// From the start of the cycle to its end.
    pub fn slots(self) -> impl Iterator<Item = Slot> {
        (0..self.slot_count()).map(move |index| Slot::new(self, index))
    }

    /// One more bit, unless it is the finest.
    #[must_use]
    pub const fn finer(self) -> Self {
        Self::clamped(self.bits() + 1)
    }
}

impl TryFrom<u8> for Resolution {
    type Error = BadSlot;

    fn try_from(bits: u8) -> Result<Self, BadSlot> {
        if bits <= Self::FINEST.0 { Ok(Self(bits)) } else { Err(BadSlot) }
    }
}

impl From<Resolution> for u8 {
    fn from(resolution: Resolution) -> u8 {
        resolution.0
    }
}

/// The bits, behind a leading 1 that marks their length. Text formats show the bits alone.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot(NonZeroU32);

impl Slot {
    /// The whole cycle: the empty string.
    pub const WHOLE: Self = Self(NonZeroU32::MIN);
    /// The length of the cycle, in slots of the finest resolution.
    pub const UNITS: u32 = Resolution::FINEST.slot_count();

    /// Slot number `index` of the cycle, which repeats.
    #[inline]
    pub fn new(resolution: Resolution, index: u32) -> Self {
        let count = resolution.slot_count();
        NonZeroU32::new(count | (index & (count - 1))).map_or(Self::WHOLE, Self)
    }

    /// The length of its string.
    pub const fn resolution(self) -> Resolution {
        Resolution(self.0.ilog2() as u8)
    }

    /// Its place among the slots of its resolution, from 0.
    pub const fn index(self) -> u32 {
        self.0.get() - self.resolution().slot_count()
    }

    /// The bits behind a leading 1, as on the wire.
    pub const fn code(self) -> u32 {
        self.0.get()
    }

    /// The part of the cycle that this slot lasts.
    #[inline]
    pub fn share(self) -> f64 {
        1.0 / f64::from(self.resolution().slot_count())
    }

    /// The indices of the slots at `resolution` that overlap this one.
    #[inline]
    pub fn indices_at(self, resolution: Resolution) -> Range<u32> {
        match resolution.bits().checked_sub(self.resolution().bits()) {
            Some(more) => self.index() << more..(self.index() + 1) << more,
            None => {
                let index = self.index() >> (self.resolution().bits() - resolution.bits());
                index..index + 1
            }
        }
    }

    /// When this slot begins and ends, in [`Slot::UNITS`].
    #[inline]
    pub fn span(self) -> Range<u32> {
        self.indices_at(Resolution::FINEST)
    }

    /// Whether one string is a prefix of the other.
    #[inline]
    pub fn overlaps(self, other: Self) -> bool {
        let (coarse, fine) = (self.0.min(other.0), self.0.max(other.0));
        fine.get() >> (fine.ilog2() - coarse.ilog2()) == coarse.get()
    }
}

impl fmt::Display for Slot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{:b}", self.0)[1..])
    }
}

impl fmt::Debug for Slot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\"{self}\"")
    }
}

impl FromStr for Slot {
    type Err = BadSlot;

    fn from_str(bits: &str) -> Result<Self, BadSlot> {
        let resolution = u8::try_from(bits.len()).map_err(|_| BadSlot)?.try_into()?;
        let index = bits.chars().try_fold(0, |index, bit| Some(2 * index + bit.to_digit(2)?));
        Ok(Self::new(resolution, index.ok_or(BadSlot)?))
    }
}

impl Serialize for Slot {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if serializer.is_human_readable() {
            serializer.collect_str(self)
        } else {
            serializer.serialize_u32(self.code())
        }
    }
}

impl<'de> Deserialize<'de> for Slot {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let slot = if deserializer.is_human_readable() {
            String::deserialize(deserializer)?.parse()
        } else {
            let code = NonZeroU32::new(u32::deserialize(deserializer)?);
            code.filter(|code| code.get() < 2 * Self::UNITS).map(Self).ok_or(BadSlot)
        };
        slot.map_err(de::Error::custom)
    }
}
