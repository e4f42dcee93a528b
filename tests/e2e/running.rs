//! A command that goes on in the background while a test works on it.

use crate::product::{Desk, Ran};
use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;
use std::fs::{self, File};
use std::io::{Read, Seek};
use std::process::{Child, Command};
use std::time::{Duration, Instant};

/// No test depends on speed. This only turns a hang into a failure.
const FOREVER: Duration = Duration::from_secs(120);

#[track_caller]
pub fn until<T>(what: &str, mut look: impl FnMut() -> Option<T>) -> T {
    let begun = Instant::now();
    loop {
        if let Some(found) = look() {
            return found;
        }
        assert!(begun.elapsed() < FOREVER, "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

pub fn signal(pid: u32, signal: Signal) {
    kill_process(Pid::from_raw(pid as i32).unwrap(), signal).unwrap();
}

/// A zombie does not count.
pub fn is_alive(pid: u32) -> bool {
    fs::read_to_string(format!("/proc/{pid}/stat")).is_ok_and(|stat| !stat.contains(") Z "))
}

/// It is killed when dropped.
pub struct Running {
    child: Child,
    streams: [File; 2],
}

impl Running {
    pub fn start(mut command: Command) -> Self {
        let open = || {
            File::options()
                .read(true)
                .append(true)
                .open(tempfile::NamedTempFile::new().unwrap())
                .unwrap()
        };
        let streams = [open(), open()];
        command.stdout(streams[0].try_clone().unwrap()).stderr(streams[1].try_clone().unwrap());
        Self { child: command.spawn().unwrap(), streams }
    }

    pub fn pid(&self) -> u32 {
        self.child.id()
    }

    fn stream(&mut self, at: usize) -> String {
        let mut text = String::new();
        self.streams[at].rewind().unwrap();
        self.streams[at].read_to_string(&mut text).unwrap();
        text
    }

    /// Waits for a line of standard error with `marker`, and gives what follows that.
    #[track_caller]
    pub fn says(&mut self, marker: &str) -> String {
        until(marker, || {
            let ended = self.child.try_wait().unwrap().is_some();
            let log = self.stream(1);
            let found = log.split_once(marker).and_then(|(_, rest)| rest.split_once('\n'));
            assert!(found.is_some() || !ended, "no {marker:?} in: {log}");
            found.map(|(rest, _)| rest.to_owned())
        })
    }

    #[track_caller]
    pub fn finish(mut self) -> Ran {
        let status = until("the command ends", || self.child.try_wait().unwrap()).code();
        Ran { status, stdout: self.stream(0), stderr: self.stream(1) }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.child.kill().and_then(|()| self.child.wait()).ok();
    }
}

impl Desk {
    pub fn start(&self, line: &str) -> Running {
        Running::start(self.command(line))
    }

    /// Waits until the desk's one run has a status that is `wanted`.
    #[track_caller]
    pub fn await_status(&self, wanted: impl Fn(&Value) -> bool) -> Value {
        until("the run has the wanted status", || {
            let ran = self.run("ctl status --json");
            (ran.status == Some(0)).then(|| ran.json()).filter(&wanted)
        })
    }

    /// The process ids of the desk's one run, in the order of its stations.
    pub fn station_pids(&self) -> Vec<u32> {
        let nodes = self.json("ctl nodes");
        let seated = nodes.as_array().unwrap().iter().filter(|node| !node["station"].is_null());
        seated.map(|node| node["pid"].as_u64().unwrap() as u32).collect()
    }
}

/// `sim` must repeat the run that was saved in `out`, bit for bit.
#[track_caller]
pub fn assert_sim_repeats(desk: &Desk) -> Value {
    let (saved, repeat) =
        (desk.read_json("out/result.json"), desk.run("sim out/scenario.toml --json").json());
    for key in ["fingerprint", "cycles", "stations", "converged_at", "changes", "flows"] {
        assert_eq!(saved[key], repeat[key], "{key}");
    }
    for key in ["offered", "emulated_lost", "emulated_late", "emulated_duplicates"] {
        assert_eq!(saved["messages"][key], repeat["messages"][key], "{key}");
    }
    saved
}
