//! Runs `deploy/up` as an ordinary user who may use Docker, and looks at what it leaves.

use crate::product::{Desk, Ran};
use crate::running::{Running, is_alive, signal, until};
use rustix::process::Signal;
use std::fs;
use std::os::unix::fs::{MetadataExt, chown};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

pub const USER: u32 = 23_456;

static DEPLOY: LazyLock<PathBuf> =
    LazyLock::new(|| Path::new(env!("CARGO_MANIFEST_DIR")).join("deploy"));

/// The one in `SLOTMESH_BINARY`, or else a new build.
static BINARY: LazyLock<String> = LazyLock::new(|| {
    let built = Command::new(DEPLOY.join("binary")).env("SLOTMESH_PROFILE", "dev").output();
    Ran::from(built.unwrap()).expect(0).stdout.trim_end().into()
});

/// `line` is split at spaces.
#[track_caller]
pub fn docker(line: &str) -> String {
    let output = Command::new("docker").args(line.split_whitespace()).output().unwrap();
    Ran::from(output).expect(0).stdout.trim().into()
}

/// A desk that belongs to the user, with copies of what may be out of that user's reach.
pub fn desk() -> Desk {
    let desk = Desk::new();
    for folder in ["", "deploy", "tmp"] {
        fs::create_dir_all(desk.path(folder)).unwrap();
        chown(desk.path(folder), Some(USER), None).unwrap();
    }
    // Written by another process, since a file that this one holds open cannot be executed.
    let mut copy = Command::new("cp");
    copy.arg("-r").arg(DEPLOY.join(".")).arg(desk.path("deploy"));
    assert!(copy.status().unwrap().success());
    assert!(Command::new("cp").arg(&*BINARY).arg(desk.path("static")).status().unwrap().success());
    desk
}

pub fn command(desk: &Desk, arguments: &[&str]) -> Command {
    let group = fs::metadata("/var/run/docker.sock").unwrap().gid();
    let mut command = Command::new(desk.path("deploy/up"));
    command.args(arguments).current_dir(desk.path("")).uid(USER).gid(group).process_group(0);
    command.env("SLOTMESH_BINARY", desk.path("static"));
    command.env("HOME", desk.path("")).env("TMPDIR", desk.path("tmp"));
    command
}

/// Dropped, it is told to stop and given the time to clean up.
pub struct Up {
    running: Option<Running>,
    pub project: String,
}

impl Up {
    pub fn start(desk: &Desk, arguments: &[&str]) -> Self {
        let mut running = Running::start(command(desk, arguments));
        let project = running.says("project ").split(':').next().unwrap().into();
        Self { running: Some(running), project }
    }

    pub fn running(&mut self) -> &mut Running {
        self.running.as_mut().unwrap()
    }

    /// The ids of a service's containers.
    pub fn containers(&self, service: &str) -> Vec<String> {
        let label = "--filter label=com.docker.compose";
        let line = format!("ps -aq {label}.project={} {label}.service={service}", self.project);
        docker(&line).lines().map(String::from).collect()
    }

    /// As a terminal does it: to the whole process group.
    pub fn press_ctrl_c(&mut self) {
        let group = rustix::process::Pid::from_raw(self.running().pid() as i32).unwrap();
        rustix::process::kill_process_group(group, Signal::INT).unwrap();
    }

    /// Also checks that nothing of it is left in Docker.
    #[track_caller]
    pub fn finish(mut self) -> Ran {
        let ran = self.running.take().unwrap().finish();
        for list in ["ps --all", "network ls", "images --all"] {
            let listed = docker(list);
            assert!(!listed.contains(&self.project), "{listed}\n{}", ran.stderr);
        }
        ran
    }
}

impl Drop for Up {
    fn drop(&mut self) {
        if let Some(pid) = self.running.as_ref().map(Running::pid).filter(|&pid| is_alive(pid)) {
            signal(pid, Signal::TERM);
            until("deploy/up has cleaned up", || (!is_alive(pid)).then_some(()));
        }
    }
}

#[track_caller]
pub fn assert_no_key_is_left(desk: &Desk) {
    assert_eq!(fs::read_dir(desk.path("tmp")).unwrap().count(), 0);
}
