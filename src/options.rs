//! The options that override a scenario, in the groups that commands share.

use clap::{Args, Parser};
use slotmesh_coordinator::error::InputError;
use slotmesh_coordinator::plan::Plan;
use slotmesh_coordinator::scenario::{Cycles, Period, Scenario};
use slotmesh_proto::{Count, Probability, Protocols, Real};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

/// What decides the network.
#[derive(Args)]
#[command(next_help_heading = "Network")]
pub struct NetworkOptions {
    /// Decides generated networks, drawn receivers and all other chance [default: 1]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Link the stations that are at most this far apart; in metres for latitude and longitude
    #[arg(long, value_name = "R", allow_negative_numbers = true)]
    range: Option<Real<0, 4_000_000_000>>,
    /// Judge by SINR, with this kind of physical radio [default: an ideal graph]
    #[arg(long, value_name = "802.15.4|802.11a|lora")]
    radio: Option<String>,
    /// The topology file's format, where its content would mislead
    #[arg(long, value_name = "NAME")]
    format: Option<String>,
    /// Count a map's cables and tunnels as links too
    #[arg(long)]
    all_links: bool,
    /// Lose messages as the topology file's delivery ratios say
    #[arg(long)]
    measured_loss: bool,
    /// Have a station leave when its motion ends before the trace does
    #[arg(long)]
    leave_at_end: bool,
    /// Take an ns-2 move at speed 0 for a jump, as CORE does [default: a stop]
    #[arg(long)]
    jump_at_speed_zero: bool,
    /// The number of channels [default: 1]
    #[arg(long, value_name = "K", allow_negative_numbers = true)]
    channels: Option<Count<1, 64>>,
    /// Make each peer a receiver with this probability [default: broadcast]
    #[arg(long, value_name = "Q", allow_negative_numbers = true)]
    multicast: Option<Probability>,
    /// Set any scenario key, such as protocol.gamma=1.05; may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

/// What else decides a run.
#[derive(Args)]
#[command(next_help_heading = "Run")]
pub struct RunOptions {
    #[arg(long, value_name = "NAME")]
    protocol: Option<String>,
    /// Run this fixed schedule: a result.json, or a CSV file as `export` writes it
    #[arg(long, value_name = "FILE", conflicts_with = "protocol")]
    schedule: Option<PathBuf>,
    /// The most cycles to run [default: 2000]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    pub cycles: Option<Cycles>,
    /// Do not stop once the network has settled
    #[arg(long)]
    full: bool,
    /// Lose each control message and frame with this probability
    #[arg(long, value_name = "P", allow_negative_numbers = true)]
    loss: Option<Probability>,
    /// Delay control messages and frames by this many cycles; a step is half a cycle
    #[arg(long, value_name = "CYCLES", allow_negative_numbers = true)]
    delay: Option<Real<0, 1_000>>,
    /// Vary the delay by up to this many cycles either way
    #[arg(long, value_name = "CYCLES", allow_negative_numbers = true)]
    jitter: Option<Real<0, 1_000>>,
    /// How much of a trace passes in one cycle [default: 1]
    #[arg(long, value_name = "S", allow_negative_numbers = true)]
    seconds_per_cycle: Option<Real<0, 1_000_000_000>>,
    /// Tick in real time with this period, such as 50ms [default: lock-step]
    #[arg(long, value_name = "TIME")]
    cycle_time: Option<Period>,
}

impl NetworkOptions {
    /// Whether `--set` gives `key`.
    pub fn sets(&self, key: &str) -> bool {
        self.set.iter().filter_map(|set| set.split_once('=')).any(|(given, _)| given.trim() == key)
    }

    /// `input` with these options applied. Without an input, the built-in network.
    pub fn scenario(
        &self,
        input: Option<&Path>,
        protocols: &Protocols,
    ) -> Result<Scenario, InputError> {
        let mut scenario = match input {
            Some(input) => Scenario::open_with(input, protocols)?,
            None => Scenario::built_in().with_protocols(protocols),
        };
        self.apply(&mut scenario)?;
        Ok(scenario)
    }

    pub fn sets_traffic(&self) -> bool {
        self.multicast.is_some() || self.set.iter().any(|it| it.trim().starts_with("traffic"))
    }

    pub fn apply(&self, scenario: &mut Scenario) -> Result<(), InputError> {
        if let Some(preset) = &self.radio {
            scenario.set("radio.preset", preset)?;
        }
        scenario.assign_all(self.set.iter().map(String::as_str))?;
        if let Some(format) = &self.format {
            scenario.set("topology.format", format)?;
        }
        scenario.seed = self.seed.unwrap_or(scenario.seed);
        scenario.topology.range = self.range.or(scenario.topology.range);
        scenario.topology.all_links |= self.all_links;
        scenario.topology.measured_loss |= self.measured_loss;
        scenario.topology.leave_at_end |= self.leave_at_end;
        scenario.topology.jump_at_speed_zero |= self.jump_at_speed_zero;
        scenario.protocol.channels = self.channels.unwrap_or(scenario.protocol.channels);
        scenario.traffic.multicast = self.multicast.or(scenario.traffic.multicast);
        Ok(())
    }
}

impl RunOptions {
    pub fn apply(&self, scenario: &mut Scenario) -> Result<(), InputError> {
        if let Some(protocol) = &self.protocol {
            scenario.set("protocol.name", protocol)?;
        }
        if let Some(schedule) = &self.schedule {
            scenario.take_schedule(schedule)?;
        }
        scenario.cycles = self.cycles.unwrap_or(scenario.cycles);
        scenario.full |= self.full;
        scenario.cycle_time = self.cycle_time.or(scenario.cycle_time);
        let Scenario { link, topology, .. } = scenario;
        link.loss = self.loss.unwrap_or(link.loss);
        link.delay = self.delay.unwrap_or(link.delay);
        link.jitter = self.jitter.unwrap_or(link.jitter);
        topology.seconds_per_cycle = self.seconds_per_cycle.or(topology.seconds_per_cycle);
        Ok(())
    }
}

/// The scenario that `sim` makes of these `arguments`: its INPUT, and options of both groups.
pub fn scenario_of(arguments: &[OsString], protocols: &Protocols) -> Result<Scenario, InputError> {
    #[derive(Parser)]
    #[command(no_binary_name = true, disable_help_flag = true)]
    struct Given {
        input: Option<PathBuf>,
        #[command(flatten)]
        network: NetworkOptions,
        #[command(flatten)]
        run: RunOptions,
    }

    let given = Given::try_parse_from(arguments).map_err(|it| InputError::new(it.to_string()))?;
    let mut scenario = given.network.scenario(given.input.as_deref(), protocols)?;
    given.run.apply(&mut scenario)?;
    Ok(scenario)
}

/// Has the help of `--protocol` list the protocols of this program.
pub fn name_protocols(command: clap::Command, protocols: &Protocols) -> clap::Command {
    let help =
        format!("One of {} [default: vote]", protocols.names().collect::<Vec<_>>().join(", "));
    command.mut_args(|arg| if arg.get_id() == "protocol" { arg.help(&help) } else { arg })
}

/// Reads and checks all that `scenario` names, and says in one note what was dropped or added.
pub fn plan(scenario: Scenario) -> Result<Plan, InputError> {
    let plan = Plan::new(scenario)?;
    if !plan.notes().is_empty() {
        tracing::info!("note: {}", plan.notes().join("; "));
    }
    plan.warnings().iter().for_each(|warning| tracing::warn!("{warning}"));
    Ok(plan)
}
