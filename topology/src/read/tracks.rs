//! Tables of time, id and position.

use super::network::Network;
use super::paths::{self, LARGEST, Motion};
use super::table::{Layout, Row, Table};
use super::wording::quoted;
use super::{Result, Source, number, positions, timestamp};
use crate::error::InputError;
use crate::{Point, Topology};
use std::collections::HashMap;

#[rustfmt::skip]
const TIMES: [&str; 13] = [
    "time", "t", "timestamp", "datetime", "seconds", "times", "timesec", "timeseconds", "timems",
    "timestampms", "timestep", "timesteptime", "simtime",
];
/// In the title of the column, with their seconds.
const UNITS: [(&str, f64); 3] = [("ms", 1e-3), ("min", 60.0), ("h", 3_600.0)];
/// Unix time has passed this only in milliseconds.
const LATEST: f64 = 1e11;

/// A time beside stations that each have one position only says when they were seen.
pub(super) fn recognises(table: &Table) -> bool {
    let Some(time) = time_column(table) else { return false };
    let Ok(layout) = Layout::of(table, Some(time)) else { return false };
    let Some(id) = layout.id else {
        let times: Vec<_> =
            table.sample.iter().filter_map(|row| timestamp::elapsed(row.field(time))).collect();
        return times.iter().any(|&time| time != times[0]);
    };
    let (mut first_places, mut moves) = (HashMap::new(), false);
    let compare = |row: &Row, point: Point| {
        moves = *first_places.entry(row.field(id).to_owned()).or_insert(point) != point;
        // One move is enough, and a real fault comes to light when the table is read.
        if moves { Err(InputError::new("enough")) } else { Ok(()) }
    };
    positions::each_place(table, &layout, compare).ok();
    moves
}

fn time_column(table: &Table) -> Option<usize> {
    table.header.as_ref()?.column(&TIMES)
}

pub(super) fn read(source: &Source, table: &Table) -> Result<Topology> {
    let (Some(header), Some(time)) = (&table.header, time_column(table)) else {
        let cause = "tracks need a header such as `time id x y` above this line";
        return Err(InputError::at_line(table.sample[0].line, cause));
    };
    let title = header.title(time).to_lowercase();
    let has = |unit| title.split(|c: char| !c.is_alphabetic()).any(|word| word == unit);
    let unit = UNITS.iter().find(|(name, _)| has(*name)).map_or(1.0, |unit| unit.1);
    let layout = Layout::of(table, Some(time))?;
    let (mut network, mut sightings) = (Network::default(), Vec::new());
    network.notes = positions::each_place(table, &layout, |row, point| {
        let (text, station) = (row.field(time), layout.id.map_or("0", |id| row.field(id)));
        let seconds = paths::time(text)? * number::parse(text).map_or(1.0, |_| unit);
        if seconds > LATEST {
            let way_out = "give seconds, or call the column `time_ms`";
            return Err(InputError::new(format!("the time is {}; {way_out}", quoted(text))));
        }
        if point.iter().any(|value| value.abs() > LARGEST) {
            return Err(InputError::new(format!("keep the coordinates within {LARGEST:e}")));
        }
        sightings.push((network.station(station)?, seconds, point, row.line));
        Ok(())
    })?;
    network.space = layout.space;
    sightings.sort_by(|a, b| a.1.total_cmp(&b.1));
    let mut motion = Motion::default();
    for (station, seconds, point, line) in sightings {
        let path = motion.path(station);
        if path.last().is_some_and(|&(time, place)| time == seconds && place != point) {
            let cause = "this station is at another position at the same time; \
                         give each station its own id, in a column `id`";
            return Err(InputError::at_line(line, cause));
        }
        path.push((seconds, point));
    }
    network.notes.extend(motion.leave_at_end(source, &motion.ends()));
    motion.finish(network, source)
}
