//! Runs in memory: scenario, world, session, judge and analysis, with no sockets, web or plots.
//!
//! A [`Scenario`](scenario::Scenario) is checked and becomes a [`Plan`](plan::Plan). A
//! [`session`] carries the plan out on an [`engine`], has each cycle [judged](judge), and tells its
//! observers.
//!
//! ```
//! use slotmesh_sim::{plan::Plan, scenario::Scenario, session};
//!
//! let scenario = Scenario::parse("[topology]\nring = { stations = 5 }")?;
//! let outcome = session::simulate(Plan::new(scenario)?)?;
//! assert_eq!(outcome.colliding, 0);
//! # Ok::<(), slotmesh_sim::error::Error>(())
//! ```

#![warn(missing_docs)]

pub mod analysis;
pub mod check;
pub mod engine;
pub mod error;
pub mod graph;
mod inspect;
pub mod judge;
pub mod memory;
pub mod outcome;
mod outcome_graph;
pub mod packets;
pub mod plan;
pub mod radio;
pub mod record;
mod routes;
mod schedule_result;
pub mod session;
pub mod throughput;
pub mod world;

pub use slotmesh_scenario as scenario;
