//! A node that another slotmesh process starts, and that dies with it.
//!
//! Its options come in the environment, which keeps the key out of `ps`, and spares thousands of
//! processes the time and memory of parsing a command line.

use crate::{Exit, logging};
use rustix::process::{Signal, set_parent_process_death_signal};
use serde::{Deserialize, Serialize};
use slotmesh_node::Config;
use slotmesh_node::programs::{self, CHILD_VARIABLE, Programs};
use slotmesh_proto::Protocols;
use slotmesh_proto::wire::{Key, RunId, Transport};
use std::net::Ipv4Addr;
use std::os::unix::process::{CommandExt, parent_id};
use std::process::{Command, Stdio};
use std::time::Duration;

/// What a parent hands to a node that it starts.
#[derive(Serialize, Deserialize)]
pub struct ChildOptions {
    parent: u32,
    /// The parent's.
    pub logging: logging::Options,
    coordinator: String,
    key: Option<String>,
    interface: Option<Ipv4Addr>,
    ttl: Option<u8>,
    transport: Option<Transport>,
    wait: Duration,
    patience: Option<Duration>,
    run: Option<RunId>,
    programs: Option<Programs>,
    /// If set, it only finds out whether so many stations can have real programs.
    check: Option<usize>,
}

/// Makes commands that start this very binary as a node.
pub fn launcher(
    logging: &logging::Options,
) -> std::io::Result<impl FnOnce(Config) -> Command + use<>> {
    launcher_with(logging, None)
}

/// Whether so many `stations` can have real programs. If not, the process that tried has said why.
pub fn allows_programs(logging: &logging::Options, stations: usize) -> std::io::Result<bool> {
    Ok(launcher_with(logging, Some(stations))?(Config::new(String::new())).status()?.success())
}

fn launcher_with(
    logging: &logging::Options,
    check: Option<usize>,
) -> std::io::Result<impl FnOnce(Config) -> Command + use<>> {
    let (binary, logging) = (std::env::current_exe()?, logging.clone());
    Ok(move |config: Config| {
        let mut command = Command::new(binary);
        // For `ps` alone.
        command.args(["node", "--coordinator", &config.coordinator]);
        let options = ChildOptions {
            parent: std::process::id(),
            logging,
            coordinator: config.coordinator,
            key: config.key.map(|key| key.to_hex()),
            interface: config.interface,
            ttl: config.ttl,
            transport: config.transport,
            wait: config.wait,
            patience: config.patience,
            run: config.run,
            programs: config.programs,
            check,
        };
        command.env(CHILD_VARIABLE, serde_json::to_string(&options).unwrap_or_default());
        // In a group of its own it is out of reach of Ctrl-C, which is for its parent to act on.
        command.process_group(0).stdin(Stdio::null()).stdout(Stdio::null());
        command
    })
}

/// Has the kernel kill this process when the thread that started it ends.
pub fn die_with_parent(parent: u32) -> anyhow::Result<()> {
    set_parent_process_death_signal(Some(Signal::KILL))?;
    anyhow::ensure!(parent_id() == parent, "the parent process has ended");
    Ok(())
}

impl ChildOptions {
    /// None in a process that the user started.
    pub fn inherited() -> Option<Self> {
        serde_json::from_str(&std::env::var(CHILD_VARIABLE).ok()?).ok()
    }

    /// Is that node, until its run ends.
    pub fn run(self, protocols: &Protocols) -> anyhow::Result<Exit> {
        die_with_parent(self.parent)?;
        if let Some(stations) = self.check {
            programs::check(stations)?;
            return Ok(Exit::Success);
        }
        let mut config = Config::new(self.coordinator);
        config.key = self.key.as_deref().and_then(Key::from_hex);
        (config.interface, config.ttl, config.transport) =
            (self.interface, self.ttl, self.transport);
        (config.wait, config.patience, config.run) = (self.wait, self.patience, self.run);
        (config.protocols, config.programs) = (protocols.clone(), self.programs);
        slotmesh_node::run(&config)?;
        Ok(Exit::Success)
    }
}
