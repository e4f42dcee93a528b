//! Stations that are killed, freeze and come back.

use crate::product::{Desk, example};
use crate::running::{Running, assert_sim_repeats, signal};
use rustix::process::Signal;
use serde_json::Value;

/// Of the thirty.
const TENTH: [usize; 3] = [7, 8, 22];

fn start(desk: &Desk, options: &str) -> Running {
    std::fs::copy(example("grid-30.toml"), desk.path("grid.toml")).unwrap();
    desk.start(&format!("run grid.toml --cycles 1000000000 --out out {options}"))
}

fn settled_with(stations: u64) -> impl Fn(&Value) -> bool {
    move |status| status["stations"] == stations && status["settled"] == true
}

fn faults(result: &Value) -> Vec<String> {
    let faults = result["faults"].as_array().unwrap().iter();
    let mut faults: Vec<_> =
        faults.map(|f| format!("{} {}", f["kind"], f["station"]).replace('"', "")).collect();
    faults.sort();
    faults
}

/// Before the schedule has formed, so that a cycle taken twice would show in the fingerprint.
fn lose_a_tenth(how: Signal, options: &str) -> Vec<String> {
    let desk = Desk::new();
    let run = start(&desk, &format!("--paused {options}"));
    desk.await_status(|status| status["paused"] == true);
    assert!(desk.json("ctl step 5")["colliding"].as_u64() > Some(0));
    let pids = desk.station_pids();
    TENTH.iter().for_each(|&at| signal(pids[at], how));
    desk.run("ctl resume").expect(0);
    run.finish().expect(0).says(&["cycle 7: station `22`", "counts as left"]);
    let result = assert_sim_repeats(&desk);
    assert_eq!(result["absent"], serde_json::json!(["7", "8", "22"]));
    faults(&result)
}

#[test]
fn killed_stations_count_as_having_left() {
    for options in ["", "--transport unicast --loss 0.2 --delay 0.6", "--protocol claim --loss 0.5"]
    {
        assert_eq!(lose_a_tenth(Signal::KILL, options), ["exited 22", "exited 7", "exited 8"]);
    }
}

#[test]
fn frozen_stations_count_as_having_left() {
    assert_eq!(
        lose_a_tenth(Signal::STOP, ""),
        ["unresponsive 22", "unresponsive 7", "unresponsive 8"]
    );
}

/// The signals come at any moment of a cycle.
fn lose_and_regain(options: &str) -> Desk {
    let desk = Desk::new();
    let mut run = start(&desk, &format!("--full --listen 127.0.0.1:0 {options}"));
    let address = run.says("listening on ");
    desk.await_status(|status| status["cycle"].as_u64() > Some(3));
    let pids = desk.station_pids();
    for (at, how) in TENTH.into_iter().zip([Signal::STOP, Signal::KILL, Signal::KILL]) {
        signal(pids[at], how);
    }
    desk.await_status(|status| status["stations"] == 27);

    desk.run("ctl join 22").expect(0);
    signal(pids[7], Signal::CONT);
    desk.await_status(|status| status["stations"] == 29);
    let restarted = desk.start(&format!("node --coordinator {address}"));
    desk.await_status(settled_with(30));
    assert_eq!(desk.station_pids()[7..=8], [pids[7], restarted.pid()]);

    desk.run("ctl stop").expect(0);
    let log = run.finish().expect(0).stderr;
    assert!(!log.contains("does not get through"), "a lost station is no broken path: {log}");
    restarted.finish().expect(0);
    let expected = ["exited 22", "exited 8", "rejoined 7", "rejoined 8", "unresponsive 7"];
    assert_eq!(faults(&desk.read_json("out/result.json")), expected);
    desk
}

#[test]
fn thawed_and_restarted_stations_rejoin() {
    assert_sim_repeats(&lose_and_regain(""));
}

#[test]
fn they_rejoin_on_the_unicast_transport_too() {
    assert_sim_repeats(&lose_and_regain("--transport unicast"));
}

#[test]
fn in_real_time_they_are_unknown_until_they_are_given_up() {
    let desk = lose_and_regain("--cycle-time 40ms --protocol claim");
    let cycles = desk.read("out/cycles.csv");
    let mut rows = cycles.lines().map(|row| row.split(',').collect::<Vec<_>>());
    let header = rows.next().unwrap();
    let [colliding, unknown] =
        ["colliding", "unknown"].map(|name| header.iter().position(|&at| at == name).unwrap());
    let doubtful: Vec<_> =
        rows.filter(|row| row[unknown] != "0").map(|row| row[colliding]).collect();
    assert!(doubtful.contains(&"") && !doubtful.contains(&"0"), "{doubtful:?}");
}

#[test]
fn a_station_that_is_silent_at_the_end_of_a_real_time_run_is_no_success() {
    let desk = Desk::new();
    let run = start(&desk, "--full --cycle-time 20ms --protocol claim");
    desk.await_status(settled_with(30));
    desk.run("ctl pause").expect(0);
    signal(desk.station_pids()[0], Signal::STOP);
    desk.run("ctl step").expect(0);
    desk.run("ctl stop").expect(0);
    assert!(run.finish().expect(3).stdout.contains("unknown"));
    let result = desk.read_json("out/result.json");
    assert_eq!(
        (&result["converged_at"], &result["stations"][0]["unknown"]),
        (&Value::Null, &true.into())
    );
}

#[test]
fn a_period_that_the_machine_cannot_keep_gets_a_suggestion() {
    let desk = Desk::new();
    desk.write("grid.toml", "topology = { grid = { rows = 12, columns = 12 }, range = 6 }");
    let mut run = desk.start("run grid.toml --cycle-time 1ms --full --cycles 100000");
    let suggested = run.says("try --cycle-time ");
    assert!(suggested.trim_end_matches("ms").parse::<u32>().unwrap() > 1, "{suggested}");
}
