//! What every command is given besides its arguments.

use crate::logging;
use slotmesh_proto::Protocols;

pub struct Context<'a> {
    pub logging: &'a logging::Options,
    pub protocols: &'a Protocols,
    /// Whether a [program](crate::caller) has called it, and no person.
    pub called: bool,
}
