//! The engine over UDP, which runs each station as a process, and [`ctl`], which steers it.
//!
//! [`engine::net::Net`] takes the place of [`engine::Sim`] in a [`session`]. The modules of the
//! crates below this one are here too, so that a program needs only this one.
//!
//! ```
//! use slotmesh_coordinator::engine::net::{Net, Options};
//! use slotmesh_coordinator::{plan::Plan, scenario::Scenario, session::Controls};
//!
//! let plan = Plan::new(Scenario::parse("[topology]\nring = { stations = 5 }")?)?;
//! let net = Net::new(&plan, Options::default(), Controls::default().remote())?;
//! // `session::run` would now wait for five nodes to call this address.
//! assert!(net.endpoint().address.ip().is_loopback());
//! # Ok::<(), slotmesh_coordinator::error::Error>(())
//! ```

#![warn(missing_docs)]

pub mod ctl;
pub mod engine;

pub use slotmesh_report::{cleanup, dashboard, output, sweep};
pub use slotmesh_sim::{
    analysis, check, error, graph, judge, memory, outcome, packets, plan, radio, record, scenario,
    session, throughput, world,
};
pub use slotmesh_topology::{self as topology, name, text};
