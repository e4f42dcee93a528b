//! The measures of `run`.

use crate::baseline::Baseline;
use crate::product::{Paused, command, grid, kib};
use crate::{median, time};
use std::fmt::Write;
use std::process::Stdio;

/// Seconds for each cycle of `run` and of the baseline. They take turns, so that both meet the same
/// moods of the machine.
fn side_by_side(side: u32, rounds: u32, cycles: u32) -> (f64, f64) {
    let (run, baseline) = (Paused::start(&grid(side)), Baseline::start(side, false));
    let (ours, bare): (Vec<f64>, Vec<f64>) =
        (0..rounds).map(|_| (run.cycles(cycles), baseline.cycles(cycles))).unzip();
    let mean = |times: Vec<f64>| times.iter().sum::<f64>() / f64::from(rounds);
    (mean(ours), mean(bare))
}

/// The first 300 cycles are the dearest for `sim`: the schedule forms in about half of them.
pub fn cycle() {
    let (run, baseline) = side_by_side(32, 10, 30);
    println!(
        "  run {:.1} ms, baseline {:.1} ms: ratio {:.2}",
        1e3 * run,
        1e3 * baseline,
        run / baseline
    );
    for cycles in [300, 2_000] {
        let whole = || {
            time(|| drop(command(&format!("sim {} --cycles {cycles}", grid(32))).output().unwrap()))
        };
        let sim = median((0..5).map(|_| whole()).collect()) / f64::from(cycles);
        println!(
            "  sim over {cycles} cycles, start included, {:.2} ms: 1/{:.0} of run",
            1e3 * sim,
            run / sim
        );
    }
}

/// All report to one corner, once the schedule has formed.
pub fn data() {
    let run = Paused::start(&format!("{} --set flows=[{{to=0,rate=0.1,start=300}}]", grid(32)));
    run.cycles(310);
    let baseline = Baseline::start(32, true);
    let times: Vec<_> = (0..8).map(|_| [run.cycles(15), baseline.cycles(15)]).collect();
    let [run, bare] = [0, 1].map(|at| 1e3 * times.iter().map(|it| it[at]).sum::<f64>() / 8.0);
    println!("  run {run:.1} ms, baseline {bare:.1} ms: ratio {:.2}", run / bare);
}

pub fn scale() {
    let each = |side: u32, cycles| {
        let (run, baseline) = side_by_side(side, 5, cycles);
        [run, baseline].map(|time| 1e6 * time / f64::from(side * side))
    };
    let (few, many) = (each(10, 200), each(70, 10));
    for (at, name) in ["run", "baseline"].into_iter().enumerate() {
        let (few, many) = (few[at], many[at]);
        println!(
            "  {name}: {few:.1} µs a station at 100, {many:.1} µs at 4,900: ratio {:.2}",
            many / few
        );
    }
}

pub fn start() {
    let spawn_all = || {
        let mut command = command("--version");
        let children: Vec<_> =
            (0..1_024).map(|_| command.stdout(Stdio::null()).spawn().unwrap()).collect();
        children.into_iter().for_each(|mut child| assert!(child.wait().unwrap().success()));
    };
    let (mut starts, mut spawns, mut memory) = (Vec::new(), Vec::new(), Vec::new());
    for _ in 0..3 {
        spawns.push(time(spawn_all));
        let mut run = None;
        starts.push(time(|| run = Some(Paused::start(&grid(32)))));
        let run = run.unwrap();
        run.cycles(30);
        memory = run.station_memory("Pss:");
    }
    let (start, spawn) = (median(starts), median(spawns));
    println!(
        "  up to cycle 1 {start:.2} s, spawning alone {spawn:.2} s: ratio {:.2}",
        start / spawn
    );
    let most = memory.iter().copied().fold(0.0, f64::max);
    println!(
        "  PSS of {} stations: median {:.0} KiB, most {most:.0} KiB",
        memory.len(),
        median(memory)
    );
}

/// Stations roam under loss, and every 25 cycles one leaves or comes back.
pub fn soak() {
    let folder = tempfile::tempdir().unwrap();
    let mut scenario =
        "cycles = 200000\ntopology.grid = { rows = 4, columns = 4 }\nmotion.speed = 0.01\n\
                        link = { loss = 0.1, delay = 0.3, jitter = 0.5 }\n"
            .to_owned();
    for turn in 0..4_000 {
        let (cycle, change) = (25 * turn + 2, ["leave", "join"][turn % 2]);
        writeln!(scenario, "[[events]]\ncycle = {cycle}\n{change} = {}", turn / 2 % 16).unwrap();
    }
    let (file, out) = (folder.path().join("soak.toml"), folder.path().join("out"));
    std::fs::write(&file, scenario).unwrap();
    for protocol in ["vote", "claim"] {
        let run = Paused::start(&format!(
            "{} --protocol {protocol} --out {}",
            file.display(),
            out.display()
        ));
        let samples: Vec<(f64, f64)> = (0..5)
            .map(|_| {
                run.cycles(20_000);
                (
                    kib(run.pid(), "status", "RssAnon:").unwrap(),
                    median(run.station_memory("Anonymous:")),
                )
            })
            .collect();
        let (coordinator, station): (Vec<f64>, Vec<f64>) = samples.into_iter().unzip();
        println!(
            "  {protocol}, KiB after each 20,000 cycles: coordinator {coordinator:?}, station {station:?}"
        );
    }
}
