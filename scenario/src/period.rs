//! Lengths of time, written with their unit.

use serde::{Deserialize, Serialize};
use slotmesh_topology::name::printable;
use std::fmt;
use std::str::FromStr;
use std::time::Duration;

const DAY: Duration = Duration::from_secs(86_400);

/// A time from 1 ms to a day, such as `50ms` or `2s`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Period(Duration);

/// A time below a day that may be zero, such as `0us` or `2ms`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Span(pub(crate) Duration);

impl Period {
    /// Its length.
    pub fn get(self) -> Duration {
        self.0
    }
}

impl Span {
    /// Its length in the data plane's unit.
    pub fn picoseconds(self) -> u64 {
        self.0.as_nanos() as u64 * 1_000
    }
}

/// Converts a time to and from text. The `refusal` is for text that gives none in the `range`.
macro_rules! as_text {
    ($time:ident, $range:expr, $refusal:expr) => {
        impl FromStr for $time {
            type Err = String;

            fn from_str(text: &str) -> Result<Self, String> {
                let time = humantime::parse_duration(text).ok().filter(|it| $range.contains(it));
                time.map(Self).ok_or(text).map_err($refusal)
            }
        }

        impl fmt::Display for $time {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                humantime::format_duration(self.0).fmt(f)
            }
        }

        impl TryFrom<String> for $time {
            type Error = String;

            fn try_from(text: String) -> Result<Self, String> {
                text.parse()
            }
        }

        impl From<$time> for String {
            fn from(time: $time) -> Self {
                time.to_string()
            }
        }
    };
}

as_text!(Period, Duration::from_millis(1)..=DAY, |text| {
    format!("{text:?} is no time from 1ms to 24h, such as 50ms")
});
as_text!(Span, ..DAY, |text| {
    format!("\"{}\" is no time below 24h, such as 50us", printable(text))
});
