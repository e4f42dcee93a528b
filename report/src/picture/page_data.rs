//! The facts that the page's script needs to explain a station. `page/choice.js` has their types.

use super::layout::Map;
use super::markup;
use super::palette::colour;
use super::snapshot::DrawnStation;
use super::{Snapshot, Spot};
use serde::Serialize;
use slotmesh_sim::judge::Cause;
use slotmesh_topology::name::Name;
use std::collections::BTreeMap;

/// The most stations that are offered to be brought back.
const ABSENT: usize = 20;

/// Stations go by their numbers, which last for the run.
#[derive(Debug, Serialize)]
pub(crate) struct PageData {
    stations: Vec<Station>,
    /// Sender, spoiler, receiver, and whether it is half duplex.
    collisions: Vec<(u32, u32, u32, bool)>,
    /// The labels of stations that a drawn one collides with, but that are not drawn.
    beyond: BTreeMap<u32, String>,
    absent: Vec<(Name, String)>,
    radius: f64,
    range: Option<f64>,
    is_line: bool,
    /// Whether the drawing is of a part of the network.
    is_part: bool,
    /// Whether the protocol is one such as ALOHA, with neither guaranteed slots nor control messages.
    random_access: bool,
    /// Under a physical radio: the least SINR of a reception, in dB.
    #[serde(skip_serializing_if = "Option::is_none")]
    threshold: Option<f64>,
}

#[derive(Debug, Serialize)]
struct Station {
    number: u32,
    id: Name,
    /// The id, short and printable.
    label: String,
    spot: Spot,
    colour: String,
    /// Channel, bits of resolution and index.
    slots: Vec<[u32; 3]>,
    /// Those that are drawn, and the count of all.
    peers: Vec<u32>,
    degree: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    receivers: Option<Vec<u32>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    overhears: Vec<u32>,
    received: f32,
    /// With flows: its own packets offered and delivered, those dropped here, and those queued.
    #[serde(skip_serializing_if = "Option::is_none")]
    packets: Option<[u64; 4]>,
    /// The mean of its own, in seconds.
    #[serde(skip_serializing_if = "Option::is_none")]
    delay: Option<f32>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    collides: bool,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    unknown: bool,
}

impl PageData {
    pub(super) fn new(snapshot: &Snapshot, map: &Map) -> Self {
        let graph = &snapshot.graph;
        let is_drawn = |station: &u32| snapshot.place(*station).is_some();
        let drawn =
            |stations: &[u32]| stations.iter().copied().filter(is_drawn).collect::<Vec<_>>();
        let label = |station| markup::label(graph.name(station));
        let station = |(member, spot): (&DrawnStation, &Spot)| {
            let (number, peers) = (member.station, graph.peers(member.station));
            let mut overhears = drawn(graph.hears(number));
            overhears.retain(|heard| peers.binary_search(heard).is_err());
            let slots = member.holding.iter().map(|state| {
                [state.channel.0.into(), state.slot.resolution().bits(), state.slot.index()]
            });
            Station {
                number,
                id: graph.name(number).clone(),
                label: label(number),
                spot: spot.map(|axis| (10.0 * axis).round() / 10.0),
                colour: colour(member.holding.guaranteed()),
                slots: slots.collect(),
                peers: drawn(peers),
                degree: peers.len(),
                receivers: graph.is_multicast().then(|| drawn(graph.receivers(number))),
                overhears,
                received: member.received as f32,
                packets: member
                    .data
                    .map(|it| [it.offered, it.delivered, it.dropped.total(), it.queued.into()]),
                delay: member.data.and_then(|it| it.mean_delay).map(|mean| mean as f32),
                collides: member.collides,
                unknown: member.unknown,
            }
        };
        let collisions: Vec<_> = (snapshot.collisions.iter())
            .filter(|collision| is_drawn(&collision.sender) || is_drawn(&collision.spoiler))
            .map(|c| (c.sender, c.spoiler, c.receiver, c.cause == Cause::HalfDuplex))
            .collect();
        let parties = collisions.iter().flat_map(|&(a, b, c, _)| [a, b, c]);
        let absent = (0..graph.names().len() as u32).filter(|&at| !graph.is_present(at));
        Self {
            stations: snapshot.members.iter().zip(&map.spots).map(station).collect(),
            beyond: parties.filter(|at| !is_drawn(at)).map(|at| (at, label(at))).collect(),
            collisions,
            absent: absent.take(ABSENT).map(|at| (graph.name(at).clone(), label(at))).collect(),
            radius: map.radius,
            range: map.range,
            is_line: map.is_line,
            is_part: snapshot.around.is_some(),
            random_access: !snapshot.protocol.schedules(),
            threshold: snapshot.radio().map(|budget| budget.threshold),
        }
    }
}
