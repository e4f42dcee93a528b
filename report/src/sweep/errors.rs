//! What is said when the folder of a sweep cannot be written.

use slotmesh_sim::error::{Error, InputError};
use std::io;
use std::path::Path;

/// For an error before the first run, which another `--out` would avoid.
pub(super) fn unwritable(path: &Path) -> impl FnOnce(io::Error) -> InputError {
    move |error| {
        InputError::new(format!("cannot write here: {error}; choose another --out")).in_file(path)
    }
}

/// For a later one.
pub(super) fn failure(path: &Path) -> impl FnOnce(io::Error) -> Error + use<> {
    Error::io(format!("write the sweep to {}", path.display()))
}
