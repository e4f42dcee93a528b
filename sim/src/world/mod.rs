//! The network as events and motion leave it, and each station's place in it.

mod change;
mod cliques;
mod flows;
mod links;
mod loss;
mod motion;
mod radio;
mod schedule;

use crate::error::InputError;
use crate::graph::Graph;
use crate::radio::Propagation;
use crate::scenario::{Flow, Scenario};
use motion::Mobility;
use slotmesh_proto::data::Parameters;
use slotmesh_proto::policy::Factory;
use slotmesh_proto::radio::Sensed;
use slotmesh_proto::{
    Assignment, Audible, Cycle, Holding, LinkModel, Order, Probability, Receivers, Settings,
    StationId,
};
use slotmesh_topology::name::Name;
use slotmesh_topology::{Links, Point, Space, Topology};
use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

/// Sender, then receiver.
type Direction = (u32, u32);

/// For each cycle: `advance`, `apply` its changes, then
/// `commit`.
#[derive(Debug, Clone)]
pub struct World {
    seed: u64,
    settings: Settings,
    factory: Factory,
    cycle: Cycle,
    names: Arc<Vec<Name>>,
    /// Filled when the first name is looked up. Most large runs never need it.
    numbers: HashMap<Name, u32>,
    /// The cycle in which each station joined, while it is present.
    joined: Vec<Option<Cycle>>,
    positions: Option<Arc<Vec<Point>>>,
    space: Space,
    links: Arc<Links>,
    radio: Option<Arc<Propagation>>,
    /// What each station's radio has measured, and those for which that is new.
    sensed: Vec<Option<Arc<Sensed>>>,
    resensed: Vec<u32>,
    /// What events or delivery ratios have said of a link, whatever `links` says.
    forced: BTreeMap<Direction, bool>,
    /// Links work only between stations on the same side. Those not listed are on side 0.
    sides: BTreeMap<u32, u32>,
    multicast: Option<Probability>,
    /// Sorted.
    listed_receivers: BTreeMap<u32, Vec<u32>>,
    link: LinkModel,
    link_loss: BTreeMap<Direction, Probability>,
    orders: BTreeMap<u32, (Cycle, Order)>,
    schedule: Arc<BTreeMap<Name, Holding>>,
    data: Parameters,
    flows: Arc<Vec<Flow>>,
    mobility: Mobility,
    graph: Arc<Graph>,
    /// Under the clique rule.
    cliques: cliques::Given,
    /// Whether `graph` is out of date.
    rewired: bool,
    /// Stations whose assignment has changed in a way that `graph` does not show.
    touched: Vec<u32>,
}

/// What a commit found.
#[derive(Debug, Default)]
pub struct Update {
    /// The stations that joined, left or have a new assignment, in order.
    pub touched: Vec<u32>,
    /// Whether a station, link or receiver came or went.
    pub rewired: bool,
    /// Why the clique rule may fail. It is said once.
    pub caveat: Option<String>,
}

impl World {
    /// The world before cycle 1. It has no graph until the first commit.
    pub(crate) fn new(
        scenario: &Scenario,
        mut topology: Topology,
        factory: Factory,
        radio: Option<Propagation>,
    ) -> Result<Self, InputError> {
        let mut mobility = Mobility::new(scenario, &mut topology)?;
        // Under a radio the gains say who hears whom.
        let unheard = if radio.is_none() { mobility.take_unheard() } else { Default::default() };
        let mut world = Self {
            seed: scenario.seed,
            settings: scenario.protocol.clone(),
            factory,
            cycle: Cycle(1),
            joined: vec![mobility.starts_with_all().then_some(Cycle(1)); topology.names.len()],
            names: Arc::new(topology.names),
            numbers: HashMap::new(),
            positions: topology.positions.map(Arc::new),
            space: topology.space,
            links: Arc::new(topology.links),
            radio: radio.map(Arc::new),
            sensed: Vec::new(),
            resensed: Vec::new(),
            forced: unheard.into_iter().map(|direction| (direction, false)).collect(),
            sides: BTreeMap::new(),
            multicast: scenario.traffic.multicast,
            listed_receivers: BTreeMap::new(),
            link: scenario.link,
            link_loss: BTreeMap::new(),
            orders: BTreeMap::new(),
            schedule: Arc::default(),
            data: scenario.data_parameters(),
            flows: Arc::default(),
            mobility,
            graph: Arc::new(Graph::new(Vec::new(), &[])),
            cliques: cliques::Given::default(),
            rewired: true,
            touched: Vec::new(),
        };
        world.schedule = Arc::new(world.given_slots(scenario)?);
        for (station, receivers) in &scenario.traffic.receivers {
            let locate =
                |error| scenario.locate(&["traffic", "receivers", station.as_str()], error);
            world.set_receivers(station, receivers).map_err(locate)?;
        }
        for (at, flow) in scenario.flows.iter().enumerate() {
            let locate = |(key, error)| scenario.locate(&["flows", &at.to_string(), key], error);
            world.add_flow(flow).map_err(locate)?;
        }
        Ok(world)
    }

    /// The scenario's.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The protocol's.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Makes the stations of its protocol.
    pub fn factory(&self) -> &Factory {
        &self.factory
    }

    pub(crate) fn settings_mut(&mut self) -> &mut Settings {
        &mut self.settings
    }

    /// As events have left it.
    pub fn link_model(&self) -> LinkModel {
        self.link
    }

    /// As of the last commit.
    pub fn graph(&self) -> &Arc<Graph> {
        &self.graph
    }

    /// The radio range, if links follow from positions.
    pub fn range(&self) -> Option<f64> {
        match *self.links {
            Links::InRange(range) => Some(range),
            Links::Listed(_) => None,
        }
    }

    /// How many stations are present, counting changes not yet committed.
    pub fn population(&self) -> usize {
        self.joined.iter().flatten().count()
    }

    /// Of all stations, present or not, counting changes not yet committed.
    pub(crate) fn names(&self) -> &Arc<Vec<Name>> {
        &self.names
    }

    /// The cycle in which `station` joined, while it is present.
    pub fn joined(&self, station: u32) -> Option<Cycle> {
        self.joined.get(station as usize).copied().flatten()
    }

    /// Brings the graph up to date.
    pub(crate) fn commit(&mut self) -> Result<Update, InputError> {
        let mut update = Update { touched: std::mem::take(&mut self.touched), ..Update::default() };
        if std::mem::take(&mut self.rewired) {
            let graph = self.build_graph()?;
            let others = update.touched.len();
            let all = 0..self.names.len() as u32;
            update.touched.extend(all.filter(|&station| !graph.agrees_on(&self.graph, station)));
            update.rewired = update.touched.len() > others;
            self.graph = Arc::new(graph);
            self.cliques.follow(&self.graph, &self.settings, &mut update);
        }
        update.touched.sort_unstable();
        update.touched.dedup();
        Ok(update)
    }

    /// What `station` is to be told, as of the last commit. None if it is absent.
    pub fn assignment(&self, station: u32) -> Option<Assignment> {
        let graph = &self.graph;
        let audible =
            |&from: &u32| Audible { id: StationId(from), loss: self.link_loss(from, station) };
        let mut assignment = Assignment::default();
        assignment.joined = self.joined(station)?;
        assignment.mask = graph.hears(station).iter().map(audible).collect();
        assignment.link = self.link;
        assignment.resolution = self.cliques.of(station);
        assignment.sensed = self.sensed_by(station);
        assignment.schedule = self.schedule.get(graph.name(station)).cloned();
        assignment.order = self.orders.get(&station).copied();
        // A station with one-way links alone must not claim a slot that it will never use.
        let one_way_only = !graph.sends(station) && !graph.heard_by(station).is_empty();
        let one_way = self.settings.handles_one_way() && graph.has_one_way_link(station);
        if graph.is_multicast() || one_way_only || one_way {
            let receivers = graph.receivers(station).iter().copied();
            assignment.receivers = Receivers::Only(receivers.map(StationId).collect());
        }
        Some(assignment)
    }
}
