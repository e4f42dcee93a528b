//! What holds for any input: a clear refusal, or a sound topology. The fuzz target shares this file.

use slotmesh_topology::Links;
use slotmesh_topology::read::{self, Format, Format::*, Options};
use std::collections::HashSet;

#[rustfmt::skip]
const FORMATS: [Format; 20] = [
    Edges, Positions, Netjson, NodeLink, MeshnetLab, Meshviewer, Graphml, Dot, K7, Ns2, Bonnmotion,
    AdjacencyList, AdjacencyMatrix, Tracks, Gml, Geojson, Eel, Cooja, Core, Fcd,
];

/// The bits of `switches` choose the options. A quarter of all values of `format` name one.
pub fn check(bytes: &[u8], format: u8, switches: u8) {
    let (mut options, is_set) = (Options::default(), |bit: u8| switches >> bit & 1 == 1);
    options.format = FORMATS.get(usize::from(format) % (4 * FORMATS.len())).copied();
    options.range = (is_set(0) || is_set(1)).then_some(10.0);
    options.radio_range = is_set(2).then_some(30.0);
    (options.leave_at_end, options.jump_at_speed_zero) = (is_set(3), is_set(4));
    options.all_links = is_set(5);
    let topology = match read::parse("input".as_ref(), bytes, &options) {
        Ok(topology) => topology,
        Err(error) => {
            assert!(!error.cause.contains(char::is_control), "{error:?}");
            let is_packed = bytes.starts_with(b"\x1f\x8b");
            assert!(
                error.line.is_none_or(|line| line > 0 && (is_packed || line <= bytes.len() + 1)),
                "{error}"
            );
            return;
        }
    };
    let count = topology.names.len();
    assert!(count > 0 && topology.names.iter().collect::<HashSet<_>>().len() == count);
    assert!(!topology.notes.concat().contains(char::is_control));
    match &topology.links {
        Links::Listed(pairs) => {
            assert!(pairs.is_sorted_by(|a, b| a < b));
            assert!(pairs.iter().all(|&(a, b)| a < b && (b as usize) < count));
            for d in &topology.deliveries {
                assert!(pairs.contains(&(d.from.min(d.to), d.from.max(d.to))));
                assert!((0.0..=1.0).contains(&d.ratio) && d.seconds >= 0.0);
            }
        }
        Links::InRange(_) => assert!(topology.positions.is_some()),
    }
    assert!(topology.gains.is_sorted_by(|a, b| a.seconds <= b.seconds));
    for gain in &topology.gains {
        assert!(gain.from != gain.to && (gain.from.max(gain.to) as usize) < count);
        assert!(gain.decibels.is_finite() && gain.seconds >= 0.0);
    }
    if let Some(points) = &topology.positions {
        assert!(points.len() == count && points.as_flattened().iter().all(|c| c.is_finite()));
    }
    if let Some(trace) = &topology.trace {
        assert!((0..count).any(|station| trace.position(station, trace.start()).is_some()));
        for station in 0..count {
            assert!(trace.position(station, trace.end()).is_some());
            let midway =
                trace.position(station, trace.start().midpoint(trace.end())).unwrap_or_default();
            assert!(midway.iter().all(|c| c.is_finite()));
        }
    }
}
