//! Packets as a session has them: what each station is told, and what becomes of them.
//!
//! The stations carry them, with [`slotmesh_proto::data`]. Nothing here does.

mod configs;
mod ledger;
mod outcome;
mod tally;

pub(crate) use configs::Configs;
pub(crate) use ledger::Ledger;
pub use ledger::Left;
pub use outcome::{DataOutcome, Delay, Dropped, FlowOutcome, QueueLength, StationData, Totals};
