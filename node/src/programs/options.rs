//! What the user of this machine has asked for. Nothing here comes from the coordinator.

use serde::{Deserialize, Serialize};
use std::ffi::OsString;

/// Has the options, with the key, of a node that another process starts. Programs do not inherit it.
pub const CHILD_VARIABLE: &str = "SLOTMESH_CHILD";

/// How a node runs real programs. Paths are `OsString`s, since those survive JSON whatever they hold.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Programs {
    /// A shell command to start on the station, in its first cycle.
    pub each: Option<String>,
    /// The folder for its output. Without one, that goes to standard error.
    pub logs: Option<OsString>,
    /// A private folder in which the station is listed for [`stations`](super::stations).
    pub registry: Option<OsString>,
    /// The process id of the command that the user started.
    pub owner: u32,
}
