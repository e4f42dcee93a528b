//! What the readers of motion share.

use super::degrees::{self, Resemblance};
use super::network::Network;
use super::{Result, Source, number};
use crate::Topology;
use crate::error::InputError;
use crate::motion::{Path, Trace};

/// Of any time, coordinate or speed, so that no sum or difference overflows.
pub(super) const LARGEST: f64 = 1e15;

pub(super) fn coordinate(text: &str, what: &str) -> Result<f64> {
    match number::finite(text, what)? {
        value if value.abs() <= LARGEST => Ok(value),
        value => Err(InputError::new(format!("{what} is {value:e}; keep it within {LARGEST:e}"))),
    }
}

/// A time or a speed.
pub(super) fn not_negative(text: &str, what: &str) -> Result<f64> {
    match coordinate(text, what)? {
        value if value >= 0.0 => Ok(value.abs()),
        value => Err(InputError::new(format!("{what} is {value}; give 0 or more"))),
    }
}

/// The topology in which each of the network's stations follows its path, none of them empty.
pub(super) fn moving(mut network: Network, paths: Vec<Path>, source: &Source) -> Result<Topology> {
    for (path, station) in paths.iter().zip(0..) {
        network.place(station, path[0].1)?;
    }
    let range = if paths.is_empty() { 0.0 } else { source.range("motion")? };
    // SUMO can write longitude and latitude in place of x and y.
    let corners: Vec<_> = paths.iter().flatten().map(|&(_, point)| point).collect();
    if degrees::resemblance(&corners, range) == Resemblance::Strong {
        if source.options.format.is_none() {
            return Err(InputError::new(
                "the coordinates look like degrees, and as a plane they all lie in range; \
                 export the trace in metres, or name its format with --format NAME to keep the plane",
            ));
        }
        network.notes.push("read the coordinates as a plane, though they look like degrees".into());
    }
    Ok(Topology { trace: Some(Trace::new(paths)), ..network.in_range(range)? })
}
