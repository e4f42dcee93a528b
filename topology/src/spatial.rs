//! Finds the stations within range of each other.
//!
//! Each axis is cut into bands one range wide, so a station's peers lie in its own cell or the
//! next. Bands begin at stations and not at multiples of the range: empty space then costs nothing,
//! and no coordinate is too large for its cell to be numbered.

use super::{Pair, Point, Space, limits};
use crate::error::InputError;
use crate::memory;
use rayon::prelude::*;
use std::borrow::Cow;
use std::sync::atomic::{AtomicUsize, Ordering};

/// The mean radius, in metres.
const EARTH_RADIUS: f64 = 6_371_008.8;
/// Keeps stations at 0.3 and 0.4 within a range of 0.1, which binary fractions alone would not.
const ROUNDING: f64 = 1e-9;
/// Up to here, trying every pair is faster than sorting.
const FEW: usize = 128;
/// The cells that one thread takes at a time.
const BATCH: usize = 2_048;

/// The sorted pairs at most `range` apart. Refuses what would pass [`super::limits`], or not fit in
/// memory.
pub fn pairs_in_range(points: &[Point], space: Space, range: f64) -> Result<Vec<Pair>, InputError> {
    if !(range >= 0.0 && range.is_finite()) {
        return Err(InputError::new(format!("the range is {range}; give a distance of 0 or more")));
    }
    limits::check_stations(points.len())?;
    if let Some(point) = points.iter().find(|point| !point.iter().all(|c| c.is_finite())) {
        return Err(InputError::new(format!("the position {point:?} is not finite")));
    }
    let (points, reach) = match space {
        Space::Plane => (Cow::Borrowed(points), Reach::new(range)),
        Space::Sphere => (points.iter().map(from_centre).collect(), Reach::new(chord(range))),
    };
    if points.len() <= FEW {
        return Ok(try_every_pair(&points, reach));
    }
    let grid = Grid::new(&points, reach);
    if points.len() > limits::PEERS {
        let links = grid.check_limits().map_err(|(limit, what)| {
            limits::exceeded(limit, &format!("{what} at range {range:?}"), "use a smaller range")
        })?;
        memory::check_network(points.len(), links)?;
    }
    Ok(grid.pairs())
}

/// Measures many distances between the same points.
#[derive(Debug)]
pub struct Distances<'a> {
    points: Cow<'a, [Point]>,
    space: Space,
}

impl<'a> Distances<'a> {
    /// Prepares to measure between `points`, which lie in `space`.
    pub fn new(points: &'a [Point], space: Space) -> Self {
        match space {
            Space::Plane => Self { points: points.into(), space },
            Space::Sphere => Self { points: points.iter().map(from_centre).collect(), space },
        }
    }

    /// The distance between the points at two places in the list.
    #[inline]
    pub fn between(&self, a: usize, b: usize) -> f64 {
        let along = |axis: usize| self.points[a][axis] - self.points[b][axis];
        let (x, y, z) = (along(0), along(1), along(2));
        let straight = (x * x + y * y + z * z).sqrt();
        match self.space {
            Space::Plane => straight,
            Space::Sphere => {
                2.0 * EARTH_RADIUS * libm::asin((straight / (2.0 * EARTH_RADIUS)).min(1.0))
            }
        }
    }
}

/// A place on the sphere in metres from the Earth's centre, where poles and date line are no edge.
fn from_centre(&[longitude, latitude, _]: &Point) -> Point {
    let (sin_lon, cos_lon) = libm::sincos(longitude.to_radians());
    let (sin_lat, cos_lat) = libm::sincos(latitude.to_radians());
    [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat].map(|part| part * EARTH_RADIUS)
}

/// The straight distance between the ends of an arc.
fn chord(arc: f64) -> f64 {
    let half_angle = (arc / (2.0 * EARTH_RADIUS)).min(std::f64::consts::FRAC_PI_2);
    2.0 * EARTH_RADIUS * libm::sin(half_angle)
}

#[derive(Clone, Copy)]
struct Reach {
    distance: f64,
    inverse: f64,
}

impl Reach {
    fn new(range: f64) -> Self {
        let distance = (range * (1.0 + ROUNDING)).clamp(f64::MIN_POSITIVE, f64::MAX);
        Self { distance, inverse: distance.recip() }
    }

    /// Measures in ranges, so that squares near the threshold neither overflow nor vanish.
    fn joins(self, a: &Point, b: &Point) -> bool {
        let along = |axis: usize| (a[axis] - b[axis]) * self.inverse;
        let (x, y, z) = (along(0), along(1), along(2));
        x * x + y * y + z * z <= 1.0
    }
}

fn try_every_pair(points: &[Point], reach: Reach) -> Vec<Pair> {
    let mut pairs = Vec::new();
    for (a, here) in points.iter().enumerate() {
        for (b, there) in points.iter().enumerate().skip(a + 1) {
            if reach.joins(here, there) {
                pairs.push((a as u32, b as u32));
            }
        }
    }
    pairs
}

/// A band on each axis, counted from 1 so that every cell has one before it.
type Cell = [u32; 3];

struct Member {
    point: Point,
    cell: Cell,
    station: u32,
}

struct Grid {
    /// Sorted by cell.
    members: Vec<Member>,
    /// Each occupied cell and its first member, then one entry past them all.
    cells: Vec<(Cell, u32)>,
    reach: Reach,
}

impl Grid {
    fn new(points: &[Point], reach: Reach) -> Self {
        let member = |(&point, station)| Member { point, cell: [1; 3], station };
        let mut members: Vec<Member> = points.iter().zip(0..).map(member).collect();
        for axis in 0..3 {
            if points.iter().all(|point| point[axis] == points[0][axis]) {
                continue;
            }
            members.par_sort_unstable_by(|a, b| a.point[axis].total_cmp(&b.point[axis]));
            let (mut band, mut start) = (1, members[0].point[axis]);
            for member in &mut members {
                if member.point[axis] - start > reach.distance {
                    (band, start) = (band + 1, member.point[axis]);
                }
                member.cell[axis] = band;
            }
        }
        members.par_sort_unstable_by_key(|member| rank(member.cell));
        let mut cells: Vec<_> = members.iter().map(|member| member.cell).zip(0..).collect();
        cells.dedup_by_key(|&mut (cell, _)| cell);
        cells.push(([u32::MAX; 3], members.len() as u32));
        Self { members, cells, reach }
    }

    /// The members of the cells from `first` up to `end`.
    fn members_of(&self, first: usize, end: usize) -> &[Member] {
        &self.members[self.cells[first].1 as usize..self.cells[end].1 as usize]
    }

    fn batches(&self) -> impl ParallelIterator<Item = std::ops::Range<usize>> {
        let count = self.cells.len() - 1;
        let batch = move |index: usize| index * BATCH..count.min((index + 1) * BATCH);
        (0..count.div_ceil(BATCH)).into_par_iter().map(batch)
    }

    /// Each cell's members, with the nine runs of members that hold all their peers.
    fn neighbourhoods(
        &self,
        batch: std::ops::Range<usize>,
    ) -> impl Iterator<Item = (&[Member], [&[Member]; 9])> {
        let run = |[x, y, z]: Cell, index: usize| {
            let (x, y) = (x - 1 + index as u32 / 3, y - 1 + index as u32 % 3);
            (rank([x, y, z - 1]), rank([x, y, z + 1]))
        };
        // Cells come in order, so each run's start only ever moves forwards.
        let mut starts: [usize; 9] = std::array::from_fn(|index| {
            let (low, _) = run(self.cells[batch.start].0, index);
            self.cells.partition_point(|&(cell, _)| rank(cell) < low)
        });
        batch.map(move |own| {
            let runs = std::array::from_fn(|index| {
                let (low, high) = run(self.cells[own].0, index);
                while rank(self.cells[starts[index]].0) < low {
                    starts[index] += 1;
                }
                let mut end = starts[index];
                while rank(self.cells[end].0) <= high {
                    end += 1;
                }
                self.members_of(starts[index], end)
            });
            (self.members_of(own, own + 1), runs)
        })
    }

    /// Counts the links without storing them, and stops at the first limit passed.
    fn check_limits(&self) -> Result<usize, (usize, &'static str)> {
        const CROWDED: (usize, &str) = (limits::PEERS, "peers for one station");
        // Stations in the same eighth of a cell all hear each other.
        if self.cells.windows(2).any(|w| (w[1].1 - w[0].1) as usize > 8 * (limits::PEERS + 1)) {
            return Err(CROWDED);
        }
        let link_ends = AtomicUsize::new(0);
        self.batches().try_for_each(|batch| {
            let mut uncounted = 0;
            let add = |ends: usize| match link_ends.fetch_add(ends, Ordering::Relaxed) + ends {
                total if total > 2 * limits::LINKS => Err((limits::LINKS, "links")),
                _ => Ok(()),
            };
            for (own, runs) in self.neighbourhoods(batch) {
                for member in own {
                    let hears = |other: &&Member| self.reach.joins(&member.point, &other.point);
                    let heard: usize =
                        runs.iter().map(|run| run.iter().filter(hears).count()).sum();
                    if heard - 1 > limits::PEERS {
                        return Err(CROWDED);
                    }
                    uncounted += heard - 1;
                }
                if uncounted > 100_000 {
                    add(std::mem::take(&mut uncounted))?;
                }
            }
            add(uncounted)
        })?;
        Ok(link_ends.into_inner() / 2)
    }

    fn pairs(&self) -> Vec<Pair> {
        let of_batch = |batch| {
            let mut pairs = Vec::new();
            for (own, runs) in self.neighbourhoods(batch) {
                for member in own {
                    for other in runs.iter().copied().flatten() {
                        let once = member.station < other.station;
                        if once & self.reach.joins(&member.point, &other.point) {
                            pairs.push((member.station, other.station));
                        }
                    }
                }
            }
            pairs
        };
        let mut pairs = self.batches().map(of_batch).collect::<Vec<_>>().concat();
        pairs.par_sort_unstable_by_key(|&(a, b)| u64::from(a) << 32 | u64::from(b));
        pairs
    }
}

/// Orders cells in one comparison.
fn rank([x, y, z]: Cell) -> u128 {
    u128::from(x) << 64 | u128::from(y) << 32 | u128::from(z)
}
