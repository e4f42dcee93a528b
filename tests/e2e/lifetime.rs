//! How runs and their processes end.

use crate::product::Desk;
use crate::running::{Running, assert_sim_repeats, is_alive, signal, until};
use rustix::process::{Pid, Signal, kill_process_group};
use std::os::unix::process::CommandExt;

const ENDLESS: &str = "--full --cycles 1000000000 --out out";

#[test]
fn ctrl_c_writes_the_results_so_far_and_ends_every_station() {
    let desk = Desk::new();
    let mut command = desk.command(&format!("run {ENDLESS}"));
    command.process_group(0);
    let run = Running::start(command);
    desk.await_status(|status| status["settled"] == true);
    let stations = desk.station_pids();
    assert_eq!(stations.len(), 44);

    // As a terminal does.
    kill_process_group(Pid::from_raw(run.pid() as i32).unwrap(), Signal::INT).unwrap();
    assert!(run.finish().expect(0).stdout.contains("(interrupted)"));
    assert!(!stations.into_iter().any(is_alive));
    let result = assert_sim_repeats(&desk);
    assert_eq!(
        (&result["ending"], &result["faults"]),
        (&"interrupted".into(), &serde_json::json!([]))
    );
}

#[test]
fn ctrl_c_ends_a_run_that_a_frozen_station_holds_up() {
    let desk = Desk::new();
    let run = desk.start(&format!("run {ENDLESS} --station-timeout 1h"));
    desk.await_status(|status| status["settled"] == true);
    let stations = desk.station_pids();
    signal(stations[5], Signal::STOP);
    signal(run.pid(), Signal::INT);
    run.finish().expect(0);
    assert!(!stations.into_iter().any(is_alive));
    assert_sim_repeats(&desk);
}

#[test]
fn kill_9_leaves_no_station_and_spares_the_earlier_result() {
    let desk = Desk::new();
    let earlier = desk.json("sim --seed 2 --out out");
    let listing = || std::fs::read_dir(desk.path("out")).unwrap().count();
    let files = listing();
    let run = desk.start(&format!("run {ENDLESS}"));
    desk.await_status(|status| status["cycle"].as_u64() > Some(5));
    let stations = desk.station_pids();
    signal(stations[0], Signal::STOP);
    signal(run.pid(), Signal::KILL);
    assert_eq!(run.finish().status, None);
    until("the stations are gone", || (!stations.iter().copied().any(is_alive)).then_some(()));
    assert_eq!((desk.read_json("out/result.json"), listing()), (earlier, files));
    desk.run("ctl status").expect(1).says(&["no such run"]);
}

#[test]
fn nodes_end_by_themselves_when_their_coordinator_is_gone() {
    let desk = Desk::new();
    desk.write("pair.edges", "a b");
    let mut coordinator =
        desk.start(&format!("coordinator pair.edges --listen 127.0.0.1:0 {ENDLESS}"));
    let address = coordinator.says("listening on ");
    let nodes = desk.start(&format!("node --coordinator {address} --count 2 --patience 2s"));
    desk.await_status(|status| status["settled"] == true);
    signal(coordinator.pid(), Signal::KILL);
    nodes.finish().expect(1).says(&["is gone"]);
}

#[test]
fn nodes_outlast_a_pause_that_is_longer_than_their_patience() {
    let desk = Desk::new();
    desk.write("pair.edges", "a b");
    let mut coordinator = desk.start("coordinator pair.edges --listen 127.0.0.1:0 --paused");
    let address = coordinator.says("listening on ");
    let nodes = desk.start(&format!("node --coordinator {address} --count 3 --patience 3s"));
    desk.await_status(|status| status["paused"] == true);
    std::thread::sleep(std::time::Duration::from_secs(4));
    desk.run("ctl resume").expect(0);
    coordinator.finish().expect(0);
    nodes.finish().expect(0);
}

#[test]
fn a_hang_up_ends_the_run_in_good_order_except_under_nohup() {
    for (wrapper, ending) in [("env", "interrupted"), ("nohup", "stopped")] {
        let desk = Desk::new();
        let mut command = std::process::Command::new("env");
        command.args(["--default-signal=HUP", wrapper]);
        command.arg(crate::product::BINARY).args(["run", "--paused", "--out", "out"]);
        command.current_dir(desk.path("")).env("XDG_RUNTIME_DIR", desk.path(""));
        let run = Running::start(command);
        desk.await_status(|_| true);
        signal(run.pid(), Signal::HUP);
        if wrapper == "nohup" {
            assert_eq!(desk.json("ctl step")["ended"], false);
            assert_eq!(desk.json("ctl stop")["ended"], true);
        }
        run.finish().expect(3);
        assert_eq!(desk.read_json("out/result.json")["ending"], ending);
    }
}
