//! Ground truth: collisions and throughput from the stations' states and the true graph.

mod activity;
mod findings;
mod footprint;
mod physical;
mod reception;
mod sinr;
mod times;

pub use findings::{Cause, Collision, Interferer, Reception};

use crate::graph::Graph;
use activity::Activity;
use footprint::Footprint;
use reception::{Receiver, Verdict};
use slotmesh_proto::{Holding, Slot, State, StationId};
use slotmesh_topology::parallel;
use std::sync::Arc;

/// So many stations are taken at a time, which bounds the memory that lists of them need.
pub(crate) const BATCH: usize = 1 << 13;

/// Looks again only at the receivers that a change can reach.
#[derive(Debug, Clone)]
pub struct Judge {
    graph: Arc<Graph>,
    holdings: Vec<Holding>,
    footprints: Vec<Footprint>,
    /// The stations whose holdings have changed since they were judged.
    changed: Vec<u32>,
    /// Under a physical radio.
    activity: Activity,
    verdicts: Vec<Verdict>,
    /// For each station and cause: the receivers at which it is party to a collision.
    collision_counts: Vec<[u32; 2]>,
    colliding: usize,
    by_cause: [usize; 2],
    /// In [`Slot::UNITS`].
    received: u64,
}

impl Judge {
    /// `holdings` go with the graph's names. Those that are missing count as empty.
    pub fn new(graph: Arc<Graph>, holdings: Vec<Holding>) -> Self {
        let mut judge = Self {
            graph: Arc::new(Graph::new(Vec::new(), &[])),
            footprints: holdings.iter().map(Footprint::of).collect(),
            holdings,
            changed: Vec::new(),
            activity: Activity::default(),
            verdicts: Vec::new(),
            collision_counts: Vec::new(),
            colliding: 0,
            by_cause: [0; 2],
            received: 0,
        };
        judge.update(&graph, Vec::new());
        judge
    }

    /// Takes a graph, which may be the same, and the holdings that have changed.
    pub fn update(&mut self, graph: &Arc<Graph>, changed: Vec<(u32, Holding)>) {
        self.hold(graph, changed);
        self.rejudge(graph);
    }

    /// Takes holdings that have changed. The findings are stale until it [rejudges](Self::rejudge).
    pub(crate) fn hold(&mut self, graph: &Graph, mut changed: Vec<(u32, Holding)>) {
        let count = graph.names().len();
        self.holdings.resize_with(count, Holding::default);
        self.footprints.resize(count, Footprint::default());
        let footprints = parallel::map(changed.len(), |at| Footprint::of(&changed[at].1));
        for ((station, holding), footprint) in changed.iter_mut().zip(footprints) {
            std::mem::swap(&mut self.holdings[*station as usize], holding);
            self.footprints[*station as usize] = footprint;
            self.changed.push(*station);
        }
        parallel::free(changed);
    }

    pub(crate) fn rejudge(&mut self, graph: &Arc<Graph>) {
        let (rewired, changed) =
            (!Arc::ptr_eq(graph, &self.graph), std::mem::take(&mut self.changed));
        if !rewired && changed.is_empty() {
            return;
        }
        let count = graph.names().len();
        self.graph = graph.clone();
        self.verdicts.resize_with(count, Verdict::default);
        self.collision_counts.resize(count, [0; 2]);
        let due = match rewired || graph.medium().is_some() || changed.len() > count / 8 {
            true => (0..count as u32).collect(),
            false => reached_by(graph, changed),
        };
        if graph.medium().is_some() {
            self.activity = Activity::new(graph, &self.holdings);
        }
        for due in due.chunks(BATCH) {
            let judge = |rule: &mut Receiver, at: usize| match self.listener(due[at]) {
                Some(mut listener) => listener.verdict(),
                None => Verdict::if_undisturbed(graph, &self.footprints, due[at])
                    .unwrap_or_else(|| rule.listen(graph, &self.holdings, due[at], |_, _| {})),
            };
            let verdicts = parallel::map_with(due.len(), Receiver::default, judge);
            due.iter().zip(verdicts).for_each(|(&receiver, new)| self.replace(receiver, new));
        }
    }

    fn replace(&mut self, receiver: u32, verdict: Verdict) {
        let old = std::mem::take(&mut self.verdicts[receiver as usize]);
        self.received = self.received + u64::from(verdict.received) - u64::from(old.received);
        if old.parties != verdict.parties {
            for (parties, change) in [(&verdict.parties, 1), (&old.parties, -1)] {
                for &(station, cause) in parties {
                    let collision_counts = &mut self.collision_counts[station as usize];
                    let (before, at) = (*collision_counts, cause as usize);
                    collision_counts[at] = collision_counts[at].wrapping_add_signed(change);
                    self.by_cause[at] += usize::from(collision_counts[at] > 0);
                    self.by_cause[at] -= usize::from(before[at] > 0);
                    self.colliding += usize::from(*collision_counts != [0; 2]);
                    self.colliding -= usize::from(before != [0; 2]);
                }
            }
        }
        self.verdicts[receiver as usize] = verdict;
    }

    /// The network that was last judged.
    pub fn graph(&self) -> &Arc<Graph> {
        &self.graph
    }

    /// One for each of the graph's names.
    pub fn holdings(&self) -> &[Holding] {
        &self.holdings
    }

    /// One for each of the holdings.
    pub(crate) fn footprints(&self) -> &[Footprint] {
        &self.footprints
    }

    /// The stations that spoil a reception or have one spoilt, counted. Under a physical radio every
    /// sender has a part in the spoiling, so only those count whose own reception is spoilt.
    pub fn colliding(&self) -> usize {
        self.colliding
    }

    /// A station may count under both causes.
    pub fn colliding_by(&self, cause: Cause) -> usize {
        self.by_cause[cause as usize]
    }

    /// Whether `station` spoils a reception or has one spoilt.
    pub fn collides(&self, station: u32) -> bool {
        self.collision_counts[station as usize] != [0; 2]
    }

    /// The same for one cause.
    pub fn collides_by(&self, station: u32, cause: Cause) -> bool {
        self.collision_counts[station as usize][cause as usize] > 0
    }

    /// Whether any reception at `receiver` is spoilt.
    pub(crate) fn is_contested(&self, receiver: u32) -> bool {
        !self.verdicts[receiver as usize].parties.is_empty()
    }

    /// Time spent receiving, summed over channels and averaged over the stations present.
    pub fn throughput(&self) -> f64 {
        self.received as f64 / f64::from(Slot::UNITS) / self.graph.station_count().max(1) as f64
    }

    /// The part of the cycle in which `station` receives, summed over channels.
    pub fn received(&self, station: u32) -> f64 {
        f64::from(self.verdicts[station as usize].received) / f64::from(Slot::UNITS)
    }

    /// For each station: the part of the cycle in which it is received, summed over its receivers.
    pub fn delivered(&self) -> Vec<f64> {
        let unicast = || self.holdings.iter().any(|holding| !holding.next_hops().is_empty());
        if self.graph.medium().is_some() && (self.colliding > 0 || unicast()) {
            let mut delivered = vec![0.0; self.holdings.len()];
            self.received_by_link().for_each(|(sender, share)| delivered[sender as usize] += share);
            return delivered;
        }
        parallel::map_with(self.holdings.len(), Receiver::default, |rule, station| {
            let receivers = self.graph.receivers(station as u32);
            let holding = &self.holdings[station];
            if self.collision_counts[station] == [0; 2] && holding.next_hops().is_empty() {
                return holding.share() * receivers.len() as f64;
            }
            let mut units = 0;
            for &receiver in receivers {
                rule.listen(&self.graph, &self.holdings, receiver, |sender, time| {
                    units += if sender as usize == station { u64::from(time) } else { 0 };
                });
            }
            units as f64 / f64::from(Slot::UNITS)
        })
    }

    /// Who collides with whom and where, receiver by receiver. Two senders that spoil each other at
    /// one receiver are listed once, except under a physical radio.
    pub fn collisions(&self) -> impl Iterator<Item = Collision> {
        (0..self.verdicts.len() as u32).flat_map(|receiver| self.collisions_at(receiver))
    }

    /// Those at one receiver.
    pub fn collisions_at(&self, receiver: u32) -> impl Iterator<Item = Collision> {
        let on_graph = self.graph.medium().is_none().then(|| self.graph_collisions_at(receiver));
        let physical = self.spoilt_at(receiver).flat_map(|it| self.collisions_in(&it));
        on_graph.into_iter().flatten().chain(physical)
    }

    fn graph_collisions_at(&self, receiver: u32) -> impl Iterator<Item = Collision> {
        let parties = &self.verdicts[receiver as usize].parties;
        let wanted = move |station: u32| match self.graph.sends_to(station, receiver) {
            true => self.holdings[station as usize].to(StationId(receiver)),
            false => &[],
        };
        let one_tuner = self.graph.has_one_tuner();
        parties.iter().flat_map(move |&(sender, cause)| {
            let spoils = move |spoiler: u32| {
                let (all, wanted_too) = (&self.holdings[spoiler as usize], wanted(spoiler).len());
                let meets = |a: &State, (at, b): (usize, &State)| match cause {
                    Cause::HalfDuplex => spoiler == receiver && b.slot.overlaps(a.slot),
                    _ if at >= wanted_too => b.overlaps(*a),
                    _ => {
                        spoiler > sender
                            && (b.overlaps(*a) || (one_tuner && b.slot.overlaps(a.slot)))
                    }
                };
                wanted(sender).iter().any(|a| all.iter().enumerate().any(|b| meets(a, b)))
            };
            let spoilers = parties.iter().filter(move |&&(at, why)| why == cause && spoils(at));
            spoilers.map(move |&(spoiler, _)| Collision { sender, spoiler, receiver, cause })
        })
    }
}

/// These `stations` and those that hear them, in order.
fn reached_by(graph: &Graph, mut stations: Vec<u32>) -> Vec<u32> {
    (0..stations.len()).for_each(|at| stations.extend(graph.heard_by(stations[at])));
    stations.sort_unstable();
    stations.dedup();
    stations
}
