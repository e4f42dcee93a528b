//! `exec`, and what is refused before a run starts.

use super::user::{LINE, User};
use crate::product::{BINARY, Desk, Ran};
use crate::running::{Running, signal};
use rustix::process::Signal;
use std::process::Command;

#[test]
#[ignore = "needs root"]
fn exec_passes_on_streams_signals_and_the_status() {
    let user = User::new(LINE);
    let run = user.start("", None);
    let mut command = user.on("c", "cat; hostname; pwd; echo $SLOTMESH_ADDRESS >&2; exit 7");
    command.stdin(std::fs::File::open(user.0.path("line.edges")).unwrap());
    let ran = Ran::from(command.output().unwrap()).expect(7).says(&["10.77.0.3"]);
    assert_eq!(
        ran.stdout,
        format!("a b\nb c\nc d\nc\n{}\n", user.0.path("").components().as_path().display())
    );

    let mut waiting =
        Running::start(user.on("c", "trap 'exit 5' TERM; echo up >&2; sleep 1d & wait"));
    waiting.says("up");
    signal(waiting.pid(), Signal::TERM);
    waiting.finish().expect(5);
    user.run("exec c -- no-such-program").expect(127).says(&["no-such-program"]);
    user.run("exec e -- true").expect(2).says(&["station `e` is not in this run"]);

    let plain = Running::start(user.command("run net.toml --full --cycles 100000"));
    let other = format!("exec --pid {} c -- true", plain.pid());
    crate::running::until("both runs are listed", || {
        (user.run(&other).status == Some(2)).then_some(())
    });
    user.run(&other).says(&["start the run with --ip"]);
    user.run("exec c -- true").expect(2).says(&["several runs", &run.pid().to_string()]);
    user.run(&format!("exec --pid {} c -- true", run.pid())).expect(0);
}

#[test]
#[ignore = "needs root"]
fn a_limit_on_namespaces_is_named_once_and_before_the_start() {
    // The limit is that of a user namespace which ends with the command.
    let script = "echo 20 >/proc/sys/user/max_net_namespaces && exec \"$0\" run --ip";
    let mut command = Command::new("unshare");
    let desk = Desk::new();
    command
        .args(["--map-root-user", "sh", "-c", script, BINARY])
        .env("XDG_RUNTIME_DIR", desk.path(""));
    let ran = Ran::from(command.output().unwrap()).expect(1);
    assert_eq!(ran.stderr.matches("sysctl -w user.max_net_namespaces=176").count(), 1, "{ran:?}");
}

#[test]
fn only_the_user_of_a_machine_can_ask_for_programs() {
    let desk = Desk::new();
    for key in ["each = 'true'", "ip = true", "programs = 'mesh'"] {
        desk.write("net.toml", format!("{key}\ntopology.line.stations = 2"))
            .run("run net.toml")
            .expect(2);
    }
    for line in ["coordinator --ip --each true", "run --each true", "run --routes none", "sim --ip"]
    {
        desk.run(line).expect(2);
    }
    desk.write("net.toml", "topology.line.stations = 2");
    let mut coordinator = desk.start("coordinator net.toml --ip --listen 127.0.0.1:0");
    let node = format!("node --count 2 --coordinator {}", coordinator.says("listening on "));
    desk.run(&node).expect(1).says(&["the coordinator has --ip"]);
    coordinator.finish().expect(1).says(&["give it to this node too"]);
}
