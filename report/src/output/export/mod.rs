//! A result's schedule in the formats of other tools.
//!
//! Each takes only `id`, `peers`, `receivers` and `slots` for granted. Stations are numbered from 1
//! in the order of the result.

mod csv;
mod emane;
mod graphml;
mod radio;

pub use emane::Emane;
pub use radio::Radio;

use slotmesh_sim::error::InputError;
use slotmesh_sim::outcome::{Outcome, StationOutcome};
use slotmesh_topology::name::Name;
use std::collections::HashMap;
use std::io::{self, Write};

/// A result whose stations are distinct and name only each other.
#[derive(Debug)]
pub struct Schedule<'a> {
    outcome: &'a Outcome,
    places: HashMap<&'a Name, usize>,
}

impl<'a> Schedule<'a> {
    /// Refuses a result that lists a station twice, or names one that it does not list.
    pub fn new(outcome: &'a Outcome) -> Result<Self, InputError> {
        let mut places = HashMap::with_capacity(outcome.stations.len());
        for (place, StationOutcome { id, .. }) in outcome.stations.iter().enumerate() {
            if places.insert(id, place).is_some() {
                return Err(InputError::new(format!("station `{id}` is listed twice; drop one")));
            }
        }
        for StationOutcome { id, peers, receivers, overhears, .. } in &outcome.stations {
            let mut named = peers.iter().chain(receivers).chain(overhears);
            if let Some(other) = named.find(|other| !places.contains_key(other)) {
                let cause = format!("station `{id}` names `{other}`, which is not listed; add it");
                return Err(InputError::new(cause));
            }
        }
        Ok(Self { outcome, places })
    }

    /// Writes a table with one row for each slot of each station.
    pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        csv::write(self, |id| id.as_str().into(), out)
    }

    /// Writes that table for a terminal, with an escape for whatever could steer it.
    pub fn write_printable_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        csv::write(self, Name::to_string, out)
    }

    /// Writes the network as GraphML, with each station's slots.
    pub fn write_graphml(&self, out: &mut dyn Write) -> io::Result<()> {
        graphml::write(self, out)
    }

    /// Converts it for EMANE. Fails if it is beyond EMANE's limits, or a slot holds no byte.
    pub fn to_emane(&self, radio: Radio) -> Result<Emane<'a>, InputError> {
        Emane::new(self, radio)
    }

    fn stations(&self) -> &'a [StationOutcome] {
        &self.outcome.stations
    }
}
