//! What can go wrong, split by whose fault it is.

pub use slotmesh_topology::error::{InputError, suggestion, way_out};

/// Why a run could not be carried out.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The user's input is at fault.
    #[error(transparent)]
    Input(#[from] InputError),
    /// A call to the system failed.
    #[error("cannot {action}: {cause}")]
    Io {
        /// What was being done. It completes "cannot ...".
        action: String,
        /// What the system said.
        #[source]
        cause: std::io::Error,
    },
    /// Anything else, in words.
    #[error("{0}")]
    Failed(String),
}

impl Error {
    /// For `map_err`. `action` completes "cannot ...".
    pub fn io(action: impl Into<String>) -> impl FnOnce(std::io::Error) -> Self {
        move |cause| Self::Io { action: action.into(), cause }
    }
}
