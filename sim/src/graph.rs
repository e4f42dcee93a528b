//! The true network during one cycle.

use crate::radio::Medium;
use slotmesh_topology::name::Name;
use slotmesh_topology::{Pair, Point, Space};
use std::sync::Arc;

/// A sorted list of stations for each station.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Rows {
    starts: Vec<usize>,
    entries: Vec<u32>,
}

impl Rows {
    /// `arcs` gives each `(row, entry)` once, and a row's entries in order.
    pub fn new(count: usize, arcs: impl Iterator<Item = (u32, u32)> + Clone) -> Self {
        let mut starts = vec![0; count + 2];
        arcs.clone().for_each(|(row, _)| starts[row as usize + 2] += 1);
        for at in 2..starts.len() {
            starts[at] += starts[at - 1];
        }
        let mut entries = vec![0; starts[count + 1]];
        arcs.for_each(|(row, entry)| {
            let next = &mut starts[row as usize + 1];
            entries[*next] = entry;
            *next += 1;
        });
        starts.pop();
        Self { starts, entries }
    }

    /// From sorted pairs.
    pub fn both_ways(count: usize, pairs: &[Pair]) -> Self {
        Self::new(count, pairs.iter().flat_map(|&(a, b)| [(a, b), (b, a)]))
    }

    fn count(&self) -> usize {
        self.starts.len() - 1
    }

    /// Empty for a station that came later.
    fn row(&self, station: u32) -> &[u32] {
        match self.starts.get(station as usize..station as usize + 2) {
            Some(bounds) => &self.entries[bounds[0]..bounds[1]],
            None => &[],
        }
    }

    fn arcs(&self) -> impl Iterator<Item = (u32, u32)> + Clone {
        (0..self.count() as u32).flat_map(|row| self.row(row).iter().map(move |&to| (row, to)))
    }

    fn transposed(&self) -> Self {
        Self::new(self.count(), self.arcs().map(|(row, entry)| (entry, row)))
    }

    fn filtered(&self, keep: impl Fn(u32, u32) -> bool) -> Self {
        let keep = &keep;
        Self::new(self.count(), self.arcs().filter(move |&(row, entry)| keep(row, entry)))
    }
}

/// Stations are numbered by their place in [`Graph::names`]. One that has left keeps its number.
#[derive(Debug, Clone)]
pub struct Graph {
    pub(crate) names: Arc<Vec<Name>>,
    pub(crate) positions: Option<Arc<Vec<Point>>>,
    pub(crate) space: Space,
    present: Vec<bool>,
    population: usize,
    hears: Arc<Rows>,
    heard_by: Arc<Rows>,
    peers: Arc<Rows>,
    /// None under broadcast.
    receivers: Option<Rows>,
    one_tuner: bool,
    pub(crate) medium: Option<Arc<Medium>>,
}

impl Graph {
    /// A broadcast network of all of `names`. `pairs` are sorted, each with its smaller end first.
    pub fn new(names: Vec<Name>, pairs: &[Pair]) -> Self {
        let (hears, present) = (Rows::both_ways(names.len(), pairs), vec![true; names.len()]);
        Self::from_hearing(Arc::new(names), present, hears, true)
    }

    pub(crate) fn from_hearing(
        names: Arc<Vec<Name>>,
        present: Vec<bool>,
        hears: Rows,
        symmetric: bool,
    ) -> Self {
        let hears = Arc::new(hears);
        let (mut heard_by, mut peers) = (hears.clone(), hears.clone());
        if !symmetric {
            heard_by = Arc::new(hears.transposed());
            peers = Arc::new(hears.filtered(|a, b| hears.row(b).binary_search(&a).is_ok()));
        }
        Self {
            names,
            positions: None,
            space: Space::Plane,
            population: present.iter().filter(|&&present| present).count(),
            present,
            hears,
            heard_by,
            peers,
            receivers: None,
            one_tuner: false,
            medium: None,
        }
    }

    /// The same network under multicast: each station sends to the peers that it `wants`.
    #[must_use]
    pub fn multicasting(self, wants: impl Fn(u32, u32) -> bool) -> Self {
        Self { receivers: Some(self.peers.filtered(wants)), ..self }
    }

    /// The same network with radios that listen on one channel at a time.
    #[must_use]
    pub fn with_one_tuner(self) -> Self {
        Self { one_tuner: true, ..self }
    }

    /// The powers between its stations, under a physical radio.
    pub fn medium(&self) -> Option<&Medium> {
        self.medium.as_deref()
    }

    /// Whether a station can receive on one channel only at a time.
    pub fn has_one_tuner(&self) -> bool {
        self.one_tuner
    }

    /// Whether the two collide in one slot even on different channels.
    pub fn conflict_on_all_channels(&self, a: u32, b: u32) -> bool {
        let shared = || self.receivers(a).iter().any(|&receiver| self.sends_to(b, receiver));
        self.sends_to(a, b) || self.sends_to(b, a) || (self.one_tuner && shared())
    }

    /// Of all stations, present or not.
    pub fn names(&self) -> &[Name] {
        &self.names
    }

    /// The id of `station`.
    pub fn name(&self, station: u32) -> &Name {
        &self.names[station as usize]
    }

    /// Where `station` is, if the stations have positions.
    pub fn position(&self, station: u32) -> Option<Point> {
        self.positions.as_ref()?.get(station as usize).copied()
    }

    /// One for each name, if the stations have any.
    pub fn positions(&self) -> Option<&[Point]> {
        self.positions.as_deref().map(Vec::as_slice)
    }

    /// [`names`](Self::names), to keep without a copy.
    pub fn shared_names(&self) -> Arc<Vec<Name>> {
        self.names.clone()
    }

    /// What the positions are in.
    pub fn space(&self) -> Space {
        self.space
    }

    /// Whether `station` has entered, and not left.
    pub fn is_present(&self, station: u32) -> bool {
        self.present.get(station as usize) == Some(&true)
    }

    /// Those that are present.
    pub fn stations(&self) -> impl Iterator<Item = u32> + Clone {
        (0..self.present.len() as u32).filter(|&station| self.is_present(station))
    }

    /// How many are present.
    pub fn station_count(&self) -> usize {
        self.population
    }

    /// Of links that work both ways.
    pub fn link_count(&self) -> usize {
        self.peers.entries.len() / 2
    }

    /// Whether stations have receivers of their own, and do not all broadcast.
    pub fn is_multicast(&self) -> bool {
        self.receivers.is_some()
    }

    /// The paper's V(r): those that `station` hears and that hear it.
    pub fn peers(&self, station: u32) -> &[u32] {
        self.peers.row(station)
    }

    /// Its peers, and those that reach it one way. The latter only interfere.
    pub fn hears(&self, station: u32) -> &[u32] {
        self.hears.row(station)
    }

    /// Whether it hears or is heard over a one-way link.
    pub fn has_one_way_link(&self, station: u32) -> bool {
        self.hears(station).len().max(self.heard_by(station).len()) > self.peers(station).len()
    }

    /// Its peers, and those that it reaches one way.
    pub fn heard_by(&self, station: u32) -> &[u32] {
        self.heard_by.row(station)
    }

    /// The paper's D(r).
    pub fn receivers(&self, station: u32) -> &[u32] {
        self.receivers.as_ref().unwrap_or(&self.peers).row(station)
    }

    /// A station without receivers disturbs nobody.
    pub fn sends(&self, station: u32) -> bool {
        !self.receivers(station).is_empty()
    }

    /// Whether `receiver` is one of `sender`'s.
    pub fn sends_to(&self, sender: u32, receiver: u32) -> bool {
        self.receivers(sender).binary_search(&receiver).is_ok()
    }

    /// Those that send to `receiver`.
    pub fn senders_to(&self, receiver: u32) -> impl Iterator<Item = u32> {
        let peers = self.peers(receiver).iter().copied();
        peers.filter(move |&peer| !self.is_multicast() || self.sends_to(peer, receiver))
    }

    /// Fills `rivals` with the stations that `station` would collide with in one slot and channel,
    /// in order. Under broadcast they are those within two hops.
    pub fn rivals(&self, station: u32, rivals: &mut Vec<u32>) {
        rivals.clear();
        if !self.sends(station) {
            return;
        }
        for &receiver in self.receivers(station) {
            rivals.push(receiver);
            rivals.extend(self.hears(receiver));
        }
        if self.is_multicast() || !Arc::ptr_eq(&self.hears, &self.peers) {
            for &listener in self.heard_by(station).iter().chain([&station]) {
                rivals.extend(self.senders_to(listener));
            }
        }
        rivals.sort_unstable();
        rivals.dedup();
        rivals.retain(|&rival| rival != station && self.sends(rival));
    }

    /// Whether `station` has the same place in both.
    pub(crate) fn agrees_on(&self, other: &Self, station: u32) -> bool {
        self.is_present(station) == other.is_present(station)
            && self.is_multicast() == other.is_multicast()
            && self.hears(station) == other.hears(station)
            && self.heard_by(station) == other.heard_by(station)
            && self.receivers(station) == other.receivers(station)
    }
}
