//! Judges the schedule in a result afresh, on a network that is read from its own input.

mod stated;
mod verdict;

pub use stated::Stated;
pub use verdict::Verdict;

use crate::error::{InputError, suggestion};
use crate::graph::Graph;
use crate::judge::Judge;
use crate::plan::Plan;
use slotmesh_proto::{Holding, Protocol, StationId};
use slotmesh_topology::name::Name;
use stated::Station;
use std::collections::HashMap;
use std::sync::Arc;

/// More stations than this are counted in a message, and not named.
const NAMED: usize = 5;
const SAME_NETWORK: &str = "give the input and the network options of its run";

/// Who decides whom a station sends to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Traffic {
    /// The result, for the stations whose receivers it lists.
    OfResult,
    /// The input, whatever the result lists.
    OfInput,
}

/// Judges `result` on the network of the last cycle of `plan`, whose scenario it should have
/// [adjusted](Stated::adjust). Refuses one that is no schedule for that network.
pub fn verify(plan: &Plan, result: &Stated, traffic: Traffic) -> Result<Verdict, InputError> {
    let cycle = plan.scenario().cycles.get();
    let graph = plan.graph_at(cycle)?;
    let mut audit = Audit { graph, result, stations: Vec::new(), warnings: Vec::new() };
    let holdings = audit.run(plan.scenario().protocol.channels.get(), traffic);
    let holdings = holdings.map_err(|cause| InputError::new(cause).in_file(&result.path))?;
    Ok(Verdict { cycle, judge: Judge::new(audit.graph, holdings), warnings: audit.warnings })
}

struct Audit<'a> {
    graph: Arc<Graph>,
    result: &'a Stated,
    /// What the result says of each of the graph's names.
    stations: Vec<Option<&'a Station>>,
    warnings: Vec<String>,
}

impl Audit<'_> {
    fn run(&mut self, channels: u32, traffic: Traffic) -> Result<Vec<Holding>, String> {
        let graph = self.graph.clone();
        let numbers = graph.names().iter().zip(0..).collect();
        self.match_stations(&numbers)?;
        let rewired =
            |at, it: &Station| it.peers.as_ref().is_some_and(|p| !same(&graph, p, graph.peers(at)));
        if let Some(names) = self.named(rewired) {
            self.warnings.push(format!(
                "the result lists other peers than the input for {names}; the input's links count"
            ));
        }
        if let Some(names) = self.named(|_, station| station.unknown) {
            self.warnings.push(format!("the run knew only an earlier slot of {names}"));
        }
        match (self.result.radio, graph.medium().map(|medium| *medium.budget())) {
            (Some(_), None) => self.warnings.push(
                "the result was made under a radio, and the input has none; give --radio, or the \
                 scenario.toml that --out wrote"
                    .into(),
            ),
            (Some(stated), Some(given)) if stated != given => {
                self.warnings
                    .push("the result was made under another radio; the input's counts".into());
            }
            _ => {}
        }
        if traffic == Traffic::OfResult {
            self.adopt_receivers(&numbers)?;
        }
        self.holdings(channels, &numbers)
    }

    fn match_stations(&mut self, numbers: &HashMap<&Name, u32>) -> Result<(), String> {
        let (graph, result) = (&self.graph, self.result);
        let number = |id: &Name| numbers.get(id).copied().filter(|&at| graph.is_present(at));
        let ids = result.stations.iter().map(|station| &station.id);
        let strangers: Vec<&Name> = ids.filter(|id| number(id).is_none()).collect();
        if let Some(names) = list(strangers.iter().copied()) {
            let known = graph.stations().take(10_000).map(|at| graph.name(at).as_str());
            let way_out = match (&*strangers, suggestion(strangers[0].as_str(), known)) {
                ([_], near) if !near.is_empty() => near,
                _ => format!("; {SAME_NETWORK}"),
            };
            return Err(format!("the network has no {names}{way_out}"));
        }
        self.stations = vec![None; graph.names().len()];
        for station in &result.stations {
            if self.stations[numbers[&station.id] as usize].replace(station).is_some() {
                return Err(format!("station `{}` is listed twice; keep one", station.id));
            }
        }
        let missing = graph.stations().filter(|&at| self.stations[at as usize].is_none());
        let way_out = match result.absent.is_empty() {
            true => SAME_NETWORK,
            false => "if stations left during the run, give the scenario.toml that --out wrote",
        };
        let missing = list(missing.map(|at| graph.name(at)));
        missing.map_or(Ok(()), |names| Err(format!("the result lacks {names}; {way_out}")))
    }

    fn adopt_receivers(&mut self, numbers: &HashMap<&Name, u32>) -> Result<(), String> {
        let graph = self.graph.clone();
        // A broadcast stays one on other links, where its lists would hide the new collisions.
        let selective = |at, station: &Station| match (&station.receivers, &station.peers) {
            (Some(receivers), Some(peers)) => sorted(receivers.iter()) != sorted(peers.iter()),
            (Some(receivers), None) => !same(&graph, receivers, graph.peers(at)),
            (None, _) => false,
        };
        let broadcast = self.named(selective).is_none();
        let mut receivers = vec![Vec::new(); self.stations.len()];
        for (at, station) in self.listed() {
            let peer = |name| {
                let number =
                    numbers.get(name).filter(|to| graph.peers(at).binary_search(to).is_ok());
                number.copied().ok_or_else(|| {
                    format!("receiver `{name}` is not a peer of `{}`; {SAME_NETWORK}", station.id)
                })
            };
            receivers[at as usize] = match &station.receivers {
                None => graph.receivers(at).to_vec(),
                Some(_) if broadcast => graph.peers(at).to_vec(),
                Some(names) => sorted(names.iter().map(peer).collect::<Result<Vec<_>, _>>()?),
            };
        }
        if let Some(names) = self.named(|at, _| receivers[at as usize] != graph.receivers(at)) {
            self.warnings.push(format!(
                "the result lists other receivers than the input for {names}; using the result's"
            ));
            let wants = |from: u32, to| receivers[from as usize].binary_search(&to).is_ok();
            self.graph = Arc::new(Graph::clone(&graph).multicasting(wants));
        }
        Ok(())
    }

    fn holdings(
        &self,
        channels: u32,
        numbers: &HashMap<&Name, u32>,
    ) -> Result<Vec<Holding>, String> {
        // Under ALOHA, or a protocol from elsewhere, a station may well sit a cycle out.
        let owed = matches!(self.result.protocol, None | Some(Protocol::Vote | Protocol::Claim));
        let idle = |at, station: &Station| owed && self.graph.sends(at) && station.slots.is_empty();
        if let Some(names) = self.named(idle) {
            return Err(format!("no slot for {names}; every station with receivers needs one"));
        }
        let mut holdings = vec![Holding::default(); self.stations.len()];
        for (at, Station { id, slots, unicast, .. }) in self.listed() {
            let mut slots = slots.clone();
            if let Some(unicast) = unicast {
                let number = |hop| match numbers.get(hop) {
                    Some(&number) => Ok(StationId(number)),
                    None => Err(format!("the network has no next hop `{hop}`; {SAME_NETWORK}")),
                };
                let next_hops = unicast.to.iter().map(number).collect::<Result<Vec<_>, _>>()?;
                slots = Holding::with_unicast(&slots, &unicast.slots, &next_hops)
                    .map_err(|overlap| format!("station `{id}`: {overlap}"))?;
            }
            if let Some(state) = slots.iter().find(|state| u32::from(state.channel.0) >= channels) {
                let (channel, last) = (state.channel.0, channels - 1);
                return Err(format!(
                    "station `{id}` is on channel {channel}, but the last is {last}; \
                     if there are more, give --channels K"
                ));
            }
            holdings[at as usize] = slots;
        }
        Ok(holdings)
    }

    fn listed(&self) -> impl Iterator<Item = (u32, &Station)> {
        (0..).zip(&self.stations).filter_map(|(at, station)| Some((at, (*station)?)))
    }

    /// The stations of which `fault` holds, for a message. None if there are none.
    fn named(&self, fault: impl Fn(u32, &Station) -> bool) -> Option<String> {
        list(self.listed().filter(|&(at, station)| fault(at, station)).map(|(_, it)| &it.id))
    }
}

fn sorted<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.into_iter().collect();
    items.sort_unstable();
    items.dedup();
    items
}

fn same(graph: &Graph, names: &[Name], stations: &[u32]) -> bool {
    let own = || stations.iter().map(|&at| graph.name(at));
    names.iter().eq(own()) || sorted(names) == sorted(own())
}

fn list<'a>(mut names: impl Iterator<Item = &'a Name>) -> Option<String> {
    let first: Vec<String> = names.by_ref().take(NAMED).map(|name| format!("`{name}`")).collect();
    match (first.len(), names.count()) {
        (0, _) => None,
        (1, _) => Some(format!("station {}", first[0])),
        (_, 0) => Some(format!("stations {}", first.join(", "))),
        (_, more) => Some(format!("stations {} and {more} more", first.join(", "))),
    }
}
