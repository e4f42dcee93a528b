//! `exec`: a command on a station.

use crate::Exit;
use anyhow::{Context as _, anyhow};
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
use std::time::Duration;

/// How often a station is looked for in vain, and the time between.
const TRIES: u32 = 20;
const PAUSE: Duration = Duration::from_millis(100);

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
                let status = if error.kind() == ErrorKind::NotFound { 127 } else { 126 };
                return Ok(Exit::Status(status));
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

    /// A run that has only just been started gets a moment to list its stations.
    fn find(&self) -> anyhow::Result<Listed> {
        for _ in 0..TRIES {
            if let Ok(station) = self.look()? {
                return Ok(station);
            }
            std::thread::sleep(PAUSE);
        }
        self.look()?
    }

    /// The inner error may pass with time.
    fn look(&self) -> anyhow::Result<anyhow::Result<Listed>> {
        let listed = ctl::folder().and_then(|folder| programs::stations(&folder));
        let (listed, coordinators) = (listed.context("cannot look for stations")?, ctl::runs()?);
        let owners = listed.iter().map(|it| (it.run, it.owner));
        let all = owners.chain(coordinators.iter().map(|(pid, it)| (it.run, *pid)));
        let mut runs: BTreeMap<RunId, u32> =
            all.filter(|&(_, pid)| self.pid.is_none_or(|wanted| wanted == pid)).collect();
        if runs.len() > 1 {
            let pids = runs.values().map(u32::to_string).collect::<Vec<_>>().join(", ");
            let cause = format!("there are several runs; choose with --pid among {pids}");
            return Err(InputError::new(cause).into());
        }
        let Some((run, _)) = runs.pop_first() else {
            return Ok(Err(anyhow!("found no such run of yours here; start one with --ip")));
        };
        if let Some(found) = listed.into_iter().find(|it| it.run == run && it.name == self.station)
        {
            return Ok(Ok(found));
        }
        match coordinators.iter().find(|(_, it)| it.run == run) {
            Some((_, coordinator)) => self.why_absent(coordinator).map(Err),
            None => Ok(Err(self.refusal("is not on this host; `ctl nodes` says where it is"))),
        }
    }

    /// Asks the coordinator. Gives an error that may pass with time, or fails with one that will not.
    fn why_absent(
        &self,
        Endpoint { address, key, .. }: &Endpoint,
    ) -> anyhow::Result<anyhow::Error> {
        // This is answered between two cycles, so it waits for a run that is starting.
        ctl::call(*address, key, &Request::Run(RunCommand::Status))?;
        let nodes: Vec<NodeInfo> =
            serde_json::from_str(&ctl::call(*address, key, &Request::Nodes)?)?;
        let stations = || nodes.iter().filter_map(|it| Some((it.station.as_ref()?.as_str(), it)));
        let Some((_, node)) = stations().find(|&(id, _)| id == self.station) else {
            let near = suggestion(&self.station, stations().map(|it| it.0));
            return Err(self.refusal(&format!("is not in this run{near}")));
        };
        node.ip.ok_or_else(|| self.refusal("has no namespace; start the run with --ip"))?;
        Ok(self.refusal(&format!("is on host `{}`; run exec there", printable(&node.host))))
    }

    fn refusal(&self, cause: &str) -> anyhow::Error {
        InputError::new(format!("station `{}` {cause}", printable(&self.station))).into()
    }
}
