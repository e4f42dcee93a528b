//! The most that any input may ask for.

use crate::error::InputError;

/// Stations in one network.
pub const STATIONS: usize = 5_000_000;
/// Links in one network, each counted once.
pub const LINKS: usize = 50_000_000;
/// Stations under a physical radio, which keeps a gain for every pair of them.
pub const RADIO_STATIONS: usize = 10_000;
/// Peers of one station.
pub const PEERS: usize = 2_000;
/// Bytes of a file as it is stored.
pub const FILE_BYTES: usize = 256 << 20;
/// Bytes of a gzipped file once it is unpacked.
pub const UNPACKED_BYTES: usize = 256 << 20;
/// Levels of JSON values, XML elements or DOT subgraphs.
pub const NESTING: usize = 100;
/// Bytes of one id.
pub const ID_BYTES: usize = 1_024;
/// Columns of a table, or keys of one JSON object.
pub const COLUMNS: usize = 4_096;
/// Bytes of one line of a table.
pub const LINE_BYTES: usize = 1 << 20;
/// Attributes of one XML element. The parser compares each with each.
pub const XML_ATTRIBUTES: usize = 256;
/// Opening and closing tags of one XML file, which is held as a tree.
pub const XML_TAGS: usize = 10_000_000;

/// The way out for a network that is too large.
pub(crate) const USE_A_PART: &str = "use a part of the network";

/// Refuses more than [`STATIONS`].
pub(crate) fn check_stations(count: usize) -> Result<(), InputError> {
    if count > STATIONS { Err(exceeded(STATIONS, "stations", USE_A_PART)) } else { Ok(()) }
}

/// Refuses a list of more than [`LINKS`], in which each may stand in both directions.
pub(crate) fn check_listed_links(count: usize) -> Result<(), InputError> {
    if count > 2 * LINKS { Err(exceeded(LINKS, "links", USE_A_PART)) } else { Ok(()) }
}

/// The refusal of more than `limit` of `what`.
pub fn exceeded(limit: usize, what: &str, way_out: &str) -> InputError {
    InputError::new(format!("more than the limit of {limit} {what}; {way_out}"))
}

/// The refusal of more than [`NESTING`] levels.
pub fn too_deep() -> InputError {
    exceeded(NESTING, "levels of nesting", "flatten the file")
}
