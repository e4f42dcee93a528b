//! Applies a change. One that is refused leaves the world as it was.

use super::{Direction, World};
use crate::error::{InputError, suggestion};
use crate::scenario::{Arrival, Change, Position, Targets};
use slotmesh_proto::{Order, State};
use slotmesh_topology::name::Name;
use slotmesh_topology::{Point, Space, limits};
use std::collections::BTreeMap;
use std::sync::Arc;

impl World {
    pub(crate) fn apply(&mut self, change: &Change) -> Result<(), InputError> {
        match change {
            Change::LinkUp(ends) | Change::LinkDown(ends) => {
                let ((a, b), up) = (self.direction(ends)?, matches!(change, Change::LinkUp(_)));
                self.force([(a, b), (b, a)], up);
            }
            Change::OneWayUp(ends) | Change::OneWayDown(ends) => {
                let direction = self.direction(ends)?;
                self.force([direction], matches!(change, Change::OneWayUp(_)));
            }
            Change::Join(arrival) => self.join(arrival)?,
            Change::Leave(name) => {
                let station = self.present(name)?;
                self.mobility.release(station);
                self.orders.remove(&station);
                self.set_present(station, false);
            }
            Change::Move { station, to } => {
                let (station, to) = (self.number(station)?, self.point(*to)?);
                self.mobility.pin(station);
                self.set_position(station, to);
            }
            Change::Partition(names) => self.partition(names)?,
            Change::Heal(true) => {
                self.sides.clear();
                self.rewired = true;
            }
            Change::Heal(false) | Change::Scramble(Targets::All(false)) => {
                return Err(InputError::new(
                    "false changes nothing; write true, or drop the event",
                ));
            }
            Change::StartFlow(flow) => self.start_flow(flow)?,
            Change::StopFlow(which) => self.stop_flow(which)?,
            Change::Receivers { station, to } => self.set_receivers(station, to)?,
            Change::Loss(loss) => {
                self.link.loss = *loss;
                self.touch_all();
            }
            Change::LinkModel(model) => {
                self.link = *model;
                self.touch_all();
            }
            Change::LinkLoss { from, to, loss } => {
                let (from, to) = self.direction(&[from.clone(), to.clone()])?;
                self.link_loss.insert((from, to), *loss);
                self.touched.push(to);
            }
            Change::Scramble(Targets::All(true)) => {
                let all = (0..self.names.len() as u32).filter(|&at| self.joined(at).is_some());
                self.order(all.collect(), Order::Scramble);
            }
            Change::Scramble(Targets::One(name)) => self.scramble(std::slice::from_ref(name))?,
            Change::Scramble(Targets::Several(names)) => self.scramble(names)?,
            &Change::Place { ref station, slot, channel } => {
                let (station, channels) = (self.present(station)?, self.settings.channels.get());
                if u32::from(channel.0) >= channels {
                    let cause = format!("no channel {}; the last is {}", channel.0, channels - 1);
                    return Err(InputError::new(cause));
                }
                self.order(vec![station], Order::Place(State { channel, slot }));
            }
            other => return Err(InputError::new(format!("this release cannot apply {other}"))),
        }
        Ok(())
    }

    fn find(&mut self, name: &Name) -> Option<u32> {
        let known = self.numbers.len();
        self.numbers.extend(self.names[known..].iter().cloned().zip(known as u32..));
        self.numbers.get(name).copied()
    }

    pub(super) fn number(&mut self, name: &Name) -> Result<u32, InputError> {
        self.find(name).ok_or_else(|| {
            let near = suggestion(name.as_str(), self.names.iter().take(10_000).map(Name::as_str));
            InputError::new(format!("there is no station `{name}`{near}"))
        })
    }

    pub(super) fn numbers(&mut self, names: &[Name]) -> Result<Vec<u32>, InputError> {
        let mut stations =
            names.iter().map(|name| self.number(name)).collect::<Result<Vec<_>, _>>()?;
        stations.sort_unstable();
        stations.dedup();
        Ok(stations)
    }

    fn present(&mut self, name: &Name) -> Result<u32, InputError> {
        let station = self.number(name)?;
        let absent = || InputError::new(format!("station `{name}` is not in the network then"));
        self.joined(station).map(|_| station).ok_or_else(absent)
    }

    fn direction(&mut self, [from, to]: &[Name; 2]) -> Result<Direction, InputError> {
        let direction = (self.number(from)?, self.number(to)?);
        if from == to {
            return Err(InputError::new(format!("a link needs two stations, not `{from}` twice")));
        }
        Ok(direction)
    }

    fn point(&self, position: Position) -> Result<Point, InputError> {
        let point @ [longitude, latitude, _] = position.get();
        if self.range().is_none() {
            let cause = "this network's links are listed, so a position changes nothing; \
                         use link_up and link_down, or a join's peers";
            return Err(InputError::new(cause));
        }
        if self.space == Space::Sphere && (longitude.abs() > 180.0 || latitude.abs() > 90.0) {
            return Err(InputError::new("positions here are [longitude, latitude] in degrees"));
        }
        Ok(point)
    }

    fn force(&mut self, directions: impl IntoIterator<Item = Direction>, up: bool) {
        self.forced.extend(directions.into_iter().map(|direction| (direction, up)));
        self.rewired = true;
    }

    fn touch_all(&mut self) {
        self.touched = (0..self.names.len() as u32).collect();
    }

    pub(super) fn set_present(&mut self, station: u32, present: bool) {
        self.joined[station as usize] = present.then_some(self.cycle);
        self.touched.push(station);
        self.rewired = true;
    }

    pub(super) fn set_position(&mut self, station: u32, to: Point) {
        if let Some(positions) = self.positions.as_mut().filter(|at| at[station as usize] != to) {
            Arc::make_mut(positions)[station as usize] = to;
            self.rewired = true;
        }
    }

    fn join(
        &mut self,
        Arrival { station: name, at, peers, .. }: &Arrival,
    ) -> Result<(), InputError> {
        let refuse = |cause: &str| Err(InputError::new(format!("station `{name}` {cause}")));
        let at = at.map(|at| self.point(at)).transpose()?;
        let known = self.find(name);
        if known.is_some_and(|station| self.joined(station).is_some()) {
            return refuse("is in the network already; let it leave first, in cycle 1 if need be");
        }
        if peers.contains(name) {
            return refuse("cannot be its own peer");
        }
        let peers = self.numbers(peers)?;
        if known.is_none() && at.is_none() && peers.is_empty() {
            return refuse("is new, so its join needs `at` or `peers`");
        }
        if known.is_none() && at.is_none() && self.range().is_some() {
            return refuse("is new, and links here follow from positions, so its join needs `at`");
        }
        if !(1..=limits::ID_BYTES).contains(&name.as_str().len()) {
            return refuse("needs an id of 1 to 1024 bytes");
        }
        let station = known.unwrap_or(self.names.len() as u32);
        if known.is_none() {
            Arc::make_mut(&mut self.names).push(name.clone());
            self.joined.push(None);
            if let Some(positions) = self.positions.as_mut().map(Arc::make_mut) {
                // With listed links this serves only for drawing.
                let sum =
                    |axis: usize| peers.iter().map(|&p| positions[p as usize][axis]).sum::<f64>();
                positions.push([0, 1, 2].map(|axis| sum(axis) / peers.len().max(1) as f64));
            }
        }
        if let Some(at) = at {
            self.mobility.pin(station);
            self.set_position(station, at);
        }
        self.mobility.release(station);
        self.force(peers.iter().flat_map(|&peer| [(station, peer), (peer, station)]), true);
        self.set_present(station, true);
        Ok(())
    }

    fn partition(&mut self, names: &[Name]) -> Result<(), InputError> {
        if names.is_empty() {
            return Err(InputError::new("a partition needs the stations to cut off"));
        }
        // Stations that an earlier partition parted stay apart.
        let mut last = self.sides.values().copied().max().unwrap_or(0);
        let mut new_sides = BTreeMap::new();
        for station in self.numbers(names)? {
            let side = self.sides.entry(station).or_default();
            *side = *new_sides.entry(*side).or_insert_with(|| {
                last += 1;
                last
            });
        }
        self.rewired = true;
        Ok(())
    }

    pub(super) fn set_receivers(&mut self, name: &Name, to: &[Name]) -> Result<(), InputError> {
        let (station, receivers) = (self.number(name)?, self.numbers(to)?);
        // Where stations move, any other may become a peer.
        let may_be_peer =
            |at| self.are_peers(station, at) || (self.mobility.moves() && at != station);
        if let Some(&stranger) = receivers.iter().find(|&&at| !may_be_peer(at)) {
            let stranger = &self.names[stranger as usize];
            let cause = format!("receiver `{stranger}` is not a peer of `{name}`; list only peers");
            return Err(InputError::new(cause));
        }
        self.listed_receivers.insert(station, receivers);
        self.rewired = true;
        Ok(())
    }

    fn scramble(&mut self, names: &[Name]) -> Result<(), InputError> {
        let stations = names.iter().map(|name| self.present(name)).collect::<Result<_, _>>()?;
        self.order(stations, Order::Scramble);
        Ok(())
    }

    fn order(&mut self, stations: Vec<u32>, order: Order) {
        for &station in &stations {
            let earlier = self.orders.get(&station).filter(|&&(cycle, _)| cycle == self.cycle);
            let order = earlier.map_or(order, |(_, earlier)| earlier.then(order));
            self.orders.insert(station, (self.cycle, order));
        }
        self.touched.extend(stations);
    }
}
