//! Files and generators in; stations, links, gains and motion out.
//!
//! A [`Topology`] is a network as its source describes it, before any event. [`read`] knows the
//! format of a file by its content, [`generate`] makes networks to order, and [`spatial`] finds the
//! stations that are within range of each other.
//!
//! ```
//! use slotmesh_topology::{Links, read};
//!
//! let topology = read::parse("lab.edges".as_ref(), b"a b\nb c\n", &Default::default())?;
//! assert_eq!(topology.names.len(), 3);
//! assert_eq!(topology.links, Links::Listed(vec![(0, 1), (1, 2)]));
//! # Ok::<(), slotmesh_topology::error::InputError>(())
//! ```

#![warn(missing_docs)]

#[doc(hidden)]
pub mod count;
pub mod error;
pub mod generate;
pub mod limits;
pub mod memory;
pub mod motion;
pub mod name;
#[doc(hidden)]
pub mod parallel;
pub mod path_loss;
pub mod read;
pub mod spatial;
pub mod text;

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
    /// In a straight line, in the unit of the positions.
    #[default]
    Plane,
    /// Metres along the Earth's surface.
    Sphere,
}

/// Who hears whom.
#[derive(Debug, Clone, PartialEq)]
pub enum Links {
    /// These links, sorted and without repeats or self-loops.
    Listed(Vec<Pair>),
    /// Stations at most this far apart. Every station then has a position.
    InRange(f64),
}

/// The share of `from`'s messages that reach `to`, from `seconds` into the trace onwards.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Delivery {
    /// When it begins to hold.
    pub seconds: f64,
    /// The sender's place in [`Topology::names`].
    pub from: u32,
    /// The receiver's place in [`Topology::names`].
    pub to: u32,
    /// The delivery ratio, from 0 to 1.
    pub ratio: f64,
}

/// The measured strength of `from` at `to`, from `seconds` into the trace onwards.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Gain {
    /// When it begins to hold.
    pub seconds: f64,
    /// The sender's place in [`Topology::names`].
    pub from: u32,
    /// The receiver's place in [`Topology::names`].
    pub to: u32,
    /// Power received over power sent, in dB. An RSSI counts as one of a sender at 0 dBm.
    pub decibels: f64,
}

/// A network as a file or a generator describes it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Topology {
    /// The stations' ids. They are distinct, and there is at least one.
    pub names: Vec<Name>,
    /// A position for each station. With listed links they serve only for drawing.
    pub positions: Option<Vec<Point>>,
    /// What the positions are in.
    pub space: Space,
    /// Who hears whom.
    pub links: Links,
    /// Where the stations are over time. `positions` then holds where each first appears.
    pub trace: Option<Trace>,
    /// Measured delivery ratios, sorted by time.
    pub deliveries: Vec<Delivery>,
    /// Measured gains, sorted by time, sender and receiver. They are read only if
    /// [asked for](read::Options::radio_range).
    pub gains: Vec<Gain>,
    /// The format of the file that it was read from.
    pub format: Option<read::Format>,
    /// What the reader dropped, added or assumed, as short clauses.
    pub notes: Vec<String>,
}

impl Topology {
    /// A topology without positions, motion or measurements.
    pub fn new(names: Vec<Name>, links: Links) -> Self {
        Self {
            names,
            positions: None,
            space: Space::Plane,
            links,
            trace: None,
            deliveries: Vec::new(),
            gains: Vec::new(),
            format: None,
            notes: Vec::new(),
        }
    }
}
