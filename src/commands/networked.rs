//! `run` and `coordinator`, which differ only in who starts the nodes.

use super::session::SessionArgs;
use crate::addresses::Listen;
use crate::context::Context;
use crate::{Exit, addresses, child, programs};
use anyhow::Context as _;
use slotmesh_coordinator::ctl::Registration;
use slotmesh_coordinator::engine::net::{Net, Options};
use slotmesh_coordinator::scenario::Period;
use slotmesh_node::Config;
use slotmesh_node::programs::Programs;
use slotmesh_proto::data::Routes;
use slotmesh_proto::wire::{Key, Transport};
use std::net::Ipv4Addr;
use std::path::PathBuf;
use std::time::Duration;

/// The coordinator's, unless `--listen` gives another.
const PORT: u16 = 7_400;

/// The options of both.
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    session: SessionArgs,
    #[command(flatten)]
    nodes: NodesArgs,
    #[command(flatten)]
    ip: IpArgs,
}

/// Those of `run`, which alone starts programs.
#[derive(clap::Args)]
pub struct RunArgs {
    #[command(flatten)]
    both: Args,
    /// Start this shell command on every station; --out keeps its output
    #[arg(long, value_name = "COMMAND", requires = "ip", help_heading = programs::HEADING)]
    each: Option<String>,
}

#[derive(clap::Args)]
#[command(next_help_heading = programs::HEADING)]
struct IpArgs {
    /// Give each station a network namespace with the device radio0, and run in real time until stopped
    #[arg(long)]
    ip: bool,
    /// With mesh all stations seem one hop away; none reaches peers only, for a routing daemon
    #[arg(long, value_name = "mesh|none", default_value_t, requires = "ip")]
    routes: Routes,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Nodes")]
struct NodesArgs {
    /// Where nodes and ctl reach the coordinator [default: 127.0.0.1:7400, and any port for run]
    #[arg(long, value_name = "ADDR:PORT", value_parser = addresses::listen)]
    listen: Option<Listen>,
    /// A secret of 16 bytes or more that nodes must share; required off loopback
    #[arg(long, value_name = "FILE", env = "SLOTMESH_KEY_FILE")]
    key_file: Option<PathBuf>,
    /// Unicast serves networks that carry no multicast
    #[arg(long, value_name = "multicast|unicast", default_value_t)]
    transport: Transport,
    /// The interface for multicast, by name or address [default: those of the routes to the nodes]
    #[arg(long, value_name = "NAME", value_parser = addresses::interface)]
    interface: Option<Ipv4Addr>,
    /// The hops that multicast may take [default: 1, and 0 on loopback]
    #[arg(long, value_name = "N")]
    ttl: Option<u8>,
    /// How long to wait for enough nodes
    #[arg(long, value_name = "TIME", default_value = "2m")]
    wait: Period,
    /// A station that does not answer for this long, 500ms at least, counts as having left
    #[arg(long, value_name = "TIME", default_value = "3s")]
    station_timeout: Period,
    /// Pause after cycle 1, until `ctl resume`
    #[arg(long)]
    paused: bool,
}

impl NodesArgs {
    fn options(&self) -> anyhow::Result<Options> {
        let mut options = Options::default();
        if let Some(Listen { address, text }) = &self.listen {
            options.listen = *address;
            if let Some(cause) = addresses::loopback_name(text, *address) {
                tracing::warn!("{cause}; for them, --listen 0.0.0.0:{}", address.port());
            }
        }
        options.key = addresses::key(self.key_file.as_deref())?;
        (options.transport, options.interface, options.ttl) =
            (self.transport, self.interface, self.ttl);
        (options.wait, options.timeout) = (self.wait.get(), self.station_timeout.get());
        Ok(options)
    }
}

impl RunArgs {
    /// `run`: starts a node for each station.
    pub fn launch(self, context: &Context<'_>) -> anyhow::Result<Exit> {
        let Self { both, each } = self;
        let programs = both.ip.ip.then(|| programs::options(each, both.session.out()));
        let mut options = both.nodes.options()?;
        // Nobody else is meant to join, so the machine's other users are kept out too.
        if options.key.is_none() && both.nodes.listen.is_none() && options.interface.is_none() {
            let mut secret = [0; 32];
            getrandom::fill(&mut secret).context("cannot draw a key")?;
            options.key = Some(Key::derive(&secret));
        }
        let (launch, interface) = (child::launcher(context.logging)?, options.interface);
        let for_nodes = programs.clone();
        options.launcher = Some(Box::new(move |endpoint| {
            let mut config = Config::new(endpoint.address.to_string());
            (config.key, config.run) = (Some(endpoint.key.clone()), Some(endpoint.run));
            // It dies with this process, which may be suspended for any time.
            (config.interface, config.wait, config.patience) = (interface, Duration::MAX, None);
            config.programs = for_nodes;
            launch(config)
        }));
        both.run(options, programs, context)
    }
}

impl Args {
    /// `coordinator`: waits for nodes to come.
    pub fn coordinate(self, context: &Context<'_>) -> anyhow::Result<Exit> {
        let mut options = self.nodes.options()?;
        if self.nodes.listen.is_none() {
            options.listen.set_port(PORT);
        }
        self.run(options, None, context)
    }

    /// `programs` are those of the nodes that it starts itself.
    fn run(
        &self,
        mut options: Options,
        programs: Option<Programs>,
        context: &Context<'_>,
    ) -> anyhow::Result<Exit> {
        let mut registration = None;
        self.session.run(self.ip.ip.then_some(self.ip.routes), context, |start| {
            if let Some(programs) = &programs {
                programs::prepare(programs, start.plan.most_stations(), context.logging)?;
                programs::check_neighbour_table(start.plan.graph());
            }
            start.controls.paused |= self.nodes.paused;
            options.capture = start.capture;
            let (listen, waits) = (*options.listen.ip(), options.launcher.is_none());
            let net = Net::new(start.plan, options, start.controls.remote())?;
            let endpoint = net.endpoint();
            if waits || self.nodes.listen.is_some() {
                tracing::info!("listening on {listen}:{}", endpoint.address.port());
            }
            // Without the file, ctl needs --coordinator. The run itself does not.
            let registered = Registration::new(&endpoint);
            registration = registered
                .inspect_err(|error| tracing::debug!("not registered for ctl: {error}"))
                .ok();
            Ok(net)
        })
    }
}
