//! A scenario's `[schedule]`, and the files that it can be taken from.

use super::Scenario;
use crate::result_file;
use serde::{Deserialize, Serialize};
use slotmesh_proto::data::{Parameters, windows};
use slotmesh_proto::{Channel, Count, Holding, Protocol, Slot, State};
use slotmesh_topology::error::{InputError, suggestion};
use slotmesh_topology::name::{Name, printable};
use slotmesh_topology::text;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// One station's slots, each written as `"01"`, or with its channel as `"2:01"`.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Vec<String>", into = "Vec<String>")]
pub struct Slots(pub Holding);

fn state(channel: &str, slot: &str) -> Result<State, String> {
    let known = channel.parse().ok().filter(|&channel| channel < 64);
    let channel =
        known.ok_or_else(|| format!("`{}` is no channel from 0 to 63", printable(channel)))?;
    let slot = slot.parse::<Slot>().map_err(|error| format!("`{}`: {error}", printable(slot)))?;
    Ok(State { channel: Channel(channel), slot })
}

impl TryFrom<Vec<String>> for Slots {
    type Error = String;

    fn try_from(given: Vec<String>) -> Result<Self, String> {
        let parts = given.iter().map(|text| text.split_once(':').unwrap_or(("0", text)));
        let states =
            parts.map(|(channel, slot)| state(channel, slot)).collect::<Result<Vec<_>, _>>()?;
        Holding::new(&states).map(Self).map_err(|overlap| overlap.to_string())
    }
}

impl From<Slots> for Vec<String> {
    fn from(slots: Slots) -> Self {
        let write = |&State { channel, slot }: &State| match channel.0 {
            0 => slot.to_string(),
            channel => format!("{channel}:{slot}"),
        };
        slots.0.iter().map(write).collect()
    }
}

impl Scenario {
    /// Runs the schedule of a `result.json`, a folder with one, or an exported CSV file. The
    /// channels grow to those that it uses.
    pub fn take_schedule(&mut self, path: &Path) -> Result<(), InputError> {
        let is_json = path.is_dir() || text::read(path)?.trim_start().starts_with(['{', '[']);
        let stations = if is_json { read_json(path)? } else { read_table(path)? };
        let mut schedule = BTreeMap::new();
        for (id, holding) in stations {
            let channels = holding.iter().map(|state| u32::from(state.channel.0) + 1).max();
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

    /// Refuses a schedule that is not for this network: `senders` in cycle 1, and all that are `known`.
    #[doc(hidden)]
    pub fn check_schedule<'a>(
        &self,
        mut senders: impl Iterator<Item = &'a Name>,
        known: &[Name],
        notes: &mut Vec<String>,
    ) -> Result<(), InputError> {
        let refuse = |path: &[&str], cause: String| Err(self.locate(path, InputError::new(cause)));
        let schedule = match (&self.schedule, self.protocol.name) {
            (Some(schedule), Protocol::Fixed) => schedule,
            (None, Protocol::Fixed) => {
                let cause = "the protocol `fixed` needs a schedule; give --schedule FILE, or a `[schedule]` table";
                return refuse(&["protocol", "name"], cause.into());
            }
            (Some(_), other) => {
                notes.push(format!("{other} does not use `[schedule]`; the protocol `fixed` does"));
                return Ok(());
            }
            (None, _) => return Ok(()),
        };
        let known: BTreeSet<&str> = known.iter().map(Name::as_str).collect();
        let (channels, parameters) = (self.protocol.channels.get(), self.data_parameters());
        for (id, Slots(holding)) in schedule {
            let fault = if !known.contains(id.as_str()) {
                format!(
                    "is not in this network{}",
                    suggestion(id.as_str(), known.iter().copied().take(10_000))
                )
            } else if let Some(it) = holding.iter().find(|it| u32::from(it.channel.0) >= channels) {
                format!(
                    "has channel {}, and the last is {}; raise `channels`",
                    it.channel.0,
                    channels - 1
                )
            } else if !self.flows.is_empty() && is_too_short(holding, &parameters) {
                "has no time left for data after `data.guard` and `data.header`; shorten them"
                    .into()
            } else {
                continue;
            };
            return refuse(
                &["schedule", id.as_str()],
                format!("station `{id}` of the schedule {fault}"),
            );
        }
        match senders.find(|&id| !schedule.contains_key(id)) {
            Some(id) => refuse(
                &["schedule"],
                format!("the schedule lacks station `{id}`; list it, with no slots if need be"),
            ),
            None => Ok(()),
        }
    }
}

/// Whether it has slots, and no frame fits into any of them.
#[doc(hidden)]
pub fn is_too_short(holding: &Holding, parameters: &Parameters) -> bool {
    !holding.is_empty() && windows(holding, parameters, None).is_empty()
}

/// Of a result, only the stations' ids and slots count. A solver need write no more.
fn read_json(path: &Path) -> Result<Vec<(Name, Holding)>, InputError> {
    #[derive(Deserialize)]
    struct Listing {
        stations: Vec<Station>,
    }
    #[derive(Deserialize)]
    struct Station {
        id: Name,
        slots: Holding,
    }

    let listing: Listing = result_file::read_as(path, Some(result_file::FORMAT))?;
    Ok(listing.stations.into_iter().map(|station| (station.id, station.slots)).collect())
}

/// The columns `station` and `slot`, and `channel` if there is one. A station has a row for each slot.
fn read_table(path: &Path) -> Result<Vec<(Name, Holding)>, InputError> {
    let content = text::read(path)?;
    let at_line =
        |line: u64, cause: String| InputError::at_line(line as usize, cause).in_file(path);
    let broken = |error: csv::Error| {
        let line = error.position().map_or(1, csv::Position::line);
        at_line(line, "this row has another number of columns than the header".into())
    };
    let first = content.lines().next().unwrap_or_default();
    let separator = [b',', b';', b'\t'].into_iter().find(|it| first.as_bytes().contains(it));
    let mut table = csv::ReaderBuilder::new()
        .delimiter(separator.unwrap_or(b','))
        .from_reader(content.as_bytes());
    let header = table.headers().map_err(broken)?.clone();
    let column = |name: &str| header.iter().position(|it| it.trim().eq_ignore_ascii_case(name));
    let (Some(station), Some(slot)) = (column("station").or(column("id")), column("slot")) else {
        let cause =
            "not a schedule: give a result.json, or a table with the columns `station` and `slot`";
        return Err(at_line(1, cause.into()));
    };
    let mut stations: BTreeMap<Name, (u64, Vec<State>)> = BTreeMap::new();
    for row in table.records() {
        let row = row.map_err(broken)?;
        let line = row.position().map_or(1, csv::Position::line);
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
        let width = cell("resolution").and_then(|it| it.parse::<u8>().ok()).map_or(0, usize::from);
        let channel = if channel.is_empty() { "0" } else { channel };
        states.push(
            state(channel, &format!("{bits:0>width$}")).map_err(|cause| at_line(line, cause))?,
        );
    }
    let holding = |(id, (line, states)): (Name, (u64, Vec<State>))| match Holding::new(&states) {
        Ok(holding) => Ok((id, holding)),
        Err(overlap) => Err(at_line(line, format!("station `{id}`: {overlap}"))),
    };
    stations.into_iter().map(holding).collect()
}
