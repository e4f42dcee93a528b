//! The files that a schedule can be taken from.

use crate::result_file;
use crate::schedule::{Slots, Unicast, state, whole};
use serde::Deserialize;
use slotmesh_proto::{Count, Holding, Protocol, State};
use slotmesh_topology::error::InputError;
use slotmesh_topology::name::Name;
use std::collections::BTreeMap;
use std::path::Path;

/// What counts of a station in a result. A solver need write no more than its id and slots.
#[derive(Deserialize)]
struct Entry {
    id: Name,
    slots: JsonSlots,
    unicast: Option<Unicast<JsonSlots>>,
}

/// Slots as a result has them. Their channels go by the rule for a table, so `1.0` is one.
#[derive(Deserialize)]
#[serde(try_from = "Vec<JsonState>")]
struct JsonSlots(Holding);

#[derive(Deserialize)]
struct JsonState {
    channel: serde_json::Number,
    slot: String,
}

impl TryFrom<Vec<JsonState>> for JsonSlots {
    type Error = String;

    fn try_from(given: Vec<JsonState>) -> Result<Self, String> {
        let states = given.iter().map(|it| state(&it.channel.to_string(), &it.slot));
        let states = states.collect::<Result<Vec<_>, _>>()?;
        Holding::new(&states).map(Self).map_err(|overlap| overlap.to_string())
    }
}

impl crate::Scenario {
    /// Runs the schedule of a `result.json`, a folder with one, or an exported CSV file. The
    /// channels grow to those that it uses. On an error the scenario stays as it was.
    pub fn take_schedule(&mut self, path: &Path) -> Result<(), InputError> {
        // It may be a pipe, which can be read only once.
        let (file, content) = result_file::open(path)?;
        let is_json = path.is_dir() || content.trim_start().starts_with(['{', '[']);
        let entries = if is_json { read_json(&content) } else { read_table(&content) };
        let (mut schedule, mut unicasts, mut channels) = (BTreeMap::new(), BTreeMap::new(), 1);
        for Entry { id, slots, unicast } in entries.map_err(|error| error.in_file(&file))? {
            let states = slots.0.iter().chain(unicast.iter().flat_map(|it| it.slots.0.iter()));
            channels = states.map(|state| u32::from(state.channel.0) + 1).fold(channels, u32::max);
            unicasts.extend(unicast.map(|it| (id.clone(), Unicast::new(it.to, Slots(it.slots.0)))));
            if schedule.insert(id.clone(), Slots(slots.0)).is_some() {
                let cause = format!("station `{id}` is listed twice");
                return Err(InputError::new(cause).in_file(path));
            }
        }
        self.protocol.channels = self.protocol.channels.max(Count::clamped(channels));
        self.protocol.name = Protocol::Fixed;
        (self.schedule, self.unicast) = (Some(schedule), unicasts);
        Ok(())
    }
}

fn read_json(content: &str) -> Result<Vec<Entry>, InputError> {
    #[derive(Deserialize)]
    struct Listing {
        stations: Vec<Entry>,
    }

    result_file::parse(content, Some(result_file::FORMAT)).map(|Listing { stations }| stations)
}

/// The columns `station` and `slot`, and `channel` if there is one. A station has a row for each slot.
fn read_table(content: &str) -> Result<Vec<Entry>, InputError> {
    let at_line = |line: u64, cause: String| InputError::at_line(line as usize, cause);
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
    let mut stations: BTreeMap<Name, (u64, Vec<State>)> = BTreeMap::new();
    for row in rows.filter(|row| !row.as_ref().is_ok_and(is_blank)) {
        let row = row.map_err(broken)?;
        let line = row.position().map_or(1, csv::Position::line);
        if row.len() != header.len() {
            let cause = "this row has another number of columns than the header";
            return Err(at_line(line, cause.into()));
        }
        let cell = |name| place(&header, name).map(|at| row[at].trim());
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
        Ok(slots) => Ok(Entry { id, slots: JsonSlots(slots), unicast: None }),
        Err(overlap) => Err(at_line(line, format!("station `{id}`: {overlap}"))),
    };
    stations.into_iter().map(holding).collect()
}

fn place(header: &csv::StringRecord, column: &str) -> Option<usize> {
    header.iter().position(|it| it.trim().eq_ignore_ascii_case(column))
}

#[cfg(test)]
mod tests {
    use crate::Scenario;
    use slotmesh_topology::error::InputError;
    use std::io::Write;
    use std::os::fd::AsRawFd;

    fn take_from_pipe(scenario: &mut Scenario, content: &str) -> Result<(), InputError> {
        let (reader, mut writer) = std::io::pipe().unwrap();
        writer.write_all(content.as_bytes()).unwrap();
        drop(writer);
        scenario.take_schedule(format!("/dev/fd/{}", reader.as_raw_fd()).as_ref())
    }

    fn json_and_table(channel: &str) -> [String; 2] {
        let slots = format!(r#"[{{ "channel": {channel}, "slot": "01" }}]"#);
        [
            format!("{{ \"stations\":\n[{{ \"id\": \"a\", \"slots\": {slots} }}] }}"),
            format!("station,channel,slot\na,{channel},01\n"),
        ]
    }

    #[test]
    fn a_schedule_may_come_through_a_pipe_with_its_channels_as_floats() {
        let expected = Scenario::parse("schedule.a = ['1:01']").unwrap().schedule;
        for content in ["1", "1.0", "1E+00"].into_iter().flat_map(json_and_table) {
            let mut scenario = Scenario::default();
            take_from_pipe(&mut scenario, &content).unwrap();
            assert_eq!((&scenario.schedule, scenario.protocol.channels.get()), (&expected, 2));
        }
    }

    #[test]
    fn json_and_a_table_refuse_the_same_channels() {
        for channel in ["1.5", "-1", "64", "300"] {
            for content in json_and_table(channel) {
                let error = take_from_pipe(&mut Scenario::default(), &content).unwrap_err();
                let cause = format!("`{channel}` is no channel from 0 to 63");
                assert!(error.cause.ends_with(&cause) && error.line == Some(2), "{error}");
            }
        }
    }

    #[test]
    fn a_refused_schedule_changes_nothing() {
        let entry = r#"{ "id": "a", "slots": [],
            "unicast": { "to": ["b"], "slots": [{ "channel": 3.0, "slot": "1" }] } }"#;
        let mut scenario = Scenario::default();
        let twice = format!(r#"{{ "stations": [{entry}, {entry}] }}"#);
        assert!(take_from_pipe(&mut scenario, &twice).unwrap_err().cause.contains("listed twice"));
        assert_eq!(scenario.to_toml(), Scenario::default().to_toml());
    }
}
