//! Reads a topology file of any known format.

use super::Topology;
use crate::error::InputError;
use std::path::Path;

#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Format {
    Edges,
    Positions,
}

#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// Overrides what the content suggests.
    pub format: Option<Format>,
    pub range: Option<f64>,
    /// Counts cables and tunnels as well as radio links.
    pub all_links: bool,
}

/// Reads `bytes`, the content of the file at `path`.
pub fn parse(path: &Path, _bytes: &[u8], _options: &Options) -> Result<Topology, InputError> {
    Err(InputError::new("files are not supported yet").in_file(path))
}
