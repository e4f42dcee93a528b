//! `run` and `sim` give the same result, bit for bit.

use crate::product::{BINARY, Desk, Ran, example};
use serde_json::Value;
use std::process::Command;

/// All but the counts of repairs, which only a real network has.
#[track_caller]
pub fn assert_same(mut run: Value, sim: &Value) {
    for repairs in ["resent", "replayed"] {
        run["messages"][repairs] = 0.into();
    }
    assert_eq!(run["fingerprint"], sim["fingerprint"]);
    assert_eq!(&run, sim);
}

#[track_caller]
fn assert_engines_agree(scenario: &str, options: &str) {
    let desk = Desk::new();
    desk.write("it.toml", scenario);
    let sim = desk.json(&format!("sim it.toml {options}"));
    for transport in ["multicast", "unicast"] {
        assert_same(desk.json(&format!("run it.toml {options} --transport {transport}")), &sim);
    }
}

#[test]
fn the_built_in_network_settles() {
    let ran = Desk::new().run("run").expect(0);
    for part in ["seed        1", "(settled)", "none from cycle", "best slotted ALOHA", "--out DIR"]
    {
        assert!(ran.stdout.contains(part), "{}", ran.stdout);
    }
}

/// From cycle 17 on a station reads a step's messages in one go, and at this pace it yields first.
/// The hub has more peers than one go takes, and the clique's digests more bytes.
#[test]
fn when_steps_are_read_in_one_go() {
    for topology in ["star.leaves = 40", "line.stations = 30\ntopology.range = 30"] {
        let options = "--protocol claim --full --cycles 24 --pace 30ms";
        assert_engines_agree(&format!("topology.{topology}"), options);
    }
}

#[test]
fn on_every_generator() {
    for topology in [
        "line.stations = 1",
        "line.stations = 9",
        "ring.stations = 5",
        "star.leaves = 25",
        "grid = { rows = 4, columns = 4 }",
        "poisson = { dimensions = 1, side = 8, density = 3 }",
        "poisson = { side = 5, density = 1 }",
    ] {
        assert_engines_agree(&format!("topology.{topology}"), "--seed 7");
    }
}

#[test]
fn on_every_protocol() {
    for options in [
        "--multicast 0.4",
        "--channels 3",
        "--multicast 0.8 --channels 2",
        "--set protocol.resolution=clique",
        "--protocol claim --multicast 0.7 --channels 2",
        "--protocol aloha --channels 2 --cycles 30",
    ] {
        assert_engines_agree("topology.poisson = { side = 3, density = 3 }", options);
    }
}

#[test]
fn with_events_loss_and_delay() {
    let scenario = std::fs::read_to_string(example("events.toml")).unwrap();
    let link = "--set link={loss=0.2,burst=2,delay=0.4,jitter=0.7,duplicate=0.1,reorder=0.1}";
    assert_engines_agree(&scenario, link);
    assert_engines_agree(&scenario, &format!("--protocol claim {link}"));
}

#[test]
fn with_motion_and_stations_that_swap_nodes() {
    assert_engines_agree(
        "topology.grid = { rows = 3, columns = 4 }\nmotion = { speed = 0.1, until = 60 }\n\
         events = [{ cycle = 9, leave = 1 }, { cycle = 9, join = 1 }, { cycle = 20, leave = 2 },\
         { cycle = 20, join = { station = 'x', at = [1, 1] } }, { cycle = 21, join = 2 }]",
        "",
    );
}

#[test]
fn two_runs_at_once_do_not_disturb_each_other() {
    let desk = Desk::new();
    let options = |seed| format!("--seed {seed} --full --cycles 300 --json");
    let runs = [1, 1, 2].map(|seed| (seed, desk.start(&format!("run {}", options(seed)))));
    for (seed, run) in runs {
        assert_same(
            run.finish().expect(0).json(),
            &desk.run(&format!("sim {}", options(seed))).json(),
        );
    }
}

fn with_open_files(desk: &Desk, limit: u32, line: &str) -> Ran {
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("ulimit -n {limit} && exec \"$0\" {line}"), BINARY]);
    shell.current_dir(desk.path("")).output().unwrap().into()
}

/// The hub joins 300 groups, and its digest takes two datagrams.
#[test]
fn a_hub_of_300_peers_runs_within_1024_open_files() {
    let desk = Desk::new();
    desk.write("hub.toml", "cycles = 12\ntopology.star.leaves = 300");
    let sim = desk.run("sim hub.toml --json").json();
    assert!(sim["stations"][0]["wire_bytes"].as_u64() > Some(1_300));
    assert_same(with_open_files(&desk, 1_024, "run hub.toml --json").json(), &sim);
    assert_eq!(desk.json("sim hub.toml --cycles 2000")["colliding"], 0);
}

#[test]
fn a_limit_that_is_too_low_is_named_before_any_station_starts() {
    let desk = Desk::new();
    desk.write("hub.toml", "topology.star.leaves = 300");
    with_open_files(&desk, 256, "run hub.toml").expect(1).says(&[
        "316 open files",
        "256",
        "ulimit -Hn",
    ]);
}
