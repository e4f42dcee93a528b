//! What changes by itself as cycles pass: recorded motion, random waypoints, and measured
//! loss and gains.

use super::{Direction, World};
use crate::error::InputError;
use crate::scenario::{Scenario, Waypoint};
use slotmesh_proto::chance::{Purpose, Stream};
use slotmesh_proto::{Cycle, Probability};
use slotmesh_topology::motion::Trace;
use slotmesh_topology::{Delivery, Gain, Links, Point, Space, Topology};
use std::collections::BTreeSet;
use std::sync::Arc;

#[derive(Debug, Clone)]
pub(super) struct Mobility {
    seconds_per_cycle: f64,
    /// Until it has been played to its end.
    trace: Option<Arc<Trace>>,
    /// The stations that enter and leave as the trace says.
    scripted: BTreeSet<u32>,
    waypoints: Option<RandomWaypoint>,
    /// Stations that an event has put somewhere. They stay there.
    pinned: BTreeSet<u32>,
    /// Those yet to be applied, the next one last.
    deliveries: Vec<Delivery>,
    /// Likewise.
    gains: Vec<Gain>,
    moves: bool,
}

impl Mobility {
    pub fn new(scenario: &Scenario, topology: &mut Topology) -> Result<Self, InputError> {
        let refuse = |key: &[&str], cause: &str| scenario.locate(key, InputError::new(cause));
        let seconds_per_cycle = scenario.topology.seconds_per_cycle.map_or(1.0, |time| time.get());
        let mut deliveries = Vec::new();
        if scenario.topology.measured_loss {
            deliveries.extend(topology.deliveries.drain(..).rev());
            if deliveries.is_empty() {
                let cause = "measured loss needs a topology file with delivery ratios, such as K7";
                return Err(refuse(&["topology", "measured_loss"], cause));
            }
        }
        let trace = topology.trace.take().map(Arc::new);
        let waypoints = match (scenario.motion, &topology.positions, &topology.links) {
            (None, ..) => None,
            (Some(plan), Some(points), Links::InRange(_))
                if trace.is_none() && topology.space == Space::Plane =>
            {
                Some(RandomWaypoint::new(plan, points, scenario.seed))
            }
            _ => {
                let cause = "random waypoints need still positions on a plane, and a range";
                return Err(refuse(&["motion"], cause));
            }
        };
        if scenario.motion.is_some_and(|plan| plan.min_speed > Some(plan.speed)) {
            return Err(refuse(&["motion", "min_speed"], "min_speed is above speed"));
        }
        Ok(Self {
            seconds_per_cycle,
            scripted: trace.iter().flat_map(|_| 0..topology.names.len() as u32).collect(),
            moves: trace.is_some() || waypoints.is_some() || !topology.gains.is_empty(),
            gains: topology.gains.drain(..).rev().collect(),
            trace,
            waypoints,
            pinned: BTreeSet::new(),
            deliveries,
        })
    }

    pub fn starts_with_all(&self) -> bool {
        self.scripted.is_empty()
    }

    /// The directions that deliver nothing in all of the trace that is played. They are no links,
    /// and so need no loss.
    pub fn take_unheard(&mut self) -> BTreeSet<Direction> {
        let is_played = |it: &&Delivery| self.seconds_per_cycle > 0.0 || it.seconds == 0.0;
        let played = || self.deliveries.iter().filter(is_played);
        let mut unheard: BTreeSet<Direction> =
            played().filter(|it| it.ratio == 0.0).map(|it| (it.from, it.to)).collect();
        for heard in played().filter(|it| it.ratio > 0.0) {
            unheard.remove(&(heard.from, heard.to));
        }
        self.deliveries.retain(|it| !unheard.contains(&(it.from, it.to)));
        unheard
    }

    pub fn moves(&self) -> bool {
        self.moves
    }

    /// The measured delivery ratios that are yet to apply.
    pub fn ratios(&self) -> impl Iterator<Item = f64> {
        self.deliveries.iter().map(|delivery| delivery.ratio)
    }

    pub fn pin(&mut self, station: u32) {
        self.pinned.insert(station);
    }

    /// Leaves it to events whether `station` is present.
    pub fn release(&mut self, station: u32) {
        self.scripted.remove(&station);
    }
}

impl World {
    /// Whether motion, measured loss or a measured gain has more to come.
    pub(crate) fn is_under_way(&self) -> bool {
        let Mobility { trace, deliveries, gains, waypoints, seconds_per_cycle, .. } =
            &self.mobility;
        let is_recorded = trace.is_some() || !deliveries.is_empty() || !gains.is_empty();
        waypoints.is_some() || (*seconds_per_cycle > 0.0 && is_recorded)
    }

    /// Opens `cycle`. Random waypoints move one step for each call.
    pub(crate) fn advance(&mut self, cycle: Cycle) {
        self.cycle = cycle;
        let seconds = f64::from(cycle.since(Cycle(1))) * self.mobility.seconds_per_cycle;
        while let Some(Delivery { from, to, ratio, .. }) =
            self.mobility.deliveries.pop_if(|next| next.seconds <= seconds)
        {
            self.link_loss.insert((from, to), Probability::clamped(1.0 - ratio));
            self.touched.push(to);
        }
        while let Some(gain) = self.mobility.gains.pop_if(|next| next.seconds <= seconds) {
            self.radio.iter_mut().for_each(|radio| Arc::make_mut(radio).set(gain));
            self.rewired = true;
        }
        if let Some(trace) = self.mobility.trace.take() {
            let seconds = trace.start() + seconds;
            for station in 0..self.names.len() as u32 {
                let Some(point) = trace.position(station as usize, seconds) else { continue };
                let is_present = trace.is_present(station as usize, seconds);
                if is_present != self.joined(station).is_some()
                    && self.mobility.scripted.contains(&station)
                {
                    self.orders.remove(&station);
                    self.set_present(station, is_present);
                }
                self.drift(station, point);
            }
            self.mobility.trace = Some(trace).filter(|trace| seconds < trace.end());
        }
        if let Some(mut waypoints) = self.mobility.waypoints.take() {
            if cycle > Cycle(1) {
                for (station, point) in (0..).zip(waypoints.step()) {
                    self.drift(station, point);
                }
            }
            let goes_on = waypoints.plan.until.is_none_or(|until| cycle.0 < until.get());
            self.mobility.waypoints = goes_on.then_some(waypoints);
        }
    }

    fn drift(&mut self, station: u32, to: Point) {
        if !self.mobility.pinned.contains(&station) {
            self.set_position(station, to);
        }
    }
}

#[derive(Debug, Clone)]
struct RandomWaypoint {
    plan: Waypoint,
    corners: [Point; 2],
    walkers: Vec<Walker>,
}

#[derive(Debug, Clone)]
struct Walker {
    chance: Stream,
    at: Point,
    /// The next waypoint and the speed towards it.
    leg: Option<(Point, f64)>,
    resting: u32,
}

impl RandomWaypoint {
    fn new(plan: Waypoint, points: &[Point], seed: u64) -> Self {
        let corner = |pick: fn(f64, f64) -> f64| {
            [0, 1, 2].map(|axis| points.iter().map(|point| point[axis]).reduce(pick).unwrap_or(0.0))
        };
        let walker = |(station, &at)| Walker {
            chance: Stream::new(seed, Purpose::Motion, station),
            at,
            leg: None,
            resting: 0,
        };
        let walkers = (0..).zip(points).map(walker).collect();
        Self { plan, corners: [corner(f64::min), corner(f64::max)], walkers }
    }

    /// Where each station is one cycle later.
    fn step(&mut self) -> impl Iterator<Item = Point> {
        let (plan, [low, high]) = (self.plan, self.corners);
        let between = |from: f64, to: f64, part: f64| (1.0 - part) * from + part * to;
        self.walkers.iter_mut().map(move |Walker { chance, at, leg, resting }| {
            if *resting > 0 {
                *resting -= 1;
                return *at;
            }
            let (goal, speed) = *leg.get_or_insert_with(|| {
                let goal = [0, 1, 2].map(|axis| between(low[axis], high[axis], chance.unit()));
                let slowest = plan.min_speed.unwrap_or(plan.speed).get();
                (goal, between(slowest, plan.speed.get(), chance.unit()))
            });
            let distance = (0..3).map(|axis| goal[axis] - at[axis]).fold(0.0, libm::hypot);
            if distance <= speed {
                (*at, *leg, *resting) = (goal, None, plan.pause.map_or(0, |pause| pause.get()));
            } else {
                *at = [0, 1, 2].map(|axis| between(at[axis], goal[axis], speed / distance));
            }
            *at
        })
    }
}
