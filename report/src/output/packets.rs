//! The rows of `packets.csv`: each step in the life of each packet.

use super::text_cell;
use serde::Serialize;
use slotmesh_proto::Cycle;
use slotmesh_proto::data::{DropCause, PROGRAMS, PacketEvent, PacketEventKind, SECOND, Time};
use slotmesh_sim::packets::Left;
use slotmesh_sim::session::RunState;
use std::borrow::Cow;

/// Times are in seconds. Of the packets that left with a station, only their number is known.
#[derive(Debug, Default, Serialize)]
pub(super) struct Row<'a> {
    cycle: u32,
    time: f64,
    event: &'static str,
    cause: Option<DropCause>,
    station: Cow<'a, str>,
    /// None for the packets of real programs.
    flow: Option<u32>,
    source: Option<Cow<'a, str>>,
    number: Option<u64>,
    copies: u64,
    hops: Option<u32>,
    age: Option<f64>,
}

/// Those of the last cycle, in order of time.
pub(super) fn rows<'a>(run_state: &'a RunState<'_>) -> Vec<Row<'a>> {
    let (latest, names) = (Cycle(run_state.record().cycle), run_state.judge().graph().names());
    let length = run_state.scenario().data_parameters().cycle;
    let elapsed = |time: Time| time.elapsed(length);
    let seconds = |time: u128| time as f64 / SECOND as f64;
    let id = |station: u32| names.get(station as usize).map(|name| text_cell(name.as_str()));
    let row = |station, at: Time, flow, copies| {
        let (time, station) = (seconds(elapsed(at)), id(station).unwrap_or_default());
        let flow = Some(flow).filter(|&flow| flow != PROGRAMS);
        Row { cycle: at.cycle.0, time, event: "dropped", station, flow, copies, ..Row::default() }
    };
    let left = run_state.packets_left().iter().map(|&Left { station, flow, copies, .. }| Row {
        cause: Some(DropCause::Left),
        ..row(station, Time { cycle: latest, offset: 0 }, flow, copies)
    });
    let mut events: Vec<_> = run_state.packet_events().collect();
    events.sort_by_key(|(_, event)| (event.cycle, event.time));
    let events = events.into_iter().map(
        |(station, &PacketEvent { cycle, time, kind, packet, copies, .. })| {
            let time = Time { cycle, offset: time };
            let (event, cause) = match kind {
                PacketEventKind::Offered => ("offered", None),
                PacketEventKind::Delivered => ("delivered", None),
                PacketEventKind::Dropped(cause) => ("dropped", Some(cause)),
                _ => ("relayed", None),
            };
            Row {
                event,
                cause,
                source: id(packet.source.0),
                number: Some(packet.number),
                hops: Some(packet.hops),
                age: Some(seconds(elapsed(time).saturating_sub(elapsed(packet.made)))),
                ..row(station, time, packet.flow, copies.into())
            }
        },
    );
    left.chain(events).collect()
}
