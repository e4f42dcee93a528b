//! Real programs on a station.
//!
//! A node forks one small process, the station's *init*. That is the first process of a PID namespace,
//! so the kernel ends all programs with it, and it ends with the node. It makes the other namespaces
//! and the device, and hands the node a packet socket. The node's own sockets stay outside.

mod device;
mod init;
mod logs;
mod namespaces;
mod netlink;
mod options;
mod registry;
mod requests;
mod station;

pub use options::{CHILD_VARIABLE, Programs};
pub use registry::{Listed, stations};
pub(crate) use station::Namespace;

use crate::error::Error;
use slotmesh_proto::StationId;
use slotmesh_proto::data::Routes;

/// Finds out whether this machine lets this user run programs on so many `stations`, by making one.
/// An error says what is missing, and how to mend it.
///
/// Call it in a process that has no other thread, and no other job: it is left in new namespaces.
pub fn check(stations: usize) -> Result<(), Error> {
    namespaces::check_limits(stations)?;
    Namespace::start(&Programs::default())?.open(StationId(0), "check", Routes::Mesh).map(drop)
}
