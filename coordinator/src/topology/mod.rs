//! A network as a file or a generator describes it, before any event.

pub mod generate;
pub mod limits;
pub mod motion;
pub mod read;
pub mod spatial;

use crate::name::Name;
use motion::Trace;

/// `[x, y, z]` on a plane. On the sphere, `[longitude, latitude, 0]` in degrees.
pub type Point = [f64; 3];

/// Two indices into [`Topology::names`], the smaller first.
pub type Pair = (u32, u32);

/// How distance is measured.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Space {
    #[default]
    Plane,
    /// Metres along the Earth's surface.
    Sphere,
}

/// Who hears whom.
#[derive(Debug, Clone, PartialEq)]
pub enum Links {
    /// Sorted, without repeats or self-loops.
    Listed(Vec<Pair>),
    /// Stations at most this far apart. Every station then has a position.
    InRange(f64),
}

/// The share of `from`'s messages that reach `to`, from `seconds` into the trace onwards.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Delivery {
    pub seconds: f64,
    pub from: u32,
    pub to: u32,
    pub ratio: f64,
}

#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Topology {
    /// Distinct, and never none.
    pub names: Vec<Name>,
    /// One for each station. With listed links they serve only for drawing.
    pub positions: Option<Vec<Point>>,
    pub space: Space,
    pub links: Links,
    /// Where the stations are over time. `positions` then holds where each first appears.
    pub trace: Option<Trace>,
    /// Measured delivery ratios, sorted by time.
    pub deliveries: Vec<Delivery>,
    /// Of the file that it was read from.
    pub format: Option<read::Format>,
    /// What the reader dropped, added or assumed, as short clauses.
    pub notes: Vec<String>,
}

impl Topology {
    pub fn new(names: Vec<Name>, links: Links) -> Self {
        Self {
            names,
            positions: None,
            space: Space::Plane,
            links,
            trace: None,
            deliveries: Vec::new(),
            format: None,
            notes: Vec::new(),
        }
    }
}
