//! What is made of a run: result folders, exports, pictures, the dashboard and sweeps.
//!
//! An [`output::Folder`] and a [`dashboard::Dashboard`] are observers of a session, and never reach
//! back into it. A [`sweep`] runs many sessions in memory.
//!
//! ```
//! use slotmesh_report::output::Folder;
//! use slotmesh_sim::{engine::Sim, plan::Plan, scenario::Scenario, session};
//!
//! let out = tempfile::tempdir()?;
//! let plan = Plan::new(Scenario::parse("[topology]\nring = { stations = 5 }")?)?;
//! let mut folder = Folder::create(out.path(), &plan)?;
//! let finished = session::run(plan, &mut Sim::default(), Default::default(), &mut [&mut folder])?;
//! folder.commit(&finished)?;
//! assert!(out.path().join("report.html").exists());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![warn(missing_docs)]

pub mod cleanup;
pub mod dashboard;
pub mod output;
mod picture;
pub mod sweep;
mod xml;
