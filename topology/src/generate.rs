//! Networks made to order. Stations are named 0, 1, 2 and so on.

use super::{Links, Pair, Point, Topology, limits};
use crate::error::InputError;
use crate::memory;
use crate::name::Name;
use crate::parallel;
use serde::{Deserialize, Serialize};
use slotmesh_proto::chance::{Purpose, Stream};
use slotmesh_proto::{Count, Real};

type Size = Count<1, { limits::STATIONS as u32 }>;

/// Stations of a Poisson process on a segment or a square.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Poisson {
    /// 1 for a segment, 2 for a square.
    pub dimensions: Count<1, 2>,
    /// The length of the segment, or of the square's side.
    pub side: Real<0, 10_000_000>,
    /// Stations for each unit of length or area.
    pub density: Real<0, 10_000_000>,
}

/// Stations in rows and columns.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Grid {
    /// The number of stations along y.
    pub rows: Size,
    /// The number of stations along x.
    pub columns: Size,
}

/// The size of a line or a ring.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Length {
    /// The number of stations.
    pub stations: Size,
}

/// Leaves around a hub, which is station 0.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Star {
    /// The stations around the hub.
    pub leaves: Count<1, { limits::PEERS as u32 }>,
}

impl Default for Poisson {
    fn default() -> Self {
        Self {
            dimensions: Count::clamped(2),
            side: Real::clamped(10.0),
            density: Real::clamped(3.0),
        }
    }
}

impl Poisson {
    /// Draws the positions, of which there may be none. They run from left to right, so that peers
    /// lie near each other in memory too.
    pub fn points(self, seed: u64) -> Result<Vec<Point>, InputError> {
        let side = self.side.get();
        let height = if self.dimensions.get() == 2 { side } else { 0.0 };
        let rate = self.density.get() * if self.dimensions.get() == 2 { side } else { 1.0 };
        if rate * side > limits::STATIONS as f64 {
            return Err(too_many());
        }
        // The count is drawn, but in a network that is large enough to matter it is this close.
        memory::check_network((0.99 * rate * side) as usize, 0)?;
        let mut chance = Stream::new(seed, Purpose::Placement, 0);
        let (mut points, mut x) = (Vec::new(), 0.0);
        loop {
            x -= libm::log(1.0 - chance.unit()) / rate;
            if x > side || x.is_nan() {
                break;
            }
            points.push([x, height * chance.unit(), 0.0]);
        }
        Ok(points)
    }

    /// Draws the network, with links up to `range` long.
    pub fn generate(self, seed: u64, range: f64) -> Result<Topology, InputError> {
        let points = self.points(seed)?;
        if points.is_empty() {
            let cause =
                format!("seed {seed} draws an empty network; raise the side or the density");
            return Err(InputError::new(cause));
        }
        Ok(numbered(points, Links::InRange(range)))
    }
}

impl Grid {
    /// The grid, with neighbours 1 apart and links up to `range` long.
    pub fn generate(self, range: f64) -> Result<Topology, InputError> {
        let (rows, columns) = (self.rows.get(), self.columns.get());
        if u64::from(rows) * u64::from(columns) > limits::STATIONS as u64 {
            return Err(too_many());
        }
        memory::check_network((rows * columns) as usize, 0)?;
        let point = |at: u32| [f64::from(at % columns), f64::from(at / columns), 0.0];
        Ok(numbered((0..rows * columns).map(point).collect(), Links::InRange(range)))
    }
}

impl Length {
    /// Stations 1 apart, with links up to `range` long.
    pub fn line(self, range: f64) -> Result<Topology, InputError> {
        Grid { rows: Count::clamped(1), columns: self.stations }.generate(range)
    }

    /// Each station is linked with the next, and the last with the first.
    pub fn ring(self) -> Result<Topology, InputError> {
        let count = self.stations.get();
        memory::check_network(count as usize, count as usize)?;
        let mut pairs: Vec<Pair> = (1..count).map(|at| (at - 1, at)).collect();
        if count > 2 {
            pairs.insert(1, (0, count - 1));
        }
        Ok(numbered(circle(count).collect(), Links::Listed(pairs)))
    }
}

impl Star {
    /// Each leaf is linked with the hub alone.
    pub fn generate(self) -> Topology {
        let leaves = self.leaves.get();
        let points = [[0.0; 3]].into_iter().chain(circle(leaves)).collect();
        numbered(points, Links::Listed((1..=leaves).map(|leaf| (0, leaf)).collect()))
    }
}

fn too_many() -> InputError {
    limits::exceeded(limits::STATIONS, "stations", "ask for a smaller network")
}

fn circle(count: u32) -> impl Iterator<Item = Point> {
    let angle = move |at| std::f64::consts::TAU * f64::from(at) / f64::from(count);
    (0..count).map(move |at| [libm::sin(angle(at)), libm::cos(angle(at)), 0.0])
}

fn numbered(points: Vec<Point>, links: Links) -> Topology {
    let names = parallel::map(points.len(), |at| Name::from(at.to_string()));
    Topology { positions: Some(points), ..Topology::new(names, links) }
}
