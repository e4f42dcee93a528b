//! `node`: stations for a coordinator that was started apart.

use crate::context::Context;
use crate::{Exit, addresses, child, programs};
use anyhow::Context as _;
use signal_hook::consts::{SIGINT, SIGTERM};
use slotmesh_coordinator::scenario::Period;
use slotmesh_node::Config;
use slotmesh_proto::Count;
use slotmesh_proto::wire::Transport;
use std::net::Ipv4Addr;
use std::path::PathBuf;
use std::sync::Arc;

/// Be one station, or several, for a coordinator
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  slotmesh node --coordinator lab-server:7400 --key-file key --count 20"
)]
pub struct Args {
    /// Where the coordinator listens; it may start later
    #[arg(
        long,
        value_name = "HOST:PORT",
        default_value = "127.0.0.1:7400",
        env = "SLOTMESH_COORDINATOR"
    )]
    coordinator: String,
    /// The coordinator's key; required off loopback
    #[arg(long, value_name = "FILE", env = "SLOTMESH_KEY_FILE")]
    key_file: Option<PathBuf>,
    /// The number of station processes
    #[arg(long, value_name = "N", default_value = "1")]
    count: Count<1, 100_000>,
    /// The interface for multicast, by name or address [default: that of the route to the coordinator]
    #[arg(long, value_name = "NAME", value_parser = addresses::interface)]
    interface: Option<Ipv4Addr>,
    /// The hops that multicast may take [default: the coordinator's, or 1, and 0 on loopback]
    #[arg(long, value_name = "N")]
    ttl: Option<u8>,
    /// Refuse a coordinator that uses the other transport [default: follow the coordinator]
    #[arg(long, value_name = "multicast|unicast")]
    transport: Option<Transport>,
    /// How long to look for the coordinator
    #[arg(long, value_name = "TIME", default_value = "2m")]
    wait: Period,
    /// End when the coordinator has been silent for this long
    #[arg(long, value_name = "TIME", default_value = "15s")]
    patience: Period,
    /// Give each station a network namespace with the device radio0; the coordinator needs --ip too
    #[arg(long, help_heading = programs::HEADING)]
    ip: bool,
    /// Start this shell command on each of these stations
    #[arg(long, value_name = "COMMAND", requires = "ip", help_heading = programs::HEADING)]
    each: Option<String>,
    /// Keep its output in this folder [default: standard error]
    #[arg(long, value_name = "DIR", requires = "each", help_heading = programs::HEADING)]
    out: Option<PathBuf>,
}

impl Args {
    /// Returns when all its stations have ended.
    pub fn run(self, context: &Context<'_>) -> anyhow::Result<Exit> {
        let mut config = Config::new(self.coordinator);
        config.key = addresses::key(self.key_file.as_deref())?;
        (config.interface, config.ttl, config.transport) =
            (self.interface, self.ttl, self.transport);
        (config.wait, config.patience) = (self.wait.get(), Some(self.patience.get()));
        config.protocols = context.protocols.clone();
        config.check()?;
        if self.ip {
            let options = config.programs.insert(programs::options(self.each, self.out.as_deref()));
            programs::prepare(options, self.count.get() as usize, context.logging)?;
        }
        let address = addresses::socket(&config.coordinator).ok();
        if let Some(cause) =
            address.and_then(|at| addresses::loopback_name(&config.coordinator, at))
        {
            tracing::warn!(
                "{cause}; if the run has nodes on others, give --coordinator this host's LAN address"
            );
        }
        // As the first process of a container, it would otherwise ignore these.
        for signal in [SIGINT, SIGTERM] {
            signal_hook::flag::register_conditional_shutdown(
                signal,
                128 + signal,
                Arc::new(true.into()),
            )?;
        }
        if self.count.get() == 1 {
            slotmesh_node::run(&config)?;
            return Ok(Exit::Success);
        }

        let mut command = child::launcher(context.logging)?(config);
        let spawn = |number| {
            let context = || format!("cannot start station process {number} (see ulimit -u)");
            command.spawn().with_context(context)
        };
        let children = (1..=self.count.get()).map(spawn).collect::<Result<Vec<_>, _>>()?;
        let mut failed = 0;
        for mut child in children {
            failed += u32::from(!child.wait()?.success());
        }
        anyhow::ensure!(failed == 0, "{failed} of {} station processes failed", self.count.get());
        Ok(Exit::Success)
    }
}
