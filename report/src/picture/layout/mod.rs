//! Where on the map each station is drawn.

mod projection;
mod spread;
mod stress;

use super::Snapshot;
use super::snapshot::DrawnStation;
use projection::Projection;
use slotmesh_sim::graph::Graph;
use slotmesh_topology::Point;
use std::collections::{BTreeMap, HashMap};

/// A place on the map, from its top left.
pub(crate) type Spot = [f64; 2];

/// The most that the stations take of the map.
const ROOM: Spot = [900.0, 800.0];

/// Up to this many stations without links get room for their ids. More are set this far apart.
pub(super) const FEW_ISOLATED: usize = 10;
const ISOLATED_GAP: f64 = 16.0;

/// The least and the greatest corner of a box.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Extent(pub Spot, pub Spot);

impl Extent {
    fn of(spots: impl IntoIterator<Item = Spot>) -> Self {
        let boxes = spots.into_iter().map(|spot| Self(spot, spot));
        boxes.reduce(Self::union).unwrap_or(Self([0.0; 2], [0.0; 2]))
    }

    fn union(self, other: Self) -> Self {
        Self(
            [0, 1].map(|axis| self.0[axis].min(other.0[axis])),
            [0, 1].map(|axis| self.1[axis].max(other.1[axis])),
        )
    }

    pub fn size(self) -> Spot {
        [0, 1].map(|axis| self.1[axis] - self.0[axis])
    }

    /// By how much the box is magnified to fill the room.
    fn scale(self) -> f64 {
        let [width, height] = self.size();
        Some((ROOM[0] / width).min(ROOM[1] / height)).filter(|fit| fit.is_normal()).unwrap_or(1.0)
    }
}

#[derive(Debug)]
pub(super) struct Map {
    /// For each member of the snapshot.
    pub spots: Vec<Spot>,
    /// Of a station's disc.
    pub radius: f64,
    pub extent: Extent,
    /// Whether the stations are on a line, along which straight links would hide each other.
    pub is_line: bool,
    /// The radio range on the map, where it is a circle.
    pub range: Option<f64>,
}

/// What must last from frame to frame for the map to stand still.
#[derive(Debug, Default)]
pub(crate) struct Layout {
    around: Option<u32>,
    projection: Option<Projection>,
    /// By how much the discs are smaller than usual.
    disc_scale: Option<f64>,
    /// For a network without positions.
    computed: HashMap<u32, Spot>,
    /// Where the user has put a station, and the last cycle for which that holds.
    pinned: HashMap<u32, (Spot, u32)>,
    extent: Option<Extent>,
}

impl Layout {
    pub(super) fn arrange(&mut self, snapshot: &Snapshot) -> Map {
        if self.around != snapshot.around {
            *self = Self { around: snapshot.around, ..Self::default() };
        }
        let mut radius = radius_among(snapshot.members.len());
        let stations = || snapshot.members.iter().map(|member| member.station);
        let points: Option<Vec<Point>> = stations().map(|at| snapshot.graph.position(at)).collect();
        let mut spots = match points {
            Some(points) if !points.is_empty() => {
                let fresh = Projection::new(&points, snapshot.graph.space());
                let projection = self.projection.insert(fresh.after(self.projection, &points));
                let mut spots: Vec<_> = points.iter().map(|&at| projection.spot(at)).collect();
                // Where stations huddle, smaller discs distort the map less.
                let fit = || (0.5 * spread::typical_gap(&spots) / radius).clamp(0.55, 1.0);
                radius *= *self.disc_scale.get_or_insert_with(fit);
                spread::apart(&mut spots, 2.7 * radius);
                spots
            }
            _ => {
                let (aside, placed) = self.set_aside(snapshot);
                radius = radius_among(placed.len());
                let spots = self.compute(&snapshot.graph, &placed, radius);
                let below = rows_below(Extent::of(spots.iter().copied()), aside.len(), radius);
                let all = placed.into_iter().zip(spots).chain(aside.into_iter().zip(below));
                all.collect::<BTreeMap<_, _>>().into_values().collect()
            }
        };
        self.pinned.retain(|_, (_, until)| snapshot.status.cycle <= *until);
        for (station, spot) in stations().zip(&mut spots) {
            *spot = self.pinned.get(&station).map_or(*spot, |&(pinned, _)| pinned);
        }
        let needed = Extent::of(spots.iter().copied());
        let extent = *self.extent.insert(self.extent.map_or(needed, |old| old.union(needed)));
        let is_line = self.projection.is_some_and(|projection| projection.is_line());
        let range = self.projection.zip(snapshot.range).and_then(|(map, range)| map.length(range));
        Map { spots, radius, extent, is_line, range }
    }

    /// Draws `station` at `spot` up to and including cycle `until`.
    pub fn pin(&mut self, station: u32, spot: Spot, until: u32) {
        self.pinned.insert(station, (spot, until));
    }

    /// The position that is drawn at `spot`, for a station that is now at `from`.
    pub fn position(&self, spot: Spot, from: Point) -> Option<Point> {
        Some(self.projection?.point(spot, from))
    }

    /// The stations that have never had a link and so take no room in the network, and the others.
    fn set_aside(&self, Snapshot { members, .. }: &Snapshot) -> (Vec<u32>, Vec<u32>) {
        let (aside, placed): (Vec<&DrawnStation>, _) =
            members.iter().partition(|it| it.isolated && !self.computed.contains_key(&it.station));
        let numbers = |list: Vec<&DrawnStation>| list.iter().map(|it| it.station).collect();
        (numbers(aside), numbers(placed))
    }

    /// Lays the network out once. A station that comes later goes among its peers.
    fn compute(&mut self, graph: &Graph, members: &[u32], radius: f64) -> Vec<Spot> {
        let known = |station: &u32| self.computed.get(station).copied();
        let newcomers = members.iter().filter(|member| known(member).is_none()).count();
        let neighbours = |at| graph.hears(at).iter().chain(graph.heard_by(at));
        let mut spots: Vec<Spot> = if 2 * newcomers > members.len() {
            let places = |station| {
                let mut places: Vec<_> = neighbours(station)
                    .filter_map(|peer| members.binary_search(peer).ok())
                    .collect();
                places.sort_unstable();
                places.dedup();
                places
            };
            let links: Vec<_> = members.iter().map(|&member| places(member)).collect();
            let spots = stress::lay_out(&links);
            let scale = Extent::of(spots.iter().copied()).scale();
            self.extent = None;
            spots.into_iter().map(|spot| spot.map(|axis| axis * scale)).collect()
        } else {
            let among_peers = |station| {
                let Extent(least, most) = Extent::of(neighbours(station).filter_map(known));
                [0, 1].map(|axis| least[axis].midpoint(most[axis]) + 3.0 * radius)
            };
            let spot = |station| known(&station).unwrap_or_else(|| among_peers(station));
            members.iter().map(|&member| spot(member)).collect()
        };
        if newcomers > 0 {
            spread::apart(&mut spots, 3.0 * radius);
            self.computed.extend(members.iter().copied().zip(spots.iter().copied()));
        }
        spots
    }
}

fn radius_among(stations: usize) -> f64 {
    (140.0 / (stations.max(1) as f64).sqrt()).clamp(2.8, 32.0)
}

/// `count` spots in rows under a network whose discs have `radius`.
fn rows_below(Extent(least, most): Extent, count: usize, radius: f64) -> Vec<Spot> {
    let gap = if count <= FEW_ISOLATED { ROOM[0] / FEW_ISOLATED as f64 } else { ISOLATED_GAP };
    let columns = ((ROOM[0] / gap) as usize).min(count).max(1);
    let left = least[0].midpoint(most[0]) - gap * (columns - 1) as f64 / 2.0;
    let top = most[1] + 2.0 * radius + 30.0;
    let spot = |at| [left + gap * (at % columns) as f64, top + gap * (at / columns) as f64];
    (0..count).map(spot).collect()
}
