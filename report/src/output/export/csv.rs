//! The schedule as a table.

use super::Schedule;
use crate::output::text_cell;
use slotmesh_proto::State;
use slotmesh_topology::name::Name;
use std::io::{self, Write};

const COLUMNS: [&str; 9] =
    ["station", "node", "channel", "slot", "resolution", "index", "start", "end", "guaranteed"];

/// `spell` gives the text of an id.
pub(super) fn write(
    schedule: &Schedule<'_>,
    spell: fn(&Name) -> String,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut table = csv::Writer::from_writer(out);
    // The crate's own conversion hides the kind, and a closed pipe is to end the export quietly.
    rows(schedule, spell, &mut table).map_err(|error| match error.kind() {
        csv::ErrorKind::Io(cause) => io::Error::new(cause.kind(), error),
        _ => error.into(),
    })?;
    table.flush()
}

fn rows(
    schedule: &Schedule<'_>,
    spell: fn(&Name) -> String,
    table: &mut csv::Writer<&mut dyn Write>,
) -> csv::Result<()> {
    table.write_record(COLUMNS)?;
    for (node, station) in (1_u32..).zip(schedule.stations()) {
        let id = spell(&station.id);
        let id = text_cell(&id);
        if station.slots.is_empty() {
            table.serialize((&id, node, [""; COLUMNS.len() - 2]))?;
        }
        for (place, &State { channel, slot }) in station.slots.iter().enumerate() {
            let (bits, index) = (slot.resolution().bits(), slot.index());
            let [start, end] = [index, index + 1].map(|at| f64::from(at) * slot.share());
            table.serialize((&id, node, channel.0, slot, bits, index, start, end, place == 0))?;
        }
    }
    Ok(())
}
