//! Numbers that cannot leave their range, whether they come from a file, a flag or a datagram.

use serde::{Deserialize, Deserializer, Serialize, de};
use std::fmt;
use std::str::FromStr;

/// A value that was refused, with the range that it missed.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{given} is out of range; give {kind} from {min} to {max}")]
pub struct OutOfRange {
    given: String,
    kind: &'static str,
    min: i64,
    max: i64,
}

/// A real number from `MIN` to `MAX`.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd, Serialize)]
#[serde(transparent)]
pub struct Real<const MIN: u32, const MAX: u32>(f64);

/// A chance, from 0 to 1.
pub type Probability = Real<0, 1>;

impl<const MIN: u32, const MAX: u32> Real<MIN, MAX> {
    /// Refuses a value out of range, and NaN.
    pub fn new(value: f64) -> Result<Self, OutOfRange> {
        if (f64::from(MIN)..=f64::from(MAX)).contains(&value) {
            Ok(Self(value))
        } else {
            Err(Self::refuse(format!("{value:?}")))
        }
    }

    /// The nearest value in range. NaN counts as the least.
    pub const fn clamped(value: f64) -> Self {
        Self(value.max(MIN as f64).min(MAX as f64))
    }

    /// The number.
    pub const fn get(self) -> f64 {
        self.0
    }

    fn refuse(given: String) -> OutOfRange {
        OutOfRange { given, kind: "a number", min: MIN.into(), max: MAX.into() }
    }
}

/// A level from `MIN` to `MAX`: a ratio in dB, or a power in dBm.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd, Serialize)]
#[serde(transparent)]
pub struct Decibels<const MIN: i32, const MAX: i32>(f64);

impl<const MIN: i32, const MAX: i32> Decibels<MIN, MAX> {
    /// Refuses a value out of range, and NaN.
    pub fn new(value: f64) -> Result<Self, OutOfRange> {
        if (f64::from(MIN)..=f64::from(MAX)).contains(&value) {
            return Ok(Self(value));
        }
        Err(OutOfRange {
            given: format!("{value:?}"),
            kind: "decibels",
            min: MIN.into(),
            max: MAX.into(),
        })
    }

    /// The number.
    pub const fn get(self) -> f64 {
        self.0
    }
}

/// A whole number from `MIN` to `MAX`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(transparent)]
pub struct Count<const MIN: u32, const MAX: u32> {
    value: u32,
    #[serde(skip)]
    auto: bool,
}

impl<const MIN: u32, const MAX: u32> Count<MIN, MAX> {
    /// Refuses a value out of range.
    pub fn new(value: u32) -> Result<Self, OutOfRange> {
        if (MIN..=MAX).contains(&value) {
            Ok(Self::clamped(value))
        } else {
            Err(Self::refuse(value))
        }
    }

    /// The nearest value in range.
    pub fn clamped(value: u32) -> Self {
        Self { value: value.clamp(MIN, MAX), auto: false }
    }

    /// A setting that is left to slotmesh. It reads as `nominal`.
    pub(crate) fn auto(nominal: u32) -> Self {
        Self { auto: true, ..Self::clamped(nominal) }
    }

    /// Whether it is left to slotmesh, as `memory = "auto"` is. No number that is given ever is.
    pub const fn is_auto(self) -> bool {
        self.auto
    }

    /// The number.
    pub const fn get(self) -> u32 {
        self.value
    }

    fn refuse(given: impl ToString) -> OutOfRange {
        OutOfRange {
            given: given.to_string(),
            kind: "a whole number",
            min: MIN.into(),
            max: MAX.into(),
        }
    }
}

impl<const MIN: u32, const MAX: u32> Default for Count<MIN, MAX> {
    fn default() -> Self {
        Self::clamped(MIN)
    }
}

impl<const MIN: u32, const MAX: u32> Default for Real<MIN, MAX> {
    fn default() -> Self {
        Self(f64::from(MIN))
    }
}

impl<const MIN: u32, const MAX: u32> FromStr for Real<MIN, MAX> {
    type Err = OutOfRange;

    fn from_str(text: &str) -> Result<Self, OutOfRange> {
        Self::new(text.parse().map_err(|_| Self::refuse(format!("{text:?}")))?)
    }
}

impl<const MIN: u32, const MAX: u32> FromStr for Count<MIN, MAX> {
    type Err = OutOfRange;

    fn from_str(text: &str) -> Result<Self, OutOfRange> {
        Self::new(text.parse().map_err(|_| Self::refuse(text.escape_debug()))?)
    }
}

impl<'de, const MIN: u32, const MAX: u32> Deserialize<'de> for Real<MIN, MAX> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let number = deserializer.deserialize_f64(Number("a number"))?;
        Self::new(number).map_err(de::Error::custom)
    }
}

impl<'de, const MIN: i32, const MAX: i32> Deserialize<'de> for Decibels<MIN, MAX> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::new(deserializer.deserialize_f64(Number("a number"))?).map_err(de::Error::custom)
    }
}

impl<'de, const MIN: u32, const MAX: u32> Deserialize<'de> for Count<MIN, MAX> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let number = deserializer.deserialize_u32(Number("a whole number"))?;
        let whole = number as u32;
        let count =
            if f64::from(whole) == number { Self::new(whole) } else { Err(Self::refuse(number)) };
        count.map_err(de::Error::custom)
    }
}

/// Takes a number of any type, so that the range is what an error speaks of.
struct Number(&'static str);

impl de::Visitor<'_> for Number {
    type Value = f64;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }

    fn visit_f64<E>(self, number: f64) -> Result<f64, E> {
        Ok(number)
    }

    fn visit_i64<E>(self, number: i64) -> Result<f64, E> {
        Ok(number as f64)
    }

    fn visit_u64<E>(self, number: u64) -> Result<f64, E> {
        Ok(number as f64)
    }
}
