//! The schedules of the paper's proofs: stations take turns, and each takes the earliest idle slot.
//!
//! Where a theorem's condition fails, a station may find no slot at its resolution. It then takes a
//! finer one, and if the whole cycle is busy its coarsest rivals halve theirs.

use super::clique::Cliques;
use super::rivals::{Rivals, Square};
use super::{bounds, chordal, greedy};
use crate::graph::Graph;
use crate::judge::Judge;
use serde::Serialize;
use slotmesh_proto::{Channel, Holding, Resolution, Slot, State};
use slotmesh_topology::count::agreeing;
use std::ops::Range;
use std::sync::Arc;

/// The order in which stations choose, and at which resolution.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Method {
    /// Theorem 1: by position, at the lower bound.
    LeftToRight,
    /// The same, and then each station takes idle slots up to about one part in its peers.
    Reclaim,
    /// Theorem 4: by the reverse of an elimination order of the square, at the clique resolution.
    Elimination,
    /// Equal slots, each station in the earliest where nothing is spoilt. Under a physical radio
    /// they then take turns at more. On a graph it is the [colouring](super::colouring).
    Greedy,
}

/// A schedule that was planned with a global view.
#[derive(Debug)]
#[non_exhaustive]
pub struct Schedule {
    /// How it was planned.
    pub method: Method,
    /// The channels that it could use.
    pub channels: u32,
    /// It has the graph, the slots and their throughput.
    pub judge: Judge,
    /// The stations that ended at a finer resolution than the theorem gives them.
    pub refined: usize,
    /// Under [`Method::Elimination`].
    pub cliques: Option<Cliques>,
}

impl Schedule {
    /// Plans one for `graph`.
    pub fn new(graph: &Arc<Graph>, channels: u32, method: Method) -> Self {
        if method == Method::Greedy {
            let judge = Judge::new(graph.clone(), greedy::holdings(graph, channels));
            return Self { method, channels, judge, refined: 0, cliques: None };
        }
        let square = Square::new(graph);
        let cliques = (method == Method::Elimination).then(|| Cliques::new(graph));
        let (mut order, resolutions) = match &cliques {
            Some(cliques) => (chordal::order(&square), cliques.resolutions.clone()),
            None => {
                let bounds = bounds::resolutions(graph, channels);
                (left_to_right(graph), bounds.iter().map(|bounds| bounds.lower).collect())
            }
        };
        order.retain(|&station| graph.sends(station));

        let held = vec![Vec::new(); resolutions.len()];
        let mut allocation =
            Allocation { square, channels, held, rivals: Rivals::default(), busy: Vec::new() };
        order.iter().for_each(|&station| allocation.place(station, resolutions[station as usize]));
        let finer = |&&at: &&u32| allocation.resolution(at) > Some(resolutions[at as usize]);
        let refined = order.iter().filter(finer).count();
        if method == Method::Reclaim {
            order.iter().for_each(|&station| allocation.reclaim(station));
        }
        let holding = |states: &Vec<State>| Holding::new(states).expect("own slots count as busy");
        let judge = Judge::new(graph.clone(), allocation.held.iter().map(holding).collect());
        Self { method, channels, judge, refined, cliques }
    }

    /// Of the shares of the stations that send.
    pub fn geometric_mean_share(&self) -> f64 {
        let shares = self.judge.holdings().iter().filter(|it| !it.is_empty()).map(Holding::share);
        let (count, logs) =
            shares.fold((0.0, 0.0), |(count, sum), it| (count + 1.0, sum + libm::log(it)));
        if count > 0.0 { libm::exp(logs / count) } else { 0.0 }
    }

    /// Where the schedule departs from its theorem, as short clauses.
    pub fn notes(&self) -> Vec<String> {
        let graph = self.judge.graph();
        let by_position = matches!(self.method, Method::LeftToRight | Method::Reclaim);
        let unplaced = by_position && graph.position(0).is_none();
        let order = unplaced.then(|| "stations have no positions, so they go as listed".into());
        let stations = agreeing(self.refined, "station", "stations");
        let refined = (self.refined > 0)
            .then(|| format!("{stations} needed a finer slot than the theorem's"));
        let caveat = self.cliques.as_ref().and_then(Cliques::caveat);
        [order, caveat, refined].into_iter().flatten().collect()
    }
}

fn left_to_right(graph: &Graph) -> Vec<u32> {
    let mut order: Vec<u32> = graph.stations().collect();
    let place = |station| graph.position(station).unwrap_or_default();
    order.sort_by(|&a, &b| place(a).partial_cmp(&place(b)).unwrap_or(std::cmp::Ordering::Equal));
    order
}

/// The slots taken so far.
struct Allocation<'a> {
    square: Square<'a>,
    channels: u32,
    held: Vec<Vec<State>>,
    /// Of the station whose turn it is: its rivals, and the times that are closed to it, by their
    /// start, each on one channel or on all.
    rivals: Rivals,
    busy: Vec<(Range<u32>, Option<Channel>)>,
}

impl Allocation<'_> {
    fn resolution(&self, station: u32) -> Option<Resolution> {
        Some(self.held[station as usize].first()?.slot.resolution())
    }

    fn place(&mut self, station: u32, least: Resolution) {
        let state = loop {
            self.survey(station);
            let mut finer = (least.bits()..=Resolution::FINEST.bits()).map(Resolution::clamped);
            if let Some(state) = finer.find_map(|resolution| self.idle(resolution, 1).pop()) {
                break state;
            }
            if !self.halve_coarsest_rivals() {
                // There are more rivals than slots. The judge will name the collision.
                break State { channel: Channel(0), slot: Slot::new(Resolution::FINEST, 0) };
            }
        };
        self.held[station as usize].push(state);
    }

    /// False if none can.
    fn halve_coarsest_rivals(&mut self) -> bool {
        let coarsest = self.rivals.iter().filter_map(|rival| self.resolution(rival)).min();
        let Some(coarsest) = coarsest.filter(|&it| it < Resolution::FINEST) else { return false };
        for rival in self.rivals.iter() {
            if self.resolution(rival) == Some(coarsest) {
                let slot = &mut self.held[rival as usize][0].slot;
                *slot = Slot::new(coarsest.finer(), 2 * slot.index());
            }
        }
        true
    }

    fn reclaim(&mut self, station: u32) {
        let Some(resolution) = self.resolution(station) else { return };
        let peers = self.square.graph().peers(station).len();
        self.survey(station);
        let more = self.idle(resolution, (resolution.slot_count() as usize).div_ceil(peers) - 1);
        self.held[station as usize].extend(more);
    }

    fn survey(&mut self, station: u32) {
        let graph = self.square.graph();
        self.square.find(station, &mut self.rivals);
        self.busy.clear();
        for other in self.rivals.iter().chain([station]) {
            let half_duplex = self.channels == 1
                || other == station
                || graph.conflict_on_all_channels(station, other);
            let closed = |s: &State| (s.slot.span(), (!half_duplex).then_some(s.channel));
            self.busy.extend(self.held[other as usize].iter().map(closed));
        }
        self.busy.sort_unstable_by_key(|(span, _)| span.start);
    }

    /// The earliest `count` idle slots at `resolution`, each on the lowest channel that is free.
    fn idle(&self, resolution: Resolution, count: usize) -> Vec<State> {
        let length = Slot::UNITS / resolution.slot_count();
        let mut idle = Vec::new();
        for channel in (0..self.channels).map(|channel| Channel(channel as u8)) {
            let busy = self.busy.iter().filter(|(_, on)| on.is_none_or(|on| on == channel));
            let busy = busy.map(|(span, _)| (span.start, span.end));
            let mut free_from = 0_u32;
            let gaps = busy.chain([(Slot::UNITS, Slot::UNITS)]).flat_map(|(start, end)| {
                let gap = free_from.div_ceil(length)..start / length;
                free_from = free_from.max(end);
                gap
            });
            idle.extend(
                gaps.take(count).map(|at| State { channel, slot: Slot::new(resolution, at) }),
            );
        }
        idle.sort_by_key(|state| state.slot);
        idle.dedup_by_key(|state| state.slot);
        idle.truncate(count);
        idle
    }
}
