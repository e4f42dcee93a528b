//! Scenario and topology in; ticks, changes and ground truth; results out.
//!
//! A [`Scenario`](scenario::Scenario) is checked and becomes a [`Plan`](plan::Plan). A
//! [`session`] carries the plan out on an [`engine`], judges each cycle, and tells its observers.
//!
//! ```
//! use slotmesh_coordinator::{plan::Plan, scenario::Scenario, session};
//!
//! let scenario = Scenario::parse("[topology]\nring = { stations = 5 }")?;
//! let outcome = session::simulate(Plan::new(scenario)?)?;
//! assert_eq!(outcome.colliding, 0);
//! # Ok::<(), slotmesh_coordinator::error::Error>(())
//! ```

pub mod analysis;
pub mod check;
pub mod cleanup;
mod count;
pub mod ctl;
pub mod dashboard;
pub mod engine;
pub mod error;
pub mod graph;
pub mod judge;
pub mod memory;
pub mod name;
pub mod outcome;
pub mod output;
mod parallel;
mod picture;
pub mod plan;
pub mod record;
pub mod scenario;
pub mod session;
pub mod sweep;
pub mod text;
pub mod throughput;
pub mod topology;
pub mod world;
