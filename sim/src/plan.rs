//! A scenario with its topology read and its events checked: no event is refused halfway through a
//! run that starts from here.

use crate::analysis::aloha;
use crate::error::{InputError, suggestion};
use crate::graph::Graph;
use crate::radio::{Budget, Propagation};
use crate::routes;
use crate::scenario::{Event, Scenario};
use crate::world::World;
use slotmesh_proto::{Cycle, Probability, Protocol};
use slotmesh_topology::name::Name;
use slotmesh_topology::read::Format;
use std::collections::{BTreeSet, VecDeque};
use std::sync::Arc;

/// A scenario that is ready to run.
#[derive(Debug)]
pub struct Plan {
    pub(crate) scenario: Scenario,
    /// As it is in cycle 1.
    pub(crate) world: World,
    /// Those after cycle 1, in order.
    pub(crate) events: VecDeque<Event>,
    /// The bytes of the topology file.
    pub(crate) input: Option<Vec<u8>>,
    pub(crate) format: Option<Format>,
    notes: Vec<String>,
    warnings: Vec<String>,
    names: Arc<Vec<Name>>,
}

impl Plan {
    /// Reads or generates the network, and tries every event on it.
    pub fn new(scenario: Scenario) -> Result<Self, InputError> {
        Self::on_network_of(scenario.seed, scenario)
    }

    /// The same, where a generated network is that of `seed`. The scenario's decides all else.
    pub fn on_network_of(seed: u64, mut scenario: Scenario) -> Result<Self, InputError> {
        scenario.check_ids()?;
        let mut notes = Vec::new();
        let factory = scenario.prepare_protocol(&mut notes)?;
        scenario.check_data(&mut notes)?;
        let in_topology = |error: InputError| match &scenario.topology.file {
            Some(file) => error.in_file(file),
            None => scenario.locate(&["topology"], error),
        };
        let budget = scenario.radio.as_ref().map(|it| Budget::new(&scenario, it)).transpose()?;
        let built = scenario.topology.build(seed, budget.and_then(|it| it.range));
        let (mut topology, input) = built.map_err(|error| scenario.locate(&["topology"], error))?;
        let radio = scenario.radio.as_ref().zip(budget);
        let radio =
            radio.map(|(it, budget)| Propagation::new(&scenario, it, budget, &mut topology));
        let radio = radio.transpose()?;
        notes.append(&mut topology.notes);
        let format = topology.format;
        let mut world = World::new(&scenario, topology, factory, radio)?;

        let mut events: VecDeque<_> = scenario.events.iter().enumerate().collect();
        events.make_contiguous().sort_by_key(|(_, event)| event.cycle);
        let at_event = |(place, event): (usize, &Event), error| {
            let change = event.change.to_string();
            let key = change.split(' ').next().unwrap_or_default();
            scenario.locate(&["events", &place.to_string(), key], error)
        };
        let apply = |world: &mut World, event: (usize, &Event)| {
            world.apply(&event.1.change).map_err(|error| at_event(event, error))
        };
        world.advance(Cycle(1));
        while let Some(event) = events.pop_front_if(|(_, event)| event.cycle.get() == 1) {
            apply(&mut world, event)?;
        }
        notes.extend(world.commit().map_err(in_topology)?.caveat);

        let (mut names, mut memory) = (world.names().clone(), world.memory_wanted());
        if !events.is_empty() {
            let mut trial = world.clone();
            for together in events.make_contiguous().chunk_by(|a, b| a.1.cycle == b.1.cycle) {
                let cycle = together[0].1.cycle;
                trial.advance(Cycle(cycle.get()));
                together.iter().try_for_each(|&event| apply(&mut trial, event))?;
                if cycle > scenario.cycles {
                    continue;
                }
                if let Some(&event) = together.iter().rfind(|(_, event)| event.change.may_link()) {
                    trial.check_limits().map_err(|error| at_event(event, error))?;
                }
                memory = memory.max(trial.memory_wanted());
            }
            names = trial.names().clone();
        }
        check_stations(&scenario, &names)?;
        let graph = world.graph();
        let senders = graph.stations().filter(|&at| graph.sends(at)).map(|at| graph.name(at));
        scenario.check_schedule(senders, &names, &mut notes)?;
        notes.extend(routes::unroutable(world.graph(), &scenario.flows));
        if scenario.flows.iter().any(|flow| flow.start > Some(scenario.cycles)) {
            notes.push(format!(
                "flows that start after cycle {} make no packets",
                scenario.cycles.get()
            ));
        }
        if events.back().is_some_and(|(_, event)| event.cycle > scenario.cycles) {
            notes.push(format!("events after cycle {} will not happen", scenario.cycles.get()));
        }
        notes.extend(scenario.unused_link_model());
        if scenario.protocol.name == Protocol::Aloha && scenario.protocol.probability.is_none() {
            let best = aloha::best(world.graph(), scenario.protocol.channels.get());
            world.settings_mut().probability = Some(Probability::clamped(best.probability));
        }
        let events = events.into_iter().map(|(_, event)| event.clone()).collect();
        let warnings = memory.map(|wanted| world.short_memory(wanted)).into_iter().collect();
        Ok(Self { scenario, world, events, input, format, notes, warnings, names })
    }

    /// What it was made from, with the protocol's options filled in.
    pub fn scenario(&self) -> &Scenario {
        &self.scenario
    }

    /// The world in cycle 1.
    pub fn world(&self) -> &World {
        &self.world
    }

    /// The bytes of the topology file, if there is one.
    pub fn input(&self) -> Option<&[u8]> {
        self.input.as_deref()
    }

    /// The network in cycle 1.
    pub fn graph(&self) -> &Arc<Graph> {
        self.world.graph()
    }

    /// The network in `cycle`, with the events and motion until then.
    pub fn graph_at(&self, cycle: u32) -> Result<Arc<Graph>, InputError> {
        let mut world = self.world.clone();
        let mut events = self.events.iter().peekable();
        let mut now = 1;
        while now < cycle {
            // While nothing moves, only the cycles with an event count.
            now = match events.peek().map(|event| event.cycle.get()) {
                _ if world.is_under_way() => now + 1,
                Some(next) if next <= cycle => next,
                _ => break,
            };
            world.advance(Cycle(now));
            while let Some(event) = events.next_if(|event| event.cycle.get() == now) {
                world.apply(&event.change)?;
            }
        }
        world.commit()?;
        Ok(world.graph().clone())
    }

    /// What was dropped, added or assumed, as short clauses.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Why the run may mislead.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// All the stations that the scenario ever names. That many nodes are enough for it.
    pub fn most_stations(&self) -> usize {
        self.names.len()
    }

    /// Their ids, by number.
    pub fn names(&self) -> &[Name] {
        &self.names
    }
}

/// Refuses a power or a flow for a station that is none of `names`.
fn check_stations(scenario: &Scenario, names: &[Name]) -> Result<(), InputError> {
    let powers = scenario.radio.iter().flat_map(|radio| radio.powers.keys());
    let powers = powers.map(|name| (["radio".into(), "powers".into(), name.as_str().into()], name));
    let flows = scenario.flows.iter().enumerate().flat_map(|(at, flow)| {
        let ends = [("from", &flow.from), ("to", &flow.to)].into_iter();
        ends.filter_map(move |(key, name)| {
            Some((["flows".into(), at.to_string(), key.into()], name.as_ref()?))
        })
    });
    let mut known = None;
    for (path, name) in powers.chain(flows) {
        let known =
            known.get_or_insert_with(|| names.iter().map(Name::as_str).collect::<BTreeSet<_>>());
        if !known.contains(name.as_str()) {
            let key = path[..if path[0] == "radio" { 2 } else { 3 }].join(".");
            let near = suggestion(name.as_str(), known.iter().copied().take(10_000));
            let error = InputError::new(format!("`{key}`: there is no station `{name}`{near}"));
            return Err(scenario.locate(&path.each_ref().map(String::as_str), error));
        }
    }
    Ok(())
}
