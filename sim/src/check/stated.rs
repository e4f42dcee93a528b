//! The part of a result that a check relies on. Unlike an outcome it tells a field that is missing
//! from one that is empty, since a result may be written by hand.

use crate::error::InputError;
use crate::outcome;
use crate::radio::Budget;
use crate::scenario::{Scenario, Unicast};
use serde::Deserialize;
use slotmesh_proto::{Count, Holding, Protocol};
use slotmesh_topology::name::Name;
use std::path::{Path, PathBuf};

/// The schedule that a result states.
#[derive(Debug, Deserialize)]
pub struct Stated {
    #[serde(skip)]
    pub(super) path: PathBuf,
    seed: Option<u64>,
    channels: Option<Count<1, 64>>,
    one_tuner: Option<bool>,
    pub(super) radio: Option<Budget>,
    pub(super) protocol: Option<Protocol>,
    cycles: Option<u32>,
    #[serde(default)]
    pub(super) absent: Vec<Name>,
    pub(super) stations: Vec<Station>,
}

#[derive(Debug, Deserialize)]
pub(super) struct Station {
    pub id: Name,
    pub peers: Option<Vec<Name>>,
    pub receivers: Option<Vec<Name>>,
    #[serde(default)]
    pub slots: Holding,
    pub unicast: Option<Unicast>,
    #[serde(default)]
    pub unknown: bool,
}

impl Stated {
    /// Reads a `result.json`, or the one in a folder.
    pub fn open(path: &Path) -> Result<Self, InputError> {
        Ok(Self { path: path.to_owned(), ..outcome::read(path)? })
    }

    /// Gives `scenario` the seed, the length, the channels and the tuners of the run, where the result has them.
    pub fn adjust(&self, scenario: &mut Scenario) {
        scenario.seed = self.seed.unwrap_or(scenario.seed);
        scenario.cycles = self.cycles.map_or(scenario.cycles, Count::clamped);
        scenario.protocol.one_tuner = self.one_tuner.unwrap_or(scenario.protocol.one_tuner);
        scenario.protocol.channels = self.channels.unwrap_or(scenario.protocol.channels);
    }
}
