use crate::{Exit, addresses, summary};
use serde_json::{Value, json};
use slotmesh_coordinator::ctl;
use slotmesh_coordinator::engine::net::{NodeInfo, Request};
use slotmesh_coordinator::error::InputError;
use slotmesh_coordinator::name::printable;
use slotmesh_coordinator::scenario::Change;
use slotmesh_coordinator::session::{Command, Status};
use slotmesh_proto::Probability;
use slotmesh_proto::data::{Rate, Size};
use slotmesh_proto::wire::Key;
use std::io::Write;
use std::net::SocketAddrV4;
use std::path::PathBuf;

/// Steer or change a running network
#[derive(clap::Args)]
#[command(after_help = "Example:\n  slotmesh ctl link-up a b")]
#[command(mut_subcommands = take_negative_numbers)]
pub struct Args {
    /// The run's address [default: that of your only run on this machine]
    #[arg(long, global = true, value_name = "HOST:PORT", value_parser = addresses::socket)]
    coordinator: Option<SocketAddrV4>,
    /// The key that goes with --coordinator
    #[arg(long, global = true, value_name = "FILE", env = "SLOTMESH_KEY_FILE")]
    key_file: Option<PathBuf>,
    /// Choose among your runs on this machine by process id
    #[arg(long, global = true, conflicts_with = "coordinator")]
    pid: Option<u32>,
    /// Print the answer as JSON
    #[arg(long, global = true)]
    json: bool,
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Show the last cycle
    Status,
    /// List each station's host and process id, and with --ip its addresses
    Nodes,
    /// Stop between two cycles
    Pause,
    /// Go on after a pause
    Resume,
    /// Run some cycles, then pause
    Step {
        #[arg(default_value_t = 1)]
        cycles: u32,
    },
    /// Leave at least this long between cycles
    Pace { milliseconds: u32 },
    /// End the run and write its results
    Stop,
    /// Link two stations
    #[command(alias = "link_up")]
    LinkUp { a: String, b: String },
    /// Cut a link
    #[command(alias = "link_down")]
    LinkDown { a: String, b: String },
    /// Let TO hear FROM
    #[command(alias = "one_way_up")]
    OneWayUp { from: String, to: String },
    /// Keep TO from hearing FROM
    #[command(alias = "one_way_down")]
    OneWayDown { from: String, to: String },
    /// Add a station, or bring one back
    Join {
        station: String,
        /// Its position
        #[arg(long, value_name = "X,Y", value_delimiter = ',', allow_hyphen_values = true)]
        at: Option<Vec<f64>>,
        /// Stations to link it with
        #[arg(long, value_name = "STATION", num_args = 1..)]
        peers: Vec<String>,
    },
    /// Take a station out
    Leave { station: String },
    /// Put a station somewhere else
    Move {
        station: String,
        #[arg(required = true, value_name = "X Y")]
        to: Vec<f64>,
    },
    /// Cut these stations off from all others
    Partition {
        #[arg(required = true)]
        stations: Vec<String>,
    },
    /// Undo every partition
    Heal,
    /// Set a station's receivers; none makes it silent
    Receivers { station: String, to: Vec<String> },
    /// Set the loss of all links
    Loss { probability: Probability },
    /// Set the loss of one link in one direction
    #[command(alias = "link_loss")]
    LinkLoss { from: String, to: String, probability: Probability },
    /// Put stations into arbitrary states; all, if none is named
    Scramble { stations: Vec<String> },
    /// Add a flow of packets
    #[command(alias = "start_flow")]
    StartFlow {
        /// The source [default: every station]
        #[arg(long, value_name = "STATION")]
        from: Option<String>,
        /// The destination [default: a broadcast to the peers]
        #[arg(long, value_name = "STATION")]
        to: Option<String>,
        /// Packets a second from each source
        #[arg(long)]
        rate: Rate,
        /// In bytes
        #[arg(long, default_value = "100")]
        size: Size,
        /// Space the packets evenly [default: at random]
        #[arg(long)]
        periodic: bool,
        /// What to call it
        #[arg(long)]
        name: Option<String>,
    },
    /// End a flow, given by its name or its number from 0
    #[command(alias = "stop_flow")]
    StopFlow { flow: String },
    /// Any change as a scenario writes it, without its cycle, such as 'link_model = { delay = 1 }'
    Event { toml: String },
}

/// `-1` is an id like any other.
fn take_negative_numbers(action: clap::Command) -> clap::Command {
    action.mut_args(|arg| {
        let has_value = arg.get_action().takes_values();
        arg.allow_negative_numbers(has_value)
    })
}

impl Action {
    fn request(self) -> Result<Request, InputError> {
        let change = |json: Value| {
            let change =
                serde_json::from_value(json).map_err(|error| InputError::new(error.to_string()));
            change.map(Command::Change)
        };
        Ok(Request::Run(match self {
            Self::Nodes => return Ok(Request::Nodes),
            Self::Status => Command::Status,
            Self::Pause => Command::Pause,
            Self::Resume => Command::Resume,
            Self::Step { cycles } => Command::Step(cycles),
            Self::Pace { milliseconds } => Command::Pace(milliseconds),
            Self::Stop => Command::Stop,
            Self::LinkUp { a, b } => change(json!({ "link_up": [a, b] }))?,
            Self::LinkDown { a, b } => change(json!({ "link_down": [a, b] }))?,
            Self::OneWayUp { from, to } => change(json!({ "one_way_up": [from, to] }))?,
            Self::OneWayDown { from, to } => change(json!({ "one_way_down": [from, to] }))?,
            Self::Join { station, at, peers } => {
                change(json!({ "join": { "station": station, "at": at, "peers": peers } }))?
            }
            Self::Leave { station } => change(json!({ "leave": station }))?,
            Self::Move { station, to } => {
                change(json!({ "move": { "station": station, "to": to } }))?
            }
            Self::Partition { stations } => change(json!({ "partition": stations }))?,
            Self::Heal => change(json!({ "heal": true }))?,
            Self::Receivers { station, to } => {
                change(json!({ "receivers": { "station": station, "to": to } }))?
            }
            Self::Loss { probability } => change(json!({ "loss": probability }))?,
            Self::LinkLoss { from, to, probability } => {
                change(json!({ "link_loss": { "from": from, "to": to, "loss": probability } }))?
            }
            Self::Scramble { stations } if stations.is_empty() => {
                change(json!({ "scramble": true }))?
            }
            Self::Scramble { stations } => change(json!({ "scramble": stations }))?,
            Self::StartFlow { from, to, rate, size, periodic, name } => {
                let arrivals = if periodic { "periodic" } else { "poisson" };
                let flow = json!({
                    "name": name, "from": from, "to": to, "rate": rate, "size": size, "arrivals": arrivals,
                });
                change(json!({ "start_flow": flow }))?
            }
            Self::StopFlow { flow } => change(json!({ "stop_flow": flow }))?,
            Self::Event { toml } => Command::Change(Change::parse(&toml)?),
        }))
    }
}

impl Args {
    pub fn run(self) -> anyhow::Result<Exit> {
        let request = self.action.request()?;
        let given = addresses::key(self.key_file.as_deref())?;
        let (address, key) = match self.coordinator {
            Some(address) if given.is_none() && !address.ip().is_loopback() => {
                return Err(
                    InputError::new("off loopback a key is required; give --key-file").into()
                );
            }
            Some(address) => (address, Key::PUBLIC),
            None => ctl::find(self.pid)?,
        };
        let answer = ctl::call(address, &given.unwrap_or(key), &request)?;

        let out = &mut crate::terminal::stdout();
        match request {
            _ if self.json => writeln!(out, "{answer}")?,
            Request::Nodes => {
                for NodeInfo { station, host, address, pid, ip, ipv6, .. } in
                    serde_json::from_str::<Vec<_>>(&answer)?
                {
                    let station = station.map_or("(spare)".into(), |name| name.to_string());
                    let device = ip.zip(ipv6).map(|(ip, ipv6)| format!("\t{ip}\t{ipv6}"));
                    let (host, device) = (printable(&host), device.unwrap_or_default());
                    writeln!(out, "{station}\t{host}\t{address}\t{pid}{device}")?;
                }
            }
            Request::Run(Command::Change(change)) => {
                let Status { cycle, .. } = serde_json::from_str(&answer)?;
                writeln!(out, "from cycle {}: {change}", cycle + 1)?;
            }
            _ => writeln!(out, "{}", summary::status_line(&serde_json::from_str(&answer)?))?,
        }
        Ok(Exit::Success)
    }
}
