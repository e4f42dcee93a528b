//! Everything that a result depends on, as a TOML file gives it. `slotmesh-sim` re-exports all of it
//! as its module `scenario`.
//!
//! Most of this crate is code that serde derives, and runs once. So it is built without optimisation,
//! and gives other crates plain functions where they would otherwise each derive it again.

#![warn(missing_docs)]

mod data;
mod describe;
mod event;
mod flow;
mod ids;
#[doc(hidden)]
pub mod keys;
mod migration;
mod network;
mod period;
mod protocols;
mod radio;
#[doc(hidden)]
pub mod result_file;
mod schedule;
mod schedule_file;
#[doc(hidden)]
pub mod source;

pub use data::{BitRate, Csma, Data};
pub use event::{Arrival, Change, Event, FlowName, Position, Targets};
pub use flow::Flow;
pub use network::Network;
pub use period::{Period, Span};
pub use radio::{Dbm, Fading, PathLossModel, PathLossTable, Preset, Radio};
#[doc(hidden)]
pub use schedule::is_too_short;
pub use schedule::{Slots, Unicast};

use serde::{Deserialize, Serialize};
use slotmesh_proto::{Count, LinkModel, Probability, Protocols, Real, Settings};
use slotmesh_topology::error::InputError;
use slotmesh_topology::name::Name;
use slotmesh_topology::text;
use source::Source;
use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

/// The newest scenario format that this release reads.
const FORMAT: u32 = 1;

/// A cycle's number, or a number of cycles.
pub type Cycles = Count<1, 2_000_000_000>;

/// Everything that a result depends on. `docs/reference/scenario.md` describes its file.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Scenario {
    format: Count<1, FORMAT>,
    /// The seed of every random draw.
    pub seed: u64,
    /// The most that a run lasts.
    pub cycles: Cycles,
    /// Whether to go on once the network has settled.
    pub full: bool,
    /// The cycles without collision or change after which the network counts as settled.
    pub settle: Count<1, 1_000_000>,
    /// The period of the real-time clock. Without it the clock is lock-step.
    pub cycle_time: Option<Period>,
    /// The network.
    pub topology: Network,
    /// A physical radio. Without it the radio is the paper's ideal graph.
    pub radio: Option<Radio>,
    /// What the stations agree on.
    pub protocol: Settings,
    /// Who sends to whom.
    pub traffic: Traffic,
    /// How packets travel.
    pub data: Option<Data>,
    /// The flows of packets.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub flows: Vec<Flow>,
    /// Each station's slots, for the protocol `fixed`.
    pub schedule: Option<BTreeMap<Name, Slots>>,
    /// The slots that some of those stations have besides, for their next hops alone.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub unicast: BTreeMap<Name, Unicast<Slots>>,
    /// What happens to control messages and frames.
    pub link: LinkModel,
    /// Random waypoints, if stations are to move so.
    pub motion: Option<Waypoint>,
    /// The changes to the network, in any order of cycles. Those of one cycle apply as listed.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub events: Vec<Event>,
    /// Set if stations also carry the packets of real programs. No file can ask for that.
    #[serde(skip)]
    programs: Option<slotmesh_proto::data::Routes>,
    #[serde(skip)]
    source: Option<Arc<Source>>,
    /// Whether `topology.poisson` is the built-in one, which gives way to any other network.
    #[serde(skip)]
    default_network: bool,
    #[serde(skip)]
    protocols: Protocols,
}

/// Who sends to whom. With neither key set, all broadcast.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Traffic {
    /// The paper's q: the chance that a peer is a receiver.
    pub multicast: Option<Probability>,
    /// These stations' receivers, whatever `multicast` would draw.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub receivers: BTreeMap<Name, Vec<Name>>,
}

/// Random-waypoint motion inside the box that the stations start in.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Waypoint {
    /// Distance in one cycle.
    pub speed: Real<0, 1_000_000_000>,
    /// Each leg's speed is drawn between this and `speed`.
    pub min_speed: Option<Real<0, 1_000_000_000>>,
    /// Cycles spent at each waypoint.
    pub pause: Option<Count<0, 2_000_000_000>>,
    /// The last cycle in which stations move.
    pub until: Option<Cycles>,
}

impl Default for Scenario {
    fn default() -> Self {
        Self {
            format: Count::clamped(FORMAT),
            seed: 1,
            cycles: Count::clamped(2_000),
            full: false,
            settle: Count::clamped(10),
            cycle_time: None,
            topology: Network::default(),
            radio: None,
            protocol: Settings::default(),
            traffic: Traffic::default(),
            data: None,
            flows: Vec::new(),
            schedule: None,
            unicast: BTreeMap::new(),
            link: LinkModel::default(),
            motion: None,
            events: Vec::new(),
            programs: None,
            source: None,
            default_network: false,
            protocols: Protocols::default(),
        }
    }
}

impl Scenario {
    /// The network of a run that was given no input: about 50 stations. Another network that
    /// is [`set`](Self::set) replaces it.
    pub fn built_in() -> Self {
        let mut scenario = Self { default_network: true, ..Self::default() };
        let poisson = scenario.topology.poisson.insert(Default::default());
        (poisson.side, poisson.density) = (Real::clamped(4.0), Real::clamped(3.0));
        scenario
    }

    /// A scenario if the name ends in `.toml`, and otherwise the defaults on that topology file.
    pub fn open(path: &Path) -> Result<Self, InputError> {
        Self::open_with(path, &Protocols::default())
    }

    /// [`open`](Self::open), for a program that has these protocols.
    pub fn open_with(path: &Path, protocols: &Protocols) -> Result<Self, InputError> {
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")) {
            let mut scenario = Self::default().with_protocols(protocols);
            scenario.topology.file = Some(path.to_owned());
            return Ok(scenario);
        }
        let mut scenario = Self::from_source(Some(path), text::read(path)?, protocols)?;
        if let (Some(file), Some(folder)) = (&mut scenario.topology.file, path.parent()) {
            *file = folder.join(&*file);
        }
        Ok(scenario.migrated())
    }

    /// Reads the text of a scenario. Paths in it count from the working directory.
    pub fn parse(toml: &str) -> Result<Self, InputError> {
        Self::parse_with(toml, &Protocols::default())
    }

    /// [`parse`](Self::parse), for a program that has these protocols.
    pub fn parse_with(toml: &str, protocols: &Protocols) -> Result<Self, InputError> {
        Self::from_source(None, toml.to_owned(), protocols).map(Self::migrated)
    }

    fn from_source(
        path: Option<&Path>,
        text: String,
        protocols: &Protocols,
    ) -> Result<Self, InputError> {
        let source = Source { path: path.map(Path::to_owned), text };
        let scenario = source.parse()?.with_protocols(protocols);
        scenario.check_protocol().map_err(|it| source.locate(&["protocol", "name"], it.cause))?;
        Ok(Self { source: Some(Arc::new(source)), ..scenario })
    }

    /// Whether its file gives `cycles`, or they are not the default.
    pub fn sets_cycles(&self) -> bool {
        let line = self.locate(&["cycles"], InputError::new("")).line;
        line.is_some() || self.cycles != Self::default().cycles
    }

    /// Writes it as a file that [`parse`](Self::parse) reads.
    pub fn to_toml(&self) -> Result<String, InputError> {
        toml::to_string(self).map_err(|error| InputError::new(error.to_string()))
    }

    /// Every key, with null where it has no value.
    #[doc(hidden)]
    pub fn to_json(&self) -> serde_json::Value {
        serde_json::to_value(self).unwrap_or_default()
    }

    /// Points `error` at the line of the key at `path`, unless it already names a file.
    #[doc(hidden)]
    pub fn locate(&self, path: &[&str], error: InputError) -> InputError {
        match &self.source {
            Some(source) if error.file.is_none() => source.locate(path, error.cause),
            _ => error,
        }
    }
}
