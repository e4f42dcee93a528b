//! Why a node ends early.

use slotmesh_proto::ProtocolError;
use slotmesh_proto::wire::Oversize;
use std::io;

/// Why a node ended before its run did. A message does not repeat its source.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The options cannot work.
    #[error("{0}")]
    Config(String),
    /// The operating system refused something.
    #[error("cannot {action}: {cause}")]
    Io {
        /// Completes "cannot ...".
        action: String,
        /// What the operating system said.
        #[source]
        cause: io::Error,
    },
    /// The coordinator cannot be reached, refuses this node, or has failed.
    #[error("{0}")]
    Coordinator(String),
    /// Another program on this host has the port of the run's multicast groups.
    #[error(
        "cannot join groups on UDP port {port}, the one after the coordinator's (if another \
         coordinator listens there, keep the two --listen ports two or more apart)"
    )]
    GroupPort {
        /// The groups' port.
        port: u16,
        /// What the operating system said.
        source: io::Error,
    },
    /// The coordinator's protocol is none that this program can run.
    #[error("cannot run the coordinator's protocol; start the same program on both")]
    Protocol(#[source] ProtocolError),
    /// This machine cannot give the station a namespace for real programs.
    #[error("{0}")]
    Programs(String),
    /// A message or report is too long for the wire format.
    #[error("cannot send this station's message")]
    Oversize(#[from] Oversize),
}

impl Error {
    /// For `map_err`.
    pub(crate) fn io(action: impl Into<String>) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::Io { action: action.into(), cause }
    }

    /// The message with all its sources, for the coordinator's log.
    pub(crate) fn with_sources(&self) -> String {
        let chain = std::iter::successors(Some(self as &dyn std::error::Error), |at| at.source());
        // This one quotes its source itself.
        let shown = if matches!(self, Self::Io { .. }) { 1 } else { usize::MAX };
        chain.take(shown).map(ToString::to_string).collect::<Vec<_>>().join(": ")
    }
}
