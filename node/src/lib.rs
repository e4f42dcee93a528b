//! One slotmesh station as a process: sockets and timers around [`slotmesh_proto`].
//!
//! A node calls its coordinator, is told which station to be, and from then on follows the
//! coordinator's ticks until the run ends. It needs no copy of the scenario.
//!
//! All that it decides is in [`machine`], a state machine without sockets or clock. [`run`] drives
//! that with UDP sockets and a timer, and blocks until the run is over. Here the coordinator's port
//! belongs to a socket that never answers:
//!
//! ```
//! use slotmesh_node::{Config, Error};
//! use std::{net::UdpSocket, time::Duration};
//!
//! let silent = UdpSocket::bind("127.0.0.1:0")?;
//! let mut config = Config::new(silent.local_addr()?.to_string());
//! config.wait = Duration::from_millis(200);
//! config.check()?;
//!
//! let ended = slotmesh_node::run(&config);
//! assert!(matches!(ended, Err(Error::Coordinator(cause)) if cause.contains("no coordinator")));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![warn(missing_docs)]

mod config;
mod driver;
mod error;
pub mod machine;
pub mod programs;

pub use config::Config;
pub use error::Error;

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

/// Serves one run on a runtime of its own, and returns when the run ends.
///
/// With [real programs](Config::programs) the process must have no other thread, and can serve no other run.
pub fn run(config: &Config) -> Result<(), Error> {
    let namespace = config.programs.as_ref().map(programs::Namespace::start).transpose()?;
    // A station has a socket for each peer, and the usual soft limit is 1,024.
    let files = getrlimit(Resource::Nofile);
    setrlimit(Resource::Nofile, Rlimit { current: files.maximum, ..files }).ok();

    let mut runtime = tokio::runtime::Builder::new_current_thread();
    let runtime = runtime.enable_io().max_io_events_per_tick(64).build();
    runtime.map_err(Error::io("start the runtime"))?.block_on(driver::serve(config, namespace))
}
