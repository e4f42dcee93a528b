//! Text as it stands in a plot.

use slotmesh_topology::name::printable;

/// At most the last `room` characters, and none that XML forbids.
pub(super) fn fitted(text: &str, room: usize) -> String {
    let text = printable(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    match text.chars().count().saturating_sub(room) {
        0 => text,
        excess => "…".chars().chain(text.chars().skip(excess + 1)).collect(),
    }
}
