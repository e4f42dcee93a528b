//! Turns a file into text, once, for every format.

use crate::error::InputError;
use std::path::Path;

/// The bytes of a file.
pub fn read_bytes(path: &Path) -> Result<Vec<u8>, InputError> {
    std::fs::read(path)
        .map_err(|error| InputError::new(format!("cannot read it: {error}")).in_file(path))
}

/// The text that `bytes` hold.
pub fn decode(bytes: &[u8]) -> Result<String, InputError> {
    String::from_utf8(bytes.to_vec()).map_err(|_| InputError::new("this is not UTF-8 text"))
}

/// The text of a file.
pub fn read(path: &Path) -> Result<String, InputError> {
    decode(&read_bytes(path)?).map_err(|error| error.in_file(path))
}
