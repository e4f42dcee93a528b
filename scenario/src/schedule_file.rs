//! The files that a schedule can be taken from.

use crate::result_file;
use crate::schedule::{Slots, Unicast, state, whole};
use serde::Deserialize;
use slotmesh_proto::{Count, Holding, Protocol, State};
use slotmesh_topology::error::InputError;
use slotmesh_topology::name::Name;
use slotmesh_topology::text;
use std::collections::BTreeMap;
use std::path::Path;

/// What counts of a station in a result. A solver need write no more than its id and slots.
#[derive(Deserialize)]
struct Listed {
    id: Name,
    slots: Holding,
    unicast: Option<Unicast>,
}

impl crate::Scenario {
    /// Runs the schedule of a `result.json`, a folder with one, or an exported CSV file. The
    /// channels grow to those that it uses.
    pub fn take_schedule(&mut self, path: &Path) -> Result<(), InputError> {
        let is_json = path.is_dir() || text::read(path)?.trim_start().starts_with(['{', '[']);
        let stations = if is_json { read_json(path)? } else { read_table(path)? };
        let mut schedule = BTreeMap::new();
        self.unicast.clear();
        for Listed { id, slots: holding, unicast } in stations {
            let states = holding.iter().chain(unicast.iter().flat_map(|it| it.slots.iter()));
            let channels = states.map(|state| u32::from(state.channel.0) + 1).max();
            self.unicast
                .extend(unicast.map(|it| (id.clone(), Unicast::new(it.to, Slots(it.slots)))));
            self.protocol.channels =
                self.protocol.channels.max(Count::clamped(channels.unwrap_or(1)));
            if schedule.insert(id.clone(), Slots(holding)).is_some() {
                return Err(
                    InputError::new(format!("station `{id}` is listed twice")).in_file(path)
                );
            }
        }
        (self.schedule, self.protocol.name) = (Some(schedule), Protocol::Fixed);
        Ok(())
    }
}

fn read_json(path: &Path) -> Result<Vec<Listed>, InputError> {
    #[derive(Deserialize)]
    struct Listing {
        stations: Vec<Listed>,
    }

    let listing: Listing = result_file::read_as(path, Some(result_file::FORMAT))?;
    Ok(listing.stations)
}

/// The columns `station` and `slot`, and `channel` if there is one. A station has a row for each slot.
fn read_table(path: &Path) -> Result<Vec<Listed>, InputError> {
    let content = text::read(path)?;
    let at_line =
        |line: u64, cause: String| InputError::at_line(line as usize, cause).in_file(path);
    let broken = |error: csv::Error| {
        at_line(error.position().map_or(1, csv::Position::line), error.to_string())
    };
    let is_blank = |row: &csv::StringRecord| row.iter().all(|cell| cell.trim().is_empty());
    // The header is the first row that has both columns, under any of the separators.
    let table = [b',', b';', b'\t'].into_iter().find_map(|separator| {
        let mut reader = csv::ReaderBuilder::new();
        reader.delimiter(separator).has_headers(false).flexible(true);
        let mut rows = reader.from_reader(content.as_bytes()).into_records();
        let (header, columns) = rows.by_ref().flatten().find_map(|header| {
            let station = place(&header, "station").or(place(&header, "id"));
            station.zip(place(&header, "slot")).map(|columns| (header, columns))
        })?;
        Some((header, columns, rows))
    });
    let Some((header, (station, slot), rows)) = table else {
        let cause =
            "not a schedule: give a result.json, or a table with the columns `station` and `slot`";
        return Err(at_line(1, cause.into()));
    };
    let column = |name| place(&header, name);
    let mut stations: BTreeMap<Name, (u64, Vec<State>)> = BTreeMap::new();
    for row in rows.filter(|row| !row.as_ref().is_ok_and(is_blank)) {
        let row = row.map_err(broken)?;
        let line = row.position().map_or(1, csv::Position::line);
        if row.len() != header.len() {
            let cause = "this row has another number of columns than the header";
            return Err(at_line(line, cause.into()));
        }
        let cell = |name| column(name).map(|at| row[at].trim());
        // An export guards ids from spreadsheets with a `'`.
        let id = row[station].strip_prefix('\'').unwrap_or(&row[station]);
        let (_, states) = stations.entry(id.into()).or_insert((line, Vec::new()));
        let (channel, bits) = (cell("channel").unwrap_or_default(), row[slot].trim());
        // With a channel, no bits are the whole cycle.
        if channel.is_empty() && bits.is_empty() {
            continue;
        }
        // A spreadsheet drops leading zeros, and the resolution tells how many.
        let width = cell("resolution").and_then(whole).map_or(0, usize::from);
        let channel = if channel.is_empty() { "0" } else { channel };
        states.push(
            state(channel, &format!("{bits:0>width$}")).map_err(|cause| at_line(line, cause))?,
        );
    }
    let holding = |(id, (line, states)): (Name, (u64, Vec<State>))| match Holding::new(&states) {
        Ok(slots) => Ok(Listed { id, slots, unicast: None }),
        Err(overlap) => Err(at_line(line, format!("station `{id}`: {overlap}"))),
    };
    stations.into_iter().map(holding).collect()
}

fn place(header: &csv::StringRecord, column: &str) -> Option<usize> {
    header.iter().position(|it| it.trim().eq_ignore_ascii_case(column))
}
