//! The first process of a station's PID namespace. It starts the user's program, and reaps orphans.

use super::logs::Logs;
use super::namespaces;
use super::options::{CHILD_VARIABLE, Programs};
use super::requests::{Request, send_answer};
use crate::error::Error;
use rustix::event::{PollFd, PollFlags, poll};
use rustix::process::{Signal, WaitOptions, set_parent_process_death_signal, wait};
use slotmesh_proto::StationId;
use std::fs::File;
use std::io::{self, BufReader, Read};
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

/// From SIGTERM to SIGKILL. A coordinator waits twice as long for its nodes to end.
const GRACE: Duration = Duration::from_secs(1);
const GRACE_POLL: Duration = Duration::from_millis(10);

struct Init<'a> {
    each: Option<&'a str>,
    logs: Option<Logs>,
    station: (StationId, String),
    /// The process id of `each`, while its end is news.
    program: Option<u32>,
}

/// Serves the node until it has gone.
pub fn run(node: &UnixStream, options: &Programs) -> ! {
    if let Err(error) = serve(node, options) {
        send_answer(node, &Err(error.with_sources())).ok();
    }
    // What the node had buffered or registered before the fork is its own to see to.
    signal_hook::low_level::exit(0)
}

fn serve(node: &UnixStream, options: &Programs) -> Result<(), Error> {
    let prepare = || {
        set_parent_process_death_signal(Some(Signal::KILL))?;
        let (exits, writer) = UnixStream::pair()?;
        signal_hook::low_level::pipe::register(libc::SIGCHLD, writer)?;
        Ok(exits)
    };
    let mut exits = prepare().map_err(Error::io("start the station's init"))?;
    let logs = options.logs.as_ref().map(|folder| Logs::open(folder.as_ref())).transpose()?;
    let (each, station) = (options.each.as_deref(), (StationId(0), String::new()));
    let (mut init, mut requests) =
        (Init { each, logs, station, program: None }, BufReader::with_capacity(512, node));
    loop {
        let mut ready = [node, &exits].map(|it| PollFd::new(it, PollFlags::IN));
        if requests.buffer().is_empty() {
            poll(&mut ready, None).ok();
        }
        let [requested, exited] = ready.map(|it| !it.revents().is_empty());
        if exited && exits.read(&mut [0; 64]).is_ok() {
            init.reap();
        }
        if !requested && requests.buffer().is_empty() {
            continue;
        }
        let socket = match Request::receive(&mut requests) {
            None => return Ok(()),
            Some(Request::Start) => {
                init.start().unwrap_or_else(|error| init.warn(error));
                continue;
            }
            Some(Request::Open { station, name, routes }) => {
                let socket = namespaces::make(station, &name, routes)?;
                init.station = (station, name);
                Some(socket)
            }
            Some(Request::Hosts(text)) => namespaces::write_hosts(&text).map(|()| None)?,
            Some(Request::Close) => {
                init.end_programs();
                None
            }
        };
        send_answer(node, &Ok(socket)).map_err(Error::io("answer the node"))?;
    }
}

impl Init<'_> {
    fn start(&mut self) -> Result<(), Error> {
        let (Some(each), (station, name)) = (self.each, &self.station) else { return Ok(()) };
        let log = self.logs.as_ref().map(|logs| logs.create(*station, name)).transpose()?;
        let spawn = || {
            let output: OwnedFd = log.map_or_else(
                || io::stderr().as_fd().try_clone_to_owned(),
                |file: File| Ok(file.into()),
            )?;
            let mut command = Command::new("/bin/sh");
            command.args(["-c", each]).env_remove(CHILD_VARIABLE).process_group(0);
            command.envs(namespaces::variables(*station, name));
            command.stdin(Stdio::null()).stdout(output.try_clone()?).stderr(output).spawn()
        };
        self.program = Some(spawn().map_err(Error::io("start /bin/sh for --each"))?.id());
        Ok(())
    }

    fn reap(&mut self) {
        while let Ok(Some((pid, status))) = wait(WaitOptions::NOHANG) {
            let status = ExitStatus::from_raw(status.as_raw());
            let own = self.program.take_if(|program| *program as i32 == pid.as_raw_pid());
            if own.is_some() && !status.success() {
                self.warn(format_args!("--each has ended with {status}"));
            }
        }
    }

    fn end_programs(&mut self) {
        let begun = Instant::now();
        self.program = None;
        let mut any = signal_all(libc::SIGTERM);
        while any && begun.elapsed() < GRACE {
            std::thread::sleep(GRACE_POLL);
            self.reap();
            any = signal_all(0);
        }
        signal_all(libc::SIGKILL);
    }

    fn warn(&self, what: impl std::fmt::Display) {
        tracing::warn!("station `{}`: {what}", self.station.1.escape_debug());
    }
}

/// Signals every other process of the PID namespace, and says whether there was one.
#[allow(unsafe_code, reason = "rustix takes no process id of -1")]
fn signal_all(signal: i32) -> bool {
    // SAFETY: the call touches no memory. Outside a namespace of its own it must never be made.
    std::process::id() == 1 && unsafe { libc::kill(-1, signal) } == 0
}
