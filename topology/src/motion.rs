//! Recorded motion.

use super::Point;

/// `(seconds, position)` corners in order of time, joined by straight lines.
pub(super) type Path = Vec<(f64, Point)>;

/// A time in which a station is switched off or gone.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Absence {
    pub station: usize,
    pub from: f64,
    /// Infinite if it never comes back.
    pub until: f64,
}

/// Recorded motion: each station's path, and when it is absent.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Trace {
    paths: Vec<Path>,
    /// Sorted by station and time. Those of one station do not overlap.
    absences: Vec<Absence>,
}

impl Trace {
    pub(super) fn new(paths: Vec<Path>, mut absences: Vec<Absence>) -> Self {
        absences.sort_by(|a, b| a.station.cmp(&b.station).then(a.from.total_cmp(&b.from)));
        Self { paths, absences }
    }

    /// Whether a station has entered, and is neither gone nor switched off.
    pub fn is_present(&self, station: usize, seconds: f64) -> bool {
        let begun = self.absences.partition_point(|it| (it.station, it.from) <= (station, seconds));
        let latest = self.absences[..begun].last().filter(|it| it.station == station);
        self.position(station, seconds).is_some() && latest.is_none_or(|it| it.until <= seconds)
    }

    /// Where a station is, or `None` before it enters. After its last corner it stands still.
    pub fn position(&self, station: usize, seconds: f64) -> Option<Point> {
        position_on(self.paths.get(station)?, seconds)
    }

    /// When the first station enters. A run begins there.
    pub fn start(&self) -> f64 {
        let entries = self.paths.iter().filter_map(|path| path.first()).map(|&(time, _)| time);
        entries.reduce(f64::min).unwrap_or(0.0)
    }

    /// When the last station stops or leaves.
    pub fn end(&self) -> f64 {
        let stops = self.paths.iter().filter_map(|path| path.last()).map(|&(time, _)| time);
        stops
            .chain(self.absences.iter().map(|absence| absence.from))
            .reduce(f64::max)
            .unwrap_or(0.0)
    }
}

/// Where a path is at a time, or `None` before it begins.
pub(super) fn position_on(path: &[(f64, Point)], seconds: f64) -> Option<Point> {
    let next = path.partition_point(|&(time, _)| time <= seconds);
    let (start, from) = *path.get(next.checked_sub(1)?)?;
    let Some(&(end, to)) = path.get(next) else { return Some(from) };
    let part = (seconds - start) / (end - start);
    Some([0, 1, 2].map(|axis| from[axis] + part * (to[axis] - from[axis])))
}
