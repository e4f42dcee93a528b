//! What can happen to a network, from a scenario, `ctl` or the dashboard alike.

use super::{Cycles, Flow, keys};
use serde::{Deserialize, Deserializer, Serialize, de};
use serde_json::Value;
use slotmesh_proto::{Channel, LinkModel, Probability, Slot};
use slotmesh_topology::Point;
use slotmesh_topology::error::InputError;
use slotmesh_topology::name::{Name, printable};
use std::fmt;

/// A change, and the first cycle for which it holds. Those of cycle 1 set the scene.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Event {
    /// The first cycle for which the change holds.
    pub cycle: Cycles,
    /// What happens.
    #[serde(flatten)]
    pub change: Change,
}

/// What can happen to a network. Its name in a scenario is the variant's, in snake case.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Change {
    /// The two hear each other, whatever their distance.
    LinkUp([Name; 2]),
    /// The two no longer do.
    LinkDown([Name; 2]),
    /// The second hears the first.
    OneWayUp([Name; 2]),
    /// The second no longer hears the first.
    OneWayDown([Name; 2]),
    /// A new station enters, or one comes back.
    #[serde(deserialize_with = "id_or_table")]
    Join(Arrival),
    /// The station falls silent.
    Leave(Name),
    /// Puts a station somewhere, and keeps it there.
    Move {
        /// The station that moves.
        station: Name,
        /// Its new position.
        to: Position,
    },
    /// Cuts these stations off from all others.
    Partition(Vec<Name>),
    /// Undoes every partition.
    Heal(bool),
    /// Gives a station other receivers.
    Receivers {
        /// The sender.
        station: Name,
        /// Some of its peers, or none.
        to: Vec<Name>,
    },
    /// Sets the loss of all links.
    Loss(Probability),
    /// Sets the loss of one link in one direction, on top of the link model's.
    LinkLoss {
        /// The sender.
        from: Name,
        /// The receiver.
        to: Name,
        /// The chance that a message is lost.
        loss: Probability,
    },
    /// Replaces the whole link model.
    LinkModel(LinkModel),
    /// These stations forget what they heard, and take arbitrary states.
    Scramble(Targets),
    /// Puts a station into a state.
    Place {
        /// The station that is placed.
        station: Name,
        /// Its new slot.
        slot: Slot,
        /// Its new channel.
        #[serde(default)]
        channel: Channel,
    },
    /// Adds a flow.
    StartFlow(Flow),
    /// The flow makes no more packets.
    StopFlow(FlowName),
}

/// A flow's name, or else its number, which counts from 0.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct FlowName(pub Name);

/// A station that joins. One that left before finds its links as they were.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Arrival {
    /// The station's id.
    pub station: Name,
    /// Its position, which a new station needs where links follow from positions.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub at: Option<Position>,
    /// Stations to link it with.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub peers: Vec<Name>,
}

/// One to three finite coordinates. On the sphere, longitude comes before latitude.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Vec<f64>")]
pub struct Position(Point);

/// The stations that a change is for.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "give a station, a list of stations, or true for all")]
pub enum Targets {
    /// Every station that is present. Only true is taken.
    All(bool),
    /// One station.
    One(Name),
    /// Several stations.
    Several(Vec<Name>),
}

impl Event {
    /// A `change` from `cycle` on.
    pub fn new(cycle: u32, change: Change) -> Self {
        Self { cycle: Cycles::clamped(cycle), change }
    }
}

impl Change {
    /// Reads the line that an event would have in a scenario, such as `leave = "a"`.
    pub fn parse(toml: &str) -> Result<Self, InputError> {
        let refuse = |error: toml::de::Error| InputError::new(keys::explain(error.message()));
        if toml.parse::<toml::Table>().map_err(refuse)?.len() != 1 {
            return Err(InputError::new("give one change and no cycle, such as 'heal = true'"));
        }
        toml::from_str(toml).map_err(refuse)
    }

    /// Whether it can add a station or a link.
    #[doc(hidden)]
    pub fn may_link(&self) -> bool {
        use Change::{Heal, Join, LinkUp, Move, OneWayUp};
        matches!(self, LinkUp(_) | OneWayUp(_) | Join(_) | Move { .. } | Heal(_))
    }
}

impl From<Name> for Arrival {
    fn from(station: Name) -> Self {
        Self { station, at: None, peers: Vec::new() }
    }
}

impl Position {
    /// The point, with 0 for the coordinates that were left out.
    pub fn get(self) -> Point {
        self.0
    }
}

impl TryFrom<Vec<f64>> for Position {
    type Error = &'static str;

    fn try_from(given: Vec<f64>) -> Result<Self, Self::Error> {
        if !(1..=3).contains(&given.len()) || !given.iter().all(|axis| axis.is_finite()) {
            return Err("a position is one to three finite numbers, such as [1.5, 2]");
        }
        Ok(Self(std::array::from_fn(|axis| given.get(axis).copied().unwrap_or(0.0))))
    }
}

/// As a scenario would write it, on one line.
impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let change = serde_json::to_value(self).unwrap_or_default();
        f.write_str(&printable(&change.as_object().map(entries).unwrap_or_default()))
    }
}

fn entries(table: &serde_json::Map<String, Value>) -> String {
    let entries = table.iter().map(|(key, value)| format!("{key} = {}", inline(value)));
    entries.collect::<Vec<_>>().join(", ")
}

/// JSON's numbers and strings are TOML's too, and never span lines.
fn inline(value: &Value) -> String {
    match value {
        Value::Object(table) => format!("{{ {} }}", entries(table)),
        Value::Array(items) => {
            format!("[{}]", items.iter().map(inline).collect::<Vec<_>>().join(", "))
        }
        plain => plain.to_string(),
    }
}

fn id_or_table<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Arrival, D::Error> {
    let value = Value::deserialize(deserializer)?;
    let arrival = if value.is_object() {
        Arrival::deserialize(value)
    } else {
        Name::deserialize(value).map(Into::into)
    };
    arrival.map_err(de::Error::custom)
}

/// By hand, because serde's `flatten` would let unknown keys pass and lose the lines of errors.
impl<'de> Deserialize<'de> for Event {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(EventTable)
    }
}

struct EventTable;

impl<'de> de::Visitor<'de> for EventTable {
    type Value = Event;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a table with a cycle and one change")
    }

    fn visit_map<A: de::MapAccess<'de>>(self, mut map: A) -> Result<Event, A::Error> {
        let (mut cycle, mut change) = (None, None);
        while let Some(key) = map.next_key::<String>()? {
            if key == "cycle" {
                cycle = Some(map.next_value()?);
            } else if strsim::damerau_levenshtein(&key.to_lowercase(), "cycle") <= 1 {
                return Err(de::Error::unknown_field(&key, &["cycle"]));
            } else if change.replace(map.next_value_seed(Named(key))?).is_some() {
                return Err(de::Error::custom("an event has one change; give each its own table"));
            }
        }
        let unchanged =
            || de::Error::custom("this event changes nothing; add a key such as link_up");
        Ok(Event {
            cycle: cycle.ok_or_else(|| de::Error::missing_field("cycle"))?,
            change: change.ok_or_else(unchanged)?,
        })
    }
}

/// The value of the change with this name.
struct Named(String);

impl<'de> de::DeserializeSeed<'de> for Named {
    type Value = Change;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Change, D::Error> {
        let entry = (self.0, Value::deserialize(deserializer)?);
        Change::deserialize(Value::from_iter([entry])).map_err(de::Error::custom)
    }
}
