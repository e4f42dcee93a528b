//! Ctrl-Z and `fg`: a process's own sleep is nobody else's silence.

use crate::product::Desk;
use crate::running::{signal, until};
use rustix::process::Signal;
use std::time::Duration;

fn suspend(pids: &[u32], time: Duration) {
    pids.iter().for_each(|&pid| signal(pid, Signal::STOP));
    std::thread::sleep(time);
    for &pid in pids {
        signal(pid, Signal::CONT);
        // The first to wake looks at its clock before the others can speak.
        std::thread::sleep(Duration::from_millis(100));
    }
}

#[test]
fn a_suspended_real_time_run_loses_no_station() {
    let desk = Desk::new();
    desk.write("ring.toml", "topology.ring.stations = 5");
    let run = desk.start("run ring.toml --cycle-time 400ms --full --cycles 100000 --json");
    let cycle = desk.await_status(|_| true)["cycle"].as_u64().unwrap();
    // A status comes when a cycle's reports are in, so this falls into the wait for the next tick.
    std::thread::sleep(Duration::from_millis(50));
    suspend(&[run.pid()], Duration::from_secs(4));
    until("three more cycles have run", || {
        (desk.json("ctl status")["cycle"].as_u64() > Some(cycle + 3)).then_some(())
    });
    desk.run("ctl stop").expect(0);
    let result = run.finish().json();
    assert_eq!((&result["ending"], &result["faults"]), (&"stopped".into(), &serde_json::json!([])));
}

#[test]
fn a_suspension_during_a_lock_step_stall_does_not_use_up_the_timeout() {
    let desk = Desk::new();
    desk.write("pair.edges", "a b");
    let run = desk.start("run pair.edges --paused --station-timeout 4s --json");
    desk.await_status(|status| status["paused"] == true);
    let station = desk.station_pids()[0];
    signal(station, Signal::STOP);
    desk.run("ctl resume").expect(0);
    std::thread::sleep(Duration::from_secs(1));
    suspend(&[run.pid(), station], Duration::from_secs(4));
    assert_eq!(run.finish().expect(0).json()["faults"], serde_json::json!([]));
}

#[test]
fn a_suspension_does_not_use_up_the_wait_for_nodes() {
    let desk = Desk::new();
    desk.write("pair.edges", "a b");
    let mut coordinator = desk.start("coordinator pair.edges --listen 127.0.0.1:0 --wait 3s");
    let address = coordinator.says("listening on ");
    coordinator.says("0 of 2 nodes");
    suspend(&[coordinator.pid()], Duration::from_secs(4));
    let nodes = desk.start(&format!("node --coordinator {address} --count 2"));
    coordinator.finish().expect(0);
    nodes.finish().expect(0);
}

#[test]
fn a_suspension_does_not_use_up_a_nodes_wait_for_its_coordinator() {
    let desk = Desk::new();
    desk.write("one.toml", "topology.line.stations = 1");
    let mut coordinator = desk.start("coordinator one.toml --listen 127.0.0.1:0");
    let address = coordinator.says("listening on ");
    signal(coordinator.pid(), Signal::STOP);
    let node = desk.start(&format!("node --coordinator {address} --wait 3s"));
    let timers = format!("/proc/{}/fd", node.pid());
    until("the node calls", || {
        let mut files = std::fs::read_dir(&timers).ok()?.flatten();
        files.find(|file| {
            file.path().read_link().is_ok_and(|to| to.ends_with("anon_inode:[timerfd]"))
        })
    });
    std::thread::sleep(Duration::from_millis(200));
    suspend(&[node.pid(), coordinator.pid()], Duration::from_secs(4));
    node.finish().expect(0);
    coordinator.finish().expect(0);
}

#[test]
fn a_spare_node_does_not_go_stale_while_the_coordinator_is_suspended() {
    let desk = Desk::new();
    desk.write("one.toml", "topology.line.stations = 1");
    let mut coordinator = desk.start("coordinator one.toml --listen 127.0.0.1:0 --paused");
    let address = coordinator.says("listening on ");
    let _nodes = desk.start(&format!("node --coordinator {address} --count 2"));
    desk.await_status(|status| status["paused"] == true);
    let listed = || desk.json("ctl nodes").as_array().unwrap().clone();
    let spare = until("the spare has come", || listed().get(1)?["pid"].as_u64()) as u32;
    signal(spare, Signal::STOP);
    suspend(&[coordinator.pid()], Duration::from_secs(4));
    assert_eq!(listed().len(), 2);
}
