//! Scenario and topology in; ticks, changes and ground truth; results out.

pub mod error;
pub mod name;
pub mod text;
pub mod topology;
