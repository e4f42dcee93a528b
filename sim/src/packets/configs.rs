//! Draws up what each station is told about packets. One that has not changed stays the same
//! allocation, which is how engines know.

use crate::error::InputError;
use crate::graph::Graph;
use crate::judge::Judge;
use crate::routes;
use crate::scenario::{Flow, Scenario};
use crate::world::World;
use slotmesh_proto::data::{
    Addresses, DataConfig, Heard, Interference, Parameters, Routes, Source,
};
use slotmesh_proto::{Cycle, Holding, Real, StationId};
use slotmesh_topology::memory::{self, Cost};
use slotmesh_topology::parallel;
use std::collections::BTreeSet;
use std::sync::Arc;

/// The part of a configuration that follows from the graph and the flows.
#[derive(Debug, Clone, Default)]
struct Role {
    routes: Vec<(StationId, StationId)>,
    relays: bool,
    sources: Vec<Source>,
    branches: Vec<(StationId, StationId)>,
}

#[derive(Debug)]
pub(crate) struct Configs {
    /// One for each name. None where the station is absent.
    pub each: Vec<Option<Arc<DataConfig>>>,
    /// Whether any slots collide at each station.
    pub contested: Vec<bool>,
    parameters: Parameters,
    fading: Option<Real<0, 1_000>>,
    /// What they were drawn up from.
    basis: Option<(Arc<Graph>, Arc<Vec<Flow>>)>,
    /// Whether a link's loss or the link model may have changed since.
    pub stale: bool,
    /// The slots of the cycle under way.
    judge: Option<Judge>,
}

impl Configs {
    pub fn new(scenario: &Scenario, trace: bool) -> Self {
        let mut parameters = scenario.data_parameters();
        parameters.trace = trace;
        let fading = scenario.radio.as_ref().and_then(|radio| radio.fading?.shape());
        Self {
            each: Vec::new(),
            contested: Vec::new(),
            parameters,
            fading,
            basis: None,
            stale: false,
            judge: None,
        }
    }

    /// With real programs, stations need theirs before the cycle, so they go by the slots `known`
    /// from the last.
    pub fn ahead(
        &mut self,
        world: &World,
        known: &[Holding],
    ) -> Result<Option<&[Option<Arc<DataConfig>>]>, InputError> {
        if !world.has_programs() {
            return Ok(None);
        }
        let count = world.graph().names().len();
        if count > Addresses::MOST as usize {
            let most = Addresses::MOST;
            let cause = format!("--ip has addresses for {most} stations, and there are {count}");
            return Err(InputError::new(cause));
        }
        self.follow(world, |station| known.get(station as usize).cloned().unwrap_or_default())?;
        Ok(Some(&self.each))
    }

    /// Brings them in line with `world`. `holding` gives each station's slots in this cycle.
    pub fn follow(
        &mut self,
        world: &World,
        holding: impl Fn(u32) -> Holding,
    ) -> Result<(), InputError> {
        let (graph, flows) = (world.graph(), world.flows());
        let same = |(old_graph, old_flows): &(_, _)| {
            Arc::ptr_eq(old_graph, graph) && Arc::ptr_eq(old_flows, flows)
        };
        let rerouted = !self.basis.as_ref().is_some_and(same);
        let contested = world.has_programs().then(|| self.contested.clone());
        let rescheduled = (self.rejudge(graph, holding) && graph.medium().is_some())
            || contested.is_some_and(|before| before != self.contested);
        if !(std::mem::take(&mut self.stale) || rerouted || rescheduled) {
            return Ok(());
        }
        let mesh = self.parameters.programs == Some(Routes::Mesh);
        let roles = rerouted.then(|| roles(graph, flows, mesh)).transpose()?;
        self.basis = Some((graph.clone(), flows.clone()));
        self.each = parallel::map(graph.names().len(), |at| {
            let old = self.each.get(at).and_then(Option::as_ref);
            let role = match &roles {
                Some(roles) => roles[at].clone(),
                None => old.map(|it| Role {
                    routes: it.routes.clone(),
                    relays: it.relays,
                    sources: it.sources.clone(),
                    branches: it.branches.clone(),
                })?,
            };
            let new = graph.is_present(at as u32).then(|| self.draw_up(world, at as u32, role))?;
            Some(old.filter(|old| ***old == new).cloned().unwrap_or_else(|| Arc::new(new)))
        });
        Ok(())
    }

    /// Whether a holding has changed.
    fn rejudge(&mut self, graph: &Arc<Graph>, holding: impl Fn(u32) -> Holding) -> bool {
        let judge = self.judge.get_or_insert_with(|| Judge::new(graph.clone(), Vec::new()));
        let holding = |at| if graph.is_present(at) { holding(at) } else { Holding::default() };
        let all = (0..graph.names().len() as u32).map(|station| (station, holding(station)));
        let changed: Vec<_> =
            all.filter(|(at, new)| judge.holdings().get(*at as usize) != Some(new)).collect();
        let any = !changed.is_empty();
        if any || !Arc::ptr_eq(graph, judge.graph()) || self.contested.is_empty() {
            judge.update(graph, changed);
            self.contested = parallel::map(graph.names().len(), |at| judge.is_contested(at as u32));
        }
        any
    }

    fn draw_up(&self, world: &World, station: u32, role: Role) -> DataConfig {
        let (graph, mut config) = (world.graph(), DataConfig::default());
        let heard = |&from: &u32| {
            let mut heard = Heard::default();
            (heard.id, heard.loss) = (StationId(from), world.link_loss(from, station));
            heard.sends_here = graph.sends_to(from, station);
            heard.signal = graph.medium().map_or(0.0, |medium| medium.power(from, station));
            heard
        };
        (config.parameters, config.link) = (self.parameters, world.link_model());
        config.heard = graph.hears(station).iter().map(heard).collect();
        config.receivers = graph.receivers(station).iter().copied().map(StationId).collect();
        (config.routes, config.relays, config.sources) = (role.routes, role.relays, role.sources);
        config.branches = role.branches;
        config.contested = world.has_programs() && self.contested[station as usize];
        config.interference =
            graph.medium().zip(self.judge.as_ref()).map(|(medium, judge)| Interference {
                threshold: medium.threshold(),
                fading: self.fading,
                powers: judge.powers_at(station),
            });
        config
    }
}

/// In a `mesh`, every station is a destination and a source of broadcasts.
fn roles(graph: &Graph, flows: &[Flow], mesh: bool) -> Result<Vec<Role>, InputError> {
    let numbers = routes::numbers(graph, flows);
    // A station that has yet to be named has no number, and no route leads to it.
    let number = |name| StationId(numbers.get(name).copied().unwrap_or(u32::MAX));
    let meshed: Vec<_> = graph.stations().filter(|_| mesh).map(StationId).collect();
    let named = flows.iter().filter_map(|it| it.to.as_ref()).map(number);
    let destinations: BTreeSet<StationId> = named.chain(meshed.iter().copied()).collect();
    let everyones = flows.iter().filter(|flow| flow.from.is_none()).count();
    let bytes = (destinations.len() + meshed.len()) * size_of::<(StationId, StationId)>()
        + everyones * size_of::<Source>();
    memory::require(Cost { station: bytes as u64, link: 0 }, graph.station_count(), 0)?;

    let mut roles = vec![Role::default(); graph.names().len()];
    for destination in destinations.into_iter().filter(|it| graph.is_present(it.0)) {
        for (station, hop) in routes::towards(graph, destination.0) {
            roles[station as usize].routes.push((destination, StationId(hop)));
            roles[hop as usize].relays |= hop != destination.0;
        }
    }
    for origin in meshed {
        for (station, parent) in routes::away_from(graph, origin.0) {
            roles[parent as usize].branches.push((origin, StationId(station)));
        }
    }
    for (at, flow) in (0..).zip(flows) {
        let mut source = Source::default();
        (source.flow, source.to) = (at, flow.to.as_ref().map(number));
        (source.rate, source.size, source.arrivals) = (flow.rate, flow.size, flow.arrivals);
        (source.start, source.stop) = (Cycle(*flow.cycles().start()), Cycle(*flow.cycles().end()));
        let stations =
            flow.from.as_ref().map_or(0..=u32::MAX, |from| number(from).0..=number(from).0);
        for station in stations.take_while(|&it| (it as usize) < graph.names().len()) {
            roles[station as usize]
                .sources
                .extend((source.to != Some(StationId(station))).then_some(source));
        }
    }
    Ok(roles)
}
