//! What the readers of motion share.

use super::degrees::{self, Resemblance};
use super::network::Network;
use super::wording::{quoted, tally};
use super::{Result, Source, number, timestamp};
use crate::error::InputError;
use crate::motion::{Absence, Path, Trace};
use crate::{Point, Space, Topology};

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

/// A path for each station of a network. In the end none may be empty.
#[derive(Default)]
pub(super) struct Motion {
    pub paths: Vec<Path>,
    pub absences: Vec<Absence>,
}

impl Motion {
    /// The path of `station`, which is a known one or the next.
    pub fn path(&mut self, station: u32) -> &mut Path {
        self.paths.resize(self.paths.len().max(station as usize + 1), Path::new());
        &mut self.paths[station as usize]
    }

    /// When each path ends.
    pub fn ends(&self) -> Vec<f64> {
        self.paths.iter().map(|path| path.last().map_or(0.0, |corner| corner.0)).collect()
    }

    /// Has the stations whose `last_entries` come before the file's leave where their paths end.
    /// Unless that was asked for they stay, and this gives a note that says so.
    pub fn leave_at_end(&mut self, source: &Source, last_entries: &[f64]) -> Option<String> {
        let last = last_entries.iter().copied().fold(f64::MIN, f64::max);
        let early = (0..last_entries.len()).filter(|&station| last_entries[station] < last);
        if !source.options.leave_at_end {
            let rest = "whose motion ends early (--leave-at-end has such stations leave)";
            return tally("kept", early.count(), "station", rest);
        }
        let ends = self.ends();
        let gone = |station: usize| Absence {
            station,
            from: ends[station].next_up(),
            until: f64::INFINITY,
        };
        self.absences.extend(early.map(gone));
        None
    }

    /// Whether the coordinates make sense only as degrees.
    pub fn is_in_degrees(&self, range: f64) -> bool {
        let corners: Vec<Point> = self.paths.iter().flatten().map(|&(_, point)| point).collect();
        degrees::resemblance(&corners, range) == Resemblance::Strong
    }

    /// The topology in which each of the network's stations follows its path.
    pub fn finish(mut self, mut network: Network, source: &Source) -> Result<Topology> {
        for (path, station) in self.paths.iter().zip(0..) {
            network.place(station, path[0].1)?;
        }
        let range = if self.paths.is_empty() { 0.0 } else { source.range("motion")? };
        if network.space == Space::Sphere {
            self.paths.iter_mut().for_each(cross_the_date_line);
        } else if self.is_in_degrees(range) {
            if source.options.format.is_none() {
                return Err(InputError::new(
                    "the coordinates look like degrees, and as a plane they all lie in range; \
                     export the trace in metres, or as a table of time, id, latitude and longitude",
                ));
            }
            let note = "read the coordinates as a plane, though they look like degrees";
            network.notes.push(note.into());
        }
        let (count, trace) = (self.paths.len(), Trace::new(self.paths, self.absences));
        let start = trace.start();
        network.notes.extend(late_start(start));
        let late = (0..count).filter(|&station| trace.position(station, start).is_none()).count();
        network.notes.extend(tally("found", late, "station", "entering after the start"));
        Ok(Topology { trace: Some(trace), ..network.in_range(range)? })
    }
}

/// The note for a trace whose time is counted from its first entry.
pub(super) fn late_start(seconds: f64) -> Option<String> {
    (seconds != 0.0).then(|| format!("started the time at the first entry, at {seconds} s"))
}

/// Seconds, from a number, a time of day or a date.
pub(super) fn time(text: &str) -> Result<f64> {
    timestamp::elapsed(text).filter(|time| time.abs() <= LARGEST).ok_or_else(|| {
        let forms = "give seconds, or write it as 12:00:00 or 2024-01-31T12:00:00";
        InputError::new(format!("the time is {}; {forms}", quoted(text)))
    })
}

/// Takes the short way from longitude 179 to -179.
fn cross_the_date_line(path: &mut Path) {
    for at in 1..path.len() {
        let step = path[at].1[0] - path[at - 1].1[0];
        path[at].1[0] -= 360.0 * (step / 360.0).round();
    }
}
