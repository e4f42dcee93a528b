//! The lines of text that say what the pictures are of.

use super::Snapshot;
use super::markup::{Text, put, short};
use slotmesh_sim::radio::Budget;
use slotmesh_topology::count::{counted, grouped};

pub(super) fn run(snapshot @ Snapshot { protocol, seed, input, .. }: &Snapshot) -> String {
    let radio = snapshot.radio().map(|budget| format!("; radio: {}", radio(budget)));
    let (input, radio) = (Text(input), radio.unwrap_or_default());
    format!("protocol <b>{protocol}</b>, seed <b>{seed}</b>, <b>{input}</b>{radio}")
}

/// A physical radio's settings.
pub(crate) fn radio(Budget { power, noise, threshold, margin, .. }: &Budget) -> String {
    format!(
        "power <b>{power:.2} dBm</b>, noise <b>{noise} dBm</b>, \
         threshold <b>{threshold} dB</b>, margin <b>{margin} dB</b>"
    )
}

pub(super) fn throughput(Snapshot { throughput, .. }: &Snapshot) -> String {
    let dilution = throughput.dilution().map(|words| format!(": {words}"));
    format!("Throughput is {throughput}{}.", dilution.unwrap_or_default())
}

pub(super) fn network(snapshot: &Snapshot) -> String {
    let (status, graph) = (&snapshot.status, &snapshot.graph);
    let mut text =
        format!("{}, {}", counted(status.stations, "station"), counted(status.links, "link"));
    if snapshot.throughput.without_peers > 0 {
        put!(text, ", {} without peers", counted(snapshot.throughput.without_peers, "station"));
    }
    if status.unknown > 0 {
        put!(text, ", {} unknown", grouped(status.unknown));
    }
    if let Some(around) = snapshot.around {
        let (drawn, name) = (grouped(snapshot.members.len()), short(graph.name(around), 24));
        put!(text, "; drawn are the {drawn} around {}", Text(&name));
    }
    text
}
