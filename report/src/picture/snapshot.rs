//! What is drawn of one cycle. On an ideal graph its size is bounded, whatever the network's.

use super::occupancy::{self, Row};
use super::{History, excerpt};
use slotmesh_proto::{Holding, Protocol};
use slotmesh_sim::graph::Graph;
use slotmesh_sim::judge::{Collision, Judge};
use slotmesh_sim::outcome::Outcome;
use slotmesh_sim::packets::{DataOutcome, FlowOutcome, StationData};
use slotmesh_sim::radio::{Budget, Medium};
use slotmesh_sim::session::{RunState, Status};
use slotmesh_sim::throughput::Throughput;
use std::collections::HashMap;
use std::sync::Arc;

/// The most collisions that are kept for each drawn station, and that are looked at in all.
const COLLISIONS_EACH: usize = 6;
const COLLISIONS_SEEN: usize = 100_000;
/// The most that are kept of those that the drawing leaves out.
const COLLISIONS_ELSEWHERE: usize = 1_000;

/// The most flows that are listed.
pub(super) const FLOWS: usize = 20;

/// A station that is drawn.
#[derive(Debug)]
pub(super) struct DrawnStation {
    pub station: u32,
    pub holding: Holding,
    pub collides: bool,
    /// Its report is missing, so `holding` is the last known.
    pub unknown: bool,
    /// It hears nobody, and nobody hears it.
    pub isolated: bool,
    pub received: f64,
    pub data: Option<StationData>,
}

#[derive(Debug)]
pub(crate) struct Snapshot {
    pub status: Status,
    pub(super) protocol: Protocol,
    pub(super) seed: u64,
    pub(super) input: String,
    pub(super) throughput: Throughput,
    pub(super) data: Option<DataOutcome>,
    /// One more than are listed, at most.
    pub(super) flows: Vec<FlowOutcome>,
    pub graph: Arc<Graph>,
    /// Under a physical radio: a copy, so that receptions can be worked out later, on any thread.
    pub judge: Option<Arc<Judge>>,
    /// The radio range, if links follow from positions.
    pub range: Option<f64>,
    /// The station in the middle, if only a part of the network is drawn.
    pub(super) around: Option<u32>,
    /// In order.
    pub(super) members: Vec<DrawnStation>,
    /// Those at drawn receivers come first.
    pub(super) collisions: Vec<Collision>,
    pub(super) occupancy: Vec<Row>,
    pub(super) history: History,
}

impl Snapshot {
    /// A large network is drawn `around` that station, or else around one that collides.
    pub fn take(run_state: &RunState<'_>, history: &History, around: Option<u32>) -> Self {
        let (judge, graph) = (run_state.judge(), run_state.judge().graph());
        let around = around
            .filter(|&station| graph.is_present(station))
            .or_else(|| centre(graph, |station| judge.collides(station)));
        let drawn = around.map_or_else(Vec::new, |around| excerpt::choose(graph, around));
        let member = |&station: &u32| DrawnStation {
            station,
            holding: judge.holdings()[station as usize].clone(),
            collides: judge.collides(station),
            unknown: run_state.is_unknown(station),
            isolated: is_isolated(graph, station),
            received: judge.received(station),
            data: run_state.station_data(station),
        };
        let collisions = collisions(judge, &drawn);
        Self {
            status: run_state.status().clone(),
            protocol: run_state.scenario().protocol.name,
            seed: run_state.scenario().seed,
            input: run_state.scenario().input_name(),
            throughput: run_state.throughput(),
            data: run_state.data(),
            flows: run_state.flows().into_iter().take(FLOWS + 1).collect(),
            graph: graph.clone(),
            judge: graph.medium().map(|_| Arc::new(judge.clone())),
            range: run_state.range(),
            around: around.filter(|_| drawn.len() < graph.station_count()),
            members: drawn.iter().map(member).collect(),
            occupancy: occupancy::take(judge, &collisions),
            collisions,
            history: history.clone(),
        }
    }

    /// What a result has of its last cycle, which is enough for the map and its caption.
    pub fn of_result(outcome: &Outcome) -> Self {
        let (graph, stations) = (Arc::new(outcome.graph()), &outcome.stations);
        let collides = |station: u32| {
            stations[station as usize].half_duplex || stations[station as usize].hidden_terminal
        };
        let around = centre(&graph, collides);
        let drawn = around.map_or_else(Vec::new, |around| excerpt::choose(&graph, around));
        let member = |&station: &u32| DrawnStation {
            station,
            holding: stations[station as usize].slots.clone(),
            collides: collides(station),
            unknown: stations[station as usize].unknown,
            isolated: is_isolated(&graph, station),
            received: stations[station as usize].received,
            data: None,
        };
        let numbers: HashMap<_, _> = drawn.iter().map(|&at| (graph.name(at), at)).collect();
        let collisions = outcome.collisions.iter().filter_map(|it| {
            // Under a physical radio a spoiler may have no link to the receiver.
            let spoiler = if outcome.radio.is_some() { &it.sender } else { &it.spoiler };
            let [sender, spoiler, receiver] =
                [&it.sender, spoiler, &it.receiver].map(|id| numbers.get(id).copied());
            Some(Collision {
                sender: sender?,
                spoiler: spoiler?,
                receiver: receiver?,
                cause: it.cause,
            })
        });
        let mut status = Status::default();
        (status.stations, status.links) = (graph.station_count(), graph.link_count());
        status.unknown = outcome.unknown;
        Self {
            status,
            protocol: outcome.protocol,
            seed: outcome.seed,
            input: String::new(),
            throughput: Throughput::of(outcome),
            data: None,
            flows: Vec::new(),
            judge: None,
            range: None,
            around: around.filter(|_| drawn.len() < stations.len()),
            members: drawn.iter().map(member).collect(),
            collisions: collisions.collect(),
            occupancy: Vec::new(),
            history: History::default(),
            graph,
        }
    }

    pub fn around(&self) -> Option<u32> {
        self.around
    }

    /// None on an ideal graph.
    pub(super) fn radio(&self) -> Option<&Budget> {
        self.graph.medium().map(Medium::budget)
    }

    /// Where `station` is among the members.
    pub(super) fn place(&self, station: u32) -> Option<usize> {
        self.members.binary_search_by_key(&station, |member| member.station).ok()
    }
}

/// The station that is most worth a look.
fn centre(graph: &Graph, collides: impl Fn(u32) -> bool) -> Option<u32> {
    (graph.stations().find(|&station| collides(station)))
        .or_else(|| graph.stations().find(|&station| !is_isolated(graph, station)))
        .or_else(|| graph.stations().next())
}

pub(super) fn is_isolated(graph: &Graph, station: u32) -> bool {
    graph.hears(station).is_empty() && graph.heard_by(station).is_empty()
}

/// In a crowd each collides with each at each receiver, so only a few are kept for any station.
fn collisions(judge: &Judge, drawn: &[u32]) -> Vec<Collision> {
    let mut kept = vec![0; drawn.len()];
    let seen = COLLISIONS_SEEN / drawn.len().max(1);
    let here = drawn.iter().flat_map(|&receiver| judge.collisions_at(receiver).take(seen));
    let mut collisions: Vec<Collision> = here
        .filter(|collision| {
            let parties = [collision.sender, collision.spoiler];
            let places = parties.into_iter().filter_map(|at| drawn.binary_search(&at).ok());
            let has_room = places.clone().any(|place| kept[place] < COLLISIONS_EACH);
            places.for_each(|place| kept[place] += 1);
            has_room
        })
        .collect();
    if judge.colliding() > 0 && drawn.len() < judge.graph().station_count() {
        let others = judge.graph().stations().filter(|at| drawn.binary_search(at).is_err());
        let elsewhere = others.flat_map(|at| judge.collisions_at(at).take(COLLISIONS_EACH));
        collisions.extend(elsewhere.take(COLLISIONS_ELSEWHERE));
    }
    collisions
}
