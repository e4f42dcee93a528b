//! From true positions to the map, and back.

use super::{Extent, ROOM, Spot};
use slotmesh_topology::{Point, Space};

/// Height shows as a shift up and to the right, by this much of it.
const SLANT: f64 = 0.35;
/// Of a degree of latitude.
const METRES: f64 = 111_195.0;
/// A line of more stations than this is folded.
const UNFOLDED: usize = 20;
/// Coordinates are cut off here, so that their differences stay finite.
const FARTHEST: f64 = 1e300;

#[derive(Debug, Clone, Copy)]
pub(super) struct Projection {
    /// On the sphere: the longitude in the middle, and the length of one degree of it.
    meridian: Option<(f64, f64)>,
    /// Of the flattened positions.
    extent: Extent,
    /// A line is folded into this many rows, which run to and fro.
    rows: f64,
}

impl Projection {
    pub fn new(points: &[Point], space: Space) -> Self {
        let meridian = (space == Space::Sphere).then(|| {
            // The mean direction keeps a network that spans the date line in one piece.
            let sum = |f: fn(f64) -> f64| points.iter().map(|at| f(at[0].to_radians())).sum();
            let latitude = points.iter().map(|at| at[1]).sum::<f64>() / points.len() as f64;
            let longitude = libm::atan2(sum(libm::sin), sum(libm::cos)).to_degrees();
            (longitude, libm::cos(latitude.to_radians()).max(0.01))
        });
        let rows = if points.len() > UNFOLDED { (points.len().isqrt() / 2) as f64 } else { 1.0 };
        Self { meridian, extent: Extent::of([]), rows }.fitted(points)
    }

    /// The `earlier` one, grown to hold `points`. It never shrinks, or the map would not rest.
    pub fn after(self, earlier: Option<Self>, points: &[Point]) -> Self {
        let Some(earlier) = earlier else { return self };
        Self { extent: earlier.extent.union(earlier.fitted(points).extent), ..earlier }
    }

    fn fitted(self, points: &[Point]) -> Self {
        Self { extent: Extent::of(points.iter().map(|&point| self.flatten(point))), ..self }
    }

    fn flatten(&self, point: Point) -> Spot {
        let [x, y, z] = point.map(|axis| axis.clamp(-FARTHEST, FARTHEST));
        match self.meridian {
            Some((middle, degree)) => [wrap(x - middle) * degree, -y],
            None => [x + SLANT * z, -y - SLANT * z],
        }
    }

    pub fn is_line(&self) -> bool {
        let [width, height] = self.extent.size();
        height == 0.0 && width > 0.0
    }

    fn row_gap(&self) -> f64 {
        (ROOM[1] / self.rows).min(220.0)
    }

    pub fn spot(&self, point: Point) -> Spot {
        let (flat, Extent(least, _)) = (self.flatten(point), self.extent);
        if !self.is_line() {
            return [0, 1].map(|axis| (flat[axis] - least[axis]) * self.extent.scale());
        }
        let along = (flat[0] - least[0]) / self.extent.size()[0] * self.rows;
        let row = along.floor().min(self.rows - 1.0);
        [to_and_fro(row, along - row) * ROOM[0], row * self.row_gap()]
    }

    /// It keeps the height of `from`, and stays on a line.
    pub fn point(&self, spot: Spot, from: Point) -> Point {
        let Extent(least, _) = self.extent;
        let [across, down] = if self.is_line() {
            let row = (spot[1] / self.row_gap()).round().clamp(0.0, self.rows - 1.0);
            let along = (row + to_and_fro(row, spot[0] / ROOM[0])) / self.rows;
            [least[0] + along * self.extent.size()[0], least[1]]
        } else {
            [0, 1].map(|axis| least[axis] + spot[axis] / self.extent.scale())
        };
        let [x, y] = match self.meridian {
            Some((middle, degree)) => [wrap(middle + across / degree), (-down).clamp(-90.0, 90.0)],
            None => [across - SLANT * from[2], -down - SLANT * from[2]],
        };
        [x, if self.is_line() { from[1] } else { y }, from[2]]
    }

    /// A distance as the map shows it.
    pub fn length(&self, distance: f64) -> Option<f64> {
        let unit = if self.meridian.is_some() { METRES } else { 1.0 };
        (!self.is_line()).then(|| (distance / unit * self.extent.scale()).min(1e4))
    }
}

fn wrap(degrees: f64) -> f64 {
    (degrees + 180.0).rem_euclid(360.0) - 180.0
}

fn to_and_fro(row: f64, part: f64) -> f64 {
    if row % 2.0 == 0.0 { part } else { 1.0 - part }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_station_dropped_where_it_is_drawn_stays_where_it_is() {
        let line = (0..200).map(|x| [f64::from(x), 3.0, 0.0]).collect();
        let date_line = vec![[179.5, -17.0, 0.0], [-179.5, -16.0, 0.0], [178.0, -18.0, 0.0]];
        let floors = vec![[0.0, 0.0, 0.0], [4.0, 1.0, 3.0], [-2.0, 5.0, 6.0]];
        for (points, space) in
            [(line, Space::Plane), (date_line, Space::Sphere), (floors, Space::Plane)]
        {
            let projection = Projection::new(&points, space);
            assert!(space == Space::Plane || projection.extent.size()[0] < 3.0);
            for &point in &points {
                let spot = projection.spot(point);
                assert!([0, 1].iter().all(|&at| (0.0..ROOM[at] + 1e-6).contains(&spot[at])));
                let back = projection.point(spot, point);
                assert!((0..3).all(|at| (back[at] - point[at]).abs() < 1e-6), "{point:?} {back:?}");
            }
        }
    }
}
