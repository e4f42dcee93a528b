//! Stations as processes that talk over UDP, on this machine or on many.
//!
//! All that the coordinator decides is in a state machine without sockets or clock. [`Net`] drives
//! it with one socket and one thread. Whatever it waits for, it reads that socket, and so answers
//! nodes and `ctl` at all times.

mod children;
mod driver;
mod limits;
mod machine;
mod options;
mod pktinfo;
mod request;
mod socket;

pub use driver::Net;
#[doc(hidden)]
pub use options::Endpoint as Door;
pub use options::{Endpoint, Launcher, Options};
pub use request::{NodeInfo, Request};
