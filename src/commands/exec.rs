//! `exec`: a command on a station.

use crate::Exit;
use anyhow::Context as _;
use rustix::process::{Pid, Signal, kill_process};
use signal_hook::consts::{SIGCHLD, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2};
use signal_hook::iterator::{SignalsInfo, exfiltrator::WithRawSiginfo};
use slotmesh_coordinator::ctl;
use slotmesh_coordinator::engine::net::{Endpoint, NodeInfo, Request};
use slotmesh_coordinator::error::{InputError, suggestion};
use slotmesh_coordinator::name::printable;
use slotmesh_coordinator::session::Command as RunCommand;
use slotmesh_node::programs::{self, Listed};
use slotmesh_proto::wire::RunId;
use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::ErrorKind;
use std::os::unix::process::ExitStatusExt;
use std::process::Command;

/// Run a command on a station of a run with --ip
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  slotmesh exec a -- ping -c 3 d

Exit status: the command's, or 128 and the signal that ended it; 126 or 127 if it cannot be started.")]
pub struct Args {
    /// Choose among your runs on this machine by the process id of `run`, `coordinator` or `node`
    #[arg(long)]
    pid: Option<u32>,
    /// Its id
    #[arg(allow_hyphen_values = true)]
    station: String,
    /// The program and its arguments
    #[arg(last = true, required = true)]
    command: Vec<OsString>,
}

impl Args {
    pub fn run(self) -> anyhow::Result<Exit> {
        let mut command = Command::new(&self.command[0]);
        self.find()?.enter(command.args(&self.command[1..]))?;
        let signals = [SIGCHLD, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2];
        let mut signals = SignalsInfo::<WithRawSiginfo>::new(signals)?;
        let mut child = match command.spawn() {
            Ok(child) => child,
            Err(error) => {
                let program = printable(&self.command[0].to_string_lossy());
                tracing::error!("cannot run `{program}`: {error}");
                return Ok(Exit::Status(if error.kind() == ErrorKind::NotFound {
                    127
                } else {
                    126
                }));
            }
        };
        loop {
            if let Some(status) = child.try_wait()? {
                let code = status.code().or(status.signal().map(|signal| 128 + signal));
                return Ok(Exit::Status(code.unwrap_or(1) as u8));
            }
            // A positive code means the kernel, and what a terminal sends has reached the command too.
            for sent in signals.wait().filter(|it| it.si_code <= 0) {
                if let Some(signal) = Signal::from_named_raw(sent.si_signo) {
                    kill_process(Pid::from_child(&child), signal).ok();
                }
            }
        }
    }

    fn find(&self) -> anyhow::Result<Listed> {
        let list = || programs::stations(&ctl::folder()?);
        let (listed, coordinators) = (list().context("cannot look for stations")?, ctl::runs()?);
        let owners = listed.iter().map(|it| (it.run, it.owner));
        let all = owners.chain(coordinators.iter().map(|(pid, it)| (it.run, *pid)));
        let runs: BTreeMap<RunId, u32> =
            all.filter(|&(_, pid)| self.pid.is_none_or(|wanted| wanted == pid)).collect();
        let run = match runs.keys().collect::<Vec<_>>()[..] {
            [&run] => run,
            [] => {
                anyhow::bail!("found no such run of yours here; start one with `slotmesh run --ip`")
            }
            _ => {
                let pids = runs.values().map(u32::to_string).collect::<Vec<_>>().join(", ");
                let cause = format!("there are several runs; choose with --pid among {pids}");
                return Err(InputError::new(cause).into());
            }
        };
        let pick =
            |all: Vec<Listed>| all.into_iter().find(|it| it.run == run && it.name == self.station);
        if let Some(station) = pick(listed) {
            return Ok(station);
        }
        let Some((_, coordinator)) = coordinators.iter().find(|(_, it)| it.run == run) else {
            return Err(self.refusal("is not on this host; `ctl nodes` says where it is"));
        };
        // The answer comes between two cycles, so a run that is starting has its stations by then.
        let Endpoint { address, key, .. } = coordinator;
        ctl::call(*address, key, &Request::Run(RunCommand::Status))?;
        match pick(list()?) {
            Some(station) => Ok(station),
            None => Err(self.explain(&serde_json::from_str::<Vec<_>>(&ctl::call(
                *address,
                key,
                &Request::Nodes,
            )?)?)),
        }
    }

    /// Why a run with these `nodes` has no such station here.
    fn explain(&self, nodes: &[NodeInfo]) -> anyhow::Error {
        let stations = || nodes.iter().filter_map(|it| Some((it.station.as_ref()?.as_str(), it)));
        self.refusal(&match stations().find(|&(id, _)| id == self.station) {
            Some((_, NodeInfo { ip: None, .. })) => {
                "has no namespace; start the run with --ip".into()
            }
            Some((_, node)) => format!("is on host `{}`; run exec there", printable(&node.host)),
            None => format!(
                "is not in this run{}",
                suggestion(&self.station, stations().map(|it| it.0))
            ),
        })
    }

    fn refusal(&self, cause: &str) -> anyhow::Error {
        InputError::new(format!("station `{}` {cause}", printable(&self.station))).into()
    }
}
