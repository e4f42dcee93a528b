//! Recorded motion.

use super::Point;

/// Each station's path, as `(seconds, position)` corners joined by straight lines.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Trace {
    paths: Vec<Vec<(f64, Point)>>,
}

impl Trace {
    /// Where a station is, or `None` before it enters. After its last corner it stands still.
    pub fn position(&self, station: usize, seconds: f64) -> Option<Point> {
        let path = self.paths.get(station)?;
        let next = path.partition_point(|&(time, _)| time <= seconds);
        let (start, from) = *path.get(next.checked_sub(1)?)?;
        let Some(&(end, to)) = path.get(next) else { return Some(from) };
        let part = (seconds - start) / (end - start);
        Some([0, 1, 2].map(|axis| from[axis] + part * (to[axis] - from[axis])))
    }

    /// When the last station stops.
    pub fn end(&self) -> f64 {
        self.paths.iter().filter_map(|path| path.last()).map(|&(time, _)| time).fold(0.0, f64::max)
    }
}
