//! A scenario's `[topology]` table.

use serde::{Deserialize, Serialize};
use slotmesh_proto::Real;
use slotmesh_topology::error::InputError;
use slotmesh_topology::generate::{Grid, Length, Poisson, Star};
use slotmesh_topology::name::Name;
use slotmesh_topology::read::{self, Format};
use slotmesh_topology::text;
use slotmesh_topology::{Links, Topology, limits};
use std::collections::HashMap;
use std::path::PathBuf;

const SOURCES: &str = "file, poisson, grid, line, ring, star or links";

/// Where a network comes from. It takes one source: a file, a generator or `links`.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Network {
    /// A topology file.
    pub file: Option<PathBuf>,
    /// Its format, where its content would mislead.
    pub format: Option<Format>,
    /// The longest link between stations that have positions. Generators take 1 without it.
    pub range: Option<Real<0, 4_000_000_000>>,
    /// Whether a file's cables and tunnels count as links.
    pub all_links: bool,
    /// Whether a file's delivery ratios become loss.
    pub measured_loss: bool,
    /// How much of a trace passes in one cycle. 1 without it.
    pub seconds_per_cycle: Option<Real<0, 1_000_000_000>>,
    /// Whether a station whose motion ends before the trace does leaves then.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub leave_at_end: bool,
    /// Whether an ns-2 `setdest` at speed 0 is a jump, as in CORE.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub jump_at_speed_zero: bool,
    /// Stations at random places.
    pub poisson: Option<Poisson>,
    /// Stations in rows and columns.
    pub grid: Option<Grid>,
    /// Stations on a line.
    pub line: Option<Length>,
    /// Stations in a ring.
    pub ring: Option<Length>,
    /// Leaves around a hub.
    pub star: Option<Star>,
    /// The links themselves.
    pub links: Option<Vec<[Name; 2]>>,
    /// Beside `links`: stations that may have none.
    pub stations: Option<Vec<Name>>,
}

impl Network {
    /// How many networks it describes. One is right.
    pub(super) fn sources(&self) -> usize {
        let inline = self.links.is_some() || self.stations.is_some();
        let placed = [self.poisson.is_some(), self.grid.is_some(), self.line.is_some()];
        let others = [self.ring.is_some(), self.star.is_some(), inline, self.file.is_some()];
        placed.into_iter().chain(others).filter(|&given| given).count()
    }

    /// Whether it is a Poisson network in which `seed` places no station.
    pub fn draws_no_station(&self, seed: u64) -> bool {
        let poisson = self.poisson.filter(|_| self.sources() == 1);
        poisson.is_some_and(|poisson| poisson.points(seed).is_ok_and(|points| points.is_empty()))
    }

    /// The topology, and the bytes of its file if it has one.
    /// `radio_range` is how far a physical radio reaches, if there is one.
    #[doc(hidden)]
    pub fn build(
        &self,
        seed: u64,
        radio_range: Option<f64>,
    ) -> Result<(Topology, Option<Vec<u8>>), InputError> {
        match self.sources() {
            0 => return Err(InputError::new(format!("no network; give [topology] a {SOURCES}"))),
            1 => {}
            _ => return Err(InputError::new(format!("[topology] takes only one of {SOURCES}"))),
        }
        let range = self.range.map(Real::get);
        if let Some(path) = &self.file {
            let bytes = text::read_bytes(path)?;
            let mut options = read::Options::default();
            (options.format, options.range, options.all_links) =
                (self.format, range, self.all_links);
            options.radio_range = radio_range;
            options.leave_at_end = self.leave_at_end;
            options.jump_at_speed_zero = self.jump_at_speed_zero;
            return Ok((read::parse(path, &bytes, &options)?, Some(bytes)));
        }
        let reach = range.or(radio_range).unwrap_or(1.0);
        let mut topology = match *self {
            Self { poisson: Some(poisson), .. } => poisson.generate(seed, reach)?,
            Self { grid: Some(grid), .. } => grid.generate(reach)?,
            Self { line: Some(line), .. } => line.line(reach)?,
            Self { ring: Some(ring), .. } => ring.ring()?,
            Self { star: Some(star), .. } => star.generate(),
            _ => self.inline()?,
        };
        if range.is_some() && matches!(topology.links, Links::Listed(_)) {
            topology.notes.push("the links are listed, so the range is not used".into());
        }
        Ok((topology, None))
    }

    fn inline(&self) -> Result<Topology, InputError> {
        let links = self.links.as_deref().unwrap_or_default();
        let (mut names, mut numbers) = (Vec::new(), HashMap::new());
        for name in self.stations.iter().flatten().chain(links.iter().flatten()) {
            numbers.entry(name).or_insert_with(|| {
                names.push(name.clone());
                names.len() as u32 - 1
            });
        }
        if names.is_empty() {
            return Err(InputError::new("the network is empty; list a link or a station"));
        }
        let ends = links.iter().map(|[a, b]| (numbers[a], numbers[b]));
        let mut pairs: Vec<_> =
            ends.filter(|(a, b)| a != b).map(|(a, b)| (a.min(b), a.max(b))).collect();
        pairs.sort_unstable();
        pairs.dedup();
        let dropped = links.len() - pairs.len();
        let mut topology = Topology::new(names, Links::Listed(pairs));
        if dropped > 0 {
            topology.notes.push(format!("dropped {dropped} of the links as repeats or self-loops"));
        }
        if topology.names.len() > limits::STATIONS {
            return Err(limits::exceeded(limits::STATIONS, "stations", "list fewer"));
        }
        Ok(topology)
    }
}
