//! Runs with real programs, as an ordinary user starts them.

use crate::product::{BINARY, Desk, Ran};
use crate::running::Running;
use serde_json::Value;
use std::os::unix::fs::{PermissionsExt, chown};
use std::os::unix::process::CommandExt;
use std::process::Command;

const USER: u32 = 23_456;
/// Four stations that send in turn.
pub const LINE: &str = "
cycle_time = '40ms'
data.bitrate = 1e7
topology.file = 'line.edges'
protocol.name = 'fixed'
schedule = { a = ['00'], b = ['01'], c = ['10'], d = ['11'] }
";

/// How many of its first `count` requests `ping` has had answered. Give it `-w`, without which it
/// waits for the last reply only twice as long as for those before.
pub fn replies(output: &str, count: usize) -> usize {
    (1..=count).filter(|number| output.contains(&format!("icmp_seq={number} ttl="))).count()
}

/// A desk that belongs to the user, with `net.toml` and a binary within that user's reach.
pub struct User(pub Desk);

impl User {
    pub fn new(scenario: &str) -> Self {
        let desk = Desk::new();
        desk.write("net.toml", scenario).write("line.edges", "a b\nb c\nc d\n");
        chown(desk.path(""), Some(USER), None).unwrap();
        std::fs::set_permissions(desk.path(""), PermissionsExt::from_mode(0o755)).unwrap();
        // Written by another process, since a file that this one holds open cannot be executed.
        assert!(Command::new("cp").arg(BINARY).arg(desk.path("")).status().unwrap().success());
        Self(desk)
    }

    /// `line` is split at spaces.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(self.0.path("slotmesh"));
        command.args(line.split_whitespace()).current_dir(self.0.path("")).uid(USER).gid(USER);
        command
            .env("XDG_RUNTIME_DIR", self.0.path(""))
            .env("PATH", "/usr/bin:/usr/sbin:/bin:/sbin");
        command
    }

    pub fn run(&self, line: &str) -> Ran {
        self.command(line).output().unwrap().into()
    }

    /// Returns once cycle 2 is done. No busy machine makes a station count as lost.
    pub fn start(&self, options: &str, each: Option<&str>) -> Running {
        let mut run = self.command("run net.toml --ip --out out --station-timeout 30s");
        run.args(options.split_whitespace()).args(each.iter().flat_map(|each| ["--each", each]));
        let running = Running::start(run);
        crate::running::until("the run is under way", || {
            let ran = self.run("ctl status --json");
            (ran.status == Some(0) && ran.json()["cycle"].as_u64() > Some(1)).then_some(())
        });
        running
    }

    /// A shell `script` on a station.
    pub fn on(&self, station: &str, script: &str) -> Command {
        let mut command = self.command(&format!("exec {station} -- sh -ec"));
        command.arg(script);
        command
    }

    pub fn shell(&self, station: &str, script: &str) -> Ran {
        self.on(station, script).output().unwrap().into()
    }

    /// Ends the run, and gives its result. Every packet must be accounted for.
    #[track_caller]
    pub fn stop(&self, run: Running) -> Value {
        self.run("ctl stop").expect(0);
        let ran = run.finish();
        assert!(matches!(ran.status, Some(0 | 3)), "{ran:?}");
        let result = self.0.read_json("out/result.json");
        let (data, count) = (&result["data"], |it: &Value| it.as_u64().unwrap());
        let dropped: u64 = data["dropped"].as_object().unwrap().values().map(count).sum();
        assert_eq!(
            data["offered"],
            count(&data["delivered"]) + dropped + count(&data["in_flight"])
        );
        result
    }
}
