//! The lines of text that say what the pictures are of.

use super::Snapshot;
use super::markup::{Text, put, short};
use slotmesh_topology::count::{counted, grouped};

pub(super) fn run(Snapshot { protocol, seed, input, .. }: &Snapshot) -> String {
    format!("protocol <b>{protocol}</b>, seed <b>{seed}</b>, <b>{}</b>", Text(input))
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
