//! The most that any input may ask for.

pub const STATIONS: usize = 5_000_000;
pub const LINKS: usize = 50_000_000;
pub const PEERS: usize = 2_000;
