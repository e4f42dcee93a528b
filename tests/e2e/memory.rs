//! Networks that do not fit in memory.

use crate::product::{BINARY, Desk, Ran};
use std::process::Command;

/// `limit` is an option of `ulimit` and its KiB.
fn limited(desk: &Desk, limit: &str, line: &str) -> Ran {
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("ulimit -c 0; ulimit {limit}; exec \"$0\" {line}"), BINARY]);
    // Each thread takes address space, and machines differ in how many there are.
    shell.env("RAYON_NUM_THREADS", "2").env("XDG_RUNTIME_DIR", desk.path(""));
    shell.current_dir(desk.path("")).output().unwrap().into()
}

#[test]
fn every_command_refuses_a_network_that_cannot_even_be_built() {
    let desk = Desk::new();
    desk.run("sim --out small").expect(0);
    desk.write("large.toml", "topology.grid = { rows = 2000, columns = 2000 }");
    desk.write("ring.toml", "topology.ring.stations = 4000000");
    desk.write("wide.toml", "topology.poisson = { side = 1000, density = 4 }");
    desk.write("dense.toml", "topology = { line.stations = 8000, range = 520 }");
    for (line, way_out) in [
        ("sim large.toml --out out", "fewer stations"),
        ("run ring.toml", "fewer stations"),
        ("coordinator wide.toml", "fewer stations"),
        ("sweep large.toml --out out", "fewer stations"),
        ("inspect dense.toml", "fewer links"),
        ("check large.toml small", "fewer stations"),
    ] {
        limited(&desk, "-d 60000", line).expect(2).says(&["ulimit -d allows 58 MiB", way_out]);
    }
    limited(&desk, "-v 200000", "sim large.toml").expect(2).says(&["ulimit -v allows 195 MiB"]);
    assert!(!desk.path("out").exists());
}

#[test]
fn a_network_whose_stations_cannot_fit_is_refused_before_the_run() {
    let desk = Desk::new();
    desk.write("large.toml", "topology.grid = { rows = 250, columns = 250 }");
    desk.write("dense.toml", "topology = { line.stations = 4000, range = 150 }");
    for line in ["sim large.toml", "sweep large.toml --seeds 1", "sim dense.toml"] {
        limited(&desk, "-d 60000", line).expect(2).says(&["need at least", "ulimit -d"]);
    }
    limited(&desk, "-d 60000", "inspect large.toml").expect(0);
}

#[test]
fn the_estimate_is_below_what_a_run_takes() {
    let desk = Desk::new();
    desk.write("large.toml", "topology.grid = { rows = 160, columns = 160 }");
    desk.write("dense.toml", "topology = { line.stations = 15000, range = 20 }");
    for input in ["large.toml --range 0", "dense.toml"] {
        for options in ["", "--protocol aloha", "--loss 1", "--multicast 0"] {
            let line = format!("sim {input} {options} --cycles 1");
            let refusal = limited(&desk, "-d 21000", &line).expect(2).stderr;
            let (_, rest) = refusal.split_once("at least ").unwrap();
            let mib: u64 = rest.split_once(' ').unwrap().0.parse().unwrap();
            // With just what the estimate asks for, it passes and then runs out.
            limited(&desk, &format!("-d {}", mib << 10), &line).expect(1).says(&["out of memory"]);
        }
    }
}

#[test]
fn running_out_is_an_error_and_leaves_no_temporary_file() {
    let desk = Desk::new();
    desk.write("slow.toml", "topology.grid = { rows = 50, columns = 50 }");
    // Messages pile up on their way, which no estimate of the first cycle foresees.
    let line = "sim slow.toml --range 3 --delay 1000 --pcap air.pcapng --log-format json";
    let ran = limited(&desk, "-d 60000", line).expect(1);
    let log: serde_json::Value = serde_json::from_str(&ran.stderr).unwrap();
    assert!(log["message"].as_str().unwrap().starts_with("out of memory; "));
    assert_eq!(std::fs::read_dir(desk.path("")).unwrap().count(), 1);
}
