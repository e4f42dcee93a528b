//! What a check found.

use crate::judge::{Cause, Collision, Judge, Reception};
use serde::ser::{Serialize, SerializeMap, Serializer};
use slotmesh_topology::name::Name;
use std::io::{self, Write};

/// What a check found.
#[derive(Debug)]
#[non_exhaustive]
pub struct Verdict {
    /// The cycle whose network was taken.
    pub cycle: u32,
    /// It has the network, the slots and their collisions.
    pub judge: Judge,
    /// Where the result and the input disagree, though the schedule could still be judged.
    pub warnings: Vec<String>,
}

impl Verdict {
    /// Receiver by receiver. There may be millions, so they are not stored.
    pub fn collisions(&self) -> impl Iterator<Item = Collision<&Name>> {
        let name = |station| self.judge.graph().name(station);
        self.judge.collisions().map(move |collision| collision.map(name))
    }

    /// Under a physical radio, with the SINR and the strongest interferers of each.
    pub fn spoilt(&self) -> impl Iterator<Item = Reception<&Name>> {
        let name = |station| self.judge.graph().name(station);
        self.judge.spoilt().map(move |reception| reception.map(name))
    }

    /// With every collision.
    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        serde_json::to_writer_pretty(&mut *out, self)?;
        writeln!(out)
    }
}

impl Serialize for Verdict {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_map(None)?;
        fields.serialize_entry("cycle", &self.cycle)?;
        fields.serialize_entry("station_count", &self.judge.graph().station_count())?;
        fields.serialize_entry("colliding", &self.judge.colliding())?;
        fields.serialize_entry("half_duplex", &self.judge.colliding_by(Cause::HalfDuplex))?;
        fields
            .serialize_entry("hidden_terminal", &self.judge.colliding_by(Cause::HiddenTerminal))?;
        fields.serialize_entry("throughput", &self.judge.throughput())?;
        fields.serialize_entry("warnings", &self.warnings)?;
        fields.serialize_entry("collisions", &Listed(|| self.collisions()))?;
        if let Some(medium) = self.judge.graph().medium() {
            fields.serialize_entry("radio", medium.budget())?;
            fields.serialize_entry("dead_link_ratio", &self.judge.dead_link_ratio())?;
            fields.serialize_entry("spoilt", &Listed(|| self.spoilt()))?;
        }
        fields.end()
    }
}

/// A list that is written as it is worked out.
struct Listed<F>(F);

impl<F: Fn() -> I, I: Iterator<Item: Serialize>> Serialize for Listed<F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0())
    }
}
