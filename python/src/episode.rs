//! One episode: an ordinary session in memory, whose engine waits for the agents before each cycle.
//!
//! The session is given one cycle more than the episode has. It never runs that one, but the stations
//! learn what they sensed in a cycle only as the next begins.

use crate::agent::{self, Agent};
use crate::observation::Shape;
use slotmesh_proto::data::DataReport;
use slotmesh_proto::policy::Policy;
use slotmesh_proto::wire::Counters;
use slotmesh_proto::{Protocols, Report, Resolution};
use slotmesh_report::output::CycleLog;
use slotmesh_sim::engine::{Captured, CycleOutcome, CycleRequest, DataRequest, Engine, Sim};
use slotmesh_sim::error::{Error, InputError};
use slotmesh_sim::memory::{self, Workload};
use slotmesh_sim::outcome::{Ending, Outcome};
use slotmesh_sim::plan::Plan;
use slotmesh_sim::scenario::{Change, Cycles};
use slotmesh_sim::session::{self, Controls, Observer, RunState};
use std::cell::RefCell;
use std::ffi::OsString;
use std::sync::mpsc::{Receiver, Sender};

/// The most numbers that all agents are shown in a step.
const NUMBERS: usize = 1 << 27;

/// What an episode is made from.
pub struct Request {
    /// As `sim` takes them.
    pub arguments: Vec<OsString>,
    /// For all chance but that of a generated network. None is the scenario's.
    pub seed: Option<u64>,
    /// None is enough for the station with the most peers and those peers.
    pub resolution: Option<Resolution>,
}

/// What holds for a whole episode.
pub struct Setting {
    pub names: Vec<String>,
    pub shape: Shape,
    pub seed: u64,
    pub cycles: u32,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

/// The stations between two cycles, by number.
#[derive(Default)]
pub struct Step {
    pub observations: Vec<f32>,
    /// Whether each takes part in the next cycle.
    pub present: Vec<bool>,
    /// The rest is of the last cycle.
    pub rewards: Vec<f64>,
    pub collides: Vec<bool>,
}

/// In this order, with a step before each cycle and after the last.
pub enum Reply {
    Ready(Setting),
    Step(Step),
    Finished(Box<Outcome>, CycleLog),
}

/// Runs until `choices` closes. Each of those has all stations' slots, as their beacons will.
pub fn play(
    request: Request,
    choices: Receiver<Vec<u8>>,
    replies: &Sender<Result<Reply, Error>>,
) -> Result<Reply, Error> {
    let (plan, setting) = plan(request)?;
    let (count, shape, cycles) = (setting.names.len(), setting.shape, setting.cycles);
    replies.send(Ok(Reply::Ready(setting))).ok();

    let judged = &RefCell::new(Step::default());
    let mut engine = Steered { sim: Sim::default(), count, shape, judged, choices, replies };
    let mut rewards = Rewards { judged, packets: shape.queues.then(|| vec![0; count]) };
    let mut log = CycleLog::default();
    let observers: &mut [&mut dyn Observer] = &mut [&mut rewards, &mut log];
    let session::Finished { mut outcome, failure, .. } =
        session::run(plan, &mut engine, Controls::default(), observers)?;
    outcome.ending = if outcome.cycles < cycles { Ending::Stopped } else { Ending::CycleLimit };
    failure.map_or(Ok(Reply::Finished(Box::new(outcome), log)), Err)
}

fn plan(Request { arguments, seed, resolution }: Request) -> Result<(Plan, Setting), InputError> {
    let mut scenario = slotmesh::scenario_of(&arguments, &Protocols::default().with::<Agent>())?;
    scenario.set("protocol.name", &Agent::NAME)?;
    let (network_seed, seed) = (scenario.seed, seed.unwrap_or(scenario.seed));
    let cycles = scenario.cycles.get().min(Cycles::clamped(u32::MAX).get() - 1);
    (scenario.seed, scenario.cycles, scenario.full) = (seed, Cycles::clamped(cycles + 1), true);
    let mut changes = scenario.events.iter().map(|event| &event.change);
    let queues = !scenario.flows.is_empty() || changes.any(|it| matches!(it, Change::StartFlow(_)));
    let (channels, senses) = (scenario.protocol.channels.get() as usize, scenario.radio.is_some());

    let plan = Plan::on_network_of(network_seed, scenario)?;
    memory::check(&plan, Workload::Simulation)?;
    let peers = plan.graph().stations().map(|at| plan.graph().peers(at).len() as u32).max();
    let enough = Resolution::holding(peers.unwrap_or(0) + 1).min(agent::FINEST);
    let shape = Shape { channels, resolution: resolution.unwrap_or(enough), senses, queues };
    if shape.size() * plan.names().len() > NUMBERS {
        return Err(InputError::new(format!(
            "the agents would be shown over {NUMBERS} numbers in each step; \
             use fewer stations, slots or channels"
        )));
    }
    let names = plan.names().iter().map(|name| name.as_str().to_owned()).collect();
    let (notes, warnings) = (plan.notes().to_vec(), plan.warnings().to_vec());
    Ok((plan, Setting { names, shape, seed, cycles, notes, warnings }))
}

/// The engine in memory, with the stations' slots chosen elsewhere.
struct Steered<'a> {
    sim: Sim,
    /// All stations, also those that have yet to join.
    count: usize,
    shape: Shape,
    judged: &'a RefCell<Step>,
    choices: Receiver<Vec<u8>>,
    replies: &'a Sender<Result<Reply, Error>>,
}

impl Engine for Steered<'_> {
    fn cycle(
        &mut self,
        mut call: CycleRequest<'_>,
        reports: &mut [Option<Report>],
    ) -> Result<CycleOutcome, Error> {
        self.sim.prepare(call);
        let (mut step, shape, size) = (self.judged.take(), self.shape, self.shape.size());
        step.observations = vec![0.0; self.count * size];
        for (at, numbers) in step.observations.chunks_mut(size).enumerate() {
            let observed = self.sim.station(at).map(|it| shape.observe(it.station(), numbers));
            step.present.push(observed.is_some());
        }
        step.rewards.resize(self.count, 0.0);
        step.collides.resize(self.count, false);
        self.replies.send(Ok(Reply::Step(step))).ok();

        let Ok(choices) = self.choices.recv() else { return Ok(CycleOutcome::Interrupted) };
        for (at, choice) in choices.chunks(shape.slots()).enumerate() {
            if let Some(station) = self.sim.station(at) {
                station.hold(agent::holding(choice, shape.resolution));
            }
        }
        call.touched = &[];
        self.sim.cycle(call, reports)
    }

    fn carry(
        &mut self,
        request: DataRequest<'_>,
        reports: &mut [Option<DataReport>],
    ) -> Result<CycleOutcome, Error> {
        self.sim.carry(request, reports)
    }

    fn tally(&self) -> Counters {
        self.sim.tally()
    }

    fn captured(&mut self) -> Vec<Captured> {
        Vec::new()
    }
}

/// Notes what each station got through in a cycle.
struct Rewards<'a> {
    judged: &'a RefCell<Step>,
    /// With flows: how many of each station's packets had arrived before that cycle.
    packets: Option<Vec<u64>>,
}

impl Observer for Rewards<'_> {
    fn cycle(&mut self, state: &RunState<'_>) -> Result<(), Error> {
        let (judge, mut step) = (state.judge(), self.judged.borrow_mut());
        let all = 0..judge.holdings().len() as u32;
        step.collides = all.map(|station| judge.collides(station)).collect();
        let gain = |(station, before): (u32, &mut u64)| {
            let now = state.station_data(station).map_or(0, |data| data.delivered);
            (now - std::mem::replace(before, now)) as f64
        };
        step.rewards = match &mut self.packets {
            Some(packets) => (0..).zip(packets).map(gain).collect(),
            None => judge.delivered(),
        };
        Ok(())
    }
}
