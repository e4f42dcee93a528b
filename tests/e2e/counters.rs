//! Every message is counted once. `assert_sim_repeats` holds this for lock-step runs with faults.

use crate::product::Desk;
use crate::running::signal;
use rustix::process::Signal;
use serde_json::Value;

/// Each count in `result.json` must be the sum of its column in `cycles.csv`.
#[track_caller]
pub fn assert_rows_add_up(desk: &Desk) -> Value {
    let (cycles, result) = (desk.read("out/cycles.csv"), desk.read_json("out/result.json"));
    let rows: Vec<Vec<&str>> = cycles.lines().map(|row| row.split(',').collect()).collect();
    assert_eq!(result["cycles"], rows.len() - 1);
    let sum = |name: &str| -> u64 {
        let column = rows[0].iter().position(|&title| title == name).unwrap();
        rows[1..].iter().map(|row| row[column].parse::<u64>().unwrap()).sum()
    };
    let total = |name: &str| result["messages"][name].as_u64().unwrap();
    for name in ["offered", "emulated_lost", "emulated_late", "late", "resent"] {
        assert_eq!(sum(name), total(name), "{name}");
    }
    assert_eq!(sum("real_lost"), total("missed") - total("late"));
    result
}

#[test]
fn real_time_counts_the_last_cycle_of_the_run_and_of_a_station_that_leaves() {
    let desk = Desk::new();
    desk.write("ring.toml", "topology.ring.stations = 4\nevents = [{ cycle = 4, leave = 1 }]");
    let options = "ring.toml --cycles 6 --full --loss 0.2";
    desk.run(&format!("run {options} --cycle-time 250ms --out out"));
    let result = assert_rows_add_up(&desk);
    let sim = desk.run(&format!("sim {options} --json")).json();
    assert_eq!(result["messages"]["offered"], 3 * 16 + 3 * 8);
    assert_eq!(result["messages"]["emulated_lost"], sim["messages"]["emulated_lost"]);
}

#[test]
fn messages_that_come_cycles_late_are_not_left_in_real_lost() {
    let desk = Desk::new();
    desk.write("pair.edges", "a b");
    let run = desk.start("run pair.edges --cycle-time 50ms --paused --full --out out");
    desk.await_status(|status| status["paused"] == true);
    let station = desk.station_pids()[0];
    for how in [Signal::STOP, Signal::CONT] {
        signal(station, how);
        desk.run("ctl step 5").expect(0);
    }
    desk.run("ctl stop").expect(0);
    run.finish();
    assert!(assert_rows_add_up(&desk)["messages"]["late"].as_u64() > Some(0));
}
