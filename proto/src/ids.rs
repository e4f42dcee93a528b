//! Who speaks, and when.

use serde::{Deserialize, Serialize};
use std::fmt;

/// A station's number within one run.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct StationId(pub u32);

impl StationId {
    /// Its place in a list of all stations.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// One repetition of the schedule. A run begins with cycle 1.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct Cycle(pub u32);

impl Cycle {
    /// The one after it.
    #[must_use]
    pub fn next(self) -> Self {
        Self(self.0.saturating_add(1))
    }

    /// How many cycles ago `earlier` was, or 0 if it is yet to come.
    pub fn since(self, earlier: Self) -> u32 {
        self.0.saturating_sub(earlier.0)
    }
}

impl fmt::Display for Cycle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// The two exchanges of a cycle.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Step {
    /// Each station sends its own state.
    Beacon,
    /// Each station sends the states that it heard.
    Digest,
}

impl Step {
    /// This step's place among all the steps of a run.
    pub fn of(self, cycle: Cycle) -> u64 {
        2 * u64::from(cycle.0) + self as u64
    }
}
