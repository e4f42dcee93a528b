//! The node's hold on its station's namespaces.

use super::options::Programs;
use super::registry::Registration;
use super::requests::{self, Request};
use super::{init, namespaces};
use crate::error::Error;
use nix::unistd::{ForkResult, fork};
use rustix::process::{Pid, Signal, WaitOptions, kill_process, waitpid};
use slotmesh_proto::StationId;
use slotmesh_proto::data::{Addresses, Routes};
use slotmesh_proto::wire::RunId;
use std::fmt::Write;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;

/// Dropping it ends the init, and with that all else.
#[derive(Debug)]
pub struct Namespace {
    options: Programs,
    init: Pid,
    requests: UnixStream,
    /// The last that was opened, with its id.
    station: (StationId, String),
    registration: Option<Registration>,
}

impl Namespace {
    /// Forks the init. The process must have one thread, and can start no other afterwards.
    #[allow(unsafe_code, reason = "a process that was started anew would take twice the memory")]
    pub fn start(options: &Programs) -> Result<Self, Error> {
        namespaces::prepare_fork()?;
        let (requests, theirs) = UnixStream::pair().map_err(Error::io("make a socket pair"))?;
        // SAFETY: `prepare_fork` fails in a process with more than one thread.
        match unsafe { fork() }.map_err(Into::into).map_err(Error::io("fork (see ulimit -u)"))? {
            ForkResult::Child => {
                drop(requests);
                init::run(&theirs, options)
            }
            ForkResult::Parent { child } => {
                let init = Pid::from_raw(child.as_raw()).expect("a child's id is not 0");
                let (options, station) = (options.clone(), (StationId(0), String::new()));
                Ok(Self { options, init, requests, station, registration: None })
            }
        }
    }

    /// Makes the namespaces of a station, and gives the packet socket at the far end of its device.
    pub fn open(
        &mut self,
        station: StationId,
        name: &str,
        routes: Routes,
    ) -> Result<OwnedFd, Error> {
        self.station = (station, name.into());
        let socket = self.ask(&Request::Open { station, name: name.into(), routes })?;
        socket.ok_or_else(|| Error::Programs("no descriptor is left; raise ulimit -n".into()))
    }

    pub fn set_hosts(&self, hosts: &[(StationId, String)]) -> Result<(), Error> {
        let mut text = String::from("127.0.0.1 localhost\n::1 localhost\n");
        for (station, name) in hosts {
            let Some(own) = Addresses::of(*station) else { continue };
            writeln!(text, "{} {name}\n{} {name}", own.ipv4(), own.ipv6()).ok();
        }
        self.ask(&Request::Hosts(text)).map(drop)
    }

    /// Starts the user's program, and lets `exec` in.
    pub fn start_programs(&mut self, run: RunId) {
        let (station, name) = &self.station;
        Request::Start
            .send(&self.requests)
            .unwrap_or_else(|error| tracing::warn!("no program is started: {error}"));
        self.registration = Registration::new(&self.options, run, self.init, *station, name)
            .inspect_err(|error| tracing::warn!("exec will not find this station: {error}"))
            .unwrap_or_default();
    }

    /// Returns when the programs have ended.
    pub fn close(&mut self) -> Result<(), Error> {
        self.registration = None;
        self.ask(&Request::Close).map(drop)
    }

    fn ask(&self, request: &Request) -> Result<Option<OwnedFd>, Error> {
        // An init that takes no request has ended, and may have left word why.
        request.send(&self.requests).ok();
        let answer = requests::receive_answer(&self.requests);
        answer.map_err(Error::io("reach the station's init"))?.map_err(Error::Programs)
    }
}

impl Drop for Namespace {
    fn drop(&mut self) {
        kill_process(self.init, Signal::KILL).ok();
        waitpid(Some(self.init), WaitOptions::empty()).ok();
    }
}
