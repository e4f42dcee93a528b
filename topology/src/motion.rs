//! Recorded motion.

use super::Point;

/// `(seconds, position)` corners in order of time, joined by straight lines.
pub(super) type Path = Vec<(f64, Point)>;

/// Each station's path.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Trace {
    paths: Vec<Path>,
}

impl Trace {
    pub(super) fn new(paths: Vec<Path>) -> Self {
        Self { paths }
    }

    /// Where a station is, or `None` before it enters. After its last corner it stands still.
    pub fn position(&self, station: usize, seconds: f64) -> Option<Point> {
        position_on(self.paths.get(station)?, seconds)
    }

    /// When the last station stops.
    pub fn end(&self) -> f64 {
        self.paths.iter().filter_map(|path| path.last()).map(|&(time, _)| time).fold(0.0, f64::max)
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
