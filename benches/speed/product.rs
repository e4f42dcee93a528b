//! The release binary, started and stepped as a user would.

use crate::build::Build;
use std::collections::HashMap;
use std::fs;
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

/// The options for a grid of `side` by `side` with range 2.
pub fn grid(side: u32) -> String {
    format!("--set topology={{grid={{rows={side},columns={side}}},range=2}} --full --quiet")
}

/// A line of `/proc/PID/FILE` that is given in KiB.
pub fn kib(pid: u32, file: &str, label: &str) -> Option<f64> {
    let text = fs::read_to_string(format!("/proc/{pid}/{file}")).ok()?;
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

/// The children of a process, and theirs.
pub fn descendants(root: u32) -> Vec<u32> {
    let all = fs::read_dir("/proc").unwrap().flatten();
    let pids = all.filter_map(|entry| entry.file_name().to_str()?.parse().ok());
    let parents: HashMap<u32, u32> =
        pids.filter_map(|pid| Some((pid, kib(pid, "status", "PPid:")? as u32))).collect();
    let ancestors = |pid: &u32| std::iter::successors(parents.get(pid), |it| parents.get(it));
    parents.keys().filter(|pid| ancestors(pid).any(|&it| it == root)).copied().collect()
}

/// A `run` that has done cycle 1 and waits.
pub struct Paused(Child, Build);

impl Paused {
    pub fn start(build: Build, options: &str) -> Self {
        Self::start_with(build, options, &[])
    }

    /// `more` are not split at spaces.
    pub fn start_with(build: Build, options: &str, more: &[&str]) -> Self {
        let mut run = build.command(&format!("run --paused {options}"));
        let child = run.args(more).stdout(Stdio::null()).spawn();
        let (run, begun) = (Self(child.unwrap(), build), Instant::now());
        // Once the run is registered, the answer comes at the end of cycle 1.
        while !run.ctl("status") {
            assert!(begun.elapsed() < Duration::from_secs(300), "the run did not start");
            std::thread::sleep(Duration::from_millis(5));
        }
        run
    }

    pub fn pid(&self) -> u32 {
        self.0.id()
    }

    pub fn ctl(&self, action: &str) -> bool {
        self.1
            .command(&format!("ctl --pid {} {action}", self.pid()))
            .output()
            .unwrap()
            .status
            .success()
    }

    /// Seconds for each cycle.
    pub fn cycles(&self, count: u32) -> f64 {
        crate::time(|| assert!(self.ctl(&format!("step {count}")))) / f64::from(count)
    }

    /// A line of each station's `smaps_rollup`, in KiB.
    pub fn station_memory(&self, label: &str) -> Vec<f64> {
        descendants(self.pid())
            .into_iter()
            .filter_map(|pid| kib(pid, "smaps_rollup", label))
            .collect()
    }
}

impl Drop for Paused {
    fn drop(&mut self) {
        if !self.ctl("stop") {
            self.0.kill().ok();
        }
        self.0.wait().ok();
    }
}
